"""Choosing by name on the command line."""

import sys
from collections.abc import Sequence
from fnmatch import fnmatchcase


def matching(patterns: str, names: Sequence[str]) -> set[str]:
    chosen: set[str] = set()
    for pattern in patterns.split(","):
        found = {name for name in names if fnmatchcase(name, pattern)}
        if not found:
            sys.exit(f"bench: '{pattern}' is none of: {', '.join(names)}")
        chosen |= found
    return chosen

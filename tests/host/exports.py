#!/usr/bin/env python3
"""exports.py LIBRARY HEADER...: the library exports the calls in its headers, and nothing else."""

import re
import subprocess
import sys
from pathlib import Path


def exported(library: str) -> set[str]:
    """The names in the dynamic symbol table, but for those of symbol versions."""
    listing = subprocess.run(
        ["nm", "--dynamic", "--defined-only", library], check=True, capture_output=True, text=True
    ).stdout
    rows = (line.split() for line in listing.splitlines())
    return {name.split("@")[0] for _, kind, name in rows if kind != "A"}


def declared(headers: list[str]) -> set[str]:
    text = "".join(Path(header).read_text() for header in headers)
    return set(re.findall(r"^CLQ_API [^(]*\b(clq_\w+)\(", text, re.MULTILINE))


def main(library: str, *headers: str) -> int:
    have, want = exported(library), declared(list(headers))
    for name in sorted(have - want):
        print(f"{name} is exported, but is in no public header")
    for name in sorted(want - have):
        print(f"{name} is in a public header, but is not exported")
    return 0 if have and have == want else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

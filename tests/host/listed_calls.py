#!/usr/bin/env python3
"""listed_calls.py PAGE PROGRAM BACKEND...: the page lists the system calls that strace sees.

The table under "## System calls" has the columns Call, Backends, Made by and When. The first
names calls in backquotes, and the second is "all" or "rcu". Every call that is seen must be
listed for its backend. Every listed call must be seen, unless the third column is "libc", whose
calls differ from one version to the next, or the fourth says "only if", which marks a rare one.
"""

import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

SKIPPED = 77
MARK = "getppid"
FOR_THE_BUILD_TREE = {"readlink", "readlinkat"}  # by which the loader expands $ORIGIN


@dataclass(frozen=True)
class Row:
    calls: frozenset[str]
    backends: str
    maker: str
    when: str

    def covers(self, backend: str) -> bool:
        return self.backends in ("all", backend)


def read_table(page: str) -> list[Row]:
    section = Path(page).read_text().split("\n## System calls\n")[1].split("\n## ")[0]
    cells = [line.strip("| ").split(" | ") for line in section.splitlines() if line[:3] == "| `"]
    return [Row(frozenset(re.findall(r"`(\w+)`", calls)), *rest) for calls, *rest in cells]


def trace(*command: str) -> list[str]:
    with tempfile.NamedTemporaryFile("r") as log:
        subprocess.run(["strace", "-f", "-qq", "-o", log.name, *command], check=True)
        return re.findall(r"^\d+ +(\w+)\(", log.read(), re.MULTILINE)


def calls_seen(program: str, backend: str, of_any_program: set[str]) -> set[str]:
    """Those between the marks, and those outside that the loader does not account for."""
    calls = trace(program, backend)
    begin, end = (index for index, call in enumerate(calls) if call == MARK)
    return set(calls[begin + 1 : end]) | (set(calls) - of_any_program - {MARK})


def complaints(rows: list[Row], backend: str, seen: set[str]) -> list[str]:
    listed = {call for row in rows if row.covers(backend) for call in row.calls}
    due = {
        call
        for row in rows
        if row.covers(backend) and row.maker != "libc" and "only if" not in row.when.lower()
        for call in row.calls
    }
    return [f"{backend}: {call} is made, but not listed" for call in sorted(seen - listed)] + [
        f"{backend}: {call} is listed, but not made" for call in sorted(due - seen)
    ]


def main(page: str, program: str, *backends: str) -> int:
    try:
        of_any_program = set(trace("true")) | FOR_THE_BUILD_TREE
    except subprocess.CalledProcessError:
        print("skipped: strace cannot trace here")
        return SKIPPED
    rows = read_table(page)
    if "rcu" not in backends:
        rows = [row for row in rows if row.maker != "liburcu"]
    found = [
        complaint
        for backend in backends
        for complaint in complaints(rows, backend, calls_seen(program, backend, of_any_program))
    ]
    print(*found, sep="\n")
    return 1 if found or not backends else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

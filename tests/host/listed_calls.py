#!/usr/bin/env python3
"""listed_calls.py PAGE PROGRAM BACKEND...: the page lists the system calls that strace sees.

The table under "## System calls" has the columns Call, Backends, Made by and When. The first
names calls in backquotes, and the second is "all" or "rcu". Every call that is seen must be
listed for its backend. Every listed call must be seen, unless the third column is "libc", whose
calls differ from one version to the next, or the fourth says "only if", which marks a rare one.
So the calls that the program goes out of its way to provoke are listed as made by something else.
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


def trace(*command: str) -> list[list[str]]:
    """The calls of each thread, with the main thread's first."""
    threads: dict[str, list[str]] = {}
    with tempfile.NamedTemporaryFile("r") as log:
        subprocess.run(["strace", "-f", "-qq", "-o", log.name, *command], check=True)
        for thread, call in re.findall(r"^(\d+) +(\w+)\(", log.read(), re.MULTILINE):
            threads.setdefault(thread, []).append(call)
    return list(threads.values())


def between_marks(calls: list[str]) -> set[str]:
    begin, end = (index for index, call in enumerate(calls) if call == MARK)
    return set(calls[begin + 1 : end])


def calls_seen(program: str, backend: str, of_any_program: set[str]) -> set[str]:
    """Those between marks, those of rcu's worker, and those at start and exit but the loader's."""
    main_thread, *workers = trace(program, backend, "alone")
    seen = between_marks(main_thread).union(*workers) | (set(main_thread) - of_any_program - {MARK})
    for calls in trace(program, backend, "crowd")[1:]:
        seen |= between_marks(calls) if MARK in calls else set(calls)
    return seen | between_marks(trace(program, backend, "stopped")[0])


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
        of_any_program = set(trace("true")[0]) | FOR_THE_BUILD_TREE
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

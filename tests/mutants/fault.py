"""A fault: one mistake that a maintainer could make, as a change to the text of one file."""

from typing import NamedTuple


class Fault(NamedTuple):
    name: str
    cases: str  # the explorer's pattern for where to look; the deep plans need its --full
    path: str
    correct: str  # occurs once in the file, white space aside
    faulty: str

"""The tables, as Markdown that is aligned to be read on a terminal too."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import geometric_mean

from .catalog import BACKENDS, FOOTNOTES, Queue, Role
from .results import Column, by_section
from .targets import SIX, assess


def number(value: float) -> str:
    """About three significant digits, and no exponent."""
    decimals = 0 if value >= 99.95 else 1 if value >= 9.995 else 2
    return "<0.01" if value < 0.01 else f"{value:,.{decimals}f}"


def footnotes(text: str) -> str:
    return "; ".join(f"{mark} {note}" for mark, note in FOOTNOTES.items() if mark in text)


def markdown(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(3, *map(len, cells)) for cells in zip(*rows)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    table = "\n".join(
        "| " + " | ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) + " |"
        for row in (rows[0], rule, *rows[1:]))
    return f"{table}\n\n{footnotes(table)}".strip()


def queues_in(columns: Sequence[Column], order: Sequence[Queue]) -> list[Queue]:
    return [queue for queue in order if any(queue in column.values for column in columns)]


def median_cell(column: Column, queue: Queue) -> str:
    if queue not in column.values:
        return ""
    spread = f" ±{column.spread(queue):.0%}" if len(column.values[queue]) > 1 else ""
    return number(column.median(queue)) + spread


def medians(columns: Sequence[Column], order: Sequence[Queue]) -> str:
    units = {column.figure.unit for column in columns}
    if len(units) == 1:
        header = [*units, *(column.name for column in columns)]
    else:
        header = ["", *(f"{column.name}, {column.figure.unit}" for column in columns)]
    return markdown([header, *([queue.label, *(median_cell(column, queue) for column in columns)]
                               for queue in queues_in(columns, order))])


def ratios(columns: Sequence[Column], order: Sequence[Queue]) -> str:
    """libclq against the best peer of each column, with the mean where all six are there."""
    columns = [column for column in columns if column.peers()]
    rows = [["times better than", *(column.name for column in columns), ""],
            ["the best peer:", *(column.peers()[0].key for column in columns), ""]]
    for queue in queues_in(columns, order):
        if queue.role in (Role.OURS, Role.CLASSIC):
            found = [column.advantage(queue, column.peers()[0]) if queue in column.values else 0
                     for column in columns]
            rows.append([queue.label, *(number(ratio) if ratio else "" for ratio in found),
                         number(geometric_mean(found)) if all(found) else ""])
    if len(rows) == 2:
        return ""
    if [column.name for column in columns] != SIX:
        return markdown([row[:-1] for row in rows])
    rows[0][-1] = "geometric mean"
    return markdown(rows)


def targets(columns: Sequence[Column]) -> str:
    rows: dict[str, dict[str, str]] = defaultdict(dict)
    for backend, target, value in assess(columns):
        verdict = "" if target.is_met(value) else "MISSED "
        rows[target.claim][backend] = (f"{verdict}{number(value)}{target.unit} "
                                       f"({'≤' if target.at_most else '≥'} {target.bound:g})")
    if not rows:
        return ""
    return markdown([["measured (target)", *BACKENDS],
                     *([claim, *(cells.get(backend, "") for backend in BACKENDS)]
                       for claim, cells in rows.items())])


def all_tables(columns: Sequence[Column], order: Sequence[Queue]) -> dict[str, str]:
    """The text for each section that was measured, and for the targets."""
    texts = {section: f"{medians(found, order)}\n\n{ratios(found, order)}".strip()
             for section, found in by_section(columns).items()}
    if text := targets(columns):
        texts["targets"] = text
    return texts

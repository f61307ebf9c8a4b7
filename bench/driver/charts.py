"""The charts, as plain SVG: ranked bars for each figure, lines for scaling, and the headline."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

from .catalog import BACKENDS, CORES, PEERS, QUEUE, Queue, Role
from .results import Column, by_section
from .tables import footnotes, number

PANEL_WIDTH = 345
LABEL_WIDTH = 165
ROW_HEIGHT = 15
MARGIN = 12

OURS, CLASSIC, AHEAD, PEER, SHOWN = "#1764ab", "#94c4df", "#e8710a", "#9aa0a6", "#dadce0"
BAR_KEY = {OURS: "libclq", CLASSIC: "libclq at capacity 1", AHEAD: "peer ahead of libclq hazard",
           PEER: "other peer", SHOWN: "not counted"}
BACKEND_LINES = (OURS, "#4aa3df", "#1b9e77")
PEER_LINES = (AHEAD, "#c5221f", "#9334e6", "#8d6e63", "#c9a400", "#e377c2")


@dataclass(frozen=True)
class Panel:
    height: int
    body: str


@dataclass(frozen=True)
class Curve:
    colour: str
    points: dict[int, float]


def text(x: float, y: float, words: str, style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return f'<text x="{x:.0f}" y="{y:.0f}"{attribute}>{escape(words)}</text>'


def box(x: float, y: float, width: float, colour: str) -> str:
    return f'<path d="M{x:.0f} {y:.0f}h{width:.0f}v11h-{width:.0f}" fill="{colour}"/>'


def key_entry(x: float, y: float, colour: str, words: str) -> str:
    return box(x, y - 10, 11, colour) + text(x + 16, y, words)


def document(title: str, panels: Sequence[Panel], across: int, width: int, notes: Panel) -> str:
    """Panels in rows under a title, on white so that it can be read on a dark page too."""
    parts = [text(MARGIN, 22, title, "h")]
    top = 34
    for row in [*(panels[at:at + across] for at in range(0, len(panels), across)), [notes]]:
        parts += (f'<g transform="translate({MARGIN + at * width},{top})">\n{panel.body}</g>'
                  for at, panel in enumerate(row))
        top += max(panel.height for panel in row) + MARGIN
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {2 * MARGIN + across * width} {top}"'
        f' width="{2 * MARGIN + across * width}" font-family="Arial,sans-serif" font-size="11">',
        f"<title>{escape(title)}</title>",
        "<style>text{fill:#202124}.h{font-size:15px;font-weight:bold}.b{font-weight:bold}"
        ".e{text-anchor:end}.m{text-anchor:middle}</style>",
        '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>\n"])


def bar_colour(column: Column, queue: Queue) -> str:
    ranking = column.ranked()
    if queue.role is Role.PEER and QUEUE["hazard"] in ranking[ranking.index(queue):]:
        return AHEAD
    return {Role.OURS: OURS, Role.CLASSIC: CLASSIC, Role.PEER: PEER, Role.SHOWN: SHOWN}[queue.role]


def bar_panel(column: Column) -> Panel:
    direction = "more" if column.figure.more_is_better else "less"
    lines = [text(0, 12, f"{column.name}: {column.figure.unit}, {direction} is better", "b")]
    longest = max(column.quartiles(queue)[1] for queue in column.values)
    scale = (PANEL_WIDTH - LABEL_WIDTH - 68) / longest
    for row, queue in enumerate(column.ranked()):
        y = 20 + row * ROW_HEIGHT
        lower, upper = (LABEL_WIDTH + scale * value for value in column.quartiles(queue))
        whisker = f'<path d="M{lower:.0f} {y + 5.5}H{upper:.0f}" stroke="#000"/>'
        lines.append(
            text(LABEL_WIDTH - 5, y + 9, queue.label, "e")
            + box(LABEL_WIDTH, y, max(1, scale * column.median(queue)), bar_colour(column, queue))
            + (whisker if upper - lower >= 1 else "")
            + text(upper + 4, y + 9, number(column.median(queue))))
    return Panel(20 + len(column.values) * ROW_HEIGHT, "\n".join(lines))


def bar_chart(title: str, columns: Sequence[Column]) -> str:
    panels = list(map(bar_panel, columns))
    drawn = "".join(panel.body for panel in panels)
    key = ""
    x = 0
    for colour, words in BAR_KEY.items():
        if colour in drawn:
            key += key_entry(x, 10, colour, words)
            x += 34 + 6 * len(words)
    note = f"Bars are medians, and lines join the quartiles. {footnotes(drawn)}"
    across = 2 if len(panels) in (1, 2, 4, 8) else 3
    return document(title, panels, across, PANEL_WIDTH, Panel(28, key + text(0, 27, note)))


def ratio_panel(section: str, columns: Sequence[Column], lowest: int, highest: int) -> Panel:
    """A dot for each backend's advantage, on an axis from 2**lowest to 2**highest."""
    left, width, top = 290, 340, 18
    bottom = top + len(columns) * ROW_HEIGHT

    def x(ratio: float) -> float:
        return left + width * (math.log2(ratio) - lowest) / (highest - lowest)

    lines = [text(0, 12, f"{section.capitalize()}: against {PEERS.label}", "b"),
             text(left + width + 52, 12, "hazard", "b e"), text(left + width + 62, 12, "peer", "b")]
    for ratio in (2.0 ** power for power in range(lowest, highest + 1)):
        colour = AHEAD if ratio == 1 else SHOWN
        lines += [f'<path d="M{x(ratio):.0f} {top - 2}V{bottom}" stroke="{colour}"/>',
                  text(x(ratio), 12, f"{ratio:g}x" if ratio >= 1 else f"1/{1 / ratio:g}", "m")]
    for row, column in enumerate(columns):
        y = top + row * ROW_HEIGHT + 7
        found = advantages(column)
        lines += [text(left - 12, y + 4, column.case.title, "e"),
                  f'<path d="M{left} {y}h{width}" stroke="#eee"/>',
                  text(left + width + 62, y + 4, column.peers()[0].label)]
        lines += (f'<circle cx="{x(found[key]):.0f}" cy="{y}" r="{5 if key == "hazard" else 3}"'
                  f' fill="{colour}"/>' for key, colour in zip(BACKENDS, BACKEND_LINES)
                  if key in found)
        if "hazard" in found:
            lines.append(text(left + width + 52, y + 4, f"{number(found['hazard'])}x", "e"))
    return Panel(bottom, "\n".join(lines))


def advantages(column: Column) -> dict[str, float]:
    """Each backend's, over the best peer."""
    return {key: column.advantage(QUEUE[key], peer) for peer in column.peers()[:1]
            for key in BACKENDS if QUEUE[key] in column.values}


def headline(columns: Sequence[Column]) -> str:
    powers = [math.log2(ratio) for column in columns for ratio in advantages(column).values()]
    lowest, highest = min(-1, math.floor(min(powers))), max(1, math.ceil(max(powers)))
    panels = [ratio_panel(section, found, lowest, highest)
              for section, found in by_section(columns).items()]
    key = line_key([(colour, QUEUE[key].label) for key, colour in zip(BACKENDS, BACKEND_LINES)],
                   "Right of the orange line, libclq is ahead. "
                   + footnotes("".join(panel.body for panel in panels)))
    title = f"libclq's throughput over the best peer's, on {len(CORES)} real cores"
    return document(title, panels, 1, 860, key)


def line_colours(columns: Sequence[Column]) -> dict[Queue, str]:
    """The backends, and the peers that lead the others somewhere."""
    leaders = dict.fromkeys(peer for column in columns for peer in column.peers()[:1])
    return {**{QUEUE[key]: colour for key, colour in zip(BACKENDS, BACKEND_LINES)},
            **dict(zip(leaders, PEER_LINES))}


def line_panel(title: str, ticks: Sequence[int], axis: str, curves: Sequence[Curve],
               width: int = 400, height: int = 230) -> Panel:
    left, bottom = 34, height + 30
    highest = max((value for curve in curves for value in curve.points.values()), default=1)
    magnitude = 10.0 ** math.floor(math.log10(highest / 6))
    step = next(magnitude * factor for factor in (1, 2, 5, 10) if magnitude * factor >= highest / 6)
    steps = math.ceil(highest / step)

    def x(tick: int) -> float:
        return left + 10 + (width - 20) * ticks.index(tick) / max(1, len(ticks) - 1)

    def y(value: float) -> float:
        return bottom - height * value / (steps * step)

    def axes() -> Iterator[str]:
        yield text(0, 12, title, "b")
        for value in (tick * step for tick in range(steps + 1)):
            yield f'<path d="M{left} {y(value):.0f}h{width}" stroke="#eee"/>'
            yield text(left - 4, y(value) + 4, f"{value:g}", "e")
        for tick in ticks:
            yield text(x(tick), bottom + 15, str(tick), "m")
        yield text(left + width / 2, bottom + 30, axis, "m")

    def line(curve: Curve) -> str:
        points = " ".join(f"{x(tick):.0f},{y(value):.0f}" for tick, value in curve.points.items())
        return (f'<polyline points="{points}" fill="none" stroke="{curve.colour}"'
                f' stroke-width="{1 if curve.colour == SHOWN else 2.5}"/>')

    coloured_last = sorted(curves, key=lambda curve: curve.colour != SHOWN)
    return Panel(bottom + 32, "\n".join([*axes(), *map(line, coloured_last)]))


def line_key(entries: Sequence[tuple[str, str]], note: str) -> Panel:
    """Each entry is a colour and its label."""
    key = "".join(key_entry(at % 4 * 220, 10 + at // 4 * 17, *entry)
                  for at, entry in enumerate(entries))
    height = 17 * math.ceil(len(entries) / 4) + 12
    return Panel(height, key + text(0, height - 1, f"{note} {footnotes(key)}".strip()))


def scaling_panel(columns: Sequence[Column], colours: dict[Queue, str]) -> Panel:
    curves = [Curve(colours.get(queue, SHOWN), {column.case.threads: column.median(queue)
                                                for column in columns if queue in column.values})
              for queue in columns[0].values if queue.role is not Role.SHOWN]
    return line_panel(f"{columns[0].case.workload}: {columns[0].figure.unit}",
                      [column.case.threads for column in columns],
                      f"threads, on {len(CORES)} cores", curves)


def line_chart(title: str, columns: Sequence[Column]) -> str:
    colours = line_colours(columns)
    workloads = dict.fromkeys(column.case.workload for column in columns)
    panels = [scaling_panel([column for column in columns if column.case.workload == name], colours)
              for name in workloads]
    entries = [*((colour, queue.label) for queue, colour in colours.items()),
               (SHOWN, "the other peers")]
    return document(title, panels, 2, 460, line_key(entries, "Medians; more is better."))


def all_charts(columns: Sequence[Column]) -> Iterator[tuple[str, str]]:
    """(name, SVG) for each section that was measured, and the headline."""
    for section, found in by_section(columns).items():
        draw = line_chart if section == "scaling" else bar_chart
        yield section, draw(section.capitalize(), found)
    if headlined := [column for column in columns if column.case.title and advantages(column)]:
        yield "headline", headline(headlined)

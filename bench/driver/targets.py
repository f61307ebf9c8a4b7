"""The project's targets, each beside what was measured."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from statistics import geometric_mean

from .catalog import BACKENDS, CASES, QUEUE
from .results import Column

SIX = [case.key for case in CASES if case.section == "throughput"]


@dataclass(frozen=True)
class Target:
    claim: str
    bound: float
    measure: Callable[[], float]  # raises LookupError if the run left out what it needs
    at_most: bool = False
    unit: str = "x"

    def is_met(self, value: float) -> bool:
        return value <= self.bound if self.at_most else value >= self.bound


class Scores:
    """Columns by name and queues by key."""

    def __init__(self, columns: Iterable[Column]) -> None:
        self.columns = {column.name: column for column in columns}

    def median(self, name: str, key: str) -> float:
        return self.columns[name].median(QUEUE[key])

    def against(self, names: list[str], key: str, rival: str | None = None) -> float:
        """The geometric mean of the advantages over a rival, or over each column's best peer."""
        return geometric_mean(
            column.advantage(QUEUE[key], QUEUE[rival] if rival else column.peers()[0])
            for column in [self.columns[name] for name in names])

    def batch_gain(self, key: str) -> float:
        return self.median("batches", key) / self.median("singles", key)

    def hand_off_cost(self, key: str) -> float:
        column = self.columns["hand-off"]
        costs = [column.advantage(peer, QUEUE[key]) for peer in column.peers() if peer.lock_free]
        return sorted(costs)[-1]


def throughput_targets(scores: Scores) -> Iterator[tuple[str, Target]]:
    for name in SIX:
        yield "hazard", Target(f"{name} against the best peer", 1.2,
                               partial(scores.against, [name], "hazard"))
    yield "hazard", Target("solo against two bare CASes", 0.8,
                           partial(scores.against, ["solo"], "hazard", "two-cas"))
    for key, floor, aim, rival in (("hazard", 2.0, 2.5, "ck"), ("rcu", 1.4, 1.7, "rculfqueue"),
                                   ("tagged", 1.4, 1.7, "boost")):
        mean = partial(scores.against, SIX, key)
        yield key, Target("mean of the six against the best peers: floor", floor, mean)
        yield key, Target("mean of the six against the best peers: aim", aim, mean)
        yield key, Target(f"mean of the six at capacity 1 against {QUEUE[rival].label}", 1,
                          partial(scores.against, SIX, f"{key}-1", rival))


def other_targets(scores: Scores, key: str) -> Iterator[Target]:
    def versus(name: str, rival: str, bound: float) -> Target:
        return Target(f"{name} against {QUEUE[rival].label}", bound,
                      partial(scores.against, [name], key, rival))

    yield Target("batches against our own singles", 1.5, partial(scores.batch_gain, key))
    yield versus("iterate", "jdk", 2)
    yield Target("the same, with a dispose function", 2,
                 partial(scores.against, ["iterate"], f"{key}-dispose", "jdk"))
    yield versus("size", "jdk", 100)
    yield versus("remove", "jdk", 1)
    for name in ("blocking-1p1c", "blocking-4p4c"):
        yield versus(name, "glib", 2)
        yield versus(name, "moodycamel-blocking", 1)
    yield versus("round-trip", "glib", 1)
    yield versus("call p99.9", "mutex", 1)
    yield Target("fairness: the slower thread's share", 35,
                 partial(scores.median, "fairness", key), unit="%")
    yield Target("hand-off time over the best lock-free peer's", 1.25,
                 partial(scores.hand_off_cost, key), at_most=True)
    yield Target("bytes an item, at 10 million", 18 if key == "tagged" else 10,
                 partial(scores.median, "10M-items", key), at_most=True, unit="")


def assess(columns: Iterable[Column]) -> Iterator[tuple[str, Target, float]]:
    """(backend, target, measured value) for each target that the run covers."""
    scores = Scores(columns)
    others = ((key, target) for key in BACKENDS for target in other_targets(scores, key))
    for key, target in (*throughput_targets(scores), *others):
        try:
            yield key, target, target.measure()
        except LookupError:
            continue

"""What is measured: the queues, the cases, and the figures that each case gives."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum

CORES = sorted(os.sched_getaffinity(0))
BACKENDS = ("hazard", "rcu", "tagged")
SECTIONS = ("throughput", "collection", "blocking", "scaling", "latency", "memory")


class Role(Enum):
    OURS = "libclq"
    CLASSIC = "libclq, a node per item"
    PEER = "peer"
    SHOWN = "shown, not counted"


@dataclass(frozen=True)
class Queue:
    key: str
    label: str
    role: Role
    workloads: frozenset[str]
    lock_free: bool = False
    arguments: tuple[str, ...] = ()  # for clq-bench, where the key is not enough
    library: str = ""  # the directory of another libclq.so

    def from_library(self, directory: str) -> "Queue":
        return replace(self, key=f"{self.key}@{directory}", label=f"{self.label} @{directory}",
                       library=directory)


BASIC = frozenset({"pairs", "pairs-work", "burst", "pipeline", "calls", "fairness", "hand-off",
                   "empty", "memory"})
COLLECTION = frozenset({"batches", "iterate", "size", "remove"})
BLOCKING = frozenset({"blocking", "round-trip", "wake-up"})

QUEUES = (
    *(Queue(backend, f"libclq {backend}", Role.OURS, BASIC | COLLECTION | BLOCKING,
            arguments=("clq", backend, "0")) for backend in BACKENDS),
    *(Queue(f"{backend}-dispose", f"libclq {backend}, with dispose", Role.OURS,
            frozenset({"iterate"}), arguments=("clq", backend, "0", "dispose"))
      for backend in BACKENDS),
    *(Queue(f"{backend}-1", f"libclq {backend}, capacity 1", Role.CLASSIC, BASIC,
            arguments=("clq", backend, "1")) for backend in BACKENDS),
    Queue("moodycamel", "moodycamel †", Role.PEER, BASIC | {"batches", "size"}, lock_free=True),
    Queue("moodycamel-blocking", "moodycamel blocking †", Role.PEER, BLOCKING),
    Queue("tbb", "oneTBB", Role.PEER, BASIC),
    Queue("boost", "Boost.Lockfree", Role.PEER, BASIC, lock_free=True),
    Queue("ramalhete-hp", "xenium Ramalhete, HP", Role.PEER, BASIC, lock_free=True),
    Queue("ramalhete-qsbr", "xenium Ramalhete, QSBR", Role.PEER, BASIC, lock_free=True),
    Queue("michael-scott", "xenium Michael-Scott", Role.PEER, BASIC, lock_free=True),
    Queue("ck", "ck_hp_fifo", Role.PEER, BASIC, lock_free=True),
    Queue("rculfqueue", "liburcu rculfqueue", Role.PEER, BASIC, lock_free=True),
    Queue("wfcqueue", "liburcu wfcqueue", Role.PEER, BASIC),
    Queue("glib", "GAsyncQueue", Role.PEER, BASIC | BLOCKING),
    Queue("mutex", "mutex and deque", Role.PEER, BASIC),
    Queue("jdk", "JDK ConcurrentLinkedQueue", Role.PEER, BASIC | COLLECTION, lock_free=True),
    Queue("moodycamel-tokens", "moodycamel, tokens †‡", Role.SHOWN, BASIC | {"batches"}),
    Queue("two-cas", "two bare CASes ‡", Role.SHOWN, frozenset({"pairs", "hand-off"})),
)
QUEUE = {queue.key: queue for queue in QUEUES}
FOOTNOTES = {"†": "not linearizable", "‡": "shown, but not counted as a peer"}


@dataclass(frozen=True)
class Figure:
    key: str
    unit: str
    more_is_better: bool = False


RATE = Figure("rate", "M items/s", more_is_better=True)
TIME = Figure("ns", "ns")
SHARE = Figure("share", "% of calls", more_is_better=True)
BYTES = Figure("bytes", "bytes/item")
PERCENTILES = tuple(Figure(key, "ns") for key in ("p50", "p99", "p99.9"))


@dataclass(frozen=True)
class Case:
    section: str
    key: str
    workload: str
    threads: int
    figures: tuple[Figure, ...] = (RATE,)
    items: int = 1 << 20
    runs: int = 7
    warm_up: float = 1 / 8  # the size of a native queue's untimed first run, beside the timed one
    paired: bool = False  # compare queues round by round, not median with median
    admits: Callable[[Queue], bool] = lambda queue: True

    def suits(self, queue: Queue) -> bool:
        if queue.key == "two-cas":
            return self.key in ("solo", "hand-off")
        return self.workload in queue.workloads and self.admits(queue)


def scaling_cases() -> list[Case]:
    """Powers of two up to the cores, the cores themselves, and 2 and 4 threads to a core."""
    cores = len(CORES)
    counts = sorted({1 << power for power in range(cores.bit_length())}
                    | {cores * factor for factor in (1, 2, 4)})
    return [Case("scaling", f"{workload}/{threads}", workload, threads, runs=3,
                 admits=lambda queue: queue.role is not Role.CLASSIC)
            for workload, step in (("pairs", 1), ("pipeline", 2))
            for threads in counts if threads % step == 0]


CASES = (
    Case("throughput", "solo", "pairs", 1),
    Case("throughput", "burst", "burst", 1, warm_up=1),
    Case("throughput", "pairs", "pairs", 2),
    Case("throughput", "pairs-work", "pairs-work", 2, items=1 << 18),
    Case("throughput", "1p1c", "pipeline", 2),
    Case("throughput", "4p4c", "pipeline", 8),
    Case("collection", "singles", "pipeline", 2, runs=11,
         admits=lambda queue: "batches" in queue.workloads),
    Case("collection", "batches", "batches", 2, runs=11),
    Case("collection", "iterate", "iterate", 1, (TIME,), items=10**6, runs=5),
    Case("collection", "size", "size", 1, (TIME,), items=10**6, runs=5),
    Case("collection", "remove", "remove", 1, (TIME,), runs=5),
    Case("blocking", "blocking-1p1c", "blocking", 2),
    Case("blocking", "blocking-4p4c", "blocking", 8),
    Case("blocking", "round-trip", "round-trip", 2, (TIME,), items=1 << 11, runs=15),
    Case("blocking", "wake-up", "wake-up", 2, (TIME,), items=64, runs=5),
    *scaling_cases(),
    Case("latency", "call", "calls", 2, PERCENTILES, items=1 << 17, runs=5),
    Case("latency", "fairness", "fairness", 2, (SHARE,), runs=5, warm_up=0),
    Case("latency", "hand-off", "hand-off", 2, (TIME,), items=1 << 12, runs=41, paired=True),
    Case("latency", "empty", "empty", 1, (TIME,), runs=3, warm_up=0),
    Case("memory", "1M-items", "memory", 1, (BYTES,), items=10**6, runs=1, warm_up=0),
    Case("memory", "10M-items", "memory", 1, (BYTES,), items=10**7, runs=1, warm_up=0,
         admits=lambda queue: queue.role is Role.OURS),
)

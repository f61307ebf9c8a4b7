"""Runs the measuring processes, one at a time, with the queues of a case interleaved."""

import os
import random
import select
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from .catalog import CORES, Case, Queue
from .results import Sample

ANSWER_TIMEOUT_S = 120

# The throughput collector, on a heap that is mapped in advance and whose young generation holds a
# whole run: the JDK's queue is timed without the collections that its garbage would cause.
JVM = ("java", "-XX:+UseParallelGC", "-Xms1g", "-Xmx1g", "-Xmn640m", "-XX:+AlwaysPreTouch",
       "-XX:+UseTransparentHugePages", "-Xlog:disable", "-Xlog:all=warning:stderr")
JVM_WARM_UP = (1 / 16, 1 / 16, 1 / 16, 1 / 4, 1)

# The like for native queues: heaps that grow in huge pages and do not shrink, so that a run times
# the queue and not the kernel's page faults.
WARM_HEAP = {"GLIBC_TUNABLES": f"glibc.malloc.hugetlb=1:glibc.malloc.top_pad={32 << 20}"
                               f":glibc.malloc.trim_threshold={1 << 30}",
             "TBB_MALLOC_USE_HUGE_PAGES": "1"}


class RunFailed(Exception):
    pass


class Process:
    """A clq-bench or a JdkBench. It is stopped between requests, background threads and all."""

    def __init__(self, name: str, command: Sequence[str], **settings: str) -> None:
        self.name = name
        self.child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                      env={**os.environ, **settings}, bufsize=0)

    def ask(self, workload: str, threads: int, items: int, turns: int = 0,
            size: int = 1, gap_turns: int = 0) -> dict[str, float]:
        assert self.child.stdin and self.child.stdout
        self.child.send_signal(signal.SIGCONT)
        request = f"{workload} {threads} {items} {turns} {size} {gap_turns}\n"
        self.child.stdin.write(request.encode())
        if not select.select([self.child.stdout], [], [], ANSWER_TIMEOUT_S)[0]:
            raise RunFailed(f"{self.name} did not finish {workload} in {ANSWER_TIMEOUT_S} s")
        words = self.child.stdout.readline().decode().split()
        if not words:
            raise RunFailed(f"{self.name} failed in {workload}, with status {self.child.wait()}")
        self.child.send_signal(signal.SIGSTOP)
        return {name: float(value) for name, value in (word.split("=") for word in words)}

    def close(self) -> None:
        with self.child:
            self.child.kill()


class Bench:
    def __init__(self, build: Path) -> None:
        self.directory = build / "bench"
        self.program = str(self.directory / "clq-bench")
        with closing(Process("clq-bench", [self.program, "two-cas"])) as process:
            self.turns_per_ns = process.ask("calibrate", 1, 1 << 18)["turns_per_100ns"] / 100

    def measure(self, case: Case, queues: Sequence[Queue]) -> Iterator[Sample]:
        """Each round runs every queue once, in an order of its own."""
        with ExitStack() as stack:
            jvm = None
            for run in range(case.runs):
                for queue in random.Random(run).sample(queues, len(queues)):
                    if queue.key == "jdk":
                        jvm = jvm or self.warm_jvm(case, stack)
                        figures = self.ask(jvm, case)
                    else:
                        figures = self.run_native(case, queue)
                    yield Sample(case.key, queue.key, run, figures)

    def run_native(self, case: Case, queue: Queue) -> dict[str, float]:
        """A process for each run, so that none inherits another's heap or background work."""
        command = [self.program, *(queue.arguments or [queue.key])]
        settings = {} if case.workload == "memory" else dict(WARM_HEAP)
        if queue.library:
            settings["LD_LIBRARY_PATH"] = queue.library
        with closing(Process(queue.key, command, **settings)) as process:
            if case.warm_up:
                self.ask(process, case, case.warm_up)
            return self.ask(process, case)

    def warm_jvm(self, case: Case, stack: ExitStack) -> Process:
        """A JVM for each case, so that its compiler specialises the code for that workload."""
        if not (self.directory / "JdkBench.class").exists():
            raise RunFailed("the build found no JDK: install one, or choose queues with --queue")
        command = [*JVM, "-cp", str(self.directory), "JdkBench", *map(str, CORES)]
        jvm = stack.enter_context(closing(Process("jdk", command)))
        for scale in JVM_WARM_UP:
            self.ask(jvm, case, scale)
        return jvm

    def ask(self, process: Process, case: Case, scale: float = 1) -> dict[str, float]:
        return process.ask(case.workload, case.threads, int(case.items * scale),
                           round(case.work_ns * self.turns_per_ns), case.size,
                           round(case.gap_ns * self.turns_per_ns))


def measure_all(build: Path, plan: Sequence[tuple[Case, Sequence[Queue]]]) -> Iterator[Sample]:
    """Shows progress on stderr: for each run on a terminal, and elsewhere for each case."""
    bench = Bench(build)
    total = sum(case.runs * len(queues) for case, queues in plan)
    done = 0
    start = time.monotonic()

    def show(text: str, end: str) -> None:
        line = f"[{done}/{total} runs, {time.monotonic() - start:.0f} s] {text}"
        print(line.ljust(79), end=end, file=sys.stderr, flush=True)

    for case, queues in plan:
        for sample in bench.measure(case, queues):
            done += 1
            if sys.stderr.isatty():
                show(f"{case.section}: {case.key}, {sample.queue}", "\r")
            yield sample
        show(f"{case.section}: {case.key}", "\n")

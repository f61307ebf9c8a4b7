"""Puts a complete run's tables and charts into docs/."""

import json
import platform
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from .catalog import CASES, CORES, QUEUES, SECTIONS
from .results import Column

DOCS = Path(__file__).resolve().parents[2] / "docs"


def missing_cases(columns: Sequence[Column]) -> list[str]:
    """Those that lack a queue or a run, or that hold another build of the library."""
    runs = {column.case.key: {queue: len(values) for queue, values in column.values.items()}
            for column in columns}
    return [case.key for case in CASES
            if set(runs.get(case.key, {})) != set(filter(case.suits, QUEUES))
            or min(runs[case.key].values()) < case.runs]


def describe_machine(build: Path) -> str:
    cpuinfo = Path("/proc/cpuinfo").read_text(encoding="utf-8")
    model = re.search(r"^model name\s*: (.*)$", cpuinfo, re.MULTILINE)
    compilers = json.loads((build / "meson-info/intro-compilers.json").read_bytes())
    compiler = compilers["host"]["cpp"]
    java = subprocess.check_output(["java", "--version"], text=True).split()[:2]
    return (f"Measured on {len(CORES)} cores of {model[1] if model else platform.machine()}"
            f"{' in a virtual machine' if 'hypervisor' in cpuinfo else ''}, with "
            f"{platform.freedesktop_os_release()['PRETTY_NAME']}, "
            f"{compiler['id']} {compiler['version']} and {' '.join(java)}.")


def update_docs(texts: dict[str, str], charts: dict[str, str]) -> None:
    """Each text goes between <!-- begin NAME --> and <!-- end NAME --> in benchmarks.md."""
    path = DOCS / "benchmarks.md"
    page = path.read_text(encoding="utf-8")
    for name, text in texts.items():
        before, begin, rest = page.partition(f"<!-- begin {name} -->")
        _, end, after = rest.partition(f"<!-- end {name} -->")
        if not end:
            raise SystemExit(f"run.py: {path} has no markers for '{name}'")
        page = f"{before}{begin}\n\n{text}\n\n{end}{after}"
    path.write_text(page, encoding="utf-8")
    write_charts(DOCS / "charts", charts)


def write_charts(directory: Path, charts: dict[str, str]) -> None:
    """Leaves no chart of an earlier run beside them."""
    directory.mkdir(exist_ok=True)
    for name in (*SECTIONS, "headline"):
        path = directory / f"{name}.svg"
        if name in charts:
            path.write_text(charts[name], encoding="utf-8")
        else:
            path.unlink(missing_ok=True)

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


def version_of(*command: str) -> str:
    return subprocess.check_output([*command, "--version"], text=True).splitlines()[0]


def describe_machine(build: Path) -> str:
    cpuinfo = Path("/proc/cpuinfo").read_text(encoding="utf-8")
    model = re.search(r"^model name\s*: (.*)$", cpuinfo, re.MULTILINE)
    targets = json.loads((build / "meson-info/intro-targets.json").read_bytes())
    program = next(target for target in targets if target["name"] == "clq-bench")
    compiler = version_of(*program["target_sources"][0]["compiler"])
    return (f"Measured on {len(CORES)} cores of {model[1] if model else platform.machine()}"
            f"{' in a virtual machine' if 'hypervisor' in cpuinfo else ''}, with "
            f"{platform.freedesktop_os_release()['PRETTY_NAME']},\n"
            f"`{compiler}` and `{version_of('java')}`.")


def update_page(texts: dict[str, str]) -> None:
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


def published_medians(section: str) -> dict[tuple[str, str], float]:
    """A section's first table in benchmarks.md, by the label of its row and name of its column."""
    page = (DOCS / "benchmarks.md").read_text(encoding="utf-8")
    table = page.partition(f"<!-- begin {section} -->")[2].strip().partition("\n\n")[0]
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]]
                        for line in table.splitlines())
    return {(row[0], name): float(cell.split()[0].replace(",", ""))
            for row in rows for name, cell in zip(header[1:], row[1:]) if cell}


def write_charts(directory: Path, charts: dict[str, str]) -> None:
    """Leaves no chart of an earlier run beside them."""
    directory.mkdir(exist_ok=True)
    for name in (*SECTIONS, "headline"):
        path = directory / f"{name}.svg"
        if name in charts:
            path.write_text(charts[name], encoding="utf-8")
        else:
            path.unlink(missing_ok=True)

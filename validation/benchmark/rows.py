"""The benchmark's table."""

import operator
import os
import platform
import re
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_info

from validation.table import MISS, verdict

RELATIONS = {"at most": operator.le, "under": operator.lt, "at least": operator.ge}


@dataclass(frozen=True)
class Row:
    """Without a `relation` there is no target. Without a `value`, `basis` says why it was skipped."""

    quantity: str
    value: float | None
    unit: str = ""
    relation: str = ""
    limit: float = 0
    basis: str = ""

    @property
    def verdict(self) -> str:
        if self.value is None:
            return "skipped"
        return verdict(RELATIONS[self.relation](self.value, self.limit)) if self.relation else ""

    def cells(self) -> tuple[str, ...]:
        measured = "" if self.value is None else f"{_number(self.value)} {self.unit}".strip()
        target = f"{self.relation} {_number(self.limit)}" if self.relation else ""
        return self.quantity, measured, target, self.verdict, self.basis


def in_imports(quantity: str, cpu_s: float, import_s: float, most: float) -> Row:
    """Against an import that was timed beside it."""
    return Row(quantity, cpu_s / import_s, "imports", "at most", most, f"{cpu_s:.2f} s, {import_s:.2f} s")


def _number(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 1000 else f"{value:.3g}"


def misses(rows: list[Row]) -> int:
    return sum(row.verdict == MISS for row in rows)


def markdown(rows: list[Row]) -> str:
    lines = [("quantity", "measured", "target", "verdict", "from"), ("---",) * 5, *map(Row.cells, rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def machine(load: float) -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        if named := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            processor = named[1]
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "scikit-fem", "gmsh"))
    kernels = {
        own.get("architecture", own["internal_api"]) for own in threadpool_info() if own["user_api"] == "blas"
    }
    return (
        f"Measured on {processor}, {cores()} cores, {memory:.0f} GB, {platform.system()}, load average "
        f"{load:.1f} at the start; Python {platform.python_version()}, {packages}; "
        f"BLAS kernel {', '.join(sorted(kernels))}."
    )


def with_results(page: str, results: str) -> str:
    """`page` with `results` in place of its table and the line on the machine below it."""
    new, count = re.subn(r"(?m)^\| quantity \|.*(\n\|.*)*\n\nMeasured on .*", lambda _: results, page)
    if count != 1:
        raise ValueError("the page must hold one table of results, followed by its line on the machine")
    return new

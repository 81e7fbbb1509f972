"""The tables of docs/validation.md, from the record of each check's last run.

The record lets some checks run again alone, while the page's summary still covers all of them.
"""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from pathlib import Path

from validation.table import (
    DIFFERS,
    LINE_LOAD,
    LOAD_SHARE,
    MISS,
    PASS,
    ROOT_STRESS,
    TRANSMISSION_ERROR,
    Check,
    as_table,
    markdown,
    span,
)

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"
RECORD = Path(__file__).parents[1] / "record.csv"
PLACE = re.compile(r"(?m)^<!-- table: (\S+) -->\n(?:\n(?:\|.*\n)+)?")
COUNTS = re.compile(r"\d+ comparisons: \d+ pass, \d+ differ, \d+ missed")

# The rows of the summary: the tables that each covers, and how its cases begin.
AGAINST_FULL_CONTACT = {
    "[spur and ring gears](#spur-gears)": (("spur", "spur-edge", "chamfers"), ""),
    "[helical gears and unequal faces](#solid-teeth)": (("helical", "solids"), ""),
    "[other tooth forms](#tooth-forms)": (("forms", "double-helical"), ""),
    "[shafts and thin rims](#shafts-and-webs)": (("shafts",), ""),
    "[pitted and worn flanks](#pitted-and-worn-flanks)": (("damaged",), ""),
    "[root cracks](#root-cracks)": (("cracks",), ("20 %", "40 %")),
    "[plastic](#plastic-gears), at loads that it can bear": (
        ("plastic",),
        tuple(f"steel/POM, {sign}{torque}" for sign in ("", "−") for torque in (0.4, 1.1))
        + ("18/36", "23/47", "40/60"),
    ),
}
AGAINST_RIGS = {
    "tooth-pair stiffness": (("munro",), ""),
    "root stress": (("root",), ""),
    "loss by Niemann's friction law, the default": (("petry-johnson",), "Niemann"),
    "loss by Arana's": (("petry-johnson",), "Arana"),
}

Record = dict[str, list[Check]]


def read_record() -> Record:
    record: Record = {}
    with RECORD.open(newline="", encoding="utf-8") as file:
        for name, *texts, low, high in list(csv.reader(file))[1:]:
            record.setdefault(name, []).append(Check(*texts, float(low or "nan"), float(high or "nan")))
    return record


def write_record(record: Record) -> None:
    with RECORD.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["check", *(field.name for field in fields(Check))])
        for name, checks in sorted(record.items()):
            for *texts, low, high in map(astuple, checks):
                writer.writerow(
                    [name, *texts, *("" if math.isnan(end) else f"{end:.4g}" for end in (low, high))]
                )


def counts(checks: Iterable[Check]) -> str:
    found = Counter(check.verdict for check in checks if check.verdict)
    return f"{found.total()} comparisons: {found[PASS]} pass, {found[DIFFERS]} differ, {found[MISS]} missed"


def tables(checks: Sequence[Check]) -> dict[str, str]:
    names = dict.fromkeys(check.table for check in checks)
    return {name: markdown([check for check in checks if check.table == name]) for name in names}


def summary(checks: Sequence[Check]) -> dict[str, str]:
    def errors(
        names: Sequence[str], cases: str | tuple[str, ...], quantity: str | None = None
    ) -> list[float]:
        chosen = (one for one in checks if one.table in names and one.case.startswith(cases) and one.verdict)
        return [end for one in chosen if quantity in (None, one.quantity) for end in (one.low, one.high)]

    def size(found: list[float], quantity: str) -> str:
        if not found:
            return ""
        most = max(map(abs, found))
        return f"{most:.3f}" if quantity == LOAD_SHARE else f"{100 * most:.1f} %"

    quantities = TRANSMISSION_ERROR, LOAD_SHARE, LINE_LOAD, ROOT_STRESS
    solved = [
        [label, *(size(errors(*chosen, quantity), quantity) for quantity in quantities)]
        for label, chosen in AGAINST_FULL_CONTACT.items()
    ]
    measured = [[label, span(errors(*chosen))] for label, chosen in AGAINST_RIGS.items()]
    return {
        "summary": as_table(("largest error against full contact", *quantities), solved),
        "summary-rigs": as_table(("against [test rigs](#test-rigs)", "error"), measured),
    }


def with_tables(page: str, record: Record) -> str:
    """Each table goes under the line `<!-- table: NAME -->`."""
    checks = [check for name in sorted(record) for check in record[name]]
    filled = tables(checks) | summary(checks)
    if unmatched := sorted(set(filled) ^ set(PLACE.findall(page))):
        raise ValueError(
            f"these tables lack either checks or a line <!-- table: NAME --> on the page: {unmatched}"
        )
    page = COUNTS.sub(counts(checks), page)
    return PLACE.sub(lambda place: f"<!-- table: {place[1]} -->\n\n{filled[place[1]]}\n", page)


def update(name: str, checks: list[Check], known: Iterable[str]) -> None:
    """Record one module's checks, and rewrite the page. Modules that are no longer `known` drop out."""
    record = read_record() | {name: checks}
    write_record({module: record[module] for module in known if module in record})
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8"), read_record()), encoding="utf-8")

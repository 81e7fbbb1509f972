"""Plastic gears, chamfers and gears of 2,000 teeth against full contact with large displacements.

The bounds are those of the other full-contact rows, and for a touch the reference's own. A row beyond them
is a miss, unless the LCM warns there of its small displacements, and of no less an error than it has.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import gearlcm
from validation.checks.full_contact import root_stress
from validation.references.contact_reference import Comparison, spur_cases
from validation.table import (
    DATA,
    DIFFERS,
    LOAD_SHARE,
    MISS,
    TRANSMISSION_ERROR,
    Check,
    largest,
    read_data,
    shown,
    within,
)

FOLDER = "soft-and-chamfered"
GEARS = ("pinion", "wheel")
ERROR_BOUND, SHARE_BOUND, SWING_BOUND, TOUCH_BOUND = 0.01, 0.01, 0.02, 0.004
POM = {"youngs_modulus_gpa": 2.8, "poisson_ratio": 0.4}
OF_POM = {  # the letter of each spur pair, and its plastic gears
    "18/36 steel-pom": ("A", ["wheel"]),
    "18/36 pom-steel": ("A", ["pinion"]),
    "18/36 pom-pom": ("A", GEARS),
    "P": ("P", ["wheel"]),
    "H": ("H", ["wheel"]),
    "S": ("S", ["pinion"]),
}
POINTS = f"{FOLDER}/points", f"{FOLDER}/materials", "full-contact-plastic"
CYCLE, TOUCHES = f"{FOLDER}/steel-pom-cycle", f"{FOLDER}/touches"
TITLES = {
    "steel-pom": "steel/POM, {} N m",
    "chamfer-0.1": "18/36, chamfer 0.3 mm",
    "chamfer-0.2": "18/36, chamfer 0.6 mm",
    "ring-2000": "ring, 2,000 teeth",
    "wheel-2000": "wheel, 2,000 teeth",
    "18/36 pom-steel": "18/36 POM/steel",
    "18/36 steel-pom": "18/36 steel/POM",
    "18/36 pom-pom": "18/36 POM/POM",
    "P": "23/47 steel/POM, 25°",
    "H": "40/60 steel/POM, long teeth",
    "S": "18/36 POM/steel, shifted",
}

Row = dict[str, str]


def case_of(name: str) -> gearlcm.Case:
    if name not in OF_POM:
        return gearlcm.load_case(DATA / FOLDER / f"{name}.toml")
    letter, plastic = OF_POM[name]
    materials = {f"{gear}.{key}": value for gear in plastic for key, value in POM.items()}
    return spur_cases()[letter].with_values(materials | {f"{gear}.tip_radius_mm": 0.4 for gear in GEARS})


def rows_of(file: str, name: str, torque: str) -> list[Row]:
    return [row for row in read_data(f"{file}.csv") if (row["case"], row["torque_Nm"]) == (name, torque)]


def warned_errors(result: gearlcm.ModelResult) -> tuple[float, ...]:
    """What the LCM's warning says of transmission error, load share and root stress. Empty without one."""
    found = re.search(
        r"small displacements.* (\S+) % in it, (\S+) in .* (\S+) % in", " ".join(result.warnings)
    )
    return (float(found[1]) / 100, float(found[2]), float(found[3]) / 100) if found else ()


def judged(check: Check, is_warned_of: bool) -> Check:
    return replace(check, verdict=DIFFERS, note="S1") if check.verdict == MISS and is_warned_of else check


def agreement(table: str, title: str, solved: list[Comparison]) -> Iterator[Check]:
    shares = np.array(
        [[float(one.row[f"load_share_{k}"]) for k in ("prev", "ref", "next")] for one in solved]
    )
    errors = [one.relative_error("transmission_error_um", "te_um") for one in solved]
    share_errors = ([one.ours("load_share", np.arange(-1, 2)) for one in solved] - shares).flat
    found = (
        largest(table, TRANSMISSION_ERROR, errors, ERROR_BOUND, title),
        largest(table, LOAD_SHARE, share_errors, SHARE_BOUND, title, ""),
        root_stress(table, title, solved),
    )
    result, warned = solved[0].result, warned_errors(solved[0].result)
    yield shown(table, "solutions", len(solved), title)
    for check, most in zip(found, warned or (0, 0, 0), strict=True):
        yield judged(check, check.high <= most)
    if table == "plastic":
        modules = result.curves["transmission_error_um"].max() / 1000 / solved[0].case.pair.module_mm
        yield shown(table, "$d$", f"{modules:.2g}", title)
        yield shown(table, "warned $e$", f"{100 * warned[0]:g} %" if warned else "none", title)


def touches(table: str, title: str, row: Row, result: gearlcm.ModelResult) -> Iterator[Check]:
    first, last = result.curves["position"][[0, -1]] - [float(row["first_touch"]), float(row["last_touch"])]
    ratio = result.effective_contact_ratio - float(row["effective_contact_ratio"])
    for quantity, error, bound in (
        ("first touch", first, TOUCH_BOUND),
        ("last touch", last, TOUCH_BOUND),
        ("contact ratio", ratio, 2 * TOUCH_BOUND),
    ):
        yield judged(within(table, quantity, [error], bound, title, ""), bool(warned_errors(result)))


def over_the_cycle(table: str, title: str, solved: list[Comparison]) -> Iterator[Check]:
    """Ours at the same positions."""
    ours, theirs = np.transpose(
        [(one.ours("transmission_error_um"), float(one.row["te_um"])) for one in solved]
    )
    for quantity, error, bound in (
        ("peak to peak", np.ptp(ours) / np.ptp(theirs) - 1, SWING_BOUND),
        ("mean", ours.mean() / theirs.mean() - 1, ERROR_BOUND),
    ):
        yield judged(within(table, quantity, [error], bound, title), bool(warned_errors(solved[0].result)))


def solve(name: str, torque_nm: float) -> tuple[gearlcm.Case, gearlcm.ModelResult]:
    case = case_of(name).with_values({"operating_point": {"torque_nm": torque_nm, "speed_rpm": 1000}})
    return case, gearlcm.analyze(case, "lcm").result()


def as_wheel_drives(name: str, one: Comparison) -> Comparison:
    """Without friction, the same state serves the other direction. The position is then the pinion's.

    Forces on the pinion's tip have their whole lever arm on the wheel, whose torque goes with their sum.
    """
    row, shares = one.row, [float(one.row[f"load_share_{k}"]) for k in ("prev", "ref", "next")]
    position = float(row["s"]) + float(row["te_um"]) / 1000 / one.case.gear_pair().base_pitch_mm
    swapped = {
        f"load_share_{k}": str(own / sum(shares))
        for k, own in zip(("next", "ref", "prev"), shares, strict=True)
    }
    return Comparison(
        row | swapped | {"s": str(-position)}, *solve(name, -sum(shares) * one.result.torque_nm)
    )


def at_one_torque(name: str, torque: str) -> Iterator[Check]:
    case, result = solve(name, float(torque))
    points, cycle = (
        [Comparison(row, case, result) for file in files for row in rows_of(file, name, torque)]
        for files in (POINTS, [CYCLE])
    )
    table, title = "plastic" if "POM" in TITLES[name] else "chamfers", TITLES[name].format(torque)
    yield from agreement(table, title, points + cycle)
    for row in rows_of(TOUCHES, name, torque):
        yield from touches("cycle", title, row, result)
    if cycle:
        yield from over_the_cycle("cycle", title, cycle)
        mirrored = [as_wheel_drives(name, one) for one in cycle]
        yield from agreement(table, TITLES[name].format(f"−{torque}"), mirrored)
    if name.endswith("-2000"):  # their two points are the highest and the lowest of the cycle
        theirs = np.ptp([float(point.row["te_um"]) for point in points])
        error = result.transmission_error_peak_to_peak_um / theirs - 1
        yield within("cycle", "peak to peak", [error], SWING_BOUND, title)


def checks() -> Iterator[Check]:
    files = *POINTS, CYCLE, TOUCHES
    loads = [(row["case"], row["torque_Nm"]) for file in files for row in read_data(f"{file}.csv")]
    for name, torque in dict.fromkeys(loads):
        yield from at_one_torque(name, torque)

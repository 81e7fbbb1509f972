"""The positions and columns of each CSV file under validation/data."""

import csv
import math
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from . import helical, spur
from .cases import CASES, POISSON, YOUNG, Case
from .ccx import Row
from .pair import PAIR_NAMES, GearPair
from .spur_deck import Settings

POINT = ["case", "torque_Nm", "s", "te_um"]
FORCES = [f"force_{name}_N" for name in PAIR_NAMES.values()]
TANGENTIAL = [f"tangential_{name}_N" for name in PAIR_NAMES.values()]
STRESSES = ["root_stress_pinion_MPa", "root_stress_wheel_MPa"]
RADII = ["root_stress_pinion_radius_mm", "root_stress_wheel_radius_mm"]
SOLID = [
    *POINT,
    *(f"share_{name}" for name in PAIR_NAMES.values()),
    *FORCES,
    *(
        f"root_stress_{gear}_{pair}_{unit}"
        for gear in ("pinion", "wheel")
        for pair in ("prev", "ref", "next")
        for unit in ("MPa", "z_mm")
    ),
    "nodes",
    "ccx_cpu_s",
]
FILLET_SIZE = 0.02
A_159 = replace(CASES["A"], torques_nm=(159,))

Files = dict[str, list[Row]]  # rows by file name


def spur_rows(
    case: Case, held_once: Sequence[float], held_thrice: Sequence[float] = (), **options: Any
) -> Iterator[Row]:
    for s in sorted([*held_once, *held_thrice]):
        with tempfile.TemporaryDirectory() as folder:
            rows = spur.solve(case, s, Settings(holds=3 if s in held_thrice else 1, **options), Path(folder))
        print(*rows, sep="\n", file=sys.stderr, flush=True)
        yield from rows


def select(rows: Iterable[Row], columns: Sequence[str]) -> list[Row]:
    ordered = sorted(rows, key=lambda row: (row["case"], row["torque_Nm"], row["s"]))
    return [{column: row[column] for column in columns} for row in ordered]


def case_row(case: Case) -> Row:
    pair = GearPair(case)
    row: Row = {
        "case": case.name,
        "z1": case.z[0],
        "z2": case.z[1],
        "module_mm": case.module,
        "pressure_angle_deg": case.alpha_deg,
        "face_width_mm": case.width,
        "x1": case.x[0],
        "x2": case.x[1],
        "ha": case.ha,
        "rack_addendum": case.rack_addendum,
        "rack_tip_radius": case.rack_tip_radius,
        "centre_distance_mm": pair.a,
        "bore_diameter1_mm": case.bore_diameter[0],
        "bore_diameter2_mm": case.bore_diameter[1],
        "E_MPa": YOUNG,
        "nu": POISSON,
        "torques_Nm": " ".join(map(str, case.torques_nm)),
        "working_pressure_angle_deg": math.degrees(pair.alpha_w),
        "base_pitch_mm": pair.base_pitch,
        "s_start": pair.s_start,
        "s_end": pair.s_end,
        "contact_ratio": pair.s_end - pair.s_start,
    }
    for i, g in enumerate(pair.gears, 1):
        row |= {f"rb{i}_mm": g.rb, f"ra{i}_mm": g.ra, f"rf{i}_mm": g.rf, f"r_form{i}_mm": g.r_form}
    return row


def _plain(name: str, positions: dict[str, tuple[Sequence[float], Sequence[float]]]) -> Files:
    rows = [row for case, both in positions.items() for row in spur_rows(CASES[case], *both)]
    return {
        f"{name}.csv": select(rows, [*POINT, *FORCES, "holds"]),
        f"{name}-cases.csv": [case_row(CASES[case]) for case in sorted(positions)],
    }


def base() -> Files:
    return _plain(
        "full-contact",
        {
            "A": ((-0.296, -0.22, 0.0, 0.139, 0.215, 0.459), (-0.19, -0.15, 0.069, 0.109)),
            "D": ((-0.497, -0.312, -0.181, 0.0, 0.187, 0.318), (-0.251, -0.221, 0.227, 0.257)),
        },
    )


def more() -> Files:
    return _plain(
        "full-contact-more",
        {
            "S": ((-0.323, -0.09, 0.306), (-0.488, -0.468, 0.095)),
            "H": ((-0.438, -0.025, 0.259), (-0.127, -0.107, 0.072)),
            "P": ((-0.428, -0.024, 0.356), (-0.253, 0.2, 0.22)),
        },
    )


def undercut() -> Files:
    return _plain("full-contact-undercut", {"U": ((0.0,), (-0.45, 0.2, 0.3, 0.38, 0.47))})


def _with_modifications(rows: Iterable[Row]) -> Iterator[Row]:
    """Name the pair as full-contact-cases.csv does, and put what differs from it in columns."""
    for row in rows:
        case = CASES[row["case"]]
        yield row | {
            "case": "A",
            "tip_relief_um": 1000 * case.relief,
            "tip_relief_length_mm": case.relief_length,
            "friction_coefficient": case.friction,
        }


def relief() -> Files:
    rows = spur_rows(CASES["A-relief"], (-0.4, -0.28, -0.15, 0.0, 0.1, 0.25, 0.4), (-0.22, 0.139))
    columns = [*POINT, *FORCES, "holds", "tip_relief_um", "tip_relief_length_mm"]
    return {"full-contact-relief.csv": select(_with_modifications(rows), columns)}


def rounding() -> Files:
    case = CASES["A-rounded"]
    rows = spur_rows(case, (0.0,), (-0.33, -0.27, -0.24, 0.15, 0.18, 0.22))
    named = (row | {"case": "A", "tip_radius_mm": case.tip_radius} for row in rows)
    return {"full-contact-rounding.csv": select(named, [*POINT, *FORCES, "holds", "tip_radius_mm"])}


def plastic() -> Files:
    """The patch is wider than on steel, so the elements may be too."""
    options, rows = {"refine": 0.6, "penalty": 8e6, "farthest": 0.12, "fillet_size": FILLET_SIZE}, []
    for name, of_pom, torque, positions in (
        ("P", 1, 100, (-0.35, 0.0, 0.2)),
        ("H", 1, 70, (-0.3, 0.0, 0.3)),
        ("S", 0, 45, (-0.2, 0.05, 0.2)),
    ):
        case = replace(CASES[name], torques_nm=(torque,), tip_radius=0.4, of_pom=of_pom)
        nominal = 1000 * torque / GearPair(case).gears[0].rb
        for row in spur_rows(case, (), positions, **options):
            shares = {f"load_share_{k}": row[f"force_{k}_N"] / nominal for k in ("prev", "ref", "next")}
            rows.append(row | shares)
    return {"full-contact-plastic.csv": select(rows, [*POINT, *shares, *STRESSES])}


def friction() -> Files:
    case = CASES["A-friction"]
    # Far from the pitch point the flanks slide fast, and three steps reach full slip.
    rows = [
        *spur_rows(case, (-0.4, -0.28, 0.3), fillet_size=FILLET_SIZE, roll_steps=(0.12, 0.015, 0)),
        *spur_rows(case, (-0.15, 0.1), fillet_size=FILLET_SIZE),
    ]
    for row, (normal, tangential) in product(rows, zip(FORCES, TANGENTIAL, strict=True)):
        if abs(row[tangential]) < 0.995 * case.friction * row[normal]:
            raise RuntimeError(f"a pair sticks at s = {row['s']}: roll further, or in more steps")
    columns = [
        *POINT,
        *FORCES,
        *TANGENTIAL,
        "tip_relief_um",
        "tip_relief_length_mm",
        "friction_coefficient",
        "least_shear_over_pressure",
        *STRESSES,
    ]
    return {"full-contact-friction.csv": select(_with_modifications(rows), columns)}


def root_stress() -> Files:
    rows = spur_rows(A_159, (), (-0.7, -0.296, -0.15, 0.0, 0.069, 0.459, 0.65), fillet_size=FILLET_SIZE)
    return {"full-contact-root-stress.csv": select(rows, [*POINT, *FORCES, "holds", *STRESSES, *RADII])}


def solid_rows(case: Case, positions: Iterable[float]) -> Iterator[Row]:
    for s in positions:
        with tempfile.TemporaryDirectory() as folder:
            row = helical.solve(case, s, case.torques_nm[0], helical.Settings(), Path(folder))
        print(row, file=sys.stderr, flush=True)
        yield row


def helical_pair() -> Files:
    case = CASES["H501"]
    return {
        "full-contact-helical.csv": select(solid_rows(case, (-0.25, 0.0, 0.25, 0.5)), SOLID),
        "full-contact-helical-cases.csv": [case_row(case) | {"helix_angle_deg": case.helix_deg}],
    }


def steep() -> Files:
    case = CASES["S35"]
    return {
        "full-contact-steep.csv": select(solid_rows(case, (0.35,)), SOLID),
        "full-contact-steep-cases.csv": [case_row(case) | {"helix_angle_deg": case.helix_deg}],
    }


def crowned() -> Files:
    case = CASES["H501-crowned"]
    added = {
        "case": "H501",
        "lead_crowning_um": 1e3 * case.crowning,
        "misalignment_um": 1e3 * case.misalignment,
    }
    rows = [row | added for row in solid_rows(case, (0.25, 0.0))]
    layers = [
        {"s": row["s"], "from_mm": low, "to_mm": high, "line_load_N_per_mm": load}
        for row in rows
        for (low, high), load in zip(pairwise(row["layer_ends_mm"]), row["layer_load_N_per_mm"], strict=True)
    ]
    return {
        "full-contact-crowned.csv": select(rows, [*SOLID, "lead_crowning_um", "misalignment_um"]),
        "full-contact-crowned-layers.csv": layers,
    }


TABLES: dict[str, Callable[[], Files]] = {
    "base": base,
    "more": more,
    "relief": relief,
    "friction": friction,
    "root-stress": root_stress,
    "undercut": undercut,
    "rounding": rounding,
    "plastic": plastic,
    "helical": helical_pair,
    "crowned": crowned,
    "steep": steep,
}


def write_csv(path: Path, rows: Sequence[Row]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        for row in rows:
            writer.writerow({k: f"{v:.7g}" if isinstance(v, float) else v for k, v in row.items()})

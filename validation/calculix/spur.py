"""One mesh position of a spur pair: the wheel is held at s and the pinion carries the torque."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np

from . import ccx
from .cards import surface_name
from .cases import Case
from .ccx import Row, Table
from .pair import PAIR_NAMES, GearPair
from .spur_deck import SLICE, Settings, deck, first_nodes, stages
from .spur_mesh import Mesh, mesh_body


def solve(case: Case, s: float, settings: Settings, folder: Path) -> list[Row]:
    """The torques are steps of one run. One row per torque."""
    pair = GearPair(case)
    spots = [pair.spot(s, k) for k in PAIR_NAMES]
    near = [spot for spot in spots if spot.gap < settings.farthest * case.module]
    meshes = [
        mesh_body(body, i, near, case.module, settings.refine, settings.fillet_size)
        for i, body in enumerate(pair.bodies(s))
    ]
    output = ccx.run(deck(pair, near, meshes, settings), folder)

    rows = []
    for i, torque in enumerate(case.torques_nm):
        end = 1.0 + (i + 1) * len(stages(case, settings))
        te = output.tables[end, "displacements"][0][1]
        if any(spot.gap < te for spot in spots if spot not in near):
            raise RuntimeError("a pair without a contact definition could touch: raise Settings.farthest")
        row: Row = {"case": case.name, "torque_Nm": torque, "s": s, "te_um": 1000 * te}
        row |= pair_loads(case, torque, {p.k: output.tables[end, surface_name(p.slave, p.k)] for p in near})
        stress = np.array(output.tables[end, "contact stress"])[:, 2:]
        row["peak_pressure_MPa"] = float(stress[:, 0].max())
        row["max_penetration_over_te"] = row["peak_pressure_MPa"] / settings.penalty / te
        if case.friction:
            pressed = stress[stress[:, 0] > 0]
            row["least_shear_over_pressure"] = float((np.hypot(*pressed[:, 1:].T) / pressed[:, 0]).min())
        if settings.fillet_size:
            row |= root_stresses(pair, meshes, ccx.nodal_stresses(folder, end))
        row |= {"nodes": sum(len(mesh.nodes) for mesh in meshes), "torques_in_run": len(case.torques_nm)}
        rows.append(row | output.cost | asdict(settings))
    return rows


def pair_loads(case: Case, torque: float, statistics: dict[int, Table]) -> Row:
    """Normal force, tangential force and share of the torque of each pair.

    The tangential force is that on the pinion, positive towards its tip.
    """
    normal, tangential, moment = (dict.fromkeys(PAIR_NAMES, 0.0) for _ in range(3))
    scale = case.width / SLICE
    for k, table in statistics.items():
        if table[3][0] > 0:  # area in contact
            force, mean_normal = complex(*table[0][:2]), complex(*table[1][3:5])
            # The normal is turned to point along the force, so that either gear may be the slave.
            local = force / mean_normal * abs(mean_normal) * scale
            local *= math.copysign(1, local.real)
            normal[k], tangential[k] = (local.real, local.imag) if case.friction else (abs(local), 0.0)
            moment[k] = abs(table[0][5]) * scale / 1000
    total = sum(moment.values())
    row = {f"share_{name}": moment[k] / total for k, name in PAIR_NAMES.items()}
    row |= {f"force_{name}_N": normal[k] for k, name in PAIR_NAMES.items()}
    if case.friction:
        row |= {f"tangential_{name}_N": tangential[k] for k, name in PAIR_NAMES.items()}
    return row | {"torque_balance_error": total / torque - 1}


def root_stresses(pair: GearPair, meshes: Sequence[Mesh], stress: dict[int, list[float]]) -> Row:
    """Largest principal stress on the loaded-side fillet of each reference tooth, and its radius."""
    row = {}
    gears = zip(("pinion", "wheel"), meshes, first_nodes(meshes), (0, 1j * pair.a), strict=True)
    for name, mesh, first, centre in gears:
        xx, yy, _, xy, _, _ = np.array([stress[node + first] for node in mesh.fillet]).T
        principal = (xx + yy) / 2 + np.hypot((xx - yy) / 2, xy)
        row[f"root_stress_{name}_MPa"] = float(principal.max())
        peak = mesh.nodes[mesh.fillet[principal.argmax()]]
        row[f"root_stress_{name}_radius_mm"] = float(abs(peak - centre))
    return row

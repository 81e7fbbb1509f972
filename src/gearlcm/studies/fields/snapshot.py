"""A case solved, and its gears' fields and compliance matrices at one operating point and position."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearlcm.case.case import Case
from gearlcm.case.gearing import build_gearing, loaded_point
from gearlcm.case.schema import check_number
from gearlcm.compliance.plane.fields import PATCHES, GearSection
from gearlcm.compliance.solid.fields import solid_displacement, solid_stress
from gearlcm.compliance.solid.finite import FiniteGear
from gearlcm.compliance.solid.gear import SOLID_MODES, gear_extrusion
from gearlcm.contact.local.law import LocalTerms
from gearlcm.contact.solid.pair import SolidPair
from gearlcm.contact.solid.root_stress import face_loads
from gearlcm.gearing import Gearing
from gearlcm.geometry.kinematics import placement
from gearlcm.geometry.pair import SENSES, GearPair
from gearlcm.mesh.outline import SOLID_SIZES
from gearlcm.mesh.section import gear_sector, unit_form
from gearlcm.results.analysis import Analysis
from gearlcm.sharing.lcm import LCM, LoadContactModel, solve_at
from gearlcm.sharing.position import SolvedPosition
from gearlcm.studies.analyze import analyze
from gearlcm.studies.fields.loaded_pair import (
    PairFields,
    flank_loads,
    gear_numbers,
    line_loads,
    pair_fields,
    stress_fields,
)
from gearlcm.support.errors import InputError, collect_warnings, warn
from gearlcm.support.numerics import Floats, Ints, as_rows, in_space
from gearlcm.support.threads import single_threaded

LAYER = 0.8  # modules: of the quadratic wedges on which the fields are given
_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])  # where xx, yy, zz, xy, yz, xz stand


def solid_fields(solved: SolvedPosition) -> PairFields:
    """The loaded teeth and one more to either side, down to the bores. They stand as in `pair_fields`."""
    gearing, teeth, candidates = solved.assembly.gearing, solved.assembly.elastic, solved.assembly.candidates
    pair, solution, offsets = gearing.pair, solved.outcome.solution, candidates.all_points.offsets
    position, error_um = float(candidates.position[0]), 1000 * float(solved.states.advance_mm[0])
    assert isinstance(teeth, SolidPair)
    loaded = candidates.tooth_pair[solution.force > 0]
    shown = np.arange(loaded.min() - 1, loaded.max() + 2)[: min(gear.tooth.teeth for gear in pair.gears)]
    forces = candidates.normal_and_tangential(solution.force, solution.friction)

    parts = []
    for index, response in enumerate(teeth.solids.responses):
        sense = SENSES[index]
        loads = face_loads(candidates, index, teeth.series(candidates), forces[:, None], response.modes)[0]
        on_shown = np.pad(loads[:, :, 0], [(0, 0), (1, 1), (0, 0), (0, 0)])[:, shown[::sense] + 1]
        by_polynomial, by_wave = np.split(on_shown, [teeth.solids.terms[1]], axis=-1)
        numbers = sense * (offsets[0] + shown[::sense])
        parts.append(_gear(gearing, index, position, error_um, numbers, by_wave, by_polynomial))
    places, moves, stresses, cells = zip(*parts, strict=True)
    return PairFields(
        points=np.concatenate(places),
        cells=np.concatenate([cells[0], cells[1] + len(places[0])]),
        on_nodes={"displacement_mm": np.concatenate(moves), **stress_fields(np.concatenate(stresses))},
        on_cells={"gear": np.repeat(gear_numbers(pair), [len(part) for part in cells])},
    )


def _gear(
    gearing: Gearing,
    index: int,
    position: float,
    error_um: float,
    teeth: Ints,
    by_wave: Floats,
    by_polynomial: Floats,
) -> tuple[Floats, Floats, Floats, Ints]:
    """Places, displacements and stresses over (helix, tooth, depth, node of the sector), and the wedges."""
    pair, refinement, m = gearing.pair, gearing.settings.refinement, gearing.pair.module_mm
    gear, (centre, turn) = pair.gears[index], placement(pair, index, position)
    sector, extrusion = gear_sector(gear, refinement, SOLID_SIZES), gear_extrusion(pair, index, refinement)
    finite = FiniteGear(unit_form(gear)[0], sector, extrusion, gear.poisson_ratio, SOLID_MODES)
    layers = max(math.ceil(gear.helix_width_mm / m / LAYER), 8)
    depths = extrusion.layers.edges[-1] - np.linspace(gear.helix_width_mm / m, 0, 2 * layers + 1)
    depths = np.maximum(depths, extrusion.layers.edges[0])
    resolved = math.ceil(layers * pair.face_width_mm / gear.face_width_mm * 1.5)  # waves that the wedges show
    fields = solid_displacement(finite, by_wave[..., :resolved], by_polynomial, depths)

    frame = turn * np.exp(1j * sector.pitch_rad * teeth[:, None] + 1j * extrusion.twist * depths)[..., None]
    plane = m * frame * sector.nodes * np.exp(1j * extrusion.taper(finite.tooth, sector) * depths[:, None])
    move = np.reshape([field[0] for field in fields], (-1, *plane.shape, 3)) / (gear.youngs_modulus_mpa * m)
    advance = (index == 0) * 1j * plane * 1e-3 * error_um / gear.tooth.base_radius_mm
    rotation = np.zeros((*frame.shape, 3, 3))
    rotation[..., :2, :2] = np.stack([frame.real, -frame.imag, frame.imag, frame.real], -1).reshape(
        *frame.shape, 2, 2
    )
    rotation[..., 2, 2] = 1
    stress = np.array([solid_stress(finite, field, depths)[..., _TENSOR] for field in fields])
    stress = rotation @ stress @ rotation.swapaxes(-1, -2) / m**2
    hands = pair.hand(pair.face_ends_mm[:, 0]) * np.ones(len(fields), np.intp)
    mirror = np.array([[1, 1, hand] for hand in hands])[:, None, None, None]
    numbers = np.arange(move[..., 0].size).reshape(move.shape[:-1])
    return (
        (mirror * in_space(plane + centre, pair.mid_helix_mm + m * depths[:, None])).reshape(-1, 3),
        (mirror * in_space(frame * (move[..., 0] + 1j * move[..., 1]) + advance, move[..., 2])).reshape(
            -1, 3
        ),
        (mirror[..., None] * stress * mirror[..., None, :]).reshape(-1, 3, 3),
        np.vstack(
            [_wedges(sector.triangles, own[:, ::hand]) for own, hand in zip(numbers, hands, strict=True)]
        ),
    )


def _wedges(triangles: Ints, numbers: Ints) -> Ints:
    """In VTK's order of 18 nodes. `numbers` is (tooth, depth, node of the sector)."""
    low, middle, high = numbers[:, :-2:2], numbers[:, 1::2], numbers[:, 2::2]
    corners, sides = triangles[:, :3], triangles[:, 3:]
    order = (low, corners), (high, corners), (low, sides), (high, sides), (middle, corners), (middle, sides)
    return np.concatenate([level[..., nodes] for level, nodes in order], axis=-1).reshape(-1, 18)


@dataclass(frozen=True)
class Snapshot:
    analysis: Analysis
    pair: GearPair  # with the gear that drives as its pinion
    operating_point: str
    solved: SolvedPosition
    position: float
    transmission_error_um: float
    sections: list[GearSection]  # of pinion and wheel
    matrices: list[dict[str, Any]]  # of pinion and wheel
    fields: PairFields
    solids: PairFields | None  # of a 3D case


def snapshot(case: Case, point: str | None, position: float, cache: bool) -> Snapshot:
    """`point` names the operating point; the default is the first that is not idle."""
    check_number("--position", position, -100, 100)
    load, analysis = loaded_point(case, point, "--point"), analyze(case, LCM, cache=cache)
    with collect_warnings(), single_threaded():  # the analysis has given the warnings
        solved = solve_at(LoadContactModel(), build_gearing(case, use_cache=cache), load, position)
    pair, solver = solved.assembly.gearing.pair, analysis.case.solver
    if not line_loads(solved):
        raise InputError(f"no tooth carries load at mid-face at --position {position:g}: choose another")
    if any(gear.web or gear.shaft for gear in pair.gears):
        warn(
            "the loads and the stiffness curve have the shafts and webs; meshes, "
            "fields and matrices are of solid gears on rigid bores"
        )
    plane_stress = solver.elasticity == "plane-stress"
    error_um, both = (
        1000 * float(solved.states.advance_mm[0]),
        float(LocalTerms(pair, plane_stress).softness.sum()),
    )
    span = math.ceil(pair.contact_ratio + pair.overlap_ratio) + 1
    with single_threaded():
        sections = [
            GearSection(gear, plane_stress, solver.refinement, loads)
            for gear, loads in zip(pair.gears, flank_loads(solved, both), strict=True)
        ]
        fields = pair_fields(pair, sections, position, error_um)
        matrices = [_compliance(section, span) for section in sections]
        with collect_warnings():
            solids = solid_fields(solved) if solver.elasticity == "3d" else None
    return Snapshot(
        analysis, pair, str(load.name), solved, position, error_um, sections, matrices, fields, solids
    )


def _compliance(section: GearSection, span: int) -> dict[str, Any]:
    tooth = section.gear.tooth
    roll = tooth.roll_below_tip_mm((np.arange(PATCHES) + 0.5) / PATCHES * tooth.flank_length_mm)
    points, directions = tooth.flank(roll), tooth.flank_tangent(roll)[:, None] * np.array([-1j, 1])
    return {
        "compliance_mm2_per_n": section.patch_compliance(span),
        "tooth_offset": np.arange(-span, span + 1),
        "roll_length_mm": abs(roll) - tooth.roll_origin_mm,
        "point_mm": as_rows(points),
        "direction": as_rows(directions),
        "patch_length_mm": np.array(tooth.flank_length_mm / PATCHES),
    }

"""The LCM's solve from end to end: the mesh cycle under each of many loads, or one position under one."""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gearlcm.contact.assembly import Assembly, Outcome, contact_problem
from gearlcm.contact.candidates import APART, Candidates, reachable_offsets
from gearlcm.contact.cycle import Cycle, grid_positions, peak_positions, solve_cycles
from gearlcm.contact.limits import ABSURD_DEFLECTION, check_clearance, overload, warn_of_range
from gearlcm.contact.local.strips import STRIPS, Strips
from gearlcm.contact.matrices import NORMAL
from gearlcm.contact.plane import PlanePair
from gearlcm.contact.solid.pair import SolidPair
from gearlcm.contact.solver import TOLERANCE
from gearlcm.contact.states import MeshStates, mesh_states
from gearlcm.gearing import Gearing, Loads
from gearlcm.support.errors import ConvergenceError, GearError, InputError
from gearlcm.support.numerics import Floats

# Tooth pair deflections, at overlap ratios of 0 and from 1: shafts that part the gears by less under torque
# only open a gap, as the teeth do. That moves results by up to 1 %, and all torques share their matrices.
SMALL_PARTING = 0.5, 1.25
FARTHEST_CARRIED = 1.0  # modules: beyond it there is no pair to speak of, and the solve refuses
USUAL_SHARE = 0.7  # of the nominal line load, on the tooth pairs that count most

Teeth = PlanePair | SolidPair


def solve_loads(
    gearing: Gearing, teeth: Teeth, loads: Loads
) -> Iterator[tuple[Cycle, MeshStates] | GearError]:
    """Each operating point's states over the cycle, or why it has none."""
    pair, per_nm = gearing.pair, _pitch_deflection_mm_per_nm(teeth)
    deflection = loads.torque_nm * per_nm
    sane = deflection < ABSURD_DEFLECTION * pair.module_mm
    conditions = _conditions(teeth, loads.torque_nm, per_nm)
    waiting: dict[Conditions, list[int]] = {}
    for number in np.flatnonzero(sane).tolist():
        waiting.setdefault(conditions[number], []).append(number)
    solving: dict[Conditions, Iterator[tuple[Cycle, MeshStates]]] = {}
    for number, key in enumerate(conditions):
        if not sane[number]:
            yield overload(deflection[number] / pair.module_mm)
            continue
        if key not in solving:
            own, these = _under(gearing, teeth, key), loads.take(np.array(waiting[key]))
            count = gearing.settings.positions
            peaks = peak_positions(own, count)
            position = grid_positions(own.pair, count, gearing.settings.at_landmarks, peaks)
            gap_range = _gap_range_mm(teeth, these, deflection[waiting[key]].max())
            solving[key] = solve_cycles(replace(gearing, pair=own.pair), own, position, these, gap_range)
        cycle, states = next(solving.pop(key) if number == waiting[key][-1] else solving[key])
        if not (failure := failure_of(gearing, states, loads.torque_nm[number], loads.speed_rad_s[number])):
            warn_of_range(cycle.elastic, cycle.offsets, states)
        yield failure or (cycle, states)


class Conditions(NamedTuple):
    """What the loads that share their contact points have in common."""

    usual_line_load: float  # on mapped flanks, for which the strips are laid out
    translations_mm: tuple[complex, ...]  # of the bodies: what the geometry takes up of the shafts' movement


def _conditions(teeth: Teeth, torques_nm: Floats, deflection_mm_per_nm: float) -> list[Conditions]:
    """The usual line load goes in steps of root 2, so that like torques share their matrices."""
    pair, usual = teeth.pair, np.zeros_like(torques_nm)
    if pair.is_mapped:
        unit = (
            pair.module_mm / teeth.local.softness.sum()
        )  # so that gears of any size and modulus are solved alike
        line_load = USUAL_SHARE * torques_nm * pair.nominal_force_n(1.0) / pair.face_width_mm
        usual = unit * 2 ** (np.round(2 * np.log2(line_load / unit)) / 2)
    constant, per_nm = np.reshape([body.translation_mm() for body in teeth.bodies], (-1, 2)).T
    small = np.interp(pair.overlap_ratio, [0, 1], SMALL_PARTING) * deflection_mm_per_nm
    translations = constant + np.outer(torques_nm, per_nm * (abs(per_nm.sum().real) > small))
    translations *= abs(translations.sum(axis=1, keepdims=True)) < FARTHEST_CARRIED * pair.module_mm
    return [Conditions(*own) for own in zip(usual.tolist(), map(tuple, translations.tolist()), strict=True)]


def _under(gearing: Gearing, teeth: Teeth, conditions: Conditions) -> Teeth:
    own = copy(teeth)
    if isinstance(teeth, SolidPair) and any(conditions.translations_mm):
        own = teeth.carried(conditions.translations_mm)
    if conditions.usual_line_load:
        count = round(STRIPS * gearing.settings.refinement**0.5)
        own.strips = Strips(own.pair, teeth.local.plane_stress, conditions.usual_line_load, count)
    return own


def solve_position(
    gearing: Gearing, teeth: Teeth, position: float, load: Loads
) -> tuple[Assembly, Outcome, MeshStates]:
    """One position from 0 to 1 under one load, with every point that faces its mate as a candidate."""
    pair, offsets = gearing.pair, reachable_offsets(gearing.pair)
    per_nm = _pitch_deflection_mm_per_nm(teeth)
    if (modules := load.torque_nm[0] * per_nm / pair.module_mm) > ABSURD_DEFLECTION:
        raise overload(modules)
    teeth = _under(gearing, teeth, _conditions(teeth, load.torque_nm, per_nm)[0])
    gearing = replace(gearing, pair=teeth.pair)
    points = teeth.contact_points(np.array([position]), offsets)
    check_clearance(pair, points.gap_mm.min())
    assembly = Assembly(
        gearing, teeth, Candidates(points, int((points.gap_mm < APART * pair.module_mm).sum()))
    )
    outcome = assembly.outcome(np.zeros(1, np.intp), load)
    states = mesh_states(teeth, outcome)[0]
    if failure := failure_of(gearing, states, load.torque_nm[0], load.speed_rad_s[0]):
        raise failure
    warn_of_range(teeth, offsets, states)
    return assembly, outcome, states


def failure_of(
    gearing: Gearing, states: MeshStates, torque_nm: float, speed_rad_s: float
) -> GearError | None:
    """Why these are no solution."""
    if states.locked.any():
        line_load = np.nan_to_num(states.line_load_n_per_mm)
        contacts = gearing.contact_state(line_load, states.kinematics, torque_nm, speed_rad_s)
        blame = gearing.lubrication.blame(contacts, states.locked[:, None, None] & states.touching)
        return InputError(f"friction locks the mesh: in approach it leaves the pinion no lever arm: {blame}")
    if (
        states.bodies
        and (sag := abs(states.bodies.sag_mm).max() / gearing.pair.module_mm) > ABSURD_DEFLECTION
    ):
        return InputError(
            f"shafts and bearings would give way by {sag:.3g} modules, which takes the teeth out of mesh: "
            "lower torque_nm, or raise the diameters in sections_mm or bearing_stiffness_n_per_um"
        )
    if not (states.residual <= TOLERANCE).all():
        worst = np.argmax(states.residual)
        return ConvergenceError(
            f"the contact solver did not converge at position {states.position[worst]:.4f} (residual "
            f"{states.residual[worst]:.1e}): check that torque_nm is realistic and the friction law smooth"
            + ", and look for steep steps in profile_deviation or topography" * gearing.pair.is_mapped
            + ". On plastic gears, a high torque widens the patch beyond what a line contact describes"
            * (gearing.settings.elasticity == "3d")
        )
    return None


def _pitch_deflection_mm_per_nm(teeth: Teeth) -> float:
    """About how far one evenly loaded tooth pair gives way, in the middle of the path."""
    pair = teeth.pair
    middle = np.array([(pair.path_start + pair.path_end) / 2])
    points = teeth.contact_points(middle, np.zeros(1, np.intp))
    near = points.gap_mm < APART * pair.module_mm
    line = contact_problem(teeth, Candidates(points, max(int(near.sum()), 1)))
    share = line.width[0] / line.width.sum()
    usual_line_load = np.full_like(line.width, 1e-4 * pair.module_mm / teeth.local.softness.sum())
    local = line.local.compliance(usual_line_load).secant[0] / line.width.sum()
    per_line_load = float(share @ (line.influence.parts[0, NORMAL] @ share + local)) * line.width.sum()
    return pair.nominal_force_n(1.0) / pair.face_width_mm * per_line_load


def _gap_range_mm(teeth: Teeth, loads: Loads, deflection_mm: float) -> float:
    """A first guess of how wide a gap these loads close."""
    gap_range = (3 if teeth.bodies else 1.2) * deflection_mm  # shafts tilt the flanks
    if loads.misalignment_um is not None:  # a triangle of load, or the whole face
        tilt_mm = 1e-3 * abs(loads.misalignment_um).max(initial=0)
        gap_range += min(math.sqrt(2 * deflection_mm * tilt_mm), tilt_mm / 2)
    return gap_range

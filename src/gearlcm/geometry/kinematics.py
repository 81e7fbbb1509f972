"""Where a tooth pair touches or comes closest without load, and how its flanks move there."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from gearlcm.geometry.pair import SENSES, GearPair
from gearlcm.support.numerics import Flags, Floats, Ints, find_root
from gearlcm.support.records import Rows

LEAST_ROLL = 0.01  # modules; the involute's curvature is infinite on the base circle
LEAST_CURVATURE = 0.05  # of that at the pitch point
ROUND_OFF = 1e-11  # base pitches: a position so little beyond an involute's end is still on it


@dataclass(frozen=True)
class Kinematics(Rows):
    """What a friction law needs of the geometry. A travel is surface speed over pinion angular speed."""

    curvature_radius_mm: Floats  # equivalent, normal to the contact line
    pinion_travel_mm: Floats
    wheel_travel_mm: Floats
    on_edge: Flags  # an edge touches a flank, beyond the path of contact


@dataclass(frozen=True)
class Touch(Rows):
    """The closest points of tooth pairs. A leading axis of two means (pinion, wheel)."""

    gap_mm: Floats
    roll_mm: Floats  # (2, ...)
    tilt_rad: Floats  # (2, ...) of the common normal from the involute's own, towards its tip
    edge_tilt_rad: Floats  # (2, ...) of that normal from the modified flank's, which is 0 but on an edge
    normal_arm_mm: Floats  # the pinion's lever arms, of the normal force and of friction
    friction_arm_mm: Floats
    kinematics: Kinematics

    def to_edges_mm(self, pair: GearPair) -> list[Floats]:
        return to_edges_mm(pair, self.roll_mm, self.edge_tilt_rad * self.kinematics.curvature_radius_mm)


def path_positions(pair: GearPair, position: Floats, offsets: Ints, face_mm: Floats) -> Floats:
    """(position, tooth pair, node): where each node's section stands on the path, in base pitches."""
    return (position[:, None] + offsets)[..., None] + pair.ahead(face_mm)


def locate(pair: GearPair, position: Floats) -> Touch:
    """Contact of the unmodified transverse sections that stand at `position`, on the path or beyond it.

    `gap` is shaped as `position`. `nominal`, `roll`, `tilt` and `rounding` have (pinion, wheel) before that.
    """
    nominal = np.stack(pair.roll_mm(position))
    roll, tilt, gap = nominal.copy(), np.zeros_like(nominal), np.zeros_like(position)
    rounding = np.zeros_like(nominal)
    for own, gear in enumerate(pair.gears):
        mate, mating = 1 - own, pair.gears[1 - own].tooth
        beyond = position * SENSES[own] > pair.reach(own, gear.edge_roll_mm) + ROUND_OFF
        radius = gear.modifications.tip_radius_mm
        edge = _edge_contact(pair, own, gear.edge_roll_mm, radius, nominal[own][beyond])
        gap[beyond], roll[mate][beyond], tilt[own][beyond] = edge
        roll[own][beyond], rounding[own][beyond] = gear.edge_roll_mm, radius
        if mating.is_undercut:  # the undercut's edge rides up this gear's flank, until it meets the tip
            edge = _edge_contact(pair, mate, mating.form_roll_mm, 0.0, nominal[mate])
            undercut_gap, on_own_flank, undercut_tilt = edge
            # Corner on corner, each faces an involute that is not there. The wider gap is the truer one.
            at_corner = (roll[mate] < mating.form_roll_mm) & (undercut_gap > gap)
            riding = beyond & ((on_own_flank < gear.edge_roll_mm) | at_corner)
            gap[riding], tilt[mate][riding] = undercut_gap[riding], undercut_tilt[riding]
            roll[own][riding] = np.minimum(on_own_flank[riding], gear.edge_roll_mm)
            roll[mate][riding], tilt[own][riding], rounding[own][riding] = mating.form_roll_mm, 0, 0

    base = np.reshape([gear.tooth.base_radius_mm for gear in pair.gears], (2,) + (1,) * position.ndim)
    friction_arm = base * np.sin(tilt) + (roll - rounding) * np.cos(tilt) + rounding
    curvature = (np.sign(base) / np.maximum(abs(roll), LEAST_ROLL * pair.module_mm)).sum(axis=0)
    if pair.is_internal:  # far beyond the path, a ring's tip can be more curved than the flank that it faces
        curvature = np.maximum(curvature, LEAST_CURVATURE * sum(1 / radius for radius in pair.pitch_roll_mm))
    kinematics = Kinematics(
        curvature_radius_mm=1 / (curvature * pair.cos_base_helix),
        pinion_travel_mm=friction_arm[0] * pair.pinion.tooth.sign,
        wheel_travel_mm=friction_arm[1] * pair.wheel.tooth.sign / pair.ratio,
        on_edge=(tilt != 0).any(axis=0),
    )
    return Touch(gap, roll, tilt, tilt, normal_arm_mm(pair, roll, tilt, tilt), friction_arm[0], kinematics)


def corner_meetings(pair: GearPair) -> Iterator[float]:
    """The positions at which an undercut's edge has ridden up to its mate's tip. The gap has a kink there."""

    def past_tip_mm(own: int, position: Floats) -> Floats:
        form_roll, nominal = pair.gears[1 - own].tooth.form_roll_mm, pair.roll_mm(position)[1 - own]
        return _edge_contact(pair, 1 - own, form_roll, 0.0, nominal)[1] - pair.gears[own].edge_roll_mm

    for own, end in enumerate(reversed(pair.involute_ends)):
        if pair.roll_mm(end)[own] < pair.gears[own].edge_roll_mm - 1e-6 * pair.module_mm:
            yield find_root(partial(past_tip_mm, own), end, end + 0.98 * SENSES[own] * pair.farthest)


def normal_arm_mm(pair: GearPair, roll_mm: Floats, tilt_rad: Floats, edge_tilt_rad: Floats) -> Floats:
    """The pinion's lever arm of the common normal. The arguments are as in `Touch`."""
    pinion, tilt = pair.pinion, tilt_rad[0]
    on_rounding = pinion.modifications.tip_radius_mm * np.sin(np.maximum(edge_tilt_rad[0], 0))
    return pinion.tooth.base_radius_mm * np.cos(tilt) - roll_mm[0] * np.sin(tilt) + on_rounding


def to_edges_mm(pair: GearPair, roll_mm: Iterable[Floats], beyond_mm: Iterable[Any] = (0, 0)) -> list[Floats]:
    """From the vertex of the gap's parabola to each tip, and to an undercut. Beyond an edge, negative.

    Both arguments run over (pinion, wheel). `beyond_mm` is how far the vertex lies beyond the point at
    `roll_mm`, towards the tip, where that point is on an edge.
    """
    to_tips, to_undercut = [], np.inf
    for gear, roll, beyond in zip(pair.gears, roll_mm, beyond_mm, strict=True):
        to_corner = gear.tooth.arc_to_tip_mm(roll)
        to_tips.append(to_corner - gear.setback_mm - np.maximum(beyond, 0))
        if gear.tooth.is_undercut:
            to_form = gear.tooth.flank_length_mm - to_corner + np.minimum(beyond, 0)
            to_undercut = np.minimum(to_undercut, to_form)
    return [*to_tips, np.full_like(to_tips[0], to_undercut)]


def _edge_contact(
    pair: GearPair, own: int, edge_roll: float, rounding: float, nominal: Floats
) -> tuple[Floats, Floats, Floats]:
    """Gap, mating roll length and tilt for an edge of gear `own` against the mating involute.

    The line of action is the real axis, with the own base circle touching it at 0. A rounded edge acts
    as its centre, because involutes of one base circle are parallel curves.
    In docs/method.md, `turn` is phi, `point` P, `arm` A, `mate_roll` rho' and `mate_turn` psi.
    """
    rb, rb_mate = pair.gears[own].tooth.base_radius_mm, pair.gears[1 - own].tooth.base_radius_mm
    length = sum(pair.pitch_roll_mm)
    turn = (nominal - edge_roll) / rb
    point = 1j * rb - 1j * np.exp(1j * turn) * (rb + 1j * (edge_roll - rounding))
    arm = point - (length - 1j * rb_mate)
    mate_roll = pair.gears[1 - own].tooth.roll_mm(abs(arm))
    mate_turn = np.angle(arm / (1j * (rb_mate + 1j * mate_roll)))
    gap = mate_roll + rb_mate * mate_turn - (length - nominal) - rounding
    return gap, mate_roll - rounding, turn - mate_turn


def placement(pair: GearPair, index: int, position: float) -> tuple[float, complex]:
    """Centre and turn of gear `index` whose tooth 0 stands at `position`. The pinion is at the origin."""
    tangent = pair.gears[index].tooth.flank_tangent(pair.roll_mm(position)[index])
    turn = SENSES[index] * np.exp(-1j * pair.working_pressure_angle_rad) / tangent
    return index * pair.signed_distance_mm, complex(turn)

"""The closest points of modified, misaligned flanks, found from those of the plain ones."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gearlcm.geometry.kinematics import Touch, normal_arm_mm
from gearlcm.geometry.pair import SENSES, GearPair
from gearlcm.geometry.section_gap import SectionGap
from gearlcm.support.numerics import Flags, Floats, least_value

STEP = 1e-4  # modules along the profile, for slopes; the search for the closest point is finer


def closest_points(pair: GearPair, touch: Touch, face_mm: Floats, facing: Flags | bool = True) -> Touch:
    """With all modifications and misalignment. What tilts the flanks leaves no gap at one face end.

    A modification's slope moves the closest point along the profile and turns the normal. Speeds, curvature
    and the arm of friction stay those of the plain flanks. So do the points that are not `facing` their mate.
    """
    touch = replace(touch, gap_mm=touch.gap_mm + tilt_gap_mm(pair, face_mm))
    if pair.is_mapped:
        return _over_hollows(pair, touch, face_mm)
    if any(flank.modifications.changes_profile for flank in pair.flanks):
        return _AlongProfile(pair, touch, face_mm).closest(facing)
    depths = (flank.depth_mm(roll, face_mm) for flank, roll in zip(pair.flanks, touch.roll_mm, strict=True))
    return replace(touch, gap_mm=touch.gap_mm + sum(depths))


def _over_hollows(pair: GearPair, touch: Touch, face_mm: Floats) -> Touch:
    """The least gap of a sample along the profiles, since it may have several valleys."""
    shape, module = touch.gap_mm.shape, pair.module_mm
    plain = touch.map(lambda values: values.reshape(*values.shape[: values.ndim - len(shape)], -1))
    section = SectionGap.of(pair, pair.flanks, plain, np.broadcast_to(face_mm, shape).ravel())
    place, gap = section.sampled(1e-4 * module)
    nearest = np.take_along_axis(place, gap.argmin(axis=1, keepdims=True), 1)
    found = section.resultant(plain, nearest, np.ones(1), np.array(10 * STEP * module))
    found = replace(found, gap_mm=plain.gap_mm + gap.min(axis=1))
    return found.map(lambda values: values.reshape(*values.shape[:-1], *shape))


def tilt_gap_mm(pair: GearPair, face_mm: Floats, further_um: Floats | float = 0) -> Floats:
    """What the misalignment opens, with `further_um` beyond the pair's own."""
    skew = 1e-3 * (pair.misalignment_um + np.asarray(further_um)) / pair.span_mm
    ends = pair.face_ends_mm.ravel()
    by_slopes = sum(
        1e-3 * flank.modifications.helix_slope_um * flank.from_middle_mm(ends) / flank.face_width_mm
        for flank in pair.flanks
    )
    return np.asarray(skew * face_mm - (skew[..., None] * ends - by_slopes).min(axis=-1))


@dataclass(frozen=True)
class _AlongProfile:
    """Both flanks, as functions of a shift from the points of `touch`, towards the pinion's root.

    Lists run over (pinion, wheel).
    """

    pair: GearPair
    touch: Touch
    face_mm: Floats

    def closest(self, facing: Flags | bool) -> Touch:
        span, shift = self._span_mm(), np.zeros(self.touch.gap_mm.shape)
        modified = np.broadcast_to(
            (span > 0) & facing, shift.shape
        )  # elsewhere the plain flanks' points stand

        def chosen(values: Floats) -> Floats:
            return np.broadcast_to(values, np.broadcast_shapes(values.shape, shift.shape))[..., modified]

        if modified.any():
            trials = 2 if np.any(self.face_mm) else 20  # a single section has few points
            part = _AlongProfile(self.pair, self.touch.map(chosen), chosen(self.face_mm))
            shift[modified] = part._best_shift_mm(trials)
        roll, (tilt, edge_tilt) = np.stack(self._rolls_mm(shift)), self._tilts_rad(shift)
        return replace(
            self.touch,
            gap_mm=self.touch.gap_mm + self._gap_mm(shift),
            roll_mm=roll,
            tilt_rad=tilt,
            edge_tilt_rad=edge_tilt,
            normal_arm_mm=normal_arm_mm(self.pair, roll, tilt, edge_tilt),
        )

    def _best_shift_mm(self, trials: int) -> Floats:
        (to_tips, to_forms), span = self._to_ends_mm, self._span_mm()
        low, high = (np.minimum(span, np.minimum(to_tips[own], to_forms[1 - own])) for own in (0, 1))
        shift, least = least_value(self._gap_mm, -low, high, trials)
        return np.where(least < self._gap_mm(np.zeros_like(span)), shift, 0)

    @cached_property
    def _below_tips_mm(self) -> list[Floats]:
        places = zip(self.pair.gears, self.touch.roll_mm, strict=True)
        return [gear.tooth.arc_to_tip_mm(roll) for gear, roll in places]

    @cached_property
    def _to_ends_mm(self) -> tuple[list[Floats], list[Floats]]:
        """The arcs up to the tips' edges, and down to where the involutes begin."""
        places = list(zip(self.pair.gears, self._below_tips_mm, strict=True))
        return (
            [np.maximum(arc - gear.setback_mm, 0) for gear, arc in places],
            [np.maximum(gear.tooth.flank_length_mm - arc, 0) for gear, arc in places],
        )

    def _span_mm(self) -> Floats:
        """Farther away, curvature alone opens more than the modifications could close."""
        places = zip(self.pair.flanks, self.touch.roll_mm, strict=True)
        most_gain_um = sum(
            flank.relief_um(roll) + flank.modifications.whole_profile_um for flank, roll in places
        )
        radius = self.touch.kinematics.curvature_radius_mm * self.pair.cos_base_helix
        return 2 * np.sqrt(2e-3 * radius * most_gain_um)

    def _rolls_mm(self, shift: Floats) -> list[Floats]:
        places = zip(self.pair.gears, self._below_tips_mm, SENSES, strict=True)
        return [gear.tooth.roll_below_tip_mm(arc + sense * shift) for gear, arc, sense in places]

    def _gap_mm(self, shift: Floats) -> Floats:
        total = (self.touch.tilt_rad[0] - self.touch.tilt_rad[1]) * shift
        places = zip(
            self.pair.gears, self.pair.flanks, self.touch.roll_mm, self._rolls_mm(shift), strict=True
        )
        for gear, flank, start, roll in places:
            off_tangent = (roll - start) ** 2 * (2 * roll + start) / (6 * gear.tooth.base_radius_mm**2)
            total = total + off_tangent + flank.depth_mm(roll, self.face_mm)
        return total

    def _depths_mm(self, shift: Floats) -> Floats:
        places = zip(self.pair.flanks, self._rolls_mm(shift), strict=True)
        return np.stack([flank.depth_mm(roll, self.face_mm) + 0 * shift for flank, roll in places])

    def _tilts_rad(self, shift: Floats) -> tuple[Floats, Floats]:
        """`tilt_rad` and `edge_tilt_rad`. On an edge or a kink of one flank, the normal is the other's."""
        step, sense = STEP * self.pair.module_mm, np.reshape(SENSES, (2,) + (1,) * shift.ndim)
        around = np.add.outer([-step, 0, step], shift)
        before, here, after = self._depths_mm(around).swapaxes(0, 1)
        own_tilt = sense * (before - after) / (2 * step)
        to_tips, to_forms = np.array(self._to_ends_mm)
        on_edge = np.minimum(to_tips + sense * shift, to_forms - sense * shift) < step
        sharpness = on_edge + abs(before - 2 * here + after) / step + 1e-30
        gap_slope = np.diff(self._gap_mm(around[::2]), axis=0)[0] / (2 * step)
        beyond_own = sense * gap_slope * sharpness / sharpness.sum(axis=0)
        return own_tilt + beyond_own, beyond_own * on_edge

"""Which points of the flanks may touch at each mesh position. This is geometry alone, before any load."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from gearlcm.contact.local.strips import Patches, Strips
from gearlcm.geometry.closest import closest_points, tilt_gap_mm
from gearlcm.geometry.kinematics import Touch, locate, path_positions
from gearlcm.geometry.pair import GearPair
from gearlcm.geometry.tooth import Tooth
from gearlcm.support.numerics import Flags, Floats, Ints, legendre_modes
from gearlcm.support.records import Rows

APART = 1.0  # modules: the gap of teeth that cannot touch


def reachable_offsets(pair: GearPair) -> Ints:
    """Every tooth pair that might touch during the cycle. Pair k stands k base pitches ahead of pair 0."""
    pair, margin = pair.as_drawn, pair.overlap_ratio / 2 + pair.farthest
    return np.arange(math.floor(pair.path_start - margin), math.ceil(pair.path_end + margin))


@dataclass(frozen=True)
class Nodes(Rows):
    """Face positions in mm of the nodes on a contact line, and of their neighbours or the face end."""

    face_mm: Floats
    before_mm: Floats
    after_mm: Floats
    width_mm: Floats  # the force is this times the line load
    real: Flags  # the others only fill the array, and lie beyond the face

    @classmethod
    def in_section(cls, pair: GearPair, position: Floats, offsets: Ints, face_mm: float = 0.0) -> Nodes:
        """One node on each line, which stands for the whole face."""
        face = np.full((position.size, offsets.size, 1), face_mm)
        return cls(face, face, face, np.full_like(face, pair.face_width_mm), np.ones(face.shape, bool))

    def along_helix(self, pair: GearPair) -> Nodes:
        """As `pair.helix` has them."""
        before, after = pair.along_helix_mm(self.before_mm), pair.along_helix_mm(self.after_mm)
        ends = np.minimum(before, after), np.maximum(before, after)
        return Nodes(pair.along_helix_mm(self.face_mm), *ends, self.width_mm, self.real)


def levelling_shift_mm(gap_mm: Floats, sway: Floats) -> Floats:
    """For each row, the shift of a floating gear at which both halves have the same least gap.

    `sway` is how far a unit of it closes each point: about 1 on the positive half, and -1 on the other.
    """
    axes, advance = tuple(range(1, gap_mm.ndim)), gap_mm / np.maximum(abs(sway), 0.1)
    positive, negative = (
        advance.min(axes, keepdims=True, where=half, initial=advance.max()) for half in (sway > 0, sway < 0)
    )
    return (positive - negative) / 2


def further_gap_mm(pair: GearPair, nodes: Nodes, misalignment_um: Floats) -> Floats:
    """What a misalignment beyond the pair's own opens. It changes nothing else of a contact."""
    return (tilt_gap_mm(pair, nodes.face_mm, misalignment_um) - tilt_gap_mm(pair, nodes.face_mm)) * nodes.real


@dataclass(frozen=True)
class ContactPoints:
    """At every node, the closest points of the two flanks and their unloaded gap.

    The arrays of `nodes`, `touch` and `gap_mm` run over (position, tooth pair, node).
    """

    pair: GearPair
    position: Floats
    offsets: Ints  # of the tooth pairs
    nodes: Nodes
    touch: Touch
    gap_mm: Floats
    patches: Patches | None = None  # on mapped flanks

    @classmethod
    def of(
        cls, pair: GearPair, position: Floats, offsets: Ints, nodes: Nodes, strips: Strips | None = None
    ) -> ContactPoints:
        """With `strips`, each point is the resultant of the pressure between mapped profiles."""
        face = np.where(nodes.real, nodes.face_mm, pair.mid_helix_mm)
        on_path = path_positions(pair, position, offsets, face)
        followed = np.clip(on_path, pair.path_start - pair.farthest, pair.path_end + pair.farthest)
        touch = locate(pair, followed)
        apart = (followed != on_path) | ~nodes.real
        for gear, roll in zip(pair.gears, touch.roll_mm, strict=True):
            apart |= roll > gear.tooth.tip_roll_mm + 1e-9 * abs(gear.tooth.tip_roll_mm)
        if strips:  # one section stands for all that are apart
            touch, patches = strips.contacts(
                np.where(apart, pair.path_start, followed), np.where(apart, pair.mid_helix_mm, face), offsets
            )
            touch = replace(touch, gap_mm=touch.gap_mm + tilt_gap_mm(pair, face))
        else:
            touch, patches = closest_points(pair, touch, face, ~apart), None
        gap, limit = touch.gap_mm, APART * pair.module_mm
        if even := sum(
            flank.even_mm for flank in pair.flanks
        ):  # a turn closes an edge's gap by its lever arm
            gap = gap + even * (touch.normal_arm_mm / pair.pinion.tooth.base_radius_mm - 1)
        return cls(
            pair, position, offsets, nodes, touch, np.where(apart, limit, np.minimum(gap, limit)), patches
        )

    def misaligned_gap_mm(self, further_um: Floats | float) -> Floats:
        """With a further misalignment, or one for each position, and after a floating gear's shift."""
        pair, gap = self.pair, self.gap_mm
        facing = gap < APART * pair.module_mm
        if np.any(further_um):
            gap = gap + facing * further_gap_mm(pair, self.nodes, np.reshape(further_um, (-1, 1, 1)))
        if pair.floating:
            hand = pair.hand(self.nodes.face_mm)
            gap = gap - facing * hand * levelling_shift_mm(gap, hand)
        return gap

    def of_tooth_pairs(self, tooth_pairs: slice) -> ContactPoints:
        def chosen(values: Floats) -> Floats:
            return np.ascontiguousarray(values[..., tooth_pairs, :])

        parts = self.nodes.map(chosen), self.touch.map(chosen), chosen(self.gap_mm)
        return ContactPoints(
            self.pair,
            self.position,
            self.offsets[tooth_pairs],
            *parts,
            self.patches and self.patches.map(chosen),
        )


@dataclass(frozen=True)
class FlankPoints:
    """Contact points as places on one gear's flanks, in (position, point) arrays."""

    tooth: Tooth
    roll_mm: Floats
    tilt_rad: Floats
    tooth_pair: Ints  # from 0, ascending
    tooth_pairs: int

    @property
    def fraction(self) -> Floats:
        """Of the flank, from its tip."""
        return np.clip(self.tooth.arc_to_tip_mm(self.roll_mm) / self.tooth.flank_length_mm, 0, 1)

    def modal_loads(self, modes: int) -> Floats:
        """Unit forces as (normal or tangential, position, point, mode and pressure or traction)."""
        direction = np.multiply.outer([1, 1j], np.exp(-1j * self.tilt_rad))  # pressure + 1j traction
        return np.multiply(direction[..., None], legendre_modes(self.fraction, modes), order="C").view(float)

    def lines(self, position: int) -> dict[int, slice]:
        """The points of each tooth that has any."""
        bounds = np.searchsorted(self.tooth_pair[position], np.arange(self.tooth_pairs + 1)).tolist()
        return {tooth: slice(a, b) for tooth, (a, b) in enumerate(pairwise(bounds)) if b > a}

    def by_tooth(self, loads: Floats) -> Floats:
        """From (..., position, point, load) to (..., position, point, tooth and load)."""
        on_tooth = self.tooth_pair[..., None] == np.arange(self.tooth_pairs)
        return (on_tooth[..., None] * loads[..., None, :]).reshape(*loads.shape[:-1], -1)


class Candidates:
    """The `count` points with the smallest gaps at each position. Only these enter the contact equations.

    `tooth_pair`, `gap_mm`, `traction` and the arrays of `nodes` and `touch` run over (position, point).
    `including` names a tooth pair for each position, whose nearest point is taken however far away it is.
    `ranked_mm` stands for the gaps in that choice.
    """

    def __init__(
        self,
        all_points: ContactPoints,
        count: int,
        including: Ints | None = None,
        ranked_mm: Floats | None = None,
    ) -> None:
        self.all_points, self.position, pair = all_points, all_points.position, all_points.pair
        self.shape = positions, tooth_pairs, nodes = all_points.gap_mm.shape
        rank, rows = (all_points.gap_mm if ranked_mm is None else ranked_mm).copy(), np.arange(positions)
        nearest = rank.argmin(axis=2)  # on each line
        for line in np.argsort(rank.min(axis=2), kind="stable").T[
            : min(count, 2)
        ]:  # so that either can be held open
            rank[rows, line, nearest[rows, line]] = -np.inf
        if including is not None:
            rank[rows, including, nearest[rows, including]] = -np.inf
            count = min(count + 1, tooth_pairs * nodes)
        index = np.sort(np.argsort(rank.reshape(positions, -1), kind="stable")[:, :count])
        self._flat = index + tooth_pairs * nodes * rows[:, None]
        rank.flat[self._flat] = np.inf
        self.least_gap_left_out_mm = rank.min(axis=(1, 2))

        self.tooth_pair, self.gap_mm = index // nodes, self.pick(all_points.gap_mm)
        self.nodes, self.touch = all_points.nodes.map(self.pick), all_points.touch.map(self.pick)
        sliding = self.touch.kinematics.pinion_travel_mm - self.touch.kinematics.wheel_travel_mm
        past_pitch_point = sliding / (pair.base_pitch_mm * (1 + 1 / pair.ratio))
        # The friction force per transverse force and friction coefficient: negative in approach.
        self.traction = np.clip(past_pitch_point / 1e-12, -1, 1) / pair.cos_base_helix

    @property
    def on_path(self) -> Floats:
        """Where each point's transverse section stands, in base pitches from the pitch point."""
        points = self.all_points
        return (
            self.position[:, None] + points.offsets[self.tooth_pair] + points.pair.ahead(self.nodes.face_mm)
        )

    def pick(self, values: Floats) -> Floats:
        """From (..., position, tooth pair, node) to (..., position, point)."""
        return values.reshape(*values.shape[:-3], -1).take(self._flat, axis=-1)

    def spread(self, values: Floats, left_out: float = 0) -> Floats:
        """The inverse of `pick`."""
        full = np.full((*values.shape[:-2], math.prod(self.shape)), left_out, values.dtype)
        full[..., self._flat] = values
        return full.reshape(*values.shape[:-2], *self.shape)

    @cached_property
    def flanks(self) -> list[FlankPoints]:
        """The same points on the pinion's flanks and on the wheel's."""
        places = zip(self.all_points.pair.gears, self.touch.roll_mm, self.touch.tilt_rad, strict=True)
        teeth = self.tooth_pair, self.shape[1]
        return [FlankPoints(gear.tooth, roll, tilt, *teeth) for gear, roll, tilt in places]

    def lines_by_helix(self, position: int) -> list[dict[int, slice]]:
        """`FlankPoints.lines`, apart for each half of a double helical pair. The negative one comes first."""
        lines = self.flanks[0].lines(position)
        if not self.all_points.pair.is_double:
            return [lines]
        halves: list[dict[int, slice]] = [{}, {}]
        for tooth, line in lines.items():
            split = line.start + int(np.searchsorted(self.nodes.face_mm[position, line], 0))
            for half, (first, last) in zip(halves, pairwise([line.start, split, line.stop]), strict=True):
                half |= {tooth: slice(first, last)} if last > first else {}
        return halves

    def normal_and_tangential(self, force_n: Floats, friction: Floats) -> Floats:
        return np.stack([force_n, force_n * friction * self.traction])


def touches_farthest(
    pair: GearPair, position: Floats, offsets: Ints, face_mm: Floats, touching: Flags
) -> bool:
    """Whether contact reaches as far beyond the path as tips are followed.

    The last two arrays run over (position, tooth pair, node).
    """
    touched = path_positions(pair, position, offsets, face_mm)[touching]
    return bool(max(pair.path_start - touched.min(), touched.max() - pair.path_end) > 0.98 * pair.farthest)

"""From mesh positions to the contact problem: which points may touch, and how they answer to force."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearlcm.contact.across_face import FaceSeries
from gearlcm.contact.assembly import patch_ripple, plane_matrices, solid_matrices
from gearlcm.contact.coupling import NORMAL, RUBBING, Coupling
from gearlcm.contact.elastic_pair import ElasticPair
from gearlcm.contact.influence import FlankPoints
from gearlcm.contact.lines import Nodes
from gearlcm.contact.solver import ContactProblem
from gearlcm.geometry.closest import closest_points
from gearlcm.geometry.kinematics import Touch, locate
from gearlcm.numerics import Flags, Floats, Ints

APART = 1.0  # modules: the gap of teeth that cannot touch
USUAL_LOGARITHM = 3  # Weber-Banaschek's bracket at a usual load: it only scales the solver's guesses


@dataclass(frozen=True)
class Survey:
    """Closest points and unloaded gaps over (position, tooth pair, node)."""

    position: Floats
    offsets: Ints
    nodes: Nodes
    touch: Touch
    gap_mm: Floats

    def of_pairs(self, pairs: slice) -> Survey:
        def chosen(values: Floats) -> Floats:
            return np.ascontiguousarray(values[..., pairs, :])

        return Survey(
            self.position,
            self.offsets[pairs],
            self.nodes.map(chosen),
            self.touch.map(chosen),
            chosen(self.gap_mm),
        )


def survey(model: ElasticPair, position: Floats, offsets: Ints) -> Survey:
    pair, nodes = model.pair, model.lines.nodes(position, offsets)
    face = nodes.face_mm * nodes.real
    local = (position[:, None] + offsets)[..., None] + face * pair.lead_per_mm
    followed = np.clip(local, pair.path_start - pair.farthest, pair.path_end + pair.farthest)
    touch = locate(pair, followed)
    apart = (followed != local) | ~nodes.real
    for gear, roll in zip(pair.gears, touch.roll_mm, strict=True):
        apart |= roll > gear.tooth.tip_roll_mm + 1e-9 * abs(gear.tooth.tip_roll_mm)
    limit = APART * pair.module_mm
    touch = closest_points(pair, touch, face)
    return Survey(position, offsets, nodes, touch, np.where(apart, limit, np.minimum(touch.gap_mm, limit)))


class Candidates:
    """The `count` nearest points of a survey at each position.

    `pair`, `gap`, `barred`, `rub` and the arrays of `nodes` and `touch` run over (position, point).

    With `barred` (a tooth pair for each position), that pair's points take no load, so that their opening
    passes smoothly through zero where the pair first or last touches. Its nearest point is always among them.
    """

    def __init__(self, model: ElasticPair, every: Survey, count: int, barred: Ints | None = None) -> None:
        self.model, self.every, self.position = model, every, every.position
        self.shape = positions, pairs, nodes = every.gap_mm.shape
        rank, rows = every.gap_mm.copy(), np.arange(positions)
        if barred is not None:
            rank[rows, barred, rank[rows, barred].argmin(axis=1)] = -np.inf
            count = min(count + 1, pairs * nodes)
        index = np.sort(np.argsort(rank.reshape(positions, -1), kind="stable")[:, :count])
        self._flat = index + pairs * nodes * rows[:, None]
        rank.flat[self._flat] = np.inf
        self.nearest_left_out_mm = rank.min(axis=(1, 2))

        self.pair, self.gap = index // nodes, self.pick(every.gap_mm)
        self.barred = self.pair == (-1 if barred is None else barred[:, None])
        self.nodes, self.touch = every.nodes.map(self.pick), every.touch.map(self.pick)
        pair, motion = model.pair, self.touch.kinematics
        past_pitch = (motion.pinion_travel_mm - motion.wheel_travel_mm) / (
            pair.base_pitch_mm * (1 + 1 / pair.ratio)
        )
        self.obliquity = 1 / math.cos(pair.base_helix_angle_rad)
        self.rub = np.clip(past_pitch / 1e-12, -1, 1) * self.obliquity  # friction per force and coefficient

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
        places = zip(self.model.pair.gears, self.touch.roll_mm, self.touch.tilt_rad, strict=True)
        return [FlankPoints(gear.tooth, roll, tilt, self.pair, self.shape[1]) for gear, roll, tilt in places]

    @cached_property
    def series(self) -> FaceSeries:
        return FaceSeries.of(self.nodes, self.model.pair.face_width_mm, *self.model.solids[0].terms)

    @cached_property
    def problem(self) -> ContactProblem:
        """One row for each position."""
        base, local, width = (
            self.model.pair.pinion.tooth.base_radius_mm,
            self.model.local,
            self.nodes.width_mm,
        )
        if self.model.solids:
            matrices = solid_matrices(self.model, self.flanks, self.series, width)
        else:
            matrices = plane_matrices(self.model, self.flanks)
        matrices[:, RUBBING] *= self.rub[:, None, :]
        even_loads = self.flanks[0].by_tooth((width * self.nodes.real)[..., None])
        under_each_line = matrices[:, NORMAL] @ even_loads  # (position, point, evenly loaded tooth pair)
        under_even_load = np.take_along_axis(under_each_line, self.pair[..., None], 2)[..., 0]
        at_mid_face = self.position[:, None] + self.every.offsets[self.pair]
        return ContactProblem(
            gap=self.gap,
            arm=self.touch.normal_arm_mm / base,
            friction_arm=self.rub * self.touch.friction_arm_mm / base,
            coupling=Coupling(matrices),
            position=np.arange(self.position.size),
            own_compliance=(np.maximum(under_even_load, 0) + USUAL_LOGARITHM * local.softness.sum()) / width,
            width=width,
            local=local.contacts(self.touch, at_mid_face + self.nodes.face_mm * self.model.pair.lead_per_mm),
            ripple=patch_ripple(self.model) if self.model.solids else None,
            obliquity=self.obliquity,
            free=~self.barred & self.nodes.real,
        )

    def normal_and_tangential(self, force_n: Floats, friction: Floats) -> Floats:
        return np.stack([force_n, force_n * friction * self.rub])

    def root_stress_mpa(self, force_n: Floats, friction: Floats, touching: Flags) -> Floats | None:
        """(load, position, gear, tooth pair) for forces and coefficients (load, position, point).

        `touching` is (load, position, tooth pair): the teeth whose stress is needed.
        """
        model, forces = self.model, self.normal_and_tangential(force_n, friction)
        if model.solids:
            solids = zip(model.roots, self.flanks, strict=True)
            return np.stack(
                [own.largest_mpa(flank, self.series, forces, touching) for own, flank in solids], axis=2
            )
        sections = zip(model.sections, self.flanks, strict=True)
        pinion, wheel = (
            own.root_stress_mpa(flank, forces / model.pair.face_width_mm) for own, flank in sections
        )
        return None if pinion is None or wheel is None else np.stack([pinion, wheel], axis=2)

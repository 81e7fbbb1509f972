"""The contact of mapped profiles, which may touch in several patches: solved over strips on the real gap.

A strip that touches never lets go as the load grows. So the strips are taken in as they close, and one
pivoted Cholesky factorisation gives the approach and the pressures under every load. docs/method.md has the
equations.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gearlcm.compliance.wedge import Wedge, poisson_term, reference_depth_mm, softness
from gearlcm.contact.local.patch import BLEND
from gearlcm.geometry.kinematics import Touch, locate
from gearlcm.geometry.modifications import Flank
from gearlcm.geometry.pair import GearPair
from gearlcm.geometry.section_gap import SectionGap, crowded
from gearlcm.support.numerics import Flags, Floats, Ints
from gearlcm.support.records import Rows

STRIPS = 64  # before refinement
LOAD_STEP, LIGHTER, HEAVIER = math.log(2) / 2, 16, 8  # the table's loads, in steps from the usual one
LOADS = np.exp(LOAD_STEP * np.arange(-LIGHTER, HEAVIER + 1))
ROWS_AT_ONCE = 64  # so that their matrices stay in the processor's cache
BROKEN_EDGE = 2e-3  # radians: a map that falls away more steeply towards a tip has taken its sharp edge


class StripForces(NamedTuple):
    place_mm: Floats  # (row, strip), ascending
    width_mm: Floats  # (row, strip)
    least_gap_mm: Floats  # (row,): transverse, beyond that of the plain flanks
    approach_mm: Floats  # (row, load): normal, from the first touch on
    force_n_per_mm: Floats  # (row, strip, load)
    kernel: Floats  # (row, strip, loaded strip), in mm per N/mm

    @property
    def added_load(self) -> Floats:
        """(row, 2): of a little more than the usual load, its centre from the usual one's, and variance."""
        lighter, usual, heavier = np.moveaxis(self.force_n_per_mm[..., LIGHTER - 1 : LIGHTER + 2], -1, 0)
        added, own = (np.average(self.place_mm, 1, force) for force in (heavier - lighter, usual))
        variance = np.average((self.place_mm - added[:, None]) ** 2, 1, heavier - lighter)
        return np.column_stack([added - own, variance])


def solve_strips(
    gap: SectionGap, plane_stress: bool, usual: float, line_loads: Floats, count: int
) -> StripForces:
    """Under these line loads, on `count` strips that are laid out for the `usual` one."""
    pair = gap.pair
    scale = (
        usual * sum(_softness(pair, plane_stress)) / pair.cos_base_helix
    )  # the gap at the edge of Hertz's patch
    samples, sampled_gap = gap.sampled(scale)
    place = crowded(samples, sampled_gap, scale, count)
    steps = np.pad(np.maximum(np.diff(place), 1e-12 * pair.module_mm), [(0, 0), (1, 1)], "edge")
    width = np.minimum((steps[:, 1:] + steps[:, :-1]) / 2, 1.5 * np.minimum(steps[:, 1:], steps[:, :-1]))
    own_gap = gap.gap_mm(place)
    least = np.minimum(sampled_gap.min(axis=1), own_gap.min(axis=1))
    normal_gap = pair.cos_base_helix * (own_gap - own_gap.min(axis=1, keepdims=True))
    kernel = _kernel(gap, plane_stress, place, width)
    return StripForces(place, width, least, *close_strips(kernel, normal_gap, line_loads), kernel)


def _softness(pair: GearPair, plane_stress: bool) -> list[float]:
    return [softness(gear.youngs_modulus_mpa, gear.poisson_ratio, plane_stress) for gear in pair.gears]


def _kernel(gap: SectionGap, plane_stress: bool, place: Floats, width: Floats) -> Floats:
    """(row, strip, loaded strip): the dent of both wedges down to the reference depth, in mm per N/mm."""
    depth, both = reference_depth_mm(gap.pair.pinion), _softness(gap.pair, plane_stress)
    distance = abs(place[:, :, None] - place[:, None, :])
    np.einsum("rii->ri", distance)[...] = width / (2 * np.pi)  # with it, the sum is the singular integral
    kernel = -sum(both) * np.log(np.maximum(distance / depth, 1e-14))
    for gear, own, arc in zip(gap.pair.gears, both, gap.arcs_mm(place), strict=True):
        x = np.maximum(arc, max(gear.setback_mm / 2, 1e-9 * depth)) / depth  # a rounding keeps its wedge
        excess = Wedge.at_tip(gear).excess(x[:, :, None], x[:, None, :])
        kernel += own * (excess - poisson_term(gear.poisson_ratio, plane_stress) - 0.5)
    return kernel


def close_strips(kernel: Floats, gap: Floats, line_loads: Floats) -> tuple[Floats, Floats]:
    """The approach u (row, load) and forces p (row, strip, load) of  gap + kernel p - u >= 0.

    In docs/method.md, u_k is `starts`, y_k `weights` and L `factor`. Step k adds the strip that closes next.
    `closing` is how fast each opening then still closes with the approach, so that  y_k = closing_k / L_kk.
    """
    (rows, strips), every = gap.shape, np.arange(len(gap))
    level = 2 * abs(kernel).max()  # a rigid shift makes the kernel positive definite; it is taken off again
    factor = np.zeros((rows, strips, strips))  # (row, step, strip)
    order = np.zeros((rows, strips), np.intp)  # (row, step): the strip that closes
    starts, weights = np.zeros((2, rows, strips))  # (row, step)
    opening, closing, waiting = gap.copy(), np.ones_like(gap), np.ones(gap.shape, bool)  # (row, strip)
    approach = np.zeros(rows)
    for step in range(strips):
        to_touch = np.where(waiting, np.maximum(opening, 0) / np.maximum(closing, 1e-12), np.inf)
        order[:, step] = strip = to_touch.argmin(axis=1)
        further = to_touch[every, strip]
        starts[:, step] = approach = approach + further
        opening -= closing * further[:, None]
        column = kernel[every, strip] + level - (factor[every, None, :step, strip] @ factor[:, :step])[:, 0]
        pivot = np.sqrt(np.maximum(column[every, strip], 1e-6 * level))
        factor[:, step] = column * waiting / pivot[:, None]
        factor[every, step, strip], weights[:, step] = pivot, np.maximum(closing[every, strip], 0) / pivot
        closing -= factor[:, step] * weights[:, step, None]
        waiting[every, strip] = False
    # The load is convex in the approach, so the approach is the least that any of its tangents gives.
    stiffness, offset = np.cumsum(weights**2, axis=1), np.cumsum(weights**2 * starts, axis=1)
    approaches = ((line_loads + offset[..., None]) / stiffness[..., None]).min(axis=1)
    by_step = weights[..., None] * np.maximum(approaches[:, None] - starts[..., None], 0)  # (row, step, load)
    return approaches - level * line_loads, _substituted_back(factor, order, by_step)


def _substituted_back(factor: Floats, order: Ints, by_step: Floats) -> Floats:
    """The forces p (row, strip, load) of  L^T p = `by_step`. In the `order` of closing, L is triangular."""
    force, every = np.zeros_like(by_step), np.arange(len(order))
    for step, strip in reversed([*enumerate(order.T)]):
        of_later_strips = (factor[:, None, step] @ force)[:, 0]
        force[every, strip] = (by_step[:, step] - of_later_strips) / factor[every, step, strip, None]
    return force


@dataclass(frozen=True)
class PatchTable:
    """What the strips give for some sections, over the line loads `usual` times `LOADS`."""

    usual: float
    secant: Floats  # (row, load): the local approach over the line load, in mm per N/mm
    peak_mpa: Floats  # (row, load): NaN where a sharp edge carries load
    added_load: Floats  # (row, 2): see `StripForces`
    softness: float  # of both gears

    def _at(self, table: Floats, row: Ints, line_load: Floats) -> tuple[Floats, Floats, Floats]:
        """The value, its derivative by the logarithm of the load, and how far that lies beyond the table."""
        column = np.log(line_load / self.usual) / LOAD_STEP + LIGHTER
        inside = np.clip(np.nan_to_num(column), 0, LOADS.size - 1 - 1e-9)
        lighter, heavier = (table[row, inside.astype(np.intp) + step] for step in (0, 1))
        return (
            lighter + inside % 1 * (heavier - lighter),
            (heavier - lighter) / LOAD_STEP,
            (column - inside) * LOAD_STEP,
        )

    def compliance(self, row: Ints, line_load: Floats) -> tuple[Floats, Floats]:
        """The secant, and its derivative by the logarithm of the load. Beyond the table it is Hertz's."""
        secant, slope, beyond = self._at(self.secant, row, line_load)
        return secant - self.softness / 2 * beyond, np.where(beyond == 0, slope, -self.softness / 2)

    def peak_pressure_mpa(self, row: Ints, line_load: Floats) -> Floats:
        peak, _, beyond = self._at(self.peak_mpa, row, np.maximum(line_load, 1e-300))
        return np.where(line_load > 0, peak * np.exp(beyond / 2), 0)


@dataclass(frozen=True)
class Patches(Rows):
    """Contact points by their rows in a table."""

    table: PatchTable
    row: Ints


@dataclass(frozen=True)
class Strips:
    """For a pair under loads of about the `usual` line load."""

    pair: GearPair
    plane_stress: bool
    usual: float
    count: int

    @property
    def softness(self) -> float:
        return sum(_softness(self.pair, self.plane_stress))

    def contacts(self, on_path: Floats, face_mm: Floats, offsets: Ints) -> tuple[Touch, Patches]:
        """For sections (position, tooth pair, node) at these places on the path.

        The gaps lack the misalignment. Sections with the same profiles at the same place on the path are
        solved once.
        """
        row, level_mm, parts, count = np.zeros(on_path.shape, np.intp), np.zeros(on_path.shape), [], 0
        unlike = {own.tooth_pair for own in self.pair.unlike}
        for these in filter(
            np.any, [~np.isin(offsets, [*unlike]), *(offsets == offset for offset in unlike)]
        ):
            flanks, face = self.pair.flanks_of(int(offsets[these][0])), face_mm[:, these]
            alike = first_with_same_profiles(flanks, face)
            for flank in flanks:
                roll = np.array(flank.edge_roll_mm)
                level_mm[:, these] += flank.depth_mm(roll, face) - flank.depth_mm(roll, alike)
            sections, number = np.unique(on_path[:, these].round(11) + 1j * alike, return_inverse=True)
            row[:, these], count = count + number.reshape(face.shape), count + sections.size
            batches = np.array_split(sections, -(-sections.size // ROWS_AT_ONCE))
            parts += [self._sections(flanks, some.real, some.imag) for some in batches]
        touches, *columns = zip(*parts, strict=True)
        touch = touches[0].map(lambda *own: np.concatenate(own, axis=-1)[..., row], *touches[1:])
        secant, peak, added_load = map(np.concatenate, columns)
        table = PatchTable(self.usual, secant, peak, added_load, self.softness)
        return replace(touch, gap_mm=touch.gap_mm + level_mm), Patches(table, row)

    def _sections(
        self, flanks: list[Flank], on_path: Floats, face_mm: Floats
    ) -> tuple[Touch, Floats, Floats, Floats]:
        """The resultant under the usual load, and the rows of the `PatchTable`."""
        plain, loads = locate(self.pair, on_path), self.usual * LOADS
        gap = SectionGap.of(self.pair, flanks, plain, face_mm)
        strips, touch = self.pressed(gap, plain)
        peak = peak_pressure_mpa(gap, strips, self._half_width_mm(plain, loads))
        return touch, strips.approach_mm / loads, peak, strips.added_load

    def pressed(self, gap: SectionGap, plain: Touch) -> tuple[StripForces, Touch]:
        """The strips under all loads of the table, and their resultant under the usual one."""
        strips = solve_strips(gap, self.plane_stress, self.usual, self.usual * LOADS, self.count)
        share = strips.force_n_per_mm[..., LIGHTER] / self.usual
        touch = gap.resultant(plain, strips.place_mm, share, self._half_width_mm(plain, self.usual) / 2)
        return strips, replace(touch, gap_mm=plain.gap_mm + strips.least_gap_mm)

    def _half_width_mm(self, plain: Touch, line_loads: Floats | float) -> Floats:
        """Hertz's, as (row, load)."""
        return np.sqrt(2 * self.softness * plain.kinematics.curvature_radius_mm[:, None] * line_loads)


def first_with_same_profiles(flanks: list[Flank], face_mm: Floats) -> Floats:
    """For each face position, the lowest of them at which the profiles differ by no more than their level."""
    faces, which = np.unique(face_mm, return_inverse=True)
    shapes = [faces * any(flank.modifications.twist_um for flank in flanks)]
    for flank in flanks:
        for grid in flank.modifications.measured:
            if grid.face_mm.size > 1:
                depth = grid.depth_um(grid.roll_mm[:, None], faces - flank.mid_face_mm)
                shapes += list(depth - depth[0])
    _, first, shape = np.unique(np.round(shapes, 6).T + 0.0, axis=0, return_index=True, return_inverse=True)
    return faces[first][shape.ravel()][which].reshape(face_mm.shape)


def peak_pressure_mpa(gap: SectionGap, strips: StripForces, hertz_half_width: Floats) -> Floats:
    """(row, load): the largest mean pressure over a length of `BLEND`, or of Hertz's half-width if less.

    Without that, every kink of a map would have an unbounded peak. The length may be that of all patches
    together. It is raised by what the same mean takes off Hertz's peak.
    """
    module, place, width = gap.pair.module_mm, strips.place_mm[:, None], strips.width_mm[:, None]
    force = np.maximum(strips.force_n_per_mm, 0).swapaxes(1, 2)  # (row, load, strip)
    touching = width * (force > 1e-9 * force.max(axis=2, keepdims=True))
    length = np.minimum(BLEND * module, hertz_half_width)[..., None]
    edges = np.stack([place - width / 2, place + width / 2], axis=-1).reshape(len(place), 1, -1)
    edges = np.maximum.accumulate(edges, axis=2)
    apart = 100 * module * np.arange(length.size).reshape(length.shape)  # all in one interpolation
    ends = apart + np.clip(place + np.multiply.outer([-0.5, 0.5], length), edges[..., :1], edges[..., -1:])
    after = np.cumsum(force, axis=2)
    low, high = np.interp(ends, (apart + edges).ravel(), np.stack([after - force, after], axis=-1).ravel())
    mean = np.maximum(
        (high - low) / length, after[..., -1:] / np.maximum(touching.sum(axis=2, keepdims=True), length)
    )
    peak = mean.max(axis=2) / (1 - (length[..., 0] / hertz_half_width) ** 2 / 24)
    return np.where(_on_sharp_edge(gap, strips), np.nan, peak)


def _on_sharp_edge(gap: SectionGap, strips: StripForces) -> Flags:
    """(row, load): the last strip before a sharp tip is loaded, and no map has broken that edge."""
    on_edge, blend = np.zeros(strips.approach_mm.shape, bool), BLEND * gap.pair.module_mm
    for index, (gear, arc) in enumerate(zip(gap.pair.gears, gap.arcs_mm(strips.place_mm), strict=True)):
        corner, below = (
            gap.flanks[index].mapped_mm(gear.tooth.roll_below_tip_mm(own), gap.face_mm) for own in (0, blend)
        )
        at_tip = (arc < strips.width_mm) & (corner - below < BROKEN_EDGE * blend) & (gear.setback_mm < 1e-9)
        loaded = strips.force_n_per_mm > 1e-9 * strips.force_n_per_mm.max(axis=1, keepdims=True)
        on_edge |= (at_tip[..., None] & loaded).any(axis=1)
    return on_edge

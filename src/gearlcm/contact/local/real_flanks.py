"""What roundings and profile modifications change of a Hertzian contact, tabulated over position and load.

The tables are made once for a pair, from the profiles at the middle of the face. These are convex, and touch
in one patch. Mapped profiles go by `strips` instead.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearlcm.compliance.wedge import Wedge
from gearlcm.contact.local.corner import CornerTables
from gearlcm.contact.local.patch import Patch, ProfileGap
from gearlcm.geometry.closest import closest_points
from gearlcm.geometry.kinematics import Touch, locate
from gearlcm.geometry.pair import GearPair
from gearlcm.support.numerics import Floats, Ints, graded_through

HALF_WIDTHS = np.geomspace(1e-3, 0.35, 16)  # modules
LOAD_STEP, LOADS = 0.5, 26  # of the logarithm
AT_KINK, GROWTH, WIDEST = 0.002, 0.25, 0.04  # base pitches between positions
FEW_ANGLES = 5  # at which a patch on smooth profiles is sampled: most of a flank is all but Hertz's
MOST_EXTRA = 3  # of the logarithm: a patch 20 times as wide or narrow as Hertz's


def has_real_flanks(pair: GearPair) -> bool:
    return any(gear.modifications.changes_profile or gear.modifications.tip_radius_mm for gear in pair.gears)


@dataclass(frozen=True)
class RealFlanks:
    pair: GearPair
    softness: float  # 2 / (pi E*)

    @cached_property
    def positions(self) -> Floats:
        pair, kinks = self.pair, np.array(self.pair.gap_kinks)

        def spacing(place: Floats) -> Floats:
            on_path = (pair.path_start < place) & (place < pair.path_end)
            return np.minimum(
                AT_KINK + GROWTH * abs(place[:, None] - kinks).min(axis=1), np.where(on_path, WIDEST, np.inf)
            )

        ends = pair.path_start - pair.farthest / 2, pair.path_end + pair.farthest / 2
        return graded_through([*ends, *kinks], spacing)

    @cached_property
    def _log_loads(self) -> Floats:
        return math.log(0.02 * self.pair.module_mm / self.softness) - LOAD_STEP * np.arange(LOADS)[::-1]

    def _table(
        self, gap: ProfileGap, value_of: Callable[[ProfileGap, Ints, Patch], Floats]
    ) -> tuple[Floats, Floats]:
        """Over (position, half-width): the logarithm of the line load, and `value_of` each patch."""
        point, half_width = np.meshgrid(
            np.arange(self.positions.size), HALF_WIDTHS * self.pair.module_mm, indexing="ij"
        )
        smooth, (loads, values) = gap.is_smooth(point, half_width), np.empty((2, *point.shape))
        for own, chosen in ((gap.sampled_at(FEW_ANGLES), smooth), (gap, ~smooth)):
            patch = own.patch(point[chosen], half_width[chosen])
            loads[chosen], values[chosen] = (
                np.log(patch.line_load_n_per_mm),
                value_of(own, point[chosen], patch),
            )
        return np.maximum.accumulate(loads, axis=1), values

    def _over_load(self, loads: Floats, values: Floats) -> Floats:
        """From (position, half-width) to (position, load); held beyond the widths."""
        return np.array([np.interp(self._log_loads, *row) for row in zip(loads, values, strict=True)])

    @cached_property
    def _touch(self) -> Touch:
        return locate(self.pair, self.positions)

    @cached_property
    def _extra_compliance(self) -> Floats:
        """The real approach over the line load, less that of the parabola which the local model has."""
        pair, every = self.pair, np.arange(self.positions.size)
        gap = ProfileGap(pair, self._touch, self.softness, 24)
        unloaded = gap.mean_gap(every, gap.patch(every, np.zeros(every.size)))
        to_edge = np.min(closest_points(pair, self._touch, np.zeros(every.size)).to_edges_mm(pair), axis=0)
        flat = CornerTables([Wedge(math.pi)], [0.0])

        def extra(gap: ProfileGap, point: Ints, patch: Patch) -> Floats:
            closing = (gap.mean_gap(point, patch) - unloaded[point]) / (
                self.softness * patch.line_load_n_per_mm
            )
            hertz = self._hertz_half_width_mm(point, patch)
            real = closing - 0.5 - np.log(patch.half_width / hertz)
            parabola = flat.approach(flat.place(np.zeros_like(point), to_edge[point] / hertz))[0]
            return np.clip(real - parabola, -MOST_EXTRA, MOST_EXTRA)

        return self.softness * self._over_load(*self._table(gap, extra))

    @cached_property
    def _peak_over_hertz(self) -> Floats:
        def peak(_: ProfileGap, point: Ints, patch: Patch) -> Floats:
            hertz = 2 * patch.line_load_n_per_mm / (np.pi * self._hertz_half_width_mm(point, patch))
            known = patch.in_one_piece & ~patch.on_sharp_edge
            return np.where(known, patch.pressure_mpa.max(axis=1) / hertz, np.nan)

        gap = ProfileGap(self.pair, self._touch, self.softness, 40, blended=True)
        return self._over_load(*self._table(gap, peak))

    def _hertz_half_width_mm(self, point: Ints, patch: Patch) -> Floats:
        radius = self._touch.kinematics.curvature_radius_mm[point]
        return np.sqrt(2 * self.softness * radius * patch.line_load_n_per_mm)

    def row(self, position: Floats) -> Floats:
        """Where points at these places on the path stand in the tables: an index, with its fraction."""
        return np.interp(position, self.positions, np.arange(self.positions.size) * (1 - 1e-12))

    def extra_compliance(self, row: Floats, line_load: Floats) -> tuple[Floats, Floats]:
        """In mm per N/mm, and its derivative by the logarithm of the line load."""
        return self._look_up(self._extra_compliance, row, line_load)

    def peak_over_hertz(self, row: Floats, line_load: Floats) -> Floats:
        """NaN where the peak is unbounded."""
        return self._look_up(self._peak_over_hertz, row, np.maximum(line_load, 1e-300))[0]

    def _look_up(self, table: Floats, row: Floats, line_load: Floats) -> tuple[Floats, Floats]:
        """Linear along (position, load). The value, and its derivative by the logarithm of the line load."""
        column = (np.log(line_load) - self._log_loads[0]) / LOAD_STEP
        inside = np.clip(column, 0, LOADS - 1 - 1e-9)
        i, j = row.astype(np.intp), inside.astype(np.intp)
        entry, onwards, steps = i * LOADS + j, row - i, np.diff(table, axis=0)
        lighter, heavier = (table.take(own) + onwards * steps.take(own) for own in (entry, entry + 1))
        rise = heavier - lighter
        return lighter + (inside - j) * rise, rise / LOAD_STEP * (inside == column)

"""Hertz's contact where it reaches the corner of a wedge, tabulated over the distance to that corner.

Deflections are in units of c q, with the line load q and c = 2 / (pi E'); x runs from the corner.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gearlcm.compliance.wedge import Wedge
from gearlcm.support.numerics import Floats, Ints

TABLE_STEP = 0.01
TABLE_AXIS = TABLE_STEP * np.arange(-1200, 1201)  # asinh(distance to the corner / Hertz half-width)
_CELLS = 96


@lru_cache(maxsize=16)
def corner_contact(wedge: Wedge, softness: float) -> tuple[Floats, Floats]:
    """A parabolic flank that ends in `wedge`, pressed on a half-plane; `softness` is the wedge's part of c.

    The parabola's vertex lies at d, which is negative beyond the corner, and L is Hertz's half-width.
    Over `TABLE_AXIS`, returns the approach beyond Hertz's for L = 1, and over L the pressure's centroid. That
    counts from the closest point: the vertex, or the corner if the vertex lies beyond it.
    """
    # One patch [0, 1] serves all cases: its pressure is linear in A = (patch length / L)^2.
    angles = np.linspace(0, np.pi, 2 * _CELLS + 1)
    edges, x = (1 - np.cos(angles[::2])) / 2, (1 - np.cos(angles[1::2])) / 2
    reach = edges - x[:, None]
    kernel = -np.diff(reach * (np.log(abs(reach)) - 1), axis=1) / np.diff(edges)
    system = np.zeros((_CELLS + 2,) * 2)
    system[:-2] = np.column_stack([kernel + softness * wedge.excess(x[:, None], x), -np.ones(_CELLS), -x])
    system[-2, :-2] = system[-1, -3] = 1  # unit load; no pressure at the free end
    right = np.zeros((_CELLS + 2, 2))
    right[-2, 0], right[:-2, 1] = 1, -(x**2)
    solution = np.linalg.solve(system, right)
    lift_off = -solution[0, 0] / solution[0, 1]

    a = np.append(np.geomspace(1e-12, 0.01, 400)[:-1], np.linspace(0.1, math.sqrt(lift_off), 800) ** 2)
    moments = np.vstack([solution[-2:], x @ solution[:-2]])
    level, slope, centroid = moments @ np.stack([np.ones_like(a), a])
    vertex, extra = slope / (2 * np.sqrt(a)), softness * (wedge.exponent - 1)
    approach = level + np.maximum(vertex, 0) ** 2 - (1 + extra) * np.log(a) / 2 - math.log(2) - 0.5
    centroid = centroid * np.sqrt(a)

    # Once the patch has left the corner it is Hertz's, apart from terms that fade with L / d.
    d = np.maximum(np.sinh(TABLE_AXIS), vertex[-1])
    hertzian = softness * wedge.excess(d, d)
    fade, closest = vertex[-1] / d, np.sinh(TABLE_AXIS).clip(0, vertex[-1])
    return (
        np.interp(TABLE_AXIS, np.arcsinh(vertex), approach) * fade**2 + hertzian - hertzian[0] * fade**2,
        (np.interp(TABLE_AXIS, np.arcsinh(vertex), centroid) - closest) * fade,
    )


class TablePlace(NamedTuple):
    ratio: Floats  # d / L
    entry: Ints
    fraction: Floats  # of the way to the next entry


class CornerTables:
    """`corner_contact` of several wedges, looked up for many contacts at once."""

    def __init__(self, wedges: list[Wedge], softness: list[float]) -> None:
        approach, centroid = zip(*map(corner_contact, wedges, softness), strict=True)
        self._approach, self._centroid = np.concatenate(approach), np.concatenate(centroid)

    def place(self, wedge: Ints, ratio: Floats) -> TablePlace:
        asinh = np.copysign(np.log(abs(ratio) + np.sqrt(1 + ratio**2)), ratio)  # faster than np.arcsinh
        step = asinh / TABLE_STEP + TABLE_AXIS.size // 2
        cell = np.floor(np.clip(step, 0, TABLE_AXIS.size - 2))
        return TablePlace(ratio, cell.astype(np.intp) + wedge * TABLE_AXIS.size, step - cell)

    def approach(self, place: TablePlace) -> tuple[Floats, Floats]:
        """The approach beyond Hertz's, and its derivative by ln(d / L)."""
        return _look_up(self._approach, place)

    def centroid(self, place: TablePlace) -> tuple[Floats, Floats]:
        """The centroid, which is held beyond the table, and its derivative by ln(d / L)."""
        within = place.fraction.clip(0, 1)
        centroid, slope = _look_up(self._centroid, place._replace(fraction=within))
        return centroid, slope * (within == place.fraction)


def _look_up(table: Floats, place: TablePlace) -> tuple[Floats, Floats]:
    start = table[place.entry]
    rise = table[place.entry + 1] - start
    return start + rise * place.fraction, rise * place.ratio / (TABLE_STEP * np.sqrt(1 + place.ratio**2))

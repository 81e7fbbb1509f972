"""A sector extruded along the helix: how it turns with depth, and its layers. In modules."""

from __future__ import annotations

import math
from bisect import bisect
from dataclasses import dataclass
from itertools import pairwise, starmap

import numpy as np
from numpy.polynomial import legendre

from gearlcm.geometry.tooth import Tooth
from gearlcm.mesh.section import Sector
from gearlcm.support.numerics import Flags, Floats, gauss_rule

# A polynomial's finest detail, at its ends, goes with the length over the square of the degree.
CONTACT_DEGREE = 3.5, 10  # per root of the length, and the least; before refinement
OVERHANG_DEGREE = 1.5, 2
FADE = 1.5  # depth below the root within which a conical tooth's taper dies away


@dataclass(frozen=True)
class Layers:
    """One layer of high degree across the contact, and one over each overhang or gap.

    The shape functions are a hat at each edge, and then each layer's integrated Legendre polynomials.
    """

    edges: tuple[float, ...]
    degrees: tuple[int, ...]

    @classmethod
    def across(cls, contact_width: float, face_ends: tuple[float, float], refinement: float) -> Layers:
        """Depths count from the middle of the contact."""
        half = contact_width / 2
        edges = [end for end in face_ends if abs(end) > half + 1e-3]
        edges = sorted([-half, half, *edges])

        def degree(low: float, high: float) -> int:
            per_root, least = CONTACT_DEGREE if low < 0 < high else OVERHANG_DEGREE
            return math.ceil(math.sqrt(refinement) * max(per_root * math.sqrt(high - low), least))

        return cls(tuple(edges), tuple(starmap(degree, pairwise(edges))))

    @property
    def _contact(self) -> int:
        return bisect(self.edges, 0) - 1

    @property
    def contact_width(self) -> float:
        return -2 * self.edges[self._contact]

    @property
    def contact_degree(self) -> int:
        return self.degrees[self._contact]

    def flipped(self) -> Layers:
        """Seen from the other face."""
        return Layers(tuple(-edge for edge in reversed(self.edges)), self.degrees[::-1])

    @property
    def reversal(self) -> Floats | None:
        """Of symmetric layers: each shape function's image across the middle, in terms of them all."""
        if self != self.flipped():
            return None
        depths = self.quadrature()[0]
        return np.linalg.lstsq(self.shapes(depths)[0], self.shapes(-depths)[0], rcond=None)[0].round()

    def quadrature(self) -> tuple[Floats, Floats]:
        """Depths and weights."""
        rules = [
            (low + (high - low) * t, (high - low) * weight)
            for (low, high), degree in zip(pairwise(self.edges), self.degrees, strict=True)
            for t, weight in [gauss_rule(degree + 4)]
        ]
        depths, weights = np.concatenate(rules, axis=1)
        return depths, weights

    def shapes(self, depths: Floats) -> tuple[Floats, Floats]:
        """Values and slopes, as (depth, function)."""
        values, slopes = np.zeros((2, depths.size, sum(self.degrees) + 1))
        layer_of = np.clip(np.searchsorted(self.edges, depths) - 1, 0, len(self.degrees) - 1)
        first = len(self.edges)
        for layer, degree in enumerate(self.degrees):
            (low, high), inside = self.edges[layer : layer + 2], np.flatnonzero(layer_of == layer)
            series = np.zeros((degree + 1,) * 2)  # each column is a function, as a Legendre series
            series[:2, :2] = [[0.5, 0.5], [-0.5, 0.5]]
            series[:, 2:] = legendre.legint(np.eye(degree)[:, 1:], lbnd=-1)
            x = 2 * (depths[inside] - low) / (high - low) - 1
            own = np.ix_(inside, np.r_[layer, layer + 1, first : first + degree - 1])
            values[own] = legendre.legval(x, series).T
            slopes[own] = legendre.legval(x, legendre.legder(series)).T * 2 / (high - low)
            first += degree - 1
        return values, slopes


@dataclass(frozen=True)
class Extrusion:
    """The two flanks turn by their own twists (rad per module); the body turns by the mean.

    Positions and displacements are written in a frame that turns with the body. One half of a double helical
    gear begins at the middle of the gap, where it `is_mirrored`.
    """

    drive_twist: float
    coast_twist: float
    layers: Layers
    is_mirrored: bool = False

    @property
    def twist(self) -> float:
        return (self.drive_twist + self.coast_twist) / 2

    @property
    def is_tapered(self) -> bool:
        return self.drive_twist != self.coast_twist

    def flipped(self) -> Extrusion:
        """Seen from the other face."""
        return Extrusion(0.0 - self.drive_twist, 0.0 - self.coast_twist, self.layers.flipped())

    def in_gap(self, depths: Floats) -> Flags:
        return self.is_mirrored & (depths < -self.layers.contact_width / 2)

    def taper(self, tooth: Tooth, sector: Sector) -> Floats:
        """Each node's twist within the frame. Both flanks are exact helicoids; the fillets stretch."""
        if not self.is_tapered:
            return np.zeros(sector.nodes.size)
        radius, angle = abs(sector.nodes), np.angle(sector.nodes)
        roll = np.maximum(tooth.roll_mm(radius), tooth.form_roll_mm)
        flank, cut = np.angle(tooth.flank(roll)), math.pi / tooth.teeth
        across = np.minimum(abs(angle) / flank, (cut - abs(angle)) / (cut - flank))
        root = tooth.root_circle_radius_mm
        fade = np.clip(1 - (root - radius) / min(FADE, root - radius.min()), 0, 1)
        return (self.drive_twist - self.twist) * np.sign(angle) * across * fade

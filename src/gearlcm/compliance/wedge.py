"""A tooth's tip as an elastic wedge: the local dent, which a global compliance must not hold.

Deflections are in units of c q, with the line load q and the `softness` c; x runs from the corner.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gearlcm.geometry.pair import Gear
from gearlcm.support.numerics import Floats, gauss_rule, interp_evenly, legendre_modes

DEPTH = 0.25  # modules below the flank: the global compliance ends there, and the local law begins
_WAVES = gauss_rule(64)
_SPREAD = gauss_rule(40)


def reference_depth_mm(gear: Gear) -> float:
    """Weber-Banaschek's h."""
    return DEPTH * gear.tooth.module_mm


def softness(youngs_modulus_mpa: float, poisson_ratio: float, plane_stress: bool) -> float:
    """c = 2 / (pi E') in mm per N/mm: a half-plane sinks by c q ln(2 h / L) under a half-width L."""
    return 2 * (1 if plane_stress else 1 - poisson_ratio**2) / (math.pi * youngs_modulus_mpa)


def poisson_term(poisson_ratio: float, plane_stress: bool) -> float:
    """What Weber-Banaschek's bracket subtracts from that logarithm."""
    return poisson_ratio / 2 if plane_stress else poisson_ratio / (2 * (1 - poisson_ratio))


def smooth_dent(gear: Gear, plane_stress: bool, of_unit_wedge: Floats, force: Floats) -> Floats:
    """In mm per N/mm, down to the reference depth, between loads on the flank that have these forces.

    `of_unit_wedge` is their work on each other where the flank is 1 long: -ln|x - xi| + `Wedge.excess`.
    """
    exponent, length = Wedge.at_tip(gear).exponent, gear.tooth.flank_length_mm / reference_depth_mm(gear)
    to_depth = -exponent * math.log(length) - poisson_term(gear.poisson_ratio, plane_stress) - 0.5
    unit = softness(gear.youngs_modulus_mpa, gear.poisson_ratio, plane_stress)
    return unit * (of_unit_wedge + to_depth * np.outer(force, force))


def half_plane_modes(modes: int) -> Floats:
    """Work of Legendre loads on each other over a unit length of a half-plane, which sinks by -ln|x - xi|."""
    m, n = np.ogrid[:modes, :modes]
    with np.errstate(divide="ignore"):
        plane = -2 * np.sqrt((2 * m + 1) * (2 * n + 1)) / ((m + n) * (m + n + 2) * ((m - n) ** 2 - 1.0))
    plane[(m + n) % 2 == 1], plane[0, 0] = 0, 1.5
    return plane


@dataclass(frozen=True)
class Wedge:
    """A wedge that is pressed on one face, with the other face free. An angle of pi is a half-plane."""

    angle_rad: float

    @classmethod
    def at_tip(cls, gear: Gear) -> Wedge:
        return cls(gear.tooth.tip_corner_angle_rad)

    @property
    def exponent(self) -> float:
        """Michell's solution: how much faster than in a half-plane the corner's deflection diverges."""
        gamma = self.angle_rad
        return math.pi * (2 * gamma + math.sin(2 * gamma)) / (2 * (gamma**2 - math.sin(gamma) ** 2))

    def excess(self, x: Floats, xi: Floats) -> Floats:
        """Deflection at x under a load at xi, less the half-plane's -ln|x - xi|.

        The Mellin transform of the Green's function is L(u) / u. With coth(pi u / k) in place of L it
        inverts to -ln|x^k - xi^k|; the small remainder is inverted numerically.
        """
        log_x, log_xi = np.log(x), np.log(xi)
        spread = interp_evenly(abs(log_x - log_xi), *self._by_ratio)
        return spread - (self.exponent - 1) * np.maximum(log_x, log_xi)

    @property
    @lru_cache(maxsize=16)  # noqa: B019  (a wedge is one number)
    def _by_ratio(self) -> tuple[Floats, Floats]:
        """t = |ln(x / xi)|, and the part of the excess that depends on it alone."""
        gamma, k, t = self.angle_rad, self.exponent, np.linspace(1e-9, 12, 601)
        u, weight = 6 * _WAVES[0], 6 * _WAVES[1]
        exact = (np.sinh(2 * u * gamma) + u * math.sin(2 * gamma)) / (
            2 * (np.sinh(u * gamma) ** 2 - (u * math.sin(gamma)) ** 2)
        )
        remainder = np.cos(np.outer(t, u)) @ (weight * (exact - 1 / np.tanh(np.pi * u / k)) / u)
        return t, remainder - np.log(np.expm1(-k * t) / np.expm1(-t))

    def modal_deflection(self, modes: int) -> Floats:
        """Work of Legendre loads on each other, over the unit length next to the corner."""
        x, weight = _SPREAD[0] ** 2, 2 * _SPREAD[0] * _SPREAD[1]
        loads = weight[:, None] * legendre_modes(x, modes)
        return half_plane_modes(modes) + loads.T @ self.excess(x[:, None], x) @ loads

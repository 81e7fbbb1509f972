"""Loads across the face as series: cosine waves, and Legendre polynomials.

A node's force is spread as a hat between its neighbours, and the deflection is read at the node itself.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from gearlcm.contact.candidates import Nodes
from gearlcm.geometry.pair import GearPair
from gearlcm.support.numerics import Floats, gauss_rule, legendre_modes
from gearlcm.support.records import Rows


def significant_waves(by_wave: Floats, negligible: float) -> list[int]:
    """For each tooth of a response, how many waves matter: the shorter, the less they reach other teeth.

    `negligible` is a share of the loaded tooth's own answer to an even load.
    """
    size = abs(by_wave).max(axis=(2, 3))
    matters = size > negligible * size[:, 0].max()
    return [int(np.flatnonzero(row).max(initial=0)) + 1 for row in matters]


def wavenumbers_per_mm(pair: GearPair, count: int) -> Floats:
    """Of the waves, along a contact line."""
    return np.pi * np.arange(count) * pair.cos_base_helix / pair.helix.face_width_mm


def waves_at(s: Floats, count: int) -> Floats:
    """exp(i pi j s) along a new last axis."""
    turns = np.repeat(np.exp(1j * np.pi * s)[..., None], count, axis=-1)
    turns[..., 0] = 1
    return turns.cumprod(axis=-1, out=turns)


@dataclass(frozen=True)
class FaceSeries(Rows):
    """Legendre polynomials and cosines across the face, as (position, point, term)."""

    s: Floats  # (position, point): the node's place, from 0 to 1
    polynomial: Floats  # at the node
    means: Floats  # over the node's hat: of the polynomials, and then of the cosines

    @classmethod
    def of(cls, nodes: Nodes, face_width_mm: float, waves: int, polynomials: int) -> FaceSeries:
        """By parts, a hat's integral with a function is the step in the mean of its antiderivative.

        Those means are over the hat's two sides, which run along a first axis.
        """
        s, ends = (
            np.clip(np.array(z) / face_width_mm + 0.5, 0, 1)
            for z in (nodes.face_mm, [nodes.before_mm, nodes.after_mm])
        )
        middle, half = (s + ends) / 2, (ends - s) / 2 + 1e-100
        width, means = nodes.width_mm / face_width_mm, np.empty((polynomials + waves, *s.shape))

        t, weight = gauss_rule(3)
        at_places = legendre.legvander(2 * (s + np.multiply.outer(t, ends - s)) - 1, polynomials)
        before, after = np.einsum("q,qs...p->sp...", weight, at_places)
        integrals = legendre.legint(np.diag(np.sqrt(2 * np.arange(polynomials) + 1)), scl=0.5)
        means[:polynomials] = np.tensordot(integrals.T, after - before, 1) / width

        # The mean of sin(k s) / k over a side is  sin(k middle) sin(k half) / (k^2 half).
        means[polynomials] = (middle[1] - middle[0]) / width
        turn, per_side = np.exp(1j * np.pi * np.array([middle, half])), 1 / (np.pi**2 * half * width)
        wave = turn.copy()
        for number, mean in enumerate(means[polynomials + 1 :], 1):
            before, after = wave[0].imag * wave[1].imag * per_side
            mean[:] = (after - before) / number**2
            wave *= turn
        return cls(s, legendre_modes(s, polynomials), np.moveaxis(means, 0, -1))

    @property
    def mean_polynomial(self) -> Floats:
        return self.means[..., : self.polynomial.shape[-1]]

    @property
    def mean_cosine(self) -> Floats:
        return self.means[..., self.polynomial.shape[-1] :]

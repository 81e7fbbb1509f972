"""Loads across the face as series: cosine waves, and Legendre polynomials.

A node's force is spread as a hat between its neighbours, and the deflection is read at the node itself.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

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
    waves, turn = np.ones((count, *s.shape), complex), np.exp(1j * np.pi * s)
    for last, wave in pairwise(waves):
        np.multiply(last, turn, out=wave)
    return np.moveaxis(waves, 0, -1)


@dataclass(frozen=True)
class FaceSeries(Rows):
    """Cosines and Legendre polynomials across the face, as (position, point, term)."""

    wave: Floats  # exp(i pi j s) at the node
    polynomial: Floats
    mean_cosine: Floats  # the mean over the node's hat
    mean_polynomial: Floats  # the mean over the node's hat

    @classmethod
    def of(cls, nodes: Nodes, face_width_mm: float, waves: int, polynomials: int) -> FaceSeries:
        s, before, after = (
            np.clip(z / face_width_mm + 0.5, 0, 1) for z in (nodes.face_mm, nodes.before_mm, nodes.after_mm)
        )
        k, width = np.pi * np.maximum(np.arange(waves), 1), nodes.width_mm[..., None] / face_width_mm
        integrals = legendre.legint(np.diag(np.sqrt(2 * np.arange(polynomials) + 1)), scl=0.5)

        # By parts, a hat's integral with a function is the step in the mean of its antiderivative.
        def mean_of_sine(end: Floats) -> Floats:
            middle, half = (s + end) / 2, (end - s) / 2 + 1e-100
            sines = waves_at(middle, waves).imag * waves_at(half, waves).imag / (k**2 * half[..., None])
            sines[..., 0] = middle
            return sines

        def mean_of_integrals(end: Floats) -> Floats:
            t, weight = gauss_rule(3)
            values = legendre.legvander(2 * (s + np.multiply.outer(t, end - s)) - 1, polynomials)
            return np.einsum("q,q...->...", weight, values)

        return cls(
            wave=waves_at(s, waves).copy(),
            polynomial=legendre_modes(s, polynomials),
            mean_cosine=(mean_of_sine(after) - mean_of_sine(before)) / width,
            mean_polynomial=(mean_of_integrals(after) - mean_of_integrals(before)) @ integrals / width,
        )

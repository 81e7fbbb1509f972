"""What a gear's 3D response makes of forces at the nodes of the contact lines.

A node's force is spread as a hat between its neighbours, and the deflection is read at the node itself.
`SolidResponse` has the series that are summed here.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from gearlcm.compliance.response import SolidResponse
from gearlcm.contact.lines import Nodes
from gearlcm.numerics import Floats, gauss_rule, legendre_modes
from gearlcm.records import Rows

FAR_REACHING = 4  # the first loads: modes 0 and 1, which have a force or a moment
NEGLIGIBLE_WAVE = 5e-5  # of the loaded tooth's own answer to an even load


def carried_loads(offset: int, modes: int) -> slice:
    """Those whose effect on a tooth this far away the solid gives."""
    return slice(FAR_REACHING if abs(offset) > 1 else 2 * modes)


def felt_waves(by_wave: Floats) -> list[int]:
    """For each tooth of a response, how many waves matter: the shorter, the less they reach other teeth."""
    size = abs(by_wave).max(axis=(2, 3))
    felt = size > NEGLIGIBLE_WAVE * size[:, 0].max()
    return [int(np.flatnonzero(row).max(initial=0)) + 1 for row in felt]


def waves_at(s: Floats, count: int) -> Floats:
    """exp(i pi j s) along a new last axis."""
    return np.vander(np.exp(1j * np.pi * s).ravel(), count, increasing=True).reshape(*s.shape, count)


@dataclass(frozen=True)
class FaceSeries(Rows):
    """Cosines and Legendre polynomials across the face, as (position, point, term)."""

    wave: Floats  # exp(i pi j s) at the node
    polynomial: Floats
    mean_cosine: Floats  # the mean over the node's hat, like the next
    mean_polynomial: Floats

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
            return weight @ legendre.legvander(2 * (s[..., None] + (end - s)[..., None] * t) - 1, polynomials)

        return cls(
            wave=waves_at(s, waves),
            polynomial=legendre_modes(s, polynomials),
            mean_cosine=(mean_of_sine(after) - mean_of_sine(before)) / width,
            mean_polynomial=(mean_of_integrals(after) - mean_of_integrals(before)) @ integrals / width,
        )


@dataclass(frozen=True)
class SolidInfluence:
    """`response` is in mm and N, by tooth pair offset."""

    response: SolidResponse

    @property
    def modes(self) -> int:
        return self.response.modes

    @property
    def terms(self) -> tuple[int, int]:
        """How many waves and polynomials."""
        return self.response.wave_deflection.shape[1], self.response.end_deflection.shape[2]

    def add_compliance(
        self, matrix: Floats, loads: Floats, series: FaceSeries, lines: dict[int, slice]
    ) -> None:
        """Add the opening per force at one position to (loaded point, normal or tangential force, point).

        `loads` are (point, normal or tangential force, load), and `lines` has each tooth's points.
        The series of `SolidResponse` is summed from left to right: `by_term` has read it at the points,
        `by_load` (loaded point, load, point) has taken its mean over each hat, and `loads` weigh that.
        """
        loads, means = loads[..., : 2 * self.modes], np.hstack([series.mean_polynomial, series.mean_cosine])
        for tooth, line in lines.items():
            readings = _readings(loads[line, 0], series.polynomial[line], series.wave[line])
            for loaded_tooth, loaded in lines.items():
                by_term = self._by_term(tooth - loaded_tooth, *readings)
                terms, carried, points = by_term.shape
                by_load = (means[loaded, :terms] @ by_term.reshape(terms, -1)).reshape(-1, carried, points)
                if tooth == loaded_tooth:
                    # The higher modes act only nearby, as a part of the local deflection. Like the rest of
                    # that, they load a point's own line at the point's own place on the profile.
                    carried, higher = FAR_REACHING, loads[line, :, FAR_REACHING:].T.copy()
                    matrix[line, :, line] += np.einsum("jli,lki->jki", by_load[:, carried:], higher)
                matrix[loaded, :, line] += loads[loaded, :, :carried] @ by_load[:, :carried]

    def _by_term(self, offset: int, by_polynomial: Floats, by_wave: Floats) -> Floats:
        """The opening (polynomial or felt wave, load, point) under loads on the tooth `offset` before."""
        (ends, waves), polynomials, points = self._deflections[offset], self.terms[1], by_wave.shape[-1]
        felt, carried, _ = waves.shape
        by_term = np.empty((polynomials + felt, carried, points))
        np.matmul(ends, by_polynomial[: carried * polynomials], out=by_term[:polynomials].reshape(-1, points))
        np.matmul(waves, by_wave[:felt, : 2 * carried], out=by_term[polynomials:])
        return by_term

    @cached_property
    def _deflections(self) -> dict[int, tuple[Floats, Floats]]:
        """By offset, what is felt there.

        That is (polynomial and load, reading and polynomial), and (wave, load, reading and complex part).
        """
        response, parts = self.response, {}
        for index, felt in enumerate(felt_waves(response.wave_deflection)):
            offset = index - len(response.wave_deflection) // 2
            loads = carried_loads(offset, self.modes)
            ends = response.end_deflection[index, loads, :, loads].transpose(3, 2, 0, 1)
            waves = response.wave_deflection[index, :felt, loads, loads].swapaxes(1, 2).conj()
            parts[offset] = ends.reshape(len(ends) * ends.shape[1], -1).copy(), waves.copy().view(float)
        return parts


def _readings(modal: Floats, polynomial: Floats, wave: Floats) -> tuple[Floats, Floats]:
    """From (point, term) to (reading and polynomial, point) and (wave, reading and complex part, point)."""
    modal, polynomial, wave = (values.T.copy() for values in (modal, polynomial, wave.view(float)))
    points = modal.shape[1]
    by_wave = modal[:, None] * wave.reshape(-1, 1, 2, points)
    return (modal[:, None] * polynomial).reshape(-1, points), by_wave.reshape(len(by_wave), -1, points)

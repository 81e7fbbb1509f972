"""The root stress of a solid gear under forces on its contact lines, from the series of `SolidResponse`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearlcm.compliance.response import SolidResponse
from gearlcm.contact.across_face import FaceSeries, felt_waves, waves_at
from gearlcm.contact.influence import FlankPoints
from gearlcm.geometry.tooth import Tooth
from gearlcm.numerics import SINGLE, Flags, Floats, lagrange_weights, legendre_modes

STRESS_SPACING = 0.2  # modules across the face, before refinement
CORNER = 1.5  # modules, times the sine of the helix angle
MOHR = np.array(
    [[0.5, 0.5, 0], [0.5, -0.5, 0], [0, 0, 1]]
)  # to the circle's centre and its radius's two legs


def stress_places(tooth: Tooth, contact_width_mm: float, refinement: float) -> Floats:
    """Where root stress is read, from 0 to 1 across the contact.

    At one face end a helical tooth's contact line shrinks to a point just above the fillet. The tension
    around that point belongs to the contact, not to the tooth's bending, and that `CORNER` is left out.
    """
    width = contact_width_mm / tooth.module_mm
    corner = np.clip(CORNER * math.sin(tooth.helix_angle_rad) / width, -0.25, 0.25)
    count = math.ceil(refinement * max(width / STRESS_SPACING, 24))
    return np.linspace(max(-corner, 0), 1 - max(corner, 0), count + 1)


def face_loads(points: FlankPoints, series: FaceSeries, forces_n: Floats, modes: int) -> list[Floats]:
    """By wave and by polynomial, each (case, tooth, position, load, term).

    The forces are (normal or tangential, case, position, point).
    """
    modal = np.einsum("kcpn,kpnl->pcln", forces_n, points.modal_loads(modes), order="C")
    means, waves = (
        np.concatenate([series.mean_cosine, series.mean_polynomial], axis=-1),
        series.wave.shape[-1],
    )
    loads = np.zeros((modal.shape[1], points.pairs, len(modal), 2 * modes, means.shape[-1]))
    for position in range(len(modal)):
        for tooth, line in points.lines(position).items():
            loads[:, tooth, position] = modal[position, ..., line] @ means[position, line]
    return np.split(loads, [waves], axis=-1)


@dataclass(frozen=True)
class SolidRootStress:
    """`response` is in mm and N, by tooth pair offset."""

    response: SolidResponse
    places: Floats  # from 0 to 1 across the contact

    def largest_mpa(
        self, points: FlankPoints, series: FaceSeries, forces_n: Floats, touching: Flags
    ) -> Floats:
        """(case, position, tooth pair), like `touching`. A tooth that does not touch may be given 0.

        A tooth at one position is a step. Tooth after tooth, the steps that touch are one engagement.
        """
        cases, positions, teeth = touching.shape
        loads = face_loads(points, series, forces_n, len(self.response.shortest) // 2)
        by_wave, by_polynomial = (part.reshape(cases, teeth * positions, *part.shape[3:]) for part in loads)
        peaks = np.zeros((cases, teeth * positions))
        for case in range(cases):
            if (steps := np.flatnonzero(touching[case].T)).size:
                engaged = case, slice(steps[0], steps[-1] + 1)
                stress = self._series(by_wave[engaged], by_polynomial[engaged], positions)
                peaks[engaged] = np.max([*self._principal_by_point(stress)], axis=0)
        return peaks.reshape(cases, teeth, positions).swapaxes(1, 2)

    def _series(self, by_wave: Floats, by_polynomial: Floats, positions: int) -> Floats:
        """From the loads (step, load, term) to the stress's (term, probe, step)."""
        steps, _, waves = by_wave.shape
        by_wave, by_polynomial = (
            loads.astype(SINGLE, order="C") for loads in (by_wave.T, by_polynomial.reshape(steps, -1).T)
        )
        series = np.zeros((self._terms.shape[1], self.response.wave_stress.shape[2], steps), SINGLE)
        of_waves, of_ends = (
            series[: 2 * waves].reshape(waves, -1, steps),
            series[2 * waves :].reshape(-1, steps),
        )
        for offset, (wave_stress, end_stress) in self._stresses.items():
            if abs(shift := offset * positions) < steps:
                answering, loaded = (slice(max(by, 0), steps + min(by, 0)) for by in (shift, -shift))
                felt = len(wave_stress)
                of_waves[:felt, :, answering] += wave_stress @ by_wave[:felt, :, loaded]
                of_ends[:, answering] += end_stress @ by_polynomial[:, loaded]
        return series

    def _principal_by_point(self, series: Floats) -> Iterator[Floats]:
        """For each point of the fillet, every step's largest principal stress across the face."""
        for gain, of_point in zip(self._gains, np.split(series, len(self._gains), axis=1), strict=True):
            centre, half, shear = np.split(self._terms @ of_point.reshape(len(series), -1), 3, axis=1)
            yield (gain[:, None] * (centre + np.sqrt(half * half + shear * shear))).max(axis=0)

    @cached_property
    def _gains(self) -> Floats:
        """(point of the fillet, place)."""
        gain = self.response.stress_gain
        return (lagrange_weights(np.linspace(0, 1, len(gain)), self.places, 2) @ gain).T.astype(SINGLE)

    @cached_property
    def _terms(self) -> Floats:
        """(place, term): each wave's real and imaginary part, and then the polynomials."""
        waves = waves_at(self.places, self.response.wave_stress.shape[1]).conj().view(float)
        return np.hstack([waves, legendre_modes(self.places, self.response.end_stress.shape[2])]).astype(
            SINGLE
        )

    @cached_property
    def _stresses(self) -> dict[int, tuple[Floats, Floats]]:
        """By offset: (wave, complex part and probe, load), and (polynomial and probe, load and polynomial).

        Here the probes run over (point of the fillet, row of `MOHR`).
        """

        def by_point(stress: Floats) -> Floats:  # from (probe, term, ...) to (term, probe, ...)
            components = stress.reshape(3, len(stress) // 3, stress.shape[1], -1)
            return (
                np.tensordot(MOHR, components, 1)
                .transpose(2, 1, 0, 3)
                .reshape(stress.shape[1], len(stress), -1)
            )

        response, parts = self.response, {}
        for index, felt in enumerate(felt_waves(response.wave_stress)):
            waves, ends = (
                by_point(response.wave_stress[index, :felt].swapaxes(0, 1)),
                by_point(response.end_stress[index]),
            )
            parts[index - len(response.wave_stress) // 2] = (
                np.hstack([waves.real, waves.imag], dtype=SINGLE),
                np.concatenate(ends, dtype=SINGLE),
            )
        return parts

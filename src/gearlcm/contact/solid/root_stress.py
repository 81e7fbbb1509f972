"""The root stress of a solid gear under forces on its contact lines, from the series of `SolidResponse`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearlcm.compliance.solid.response import SolidResponse
from gearlcm.contact.candidates import Candidates
from gearlcm.contact.solid.influence import carried_loads
from gearlcm.contact.solid.series import FaceSeries, significant_waves, waves_at
from gearlcm.geometry.pair import Gear
from gearlcm.support.numerics import SINGLE, Flags, Floats, lagrange_weights, legendre_modes

STRESS_SPACING = 0.2  # modules across the face, before refinement
CORNER = 1.5  # modules, times the sine of the helix angle
AT_GAP = 0.3  # modules
NEGLIGIBLE = 5e-4  # see `significant_waves`
# From the stresses along the fillet, across it and in shear, to Mohr's circle: its centre, and two legs.
MOHR = np.array([[0.5, 0.5, 0], [0.5, -0.5, 0], [0, 0, 1]], SINGLE)


def stress_places(gear: Gear, contact_width_mm: float, refinement: float) -> Floats:
    """Where root stress is read, from 0 to 1 across the contact.

    At one face end a helical tooth's contact line shrinks to a point just above the fillet. The tension
    around that point belongs to the contact, not to the tooth's bending, and that `CORNER` is left out.
    So is the sharp step from the tooth down to the gap of a double helical gear, where stress has no bound.
    """
    width = round(contact_width_mm / gear.tooth.module_mm, 9)  # so that round-off adds no place
    corner = np.clip(CORNER * math.sin(gear.helix_angles_rad[0]) / width, -0.25, 0.25)
    count = math.ceil(refinement * max(width / STRESS_SPACING, 24))
    steps = np.union1d(np.arange(count + 1), [0.5, 1.5, count - 1.5, count - 0.5])  # finer at the ends
    at_gap = 0 if gear.gap_mm is None else min(AT_GAP / width, 0.25)
    return np.interp(steps, [0, count], [max(-corner, at_gap), 1 - max(corner, 0)])


def face_loads(
    candidates: Candidates, index: int, series: FaceSeries, forces_n: Floats, modes: int
) -> Floats:
    """On one gear: (case, helix, tooth, position, load, term), with polynomials and then waves.

    The forces are (normal or tangential, case, position, point).
    """
    modal = np.einsum("kcpn,kpnl->cpln", forces_n, candidates.flanks[index].modal_loads(modes))
    (cases, positions, size, _), terms = modal.shape, series.means.shape[-1]
    helices = 1 + candidates.all_points.pair.is_double
    loads = np.zeros((cases, helices, candidates.shape[1], positions, size, terms), SINGLE)
    for at, means in enumerate(series.means):
        for helix, lines in enumerate(candidates.lines_by_helix(at)):
            for tooth, line in lines.items():
                loads[:, helix, tooth, at] = modal[:, at, :, line] @ means[line]
    return loads


@dataclass(frozen=True)
class SolidRootStress:
    """`response` is in mm and N, by tooth pair offset."""

    response: SolidResponse
    places: Floats  # from 0 to 1 across the contact

    def largest_mpa(self, loads_by_case: Floats, touching: Flags) -> Floats:
        """(case, position, tooth pair), like `touching`. A tooth that does not touch may be given 0.

        A tooth at one position is a step. Tooth after tooth, the steps that touch are one engagement.
        """
        cases, positions, teeth = touching.shape
        peaks = np.zeros((cases, teeth * positions))
        for case, loads in enumerate(loads_by_case):
            if not (steps := np.flatnonzero(touching[case].T)).size:
                continue
            engaged = slice(steps[0], steps[-1] + 1)
            loads = loads.reshape(len(loads), -1, *loads.shape[3:])[:, engaged]
            if len(loads) > 1:  # each half feels the polynomials of the other too
                waves = self.response.wave_stress.shape[1]
                loads = np.concatenate(
                    [loads[..., :-waves], loads[::-1, ..., :-waves], loads[..., -waves:]], axis=-1
                )
            stresses = (self._series(own, positions) for own in loads)
            peaks[case, engaged] = np.max(
                [at for own in stresses for at in self._principal_by_point(own)], axis=0
            )
        return peaks.reshape(cases, teeth, positions).swapaxes(1, 2)

    def _series(self, loads: Floats, positions: int) -> Floats:
        """From the loads (step, load, term) to the stress's (term, probe, step)."""
        steps, (waves, probes) = len(loads), self.response.wave_stress.shape[1:3]
        by_wave = loads[..., -waves:].T.astype(SINGLE, order="C")
        by_polynomial = loads[..., :-waves].reshape(steps, -1).T.astype(SINGLE, order="C")
        series = np.empty((self._terms.shape[1], probes, steps), SINGLE)
        of_waves = series[: 2 * waves].reshape(waves, -1, steps)
        of_ends = series[2 * waves :].reshape(-1, steps)
        wave_stress, end_stress = self._stresses[0]  # the loaded tooth's own fills the series
        np.matmul(wave_stress, by_wave[: len(wave_stress)], out=of_waves[: len(wave_stress)])
        of_waves[len(wave_stress) :] = 0
        np.matmul(end_stress, by_polynomial, out=of_ends)
        for offset, (wave_stress, end_stress) in self._stresses.items():
            if 0 < abs(shift := offset * positions) < steps:
                answering, loaded = (slice(max(by, 0), steps + min(by, 0)) for by in (shift, -shift))
                wave_count = len(wave_stress)
                of_waves[:wave_count, :, answering] += (
                    wave_stress @ by_wave[:wave_count, : wave_stress.shape[-1], loaded]
                )
                of_ends[:, answering] += end_stress @ by_polynomial[: end_stress.shape[-1], loaded]
        return series

    def _principal_by_point(self, series: Floats) -> Iterator[Floats]:
        """For each point of the fillet, every step's largest principal stress across the face."""
        by_point = series.swapaxes(0, 1).reshape(len(self._gains), len(MOHR), len(series), -1)
        for gain, of_point in zip(self._gains, by_point, strict=True):
            centre, half, shear = (gain[:, None] * self._terms) @ of_point  # each is (place, step)
            yield (centre + np.sqrt(half * half + shear * shear)).max(axis=0)

    @cached_property
    def _gains(self) -> Floats:
        """(point of the fillet, place)."""
        gain = self.response.stress_gain
        return (lagrange_weights(np.linspace(0, 1, len(gain)), self.places, 2) @ gain).T.astype(SINGLE)

    @cached_property
    def _terms(self) -> Floats:
        """(place, term): each wave's real and imaginary part, and then the polynomials."""
        waves = waves_at(self.places, self.response.wave_stress.shape[1]).conj().copy().view(float)
        polynomials = legendre_modes(self.places, self.response.end_stress.shape[2])
        return np.hstack([waves, polynomials], dtype=SINGLE)

    @cached_property
    def _stresses(self) -> dict[int, tuple[Floats, Floats]]:
        """By offset: (wave, complex part and probe, load), and (polynomial and probe, load and polynomial).

        Here the probes run over (point of the fillet, row of `MOHR`).
        """

        def by_point(stress: Floats) -> Floats:  # from (probe, term, ...) to (term, probe, ...)
            probes, terms = stress.shape[:2]
            circles = MOHR @ stress.reshape(3, probes // 3, terms, -1).swapaxes(0, 2)
            return circles.reshape(terms, probes, -1)

        response, parts = self.response, {}
        for index, wave_count in enumerate(significant_waves(response.wave_stress, NEGLIGIBLE)):
            offset = index - len(response.wave_stress) // 2
            loads = carried_loads(offset, response.modes)
            waves = by_point(response.wave_stress[index, :wave_count, :, loads].swapaxes(0, 1))
            ends = by_point(response.end_stress[index, :, :, loads])
            parts[offset] = np.hstack([waves.real, waves.imag]), ends.reshape(-1, ends.shape[-1])
        return parts

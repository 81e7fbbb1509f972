"""What the gears' 3D responses make of forces at the nodes of the contact lines, at one mesh position.

`SolidResponse` has the series that are summed here. A `matrix` is the opening per force, as (loaded point,
normal or tangential force, point). `loads` are those of unit forces, as (point, either force, gear, load).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product

import numpy as np
from scipy.linalg import block_diag

from gearlcm.compliance.plane.gear import Compliance
from gearlcm.compliance.solid.response import FORCE_AND_MOMENT, SolidResponse
from gearlcm.contact.plane import by_tooth_pair
from gearlcm.contact.solid.half_space import modes_beyond_plane
from gearlcm.contact.solid.series import FaceSeries, significant_waves, wavenumbers_per_mm
from gearlcm.geometry.pair import GearPair
from gearlcm.support.numerics import Floats, legendre_modes

NEGLIGIBLE = 5e-5  # see `significant_waves`
LOW, HIGH = slice(FORCE_AND_MOMENT), slice(FORCE_AND_MOMENT, None)  # of the loads

Halves = Sequence[dict[int, slice]]  # as from `Candidates.lines_by_helix`


def carried_loads(offset: int, modes: int) -> slice:
    """Those whose effect on a tooth this far away the solid gives."""
    return LOW if abs(offset) > 1 else slice(2 * modes)


@dataclass(frozen=True)
class SolidInfluence:
    """Of pinion and wheel together, in mm and N, by tooth pair offset."""

    responses: Sequence[SolidResponse]
    # (offset, gear and load, gear and load), per line load: what the fine plane meshes have beyond the solids
    remainder: Floats
    smooth_loads: Floats  # (gear, mode, mode, wave): `modes_beyond_plane` of the solids' loads, per line load
    face_width_mm: float

    @classmethod
    def of(
        cls,
        pair: GearPair,
        softness: Floats,
        sections: Sequence[Compliance],
        responses: Sequence[SolidResponse],
    ) -> SolidInfluence:
        """What is per line load acts along the flank's normal."""
        remainders, smooth_loads = [], []
        for index, (gear, section, response) in enumerate(zip(pair.gears, sections, responses, strict=True)):
            remainder = by_tooth_pair(section.deflection_mm2_per_n, index).copy()
            span, (_, waves, loads, _) = len(remainder) // 2, response.wave_deflection.shape
            for offset in range(-span, span + 1):
                low = carried_loads(offset, response.modes)
                remainder[span + offset, low, low] -= response.plane_deflection[span + offset, low, low]
            remainder /= pair.cos_base_helix
            remainder[span, :loads, :loads] += response.shortest
            remainders.append(remainder)
            kappa_length = wavenumbers_per_mm(pair, waves) * gear.tooth.flank_length_mm
            smooth_loads.append(
                softness[index] / pair.cos_base_helix * modes_beyond_plane(kappa_length, response.modes)
            )
        both = np.array(list(map(block_diag, *remainders)))
        return cls(responses, both, np.array(smooth_loads), pair.helix.face_width_mm)

    @property
    def section_modes(self) -> int:
        """Of the `remainder`: two gears have a pressure and a traction of each."""
        return self.remainder.shape[-1] // 4

    @property
    def terms(self) -> tuple[int, int]:
        """How many waves and polynomials."""
        return self.responses[0].wave_deflection.shape[1], self.responses[0].end_deflection.shape[2]

    def add_compliance(
        self, matrix: Floats, loads: Floats, series: FaceSeries, wave: Floats, halves: Halves
    ) -> None:
        """For a point m at s_m with the loads l_m, and a loaded point n with the hat h_n, add

            C_mn = sum over t and k of  l_n[k] mean_n[t] per_term[m, k, t],
            per_term[m, k, t] = Re sum over j of  l_m[j] wave[t, j, k] exp(i pi t s_m)  for a wave t,
                or the sum over j and p of  l_m[j] legendre_p(s_m) end[j, p, k, t]  for a polynomial t,

        where mean_n[t] is the mean of that cosine or polynomial over h_n. `per_load` is the sum over t.
        `wave` is exp(i pi t s_m), as (point, t).
        """
        loads = loads[..., : 2 * self.responses[0].modes]
        readings = loads[:, 0].swapaxes(0, 1)  # l_m, as (gear, point, load)
        by_polynomial = np.einsum("gml,mp->gmlp", readings, series.polynomial).reshape(2, len(loads), -1)
        by_offset = defaultdict(list)
        for lines in halves:
            for (tooth, line), (loaded_tooth, loaded) in product(lines.items(), repeat=2):
                by_offset[tooth - loaded_tooth].append((line, loaded))
        for offset, blocks in by_offset.items():
            first = min(line.start for line, _ in blocks)
            points = slice(first, max(line.stop for line, _ in blocks))
            per_term = self._opening_per_term(
                offset, readings[:, points], by_polynomial[:, points], wave[points]
            )
            forces = loads[..., : per_term.shape[2]]
            if not offset:
                per_term, forces = _on_own_line(per_term, forces)
            forces = forces.reshape(len(loads), 2, -1)  # l_n, as (point, either force, k of both gears)
            carried, terms = forces.shape[-1], per_term.shape[-1]
            for line, loaded in blocks:
                of_line = per_term[line.start - first : line.stop - first].reshape(-1, terms)
                per_load = series.means[loaded, :terms] @ of_line.T
                per_load = per_load.reshape(len(per_load), -1, carried)  # (loaded point, point, k)
                matrix[loaded, :, line] += forces[loaded] @ per_load.swapaxes(1, 2)

    def add_other_half(self, matrix: Floats, loads: Floats, series: FaceSeries, halves: Halves) -> None:
        """Add what each half of a double helical pair feels of the force and moment on the other.

        That is the polynomials' sum above, with the other half's `end`.
        """
        size = FORCE_AND_MOMENT * self.terms[1]
        for gear, ends in enumerate(self._to_other_half):
            readings = (loads[:, 0, gear, LOW, None] * series.polynomial[:, None]).reshape(-1, size)
            forces = (loads[:, :, gear, LOW, None] * series.mean_polynomial[:, None, None]).reshape(
                -1, 2, size
            )
            for lines, loaded_lines in permutations(halves):
                for (tooth, line), (loaded_tooth, loaded) in product(lines.items(), loaded_lines.items()):
                    end = ends[len(ends) // 2 + tooth - loaded_tooth]
                    matrix[loaded, :, line] += forces[loaded] @ (readings[line] @ end).T

    def add_remainder(self, matrix: Floats, loads: Floats, halves: Halves, width_mm: Floats) -> None:
        """Add  l_m . remainder l_n / width.

        Other teeth feel the mean line load over the face, and the loaded tooth that at the point itself.
        """
        loads, own = loads.reshape(len(loads), 2, -1), len(self.remainder) // 2
        readings = loads[:, 0] / self.face_width_mm
        at_points = np.einsum("mfl,ml->mf", loads, loads[:, 0] @ self.remainder[own])
        np.einsum("mfm->mf", matrix)[...] += at_points / width_mm[:, None]
        for lines in halves:
            for loaded_tooth, loaded in lines.items():
                per_load = np.zeros_like(readings)
                for tooth, line in lines.items():
                    if tooth != loaded_tooth:
                        per_load[line] = readings[line] @ self.remainder[own + tooth - loaded_tooth]
                matrix[loaded] += (loads[loaded].reshape(-1, loads.shape[-1]) @ per_load.T).reshape(
                    -1, 2, len(loads)
                )

    def smooth_loads_by_wave(self, fractions: Floats) -> Floats:
        """From places on both flanks (point, gear) to the `smooth_loads` of a force there (point, wave)."""
        modal = legendre_modes(fractions, self.responses[0].modes)
        return np.tensordot(modal[..., None] * modal[..., None, :], self.smooth_loads, 3)

    def _opening_per_term(self, offset: int, readings: Floats, by_polynomial: Floats, wave: Floats) -> Floats:
        """The opening (point, gear, load, polynomial or wave) under loads on the tooth `offset` before."""
        (ends, waves), polynomials = self._deflections[offset], self.terms[1]
        _, loads, _, wave_count = waves.shape
        per_term, shape = np.empty((len(wave), 2, loads, polynomials + wave_count)), (len(wave), loads, -1)
        for gear, own in enumerate(per_term.swapaxes(0, 1)):
            by_end = by_polynomial[gear, :, : loads * polynomials] @ ends[gear]
            own[..., :polynomials] = by_end.reshape(shape)
            as_real = waves[gear].view(float).reshape(loads, -1)  # the readings are real
            by_wave = (readings[gear, :, :loads] @ as_real).view(complex).reshape(shape)
            by_wave *= wave[:, None, :wave_count]
            own[..., polynomials:] = by_wave.real
        return per_term

    @cached_property
    def _deflections(self) -> dict[int, tuple[Floats, Floats]]:
        """By offset, the part of the responses that reaches so far.

        That is (gear, reading and polynomial, load and polynomial), and (gear, reading, load, wave).
        """
        counts = np.max(
            [significant_waves(own.wave_deflection, NEGLIGIBLE) for own in self.responses], axis=0
        )
        parts = {}
        for index, wave_count in enumerate(counts):
            offset = index - len(counts) // 2
            loads = carried_loads(offset, self.responses[0].modes)
            ends = np.array(
                [own.end_deflection[index, loads, :, loads, : self.terms[1]] for own in self.responses]
            )
            waves = np.array(
                [own.wave_deflection[index, :wave_count, loads, loads] for own in self.responses]
            )
            parts[offset] = ends.reshape(2, loads.stop * self.terms[1], -1), np.moveaxis(waves, 1, -1).copy()
        return parts

    @cached_property
    def _to_other_half(self) -> Floats:
        """(gear, offset, reading and polynomial, load and polynomial)."""
        ends = np.array([own.end_deflection[:, LOW, :, LOW, self.terms[1] :] for own in self.responses])
        return ends.reshape(*ends.shape[:2], FORCE_AND_MOMENT * self.terms[1], -1)


def _on_own_line(per_term: Floats, loads: Floats) -> tuple[Floats, Floats]:
    """Both, with a normal and a tangential unit force in place of the two gears' higher modes.

    Those act only nearby, as a part of the local deflection. Like the rest of that, they load a point's own
    line at the point's own place on the profile.
    """
    pinion, wheel = (loads[:, :, gear, HIGH] @ per_term[:, gear, HIGH] for gear in (0, 1))
    units = np.broadcast_to(np.eye(2), (len(loads), 2, 2))
    return (
        np.concatenate([per_term[:, 0, LOW], per_term[:, 1, LOW], pinion + wheel], axis=1),
        np.concatenate([loads[:, :, 0, LOW], loads[:, :, 1, LOW], units], axis=2),
    )

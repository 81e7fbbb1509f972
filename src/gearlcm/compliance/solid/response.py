"""A gear's 3D response as arrays, which need no finite-element library to be read."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gearlcm.support.numerics import Floats

FORCE_AND_MOMENT = 4  # the first loads, modes 0 and 1, have one. The others act only nearby


class SolidResponse(NamedTuple):
    """To forces on one tooth; the first axis is the tooth that answers, as in `cyclic_response`.

    With s from 0 to 1 across the contact, a force at s' gives at s
        Re sum_j wave[j] exp(i pi j s) cos(pi j s')  +  sum_pq legendre_p(s) end[p, q] legendre_q(s'),
    and the loaded tooth also deflects by `shortest` times the line load at s.

    That is one half of a double helical gear. The last axis of its `end` arrays goes on with the polynomials
    of a force on the other half, whose s also runs outwards.
    """

    wave_deflection: Floats  # (tooth, wave, load, load)
    wave_stress: Floats  # (tooth, wave, probe, load)
    end_deflection: Floats  # (tooth, load, polynomial, load, polynomial)
    end_stress: Floats  # (tooth, probe, polynomial, load, polynomial)
    shortest: Floats  # (load, load): the answer to the last wave, which stands for all shorter ones
    stress_gain: Floats  # (section, fillet point), in even steps of s: factors on the stress, with its unit
    plane_deflection: Floats  # (tooth, load, load): of the same coarse mesh in plane strain, per line load

    @property
    def modes(self) -> int:
        """Along the flank. Each is two loads: a pressure and a traction."""
        return len(self.shortest) // 2

    def scaled(self, module_mm: float, modulus_mpa: float) -> SolidResponse:
        """From module 1 and unit modulus to mm and N."""
        deflection = 1 / (modulus_mpa * module_mm)
        return self._replace(
            wave_deflection=self.wave_deflection * deflection,
            end_deflection=self.end_deflection * deflection,
            stress_gain=self.stress_gain / module_mm**2,
            shortest=self.shortest / modulus_mpa,
            plane_deflection=self.plane_deflection / modulus_mpa,
        )

    def flipped(self) -> SolidResponse:
        """With s running the other way. The sign of the shear stress, which no result uses, stays."""
        parity = (-1) ** np.arange(self.end_deflection.shape[2], dtype=np.int8)  # keeps single precision
        both = parity[:, None, None] * parity
        waves = self.wave_deflection.conj(), self.wave_stress.conj()
        ends = self.end_deflection * both, self.end_stress * both
        return SolidResponse(*waves, *ends, self.shortest, self.stress_gain[::-1], self.plane_deflection)

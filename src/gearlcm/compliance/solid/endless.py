"""An endless gear under loads that go as a wave along its axis: one plane problem for each wavenumber.

It holds at any width and is the same at every depth, so no pattern of elements shows in the loads.
Lengths are in modules, and Young's modulus is 1.
"""

import math

import numpy as np

from gearlcm.compliance.sector.cyclic import Harmonics, cyclic_response
from gearlcm.compliance.solid.elasticity import Section
from gearlcm.mesh.section import Sector
from gearlcm.support.numerics import Floats, sample_weights, sampled_numbers

SHORTEST_HALF_WAVE = 0.3  # a few widths of a contact patch: a line contact knows nothing finer
FEWEST_HALF_WAVES = 12


def wavenumbers(width: float) -> Floats:
    """Of the cosine series of a load across `width`."""
    count = math.ceil(max(width / SHORTEST_HALF_WAVE, FEWEST_HALF_WAVES))
    return np.pi * np.arange(count + 1) / width


def wave_response(
    sector: Sector, section: Section, width: float, span: int, harmonics: Harmonics, refinement: float
) -> tuple[Floats, Floats, Floats]:
    """Complex deflection (tooth, wave, load, load) and stress (tooth, wave, probe, load) per line load.

    Only some waves are solved. The third array (every wave, solved wave) interpolates the others.
    """

    def response(wavenumber: float) -> tuple[Floats, Floats]:  # the slope is 1j * wavenumber * displacement
        probes = section.stress + 1j * wavenumber * section.stress_by_slope
        return cyclic_response(
            sector, 3, section.wave_stiffness(wavenumber), section.loads, probes, span, harmonics
        )

    every = wavenumbers(width)
    solved = sampled_numbers(every.size - 1, np.inf, 0.7 * refinement)
    deflection, stress = (np.stack(part, axis=1) for part in zip(*map(response, every[solved]), strict=True))
    return deflection, stress, sample_weights(solved)

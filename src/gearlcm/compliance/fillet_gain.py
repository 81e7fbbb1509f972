"""What a fine plane mesh gives of the fillet's stress, over what the solid's coarse section gives."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gearlcm.compliance.cyclic import Harmonics
from gearlcm.compliance.finite import FiniteGear
from gearlcm.compliance.plane import plane_response
from gearlcm.compliance.surface import STRESS_POINTS
from gearlcm.mesh.section import Sector
from gearlcm.numerics import Floats, lagrange_weights, legendre_modes, line_shapes

HIGH_ON_FLANK = 0.3  # of the flank, from its tip: about where a load gives the largest root stress


def fillet_gain(gear: FiniteGear, fine: Sector, harmonics: Harmonics) -> Floats:
    """(section, fillet point). A taper stretches the fillet, so sections span the contact in even steps."""

    def at_depth(mesh: Sector, depth: float) -> tuple[Sector, Floats]:
        section = replace(
            mesh, nodes=mesh.nodes * np.exp(1j * gear.extrusion.taper(gear.tooth, mesh) * depth)
        )
        stress = plane_response(gear.tooth, section, gear.poisson_ratio, False, gear.modes, 0, harmonics)[1]
        return section, stress[0]

    depths = gear.extrusion.layers.contact_width * np.linspace(-0.5, 0.5, len(gear.sections))
    return np.array([_gain(*at_depth(gear.sector, depth), *at_depth(fine, depth)) for depth in depths])


def _gain(coarse: Sector, coarse_stress: Floats, fine: Sector, fine_stress: Floats) -> Floats:
    """At each stress point of a coarse fillet, the factor that makes its bending stress the fine mesh's.

    Both stresses are (point, load). The factors lie within a few per cent of 1.
    """
    load = legendre_modes(np.array([HIGH_ON_FLANK]), coarse_stress.shape[1] // 2)[0]
    own, true = (stress[:, : 2 * load.size : 2] @ load for stress in (coarse_stress, fine_stress))
    true = lagrange_weights(_along_fillet(fine), _along_fillet(coarse), 3) @ true
    return np.divide(true, own, out=np.ones_like(own), where=own > own.max() / 2)


def _along_fillet(sector: Sector) -> Floats:
    """Arc length to each stress point."""
    length = abs(sector.nodes[sector.fillet] @ line_shapes(STRESS_POINTS)[1].T).mean(axis=1, keepdims=True)
    return (np.cumsum(length, axis=0) - length * (1 - STRESS_POINTS)).ravel()

"""What a web or a shaft changes of a blank's response, harmonic by harmonic."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.linalg import orth

from gearlcm.compliance.body.blank import Blank
from gearlcm.compliance.sector.condensation import factorised, node_freedoms
from gearlcm.geometry.body import Shaft
from gearlcm.support.numerics import Floats, Ints

RIGID = 1e4  # a rigid support is a spring this many times as stiff as a cube of the shaft's size
ROUNDING = 1e-12  # a force that differs by less from a sum of others is that sum

Readings: TypeAlias = sparse.csr_array  # (reading, freedom)


def _solver(blank: Blank, web: bool, shaft: Shaft | None) -> Callable[[int, Readings], Floats]:
    """From a harmonic and readings to the displacements (freedom, load) under the conjugate point loads."""
    grid = blank.grid
    plain, mixed, squared = grid.stiffness(blank.materials(web, shaft is not None))
    free = plain.diagonal() > 0
    if shaft is None:
        free[node_freedoms(grid.at_radius(blank.gear.bore_radius_mm), 3)] = False
    plain, mixed, squared = (part[free][:, free] for part in (plain, mixed, squared))

    def solve(harmonic: int, loads: Readings) -> Floats:
        share = (1 if harmonic else 0.5) / math.pi  # of a point load, in this harmonic
        stiffness = plain + harmonic * mixed + harmonic**2 * squared
        for reading, spring in supports(blank, shaft, harmonic) if shaft else ():
            stiffness += share * spring * (reading[:, free].conj().T @ reading[:, free]).real
        forces = share * loads[:, free].toarray().conj().T
        displacements = np.zeros(loads.shape[::-1], complex)
        displacements[free] = _by_independent_forces(factorised(stiffness), forces)
        return displacements

    return solve


def _by_independent_forces(solve: Callable[[Floats], Floats], forces: Floats) -> Floats:
    """Displacements (freedom, load). Of the forces' real and imaginary parts, many are sums of others."""
    parts = np.ascontiguousarray(forces, complex).view(float)
    loaded = parts.any(axis=1)
    independent = orth(parts[loaded] / (abs(parts[loaded]).max(axis=0) + 1e-300), ROUNDING)
    basis = np.zeros((len(parts), independent.shape[1]), order="F")
    basis[loaded] = independent
    return (solve(basis) @ (independent.T @ parts[loaded])).view(complex)


def supports(blank: Blank, shaft: Shaft, harmonic: int) -> list[tuple[Readings, float]]:
    """Each reading that is held, with its spring.

    In the first harmonic these are each bearing's radial spring, and then each one's tilting spring.
    """
    size = max(section.outer_diameter_mm for section in shaft.sections)
    rigid = RIGID * shaft.youngs_modulus_mpa * size
    if harmonic == 0:
        return [
            (blank.twist(shaft.torque_at_mm), rigid * size**2),
            (blank.lengthways(shaft.bearings_mm[0]), rigid),
        ]
    if harmonic > 1:
        return []
    radial = zip(shaft.bearings_mm, shaft.bearing_stiffness_n_per_mm, strict=True)
    tilting = zip(shaft.bearings_mm, shaft.tilt_stiffness_n_mm_per_rad, strict=True)
    return [
        *((blank.sideways(place), min(spring, rigid)) for place, spring in radial),
        *((blank.tilt(place), min(spring, rigid * size**2)) for place, spring in tilting),
    ]


def by_web(blank: Blank, harmonics: Ints) -> Floats:
    """(harmonic, motion, load): the webbed blank less the solid one, both on a rigid bore."""
    webbed, solid = _solver(blank, True, None), _solver(blank, False, None)
    readings = ((n, blank.tooth_readings(n)) for n in harmonics)
    return np.array([teeth @ (webbed(n, teeth) - solid(n, teeth)) for n, teeth in readings])


def by_shaft(blank: Blank, shaft: Shaft, harmonics: Ints) -> tuple[Floats, ...]:
    """The blank on its shaft less that on a rigid bore, as `by_web`.

    Then the fields of a `ShaftResponse` from `by_other_loads` on.
    """
    on_shaft, on_bore = _solver(blank, True, shaft), _solver(blank, True, None)
    teeth_by_teeth, teeth_by_others = [], []
    for n in harmonics:
        teeth = blank.tooth_readings(n)
        none = sparse.csr_array((1, teeth.shape[1]))
        others = [sum((blank.work_of(load, n) for load in case if n < 2), none) for case in shaft.load_cases]
        moved = on_shaft(n, sparse.vstack([teeth, *others], format="csr"))
        teeth_by_teeth.append(teeth @ (moved[:, :-2] - on_bore(n, teeth)))
        teeth_by_others.append(teeth @ moved[:, -2:])
        if n == 1:
            bending = np.vstack([blank.sideways(place) @ moved for place in blank.grid.z])
            reactions = np.vstack([spring * held @ moved for held, spring in supports(blank, shaft, 1)])
    forces, moments = np.split(reactions, 2)
    return np.array(teeth_by_teeth), np.array(teeth_by_others[:2]), blank.grid.z, bending, forces, moments

"""A gear's 3D response, as that of an endless gear and what the real one has beyond it.

A load across the face, mirrored at both ends, is a cosine series, which the endless gear answers wave by
wave. That is right but for the ends, the overhang and a taper. Their effect is smooth, and a few polynomials
carry it: for loads of their shape, it is the finite gear's answer less the endless one's.

The finite elements carry a force as a few polynomials, which are a poor picture of its contact patch. For the
deflection at mid-face, the local model makes up for that. `smooth_at_overhangs` and `clear_of_fillet` serve
the two places where it cannot.
"""

from dataclasses import replace

import numpy as np

from gearlcm.compliance.plane.elasticity import plane_response
from gearlcm.compliance.sector.cyclic import Harmonics, cyclic_response
from gearlcm.compliance.sector.surface import CLEARING, STRESS_POINTS, clear_of_fillet
from gearlcm.compliance.solid.endless import SHORTEST_HALF_WAVE, wave_response
from gearlcm.compliance.solid.finite import FiniteGear
from gearlcm.compliance.solid.response import FORCE_AND_MOMENT, SolidResponse
from gearlcm.mesh.extrusion import Extrusion
from gearlcm.mesh.section import Sector
from gearlcm.support.numerics import (
    SINGLE,
    Floats,
    gauss_rule,
    lagrange_weights,
    legendre_modes,
    line_shapes,
    real_product,
)

FADING = 0.25  # the part of the polynomials over which the ends' deflection fades out


def solid_response(gear: FiniteGear, fine: Sector, span: int, refinement: float) -> SolidResponse:
    """`fine` is a finer mesh of the same sector, which corrects the stress.

    The gear's last two modes are not in the response. They serve only to keep the loads `clear_of_fillet`.
    """
    width, count = gear.extrusion.layers.contact_width, gear.polynomials
    harmonics = Harmonics.sampled(gear.sector.teeth, refinement)
    middle = gear.sections[len(gear.sections) // 2]
    solved_deflection, solved_stress, weights = wave_response(
        gear.sector, middle, width, span, harmonics, refinement
    )
    shortest = solved_deflection[span, -1].real.copy()  # W_J
    solved_deflection[span] -= shortest
    solved = solved_deflection, solved_stress  # (tooth, solved wave, load or probe, load)
    weights = weights * np.where(np.arange(len(weights)), 2, 1)[:, None] / width  # with n_j / b
    wave_deflection, wave_stress = (np.tensordot(weights, part, (1, 1)).swapaxes(0, 1) for part in solved)

    overlap = series_overlap(count, len(weights))
    by_wave = np.tensordot(weights.T, np.einsum("pj,qj->jpq", overlap, overlap.real), 1)  # by solved wave

    def beyond_endless(finite: Floats, endless: Floats) -> Floats:
        """C_finite - P C_endless P^T, as (tooth, load or probe, polynomial, load, polynomial)."""
        finite = finite.reshape(len(finite), -1, count, 2 * gear.modes, count)
        for own, of_waves in zip(finite, endless, strict=True):
            own -= real_product(np.moveaxis(of_waves, 0, -1), by_wave).swapaxes(1, 2)
        return finite

    # Cut off sharply, the series would ring: a short load in mid-face would seem to move the ends.
    fade = np.cos(np.pi / 2 * np.clip((np.arange(count) / count - 1) / FADING + 1, 0, 1))
    cleared, kept = clear_of_fillet(gear.modes), slice(2 * (gear.modes - CLEARING))
    deflections, stresses = [], []
    for stiffness, loads, probes in gear.symmetries(gear.loads(), gear.probes()):
        responses = cyclic_response(
            gear.sector,
            3,
            stiffness,
            loads,
            probes,
            span,
            harmonics,
            FORCE_AND_MOMENT * count,
            gear.extrusion.layers.reversal,
        )
        deflection, stress = map(beyond_endless, responses, solved)
        deflection[span] -= np.einsum("ab,pq->apbq", shortest / width, np.eye(count))
        deflection = deflection[:, kept, :, kept] * (fade[:, None, None] * fade)
        deflections.append(smooth_at_overhangs(gear.extrusion, deflection))
        stresses.append(cleared.T @ stress)
    gain, plane = plane_sections(gear, fine, span, harmonics)
    return SolidResponse(
        wave_deflection=wave_deflection[..., kept, kept],
        wave_stress=(wave_stress @ cleared).astype(np.complex64),
        end_deflection=_by_half(*deflections),
        end_stress=_by_half(*stresses).astype(SINGLE),
        shortest=shortest[kept, kept],
        stress_gain=gain,
        plane_deflection=plane[:, kept, kept],
    )


def _by_half(even: Floats, odd: Floats | None = None) -> Floats:
    """A load on one half is half an even load and half an odd one."""
    return even if odd is None else np.concatenate([even + odd, even - odd], axis=-1) / 2


def series_overlap(polynomials: int, waves: int) -> Floats:
    """(polynomial, wave): the integral of legendre_p(s) exp(i pi j s) across the contact."""
    s, weight = gauss_rule(waves + polynomials + 8)
    return (weight[:, None] * legendre_modes(s, polynomials)).T @ np.exp(
        1j * np.pi * np.outer(s, np.arange(waves))
    )


def plane_sections(gear: FiniteGear, fine: Sector, span: int, harmonics: Harmonics) -> tuple[Floats, Floats]:
    """`stress_gain` and `plane_deflection` of a `SolidResponse`.

    A taper stretches the fillet, so sections span the contact in even steps. The middle one is at mid-face.
    """

    def at_depth(mesh: Sector, depth: float) -> tuple[Sector, Floats, Floats]:
        turn = np.exp(1j * gear.extrusion.taper(gear.tooth, mesh) * depth)
        section = replace(mesh, nodes=mesh.nodes * turn)
        options = gear.poisson_ratio, False, gear.modes, span, harmonics
        deflection, stress = plane_response(gear.tooth, section, *options)
        return section, stress[span], deflection

    depths = gear.extrusion.layers.contact_width * np.linspace(-0.5, 0.5, len(gear.sections))
    coarse = [at_depth(gear.sector, depth) for depth in depths]
    gains = [_gain(*own[:2], *at_depth(fine, depth)[:2]) for own, depth in zip(coarse, depths, strict=True)]
    return np.array(gains), coarse[len(coarse) // 2][2]


def _gain(coarse: Sector, coarse_stress: Floats, fine: Sector, fine_stress: Floats) -> Floats:
    """At each stress point of a coarse fillet, the factor that makes its bending stress the fine mesh's.

    Both stresses are (point, load). The factors lie within a few per cent of 1. They are found under a
    pressure high on the flank, which dies away towards the fillet.
    """
    t, weight = gauss_rule(modes := coarse_stress.shape[1] // 2)
    load = (weight * (1 - t) ** 3) @ legendre_modes(t, modes)
    own, true = (stress[:, ::2] @ load for stress in (coarse_stress, fine_stress))
    true = lagrange_weights(_along_fillet(fine), _along_fillet(coarse), 3) @ true
    return np.divide(true, own, out=np.ones_like(own), where=own > own.max() / 2)


def _along_fillet(sector: Sector) -> Floats:
    """Arc length to each stress point."""
    length = abs(sector.nodes[sector.fillet] @ line_shapes(STRESS_POINTS)[1].T).mean(axis=1, keepdims=True)
    return (np.cumsum(length, axis=0) - length * (1 - STRESS_POINTS)).ravel()


def smooth_at_overhangs(extrusion: Extrusion, end_deflection: Floats) -> Floats:
    """At an overhang, only a load's force and moment count.

    An overhang halves the local deflection at the end of the contact. At a tip the polynomials are narrower
    than a heavily loaded patch, so that would take away more than the patch has, and draw a spike of load.
    """
    (loads, polynomials), layers = end_deflection.shape[-2:], extrusion.layers
    overhangs = np.abs([layers.edges[0], layers.edges[-1]]) - layers.contact_width / 2
    if extrusion.is_mirrored:  # the teeth end at a gap, but a herringbone's go on
        overhangs[0] = SHORTEST_HALF_WAVE * (overhangs[0] < 1e-9)
    if overhangs.max() <= 0:
        return end_deflection
    s, weight = gauss_rule(polynomials + 1)
    towards_overhang = np.interp(s, [0, 1], np.clip(overhangs / SHORTEST_HALF_WAVE, 0, 1))
    series, size = legendre_modes(s, polynomials), loads * polynomials
    left_out = series.T @ ((weight * towards_overhang)[:, None] * series)  # multiplies a series by that line
    kept = np.eye(size) - np.kron(np.diag(np.arange(loads) >= FORCE_AND_MOMENT), left_out)
    return (kept @ end_deflection.reshape(-1, size, size) @ kept).reshape(end_deflection.shape)

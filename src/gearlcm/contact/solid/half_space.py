"""How the local deflection changes when the line load ripples along the contact line.

The local part is the real contact, less the smooth loads across the profile that the finite elements carry.
Each is a strip on a half-space. Under a load q cos(kappa x), spread over the half-width a as a flat punch
spreads it, the strip's middle sinks by  2 q / (pi E') I0(kappa a / 2) K0(kappa a / 2). For long waves that is
the plane solution, whose logarithm the local law holds already; here is what remains.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from gearlcm.contact.local.law import LocalContacts
from gearlcm.contact.solid.series import FaceSeries
from gearlcm.contact.solver import LocalCompliance, LocalLaw
from gearlcm.support.numerics import Floats, gauss_rule, interp_evenly, legendre_modes

DISTANCES = 48  # quadrature points along a flank


@cache
def _table() -> tuple[Floats, Floats, Floats]:
    from scipy.special import i0e, k0e

    x = np.geomspace(1e-4, 1e4, 2000)
    values = i0e(x) * k0e(x) + np.log(x / 2) + np.euler_gamma
    return np.log(2 * x), values, np.gradient(values, np.log(x))


def beyond_plane(kappa_a: Floats) -> Floats:
    """A strip's compliance over 2 / (pi E'), less the plane solution's logarithm."""
    return interp_evenly(np.log(kappa_a + 1e-300), *_table()[:2])


def modes_beyond_plane(kappa_length: Floats, modes: int) -> Floats:
    """(mode, mode, wave): `beyond_plane` for Legendre loads on each other, over a flank of this length.

    That is the integral of  L_i(x) L_j(x') [K0(kappa r) + ln(kappa r / 2) + gamma]  with r = |x - x'|, where
    x runs from 0 to 1. The loads' `overlap` at each distance r is integrated first, and exactly.
    """
    from scipy.special import k0

    (distance, weight), (t, along) = gauss_rule(DISTANCES), gauss_rule(modes)
    place = np.outer(1 - distance, t)  # x, as (distance, quadrature point)
    near, far = legendre_modes(place, modes), legendre_modes(place + distance[:, None], modes)
    overlap = np.einsum("r,t,rti,rtj->ijr", weight * (1 - distance), along, near, far)  # for x' beyond x
    kappa_r = np.outer(distance, kappa_length) + 1e-100
    return (overlap + overlap.swapaxes(0, 1)) @ (k0(kappa_r) + np.log(kappa_r / 2) + np.euler_gamma)


def add_along_lines(
    matrix: Floats,
    by_wave: Floats,
    series: FaceSeries,
    cosine: Floats,
    lines: Sequence[slice],
    width_mm: Floats,
    face_width_mm: float,
) -> None:
    """Add the opening per force (point, loaded point) within each line, from each cosine's per line load.

    The last wave stands for all shorter ones. `cosine` (point, wave) and `width_mm` are each point's.
    """
    shortest = by_wave[..., -1]
    reading = (by_wave - shortest[..., None]) * (2 / face_width_mm) * cosine
    reading[:, 0] /= 2
    np.einsum("mm->m", matrix)[...] += shortest / width_mm
    for line in lines:
        matrix[line, line] += reading[line] @ series.mean_cosine[line].T


def high_pass(waves: int) -> Floats:
    """The course of `beyond_plane` over the waves, from 0 to 1.

    It hardly depends on the patch, and counts only for a wide one: this is for kappa a = 4 at the last wave.
    """
    course = beyond_plane(np.linspace(0, 4, waves))
    return course / course[-1]


@dataclass(frozen=True)
class LineContacts(LocalLaw):
    """The local law on a contact line:  u = plane(q) + ripple(patch) high_pass(q)."""

    plane: LocalContacts
    wavenumber_per_mm: float  # of the last wave

    def compliance(self, line_load: Floats) -> LocalCompliance:
        """`slope` is the derivative of the ripple by the logarithm of the line load."""
        terms, (axis, values, slopes), plane = self.plane.terms, _table(), self.plane.compliance(line_load)
        place = np.log(self.wavenumber_per_mm * self.plane.half_width_mm(line_load))
        softness = terms.softness.sum() / terms.pair.cos_base_helix
        ripple, by_log_width = (softness * interp_evenly(place, axis, table) for table in (values, slopes))
        slope = by_log_width / 2
        if self.plane.bending:  # short waves do not bend a tooth. Its tangent is about twice its secant
            unbent = replace(self.plane, bending=None).compliance(line_load)
            ripple = ripple + 2 * (unbent.secant - plane.secant)
            slope = slope + 2 * (unbent.tangent - unbent.secant - plane.tangent + plane.secant)
        return LocalCompliance(plane.secant, plane.tangent, ripple, slope / line_load)

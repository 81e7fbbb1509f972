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
from gearlcm.support.numerics import Floats, interp_evenly


@cache
def _table() -> tuple[Floats, Floats, Floats]:
    from scipy.special import i0e, k0e

    x = np.geomspace(1e-4, 1e4, 2000)
    values = i0e(x) * k0e(x) + np.log(x / 2) + np.euler_gamma
    return np.log(2 * x), values, np.gradient(values, np.log(x))


def beyond_plane(kappa_a: Floats) -> Floats:
    """A strip's compliance over 2 / (pi E'), less the plane solution's logarithm."""
    return interp_evenly(np.log(kappa_a + 1e-300), *_table()[:2])


def along_lines(
    by_wave: Floats, series: FaceSeries, lines: Sequence[slice], width_mm: Floats, face_width_mm: float
) -> Floats:
    """Opening per force (point, loaded point) within each line, from each cosine's opening per line load.

    The last wave stands for all shorter ones. `width_mm` is each point's.
    """
    shortest = by_wave[..., -1]
    factor = np.where(np.arange(by_wave.shape[-1]), 2, 1) / face_width_mm
    reading, matrix = (
        (by_wave - shortest[..., None]) * factor * series.wave.real,
        np.diag(shortest / width_mm),
    )
    for line in lines:
        matrix[line, line] += reading[line] @ series.mean_cosine[line].T
    return matrix


def high_pass(waves: int) -> Floats:
    """The course of `beyond_plane` over the waves, from 0 to 1.

    It hardly depends on the patch, and counts only for a wide one: this is for kappa a = 4 at the last wave.
    """
    course = beyond_plane(np.linspace(0, 4, waves))
    return course / course[-1]


@dataclass(frozen=True)
class LineContacts(LocalLaw):
    """The local law on a contact line:  u = plane(q) + ripple(patch) high_pass(q).

    Beyond the line load `widest_at` a patch widens no further, and the plane law goes on along its tangent.
    The ripple rises where a load on one node alone would yield less than `least_spike`.
    """

    plane: LocalContacts
    wavenumber_per_mm: float  # of the last wave
    widest_at: Floats  # (row, point), as are the next two
    least_spike: Floats  # of the local part, in mm per N/mm
    short_part: Floats  # of such a load: what `high_pass` keeps of it

    def compliance(self, line_load: Floats) -> LocalCompliance:
        """A `slope` is the derivative of the ripple by the logarithm of the line load."""
        patch_load = np.minimum(line_load, self.widest_at)
        plane = self.plane.compliance(patch_load)
        secant = plane.secant + (plane.tangent - plane.secant) * (1 - patch_load / line_load)
        ripple, slope = self._ripple(patch_load, plane)
        least_ripple = (self.least_spike - secant) / self.short_part
        least_slope = (secant - plane.tangent) / self.short_part
        slope = np.where(least_ripple > ripple, least_slope, slope * (patch_load == line_load))
        return LocalCompliance(secant, plane.tangent, np.maximum(ripple, least_ripple), slope / line_load)

    def _ripple(self, patch_load: Floats, plane: LocalCompliance) -> tuple[Floats, Floats]:
        """Of the patch itself, before any bound, and its slope."""
        terms, (axis, values, slopes) = self.plane.terms, _table()
        place = np.log(self.wavenumber_per_mm * self.plane.half_width_mm(patch_load))
        softness = terms.softness.sum() / terms.pair.cos_base_helix
        ripple, by_log_width = (softness * interp_evenly(place, axis, table) for table in (values, slopes))
        slope = by_log_width / 2
        if self.plane.bending:  # short waves do not bend a tooth. Its tangent is about twice its secant
            unbent = replace(self.plane, bending=None).compliance(patch_load)
            ripple = ripple + 2 * (unbent.secant - plane.secant)
            slope = slope + 2 * (unbent.tangent - unbent.secant - plane.tangent + plane.secant)
        return ripple, slope

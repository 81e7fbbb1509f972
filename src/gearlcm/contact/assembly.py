"""The matrices of a `Coupling`, from the compliance of both gears. RUBBING is still per tangential force."""

from __future__ import annotations

import math

import numpy as np

from gearlcm.contact.across_face import FaceSeries
from gearlcm.contact.coupling import NORMAL, RIPPLING, RUBBING
from gearlcm.contact.elastic_pair import ElasticPair
from gearlcm.contact.half_space import PatchRipple, along_line, beyond_plane, high_pass
from gearlcm.contact.influence import FlankPoints
from gearlcm.contact.wedge import modal_half_width
from gearlcm.numerics import Floats


def plane_matrices(model: ElasticPair, flanks: list[FlankPoints]) -> Floats:
    pinion, wheel = (own.compliance(flank) for own, flank in zip(model.sections, flanks, strict=True))
    return np.ascontiguousarray((pinion + wheel).swapaxes(0, 1)) / model.pair.face_width_mm


def solid_matrices(
    model: ElasticPair, flanks: list[FlankPoints], series: FaceSeries, width_mm: Floats
) -> Floats:
    """The sum of three parts, one position at a time, so that its matrices stay in the processor's cache.

    The solids couple all points. The fine sections add what they have beyond the solids' own. Last, the local
    part of the solids' smooth loads is taken away where it differs from the plane one.
    """
    (positions, points), face_width = width_mm.shape, model.pair.face_width_mm
    matrices = np.zeros((positions, 3, points, points))
    loads = [
        np.moveaxis(flank.modal_loads(section.modes), 0, 2).copy()
        for flank, section in zip(flanks, model.sections, strict=True)
    ]
    smooth_loads, short_waves = _smooth_loads_by_wave(model, flanks), high_pass(series.wave.shape[-1])
    for at, matrix in enumerate(matrices):
        lines, terms, width = flanks[0].lines(at), series[at], width_mm[at]
        by_loaded = np.zeros((points, 2, points))  # (loaded point, normal or tangential force, point)
        for solid, section, load in zip(model.solids, model.sections, loads, strict=True):
            solid.add_compliance(by_loaded, load[at], terms, lines)
            section.add_across_face(by_loaded, load[at], lines, width, face_width)
        matrix[NORMAL], matrix[RUBBING] = by_loaded.transpose(1, 2, 0)
        for line in lines.values():
            own = terms[line], width[line], face_width
            matrix[NORMAL, line, line] -= along_line(smooth_loads[at, line], *own)
            matrix[RIPPLING, line, line] = along_line(short_waves, *own)
    return matrices


def patch_ripple(model: ElasticPair) -> PatchRipple:
    softness = model.local.softness.sum() / math.cos(model.pair.base_helix_angle_rad)
    return PatchRipple(float(_wavenumbers_per_mm(model)[-1]), float(softness))


def _smooth_loads_by_wave(model: ElasticPair, flanks: list[FlankPoints]) -> Floats:
    """`beyond_plane` of the solids' modal loads, as (position, point, wave), in mm per N/mm."""
    total = 0
    for softness, solid, flank in zip(model.local.softness, model.solids, flanks, strict=True):
        half_width = flank.tooth.flank_length_mm * modal_half_width(flank.fraction, solid.modes)
        total += softness * beyond_plane(half_width[..., None] * _wavenumbers_per_mm(model))
    return np.asarray(total) / math.cos(model.pair.base_helix_angle_rad)


def _wavenumbers_per_mm(model: ElasticPair) -> Floats:
    """Along the contact line."""
    length_mm = model.pair.face_width_mm / math.cos(model.pair.base_helix_angle_rad)
    return np.pi * np.arange(model.solids[0].terms[0]) / length_mm

"""Join the finite-element compliance of both gears with the local model, counting nothing twice."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gearlcm.compliance.gear import section_compliance, solid_compliance
from gearlcm.compliance.response import SolidResponse
from gearlcm.contact.across_face import SolidInfluence, carried_loads
from gearlcm.contact.influence import SectionInfluence
from gearlcm.contact.lines import ContactLines
from gearlcm.contact.local import DEPTH, LocalModel
from gearlcm.contact.root_stress import SolidRootStress, stress_places
from gearlcm.drive import Drive
from gearlcm.geometry.pair import GearPair
from gearlcm.numerics import Ints
from gearlcm.progress import step_done

LEAST_SPAN = 6  # neighbours on each side: enough for most mates, so a gear's cache entry serves them all


@dataclass(frozen=True)
class ElasticPair:
    """A pair with the compliance of pinion and wheel. In 3D, a section holds only what its solid lacks."""

    pair: GearPair
    local: LocalModel
    lines: ContactLines
    sections: list[SectionInfluence]
    solids: list[SolidInfluence]  # none in 2D, like the next
    roots: list[SolidRootStress]


def reachable_offsets(pair: GearPair) -> Ints:
    """Every tooth pair that might touch during the cycle from position 0 to 1."""
    margin = pair.overlap_ratio / 2 + pair.farthest
    return np.arange(math.floor(pair.path_start - margin), math.ceil(pair.path_end + margin))


def elastic_pair(drive: Drive, depth: float = DEPTH) -> ElasticPair:
    """`depth` is Weber-Banaschek's h, in modules."""
    pair, settings = drive.pair, drive.settings
    local = LocalModel(pair, settings.elasticity == "plane-stress", depth * pair.module_mm)
    sections, solids = zip(*(_influences(drive, local, index) for index in (0, 1)), strict=True)
    if settings.elasticity != "3d":
        return ElasticPair(pair, local, ContactLines.plane(pair), [*sections], [], [])
    roots = [
        SolidRootStress(solid.response, stress_places(gear.tooth, pair.face_width_mm, settings.refinement))
        for gear, solid in zip(pair.gears, solids, strict=True)
    ]
    return ElasticPair(
        pair, local, ContactLines.solid(pair, settings.refinement), [*sections], [*solids], roots
    )


def _influences(
    drive: Drive, local: LocalModel, index: int
) -> tuple[SectionInfluence, SolidInfluence | None]:
    pair, gear = drive.pair, drive.pair.gears[index]
    span = max(LEAST_SPAN, reachable_offsets(pair).size - 1)
    options = drive.settings.refinement, span, drive.use_cache
    order = slice(None, None, (1, -1)[index])  # the wheel's teeth run the other way round
    if gear.mesh_file:
        from gearlcm.compliance.user_mesh import user_section_compliance

        section, stress = user_section_compliance(gear, local.plane_stress, *options)
    else:
        section, stress = section_compliance(gear, local.plane_stress, *options)
    section = section.copy()
    section[span, ::2, ::2] -= local.partial_model(index, section.shape[-1] // 2)
    if drive.settings.elasticity != "3d":
        return SectionInfluence(section[order], stress[order] if stress.size else None), None

    response, resolved = solid_compliance(pair, index, *options)
    step_done()
    for offset in range(-span, span + 1):
        low = carried_loads(offset, resolved.shape[-1] // 2)
        section[span + offset, low, low] -= resolved[span + offset, low, low]
    section /= math.cos(pair.base_helix_angle_rad)  # it acts along the flank's normal
    section[span, : len(response.shortest), : len(response.shortest)] += response.shortest
    response = SolidResponse(*(part[order] if part.ndim > 2 else part for part in response))
    return SectionInfluence(section[order], None), SolidInfluence(response)

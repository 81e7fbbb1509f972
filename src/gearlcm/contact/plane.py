"""Both gears as transverse sections, where a contact line is one point: the `ElasticPair` of 2D."""

from collections.abc import Sequence

import numpy as np

from gearlcm.compliance.plane.gear import Compliance
from gearlcm.contact.candidates import Candidates, FlankPoints
from gearlcm.contact.elastic_pair import ElasticPair
from gearlcm.contact.local.law import LocalContacts, LocalTerms
from gearlcm.gearing import Gearing
from gearlcm.geometry.pair import SENSES
from gearlcm.support.errors import naming
from gearlcm.support.numerics import Flags, Floats, Ints, Points


def by_tooth_pair(response: Floats, index: int) -> Floats:
    """From the neighbours of the pinion's (0) or the wheel's (1) tooth to the offsets of the tooth pairs."""
    return response[:: SENSES[index]]


def tooth_blocks(response: Floats, tooth_pairs: int) -> Floats:
    """From (offset, reading, load) to (tooth and reading, tooth and load), for consecutive teeth.

    Teeth that lie farther apart than the response reaches never touch at once.
    """
    offset = np.subtract.outer(np.arange(tooth_pairs), np.arange(tooth_pairs)) + len(response) // 2
    blocks = response.take(offset, axis=0, mode="clip")
    return blocks.swapaxes(1, 2).reshape(-1, tooth_pairs * response.shape[-1])


def in_cycle(gearing: Gearing, sound: Sequence[Compliance], outlines: Sequence[Points]) -> list[Compliance]:
    """Both gears' compliances, with the cracks that count in their mesh cycle."""
    found, settings = list(sound), (gearing.settings.refinement, gearing.use_cache)
    for index, gear in enumerate(gearing.pair.gears):
        if gear.cycle is not None and gear.damage.crack:
            from gearlcm.compliance.plane.crack import with_cracks

            with naming(f"{gearing.pair.names[index]}.crack_length_mm"):
                found[index] = with_cracks(sound[index], gear, SENSES[index], outlines[index], *settings)
    return found


def _unlike_blocks(unlike: Floats, teeth: Ints) -> Floats:
    """As `tooth_blocks`, of `Compliance.unlike_mm2_per_n` for these teeth, which count anticlockwise."""
    span = unlike.shape[1] // 2
    blocks = unlike[teeth % len(unlike), span + np.subtract.outer(teeth, teeth).clip(-span, span)]
    return blocks.swapaxes(1, 2).reshape(-1, teeth.size * unlike.shape[-1])


class PlanePair(ElasticPair):
    def __init__(self, local: LocalTerms, compliances: Sequence[Compliance]) -> None:
        self.pair, self.local, self.compliances = local.pair, local, compliances

    def local_law(self, candidates: Candidates) -> tuple[LocalContacts, float]:
        return self.local.contacts(candidates), self.local.usual_compliance

    def influence(self, candidates: Candidates) -> Floats:
        """C = l^T D l / b for each gear, where l holds a unit force's loads and D is the `Compliance`."""
        total = 0
        for index, (compliance, points) in enumerate(zip(self.compliances, candidates.flanks, strict=True)):
            deflection = by_tooth_pair(compliance.deflection_mm2_per_n, index)
            loads = _loads_by_tooth(points, deflection)
            blocks, cycle = tooth_blocks(deflection, points.tooth_pairs), self.pair.gears[index].cycle
            if cycle is not None and compliance.unlike_mm2_per_n is not None:
                teeth = SENSES[index] * (candidates.all_points.offsets - cycle)
                blocks = blocks + _unlike_blocks(compliance.unlike_mm2_per_n, teeth)
            # (normal or tangential, position, point, loaded point)
            total = total + np.tensordot(loads[0], blocks, 1) @ loads.swapaxes(2, 3)
        return np.ascontiguousarray(np.swapaxes(total, 0, 1)) / self.pair.face_width_mm

    def root_stress_mpa(self, candidates: Candidates, forces_n: Floats, touching: Flags) -> Floats | None:
        # Normal and tangential forces stand side by side, along one axis: (position, force, load).
        line_loads = np.concatenate(list(forces_n), axis=2).transpose(1, 2, 0) / self.pair.face_width_mm
        line_loads = np.ascontiguousarray(line_loads)
        largest = np.empty((*touching.shape[:2], 2, touching.shape[2]))
        for index, (compliance, points) in enumerate(zip(self.compliances, candidates.flanks, strict=True)):
            if compliance.root_stress_per_mm is None:
                return None
            stress = by_tooth_pair(compliance.root_stress_per_mm, index)
            loads = np.hstack(list(_loads_by_tooth(points, stress)))
            for tooth, block in enumerate(
                np.split(tooth_blocks(stress, points.tooth_pairs), points.tooth_pairs)
            ):
                per_force = np.tensordot(loads, block, (2, 1))  # (position, force, fillet point)
                largest[:, :, index, tooth] = (per_force.swapaxes(1, 2) @ line_loads).max(axis=1).T
        return largest


def _loads_by_tooth(points: FlankPoints, response: Floats) -> Floats:
    """Of unit forces, as (normal or tangential, position, point, tooth and load of the response)."""
    return points.by_tooth(points.modal_loads(response.shape[-1] // 2))

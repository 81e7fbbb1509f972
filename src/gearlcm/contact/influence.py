"""What a gear's modal compliance makes of forces at given flank points, in a transverse section."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gearlcm.geometry.tooth import Tooth
from gearlcm.numerics import Floats, Ints, legendre_modes


@dataclass(frozen=True)
class FlankPoints:
    """Points of one gear, as (position, point) arrays."""

    tooth: Tooth
    roll_mm: Floats
    tilt_rad: Floats
    pair: Ints  # from 0, ascending
    pairs: int

    @property
    def fraction(self) -> Floats:
        """Of the flank, from its tip."""
        return np.clip(self.tooth.arc_to_tip_mm(self.roll_mm) / self.tooth.flank_length_mm, 0, 1)

    def modal_loads(self, modes: int) -> Floats:
        """Unit forces as (normal or tangential, position, point, mode and pressing or rubbing)."""
        cos, sin = np.cos(self.tilt_rad), np.sin(self.tilt_rad)
        direction = np.stack([np.stack([cos, -sin], axis=-1), np.stack([sin, cos], axis=-1)])
        loads = legendre_modes(self.fraction, modes)[..., None] * direction[..., None, :]
        return loads.reshape(2, *cos.shape, 2 * modes)

    def lines(self, position: int) -> dict[int, slice]:
        """The points of each tooth that has any."""
        bounds = np.searchsorted(self.pair[position], np.arange(self.pairs + 1)).tolist()
        return {tooth: slice(a, b) for tooth, (a, b) in enumerate(pairwise(bounds)) if b > a}

    def by_tooth(self, loads: Floats) -> Floats:
        """From (..., position, point, load) to (..., position, point, tooth and load)."""
        on_tooth = self.pair[..., None] == np.arange(self.pairs)
        return (on_tooth[..., None] * loads[..., None, :]).reshape(*loads.shape[:-1], -1)


def offset_index(pairs: int, response: Floats) -> Ints:
    """(tooth that answers, loaded tooth): where `response` has that, on its first axis."""
    return np.subtract.outer(np.arange(pairs), np.arange(pairs)) + len(response) // 2


def tooth_blocks(response: Floats, pairs: int) -> Floats:
    """From (offset, reading, load) to (tooth and reading, tooth and load), for consecutive teeth."""
    return response[offset_index(pairs, response)].swapaxes(1, 2).reshape(-1, pairs * response.shape[-1])


@dataclass(frozen=True)
class SectionInfluence:
    """The response to modal line loads on one tooth, by tooth pair offset from -span to span."""

    deflection: Floats  # (offset, load, load)
    stress: Floats | None  # (offset, fillet point, load)

    @property
    def modes(self) -> int:
        return self.deflection.shape[-1] // 2

    def compliance(self, points: FlankPoints) -> Floats:
        """Opening per line load, as (normal or tangential force, position, point, loaded point)."""
        loads = points.by_tooth(points.modal_loads(self.modes))
        reading = np.tensordot(loads[0], tooth_blocks(self.deflection, points.pairs), 1)
        return reading @ loads.swapaxes(2, 3)

    def add_across_face(
        self, matrix: Floats, loads: Floats, lines: dict[int, slice], width_mm: Floats, face_width_mm: float
    ) -> None:
        """In 3D, add the opening per force at one position, as `SolidInfluence.add_compliance` does.

        Other teeth feel the mean line load across the face, and the loaded tooth that at the point itself.
        """
        own, points = len(self.deflection) // 2, np.arange(width_mm.size)
        matrix[points, :, points] += (
            np.einsum("ikl,il->ik", loads, loads[:, 0] @ self.deflection[own]) / width_mm[:, None]
        )
        others = self.deflection / face_width_mm
        others[own] = 0
        from_each = own - np.array(list(lines))  # so the readings are (loaded tooth, point, load)
        readings = np.hstack([loads[line, 0] @ others[from_each + tooth] for tooth, line in lines.items()])
        for loaded, reading in zip(lines.values(), readings, strict=True):
            matrix[loaded] += np.tensordot(loads[loaded], reading, (2, 1))

    def root_stress_mpa(self, points: FlankPoints, line_loads: Floats) -> Floats | None:
        """(case, position, tooth pair), for line loads (normal or tangential, case, position, point)."""
        if self.stress is None:
            return None
        loads = points.by_tooth(points.modal_loads(self.stress.shape[-1] // 2))
        modal = (line_loads.swapaxes(1, 2) @ loads).sum(axis=0)  # (position, case, tooth and load)
        stress = np.tensordot(tooth_blocks(self.stress, points.pairs), modal, (1, 2))
        return stress.reshape(points.pairs, -1, *modal.shape[:2]).max(axis=1).T

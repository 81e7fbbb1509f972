"""The strips of worn flanks, solved on a grid of transverse sections: columns across the face, by the path.

The contact solve interpolates between these sections, and their pressures wear the flanks.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from gearlcm.contact.local.strips import LOADS, Patches, PatchTable, StripForces, Strips
from gearlcm.contact.states import MeshStates
from gearlcm.geometry.kinematics import Kinematics, Touch, locate
from gearlcm.geometry.pair import GearPair
from gearlcm.geometry.section_gap import SectionGap
from gearlcm.studies.wear.flanks import between, teeth_between_mm
from gearlcm.support.numerics import Floats, Ints

SAMPLES = 4  # of the line load, between two columns
_MOVED = "gap_mm", "roll_mm", "tilt_rad", "edge_tilt_rad", "normal_arm_mm"  # what wear changes of a `Touch`


def weights_matrix(index: Ints, weight: Floats, size: int) -> sparse.csr_array:
    """With a row for each element of the leading axes, and that element's weights in these columns."""
    starts = np.arange(0, index.size + 1, index.shape[-1])
    return sparse.csr_array((weight.ravel(), index.ravel(), starts), shape=(starts.size - 1, size))


@dataclass(frozen=True)
class Sections(Strips):
    """Its rows run over (column, place on the path), flattened."""

    columns_mm: Floats
    path: Floats  # in base pitches, evenly spaced
    column_pairs: list[GearPair]  # each with the wear of that column as a trace

    @cached_property
    def plain(self) -> Touch:
        """Along the path."""
        return locate(self.pair, self.path)

    @property
    def per_pitch(self) -> int:
        return int(round(1 / (self.path[1] - self.path[0])))

    @cached_property
    def kinematics(self) -> Kinematics:
        """Of each row."""
        return self.plain.kinematics.map(lambda values: np.tile(values, self.columns_mm.size))

    @cached_property
    def solved(self) -> tuple[StripForces, Touch, Floats]:
        """The strips, their resultant, and their arcs on each gear as (gear, row, strip)."""
        parts = []
        for pair, face in zip(self.column_pairs, self.columns_mm, strict=True):
            gap = SectionGap.of(pair, pair.flanks, self.plain, np.full(self.path.size, face))
            strips, touch = self.pressed(gap, self.plain)
            parts.append((strips, touch, gap.arcs_mm(strips.place_mm)))
        forces, (first, *others), arcs = zip(*parts, strict=True)
        return (
            StripForces(*map(np.concatenate, zip(*forces, strict=True))),
            first.map(lambda *own: np.concatenate(own, axis=-1), *others),
            np.concatenate(arcs, axis=1),
        )

    def contacts(self, on_path: Floats, face_mm: Floats, offsets: Ints) -> tuple[Touch, Patches]:
        """What the sections around each point have beyond the plain flanks is added to its own."""
        (strips, touch, _), plain = self.solved, locate(self.pair, on_path)
        (column, across), (place, along) = between(face_mm, self.columns_mm), between(on_path, self.path)
        blend = weights_matrix(
            (self.path.size * column[..., None] + place[..., None, :]).reshape(-1, 4),
            across[..., None] * along[..., None, :],
            len(strips.place_mm),
        )
        values = {}
        for name in _MOVED:
            beyond = getattr(touch, name) - np.tile(getattr(self.plain, name), self.columns_mm.size)
            values[name] = getattr(plain, name) + (blend @ beyond.T).T.reshape(getattr(plain, name).shape)
        if self.columns_mm.size > 1:  # a crowning or a relief is not straight between the columns
            for flank, roll in zip(self.pair.flanks, plain.roll_mm, strict=True):
                straight = (across * flank.depth_mm(roll[..., None], self.columns_mm[column])).sum(axis=-1)
                values["gap_mm"] += flank.depth_mm(roll, face_mm) - straight
        secant = blend @ (strips.approach_mm / (self.usual * LOADS))
        no_peak = np.broadcast_to(np.nan, secant.shape)
        table = PatchTable(self.usual, secant, no_peak, blend @ strips.added_load, self.softness)
        return replace(plain, **values), Patches(table, np.arange(on_path.size).reshape(on_path.shape))

    def line_loads(self, states: MeshStates, offsets: Ints, along_helix: bool) -> Floats:
        """(column, place on the path): each column's mean, weighted as a depth is between the columns.

        A section lies between two contact lines. It takes their loads at its own face position, or
        `along_helix` at its own place on the path, where a helical pair's load changes far less.
        """
        pair, columns = self.pair, self.columns_mm
        steps = np.arange(0.5, SAMPLES * (columns.size - 1) or 1) / SAMPLES
        face = np.interp(steps, np.arange(columns.size), columns)
        mean = weights_matrix(*between(face, columns), columns.size).T.toarray()
        mean *= np.repeat(teeth_between_mm(pair, columns), SAMPLES) if columns.size > 1 else 1

        lines = (offsets[:, None] + states.position).ravel()  # where they stand on the path
        own = self.path - pair.ahead(face[:, None])
        line, weight = between(own, lines)
        face = face[:, None, None]
        if along_helix:
            low, high = np.moveaxis(pair.face_ends_mm[(face > 0) * int(pair.is_double)], -1, 0)
            face = np.clip(
                face + pair.hand(face) * (own[..., None] - lines[line]) / pair.lead_per_mm, low, high
            )
        apart = 4 * abs(states.face_mm).max() + 1  # all lines in one interpolation
        nodes, load = (
            values.swapaxes(0, 1).reshape(lines.size, -1)
            for values in (states.face_mm, states.peak_line_load_n_per_mm)
        )
        nodes = nodes + apart * np.arange(lines.size)[:, None]
        loads = np.interp(face + apart * line, nodes.ravel(), load.ravel())
        loads = (weight * loads).sum(axis=-1) * ((lines[0] <= own) & (own <= lines[-1]))
        return np.asarray(mean @ loads / mean.sum(axis=1, keepdims=True))

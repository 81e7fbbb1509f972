"""What the contact solve needs to know of two elastic gears, be they sections, solids or springs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gearlcm.contact.candidates import APART, Candidates, ContactPoints, Nodes
from gearlcm.contact.local.strips import Strips
from gearlcm.contact.solver import LocalLaw
from gearlcm.geometry.pair import GearPair
from gearlcm.support.numerics import Flags, Floats, Ints

if TYPE_CHECKING:
    from gearlcm.contact.bodies import Body
    from gearlcm.contact.solid.lines import ContactLines


class ElasticPair:
    """A kind supplies `influence` and `local_law`. The other methods hold as they are in 2D."""

    pair: GearPair
    lines: ContactLines | None = None  # where the nodes stand across the face, if there are several
    bodies: Sequence[Body] = ()  # the shafts and webs, which act in series with the teeth
    strips: Strips | None = None  # between mapped flanks
    finds_root_stress = True
    touch_tolerance = 0.03  # of the grid's step: a solve this near to a first or last touch stands for it

    def influence(self, candidates: Candidates) -> Floats:
        """The parts of the `InfluenceMatrices`, with FRICTION still per tangential force."""
        raise NotImplementedError

    def local_law(self, candidates: Candidates) -> tuple[LocalLaw, Floats | float]:
        """And its secant compliance at a usual load, in mm per N/mm, which scales the solver's guesses."""
        raise NotImplementedError

    def contact_points(self, position: Floats, offsets: Ints) -> ContactPoints:
        """The nodes of these tooth pairs' contact lines, at these mesh positions."""
        nodes = self.lines.nodes(position, offsets) if self.lines else _slices(self.pair, position, offsets)
        points = ContactPoints.of(self.pair, position, offsets, nodes, self.strips)
        for gear in self.pair.gears:
            if gear.cycle is not None and gear.damage.missing_teeth:
                missing = np.isin((gear.cycle - offsets) % gear.tooth.teeth, gear.damage.missing_teeth)
                gap = np.where(missing[:, None], APART * self.pair.module_mm, points.gap_mm)
                points = replace(points, gap_mm=gap)
        return points

    def root_stress_mpa(self, candidates: Candidates, forces_n: Floats, touching: Flags) -> Floats | None:
        """(load, position, gear, tooth pair), under forces (normal or tangential, load, position, point).

        `touching` is (load, position, tooth pair): the teeth whose stress is needed.
        """
        return None

    def along_lines(
        self, candidates: Candidates, line_load: Floats, opening_mm: Floats
    ) -> tuple[Floats, Floats]:
        """`peak_line_load_n_per_mm` and `touching_width_mm` of the `MeshStates`.

        `line_load` is (load, position, tooth pair, node), and `opening_mm` (load, position, point).
        """
        return line_load, np.broadcast_to(candidates.all_points.nodes.width_mm, line_load.shape)


def _slices(pair: GearPair, position: Floats, offsets: Ints) -> Nodes:
    """In 2D one node stands for the whole face, unless a spall takes a part of it."""
    half = pair.face_width_mm / 2
    rims = [
        middle + rim
        for gear, middle in zip(pair.gears, pair.mid_faces_mm, strict=True)
        if gear.cycle is not None and gear.damage.spall
        for rim in gear.damage.spall.face_mm or ()
    ]
    if not rims:
        return Nodes.in_section(pair, position, offsets)
    edges = np.unique(np.clip([-half, *rims, half], -half, half)) + np.zeros((position.size, offsets.size, 1))
    face = (edges[..., 1:] + edges[..., :-1]) / 2
    return Nodes(face, face, face, np.diff(edges), np.ones(face.shape, bool))

"""How the contact moves along the profile as the softer tooth bends, and what that adds to the approach.

It is of the second order in the load. Like teeth tilt their flanks against each other, which largely cancels,
so only what the softer gear yields beyond its mate counts. docs/method.md has the equations.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gearlcm.compliance.plane.gear import Compliance
from gearlcm.contact.candidates import Candidates, FlankPoints
from gearlcm.geometry.pair import SENSES
from gearlcm.support.numerics import Floats, legendre_modes
from gearlcm.support.records import Rows

STEP = 1e-5  # of the flank's length, for a slope


@dataclass(frozen=True)
class Bending(Rows):
    """As (position, point) arrays, with the symbols of docs/method.md. Each movement is per line load q.

    Movements count towards the wheel's tip, in mm per N/mm.
    """

    radius_mm: Floats  # R, of the plain flanks' gap
    on_plain_flanks: Floats  # the first two terms, over q squared
    by_bending: Floats  # m_b: how far the gap's vertex moves on the flanks
    by_advance: Floats  # m - m_b: and how far since the pinion turns on
    to_tips_mm: Floats  # (position, point, gear), from that vertex

    @classmethod
    def of(
        cls, candidates: Candidates, sections: Sequence[Compliance], softness: Floats, usual_local: float
    ) -> Bending:
        softer, excess = int(softness.argmax()), 1 - softness.min() / softness.max()
        by_gear = excess * np.array([*map(_yielding, sections, candidates.flanks)])
        deflections, slopes, stretches = by_gear.swapaxes(0, 1)  # each is (gear, position, point)
        slope, stretch = slopes[softer], stretches[softer]  # theta and t
        touch, (pinion, wheel) = candidates.touch, candidates.flanks
        radius = touch.kinematics.curvature_radius_mm
        advance = deflections.sum(axis=0) + excess * usual_local
        rolled = advance * touch.roll_mm[0] / pinion.tooth.base_radius_mm  # a, up the pinion's flank
        # The flanks' movements differ. Near a tip, that of its own flank counts: w of the docs.
        on_pinion = (wheel.fraction + STEP) / (pinion.fraction + wheel.fraction + 2 * STEP)
        on_softer = 1 - on_pinion if softer else on_pinion
        return cls(
            radius_mm=radius,
            on_plain_flanks=slope * (2 * rolled * (softer == 0) - 1.5 * (radius * slope + stretch)),
            by_bending=SENSES[softer] * (radius * slope + on_softer * stretch),
            by_advance=-on_pinion * rolled,
            to_tips_mm=np.stack(touch.to_edges_mm(candidates.all_points.pair)[:2], axis=-1),
        )

    def secant(self, line_load: Floats, rolling: Floats, centre_mm: Floats, added_at_mm: Floats) -> Floats:
        """The further approach over the line load, in mm per N/mm.

        The real patch moves `rolling` (lambda) times as easily as Hertz's. Its pressure has its centre at
        `centre_mm` (x_c) from the contact point, and a little more load is added at `added_at_mm` (x_a).
        A patch that is wider than Hertz's lies in a hollow, whose rim holds it: it moves no more easily.
        """
        moved = self.by_bending + self.by_advance  # m
        held_back = np.maximum(1 - rolling, 0) * moved * (moved / 2 + self.by_bending) * line_load
        off_centre = added_at_mm * moved + centre_mm * self.by_bending
        return self.on_plain_flanks * line_load + (held_back - off_centre) / self.radius_mm


def _yielding(section: Compliance, points: FlankPoints) -> list[Floats]:
    """Of each point under a unit line load: its deflection, that one's slope, and its way along the flank.

    Each is (position, point), and the last two count towards the tip.
    """
    own = section.deflection_mm2_per_n[len(section.deflection_mm2_per_n) // 2]
    modes, place = len(own) // 2, points.fraction
    loads = points.modal_loads(modes)[0]  # (position, point, mode and pressure or traction)
    moved = loads @ own.T  # the flank's displacement, in the same modes
    inwards, along = moved[..., ::2], moved[..., 1::2]
    above, here, below = (legendre_modes(place + by, modes) for by in (-STEP, 0, STEP))
    slopes = (above - below) / (2 * STEP * points.tooth.flank_length_mm)
    return [part.sum(axis=-1) for part in (loads * moved, slopes * inwards, here * along)]

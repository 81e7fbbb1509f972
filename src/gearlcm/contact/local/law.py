"""The local deflection in the contact solve: the law, and what tips, real profiles and overhangs add to it.

docs/method.md has the equations, under "Local deflection".
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gearlcm.compliance.plane.gear import Compliance
from gearlcm.compliance.wedge import Wedge, poisson_term, reference_depth_mm, softness
from gearlcm.contact.candidates import Candidates
from gearlcm.contact.local.bending import Bending
from gearlcm.contact.local.corner import CornerTables
from gearlcm.contact.local.real_flanks import RealFlanks, has_real_flanks
from gearlcm.contact.local.strips import Patches
from gearlcm.contact.local.weber_banaschek import LocalContact, LocalStep, weber_banaschek
from gearlcm.contact.solver import LocalCompliance, LocalLaw
from gearlcm.geometry.checks import NAMES
from gearlcm.geometry.kinematics import LEAST_ROLL
from gearlcm.geometry.pair import SENSES, GearPair
from gearlcm.support.errors import InputError
from gearlcm.support.numerics import Floats, Ints
from gearlcm.support.user_functions import name_of, on_copies

NEAR_TIP = 0.01  # modules, about a patch: a tip that is not the nearest edge counts as no closer
USUAL_LOGARITHM = 3  # Weber-Banaschek's bracket at a usual load
STEP = 1e-5  # of the line load, for the slope of a user's law and of the bending
CLEAR_OF_EDGE = 3  # half-widths: from there on a patch is Hertz's
MORE_LOAD = 1.1  # a factor that shows where further load goes


class LocalTerms:
    """The part of the deflection that the finite elements cannot resolve, for both gears of a pair."""

    def __init__(
        self,
        pair: GearPair,
        plane_stress: bool,
        law: LocalStep = weber_banaschek,
        sections: Sequence[Compliance] = (),
    ) -> None:
        self.pair, self.plane_stress, self.law, self.sections = pair, plane_stress, law, sections
        self.depth_mm = reference_depth_mm(pair.pinion)
        self.softness = np.array(
            [softness(g.youngs_modulus_mpa, g.poisson_ratio, plane_stress) for g in pair.gears]
        )
        self.usual_compliance = USUAL_LOGARITHM * float(self.softness.sum())
        self.real_flanks = (
            RealFlanks(pair, float(self.softness.sum()))
            if has_real_flanks(pair) and not pair.is_mapped
            else None
        )

    @cached_property
    def wedges(self) -> list[Wedge]:
        return [Wedge.at_tip(gear) for gear in self.pair.gears]

    @cached_property
    def tables(self) -> CornerTables:
        """Contact at the pinion's tip, at the wheel's, and at an undercut's edge, which is all but flat."""
        return CornerTables([*self.wedges, Wedge(math.pi)], [*self.softness / self.softness.sum(), 0.0])

    def contacts(self, candidates: Candidates) -> LocalContacts:
        """All that does not depend on the load. Only the nearest edge can cut into the patch."""
        touch, face_mm = candidates.touch, candidates.nodes.face_mm
        radius, h = touch.kinematics.curvature_radius_mm, self.depth_mm
        setbacks = [gear.setback_mm for gear in self.pair.gears]
        to_edges = touch.to_edges_mm(self.pair)
        edge = np.argmin(to_edges, axis=0)
        brackets = [
            math.log(2) - poisson_term(gear.poisson_ratio, self.plane_stress) for gear in self.pair.gears
        ]
        pinion_tip, wheel_tip = (self._distant_tip(index, touch.roll_mm[index]) for index in (0, 1))
        bends = self.sections and np.ptp(self.softness) > 0
        tip_softness = self.softness * [wedge.exponent - 1 for wedge in self.wedges]
        return LocalContacts(
            terms=self,
            unit_half_width=np.sqrt(2 * self.softness.sum() * radius) / h,
            edge=edge,
            to_edge=np.choose(edge, to_edges) / h,
            edge_softness=np.append(tip_softness, 0)[edge],
            setback=np.append(setbacks, 0)[edge] / h,
            constant=self.softness @ brackets
            + np.choose(edge, [wheel_tip, pinion_tip, pinion_tip + wheel_tip]),
            real_row=self.real_flanks.row(candidates.on_path) if self.real_flanks else None,
            patches=candidates.all_points.patches and candidates.all_points.patches.map(candidates.pick),
            for_law=None if self.law is weber_banaschek else self._for_law(touch.roll_mm[0], radius, face_mm),
            bending=Bending.of(candidates, self.sections, self.softness, self.usual_compliance)
            if bends
            else None,
        )

    def _for_law(self, roll_mm: Floats, radius_mm: Floats, face_mm: Floats) -> LocalContact:
        """Under 1 N/mm, and with the gears as the case names them, whichever drives."""
        pair = self.pair
        driving = (
            np.copysign(np.maximum(abs(roll_mm), LEAST_ROLL * pair.module_mm), roll_mm) / pair.cos_base_helix
        )
        radii, (pinion, wheel) = [driving, 1 / (1 / radius_mm - 1 / driving)], map(pair.names.index, NAMES)
        return LocalContact(
            line_load_n_per_mm=np.ones_like(radius_mm),
            pinion_radius_mm=radii[pinion],
            wheel_radius_mm=radii[wheel],
            face_position_mm=face_mm.clip(max=pair.span_mm / 2),
            depth_mm=self.depth_mm,
            youngs_moduli_mpa=(pair.gears[pinion].youngs_modulus_mpa, pair.gears[wheel].youngs_modulus_mpa),
            poisson_ratios=(pair.gears[pinion].poisson_ratio, pair.gears[wheel].poisson_ratio),
            plane_stress=self.plane_stress,
        )

    def _distant_tip(self, index: int, roll_mm: Floats) -> Floats:
        """What the missing material behind a tip adds to the compliance, if the patch is clear of it."""
        wedge, one = self.wedges[index], np.ones(1)
        to_corner = np.maximum(
            self.pair.gears[index].tooth.arc_to_tip_mm(roll_mm), NEAR_TIP * self.pair.module_mm
        )
        excess = wedge.excess(one, one) - (wedge.exponent - 1) * np.log(to_corner / self.depth_mm)
        return self.softness[index] * excess


@dataclass(frozen=True)
class LocalContacts(LocalLaw):
    """Contact points ready for the solver. Lengths are over the depth h, and compliances in mm per N/mm."""

    terms: LocalTerms
    unit_half_width: Floats  # Hertz's, under 1 N/mm
    edge: Ints  # the nearest: 0 the pinion's tip, 1 the wheel's, 2 an undercut
    to_edge: Floats
    edge_softness: Floats  # how much softer that edge's wedge is than a half-plane
    setback: Floats  # of a rounded edge from its virtual corner
    constant: Floats  # Weber-Banaschek for a half-width of h, and the tips that are not the nearest edge
    real_row: Floats | None  # in the tables of `RealFlanks`
    patches: Patches | None  # on mapped flanks: their table stands for all the fields above
    for_law: LocalContact | None  # if the law is the user's
    bending: Bending | None  # if one gear is softer

    def half_width_mm(self, line_load: Floats) -> Floats:
        return self.unit_half_width * self.terms.depth_mm * np.sqrt(line_load)

    def compliance(self, line_load: Floats) -> LocalCompliance:
        """`slope` is the derivative of the secant by the logarithm of the line load."""
        secant, slope = (
            self.patches.table.compliance(self.patches.row, line_load)
            if self.patches
            else self._convex(line_load)
        )
        if self.bending:
            extra = self._by_bending(self.bending, line_load, secant)
            raised = self._by_bending(self.bending, (1 + STEP) * line_load, secant + STEP * slope)
            secant, slope = secant + extra, slope + (raised - extra) / STEP
        if self.for_law is not None:
            extra, extra_slope = _beyond_ours(
                self.terms.law, replace(self.for_law, line_load_n_per_mm=line_load)
            )
            secant, slope = secant + extra, slope + extra_slope
        if (
            obliquity := self.terms.pair.cos_base_helix
        ) < 1:  # the approach is normal, the opening transverse
            secant, slope = secant / obliquity, slope / obliquity
        return LocalCompliance(secant, secant + slope)

    def _by_bending(self, bending: Bending, line_load: Floats, secant: Floats) -> Floats:
        """A patch moves as easily as the square of its width. The `secant` has that width's logarithm."""
        softness = self.terms.softness.sum()
        if self.patches:  # as under the usual load, whose centre is the contact point
            table = self.patches.table
            added_at, variance = np.moveaxis(table.added_load[self.patches.row], -1, 0)
            rolling = variance / (softness * table.usual * bending.radius_mm)
            return bending.secant(line_load, rolling, 0 * added_at, added_at)
        half_width = self.unit_half_width * np.sqrt(line_load)
        clear = replace(self, to_edge=np.maximum(self.to_edge, CLEAR_OF_EDGE * half_width), real_row=None)
        rolling = np.exp(2 * (clear._convex(line_load)[0] - secant) / softness)
        centre, heavier = (self._centre_mm(bending, half_width * math.sqrt(by)) for by in (1, MORE_LOAD))
        return bending.secant(line_load, rolling, centre, (MORE_LOAD * heavier - centre) / (MORE_LOAD - 1))

    def _centre_mm(self, bending: Bending, half_width: Floats) -> Floats:
        """Of the pressure, from the contact point towards the wheel's tip. Each tip pushes it away."""
        to_tips = bending.to_tips_mm / self.terms.depth_mm
        tables, half_width = self.terms.tables, half_width[..., None]
        centroids = tables.centroid(tables.place(np.arange(2), to_tips / half_width))[0] * half_width
        return centroids @ SENSES * self.terms.depth_mm

    def _convex(self, line_load: Floats) -> tuple[Floats, Floats]:
        """Weber-Banaschek, with the nearest corner and with roundings and reliefs."""
        softness, tables = self.terms.softness.sum(), self.terms.tables
        half_width = self.unit_half_width * np.sqrt(line_load)
        place = tables.place(self.edge, self.to_edge / half_width)
        corner, corner_slope = tables.approach(place)
        secant = self.constant + softness * corner - (softness + self.edge_softness) * np.log(half_width)
        # The half-width goes with the root of the line load.
        slope = -(softness + self.edge_softness + softness * corner_slope) / 2
        if self.setback.any():  # behind a rounded edge the wedge goes on to its virtual corner
            centroid, centroid_slope = tables.centroid(place)
            from_edge = centroid * half_width + np.maximum(self.to_edge, 0)
            moves = (centroid - centroid_slope) * half_width / 2  # by the logarithm of the line load
            secant = secant - self.edge_softness * np.log1p(self.setback / from_edge)
            slope = slope + self.edge_softness * self.setback / (from_edge + self.setback) * moves / from_edge
        if self.terms.real_flanks and self.real_row is not None:
            extra, extra_slope = self.terms.real_flanks.extra_compliance(self.real_row, line_load)
            secant, slope = secant + extra, slope + extra_slope
        return secant, slope


def _beyond_ours(law: LocalStep, contact: LocalContact) -> tuple[Floats, Floats]:
    """What a user's law adds to Weber-Banaschek's secant, and to its slope. The law is checked here."""
    line_load, role = contact.line_load_n_per_mm, f"the step local, {name_of(law)},"
    loads = [contact, *(replace(contact, line_load_n_per_mm=by * line_load) for by in (1 + STEP, 1e-20))]
    with np.errstate(all="ignore"):
        answers = [on_copies(law, "the step local")(own) for own in loads]
    if any(np.shape(own) != line_load.shape or np.asarray(own).dtype.kind not in "fiu" for own in answers):
        raise InputError(f"{role} must return a number for each point, shaped as contact.line_load_n_per_mm")
    own, ours = np.array(answers, float), np.array([weber_banaschek(own) for own in loads[:2]])
    if (faulty := ~np.isfinite(own).all(axis=0) & np.isfinite(line_load)).any():
        raise InputError(
            f"{role} returns NaN or infinity at or below {line_load[faulty][0]:.3g} N/mm: mend it there"
        )
    # Weber-Banaschek's own form stops rising where the patch is as wide as the depth.
    if (faulty := (own[1] < own[0]) & (contact.half_width_mm < contact.depth_mm / 2)).any():
        raise InputError(
            f"{role} falls as the load rises, at {line_load[faulty].max():.3g} N/mm: it must rise"
        )
    if (abs(own[2]) > 1e-3 * contact.depth_mm).any():
        raise InputError(f"{role} is not 0 without load: give a constant as a flank's deviation instead")
    secant, raised = 1e-3 * (own[:2] - ours) / [load.line_load_n_per_mm for load in loads[:2]]
    return secant, (raised - secant) / STEP

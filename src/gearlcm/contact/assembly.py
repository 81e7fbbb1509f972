"""The contact equations at the candidate points: their gaps, lever arms and compliances.

Compliances that act in series add up, and `contact_problem` is where they do.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gearlcm.contact.bodies import Bodies, BodyStates
from gearlcm.contact.candidates import (
    APART,
    Candidates,
    further_gap_mm,
    levelling_shift_mm,
    reachable_offsets,
)
from gearlcm.contact.elastic_pair import ElasticPair
from gearlcm.contact.matrices import FRICTION, NORMAL, InfluenceMatrices
from gearlcm.contact.solver import ContactProblem, ContactSolution, solve_contact
from gearlcm.gearing import Gearing, Loads
from gearlcm.support.errors import collect_warnings
from gearlcm.support.numerics import Floats, Ints


def contact_problem(
    elastic: ElasticPair, candidates: Candidates, bodies: Bodies | None = None
) -> ContactProblem:
    """One row for each position. A shaft's wind-up is left out: a rigid turn changes no load."""
    pair, nodes, touch = elastic.pair, candidates.nodes, candidates.touch
    influence = elastic.influence(candidates)  # (position, part, point, loaded point)
    local, usual_local = elastic.local_law(candidates)
    even_loads = candidates.flanks[0].by_tooth((nodes.width_mm * nodes.real)[..., None])
    under_each_line = influence[:, NORMAL] @ even_loads  # (position, point, evenly loaded tooth pair)
    under_own_line = np.take_along_axis(under_each_line, candidates.tooth_pair[..., None], 2)[..., 0]
    without_shafts = None
    if bodies:
        bodies.add_influence(influence, [body.web for body in bodies.bodies])
        if any(body.shaft for body in bodies.bodies):
            without_shafts = influence.copy()
            without_shafts[:, FRICTION] *= candidates.traction[:, None, :]
            bodies.add_influence(
                influence, [body.shaft.teeth if body.shaft else None for body in bodies.bodies]
            )
    influence[:, FRICTION] *= candidates.traction[:, None, :]
    arm = touch.normal_arm_mm / pair.pinion.tooth.base_radius_mm
    return ContactProblem(
        gap=candidates.gap_mm,
        arm=arm,
        friction_arm=candidates.traction * touch.friction_arm_mm / pair.pinion.tooth.base_radius_mm,
        influence=InfluenceMatrices(influence),
        position=np.arange(candidates.position.size),
        spring_compliance=(np.maximum(under_own_line, 0) + usual_local) / nodes.width_mm,
        width=nodes.width_mm,
        local=local,
        may_touch=candidates.gap_mm < APART * pair.module_mm,
        face_width_mm=pair.face_width_mm,
        vibrating=None if without_shafts is None else InfluenceMatrices(without_shafts),
        sway=arm * pair.hand(nodes.face_mm) if pair.floating else None,
    )


class Assembly:
    """The equations of some candidates, set up once and solved under any loads.

    Its methods take one row for each position index in `at`, with its own load.
    """

    def __init__(self, gearing: Gearing, elastic: ElasticPair, candidates: Candidates) -> None:
        self.gearing, self.elastic, self.candidates = gearing, elastic, candidates
        self.bodies = Bodies(elastic.bodies, candidates) if elastic.bodies else None
        self.problem = contact_problem(elastic, candidates, self.bodies)

    def gap_mm(self, at: Ints, loads: Loads) -> Floats:
        """(row, point): between rigid teeth. A floating gear has shifted until both halves are as near."""
        gap, sway = self._unshifted_gap_mm(at, loads), self.problem.sway
        return gap if sway is None else gap - sway[at] * levelling_shift_mm(gap, sway[at])

    def _unshifted_gap_mm(self, at: Ints, loads: Loads) -> Floats:
        """With the load's own pitch errors and misalignment."""
        pair, candidates, gap = self.gearing.pair, self.candidates, self.problem.gap.take(at, axis=0)
        if loads.pitch_gap_mm is not None:
            tooth_pair = (
                candidates.all_points.offsets[0] - reachable_offsets(pair)[0] + candidates.tooth_pair[at]
            )
            gap += self.problem.arm[at] * np.take_along_axis(loads.pitch_gap_mm, tooth_pair, axis=1)
        if loads.misalignment_um is not None:
            gap += further_gap_mm(pair, candidates.nodes.take(at), loads.misalignment_um[:, None])
        return gap

    def loaded_gap_mm(self, at: Ints, loads: Loads) -> Floats:
        """With what other forces on the shafts open."""
        if not self.bodies:
            return self.gap_mm(at, loads)
        constant, per_nm = self.bodies.by_other_loads[:, at]
        return self.gap_mm(at, loads) + constant + per_nm * loads.torque_nm[:, None]

    def unloaded_mm(self, at: Ints, loads: Loads) -> Floats:
        """(row,): the pinion's advance at which rigid teeth meet."""
        advance = self.gap_mm(at, loads) / np.maximum(self.problem.arm, 0.1).take(at, axis=0)
        return np.ascontiguousarray(advance.T).min(axis=0)

    def solve(self, at: Ints, loads: Loads, held_open: Ints | None = None) -> ContactSolution:
        """`held_open` names a tooth pair for each row, which takes no load even if its flanks overlap."""
        gearing, candidates = self.gearing, self.candidates
        problem = replace(self.problem.take(at), gap=self.loaded_gap_mm(at, loads))
        if held_open is not None:
            may_touch = problem.may_touch & (candidates.tooth_pair[at] != held_open[:, None])
            problem = replace(problem, may_touch=may_touch)

        def friction(line_load: Floats, rows: Ints, factor: float) -> Floats:
            operation = factor * loads.torque_nm[rows, None], loads.speed_rad_s[rows, None]
            state = gearing.contact_state(line_load, candidates.touch.kinematics.take(at[rows]), *operation)
            return gearing.lubrication.friction_coefficient(state)

        with collect_warnings():  # a law's range matters at the solution, where the integrator asks again
            return solve_contact(problem, loads.torque_nm * gearing.pair.nominal_force_n(1.0), friction)

    def outcome(self, at: Ints, loads: Loads, held_open: Ints | None = None) -> Outcome:
        """`solve`, with what follows from it. The rows run over (load, position), flattened."""
        solution = self.solve(at, loads, held_open)
        bodies = self.bodies.states(solution, loads.torque_nm) if self.bodies else None
        shift = solution.shift
        if (sway := self.problem.sway) is not None:
            shift = shift + levelling_shift_mm(self._unshifted_gap_mm(at, loads), sway[at])[:, 0]
        return Outcome(self.candidates, solution, self.unloaded_mm(at, loads), shift, bodies)


@dataclass(frozen=True)
class Outcome:
    candidates: Candidates
    solution: ContactSolution
    unloaded_mm: Floats
    shift_mm: Floats  # the whole shift of a floating gear, along the line of action
    bodies: BodyStates | None

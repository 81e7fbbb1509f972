"""The contact solve over one mesh cycle: a fixed grid of positions, and the first and last touches."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gearlcm.contact.candidates import Candidates, survey
from gearlcm.contact.elastic_pair import ElasticPair, reachable_offsets
from gearlcm.contact.limits import check_clearance
from gearlcm.contact.solver import TOLERANCE, ContactSolution, solve_contact
from gearlcm.contact.states import MeshStates, mesh_states
from gearlcm.drive import SIDE, Drive
from gearlcm.errors import collect_warnings
from gearlcm.geometry.pair import GearPair
from gearlcm.numerics import Flags, Floats, Ints, find_roots
from gearlcm.records import Rows

TOUCH_TOLERANCE, TOUCH_TOLERANCE_3D = 1e-7, 2e-4  # base pitches: the last step of the search
MARGIN = 1.1  # a point is safely open if its unloaded gap exceeds the pinion's advance by this factor


def grid_positions(pair: GearPair, count: int) -> Floats:
    """`count` even steps from 0 to 1, and the positions at which a face end passes a landmark of the path."""
    half = pair.overlap_ratio / 2
    corners = np.add.outer(pair.landmarks, [-half, half]).ravel() % 1
    nodes = np.sort(np.append(np.linspace(0, 1, count + 1), corners))
    return np.clip(nodes[np.diff(nodes, prepend=-1) > 10 * SIDE], SIDE, 1 - SIDE)


@dataclass(frozen=True)
class Loads(Rows):
    torque_nm: Floats
    speed_rad_s: Floats
    setback_mm: Floats | None = None  # (load, reachable tooth pair): pitch errors, behind the foremost pair


def solve_rows(
    drive: Drive, candidates: Candidates, at: Ints, loads: Loads, barred: Flags | None = None
) -> ContactSolution:
    """One row for each position index in `at`, with its own load. `barred` points take none."""
    problem = candidates.problem.take(at)
    if barred is not None:
        problem = replace(problem, free=problem.free & ~barred)
    if loads.setback_mm is not None:
        first = candidates.every.offsets[0] - reachable_offsets(drive.pair)[0]
        setback = np.take_along_axis(loads.setback_mm, first + candidates.pair[at], axis=1)
        problem = replace(problem, gap=problem.gap + problem.arm * setback)

    def friction(line_load: Floats, rows: Ints) -> Floats:
        operation = loads.torque_nm[rows, None], loads.speed_rad_s[rows, None]
        state = drive.contact_state(line_load, candidates.touch.kinematics.take(at[rows]), *operation)
        return drive.lubrication.friction_coefficient(state)

    with collect_warnings():  # a law's range matters at the solution, where the integrator asks again
        return solve_contact(problem, loads.torque_nm * drive.pair.nominal_force_n(1.0), friction)


class Cycle:
    """The candidates within `reach_mm` of touching, on a grid that is the same for every load."""

    def __init__(self, drive: Drive, model: ElasticPair, reach_mm: float) -> None:
        self.drive, self.model = drive, model
        self.position = grid_positions(drive.pair, drive.settings.positions)
        offsets = reachable_offsets(drive.pair)
        every = survey(model, self.position, offsets)
        gap = every.gap_mm
        clearance = gap.min(axis=(1, 2)).max()
        check_clearance(drive.pair, clearance)
        near = gap <= clearance + reach_mm
        used = np.flatnonzero(near.any(axis=(0, 2)))
        pairs = slice(min(used[0], used[-1] - 1), used[-1] + 1)
        self.offsets, self.count = offsets[pairs], int(near.sum(axis=(1, 2)).max())
        self.grid = Candidates(model, every.of_pairs(pairs), self.count)
        other_pairs = np.delete(gap, pairs, axis=1).min(initial=np.inf)
        self._nearest_left_out_mm = np.minimum(self.grid.nearest_left_out_mm, other_pairs)

    def solve_grid(self, loads: Loads) -> ContactSolution:
        """Rows run over (load, position)."""
        load, at = np.divmod(np.arange(loads.torque_nm.size * self.position.size), self.position.size)
        return solve_rows(self.drive, self.grid, at, loads.take(load))

    def needed_reach_mm(self, solution: ContactSolution) -> Floats:
        """(load, position): beyond this from the closest point, all stays open under this grid solution."""
        advance = np.where(solution.residual <= TOLERANCE, solution.advance, -np.inf)
        return MARGIN * (advance.reshape(-1, self.position.size) - self.grid.gap.min(axis=1))

    def covers(self, solution: ContactSolution) -> bool:
        """Whether every point that is no candidate stays open."""
        return not (
            self.needed_reach_mm(solution) > self._nearest_left_out_mm - self.grid.gap.min(axis=1)
        ).any()

    def states(self, solution: ContactSolution, loads: Loads) -> Iterator[MeshStates]:
        """For each operating point: the grid's `solution`, with the first and last touches in between."""
        grid = mesh_states(self.grid, solution)
        sound = np.all((grid.residual <= TOLERANCE) & ~grid.locked, axis=1)
        loaded = grid.touching.any(axis=3) & sound[:, None, None]  # (operating point, position, tooth pair)
        point, step, tooth = np.nonzero(loaded[:, 1:] != loaded[:, :-1])
        if not point.size:
            yield from (grid[number] for number in range(len(sound)))
            return
        touches = self._touches(step, tooth, loads.take(point))
        bounds = np.searchsorted(point, np.arange(len(sound) + 1))
        for number in range(len(sound)):
            yield touches[bounds[number] : bounds[number + 1]].merged(grid[number])

    def _touches(self, step: Ints, tooth: Ints, loads: Loads) -> MeshStates:
        """Within each `step` of the grid, the state in which the pair `tooth` just touches.

        That pair is barred from the load, so its least opening passes smoothly through zero there.
        """

        def without_pair(position: Floats, which: Ints) -> tuple[Candidates, ContactSolution, Floats]:
            candidates = Candidates(
                self.model, survey(self.model, position, self.offsets), self.count, tooth[which]
            )
            solution = solve_rows(self.drive, candidates, np.arange(which.size), loads.take(which))
            return candidates, solution, np.where(candidates.barred, solution.opening, np.inf)

        tolerance = TOUCH_TOLERANCE_3D if self.model.solids else TOUCH_TOLERANCE
        low, high = self.position[step], self.position[step + 1]
        at_ends = self._openings_on_grid(step, tooth, loads)
        position = find_roots(
            lambda x, which: without_pair(x, which)[2].min(axis=1), low, high, tolerance, at_ends
        )
        position = np.clip(position, low + SIDE, high - SIDE)
        candidates, solution, opening = without_pair(position, np.arange(step.size))
        grazing: Flags = opening == opening.min(axis=1, keepdims=True)
        return mesh_states(candidates, solution, grazing)[0]

    def _openings_on_grid(self, step: Ints, tooth: Ints, loads: Loads) -> Floats:
        """The barred pair's least, before and then after each step: the grid has those matrices already."""
        at, which = np.append(step, step + 1), np.tile(np.arange(step.size), 2)
        barred = self.grid.pair[at] == tooth[which, None]
        solution = solve_rows(self.drive, self.grid, at, loads.take(which), barred)
        least = solution.opening.min(axis=1, where=barred, initial=np.inf)
        return np.where(least < np.inf, least, abs(np.roll(least, step.size)))  # no candidate, so it is open

"""The contact solve over one mesh cycle: a fixed grid of positions, and the first and last touches."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from gearlcm.contact.assembly import Assembly, Outcome
from gearlcm.contact.candidates import Candidates, ContactPoints, reachable_offsets
from gearlcm.contact.elastic_pair import ElasticPair
from gearlcm.contact.limits import check_clearance
from gearlcm.contact.solid.lines import rounded_ends, zone_edge_mm
from gearlcm.contact.solver import TOLERANCE
from gearlcm.contact.states import MeshStates, mesh_states, with_touches
from gearlcm.gearing import SAME_POSITION, SIDE, Gearing, Loads
from gearlcm.geometry.pair import GearPair
from gearlcm.support.numerics import Flags, Floats, Ints, find_roots

MOST_POINTS = 100_000  # that are solved at once; more only take memory
MARGIN = 1.1  # a point is safely open if its unloaded gap exceeds the pinion's advance by this factor
NEAREST_ON_ROUNDING = 5e-4  # base pitches beyond the involute's end
GROWTH = 1.5  # of that distance, from one position on a rounding to the next


def grid_positions(
    pair: GearPair, count: int, at_landmarks: bool = True, peaks: Iterable[float] = ()
) -> Floats:
    """`count` even steps from 0 to 1. `at_landmarks` adds where a face end passes one, and the `peaks`."""
    nodes, half = np.linspace(0, 1, count + 1), pair.overlap_ratio / 2
    if at_landmarks:
        further = np.append(np.add.outer(pair.landmarks, [-half, half]), [*peaks])
        nodes = np.sort(np.append(nodes, further % 1))
    return np.clip(nodes[np.diff(nodes, prepend=-1) > SAME_POSITION], SIDE, 1 - SIDE)


def peak_positions(elastic: ElasticPair, count: int) -> Iterator[float]:
    """Where the pressure may peak between `count` even steps: on a kink of the profile, or a rounded tip.

    On a tip, the lighter the load, the nearer to the involute's end that is. On a helix it is in the corner
    of the flank, where the contact line is shortest.
    """
    pair = elastic.pair
    if elastic.lines and pair.overlap_ratio * count < 2:  # 2D has fine steps, and a helix a node on each kink
        yield from pair.gap_kinks
    to_zone_edge = abs(pair.lead_per_mm) * zone_edge_mm(pair)  # in base pitches, from mid-face
    for end, outwards in rounded_ends(pair).items():
        beyond = NEAREST_ON_ROUNDING
        while (GROWTH - 1) * beyond < 1 / count:  # until the even steps are the closer ones
            yield end + outwards * (beyond + to_zone_edge)
            beyond *= GROWTH


class Cycle:
    """A grid of positions, the same for every load.

    The candidates are those of `all_points` whose unloaded gap is within `gap_range_mm` of closing, under
    any of the loads' further `misalignments_um`.
    """

    def __init__(
        self,
        gearing: Gearing,
        elastic: ElasticPair,
        all_points: ContactPoints,
        gap_range_mm: float,
        misalignments_um: Floats | None = None,
    ) -> None:
        self.gearing, self.elastic, self.position = gearing, elastic, all_points.position
        further = np.unique(0.0 if misalignments_um is None else misalignments_um)
        gap = reduce(np.minimum, map(all_points.misaligned_gap_mm, further))  # (position, tooth pair, node)
        clearance = gap.min(axis=(1, 2)).max()
        check_clearance(gearing.pair, clearance)
        near = gap <= clearance + gap_range_mm
        used = np.flatnonzero(near.any(axis=(0, 2)))
        kept = slice(max(min(used[0], used[-1] - 1), 0), used[-1] + 1)
        self.offsets, self.count = all_points.offsets[kept], max(int(near.sum(axis=(1, 2)).max()), 2)
        self.candidates = Candidates(all_points.of_tooth_pairs(kept), self.count, ranked_mm=gap[:, kept])
        self._grid = Assembly(gearing, elastic, self.candidates)
        others = np.delete(gap, kept, axis=1).min(initial=np.inf)
        self._least_gap_mm = gap.min(axis=(1, 2))
        self._covered_mm = np.minimum(self.candidates.least_gap_left_out_mm, others) - self._least_gap_mm

    def solve_grid(self, loads: Loads) -> Outcome:
        load, at = np.divmod(np.arange(loads.torque_nm.size * self.position.size), self.position.size)
        return self._grid.outcome(at, loads.take(load))

    def needed_gap_range_mm(self, solved: Outcome) -> Floats:
        """(load, position): a gap this far above the least stays open."""
        solution, bodies = solved.solution, solved.bodies
        advance = np.where(solution.residual <= TOLERANCE, solution.advance + abs(solution.shift), -np.inf)
        closed = advance.reshape(-1, self.position.size) - (bodies.least_sag_mm if bodies else 0)
        return MARGIN * (closed - self._least_gap_mm)

    def covers(self, solved: Outcome) -> bool:
        """Whether every point that is no candidate stays open."""
        return not (self.needed_gap_range_mm(solved) > self._covered_mm).any()

    def states(self, solved: Outcome, loads: Loads) -> Iterator[MeshStates]:
        """For each operating point: the states on the grid, with the first and last touches in between."""
        solution, grid = solved.solution, mesh_states(self.elastic, solved)
        sound = np.all((grid.residual <= TOLERANCE) & ~grid.locked, axis=1)
        loaded = grid.touching.any(axis=3) & sound[:, None, None]  # (load, position, tooth pair)
        apart = np.diff(self.position)[:, None] > SAME_POSITION  # the others stand to either side of a jump
        load, step, tooth_pair = np.nonzero((loaded[:, 1:] != loaded[:, :-1]) & apart)
        if not (load.size and self.gearing.settings.finds_touches):
            yield from (grid[number] for number in range(len(sound)))
            return
        # At one end of such a step the pair is open already. At the other it has to be held open.
        leaves, own_loads = loaded[load, step, tooth_pair], loads.take(load)
        open_at, loaded_at = step + leaves, step + ~leaves
        overlap = self._grid.solve(loaded_at, own_loads, tooth_pair).opening
        overlap = _openings_of(tooth_pair, self.candidates.tooth_pair[loaded_at], overlap).min(axis=1)
        opening = solution.opening[load * self.position.size + open_at]
        opening = _openings_of(tooth_pair, self.candidates.tooth_pair[open_at], opening).min(axis=1)
        opening = np.where(opening < np.inf, opening, abs(overlap))  # if it has no candidate there
        at_ends = np.where(leaves, [overlap, opening], [opening, overlap]).ravel()

        touches = self._touches(step, tooth_pair, own_loads, at_ends)
        yield from with_touches(grid, touches, load)

    def _touches(self, step: Ints, tooth_pair: Ints, loads: Loads, at_ends: Floats) -> MeshStates:
        """Within each `step` of the grid, the state in which its `tooth_pair` just touches.

        That pair is held open, so its least opening passes smoothly through zero there. `at_ends` has that
        opening before each step, and then after each.
        """
        low, high = self.position[step], self.position[step + 1]
        trials: list[tuple[Ints, Outcome, Flags]] = []
        last_trial = np.full(step.size, -1)

        def least_opening(position: Floats, which: Ints) -> Floats:
            held_open, points = tooth_pair[which], self.elastic.contact_points(position, self.offsets)
            further = loads.misalignment_um
            gap = points.misaligned_gap_mm(0.0 if further is None else further[which])
            candidates = Candidates(points, self.count, held_open, gap)
            assembly = Assembly(self.gearing, self.elastic, candidates)
            solved = assembly.outcome(np.arange(which.size), loads.take(which), held_open)
            opening = _openings_of(held_open, candidates.tooth_pair, solved.solution.opening)
            last_trial[which], least = len(trials), opening.min(axis=1)
            trials.append((which, solved, opening == least[:, None]))
            return least

        root = find_roots(
            least_opening, low, high, self.elastic.touch_tolerance / self.gearing.settings.positions, at_ends
        )
        root = np.clip(root, low + SIDE, high - SIDE)
        if (unsolved := np.flatnonzero(last_trial < 0)).size:  # the touch is at an end of its step
            least_opening(root[unsolved], unsolved)
        numbers, states = [], []
        for trial in np.unique(last_trial):
            which, solved, just_touching = trials[trial]
            rows = np.flatnonzero(last_trial[which] == trial)
            numbers.append(which[rows])
            states.append(mesh_states(self.elastic, solved, just_touching)[0].take(rows))
        found = states[0].joined(*states[1:]).take(np.argsort(np.concatenate(numbers)))
        # The root is far nearer than the last trial. But on a helix, the nodes belong to their position.
        return found if self.gearing.pair.lead_per_mm else replace(found, position=root)


def solve_cycles(
    gearing: Gearing, elastic: ElasticPair, position: Floats, loads: Loads, gap_range_mm: float
) -> Iterator[tuple[Cycle, MeshStates]]:
    """Load by load, solved in batches. If a point that was left out could touch, more are taken in."""
    all_points = elastic.contact_points(position, reachable_offsets(gearing.pair))
    cycle, start = Cycle(gearing, elastic, all_points, gap_range_mm, loads.misalignment_um), 0
    while start < loads.torque_nm.size:
        batch = slice(start, start + max(1, MOST_POINTS // (position.size * cycle.count)))
        solved = cycle.solve_grid(loads[batch])
        if cycle.covers(solved):
            yield from ((cycle, states) for states in cycle.states(solved, loads[batch]))
            start = batch.stop
        else:
            gap_range_mm = max(1.5 * gap_range_mm, cycle.needed_gap_range_mm(solved).max())
            cycle = Cycle(gearing, elastic, all_points, gap_range_mm, loads.misalignment_um)


def _openings_of(wanted: Ints, tooth_pair: Ints, opening: Floats) -> Floats:
    """(row, point): infinite but on each row's `wanted` tooth pair."""
    return np.where(tooth_pair == wanted[:, None], opening, np.inf)

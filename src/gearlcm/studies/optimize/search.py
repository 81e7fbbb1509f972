"""The one search over flank modifications: which designs are solved, how finely, and by whom."""

from __future__ import annotations

import inspect
import math
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from gearlcm.sharing.lcm import LoadContactModel
from gearlcm.studies.optimize.flank_problem import AVERAGED, BEYOND_LIMITS, FlankProblem
from gearlcm.studies.optimize.guided import GuidedSearch, Point, Stages, spread_out
from gearlcm.studies.optimize.result import HARMONICS, SWING
from gearlcm.studies.optimize.review import CONTACT_RATIO
from gearlcm.studies.sweep.blocks import SEPARATOR, Block, Solved
from gearlcm.studies.sweep.curves import KeptCurves
from gearlcm.studies.sweep.plan import setup_for
from gearlcm.studies.sweep.workers import Submit, worker_pool
from gearlcm.support.numerics import Floats
from gearlcm.support.progress import Advance, progress_bar
from gearlcm.tribology.state import FrictionLaw

SAMPLE = 8  # designs for each key
STAGES = (4, 2), (2, 3), (1, 3)  # valleys, and steps in each of them for each key
PLANE_EFFORT = 3  # a plane design costs little, and its swing has more valleys
SEEDS, STAGES_AGAIN = 4, ((2, 1), (1, 3))  # in place of the first two, where an earlier search shows the way
ROUGH_POSITIONS = 16  # per mesh period, at which a search on a helical pair finds its valley
REFINING = 2  # the most steps for each key after that, at the case's own positions
TRUSTED = 0.1  # by so much a score at the rough positions may be off, at their best design


class FlankSearch:
    """It keeps the rows of each design that it has solved in full, by its place in the unit cube."""

    def __init__(
        self, problem: FlankProblem, submit: Submit, effort: int, advance: Advance, rough_first: bool
    ) -> None:
        self.problem, self.submit, self._effort, self._advance = problem, submit, effort, advance
        self.solved: dict[Point, Solved] = {}
        self._rough: dict[Point, Solved] = {}
        self._rough_first, self._ranked = rough_first, list[Point]()

    def solve_given(self) -> Solved:
        """The case as it is."""
        return _joined(self.problem, [_submitted(self.problem, self.submit, {}, rough=False)])

    def run(self, problem: FlankProblem | None = None) -> None:
        """For the problem's own objective and limits. Another one may have other rows and limits.

        A later run starts from the best designs of the last, and forgets their results.
        """
        self.problem, self.solved, self._rough = problem or self.problem, {}, {}
        self._guided = widest = self._guided_search(self.solved)
        sample = _sobol_sample(len(self.problem.bounds), SAMPLE * self._effort)
        stages = [(valleys, steps * self._effort) for valleys, steps in STAGES]
        if self._ranked and self._rough_first:
            sample = np.array(spread_out(self._ranked, SEEDS * self._effort))
            stages = [(valleys, steps * self._effort) for valleys, steps in STAGES_AGAIN]
        if self._rough_first:
            widest = self._guided_search(self._rough, rough=True)
            widest.run(sample, stages)
            self._guided.refine(widest, REFINING * self._effort)
        if not (self._rough_first and self._rough_was_enough()):
            self._guided = widest = self._guided_search(self.solved)
            self._guided.run(sample, stages)
        self._ranked = sorted(widest.merits, key=widest.merits.__getitem__)

    def _rough_was_enough(self) -> bool:
        """Whether the rough search told the truth about its best design, and that has led to a valid one."""
        problem, first = self.problem, next(iter(self.solved))
        rough, fine = (
            problem.scores(own[first].values)[problem.objective] for own in (self._rough, self.solved)
        )
        valid = min(self._guided.merits.values()) < BEYOND_LIMITS
        return valid and math.isclose(rough, fine, rel_tol=TRUSTED)

    def add(self, points: list[Point]) -> None:
        """Solve these designs too."""
        self._guided.run(np.array(points), stages=[])

    def go_on(self, objective: str, limits: dict[str, float], stages: Stages) -> None:
        """After `run`, for another goal among the scalars that the problem watches."""
        goal = replace(self.problem, objective=objective, limits=limits)
        self._guided.go_on(goal.merit_of_responses, stages)

    def designs(self) -> dict[Point, dict[str, float]]:
        """The values and scores of those with a solution, in an order that does not depend on the workers."""
        return {
            point: self.problem.values_at(point) | self.problem.scores(rows.values)
            for point, rows in sorted(self.solved.items())
            if not any(rows.errors)
        }

    def failures(self) -> list[str]:
        """The first error of each design without a solution."""
        tried = sorted((self._rough | self.solved).items())
        return [next(filter(None, rows.errors)) for _, rows in tried if any(rows.errors)]

    def _guided_search(self, solved: dict[Point, Solved], rough: bool = False) -> GuidedSearch:
        def responses(points: list[Point]) -> list[Floats]:
            new = [point for point in points if point not in solved]
            for start in range(0, len(new), SAMPLE):
                some = new[start : start + SAMPLE]
                solved.update(zip(some, solve_designs(self.problem, self.submit, some, rough), strict=True))
                self._advance(len(some))
            return [self.problem.responses(solved[point].values) for point in points]

        return GuidedSearch(responses, self.problem.merit_of_responses)


@contextmanager
def flank_search(
    problem: FlankProblem,
    model: str | LoadContactModel,
    friction: FrictionLaw | None,
    cache: bool,
    jobs: int,
    progress: bool,
    further_designs: int = 0,
    thorough: bool = False,
) -> Iterator[FlankSearch]:
    """A search with its workers and its progress bar, which also awaits the `further_designs` of `go_on`.

    A `thorough` one tries as many designs in 3D as in 2D, and solves each in full.
    """
    solid, positions = problem.settings.elasticity == "3d", problem.settings.positions
    curves = KeptCurves(("transmission_error_um",), positions)
    setup = replace(setup_for(problem.case, model, friction, cache), curves=curves)
    effort = len(problem.bounds) * (PLANE_EFFORT if thorough or not solid else 1)
    helical = bool(problem.case.pair.helix_angle_deg)  # a spur pair's curves are too kinked for few positions
    rough_first = helical and not thorough and positions >= 1.5 * ROUGH_POSITIONS
    steps = SAMPLE + sum(valleys * steps for valleys, steps in STAGES) + REFINING * rough_first
    with (
        progress_bar(effort * steps + further_designs, "design", progress, at_once=solid) as advance,
        worker_pool(setup, jobs) as submit,
    ):
        yield FlankSearch(problem, submit, effort, advance, rough_first)


def solve_designs(
    problem: FlankProblem, submit: Submit, points: list[Point], rough: bool = False
) -> list[Solved]:
    """Each design's rows, over (error of its amounts, load)."""
    designs = [
        [problem.changes(problem.values_at(point), by) for by in problem.errors_um] for point in points
    ]
    pending = [[_submitted(problem, submit, own, rough) for own in made] for made in designs]
    return [_joined(problem, blocks) for blocks in pending]


def _submitted(
    problem: FlankProblem, submit: Submit, changes: dict[str, float], rough: bool
) -> Future[Solved]:
    """A `rough` solve has few positions, and leaves out what is not judged."""
    loads = *problem.loads, *problem.uncounted
    if not rough:
        return submit(Block(0, changes, loads))
    settings = {
        "finds_touches": CONTACT_RATIO in problem.judged,
        "at_landmarks": not {*problem.judged} <= {SWING, *HARMONICS, *AVERAGED},  # where loads peak
        "finds_root_stress": problem.judges_root_stress,
    }
    return submit(Block(0, changes | {"solver.positions": ROUGH_POSITIONS}, loads, settings))


def _joined(problem: FlankProblem, blocks: list[Future[Solved]]) -> Solved:
    """The values at the loads that count, and the errors and warnings at all."""
    parts = [block.result() for block in blocks]
    return Solved(
        0,
        np.vstack([part.values[: len(problem.loads)] for part in parts]),
        [error for part in parts for error in part.errors],
        [warning for part in parts for warning in part.warnings],
    )


class _FixedSeed(np.random.SeedSequence):
    """SciPy draws from a child of the generator that it is given. This one's children are seed 0 too."""

    def spawn(self, n_children: int) -> list[_FixedSeed]:
        return [_FixedSeed(0)] * n_children


def _sobol_sample(keys: int, count: int) -> Floats:
    """The sample of seed 0 under every SciPy, whose `seed` gives way to `rng`, so that a search repeats."""
    from scipy.stats import qmc

    keyword = "rng" if "rng" in inspect.signature(qmc.Sobol).parameters else "seed"
    sobol = qmc.Sobol(keys, **{keyword: np.random.default_rng(_FixedSeed(0))})
    return sobol.random_base2(math.ceil(math.log2(count)))[:count]


def warnings_of(design: Solved) -> list[str]:
    """Those of all its rows, each once."""
    return list(dict.fromkeys(filter(None, SEPARATOR.join(design.warnings).split(SEPARATOR))))

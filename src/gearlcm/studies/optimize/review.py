"""A chosen design beside the given one, and what a builder should know of it."""

import math
from collections.abc import Mapping

import numpy as np

from gearlcm.case.case import Case, heaviest_point, loaded_points
from gearlcm.gearing import Gearing
from gearlcm.results.model_result import ModelResult
from gearlcm.sharing.lcm import LoadContactModel, load_model
from gearlcm.solving import solve_points
from gearlcm.studies.optimize.flank_problem import AVERAGED, LOSS, FlankProblem, column
from gearlcm.studies.optimize.result import HARMONICS, SWING, ReliefDesign
from gearlcm.studies.sweep.blocks import Block
from gearlcm.studies.sweep.workers import Submit
from gearlcm.support.errors import GearError, warn
from gearlcm.support.numerics import Floats

PRESSURE = "max_contact_pressure_mpa"
PEAK = "peak_contact_pressure_mpa"
EDGE = "max_tip_edge_line_load_n_per_mm"
CONTACT_RATIO = "effective_contact_ratio"
LEAST_CONTACT_RATIO = f"min_{CONTACT_RATIO}"
COMPARED = SWING, LOSS, PRESSURE, PEAK, EDGE, "max_root_stress_pinion_mpa", "max_root_stress_wheel_mpa"
USUAL_ERROR_UM = 3.0  # whose cost is shown if no tolerance is given
TORQUE_FRACTIONS = np.arange(1, 25) / 20  # of the highest, for the harmonics
MUCH_WORSE = 1.5
HARRIS_FRACTIONS = (0.25, 0.5, 0.75, 1.0, 1.25)  # of the highest torque
HARRIS_OWN_TORQUES = 3


def compared(problem: FlankProblem, rows: Floats) -> dict[str, float]:
    """Each at its worst, which for the contact ratio is its least."""
    scores = problem.scores(rows, dict.fromkeys([*problem.judged, *COMPARED]))
    return scores | {LEAST_CONTACT_RATIO: float(column(rows, CONTACT_RATIO).min())}


def warn_of_edge(problem: FlankProblem, scores: Mapping[str, float]) -> None:
    design = "the best design" + ", within its tolerances," * bool(
        problem.tolerance_um or problem.misalignment_um
    )
    if scores[PEAK] == math.inf:
        load = f", with up to {scores[EDGE]:.3g} N/mm" if scores[EDGE] else ""
        warn(
            f"{design} loads a sharp edge{load}, so its true peak pressure is unbounded: round the "
            f"tips with tip_radius_mm, or set a limit on {PEAK}"
        )
    elif scores[EDGE]:
        warn(
            f"{design} loads a tip edge with up to {scores[EDGE]:.3g} N/mm, and its true peak "
            f"pressure is {scores[PEAK]:.4g} MPa: to keep the edges free, set the limit {EDGE}=0"
        )


def over_torque(problem: FlankProblem, best: dict[str, float], submit: Submit) -> dict[str, Floats]:
    """The harmonics of both designs. It warns if the best is much worse between the given torques."""
    heaviest = heaviest_point(problem.case)
    top, points = heaviest.pinion_torque_nm, problem.points[: TORQUE_FRACTIONS.size]
    own = [point.pinion_torque_nm for point in points if point.pinion_torque_nm * top > 0]
    torques = np.union1d(top * TORQUE_FRACTIONS, own)  # the best design may have a narrow notch at each
    loads = tuple(map(heaviest.at_torque, torques))
    settings = {"finds_root_stress": problem.judges_root_stress}
    pending = {
        name: submit(Block(0, changes, loads, settings))
        for name, changes in (("original", {}), ("best", best))
    }
    rows = {name: block.result().values for name, block in pending.items()}
    between = (min(own, default=0) <= torques) & (torques <= max(own, default=0))
    for name in dict.fromkeys([problem.objective, SWING]):
        given, chosen = (np.nan_to_num(column(values, name)) for values in rows.values())
        at, known = (chosen * between).argmax(), chosen[np.isin(torques, own)].max(initial=0)
        if name not in AVERAGED and chosen[at] > MUCH_WORSE * known > 0:
            warn(
                f"between the given torques the best design is much worse: at {torques[at]:.4g} N m its "
                f"{name} is {chosen[at]:.3g}, against {known:.3g} at them and {given[at]:.3g} for the given "
                "design. If that load matters, add it as an operating point"
            )
            break
    return {"torque_nm": torques} | {
        name: np.column_stack([column(values, order) for order in HARMONICS]) for name, values in rows.items()
    }


def harris_curves(
    lcm: LoadContactModel, gearing: Gearing, case: Case, design: ReliefDesign
) -> tuple[ModelResult, ...]:
    """At fractions of the highest torque and at the case's own, if they are few; all at one speed."""
    heaviest = heaviest_point(case)
    own, top = {p.pinion_torque_nm for p in loaded_points(case)}, heaviest.pinion_torque_nm
    own = own if len(own) <= HARRIS_OWN_TORQUES else {min(own, key=abs), top}
    others = {top * f for f in HARRIS_FRACTIONS if all(abs(f - torque / top) > 0.1 for torque in own)}
    points, results = [heaviest.at_torque(t) for t in sorted(own | others)], []
    for point, outcome in zip(points, solve_points(gearing, lcm.name, load_model(lcm), points), strict=True):
        for message in [str(outcome)] if isinstance(outcome, GearError) else outcome.warnings:
            if message not in design.warnings:
                warn(f"Harris map at {point.name}: {message}")
        if isinstance(outcome, ModelResult):
            results.append(outcome)
    return tuple(results)

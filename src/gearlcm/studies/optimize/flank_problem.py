"""What a search is asked, and how it judges one design by its rows of a sweep."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from gearlcm.case.case import KEYS, Case, check_case
from gearlcm.case.points import time_shares
from gearlcm.case.schema import check_number
from gearlcm.case.settings import build_settings
from gearlcm.case.suggestions import suggest
from gearlcm.case.tables import OperatingPoint
from gearlcm.gearing import Settings
from gearlcm.results.model_result import SCALARS
from gearlcm.studies.optimize.guided import Point
from gearlcm.studies.optimize.result import HARMONICS, SWING
from gearlcm.studies.sweep.axes import check_once, out_of_range
from gearlcm.studies.sweep.blocks import COLUMNS
from gearlcm.studies.sweep.plan import with_one_elasticity
from gearlcm.support.errors import InputError, collect_warnings
from gearlcm.support.numerics import Floats

GEARS = "pinion", "wheel"
MODIFICATIONS = (
    *("tip_relief_um", "tip_relief_length_mm", "root_relief_um", "root_relief_length_mm"),
    *("profile_crowning_um", "profile_slope_um", "tip_radius_mm", "tip_chamfer_mm"),
    *("lead_crowning_um", "end_relief_um", "end_relief_length_mm", "helix_slope_um", "twist_um"),
)
OF_COAST = tuple(f"coast.{key}" for key in MODIFICATIONS if f"pinion.coast.{key}" in KEYS)
LOSS, ENERGY = "power_loss_w", "energy_lost_wh"  # the latter is the mean of the former, times a log's length
AVERAGED = ENERGY, *(name for name in SCALARS if name.endswith("_loss_w"))  # of others, the largest counts
BEYOND_LIMITS = 1e100  # any design within the limits is better


def case_keys(key: str) -> list[str]:
    """A key without its gear stands for both."""
    return [key] if key.startswith(GEARS) else [f"{gear}.{key}" for gear in GEARS]


def checked_problem(
    case: Case,
    vary: Mapping[str, Sequence[float]],
    minimize: str,
    limits: Mapping[str, float] | None,
    misalignment_um: float,
    tolerance_um: float = 0.0,
) -> FlankProblem:
    check_case(case, long_log=True)
    most = {
        _checked_scalar("limit", n): check_number(n, v, -1e15, 1e15) for n, v in dict(limits or {}).items()
    }
    tolerances = (
        check_number("misalignment_um", misalignment_um, 0, 1e4),
        check_number("tolerance_um", tolerance_um, 0, 1e4),
    )
    problem = FlankProblem(
        case, _checked_bounds(vary), _checked_scalar("minimize", minimize), most, *tolerances
    )
    if ENERGY in problem.judged and not problem.duration_h:
        raise InputError(f"{ENERGY} needs a log: give the operating points time_s, or use {LOSS}, their mean")
    if tolerance_um and not problem.amounts:
        raise InputError(
            "tolerance_um applies to varied amounts, and only lengths are varied: vary a key that ends in _um"
        )
    on_coast = [key for key in problem.bounds if "coast." in key]
    if on_coast and not any(point.pinion_torque_nm < 0 for point in problem.points):
        raise InputError(
            f"{on_coast[0]} would change nothing, since no operating point that counts loads the coast "
            "flank: add one with a negative torque, or vary another key"
        )
    return problem


def _checked_bounds(vary: Mapping[str, Sequence[float]]) -> dict[str, tuple[float, float]]:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError('vary must give keys with their bounds, as in {"pinion.lead_crowning_um": (0, 15)}')
    of_both = *MODIFICATIONS, *OF_COAST
    known, bounds = [*of_both, *(own for key in of_both for own in case_keys(key))], {}
    for key, ends in vary.items():
        if key not in known:
            raise InputError(
                f"{key!s:.60} is no flank modification: {suggest(str(key), known)} (sweep takes any key)"
            )
        if np.shape(ends) != (2,):
            raise InputError(f"{key} needs two bounds: give (low, high)")
        low, high = (check_number(key, end, -1e9, 1e9) for end in ends)
        if reason := out_of_range(case_keys(key)[0], low) or out_of_range(case_keys(key)[0], high):
            raise InputError(reason)
        if not low < high:
            raise InputError(f"{key} = {low:g} to {high:g} is no range: give the lower bound first")
        bounds[key] = low, high
    check_once(own for key in bounds for own in case_keys(key))
    return bounds


def _checked_scalar(what: str, name: str) -> str:
    if name not in (known := [*SCALARS, ENERGY]):
        raise InputError(f"{what} {name!s:.60} is not a result: {suggest(str(name), known)}")
    return name


@dataclass(frozen=True)
class FlankProblem:
    given: Case
    bounds: dict[str, tuple[float, float]]
    objective: str
    limits: dict[str, float]
    misalignment_um: float = 0.0  # added to each point's, to both sides
    tolerance_um: float = 0.0  # added to the varied amounts, to both sides
    watched: tuple[str, ...] = ()  # scalars that a later goal may judge by, so they are interpolated too
    uncounted: tuple[OperatingPoint, ...] = ()  # solved too, but only for their warnings and errors
    rows: dict[int, float] = field(default_factory=dict)  # the weights of those that stand for a long cycle

    @cached_property
    def case(self) -> Case:
        return with_one_elasticity(self.given, {**self.bounds, "misalignment_um": [self.misalignment_um]})

    @cached_property
    def settings(self) -> Settings:
        with collect_warnings():  # the best design's come with its rows
            return build_settings(self.case.solver, self.case.gear_pair(), self.case.operating_points)

    @cached_property
    def timed(self) -> list[OperatingPoint]:
        """All operating points, each with its fraction of the time."""
        points = self.case.operating_points
        shares = time_shares(points) or [1.0] * len(points)
        whole = sum(shares)
        return [
            replace(p, time_share=own / whole, time_s=None) for p, own in zip(points, shares, strict=True)
        ]

    @cached_property
    def points(self) -> list[OperatingPoint]:
        """Those that count. The `time_share` of each is its weight in a mean."""
        given = self.case.operating_points
        chosen = [replace(given[row], time_share=weight, time_s=None) for row, weight in self.rows.items()]
        return chosen or [point for point in self.timed if point.time_share and not point.is_idle]

    def representative_points(self) -> tuple[dict[str, float], ...]:
        """The `rows` as a study reports them."""
        return tuple(
            {"row": row + 1, "torque_nm": p.pinion_torque_nm, "speed_rpm": p.speed_rpm, "weight": weight}
            for (row, weight), p in zip(self.rows.items(), self.points, strict=False)
        )

    @cached_property
    def mean_input_power_w(self) -> float:
        return sum((p.time_share or 0) * abs(p.pinion_torque_nm * p.speed_rad_s) for p in self.timed)

    @property
    def duration_h(self) -> float:
        """0 without a log."""
        points = self.given.operating_points
        return ((points[-1].time_s or 0) - (points[0].time_s or 0)) / 3600

    @property
    def offsets_um(self) -> list[float]:
        return sorted({-self.misalignment_um, 0.0, self.misalignment_um})

    @cached_property
    def loads(self) -> tuple[OperatingPoint, ...]:
        """Over (misalignment, operating point)."""
        return tuple(
            replace(p, misalignment_um=p.misalignment_um + by) for by in self.offsets_um for p in self.points
        )

    def values_at(self, point: Point) -> dict[str, float]:
        places = zip(self.bounds.items(), point, strict=True)
        return {key: round(low + x * (high - low), 12) for (key, (low, high)), x in places}

    @property
    def amounts(self) -> list[str]:
        return [key for key in self.bounds if key.endswith("_um")]

    def changes(self, values: Mapping[str, float], error_um: float = 0) -> dict[str, float]:
        """With `error_um` on every amount. One that cannot be negative stops at 0."""
        made = dict(values)
        for key in self.amounts:
            made[key] += error_um
            if made[key] < 0 and out_of_range(case_keys(key)[0], made[key]):
                made[key] = 0.0
        return {own: made[key] for key in self.bounds for own in case_keys(key)}

    @property
    def errors_um(self) -> list[float]:
        """With which each design is solved."""
        return [0, -self.tolerance_um, self.tolerance_um] if self.tolerance_um else [0]

    @property
    def judged(self) -> list[str]:
        return list(dict.fromkeys([*self.watched, self.objective, *self.limits]))

    @property
    def judges_root_stress(self) -> bool:
        return any("root_stress" in name for name in self.judged)

    def _worst(self, name: str, values: Floats) -> Floats:
        """Over the last axis, which holds the `loads` once or several times. Without a value, infinite."""
        if name in AVERAGED:
            shares = [point.time_share for point in self.points]
            values = values.reshape(*values.shape[:-1], -1, len(shares)) @ shares
            values = values * self.duration_h if name == ENERGY else values
        return np.nan_to_num(values.max(axis=-1), nan=np.inf, posinf=np.inf)

    def scores(self, rows: Floats, names: Iterable[str] | None = None) -> dict[str, float]:
        """Of these scalars or the judged ones, from rows of a sweep."""
        return {name: float(self._worst(name, column(rows, name))) for name in names or self.judged}

    def merit(self, scores: Mapping[str, Any]) -> Floats:
        """The objective within the limits. Outside them, it leads back to them."""
        excess = sum(
            np.maximum(scores[name] - most, 0) / (abs(most) or 1) for name, most in self.limits.items()
        )
        return np.where(excess, BEYOND_LIMITS * (1 + excess), scores[self.objective])

    def responses(self, rows: Floats) -> Floats:
        """(row, response): smooth in the design. Each judged scalar less `_of_curve`, and then the curve."""
        curve = rows[:, len(COLUMNS) :]
        return np.column_stack(
            [*(column(rows, name) - _of_curve(name, curve) for name in self.judged), curve]
        )

    def merit_of_responses(self, responses: Floats) -> Floats:
        curve = responses[..., len(self.judged) :]
        return self.merit(
            {
                name: self._worst(name, responses[..., at] + _of_curve(name, curve))
                for at, name in enumerate(self.judged)
            }
        )


def column(rows: Floats, name: str) -> Floats:
    return rows[:, list(COLUMNS).index(LOSS if name == ENERGY else name)]


def _of_curve(name: str, error_um: Floats) -> Floats | float:
    """A scalar as far as the transmission error at even steps tells it."""
    if name == SWING:
        return np.asarray(np.ptp(error_um, axis=-1))
    if name in HARMONICS:
        steps = error_um.shape[-1]
        return (
            abs(error_um @ np.exp(2j * np.pi * (HARMONICS.index(name) + 1) * np.arange(steps) / steps))
            * 2
            / steps
        )
    return 0.0

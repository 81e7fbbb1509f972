"""Solving one block of a sweep: one design at some loads. This is all that a worker runs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gearlcm.case.case import POINT_KEYS, Case
from gearlcm.case.tables import OperatingPoint
from gearlcm.gearing import Gearing
from gearlcm.mesh.files import content_hash
from gearlcm.results.analysis import GEOMETRY
from gearlcm.results.model_result import SCALARS, ModelResult
from gearlcm.sharing.distribution import LoadModel
from gearlcm.sharing.models import Model, applicable_models, named_models
from gearlcm.solving import build_gearing, solve_points
from gearlcm.studies.sweep.axes import out_of_range
from gearlcm.studies.sweep.curves import KeptCurves
from gearlcm.support.errors import GearError, InputError, SetupError, collect_warnings
from gearlcm.support.fingerprint import code_fingerprint
from gearlcm.support.numerics import Floats
from gearlcm.support.threads import single_threaded
from gearlcm.tribology.bearings import LossTerm
from gearlcm.tribology.state import FrictionLaw

COLUMNS = SCALARS | GEOMETRY
NOT_APPLICABLE = "this model does not apply to this pair"
SEPARATOR = " | "  # between the warnings of a row

Value = TypeVar("Value")


class _Row(NamedTuple):
    scalars: list[float | None]
    curves: Floats
    warnings: tuple[str, ...]


Outcome = _Row | str  # a result, or the reason why there is none


@dataclass(frozen=True)
class Setup:
    """What all blocks share. `models` is None for all that apply."""

    case: Case
    models: tuple[Model, ...] | None
    names: tuple[str, ...]
    friction: FrictionLaw | None
    cache: bool
    code: str
    meshes: dict[str, str]  # `file_digest` of every mesh_file, as the caller has it
    curves: KeptCurves = KeptCurves()
    losses: Mapping[str, LossTerm] | None = None

    @property
    def is_meshed(self) -> bool:
        return self.models is None or any(model.meshed for model in named_models(self.models).values())


@dataclass(frozen=True)
class Block:
    """`first` is the number of its first point, counting the loads of one design after another."""

    first: int
    changes: dict[str, Any]
    loads: tuple[OperatingPoint, ...]
    settings: Mapping[str, Any] = field(default_factory=dict)  # in place of the case's


@dataclass(frozen=True)
class Solved:
    """One row for each load and, within it, each model. NaN stands for no value."""

    first: int
    values: Floats  # (row, column): the COLUMNS, and then the samples of any kept curves
    errors: list[str]
    warnings: list[str]


def solver_fingerprint() -> str:
    layers = "geometry", "tribology", "mesh", "compliance", "contact", "sharing", "efficiency", "results"
    own = (f"studies/sweep/{name}" for name in ("plan", "blocks", "curves", "checkpoint"))
    return code_fingerprint(*layers, "case", "gearing", "steps", "support", "solving", *own)


def file_digest(path: str) -> str:
    """Empty if it cannot be read, which the row will then say."""
    try:
        return content_hash(path)
    except InputError:
        return ""


def _check_meshes(setup: Setup, block: Block) -> None:
    for name in ("pinion", "wheel"):
        path = block.changes.get(f"{name}.mesh_file", getattr(setup.case, name).mesh_file)
        if path and (digest := file_digest(path)) != setup.meshes[path]:
            fault = "has another copy of" if digest else "cannot read"
            raise SetupError(
                f"a worker {fault} {name}.mesh_file {path!r}: give every worker yours, at that path"
            )


def solve_block(setup: Setup, block: Block) -> Solved:
    if setup.code != solver_fingerprint():
        raise SetupError(
            f"a worker has gearlcm {solver_fingerprint()}, not {setup.code}: install the same one"
        )
    _check_meshes(setup, block)
    values = np.full((len(block.loads), len(setup.names), len(COLUMNS) + setup.curves.size), np.nan)
    errors, warnings = (np.full(values.shape[:2], "", object) for _ in range(2))
    with single_threaded():
        with collect_warnings() as of_design:
            gearing = _attempt(
                lambda: build_gearing(
                    setup.case.with_values(block.changes), setup.friction, setup.cache, setup.losses
                )
            )
        if isinstance(gearing, str):
            errors[:] = gearing
        else:
            gearing = replace(gearing, settings=replace(gearing.settings, **block.settings))
            values[..., len(SCALARS) : len(COLUMNS)] = [
                gearing.pair.contact_ratio,
                gearing.pair.overlap_ratio,
                gearing.pair.mounting_distance_mm,
            ]
            models = named_models(setup.models or applicable_models(gearing.pair))
            refused = {load: _refusal(load) for load in block.loads}
            loads = [load for load, reason in refused.items() if not reason]
            for column, name in enumerate(setup.names):
                if name not in models:
                    errors[:, column] = NOT_APPLICABLE
                    continue
                at_pinion = [load.at_ratio(gearing.pair.ratio) for load in loads]
                solved = _solve(gearing, name, models[name], at_pinion, setup.curves)
                outcomes = refused | dict(zip(loads, solved, strict=True))
                for row, load in enumerate(block.loads):
                    if isinstance(outcome := outcomes[load], str):
                        errors[row, column] = outcome
                    else:
                        values[row, column, : len(SCALARS)] = outcome.scalars
                        values[row, column, len(COLUMNS) :] = outcome.curves
                        warnings[row, column] = SEPARATOR.join(dict.fromkeys([*of_design, *outcome.warnings]))
    return Solved(block.first, values.reshape(-1, values.shape[-1]), list(errors.flat), list(warnings.flat))


def _refusal(load: OperatingPoint) -> str:
    given = {key: getattr(load, key) for key in POINT_KEYS}
    if load.time_s is not None or load.time_share is not None:
        given["speed_rpm"] = abs(load.speed_rpm)
    return "; ".join(filter(None, (out_of_range(key, v) for key, v in given.items() if v is not None)))


def _attempt(work: Callable[[], Value]) -> Value | str:
    """The result, or the reason against it. A fault of the machine, not of the design, ends the sweep."""
    try:
        return work()
    except (SetupError, OSError, MemoryError, ImportError):
        raise
    except GearError as error:
        return str(error)
    except Exception as error:
        return f"unexpected {type(error).__name__}: {error}"


def _solve(
    gearing: Gearing, name: str, model: LoadModel, loads: Sequence[OperatingPoint], curves: KeptCurves
) -> list[Outcome]:
    """Each load's outcome, with all the warnings that a run of that load alone would give."""
    if not loads:
        return []
    with collect_warnings() as general:
        batch = _attempt(lambda: [_outcome(one, curves) for one in solve_points(gearing, name, model, loads)])
    if isinstance(batch, str):  # one load may have brought down the rest
        return (
            [outcome for load in loads for outcome in _solve(gearing, name, model, [load], curves)]
            if loads[1:]
            else [batch]
        )
    return [
        o if isinstance(o, str) or not general else o._replace(warnings=(*general, *o.warnings))
        for o in batch
    ]


def _outcome(outcome: ModelResult | GearError, curves: KeptCurves) -> Outcome:
    if isinstance(outcome, SetupError):
        raise outcome
    if isinstance(outcome, GearError):
        return str(outcome)
    return _Row([getattr(outcome, name) for name in SCALARS], curves.sample(outcome), outcome.warnings)

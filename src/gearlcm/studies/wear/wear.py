"""Wear over a life: the checks of its inputs, and the run."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from gearlcm.case.case import Case, check_case
from gearlcm.case.damage import warn_of_unlike_teeth
from gearlcm.case.schema import check_number, known_keys
from gearlcm.case.settings import varies_across_face
from gearlcm.geometry.checks import NAMES
from gearlcm.results.resonance import resonance_ratio
from gearlcm.sharing.lcm import LCM, LoadContactModel
from gearlcm.sharing.models import contact_model
from gearlcm.solving import build_gearing
from gearlcm.studies.wear.limits import Limits
from gearlcm.studies.wear.loads import wear_loads
from gearlcm.studies.wear.plastics import tooth_temperatures_c
from gearlcm.studies.wear.result import Wear, WornState, scalars_of
from gearlcm.studies.wear.states import worn_state
from gearlcm.studies.wear.stepping import steps
from gearlcm.studies.wear.wearing import Coefficient, Wearing
from gearlcm.support.errors import InputError, collect_warnings, passing_on_warnings, warn
from gearlcm.support.numerics import Floats
from gearlcm.support.progress import progress_bar
from gearlcm.support.threads import single_threaded
from gearlcm.support.user_functions import name_of, on_copies, takes
from gearlcm.tribology.state import ContactState, FrictionLaw

TOLERANCE = 0.005
MOST_REVOLUTIONS, MOST_STATES = 1e18, 200
KEY = "wear_coefficient_mm3_per_nm"


def wear(
    case: Case,
    revolutions: float | Iterable[float] | None = None,
    *,
    until_depth_um: float | None = None,
    coefficient: Coefficient | Mapping[str, Coefficient] | None = None,
    tolerance: float = TOLERANCE,
    ambient_c: float = 20.0,
    housing_k_per_w: float = 0.0,
    friction: FrictionLaw | None = None,
    cache: bool = True,
    progress: bool = False,
    model: str | LoadContactModel = LCM,
) -> Wear:
    """:doc:`Wear the flanks </docs/wear>` by Archard's law, and solve the contact anew as they change.

    Parameters
    ----------
    case
        Its operating points are the load spectrum or log, which repeats. It may be worn already.
    revolutions
        Of the pinion, from now on. There is a state for each.
    until_depth_um
        Run until the deepest place on any flank has this depth, be that before or after `revolutions`.
    coefficient
        Archard's k in mm³/(N m) as a function of a `.ContactState`, in place of the case's
        `wear_coefficient_mm3_per_nm`. It holds for both gears; `{"wheel": function}` holds for one. The
        state's pinion is the case's, whichever gear drives.
    tolerance
        Of each step's error, as a fraction of the largest depth.
    ambient_c, housing_k_per_w
        For the tooth temperatures of plastic gears: in °C, and the housing's thermal resistance in K/W.
    friction, cache, progress
        As in `analyze`.
    model
        A `.LoadContactModel` in place of ours.

    Returns
    -------
    Wear
        The worn states. If the teeth get too thin, or after Ctrl-C, it has the finished ones, and warns.

    Raises
    ------
    GearError
        As `analyze`.
    """
    check_case(case, long_log=True)
    lcm, wanted, functions = contact_model(model), _revolutions(revolutions), _functions(coefficient)
    if until_depth_um is None and not wanted:
        raise InputError("give revolutions, such as 1e6,1e7, or until_depth_um")
    limit_um = np.inf if until_depth_um is None else check_number("until_depth_um", until_depth_um, 1e-3, 1e6)
    tolerance = check_number("tolerance", tolerance, 1e-4, 0.05)
    heat = (
        check_number("ambient_c", ambient_c, -273, 500),
        check_number("housing_k_per_w", housing_k_per_w, 0, 1e4),
    )
    constants = {name: getattr(getattr(case, name), KEY) for name in NAMES if name not in functions}
    if not (functions or any(constants.values())):
        raise InputError(f"neither gear wears: give pinion.{KEY} or wheel.{KEY}, which is Archard's k")
    if case.wheel.rack and constants.get("wheel", True):
        raise InputError(
            f"a rack's wear depends on its stroke, which is not modelled: set wheel.{KEY} = 0, and give a "
            'function as coefficient={"pinion": function}'
        )
    if case.wheel.rack and (case.wheel.wear_map or case.wheel.on_coast().wear_map):
        raise InputError("a rack does not wear here: give wheel.wear_map as profile_deviation or topography")
    coefficients = {name: partial(_constant, value) for name, value in constants.items()} | functions

    with passing_on_warnings() as messages, single_threaded(), _last_of_each_warning():
        gearing = build_gearing(_with_whole_maps(case), friction, cache)
        warn_of_unlike_teeth(gearing.pair)
        loads = wear_loads(case.operating_points, gearing.settings.refinement, bool(functions))
        for point, _ in loads:
            resonance_ratio(gearing.pair, abs(point.pinion_torque_nm), abs(point.speed_rpm))
        stops = wanted if until_depth_um is None else sorted({*wanted, MOST_REVOLUTIONS})
        history: list[dict[str, float]] = []
        states: list[WornState] = []
        with progress_bar(100, "%", progress, at_once=gearing.settings.elasticity == "3d") as advance:
            wearing, shown = Wearing(lcm, gearing, loads, coefficients), 0
            limits = Limits(wearing, limit_um)
            try:
                for worn in steps(wearing, stops, limits.used_up, tolerance):
                    state = worn_state(case, wearing, worn, constants)
                    if not history:
                        temperatures = tooth_temperatures_c(gearing.pair, worn.rate.scalars, *heat)
                    history.append(scalars_of(state))
                    if worn.at_limit or worn.revolutions in stops:
                        states.append(state)
                        limits.warn_of_spikes(worn.depths)
                    done = max(worn.revolutions / (stops[-1] or 1), limits.used_up(worn.depths) ** 1.5)
                    percent = int(100 * min(done, 1) ** 0.5)  # the steps grow
                    advance(percent - shown)
                    shown = percent
                stopped = limits.why_stopped(worn)
            except KeyboardInterrupt:
                if not states:
                    raise
                stopped = "interrupted"
                warn(f"interrupted: the states up to {states[-1].revolutions:.4g} revolutions are kept")
        limits.warn_of_fillets(worn.depths)
    return Wear(
        case=case.filled(),
        states=tuple(states),
        life_revolutions=states[-1].revolutions if worn.at_limit and not stopped else None,
        stopped=stopped,
        history={name: np.array([row[name] for row in history]) for name in history[0]},
        loads=tuple(
            {"torque_nm": own.pinion_torque_nm, "speed_rpm": own.speed_rpm}
            | {"misalignment_um": own.misalignment_um, "share": share}
            for (own, share), _ in worn.rate.scalars
        ),
        tooth_temperatures_c=temperatures,
        model=lcm.name,
        warnings=tuple(messages),
    )


def _with_whole_maps(case: Case) -> Case:
    """The depths count the coast flanks' earlier wear, loaded or not. 2D would see its mid-face alone."""
    for name in NAMES:
        if varies_across_face(key := f"{name}.coast.wear_map", getattr(case, name).on_coast().wear_map):
            if (chosen := case.solver.elasticity) not in (None, "3d"):
                raise InputError(f'solver.elasticity = "{chosen}" cannot carry {key}: set it to "3d"')
            return replace(case, solver=replace(case.solver, elasticity="3d"))
    return case


def _revolutions(given: Any) -> list[float]:
    if isinstance(given, str | Mapping) or not (
        given is None or isinstance(given, Real) or np.iterable(given)
    ):
        raise InputError("revolutions must be a number or a list of numbers, such as [1e6, 1e7]")
    numbers = [] if given is None else [given] if isinstance(given, Real) else list(given)
    if len(numbers) > MOST_STATES:
        raise InputError(f"revolutions lists {len(numbers)} numbers: give up to {MOST_STATES}")
    return sorted({check_number("revolutions", own, 0, MOST_REVOLUTIONS) for own in numbers})


def _functions(given: Any) -> dict[str, Coefficient]:
    """By gear, each with a check of what it returns."""
    by_gear = known_keys(
        given if isinstance(given, Mapping) else dict.fromkeys(NAMES, given), NAMES, "coefficient."
    )
    if not all(callable(own) and takes(own, 1) for own in by_gear.values()):
        raise InputError(
            f"coefficient must be a function that takes (contact): give a number as {KEY} in the case"
        )
    return {name: partial(_checked, function) for name, function in by_gear.items()}


def _constant(value: float, _: ContactState) -> float:
    return value


def _checked(function: Coefficient, state: ContactState) -> Floats:
    given, role = on_copies(function, "coefficient")(state), f"coefficient: {name_of(function)}"
    try:
        values = np.full(state.line_load_n_per_mm.shape, np.asarray(given, float))
    except (TypeError, ValueError):
        raise InputError(f"{role} must return one value, or one for each contact point") from None
    if not (usable := (values >= 0) & (values <= 1)).all():
        raise InputError(
            f"{role} gives {values[~usable][0]:.3g} at {state.line_load_n_per_mm[~usable][0]:.3g} N/mm and a "
            f"sliding speed of {state.sliding_speed_m_s[~usable][0]:.3g} m/s: keep it from 0 to 1 mm3/(N m)"
        )
    return values


@contextmanager
def _last_of_each_warning() -> Iterator[None]:
    """Every step repeats its warnings, with other figures."""
    try:
        with collect_warnings() as messages:
            yield
    finally:
        for message in {re.sub(r"[\d.]+", "", own): own for own in messages}.values():
            warn(message)

"""The load contact model: its steps, composed into one contact solve with friction.

Diez-Ibarbia et al., Efficiency analysis of spur gears with a shifting profile, Meccanica, section 2.2.
The steps are in `gearlcm.steps`, and the solve itself is in `gearlcm.contact`.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gearlcm import steps
from gearlcm.case.case import Case, check_case
from gearlcm.case.damage import warn_of_unlike_teeth
from gearlcm.case.gearing import as_driven, build_gearing, driving_loads, loaded_point
from gearlcm.case.schema import check_number
from gearlcm.case.tables import OperatingPoint
from gearlcm.contact.candidates import reachable_offsets
from gearlcm.contact.cycle import Cycle
from gearlcm.contact.limits import warn_of_gears
from gearlcm.contact.local.law import LocalTerms
from gearlcm.contact.operating_points import Teeth, solve_loads, solve_position
from gearlcm.contact.plane import PlanePair, in_cycle
from gearlcm.contact.solid.pair import SolidPair
from gearlcm.contact.states import MeshStates
from gearlcm.gearing import Gearing, Loads
from gearlcm.geometry.pair import Gear
from gearlcm.mesh.section import checked_mesh, mirrored, unit_outline
from gearlcm.sharing.distribution import ElasticResponse, LoadDistribution, LoadModel, distribution
from gearlcm.sharing.position import ContactAtPosition, SolvedPosition
from gearlcm.sharing.step_checks import check_outline, checked_compliance, warn_of_mesh
from gearlcm.steps import Compliance, LocalContact, Mesh
from gearlcm.support.errors import GearError, InputError, naming
from gearlcm.support.numerics import Floats, Points
from gearlcm.support.threads import single_threaded
from gearlcm.support.user_functions import name_of, takes
from gearlcm.tribology.state import FrictionLaw

LCM = "lcm"  # the default's name, and the origin of every result of a `LoadContactModel`
STEPS = {
    "outline": "gear",
    "mesh": "gear, outline",
    "compliance": "gear, mesh",
    "local": "contact",
}  # with arguments


@dataclass(frozen=True, kw_only=True)
class LoadContactModel:
    """The load contact model, with any :doc:`step </docs/steps>` replaced by a function of the same form.

    It goes wherever `models=` or `model=` does. "lcm" stands for `LoadContactModel()`.

    Parameters
    ----------
    name
        Of its results.
    outline, local
        In place of `.steps.outline` and `.steps.weber_banaschek`, in 2D and 3D.
    mesh, compliance
        In place of `.steps.mesh` and `.steps.compliance`, in 2D.

    Examples
    --------
    >>> import gearlcm
    >>> def coated(contact):
    ...     return gearlcm.steps.weber_banaschek(contact) + 0.002 * contact.line_load_n_per_mm
    >>> models = [gearlcm.LoadContactModel(), gearlcm.LoadContactModel(name="coated", local=coated)]
    >>> [f"{own.solve(gearlcm.example(), 0.0).transmission_error_um:.1f} um" for own in models]
    ['18.6 um', '19.0 um']
    """

    name: str = LCM
    outline: Callable[[Gear], ArrayLike] = steps.outline
    mesh: Callable[[Gear, Floats], Mesh] = steps.mesh
    compliance: Callable[[Gear, Mesh], Compliance] = steps.compliance
    local: Callable[[LocalContact], ArrayLike] = steps.weber_banaschek

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.strip()):
            raise InputError("name must be text, such as 'coated'")
        for step, arguments in STEPS.items():
            if getattr(self, step) is None:
                object.__setattr__(self, step, getattr(LoadContactModel, step))
            if not (callable(function := getattr(self, step)) and takes(function, len(arguments.split()))):
                raise InputError(f"the step {step} must be a function that takes ({arguments})")

    def solve(
        self,
        case: Case,
        position: float,
        operating_point: str | None = None,
        *,
        friction: FrictionLaw | None = None,
        cache: bool = True,
    ) -> ContactAtPosition:
        """Return the gaps, the compliance matrix and the forces at one mesh position.

        Parameters
        ----------
        case
            The gears, their oil and their loads.
        position
            In base pitches from the pitch point, as in a result's curves.
        operating_point
            Its name. Default: the first that is not idle.
        friction, cache
            As for `.analyze`.
        """
        check_case(case, long_log=True)
        point, position = loaded_point(case, operating_point), check_number("position", position, -100, 100)
        with single_threaded():
            return solve_at(self, build_gearing(case, friction, cache), point, position).by_point()


def own_steps(model: LoadContactModel) -> tuple[str, ...]:
    return tuple(step for step in STEPS if getattr(model, step) is not getattr(LoadContactModel, step))


def elastic_teeth(model: LoadContactModel, gearing: Gearing) -> Teeth:
    """outline -> mesh -> compliance for each gear, joined with the local law."""
    pair, (elasticity, refinement) = gearing.pair, (gearing.settings.elasticity, gearing.settings.refinement)
    if elasticity == "3d" and (plane := {"mesh", "compliance"} & {*own_steps(model)}):
        raise InputError(
            f"the step {min(plane)} can be replaced in 2D only, and this case is 3D: solve a plain spur "
            "pair, or replace outline or local"
        )
    plane_stress, neighbours = elasticity == "plane-stress", reachable_offsets(pair).size - 1
    with steps._with_settings(refinement, plane_stress, neighbours, gearing.use_cache):
        outlines, sections = zip(*(_section(model, gearing, index) for index in (0, 1)), strict=True)
    warn_of_gears(pair)
    local = LocalTerms(pair, plane_stress, model.local, sections)
    teeth: Teeth = (
        SolidPair(gearing, local, sections, outlines)
        if elasticity == "3d"
        else PlanePair(local, in_cycle(gearing, sections, outlines))
    )
    teeth.finds_root_stress = gearing.settings.finds_root_stress
    return teeth


def _section(model: LoadContactModel, gearing: Gearing, index: int) -> tuple[Points, Compliance]:
    """A gear's outline at module 1, and its compliance, both as the loaded flanks see them."""
    pair, own = gearing.pair, own_steps(model)
    gear = pair.gears[index]
    as_given = gear.on_other_flank() if gear.on_coast_flank else gear

    def blaming(*these: str) -> AbstractContextManager[None]:
        named = " or ".join(
            f"the step {step}, {name_of(getattr(model, step))}" for step in these if step in own
        )
        return naming(named) if named else nullcontext()

    with blaming("outline"):
        if "outline" in own and "mesh" not in own and gear.mesh_file:
            raise InputError(
                f"{pair.names[index]}.mesh_file has an outline of its own: remove one of the two"
            )
        outline = model.outline(as_given)
        points = unit_outline(outline, gear)
        loaded = points[::-1].conj() if gear.on_coast_flank else points
        if "outline" in own:
            check_outline(loaded, pair, index)
    with blaming("outline", "mesh"):
        mesh = checked_mesh(model.mesh(as_given, np.array(outline, float)))
        if {"outline", "mesh"} & {*own}:
            warn_of_mesh(mesh, pair.names[index])
    with blaming("outline", "mesh", "compliance"):
        found = model.compliance(gear, mirrored(mesh) if gear.on_coast_flank else mesh)
        if "compliance" in own:
            found = checked_compliance(found, pair, index, gearing.settings.elasticity == "plane-stress")
    return loaded, found


def load_model(model: LoadContactModel) -> LoadModel:
    def distribute(gearing: Gearing, loads: Loads) -> Iterator[LoadDistribution | GearError]:
        """The gears are meshed at once, so that what is wrong with them is not put down to the first load."""
        outcomes = solve_loads(gearing, elastic_teeth(model, gearing), loads)
        return (own if isinstance(own, GearError) else _distribution(*own) for own in outcomes)

    return LoadModel(distribute, LCM, own_steps(model), meshed=True)


def solve_at(
    model: LoadContactModel, gearing: Gearing, point: OperatingPoint, position: float
) -> SolvedPosition:
    warn_of_unlike_teeth(gearing.pair)
    load, driven, whole = driving_loads(gearing, [point]), as_driven(gearing, point), math.floor(position)
    assembly, outcome, states = solve_position(driven, elastic_teeth(model, driven), position - whole, load)
    return SolvedPosition(assembly, load, outcome, states, whole)


def _distribution(cycle: Cycle, states: MeshStates) -> LoadDistribution:
    teeth = cycle.elastic
    assert isinstance(teeth, Teeth)
    elastic = ElasticResponse(
        root_stress_mpa=None if states.root_stress_mpa is None else states.root_stress_mpa.swapaxes(0, 1),
        peak_line_load_n_per_mm=states.peak_line_load_n_per_mm,
        touching_length_mm=states.touching_width_mm / teeth.pair.cos_base_helix,
        real_flanks=teeth.local.real_flanks,
        peak_pressure_mpa=states.peak_pressure_mpa,
        lines=teeth.lines,
        bodies=teeth.bodies,
        body_states=states.bodies,
        residual=float(states.residual.max()),
        iterations=int(states.iterations.max()),
    )
    return distribution(cycle, states, elastic)

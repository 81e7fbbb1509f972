"""The result of one model at one operating point. Each scalar is declared here, and nowhere else."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from gearlcm.results.quantity import quantities_of, scalar
from gearlcm.sharing.lcm import LCM
from gearlcm.sharing.models import MODELS
from gearlcm.support.numerics import Floats
from gearlcm.tribology.bearings import STANDARD_TERMS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

# The tables of `gearlcm run`, in their order.
LOSS = "Loss and contact"
LOSS_PARTS = "Parts of the loss"
FILM = "Oil film and heat"
ELASTIC = "Transmission error (TE) and stress"
HARMONICS = "Harmonics of the transmission error, zero to peak"
STIFFNESS = "Mean mesh stiffness, and resonance"
BODIES = "Shafts and webs"
HALVES = "The halves of the double helical pair"
RACK = "The rack"
CONVERGENCE = "Convergence"


# fmt: off
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ModelResult:
    """One model's result at one operating point.

    Scalars that do not apply are None. At an idle point, those that always apply otherwise are NaN.

    Attributes
    ----------
    operating_point, model
        Their names.
    origin, own_steps
        The built-in model that it comes from, whatever its name, or "own". Of an LCM, also the steps that
        were replaced.
    curves
        Arrays that follow one tooth pair from first touch to last.
    contact_pattern, flank_pattern
        In 3D, the load over `face_position_mm` and either `position` or `roll_length_mm`.
    shafts, face_gap
        The bending lines, and the gap across the face by cause.
    loss_by_law_w, loss_by_law_outside_range_w
        The loss in W by each friction law within its range, and by the others.
    own_losses_w
        The terms of the stage's loss that a user's functions gave, in W by name.
    error_estimate
        From `estimate_error`: each scalar's discretisation error, in its own unit.
    warnings
        Those of this result.
    """

    operating_point: str
    model: str
    torque_nm: float = scalar(
        "torque", "N m", "of the pinion; negative if the wheel drives", table=None, discretised=False)
    speed_rpm: float = scalar("speed", "rpm", "of the pinion", table=None, discretised=False)
    input_power_w: float = scalar(
        "input power", "W", "torque times speed, positive in both directions of power",
        table=None, discretised=False)
    efficiency: float = scalar(
        "efficiency", "",
        "1 - `power_loss_w` / `input_power_w`, as a fraction. It counts the tooth mesh only",
        default=math.nan, table=None, percent=True, decimals=3)
    power_loss_w: float = scalar(
        "power loss", "W", "`sliding_loss_w` + `rolling_loss_w`",
        table=LOSS, head="power\nloss")
    sliding_loss_w: float = scalar(
        "sliding loss", "W", "the mean over the mesh cycle of friction force times sliding speed",
        table=LOSS_PARTS, head="sliding\nloss")
    rolling_loss_w: float = scalar(
        "rolling loss", "W", "the mean over the mesh cycle; 0 without `friction.rolling`",
        table=LOSS_PARTS, head="rolling\nloss")
    loss_factor: float = scalar(
        "loss factor", "", "H_V: the mean of normal force times sliding speed, over input power",
        default=math.nan, table=LOSS, head="loss\nfactor\nH_V")
    mean_friction_coefficient: float = scalar(
        "mean friction coefficient", "", "`sliding_loss_w` / (`input_power_w` x `loss_factor`)",
        default=math.nan, table=LOSS, head="mean\nfriction\ncoefficient")
    effective_contact_ratio: float = scalar(
        "effective contact ratio", "",
        "how long one tooth pair carries load, in base pitches. For a helical pair it includes the overlap",
        default=math.nan, table=LOSS, head="effective\ncontact\nratio", decimals=3)
    max_contact_pressure_mpa: float = scalar(
        "max contact pressure", "MPa", "Hertz pressure on the flanks. Contact on a tooth's edge is left out",
        default=math.nan, table=LOSS, head="max flank\npressure")
    min_central_film_thickness_um: float | None = scalar(
        "min central film thickness", "um",
        "the thinnest central oil film on the flanks, with its thermal factor. It needs the oil's "
        "pressure-viscosity coefficient",
        default=None, table=FILM, head="min central\nfilm", digits=3)
    min_specific_film_thickness: float | None = scalar(
        "min specific film thickness", "", "that film over the combined roughness Rq",
        default=None, table=FILM, head="min specific\nfilm thickness", digits=3)
    transmission_error_mean_um: float | None = scalar(
        "transmission error mean", "um",
        "elastic: the wheel's lag along the transverse line of action, positive under load",
        default=None, table=ELASTIC, head="TE\nmean")
    transmission_error_peak_to_peak_um: float | None = scalar(
        "transmission error peak to peak", "um", "elastic: its swing over the mesh cycle",
        default=None, table=ELASTIC, head="TE peak\nto peak", digits=3)
    mesh_stiffness_mean_n_per_um: float | None = scalar(
        "mesh stiffness mean", "N/um",
        "elastic: mean of (torque / pinion base radius) / transmission error, which counts from the least "
        "unloaded one. It is a secant stiffness, so relief lowers it",
        default=None, table=STIFFNESS, head="secant")
    max_tip_edge_line_load_n_per_mm: float | None = scalar(
        "max tip edge line load", "N/mm",
        "`lcm`: the largest line load on an edge, from the ends of the theoretical path of contact outwards",
        default=None, table=ELASTIC, head="tip-edge\nline load", digits=3)
    max_root_stress_pinion_mpa: float | None = scalar(
        "max root stress pinion", "MPa",
        "`lcm`: the largest principal stress in the loaded-side fillet, friction included; see its "
        "[limit on helical gears](method.md#limits)",
        default=None, table=ELASTIC, head="root stress\npinion", digits=3)
    max_root_stress_wheel_mpa: float | None = scalar(
        "max root stress wheel", "MPa", "`lcm`: the same for the wheel",
        default=None, table=ELASTIC, head="root stress\nwheel", digits=3)
    face_load_factor: float | None = scalar(
        "face load factor", "",
        "`lcm` in 3D: the largest cycle-mean line load across the face, over its mean",
        default=None, table=ELASTIC, head="face\nload\nfactor", decimals=3)
    solver_residual: float | None = scalar(
        "solver residual", "", "`lcm`: of the contact solver, at its worst mesh position",
        default=None, table=CONVERGENCE, head="solver\nresidual", digits=2, discretised=False)
    solver_iterations: int | None = scalar(
        "solver iterations", "", "`lcm`: the most that the contact solver took at any mesh position",
        default=None, table=CONVERGENCE, head="solver\niterations", discretised=False, whole=True)
    transmission_error_harmonic_1_um: float | None = scalar(
        "transmission error harmonic 1", "um", "elastic: its amplitude at the mesh frequency, zero to peak",
        default=None, table=HARMONICS, head="first", digits=3)
    transmission_error_harmonic_2_um: float | None = scalar(
        "transmission error harmonic 2", "um", "elastic: at twice that frequency",
        default=None, table=HARMONICS, head="second", digits=3)
    transmission_error_harmonic_3_um: float | None = scalar(
        "transmission error harmonic 3", "um", "elastic: at three times",
        default=None, table=HARMONICS, head="third", digits=3)
    peak_contact_pressure_mpa: float | None = scalar(
        "peak contact pressure", "MPa",
        "`lcm`: the [true peak](method.md#true-peak-pressure) on the real flank shapes, roundings and "
        "reliefs included. At the kink of a linear relief or a measured flank, it depends on the length over "
        "which that is blended. Null if a sharp edge carries load, where it is unbounded",
        default=None, table=LOSS, head="true peak\npressure")
    max_flash_temperature_k: float | None = scalar(
        "max flash temperature", "K", "Blok's rise above the bulk temperature, on the flanks of steel gears",
        default=None, table=FILM, head="max flash\ntemperature", digits=3)
    min_film_thickness_um: float | None = scalar(
        "min film thickness", "um", "the narrowest point of a line contact's film, thinned by that flash",
        default=None, table=FILM, head="least\nfilm", digits=3)
    tangent_mesh_stiffness_mean_n_per_um: float | None = scalar(
        "tangent mesh stiffness mean", "N/um",
        "elastic: mean of d(torque / pinion base radius) / d(transmission error) at a fixed position. It is "
        "the stiffness of teeth and bodies against small vibrations, in their loaded alignment",
        default=None, table=STIFFNESS, head="tangent")
    resonance_ratio: float | None = scalar(
        "resonance ratio", "",
        "ISO 6336-1's [N](models.md#resonance): the speed over that of the mesh's resonance. Null for a gear "
        "that is not steel, unless it has a `density_kg_m3`",
        default=None, table=STIFFNESS, head="resonance\nratio", digits=3, discretised=False)
    shaft_deflection_um: float | None = scalar(
        "shaft deflection", "um",
        "`lcm`: what [shafts and bearings](shafts.md) yield along the line of action, between the two torque "
        "sections, weighted by load. The transmission error and the mesh stiffness leave it out",
        default=None, table=BODIES, head="shaft\ndeflection")
    shaft_misalignment_um: float | None = scalar(
        "shaft misalignment", "um",
        "`lcm`: the straight part of the gap that the shafts open across the face, with the sign of "
        "`misalignment_um`",
        default=None, table=BODIES, head="shaft\nmisalignment", digits=3)
    evening_helix_slope_um: float | None = scalar(
        "evening helix slope", "um",
        "`lcm`: the `pinion.helix_slope_um` that would even the load on these shafts and webs, in place of "
        "both gears' own",
        default=None, table=BODIES, head="pinion helix slope\nfor an even load", digits=3)
    evening_lead_crowning_um: float | None = scalar(
        "evening lead crowning", "um",
        "`lcm`: the `pinion.lead_crowning_um` that goes with that slope. A negative one is a hollow flank",
        default=None, table=BODIES, head="pinion crowning\nfor an even load", digits=3)
    bearing_loss_w: float | None = scalar(
        "bearing loss", "W",
        "of the [stage's](rig.md) bearings; beside a spin loss, only what the load adds. Null without any",
        default=None, table=None, head="bearings", discretised=False)
    seal_loss_w: float | None = scalar(
        "seal loss", "W", "of its seals; 0 beside a spin loss. Null without any",
        default=None, table=None, head="seals", discretised=False)
    spin_loss_w: float | None = scalar(
        "spin loss", "W", "its whole loss without load. Null without `[spin_loss]`",
        default=None, table=None, head="spin", discretised=False)
    other_loss_w: float | None = scalar(
        "other loss", "W", "the terms that your own functions add",
        default=None, table=None, head="other", discretised=False)
    stage_loss_w: float | None = scalar(
        "stage loss", "W", "`power_loss_w` and these four. Null if all four are",
        default=None, table=None, head="stage\nloss", discretised=False)
    torque_loss_nm: float | None = scalar(
        "torque loss", "N m", "`stage_loss_w` over the pinion's speed, without its sign",
        default=None, table=None, head="torque\nloss", discretised=False)
    stage_efficiency: float | None = scalar(
        "stage efficiency", "", "1 - `stage_loss_w` / `input_power_w`, as a fraction",
        default=None, table=None, head="stage\nefficiency", percent=True, decimals=3, discretised=False)
    negative_half_load_share: float | None = scalar(
        "negative half load share", "",
        "elastic, double helical: the mean share of the normal force on the half at negative face positions",
        default=None, table=HALVES, head="load share,\nnegative half", decimals=3)
    positive_half_load_share: float | None = scalar(
        "positive half load share", "", "the rest of it",
        default=None, table=HALVES, head="load share,\npositive half", decimals=3)
    axial_shift_um: float | None = scalar(
        "axial shift", "um",
        "elastic, double helical: the mean shift of the pinion against the wheel, towards positive face "
        "positions. It is 0 unless the pair is `axially_floating`",
        default=None, table=HALVES, head="axial\nshift", decimals=2)
    rack_force_n: float | None = scalar(
        "rack force", "N",
        "the mean force along a rack, with the sign of the torque. The mesh's loss makes it less than torque "
        "over pitch radius, or more if the rack drives",
        default=None, table=RACK, head="force")
    rack_speed_m_s: float | None = scalar(
        "rack speed", "m/s", "with the sign of the pinion's",
        default=None, table=RACK, head="speed", discretised=False)
    curves: dict[str, Floats] = field(default_factory=dict, repr=False)
    contact_pattern: dict[str, Floats] | None = field(default=None, repr=False)
    flank_pattern: dict[str, Floats] | None = field(default=None, repr=False)
    loss_by_law_w: dict[str, float] | None = None  # by each friction law that is within its range
    loss_by_law_outside_range_w: dict[str, float] | None = None  # by the others that can be evaluated
    face_gap: dict[str, Floats] | None = field(default=None, repr=False)  # by cause, with shafts or webs
    shafts: dict[str, dict[str, Floats]] | None = field(default=None, repr=False)  # by gear
    error_estimate: dict[str, float] | None = None  # absolute discretisation error, by scalar
    warnings: tuple[str, ...] = ()
    origin: str = ""
    own_steps: tuple[str, ...] = ()
    own_losses_w: dict[str, float] | None = None

    def __post_init__(self) -> None:
        if not self.origin:  # as in an earlier result file
            object.__setattr__(self, "origin", self.model if self.model in MODELS else "own")

    def scalars(self) -> dict[str, float | None]:
        """Every numeric field by name."""
        return {name: getattr(self, name) for name in SCALARS}

    def to_dataframe(self) -> DataFrame:
        """The curves, with a row for each position."""
        from pandas import DataFrame

        return DataFrame(self.curves)

    def plot(self, name: str = "load_share", ax: Axes | None = None, **style: Any) -> Axes:
        """Draw a curve over the position, and return the axes.

        Parameters
        ----------
        name
            One of `curves`.
        ax
            Matplotlib's axes to draw on. Default: those of a new figure.
        **style
            For `Axes.plot`, such as `color`.
        """
        from gearlcm.report.display import plot_result

        return plot_result(self, name, ax, style)

    def __repr__(self) -> str:
        load = f"{self.torque_nm:.6g} N m, {self.speed_rpm:.6g} rpm"
        outcome = f"efficiency {100 * self.efficiency:.3f} %"
        return f"<ModelResult {self.operating_point!r}, {self.model}: {load}, {outcome}>"

    def _repr_html_(self) -> str:
        from gearlcm.report.display import result_html

        return result_html(self)
# fmt: on


SCALARS = quantities_of(ModelResult)


def chief_model(results: Sequence[ModelResult]) -> str:
    """The first LCM, or else the first model."""
    return (by_lcm(results) or results)[0].model


def by_lcm(results: Iterable[ModelResult]) -> list[ModelResult]:
    """Those of any load contact model."""
    return [result for result in results if result.origin == LCM]


def losses_by_term(result: ModelResult) -> dict[str, float]:
    """The parts of `stage_loss_w` by name, from the mesh's on."""
    terms = {name: getattr(result, f"{name}_loss_w") for name in STANDARD_TERMS}
    known = {name: loss_w for name, loss_w in terms.items() if loss_w is not None}
    return {"mesh": result.power_loss_w} | known | (result.own_losses_w or {})


def over_cycle(result: ModelResult, name: str, position: Floats) -> Floats:
    """A curve of the whole mesh, which repeats every base pitch, at any positions. NaN if there is none."""
    if name not in result.curves:
        return np.full_like(position, np.nan)
    return np.interp(position, result.curves["position"], result.curves[name], period=1)

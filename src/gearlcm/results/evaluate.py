"""From a load distribution to the fields of its `ModelResult`."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, TypeVar

import numpy as np

from gearlcm.case.tables import OperatingPoint
from gearlcm.contact.local.patch import loaded_position
from gearlcm.efficiency.integrator import Contacts, integrate, losses_by_law
from gearlcm.efficiency.stage import LEAST_SPEED_RPM, StageLoss, summed
from gearlcm.gearing import SAME_POSITION, Gearing
from gearlcm.geometry.checks import NAMES
from gearlcm.geometry.kinematics import path_positions, to_edges_mm
from gearlcm.geometry.pair import SENSES, GearPair
from gearlcm.results.bodies import body_results
from gearlcm.results.curves import film_and_heat, loss_curves
from gearlcm.results.model_result import ModelResult
from gearlcm.results.patterns import ascending, patterns
from gearlcm.results.resonance import resonance_ratio
from gearlcm.sharing.distribution import ElasticResponse, LoadDistribution
from gearlcm.support.errors import GearError, collect_warnings
from gearlcm.support.numerics import Floats, Ints
from gearlcm.tribology.bearings import Stage
from gearlcm.tribology.hertz import hertz_pressure_mpa

Outcome = TypeVar("Outcome", ModelResult, ModelResult | GearError)


def evaluate(
    gearing: Gearing, load: LoadDistribution, torque_nm: float, speed_rad_s: float, with_laws: bool = False
) -> dict[str, Any]:
    """Torque and speed are those of the gear that drives. `with_laws` adds the loss by each friction law."""
    pair, losses = gearing.pair, integrate(gearing, load, torque_nm, speed_rad_s)
    path, power = losses.contacts.path, losses.input_power_w
    film_scalars, film_curves = film_and_heat(losses)
    mesh_scalars, mesh_curves = deflection_results(load, pair.nominal_force_n(torque_nm), path.step_at)
    lcm_scalars, lcm_curves = lcm_results(pair, load, losses.contacts)
    half_scalars, half_curves = half_results(pair, load, path.step_at)
    curves = (
        loss_curves(gearing, load, losses, torque_nm) | film_curves | mesh_curves | lcm_curves | half_curves
    )
    values: dict[str, Any] = {
        "input_power_w": power,
        "efficiency": 1 - losses.power_loss_w / power,
        "power_loss_w": losses.power_loss_w,
        "sliding_loss_w": losses.sliding_loss_w,
        "rolling_loss_w": losses.rolling_loss_w,
        "loss_factor": losses.force_times_sliding_w / power,
        "mean_friction_coefficient": losses.sliding_loss_w / losses.force_times_sliding_w,
        "effective_contact_ratio": load.effective_contact_ratio,
        "max_contact_pressure_mpa": float(curves["contact_pressure_mpa"].max()),
        "resonance_ratio": resonance_ratio(pair, torque_nm, speed_rad_s * 30 / math.pi),
        "curves": {name: curves[name] for name in sorted(curves, key=_LATER.__contains__)},
    }
    if with_laws:
        by_law = losses_by_law(gearing, load, losses.contacts, power)
        for field, within in (("loss_by_law_w", True), ("loss_by_law_outside_range_w", False)):
            values[field] = {
                law: own.power_loss_w for law, own in by_law.items() if own.within_range == within
            }
    return (
        values
        | film_scalars
        | mesh_scalars
        | lcm_scalars
        | half_scalars
        | rack_results(pair, speed_rad_s, power, losses.power_loss_w)
        | body_results(pair, load, torque_nm)
        | patterns(gearing, load, path)
    )


# These curves come last, so that the columns of a released file keep their places.
_LATER = frozenset(["unloaded_transmission_error_um", "pinion_roll_length_mm", "wheel_roll_length_mm"])


def idle_result(identity: dict[str, Any]) -> ModelResult:
    """No power passes and the mesh loses none. What has no value then is NaN, or None."""
    return ModelResult(
        **identity, input_power_w=0.0, power_loss_w=0.0, sliding_loss_w=0.0, rolling_loss_w=0.0
    )


def with_stage(
    gearing: Gearing, stage: Stage, points: Sequence[OperatingPoint], outcomes: Iterable[Outcome]
) -> Iterator[Outcome]:
    """From each point's result of the mesh alone. All are done at once, but for shafts and warnings."""
    loss = StageLoss(gearing, stage)
    loads = np.array([(point.pinion_torque_nm, point.speed_rpm) for point in points]).reshape(-1, 2).T
    with collect_warnings() as at_any_point:
        of_all = loss.terms_w(*loads)
    for number, (point, result) in enumerate(zip(points, outcomes, strict=True)):
        if not isinstance(result, ModelResult):
            yield result
            continue
        with collect_warnings() as messages:
            if at_any_point or result.shafts:
                alone = loss.terms_w(loads[0, [number]], loads[1, [number]], result.shafts)
                terms = {name: own.item() for name, own in alone.items()}
            else:
                terms = {name: own[number].item() for name, own in of_all.items()}
        fields = summed(result.power_loss_w, terms)
        if abs(point.speed_rpm) >= LEAST_SPEED_RPM:
            fields["torque_loss_nm"] = fields["stage_loss_w"] / abs(point.speed_rad_s)
        if not point.is_idle:
            fields["stage_efficiency"] = 1 - fields["stage_loss_w"] / result.input_power_w
        fields["own_losses_w"] = {name: terms[name] for name in stage.own_terms} or None
        yield replace(result, **fields, warnings=result.warnings + tuple(messages))


def with_roles_back(values: dict[str, Any], solved: GearPair) -> dict[str, Any]:
    """From the flank pattern of the `reversed` pair to that of the case's pinion."""
    if (pattern := values.get("flank_pattern")) is None:
        return values
    roll = sum(solved.pitch_roll_mm) - solved.pinion.tooth.sign * pattern["roll_length_mm"]
    return values | {"flank_pattern": ascending(pattern | {"roll_length_mm": solved.wheel.tooth.sign * roll})}


def amplitudes(position: Floats, weight: Floats, values: Floats, count: int) -> Floats:
    """Of the first `count` harmonics of a curve over one base pitch, zero to peak."""
    turn, terms, sums = np.exp(2j * np.pi * position), weight * (values - weight @ values), []
    for _ in range(count):
        sums.append((terms := terms * turn).sum())
    return 2 * np.abs(sums)


def deflection_results(
    load: LoadDistribution, force_n: float, at: Ints
) -> tuple[dict[str, Any], dict[str, Floats]]:
    """Scalars, and curves at the positions of index `at`. `force_n` is torque over base radius."""
    if load.deflection is None:
        return {}, {}
    error, tangent = load.deflection.transmission_error_um, load.deflection.tangent_stiffness_n_per_um
    harmonics = enumerate(amplitudes(load.position, load.weight, error, 3).tolist(), 1)
    scalars = {
        "transmission_error_mean_um": float(load.weight @ error),
        "transmission_error_peak_to_peak_um": float(np.ptp(error)),
        **{f"transmission_error_harmonic_{order}_um": amplitude for order, amplitude in harmonics},
        "tangent_mesh_stiffness_mean_n_per_um": float(load.weight @ tangent),
    }
    unloaded, curves = load.deflection.unloaded_um, {"transmission_error_um": error[at]}
    if (beyond_backlash := error - unloaded.min()).min() > 0:
        scalars["mesh_stiffness_mean_n_per_um"] = force_n * float(load.weight @ (1 / beyond_backlash))
        curves["mesh_stiffness_n_per_um"] = force_n / beyond_backlash[at]
    return scalars, curves | {
        "tangent_mesh_stiffness_n_per_um": tangent[at],
        "unloaded_transmission_error_um": unloaded[at],
    }


def half_results(
    pair: GearPair, load: LoadDistribution, at: Ints
) -> tuple[dict[str, Any], dict[str, Floats]]:
    """Of a double helical pair: scalars, and curves at the positions of index `at`."""
    if not pair.is_double or load.shift_mm is None:
        return {}, {}
    force = load.line_load_n_per_mm * load.line_length_mm
    share = (force * (load.face_position_mm < 0)).sum(axis=(1, 2)) / force.sum(axis=(1, 2))
    # The gear that drives closes the positive half by moving against the lead of its helix.
    sense = SENSES[pair.names.index("pinion")]
    shift = load.shift_mm * (-1000 * sense / math.tan(pair.base_helix_angle_rad) if pair.floating else 0)
    scalars = {
        "negative_half_load_share": float(load.weight @ share),
        "positive_half_load_share": float(load.weight @ (1 - share)),
        "axial_shift_um": round(float(load.weight @ shift), 6) + 0.0,
    }
    return scalars, {"negative_half_load_share": share[at], "axial_shift_um": shift[at]}


def rack_results(pair: GearPair, speed_rad_s: float, power_w: float, loss_w: float) -> dict[str, float]:
    """The pinion's torque is given, so the rack bears the loss, whichever of the two drives."""
    if not pair.rack:
        return {}
    rack_drives, speed = pair.rack is pair.pinion, 1e-3 * speed_rad_s * pair.pinion.tooth.reference_radius_mm
    force = (power_w**2 / (power_w - loss_w) if rack_drives else power_w - loss_w) / speed
    sign = -1 if pair.pinion.on_coast_flank else 1  # of the torque
    return {"rack_force_n": sign * force, "rack_speed_m_s": sign * (-speed if rack_drives else speed)}


def lcm_results(
    pair: GearPair, load: LoadDistribution, contacts: Contacts
) -> tuple[dict[str, Any], dict[str, Floats]]:
    """Scalars, and curves over one tooth pair's engagement."""
    elastic, path = load.elastic, contacts.path
    if elastic is None or load.deflection is None:
        return {}, {}
    peak = peak_pressure_mpa(
        pair, load, elastic, load.deflection.transmission_error_um - load.deflection.unloaded_um, contacts
    )
    scalars = {
        "max_tip_edge_line_load_n_per_mm": edge_load_n_per_mm(pair, load, elastic, contacts),
        "peak_contact_pressure_mpa": None if np.isnan(peak).any() else float(peak.max()),
        "solver_residual": elastic.residual,
        "solver_iterations": elastic.iterations,
    }
    curves = {}
    if elastic.root_stress_mpa is not None:
        for gear in NAMES:
            stress = elastic.root_stress_mpa[pair.names.index(gear)]
            scalars[f"max_root_stress_{gear}_mpa"] = float(stress.max())
            curves[f"root_stress_{gear}_mpa"] = stress[path.step_at, path.step_tooth]
    return scalars, curves | {"peak_contact_pressure_mpa": peak}


def edge_load_n_per_mm(
    pair: GearPair, load: LoadDistribution, elastic: ElasticResponse, contacts: Contacts
) -> float:
    """The largest. An edge takes over the load of the involute's last point, so that point counts too."""
    path, (start, end) = contacts.path, pair.involute_ends
    local = path.pick(path_positions(pair, load.position, load.pair_offset, load.face_position_mm))
    at_or_beyond_ends = (local < start + SAME_POSITION) | (local > end - SAME_POSITION)
    on_edge = path.pick(load.kinematics.on_edge) | at_or_beyond_ends
    return float(path.pick(elastic.peak_line_load_n_per_mm).max(where=on_edge, initial=0))


def peak_pressure_mpa(
    pair: GearPair, load: LoadDistribution, elastic: ElasticResponse, error_um: Floats, contacts: Contacts
) -> Floats:
    """At each step, the largest along the contact line, where the teeth yield by `error_um`.

    NaN where a sharp edge carries load.
    """
    path, state = contacts.path, contacts.state
    if elastic.peak_pressure_mpa is not None:
        return path.per_step(path.pick(elastic.peak_pressure_mpa), np.maximum)
    line_load = path.pick(elastic.peak_line_load_n_per_mm) * (contacts.force_n > 0)
    hertz = hertz_pressure_mpa(line_load, state.curvature_radius_mm, state.contact_modulus_mpa)
    position = loaded_position(pair, load.position, error_um)
    local = path.pick(path_positions(pair, position, load.pair_offset, load.face_position_mm))
    if (real := elastic.real_flanks) is not None:
        ratio = real.peak_over_hertz(real.row(local), line_load)
    else:  # Hertz's, until the patch reaches an edge
        to_edge = reduce(np.minimum, to_edges_mm(pair, pair.roll_mm(local)))
        ratio = np.where(contacts.on_flank & (to_edge > state.half_width_mm), 1, np.nan)
    return path.per_step(np.where(line_load > 0, ratio * hertz, 0), np.maximum)

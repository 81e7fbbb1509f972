"""What shafts and webs do, as results: bending lines, bearing forces and the gap across the face by cause."""

from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from gearlcm.contact.bodies import Body, section_loads
from gearlcm.geometry.kinematics import path_positions
from gearlcm.geometry.pair import GearPair
from gearlcm.sharing.distribution import LoadDistribution
from gearlcm.support.numerics import Floats


def body_results(pair: GearPair, load: LoadDistribution, torque_nm: float) -> dict[str, Any]:
    """Fields of a `ModelResult`. All are means over the mesh cycle."""
    elastic = load.elastic
    if elastic is None or elastic.lines is None or (states := elastic.body_states) is None:
        return {}
    field, tooth_loads = (
        _FieldOfAction(pair, load, elastic.lines.columns_mm),
        states.tooth_loads.swapaxes(0, 1),
    )
    gaps, under_even_load, shafts = dict[str, Floats](), field.misalignment_um, {}
    for body, own in zip(elastic.bodies, tooth_loads, strict=True):
        for name, (under_own, under_even) in field.gaps_um(body, own, torque_nm).items():
            gaps[name], under_even_load = under_own, under_even_load + under_even
        if body.shaft:
            shafts[pair.names[body.index]] = _shaft(body, load, own, torque_nm)
    slope, crowning = _evening_um(pair, field.face_mm, under_even_load)
    given = {"misalignment_um": field.misalignment_um, "modifications_um": field.modifications_um()}
    results = {
        "face_gap": {"face_position_mm": field.face_mm, **gaps, **given},
        "evening_helix_slope_um": slope,
        "evening_lead_crowning_um": crowning,
    }
    if shafts:
        opened = np.sum([gaps[f"{name}_shaft_um"] for name in shafts], axis=0)
        results |= {
            "shafts": shafts,
            "shaft_deflection_um": 1000 * float(load.weight @ (states.sag_mm + states.wind_up_mm)),
            "shaft_misalignment_um": float(_fit(field.face_mm, opened, 1)[1] * pair.span_mm),
        }
    return results


class _FieldOfAction:
    """Points of the unmodified contact lines, as (position, tooth pair, place across the face)."""

    def __init__(self, pair: GearPair, load: LoadDistribution, face_mm: Floats) -> None:
        self.pair, self.load, self.face_mm = pair, load, face_mm
        local = path_positions(pair, load.position, load.pair_offset, face_mm)
        on_path = local.clip(pair.path_start, pair.path_end)
        self.on_path, travel = local == on_path, on_path * pair.base_pitch_mm
        self.roll_mm = pair.pitch_roll_mm[0] + travel, pair.pitch_roll_mm[1] - travel
        self.misalignment_um = pair.misalignment_um * face_mm / pair.span_mm

    def _mean(self, values: Floats) -> Floats:
        """Across the face."""
        weight = self.load.weight[:, None, None] * self.on_path
        return (weight * values).sum(axis=(-3, -2)) / np.maximum(weight.sum(axis=(0, 1)), 1e-300)

    def modifications_um(self) -> Floats:
        total, share = np.zeros_like(self.face_mm), (np.arange(40)[:, None] + 0.5) / 40
        for flank in self.pair.flanks:
            roll = flank.start_roll_mm + share * (flank.edge_roll_mm - flank.start_roll_mm)
            total += np.mean(flank.depth_mm(roll, self.face_mm) + 0 * roll, axis=0)
        return 1000 * total

    def gaps_um(self, body: Body, tooth_loads: Floats, torque_nm: float) -> dict[str, Floats]:
        """What the web and the shaft open, as (under `tooth_loads` or an even load, place on the face)."""
        series, zero, hand = body.series(self.face_mm), np.zeros(1), self.pair.hand(self.face_mm)
        unit = section_loads(body.gear, self.roll_mm[body.index], zero, zero, hand)[0].swapaxes(2, 3)
        width = self.on_path * np.gradient(np.pad(self.face_mm, 1, "edge"))[1:-1]
        width *= self.pair.has_teeth_at(self.face_mm)
        force = self.pair.nominal_force_n(torque_nm) * width / width.sum(axis=(1, 2), keepdims=True)
        tooth_loads = np.array([tooth_loads, (unit * force[:, :, None] @ series).reshape(tooth_loads.shape)])
        motions = {} if body.web is None else {"web": body.moved_by(body.web, tooth_loads)}
        if body.shaft:
            constant, per_torque = body.moved_by_other_loads(self.load.position, self.load.pair_offset)
            by_others = constant + per_torque * body.gear_torque_n_mm(torque_nm)
            motions["shaft"] = body.moved_by(body.shaft.teeth, tooth_loads) + by_others
        openings = {
            part: np.einsum("ptlz,cptlz->cptz", unit, own.reshape(2, *unit.shape[:3], -1) @ series.T)
            for part, own in motions.items()
        }
        return {
            f"{self.pair.names[body.index]}_{part}_um": 1000 * self._mean(own)
            for part, own in openings.items()
        }


def _fit(face_mm: Floats, values: Floats, degree: int) -> Floats:
    """The coefficients of the best polynomial, from the constant on."""
    even = np.linspace(face_mm[0], face_mm[-1], 201)
    return polynomial.polyfit(even, np.interp(even, face_mm, values), degree)


def _evening_um(pair: GearPair, face_mm: Floats, gap_um: Floats) -> tuple[float, float]:
    """The helix slope and crowning of the case's pinion, over its own face, that cancel this gap best."""
    flank, fits = pair.flanks[pair.names.index("pinion")], []
    for low, high in pair.face_ends_mm:  # each half of a double helical pair gets the mean of both
        own = (low <= face_mm) & (face_mm <= high)
        fits.append(_fit(flank.from_middle_mm(face_mm[own]), gap_um[own], 2))
    _, slope, bow = np.mean(fits, axis=0)
    return float(slope * flank.face_width_mm), float(-bow * flank.face_width_mm**2 / 4)


def _shaft(body: Body, load: LoadDistribution, tooth_loads: Floats, torque_nm: float) -> dict[str, Floats]:
    """In the directions of `geometry.body`."""
    shaft, response, gear = body.gear.shaft, body.shaft, body.gear
    assert shaft and response
    weight = load.weight[:, None] * body.directions(load.position, load.pair_offset).conj()
    torque = body.gear_torque_n_mm(torque_nm)
    loads = np.append(np.tensordot(weight, tooth_loads, 2), [1, torque])
    # These are conjugates, and the coast flanks see a mirror image.
    bending_mm, forces, levers = (
        own @ loads if gear.on_coast_flank else (own @ loads).conj()
        for own in (response.bending, response.bearing_forces, response.bearing_moments)
    )
    moments_nm = -1j * levers / 1000  # an axial force at +x turns about -y
    constant, per_torque = (sum(other.axial_force_n for other in case) for case in shaft.load_cases)
    axial = load.weight @ tooth_loads[..., 3 * body.polynomials].sum(axis=1) + constant + torque * per_torque
    return {
        "place_mm": response.places_mm,
        "deflection_x_um": 1000 * bending_mm.real,
        "deflection_y_um": 1000 * bending_mm.imag,
        "bearing_mm": np.array(shaft.bearings_mm),
        "bearing_force_x_n": forces.real,
        "bearing_force_y_n": forces.imag,
        "bearing_force_z_n": axial * np.eye(forces.size)[0],
        "bearing_moment_x_nm": moments_nm.real,
        "bearing_moment_y_nm": moments_nm.imag,
    }

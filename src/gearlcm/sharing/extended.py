"""Teeth as beams on one body, with their real gaps: the analytical model that feels torque.

docs/extended.md has the equations.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gearlcm.contact.candidates import Candidates, Nodes
from gearlcm.contact.matrices import NORMAL
from gearlcm.contact.solver import LocalCompliance, LocalLaw
from gearlcm.gearing import Gearing, Loads
from gearlcm.geometry.pair import SENSES, Gear, GearPair
from gearlcm.sharing.beam import beam_compliance, load_lever
from gearlcm.sharing.distribution import LoadDistribution
from gearlcm.sharing.pem import SHEAR_FACTOR
from gearlcm.sharing.springs import SpringPair, share_by_springs
from gearlcm.support.errors import GearError, InputError, collect_warnings, warn
from gearlcm.support.numerics import Floats

PLANE_STRAIN_SHARE = {"plane-strain": 1.0, "plane-stress": 0.0, "3d": 0.5}
TIP_ZONE = 0.2  # modules


class Constants(NamedTuple):
    """Fitted to the LCM by `python -m validation.fits.extended_fit`."""

    root: float = 4.24  # how far the root turns under the tooth's moment
    tip: float = 0.55  # what the corner adds to the contact's compliance
    depth: float = 4.74  # modules, to which the contact's flattening counts
    spread: float = 1.44  # modules, over which a tooth passes a load on across the face
    helix: float = 3.71  # the power of cos(base helix angle) in a tooth's stiffness
    disc: float = 1.48  # the width over the length of the cantilever that stands for the body
    tilt: float = 12.77  # of the body under a moment, times E b^3


FITTED = Constants()


def extended(
    gearing: Gearing, loads: Loads, fit: Constants = FITTED
) -> Iterator[LoadDistribution | GearError]:
    pair, shared = gearing.pair, share_by_springs(BeamTeeth(gearing, fit), gearing, loads)
    for load, torque, speed in zip(shared, loads.torque_nm, loads.speed_rad_s, strict=True):
        warn_of_range(pair, pair.nominal_force_n(torque) / pair.face_width_mm)
        try:
            yield load if isinstance(load, GearError) else _with_friction(gearing, load, torque, speed)
        except GearError as error:
            yield error


def _with_friction(
    gearing: Gearing, load: LoadDistribution, torque_nm: float, speed_rad_s: float
) -> LoadDistribution:
    """Friction takes a part of the torque, or adds to it. At each position, all loads change alike."""
    line_load, loaded = load.line_load_n_per_mm, load.line_load_n_per_mm > 0
    motion = load.kinematics.map(lambda values: values[loaded])
    state, moment = (
        gearing.contact_state(line_load[loaded], motion, torque_nm, speed_rad_s),
        np.zeros_like(line_load),
    )
    with collect_warnings():  # the integrator will give them
        friction = gearing.lubrication.friction_coefficient(state)
    moment[loaded] = (
        friction * np.sign(motion.pinion_travel_mm - motion.wheel_travel_mm) * motion.pinion_travel_mm
    )
    by_friction = (moment * line_load * load.line_length_mm).sum(axis=(1, 2), keepdims=True) / (
        1000 * torque_nm
    )
    if by_friction.min() <= -1:
        raise InputError(
            f"friction locks the mesh: {gearing.lubrication.blame(state, friction == friction.max())}"
        )
    return replace(load, line_load_n_per_mm=line_load / (1 + by_friction))


@dataclass(frozen=True)
class _Flattening(LocalLaw):
    """u = q (tips + softness asinh(depth / (2 half-width))), with Hertz's half-width."""

    tips: Floats
    softness: float
    depth_over_width: Floats  # under 1 N/mm

    def compliance(self, line_load: Floats) -> LocalCompliance:
        ratio = self.depth_over_width / np.sqrt(line_load)
        secant = self.tips + self.softness * np.arcsinh(ratio)
        return LocalCompliance(secant, secant - self.softness * ratio / (2 * np.sqrt(1 + ratio**2)))


class BeamTeeth(SpringPair):
    """The compliances of both gears. Those of a tooth are in mm per N/mm."""

    def __init__(self, gearing: Gearing, fit: Constants) -> None:
        super().__init__(gearing)
        self.fit, self.elasticity = fit, gearing.settings.elasticity

    def local_law(self, candidates: Candidates) -> tuple[LocalLaw, Floats]:
        pair, touch = self.pair, candidates.touch
        softness = 2 / math.pi * sum(1 / self._modulus_mpa(gear) for gear in pair.gears)
        width = 2 * np.sqrt(2 * softness * touch.kinematics.curvature_radius_mm)
        tips = np.add(*map(self._tip, pair.gears, touch.roll_mm))
        return _Flattening(
            tips, softness / pair.cos_base_helix, self.fit.depth * pair.module_mm / width
        ), tips + 4 * softness

    def influence(self, candidates: Candidates) -> Floats:
        """Each tooth yields to the forces on its own line, and the bodies to all forces and their moment."""
        pair, nodes, matrices = self.pair, candidates.nodes, super().influence(candidates)
        same_line = candidates.tooth_pair[:, :, None] == candidates.tooth_pair[:, None, :]
        hand, helix = pair.hand(nodes.face_mm) * np.ones(nodes.real.shape), pair.helix
        same_line &= hand[:, :, None] == hand[:, None, :]
        for gear, roll, middle in zip(helix.gears, candidates.touch.roll_mm, helix.mid_faces_mm, strict=True):
            tooth, along = np.sqrt(self._tooth(gear, roll)), nodes.along_helix(pair)
            spreading = self._spreading(gear, middle, along) if self.lines else 1 / pair.face_width_mm
            matrices[:, NORMAL] += tooth[:, :, None] * tooth[:, None, :] * spreading * same_line
        slope = hand * math.tan(pair.base_helix_angle_rad)
        lever = (nodes.face_mm + slope * candidates.on_path * pair.base_pitch_mm) * nodes.real
        force_and_moment = np.stack([np.ones_like(lever), lever], axis=-1)
        matrices[:, NORMAL] += (
            force_and_moment @ (self._body(0) + self._body(1)) @ force_and_moment.swapaxes(1, 2)
        )
        return matrices

    def _modulus_mpa(self, gear: Gear) -> float:
        strain = PLANE_STRAIN_SHARE[self.elasticity]
        return gear.youngs_modulus_mpa / (1 - strain * gear.poisson_ratio**2)

    def _tooth(self, gear: Gear, roll_mm: Floats) -> Floats:
        """The beam, and the turning of its root."""
        beam = gear.youngs_modulus_mpa * beam_compliance(gear, roll_mm, SHEAR_FACTOR)
        root = self.fit.root * (gear.tooth.flank_tangent(roll_mm).real * load_lever(gear.tooth, roll_mm)) ** 2
        return (beam + root) / (self._modulus_mpa(gear) * self.pair.cos_base_helix**self.fit.helix)

    def _tip(self, gear: Gear, roll_mm: Floats) -> Floats:
        below_tip = np.maximum(gear.tooth.arc_to_tip_mm(roll_mm), 0) / gear.tooth.module_mm
        return self.fit.tip * np.exp(-below_tip / TIP_ZONE) / self._modulus_mpa(gear)

    def _spreading(self, gear: Gear, mid_face_mm: float, nodes: Nodes) -> Floats:
        """(..., node, loaded node): Green's function of u - length^2 u'' = q per force, with free ends."""
        length = self.fit.spread * gear.tooth.module_mm
        face = gear.face_width_mm / length
        from_end = (nodes.face_mm * nodes.real - mid_face_mm) / length + face / 2
        below = np.cosh(from_end)[..., None] * (np.cosh(face - from_end) / math.sinh(face))[..., None, :]
        green = np.minimum(below, below.swapaxes(-1, -2)) / length
        half = nodes.width_mm / (2 * length)
        at_cusp = (
            (half / np.tanh(half) - 1) * nodes.real / nodes.width_mm
        )  # what the trapezoidal rule counts too much
        return green - at_cusp[..., None] * np.eye(half.shape[-1])

    def _body(self, index: int) -> Floats:
        """Approach and tilt, per force and per moment. The disc winds up, yields and bends sideways."""
        pair = self.pair
        gear, sine = pair.gears[index], math.sin(pair.working_pressure_angle_rad)
        tooth, bore, nu = gear.tooth, gear.bore_radius_mm, gear.poisson_ratio
        width = gear.span_mm if self.lines else pair.face_width_mm  # 2D has no overhang
        rigidity, root = gear.youngs_modulus_mpa * width, tooth.root_circle_radius_mm
        wind_up = (1 + nu) / (2 * math.pi) * tooth.base_radius_mm**2 * abs(bore**-2 - root**-2) / rigidity
        rim = (
            2 / math.pi * math.asinh((root - bore) / (2 * pair.module_mm)) / (self._modulus_mpa(gear) * width)
        )

        slope, length = math.tan(pair.base_helix_angle_rad), pair.pitch_roll_mm[index] / sine - bore
        slope *= not pair.is_double  # its axial forces cancel
        axial = slope**2 * (4 * length**2 + 2 * SHEAR_FACTOR * (1 + nu) * width**2)
        cross = 6 * SENSES[index] * length * slope * sine
        disc = np.array([[axial, cross], [cross, 0]]) / (self.fit.disc * rigidity * width**2)
        return disc + np.diag([wind_up + rim, self.fit.tilt / (rigidity * width**2)])


def tooth_depth(pair: GearPair) -> float:
    """The mean of both gears, in modules."""
    return sum(gear.tooth.depth_mm for gear in pair.gears) / (2 * pair.module_mm)


def relative_load(pair: GearPair, line_load_n_per_mm: float) -> float:
    """w / (E m): pairs of one shape share their load alike where this is equal."""
    return line_load_n_per_mm / (pair.mean_modulus_mpa * pair.module_mm)


def warn_of_range(pair: GearPair, line_load_n_per_mm: float) -> None:
    """Of the designs on which `extended` and its formula for the contact ratio were fitted and tried."""
    teeth = [gear.tooth for gear in pair.gears]
    smaller, larger = sorted(tooth.teeth for tooth in teeth)
    bores = [gear.bore_radius_mm / gear.tooth.root_circle_radius_mm for gear in pair.gears]
    helices = [math.degrees(helix) for helix in pair.pinion.helix_angles_rad]
    widths = [pair.face_width_mm, *(gear.face_width_mm for gear in pair.gears)]
    moduli = [gear.youngs_modulus_mpa for gear in pair.gears]
    most_load = 0.0049 if max(moduli) > 10 * min(moduli) else 0.00162
    within = {
        "external gears without undercut": not (
            pair.is_internal or any(tooth.is_undercut for tooth in teeth)
        ),
        "symmetric teeth, and it takes both halves for the loaded one": not teeth[0].is_asymmetric,
        "a single helix": not pair.is_double,
        "14 to 60 teeth on the smaller gear": 14 <= smaller <= 60,
        "ratios up to 5": larger <= 5 * smaller,
        "profile shifts of -0.5 to 0.6": all(-0.501 < tooth.profile_shift < 0.601 for tooth in teeth),
        "pressure angles of 14.5 to 25 degrees": 14.49 < math.degrees(teeth[0].pressure_angle_rad) < 25.01,
        "teeth 1.7 to 2.95 modules deep": 1.7 <= tooth_depth(pair) < 2.951,
        "bores of 0.3 to 0.7 root diameters": pair.is_internal or all(0.3 <= bore <= 0.7 for bore in bores),
        "plain discs, not a mesh_file": not any(gear.mesh_file for gear in pair.gears),
        "helix angles up to 35 degrees, alike on both flanks": max(map(abs, helices)) < 35.01
        and math.isclose(*helices),
        "helical faces 6 to 23 modules wide": not pair.overlap_ratio
        or all(5.99 < width / pair.module_mm < 23.01 for width in widths),
        "line loads up to 0.00162 E m (for steel, 333 N/mm per mm of module), and three times that for steel "
        "on plastic": relative_load(pair, line_load_n_per_mm) <= most_load,
    }
    if outside := [limit for limit, holds in within.items() if not holds]:
        warn(f"extended is outside its range: it was fitted for {'; '.join(outside)}")

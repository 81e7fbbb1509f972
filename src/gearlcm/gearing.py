"""A gear pair with its oil and the solver's settings, and its loads: all that a model is given."""

import math
from dataclasses import dataclass

import numpy as np

from gearlcm.geometry.kinematics import Kinematics
from gearlcm.geometry.pair import GearPair
from gearlcm.support.numerics import Floats
from gearlcm.support.records import Rows
from gearlcm.tribology.bearings import Stage
from gearlcm.tribology.state import ContactState, Lubrication

SIDE = 1e-10  # base pitches: a step in the load has a node this far away on either side
SAME_POSITION = 10 * SIDE  # base pitches: two positions any closer count as one
LEAST_LOAD = 1e-6  # of the nominal line load: what a friction law sees where teeth just touch


@dataclass(frozen=True)
class Settings:
    """The last three may be switched off by a study that has no use for them."""

    elasticity: str
    positions: int
    refinement: float
    finds_touches: bool = True  # between the positions of the grid
    at_landmarks: bool = True  # or else the grid has only even steps
    finds_root_stress: bool = True


@dataclass(frozen=True)
class Loads(Rows):
    """Operating points of the gear that drives, one in each row."""

    torque_nm: Floats
    speed_rad_s: Floats
    pitch_gap_mm: Floats | None = None  # (load, reachable tooth pair): what pitch errors add to the gap
    misalignment_um: Floats | None = None  # beyond the pair's


@dataclass(frozen=True)
class Gearing:
    pair: GearPair
    lubrication: Lubrication
    settings: Settings
    use_cache: bool = True
    stage: Stage | None = None  # what loses power beside the mesh

    def contact_state(
        self,
        line_load_n_per_mm: Floats,
        motion: Kinematics,
        torque_nm: Floats | float,
        speed_rad_s: Floats | float,
    ) -> ContactState:
        """The input of a friction law."""
        pair, (rho1, rho2) = self.pair, self.pair.pitch_roll_mm
        nominal = np.asarray(torque_nm) * pair.nominal_force_n(1.0) / pair.face_width_mm
        speed = np.asarray(speed_rad_s) / 1000
        return ContactState(
            line_load_n_per_mm=np.maximum(line_load_n_per_mm, LEAST_LOAD * nominal),
            curvature_radius_mm=motion.curvature_radius_mm,
            pinion_speed_m_s=speed * motion.pinion_travel_mm,
            wheel_speed_m_s=speed * motion.wheel_travel_mm,
            nominal_line_load_n_per_mm=nominal,
            pitch_sum_speed_m_s=2 * speed * abs(rho1),
            pitch_curvature_radius_mm=rho1 * rho2 / (rho1 + rho2) / pair.cos_base_helix,
            contact_modulus_mpa=pair.contact_modulus_mpa,
            roughness_ra_um=self.lubrication.roughness_ra_um,
            roughness_rq_um=self.lubrication.roughness_rq_um,
            lubricant=self.lubrication.lubricant,
            pitch_line_speed_m_s=speed * abs(rho1) / math.sin(pair.working_pressure_angle_rad),
            line_length_mm=pair.face_width_mm / pair.cos_base_helix,
        )

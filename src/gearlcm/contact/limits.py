"""Where the load contact model stops holding: its warnings and its refusals."""

import math

import numpy as np

from gearlcm.contact.candidates import touches_farthest
from gearlcm.contact.elastic_pair import ElasticPair
from gearlcm.contact.states import MeshStates
from gearlcm.geometry.checks import INTERFERENCE
from gearlcm.geometry.conical import backlash_mm
from gearlcm.geometry.pair import Gear, GearPair
from gearlcm.support.errors import InputError, collect_warnings, warn
from gearlcm.support.numerics import Floats, Ints
from gearlcm.tribology.hertz import hertz_pressure_mpa

LARGE_ERROR = 0.005  # of the transmission error, from the small displacements
ERROR_PER_MODULE = (0.125, 0.42)  # with like materials, and where only one gear yields
ROOT_STRESS_ERROR = 3  # times that of the transmission error
ABSURD_DEFLECTION = 0.4  # modules
LARGE_SAG = 0.15  # modules, along the line of action or that of the centres
THINNEST_CHECKED_RIM = 1.5  # tooth depths
LARGE_PRESSURE = 0.03  # of E*: 3.4 GPa for steel, and a contact half-width of 6 % of the radius
LARGE_TAPER = 0.05  # modules by which a flank moves between mid-face and a face end
SHARP_FILLET = 0.04  # modules
NEAR_FILLET = 0.15  # modules: a contact any nearer to it has stresses there that the mesh does not resolve
ON_ONE_NODE = 1 / 3  # of the load: beyond it, the nodes do not resolve how long the contact is
TOOTH_PAIR_STIFFNESS = 14_000 / 206_000  # per face width, over E: a usual value
DISC_BENDING = 2.2  # see `_disc_bending_over_teeth`


def overload(modules: float) -> InputError:
    return InputError(
        f"torque_nm would deflect the teeth by {modules:.3g} modules, far beyond elastic gears: "
        "lower it, or raise pair.module_mm, pair.face_width_mm or youngs_modulus_gpa"
    )


def check_clearance(pair: GearPair, clearance_mm: float) -> None:
    """`clearance_mm` is the largest unloaded transmission error."""
    if clearance_mm > ABSURD_DEFLECTION * pair.module_mm:
        if any(gear.cycle is not None and gear.damage.missing_teeth for gear in pair.gears):
            raise InputError("missing_teeth leave a stretch in which no teeth can touch: list fewer in a row")
        raise InputError(
            f"the flank modifications leave a gap of over {ABSURD_DEFLECTION} modules between the teeth: "
            "lower tip_relief_um, root_relief_um, profile_deviation or topography, which are in micrometres"
        )


def warn_of_gears(pair: GearPair) -> None:
    m = pair.module_mm
    for name, gear in zip(pair.names, pair.gears, strict=True):
        tooth, (drive, coast) = gear.tooth, gear.twist_rad_per_mm
        if abs(drive - coast) * tooth.reference_radius_mm * gear.face_width_mm / 4 > LARGE_TAPER * m:
            warn("a conical gear's root stress is approximate: its fillets are those of mid-face, stretched")
        depth = tooth.dedendum - tooth.profile_shift - tooth.root_radius  # of the centre of the rack's round
        rolled = 0 if tooth.internal else depth**2 / (tooth.reference_radius_mm / m + depth)
        if tooth.root_radius + rolled < SHARP_FILLET:
            warn(f"the {name}'s fillet is too sharp for a true root stress: raise {name}.root_radius")
        if gear.web and gear.web.rim_thickness_mm < THINNEST_CHECKED_RIM * tooth.depth_mm:
            warn(
                f"the {name}'s root stress leaves out the bending of its rim, which counts more the thinner "
                f"that is: it is checked down to a rim_thickness_mm of {THINNEST_CHECKED_RIM} tooth depths"
            )
        if gear.shaft_is_too_thick:
            warn(
                f"{name}_shaft is thicker than the root circle under its gear: it counts as that stiff, "
                "but within the bore"
            )
        if (
            not (tooth.internal or tooth.is_rack or gear.mesh_file)
            and (ratio := _wind_up_over_teeth(gear)) > 1
        ):
            warn(
                f"the {name}'s body winds up {ratio:.1f} times as far as a tooth pair bends, and so "
                f"decides the transmission error: check {name}.bore_diameter_mm, at which it is held"
            )
        if (
            not (tooth.internal or tooth.is_rack or pair.is_double)
            and (ratio := _disc_bending_over_teeth(pair, gear)) > 1
        ):
            warn(
                f"the {name}'s body bends as a disc under the axial force, roughly {ratio:.0f} times as far "
                f"as a tooth pair, and so decides the transmission error: check {name}.bore_diameter_mm, at "
                "which it is held. For a stiff body, put the bore just below the root; a rack is wheel.rack"
            )


def _wind_up_over_teeth(gear: Gear) -> float:
    """A disc twists by T (1 / inner^2 - 1 / outer^2) / (4 pi G b). Here, along the line of action."""
    tooth, shear_modulus = gear.tooth, 1 / (2 + 2 * gear.poisson_ratio)  # over E
    twist = (gear.bore_radius_mm**-2 - tooth.root_circle_radius_mm**-2) / (4 * math.pi * shear_modulus)
    return twist * tooth.base_radius_mm**2 * TOOTH_PAIR_STIFFNESS


def _disc_bending_over_teeth(pair: GearPair, gear: Gear) -> float:
    """A plate of thickness b, held at L from its rim, yields there by k F L^2 / (E b^3) under a force F.

    Our solid gears give k = 1.8 to 3, for bores of a quarter to four fifths of the root diameter. The
    axial force, and its way along the line of action, each go with the base helix angle's tangent.
    """
    slenderness = (gear.tooth.root_circle_radius_mm - gear.bore_radius_mm) / gear.face_width_mm
    return DISC_BENDING * (slenderness * math.tan(pair.base_helix_angle_rad)) ** 2 * TOOTH_PAIR_STIFFNESS


def _warn_of_deflection(pair: GearPair, modules: float) -> None:
    """The LCM follows the contact point only on the softer of two bending teeth, and to the second order.

    Where one tooth does all the bending, the bound is twice what 2D needs, since 3D has no reference.
    validation/checks/soft_and_chamfered.py has the measurements.
    """
    pinion, wheel = ((1 - gear.poisson_ratio**2) / gear.youngs_modulus_mpa for gear in pair.gears)
    alike, one_sided = ERROR_PER_MODULE
    per_module = alike + (one_sided - alike) * abs(pinion - wheel) / (pinion + wheel)
    if (error := per_module * modules) > LARGE_ERROR:
        percent = math.ceil(100 * error)
        warn(
            f"the transmission error exceeds {LARGE_ERROR / per_module:.2g} modules, and the LCM assumes "
            f"small displacements: expect errors of up to about {percent} % in it, {percent / 100:g} in a "
            f"load share and {ROOT_STRESS_ERROR * percent} % in a root stress"
        )


def _warn_of_shafts(pair: GearPair, sag_mm: float) -> None:
    """`pair` stands where the shafts have carried it."""
    if max(sag_mm, abs(pair.parted_mm)) > LARGE_SAG * pair.module_mm * 1.01:
        warn(
            f"shafts and bearings give way by over {LARGE_SAG} modules, beyond which the LCM is not checked: "
            "check sections_mm, forces_n and bearing_stiffness_n_per_um"
        )
    if pair.parted_mm < 0:
        with collect_warnings():
            jammed = backlash_mm(pair) < -INTERFERENCE * pair.module_mm
        forms = [gear.tooth.form_roll_mm - INTERFERENCE * pair.module_mm for gear in pair.gears]
        if jammed or any(pair.start_roll_mm(i) < forms[i] < pair.as_drawn.start_roll_mm(i) for i in (0, 1)):
            fault = "the backlash closes" if jammed else "a tip runs below its mate's involute"
            warn(
                f"the shafts push the gears together until {fault}, which is left out: "
                "raise pair.centre_distance_mm"
            )


def _warn_of_root_stress(pair: GearPair, states: MeshStates, stress_mpa: Floats) -> None:
    """`stress_mpa` is over (position, pinion or wheel, tooth pair)."""
    for index, roll in enumerate((states.pinion_roll_mm, states.wheel_roll_mm)):
        at = np.unravel_index(stress_mpa[:, index].argmax(), roll.shape[:2])
        tooth = pair.gears[index].tooth
        to_fillet_mm = tooth.flank_length_mm - tooth.arc_to_tip_mm(roll[at][states.touching[at]])
        if to_fillet_mm.size and to_fillet_mm.max() < NEAR_FILLET * pair.module_mm:
            warn(
                f"the {pair.names[index]}'s root stress is largest where the contact reaches its fillet, and "
                "is not resolved there: see how far it moves with solver.refinement, or lower the "
                f"{pair.names[1 - index]}'s addendum"
            )


def _warn_of_few_nodes(states: MeshStates) -> None:
    force_n = states.line_load_n_per_mm * states.width_mm
    if (force_n.max(axis=(1, 2)) > ON_ONE_NODE * force_n.sum(axis=(1, 2))).any():
        warn(
            "over a third of the load rests on one node, as a light load does on crowned or tilted flanks: "
            "stiffness, transmission error and stresses may be far off, though hardly the loss. "
            "See how they move with solver.refinement"
        )


def warn_of_range(teeth: ElasticPair, offsets: Ints, states: MeshStates) -> None:
    pair, modulus, motion = teeth.pair, teeth.pair.contact_modulus_mpa, states.kinematics
    _warn_of_deflection(pair, (states.advance_mm - states.unloaded_mm.min()).max() / pair.module_mm)
    if states.bodies:
        _warn_of_shafts(pair, abs(states.bodies.sag_mm).max())
    if teeth.lines:
        _warn_of_few_nodes(states)
    if states.root_stress_mpa is not None:
        _warn_of_root_stress(pair, states, states.root_stress_mpa)
    pressure = hertz_pressure_mpa(states.peak_line_load_n_per_mm, motion.curvature_radius_mm, modulus)
    if pressure.max(where=~motion.on_edge, initial=0) > LARGE_PRESSURE * modulus:
        warn(
            f"the contact pressure exceeds {LARGE_PRESSURE * modulus:.0f} MPa, "
            "beyond the range of elastic Hertzian contact for these materials"
        )
    if touches_farthest(pair, states.position, offsets, states.face_mm, states.touching):
        warn("tip contact reaches a whole base pitch or more beyond the path, where the LCM cuts it off")

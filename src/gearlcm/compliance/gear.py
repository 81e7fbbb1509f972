"""A gear's global compliance: from its geometry to arrays in mm and N.

Meshes and responses are made at module 1 and unit modulus, so gears that differ only in size, Young's
modulus or flank modifications share them.
"""

from __future__ import annotations

from dataclasses import astuple, replace

from gearlcm.compliance.cache import Arrays, cached
from gearlcm.compliance.response import SolidResponse
from gearlcm.geometry.pair import Gear, GearPair
from gearlcm.geometry.tooth import Tooth
from gearlcm.mesh.extrusion import Extrusion, Layers
from gearlcm.mesh.outline import Sizes
from gearlcm.mesh.section import Sector, in_modules, mesh_sector
from gearlcm.numerics import Floats

PLANE_SIZES = Sizes(flank=0.12, flank_ends=0.02, fillet=0.1, fillet_turn_rad=0.2, growth=0.45, body=0.25)
PLANE_MODES = 9
SOLID_SIZES = Sizes(flank=0.45, flank_ends=0.25, fillet=0.14, fillet_turn_rad=0.22, growth=0.75, body=0.35)
SOLID_MODES = 4  # more would resolve part of the contact patch, which belongs to the local model
STRESS_REFINEMENT = 1.6  # of the plane mesh that corrects the solid's fillet stress


def gear_sector(gear: Gear, refinement: float, sizes: Sizes = PLANE_SIZES) -> Sector:
    """The sector mesh that the compliance uses, in modules."""
    return mesh_sector(*unit_form(gear), replace(sizes, refinement=refinement))


def unit_form(gear: Gear) -> tuple[Tooth, float]:
    """Tooth and bore radius at module 1."""
    return in_modules(gear.tooth), round(gear.bore_radius_mm / gear.tooth.module_mm, 9)


def plane_modes(refinement: float) -> int:
    """Load modes along the flank. Their finest detail, at the ends, goes with the square of the count."""
    return round(PLANE_MODES * refinement**0.5)


def section_compliance(
    gear: Gear, plane_stress: bool, refinement: float, span: int, use_cache: bool
) -> tuple[Floats, Floats]:
    """Deflection in mm and fillet stress in MPa per N/mm of line load, as `plane_response` orders them."""
    form, options = unit_form(gear), (gear.poisson_ratio, plane_stress, plane_modes(refinement), span)

    def compute() -> Arrays:
        from gearlcm.compliance.plane import plane_response

        return plane_response(form[0], gear_sector(gear, refinement), *options)

    deflection, stress = cached(repr(("plane", form, PLANE_SIZES, refinement, options)), compute, use_cache)
    return deflection / gear.youngs_modulus_mpa, stress / gear.tooth.module_mm


def gear_extrusion(pair: GearPair, index: int, refinement: float) -> Extrusion:
    """How the sector is extruded across the face, in modules."""
    gear, m = pair.gears[index], pair.module_mm
    drive, coast = (round(m * twist, 12) + 0.0 for twist in gear.twist_rad_per_mm)
    low, high = (round((pair.mid_faces_mm[index] + end * gear.face_width_mm) / m, 9) for end in (-0.5, 0.5))
    return Extrusion(
        drive,
        coast,
        Layers.across(round(pair.face_width_mm / m, 9), (low, high), refinement * gear.tooth.steepness**2),
    )


def solid_compliance(
    pair: GearPair, index: int, refinement: float, span: int, use_cache: bool
) -> tuple[SolidResponse, Floats]:
    """The 3D model, for the low load modes.

    Returns the response in mm and N, and the plane-strain deflection (mm per N/mm) of the same coarse
    section. What that lacks of the fine `section_compliance` is local, and completes the 3D model.
    """
    gear, extrusion = pair.gears[index], gear_extrusion(pair, index, refinement)
    m, form = gear.tooth.module_mm, unit_form(gear)
    # Of two mirror images one is solved, for both hands of helix and both directions of power.
    if mirrored := astuple(extrusion.mirrored()) > astuple(extrusion):
        extrusion = extrusion.mirrored()

    def compute() -> Arrays:
        from gearlcm.compliance.across_face import solid_response
        from gearlcm.compliance.cyclic import Harmonics
        from gearlcm.compliance.finite import FiniteGear
        from gearlcm.compliance.plane import plane_response

        sector = gear_sector(gear, refinement, SOLID_SIZES)
        harmonics = Harmonics.sampled(gear.tooth.teeth, refinement)
        finite = FiniteGear(form[0], sector, extrusion, gear.poisson_ratio, SOLID_MODES)
        plane = plane_response(form[0], sector, gear.poisson_ratio, False, SOLID_MODES, span, harmonics)[0]
        fine = gear_sector(gear, STRESS_REFINEMENT * refinement)
        return *solid_response(finite, fine, span, harmonics, refinement), plane

    key = "solid", form, SOLID_SIZES, refinement, extrusion, gear.poisson_ratio, SOLID_MODES, span
    *response, plane = cached(repr(key), compute, use_cache)
    modulus = gear.youngs_modulus_mpa
    scaled = SolidResponse(*response).scaled(m, modulus)
    return scaled.mirrored() if mirrored else scaled, plane / modulus

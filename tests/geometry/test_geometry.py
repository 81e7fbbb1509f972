import math

import numpy as np
import pytest
from scipy.spatial import cKDTree

from gearlcm import InputError, ModelRangeWarning
from gearlcm.geometry.closest import closest_points
from gearlcm.geometry.kinematics import corner_meetings, locate
from gearlcm.support.errors import collect_warnings


def pair_of(case, values):
    with collect_warnings():
        return case.with_values({"pinion.bore_diameter_mm": None, **values}).gear_pair()


def rack_distance(tooth, points):
    """Least signed distance from gear points to the rack, over its whole roll; in its normal section."""
    r, m, alpha = tooth.reference_radius_mm, tooth.module_mm, tooth.pressure_angle_rad
    turn = np.linspace(-1.2, 1.2, 24001)[:, None]
    moved = points * np.exp(1j * turn)
    across = abs((moved.imag - r * turn) * math.cos(tooth.helix_angle_rad) / m - math.pi / 2)
    height = (moved.real - r) / m - tooth.profile_shift
    rho = tooth.root_radius  # the rack is a sharp wedge grown by its tip radius
    below = rho - tooth.dedendum - height
    beside = (across - math.pi / 4) * math.cos(alpha) - height * math.sin(alpha) + rho
    past_corner = (beside - below * math.sin(alpha)) / math.cos(alpha)
    at_corner = (past_corner > 0) & (below > beside * math.sin(alpha))
    return m * (np.where(at_corner, np.hypot(past_corner, below), np.maximum(below, beside)) - rho).min(
        axis=0
    )


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"pinion.teeth": 10},
        {"pinion.profile_shift": 0.5, "pair.helix_angle_deg": 30},
        {"pinion.teeth": 11, "pair.helix_angle_deg": 15, "pair.pressure_angle_deg": 17.5},
        {"pair.pressure_angle_deg": 28},
    ],
)
def test_the_rack_touches_every_point_of_the_form_and_cuts_none(reference, values):
    tooth = pair_of(reference, values).pinion.tooth
    flank = tooth.flank(np.linspace(tooth.form_roll_mm, tooth.tip_roll_mm, 20))
    fillet = tooth.fillet(np.linspace(0, 1, 20))
    assert abs(fillet[-1] - flank[0]) < 1e-9
    assert abs(rack_distance(tooth, np.append(fillet, flank))).max() < 2e-6


def placed(pair, position, outlines):
    """Outlines of both reference teeth, with the pinion on the origin and the wheel above it."""
    alpha = pair.working_pressure_angle_rad
    pitch = 1j * pair.pinion.tooth.base_radius_mm / math.cos(alpha)
    contact = pitch - position * pair.base_pitch_mm * np.exp(-1j * alpha)
    for index, (gear, outline) in enumerate(zip(pair.gears, outlines, strict=True)):
        centre = index * 1j * pair.centre_distance_mm
        roll = pair.pitch_roll_mm[index] + (1 - 2 * index) * position * pair.base_pitch_mm
        points = centre + outline * (contact - centre) / gear.tooth.flank(roll)
        yield np.column_stack([points.real, points.imag])


def flank_with_round(gear, relief=lambda roll: 0):
    tooth, radius = gear.tooth, gear.modifications.tip_radius_mm
    roll = np.linspace(tooth.form_roll_mm, gear.edge_roll_mm, 40001)
    normal = 1j * tooth.flank_tangent(roll)
    flank = tooth.flank(roll) - relief(roll) * normal
    return np.append(flank, flank[-1] + radius * normal[-1] * (np.exp(-1j * np.linspace(0, 0.9, 2001)) - 1))


@pytest.mark.parametrize(
    ("values", "position"),
    [
        ({}, -0.95),
        ({}, 0.95),
        ({"wheel.tip_radius_mm": 0.5}, -0.9),
        ({"pinion.tip_radius_mm": 0.5}, 0.85),
        ({"pinion.teeth": 12}, -0.7),
        ({"pinion.teeth": 12}, -0.95),
    ],
)
def test_gap_beyond_the_path_is_the_distance_of_the_outlines(reference, values, position):
    pair = pair_of(reference, values)
    pinion, wheel = placed(pair, position, map(flank_with_round, pair.gears))
    expected = cKDTree(pinion).query(wheel, distance_upper_bound=0.4)[0].min()
    assert locate(pair, np.array([position])).gap_mm[0] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("rounding", [0, 0.3])
def test_a_tip_finds_no_involute_below_an_undercut_s_edge(reference, rounding):
    values = {"pair.pressure_angle_deg": 17, "pinion.teeth": 12, "pinion.profile_shift": -0.1}
    pair = pair_of(reference, values | {"wheel.teeth": 30, "wheel.tip_radius_mm": rounding})
    (meeting,) = corner_meetings(pair)
    for position in meeting + np.linspace(-0.004, 0.004, 9):
        pinion, wheel = placed(pair, position, map(flank_with_round, pair.gears))
        expected = cKDTree(pinion).query(wheel, distance_upper_bound=0.1)[0].min()
        assert locate(pair, np.array([position])).gap_mm[0] == pytest.approx(expected, rel=0.02)


def test_lever_arm_at_a_corner_is_how_fast_the_pinion_closes_the_gap(reference):
    pair = reference.gear_pair()
    pinion, wheel = placed(pair, 0.95, map(flank_with_round, pair.gears))
    tip, tree = complex(*pinion[-1]), cKDTree(wheel)
    gaps = [tree.query([(p := tip * np.exp(1j * turn)).real, p.imag])[0] for turn in (-2e-4, 2e-4)]
    assert locate(pair, np.array([0.95])).normal_arm_mm[0] == pytest.approx(
        (gaps[0] - gaps[1]) / 4e-4, rel=1e-3
    )


@pytest.mark.parametrize(("shape", "power"), [("linear", 1), ("parabolic", 2)])
def test_steep_relief_moves_the_closest_point(reference, shape, power):
    relief = {"tip_relief_um": 40, "tip_relief_length_mm": 1.5, "tip_relief_shape": shape}
    pair = pair_of(reference, {f"pinion.{key}": value for key, value in relief.items()})
    tip = pair.pinion.tooth.tip_roll_mm
    relieved = flank_with_round(
        pair.pinion, lambda roll: 0.04 * np.maximum(1 - (tip - roll) / 1.5, 0) ** power
    )
    pinion, wheel = placed(pair, 0.72, (relieved, flank_with_round(pair.wheel)))
    expected = cKDTree(pinion).query(wheel, distance_upper_bound=0.05)[0].min()
    assert closest_points(pair, locate(pair, np.array([0.72])), np.zeros(1)).gap_mm[0] == pytest.approx(
        expected, rel=0.02
    )


def test_centre_distance_gives_the_wheel_shift(reference):
    fzg_c = {"pair.module_mm": 4.5, "pinion.teeth": 16, "wheel.teeth": 24, "pinion.profile_shift": 0.1817}
    pair = pair_of(reference, {**fzg_c, "pair.centre_distance_mm": 91.5})
    assert pair.wheel.tooth.profile_shift == pytest.approx(0.1715, abs=5e-5)


def test_tip_rules(reference):
    shifted = {"pinion.profile_shift": 0.5, "wheel.profile_shift": 0.4}
    pair = pair_of(reference, {**shifted, "pair.tip_shortening": True})
    tip, root = pair.pinion.tooth.outside_radius_mm, pair.wheel.tooth.root_circle_radius_mm
    assert pair.centre_distance_mm - tip - root == pytest.approx(0.25 * 3)
    assert pair_of(reference, {**shifted, "pair.contact_ratio": 1.3}).contact_ratio == pytest.approx(1.3)
    assert pair_of(reference, {"wheel.tip_diameter_mm": 113}).wheel.tooth.outside_radius_mm == 56.5


def test_a_slightly_tight_centre_distance_passes(reference):
    assert (
        pair_of(reference, {"wheel.profile_shift": 0, "pair.centre_distance_mm": 80.975}).contact_ratio
        > 1.612
    )


def test_undercut_shortens_the_path_and_warns(reference):
    with pytest.warns(ModelRangeWarning, match="undercut"):
        pair = reference.with_values({"pinion.teeth": 12}).gear_pair()
    assert pair.start_roll_mm(0) == pytest.approx(pair.pinion.tooth.form_roll_mm)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"pinion.profile_shift": 1.3}, "pointed.*pinion.profile_shift"),
        ({"pair.helix_angle_deg": 6, "pair.coast_helix_angle_deg": -6}, "pointed at the thin face end"),
        (
            {"pinion.profile_shift": 0.5, "wheel.profile_shift": -0.5, "wheel.addendum": 1.2},
            "fillet.*wheel.addendum",
        ),
        ({"wheel.addendum": 1.3}, "root.*wheel.addendum"),
        ({"wheel.profile_shift": 0, "pair.centre_distance_mm": 80.9}, "centre_distance_mm.*jams"),
        ({"pair.centre_distance_mm": 70}, "centre_distance_mm.*jams"),
        ({"wheel.profile_shift": 0, "pair.centre_distance_mm": 84}, "lose contact.*centre_distance_mm"),
        ({"pair.centre_distance_mm": 120}, "centre_distance_mm"),
        ({"pinion.bore_diameter_mm": 47}, "pinion.bore_diameter_mm"),
        ({"wheel.root_radius": 0.6}, "wheel.root_radius"),
        ({"pair.pressure_angle_deg": 35}, "pinion.dedendum"),
        ({"wheel.tip_diameter_mm": 100}, "wheel.tip_diameter_mm"),
        ({"pair.contact_ratio": 3}, "pair.contact_ratio"),
        ({"pinion.tip_radius_mm": 2}, "pinion.tip_radius_mm"),
        ({"pinion.tip_relief_um": 10}, "pinion.tip_relief_length_mm"),
        ({"pinion.profile_deviation": [[50, 0], [60, 1]]}, "pinion.profile_deviation"),
    ],
)
def test_impossible_gears_are_refused_with_the_key(reference, values, message):
    with pytest.raises(InputError, match=message):
        pair_of(reference, values)

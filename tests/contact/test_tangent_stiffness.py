"""The tangent mesh stiffness against a finite difference of the transmission error."""

import numpy as np
import pytest

import gearlcm
from gearlcm.results.model_result import over_cycle
from gearlcm.support.errors import collect_warnings

COARSE = {"solver.refinement": 0.4, "solver.positions": 8}
RELIEF = {"pinion.tip_relief_um": 20, "pinion.tip_relief_length_mm": 4, "wheel.tip_radius_mm": 0.3}
ARANA = {"friction.model": "arana", "lubricant": {"preset": "pao-100", "temperature_c": 80}}
ROUNDED = {"pinion.tip_radius_mm": 0.3, "wheel.tip_radius_mm": 0.3}


def tangent_and_slope(example, values, torque, position):
    """The result, its tangent stiffness at these positions, and the finite difference there."""
    case = gearlcm.example(example).with_values(values)
    speed, pair = case.operating_points[0].speed_rpm, case.gear_pair()
    points = [{"torque_nm": torque * factor, "speed_rpm": speed} for factor in (1 - 1e-4, 1, 1 + 1e-4)]
    with collect_warnings():
        lighter, own, heavier = gearlcm.analyze(case.with_values({"operating_point": points}), "lcm").results
    rise = np.subtract(*(over_cycle(one, "transmission_error_um", position) for one in (heavier, lighter)))
    slope = 2e-4 * abs(pair.nominal_force_n(torque)) / rise
    return own, over_cycle(own, "tangent_mesh_stiffness_n_per_um", position), slope


@pytest.mark.parametrize(
    ("example", "values", "torque"),
    [
        ("reference", {}, 300),
        ("reference", RELIEF | {"speed_rpm": 20}, -160),
        ("reference", ARANA, 160),
        ("ring", {"friction.model": "benedict-kelley"}, 200),
        ("ev", COARSE, 40),
        ("shafts", COARSE | {"pinion_shaft": None, "wheel_shaft": None}, -100),  # its web
    ],
)
def test_it_is_the_slope_of_the_force_over_the_transmission_error(example, values, torque):
    own, tangent, slope = tangent_and_slope(example, values, torque, np.arange(1, 8) / 8)
    np.testing.assert_allclose(tangent, slope, rtol=0.003)
    assert own.tangent_mesh_stiffness_mean_n_per_um > own.mesh_stiffness_mean_n_per_um


@pytest.mark.parametrize(
    ("example", "values", "torque"),
    [
        ("reference", ROUNDED, -500),
        ("ring", ROUNDED, 200),
        ("rack", ROUNDED, 200),
        ("plastic", {}, 0.3),
        ("helical", ROUNDED | {"solver.refinement": 0.4}, 200),
    ],
)
def test_it_is_so_where_the_patch_lies_on_a_rounded_tip(example, values, torque):
    values = values | {"solver.positions": 40}
    _, tangent, slope = tangent_and_slope(example, values, torque, np.arange(1, 40) / 40)
    np.testing.assert_allclose(tangent, slope, rtol=2e-4)

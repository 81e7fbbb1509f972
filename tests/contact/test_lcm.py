import math
import warnings

import numpy as np
import pytest

import gearlcm
from gearlcm.contact import solver
from validation.checks import full_contact
from validation.references.random_pairs import outcome
from validation.table import all_pass

FRICTIONLESS = {"friction": {"model": "constant", "coefficient": 0}}


def lcm(case, torque=159, values=None):
    point = {"torque_nm": torque, "speed_rpm": 1500}
    return gearlcm.analyze(case.with_values({"operating_point": point, **(values or {})}), "lcm").result()


def at(result, curve, position):
    return np.interp(position, result.curves["position"], result.curves[curve], 0, 0)


def both(**values):
    return {f"{gear}.{key}": value for gear in ("pinion", "wheel") for key, value in values.items()}


@pytest.mark.filterwarnings("ignore:undercut")
def test_full_contact_references_in_2d_are_met():
    assert all_pass(full_contact.checks())


def test_without_friction_nothing_is_lost(reference):
    result = lcm(reference, 637, FRICTIONLESS)
    assert (result.efficiency, result.power_loss_w) == (1, 0)
    assert result.loss_factor > 0.18


def test_friction_steps_the_load_at_the_pitch_point(reference):
    result = lcm(reference, 159, {"friction": {"model": "constant", "coefficient": 0.1}})
    for position in (-0.1, -1e-9, 1e-9, 0.05):
        slope = math.tan(math.radians(20)) + position * 2 * math.pi / 18
        expected = 1 / (1 + math.copysign(0.1, position) * slope)
        assert at(result, "load_share", position) == pytest.approx(expected, rel=1e-6)


def test_curves_cover_one_engagement(reference):
    result = lcm(reference)
    curves = result.curves
    position = curves["position"]
    assert {len(curve) for curve in curves.values()} == {len(position)}
    assert (np.diff(position) > 0).all()
    assert curves["load_share"][[0, -1]].tolist() == [0, 0]
    assert np.ptp(position) == pytest.approx(result.effective_contact_ratio)
    assert np.trapezoid(curves["power_loss_w"], position) == pytest.approx(result.power_loss_w)
    assert result.solver_residual <= 1e-9 and result.solver_iterations <= 8


def test_contact_ratio_grows_smoothly_from_the_theoretical_one(reference):
    assert lcm(reference, 1e-5).effective_contact_ratio == pytest.approx(1.611106, abs=1e-4)
    points = [{"torque_nm": torque, "speed_rpm": 1500} for torque in np.arange(100, 130, 0.5)]
    results = gearlcm.analyze(reference.with_values({"operating_point": points}), "lcm").results
    for name, evenness in (("effective_contact_ratio", 0.01), ("loss_factor", 0.05)):
        steps = np.diff([getattr(result, name) for result in results])
        assert steps.min() > 0
        assert abs(np.diff(steps)).max() < evenness * steps.mean()


def test_a_point_does_not_depend_on_its_companions(reference):
    together, alone = gearlcm.analyze(reference, "lcm").result("OC1").scalars(), lcm(reference).scalars()
    assert [v for v in together.values() if v] == pytest.approx([v for v in alone.values() if v], 1e-7, 1e-9)


def test_results_converge_with_positions_and_refinement(reference):
    loss = [lcm(reference, 159, {"solver.positions": n}).loss_factor for n in (25, 200, 3200)]
    assert abs(loss[1] / loss[2] - 1) < 1e-3
    assert abs(loss[0] - loss[2]) > 30 * abs(loss[1] - loss[2])
    lag = [lcm(reference, 159, {"solver.refinement": r}).transmission_error_mean_um for r in (0.5, 1, 3)]
    assert abs(lag[1] / lag[2] - 1) < 1e-3
    assert abs(lag[0] - lag[2]) > 3 * abs(lag[1] - lag[2])


@pytest.mark.parametrize("factor", [1 / 15, 15])
def test_results_scale_exactly_with_size(reference, factor):
    friction = {"friction": {"model": "constant", "coefficient": 0.05}}
    sizes = {"pair.module_mm": 3, "pair.face_width_mm": 26.7, "pinion.bore_diameter_mm": 20}
    sizes = {key: factor * value for key, value in (sizes | {"wheel.bore_diameter_mm": 40}).items()}
    base, scaled = lcm(reference, 159, friction), lcm(reference, 159 * factor**3, friction | sizes)
    assert scaled.transmission_error_mean_um == pytest.approx(
        factor * base.transmission_error_mean_um, rel=1e-8
    )
    for name in (
        "efficiency",
        "effective_contact_ratio",
        "max_contact_pressure_mpa",
        "max_root_stress_wheel_mpa",
    ):
        assert getattr(scaled, name) == pytest.approx(getattr(base, name), rel=1e-7)


def test_plane_stress_is_plane_strain_with_converted_constants(reference):
    converted = both(youngs_modulus_gpa=206 * 1.6 / 1.3**2, poisson_ratio=0.3 / 1.3)
    stress, strain = (
        lcm(reference, 159, {"solver.elasticity": "plane-stress"}),
        lcm(reference, 159, converted),
    )
    assert stress.transmission_error_mean_um == pytest.approx(strain.transmission_error_mean_um, rel=1e-8)
    assert stress.max_root_stress_pinion_mpa == pytest.approx(strain.max_root_stress_pinion_mpa, rel=1e-8)


def test_swapping_the_gears_mirrors_the_cycle(reference):
    """Two materials and a speed increaser: without friction it is the same elastic problem."""
    as_soft = {"wheel.youngs_modulus_gpa": 206 * 0.84 / 0.91, "wheel.poisson_ratio": 0.4}  # in plane strain
    case = reference.with_values(FRICTIONLESS | as_soft)
    forward = lcm(case, 100)
    backward = lcm(case, 200, {"pinion": case.wheel, "wheel": case.pinion})
    position = np.array([-0.45, -0.35, 0.0, 0.3])  # no corner is loaded, so that "position" means the same
    for curve in ("load_share", "transmission_error_um"):
        np.testing.assert_allclose(at(backward, curve, -position), at(forward, curve, position), rtol=1e-5)


def test_pressure_at_the_pitch_point_is_hertz(reference):
    radius, load = 18 * math.sin(math.radians(20)), 159e3 / 25.3717 / 26.7
    hertz = math.sqrt(load * 206000 / (2 * 0.91) / (math.pi * radius))
    assert at(lcm(reference, 159, FRICTIONLESS), "contact_pressure_mpa", 0) == pytest.approx(hertz, rel=1e-5)


def test_heavy_relief_brings_the_contact_ratio_down_to_one(reference):
    relief = both(tip_relief_um=40, tip_relief_length_mm=6.5)
    assert 1 <= lcm(reference, 0.1, relief).effective_contact_ratio < 1.001


def test_root_relief_acts_like_the_mates_tip_relief(reference):
    """To first order in the amount: hence the tiny relief and load."""
    tip = lcm(reference, 0.01, {"wheel.tip_relief_um": 0.001, "wheel.tip_relief_length_mm": 4})
    root = lcm(reference, 0.01, {"pinion.root_relief_um": 0.001, "pinion.root_relief_length_mm": 4})
    assert at(root, "load_share", -0.6) == pytest.approx(at(tip, "load_share", -0.6), rel=1e-5)
    assert at(root, "load_share", -0.6) < at(lcm(reference, 0.01), "load_share", -0.6) - 0.1


def test_a_measured_profile_acts_like_the_relief_it_describes(reference):
    tip = reference.gear_pair().wheel.tooth.tip_roll_mm
    relief = lcm(reference, 159, {"wheel.tip_relief_um": 10, "wheel.tip_relief_length_mm": 4})
    measured = lcm(reference, 159, {"wheel.profile_deviation": [[5, 0], [tip - 4, 0], [tip, -10]]})
    assert measured.transmission_error_mean_um == pytest.approx(relief.transmission_error_mean_um, rel=2e-3)
    assert measured.loss_factor == pytest.approx(relief.loss_factor, rel=2e-3)


@pytest.mark.parametrize("shift", [0.5, 0.53, 0.56, 0.59, 0.62, 0.65])
@pytest.mark.parametrize("trace", [{}, {"pinion.profile_deviation": [[0, 0], [10, 0.01], [30, 0]]}])
def test_both_ends_of_the_path_have_hertzs_pressure_however_they_round(reference, shift, trace):
    case = reference.with_values({"pinion.profile_shift": shift, "wheel.profile_shift": -0.5} | trace)
    result, pair = lcm(case), case.gear_pair()
    for end in (pair.path_start, pair.path_end):
        at = abs(result.curves["position"] - end).argmin()
        force_n = result.curves["load_share"][at] * pair.nominal_force_n(result.torque_nm)
        curvature = sum(1 / radius for radius in pair.roll_mm(np.array(end)))
        hertz = math.sqrt(force_n / pair.face_width_mm * pair.contact_modulus_mpa * curvature / math.pi)
        assert result.curves["contact_pressure_mpa"][at] == pytest.approx(hertz, rel=1e-6)


@pytest.mark.parametrize(("torque", "positions"), [(159, 8), (3, 24)])
def test_an_edge_s_load_needs_no_position_of_the_grid_to_fall_on_it(reference, torque, positions):
    coarse, fine = (
        lcm(reference, torque, FRICTIONLESS | {"solver.positions": count}) for count in (positions, 20_000)
    )
    pair = reference.gear_pair()
    position, share = fine.curves["position"], fine.curves["load_share"]
    beyond = (position < pair.path_start - 1e-6) | (position > pair.path_end + 1e-6)
    line_load = share[beyond].max() * pair.nominal_force_n(torque) / pair.face_width_mm
    assert coarse.max_tip_edge_line_load_n_per_mm == pytest.approx(line_load, rel=1e-3)


@pytest.mark.parametrize(("torque", "positions"), [(40, 48), (8, 200), (3, 200), (-1, 200)])
@pytest.mark.parametrize("rounding", [both(tip_radius_mm=0.2), both(tip_radius_mm=0.05)])
def test_the_peak_on_a_rounded_tip_is_not_stepped_over(reference, torque, positions, rounding):
    usual, fine = (
        lcm(reference, torque, FRICTIONLESS | rounding | {"solver.positions": count})
        for count in (positions, 20_000)
    )
    assert usual.peak_contact_pressure_mpa == pytest.approx(fine.peak_contact_pressure_mpa, rel=0.015)


@pytest.mark.parametrize(
    ("friction", "dedendum", "resolved"), [(0.25, 1.04, False), (0.25, 1.3, True), (0, 1.3, True)]
)
def test_a_root_stress_that_refinement_moves_comes_with_a_warning(reference, friction, dedendum, resolved):
    stub = both(addendum=0.8, dedendum=dedendum, bore_diameter_mm=None) | {
        "pair.pressure_angle_deg": 24,
        "pinion.teeth": 88,
        "wheel.teeth": 11,
        "wheel.profile_shift": 0.15,
        "friction": {"model": "constant", "coefficient": friction},
    }
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        usual = lcm(reference, 20, stub)
        fine = lcm(reference, 20, stub | {"solver.refinement": 2})
    warned = any("wheel's root stress is largest where the contact" in str(each.message) for each in caught)
    assert warned != resolved
    assert (
        usual.max_root_stress_wheel_mpa == pytest.approx(fine.max_root_stress_wheel_mpa, 0.02)
    ) == resolved


def test_a_wavy_profile_may_unload_a_pair_in_mid_engagement(reference):
    roll = np.linspace(1, 17, 200)
    result = lcm(reference, 5, {"pinion.profile_deviation": np.column_stack([roll, 2 * np.sin(3 * roll)])})
    assert 1 <= result.effective_contact_ratio < np.ptp(result.curves["position"]) - 0.1
    assert np.trapezoid(result.curves["load_share"], result.curves["position"]) == pytest.approx(1, abs=0.01)


def test_tip_rounding_shortens_the_engagement(reference):
    sharp, tiny, rounded = (lcm(reference, 159, both(tip_radius_mm=radius)) for radius in (0, 1e-6, 0.4))
    assert tiny.transmission_error_mean_um == pytest.approx(sharp.transmission_error_mean_um, rel=1e-5)
    assert rounded.effective_contact_ratio < sharp.effective_contact_ratio - 0.05
    pair = reference.with_values(both(tip_radius_mm=0.4)).gear_pair()
    involutes = (sum(gear.edge_roll_mm for gear in pair.gears) - 81 * math.sin(math.radians(20))) / 8.856394
    assert lcm(reference, 1e-5, both(tip_radius_mm=0.4)).effective_contact_ratio == pytest.approx(
        involutes, abs=1e-3
    )


@pytest.mark.filterwarnings("ignore::gearlcm.ModelRangeWarning")
@pytest.mark.parametrize(
    ("torque", "values"),
    [
        (80, {"pinion.teeth": 12}),
        (159, {"pair.pressure_angle_deg": 14.5}),
        (159, {"pair.pressure_angle_deg": 28}),
        (1500, {"pinion.teeth": 150, "wheel.teeth": 150}),
        (20, {"wheel.youngs_modulus_gpa": 3, "wheel.poisson_ratio": 0.4}),
        (
            900,
            {
                "pinion.teeth": 90,
                "wheel.teeth": 90,
                "pair.pressure_angle_deg": 14,
                **both(addendum=1.2, dedendum=1.5),
            },
        ),
    ],
)
def test_awkward_pairs_solve(reference, torque, values):
    case = reference.with_values({**both(bore_diameter_mm=None), **values})
    result = lcm(case, torque)
    assert result.effective_contact_ratio > case.gear_pair().contact_ratio
    assert np.trapezoid(result.curves["load_share"], result.curves["position"]) == pytest.approx(1, abs=0.02)
    assert 0.97 < result.efficiency < 1


def test_random_pairs_are_sound_or_refused():
    outcomes = [outcome(seed) for seed in range(40)]
    assert [text for text in outcomes if text.startswith("FAILED")] == []
    assert outcomes.count("solved") > 20


def test_leaving_the_models_range_warns_or_is_refused(reference):
    with pytest.warns(gearlcm.ModelRangeWarning) as caught:
        lcm(reference, 2000)
    assert all(
        any(word in str(warning.message) for warning in caught)
        for word in ("small displacements", "pressure")
    )
    with pytest.raises(gearlcm.InputError, match="torque_nm"):
        lcm(reference, 1e6)


def test_friction_that_locks_the_mesh_is_refused(reference):
    with pytest.raises(gearlcm.InputError, match="locks.*friction.coefficient"):
        lcm(reference, 159, {"friction": {"model": "constant", "coefficient": 3}})


def test_a_solve_that_does_not_converge_raises(reference, monkeypatch):
    monkeypatch.setattr(solver, "MOST_ITERATIONS", 2)
    with pytest.raises(gearlcm.ConvergenceError, match="residual"):
        lcm(reference)


@pytest.mark.parametrize(
    ("torque", "values", "message"),
    [
        (1e5, {**both(teeth=1500, bore_diameter_mm=4000), **FRICTIONLESS}, "whole base pitch"),
        (159, {**both(teeth=60, root_radius=0), "pinion.profile_shift": 1.2}, "pinion.root_radius"),
    ],
)
def test_what_the_model_cannot_resolve_warns(reference, torque, values, message):
    with pytest.warns(gearlcm.ModelRangeWarning, match=message):
        lcm(reference, torque, values)


def test_relief_that_parts_the_teeth_is_refused(reference):
    with pytest.raises(gearlcm.InputError, match="tip_relief_um"):
        lcm(reference, 159, both(tip_relief_um=5000, tip_relief_length_mm=14))

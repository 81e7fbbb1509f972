"""The 3D model on coarse meshes. `make validate` repeats the headline checks at default settings."""

import math

import numpy as np
import pytest

import gearlcm
from gearlcm.contact import matrices
from gearlcm.contact.assembly import contact_problem
from gearlcm.contact.candidates import Candidates
from gearlcm.contact.matrices import NORMAL
from gearlcm.contact.solid import lines
from gearlcm.geometry.kinematics import corner_meetings, locate
from gearlcm.sharing.lcm import LoadContactModel, elastic_teeth
from gearlcm.solving import build_gearing
from gearlcm.support.numerics import legendre_modes
from validation.checks import full_contact_3d
from validation.references.mixed_features import mixed_case
from validation.references.random_pairs import faults, random_case
from validation.references.wide_pairs import middle_third_ripple, wide
from validation.table import all_pass


@pytest.fixture(scope="module")
def spur(reference):
    point = {"torque_nm": 159, "speed_rpm": 1500}
    return reference.with_values(
        {"operating_point": point, "solver": {"elasticity": "3d", "refinement": 0.5}}
    )


def lcm(case, values=None):
    return gearlcm.analyze(case.with_values(values or {}), "lcm").result()


def across_face(result):
    pattern = result.contact_pattern
    return pattern["face_position_mm"], np.trapezoid(
        pattern["line_load_n_per_mm"], pattern["position"], axis=0
    )


@pytest.mark.parametrize(
    ("radius", "torque", "values"),
    [
        (0.3, 1.5, {}),
        (0.1, 2, {"pair.helix_angle_deg": -15}),
        (0.1, -2, {"pair.misalignment_um": 0.2}),
        (0.3, 40, {}),
    ],
)
def test_the_peak_on_a_rounded_helical_tip_is_not_stepped_over(monkeypatch, radius, torque, values):
    case = gearlcm.example("helical").with_values(
        {"pinion.tip_radius_mm": radius, "wheel.tip_radius_mm": radius, **values}
        | {"operating_point": {"torque_nm": torque, "speed_rpm": 1000}}
    )
    usual = lcm(case)
    monkeypatch.setattr(lines, "AT_KINK", 5e-4)
    monkeypatch.setattr(lines, "AT_ROUNDING", 5e-4)
    monkeypatch.setattr(lines, "OUTWARD_GROWTH", 0.15)
    fine = lcm(case, {"solver.positions": 200})
    assert usual.peak_contact_pressure_mpa == pytest.approx(fine.peak_contact_pressure_mpa, rel=0.05)


@pytest.mark.filterwarnings("ignore::gearlcm.ModelRangeWarning")
def test_a_helix_touches_where_an_undercut_s_edge_meets_the_tip(reference):
    case = reference.with_values(
        {"pair.pressure_angle_deg": 16, "pair.helix_angle_deg": 8, "pinion": {"teeth": 12}}
        | {"wheel": {"teeth": 40}, "operating_point": {"torque_nm": 120, "speed_rpm": 1000}}
    )
    pair, result = case.gear_pair(), lcm(case)
    (meeting,) = corner_meetings(pair)
    corners = locate(pair, np.array([meeting]))
    closed_um = result.curves["transmission_error_um"].min() * corners.normal_arm_mm[0]
    assert 1000 * corners.gap_mm[0] < closed_um / pair.pinion.tooth.base_radius_mm
    assert result.curves["position"][0] == pytest.approx(meeting - pair.overlap_ratio / 2, abs=0.02)


@pytest.mark.filterwarnings("ignore::gearlcm.ModelRangeWarning")
@pytest.mark.parametrize("values", [{"pinion.lead_crowning_um": 40}, {"pair.misalignment_um": 100}])
def test_a_contact_too_short_for_the_nodes_warns(monkeypatch, reference, values):
    points = [{"torque_nm": torque, "speed_rpm": 1000} for torque in (0.05, 0.2, 1, 4, 15, 60)]
    case = reference.with_values(values | {"operating_point": points})
    usual = gearlcm.analyze(case, "lcm").results
    monkeypatch.setattr(lines, "FEWEST_ON_FACE", 200)
    monkeypatch.setattr(lines, "AT_FACE_END", 0.02)
    fine = gearlcm.analyze(case, "lcm").results
    warned = np.array([any("one node" in text for text in own.warnings) for own in usual])
    usual, fine = (
        np.array([[own.efficiency - 1, own.transmission_error_mean_um, own.face_load_factor] for own in run])
        for run in (usual, fine)
    )
    error = abs(usual / fine - 1)
    assert warned[0] and error[0, 1] > 0.2 and not warned[-2:].any()
    assert error[~warned].max() < 0.03 and error[:, 0].max() < 0.005


@pytest.mark.filterwarnings("ignore::gearlcm.ModelRangeWarning")
@pytest.mark.parametrize(("share", "helix"), [(0.2, 0), (0.04, 0), (0.04, 0.01)])
def test_the_peak_on_a_relief_s_kink_that_carries_briefly_is_not_stepped_over(share, helix):
    case = random_case(280, solid=True)
    values = {"torque_nm": share * case.operating_points[0].pinion_torque_nm, "pair.helix_angle_deg": helix}
    usual, fine = (lcm(case, values | {"solver.positions": count}) for count in (48, 400))
    assert usual.peak_contact_pressure_mpa == pytest.approx(fine.peak_contact_pressure_mpa, rel=0.03)


@pytest.mark.parametrize(("width", "low", "high"), [(1.5, 0.75, 1), (26.7, 0.2, 0.6), (150, 0, 0.25)])
def test_a_spur_pair_lies_between_plane_strain_and_plane_stress(spur, width, low, high):
    case = spur.with_values({"pair.face_width_mm": width, "torque_nm": 159 * width / 26.7})
    strain, solid, stress = (
        lcm(case, {"solver.elasticity": elasticity}).transmission_error_mean_um
        for elasticity in ("plane-strain", "3d", "plane-stress")
    )
    assert low < (solid - strain) / (stress - strain) < high


def test_without_poisson_effect_3d_is_2d(spur):
    case = spur.with_values({"pinion.poisson_ratio": 0, "wheel.poisson_ratio": 0, "solver.positions": 48})
    case = case.with_values({"solver.refinement": 1})
    solid, plane = lcm(case), lcm(case, {"solver.elasticity": "plane-strain"})
    for name in ("transmission_error_mean_um", "effective_contact_ratio", "power_loss_w"):
        assert getattr(solid, name) == pytest.approx(getattr(plane, name), rel=1e-6)
    assert solid.max_root_stress_pinion_mpa == pytest.approx(plane.max_root_stress_pinion_mpa, rel=0.03)
    assert solid.face_load_factor == pytest.approx(1, abs=1e-6)


def test_a_slight_helix_is_nearly_spur(spur):
    straight, slight = lcm(spur), lcm(spur, {"pair.helix_angle_deg": 0.2})
    for name in ("transmission_error_mean_um", "effective_contact_ratio", "power_loss_w"):
        assert getattr(slight, name) == pytest.approx(getattr(straight, name), rel=0.015)


def test_the_torque_balances_where_a_line_ends_on_the_pitch_point():
    coarse = {"solver.refinement": 0.4, "solver.positions": 8}
    assert faults(random_case(2, solid=True).with_values(coarse)) == []


def test_a_helical_pair_balances_and_tends_to_its_total_contact_ratio(spur):
    case = spur.with_values({"pair.helix_angle_deg": 25})
    assert faults(case) == []
    assert lcm(case).transmission_error_peak_to_peak_um < 0.3 * lcm(spur).transmission_error_peak_to_peak_um
    pair = case.gear_pair()
    light = lcm(case, {"torque_nm": 1e-3})
    assert light.effective_contact_ratio == pytest.approx(pair.contact_ratio + pair.overlap_ratio, rel=1e-3)


def test_the_points_of_a_line_are_coupled(spur):
    model = elastic_teeth(LoadContactModel(), build_gearing(spur))
    points = model.contact_points(np.zeros(1), np.zeros(1, int))
    problem = contact_problem(model, Candidates(points, points.gap_mm.size))
    compliance, width, face = (
        problem.influence.parts[0, NORMAL],
        problem.width[0],
        points.nodes.face_mm[0, 0],
    )
    np.testing.assert_allclose(compliance, compliance[::-1, ::-1], rtol=1e-6)  # the pair is its mirror image
    even, skew = width, width * (1 + face / 26.7) ** 2
    assert even @ compliance @ skew == pytest.approx(skew @ compliance @ even, rel=2e-3)  # reciprocity
    under_one_end = compliance @ (width * (face < -10))
    assert (np.diff(under_one_end[face > -10]) < 0).all()
    assert under_one_end[0] > 3 * under_one_end[-1] > 0


@pytest.fixture(scope="module")
def wide_result():
    return lcm(wide(60), {"solver.refinement": 0.6})


def test_a_wide_pair_carries_the_same_load_all_across_its_middle(wide_result):
    assert middle_third_ripple(wide(60), wide_result) < 0.03
    assert lcm(wide(30), {"solver.refinement": 0.6}).loss_factor == pytest.approx(
        wide_result.loss_factor, rel=0.015
    )


@pytest.mark.parametrize("name", ["contact_pressure_mpa", "load_share", "root_stress_pinion_mpa"])
def test_no_curve_has_a_sawtooth(wide_result, name):
    """While a whole line crosses the middle of the face, a curve leaves its own chords by very little."""
    curves, position = wide_result.curves, np.linspace(-1, 1, 97)
    values = np.interp(position, curves["position"], curves[name])
    assert abs(np.diff(values, 2)).max() < 0.003 * values.mean()


def test_the_flank_pattern_carries_the_torque(wide_result):
    pattern, pair = wide_result.flank_pattern, wide(60).gear_pair()
    per_pitch = (
        np.trapezoid(pattern["line_load_n_per_mm"], pattern["roll_length_mm"], axis=0) / pair.base_pitch_mm
    )
    assert np.trapezoid(per_pitch, pattern["face_position_mm"]) == pytest.approx(
        pair.nominal_force_n(240), rel=0.01
    )
    assert (
        pattern["roll_length_mm"][pattern["line_load_n_per_mm"].any(axis=1)].max()
        > pair.pinion.tooth.tip_roll_mm
    )


def test_helical_pairs_agree_with_calculix():
    assert all_pass(full_contact_3d.checks())


def test_misalignment_loads_one_end_and_crowning_the_middle(spur):
    skewed = lcm(spur, {"pair.misalignment_um": 10})
    assert (np.diff(across_face(skewed)[1][2:-1]) < 0).all()
    # Independent springs of the mean stiffness are the least that a skew can do.
    assert skewed.face_load_factor > 1 + 0.8 * 10 / (2 * lcm(spur).transmission_error_mean_um)
    assert lcm(spur, {"pair.misalignment_um": -10}).face_load_factor == pytest.approx(skewed.face_load_factor)
    for values in (
        {"pinion.lead_crowning_um": 30},
        {"wheel.end_relief_um": 40, "wheel.end_relief_length_mm": 5},
    ):
        load = across_face(lcm(spur, values))[1]
        assert load[0] == load[-1] == 0 < load[load.size // 2]


def test_a_conical_gear_carries_more_at_the_pinions_thick_end(spur):
    """Against a much stiffer wheel; the helical pair with the same drive flank is the baseline."""
    case = spur.with_values({"pair.helix_angle_deg": 2, "wheel.youngs_modulus_gpa": 2000})
    with pytest.warns(gearlcm.ModelRangeWarning, match="conical"):
        conical = lcm(case, {"pair.coast_helix_angle_deg": -2})
    helical = lcm(case)
    gain = across_face(conical)[1] / across_face(helical)[1]
    assert gain[0] < 0.97 and gain[-1] > 1.03
    assert conical.loss_factor == pytest.approx(helical.loss_factor, rel=0.01)
    assert math.isclose(conical.transmission_error_mean_um, helical.transmission_error_mean_um, rel_tol=0.03)


def test_a_conical_gears_root_stress_has_converged_for_either_hand():
    """Refinement 1.9 gives 42.5 and 41.3 MPa, at the thin ends."""
    case = gearlcm.example("conical").with_values({"solver.refinement": 0.7})
    other_hand = {"pair.helix_angle_deg": -3, "pair.coast_helix_angle_deg": 3}
    with pytest.warns(gearlcm.ModelRangeWarning, match="conical"):
        right, left = (
            [result.max_root_stress_pinion_mpa, result.max_root_stress_wheel_mpa]
            for result in (lcm(case), lcm(case, other_hand))
        )
    assert right == pytest.approx([42.5, 41.3], rel=0.015)
    assert left == pytest.approx(right, rel=1e-5)


def test_single_precision_steps_reach_the_solution_of_double_precision(spur, monkeypatch):
    case = spur.with_values({"pair.helix_angle_deg": 25})
    single = lcm(case)
    monkeypatch.setattr(matrices, "MANY_POINTS", math.inf)
    double = lcm(case)
    for name in ("transmission_error_um", "load_share", "contact_pressure_mpa"):
        np.testing.assert_allclose(single.curves[name], double.curves[name], rtol=1e-6, atol=1e-9)


def test_root_stress_is_the_whole_series_of_the_response(spur):
    model = elastic_teeth(LoadContactModel(), build_gearing(spur.with_values({"pair.helix_angle_deg": 25})))
    points = model.contact_points(np.array([0.1, 0.6]), np.arange(-1, 2))
    candidates, root = Candidates(points, 40), model.roots[0]
    force = np.random.default_rng(0).random(candidates.gap_mm.shape) * candidates.nodes.real
    touching = np.any(candidates.spread(force > 0), axis=-1)
    found = model.root_stress_mpa(candidates, np.stack([force, 0 * force])[:, None], touching[None])[0, :, 0]

    response, series, loads = root.response, model.series(candidates), candidates.flanks[0].modal_loads(4)[0]
    waves = np.exp(1j * np.pi * np.outer(root.places, np.arange(series.mean_cosine.shape[-1])))
    polynomials = legendre_modes(root.places, series.polynomial.shape[-1])
    for at, tooth in np.argwhere(touching):
        offset = len(response.wave_stress) // 2 + tooth - candidates.tooth_pair[at]
        load = force[at, :, None] * loads[at]
        by_wave = np.einsum("nwrl,nl,nw->wr", response.wave_stress[offset], load, series.mean_cosine[at])
        smooth = np.einsum("nrplq,nl,nq->pr", response.end_stress[offset], load, series.mean_polynomial[at])
        along, across, shear = np.split((waves @ by_wave).real + polynomials @ smooth, 3, axis=1)
        principal = (along + across) / 2 + np.hypot((along - across) / 2, shear)
        assert found[at, tooth] == pytest.approx((principal * response.stress_gain).max(), rel=2e-4)


def test_misalignments_that_share_their_matrices_give_what_each_gives_alone():
    coarse = {"solver.refinement": 0.5, "solver.positions": 12, "pair.misalignment_um": 4}
    case = mixed_case(1).with_values(coarse)
    swept = gearlcm.sweep(case, {"pair.misalignment_um": [10, -40, 0, 90]}, "lcm").to_dataframe()
    for row, misalignment in ((1, -40), (3, 90)):
        alone = gearlcm.analyze(case.with_values({"pair.misalignment_um": misalignment}), "lcm").result()
        for name in (
            "power_loss_w",
            "face_load_factor",
            "max_root_stress_wheel_mpa",
            "effective_contact_ratio",
        ):
            assert swept[name].iloc[row] == pytest.approx(getattr(alone, name), rel=1e-5)


def test_a_ring_s_tip_at_an_overhang_draws_no_runaway_spike():
    """Misaligned, the load is a triangle, whose peak goes with the root of the torque."""
    values = {"solver.positions": 24, "speed_rpm": 1500, "operating_point.misalignment_um": 4.4}
    torques = np.linspace(120, 400, 6)
    rows = gearlcm.sweep(mixed_case(1).with_values(values), {"torque_nm": torques}, "lcm").to_dataframe()
    assert rows["solver_iterations"].max() < 8
    slopes = np.diff(np.log(rows["max_tip_edge_line_load_n_per_mm"])) / np.diff(np.log(torques))
    assert slopes == pytest.approx(0.5, abs=0.1)

"""Cracks, spalls, missing teeth and eccentricity in `revolve`."""

import numpy as np
import pytest

import gearlcm
from gearlcm.geometry.damage import nominal_mouth_mm
from gearlcm.support.errors import collect_warnings
from validation.checks import cracks
from validation.checks.damaged_flanks import column
from validation.references.cracked_mesh import write_cracked_gear
from validation.table import DATA, all_pass, read_data

TE, UNLOADED = "transmission_error_um", "unloaded_transmission_error_um"
SPALL = {"pinion.spall_diameters_mm": [53.193, 54.42], "pinion.spall_depth_mm": 0.1}
CRACK = {"pinion.crack_length_mm": 2.25955}


@pytest.fixture(scope="module")
def case():
    return gearlcm.load_case(DATA / "damage" / "18-36.toml").with_values({"solver.positions": 40})


def revolved(case, values, cycles=3, **options):
    with collect_warnings():
        return gearlcm.revolve(case.with_values(values), cycles, **options).results[0]


def at(result, position, name=TE):
    return np.interp(position, result.curves["position"], result.curves[name])


def test_cracks_agree_with_calculix(case):
    assert all_pass(cracks.reference_cracks())
    row = read_data("damage/cracks.csv")[0]
    mouth = complex(float(row["start_x_mm"]), float(row["start_y_mm"]))
    assert nominal_mouth_mm(case.gear_pair().pinion.tooth) == pytest.approx(mouth, abs=2e-3)


def test_a_crack_in_a_mesh_file_agrees_with_calculix_and_closes(case, tmp_path):
    write_cracked_gear(tmp_path / "cracked.msh", case.gear_pair().pinion.tooth, 20, 2.25955, 45, size=0.4)
    own = {"pinion.mesh_file": str(tmp_path / "cracked.msh"), "solver.refinement": 0.4}
    assert all_pass(cracks.against_calculix(revolved(case, own), "crack-40", ""))
    with collect_warnings():
        closed = gearlcm.revolve(case.with_values(own | {"torque_nm": -159}), 9)
    near, _, far = closed.results[0].even_curves()[TE].reshape(3, -1)
    assert near == pytest.approx(far, rel=3e-3)
    assert "cracked" in closed.warnings[0] and "mean" not in " ".join(closed.warnings)


def test_the_wheels_crack_mirrors_the_pinions_on_like_gears(case):
    """Without friction the same two teeth meet at s, as at -s with the roles exchanged."""
    like, s = case.with_values({"wheel": case.to_dict()["pinion"]}), np.array([-1, -0.5, 0, 0.5, 1])
    pinion, wheel = (
        revolved(like, {f"{gear}.crack_length_mm": 2.25955, f"{gear}.cracked_teeth": [1]}, 4)
        for gear in ("pinion", "wheel")
    )
    assert at(wheel, 1 - s) == pytest.approx(at(pinion, 1 + s), rel=1e-4)
    assert at(pinion, 1) > 1.15 * at(pinion, 0) > 1.15 * at(pinion, 2)
    assert wheel.max_root_stress_wheel_mpa is None and wheel.max_root_stress_pinion_mpa > 0


@pytest.mark.parametrize("damage", [CRACK, SPALL])
def test_a_reversed_torque_closes_a_crack_and_misses_a_spall(case, damage):
    damaged, sound = (revolved(case, {"torque_nm": -159} | values) for values in (damage, {}))
    np.testing.assert_array_equal(damaged.curves[TE], sound.curves[TE])


def test_a_spall_agrees_with_finite_elements_on_its_own_tooth_alone(case):
    rows, result = read_data("damage/spall.csv"), revolved(case, SPALL | {"pinion.spalled_teeth": [1]}, 5)
    assert at(result, 1 + column(rows, "s")) == pytest.approx(column(rows, "te_um"), rel=0.03)
    assert at(result, 3) == pytest.approx(18.933, rel=3e-3)


def test_a_spall_on_a_part_of_the_face_needs_3d(case):
    part, coarse = (
        SPALL | {"pinion.spall_face_mm": [-6, 6]},
        {"solver.positions": 4, "solver.refinement": 0.5},
    )
    with collect_warnings():
        solid = gearlcm.revolve(case.with_values(part | coarse), 2)
    with pytest.warns(gearlcm.ModelRangeWarning, match="in 2D the tooth bends evenly") as caught:
        plane = gearlcm.revolve(case.with_values(part | coarse | {"solver.elasticity": "plane-strain"}), 2)
    assert not any("one node" in str(own.message) for own in caught)
    rises = [at(own, 0) / at(own, -1) for own in (plane.results[0], solid.results[0])]
    assert solid.case.solver.elasticity == "3d" and 1.02 < rises[0] < rises[1] < 25.552 / 18.933


@pytest.mark.parametrize("torque_nm", [159, -159])
def test_a_missing_tooth_is_a_very_thin_one(case, torque_nm):
    missing = revolved(case, {"wheel.missing_teeth": [1], "torque_nm": torque_nm}, 4)
    thin = revolved(case, {"wheel.pitch_errors_um": [0, -400], "torque_nm": torque_nm}, 4)
    assert missing.even_curves()[TE] == pytest.approx(thin.even_curves()[TE], rel=1e-3)
    assert [pair.number for pair in missing.pairs if not pair.effective_contact_ratio] == [1]
    assert missing.curves[UNLOADED].max() > 100


@pytest.mark.parametrize(("gear", "torque_nm"), [("pinion", 159), ("wheel", 159), ("wheel", -159)])
def test_eccentricity_is_a_run_out_and_a_change_of_centre_distance(case, gear, torque_nm):
    """The teeth's centre lies 30 um towards tooth 5, which so meshes deepest."""
    teeth = getattr(case, gear).teeth
    values = {"torque_nm": torque_nm, "pair.centre_distance_mm": 81.1, "wheel.profile_shift": 0}
    eccentric = {f"{gear}.eccentricity_um": 30, f"{gear}.eccentricity_angle_deg": 5 * 360 / teeth}
    result = revolved(case, values | eccentric | {"solver.positions": 12}, teeth)
    nearer = revolved(case, values | {"pair.centre_distance_mm": 81.07}, 1)
    ratios = {pair.number: pair.effective_contact_ratio for pair in result.pairs}
    assert ratios[5] == pytest.approx(nearer.max_effective_contact_ratio, abs=2e-3)
    assert ratios[5] - ratios[5 + teeth // 2] > 0.015
    # A flank stands out most where its normal, the line of action, points along the eccentricity.
    pair = case.with_values(values).gear_pair()
    tooth, index = getattr(pair, gear).tooth, int(gear == "wheel")
    normal_rad = np.angle(1j * tooth.flank_tangent(pair.pitch_roll_mm[index]))
    ahead = 1 if (gear == "pinion") == (torque_nm > 0) else -1
    curves = result.even_curves()
    expected = -30 * np.cos((5 - curves["position"]) * tooth.pitch_rad + ahead * normal_rad)
    assert curves[UNLOADED] == pytest.approx(expected, abs=0.1)


def test_an_eccentric_ring_moves_its_tooth_away_from_the_planet():
    point = {"operating_point": {"torque_nm": 100, "speed_rpm": 1000}, "solver.positions": 12}
    ring = gearlcm.example("ring").with_values(point)
    with pytest.warns(gearlcm.ModelRangeWarning) as caught:
        result = gearlcm.revolve(ring.with_values({"wheel.eccentricity_um": 10}), 2).results[0]
    assert any("closes the backlash" in str(own.message) for own in caught)
    assert result.max_effective_contact_ratio < revolved(ring, {}, 1).min_effective_contact_ratio - 1e-3
    assert at(result, 0, UNLOADED) == pytest.approx(10 * np.sin(np.radians(20)), abs=0.4)


def test_pem_has_the_usual_crack(case):
    """The limit line's formula, integrated here over the whole outline."""
    sound, cracked = (revolved(case, values, model="pem") for values in ({}, CRACK))
    pair = case.gear_pair()
    tooth, roll = pair.pinion.tooth, pair.pitch_roll_mm[0]
    side = np.append(
        tooth.fillet(np.linspace(0, 1, 3000)), tooth.flank(np.linspace(tooth.form_roll_mm, roll, 3000))
    )
    x, h, load, angle = side.real, side.imag, side[-1], -np.angle(tooth.flank_tangent(roll))
    moment = np.cos(angle) * (load.real - x) - np.sin(angle) * load.imag
    thin, whole = (
        12 * moment**2 / t**3 + 1.2 * 2.6 * np.cos(angle) ** 2 / t
        for t in (h + np.minimum(h, 1.22669), 2 * h)
    )
    added_um = 1000 * pair.nominal_force_n(159) / 26.7 / 206_000 * np.diff(x) @ (thin - whole)[1:]
    assert at(cracked, 0) - at(sound, 0) == pytest.approx(added_um, rel=3e-3)
    assert at(cracked, [-1, 1]) == pytest.approx(at(sound, [-1, 1]))


def test_pem_has_the_usual_spall(case):
    sound, half = (
        revolved(case, own, model="pem") for own in ({}, SPALL | {"pinion.spall_face_mm": [0, 13.35]})
    )
    hertz_um = 1000 * case.gear_pair().nominal_force_n(159) / 26.7 * 4 * 0.91 / (np.pi * 206_000)
    assert at(half, [-0.18, 0, 0.11]) - at(sound, [-0.18, 0, 0.11]) == pytest.approx(
        [0, hertz_um, 0], abs=1e-6
    )


@pytest.mark.parametrize("damage", [CRACK, SPALL, {"wheel.missing_teeth": [3]}, {"wheel.eccentricity_um": 9}])
def test_other_commands_take_all_teeth_as_sound_and_say_so(case, damage):
    with pytest.warns(gearlcm.ModelRangeWarning, match=f"as sound, without {next(iter(damage))}"):
        found = gearlcm.analyze(case.with_values(damage), ["lcm", "pem"])
    assert found.to_dataframe().equals(gearlcm.analyze(case, ["lcm", "pem"]).to_dataframe())
    with pytest.warns(gearlcm.ModelRangeWarning, match="as sound"):
        gearlcm.LoadContactModel().solve(case.with_values(damage), 0.0)


@pytest.mark.parametrize(
    ("values", "model", "message"),
    [
        ({"pinion.crack_length_mm": 6}, "lcm", "runs through the tooth: lower it to 5.64 mm"),
        ({"pinion.crack_length_mm": 5.2, "pinion.crack_angle_deg": 90}, "lcm", "runs through the tooth"),
        ({"wheel.crack_length_mm": 4, "wheel.bore_diameter_mm": 96}, "lcm", "at which the gear is held"),
        ({"pinion.crack_length_mm": 1e-4}, "lcm", "too short"),
        (CRACK | {"pinion.cracked_teeth": [18]}, "lcm", "cracked_teeth names tooth 18"),
        ({"pinion.cracked_teeth": [2]}, "lcm", "needs pinion.crack_length_mm"),
        (CRACK | {"pair.helix_angle_deg": 15}, "lcm", "crack_length_mm is for spur gears in 2D"),
        ({"pinion.crack_length_mm": 4.5}, "pem", "no crack beyond the centre line"),
        (SPALL | {"pinion.spall_diameters_mm": [58, 62]}, "lcm", "off the flank"),
        (SPALL | {"pinion.spall_diameters_mm": 54}, "lcm", r"give \[from, to\]"),
        (SPALL | {"pinion.spall_diameters_mm": [54, 54]}, "lcm", "widen it"),
        (SPALL | {"pinion.spall_face_mm": [0, 26.7]}, "lcm", "off the face"),
        (SPALL | {"pinion.spall_face_mm": [-2, 2], "pair.double_helical_gap_mm": 6}, "lcm", "in the gap"),
        ({"wheel": {"rack": True, "spall_depth_mm": 0.1}}, "lcm", "spall_depth_mm is not for a rack"),
        (SPALL | {"pinion.spall_depth_mm": 100}, "lcm", "in millimetres"),
        ({"pinion.spall_diameters_mm": [53, 54]}, "lcm", "needs pinion.spall_depth_mm"),
        (SPALL, "pem", "carries nothing"),
        ({"pinion.pitch_errors_um": [5]}, "pem", "takes no pitch_errors_um"),
        ({"wheel.missing_teeth": 3}, "lcm", "must be a list"),
        ({"wheel.missing_teeth": [0, 1, 2]}, "lcm", "missing_teeth leave a stretch"),
        ({"wheel.eccentricity_um": 500}, "lcm", "lower it to 300 um"),
    ],
)
def test_bad_input_names_its_key(case, values, model, message):
    with pytest.raises(gearlcm.InputError, match=message):
        revolved(case, values, model=model)


@pytest.mark.parametrize(("torque_nm", "side"), [(159, "wheel"), (-159, "wheel"), (-159, "wheel.coast")])
def test_a_racks_own_flanks_count_their_roll_lengths_as_its_case_does(case, torque_nm, side):
    values = {"wheel": {"rack": True, "addendum": 0.9}, "pair.coast_pressure_angle_deg": 25}
    rack = case.with_values(values | {"pair.centre_distance_mm": None, "torque_nm": torque_nm})
    trace = [[0, 0], [8, 0], [9, -8], [11, -8], [12, 0], [25, 0]]
    single = revolved(rack, {}, 4, flanks={side: {n: {"profile_deviation": trace} for n in range(6)}})
    alike, position = revolved(rack, {f"{side}.profile_deviation": trace}, 4), np.linspace(1, 2, 30)
    assert at(single, position) == pytest.approx(at(alike, position), rel=2e-3)
    assert [pair.wheel_tooth for pair in single.pairs] == [pair.number for pair in single.pairs]


def test_an_own_coast_flank_is_held_against_the_coast_profile(case):
    asymmetric = case.with_values({"pair.coast_pressure_angle_deg": 28, "torque_nm": -159})
    coast = asymmetric.gear_pair().backwards()

    def warnings(side, pair):
        trace = {"profile_deviation": [[pair.start_roll_mm(1), 0], [pair.wheel.edge_roll_mm, -3]]}
        with collect_warnings():
            return " ".join(gearlcm.revolve(asymmetric, 1, flanks={side: {0: trace}}).warnings)

    assert "covers only part" not in warnings("wheel.coast", coast)
    assert "wheel[0].coast.profile_deviation covers only part" in warnings("wheel", coast.backwards())

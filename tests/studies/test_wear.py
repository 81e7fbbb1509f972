import json
import math
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.integrate import trapezoid

import gearlcm
from gearlcm import InputError, ModelRangeWarning
from gearlcm.case.tables import OperatingPoint
from gearlcm.cli.main import main
from gearlcm.studies.wear import limits, plastics, wearing
from gearlcm.studies.wear.loads import WearLoad, wear_loads

K, TORQUE = 1e-8, 159
KEY = "wear_coefficient_mm3_per_nm"
DATA = Path(__file__).parents[2] / "validation" / "data" / "wear"


@pytest.fixture(scope="module")
def case():
    return gearlcm.load_case(DATA / "18-36.toml").with_values({"solver.refinement": 0.4})


@pytest.fixture(scope="module")
def run(case):
    return gearlcm.wear(case, [1e6, 3e5])


def points(*rows):
    return {
        "operating_point": [{"torque_nm": t, "speed_rpm": n, "time_share": share} for t, n, share in rows]
    }


def test_a_sharp_tip_s_first_wear_warns_that_its_depth_is_not_resolved(case):
    with pytest.warns(ModelRangeWarning, match="deepest wear is a spike"):
        usual, fine = (gearlcm.wear(case.with_values({"solver.refinement": by}), 1e5) for by in (1, 2))
    assert any("wheel's deepest" in text for text in usual.warnings)
    assert usual.states[0].wheel.max_depth_um < 0.8 * fine.states[0].wheel.max_depth_um
    run_in = gearlcm.wear(case.with_values({"solver.refinement": 1}), 1e7)
    assert not any("spike" in text for text in run_in.warnings)


def test_it_meets_the_reference(run):
    first, last = run.states
    result = gearlcm.analyze(last.case, "lcm").result()
    assert (first.revolutions, last.revolutions) == (3e5, 1e6)
    assert last.pinion.volume_mm3 == pytest.approx(1.7974, rel=0.015)
    assert last.pinion.max_depth_um == pytest.approx(3.3378, rel=0.12)
    assert 0 < last.depth_error < 0.01
    for own in (last, result):
        assert own.transmission_error_mean_um == pytest.approx(16.492, rel=0.015)
        assert own.transmission_error_peak_to_peak_um == pytest.approx(5.2074, rel=0.05)
        assert own.loss_factor == pytest.approx(0.17603, rel=0.015)


def test_the_volume_is_k_2_pi_t_hv(run):
    work = 2 * math.pi * TORQUE * trapezoid(run.history["loss_factor"], run.history["revolutions"])
    last = run.states[-1]
    assert [last.pinion.volume_mm3, last.wheel.volume_mm3] == pytest.approx([K * work] * 2, rel=3e-3)


def test_one_passage_takes_k_w_times_the_specific_sliding(case):
    """In single contact, clear of the pitch point."""
    pair, state = case.gear_pair(), gearlcm.wear(case.with_values({"torque_nm": 20}), 1000).states[0]
    rolls, line_load = pair.roll_mm(-0.12), pair.nominal_force_n(20) / pair.face_width_mm
    speeds = rolls[0], rolls[1] / 2
    for flank, gear, roll, speed, passages in zip(
        (state.pinion, state.wheel), pair.gears, rolls, speeds, (1000, 500), strict=True
    ):
        depth = np.interp(2 * math.hypot(gear.tooth.base_radius_mm, roll), flank.diameter_mm, flank.depth_um)
        assert depth == pytest.approx(passages * K * line_load * (speeds[1] - speeds[0]) / speed, rel=0.03)


@pytest.mark.parametrize(
    "values",
    [
        {"pair.helix_angle_deg": 20, "pair.misalignment_um": 10, "torque_nm": -TORQUE},
        {"pinion.teeth": 24, "wheel": {"teeth": 72, "internal": True, "addendum": 0.8, KEY: K}},
    ],
)
def test_the_volume_on_a_helix_and_in_a_ring(case, values):
    case = case.with_values(values)
    state, result = gearlcm.wear(case, 100).states[0], gearlcm.analyze(case, "lcm").result()
    volume = 100 * K * 2 * math.pi * TORQUE * result.loss_factor
    assert [state.pinion.volume_mm3, state.wheel.volume_mm3] == pytest.approx([volume] * 2, rel=0.015)
    assert (np.diff(state.wheel.diameter_mm) > 0).all()


def test_a_run_goes_on_from_a_state(run):
    further, whole = gearlcm.wear(run.states[0].case, 7e5).states[0], run.states[1]
    assert further.pinion.depth_um == pytest.approx(
        whole.pinion.depth_um, abs=0.01 * whole.pinion.max_depth_um
    )
    assert further.wheel.volume_mm3 == pytest.approx(whole.wheel.volume_mm3, rel=2e-3)
    with pytest.raises(InputError, match="until_depth_um = 1 is reached already"):
        gearlcm.wear(whole.case, until_depth_um=1)


def test_a_state_keeps_the_users_flanks_and_wears_only_the_loaded_ones(case):
    own = {"pinion.profile_deviation": [[0, 0], [9, 2], [18, -3]], "pinion.coast.profile_slope_um": 4}
    case = case.with_values(own)
    state = gearlcm.wear(case, 1e5).states[0]
    assert state.case.pinion.profile_deviation == case.pinion.profile_deviation
    assert state.pinion.coast is None and state.pinion.depth_um.min() >= 0
    new, worn = (
        gearlcm.analyze(own.with_values({"torque_nm": -100}), "lcm").result() for own in (case, state.case)
    )
    assert worn.transmission_error_mean_um == new.transmission_error_mean_um


def test_each_flank_wears_by_its_share_of_the_revolutions(case):
    """Idle turns count, and without friction both directions of power wear alike."""
    mixed = case.with_values(points((TORQUE, 1000, 1), (-TORQUE, 500, 4), (0, 1000, 1), (TORQUE, 0, 9)))
    alone, both = gearlcm.wear(case, 1000).states[0].wheel, gearlcm.wear(mixed, 4000).states[0].wheel
    assert both.depth_um == pytest.approx(alone.depth_um, abs=0.02 * alone.max_depth_um)
    assert both.coast.volume_mm3 == pytest.approx(2 * alone.volume_mm3, rel=5e-3)
    assert both.volume_mm3 == pytest.approx(3 * alone.volume_mm3, rel=5e-3)


def test_a_log_becomes_a_few_loads_with_all_its_work():
    torque, speed = np.random.default_rng(0).normal((50, 1000), (80, 300), (3000, 2)).T
    rows = [OperatingPoint(n, t, time_share=1) for t, n in zip(torque, speed, strict=True)]
    loads = wear_loads(rows, 1, False)
    assert len(loads) <= 20
    coasting = sum(load.work for load in loads if load.point.torque_nm < 0)
    assert coasting == pytest.approx(abs(speed) @ np.maximum(-torque, 0) / abs(speed).sum())


def test_the_life_to_a_depth(case, run):
    life = gearlcm.wear(case, [1e5, 1e9], until_depth_um=run.states[0].pinion.max_depth_um)
    assert life.life_revolutions == pytest.approx(3e5, rel=0.01)
    assert [state.revolutions for state in life.states] == [1e5, life.life_revolutions]
    assert life.stopped is None and run.life_revolutions is None


def test_it_stops_where_the_teeth_have_thinned(case, monkeypatch):
    monkeypatch.setattr(limits, "MEAN_THINNING", 1e-4)
    with pytest.warns(ModelRangeWarning, match="pinion's teeth have lost 0.01 % of their thickness"):
        run = gearlcm.wear(case, 1e12, until_depth_um=100)
    assert (run.stopped, run.life_revolutions) == ("thinned", None)
    assert 2 < run.states[-1].pinion.mean_depth_um / 1e-4 / 1000 < 5  # mm: the tooth's thickness
    with pytest.raises(InputError, match="go on from an earlier state"):
        gearlcm.wear(run.states[-1].case, 1)


def test_the_coefficient_may_be_a_function(case):
    def in_recess(contact):
        return 2 * K * (contact.pinion_speed_m_s > contact.wheel_speed_m_s)

    plain, own = (gearlcm.wear(case, 100, coefficient=k).states[0] for k in (None, {"pinion": in_recess}))
    above, below = plain.pinion.diameter_mm > 55, plain.pinion.diameter_mm < 53
    assert own.pinion.depth_um[above] == pytest.approx(2 * plain.pinion.depth_um[above], rel=1e-3)
    assert not own.pinion.depth_um[below].any()
    assert own.wheel.volume_mm3 == pytest.approx(plain.wheel.volume_mm3, rel=1e-3)
    with pytest.warns(ModelRangeWarning, match="the wear ends before"):
        assert gearlcm.wear(case, until_depth_um=1, coefficient=lambda _: 0).stopped == "no wear"


def test_it_takes_a_users_model(case, run):
    def coated(contact):
        return gearlcm.steps.weber_banaschek(contact) + 0.01 * contact.line_load_n_per_mm

    model = gearlcm.LoadContactModel(name="coated", local=coated)
    own, expected = gearlcm.wear(case, 0, model=model), gearlcm.analyze(case, [model]).result()
    assert own.model == "coated" and own.states[0].case == case
    assert own.states[0].transmission_error_mean_um == pytest.approx(
        expected.transmission_error_mean_um, rel=3e-3
    )


def test_vdi_2736_meets_its_published_examples(monkeypatch):
    """GEARpie's temperatures at a loss of 43.75 W, and the mean wear of an example of FVA's Workbench."""
    gear = {"teeth": 30, "youngs_modulus_gpa": 3}
    tables = {"pair": {"module_mm": 2, "face_width_mm": 15}, "pinion": gear, "wheel": gear}
    case = gearlcm.Case.from_dict(tables | {"operating_point": {"power_kw": 1, "speed_rpm": 1000}})
    monkeypatch.setattr(plastics, "hohn_loss_factor", lambda _: 0.0626)
    solved = [(WearLoad(case.operating_points[0], 1), {"efficiency": 1 - 0.04375, "loss_factor": 0.0626})]
    heat = plastics.tooth_temperatures_c(case.gear_pair(), solved, 23, 0)
    assert heat["wheel"] == pytest.approx({"flank": 243.5, "root": 75.6}, abs=0.2)
    monkeypatch.setattr(plastics, "active_area_mm2", lambda *_: 15 * 52 * 1.33)
    assert plastics.mean_wear_um(case.gear_pair(), 1, 1e-6, 8 * 1.324e7) == pytest.approx(40.15, abs=0.02)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give revolutions"),
        ({"revolutions": "1e6"}, "a list of numbers"),
        ({"revolutions": [1, -1]}, "revolutions = -1"),
        ({"revolutions": math.nan}, "not finite"),
        ({"until_depth_um": 0}, "until_depth_um"),
        ({"revolutions": 1, "tolerance": 1}, "tolerance"),
        ({"revolutions": 1, "coefficient": 1e-8}, "must be a function"),
        ({"revolutions": 1, "coefficient": {"whel": abs}}, "wheel"),
        ({"revolutions": 1, "coefficient": lambda contact: -1}, "keep it from 0 to 1"),
        ({"revolutions": 1, "coefficient": lambda contact: [K, K]}, "one for each contact point"),
        ({"revolutions": 1, "model": "mep"}, "load contact model"),
    ],
)
def test_bad_arguments(case, arguments, message):
    with pytest.raises(InputError, match=message):
        gearlcm.wear(case, **arguments)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({f"pinion.{KEY}": 0, f"wheel.{KEY}": None}, "neither gear wears"),
        ({"wheel": {"rack": True, KEY: K}}, "a rack's wear"),
        ({"pinion.wear_map": [[0, 0], [18, 1]]}, "positive deviation"),
        ({"pinion.wear_map": [[100, 0], [118, -1]]}, "wear_map lies outside"),
        ({"wheel": {"rack": True, "wear_map": [[0, -2], [25, -2]]}}, "a rack does not wear"),
        ({"pinion.wear_map": 3}, "must list"),
    ],
)
def test_bad_cases(case, values, message):
    with pytest.raises(InputError, match=message):
        gearlcm.wear(case.with_values(values), 1)


def test_a_result_in_a_notebook(run):
    assert list(run.to_dataframe()["wheel_volume_mm3"]) == [state.wheel.volume_mm3 for state in run.states]
    assert run._repr_html_().count("<table>") == 2
    drawn = run.plot(ax=Figure().subplots()).lines[0].get_ydata().max()
    assert drawn == pytest.approx(run.states[1].pinion.max_depth_um, rel=1e-12)
    assert set(run.plot("efficiency", Figure().subplots(), ls="--").lines[0].get_ydata()) == {100}
    with pytest.raises(InputError, match="has no map"):
        run.plot("depth_map_um")


def test_the_command_keeps_the_finished_states_after_ctrl_c(tmp_path, capsys, monkeypatch):
    case = gearlcm.example("plastic").with_values({"solver.refinement": 0.4})
    (tmp_path / "case.json").write_text(json.dumps(case.to_dict()))
    solve = wearing.Wearing.rate

    def rate(self, depths):
        if depths.max() > 2e-4:
            raise KeyboardInterrupt
        return solve(self, depths)

    monkeypatch.setattr(wearing.Wearing, "rate", rate)
    assert (
        main(["wear", str(tmp_path / "case.json"), "--revolutions", "1e3,1e9", "--out", str(tmp_path)]) == 1
    )
    printed = capsys.readouterr()
    assert "VDI 2736" in printed.out and "The modulus is" in printed.out and "interrupted" in printed.err
    (state,) = json.loads((tmp_path / "wear.json").read_text())["states"]
    assert gearlcm.load_case(tmp_path / "worn-1000.json").to_dict() == state["case"]
    assert state["wheel"]["mean_depth_um"] == pytest.approx(state["wheel"]["vdi_mean_depth_um"], rel=0.1)
    assert state["pinion"]["vdi_mean_depth_um"] is None and (tmp_path / "wear-flanks.png").exists()


def test_the_coast_flanks_of_asymmetric_teeth_wear_and_heat_as_their_mirror_image(case):
    def worn(drive_deg, coast_deg, sign):
        angles = {"pair.pressure_angle_deg": drive_deg, "pair.coast_pressure_angle_deg": coast_deg}
        plastic = {"wheel.youngs_modulus_gpa": 3, "friction": {"model": "constant", "coefficient": 0.2}}
        return gearlcm.wear(case.with_values(angles | plastic | points((5 * sign, 300 * sign, 1))), 1e4)

    coast, drive = worn(27, 20, -1), worn(20, 27, 1)
    assert coast.tooth_temperatures_c["wheel"] == pytest.approx(drive.tooth_temperatures_c["wheel"])
    depth_um = drive.states[0].wheel.depth_um
    assert coast.states[0].wheel.coast.depth_um == pytest.approx(depth_um, abs=0.005 * depth_um.max())


@pytest.mark.parametrize("torque_nm", [TORQUE, -TORQUE])
def test_a_coefficient_is_told_the_speeds_of_the_cases_gears(case, torque_nm):
    """The pinion's root is the slower surface."""

    def where_slower(contact):
        return K * (contact.pinion_speed_m_s < contact.wheel_speed_m_s)

    (state,) = gearlcm.wear(case.with_values({"torque_nm": torque_nm}), 1e3, coefficient=where_slower).states
    flank = state.pinion.coast or state.pinion
    assert flank.depth_um[flank.diameter_mm < 53].any() and not flank.depth_um[flank.diameter_mm > 55].any()


def test_a_rack_has_no_diameters_and_a_stage_plays_no_part(case):
    rack = {"wheel": {"rack": True, "addendum": 0.9}, "pair.centre_distance_mm": None}
    run = gearlcm.wear(case.with_values(rack | {"seal": [{"gear": "pinion", "diameter_mm": 30}]}), 1e3)
    assert run.states[0].wheel.diameter_mm.size == 0 < run.states[0].pinion.volume_mm3
    assert not run.warnings and run.plot(ax=Figure().subplots()).lines


def test_earlier_wear_of_an_unloaded_flank_counts_across_its_face(case):
    half = case.pair.face_width_mm / 2
    earlier = [[roll, face, depth] for roll in (0, 18) for face, depth in ((-half, -6), (half, 0))]
    worn = case.with_values({"pinion.coast.wear_map": earlier, "solver.elasticity": None})
    assert gearlcm.wear(worn, 0).states[0].pinion.max_depth_um == pytest.approx(6)
    with pytest.raises(InputError, match="cannot carry pinion.coast.wear_map"):
        gearlcm.wear(worn.with_values({"solver.elasticity": "plane-strain"}), 0)

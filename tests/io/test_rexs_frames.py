"""One gearbox gives one case, however a REXS file points its axes and nests its positions."""

import numpy as np
import pytest

import gearlcm
from gearlcm.io.rexs.file import read_model
from gearlcm.io.rexs.frames import frame_of, stage_frame
from gearlcm.support.errors import collect_warnings

X, Y, Z = np.eye(3)


def mm(vector):
    return [float(value) for value in vector], "mm"


def describe(box, ring, driver, turn, random=None):
    """Gear 12 stands 3 mm further along x than gear 11, and both have their datum face towards -x.

    Gear `driver` turns about `turn` times x. The right flanks have a tip relief. `random` changes nothing but
    the description.
    """
    flips = {part: 1 if random is None else int(random.choice([-1, 1])) for part in (1, 2, 11, 12)}
    teeth, distance = (-70, 48) if ring else (40, 64)
    box.set(11, number_of_teeth=22, helix_angle_reference_diameter=(15, "deg"))
    box.set(12, number_of_teeth=teeth, helix_angle_reference_diameter=(15 if ring else -15, "deg"))
    for shaft, gear, origin in (1, 11, 0 * X), (2, 12, 3 * X + (distance + 0.5 + ring) * Y):
        for part, at in (shaft, origin - 40 * X), (gear, origin):
            box.place(part, at, flips[part] * X, Z, 0 if random is None else random.integers(4), random)
        box.set(gear, datum_face_orientation="negative" if flips[gear] > 0 else "positive")
        box.refer(gear, 300 + gear, "helix_slope", helix_slope=(0.004, "mm"))
        box.refer(gear, 400 + gear, "profile_twist", profile_twist=(0.005, "mm"))
        trace = {
            "coordinates_of_helix_deviation": mm(flips[gear] * np.array([-10, 10])),
            "helix_deviation_amounts": mm([0, 0.002]),
        }
        box.refer(gear, 500 + gear, "helix_deviation", **trace)
        relief = {"tip_relief_depth": (0.02, "mm"), "tip_relief_datum_length": (1, "mm")}
        box.refer(200 + gear, 600 + gear, "tip_relief", **relief)
    if random is not None and random.integers(2):
        box.relations[box.relations.index(("stage", {"stage": 21, "gear_1": 11, "gear_2": 12}))] = (
            "stage",
            {"stage": 21, "gear_1": 12, "gear_2": 11},
        )
    shaft = driver - 10
    box.drive(shaft, 1000 * turn * flips[shaft], 50 * turn * flips[shaft])
    box.relations[:] = [relation for relation in box.relations if relation[1].get("stage") != 22]


def flank_values(case):
    gears = case.pinion, case.wheel
    excess = [max(gear.topography, key=lambda point: point[1])[2] for gear in gears]  # at the positive end
    keys = "helix_slope_um", "twist_um", "tip_relief_um"
    return [case.pair.axial_offset_mm, *(getattr(gear, key) for key in keys for gear in gears), *excess]


@pytest.mark.parametrize("turn", [1, -1])
@pytest.mark.parametrize("driver", [11, 12])
@pytest.mark.parametrize("ring", [False, True])
def test_the_case_follows_the_gearbox_and_not_its_description(box, printed, ring, driver, turn):
    describe(box, ring, driver, turn)
    case, _, err = printed()
    relief = 20 if (turn > 0) != (ring and driver == 12) else 0  # a ring's teeth point inwards
    offset = 3 * turn if driver == 11 else -3 * turn
    expected = [offset, -4 * turn, -4 * turn, 5 * turn, 5 * turn, relief, relief, 1 + turn, 1 + turn]
    assert flank_values(case) == pytest.approx(expected)
    assert case.pair.helix_angle_deg == (15 if ring or driver == 11 else -15)
    assert (case.operating_points[0].torque_nm, case.operating_points[0].speed_rpm) == (50, 1000)
    assert "differently" not in err and "rotation" not in err
    for seed in range(5):
        box.__init__()
        describe(box, ring, driver, turn, np.random.default_rng([seed, ring, driver]))
        other = printed()[0]
        assert flank_values(other) == pytest.approx(expected)
        assert other.pair.centre_distance_mm == pytest.approx(case.pair.centre_distance_mm)
        assert other.pair.helix_angle_deg == case.pair.helix_angle_deg
        assert other.operating_points == case.operating_points


@pytest.mark.parametrize(
    ("name", "swing_um", "pressure_mpa"),
    [("twist", 0.727, 1542), ("twist-u-flipped", 0.727, 1542), ("twist-other-rotation", 0.181, 1347)],
)
def test_a_twist_acts_by_the_direction_of_rotation(imported, name, swing_um, pressure_mpa):
    case = imported(name)[0].with_values({"solver.refinement": 0.5, "solver.positions": 24})
    result = gearlcm.analyze(case, "lcm").result()
    assert result.transmission_error_peak_to_peak_um == pytest.approx(swing_um, rel=0.02)
    assert result.max_contact_pressure_mpa == pytest.approx(pressure_mpa, rel=0.01)


def test_positions_on_shafts_give_the_case_of_global_ones(imported):
    case = imported("on-shafts")[0]
    assert case.pair.axial_offset_mm == 12 and case == imported("on-shafts-global")[0]


def test_the_stages_frame_runs_along_the_rotation_and_towards_the_wheel(box, tmp_path):
    random = np.random.default_rng(1)
    box.place(11, np.array([1, 2, 3]), Y, Z, 3, random)
    box.place(12, np.array([1, 6, 60]), -Y, X, 2, random)
    (tmp_path / "box.rexs").write_text(box.xml(), encoding="utf-8")
    model = read_model(tmp_path / "box.rexs")
    gears = model.components["11"], model.components["12"]
    assert frame_of(model, gears[1]).origin_mm == pytest.approx([1, 6, 60])
    frame = stage_frame(model, gears, -1)
    assert frame.axes == pytest.approx(np.array([-Y, Z, -X]))
    assert frame.locate_mm(frame_of(model, gears[1])) == pytest.approx([-4, 57, 0])


def test_a_gear_without_a_position_has_that_on_its_shaft(box, printed):
    box.drive(1, 1000, 34)
    box.place(1, 0 * X)
    box.place(2, 100 * X + 57 * Y, -X)
    box.set(11, u_coordinate_on_shaft=(30, "mm"))
    box.set(12, u_coordinate_on_shaft=(66, "mm"))
    assert printed()[0].pair.axial_offset_mm == 4


def test_positions_that_cannot_be_compared_are_named(box, printed, tmp_path):
    for gear, shaft in (11, 1), (12, 2):
        box.set(
            gear, support_vector=mm(gear * X), u_axis_vector=mm(X), reference_component_for_position=shaft
        )
    case, _, err = printed()
    assert case.pair.axial_offset_mm == 0 and "positions cannot be compared" in err
    box.set(1, reference_component_for_position=11)
    (tmp_path / "box.rexs").write_text(box.xml(), encoding="utf-8")
    with pytest.raises(gearlcm.InputError, match="reference_component_for_position of .* leads back"):
        gearlcm.import_rexs(tmp_path / "box.rexs", 1)


def test_axes_that_cross_through_a_turned_frame_are_refused(box, tmp_path):
    box.place(11, 0 * X)
    box.place(2, 57 * Z, Y)
    box.set(12, support_vector=mm(0 * X), u_axis_vector=mm(X), reference_component_for_position=2)
    (tmp_path / "box.rexs").write_text(box.xml(), encoding="utf-8")
    with pytest.raises(gearlcm.InputError, match="crossed axes"):
        gearlcm.import_rexs(tmp_path / "box.rexs", 1)


def load_cases(box, *speeds_and_torques):
    for speed, torque in speeds_and_torques:
        shaft, load = {"rotational_speed": (speed, "1 / min")}, {"torque_around_u_axis": (torque, "N m")}
        box.cases.append({1: {"attributes": shaft}, 31: {"attributes": load}})


def test_each_load_case_has_its_own_rotation_and_flanks(box, printed):
    describe(box, False, 11, 1)
    load_cases(box, (900, 10), (-1000, -20), (-1000, -30), (-1000, 40), (900, -50))
    case, assumed, err = printed()
    points = [(point.speed_rpm, point.torque_nm) for point in case.operating_points]
    assert points == [(-900, -10), (1000, 20), (1000, 30), (1000, -40), (-900, 50)]
    assert (case.pair.axial_offset_mm, case.pinion.tip_relief_um) == (-3, 0)
    assert case.pinion.coast.tip_relief_um == 20
    assert "turns the other way in load case 1, load case 5, which" in err
    assert "operating_point.time_share" in assumed


def test_stated_shares_of_time_stay_where_a_load_case_turns_back(box, printed):
    describe(box, False, 11, 1)
    load_cases(box, (1000, 20), (1000, 30), (-900, -10))
    for own, hours in zip(box.cases, (5, 3, 2), strict=True):
        own[9] = {"attributes": {"operating_time": (hours, "h")}}
    case, _, err = printed()
    points = [(point.speed_rpm, point.time_share) for point in case.operating_points]
    assert points == [(1000, 5), (1000, 3), (-900, 2)] and "other way" not in err


def test_a_coast_flank_has_only_its_own_modifications(box, printed):
    """The pinion drives clockwise as seen from its datum face, which loads its right flanks."""
    box.drive(1, 1000, 34)
    for flank, depth in (211, 0.02), (111, 0.008):
        relief = {"tip_relief_depth": (depth, "mm"), "tip_relief_datum_length": (1, "mm")}
        box.refer(flank, 400 + flank, "tip_relief", shape_of_relief="linear", **relief)
    trace = {"coordinates_of_helix_deviation": mm([-10, 10]), "helix_deviation_amounts": mm([0, 0.002])}
    box.refer(211, 61, "helix_deviation", **trace)
    box.refer(211, 62, "profile_twist", profile_twist=(0.005, "mm"))
    box.refer(111, 63, "helix_slope", helix_slope=(0.004, "mm"))
    box.refer(11, 64, "profile_crowning", profile_crowning_at_tip=(0.003, "mm"))
    case, _, err = printed()
    pair = case.gear_pair()
    found = [
        (own.tip_relief.amount_um, own.twist_um, own.helix_slope_um, own.profile_crowning_um)
        for own in (pair.pinion.modifications, pair.backwards().pinion.modifications)
    ]
    assert found == [(20, 5, 0, 3), (8, 0, -4, 3)]
    assert case.pinion.topography and not case.pinion.on_coast().topography
    assert case.pinion.coast.profile_crowning_um is None and case.wheel.coast is None
    assert "not read" not in err and "rotation" not in err


@pytest.mark.parametrize(("helix", "offset", "matters"), [(15, 3, True), (0, 3, False), (15, 0, False)])
@pytest.mark.parametrize("loads", [[], [(1000, 10), (-1000, -10)]])
def test_the_rotation_counts_only_where_it_matters(box, printed, helix, offset, matters, loads):
    box.set(11, helix_angle_reference_diameter=(helix, "deg"))
    box.place(11, 0 * X)
    box.place(12, offset * X + 59.1 * Y)
    if loads:
        box.drive(1, 1000, 10)
        load_cases(box, *loads)
    case, _, err = printed()
    assert ("does not settle the direction of rotation" in err) == (matters and not loads)
    assert (case.operating_points[-1].speed_rpm < 0) == (matters and bool(loads))


@pytest.mark.parametrize("load", [(1000, -50), (-1000, -50), (-1000, 50)])
def test_a_load_case_gives_one_result_alone_and_among_others(box, printed, load):
    """Alone it sets the case's frame and its drive flanks. Among others it has a negative torque or speed."""
    describe(box, False, 11, 1)
    box.place(12, 64.5 * Y)
    coarse, pressures = {"solver.refinement": 0.5, "solver.positions": 8}, []
    for loads in [load], [(1000, 50)] * 2:
        load_cases(box, *loads)
        with collect_warnings():
            analysis = gearlcm.analyze(printed()[0].with_values(coarse), "lcm")
        pressures.append(analysis.result("load case 1").max_contact_pressure_mpa)
    assert pressures[0] == pytest.approx(pressures[1])


def name_loaded_flank(box, side):
    box.add(41, "cylindrical_stage_gear_data", loaded_tooth_flank=side)
    box.relate("stage_gear_data", stage=21, gear=11, stage_gear_data=41)


@pytest.mark.parametrize(("side", "turn"), [("right", 1), ("left", -1)])
def test_a_named_flank_tells_the_rotation(box, printed, side, turn):
    describe(box, False, 11, 1)
    box.set(1, rotational_speed="")
    box.set(31, torque_around_u_axis="")
    name_loaded_flank(box, side)
    case, _, err = printed()
    assert (case.pair.axial_offset_mm, case.wheel.tip_relief_um) == (3 * turn, 10 + 10 * turn)
    assert "rotation" not in err


def test_a_named_flank_holds_against_the_torque_but_not_in_other_load_cases(box, printed):
    describe(box, False, 11, 1)
    name_loaded_flank(box, "left")
    case, _, err = printed()
    assert case.pinion.tip_relief_um == 0 and "though the torque loads the other" in err
    load_cases(box, (1000, 10))
    assert printed()[0].pinion.tip_relief_um == 20


@pytest.mark.parametrize("turn", [1, -1])
def test_a_planets_meshes_turn_as_the_carrier_sees_them(box, printed, turn):
    box.make_planetary()
    box.drive(1, 1140 * turn, 60 * turn)
    for gear in (11, 12, 15):
        box.refer(gear, 300 + gear, "profile_twist", profile_twist=(0.005, "mm"))
    assert printed(1)[0].wheel.twist_um == 5 * turn  # the sun drives
    assert printed(3)[0].pinion.twist_um == -5 * turn  # the planet does, and turns against the sun
    box.set(4, rotational_speed=(2000 * turn, "1 / min"), defines_speed=True)
    box.parts[6]["type"] = "concept_bearing"  # frees the ring, and the carrier now overtakes the sun
    case = printed(1)[0]
    assert (case.pinion.teeth, case.pinion.twist_um) == (40, 5 * turn)


@pytest.mark.parametrize("axis", [X, Y])
def test_a_planets_shaft_may_point_against_a_carrier_without_an_axis(box, printed, axis):
    box.make_planetary()
    box.drive(1, 1140, 60)
    for shaft, sign in (1, 1), (2, -1), (3, 1), (4, -1):
        box.set(shaft, u_axis_vector=mm(sign * axis))
    (point,) = printed()[0].operating_points
    assert (point.torque_nm, point.speed_rpm) == (30, 970)


def test_coordinates_off_the_face_are_never_taken_in_silence(box, printed, imported, tmp_path):
    case, err = imported("coordinate-off-face")
    assert (case.pinion.lead_crowning_um, case.pinion.helix_slope_um) == (10, 0) and "datum face" in err
    box.refer(12, 61, "helix_deviation", helix_deviation_amounts=mm([0, 0.002]))
    for given, taken in ([0, 20], [-10, 10]), ([-5, 15], [-5, 15]):
        box.set(61, coordinates_of_helix_deviation=mm(given))
        case, _, err = printed()
        assert sorted({point[1] for point in case.wheel.topography}) == taken and "beyond its face" in err
    box.set(61, coordinates_of_helix_deviation=mm([100, 120]))
    (tmp_path / "box.rexs").write_text(box.xml(), encoding="utf-8")
    with pytest.raises(gearlcm.InputError, match="coordinates_of_helix_deviation count from mid-face"):
        gearlcm.import_rexs(tmp_path / "box.rexs", 1)


@pytest.mark.parametrize("along", [1, -1])
def test_a_crownings_coordinates_tell_which_way_they_run(box, printed, along):
    places = {"datum_face": -10 * along, "non_datum_face": 10 * along}
    sizes = {f"coordinate_where_helix_crowning_is_specified_{face}": at for face, at in places.items()}
    sizes |= {"helix_crowning_amount_datum_face": 0.0144, "helix_crowning_amount_non_datum_face": 0.0064}
    box.refer(11, 61, "helix_crowning", helix_highest_point=2 * along, **sizes)
    pinion = printed()[0].pinion
    assert (pinion.lead_crowning_um, pinion.helix_slope_um) == pytest.approx((10, 8))

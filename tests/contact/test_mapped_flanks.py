"""Measured, pitted and worn flanks: against exact solutions, finite elements and general laws."""

import numpy as np
import pytest
from scipy.optimize import nnls

import gearlcm
from gearlcm import InputError, LoadContactModel
from gearlcm.contact.local.strips import close_strips
from gearlcm.geometry.modifications import Topography
from gearlcm.results.model_result import over_cycle
from gearlcm.support.errors import collect_warnings
from validation.checks import damaged_flanks

NO_FRICTION = {"friction": {"model": "constant", "coefficient": 0}}
PLANE, SOLID = (
    {"solver": {"positions": 24}},
    {"solver": {"elasticity": "3d", "positions": 8, "refinement": 0.5}},
)
TE = "transmission_error_mean_um"


def loaded(name, torque, values):
    return gearlcm.example(name).with_values(
        {"operating_point": {"torque_nm": torque, "speed_rpm": 1000}} | NO_FRICTION | values
    )


def analysis(case, values=(), model="lcm"):
    with collect_warnings():
        return gearlcm.analyze(case.with_values(dict(values)), model)


def result(*arguments):
    return analysis(*arguments).result()


def grid(roll, face, excess):
    return [[r, z, excess[i][k]] for i, r in enumerate(roll) for k, z in enumerate(face)]


def along_face(face, excess):
    return {"pinion.topography": grid([0, 30], face, [excess, excess])}


def half_plane(x):
    distance = abs(x[:, None] - x) + np.eye(x.size) * (x[1] - x[0]) / (2 * np.pi)
    return -np.log(distance)[None]


def test_strips_give_hertz():
    """With a softness of 1, the gap x^2 / a^2 carries a load of 1 on the half-width a."""
    x = np.linspace(-0.3, 0.3, 301)
    approach, force = close_strips(half_plane(x), x[None] ** 2 / 0.04, np.ones(1))
    assert approach.item() == pytest.approx(np.log(2 / 0.2) + 0.5, abs=1e-3)
    assert force.max() / 0.002 == pytest.approx(2 / (np.pi * 0.2), rel=2e-3)


def test_strips_in_several_patches_are_the_least_energy():
    x = np.linspace(-0.3, 0.3, 80)
    gap, kernel = 10 * x**2 + np.random.default_rng(0).random(x.size) * 0.2, half_plane(x)
    (approaches,), (forces,) = close_strips(kernel, gap[None], np.array([0.05, 0.5]))
    factor = np.linalg.cholesky(kernel[0])
    for approach, force in zip(approaches, forces.T, strict=True):
        assert force == pytest.approx(
            nnls(factor.T, np.linalg.solve(factor, approach - gap))[0], abs=1e-3 * force.sum()
        )
        assert np.count_nonzero(np.diff(force > 1e-9)) > 4


def test_a_groove_against_finite_elements_whatever_its_depth():
    shallow, deep = (damaged_flanks.groove_errors(depth) for depth in (30, 200))
    assert abs(deep).max() < 0.03
    assert shallow == pytest.approx(deep, abs=0.003)


@pytest.mark.parametrize(
    "state", damaged_flanks.worn_states(), ids=lambda row: f"{row['case']}-{row['pinion_revolutions']}"
)
def test_worn_profiles_against_finite_elements(state):
    worn, cycle = damaged_flanks.worn_result(state), damaged_flanks.rows_of(state, "cycle")
    assert getattr(worn, TE) == pytest.approx(
        float(state["te_mean_um"]), rel=damaged_flanks.WEAR_TOLERANCE[state["case"]]
    )
    ours = over_cycle(worn, "transmission_error_um", damaged_flanks.column(cycle, "s"))
    our_bends, their_bends = np.diff([ours, damaged_flanks.column(cycle, "te_um")], 2)
    assert abs(our_bends).max() < abs(their_bends[1:] + their_bends[:-1]).max()  # a kink spreads over two
    assert abs(our_bends).sum() < 1.1 * abs(their_bends).sum()
    assert (
        worn.max_contact_pressure_mpa / 2 < worn.peak_contact_pressure_mpa < 3 * worn.max_contact_pressure_mpa
    )


@pytest.mark.parametrize(
    ("name", "torque"), [("reference", 159), ("reference", -600), ("ring", 125), ("plastic", 0.5)]
)
def test_an_all_but_flat_map_gives_the_plain_flank(name, torque):
    case = loaded(name, torque, PLANE)
    plain, mapped = result(case), result(case, {"pinion.profile_deviation": [[0, 0], [99, 1e-6]]})
    for scalar in (TE, "loss_factor", "effective_contact_ratio"):
        assert getattr(mapped, scalar) == pytest.approx(getattr(plain, scalar), rel=0.002)


def test_a_trace_from_the_base_circle_only_opens_the_gap():
    case, trace = loaded("reference", 159, PLANE), [[0, 0], [0.5, -5], [9.2, 0], [16, 0]]
    plain, traced = (
        LoadContactModel().solve(own, 0)
        for own in (case, case.with_values({"pinion.profile_deviation": trace}))
    )
    assert 0 < traced.transmission_error_um - plain.transmission_error_um < 0.2


@pytest.mark.parametrize("model", ["lcm", "extended"])
@pytest.mark.parametrize("solver", [PLANE, SOLID])
def test_a_light_load_rests_on_both_rims_of_a_pit(model, solver):
    """The mate sinks by w^2 / 2R between rims that lie an arc w to either side of the pitch point."""
    roll, half = 27 * np.sin(np.radians(20)), 0.5
    trace = [[0, 0], [roll - half, 0], [roll - 0.499, -30], [roll + 0.499, -30], [roll + half, 0], [17, 0]]
    found = result(loaded("reference", 0.01, solver), {"pinion.profile_deviation": trace}, model)
    nearer_rim = (roll**2 - (roll - half) ** 2) / (54 * np.cos(np.radians(20)))
    sunk = 1000 * nearer_rim**2 / (2 * roll * 2 / 3)
    for curve in ("transmission_error_um", "unloaded_transmission_error_um"):
        assert over_cycle(found, curve, np.zeros(1)).item() == pytest.approx(sunk, rel=0.03)


def test_the_pressure_over_a_pit_carries_the_load_on_its_rims():
    trace = [[0, 0], [9.0, 0], [9.01, -30], [9.45, -30], [9.46, 0], [17, 0]]
    profile = gearlcm.pressure_profile(
        analysis(loaded("reference", 159, PLANE), {"pinion.profile_deviation": trace}), 0
    )
    assert not profile.pressure_mpa[abs(profile.roll_length_mm - 9.23) < 0.2].any()
    rims = [profile.pressure_mpa[side * (profile.roll_length_mm - 9.23) > 0].max() for side in (-1, 1)]
    assert min(rims) > profile.peak_pressure_mpa > profile.hertz_pressure_mpa


@pytest.mark.parametrize(
    "trace",
    [
        [[4, 0], [4.2, 0], [4.25, -20], [30, -20]],
        [[0, 0], [12, 0], [14, -300], [18, -850], [22, -470], [24, 0]],
    ],
)
def test_a_step_or_deep_wear_is_solved(trace):
    case = loaded("plastic" if len(trace) == 4 else "reference", 0.25, PLANE)
    assert result(case, {"wheel.profile_deviation": trace}).solver_residual < 1e-9


def test_too_deep_a_map_is_named():
    with pytest.raises(InputError, match="profile_deviation"):
        result(loaded("reference", 20, PLANE), {"wheel.profile_deviation": [[0, -2000], [30, -1990]]})


@pytest.mark.parametrize("seed", range(4))
def test_noise_converges_on_a_helical_pair_with_friction(seed):
    random, case = np.random.default_rng(seed), gearlcm.example("helical").with_values(SOLID)
    roll = np.linspace(0, 35, [40, 200][seed % 2])
    traces = {
        f"{gear}.profile_deviation": np.c_[roll, random.uniform(-1, 1, roll.size)]
        for gear in ("pinion", "wheel")
    }
    assert getattr(result(case, traces), TE) == pytest.approx(getattr(result(case), TE), abs=2)


@pytest.mark.parametrize("seed", range(12))
def test_what_holds_for_any_map(seed):
    random, solid = np.random.default_rng(seed), seed % 3 == 2
    name, torque = [("reference", 159), ("ring", -125), ("helical", 100)][seed % 3]
    case = loaded(name, torque * random.choice([0.05, 1]), SOLID if solid else PLANE)
    pair, index = case.gear_pair(), random.integers(2)
    ends = sorted(np.abs([pair.start_roll_mm(index), pair.gears[index].tooth.tip_roll_mm]))
    roll, face = (
        np.linspace(*ends, 12 if solid else 60),
        np.linspace(-0.5, 0.5, 5 * solid or 1) * pair.face_width_mm,
    )
    rough = random.uniform(-1, 1, (roll.size, face.size))

    def error_um(excess, roll=roll):
        found = result(case, {f"{('pinion', 'wheel')[index]}.topography": grid(roll, face, excess)})
        return over_cycle(found, "transmission_error_um", np.arange(8) / 8), found

    before, found = error_um(rough)
    margin = 0.005 * (before - found.curves["unloaded_transmission_error_um"].min())
    assert (
        error_um(rough - random.uniform(0, 20, rough.shape) * (random.random(rough.shape) < 0.2))[0]
        > before - margin
    ).all()

    thinner, offset = error_um(rough - 25)
    assert thinner == pytest.approx(before + 25, abs=1e-3)
    for scalar in ("mesh_stiffness_mean_n_per_um", "loss_factor", "effective_contact_ratio"):
        assert getattr(offset, scalar) == pytest.approx(getattr(found, scalar), rel=1e-3)

    at = random.integers(2, roll.size - 3)  # a pit with steep walls, between two lines of the map
    walls = np.insert(roll, at + 1, roll[at] + np.array([1e-3, roll[1] - roll[0] - 1e-3]))
    shallow, deep = (
        error_um(np.insert(rough, [at + 1] * 2, -depth, axis=0), walls)[0] for depth in (100, 250)
    )
    assert (abs(shallow - deep) < margin).all()


def test_a_pit_between_two_nodes_counts_by_its_width_and_not_its_place():
    case = loaded("reference", 159, SOLID)

    def rise(middle, width):
        face = [-14, *(middle + np.array([-0.501, -0.5, 0.5, 0.501]) * width), 14]
        pitted = case.with_values(along_face(face, [0, 0, -50, -50, 0, 0]))
        with collect_warnings():
            return np.subtract(
                *(LoadContactModel().solve(own, 0).transmission_error_um for own in (pitted, case))
            )

    rises = np.array([rise(0.6, width) for width in (0.1, 0.2, 0.6, 1.2, 2.4)])
    assert (np.diff(rises) > 0).all() and 1.6 < rises[1] / rises[0] < 2.6
    assert [rise(middle, 1.2) for middle in (0, 0.3, 1.1)] == pytest.approx([rises[3]] * 3, rel=0.06)


def test_a_ridge_between_two_nodes_takes_its_load_and_warns():
    case = loaded("reference", 159, {"solver": {"elasticity": "3d", "positions": 8}})
    ridged = analysis(case, along_face([-13.4, 0.02, 0.62, 1.22, 13.4], [0, 0, 5, 0, 0]))
    with_ridge, smooth = (
        np.interp([-0.5, 0.5], own.curves["position"], own.curves["contact_pressure_mpa"])
        for own in (ridged.result(), result(case))
    )
    assert np.all(with_ridge > 1.9 * smooth)
    assert "solver.refinement" in " ".join(ridged.warnings)


def test_five_points_of_a_crowning_are_that_crowning():
    case, face = loaded("reference", 10, SOLID), np.linspace(-13.35, 13.35, 5)
    traced, crowned = (
        analysis(case, along_face(face, [-8, -2, 0, -2, -8])),
        result(case, {"pinion.lead_crowning_um": 8}),
    )
    assert traced.result().max_contact_pressure_mpa == pytest.approx(
        crowned.max_contact_pressure_mpa, rel=1e-3
    )
    assert not traced.warnings


@pytest.mark.parametrize(
    ("face", "excess"),
    [([-10, -8, 8, 10], [-9, 0, 0, -9]), (range(6), [0, 0, 5, 5, 0, 0]), (range(5), [-9, 0, 0, 0, -9])],
)
def test_reliefs_and_ridges_keep_their_straight_sides(face, excess):
    places = np.linspace(face[0], face[-1], 41)
    depth = Topography.of(grid([0], face, [excess])).depth_um(np.zeros(1), places)
    assert -depth == pytest.approx(np.interp(places, face, excess))


PIT = {"profile_deviation": [[0, 0], [8.7, 0], [8.71, -50], [9.7, -50], [9.71, 0], [17, 0]]}


@pytest.mark.parametrize(("solver", "torque"), [(PLANE, 159), (PLANE, -159), (SOLID, 159)])
def test_one_tooth_with_a_map_of_its_own(solver, torque):
    """While it carries the load alone, it is as if all teeth had that map. Two pitches on, none has."""
    case = loaded("reference", torque, solver)
    curves = gearlcm.revolve(case, 6, flanks={"pinion": {2: PIT}}).results[0].curves
    at = np.interp([0, 1, 2, 3, 4], curves["position"], curves["transmission_error_um"])
    sound, pitted = (
        LoadContactModel().solve(own, 0).transmission_error_um
        for own in (case, case.with_values({"pinion.profile_deviation": PIT["profile_deviation"]}))
    )
    assert at == pytest.approx([sound, sound, pitted, sound, sound], rel=1e-3)
    assert pitted > sound + 2


def test_a_map_of_one_coast_flank_leaves_the_drive_flank_alone():
    case = loaded("reference", 159, PLANE)
    swings = [
        gearlcm.revolve(case.with_values({"torque_nm": torque}), 4, flanks=flanks)
        .results[0]
        .transmission_error_peak_to_peak_um
        for torque in (159, -159)
        for flanks in (None, {"pinion.coast": {1: PIT}})
    ]
    assert swings[0] == swings[1] and swings[3] > swings[2] + 2


@pytest.mark.parametrize(
    ("flanks", "words"),
    [
        ({"gear": {}}, "unknown key flanks"),
        ({"pinion": {18: PIT}}, "from 0 to 17"),
        ({"pinion": {0: {"tip_relief_um": 3}}}, "unknown key"),
        ({"wheel": {0: {"profile_deviation": [[90, 0], [91, 1]]}}}, "outside the active profile"),
        ({"pinion": {0: {"topography": grid([0, 20], [-13, 13], [[0, 1], [0, 1]])}}}, '"3d"'),
    ],
)
def test_a_faulty_flank_of_one_tooth_is_named(flanks, words):
    with pytest.raises(InputError, match=words):
        gearlcm.revolve(loaded("reference", 159, PLANE), 2, flanks=flanks)

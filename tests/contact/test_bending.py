"""The contact that moves as the softer tooth bends."""

import numpy as np
import pytest

import gearlcm
from validation.checks import soft_and_chamfered as reference

pytestmark = pytest.mark.filterwarnings("ignore::gearlcm.ModelRangeWarning")
POM = {"wheel.youngs_modulus_gpa": 2.8, "wheel.poisson_ratio": 0.4}


def lcm(case, torque_nm, values=()):
    point = {"operating_point": {"torque_nm": torque_nm, "speed_rpm": 1000}}
    return gearlcm.analyze(case.with_values(point | dict(values)), "lcm").result()


def error_at(result, position):
    return np.interp(position, result.curves["position"], result.curves["transmission_error_um"])


@pytest.mark.parametrize("values", [{}, {"wheel.profile_deviation": [[0, 0], [5, 1e-3], [20, 0]]}])
def test_one_pair_against_full_contact_with_large_displacements(values):
    """Teeth that kept their contact points would be 2.4 to 2.8 % too soft."""
    rows = [
        row
        for row in reference.rows_of(reference.CYCLE, "steel-pom", "1.1")
        if float(row["load_share_ref"]) > 0.999
    ]
    position, theirs = np.array([[row["s"], row["te_um"]] for row in rows], float).T
    assert position.size == 3
    assert error_at(lcm(reference.case_of("steel-pom"), 1.1, values), position) == pytest.approx(
        theirs, rel=0.01
    )


def test_the_cycle_against_full_contact_whichever_gear_drives():
    assert {check.verdict for check in reference.at_one_torque("steel-pom", "0.4")} == {"pass", ""}


@pytest.mark.parametrize(("name", "torque"), [("P", "100"), ("H", "70"), ("S", "45")])
def test_other_pairs_against_full_contact(name, torque):
    verdicts = {check.quantity: check.verdict for check in reference.at_one_torque(name, torque)}
    assert verdicts["transmission error"] == verdicts["load share"] == "pass"


@pytest.mark.parametrize("torque_nm", [1.1, -1.1])
def test_the_tangent_stiffness_is_the_slope_over_the_load(torque_nm):
    case, position = reference.case_of("steel-pom"), np.sign(torque_nm) * np.array([-0.4, -0.1, 0.1])
    less, result, more = (lcm(case, by * torque_nm) for by in (0.999, 1, 1.001))
    force_n = 0.002 * case.gear_pair().nominal_force_n(1.1)
    tangent = np.interp(position, result.curves["position"], result.curves["tangent_mesh_stiffness_n_per_um"])
    assert tangent == pytest.approx(
        force_n / (error_at(more, position) - error_at(less, position)), rel=0.002
    )


def test_a_spur_pair_without_poisson_s_ratio_bends_in_3d_as_in_2d():
    case = reference.case_of("steel-pom").with_values(
        {"pinion.poisson_ratio": 0, "wheel.poisson_ratio": 0, "solver.positions": 8}
    )
    plane, solid = (lcm(case, 1.1, {"solver.elasticity": kind}) for kind in ("plane-strain", "3d"))
    assert solid.transmission_error_mean_um == pytest.approx(plane.transmission_error_mean_um, rel=1e-3)


def test_a_plastic_tip_at_a_face_end_draws_no_runaway_load():
    """The mean compliance of a helical pair hardly changes with its load."""
    case = gearlcm.example("helical").with_values(POM | {"solver.positions": 16})
    torque_nm = case.operating_points[0].torque_nm
    light, heavy = (lcm(case, by * torque_nm).transmission_error_mean_um / by for by in (0.1, 0.3))
    assert 0.85 < heavy / light < 1


def test_one_node_at_a_plastic_tip_does_not_take_a_whole_line_s_load():
    """An overlap ratio of 1.2 leaves a few per cent of swing. That false solution would dip by 12 %."""
    case = gearlcm.Case.from_dict(
        {
            "pair": {"module_mm": 0.5, "face_width_mm": 3.68, "helix_angle_deg": 30},
            "pinion": {"teeth": 28, "profile_shift": 0.147, "youngs_modulus_gpa": 1.5, "poisson_ratio": 0.4},
            "wheel": {"teeth": 86, "tip_radius_mm": 0.039},
            "friction": {"model": "constant", "coefficient": 0.2},
            "operating_point": {"torque_nm": -0.088, "speed_rpm": 1000},
        }
    )
    result = gearlcm.analyze(case, "lcm").result()
    assert result.transmission_error_peak_to_peak_um < 0.06 * result.transmission_error_mean_um
    assert result.max_tip_edge_line_load_n_per_mm < 2 * case.gear_pair().nominal_force_n(0.088) / 3.68

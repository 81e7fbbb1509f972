import pytest

import gearlcm
from gearlcm.contact import limits
from gearlcm.support.errors import collect_warnings
from validation.checks.soft_and_chamfered import at_one_torque, warned_errors
from validation.table import DIFFERS, MISS

POM = {"youngs_modulus_gpa": 2.9, "poisson_ratio": 0.35}
pytestmark = pytest.mark.filterwarnings("ignore::gearlcm.ModelRangeWarning")


def solved(torque_nm, **values):
    point = {"torque_nm": torque_nm, "speed_rpm": 1000}
    case = gearlcm.example("plastic").with_values(
        {"operating_point": point, "solver.positions": 24, **values}
    )
    result = gearlcm.analyze(case, "lcm").result()
    return result.curves["transmission_error_um"].max() / 1000, warned_errors(result)  # the module is 1 mm


@pytest.mark.parametrize("sign", [1, -1])
def test_steel_on_plastic_warns_three_times_as_early_whichever_drives(sign):
    (below, no_warning), (above, warning) = solved(sign * 0.14), solved(sign * 0.2)
    assert 0.009 < below < 0.012 < above < 0.016
    assert warning and not no_warning


def test_like_materials_warn_from_four_hundredths_of_a_module():
    pinion = {f"pinion.{key}": value for key, value in POM.items()}
    (below, no_warning), (above, warning) = solved(0.34, **pinion), solved(0.39, **pinion)
    assert 0.035 < below < 0.04 < above < 0.045
    assert warning == (0.01, 0.01, 0.03) and not no_warning


def test_the_warning_covers_the_error_against_full_contact():
    assert {check.verdict for check in at_one_torque("steel-pom", "2.4")} & {DIFFERS, MISS} == {DIFFERS}


def test_an_error_without_its_warning_is_a_miss(monkeypatch):
    monkeypatch.setattr(limits, "LARGE_ERROR", 1)
    assert {check.verdict for check in at_one_torque("steel-pom", "2.4")} & {DIFFERS, MISS} == {MISS}


def test_the_example_is_bearable_and_free_of_oil():
    analysis = gearlcm.analyze(gearlcm.example("plastic"), "lcm")
    light, rated = analysis.results
    assert rated.max_root_stress_wheel_mpa < 38 and rated.max_contact_pressure_mpa < 66
    assert rated.min_central_film_thickness_um is rated.max_flash_temperature_k is None
    assert not rated.loss_by_law_w and 0 < rated.resonance_ratio < 0.5
    assert (light.warnings, len(rated.warnings)) == ((), 1) and warned_errors(rated)


def test_a_sweep_sums_up_the_warnings_by_the_largest_error():
    case = gearlcm.example("plastic").with_values({"operating_point": {"torque_nm": 1, "speed_rpm": 1000}})
    with collect_warnings() as notes:
        rows = gearlcm.sweep(case, {"torque_nm": [1, 5.5, 0.3]}, "lcm").warnings.values.ravel()
    (note,) = (text for text in notes if "small displacements" in text)
    assert len(set(rows)) == 3 and note.removeprefix("3 of 3 rows: ") in rows[1]

"""Reading what CalculiX writes. Nothing here runs it."""

import pytest

from validation.calculix.ccx import nodal_stresses


def test_stresses_are_found_by_their_time_though_a_step_writes_two_frames(tmp_path):
    frames = [
        f"\n  100CL  101{time:12.9f}\n -4  STRESS      6    1\n -1{7:10d}{f'{stress:12.5E}' * 6}\n -3"
        for time, stress in ((2, 165.6), (2, 160.4), (3, 147.6))
    ]
    (tmp_path / "job.frd").write_text("".join(frames), encoding="utf-8")
    assert nodal_stresses(tmp_path, 3) == {7: [147.6] * 6}
    assert nodal_stresses(tmp_path, 2) == {7: [160.4] * 6}
    with pytest.raises(RuntimeError, match="no stresses at the time 4"):
        nodal_stresses(tmp_path, 4)

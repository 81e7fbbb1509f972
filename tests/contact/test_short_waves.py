"""How far a contact line yields to the shortest wave of load, against a fine mesh that resolves the patch."""

import numpy as np
import pytest
from scipy.integrate import dblquad
from scipy.optimize import nnls
from scipy.special import eval_sh_legendre, k0

import gearlcm
from gearlcm.case.gearing import build_gearing
from gearlcm.compliance.plane.elasticity import gather
from gearlcm.compliance.sector.condensation import factorised, node_freedoms
from gearlcm.compliance.sector.surface import flank_forces
from gearlcm.compliance.solid.elasticity import energy_matrices
from gearlcm.contact.candidates import Candidates
from gearlcm.contact.solid.half_space import modes_beyond_plane
from gearlcm.mesh.section import gear_sector
from gearlcm.sharing.lcm import elastic_teeth
from gearlcm.support.numerics import in_space

pytestmark = pytest.mark.filterwarnings("ignore::gearlcm.ModelRangeWarning")

WIDTH, STRIP = 3.0, 0.02  # mm, at module 1
WAVENUMBER = 12 * np.pi / WIDTH  # the last of so narrow a face


@pytest.mark.parametrize(("i", "j"), [(0, 0), (1, 1), (0, 2), (1, 2), (3, 3)])
def test_legendre_loads_work_on_each_other_as_boussinesq_says(i, j):
    def work(xi, x):
        loads = eval_sh_legendre(i, x) * eval_sh_legendre(j, xi) + eval_sh_legendre(i, xi) * eval_sh_legendre(
            j, x
        )
        return loads * (k0(20 * (x - xi)) + np.log(10 * (x - xi)) + np.euler_gamma)

    exact = np.sqrt((2 * i + 1) * (2 * j + 1)) * dblquad(work, 0, 1, 0, lambda x: x, epsabs=1e-7)[0]
    assert modes_beyond_plane(np.array([0, 20.0]), 4)[i, j] == pytest.approx([0, exact], abs=1e-6)


@pytest.fixture(scope="module")
def teeth():
    gear = {"teeth": 24}
    values = {"pair": {"module_mm": 1, "face_width_mm": WIDTH}, "pinion": gear, "wheel": gear, "torque_nm": 1}
    case = gearlcm.example("reference").with_values(values | {"solver.elasticity": "3d"})
    return elastic_teeth(gearlcm.LoadContactModel(), build_gearing(case))


@pytest.fixture(scope="module")
def kernels(teeth):
    """From the middles of strips below the tip to their compliance (even load or wave, strip, strip)."""
    gear = teeth.pair.pinion
    sector, length = gear_sector(gear, 3), gear.tooth.flank_length_mm
    plain, mixed, axial = energy_matrices(sector.nodes, sector.triangles, 0, 0 * sector.nodes.real, 0.3)
    free = np.setdiff1d(np.arange(plain.shape[0]), node_freedoms(np.append(sector.bore, sector.cuts), 3))
    stiffnesses = (plain + 1j * k * (mixed - mixed.T) + k**2 * axial for k in (0, WAVENUMBER))
    solves = [factorised(own[free][:, free]) for own in stiffnesses]

    def compliance(middles):
        def strips(fraction):
            return (abs(length * fraction[..., None] - middles) < STRIP / 2) * length / STRIP

        breaks = (np.add.outer([-STRIP / 2, STRIP / 2], middles).ravel() / length).round(9).clip(0, 1)
        nodes, _, forces = flank_forces(gear.tooth, sector.nodes, sector.flank, strips, breaks)
        places = 3 * nodes[..., None, None] + np.arange(3), np.arange(middles.size)[:, None]
        loads = gather(*places, in_space(forces[..., 0]), (plain.shape[0], middles.size))[free].toarray()
        return np.array([loads.T @ solve(loads + 0j).real for solve in solves]) / gear.youngs_modulus_mpa

    return compliance


@pytest.mark.parametrize("half_width_mm", [0.1, 0.2])
@pytest.mark.parametrize("beyond_path", [-0.6, -0.05, 0, 0.03])
def test_the_shortest_wave_sinks_as_on_a_fine_mesh_up_to_the_tip(teeth, kernels, beyond_path, half_width_mm):
    points = teeth.contact_points(np.array([teeth.pair.path_end + beyond_path]), np.zeros(1, np.intp))
    line, middle, softness = (
        Candidates(points, points.gap_mm.size),
        points.gap_mm.size // 2,
        teeth.local.softness.sum(),
    )
    radius, (pinion_tilt, wheel_tilt) = (
        line.touch.kinematics.curvature_radius_mm[0, 0],
        line.touch.tilt_rad[:, 0, 0],
    )
    line_load = half_width_mm**2 / (2 * softness * radius)

    # The patch under an even load, and then that patch under a small wave of further approach.
    pinion, wheel = (own.fraction[0, 0] * own.tooth.flank_length_mm for own in line.flanks)
    place = (np.arange(int((pinion + 0.3) / STRIP)) + 0.5) * STRIP - pinion
    place = place[place > -0.3]
    even, wave = kernels(pinion + place) + kernels(wheel - place)
    gap, factor = place**2 / (2 * radius) + (pinion_tilt - wheel_tilt) * place, np.linalg.cholesky(even)
    total = 1e3 * np.sqrt(softness) * np.ones(place.size)
    patch = nnls(np.vstack([factor.T, total]), [*np.linalg.solve(factor, -gap), total[0] * line_load])[0] > 0
    expected = 1 / np.linalg.solve(wave[np.ix_(patch, patch)], np.ones(patch.sum())).sum()

    local = teeth.local_law(line)[0].compliance(np.full(line.gap_mm.shape, line_load))
    loads = np.concatenate([own.modal_loads(9)[0, 0, middle] for own in line.flanks])
    remainder = teeth.solids.remainder[len(teeth.solids.remainder) // 2]
    smooth = teeth.solids.smooth_loads_by_wave(np.array([[own.fraction[0, middle] for own in line.flanks]]))[
        0, -1
    ]
    ours = loads @ remainder @ loads - smooth + local.tangent[0, middle] + local.ripple[0, middle]
    assert ours == pytest.approx(expected, abs=0.15 * softness)

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import quad
from scipy.special import k0

from gearlcm.compliance.plane.elasticity import plane_response, plane_stiffness, stress_probes
from gearlcm.compliance.sector import cyclic
from gearlcm.compliance.sector.condensation import factorised, node_freedoms
from gearlcm.compliance.sector.cyclic import Harmonics, cyclic_response
from gearlcm.compliance.sector.mirror import is_own_image
from gearlcm.compliance.solid.finite import FiniteGear
from gearlcm.compliance.solid.superposition import solid_response
from gearlcm.contact.solid.half_space import beyond_plane
from gearlcm.mesh.extrusion import Extrusion, Layers
from gearlcm.mesh.outline import SOLID_SIZES
from gearlcm.mesh.section import gear_sector, unit_form, whole_ring
from gearlcm.support.numerics import gauss_rule, legendre_modes

pytestmark = pytest.mark.filterwarnings("ignore::gearlcm.ModelRangeWarning")


def finite_gear(reference, teeth, refinement, extrusion):
    values = {"pinion.teeth": teeth, "pinion.profile_shift": 0.3, "pinion.bore_diameter_mm": None}
    gear = reference.with_values(values).gear_pair().pinion
    return FiniteGear(unit_form(gear)[0], gear_sector(gear, refinement, SOLID_SIZES), extrusion, 0.3, 2)


@pytest.mark.parametrize(
    ("coast", "layers", "by_half"),
    [
        (0.04, Layers((-1.5, 1.5), (2,)), False),
        (0.06, Layers((-1.5, 1.5), (3,)), True),
        (0.06, Layers((-2, -1.5, 1.5, 2), (2, 2, 2)), True),
        (0.06, Layers((-2, -1.5, 1.5, 1.8), (1, 2, 1)), False),
    ],
    ids=["conical", "symmetric", "overhung", "offset"],
)
def test_cyclic_solve_equals_the_whole_helical_ring(reference, coast, layers, by_half, monkeypatch):
    gear = finite_gear(reference, 10, 0.4, Extrusion(0.06, coast, layers))
    sector, own, shapes = gear.sector, gear.stiffness(), sum(layers.degrees) + 1
    monkeypatch.delattr(cyclic, "condense" if by_half else "condense_half")
    deflection, stress = cyclic_response(
        sector, 3, own, gear.loads(), gear.probes(), 2, reversal=layers.reversal
    )

    nodes, number = whole_ring(sector)
    into_ring = []
    for k in range(10):
        cos, sin = np.cos(0.2 * np.pi * k), np.sin(0.2 * np.pi * k)
        turn = sparse.kron([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]], np.eye(shapes))
        into_ring.append(
            sparse.csr_array(sparse.kron(sparse.eye_array(nodes.size).tocsr()[:, number[k]], turn))
        )
    stiffness = sparse.csr_array(sum(place @ own @ place.T for place in into_ring))
    free = np.setdiff1d(np.arange(stiffness.shape[0]), node_freedoms(number[:, sector.bore], 3 * shapes))
    field = np.zeros((stiffness.shape[0], gear.loads().shape[1]))
    field[free] = factorised(stiffness[free][:, free])((into_ring[0] @ gear.loads()).toarray()[free])
    for k in range(-2, 3):
        np.testing.assert_allclose(deflection[k + 2], (into_ring[k] @ gear.loads()).T @ field, atol=1e-7)
        np.testing.assert_allclose(stress[k + 2], (into_ring[k] @ gear.probes()).T @ field, atol=1e-7)


@pytest.mark.parametrize(
    "wheel",
    [{"teeth": 36}, {"teeth": 72, "internal": True, "addendum": 0.7}],
    ids=["external", "ring"],
)
def test_half_a_symmetric_section_stands_for_the_whole(reference, wheel, monkeypatch):
    gear = reference.with_values({"wheel": wheel}).gear_pair().wheel
    arguments = unit_form(gear)[0], gear_sector(gear, 0.5), 0.3, False, 4, 2
    with monkeypatch.context() as patch:
        patch.delattr(cyclic, "condense")
        by_half = plane_response(*arguments)
    monkeypatch.setattr(cyclic, "is_own_image", lambda *_: False)
    for own, whole in zip(by_half, plane_response(*arguments), strict=True):
        np.testing.assert_allclose(own, whole, atol=1e-8 * abs(whole).max())


@pytest.mark.parametrize("change", ["stiffness", "support", "load"])
def test_a_sector_whose_halves_differ_is_not_taken_for_its_own_image(reference, change):
    gear = reference.gear_pair().pinion
    sector, image = gear_sector(gear, 0.5), np.diag([1.0, -1])
    stiffness = plane_stiffness(sector.nodes, sector.triangles, 1, 0.3)
    probes, far = stress_probes(sector.nodes, sector.fillet, 1), sector.cuts[0, -1]
    assert is_own_image(sector, stiffness, probes, image)
    if change == "stiffness":
        stiffness[2 * far, 2 * far] *= 1 + 1e-6
    elif change == "support":
        sector = replace(sector, bore=sector.bore[sector.nodes[sector.bore].imag >= 0])
    else:
        probes = sparse.eye_array(2 * sector.nodes.size, format="csr")[:, [2 * far]]
    assert not is_own_image(sector, stiffness, probes, image)


@pytest.mark.parametrize("coast", [0.06, -0.02])
def test_a_twisted_solid_carries_any_uniform_strain(reference, coast):
    """The patch test, with a rigid rotation on top: energy and surface stress are Hooke's."""
    layers = Layers((-0.3, -0.1, 0.1, 0.3), (2, 3, 2))
    gear = finite_gear(reference, 18, 1, Extrusion(0.06, coast, layers))
    twist, depth = gear.extrusion.twist, layers.quadrature()[0]
    taper = gear.extrusion.taper(gear.tooth, gear.sector)
    turned = gear.sector.nodes[:, None] * np.exp(1j * (twist + taper[:, None]) * depth)
    place = np.stack(np.broadcast_arrays(turned.real, turned.imag, depth), axis=-1)

    def freedoms(gradient):
        u = place @ gradient.T
        plane = (u[..., 0] + 1j * u[..., 1]) * np.exp(-1j * twist * depth)
        return (
            np.stack([plane.real, plane.imag, u[..., 2]], axis=1) @ np.linalg.pinv(layers.shapes(depth)[0]).T
        ).ravel()

    stiffness = gear.stiffness()
    gradient = np.random.default_rng(0).normal(size=(3, 3))
    strain = (gradient + gradient.T) / 2
    volume = (u := freedoms(np.eye(3))) @ stiffness @ u * (1 - 2 * 0.3) / 3
    density = ((strain**2).sum() + 0.3 / 0.4 * np.trace(strain) ** 2) / 1.3
    assert (u := freedoms(gradient)) @ stiffness @ u == pytest.approx(volume * density, rel=1e-4)

    swelling = freedoms(np.eye(3) + gradient - strain)
    along, across, shear = (gear.probes().T @ swelling).reshape(3, -1, gear.polynomials)[..., 0]
    np.testing.assert_allclose([along, across, shear + 1 / 0.7], 1 / 0.7, rtol=2e-3)


def test_waves_and_ends_equal_a_solid_of_far_higher_degree(reference):
    """Under a load that is too short for the polynomials alone, on the loaded tooth and its neighbours."""
    gear = finite_gear(reference, 18, 0.4, Extrusion(0.05, 0.05, Layers((-6, 6), (13,))))  # as by default
    response = solid_response(replace(gear, modes=4), gear.sector, 1, 1)
    fine = replace(gear, extrusion=Extrusion(0.05, 0.05, Layers((-6, 6), (36,))))
    exact = cyclic_response(gear.sector, 3, fine.stiffness(), fine.loads(), fine.probes()[:, :1], 1)[0]

    s, weight = gauss_rule(100)
    line_load = np.exp(-(((s - 0.4) * 12 / 0.7) ** 2))
    force, waves = 12 * weight * line_load, np.exp(1j * np.pi * np.outer(s, np.arange(41)))
    low, high = legendre_modes(s, 14), legendre_modes(s, 37)
    ours = (response.wave_deflection[:, :, 0, 0] * (force @ waves.real) @ waves.T).real
    ours += response.end_deflection[:, 0, :, 0] @ (force @ low) @ low.T
    ours[1] += response.shortest[0, 0] * line_load
    theirs = exact[:, :37, :37] @ (force @ high) @ high.T
    error = abs(ours - theirs) / theirs.max()
    assert error[:, abs(s - 0.5) < 5 / 12].max() < 0.005
    assert error.max() < 0.015  # within a module of the ends


def test_sampled_harmonics_stand_for_all(reference):
    gear = finite_gear(reference, 150, 0.5, Extrusion(0, 0, Layers((-1, 1), (2,))))
    sampled = Harmonics.sampled(150, 1)
    every, some = (plane_response(gear.tooth, gear.sector, 0.3, False, 2, 6, h)[0] for h in (None, sampled))
    assert len(sampled.numbers) < 20
    np.testing.assert_allclose(some, every, atol=5e-4 * every.max())


@pytest.mark.parametrize("kappa_a", [0.1, 1, 5])
def test_a_rippled_strip_sinks_as_boussinesq_says(kappa_a):
    """A rippled line load sinks a half-space by K0(kappa r), and a flat punch's lies at r = a sin(angle)."""
    sinking = quad(lambda angle: k0(kappa_a * np.sin(angle)), 0, np.pi / 2)[0] * 2 / np.pi
    plane = -np.log(kappa_a / 4) - np.euler_gamma
    assert beyond_plane(np.array(kappa_a)) == pytest.approx(sinking - plane, rel=1e-3)

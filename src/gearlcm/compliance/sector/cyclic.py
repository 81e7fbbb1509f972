"""The exact whole-gear response from one sector: one small complex system per harmonic."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import get_lapack_funcs

from gearlcm.compliance.sector.condensation import condense
from gearlcm.compliance.sector.mirror import at_each_node, condense_half, is_own_image, times_each_node
from gearlcm.mesh.section import Sector
from gearlcm.support.errors import GearError
from gearlcm.support.numerics import Floats, Ints, sample_weights, sampled_numbers


@dataclass(frozen=True)
class Harmonics:
    """Loads that go round the gear as exp(2 pi i number tooth / teeth). Numbers left out are interpolated."""

    teeth: int
    numbers: tuple[int, ...]  # from 0 to teeth / 2; the others are their conjugates

    @classmethod
    def every(cls, teeth: int) -> Harmonics:
        return cls(teeth, tuple(range(teeth // 2 + 1)))

    @classmethod
    def sampled(cls, teeth: int, refinement: float) -> Harmonics:
        """The response changes ever more slowly with the number."""
        return cls(teeth, tuple(sampled_numbers(teeth // 2, teeth / 12, refinement).tolist()))

    def weights(self, offsets: Ints) -> Floats:
        """(offset, number): the real part of their sum answers a load on tooth 0 alone, at these teeth."""
        every, teeth = np.arange(self.teeth // 2 + 1), self.teeth
        share = np.where((every == 0) | (2 * every == teeth), 1, 2) / teeth
        weights = share * np.exp(2j * np.pi * np.outer(offsets, every) / teeth)
        if len(self.numbers) == every.size:
            return weights
        return weights @ sample_weights(np.array(self.numbers))


def cyclic_response(
    sector: Sector,
    dimensions: int,
    stiffness: sparse.csr_array,
    loads: sparse.csr_array,
    probes: sparse.csr_array,
    span: int,
    harmonics: Harmonics | None = None,
    far_loads: int | None = None,
    reversal: Floats | None = None,
) -> tuple[Floats, Floats]:
    """What `loads` on one tooth do to the teeth from `span` clockwise to `span` anticlockwise of it.

    Returns the work-conjugate deflections (tooth, load, load) and the readings (tooth, probe, load).
    Freedoms run over (node, x y (z), any further axis). The stiffness may be complex and Hermitian.
    Beyond the next teeth, only so many of the first loads as `far_loads` are answered.
    `reversal` takes the freedoms of the further axis to those of the face seen from its other end.
    """
    harmonics, count = harmonics or Harmonics.every(sector.teeth), loads.shape[1]
    columns = sparse.hstack([loads, probes.conj()], format="csr")
    if reversal is None:
        reversal = np.eye(stiffness.shape[0] // sector.nodes.size // dimensions)
    image = np.kron(np.diag([1.0, -1, -1][:dimensions]), reversal)
    symmetric = is_own_image(sector, stiffness, columns, image)
    matrix = (
        condense_half(sector, stiffness, columns, probes.shape[1], image)
        if symmetric
        else condense(sector, stiffness, columns, probes.shape[1])
    )
    size = stiffness.shape[0] // sector.nodes.size * sector.cuts.shape[1]
    high, rest = slice(size, 2 * size), slice(2 * size, None)

    # The anticlockwise cut is the next sector's clockwise cut: write it in that sector's frame.
    cos, sin = np.cos(sector.pitch_rad), np.sin(sector.pitch_rad)
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])[:dimensions, :dimensions]
    turn = np.kron(turn, np.eye(len(reversal)))
    matrix[high] = at_each_node(turn, matrix[high])
    matrix[:, high] = times_each_node(matrix[:, high], turn.T)
    cut_image = turn @ image if symmetric else None

    offsets = np.arange(-span, span + 1)
    phases = np.exp(2j * np.pi * np.array(harmonics.numbers) / sector.teeth)
    weights = harmonics.weights(offsets)
    weights = np.stack([weights, weights * phases], axis=1)  # (tooth, its low or high cut, harmonic)
    weights = weights.conj().view(float)  # the factors on a and b in  Re(weight (a + 1j b))
    on_cut = _by_harmonic(matrix, size, count, phases, cut_image)
    response = np.zeros((offsets.size, len(matrix) - 2 * size, count), matrix.dtype)
    for teeth, loaded in ((abs(offsets) <= 1, slice(None)), (abs(offsets) > 1, slice(far_loads))):
        if teeth.any():
            # (load, tooth and cut, freedom)
            moved = weights[teeth].reshape(-1, on_cut.shape[1]) @ on_cut[loaded]
            readings = matrix[rest, : 2 * size] @ moved.reshape(-1, 2 * size).T
            response[teeth, :, loaded] = readings.reshape(len(readings), len(moved), -1).transpose(2, 0, 1)
    response[offsets % sector.teeth == 0] -= matrix[rest, rest]
    return response[:, :count], response[:, count:]


def _by_harmonic(matrix: Floats, size: int, loads: int, phases: Floats, image: Floats | None) -> Floats:
    """The low cut's displacements, where the high cut moves as phase times the low one.

    They are (load, harmonic and its part, freedom). The parts a and b give  a + 1j b  at the phase, and
    a - 1j b  at its conjugate. Both are real if the `matrix` is, which runs over the cuts and the loads.

    The stiffness is  direct + cos by_cos + 1j sin by_sin,  with the cosine and sine of the phase. If a cut's
    nodes have an `image`, that stands in place of the 1j, as docs/method-3d.md says under "Condensation".
    """
    low, high, loaded = slice(0, size), slice(size, 2 * size), slice(2 * size, 2 * size + loads)
    across, back, forces = matrix[low, high], matrix[high, low], matrix[: 2 * size, loaded]
    direct, by_cos, by_sin = matrix[low, low] + matrix[high, high], across + back, across - back
    if image is None:
        by_sin = 1j * by_sin
    else:
        by_sin, forces = at_each_node(image, by_sin), (forces - 1j * at_each_node(image, forces)) / 2
    # Both go with (1, cos, sin). They are transposed, which is LAPACK's order.
    stiffnesses = np.array([direct.T, by_cos.T, by_sin.T])
    forces = np.array([forces[low].T, forces[high].T, -1j * forces[high].T])
    if image is not None:
        forces = np.concatenate([forces.real, forces.imag], axis=1)

    def solved(phase: complex) -> Floats:
        factors = [1, phase.real, phase.imag]
        return _solved(np.tensordot(factors, stiffnesses, 1).T, np.tensordot(factors, forces, 1).T).T

    on_cut = np.empty((loads, phases.size, 2, size), matrix.dtype)
    for phase, (a, b) in zip(phases, on_cut.transpose(1, 2, 0, 3), strict=True):
        u = solved(phase)
        if image is not None:  # (1 + 1j image) times that
            imaged = times_each_node(u, image)
            a[:], b[:] = u[:loads] - imaged[loads:], u[loads:] + imaged[:loads]
        elif np.iscomplexobj(matrix):
            opposite = solved(phase.conjugate())
            a[:], b[:] = (u + opposite) / 2, (u - opposite) / 2j
        else:
            a[:], b[:] = u.real, u.imag
    return on_cut.reshape(loads, -1, size)


def _solved(stiffness: Floats, forces: Floats) -> Floats:
    """Both are overwritten."""
    solve = get_lapack_funcs("posv", [stiffness, forces])
    _, displacements, failed = solve(stiffness, forces, overwrite_a=True, overwrite_b=True)
    if failed:
        raise GearError("the gear's stiffness matrix is singular: try another solver.refinement")
    return displacements

"""A body of revolution under loads that go round it as exp(i n angle): one plane problem for each n.

Its r-z section is a grid of quadratic rectangles. A node's freedoms U, V and W are the amplitudes of the
radial, circumferential and axial displacement (U, i V, W), so the stiffness is real. Units are mm and N.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from skfem import Basis, ElementQuad2, MeshQuad

from gearlcm.compliance.sector.condensation import node_freedoms
from gearlcm.compliance.solid.elasticity import gather
from gearlcm.support.numerics import Flags, Floats, Ints, gauss_rule, line_shapes

RADIAL, CIRCUMFERENTIAL, AXIAL = range(3)


@dataclass(frozen=True)
class Grid:
    """The edges of the cells. Nodes stand on them and halfway between, and are numbered over (z, r)."""

    r: Floats
    z: Floats

    @property
    def centres(self) -> tuple[Floats, Floats]:
        """r and z of each cell, as (z, r) arrays."""
        r, z = np.meshgrid((self.r[1:] + self.r[:-1]) / 2, (self.z[1:] + self.z[:-1]) / 2)
        return r, z

    @cached_property
    def nodes(self) -> Ints:
        return np.arange((2 * self.z.size - 1) * (2 * self.r.size - 1)).reshape(2 * self.z.size - 1, -1)

    def at_radius(self, radius: float) -> Ints:
        return self.nodes[:, 2 * abs(self.r - radius).argmin()]

    def at_place(self, place: float) -> Ints:
        return self.nodes[2 * abs(self.z - place).argmin()]

    def readings(self, nodes: Ints, direction: int, weights: Floats) -> sparse.csr_array:
        """(reading, freedom): sums of one displacement over some nodes, with weights (reading, node)."""
        rows, shape = np.arange(len(weights))[:, None], (len(weights), 3 * self.nodes.size)
        return gather(
            rows, 3 * nodes + direction, weights * (1j if direction == CIRCUMFERENTIAL else 1), shape
        )

    def stiffness(self, materials: Floats) -> list[sparse.csr_array]:
        """K0, K1 and K2 of  K0 + n K1 + n^2 K2,  per radian.

        `materials` is Hooke's law in each cell, as (z, r, stress, strain), and 0 where there is none. The
        strains are those of `hooke`, with r, the angle and z for x, y and z.
        """
        filled: Flags = np.any(materials, axis=(2, 3))
        basis, nodes = self._elements(filled)
        value = np.stack([np.asarray(function[0]) for function in basis.basis], axis=-1)
        dr, dz = np.stack([function[0].grad for function in basis.basis], axis=-1)
        radius = np.asarray(basis.global_coordinates())[0]
        over_r, zero = value / radius[..., None], np.zeros_like(value)
        strains = np.array(  # (power of n, strain, U V W, element, point, node)
            [
                [[dr, zero, zero], [over_r, zero, zero], [zero, zero, dz]]
                + [[zero, dr - over_r, zero], [zero, dz, zero], [dz, zero, dr]],
                [[zero] * 3, [zero, -over_r, zero], [zero] * 3]
                + [[over_r, zero, zero], [zero, zero, over_r], [zero] * 3],
            ]
        )
        strains = strains.transpose(0, 3, 4, 1, 5, 2).reshape(2, *radius.shape, 6, -1)
        stresses = materials[filled][:, None] @ strains * (radius * basis.dx)[..., None, None]
        left, right = (part.reshape(2, len(nodes), -1, part.shape[-1]) for part in (strains, stresses))
        (plain, mixed), (_, squared) = left.swapaxes(2, 3)[:, None] @ right
        freedoms, shape = node_freedoms(nodes, 3), (3 * self.nodes.size,) * 2
        parts = plain, mixed + mixed.swapaxes(1, 2), squared
        return [gather(freedoms[:, :, None], freedoms[:, None, :], part, shape) for part in parts]

    def _elements(self, filled: Flags) -> tuple[Basis, Ints]:
        """scikit-fem's basis on these cells, and our numbers of each one's nodes."""
        low = np.flatnonzero(np.pad(filled, [(0, 1), (0, 1)]))
        corners = low + np.array([[0], [1], [self.r.size + 1], [self.r.size]])
        mesh = MeshQuad(np.reshape(np.meshgrid(self.r, self.z), (2, -1)), corners)
        basis = Basis(mesh, ElementQuad2(), intorder=5)
        r, z = (
            np.rint(2 * np.interp(places[basis.element_dofs.T], edges, np.arange(edges.size))).astype(np.intp)
            for places, edges in zip(basis.doflocs, (self.r, self.z), strict=True)
        )
        return basis, self.nodes[z, r]


def line_integrals(edges: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """Quadrature points on a line of the grid, and (point, node): their weights times the shape functions.

    Only the cells between `low` and `high` count.
    """
    t, weight = gauss_rule(6)
    cells = np.flatnonzero(abs(edges[1:] + edges[:-1] - low - high) < high - low)
    lengths, weights = np.diff(edges)[cells, None], np.zeros((cells.size, t.size, 2 * edges.size - 1))
    shapes = weight[:, None] * line_shapes(t)[0]
    for own, cell, length in zip(weights, cells, lengths, strict=True):
        own[:, 2 * cell : 2 * cell + 3] = length * shapes
    return (edges[cells, None] + lengths * t).ravel(), np.concatenate(weights)

"""The gear as it is, with free ends, overhang and taper: its sections times polynomials across the face.

Freedoms run over (node, x y z, shape function of the `Layers`). Lengths are in modules, and Young's modulus
is 1.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from gearlcm.compliance.solid.elasticity import Section, gap_section, solid_section
from gearlcm.geometry.tooth import Tooth
from gearlcm.mesh.extrusion import Extrusion
from gearlcm.mesh.section import Sector
from gearlcm.support.numerics import Floats, lagrange_weights, legendre_modes

TAPERED_SECTIONS = 7


@dataclass(frozen=True)
class FiniteGear:
    tooth: Tooth
    sector: Sector
    extrusion: Extrusion
    poisson_ratio: float
    modes: int

    @cached_property
    def depths(self) -> Floats:
        """Of the sections, between which a conical gear is interpolated. The middle one is at mid-face."""
        if not self.extrusion.is_tapered:
            return np.zeros(1)
        return self.extrusion.layers.edges[-1] * np.sin(np.linspace(-np.pi / 2, np.pi / 2, TAPERED_SECTIONS))

    @cached_property
    def sections(self) -> list[Section]:
        form = self.tooth, self.sector, self.extrusion
        return [solid_section(*form, depth, self.poisson_ratio, self.modes) for depth in self.depths]

    @property
    def polynomials(self) -> int:
        """How many Legendre polynomials across the contact carry loads and readings."""
        return self.extrusion.layers.contact_degree + 1

    def stiffness(self) -> sparse.csr_array:
        (value, slope, _), layers = self._functions, self.extrusion.layers
        in_gap = self.extrusion.in_gap(layers.quadrature()[0])[:, None]
        parts = [([(own.plain, own.mixed, own.axial) for own in self.sections], ~in_gap)]
        if in_gap.any():
            plain, mixed, axial = gap_section(
                self.tooth, self.sector, self.extrusion.twist, self.poisson_ratio
            )
            parts.append(([(plain, mixed, axial)], in_gap))
        terms = []
        for sections, there in parts:
            plains, mixeds, axials = zip(*sections, strict=True)
            terms += [
                (plains, value * there, value),
                (mixeds, value * there, slope),
                ([own.T.tocsr() for own in mixeds], slope * there, value),
                (axials, slope * there, slope),
            ]
        return self._across_face(*terms)

    def symmetries(self, *columns: sparse.csr_array) -> Iterator[tuple[sparse.csr_array, ...]]:
        """The stiffness and these columns: as they are or, of a mirrored gear, for even loads and odd ones.

        Under even loads the middle of the gap stays in its plane. Under odd ones it moves only axially.
        """
        stiffness = self.stiffness()
        if not self.extrusion.is_mirrored:
            yield stiffness, *columns
            return
        for held in ([2], [0, 1]):
            free = np.ones((self.sector.nodes.size, 3, sum(self.extrusion.layers.degrees) + 1))
            free[:, held, 0] = 0
            kept = sparse.diags_array(free.ravel(), format="csr")
            rest = sparse.diags_array(1 - free.ravel(), format="csr")
            yield kept @ stiffness @ kept + rest, *(kept @ own for own in columns)

    def loads(self) -> sparse.csr_array:
        """Columns over (load of the section, polynomial). That of degree 0 is a force of 1, spread evenly."""
        value, _, polynomial = self._functions
        return self._across_face(([section.loads for section in self.sections], value, polynomial))

    def probes(self) -> sparse.csr_array:
        """Columns over (probe of the section, polynomial): the coefficients of the stress across the face."""
        value, slope, polynomial = self._functions
        return self._across_face(
            ([section.stress for section in self.sections], value, polynomial),
            ([section.stress_by_slope for section in self.sections], slope, polynomial),
        )

    @cached_property
    def _functions(self) -> tuple[Floats, Floats, Floats]:
        """The shapes, their slopes, and the polynomials over the width, as (quadrature point, function)."""
        layers = self.extrusion.layers
        depths, width = layers.quadrature()[0], layers.contact_width
        polynomial = legendre_modes(depths / width + 0.5, self.polynomials) / width
        return *layers.shapes(depths), polynomial * (abs(depths) < width / 2)[:, None]

    def _across_face(self, *terms: tuple[Sequence[sparse.csr_array], Floats, Floats]) -> sparse.csr_array:
        """The sum of the integrals of  (matrix at this depth) x (left function) (right function).

        All the matrices have the same pattern of entries.
        """
        depths, weights = self.extrusion.layers.quadrature()
        share = weights[:, None] * lagrange_weights(self.depths, depths, self.depths.size)
        integrals = np.concatenate(
            [np.einsum("qd,qa,qb->dab", share, left, right) for _, left, right in terms]
        )
        entries = np.stack([matrix.data for matrices, _, _ in terms for matrix in matrices])
        largest = abs(integrals).max(axis=(1, 2), keepdims=True)
        rows, columns = np.nonzero((abs(integrals) > 1e-12 * largest).any(axis=0))  # most are orthogonal
        pattern, (_, high, wide) = terms[0][0][0].tocoo(), integrals.shape
        places = (
            np.add.outer(high * pattern.row, rows, dtype=np.int32).ravel(),
            np.add.outer(wide * pattern.col, columns, dtype=np.int32).ravel(),
        )
        values = (entries.T @ integrals[:, rows, columns]).ravel()
        return sparse.csr_array((values, places), shape=(high * pattern.shape[0], wide * pattern.shape[1]))

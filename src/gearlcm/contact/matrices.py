"""Influence coefficients: how the contact points of one mesh position open under each other's forces."""

from dataclasses import dataclass

import numpy as np

from gearlcm.support.numerics import SINGLE, Flags, Floats, Ints
from gearlcm.support.records import Rows

NORMAL, FRICTION, RIPPLE = range(3)
FEW_POINTS = 4  # up to here, calling LAPACK for a row takes longer than solving it
MANY_POINTS = 30  # from here on, one row's matrices are work enough for a call of their own


@dataclass(frozen=True)
class Tangent(Rows):
    """Opening per change of force, as (row, point) arrays:

    NORMAL + FRICTION friction + ripple RIPPLE, and `local` on the diagonal.
    """

    friction: Floats
    ripple: Floats | None  # in 3D
    local: Floats


@dataclass(frozen=True)
class InfluenceMatrices:
    """`parts` runs over (position, part, point, loaded point). Every load at a position shares them.

    With forces F and friction coefficients mu, teeth and bodies open by  NORMAL F + FRICTION (mu F).
    In 3D there is a third part: RIPPLE F is the line load without its long waves.
    """

    parts: Floats

    @property
    def is_large(self) -> bool:
        return self.parts.shape[-1] >= MANY_POINTS

    def times(self, position: Ints, *forces: Floats) -> Floats:
        """(part, row, point): the first parts at each row's position, each times its own forces."""
        if not self.is_large:
            return np.einsum("pnij,pnj->pni", self._at(position)[: len(forces)], forces)
        matrices, stacked = self.parts[:, : len(forces)], np.stack(forces, axis=1)
        products = np.empty_like(stacked)
        for row in np.argsort(position):  # a position's matrices stay in the processor's cache
            products[row] = (matrices[position[row]] @ stacked[row, ..., None])[..., 0]
        return products.swapaxes(0, 1)

    def forces_for(self, position: Ints, tangent: Tangent, touching: Flags, openings: Floats) -> Floats:
        """(case, row, point): the changes of force at the touching points that open them by `openings`."""
        if self.is_large:
            return self._forces_row_by_row(position, tangent, touching, openings)
        matrices = _combined(self._at(position), tangent.friction, tangent.ripple)
        matrices *= touching[:, :, None] & touching[:, None, :]
        np.einsum("nii->ni", matrices)[...] += np.where(touching, tangent.local, 1)
        return _solve(matrices, openings * touching)

    def _at(self, position: Ints) -> Floats:
        """(part, row, point, loaded point)."""
        return self.parts.swapaxes(0, 1).take(position, axis=1)

    def _forces_row_by_row(
        self, position: Ints, tangent: Tangent, touching: Flags, openings: Floats
    ) -> Floats:
        """In single precision, which halves the time. The solver's next step corrects its error."""
        from scipy.linalg.lapack import sgesv

        tangent, size = tangent.map(lambda values: values.astype(SINGLE)), touching.shape[1]
        changes = openings.astype(SINGLE).transpose(1, 0, 2)  # (row, case, point): openings, and then forces
        for at in np.unique(position).tolist():
            parts = self.parts[at].astype(SINGLE, order="C")
            for row in np.flatnonzero(position == at).tolist():
                ripple = None if tangent.ripple is None else tangent.ripple[row]
                matrix, own = _combined(parts, tangent.friction[row], ripple), changes[row]
                matrix.reshape(-1)[:: size + 1] += tangent.local[row]
                points = touching[row].nonzero()[0]
                among_touching = matrix.take(points, axis=0)[:, points]  # that is in LAPACK's order
                own[:, points] = sgesv(among_touching, own.take(points, axis=1).T, overwrite_a=True)[2].T
        return np.where(touching, changes.transpose(1, 0, 2), 0).astype(float)


def _combined(parts: Floats, friction: Floats, ripple: Floats | None) -> Floats:
    matrices = parts[FRICTION] * friction[..., None, :]
    matrices += parts[NORMAL]
    if ripple is not None:
        matrices += ripple[..., None] * parts[RIPPLE]
    return matrices


def _solve(matrices: Floats, wanted: Floats) -> Floats:
    """(case, row, point), like `wanted`. A point yields most to its own force, so a few need no pivoting."""
    points = matrices.shape[-1]
    if points > FEW_POINTS:
        return np.linalg.solve(matrices, wanted.transpose(1, 2, 0)).transpose(2, 0, 1)
    system = np.empty((points, points + len(wanted), len(matrices)))  # Gauss-Jordan, on all rows at once
    system[:, :points], system[:, points:] = matrices.transpose(1, 2, 0), wanted.transpose(2, 0, 1)
    for point, equation in enumerate(system):
        equation /= equation[point].copy()
        for other in (*system[:point], *system[point + 1 :]):
            other -= other[point] * equation
    return np.ascontiguousarray(system[:, points:].transpose(1, 2, 0))

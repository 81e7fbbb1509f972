"""A sector that is its own image across the tooth's middle: one half is condensed, and stands for both.

That holds for a symmetric tooth. In 3D the image is also reversed across the face, which keeps a helix.
`image` is a symmetric matrix that takes a node's freedoms to those of the node opposite.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky, solve_triangular

from gearlcm.compliance.sector.condensation import condense, node_freedoms
from gearlcm.mesh.section import Sector
from gearlcm.support.numerics import Floats

ROUNDING = 1e-10  # of the largest force: halves that differ by more are condensed whole


def is_own_image(
    sector: Sector, stiffness: sparse.csr_array, columns: sparse.csr_array, image: Floats
) -> bool:
    """Whether the halves match in nodes, supports and stiffness, and the columns lie on the loaded one."""
    nodes, opposite = sector.nodes, np.arange(sector.nodes.size)
    opposite[np.argsort(nodes)] = np.argsort(nodes.conj())
    sides = nodes.imag[sector.triangles]
    if (
        np.iscomplexobj(stiffness)
        or (nodes[opposite] != nodes.conj()).any()
        or not np.isin(opposite[sector.bore], sector.bore).all()
        or (opposite[sector.cuts[0]] != sector.cuts[1]).any()
        or (sides.min(axis=1) * sides.max(axis=1) < 0).any()
        or (nodes.imag[columns.nonzero()[0] // len(image)] < 0).any()
    ):
        return False

    def imaged(field: Floats) -> Floats:
        return (field.reshape(nodes.size, -1)[opposite] @ image).ravel()

    any_field = np.sin(np.arange(stiffness.shape[0]) ** 2)
    forces = stiffness @ any_field
    return bool(abs(stiffness @ imaged(any_field) - imaged(forces)).max() < ROUNDING * abs(forces).max())


def condense_half(
    sector: Sector, stiffness: sparse.csr_array, columns: sparse.csr_array, probes: int, image: Floats
) -> Floats:
    """What `condense` gives, over the low cut, the high cut and the columns.

    `half` is H of docs/method-3d.md, over the middle's freedoms (`own`) and the `rest`: the high cut, of
    `size` freedoms, and the columns. `even` and `odd` are its X^T X, as (rest, rest).
    """
    middle = np.setdiff1d(np.flatnonzero(sector.nodes.imag == 0), sector.bore)
    loaded = sector.triangles[sector.nodes.imag[sector.triangles].max(axis=1) > 0]
    half = condense(
        replace(sector, triangles=loaded, cuts=np.append(middle, sector.cuts[1])), stiffness, columns, probes
    )
    on_middle = node_freedoms(middle, len(image))
    own, rest, size = slice(on_middle.size), slice(on_middle.size, None), sector.cuts.shape[1] * len(image)
    half[own, own] -= stiffness[on_middle][:, on_middle].toarray() / 2  # the other half's elements

    def released(motions: Floats) -> Floats:
        """X^T X, where each node of the middle is free in these `motions` (motion, freedom)."""
        free = times_each_node(half[:, own], motions.T)
        factor = cholesky(2 * at_each_node(motions, free[own]), lower=True, check_finite=False)
        x = solve_triangular(factor, free[rest].T, lower=True, overwrite_b=True, check_finite=False)
        return x.T @ x[:, : x.shape[1] - probes]

    parity, motions = np.linalg.eigh(image)
    even, odd = released(motions.T[parity > 0]), released(motions.T[parity < 0])
    whole, low, high = np.empty(np.add(even.shape, size)), slice(size), slice(size, 2 * size)
    whole[size:, low] = times_each_node(odd[:, low] - even[:, low], image)
    even += odd
    np.subtract(half[rest, rest], even, out=whole[size:, size:])
    whole[low, size:] = whole[size : whole.shape[1], low].T
    whole[low, low] = at_each_node(image, times_each_node(whole[high, high], image))
    return whole


def at_each_node(matrix: Floats, rows: Floats) -> Floats:
    """`matrix` times each node's consecutive rows."""
    return (matrix @ rows.reshape(-1, matrix.shape[1], rows.shape[1])).reshape(-1, rows.shape[1])


def times_each_node(columns: Floats, matrix: Floats) -> Floats:
    """Each node's consecutive columns times `matrix`."""
    return (columns.reshape(-1, len(matrix)) @ matrix).reshape(len(columns), -1)

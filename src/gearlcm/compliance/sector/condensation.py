"""Static condensation of a sector by nested substructures.

SciPy's sparse LU would need one triangular solve per kept freedom, which in 3D takes seven times as long
as these dense Cholesky steps. Of a Hermitian matrix, only the upper triangle is kept until the end.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations_with_replacement, pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky, get_blas_funcs

from gearlcm.mesh.section import Sector
from gearlcm.support.numerics import Floats, Ints

LEAF_FREEDOMS = 150
BAND = 128  # rows
SPLIT_DIRECTIONS = 1, 1 + 1j, 1j, -1 + 1j


def node_freedoms(nodes: Ints, per_node: int) -> Ints:
    return (nodes[..., None] * per_node + np.arange(per_node)).reshape(*nodes.shape[:-1], -1)


def factorised(stiffness: sparse.csr_array, relax: int | None = None) -> Callable[[Floats], Floats]:
    """From forces to displacements, by a sparse LU with the options that suit a symmetric matrix."""
    from scipy.sparse.linalg import splu

    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    return splu(sparse.csc_array(stiffness), relax=relax, **options).solve


def condense(
    sector: Sector, stiffness: sparse.csr_array, columns: sparse.csr_array, probes: int = 0
) -> Floats:
    """The Schur complement of [[K, B], [B*, 0]] on the two cuts and the columns B, with the bore held.

    Each node of the sector owns the same number of consecutive freedoms. No column touches the bore.
    The last columns of B are `probes`, which only read: the complement has rows for them, but no columns.
    """
    per_node, size = stiffness.shape[0] // sector.nodes.size, stiffness.shape[0] + columns.shape[1]
    matrix = sparse.hstack([stiffness, columns], format="csr")
    matrix.sum_duplicates()  # the fronts take each entry once
    shared_by = np.bincount(sector.triangles.ravel())
    waiting = np.ones(sector.nodes.size, bool)
    waiting[sector.bore] = waiting[sector.cuts] = False
    alive = np.ones(size, bool)
    alive[node_freedoms(sector.bore, per_node)] = False
    place = np.empty(size, np.intp)
    cuts = node_freedoms(sector.cuts.ravel(), per_node)
    kept = np.append(cuts, np.arange(stiffness.shape[0], size))

    def substructure(elements: Ints, recurse: Callable[..., Any]) -> tuple[Ints, Floats]:
        """Eliminate what lies inside these elements; return the freedoms around them and their update.

        It is given itself: as its own closure it would hold the matrix until a garbage collection.
        """
        parts = []
        if elements.size > max(4, LEAF_FREEDOMS // per_node):
            parts = [recurse(half, recurse) for half in _halves(sector, tuple(elements.tolist()))]
        nodes, uses = np.unique(sector.triangles[elements], return_counts=True)
        nodes = nodes[(uses == shared_by[nodes]) & waiting[nodes]]
        waiting[nodes] = False
        own = node_freedoms(nodes, per_node)
        rows = matrix[own].tocoo()
        used = alive[rows.col]
        alive[own] = False
        linked = np.zeros(size, bool)
        linked[np.concatenate([rows.col, *(freedoms for freedoms, _ in parts)])] = True
        around = kept if elements.size == len(sector.triangles) else np.flatnonzero(linked & alive)
        place[own], place[around] = np.arange(own.size), own.size + np.arange(around.size)
        front = _Front(own.size, around.size, int((around >= size - probes).sum()), matrix.dtype)
        front.own[rows.row[used], place[rows.col[used]]] = rows.data[used]
        while parts:
            freedoms, update = parts.pop()
            front.add(place[freedoms], update)
        return around, front.eliminate()

    complement = substructure(np.arange(len(sector.triangles)), substructure)[1]
    direct = matrix[cuts][:, kept].tocoo()
    complement[direct.row, direct.col] += direct.data
    return _whole(complement).conj().T


@lru_cache(maxsize=256)  # a sector is condensed once for each wave
def _halves(sector: Sector, numbers: tuple[int, ...]) -> list[Ints]:
    """Split by the straight line that meets the fewest nodes for the sizes of the two parts."""
    elements = np.array(numbers)
    centres, count = sector.nodes[sector.triangles[elements, :3]].mean(axis=1), elements.size
    sizes = np.arange(count // 4, count - count // 4 + 1)  # of the first part

    def nodes_so_far(order: Ints) -> Ints:
        first_use = np.unique(sector.triangles[order], return_index=True)[1] // sector.triangles.shape[1]
        return np.cumsum(np.bincount(first_use, minlength=count))

    splits = []
    for direction in SPLIT_DIRECTIONS:
        order = elements[np.argsort((centres * direction).real, kind="stable")]
        forward, backward = nodes_so_far(order), nodes_so_far(order[::-1])
        shared = forward[sizes - 1] + backward[count - sizes - 1] - forward[-1]
        cost = shared / (sizes * (count - sizes))
        splits.append((cost.min(), np.split(order, [sizes[cost.argmin()]])))
    return min(splits, key=lambda split: split[0])[1]


class _Front:
    """The matrix of one substructure: the rows of the freedoms that it eliminates, and the rest.

    The last of those `around` it are `probes`, whose rows are left out.
    """

    def __init__(self, own: int, around: int, probes: int, kind: np.dtype) -> None:
        self.own = np.zeros((own, own + around), kind, "F")
        self.rest = np.zeros((around - probes, around), kind, "F")

    def add(self, places: Ints, update: Floats) -> None:
        """Add a part's update at these places."""
        count, rows = len(self.own), places[: len(update)]
        breaks = sorted(
            {0, rows.size, places.size, *np.flatnonzero((np.diff(places) != 1) | (places[1:] == count)) + 1}
        )
        if 20 * len(breaks) > places.size:
            update, own = _whole(update), places < count
            own_row = own[: rows.size]
            self.own[np.ix_(rows[own_row], places)] += update[own_row]
            self.rest[np.ix_(rows[~own_row] - count, places[~own] - count)] += update[np.ix_(~own_row, ~own)]
            return
        for (a, b), (c, d) in combinations_with_replacement(pairwise(breaks), 2):  # long runs, as in 3D
            block, row, column = update[a:b, c:d], places[a], places[c]
            if row > column:
                block, row, column = block.conj().T, column, row
            target, shift = (self.own, 0) if row < count else (self.rest, count)
            target[row - shift :, column - shift :][: len(block), : block.shape[1]] += block

    def eliminate(self) -> Floats:
        if not (count := len(self.own)):
            return self.rest
        solve, subtract, subtract_square = get_blas_funcs(
            ["trsm", "gemm", "herk" if np.iscomplexobj(self.own) else "syrk"], [self.own]
        )
        factor = cholesky(self.own[:, :count], overwrite_a=True, check_finite=False)
        reduced = solve(1, factor, self.own[:, count:], trans_a=2, overwrite_b=True)
        square, probes = slice(len(self.rest)), slice(len(self.rest), None)
        subtract_square(-1, reduced[:, square], beta=1, c=self.rest[:, square], trans=2, overwrite_c=True)
        if (read := self.rest[:, probes]).size:
            subtract(-1, reduced[:, square], reduced[:, probes], beta=1, c=read, trans_a=2, overwrite_c=True)
        return self.rest


def _whole(upper: Floats) -> Floats:
    """Its square part, in place, and in bands that stay in the processor's cache."""
    for start, stop in pairwise([*range(0, len(upper), BAND), len(upper)]):
        band, below = slice(start, stop), slice(stop, len(upper))
        square = upper[band, band]
        square[...] = np.where(np.tri(len(square), dtype=bool), square.T.conj(), square)
        upper[below, band] = upper[band, below].T.conj()
    return upper

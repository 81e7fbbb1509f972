"""Array types and the vectorised searches that every layer may use.

`scipy.optimize` has such searches too, but importing it costs more than a whole analysis.
"""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gearlcm.support.errors import ConvergenceError

# The names tell the reader the element type; NumPy's stubs lose it in most arithmetic.
Floats = NDArray[Any]
Ints = NDArray[Any]
Flags = NDArray[Any]
Points = NDArray[Any]  # points of the plane are complex numbers
SINGLE = np.float32  # twice as fast, where six digits are enough


def find_roots(
    function: Callable[[Floats, Ints], Floats],
    low: ArrayLike,
    high: ArrayLike,
    tolerance: float,
    at_ends: Floats | None = None,
) -> Floats:
    """A root in each bracket, by the Anderson-Bjorck method.

    `function(x, which)` gets the trial points of the unfinished brackets and their indices, so a root
    does not depend on the others. A bracket without a sign change gives its end nearer to zero.
    The last step, which is shorter than `tolerance`, is taken without another call. `at_ends` has
    the values at all lows and then at all highs, if they are known.
    """
    a, b = np.array(low, float, ndmin=1), np.array(high, float, ndmin=1)
    which: Ints = np.arange(a.size)
    fa, fb = np.split(function(np.concatenate([a, b]), np.tile(which, 2)) if at_ends is None else at_ends, 2)
    root = np.where(abs(fa) < abs(fb), a, b)
    going = fa * fb < 0
    for iteration in range(200):
        which, a, b, fa, fb = (values[going] for values in (which, a, b, fa, fb))
        if not which.size:
            return root
        stalled = iteration > 8 and iteration % 2  # at a jump or in rounding noise, only bisection gets on
        x = (a + b) / 2 if stalled else b - fb * (b - a) / (fb - fa)
        fx = function(x, which)
        far = abs(fx * (x - b)) > tolerance * abs(fx - fb)
        last_step = np.divide(fx * (x - b), fb - fx, out=np.zeros_like(x), where=~far & (abs(fb - fx) > 0))
        root[which] = np.clip(x + last_step, np.minimum(a, b), np.maximum(a, b))
        going = far & (abs(b - a) > tolerance)
        crossed, shrink = fx * fb < 0, 1 - fx / fb
        a, fa = np.where(crossed, b, a), np.where(crossed, fb, fa * np.where(shrink > 0.1, shrink, 0.5))
        b, fb = x, fx
    raise ConvergenceError("a root search did not converge")


def find_root(function: Callable[[Floats], Floats], low: float, high: float) -> float:
    """The root of an elementwise function in one bracket, to rounding error."""
    return float(find_roots(lambda x, _: function(x), low, high, 1e-14 * max(abs(low), abs(high)))[0])


def least_value(
    function: Callable[[Floats], Floats], low: Floats, high: Floats, trials: int = 2
) -> tuple[Floats, Floats]:
    """Place and value of an elementwise convex function's minimum between bounds, to 1e-5 of their span.

    Each round looks to either side of the best place so far, with an even number of `trials` on a leading
    axis. Many trials make few rounds, which is faster for few elements.
    """
    sides = np.delete(np.arange(trials + 1.0) - trials // 2, trials // 2).reshape(-1, *[1] * low.ndim)
    x, step = (low + high) / 2, (high - low) / (trials + 1)
    least = function(x)
    for _ in range(math.ceil(math.log(1e5, trials / 2 + 1))):
        places = np.clip(x + sides * step, low, high)
        values = function(places)
        best = values.argmin(axis=0)[None]
        place, value = (np.take_along_axis(own, best, 0)[0] for own in (places, values))
        x, least, step = np.where(value < least, place, x), np.minimum(least, value), step / (trials / 2 + 1)
    return x, least


@cache
def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on [0, 1], read-only."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.broadcast_to((nodes + 1) / 2, count), np.broadcast_to(weights / 2, count)


def trapezoid_weights(steps: Floats) -> Floats:
    """Of the places that lie these steps apart: half the step to either side."""
    return (np.append(steps, 0) + np.append(0, steps)) / 2


def legendre_modes(fraction: Floats, count: int) -> Floats:
    """The first `count` orthonormal polynomials of [0, 1], along a new last axis."""
    return np.polynomial.legendre.legvander(2 * fraction - 1, count - 1) * np.sqrt(2 * np.arange(count) + 1)


def line_shapes(t: Floats) -> tuple[Floats, Floats]:
    """Shape functions of (first, middle, last) node on [0, 1], and their slopes, along a new last axis."""
    values = np.stack([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)], axis=-1)
    return values, np.stack([4 * t - 3, 4 - 8 * t, 4 * t - 1], axis=-1)


def graded(low: float, high: float, size: Callable[[Floats], Floats]) -> Floats:
    """Points from `low` to `high`, no farther apart than about `size` of their place."""
    fine = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 401))) / 2
    count = np.append(0, np.cumsum(np.diff(fine) / size((fine[1:] + fine[:-1]) / 2)))
    return np.interp(np.linspace(0, count[-1], max(int(np.ceil(count[-1] - 1e-6)), 1) + 1), count, fine)


def graded_through(fixed: ArrayLike, size: Callable[[Floats], Floats]) -> Floats:
    """Ascending `graded` points, with the `fixed` ones among them."""
    steps = pairwise(np.unique(fixed))
    return np.unique(np.concatenate([graded(low, high, size) for low, high in steps]).round(9))


def interp_evenly(x: Floats, axis: Floats, values: Floats) -> Floats:
    """`np.interp` on an evenly spaced axis, which needs no search."""
    place = (x - axis[0]) * ((axis.size - 1) / (axis[-1] - axis[0]))
    place = np.minimum(np.maximum(place, 0), axis.size - 1)
    entry = place.astype(np.intp)
    start = values.take(entry)
    return start + (place - entry) * (values[1:].take(entry, mode="clip") - start)


def lagrange_weights(nodes: Floats, places: Floats, order: int) -> Floats:
    """(place, node): interpolation by the polynomial through the `order` nodes around each place."""
    order = min(order, nodes.size)
    first = np.clip(np.searchsorted(nodes, places) - order // 2, 0, nodes.size - order)
    used, others = first[:, None] + np.arange(order), ~np.eye(order, dtype=bool)
    near, weights = nodes[used], np.zeros((places.size, nodes.size))
    above = np.prod(np.where(others, (places[:, None] - near)[:, None], 1), axis=2)
    below = np.prod(np.where(others, near[:, :, None] - near[:, None], 1), axis=2)
    np.put_along_axis(weights, used, above / below, axis=1)
    return weights


def sampled_numbers(last: int, longest_step: float, refinement: float) -> Ints:
    """Whole numbers from 0 to `last`: first all, then ever fewer, for a function that flattens out."""
    numbers = [0]
    while numbers[-1] < last:
        step = max(min(0.4 * numbers[-1], longest_step) / refinement, 1)
        numbers.append(numbers[-1] + round((last - numbers[-1]) / np.ceil((last - numbers[-1]) / step)))
    return np.array(numbers)


def sample_weights(numbers: Ints) -> Floats:
    """(every number, sampled number): interpolation between `sampled_numbers`."""
    return lagrange_weights(np.log1p(numbers), np.log1p(np.arange(numbers[-1] + 1)), 6)


def real_product(left: Floats, right: Floats) -> Floats:
    """The real part of `np.tensordot(left, right, 1)`, at half the cost."""
    return np.tensordot(
        np.concatenate([left.real, -left.imag], axis=-1), np.concatenate([right.real, right.imag]), 1
    )


def as_points(rows: Floats) -> Points:
    """From x and y along the last axis."""
    return rows[..., 0] + 1j * rows[..., 1]


def as_rows(points: Points) -> Floats:
    """The inverse of `as_points`."""
    return np.stack([points.real, points.imag], axis=-1)


def in_space(plane: Points, axial: Floats | float = 0.0) -> Floats:
    """x, y and z along a new last axis."""
    return np.stack(np.broadcast_arrays(plane.real, plane.imag, axial), axis=-1)


def rounded(value: float, digits: int, up: bool) -> str:
    """To so many digits, never the other way: a limit that a message advises must itself be allowed."""
    return f"{float(Context(digits, ROUND_CEILING if up else ROUND_FLOOR).create_decimal(f'{value:.14g}')):g}"

"""The nonlinear contact solver: active set and Newton, for many mesh positions and loads at once.

Every array's first axis is the row: one position under one load. Rows do not influence each other.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gearlcm.contact.matrices import FRICTION, NORMAL, RIPPLE, InfluenceMatrices, Tangent
from gearlcm.support.numerics import Flags, Floats, Ints
from gearlcm.support.records import Rows

TOLERANCE = 1e-9
MOST_ITERATIONS = 80
_PATIENCE = 15  # iterations, after which steps are damped to break a cycle of active sets
_SWEEPS = 6  # of the first guess; more cost as much as they save

NUDGE = 1e-2  # of the load, to find how a friction law goes with it

# (line loads, numbers of their rows, factor on those rows' torque) -> coefficients
Friction = Callable[[Floats, Ints, float], Floats]


class LocalCompliance(NamedTuple):
    """A point's transverse opening u under its own line load q. Arrays are (row, point), in mm per N/mm."""

    secant: Floats  # u / q
    tangent: Floats  # du / dq
    ripple: Floats | None = None  # in 3D, u gains this times the short waves of the line load
    ripple_slope: Floats | float = 0.0  # the derivative of that by q


class LocalLaw(Rows):
    """The nonlinear part of the deflection, at some points."""

    def compliance(self, line_load: Floats) -> LocalCompliance:
        raise NotImplementedError


@dataclass(frozen=True)
class ContactProblem(Rows):
    """Candidate contact points, as (row, point) arrays. Forces are transverse, in N; lengths in mm.

    With forces F, friction coefficients mu and the pinion's advance d along the line of action:

        opening = gap - arm d + influence(F, mu) + local(F) >= 0,  F >= 0,  F opening = 0,
        sum((arm + friction_arm mu) F) = load, which is the torque over the base radius.

    A floating gear's shift s takes  sway s  off the opening too, and  sum(sway F) = 0.
    """

    gap: Floats
    arm: Floats  # of the normal force, over the base radius
    friction_arm: Floats  # over the base radius, and signed by the direction of sliding
    influence: InfluenceMatrices
    position: Ints  # (row,): its place in the influence matrices
    spring_compliance: Floats  # of each point as a spring of its own: it scales guesses, and no solution
    width: Floats  # of the face that a point stands for
    local: LocalLaw
    may_touch: Flags  # the others take no load, whatever their opening
    face_width_mm: float
    vibrating: InfluenceMatrices | None = None  # for the tangent stiffness, if less yields to a vibration
    sway: Floats | None = None  # if a double helical gear floats: the arm, negative on the mirrored half


@dataclass(frozen=True)
class ContactSolution(Rows):
    force: Floats  # (row, point)
    opening: Floats  # (row, point)
    friction: Floats  # (row, point): the coefficient
    advance: Floats  # (row,), as are all below
    advance_per_load: Floats  # its derivative by the load
    shift: Floats  # of a floating gear, along the line of action
    residual: Floats  # largest error of an opening or of the torque, relative to deflection and torque
    iterations: Ints
    locked: Flags  # friction leaves a touching flank no lever arm


@dataclass(frozen=True)
class _Guess(Rows):
    force: Floats  # (row, point)
    advance: Floats  # (row, 1)
    advance_per_load: Floats  # (row, 1)
    shift: Floats  # (row, 1)


@dataclass(frozen=True)
class _Linearised(Rows):
    """The equations at a guess: opening = gap - arm d + deflection, and sum(lever F) = load."""

    opening: Floats
    deflection: Floats
    by_friction: Floats  # its part that the friction forces cause
    tangent: Tangent
    lever: Floats


def solve_contact(problem: ContactProblem, load_n: Floats, friction: Friction) -> ContactSolution:
    """Iterate forces and friction coefficients together. The caller judges `residual` and `locked`."""
    rows: Ints = np.arange(load_n.size)  # those that are not finished, to which `problem` shrinks
    whole, load = problem, load_n[:, None]
    guess = _first_guess(problem, load)
    finished: list[tuple[Ints, ContactSolution]] = []
    for iteration in range(MOST_ITERATIONS + 1):
        line_load = _line_load(problem, guess.force, load)
        coefficient = friction(line_load, rows, 1.0)
        if not iteration:  # of the coefficient over the load, as a power law
            nudged = friction((1 + NUDGE) * line_load, rows, 1 + NUDGE)
            exponent = (nudged - coefficient) / (NUDGE * coefficient + 1e-300)
        equations = _linearise(problem, guess, line_load, coefficient)
        opening = equations.opening
        residual = _residual(problem, equations, guess, load) if iteration else np.full(rows.size, np.inf)
        touching = _touching(problem, guess.force, opening if iteration else np.zeros_like(opening))
        locked = _largest(touching & (equations.lever <= 0) & (problem.arm > 0))[:, 0]

        done = ~(residual > TOLERANCE) | locked | (iteration == MOST_ITERATIONS)
        if done.any():
            state = ContactSolution(
                force=guess.force,
                opening=opening,
                friction=coefficient,
                advance_per_load=guess.advance_per_load[:, 0],
                advance=guess.advance[:, 0],
                shift=guess.shift[:, 0],
                residual=residual,
                iterations=np.full(rows.size, iteration),
                locked=locked,
            )
            finished.append((rows[done], state.take(np.flatnonzero(done))))
            if done.all():
                break
            going = np.flatnonzero(~done)
            problem, equations, guess = problem.take(going), equations.take(going), guess.take(going)
            rows, load, touching = (values.take(going, axis=0) for values in (rows, load, touching))

        step = _newton_step(problem, equations, guess, touching, load, exponent.take(rows, axis=0))
        damped = iteration >= _PATIENCE and iteration % 4 != 3
        guess = guess.map(lambda old, new: (old + new) / 2, step) if damped else step
    numbers, (first, *others) = zip(*finished, strict=True)
    solution = first.joined(*others).take(np.argsort(np.concatenate(numbers), kind="stable"))
    if whole.vibrating:
        return replace(solution, advance_per_load=_vibrating(whole, solution, load_n[:, None], exponent))
    return solution


def _vibrating(problem: ContactProblem, solution: ContactSolution, load: Floats, exponent: Floats) -> Floats:
    """`advance_per_load` at a solution, where only the parts of `problem.vibrating` yield any further."""
    assert problem.vibrating
    problem, guess = replace(problem, influence=problem.vibrating), _Guess(solution.force, *[0 * load] * 3)
    equations = _linearise(problem, guess, _line_load(problem, guess.force, load), solution.friction)
    touching = _touching(problem, guess.force, solution.opening)
    return _newton_step(problem, equations, guess, touching, load, exponent).advance_per_load[:, 0]


def _line_load(problem: ContactProblem, force: Floats, load: Floats) -> Floats:
    """Never quite zero, where the local compliance is infinite."""
    return np.maximum(force / problem.width, 1e-9 * load / problem.face_width_mm)


def _first_guess(problem: ContactProblem, load: Floats) -> _Guess:
    """Springs. Where Newton's steps are dear, Jacobi sweeps add to the gap what springs leave out."""
    guess = _on_springs(problem, problem.gap, load)
    if not problem.influence.is_large:
        return guess
    local = problem.local.compliance(_line_load(problem, guess.force, load)).secant
    for _ in range(_SWEEPS):
        coupled = problem.influence.times(problem.position, guess.force)[NORMAL]
        left_out = coupled + (local / problem.width - problem.spring_compliance) * guess.force
        guess = _on_springs(problem, problem.gap + left_out, load)
    return guess


def _on_springs(problem: ContactProblem, gap: Floats, load: Floats) -> _Guess:
    """Each point as a spring of its own."""
    stiffness = problem.may_touch / problem.spring_compliance
    for _ in range(4):  # leave out those that stay open, and share the load anew
        advance = (load + _total(stiffness * gap)) / _total(stiffness)
        stiffness = stiffness * (gap <= advance)
    force = stiffness * (advance - gap + 1e-12 * abs(advance))
    return _Guess(force / _total(force) * load, advance, advance / load, 0 * advance)


def _linearise(problem: ContactProblem, guess: _Guess, line_load: Floats, friction: Floats) -> _Linearised:
    """The opening of docs/method.md, o = g - r d + (C_n + mu C_f) F + u(F), and its derivative by F.

    Arrays are (row, point), and `coupled` has one for each part of the influence.
    """
    force, local = guess.force, problem.local.compliance(line_load)
    forces = [force, friction * force] if local.ripple is None else [force, friction * force, force]
    coupled = problem.influence.times(problem.position, *forces)
    deflection, local_tangent = (
        coupled[NORMAL] + coupled[FRICTION] + local.secant * force / problem.width,
        local.tangent,
    )
    if local.ripple is not None:
        deflection += local.ripple * coupled[RIPPLE]
        local_tangent = local_tangent + local.ripple_slope * coupled[RIPPLE] * (force > 0)
    gap = problem.gap if problem.sway is None else problem.gap - problem.sway * guess.shift
    return _Linearised(
        opening=gap - problem.arm * guess.advance + deflection,
        deflection=deflection,
        by_friction=coupled[FRICTION],
        tangent=Tangent(friction, local.ripple, local_tangent / problem.width),
        lever=problem.arm + problem.friction_arm * friction,
    )


def _residual(problem: ContactProblem, equations: _Linearised, guess: _Guess, load: Floats) -> Floats:
    # At the solution, every point that may touch has either no force or no opening.
    violation = np.minimum(problem.spring_compliance * guess.force, equations.opening) * problem.may_touch
    scale = _largest(abs(equations.deflection)) + 1e-4 * abs(guess.advance) + 1e-300
    unbalance = abs(load - _total(equations.lever * guess.force))
    if problem.sway is not None:
        unbalance += abs(_total(problem.sway * guess.force))
    return np.maximum(_largest(abs(violation)) / scale, unbalance / load)[:, 0]


def _touching(problem: ContactProblem, force: Floats, opening: Floats) -> Flags:
    """The active set: points that carry load or penetrate. Never empty.

    A point lets go only once a step has taken all its force: one that left too early is slow to return.
    """
    touching = problem.may_touch & ((force > 0) | (opening < 0))
    for half in () if problem.sway is None else (problem.sway > 0, problem.sway < 0):  # each carries load
        closed = np.where(half & problem.may_touch, problem.spring_compliance * force - opening, -np.inf)
        touching |= half & problem.may_touch & (closed == _largest(closed))
    return touching | ((force == _largest(force)) & ~_largest(touching))


def _newton_step(
    problem: ContactProblem,
    equations: _Linearised,
    guess: _Guess,
    touching: Flags,
    load: Floats,
    exponent: Floats,
) -> _Guess:
    """New forces and advance: no opening where teeth touch, no force elsewhere, and the torque in balance.

    On the touching points, with the `Tangent` K:  K closing = -opening,  K per_advance = arm.
    The force changes by  closing + further per_advance.  All are (row, point), but `further` is (row, 1).

    The same K gives the derivative by the load. That changes the opening at fixed forces too, through a
    friction coefficient that goes with its `exponent`.
    """
    lever = equations.lever
    openings = [-equations.opening, problem.arm, -exponent * equations.by_friction / load]
    forces = problem.influence.forces_for(
        problem.position,
        equations.tangent,
        touching,
        np.stack(openings if problem.sway is None else [*openings, problem.sway]),
    )
    forces[0] += guess.force * touching
    shifts = np.zeros((3, *load.shape))
    if problem.sway is not None:  # each of the three takes the shift that keeps the axial forces in balance
        axial = (problem.sway * forces).sum(axis=2, keepdims=True)
        shifts = -axial[:3] / axial[3]
        forces = forces[:3] + shifts * forces[3]
    force, per_advance, per_load = forces
    stiffness = _total(lever * per_advance)
    further = (load - _total(lever * force)) / stiffness
    taken = _total(lever * per_load + exponent * (lever - problem.arm) * force / load)
    return _Guess(
        force=np.maximum(force + further * per_advance, 0),
        advance=guess.advance + further,
        advance_per_load=(1 - taken) / stiffness,
        shift=guess.shift + shifts[0] + further * shifts[1],
    )


def _total(values: Floats) -> Floats:
    return values @ np.ones((values.shape[1], 1))  # far faster than a sum over a short last axis


def _largest(values: Floats) -> Floats:
    """Of each row, as (row, 1). Of flags, that is whether any is set."""
    return np.ascontiguousarray(values.T).max(axis=0)[:, None]

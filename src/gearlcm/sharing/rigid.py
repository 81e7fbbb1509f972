"""Load sharing by a given stiffness curve on the theoretical path: the frame of the published models."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from gearlcm.gearing import SAME_POSITION, SIDE, Gearing
from gearlcm.geometry.kinematics import locate
from gearlcm.geometry.modifications import Modifications
from gearlcm.geometry.pair import GearPair
from gearlcm.sharing.distribution import Deflection, LoadDistribution
from gearlcm.support.errors import InputError, collect_warnings, warn
from gearlcm.support.numerics import Floats

# (positions on the path of contact, pair) -> stiffness of a tooth pair there, in any unit
StiffnessCurve = Callable[[Floats, GearPair], Floats | float]

_LOBATTO_NODES = (1 + np.array([-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1])) / 2
_LOBATTO_WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180


def share_by_stiffness(
    stiffness: StiffnessCurve, gearing: Gearing, torques_nm: Floats, absolute: bool = False
) -> Iterator[LoadDistribution]:
    """Share torque / base radius in proportion to `stiffness`; friction does not change the load.

    An `absolute` stiffness is in N/(mm um) of face width, and gives the transmission error too.
    """
    with collect_warnings() as messages:
        unit, mesh_stiffness = _unit_distribution(stiffness, gearing.pair, gearing.settings.positions)
        if gearing.pair.misalignment_um or any(
            _is_modified(gear.modifications) for gear in gearing.pair.gears
        ):
            warn("the analytical models ignore flank modifications and misalignment; lcm has them")
        warn_of_bodies(gearing.pair)
    for torque in torques_nm:
        for message in messages:
            warn(message)
        force = gearing.pair.nominal_force_n(torque)
        deflection = (
            Deflection(force / mesh_stiffness, mesh_stiffness, 0 * mesh_stiffness) if absolute else None
        )
        yield replace(unit, line_load_n_per_mm=torque * unit.line_load_n_per_mm, deflection=deflection)


def warn_of_bodies(pair: GearPair) -> None:
    if any(gear.web or gear.shaft for gear in pair.gears):
        warn("the analytical models ignore shafts and webs; lcm has them")


def _is_modified(flank: Modifications) -> bool:
    return bool(flank.changes_profile or flank.changes_lead or flank.tip_radius_mm)


def _unit_distribution(
    stiffness: StiffnessCurve, pair: GearPair, count: int
) -> tuple[LoadDistribution, Floats]:
    """Under 1 N m, and the stiffness of the whole mesh at each position."""
    half = pair.overlap_ratio / 2
    events = np.add.outer(pair.landmarks, [-half, half])
    position, weight = simpson_cycle(events.ravel(), count)
    offset = np.arange(math.floor(pair.path_start - half), math.ceil(pair.path_end + half))
    middle = (position[:, None] + offset)[..., None]
    local, width = _slices(pair, middle)
    touching = width > 0

    values = np.zeros_like(local)
    values[touching] = checked_stiffness(stiffness(local[touching], pair), int(touching.sum()))
    total = (values * width).sum(axis=(1, 2), keepdims=True)
    if not (total > 0).all():
        raise InputError("model: no tooth pair carries load at some position; keep the stiffness above zero")
    idle = touching.any(axis=2) & ~values.any(axis=2)  # on the path, but without stiffness
    touching &= values > 0
    unit = LoadDistribution(
        position=position,
        weight=weight,
        pair_offset=offset,
        line_load_n_per_mm=pair.nominal_force_n(1.0) * values / total,
        line_length_mm=width / pair.cos_base_helix,
        face_position_mm=pair.mid_helix_mm
        + ((local - middle) / pair.lead_per_mm if half > SIDE else np.zeros(1)),
        roll_mm=pair.roll_mm(local),
        touching=touching,
        kinematics=replace(locate(pair, local).kinematics, on_edge=np.zeros_like(touching)),
        effective_contact_ratio=pair.contact_ratio + pair.overlap_ratio - float(weight @ idle.sum(axis=1)),
    )
    return unit, total.ravel()


def checked_stiffness(values: Floats | float, count: int) -> Floats:
    array = np.asarray(values, float)
    if array.shape not in ((), (count,)) or not (np.isfinite(array) & (array >= 0)).all():
        raise InputError("model: the function must return a finite stiffness, not negative, per position")
    return array


def _slices(pair: GearPair, middle: Floats) -> tuple[Floats, Floats]:
    """Position and face width of each slice: contact lines, clipped to the field, split at the pitch line."""
    start, end, half = pair.path_start, pair.path_end, pair.overlap_ratio / 2
    if half <= SIDE:
        return np.clip(middle, start, end), pair.face_width_mm * ((start < middle) & (middle < end))
    low, high = np.clip(middle - half, start, end), np.clip(middle + half, start, end)
    pitch = np.clip(0.0, low, high)
    parts = [(low, pitch - low), (pitch, high - pitch)]
    local = np.concatenate([first + length * _LOBATTO_NODES for first, length in parts], axis=2)
    span = np.concatenate([length * _LOBATTO_WEIGHTS for _, length in parts], axis=2)
    return local, span * pair.face_width_mm / pair.overlap_ratio


def simpson_cycle(kinks: Floats, count: int) -> tuple[Floats, Floats]:
    """About `count` nodes and weights on one cycle, by Simpson's rule between the kinks."""
    edges = np.unique(np.concatenate([[0.0, 1.0], kinks % 1]))
    nodes, weights = [], []
    for low, high in zip(edges[:-1], edges[1:], strict=True):
        if high - low > SAME_POSITION:
            steps = 2 * math.ceil(count * (high - low) / 2)
            rule = np.where(np.arange(steps + 1) % 2, 4.0, 2.0)
            rule[[0, -1]] = 1
            nodes.append(np.linspace(low + SIDE, high - SIDE, steps + 1))
            weights.append(rule * (high - low) / (3 * steps))
    return np.concatenate(nodes), np.concatenate(weights)

"""What the contact solve found at each mesh position, laid out over tooth pairs and face."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gearlcm.contact.assembly import Outcome
from gearlcm.contact.bodies import BodyStates
from gearlcm.contact.elastic_pair import ElasticPair
from gearlcm.geometry.kinematics import Kinematics
from gearlcm.support.numerics import Flags, Floats, Ints
from gearlcm.support.records import Rows


@dataclass(frozen=True)
class MeshStates(Rows):
    """One row for each position."""

    position: Floats
    advance_mm: Floats  # the transmission error: without what the shafts yield
    advance_per_load: Floats  # its derivative by the torque over the base radius, in mm per N
    unloaded_mm: Floats  # the transmission error of rigid teeth
    shift_mm: Floats  # what a floating gear's shift closes on the positive half
    line_load_n_per_mm: Floats  # (position, tooth pair, node), as are all down to the kinematics
    peak_line_load_n_per_mm: Floats  # the same for pressures: even next to the face ends
    peak_pressure_mpa: Floats | None  # on mapped flanks
    face_mm: Floats
    width_mm: Floats
    touching_width_mm: Floats
    touching: Flags  # loaded, or at its first or last touch
    pinion_roll_mm: Floats
    wheel_roll_mm: Floats
    kinematics: Kinematics
    root_stress_mpa: Floats | None  # (position, pinion or wheel, tooth pair)
    residual: Floats
    iterations: Ints
    locked: Flags
    bodies: BodyStates | None


def mesh_states(elastic: ElasticPair, outcome: Outcome, just_touching: Flags | bool = False) -> MeshStates:
    """The result has a leading axis, over the loads."""
    candidates, solution, bodies = outcome.candidates, outcome.solution, outcome.bodies
    by_load = solution.map(lambda values: values.reshape(-1, candidates.position.size, *values.shape[1:]))

    def for_each_load(values: Floats) -> Floats:
        return np.broadcast_to(values, (len(by_load.force), *values.shape))

    nodes, touch, patches = (
        candidates.all_points.nodes,
        candidates.all_points.touch,
        candidates.all_points.patches,
    )
    line_load = candidates.spread(by_load.force / candidates.nodes.width_mm)
    touching = candidates.spread((by_load.force > 0) | just_touching)
    peak_line_load, touching_width = elastic.along_lines(candidates, line_load, by_load.opening)
    forces = candidates.normal_and_tangential(by_load.force, by_load.friction)
    return MeshStates(
        position=for_each_load(candidates.position),
        advance_mm=by_load.advance - (bodies.sag_mm if bodies else 0),
        advance_per_load=by_load.advance_per_load,
        unloaded_mm=outcome.unloaded_mm.reshape(by_load.advance.shape),
        shift_mm=outcome.shift_mm.reshape(by_load.advance.shape),
        line_load_n_per_mm=line_load,
        peak_line_load_n_per_mm=peak_line_load,
        peak_pressure_mpa=patches.table.peak_pressure_mpa(patches.row, peak_line_load * (line_load > 0))
        if patches
        else None,
        touching_width_mm=touching_width,
        face_mm=for_each_load(nodes.face_mm),
        width_mm=for_each_load(nodes.width_mm),
        touching=touching,
        pinion_roll_mm=for_each_load(touch.roll_mm[0]),
        wheel_roll_mm=for_each_load(touch.roll_mm[1]),
        kinematics=touch.kinematics.map(for_each_load),
        root_stress_mpa=elastic.root_stress_mpa(candidates, forces, np.any(touching, axis=-1))
        if elastic.finds_root_stress
        else None,
        residual=by_load.residual,
        iterations=by_load.iterations,
        locked=by_load.locked,
        bodies=bodies,
    )


def with_touches(grid: MeshStates, touches: MeshStates, load_of_touch: Ints) -> Iterator[MeshStates]:
    """For each load of the `grid`, its states and its touches by ascending position.

    Where both have a position, the touch stands.
    """
    loads, positions = grid.position.shape
    load = np.append(load_of_touch, np.repeat(np.arange(loads), positions))
    load_and_position = load + 1j * np.append(touches.position, grid.position)  # these sort in that order
    order = np.unique(load_and_position, return_index=True)[1]

    def merge(at_touches: Floats, on_grid: Floats) -> Floats:
        return np.concatenate([at_touches, on_grid.reshape(-1, *on_grid.shape[2:])]).take(order, axis=0)

    merged, starts = touches.map(merge, grid), np.searchsorted(load[order], np.arange(loads + 1))
    return (merged[start:stop] for start, stop in pairwise(starts))

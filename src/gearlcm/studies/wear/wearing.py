"""The contact solves of a pair at given depths of wear. All flanks' depths form one vector."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from gearlcm.case.gearing import as_driven, driving_loads
from gearlcm.contact.cycle import Cycle, grid_positions, solve_cycles
from gearlcm.contact.limits import warn_of_range
from gearlcm.contact.operating_points import USUAL_SHARE, failure_of, solve_loads
from gearlcm.contact.solid.lines import ContactLines
from gearlcm.contact.states import MeshStates
from gearlcm.efficiency.integrator import integrate
from gearlcm.gearing import Gearing, Loads
from gearlcm.geometry.kinematics import path_positions
from gearlcm.results.evaluate import deflection_results
from gearlcm.sharing.distribution import distribution
from gearlcm.sharing.lcm import LoadContactModel, elastic_teeth
from gearlcm.studies.wear.flanks import FlankGrid, teeth_between_mm, with_wear
from gearlcm.studies.wear.loads import WearLoad
from gearlcm.studies.wear.rates import BandRate, Rate
from gearlcm.studies.wear.sections import Sections
from gearlcm.support.errors import GearError, collect_warnings
from gearlcm.support.numerics import Floats
from gearlcm.tribology.state import ContactState

# In 2D and in 3D, before refinement.
SECTIONS_PER_PITCH = 160, 48
CELL = 0.0125, 0.025  # modules along the profile
STRIPS = 48, 32

LOAD_RANGE = 10  # torques within this factor share their strips and matrices
MARGIN = 0.06  # base pitches of the path, beyond the load, on which sections are solved

Coefficient = Callable[[ContactState], Floats | float]
FlankName = tuple[str, bool]  # of the gear, and whether it is the coast flank
Solved = tuple[Cycle, MeshStates]


class Wearing:
    """A pair under its loads. `flanks` has the grid of each flank, and its part of the depths."""

    def __init__(
        self,
        model: LoadContactModel,
        gearing: Gearing,
        loads: Sequence[WearLoad],
        coefficients: Mapping[str, Coefficient],
    ) -> None:
        solid, refinement = gearing.settings.elasticity == "3d", gearing.settings.refinement
        self.pair, self.loads, self.coefficients = gearing.pair, loads, coefficients
        self.per_pitch = round(SECTIONS_PER_PITCH[solid] * refinement)
        self.strips = round(STRIPS[solid] * refinement**0.5)
        self.flanks: dict[FlankName, tuple[FlankGrid, slice]] = {}
        self.columns_mm: dict[bool, Floats] = {False: np.zeros(1), True: np.zeros(1)}
        self.size = 0
        for coast, pair in {False: gearing.pair, True: gearing.pair.backwards()}.items():
            if solid:
                with collect_warnings():  # the solve's own nodes warn
                    columns = ContactLines.of(with_wear(pair, [None, None]), refinement / 2).columns_mm
                self.columns_mm[coast] = columns[pair.has_teeth_at(columns)]
            cell, step = CELL[solid] * pair.module_mm / refinement, pair.base_pitch_mm / self.per_pitch
            for index, name in enumerate(pair.names):
                grid = FlankGrid.of(pair, index, self.columns_mm[coast], cell, step)
                start, self.size = self.size, self.size + math.prod(grid.shape)
                self.flanks[name, coast] = grid, slice(start, self.size)
        self.earlier_mm = np.concatenate([grid.earlier_mm.ravel() for grid, _ in self.flanks.values()])
        quadrants: dict[tuple[bool, bool], list[WearLoad]] = {}
        for load in sorted(loads, key=lambda load: -abs(load.point.pinion_torque_nm)):
            quadrants.setdefault((load.point.wheel_drives, load.point.speed_rpm < 0), []).append(load)
        self.bands = [band for own in quadrants.values() for band in self._bands(model, gearing, own)]

    def _bands(self, model: LoadContactModel, gearing: Gearing, loads: list[WearLoad]) -> list[Band]:
        """Of loads on one flank and in one direction, the heaviest first.

        A coarse solve without wear shows where shafts carry the gears, and how far each load reaches.
        """
        points = [load.point for load in loads]
        driven, driving = as_driven(gearing, points[0]), driving_loads(gearing, points)
        settings = replace(driven.settings, positions=8, finds_root_stress=False)
        driven = replace(driven, pair=with_wear(driven.pair, [None, None]), settings=settings)
        firsts: list[tuple[int, Solved]] = []
        earlier, heaviest_nm = None, 0.0
        for number, outcome in enumerate(solve_loads(driven, elastic_teeth(model, driven), driving)):
            if isinstance(outcome, GearError):
                raise type(outcome)(f"operating point {points[number].name}: {outcome}")
            carried = [body.carried_mm for body in outcome[0].elastic.bodies]
            if carried != earlier or LOAD_RANGE * driving.torque_nm[number] < heaviest_nm:
                earlier, heaviest_nm = carried, driving.torque_nm[number]
                firsts.append((number, outcome))
        ends = [number for number, _ in firsts[1:]] + [len(loads)]
        return [
            Band(self, loads[first:end], driving[first:end], solved)
            for (first, solved), end in zip(firsts, ends, strict=True)
        ]

    def by_flank(self, depths: Floats) -> dict[FlankName, Floats]:
        return {name: depths[part].reshape(grid.shape) for name, (grid, part) in self.flanks.items()}

    def rate(self, depths: Floats) -> Rate:
        return Rate([band.rate(depths) for band in self.bands])


class Band:
    """Loads that share their sections and matrices. It remembers how far they reach, for the next solve."""

    def __init__(self, wearing: Wearing, loads: list[WearLoad], driving: Loads, unworn: Solved) -> None:
        self.wearing, self.loads, self.driving, self.gearing = wearing, loads, driving, unworn[0].gearing
        self.teeth, pair = unworn[0].elastic, self.gearing.pair
        self.names = [(name, pair.pinion.on_coast_flank) for name in pair.names]
        self.columns_mm = wearing.columns_mm[pair.pinion.on_coast_flank]
        # Where two or more contact lines cross each cell of the face, half the positions will do.
        across_cell = abs(pair.lead_per_mm) * teeth_between_mm(pair, self.columns_mm).max(initial=0)
        self.along_helix = bool(across_cell * wearing.per_pitch > 4)
        self.position = grid_positions(pair, wearing.per_pitch // (1 + self.along_helix))
        self.reach, self.gap_range_mm = (pair.path_start, pair.path_end), 0.0
        self._follow(*unworn)

    def _follow(self, cycle: Cycle, states: MeshStates) -> None:
        on_path = path_positions(self.gearing.pair, states.position, cycle.offsets, states.face_mm)
        touched = on_path[states.touching]
        self.reach = min(self.reach[0], touched.min()), max(self.reach[1], touched.max())
        deflection = (states.advance_mm - states.unloaded_mm).max()
        self.gap_range_mm = max(self.gap_range_mm, (3 if self.teeth.bodies else 1.2) * deflection)

    def _sections(self, depths: Floats) -> Sections:
        wearing, pair = self.wearing, self.gearing.pair
        flanks = [(wearing.flanks[name][0], wearing.by_flank(depths)[name]) for name in self.names]
        columns = [slice(number, number + 1) for number in range(self.columns_mm.size)]
        whole, *pairs = (
            with_wear(pair, [grid.as_map(depth, own) for grid, depth in flanks])
            for own in (slice(None), *columns)
        )
        first = max(self.reach[0] - MARGIN, pair.path_start - pair.farthest) * wearing.per_pitch
        last = min(self.reach[1] + MARGIN, pair.path_end + pair.farthest) * wearing.per_pitch
        path = np.arange(math.floor(first), math.ceil(last) + 1) / wearing.per_pitch
        torque = np.exp(np.average(np.log(self.driving.torque_nm), weights=[own.work for own in self.loads]))
        usual = USUAL_SHARE * pair.nominal_force_n(torque) / pair.face_width_mm
        plane_stress = self.gearing.settings.elasticity == "plane-stress"
        return Sections(whole, plane_stress, usual, wearing.strips, self.columns_mm, path, pairs)

    def rate(self, depths: Floats) -> BandRate:
        """If the load reaches beyond the sections, more are taken in."""
        sections, teeth, (first, last) = self._sections(depths), copy(self.teeth), self.reach
        teeth.pair, teeth.strips = sections.pair, sections
        gearing = replace(self.gearing, pair=sections.pair)
        rate = BandRate(sections, [self.wearing.flanks[name] for name in self.names], self.wearing.size)
        solved = solve_cycles(gearing, teeth, self.position, self.driving, self.gap_range_mm)
        for number, (load, (cycle, states)) in enumerate(zip(self.loads, solved, strict=True)):
            torque, speed = float(self.driving.torque_nm[number]), float(self.driving.speed_rad_s[number])
            if failure := failure_of(gearing, states, torque, speed):
                raise type(failure)(f"operating point {load.point.name}: {failure}")
            warn_of_range(teeth, cycle.offsets, states)
            self._follow(cycle, states)
            line_load = sections.line_loads(states, cycle.offsets, self.along_helix)
            contact = gearing.contact_state(line_load.ravel(), sections.kinematics, torque, speed)
            if load.point.wheel_drives:
                own, mate = contact.wheel_speed_m_s, contact.pinion_speed_m_s
                contact = replace(contact, pinion_speed_m_s=own, wheel_speed_m_s=mate)
            cycles = load.share * self.wearing.pair.pinion.tooth.teeth  # of the mesh, in a revolution
            coefficients = [self.wearing.coefficients[name](contact) for name in gearing.pair.names]
            rate.add(line_load.ravel(), cycles, coefficients)
            rate.scalars.append((load, _scalars(cycle, states, torque, speed)))
        return self.rate(depths) if max(first - self.reach[0], self.reach[1] - last) > MARGIN else rate


def _scalars(cycle: Cycle, states: MeshStates, torque_nm: float, speed_rad_s: float) -> dict[str, float]:
    """Of one load, as a `ModelResult` names them."""
    load = distribution(cycle, states)
    losses = integrate(cycle.gearing, load, torque_nm, speed_rad_s)
    scalars, _ = deflection_results(load, cycle.gearing.pair.nominal_force_n(torque_nm), np.zeros(0, np.intp))
    return scalars | {
        "effective_contact_ratio": load.effective_contact_ratio,
        "loss_factor": losses.force_times_sliding_w / losses.input_power_w,
        "efficiency": 1 - losses.power_loss_w / losses.input_power_w,
    }

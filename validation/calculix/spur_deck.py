"""Input file of a spur pair in plane strain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from . import cards
from .cases import POM, YOUNG, Case
from .pair import GearPair, Spot
from .spur_mesh import Mesh

SLICE = 0.1  # thickness of the plane-strain slice; loads are scaled by SLICE / b
STICK_SLOPE = 1e6  # shear stress per elastic slip, N/mm^3; it has no effect in full slip


@dataclass(frozen=True)
class Settings:
    refine: float = 1.0  # divides every element size and every size gradient
    penalty: float = 3e8  # contact pressure per penetration, N/mm^3
    farthest: float = 0.05  # pairs with a larger unloaded gap (in modules) get no contact definition
    nlgeom: bool = True
    holds: int = 1  # tightly converged steps per torque; use 3 if a tip corner is loaded
    fillet_size: float | None = None  # in modules, on the reference teeth; gives their root stress
    roll: float = 0.06  # with friction: travel under load along the line of action, in modules
    roll_steps: tuple[float, ...] = (1, 0.6, 0.3, 0.12, 0.04, 0.015, 0)  # part of it left after each step


def stages(case: Case, settings: Settings) -> list[tuple[str, float]]:
    """The steps of one torque: (tolerances, how far the wheel still is behind position s)."""
    if not case.friction:
        return [(cards.ROUGH, 0.0)] + [(cards.TIGHT, 0.0)] * settings.holds
    travel = settings.roll * case.module
    return [(cards.ROUGH, travel)] + [(cards.TIGHT, part * travel) for part in settings.roll_steps]


def first_nodes(meshes: Sequence[Mesh]) -> tuple[int, int]:
    return 1, 1 + len(meshes[0].nodes)


def deck(pair: GearPair, spots: Sequence[Spot], meshes: Sequence[Mesh], settings: Settings) -> Iterator[str]:
    case, (pinion, wheel) = pair.case, meshes
    first_node, first_element = first_nodes(meshes), (1, 1 + len(pinion.triangles))
    drive = first_node[1] + len(wheel.nodes)
    brake = drive + 1  # is to the wheel what the drive is to the pinion

    yield "*NODE"
    for i, p in enumerate(np.concatenate([pinion.nodes, wheel.nodes, [0j, 0j]]), 1):
        yield f"{i},{p.real:.12e},{p.imag:.12e},0"
    for gear, (mesh, node, element) in enumerate(zip(meshes, first_node, first_element, strict=True)):
        yield f"*ELEMENT,TYPE=CPE6,ELSET=GEAR{gear}"
        for i, triangle in enumerate(mesh.triangles + node, element):
            yield f"{i}," + ",".join(map(str, triangle))
    yield cards.node_set("DRIVE", [drive])
    yield cards.node_set("FILLETS", [*(pinion.fillet + 1), *(wheel.fillet + first_node[1])])
    yield f"{cards.STEEL}\n*MATERIAL,NAME=POM\n*ELASTIC\n{POM[0]},{POM[1]}"
    for gear in (0, 1):
        yield f"*SOLID SECTION,ELSET=GEAR{gear},MATERIAL={'POM' if gear == case.of_pom else 'STEEL'}\n{SLICE}"
    yield from cards.rigid_turn(pinion.bore + 1, 1j * pinion.nodes[pinion.bore] / pair.gears[0].rb, drive)
    arms = wheel.nodes[wheel.bore] - 1j * pair.a
    yield from cards.rigid_turn(wheel.bore + first_node[1], -1j * arms / pair.gears[1].rb, brake)
    yield cards.interaction(settings.penalty)
    if case.friction:
        yield f"*FRICTION\n{case.friction},{STICK_SLOPE:.6e}"
    contacts = [(cards.surface_name(p.slave, p.k), cards.surface_name(1 - p.slave, p.k)) for p in spots]
    for spot, contact in zip(spots, contacts, strict=True):
        for i, mesh in enumerate(meshes):
            yield f"*SURFACE,NAME={cards.surface_name(i, spot.k)},TYPE=ELEMENT"
            yield from (f"{e + first_element[i]},S{side + 1}" for e, side in mesh.faces[spot.k])
        yield cards.contact_pair(*contact)

    def supports(behind: float) -> str:
        return f"*BOUNDARY,OP=NEW\n{drive},2,3\n{brake},2,3\n{brake},1,1,{-behind:.9e}"

    step = f"*STEP{',NLGEOM' if settings.nlgeom else ''},INC=200\n*STATIC\n1.,1."
    forces = [1000 * torque / pair.gears[0].rb / case.width for torque in case.torques_nm]  # per width
    # A prescribed turn seats the flanks, so that the pinion is held when it is released.
    # Its size is only a starting point: neither the frictionless nor the slipping answer depends on it.
    start = stages(case, settings)[0][1]
    seat = 12 * forces[0] / (YOUNG if case.of_pom is None else 1.8 * POM[0]) + case.relief / 2 - start
    yield f"{step}\n{cards.PATIENCE}\n{cards.ROUGH}\n{supports(start)}\n{drive},1,1,{seat:.9e}\n*END STEP"
    for force in forces:
        for controls, behind in stages(case, settings):
            yield f"{step}\n{controls}\n{supports(behind)}\n*CLOAD\n{drive},1,{force * SLICE:.12e}"
            yield from cards.prints(contacts)
            if settings.fillet_size:
                yield "*EL FILE,OUTPUT=2D\nS"
            yield "*END STEP"

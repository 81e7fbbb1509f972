"""The gear pairs that are solved. Units are mm, N and MPa, except where a name says otherwise."""

from dataclasses import dataclass, replace

YOUNG = 206_000.0
POISSON = 0.3
POM = 2800.0, 0.4


@dataclass(frozen=True)
class Case:
    """Module, pressure angle and rack are those of the normal section."""

    name: str
    z: tuple[int, int]
    module: float
    alpha_deg: float
    width: float
    x: tuple[float, float]
    bore_diameter: tuple[float, float]
    torques_nm: tuple[float, ...]
    ha: float = 1.0
    rack_addendum: float = 1.25
    rack_tip_radius: float = 0.25
    centre_distance: float | None = None  # None: free of backlash
    helix_deg: float = 0.0
    relief: float = 0.0  # linear tip relief on both gears, normal to the profile
    relief_length: float = 0.0  # roll length from the tip
    friction: float = 0.0
    tip_radius: float = 0.0  # rounding of both gears' tip edges; plane model only, without relief
    of_pom: int | None = None  # the pinion (0) or the wheel (1); plane model only
    crowning: float = 0.0  # parabolic, of the pinion, at the face ends; solid model only, like the next
    misalignment: float = 0.0  # the gap that opens from one face end to the other, towards positive z


_A = Case("A", (18, 36), 3, 20, 26.7, (0, 0), (20, 40), (40, 159, 637))
_RELIEVED = replace(_A, name="A-relief", torques_nm=(159,), relief=0.012, relief_length=5.41)
_H501 = Case(
    "H501", (20, 30), 3.5, 20, 23, (0.1809, 0.0891), (30, 40), (200,), rack_tip_radius=0.38, helix_deg=15
)

CASES = {
    case.name: case
    for case in (
        _A,
        _RELIEVED,
        replace(_A, name="A-rounded", torques_nm=(159, 637), tip_radius=0.4),
        replace(_RELIEVED, name="A-friction", friction=0.1),
        Case("D", (16, 24), 4.5, 20, 14, (0.1817, 0.1715), (30, 30), (94.1, 302), centre_distance=91.5),
        Case("S", (18, 36), 3, 20, 26.7, (0.5, -0.5), (20, 40), (100, 400)),
        Case("H", (40, 60), 2.5, 20, 20, (0, 0), (45, 70), (140, 560), ha=1.25, rack_addendum=1.5),
        Case("P", (23, 47), 4, 25, 30, (0, 0), (40, 80), (190, 750)),
        Case("U", (12, 36), 3, 20, 26.7, (0, 0), (14, 40), (60, 180), rack_tip_radius=0.38),
        _H501,
        Case("S35", (19, 27), 2, 20, 13, (0, 0), (24, 34), (50,), rack_tip_radius=0.38, helix_deg=35),
        replace(_H501, name="H501-crowned", crowning=0.008, misalignment=0.012),
    )
}

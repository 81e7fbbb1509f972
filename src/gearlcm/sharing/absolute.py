"""A user's model whose stiffness has a unit, and so gives the transmission error."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gearlcm.contact.candidates import APART, Candidates, ContactPoints
from gearlcm.contact.solver import LocalCompliance, LocalLaw
from gearlcm.gearing import LEAST_LOAD, Gearing
from gearlcm.geometry.kinematics import path_positions
from gearlcm.geometry.pair import GearPair
from gearlcm.sharing.rigid import checked_stiffness
from gearlcm.sharing.springs import SpringPair
from gearlcm.support.errors import InputError
from gearlcm.support.numerics import Flags, Floats, Ints
from gearlcm.support.user_functions import name_of, on_copies, takes

STEP = 1e-5  # of a line load, for the tangent


class AbsoluteStiffness:
    """A load-sharing model from the stiffness of one tooth pair, for `analyze`, `compare` and `sweep`.

    Unlike a relative stiffness, it gives the transmission error and the mesh stiffness. Flank modifications
    and misalignment count as gaps.

    Parameters
    ----------
    function
        `function(position, pair, line_load_n_per_mm)` returns the line load over the deflection, in
        N/(mm um): per face width, as ISO 6336's c'. `position` is in base pitches from the pitch point. Both
        arrays run over points of the contact lines, and the line load is each point's own.
    beyond_path
        Whether a tip also touches beyond the theoretical path of contact, once the load has closed its gap.

    Raises
    ------
    InputError
        If `function` does not take these three arguments.
    """

    def __init__(
        self, function: Callable[[Floats, GearPair, Floats], Any], *, beyond_path: bool = False
    ) -> None:
        if not takes(function, 3):
            raise InputError(
                "AbsoluteStiffness needs a function of three arguments: position, pair, line_load_n_per_mm"
            )
        self.function, self.beyond_path = function, beyond_path
        self.__name__, self.__module__ = name_of(function), getattr(function, "__module__", __name__)

    def __call__(self, position: Floats, pair: GearPair, line_load_n_per_mm: Any) -> Any:
        return self.function(position, pair, line_load_n_per_mm)

    def __reduce_ex__(self, protocol: Any) -> Any:
        """As a decorator it has taken its function's name, by which another process must then find it."""
        decorates = getattr(sys.modules.get(self.__module__), self.__name__, None) is self
        return self.__name__ if decorates else super().__reduce_ex__(protocol)


class OwnSprings(SpringPair):
    """Springs of the user's stiffness. Where that is 0 under the `usual_line_load`, nothing touches."""

    def __init__(self, gearing: Gearing, stiffness: AbsoluteStiffness, usual_line_load: float) -> None:
        super().__init__(gearing)
        self.beyond_path, self.function = stiffness.beyond_path, on_copies(stiffness, "models")
        self.usual_line_load = usual_line_load

    def secant(self, on_path: Floats, may_touch: Flags, line_load: Floats) -> Floats:
        """In N/mm per mm."""
        values, position = np.zeros_like(on_path), on_path[may_touch]
        values[may_touch] = checked_stiffness(
            self.function(position, self.pair, line_load[may_touch]), position.size
        )
        return 1000 * values

    def contact_points(self, position: Floats, offsets: Ints) -> ContactPoints:
        pair, points = self.pair, super().contact_points(position, offsets)
        on_path = path_positions(pair, position, offsets, points.nodes.face_mm)
        may_touch = points.gap_mm < APART * pair.module_mm
        if not self.beyond_path:
            may_touch &= (pair.path_start <= on_path) & (on_path <= pair.path_end)
        may_touch &= self.secant(on_path, may_touch, np.full_like(on_path, self.usual_line_load)) > 0
        if not may_touch.any(axis=(1, 2)).all():
            raise InputError(
                "model: no tooth pair carries load at some position; keep the stiffness above zero"
            )
        return replace(points, gap_mm=np.where(may_touch, points.gap_mm, APART * pair.module_mm))

    def local_law(self, candidates: Candidates) -> tuple[LocalLaw, Floats]:
        law = _OwnLaw(self, candidates.on_path, candidates.gap_mm < APART * self.pair.module_mm)
        return law, law.compliance(np.full_like(candidates.gap_mm, self.usual_line_load)).secant


@dataclass(frozen=True)
class _OwnLaw(LocalLaw):
    springs: OwnSprings
    on_path: Floats
    may_touch: Flags

    def compliance(self, line_load: Floats) -> LocalCompliance:
        line_load = np.maximum(line_load, LEAST_LOAD * self.springs.usual_line_load)
        own, raised = (
            self.springs.secant(self.on_path, self.may_touch, by * line_load) for by in (1, 1 + STEP)
        )
        secant, further = (1 / np.where(stiffness > 0, stiffness, 1) for stiffness in (own, raised))
        return LocalCompliance(secant, ((1 + STEP) * further - secant) / STEP)

"""Where a run of wear ends, at the user's depth or where the teeth have thinned, and where it is unsure."""

import numpy as np

from gearlcm.geometry.checks import NAMES
from gearlcm.studies.wear.stepping import Worn
from gearlcm.studies.wear.wearing import Wearing
from gearlcm.support.errors import InputError, warn
from gearlcm.support.numerics import Floats, rounded

MEAN_THINNING, MOST_THINNING = 0.05, 0.5  # of a tooth's thickness: along a profile, and at any one place
AT_FILLET = 2e-3  # modules of depth where the involute begins, from which the fillet would carry load
BESIDE_SPIKE = 0.5  # of the largest depth: if the nodes next to it have less, it is not resolved
REACHED = 1 - 1e-6


class Limits:
    def __init__(self, wearing: Wearing, depth_um: float) -> None:
        """It refuses a case that has reached one already."""
        self.wearing, self.depth_um = wearing, depth_um
        thinning, meaning = self._thinning(wearing.earlier_mm)
        if thinning > REACHED:
            raise InputError(
                f"wear_map: {meaning}, which changes their compliance: go on from an earlier state"
            )
        if (earlier_um := 1000 * wearing.earlier_mm.max()) > REACHED * depth_um:
            raise InputError(
                f"until_depth_um = {depth_um:g} is reached already, since it counts the case's wear_map: "
                f"give {rounded(1.001 * earlier_um, 4, True)} or more"
            )

    def used_up(self, depths: Floats) -> float:
        """Of the nearest limit."""
        return float(max(1000 * depths.max() / self.depth_um, self._thinning(depths)[0]))

    def _thinning(self, depths: Floats) -> tuple[float, str]:
        """How much of the thinning that is allowed has happened, and what it means if all has."""
        found, by_flank = [], self.wearing.by_flank(depths)
        for name in NAMES:
            grids = [self.wearing.flanks[name, coast][0] for coast in (False, True)]
            lost = [grid.thinning(by_flank[name, bool(coast)]) for coast, grid in enumerate(grids)]
            # Each flank counts where across the face it is worn most.
            sides = zip(grids, lost, strict=True)
            mean = sum(np.average(own, axis=1, weights=grid.length_mm).max() for grid, own in sides)
            drive, coast = (grid.arc_mm / grid.arc_mm[-1] for grid in grids)
            most = (lost[0].max(axis=0) + np.interp(drive, coast, lost[1].max(axis=0))).max()
            for value, limit, where in (mean, MEAN_THINNING, ""), (most, MOST_THINNING, " at one place"):
                meaning = f"the {name}'s teeth have lost {100 * limit:g} % of their thickness{where}"
                found.append((value / limit, meaning))
        return max(found)

    def why_stopped(self, last: Worn) -> str | None:
        """None if the run reached its goal. Otherwise it warns."""
        depth_um = 1000 * last.depths.max()
        if last.at_limit and depth_um < REACHED * self.depth_um:
            warn(
                f"stopped after {last.revolutions:.4g} revolutions, at a depth of {depth_um:.4g} um: "
                f"{self._thinning(last.depths)[1]}. That changes their compliance, which is not followed"
            )
            return "thinned"
        if not last.at_limit and self.depth_um < np.inf:
            warn(f"the wear ends before until_depth_um, which {last.revolutions:g} revolutions do not reach")
            return "no wear"
        return None

    def warn_of_spikes(self, depths: Floats) -> None:
        by_flank = self.wearing.by_flank(depths)
        for name in NAMES:
            deeper = max(by_flank[name, False], by_flank[name, True], key=np.max)
            profile = np.pad(deeper[deeper.max(axis=1).argmax()], 1)
            if profile[profile.argmax() + np.array([-1, 1])].max() < BESIDE_SPIKE * profile.max():
                warn(
                    f"the {name}'s deepest wear is a spike of one node, as at a sharp tip: max_depth_um may "
                    "be far too low, and a life to that depth too long. Raise solver.refinement"
                )

    def warn_of_fillets(self, depths: Floats) -> None:
        """Below an undercut's edge there is nothing to touch."""
        for (name, coast), depth in self.wearing.by_flank(depths).items():
            tooth = self.wearing.flanks[name, coast][0].gear.tooth
            if depth[:, -1].max() > AT_FILLET * tooth.module_mm and not tooth.is_undercut:
                warn(
                    f"the wear runs down to the {name}'s fillet, which neither carries load nor wears here: "
                    "depths near that place, and at the mate's tip, are less sure"
                )

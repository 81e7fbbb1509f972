"""Wide and steep helical pairs: convergence, evenness across the face, and the limit of no load."""

from collections.abc import Iterator

import numpy as np

import gearlcm
from validation.table import Check, verdict
from validation.wide_pairs import BOUNDS, cases, changes, middle_third_ripple, wide

SOURCE = "wide helical"


def checks() -> Iterator[Check]:
    bounds = "; ".join(f"{100 * share:g}" for share, _ in BOUNDS.values())
    for label, case in cases().items():
        found = list(changes(case))
        largest = (max(c for n, c, _ in found if n == name) for name in BOUNDS)
        yield Check(
            SOURCE,
            f"`{label}` against refinement 1.4: loss; pressure; both root stresses; swing; first harmonic",
            f"{bounds} % (the last two: or 0.005 um)",
            "; ".join(f"{100 * change:.2f}" for change in largest) + " %",
            verdict(all(used <= 1 for *_, used in found)),
        )
    full, half = (gearlcm.analyze(wide(width), "lcm").result() for width in (96, 48))
    for quantity, value, bound in (
        (
            "line load at one place on the profile, over the middle third",
            middle_third_ripple(wide(), full),
            0.03,
        ),
        ("loss factor against half the width", abs(full.loss_factor / half.loss_factor - 1), 0.015),
    ):
        yield Check(
            SOURCE,
            f"`wide`: {quantity}",
            f"{100 * bound:g} %",
            f"{100 * value:.2f} %",
            verdict(value < bound),
        )

    errors = []
    for case in (wide(), cases()["steep"], cases()["H501"]):
        light, pair = gearlcm.analyze(case.with_values({"torque_nm": 1e-3}), "lcm").result(), case.gear_pair()
        errors.append(light.effective_contact_ratio / (pair.contact_ratio + pair.overlap_ratio) - 1)
    worst = np.abs(errors).max()
    quantity = "three pairs at 0.001 N m: effective against total contact ratio"
    yield Check(SOURCE, quantity, "0.5 %", f"{100 * worst:.3f} %", verdict(worst < 0.005))

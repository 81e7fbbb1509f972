"""Both gears as solids: the `ElasticPair` of 3D."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from gearlcm.compliance.plane.gear import Compliance
from gearlcm.compliance.solid.gear import solid_compliance
from gearlcm.compliance.solid.response import SolidResponse
from gearlcm.contact.bodies import Body
from gearlcm.contact.candidates import APART, Candidates
from gearlcm.contact.elastic_pair import ElasticPair
from gearlcm.contact.local.law import LocalTerms
from gearlcm.contact.matrices import FRICTION, NORMAL, RIPPLE
from gearlcm.contact.plane import by_tooth_pair
from gearlcm.contact.solid.half_space import LineContacts, add_along_lines, high_pass
from gearlcm.contact.solid.influence import SolidInfluence
from gearlcm.contact.solid.lines import ContactLines, touching_width_mm, with_even_ends
from gearlcm.contact.solid.root_stress import SolidRootStress, face_loads, stress_places
from gearlcm.contact.solid.series import FaceSeries, wavenumbers_per_mm, waves_at
from gearlcm.gearing import Gearing
from gearlcm.support.numerics import Flags, Floats, Points
from gearlcm.support.progress import step_done


class SolidPair(ElasticPair):
    """Each gear has the `Compliance` of its fine section, and its outline at module 1."""

    def __init__(
        self, gearing: Gearing, local: LocalTerms, sections: Sequence[Compliance], outlines: Sequence[Points]
    ) -> None:
        pair, refinement, span = (
            gearing.pair,
            gearing.settings.refinement,
            len(sections[0].deflection_mm2_per_n) // 2,
        )
        self.pair, self.local, self.lines = pair, local, ContactLines.of(pair, refinement)
        self.solids = SolidInfluence.of(
            pair, local.softness, sections, [_response(gearing, i, outlines[i], span) for i in (0, 1)]
        )
        self.roots = [
            SolidRootStress(response, stress_places(gear, pair.helix.face_width_mm, refinement))
            for gear, response in zip(pair.gears, self.solids.responses, strict=True)
        ]
        self.bodies = [
            Body.of(gearing, i, span) for i, gear in enumerate(pair.gears) if gear.web or gear.shaft
        ]
        self._refinement = refinement
        self._series: WeakKeyDictionary[Candidates, FaceSeries] = WeakKeyDictionary()

    def carried(self, translations_mm: Sequence[complex]) -> SolidPair:
        """With the middles of the `bodies` where the shafts have carried them. Only the distance changes."""
        own, pair = copy(self), self.pair.parted_by(-sum(translations_mm).real)
        own.pair, own.local = (
            pair,
            LocalTerms(pair, self.local.plane_stress, self.local.law, self.local.sections),
        )
        own.lines = ContactLines.of(pair, self._refinement)
        own.bodies = [
            replace(body, pair=pair, carried_mm=by)
            for body, by in zip(self.bodies, translations_mm, strict=True)
        ]
        return own

    def local_law(self, candidates: Candidates) -> tuple[LineContacts, float]:
        law = LineContacts(
            self.local.contacts(candidates), wavenumbers_per_mm(self.pair, self.solids.terms[0])[-1]
        )
        return law, self.local.usual_compliance

    def series(self, candidates: Candidates) -> FaceSeries:
        """Kept as long as the candidates are, for their matrices and their root stress."""
        if candidates not in self._series:
            terms = self.solids.terms
            self._series[candidates] = FaceSeries.of(
                candidates.nodes.along_helix(self.pair), self.pair.helix.face_width_mm, *terms
            )
        return self._series[candidates]

    def influence(self, candidates: Candidates) -> Floats:
        """One position at a time, so that its matrices stay in the processor's cache.

        Each gear adds its solid, and what its fine section has beyond that. Then the local part of the
        solids' smooth loads is taken away where it differs from the plane one.
        """
        series, flanks, width_mm = self.series(candidates), candidates.flanks, candidates.nodes.width_mm
        (positions, points), solids = width_mm.shape, self.solids
        matrices, short_waves = np.zeros((positions, 3, points, points)), high_pass(solids.terms[0])
        loads = np.stack([flank.modal_loads(solids.section_modes) for flank in flanks])
        loads = loads.transpose(2, 3, 1, 0, 4)  # (position, point, normal or tangential force, gear, load)
        fractions = np.stack([flank.fraction for flank in flanks], axis=-1)  # (position, point, gear)
        for at, matrix in enumerate(matrices):
            halves, terms, width = candidates.lines_by_helix(at), series[at], width_mm[at]
            load, wave = loads[at].copy(), waves_at(terms.s, solids.terms[0])
            by_loaded = np.zeros((points, 2, points))  # (loaded point, normal or tangential force, point)
            solids.add_compliance(by_loaded, load, terms, wave, halves)
            solids.add_remainder(by_loaded, load, halves, width)
            if self.pair.is_double:
                solids.add_other_half(by_loaded, load, terms, halves)
            matrix[NORMAL], matrix[FRICTION] = by_loaded.transpose(1, 2, 0)
            lines = [line for of_half in halves for line in of_half.values()]
            for part, by_wave in (
                (NORMAL, -solids.smooth_loads_by_wave(fractions[at])),
                (RIPPLE, short_waves),
            ):
                add_along_lines(matrix[part], by_wave, terms, wave.real, lines, width, solids.face_width_mm)
        return matrices

    def root_stress_mpa(self, candidates: Candidates, forces_n: Floats, touching: Flags) -> Floats:
        series = self.series(candidates)
        return np.stack(
            [
                root.largest_mpa(
                    face_loads(candidates, index, series, forces_n, root.response.modes), touching
                )
                for index, root in enumerate(self.roots)
            ],
            axis=2,
        )

    def along_lines(
        self, candidates: Candidates, line_load: Floats, opening_mm: Floats
    ) -> tuple[Floats, Floats]:
        nodes, opening = (
            candidates.all_points.nodes,
            candidates.spread(opening_mm, APART * self.pair.module_mm),
        )
        indentation = np.where(line_load > 0, self.local.softness.sum() * line_load, -opening)
        return with_even_ends(self.pair, nodes, line_load), touching_width_mm(nodes, indentation)


def _response(gearing: Gearing, index: int, outline: Points, span: int) -> SolidResponse:
    """By tooth pair offset."""
    refinement = gearing.settings.refinement
    response = solid_compliance(gearing.pair, index, outline, refinement, span, gearing.use_cache)
    step_done()
    return SolidResponse(*(by_tooth_pair(part, index) if part.ndim > 2 else part for part in response))

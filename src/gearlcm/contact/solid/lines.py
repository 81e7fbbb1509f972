"""The nodes along each contact line. Between them the line load is linear.

Most stand at fixed places on the profile, so that the error of their spacing is the same at every mesh
position and shows in no curve. They crowd where the gap has a kink. The others stand at fixed places on the
face: its ends, a map's features and, the less the helix, the more between them. A rounded tip adds one at the
edge of each end zone.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gearlcm.contact.candidates import Nodes
from gearlcm.contact.solid.features import feature_nodes_mm
from gearlcm.geometry.closest import closest_points
from gearlcm.geometry.kinematics import corner_meetings, locate
from gearlcm.geometry.pair import SENSES, GearPair
from gearlcm.support.numerics import Floats, Ints, graded, graded_through

# Spacings before refinement. On the profile they are in base pitches, and on the face in modules.
ON_PROFILE = 1 / 12
AT_KINK = 0.007
AT_ROUNDING = 0.002  # a light load dies away on a rounded tip within one `AT_KINK`
INWARD_GROWTH, OUTWARD_GROWTH = 0.7, 0.35  # per distance from a kink; outwards, the load may die away
ON_FACE = 0.75
AT_FACE_END = 0.07
FACE_GROWTH = 0.5
FEWEST_ON_FACE = 20  # the spacing is at most the face width over this
END_ZONE = 0.3  # modules, or a tenth of a narrow face; more on a steep helix
SMALL_GAP = 2e-3  # modules
TWIN = 1e-6  # base pitches: where a value steps, a node stands this far to either side


@dataclass(frozen=True)
class ContactLines:
    pair: GearPair
    profile: Floats  # local positions, in base pitches
    face_mm: Floats  # the nodes that every line has, along its helix
    columns_mm: Floats  # the face positions that it would have without a helix: where results are given

    @classmethod
    def of(cls, pair: GearPair, refinement: float) -> ContactLines:
        helix, least = pair.helix, 1e-6 * pair.module_mm
        plain = _face_nodes_mm(helix, refinement, np.inf)
        features = np.unique(
            pair.along_helix_mm(feature_nodes_mm(pair, pair.on_each_helix(plain), refinement))
        )
        features = features[(abs(features) < plain[-1]) & (np.diff(features, prepend=-np.inf) > least)]
        face = along = np.union1d(plain, features)
        if pair.lead_per_mm:
            face = _face_nodes_mm(helix, refinement, ON_PROFILE / abs(pair.lead_per_mm))
            near = abs(along[:, None] - features).min(axis=1, initial=np.inf) < ON_FACE * pair.module_mm
            zone_edges = [-zone_edge_mm(pair), zone_edge_mm(pair)] if rounded_ends(pair) else []
            wanted = np.append(along[near], zone_edges)
            face = np.union1d(face, wanted[abs(wanted[:, None] - face).min(axis=1) > least])
        columns = pair.on_each_helix(along)
        if pair.is_double:  # two more lie just inside the gap, without load
            columns = np.union1d(columns, pair.face_ends_mm[1, 0] * np.array([-0.9999, 0.9999]))
        return cls(pair, _profile_nodes(pair, refinement) if pair.lead_per_mm else np.zeros(0), face, columns)

    def nodes(self, position: Floats, offsets: Ints) -> Nodes:
        """Over (position, tooth pair, node), ascending across the face."""
        pair, width, middle = (
            self.pair,
            self.pair.helix.face_width_mm,
            (position[:, None] + offsets)[..., None],
        )
        face = np.broadcast_to(self.face_mm, (position.size, offsets.size, self.face_mm.size))
        if self.profile.size:
            crossing = (self.profile - middle) / pair.lead_per_mm
            apart = abs(crossing[..., None] - self.face_mm).min(axis=-1) > 1e-9 * width
            crossing = np.where(apart & (abs(crossing) < width / 2), crossing, np.inf)
            most = np.searchsorted(self.profile, self.profile + pair.overlap_ratio) - np.arange(
                self.profile.size
            )
            face = np.sort(np.concatenate([face, crossing], axis=-1))[..., : self.face_mm.size + most.max()]
        if pair.is_double:
            face = np.sort(np.nan_to_num(pair.on_each_helix(face), posinf=np.inf, neginf=np.inf))
        real = np.isfinite(face)
        face = np.where(real, face, pair.span_mm * (1 + np.arange(face.shape[-1])))
        low, high = np.moveaxis(pair.face_ends_mm[(face > 0) * int(pair.is_double)], -1, 0)
        before = np.maximum(np.concatenate([face[..., :1], face[..., :-1]], axis=-1), low)
        after = np.minimum(np.concatenate([face[..., 1:], face[..., -1:]], axis=-1), high)
        return Nodes(face, before, after, np.where(real, (after - before) / 2, width), real)


def _end_zone_mm(pair: GearPair) -> float:
    return min(END_ZONE * pair.module_mm * pair.pinion.steepness**2, pair.helix.face_width_mm / 10)


def rounded_ends(pair: GearPair) -> dict[float, int]:
    """Those `involute_ends` at which a rounded tip begins, each with the sign of the way beyond it."""
    ends = zip(reversed(pair.involute_ends), pair.gears, SENSES, strict=True)
    return {end: outwards for end, gear, outwards in ends if gear.modifications.tip_radius_mm}


def zone_edge_mm(pair: GearPair) -> float:
    """From mid-face to just within an `END_ZONE`: there a helix has its peak pressure on a rounded tip."""
    return pair.helix.face_width_mm / 2 - 0.999 * _end_zone_mm(pair)


def with_even_ends(pair: GearPair, nodes: Nodes, line_load: Floats) -> Floats:
    """The line load, with its mean in place of it over the `END_ZONE` at each face end.

    Within about a patch's width of that edge the load has a peak or a dip that no line contact resolves.
    """
    zone, face = _end_zone_mm(pair), np.minimum(nodes.face_mm, pair.face_ends_mm.max())
    step, even = np.diff(face), line_load
    slope = np.diff(line_load) / np.where(step > 0, step, np.inf)
    for low, high in (pair.face_ends_mm[..., None] + [[0, zone], [-zone, 0]]).reshape(-1, 2):
        within = np.clip(face, low, high)
        middle = (within[..., 1:] + within[..., :-1]) / 2 - face[..., :-1]
        force = (np.diff(within) * (line_load[..., :-1] + middle * slope)).sum(axis=-1, keepdims=True)
        even = np.where(within == nodes.face_mm, force / zone, even)
    return even


def touching_width_mm(nodes: Nodes, indentation_mm: Floats) -> Floats:
    """How much of the face touches at each node. `indentation_mm` is the opening's negative where it is open.

    A contact ends where that passes through zero, so this does not jump as a node lets go.
    """
    total = np.zeros(indentation_mm.shape)
    for shift, length in ((1, nodes.face_mm - nodes.before_mm), (-1, nodes.after_mm - nodes.face_mm)):
        own, other = np.maximum(indentation_mm, 0), np.roll(indentation_mm, shift, axis=-1)
        total += length * np.where(other > 0, 0.5, own / (own + abs(other) + 1e-300))
    return np.maximum(total, 1e-9 * nodes.width_mm)


def _profile_nodes(pair: GearPair, refinement: float) -> Floats:
    kinks = np.array([*pair.gap_kinks, *corner_meetings(pair)])
    first, last = min(pair.path_start, *kinks), max(pair.path_end, *kinks)
    # Where a relief has opened the gap already, little load is left to resolve.
    gap = closest_points(pair, locate(pair, kinks), np.zeros(1)).gap_mm
    at_kink = np.where(np.isin(kinks, [*rounded_ends(pair)]), AT_ROUNDING, AT_KINK)
    at_kink *= 1 + (gap - gap.min()) / (SMALL_GAP * pair.module_mm)

    # A modification of the whole profile can end the load anywhere on it.
    widest = ON_PROFILE / (
        2 if any(flank.modifications.whole_profile_um for flank in pair.flanks_of(None)) else 1
    )

    def spacing(place: Floats) -> Floats:
        outwards = (place[:, None] - kinks) * np.sign(kinks - (pair.path_start + pair.path_end) / 2)
        nearest = (at_kink + np.maximum(OUTWARD_GROWTH * outwards, -INWARD_GROWTH * outwards)).min(axis=1)
        return np.minimum(nearest, np.where((first < place) & (place < last), widest, np.inf)) / refinement

    pitch_point = np.clip(0, pair.path_start - 0.9, pair.path_end + 0.9)
    steps = np.array([pitch_point, *pair.involute_ends])  # of friction, and from flank to edge
    ends = pair.path_start - 0.99 * pair.farthest, pair.path_end + 0.99 * pair.farthest
    nodes = graded_through([*ends, *steps, *kinks], spacing)
    between = abs(nodes[:, None] - steps).min(axis=1) > 2 * TWIN
    return np.unique(np.concatenate([nodes[between], steps - TWIN, steps + TWIN]))


def _face_nodes_mm(pair: GearPair, refinement: float, profile_spacing_mm: float) -> Floats:
    """None where the nodes on the profile stand closer than these would."""
    half, m = pair.face_width_mm / 2, pair.module_mm
    reliefs = [
        kink for flank in pair.flanks for kink in flank.lead_kinks_mm() if 1e-3 < abs(kink) / half < 0.999
    ]
    kinks = np.array([-half, *np.unique(np.round(reliefs, 6)), half])
    widest = min(ON_FACE * m, 2 * half / FEWEST_ON_FACE)

    def wanted(place: Floats) -> Floats:
        nearest = min(AT_FACE_END * m, widest / 2) + FACE_GROWTH * abs(place[:, None] - kinks).min(axis=1)
        return np.minimum(nearest, widest)

    parts = [
        graded(low, high, lambda z: wanted(z) / refinement)[1:-1]
        for low, high in pairwise(np.union1d(kinks, 0))
    ]
    nodes = np.concatenate([[0], *parts])
    return np.union1d(nodes[wanted(nodes) < profile_spacing_mm], kinks)

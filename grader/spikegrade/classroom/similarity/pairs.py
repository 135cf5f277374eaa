"""Finding the pairs that share more than chance explains, without comparing every pair.

A section's evidence is its surprise: how unlikely a classmate is to have what they share in it.
Rare features add to that. Only a few candidates per student are scored, so the cost is linear.
"""

import itertools
import math
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .fingerprints import MISTAKES, PROSE

Sections = Mapping[str, np.ndarray]
_CANDIDATES = 6
_SAMPLE = 1000  # students from whom the frequency of common features is estimated
_PER_RARE_FEATURE = 0.5
_PER_RARE_MISTAKE = 5.0
_MAX_BONUS = 14.0
_MAX_CHARGED = 20
_MARGIN = 3.0
_SMALL_CLASS = 30  # below this, what only two students have may still be common


@dataclass(frozen=True)
class Pair:
    first: int
    second: int
    score: float  # over 1
    sections: tuple[str, ...]  # where the evidence is, the strongest first


def similar_pairs(fingerprints: Sequence[Sections]) -> list[Pair]:
    size = len(fingerprints)
    if size < 2 or not any(fingerprints):
        return []
    index = _Index(fingerprints)
    # The best of size² chance matches is about 2 log(size).
    threshold = 2 * math.log(size) + _MARGIN
    pairs = []
    for first, second in sorted(set(index.candidates())):
        evidence = index.evidence(fingerprints[first], fingerprints[second])
        if (score := sum(evidence.values()) / threshold) > 1:
            sections = sorted((u for u in evidence if evidence[u] > 1), key=lambda u: -evidence[u])
            pairs.append(Pair(first, second, round(score, 2), tuple(sections)))
    return pairs


class _Index:
    def __init__(self, fingerprints: Sequence[Sections]) -> None:
        self._fingerprints, self._size = fingerprints, len(fingerprints)
        self._rare = min(max(3, self._size // 40), 12)  # a ring of copies may be this large
        nothing = np.empty(0, np.int64)
        self._owned = owned = [np.unique(np.hstack([*u.values(), nothing])) for u in fingerprints]
        self._features, self._counts = np.unique(np.concatenate(owned), return_counts=True)
        sample = owned[:: self._size // _SAMPLE + 1]
        self._sampled = len(sample)
        self._holders: dict[int, int] = defaultdict(int)  # a bit per sampled student
        for bit, features in enumerate(sample):
            for feature in features[self._count(features) > 2].tolist():
                self._holders[feature] |= 1 << bit

    def _count(self, features: np.ndarray) -> np.ndarray:
        return self._counts[
            np.searchsorted(self._features, features).clip(0, len(self._counts) - 1)
        ]

    def candidates(self) -> Iterator[tuple[int, int]]:
        """Pairs that share a rare feature, or a rare combination of two whole sections."""
        keys = []
        for sections, features in zip(self._fingerprints, self._owned, strict=True):
            counts = self._count(features)
            wholes = sorted(zlib.crc32(values.tobytes()) for values in sections.values())[:12]
            combined = [hash(pair) for pair in itertools.combinations(wholes, 2)]
            rare = features[(counts > 1) & (counts <= self._rare)]
            keys.append(np.concatenate([rare, np.array([*combined, hash(tuple(wholes))])]))
        owners = np.repeat(np.arange(self._size), [len(item) for item in keys])
        flat = np.concatenate(keys)
        order = np.argsort(flat, kind="stable")
        starts = np.flatnonzero(np.diff(flat[order], prepend=flat.min() - 1, append=flat.max() + 1))
        shared: list[Counter[int]] = [Counter() for _ in keys]
        sizes = np.diff(starts)
        for at in np.flatnonzero((sizes > 1) & (sizes <= self._rare)):
            members = owners[order[starts[at] : starts[at + 1]]].tolist()
            for member in members:
                shared[member].update(members)
        for student, counter in enumerate(shared):
            ranked = sorted(counter.items(), key=lambda item: (-item[1], item[0]))
            for other in [other for other, _ in ranked if other != student][:_CANDIDATES]:
                yield min(student, other), max(student, other)

    def evidence(self, first: Sections, second: Sections) -> dict[str, float]:
        evidence = {}
        for section in first.keys() & second.keys():
            shared = np.intersect1d(first[section], second[section], assume_unique=True)
            if not shared.size:
                continue
            # What only one of them has speaks against copying, the more the rarer it is.
            weights = [
                self._weight(features) for features in (shared, first[section], second[section])
            ]
            overlap = weights[0] / max(
                min(weights[1:]) if section == PROSE else np.mean(weights[1:]), 1e-9
            )
            counts = self._count(shared)
            each = _PER_RARE_MISTAKE if section == MISTAKES else _PER_RARE_FEATURE
            # Where three or four have it, it says less of any two.
            rare = counts[counts <= min(self._rare, max(2, self._size / 4))]
            bonus = min(each * float((2 / rare).sum()), _MAX_BONUS)
            bonus *= min(self._size / _SMALL_CLASS, 1)
            evidence[section] = overlap**2 * self._surprise(shared, counts) + overlap * bonus
        return evidence

    def _weight(self, features: np.ndarray) -> float:
        return float(np.log((self._size + 1) / self._count(features)).sum())

    def _surprise(self, shared: np.ndarray, counts: np.ndarray) -> float:
        """-log of the chance that a classmate has all these features.

        Features go together, as a statement does with its parts. So, from the rarest on, each is
        charged only its chance given the earlier one that best predicts it.
        """
        scale = self._size / self._sampled
        total = math.log((self._size - 1) / (int(counts.min()) - 1))
        masks = {self._holders[feature] for feature in shared[counts > 2].tolist()} - {0}
        ordered = sorted(masks, key=lambda mask: (mask.bit_count(), mask))[:_MAX_CHARGED]
        if counts.min() > 2 and ordered:
            total = math.log((self._size - 1) / max(ordered[0].bit_count() * scale - 1, 1))
        for at, mask in enumerate(ordered[1:], 1):
            chance = max((mask & other).bit_count() / other.bit_count() for other in ordered[:at])
            total -= math.log(max(chance, mask.bit_count() / self._sampled))
        return total

"""The comparator for a set of fixed points with their stability."""

import itertools
import math
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np

from .base import FORM, Comparator, Diagnosis, Errors, Inputs, relative
from .scalars import Label
from .values import read_number, show, wrong_type

_WANTED = "a list of (position, stability) pairs"
_SYNONYMS = {"spiral": "focus", "saddle point": "saddle", "half ": "semi", "semi ": "semi"}
_MAX_POINTS = 7


class _Point(NamedTuple):
    position: tuple[float, ...]
    kind: str

    def __str__(self) -> str:
        numbers = ", ".join(map(show, self.position))
        return f"({numbers})" if len(self.position) > 1 else numbers


@dataclass(frozen=True)
class FixedPoints(Comparator):
    """(position, stability) pairs in any order, positions within `abs + rel * |expected|`.

    A position is a number or a tuple. With `period`, it is an angle modulo that.

    Args:
        rel: The allowed error, as a fraction of the expected value.
        abs: An allowed error on top of that, for values near 0.
        period: The period of a position that is an angle, or 0.

    Example:
        >>> check = Check("two points", {"i_app": -1.0}, FixedPoints(abs=0.01))
    """

    _: KW_ONLY
    rel: float = 1e-3
    abs: float = 1e-3
    period: float = 0.0

    def read(self, value: Any, like: Any) -> list[_Point]:
        if isinstance(value, np.ndarray) and value.size == 0:
            return []
        if not isinstance(value, list) or len(value) > _MAX_POINTS:
            raise wrong_type(value, _WANTED)
        if value and _is_kind(value[-1]):
            value = [value]  # a lone point, not in a list
        elif len(value) == 2 and isinstance(value[1], list) and all(map(_is_kind, value[1])):
            if isinstance(value[0], list | np.ndarray) and len(value[0]) == len(value[1]):
                value = [list(pair) for pair in zip(*value, strict=True)]  # two parallel lists
        return [_read_point(item, value) for item in value]

    def _distance(self, got: _Point, want: _Point) -> float:
        if len(got.position) != len(want.position):
            return math.inf
        errors = [0.0]
        for mine, theirs in zip(got.position, want.position, strict=True):
            gap = mine - theirs
            if not math.isfinite(gap):
                return math.inf
            gap = math.remainder(gap, self.period) if self.period else gap
            errors.append(relative(abs(gap), self.abs + self.rel * abs(theirs)))
        return max(errors)

    def _matched(self, got: list[_Point], want: list[_Point]) -> list[tuple[_Point, _Point]]:
        pairings = (list(zip(order, want, strict=True)) for order in itertools.permutations(got))
        return min(pairings, key=lambda pairs: sorted(self._distance(*p) for p in pairs)[::-1])

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        if len(got) != len(want):
            return {FORM: math.inf}
        pairs = self._matched(got, want)
        distance = max((self._distance(*pair) for pair in pairs), default=0.0)
        agree = all(mine.kind == theirs.kind for mine, theirs in pairs)
        return {"rel" if self.rel else "abs": distance, FORM: 0.0 if agree else math.inf}

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        if len(got) != len(want):
            places = f", at {' and '.join(map(str, want))}" if want else ""
            return Diagnosis(
                "wrong number of fixed points",
                f"You find {len(got)} where the number of fixed points is {len(want)}{places}.",
            )
        pairs = self._matched(got, want)
        for mine, theirs in pairs:
            if self._distance(mine, theirs) > 1:
                text = f"You place a fixed point at {mine} where {theirs} is expected."
                return Diagnosis("misplaced fixed point", text)
        mine, theirs = next(pair for pair in pairs if pair[0].kind != pair[1].kind)
        text = f"You call the fixed point at {mine} {mine.kind!r}. It is {theirs.kind!r}."
        return Diagnosis("wrong stability", text)


def _is_kind(value: Any) -> bool:
    return isinstance(value, str | bool)


def _read_point(item: Any, whole: Any) -> _Point:
    if not isinstance(item, list) or len(item) < 2 or not _is_kind(item[-1]):
        raise wrong_type(whole, _WANTED)
    *position, kind = item
    if len(position) == 1 and isinstance(position[0], list | np.ndarray):
        position = list(position[0][:10])
    if isinstance(kind, bool):
        kind = "stable" if kind else "unstable"
    kind = str(Label().read(kind, ""))
    for word, usual in _SYNONYMS.items():
        kind = kind.replace(word, usual)
    return _Point(tuple(read_number(x).real for x in position), kind)

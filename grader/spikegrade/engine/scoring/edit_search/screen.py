"""A few short calls on which an answer fails, so that most edits are ruled out at little cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...compare import Inputs, Malformed, Seeded
from ...compare.chance import Statistical
from ...compare.spike_trains import Recording
from ..comparisons import Comparison, compare_results
from ..forms import as_asked
from ..key import Case, QuestionKey
from ..retiming import cropped, retimed_inputs, steps_of

_ROOM = 200  # values, up to which further calls are added
_MAX_CALLS = 8
_SHORTEST = 50  # steps
_CLEAR = 3  # tolerances: an error that a right edit will surely remove


def compared(question: QuestionKey, results: Sequence[Any]) -> list[Comparison]:
    slots = zip(results, question.slots, strict=True)
    return compare_results(question, [as_asked(value, *slot)[0] for value, slot in slots])


def inputs_of(question: QuestionKey) -> list[Inputs]:
    return [case.calls[at] for case, at in question.slots]


def size_of(inputs: Inputs, expected: Any) -> int:
    """Roughly, the number of steps that a call takes."""
    values = (*inputs.values(), *(expected if isinstance(expected, list) else [expected]))
    sizes = [value.size for value in values if isinstance(value, np.ndarray)]
    duration, dt = inputs.get("duration"), inputs.get("dt")
    if isinstance(duration, int | float) and isinstance(dt, float) and dt > 0:
        sizes.append(int(duration / dt))
    return max([1, *sizes])


def total_size(question: QuestionKey) -> int:
    return sum(size_of(case.calls[at], case.expected[at]) for case, at in question.slots)


def _alone(item: Comparison) -> Case:
    case, at = item.case, slice(item.call, item.call + 1)
    return replace(
        case, calls=case.calls[at], expected=case.expected[at], alternatives=case.alternatives[at]
    )


def screen_for(
    question: QuestionKey, comparisons: list[Comparison]
) -> tuple[QuestionKey, list[Any]]:
    """The smallest calls that fail, with the answer's results on them."""

    def size(item: Comparison) -> int:
        return size_of(item.inputs, item.case.expected[item.call])

    failed = sorted((item for item in comparisons if not (item.passed or item.finding)), key=size)
    failed = [item for item in failed if item.error > _CLEAR] or failed
    if not failed:  # it takes all of a case's calls to show
        case = next(item.case for item in comparisons if item.finding)
        results = [item.value for item in comparisons if item.case is case]
        return replace(question, cases=(case,), mistakes=()), results
    # Spread over the checks, so that a fitted constant cannot suit one set of parameters alone.
    spread = failed[:: len(failed) // _MAX_CALLS + 1] if size(failed[-1]) < _ROOM else failed
    chosen = spread[: max(1, min(_MAX_CALLS, _ROOM // size(failed[0])))]
    return _screen_of(question, comparisons, chosen), [item.value for item in chosen]


def _screen_of(
    question: QuestionKey, every: list[Comparison], chosen: list[Comparison]
) -> QuestionKey:
    slots = [next(at for at, other in enumerate(every) if other is item) for item in chosen]
    mistakes = (replace(m, outputs=tuple(m.outputs[at] for at in slots)) for m in question.mistakes)
    return replace(question, cases=tuple(map(_alone, chosen)), mistakes=tuple(mistakes))


def first_call_of(screen: QuestionKey) -> QuestionKey:
    case = screen.cases[0]
    first = replace(
        case, calls=case.calls[:1], expected=case.expected[:1], alternatives=case.alternatives[:1]
    )
    return replace(screen, cases=(first,), mistakes=())


def shortest_screen(
    question: QuestionKey, comparisons: list[Comparison]
) -> tuple[QuestionKey, list[Any]] | None:
    """The start of whichever simulation shows the fault soonest, and so shows the first alone."""
    failed = [
        item
        for item in comparisons
        if item.error > _CLEAR and not isinstance(item.got, Malformed | None)
    ]
    simulations = [
        (item, steps)
        for item in failed
        if (steps := steps_of(item.inputs, item.case.expected[item.call]))
        and not isinstance(item.case.comparator, Statistical | Seeded)
    ]
    keep = _SHORTEST
    while (keep := keep * 3 // 2) < 0.7 * max((steps for _, steps in simulations), default=0):
        for item, steps in simulations:
            like, dt = item.case.expected[item.call], item.inputs["dt"]
            spikes = getattr(item.want, "spikes", np.empty(0)) / dt
            if keep > 0.7 * steps or np.any(np.abs(spikes - keep) < 0.1 * keep):
                continue
            crop = partial(cropped, like=like, dt=dt, drop=steps - keep)
            calls = (retimed_inputs(item.inputs, steps, keep=keep),)
            case = replace(item.case, calls=calls, expected=(crop(like),), alternatives=())
            if isinstance(case.read(0, case.expected[0]), Malformed):
                continue  # its comparator takes no shorter result
            if Comparison.of(case, 0, got := crop(item.value)).error > _CLEAR:
                whole = _screen_of(question, comparisons, [item])
                mistakes = (replace(m, outputs=(crop(m.outputs[0]),)) for m in whole.mistakes)
                return replace(question, cases=(case,), mistakes=tuple(mistakes)), [got]
    return None


@dataclass(frozen=True)
class Reading:
    """How results stand against a screen's, as numbers that an edit can move."""

    error: float
    parts: list[tuple[np.ndarray, np.ndarray]]  # (got, want), of equal length
    faults: tuple[str, ...]
    comparisons: list[Comparison]

    @classmethod
    def of(cls, comparisons: list[Comparison]) -> "Reading":
        parts, faults = [], []
        for item in comparisons:
            if item.fault or isinstance(item.got, Malformed):
                faults.append(item.fault.type + item.fault.message if item.fault else str(item.got))
            elif isinstance(item.case.comparator, Statistical):
                tests = item.case.comparator.statistics(item.got, item.inputs)
                centred = [(2 * s.value - s.low - s.high) / (s.high - s.low or 1) for s in tests]
                parts.append((1 + 0.01 * np.nan_to_num(centred, nan=1e3), np.ones(len(tests))))
            else:
                got, want = _vectors(item.got), _vectors(item.want)
                faults += [f"{len(got)} parts"] * (len(got) != len(want))
                for mine, theirs in zip(got, want, strict=False):
                    padded = np.full(len(theirs), np.nan)
                    padded[: len(mine)] = mine[: len(theirs)]
                    parts.append((padded, theirs))
                    # Its length is one more thing to get right.
                    is_trace = len(theirs) > _SHORTEST // 2
                    extra = max(abs(len(mine) - len(theirs)) - 2 * is_trace, 0)
                    parts += [(np.array([1.0 + extra]), np.ones(1))] * (len(theirs) != 1)
        return cls(max(item.error for item in comparisons), parts, tuple(faults), comparisons)

    @cached_property
    def agreement(self) -> list[np.ndarray]:
        found = []
        for got, want in self.parts:
            room = 0.002 * np.abs(want)
            if len(want) > 2:
                slope = np.abs(np.gradient(want))
                room = 0.008 * np.ptp(want) + 2 * np.minimum(slope, 0.05 * np.ptp(want))
            found.append((got == want) | (np.abs(got - want) <= room + 1e-9))
        return found

    @cached_property
    def progress(self) -> tuple[float, float]:
        """More of the results agree, or else they are nearer."""
        shares = [float(agrees.mean()) for agrees in self.agreement if len(agrees)]
        gaps = [
            np.abs(got - want).mean() / (np.abs(want).mean() + 1e-12)
            for got, want in self.parts
            if len(want)
        ]
        distance = float(np.mean(np.fmin(gaps, 10))) if gaps else math.inf
        return round(
            sum(shares) / (len(shares) + len(self.faults) or 1) - len(self.faults), 3
        ), -distance

    def is_same_as(self, other: "Reading") -> bool:
        pairs = zip(self.parts, other.parts, strict=False)
        return (self.faults, len(self.parts)) == (other.faults, len(other.parts)) and all(
            np.array_equal(mine, theirs, equal_nan=True) for (mine, _), (theirs, _) in pairs
        )

    def leaves_fault_of(self, other: "Reading") -> bool:
        """Whether all that was wrong there is exactly as wrong here."""
        if self.faults != other.faults or len(self.parts) != len(other.parts):
            return False
        triples = zip(self.parts, other.parts, other.agreement, strict=True)
        return self.error == other.error and all(
            np.array_equal(mine[~agrees], theirs[~agrees], equal_nan=True)
            for (mine, _), (theirs, _), agrees in triples
            if len(mine) == len(theirs)
        )


def _vectors(value: Any) -> list[np.ndarray]:
    """A result's numbers, part by part."""
    if isinstance(value, Recording | list | tuple):
        return [vector for part in value for vector in _vectors(part)]
    if isinstance(value, str | bytes):
        return [np.array([float(sum(value.encode() if isinstance(value, str) else value[:99]))])]
    array = np.ravel(value)
    return [array.real, array.imag] if array.dtype.kind == "c" else [array.astype(float)]

"""Proving that an answer without work earns nothing, and that a mended one earns no less."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from ...course.keys import outputs, question_key, reference_cases
from ...course.loading import CourseAssignment
from ...course.questions import Call, Draw, Mistake, Question
from ...engine.compare import Inputs, Seeded
from ...engine.compare.values import is_pair
from ...engine.sandbox.calling import seeded
from ...engine.scoring.key import Case, QuestionKey
from ...engine.scoring.points import credited, judge
from ...engine.scoring.verdicts import Verdict
from ...engine.serialization import pack

_DRAWS = ("fairness 1", "fairness 2")  # what happens on only one of them is chance
_MAX_CONSTANTS, _MAX_PAIRS = 40, 40
Idle = Callable[[Inputs, Any], Any]  # from a call's inputs, and the form of its result


def fairness_faults(assignment: CourseAssignment, question: Question) -> Iterator[str]:
    with assignment.running(question), np.errstate(all="ignore"), seeded():
        drawn = partial(question_key, assignment, replace(question, settles_in=0.0))
        first, second = drawn(_DRAWS[0]), cache(partial(drawn, _DRAWS[1]))
        other = reference_cases(assignment, question, "fairness 3", public=False)
        gains: dict[str, str] = {}
        for words, idle in _idle_answers(first, other):
            if found := _gains(first, idle):
                for gain in found & _gains(second(), idle):
                    gains.setdefault(gain, words)
        yield from (
            f"an answer that returns {words} {gain}" for gain, words in sorted(gains.items())
        )
        for pair in _pairs(question):
            if lower := _lowered(question, first, pair):
                for mended in lower & _lowered(question, second(), pair):
                    (left,) = (mistake.name for mistake in pair if mistake.name != mended)
                    yield f"an answer with {left!r} loses points by mending {mended!r}"


def _marked(key: QuestionKey, results: list[Any]) -> Verdict:
    return credited(key, judge(key, results))


def _form(case: Case, at: int) -> Any:
    """The length of a random train is a part of its content, which an idle answer cannot know."""
    return case.expected[0 if isinstance(case.comparator, Seeded) else at]


def _gains(key: QuestionKey, idle: Idle) -> set[str]:
    verdict = _marked(key, [idle(case.calls[at], _form(case, at)) for case, at in key.slots])
    gains = {f"passes the check {check.label!r}" for check in verdict.checks if check.passed}
    if verdict.points and verdict.diagnosis and not gains:
        return {f"earns points as {verdict.diagnosis.name!r}"}
    return gains


def _idle_answers(key: QuestionKey, other: list[Case]) -> Iterator[tuple[str, Idle]]:
    """Constants, inputs and noise, each in the form of the right result."""
    for number in (0.0, 1.0, math.inf, math.nan):
        yield f"{number:g}", lambda _, like, n=number: _filled(n, like)  # type: ignore[misc]
    yield "an empty list", lambda *_: []
    chance = np.random.default_rng(0)
    yield "noise", lambda _, like: _filled(lambda shape: chance.normal(size=shape), like)
    if "seed" in key.cases[0].calls[0]:
        yield "seeded noise", _seeded_noise
    for name in key.cases[0].calls[0]:
        yield f"its {name}", lambda inputs, like, n=name: _filled(inputs[n], like)  # type: ignore[misc]
    # Results that a student could know: the public ones, and those of another year's class.
    known = [*(case for case in key.cases if not case.hidden), *other]
    firsts = [value for at in (0, -1, 1) for case in known for value in case.expected[at:][:1]]
    for value in list({id(value): value for value in firsts}.values())[:_MAX_CONSTANTS]:
        yield "one fixed result", lambda *_, v=value: v


def _seeded_noise(inputs: Inputs, like: Any) -> Any:
    chance = Draw(str(inputs.get("seed"))).generator()
    return _filled(lambda shape: chance.normal(size=shape), like)


def _filled(content: Any, like: Any) -> Any:
    if is_pair(like) and np.shape(like[0]) != np.shape(like[1]):
        return [_filled(content, like[0]), []]
    if isinstance(like, list):
        return [_filled(content, part) for part in like]
    if callable(content):
        content = content(np.shape(like))[()]
    is_number = isinstance(content, int | float)
    return np.full(like.shape, content) if isinstance(like, np.ndarray) and is_number else content


def _pairs(question: Question) -> list[tuple[Mistake, Mistake]]:
    """An even selection, where there are many."""
    named = {mistake.name: mistake for mistake in question.mistakes}
    pairs = list(itertools.combinations(named.values(), 2))
    return pairs[:: len(pairs) // _MAX_PAIRS + 1]


def _lowered(question: Question, key: QuestionKey, pair: tuple[Mistake, Mistake]) -> set[str]:
    """Those of two mistakes whose mending costs points."""
    outer, inner = pair
    calls = [case.calls[at] for case, at in key.slots]

    def with_both(ref: Call) -> Any:
        def with_inner(**inputs: Any) -> Any:
            return inner.answer(Call(question.reference, inputs))

        return outer.answer(Call(with_inner, {name: getattr(ref, name) for name in calls[0]}))

    singles = {m.name: list(key.mistakes[question.mistakes.index(m)].outputs) for m in pair}
    try:
        results = outputs(question, with_both, calls)
        # One overrides the other, as when both replace the same argument: only one is made.
        if pack(results) in map(pack, singles.values()):
            return set()
        both = _marked(key, results)
    except Exception:  # not every two mistakes can be made at once
        return set()
    # They cancel, or together they are a single mistake.
    if not both.points or both.status == "passed" or len(both.findings) == 1:
        return set()
    alone = {name: _marked(key, single).points or 0 for name, single in singles.items()}
    return {
        mended.name for mended, left in (pair, pair[::-1]) if alone[left.name] < both.points - 1e-9
    }

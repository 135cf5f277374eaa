"""Drawing an assignment's cases, and running the references on them."""

import copy
import dis
import inspect
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..engine.compare import Comparator, Inputs, Malformed
from ..engine.notebook import outline_of
from ..engine.sandbox.calling import seeded
from ..engine.scoring.comparisons import Comparison
from ..engine.scoring.key import AnswerKey, Case, KnownMistake, QuestionKey
from ..engine.scoring.retiming import cropped, retimed_inputs, steps_of
from ..engine.scoring.shares import Shares
from ..engine.serialization import pack, to_serializable
from ..errors import CourseError
from .loading import CourseAssignment
from .questions import Call, Check, Draw, Mistake, Question

PUBLIC_SEED = "public"


def build_key(assignment: CourseAssignment, seed: str | None) -> AnswerKey:
    """The key for the hidden cases of `seed`, or with None for the public cases alone."""
    questions = assignment.questions
    outline = outline_of(assignment.sheet, [question.name for question in questions])
    for question in questions:
        if question.name not in outline.stubs:
            raise CourseError(
                f"{assignment.sheet_path} has no stub for the question {question.name}."
            )
    if not any(question.points and not question.extra_credit for question in questions):
        raise CourseError(
            f"{assignment.name} needs a question with points that is no extra credit."
        )
    return AnswerKey(
        assignment.name,
        assignment.title,
        tuple(question_key(assignment, question, seed) for question in questions),
        outline,
        assignment.settings.scale,
        assignment.settings.resource_limits(),
        assignment.data_files(),
        assignment.settings.importable(),
    )


def question_key(
    assignment: CourseAssignment, question: Question, seed: str | None, public: bool = True
) -> QuestionKey:
    with assignment.running(question), np.errstate(all="ignore"), seeded(seed or PUBLIC_SEED):
        cases = reference_cases(assignment, question, seed, public)
        declared = [check.label for check in _draw(assignment, question, PUBLIC_SEED)]
        labels = tuple(label for label in declared if any(case.check == label for case in cases))
        calls = [call for case in cases for call in case.calls]
        mistakes = [*question.mistakes, *_fixed_arguments(calls, assignment.defaults)]
        return QuestionKey(
            question.name,
            question.number,
            question.points,
            labels,
            tuple(cases),
            tuple(_known(question, mistakes, cases)),
            _relevant_arguments(question, cases),
            len(declared) - len(labels),
            _shares(assignment, question),
            _is_formula(question, cases),
            question.settles_in,
            tuple(_settled(question, cases)) if question.settles_in else (),
            question.extra_credit,
        )


def _shares(assignment: CourseAssignment, question: Question) -> Shares | None:
    usual, own = assignment.settings.partial_credit, question.partial_credit
    if own is False or (own is None and usual is None):
        return None
    return Shares(**dict(usual or {}) | (dict(own) if isinstance(own, Mapping) else {}))


def _is_formula(question: Question, cases: Sequence[Case]) -> bool:
    if question.formula is not None:
        return question.formula
    values = (value for case in cases for value in (case.expected[0], *case.calls[0].values()))
    if any(isinstance(value, list | dict | np.ndarray) for value in values):
        return False
    code = getattr(inspect.unwrap(question.reference), "__code__", None)
    names = (step.opname for step in dis.get_instructions(code)) if code else ()
    return not any("BACKWARD" in name or name == "GET_ITER" for name in names)


def _settled(question: Question, cases: Sequence[Case]) -> Iterator[Any]:
    for case in cases:
        for inputs, expected in zip(case.calls, case.expected, strict=True):
            if not (steps := steps_of(inputs, expected)):
                raise CourseError("settles_in is for a trace that an array drives, in steps of dt")
            wait = round(question.settles_in / inputs["dt"])
            value = to_serializable(Call(question.reference, retimed_inputs(inputs, steps, wait))())
            yield cropped(value, expected, inputs["dt"], start=wait)


def reference_cases(
    assignment: CourseAssignment, question: Question, seed: str | None, public: bool = True
) -> list[Case]:
    shown = _draw(assignment, question, PUBLIC_SEED)
    cases = [_case(question, check, hidden=False) for check in shown if public and not check.hidden]
    if seed:
        hidden = _draw(assignment, question, seed)
        if [check.label for check in hidden] != [check.label for check in shown]:
            raise CourseError("its checks must have the same labels in every draw")
        cases += [_case(question, check, hidden=True) for check in hidden]
    return cases


def outputs(
    question: Question, answer: Callable[[Call], Any], calls: Sequence[Inputs]
) -> list[Any]:
    """What an answer returns, with nan where its arithmetic is undefined."""
    values = []
    for call in calls:
        try:
            values.append(to_serializable(answer(Call(question.reference, call))))
        except ArithmeticError:
            values.append(math.nan)
        except ValueError as error:
            if "math domain" not in str(error) and "expected a" not in str(error):
                raise
            values.append(math.nan)
    return values


def _draw(assignment: CourseAssignment, question: Question, seed: str) -> list[Check]:
    # Each is copied as it comes, since the next may be made from the same dict.
    checks = list(
        map(_frozen, question.checks(Draw(f"{seed}/{assignment.name}/{question.name}")) or ())
    )
    if not checks or not all(isinstance(check, Check) for check in checks):
        raise CourseError("it must yield at least one Check, and nothing else")
    if len({check.label for check in checks}) < len(checks):
        raise CourseError("two of its checks have the same label")
    return checks


def _frozen(check: Any) -> Any:
    if not isinstance(check, Check):
        return check
    calls = check.inputs if isinstance(check.inputs, Mapping) else list(check.inputs)
    return replace(check, inputs=copy.deepcopy(calls))


def _refuse_what_changes_in_transit(value: Any) -> None:
    """The student's function must get what the reference got."""
    if isinstance(value, tuple):
        raise TypeError("a tuple would reach the student as a list")
    if isinstance(value, str) and len(value) < 1000 and Path(value).is_absolute():
        raise TypeError(f"students cannot read {value}; list it under data, and pass its name")
    if isinstance(value, np.ndarray) and value.dtype.kind not in "biufc":
        raise TypeError(f"an array of {value.dtype} is not an array of numbers; use a list")
    if isinstance(value, dict) and not all(isinstance(key, str) for key in value):
        raise TypeError("the keys of a dict must be text")
    if isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            _refuse_what_changes_in_transit(item)


def _case(question: Question, check: Check, hidden: bool) -> Case:
    given = [check.inputs] if isinstance(check.inputs, Mapping) else list(check.inputs)
    if not given or not all(isinstance(call, Mapping) for call in given):
        raise CourseError(f"the check {check.label!r} needs a dict of arguments, or a list of them")
    if not isinstance(check.comparator, Comparator):
        raise CourseError(f"the check {check.label!r} needs a comparator, such as Scalar()")
    if not isinstance(check.weight, int | float) or not 0 < check.weight < math.inf:
        raise CourseError(f"the weight of the check {check.label!r} must be a positive number")
    # In the stub's order, for an answer that takes them by position.
    order = list(inspect.signature(question.reference).parameters)
    calls = tuple(
        {name: _argument(call[name]) for name in (*order, *call) if name in call} for call in given
    )
    for name in check.comparator.needs:
        if name not in calls[0]:
            raise CourseError(f"{type(check.comparator).__name__} needs an argument named {name}")
    try:
        _refuse_what_changes_in_transit(list(calls))
        pack(calls)
    except TypeError as error:
        raise CourseError(f"arguments must be numbers, text, arrays or lists: {error}") from None
    try:
        inspect.signature(question.reference).bind(**calls[0])
    except TypeError as error:
        raise CourseError(
            f"the check {check.label!r} passes ({', '.join(calls[0])}), which does not fit the "
            f"reference's signature: {error}"
        ) from None
    expected = tuple(to_serializable(Call(question.reference, call)()) for call in calls)
    alternatives = tuple(
        [
            to_serializable(Call(question.reference, other)())
            for other in check.comparator.readings(call)
        ]
        for call in calls
    )
    case = Case(check.label, hidden, check.comparator, calls, expected, alternatives, check.weight)
    try:
        _ = case.wanted
    except Malformed as error:
        raise CourseError(
            f"in the check {check.label!r}, {type(check.comparator).__name__} refuses the "
            f"reference's own result: {error}"
        ) from None
    return case


def _argument(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _known(
    question: Question, mistakes: Sequence[Mistake], cases: Sequence[Case]
) -> Iterator[KnownMistake]:
    """Every mistake in the reference's convention, in order, and then in each other one."""
    readings = [[call, *case.comparator.readings(call)] for case in cases for call in case.calls]
    for number in range(max(map(len, readings), default=0)):
        calls = [options[min(number, len(options) - 1)] for options in readings]
        for mistake in mistakes:
            try:
                mistake.advice.format_map(calls[0])
            except (KeyError, ValueError, TypeError, IndexError, AttributeError) as error:
                raise CourseError(
                    f"the advice of {mistake.name!r} has a bad {{placeholder}} ({error})"
                ) from None
            values = outputs(question, mistake.answer, calls)
            yield KnownMistake(
                mistake.name, mistake.advice, tuple(values), mistake.slip, mistake.share
            )


def _fixed_arguments(calls: Sequence[Inputs], defaults: Mapping[str, float]) -> Iterator[Mistake]:
    """The sheet's values in place of the arguments: each alone, and all together."""
    fixed = {name: value for name, value in defaults.items() if calls and name in calls[0]}
    for name, value in fixed.items():
        advice = f"You use the sheet's {name} = {value:g} instead of the argument `{name}`."
        yield Mistake(f"{name} ignored", advice, _with({name: value}))
    fixed.pop("dt", None)
    if len(fixed) > 1:
        advice = "You use the sheet's parameter values instead of your function's arguments."
        yield Mistake("arguments ignored", advice, _with(fixed))


def _with(changes: Mapping[str, float]) -> Callable[[Call], Any]:
    return lambda ref: ref(**changes)


def _relevant_arguments(question: Question, cases: Sequence[Case]) -> tuple[str, ...]:
    def matters(name: str) -> bool:
        for case in cases:
            for number, call in enumerate(case.calls):
                if not isinstance(call.get(name), float):
                    return True
                try:
                    changed = Call(question.reference, call)(**{name: call[name] * 1.2})
                except Exception:
                    return True
                if not Comparison.of(case, number, to_serializable(changed)).passed:
                    return True
        return False

    return tuple(filter(matters, cases[0].calls[0])) if cases else ()

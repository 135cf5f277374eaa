"""Other ways to read or run an answer that loses marks, and the rule for choosing among them.

To add one, write a function that yields a `Try` for each way, and put it in RETRIES.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ..notebook import Program
from ..notebook.program import MAX_CALL_POINTS
from ..sandbox.runner import Conditions, Runner
from ..sandbox.versions import meanings_may_differ
from .diagnosis import UNEXPLAINED
from .verdicts import Verdict

MAX_RETRIES = 12  # per answer; a count, so that no mark depends on the machine's load


@dataclass(frozen=True)
class Try:
    """One way to run an answer."""

    call_point: int
    conditions: Conditions
    note: str = ""  # for the student, if this is the try that counts
    is_other_code: bool = False  # than what the student is told about


@dataclass(frozen=True)
class Outcome:
    tried: Try
    verdict: Verdict
    definition: int | None  # the statement that made the function


@dataclass
class Answer:
    """An answer that is being marked, and how it has done so far."""

    name: str
    program: Program
    runner: Runner
    first: Outcome
    best: Outcome

    def consider(self, outcome: Outcome) -> None:
        if is_better(outcome.verdict, self.best.verdict, outcome.tried.is_other_code):
            self.best = outcome


def is_better(new: Verdict, old: Verdict, is_other_code: bool = False) -> bool:
    """More points win. At equal points a clearer diagnosis does, if it is of the same code."""

    def rank(verdict: Verdict) -> tuple[float, ...]:
        is_named = verdict.diagnosis is not None and verdict.diagnosis.name not in UNEXPLAINED
        clarity = (verdict.is_inaccurate, verdict.is_inaccurate and is_named)
        return verdict.points or 0.0, *(() if is_other_code else clarity)

    return rank(new) > rank(old)


def _earlier_definitions(answer: Answer) -> Iterator[Try]:
    """The last function of that name takes other arguments: a helper, or an experiment."""
    program, last = answer.program, answer.first.definition
    if last is None or not _takes_other_arguments(answer.first.verdict):
        return
    earlier = [at for at in program.definitions(answer.name) if at < last]
    for conditions, at in itertools.product(_as_first(answer), earlier[::-1][:MAX_CALL_POINTS]):
        where = program.where(program.statements[at].place)
        note = f"The last {answer.name} takes other arguments; the one at {where} is marked."
        yield Try(program.first_call_point(answer.name, at), conditions, note, is_other_code=True)


def _later_call_points(answer: Answer) -> Iterator[Try]:
    """Further down, the student may have corrected a constant that the answer reads."""
    definition = answer.first.definition
    if definition is not None and not _takes_other_arguments(answer.first.verdict):
        points = answer.program.other_call_points(answer.name, definition)
        for conditions, point in itertools.product(_as_first(answer), points):
            yield Try(point, conditions)


def _callees_with_their_own_globals(answer: Answer) -> Iterator[Try]:
    """It may call a right answer whose helper's name has been reused in between."""
    program, best = answer.program, answer.best.tried
    if answer.best.verdict.status in ("partial", "failed", "error"):
        called = program.answers_needed(answer.name, best.call_point)
        frozen = tuple(
            (other, at)
            for other, at in zip(called, map(program.first_call_point, called), strict=True)
            if at < best.call_point and program.sees_changes(other, at, best.call_point)
        )
        if frozen:
            yield replace(best, conditions=replace(best.conditions, run_all=False, frozen=frozen))


def _older_libraries(answer: Answer) -> Iterator[Try]:
    """Some code runs on every version of numpy or pandas, and means something else on each."""
    best = answer.best.tried
    if meanings_may_differ(answer.program.code_for(answer.name, best.call_point)):
        yield replace(best, conditions=replace(best.conditions, old_meanings=True))


def _tight_solvers(answer: Answer) -> Iterator[Try]:
    """A right model must not lose marks to the tolerance that solve_ivp comes with."""
    best = answer.best.tried
    if answer.best.verdict.is_inaccurate:
        if answer.runner.may_use_solver(answer.name, best.call_point):
            yield replace(best, conditions=replace(best.conditions, tight_solvers=True))


# In this order. Each starts from the best outcome of those before it.
RETRIES: tuple[Callable[[Answer], Iterator[Try]], ...] = (
    _earlier_definitions,
    _later_call_points,
    _callees_with_their_own_globals,
    _older_libraries,
    _tight_solvers,
)


def retries(answer: Answer) -> Iterator[Try]:
    """The tries to make, one after another, until the answer passes or the budget is spent."""
    every = itertools.chain.from_iterable(retry(answer) for retry in RETRIES)
    for _ in range(MAX_RETRIES):
        is_settled = answer.best.verdict.status in ("passed", "grader_error")
        if is_settled or (following := next(every, None)) is None:
            return
        yield following


def _as_first(answer: Answer) -> list[Conditions]:
    """And without the cells that it does not need, which can freeze a constant in compiled code."""
    conditions = answer.first.tried.conditions
    return list(dict.fromkeys((conditions, replace(conditions, run_all=False))))


def _takes_other_arguments(verdict: Verdict) -> bool:
    return verdict.diagnosis is not None and verdict.diagnosis.name == "signature changed"

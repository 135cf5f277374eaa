"""Other ways to read or run an answer that loses marks, and the rule for choosing among them.

To add one, write a function that yields a `Try` for each way, and put it in RETRIES.
"""

import ast
import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..notebook import Program
from ..notebook.program import MAX_CALL_POINTS
from ..notebook.rounding import rounded_constants, with_constants
from ..sandbox.runner import Conditions, Runner
from ..sandbox.versions import meanings_may_differ
from .diagnosis import UNEXPLAINED
from .key import QuestionKey
from .verdicts import Verdict

MAX_RETRIES = 24  # per answer; a count, so that no mark depends on the machine's load
_MAX_CONSTANTS = 3  # that are tried one by one
_ABOUT_FILES = re.compile(
    r"\b(FileNotFound|NotADirectory|OS|Operational|Database|EmptyData|BadZip)(Error|File)\b"
)


@dataclass(frozen=True)
class Try:
    """One way to run an answer."""

    call_point: int
    conditions: Conditions
    notes: tuple[str, ...] = ()  # for the student, if this is the try that counts
    is_other_code: bool = False  # than what the student is told about
    doubt: str = ""  # if set, more points are not given; a person is told this instead

    def under(self, note: str = "", **conditions: Any) -> "Try":
        """The same under other conditions."""
        notes = (*self.notes, note) if note else self.notes
        return replace(self, conditions=replace(self.conditions, **conditions), notes=notes)


@dataclass(frozen=True)
class Outcome:
    tried: Try
    verdict: Verdict
    definition: int | None  # the statement that made the function
    unfound: frozenset[str] = frozenset()  # the packages that it asked for in vain
    results: Sequence[Any] = ()


@dataclass
class Answer:
    """An answer that is being marked, and how it has done so far."""

    question: QuestionKey
    program: Program
    runner: Runner
    others: Mapping[str, "Answer"]
    first: Outcome
    best: Outcome
    doubt: str = ""
    tries_left: int = MAX_RETRIES

    @property
    def name(self) -> str:
        return self.question.name

    def code(self) -> list[ast.stmt]:
        """All that its best try needs, in the notebook and in helper modules."""
        return self.runner.code.nodes(self.runner.selection(self.name, self.best.tried.call_point))

    def callees(self) -> list[str]:
        return self.program.answers_needed(self.name, self.best.tried.call_point)

    def next_try(self, tries: Iterator[Try]) -> Try | None:
        """None once the answer passes, or the budget is spent."""
        if self.best.verdict.status in ("passed", "grader_error") or not self.tries_left:
            return None
        following = next(tries, None)
        self.tries_left -= following is not None
        return following

    def consider(self, outcome: Outcome) -> None:
        if is_better(outcome.verdict, self.best.verdict, outcome.tried.is_other_code):
            if outcome.tried.doubt:
                self.doubt = outcome.tried.doubt
            else:
                self.best = outcome


def is_better(new: Verdict, old: Verdict, is_other_code: bool = False) -> bool:
    """More points win. At equal points a clearer diagnosis does, if it is of the same code."""

    def rank(verdict: Verdict) -> tuple[float, ...]:
        is_named = verdict.diagnosis is not None and verdict.diagnosis.name not in UNEXPLAINED
        clarity = (verdict.is_inaccurate, verdict.is_inaccurate and is_named)
        return (
            verdict.points or 0.0,
            verdict.status == "passed",
            *(() if is_other_code else clarity),
        )

    return rank(new) > rank(old)


def _earlier_definitions(answer: Answer) -> Iterator[Try]:
    """The last function of that name may be a helper, or an experiment.

    Several short answers may as well be guesses. So only one more of those can count, and only if
    the notebook shows that it is the one that is meant.
    """
    program, name, last = answer.program, answer.name, answer.first.definition
    if last is None:
        return
    earlier = [at for at in program.definitions(name) if at < last][::-1]
    meant = _meant_definition(answer, [last, *earlier]) if answer.question.is_short else None
    earlier.sort(key=lambda at: at != meant)
    for at, tried in itertools.product(earlier[:MAX_CALL_POINTS], _as_first(answer)):
        where = program.where(program.statements[at].place)
        note = f"You define {name} more than once; the one at {where} is marked."
        is_guess = answer.question.is_short and at != meant
        doubt = "an earlier definition would earn more" if is_guess else ""
        yield Try(program.first_call_point(name, at), tried.conditions, (note,), True, doubt)


def _meant_definition(answer: Answer, latest_first: list[int]) -> int | None:
    program, question = answer.program, answer.question
    for later, at in itertools.pairwise(latest_first):
        fewest, most = program.arity(later)
        count = len(question.cases[0].calls[0])
        # With fewer arguments it may still be the answer, since those that it needs are passed.
        is_shorthand = most < count and not (question.is_choice or program.is_correction(at, later))
        is_helper = fewest > count or is_shorthand
        # Between two words or truth values, a second try is always a guess.
        is_experiment = not question.is_choice and program.is_experiment(answer.name, at, later)
        if not (is_helper or is_experiment):
            return later
    return latest_first[-1]


def _later_call_points(answer: Answer) -> Iterator[Try]:
    """Further down, the student may have corrected a constant that the answer reads."""
    definition = answer.first.definition
    if definition is not None:
        points = answer.program.other_call_points(answer.name, definition)
        for tried, point in itertools.product(_as_first(answer), points):
            yield replace(tried, call_point=point)


def _callees_as_they_were_marked(answer: Answer) -> Iterator[Try]:
    """It may call a right answer whose name, or whose helper's, has been reused in between."""
    program, best = answer.program, answer.best.tried
    if answer.best.verdict.status == "timeout":
        return
    frozen = []
    for name in answer.callees():
        other = answer.others.get(name)
        at = other.best.tried.call_point if other else program.first_call_point(name)
        if at < best.call_point and program.sees_changes(name, at, best.call_point):
            frozen.append((name, at))
    if frozen:
        yield best.under(run_all=False, frozen=tuple(frozen))


def _every_cell(answer: Answer) -> Iterator[Try]:
    """A file that it misses may be made by a cell in a way that the analysis cannot follow."""
    best, verdict = answer.best.tried, answer.best.verdict
    failures = answer.runner.failures_in(answer.runner.selection(answer.name, best.call_point))
    texts = [*failures, *(check.detail for check in verdict.checks)]
    if not best.conditions.run_all and any(map(_ABOUT_FILES.search, texts)):
        yield best.under(run_all=True)


def _older_libraries(answer: Answer) -> Iterator[Try]:
    """Some code runs on every version of numpy or pandas, and means something else on each."""
    if meanings_may_differ(answer.code()):
        yield answer.best.tried.under(old_meanings=True)


def _tight_solvers(answer: Answer) -> Iterator[Try]:
    """A right model must not lose marks to the tolerance that solve_ivp comes with."""
    if answer.best.verdict.is_inaccurate:
        parts = (vars(part) for node in answer.code() for part in ast.walk(node))
        if any("solve_ivp" in map(part.get, ("id", "attr", "name")) for part in parts):
            yield answer.best.tried.under(tight_solvers=True)


def _exact_constants(answer: Answer) -> Iterator[Try]:
    """A constant as textbooks print it can be rougher than a tolerance. All, then each alone."""
    if not answer.best.verdict.is_inaccurate:
        return
    best, code = answer.best.tried, answer.code()
    found = rounded_constants(code)
    groups = [tuple(found), *((number,) for number in list(found)[:_MAX_CONSTANTS])]
    for numbers in filter(None, dict.fromkeys(groups)):
        note = " ".join(f"Your {number:g} was taken as {found[number][0]}." for number in numbers)
        edits = with_constants(code, {number: found[number][1] for number in numbers})
        yield replace(best.under(note, edits=edits), is_other_code=True)


# In this order. Each starts from the best outcome of those before it.
RETRIES: tuple[Callable[[Answer], Iterator[Try]], ...] = (
    _later_call_points,
    _earlier_definitions,
    _callees_as_they_were_marked,
    _every_cell,
    _older_libraries,
    _tight_solvers,
    _exact_constants,
)


def _as_first(answer: Answer) -> list[Try]:
    """And without the cells that it does not need, which can freeze a constant in compiled code."""
    first = answer.first.tried
    return list(dict.fromkeys((first, first.under(run_all=False))))

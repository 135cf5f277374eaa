"""Running each answer of a notebook, with its retries, and giving it a verdict."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial

from ...errors import SpikegradeError
from ..compare import Diagnosis
from ..notebook.naming import bare
from ..sandbox.attempts import Attempt
from ..sandbox.runner import Conditions, Runner
from .diagnosis import UNEXPLAINED
from .doubts import with_doubts
from .edit_search.mender import Memo, Mender
from .key import AnswerKey, QuestionKey
from .points import credited, judge_bound
from .retries import RETRIES, Answer, Outcome, Try
from .verdicts import Status, Verdict

UNAVAILABLE = "package unavailable"
# Without a compiler, Brian2 takes many times longer over a step than a Python loop does.
_SLOW_PACKAGES = {"brian2": 6}
_HALTS: dict[str, tuple[Status, str]] = {
    "cpu": ("timeout", "too slow or endless"),
    "wall": ("timeout", "too slow or endless"),
    "memory": ("error", "out of memory"),
    "disk": ("error", "writes too much"),
    "size": ("error", "returns too much"),
}


def zero(question: QuestionKey, status: Status, diagnosis: Diagnosis) -> Verdict:
    return Verdict(question.name, status, 0.0, question.points, diagnosis)


def our_fault(question: QuestionKey, cause: str) -> Verdict:
    text = f"The grader failed, so this answer has no mark yet: {cause}"
    return Verdict(
        question.name, "grader_error", None, question.points, Diagnosis("grader error", text)
    )


class Marker:
    def __init__(self, runner: Runner, key: AnswerKey, run_all: bool, memo: Memo | None) -> None:
        """Without a `memo`, no edits are searched for."""
        self._mender = Mender(memo) if memo else None
        self._program, self._runner, self._run_all = runner.code.program, runner, run_all
        self._questions = {question.name: question for question in key.questions}

    def verdicts(self, wanted: Collection[str] | None = None) -> tuple[Verdict, ...]:
        """On every question; or on those `wanted`, and on their callers and callees."""
        asked = [name for name in self._program.answered() if name in self._questions]
        wanted = set(self._questions if wanted is None else self._with_related(wanted, asked))
        asked = [name for name in asked if name in wanted]
        answers: dict[str, Answer] = {}
        for name, first in self._run({name: self._first_try(name) for name in asked}):
            question = self._questions[name]
            answers[name] = Answer(question, self._program, self._runner, answers, first, first)
        for retry in RETRIES:
            more = {name: retry(answer) for name, answer in answers.items()}
            while tries := {n: t for n in more if (t := answers[n].next_try(more[n]))}:
                for name, outcome in self._run(tries):
                    answers[name].consider(outcome)
        return tuple(
            with_doubts(
                self._final(answers[name]) if name in answers else self._undefined(question),
                self._program,
            )
            for name, question in self._questions.items()
            if name in wanted
        )

    def _with_related(self, wanted: Collection[str], answered: list[str]) -> set[str]:
        """How an answer is retried and mended depends on how those that it calls have done."""
        end = len(self._program.statements)
        callees = {name: set(self._program.answers_needed(name, end)) for name in answered}
        names = {*wanted, *(name for name in answered if callees[name].intersection(wanted))}
        return names.union(*(callees.get(name, ()) for name in names))

    def _first_try(self, name: str) -> Try:
        point = self._program.first_call_point(name)
        packages = self._runner.code.packages(self._runner.selection(name, point))
        patience = max((_SLOW_PACKAGES.get(package, 1) for package in packages), default=1)
        return Try(point, Conditions(self._run_all, patience=patience))

    def _final(self, answer: Answer) -> Verdict:
        question, best = answer.question, answer.best
        notes = (*best.tried.notes, *best.verdict.notes)
        verdict = replace(credited(question, self._explained(answer)), notes=notes)
        if others := self._program.other_names.get(answer.name):
            # A name that is only similar may be a helper's, whose results are nobody's mistake.
            is_wrong = not verdict.points and verdict.status != "passed"
            if is_wrong and bare(others[0]) != bare(answer.name) and not best.unfound:
                return self._undefined(question)
            note = f"Your {others[0]} was taken as {answer.name}."
            verdict = replace(verdict, notes=(note, *notes))
        if verdict.status in ("passed", "grader_error"):
            return verdict
        if obstacle := self._runner.packages.obstacle(best.unfound):
            diagnosis = Diagnosis(UNAVAILABLE, f"This answer has no mark yet. {obstacle}")
            return Verdict(answer.name, "grader_error", None, question.points, diagnosis)
        lacking = tuple(sorted(best.unfound - self._runner.code.module_names()))
        return replace(verdict, doubt=answer.doubt or verdict.doubt, lacking=lacking)

    def _explained(self, answer: Answer) -> Verdict:
        verdict = answer.best.verdict
        if verdict.status in ("passed", "grader_error") or verdict.diagnosis is None:
            return verdict
        try:
            verdict = self._mender.mended(answer) if self._mender else verdict
        except (SpikegradeError, OSError):
            raise
        except Exception as error:
            answer.doubt = f"the search for its mistake failed with {type(error).__name__}"
        if verdict.findings:
            return verdict
        others = (answer.others.get(name) for name in answer.callees())
        wrong = [other.name for other in others if other and other.best.verdict.status != "passed"]
        if wrong and verdict.diagnosis and verdict.diagnosis.name in UNEXPLAINED:
            text = f"{verdict.diagnosis.text} It calls your {wrong[0]}, which fails a check too."
            return replace(verdict, diagnosis=replace(verdict.diagnosis, text=text))
        return verdict

    def _run(self, tries: Mapping[str, Try]) -> Iterator[tuple[str, Outcome]]:
        """Tries under the same conditions share a process."""
        for conditions in dict.fromkeys(item.conditions for item in tries.values()):
            points = {name: t.call_point for name, t in tries.items() if t.conditions == conditions}
            calls = {name: self._questions[name].calls for name in points}
            for name, attempt in self._runner.attempt(points, calls, conditions):
                question, unfound = self._questions[name], frozenset(attempt.unfound)
                try:
                    verdict = self._judge(question, attempt, points[name])
                except Exception as error:
                    verdict = our_fault(question, f"{type(error).__name__}: {error}")
                if verdict.status != "passed":
                    unfound |= self._runner.unfound_in(self._runner.selection(name, points[name]))
                yield (
                    name,
                    Outcome(tries[name], verdict, attempt.definition, unfound, attempt.results),
                )

    def _judge(self, question: QuestionKey, attempt: Attempt, call_point: int) -> Verdict:
        if attempt.halt == "undefined":
            return self._undefined(question, call_point)
        if attempt.halt:
            status, name = _HALTS.get(attempt.halt, ("error", "crash"))
            return zero(question, status, Diagnosis(name, attempt.halt_text))
        unused = partial(self._program.unused_arguments, attempt.definition)
        verdict = judge_bound(question, attempt.results, attempt.binding, unused)
        if verdict.diagnosis and verdict.diagnosis.name == "NameError":
            text = verdict.diagnosis.text
            causes = self._failed_before(question, call_point)[-2:] + [
                f"{self._program.where(fault.place).capitalize()}, where it is defined, "
                f"could not be read ({fault.message})."
                for fault in self._program.faults()
                if any(f"'{name}'" in text for name in fault.defines)
            ]
            return replace(verdict, diagnosis=Diagnosis("NameError", " ".join([text, *causes])))
        return verdict

    def _failed_before(self, question: QuestionKey, call_point: int) -> list[str]:
        return self._runner.failures_in(self._runner.selection(question.name, call_point))

    def _undefined(self, question: QuestionKey, call_point: int | None = None) -> Verdict:
        program, name = self._program, question.name
        if fault := program.syntax_fault(name):
            line = program.text_at(fault.place)
            text = f"{fault.message} at {program.where(fault.place)}" + (line and f" (`{line}`)")
            return zero(question, "error", Diagnosis("SyntaxError", f"{text}."))
        if call_point is not None and program.shows_definition(name):
            if failures := self._failed_before(question, call_point)[-2:]:
                return zero(question, "error", Diagnosis("definition failed", " ".join(failures)))
        text = (
            "The stub is untouched." if program.has_stub(name) else f"No function is named {name}."
        )
        if others := program.other_names.get(name):
            text += f" If it is your {' or your '.join(others)}, name it {name}."
        return zero(question, "missing", Diagnosis("not answered", text))

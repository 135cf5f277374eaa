"""Running each answer of a notebook, with its retries, and giving it a verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from ..compare import Diagnosis
from ..notebook import Program
from ..sandbox.attempts import Attempt
from ..sandbox.runner import Conditions, Runner
from .diagnosis import UNEXPLAINED
from .key import AnswerKey, QuestionKey
from .points import judge
from .retries import Answer, Outcome, Try, retries
from .verdicts import Status, Verdict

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
    def __init__(self, program: Program, runner: Runner, key: AnswerKey, run_all: bool) -> None:
        self._program, self._runner, self._run_all = program, runner, run_all
        self._questions = {question.name: question for question in key.questions}
        self.notes: list[str] = []

    def verdicts(self) -> tuple[Verdict, ...]:
        program, conditions = self._program, Conditions(self._run_all)
        asked = [name for name in program.answered() if name in self._questions]
        firsts = {name: Try(program.first_call_point(name), conditions) for name in asked}
        answers = {
            name: Answer(name, program, self._runner, outcome, outcome)
            for name, outcome in self._run(firsts)
        }
        pending = {name: retries(answer) for name, answer in answers.items()}
        while tries := {name: t for name, more in pending.items() if (t := next(more, None))}:
            for name, outcome in self._run(tries):
                answers[name].consider(outcome)
        self.notes += filter(None, (answer.best.tried.note for answer in answers.values()))
        return tuple(
            answers[name].best.verdict if name in answers else self._undefined(question)
            for name, question in self._questions.items()
        )

    def _run(self, tries: Mapping[str, Try]) -> Iterator[tuple[str, Outcome]]:
        """Tries under the same conditions share a process."""
        for conditions in dict.fromkeys(item.conditions for item in tries.values()):
            points = {name: t.call_point for name, t in tries.items() if t.conditions == conditions}
            calls = {name: self._questions[name].calls for name in points}
            for name, attempt in self._runner.attempt(points, calls, conditions):
                question = self._questions[name]
                try:
                    verdict = self._judge(question, attempt, points[name])
                except Exception as error:
                    verdict = our_fault(question, f"{type(error).__name__}: {error}")
                yield name, Outcome(tries[name], verdict, attempt.definition)

    def _judge(self, question: QuestionKey, attempt: Attempt, call_point: int) -> Verdict:
        if attempt.halt == "undefined":
            return self._undefined(question, call_point)
        if attempt.halt:
            status, name = _HALTS.get(attempt.halt, ("error", "crash"))
            return zero(question, status, Diagnosis(name, attempt.halt_text))
        unused = partial(self._program.unused_arguments, attempt.definition)
        verdict = judge(question, attempt.results, unused)
        is_unexplained = verdict.diagnosis and verdict.diagnosis.name in UNEXPLAINED
        if verdict.diagnosis and is_unexplained and attempt.definition is not None:
            if others := self._program.answers_called(attempt.definition, question.name):
                text = f"{verdict.diagnosis.text} It calls your {others[0]}, so check that first."
                verdict = replace(verdict, diagnosis=replace(verdict.diagnosis, text=text))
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
        steps = self._program.steps({question.name: call_point})
        return [text for at, text in sorted(self._runner.failures.items()) if at in steps]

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
        if other := program.misspelling(name):
            text += f" Your {other} is not graded: the name must be exactly {name}."
        return zero(question, "missing", Diagnosis("not answered", text))

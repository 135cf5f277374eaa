"""Verdicts on the public checks, as text."""

import textwrap
from collections.abc import Iterator
from dataclasses import replace

from ..compare import Diagnosis
from ..scoring.key import AnswerKey, QuestionKey
from ..scoring.verdicts import Finding, Result, Verdict

_WIDTH = 96


def _wrapped(text: str, indent: str = "  ") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent)


def verdict_text(verdict: Verdict, question: QuestionKey, with_edits: bool = False) -> str:
    """Before the deadline, a student learns where to look and for what, but not the edit."""
    if verdict.findings and not with_edits:
        verdict = replace(verdict, diagnosis=_hint(verdict.findings))
    notes = (_wrapped(f"Note: {note}") for note in verdict.notes)
    return "\n".join([_outcome_text(verdict, question), *notes])


def _hint(findings: tuple[Finding, ...]) -> Diagnosis:
    names, sentences = [], []
    for finding in findings:
        names.append(finding.name if finding.is_declared else "a line to look at")
        sentences += [finding.text] * finding.is_declared
        for change in finding.changes:
            line = change.before.partition("\n")[0].strip()
            sentences.append(f"Look at {change.kind}, at {change.where} (`{line}`).")
    return Diagnosis(" and ".join(sorted(set(names))), " ".join(sentences))


def _outcome_text(verdict: Verdict, question: QuestionKey) -> str:
    passed = sum(check.passed for check in verdict.checks)
    score = f"{verdict.question}  {passed}/{len(question.checks)}"
    if verdict.status == "passed":
        more = f"   (grading adds {question.withheld} more)" if question.withheld else ""
        return f"✓ {score}{more}"
    diagnosis = verdict.diagnosis
    assert diagnosis is not None
    if verdict.status == "grader_error":
        return f"? {verdict.question}\n{_wrapped(diagnosis.text)}"
    if verdict.status == "missing":
        return f"· {verdict.question}  not answered yet. {diagnosis.text}"
    failed = [check for check in verdict.checks if not check.passed]
    lines = [f"✗ {score}   {diagnosis.name}", _wrapped(diagnosis.text)]
    for check in failed:
        lines.append(f"  ✗ {check.label}")
        if check is failed[0]:
            if check.detail not in diagnosis.text:
                lines.append(_wrapped(check.detail, "    "))
            lines.append(_wrapped(f"Called with {check.call}", "    "))
    return "\n".join(lines)


def result_lines(result: Result, key: AnswerKey) -> Iterator[str]:
    """`key` has every question, `result` those with public checks."""
    if result.status != "graded":
        yield f"✗ {result.cause}"
        return
    verdicts = {verdict.question: verdict for verdict in result.verdicts}
    for question in key.questions:
        if question.name in verdicts:
            yield verdict_text(verdicts[question.name], question)
        else:
            yield unchecked_text(question)
    yield ""
    for note in result.notes:
        if not note.startswith("Cells that no answer"):
            yield _wrapped(f"Note: {note}", "")
    if result.self_mark is None:
        yield "Note: SELF_GRADE is not set yet."
    passed = sum(verdict.status == "passed" for verdict in result.verdicts)
    yield (
        f"{result.file}: {passed} of {len(result.verdicts)} answers pass the public checks. "
        "Grading also tries other inputs."
    )


def unchecked_text(question: QuestionKey) -> str:
    return f"? {question.name}  has no public check; it is checked when you hand it in."

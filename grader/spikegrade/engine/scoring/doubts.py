"""Signs that an answer which lost marks here may be right, so that a person looks at it."""

import re
from dataclasses import replace

from ..notebook import Program
from .verdicts import Verdict

_RAISED = re.compile(r"\w*(Error|Exception|Warning)\b")


def with_doubts(verdict: Verdict, program: Program) -> Verdict:
    """They change no points: a notebook's saved output is whatever the student made it."""
    if verdict.status in ("passed", "grader_error") or verdict.doubt:
        return verdict
    return replace(verdict, doubt=_doubt(verdict, program))


def _doubt(verdict: Verdict, program: Program) -> str:
    name, mistake = verdict.question, verdict.diagnosis.name if verdict.diagnosis else ""
    raised = any(_RAISED.match(check.detail) for check in verdict.checks)
    if raised or not verdict.is_inaccurate:
        if any(name in cell.saved_passes for cell in program.notebook.cells):
            return "fails here, but its saved check passes"
    if mistake == "signature changed":
        return "its arguments cannot be matched to the stub's"
    if mistake == "PermissionError":
        return "the sandbox refused something"
    if verdict.status == "missing" and name in program.other_names:
        return "may be answered under another name"
    return ""

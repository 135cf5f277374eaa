"""Marking a submission: a function of its files and the answer key."""

import importlib.util
import re
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import PurePosixPath

from ...errors import UnreadableError
from ..compare import Diagnosis
from ..notebook import Program, read_self_grade
from ..sandbox.launcher import Launcher
from ..sandbox.runner import Runner
from .choice import Choice, Files, beside, choose
from .key import AnswerKey
from .marker import Marker, our_fault, zero
from .verdicts import Result

_MAX_NOTES = 30
_NO_MODULE = re.compile(r"No module named '([\w]+)")


def mark_submission(
    files: Files, key: AnswerKey, launcher: Launcher, run_all: bool = False, only: str | None = None
) -> Result:
    """`only` names the file to grade, where that is not to be chosen."""
    try:
        choice = choose({only: files[only]} if only else files, key)
    except UnreadableError as error:
        return unreadable(key, str(error), files)
    return mark_choice(choice, files, key, launcher, run_all)


def mark_choice(
    choice: Choice, files: Files, key: AnswerKey, launcher: Launcher, run_all: bool
) -> Result:
    program = choice.program
    neighbours = beside(files, choice.name, key)
    runner = Runner(program, neighbours, launcher, key.limits, [key.checker_module])
    marker = Marker(program, runner, key, run_all)
    verdicts = marker.verdicts()
    self_mark, remark = read_self_grade(program.notebook, key.scale)
    notes = [
        *choice.notes,
        *marker.notes,
        *filter(None, [remark]),
        *runner.failures.values(),
        *_absent_packages(program, runner.ran, {key.checker_module, *_modules_in(neighbours)}),
        *program.notes(runner.ran),
    ]
    if len(notes) > _MAX_NOTES:
        notes[_MAX_NOTES:] = [f"There are {len(notes) - _MAX_NOTES} more notes like these."]
    texts = (verdict.diagnosis.text for verdict in verdicts if verdict.diagnosis)
    unfound = {name for text in texts for name in _NO_MODULE.findall(text)}
    lacking = sorted(unfound - _modules_in(files))
    # A statement that halts is skipped, and may be needed by fewer answers next time.
    independent = program.answers_are_independent() and not runner.has_skipped
    report = (tuple(notes), runner.printed, tuple(lacking))
    return Result("graded", verdicts, choice.name, "", self_mark, *report, independent)


def unreadable(key: AnswerKey, cause: str, files: Collection[str]) -> Result:
    diagnosis = Diagnosis("unreadable file", cause)
    verdicts = tuple(zero(question, "missing", diagnosis) for question in key.questions)
    return Result("unreadable", verdicts, next(iter(files)) if len(files) == 1 else "", cause)


def nothing_handed_in(key: AnswerKey) -> Result:
    diagnosis = Diagnosis("not handed in", "Nothing was handed in.")
    verdicts = tuple(zero(question, "missing", diagnosis) for question in key.questions)
    return Result("missing", verdicts, cause=diagnosis.text)


def grader_failure(key: AnswerKey, cause: str) -> Result:
    return Result("graded", tuple(our_fault(question, cause) for question in key.questions))


def _modules_in(files: Files) -> set[str]:
    paths = [PurePosixPath(name) for name in files]
    return {part for path in paths for part in (path.stem, *path.parts[:-1])}


def _absent_packages(program: Program, ran: Collection[int], local: set[str]) -> Iterator[str]:
    for package in sorted(program.packages() - program.packages(ran) - local - {""}):
        if not _is_installed(package):
            yield f"The package {package} is not installed here; no answer needed it."


@cache
def _is_installed(package: str) -> bool:
    """Looks for a top-level name without importing it."""
    try:
        return importlib.util.find_spec(package) is not None
    except (ImportError, ValueError):
        return True

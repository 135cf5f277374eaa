"""Marking a submission: a function of its files and the answer key."""

import importlib.util
from collections.abc import Collection, Iterator
from functools import cache

from ...errors import UnreadableError
from ..compare import Diagnosis
from ..notebook import Program, read_self_grade
from ..sandbox.code import StudentCode
from ..sandbox.launcher import Launcher
from ..sandbox.packages import Fetch, Packages, no_fetching
from ..sandbox.runner import Runner
from .choice import Choice, Files, beside, choose
from .edit_search.mender import Memo, no_memo
from .key import AnswerKey
from .marker import Marker, our_fault, zero
from .verdicts import Result

_MAX_NOTES = 30


def mark_submission(
    files: Files,
    key: AnswerKey,
    launcher: Launcher,
    run_all: bool = False,
    only: str | None = None,
    fetch: Fetch = no_fetching,
    rehearsal: bool = False,
    memo: Memo | None = no_memo,
    questions: Collection[str] | None = None,
) -> Result:
    """`only` names the file to grade, if it is not to be chosen. See `Runner` and `Marker` too."""
    try:
        choice = choose({only: files[only]} if only else files, key)
    except UnreadableError as error:
        return unreadable(key, str(error), files)
    return mark_choice(choice, files, key, launcher, run_all, fetch, rehearsal, memo, questions)


def mark_choice(
    choice: Choice,
    files: Files,
    key: AnswerKey,
    launcher: Launcher,
    run_all: bool,
    fetch: Fetch,
    rehearsal: bool = False,
    memo: Memo | None = no_memo,
    questions: Collection[str] | None = None,
) -> Result:
    program = choice.program
    code = StudentCode(program, beside(files, choice.name, key), key.data)
    packages = Packages(key.packages, fetch)
    runner = Runner(code, launcher, key.limits, packages, [key.checker_module], rehearsal)
    verdicts = Marker(runner, key, run_all, memo).verdicts(questions)
    self_mark, remark = read_self_grade(program.notebook, key.scale)
    notes = [
        *choice.notes,
        *filter(None, [remark]),
        *runner.failures.values(),
        *_absent_packages(
            program, runner.ran, {key.checker_module, *code.module_names(), *key.packages}
        ),
        *program.notes(runner.ran),
    ]
    if len(notes) > _MAX_NOTES:
        notes[_MAX_NOTES:] = [f"There are {len(notes) - _MAX_NOTES} more notes like these."]
    # A statement that halts is skipped, and may be needed by fewer answers next time.
    independent = program.answers_are_independent() and not runner.has_skipped
    report = (tuple(notes), runner.printed)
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

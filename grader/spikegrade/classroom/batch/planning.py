"""Deciding what has to be run again. Whatever could change a mark is in some digest."""

import hashlib
from dataclasses import asdict, dataclass
from pathlib import Path

from ...course.key_cache import environment_digest
from ...engine.scoring.key import AnswerKey
from ...engine.scoring.key_format import question_record
from ...engine.serialization import pack
from ..gradebook.recording import Provenance
from ..gradebook.store import Gradebook
from ..submissions.intake import Submission
from .worker import Setup


@dataclass(frozen=True)
class Plan:
    source: Provenance
    why: str
    only: tuple[str, ...] | None = None  # the questions to run, where that is not all


def _hash(value: object) -> str:
    return hashlib.sha256(pack(value)).hexdigest()[:32]


def question_digests(key: AnswerKey) -> dict[str, str]:
    """The cases with their expected results stand for the checks, the reference and the seed."""
    return {question.name: _hash(question_record(question)) for question in key.questions}


def setting_digest(setup: Setup) -> str:
    key = setup.key
    data = {name: hashlib.sha256(content).hexdigest() for name, content in key.data.items()}
    sheet = (asdict(key.outline), setup.blank_sheet.digest, setup.plots)
    settings = (asdict(key.limits), key.scale, data, key.packages, setup.run_all, setup.confined)
    return _hash([environment_digest(), *sheet, *settings])


def submission_digest(submission: Submission) -> str:
    return _hash(
        [{k: _content_digest(v) for k, v in sorted(submission.files.items())}, submission.faults]
    )


def _content_digest(content: Path | bytes) -> str:
    if isinstance(content, bytes):
        return hashlib.sha256(content).hexdigest()
    try:
        with content.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        return str(error.strerror)


def plan_for(gradebook: Gradebook, submission: Submission, source: Provenance) -> Plan | None:
    """None if its stored marks still hold."""
    query, work = (
        "SELECT digest, environment, independent FROM work_results WHERE work = ?",
        submission.key,
    )
    digest, environment, independent = next(iter(gradebook.rows(query, work)), ("", "", False))
    if digest != source.submission:
        return Plan(source, "a new submission")
    query = "SELECT question, digest FROM work_answers WHERE work = ?"
    stored = dict(map(tuple, gradebook.rows(query, work)))
    changed = tuple(name for name, value in source.questions.items() if stored.get(name) != value)
    if any(stored.get(name) == "" for name in changed):
        return Plan(source, "the grader had failed on it")
    names = ", ".join(changed[:3]) + (f" and {len(changed) - 3} more" if changed[3:] else "")
    why = f"the checks, reference or seed of {names} changed"
    if environment != source.environment:
        return Plan(source, why if changed else "the limits, the sheet or the grader changed")
    return Plan(source, why, changed if independent else None) if changed else None

"""Writing a class and its results into the gradebook."""

import hashlib
import json
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np

from ...course.settings import Settings
from ...engine.compare import Diagnosis, Overlay
from ...engine.scoring.key import AnswerKey
from ...engine.scoring.verdicts import CheckVerdict, Finding, Result, Verdict
from ...engine.serialization import pack
from ..submissions.intake import Intake
from .downloads import record_download
from .lateness import LateRules
from .store import Gradebook
from .work import Work
from .written import record_written

_CLOSE = 1.1  # an error within this factor of its tolerance could have gone either way


@dataclass(frozen=True)
class Provenance:
    """What a result was computed from."""

    submission: str
    environment: str
    questions: Mapping[str, str]


def record_class(gradebook: Gradebook, key: AnswerKey, intake: Intake, settings: Settings) -> None:
    """Set the assignment and the class that the results to come belong to."""
    gradebook.set_facts(
        assignment=key.assignment,
        title=key.title,
        scale=key.scale,
        final_mark=settings.final_mark,
        due=settings.due and settings.due.isoformat(),
        late_rules=LateRules.record_of(settings),
        complete=False,
    )
    questions = [
        (at, q.name, q.number, q.points, q.is_extra, False) for at, q in enumerate(key.questions)
    ]
    gradebook.refill("questions", questions)
    record_download(gradebook, intake)


def record_result(
    gradebook: Gradebook, key: str, result: Result, work: Work, source: Provenance, why: str
) -> None:
    """Store a submission's marks, replacing all that were there."""
    origin = (source.submission, source.environment, result.independent)
    outcome = (result.status, result.file, result.cause, result.self_mark)
    lists = (json.dumps(result.notes), json.dumps(result.lacking))
    gradebook.insert("work_results", [(key, *origin, *outcome, *lists, work.commitment)])
    texts = (json.dumps(work.fingerprint), json.dumps(work.written), result.printed)
    gradebook.insert("work_contents", [(key, *texts, json.dumps(work.helpers), work.notebook)])
    gradebook.db.execute("DELETE FROM work_answers WHERE work = ?", (key,))
    record_written(gradebook, key, work.answers)
    record_answers(gradebook, key, result, work, source, why)


def record_answers(
    gradebook: Gradebook, key: str, result: Result, work: Work, source: Provenance, why: str
) -> None:
    """Store the verdicts that a result has, beside those that still hold."""
    if result.lacking:  # a missing package may be installed by the next run
        change = "UPDATE work_results SET lacking = ?, environment = '' WHERE work = ?"
        gradebook.db.execute(change, (json.dumps(result.lacking), key))
    rows = [
        (
            key,
            verdict.question,
            "" if verdict.status == "grader_error" else source.questions[verdict.question],
            verdict.status,
            verdict.points,
            verdict.diagnosis.name if verdict.diagnosis else "",
            verdict.diagnosis.text if verdict.diagnosis else "",
            _fails_hidden_only(verdict.checks),
            any(1 / _CLOSE < (check.error or 0) < _CLOSE for check in verdict.checks),
            _store_plot(gradebook, verdict.overlay) if verdict.overlay else None,
            json.dumps([vars(check) for check in verdict.checks]),
            " ".join(verdict.notes),
            verdict.doubt,
            json.dumps([asdict(finding) for finding in verdict.findings]),
            verdict.credit,
        )
        for verdict in result.verdicts
    ]
    gradebook.insert("work_answers", rows)
    fingerprint = json.dumps(work.fingerprint)
    gradebook.db.execute(
        "UPDATE work_contents SET fingerprint = ? WHERE work = ?", (fingerprint, key)
    )
    owners = "SELECT student FROM students WHERE work = ?"
    gradebook.db.execute(f"UPDATE reported SET why = ? WHERE student IN ({owners})", (why, key))


def _fails_hidden_only(checks: tuple[CheckVerdict, ...]) -> bool:
    public = {check.public for check in checks} - {None}
    return public == {True} and any(check.hidden is False for check in checks)


def _store_plot(gradebook: Gradebook, overlay: Overlay) -> str:
    with np.errstate(over="ignore"):
        fields = {
            name: value.astype(np.float32) if isinstance(value, np.ndarray) else value
            for name, value in vars(overlay).items()
        }
    data = pack(fields)
    name = hashlib.sha256(data).hexdigest()[:24]
    if not gradebook.value("SELECT 1 FROM plots WHERE plot = ?", name):
        gradebook.insert("plots", [(name, None, zlib.compress(data, 1))])
    return name


def stored_verdicts(gradebook: Gradebook, key: str) -> list[Verdict]:
    """Without their plots."""
    query = "SELECT * FROM work_answers JOIN questions USING (question) WHERE work = ?"
    return [
        Verdict(
            row["question"],
            row["status"],
            row["points"],
            row["max_points"],
            Diagnosis(row["mistake"], row["diagnosis"]) if row["mistake"] else None,
            tuple(CheckVerdict(**check) for check in json.loads(row["checks"])),
            findings=tuple(map(Finding.from_record, json.loads(row["findings"]))),
        )
        for row in gradebook.rows(query, key)
    ]

"""The download as the gradebook keeps it: all but the files' contents."""

import json
from datetime import datetime
from typing import Any

from ..identity import Identity
from ..submissions.intake import Fate, Intake, Person, Submission
from .following import follow_paths
from .store import Gradebook

_PLAIN = ("faults", "paths", "marked_late", "folder", "notes", "doubts", "unnamed")
_MARKED = """
    SELECT record, digest, status, (
        SELECT count(*) FROM work_answers a WHERE a.work = s.work AND a.status != 'missing'
    ) FROM submissions s JOIN work_results USING (work) ORDER BY work
"""


def record_download(gradebook: Gradebook, intake: Intake) -> None:
    follow_paths(gradebook, intake)
    records = ((item.key, json.dumps(_record(item))) for item in intake.submissions)
    gradebook.refill("submissions", records)
    gradebook.refill("passed_over", intake.passed_over)
    gradebook.set_facts(layout=intake.layout)


def _record(item: Submission) -> dict[str, Any]:
    return {
        **{name: getattr(item, name) for name in _PLAIN},
        "members": [(student, identity.as_record()) for student, identity in item.members],
        "submitted": item.submitted and item.submitted.isoformat(),
        "attachments": item.attachments,
    }


def stored_download(gradebook: Gradebook) -> Intake:
    submissions = []
    for text, digest, status, answered in gradebook.rows(_MARKED):
        record = json.loads(text)
        submissions.append(
            Submission(
                [Person(student, Identity.from_record(own)) for student, own in record["members"]],
                files={name: b"" for name in record["paths"] if name not in record["faults"]},
                submitted=record["submitted"] and datetime.fromisoformat(record["submitted"]),
                attachments=tuple(record["attachments"]),
                digest=digest,
                answered=None if status == "unreadable" else answered,
                **{name: record[name] for name in _PLAIN},
            )
        )
    passed_over = [Fate(*row) for row in gradebook.rows("SELECT * FROM passed_over")]
    has_times = any(item.submitted for item in submissions)
    return Intake(gradebook.facts()["layout"], submissions, passed_over, has_times)

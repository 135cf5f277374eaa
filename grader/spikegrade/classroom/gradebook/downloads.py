"""The download as the gradebook keeps it: all but the files' contents."""

import json
from datetime import datetime
from typing import Any

from ..identity import Identity
from ..submissions.intake import Fate, Intake, Person, Submission
from .store import Gradebook

_PLAIN = ("faults", "paths", "marked_late", "folder", "notes", "doubts", "unnamed")
_MARKED = """
    SELECT record, digest, status, (
        SELECT count(*) FROM work_answers a WHERE a.work = s.work AND a.status != 'missing'
    ) FROM submissions s JOIN work_results USING (work) ORDER BY work
"""
_GRADED_FILES = """
    SELECT path, work FROM files JOIN students USING (student) JOIN work_results USING (work)
    WHERE fate = 'graded' AND file IN (files.name, '')
"""


def record_download(gradebook: Gradebook, intake: Intake) -> None:
    _follow_files(gradebook, intake)
    records = ((item.key, json.dumps(_record(item))) for item in intake.submissions)
    gradebook.refill("submissions", records)
    gradebook.refill("passed_over", intake.passed_over)
    gradebook.set_facts(layout=intake.layout)


def _follow_files(gradebook: Gradebook, intake: Intake) -> None:
    """A pattern can give the same files another key, and what was decided goes with them."""
    keys = {path: item.key for item in intake.submissions for path in item.paths.values()}
    present = set(keys.values())
    for path, old in gradebook.rows(_GRADED_FILES):
        for table in ("decisions", "assignments") if path in keys and old not in present else ():
            gradebook.db.execute(f"UPDATE {table} SET work = ? WHERE work = ?", (keys[path], old))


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

"""From each file's claim to each student's latest attempt."""

from dataclasses import replace
from datetime import UTC, datetime

from ...engine.scoring.choice import is_notebook
from .intake import Fate, Intake, Submission
from .layouts import Claim


def latest_attempts(layout: str, claims: list[Claim]) -> Intake:
    intake = Intake(layout, [], has_times=any(claim.submitted for claim in claims))
    attempts: dict[tuple[tuple[str, ...], str], Submission] = {}
    for claim in claims:
        students = tuple(person.student for person in claim.members)
        if claim.unused or claim.superseded:
            fate = Fate(claim.entry.path, "".join(students[:1]), "", "ignored", claim.unused)
            intake.passed_over.append(
                fate._replace(fate="superseded", reason=claim.superseded)
                if claim.superseded
                else fate
            )
        if not students or claim.superseded:
            continue
        attempt = attempts.setdefault(
            (students, claim.attempt),
            Submission(claim.members, submitted=claim.submitted, notes=claim.notes),
        )
        attempt.marked_late |= claim.marked_late
        attempt.folder = attempt.folder or claim.folder
        if not claim.unused:
            attempt.add(claim.name or claim.entry.parts[-1], claim.entry)

    # An attempt that is only a comment does not replace one with files.
    ordered = sorted(
        attempts.items(),
        key=lambda item: (bool(item[1].paths), _instant(item[1]), len(item[0][1]), item[0][1]),
        reverse=True,
    )
    counted: dict[str, Submission] = {}
    for _, attempt in ordered:
        members = list({p.student: p for p in attempt.members if p.student not in counted}.values())
        if members:
            submission = replace(attempt, members=members)
            intake.submissions.append(submission)
            counted |= dict.fromkeys((person.student for person in members), submission)
            continue
        later = counted[attempt.student]
        intake.passed_over += [
            Fate(attempt.paths[name], attempt.student, name, "superseded", "a later attempt counts")
            for name in attempt.files
        ]
        if any(map(is_notebook, attempt.files)) and not any(map(is_notebook, later.files)):
            later.notes.append("An earlier attempt has a notebook, but the latest one counts.")
    return intake


def _instant(submission: Submission) -> datetime:
    time = submission.submitted or datetime.min
    return time if time.tzinfo else time.replace(tzinfo=UTC)

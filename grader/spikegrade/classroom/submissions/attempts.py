"""From each file's claim to the attempt that counts for each student."""

from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime

from ...engine.scoring.key import AnswerKey
from .contents import Sheets, answers_in, code_of, is_code, is_used, other_sheet
from .copies import original_name
from .intake import Fate, Intake, Person, Submission
from .layouts import Claim


def counted_attempts(layout: str, claims: list[Claim], key: AnswerKey, sheets: Sheets) -> Intake:
    """Each student's latest attempt that holds answers; or else their latest with a file."""
    intake = Intake(layout, [], has_times=any(claim.submitted for claim in claims))
    attempts = _attempts(claims, intake.passed_over)
    of_person: dict[str, list[Submission]] = defaultdict(list)
    for attempt in attempts:
        for student in dict.fromkeys(person.student for person in attempt.members):
            of_person[student].append(attempt)
    answers = {
        id(attempt): set()
        if other_sheet(attempt.files, key, sheets)
        else answers_in(attempt.files, key)
        for attempt in attempts
        if any(len(of_person[person.student]) > 1 for person in attempt.members)
    }
    counted = {student: _counted(own, answers, key) for student, own in of_person.items()}
    for attempt in attempts:
        members: dict[str, Person] = {}
        for person in attempt.members:
            if counted[person.student] is attempt:
                members.setdefault(person.student, person)
        if members:
            submission = replace(
                attempt,
                members=list(members.values()),
                files=dict(attempt.files),
                paths=dict(attempt.paths),
            )
            _complete(submission, attempt, of_person[submission.members[0].student], answers, key)
            intake.submissions.append(submission)
    used = {path for submission in intake.submissions for path in submission.paths.values()}
    for attempt in attempts:
        student = attempt.members[0].student
        order = [id(other) for other in of_person[student]]
        is_later = order.index(id(attempt)) < order.index(id(counted[student]))
        reason = "an earlier attempt holds the answers" if is_later else "a later attempt counts"
        intake.passed_over += [
            Fate(attempt.paths[name], student, name, "superseded", reason)
            for name in attempt.files
            if attempt.paths[name] not in used
        ]
    return intake


def _attempts(claims: list[Claim], passed_over: list[Fate]) -> list[Submission]:
    """The latest first."""
    attempts: dict[tuple[tuple[str, ...], str], Submission] = {}
    for claim in claims:
        students = tuple(person.student for person in claim.members)
        if claim.unused:
            passed_over.append(
                Fate(claim.entry.path, "".join(students[:1]), "", "ignored", claim.unused)
            )
        if not students:
            continue
        attempt = attempts.setdefault(
            (students, claim.attempt),
            Submission(claim.members, submitted=claim.submitted, notes=claim.notes),
        )
        attempt.marked_late |= claim.marked_late
        attempt.folder = attempt.folder or claim.folder
        attempt.attachments += (claim.attachment,) if claim.attachment else ()
        if not claim.unused:
            attempt.add(claim.name or claim.entry.parts[-1], claim.entry)

    def order(slot: tuple[tuple[str, ...], str]) -> tuple[object, ...]:
        return _instant(attempts[slot]), len(slot[1]), slot[1]

    return [attempts[slot] for slot in sorted(attempts, key=order, reverse=True)]


def _counted(
    attempts: list[Submission], answers: dict[int, set[str]], key: AnswerKey
) -> Submission:
    if len(attempts) == 1:
        return attempts[0]
    code = {id(attempt): code_of(attempt.files, key) for attempt in attempts}

    def rank(attempt: Submission) -> tuple[bool, ...]:
        # A module that another attempt's notebook imports is a part of that notebook.
        own = [name for name in attempt.files if is_code(name)]
        is_part = any(
            all(is_used(name, text) for name in own)
            for other, text in code.items()
            if other != id(attempt)
        )
        return (
            bool(answers[id(attempt)]) and not is_part,
            bool(own) and not is_part,
            bool(attempt.paths),
        )

    return max(attempts, key=rank)


def _complete(
    submission: Submission,
    counted: Submission,
    attempts: list[Submission],
    answers: dict[int, set[str]],
    key: AnswerKey,
) -> None:
    """Add the files that it needs from the other attempts, and say what those hold."""
    if len(attempts) == 1:
        return
    code, place = code_of(counted.files, key), [id(a) for a in attempts].index(id(counted))
    newest: set[str] = set()
    for at, other in enumerate(attempts):
        wanted = {name: _wanted_as(name, code) for name in other.files}
        needed = [name for name in other.files if wanted[name] and wanted[name] not in newest]
        newest.update(wanted.values())
        if other is counted:
            continue
        for name in needed:
            submission.files[wanted[name]], submission.paths[wanted[name]] = (
                other.files[name],
                other.paths[name],
            )
            submission.notes.append(f"{name} is taken from another upload.")
        if needed and at < place:
            submission.submitted = max(submission, other, key=_instant).submitted
        rest = [name for name in other.paths if name not in needed]
        if at < place and rest:
            submission.notes.append(
                f"The later upload of {rest[0]} holds no answers, so this one counts."
            )
            submission.doubts += ["a later notebook is blank, damaged or another sheet"] * any(
                map(is_code, rest)
            )
        elif any(map(is_code, rest)) and answers[id(other)] - answers[id(counted)]:
            submission.doubts.append("an earlier attempt has answers that the latest lacks")


def _wanted_as(name: str, code: str) -> str:
    """The name by which the code uses this file, or the one that it is a browser's copy of."""
    stem, dot, suffix = name.rpartition(".")
    names = (name, original_name(stem)[0] + dot + suffix)
    return next((own for own in names if is_used(own, code)), "")


def _instant(submission: Submission) -> datetime:
    time = submission.submitted or datetime.min
    return time if time.tzinfo else time.replace(tzinfo=UTC)

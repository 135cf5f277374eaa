"""Written answers in the gradebook, and the marks that people have given them."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...course.written import Prompt, WrittenQuestion
from ...engine.notebook.decoding import clean
from ..written.ordering import like_order
from ..written.pictures import media_type
from ..written.pieces import Written
from .decisions import in_force
from .rubrics import Item, follow_course, outdated_ticks, rubrics
from .store import Gradebook

_MAX_PICTURES = 12


def record_prompts(
    gradebook: Gradebook,
    prompts: Sequence[Prompt],
    declared: Sequence[WrittenQuestion],
    are_marked: bool,
) -> None:
    models = {question.name: question.answer for question in declared}
    gradebook.set_facts(
        prompts=[
            {
                "name": p.name,
                "kind": p.kind,
                "label": p.label,
                "text": p.text,
                "model": models.get(p.name, ""),
            }
            for p in prompts
        ]
    )
    if are_marked:
        rows = [(None, q.name, q.label, q.points, q.extra_credit, True) for q in declared]
        gradebook.insert("questions", rows)
        follow_course(gradebook, declared)


def record_written(gradebook: Gradebook, work: str, answers: Mapping[str, Written]) -> None:
    gradebook.db.execute("DELETE FROM written_answers WHERE work = ?", (work,))
    for question, answer in answers.items():
        every = (*answer.pictures, *answer.drawn)
        shown = {hashlib.sha256(data).hexdigest()[:32]: data for data in every if media_type(data)}
        shown = dict(list(shown.items())[:_MAX_PICTURES])
        gradebook.insert(
            "pictures", [(name, media_type(data), data) for name, data in shown.items()]
        )
        lost = "It has a picture or file that cannot be shown here; open it in the download."
        note = " ".join(
            filter(None, (answer.note, answer.drawing_note, lost * (len(set(every)) > len(shown))))
        )
        row = (question, work, answer.digest, 0, note, json.dumps(list(shown)), clean(answer.text))
        gradebook.insert("written_answers", [row])


def order_answers(gradebook: Gradebook) -> None:
    """Like answers next to each other, so that a person marks them alike."""
    used = "SELECT value FROM written_answers, json_each(pictures)"
    gradebook.db.execute(f"DELETE FROM pictures WHERE picture NOT IN ({used})")
    query = (
        "SELECT DISTINCT question FROM written_answers w JOIN questions USING (question) "
        "WHERE w.position = 0"
    )
    for (question,) in gradebook.rows(query):
        texts = dict(
            map(
                tuple,
                gradebook.rows(
                    "SELECT digest, text FROM written_answers WHERE question = ? ORDER BY digest",
                    question,
                ),
            )
        )
        digests = list(texts)
        places = {
            digests[at]: place for place, at in enumerate(like_order(list(texts.values())), 1)
        }
        rows = gradebook.rows(
            "SELECT rowid, digest FROM written_answers WHERE question = ?", question
        )
        change = "UPDATE written_answers SET position = ? WHERE rowid = ?"
        gradebook.db.executemany(change, [(places[digest], row) for row, digest in rows])


@dataclass(frozen=True)
class Mark:
    """What people have decided on one written answer."""

    points: float | None = None
    items: tuple[Item, ...] = ()
    reason: str = ""  # if the points were set by hand
    comment: str = ""


def marks(gradebook: Gradebook, condition: str = "1", *values: str) -> dict[tuple[str, str], Mark]:
    """By student and question. The condition is on those two."""
    highest = dict(
        map(tuple, gradebook.rows("SELECT question, max_points FROM questions WHERE is_written"))
    )
    if not highest:
        return {}
    query = in_force(
        f"{condition} AND question IN (SELECT question FROM questions WHERE is_written)"
    )
    decided: dict[tuple[str, str], dict[str, Any]] = defaultdict(dict)
    columns = "student, question, kind, id, value, reason"
    for student, question, kind, *rest in gradebook.rows(
        f"SELECT {columns} FROM ({query})", *values
    ):
        decided[student, question][kind] = rest
    items, found, none = rubrics(gradebook), {}, (0, "", "")
    is_outdated = outdated_ticks(gradebook)
    for (student, question), own in decided.items():
        comment, by_hand, ticks = (
            own.get("comment", none)[1],
            own.get("points", none),
            own.get("rubric", none),
        )
        if by_hand[0] > ticks[0]:  # the later holds
            found[student, question] = Mark(by_hand[1], (), by_hand[2], comment)
        elif ticks[0]:
            ticked = tuple(item for item in items[question] if f'"{item.key}"' in ticks[1])
            points = max(0.0, min(highest[question], sum(item.points for item in ticked)))
            found[student, question] = Mark(
                None if is_outdated(question, ticks[1]) else points, ticked, "", comment
            )
        else:
            found[student, question] = Mark(comment=comment)
    return found


def status_of(mark: Mark, is_blank: bool, max_points: float) -> tuple[str, float | None]:
    """With its points."""
    if mark.points is None:
        return ("missing", 0.0) if is_blank else ("unmarked", None if max_points else 0.0)
    is_full = mark.points >= max_points - 1e-9
    return "passed" if is_full else "partial" if mark.points else "failed", mark.points


def written_details(gradebook: Gradebook, student: str) -> list[dict[str, Any]]:
    """Each prompt, with the student's answer, and its mark if it counts."""
    query = "SELECT w.* FROM written_answers w JOIN students USING (work) WHERE student = ?"
    answers = {row["question"]: row for row in gradebook.rows(query, student)}
    counted = {
        row["question"]: row for row in gradebook.rows("SELECT * FROM questions WHERE is_written")
    }
    own, items = marks(gradebook, "student = ?", student), rubrics(gradebook) if counted else {}
    details = []
    for prompt in gradebook.fact("prompts"):
        name = prompt["name"]
        detail = prompt | {"answer": answers.get(name), "question": counted.get(name)}
        if name in counted:
            mark = own.get((student, name), Mark())
            status, points = status_of(mark, name not in answers, counted[name]["max_points"])
            detail |= {"mark": mark, "status": status, "points": points, "rubric": items[name]}
        details.append(detail)
    return details


def blank_counts(gradebook: Gradebook) -> dict[str, int]:
    """How many prompts each student with a notebook has left blank."""
    query = """
        SELECT student, (SELECT count(*) FROM written_answers w WHERE w.work = students.work)
        FROM students JOIN results USING (student) WHERE status = 'graded'
    """
    total = len(gradebook.fact("prompts"))
    return {student: max(total - count, 0) for student, count in gradebook.rows(query)}

"""The rubric of each written question, as the course gave it and as TAs have changed it."""

import hashlib
import json
import math
import secrets
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from ...course.written import WrittenQuestion
from ...engine.notebook.decoding import clean
from ...errors import SpikegradeError
from .decisions import ConflictError, in_force, now
from .store import Gradebook

COURSE = "the course"
_LATEST = """
    SELECT question, item, text, points, id FROM rubric_edits JOIN (
        SELECT min(id) AS first, max(id) AS id FROM rubric_edits GROUP BY question, item
    ) USING (id) WHERE points NOT NULL ORDER BY first
"""
_NOTE_WHY = """
    UPDATE reported SET why = ? WHERE why = '' AND student IN (
        SELECT s.student FROM students s JOIN decisions d USING (work)
        WHERE kind = 'rubric' AND question = ?
    )
"""


class Item(NamedTuple):
    key: str
    text: str
    points: float
    version: int


def rubrics(gradebook: Gradebook) -> dict[str, list[Item]]:
    found: dict[str, list[Item]] = defaultdict(list)
    for question, *item in gradebook.rows(_LATEST):
        found[question].append(Item(*item))
    return found


def holders(gradebook: Gradebook, question: str, item: str) -> int:
    rows = gradebook.rows(in_force("kind = 'rubric' AND question = ?"), question)
    return sum(item in json.loads(row["value"]) for row in rows)


def edit_item(
    gradebook: Gradebook,
    question: str,
    key: str,
    text: str,
    points: float | None,
    author: str,
    seen: int = 0,
) -> int:
    """Without a key, it is a new item; without points, it is removed. Returns how many have it."""
    with gradebook.db:
        gradebook.db.execute("BEGIN IMMEDIATE")
        highest = gradebook.value(
            "SELECT max_points FROM questions WHERE question = ? AND is_written", question
        )
        if highest is None:
            raise SpikegradeError(f"There is no written question {question!r}.")
        if key and not any(
            item.key == key and item.version == seen for item in rubrics(gradebook)[question]
        ):
            raise ConflictError(
                "Not saved: someone has changed this item since you opened the page."
            )
        if not text.strip():
            raise SpikegradeError("An item needs a text; the student sees it.")
        if points is not None and not (math.isfinite(points) and abs(points) <= highest):
            raise SpikegradeError(f"An item's points must be from {-highest:g} to {highest:g}.")
        return _log(
            gradebook,
            question,
            key or secrets.token_hex(4),
            clean(text.strip()),
            points,
            clean(author),
        )


def _log(
    gradebook: Gradebook, question: str, key: str, text: str, points: float | None, author: str
) -> int:
    reach = holders(gradebook, question, key)
    gradebook.insert("rubric_edits", [(None, now(), author, question, key, text, points, reach)])
    return reach


def outdated_ticks(gradebook: Gradebook) -> Callable[[str, str], bool]:
    """Says whether ticks on a question hold an item that written.toml has lost or rewritten.

    Nobody can tell whether the answer meets what replaced it, so a person reads it again.
    """
    known = {
        (question, item)
        for question, item, points, author, _ in gradebook.rows(
            "SELECT question, item, points, author, max(id) FROM rubric_edits GROUP BY 1, 2"
        )
        if points is not None or author != COURSE
    }
    return cache(lambda question, ticks: any((question, k) not in known for k in json.loads(ticks)))


def follow_course(gradebook: Gradebook, questions: Sequence[WrittenQuestion]) -> None:
    """Take over what has changed in written.toml since the last run. TAs' own edits stay."""
    known, current = gradebook.fact("course_items") or {}, rubrics(gradebook)
    for question in questions:
        old = {key: tuple(item) for key, item in known.get(question.name, {}).items()}
        keys = {_words(item.text): item.key for item in current[question.name]}
        keys |= {_words(text): key for key, (text, _) in old.items()}
        usual = [("Right", question.points)]
        new: dict[str, tuple[str, float]] = {}
        for text, points in [(item.text, item.points) for item in question.rubric] or usual:
            key = keys.pop(_words(text), None) or hashlib.sha256(text.encode()).hexdigest()[:8]
            new[key] = (text, points)
        for key, (text, points) in new.items():
            if old.get(key) != (text, points):
                _log(gradebook, question.name, key, text, points, COURSE)
        for key in sorted(old.keys() - new.keys()):
            _log(gradebook, question.name, key, old[key][0], None, COURSE)
        if old and old != new:
            why = f"the rubric of {question.name} changed in written.toml"
            gradebook.db.execute(_NOTE_WHY, (why, question.name))
        known[question.name] = new
    gradebook.set_facts(course_items=known)


def _words(text: str) -> str:
    """One word can reverse an item, so only case, spacing and a full stop may differ."""
    return "".join(text.casefold().split()).rstrip(".")

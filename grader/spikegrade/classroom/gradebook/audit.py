"""The random sample of students whose work a person reads, which anyone can recompute."""

import hashlib
import hmac
import json
import math
import sqlite3
from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction

from .store import Gradebook

_FEW = 3


def commitment(key: str) -> str:
    """Printed on the sheet, so that the key cannot be chosen after the work is in."""
    return hashlib.sha256(key.encode()).hexdigest()


def ticket(key: str, student: str) -> str:
    return hmac.new(key.encode(), student.encode(), "sha256").hexdigest()


def draw_sample(key: str, students: Collection[str], fraction: float) -> set[str]:
    """The students with the lowest tickets: `fraction` of the class, rounded up."""
    size = math.ceil(Fraction(str(fraction)) * len(students))  # in floats, 0.1 * 30 is above 3
    return set(sorted(students, key=lambda student: ticket(key, student))[:size])


def pool_of(gradebook: Gradebook, key: str) -> set[str]:
    """A name for each submission, which stays the one that it was first drawn under."""
    last = gradebook.value("SELECT students FROM rolls WHERE key = ? ORDER BY rowid DESC", key)
    known, first_names = set(json.loads(last or "[]")), gradebook.fact("first_names") or {}
    owners = defaultdict(set)
    query = (
        "SELECT work, student FROM students JOIN results USING (student) WHERE status != 'missing'"
    )
    for work, student in gradebook.rows(query):
        owners[first_names.get(work, work)].add(student)
    pool: set[str] = set()
    for work, students in owners.items():
        # Earlier releases gave each member of a group a ticket.
        had_own = students <= known and (work not in known or work in students)
        pool |= students if had_own else {work}
    return pool


def record_draw(gradebook: Gradebook, key: str, students: Collection[str], fraction: float) -> None:
    """Late arrivals enter the same lottery, which is drawn again; earlier winners stay."""
    query = "SELECT students FROM rolls WHERE key = ? ORDER BY rowid"
    pools = [set(json.loads(names)) for (names,) in gradebook.rows(query, key)]
    present, last = set(students), pools[-1] if pools else set()
    # A few notebooks graded on their own would otherwise be drawn for certain.
    if 2 * len(present) < len(last) and (present <= last or len(present) <= _FEW):
        present |= last
    for pool in (*pools, present):
        lists = (sorted(pool), sorted(draw_sample(key, pool, fraction)))
        gradebook.insert("rolls", [(key, fraction, *map(json.dumps, lists))])
    gradebook.set_facts(draw=[key, fraction])


def _draws(gradebook: Gradebook) -> list[sqlite3.Row]:
    """Not those of another secret, fraction or class, nor of a trial on one notebook."""
    query = "SELECT * FROM rolls WHERE key = ? AND fraction = ? ORDER BY rowid"
    *earlier, last = gradebook.rows(query, *gradebook.facts()["draw"])
    present = set(json.loads(last["students"]))
    pools = ((row, json.loads(row["students"])) for row in earlier)
    return [*(row for row, pool in pools if pool[1:] and present.intersection(pool)), last]


def drawn_submissions(gradebook: Gradebook) -> set[str]:
    return {name for row in _draws(gradebook) for name in json.loads(row["drawn"])}


def drawn_students(gradebook: Gradebook) -> set[str]:
    """The owners of the submissions that were drawn, and of those that have replaced them."""
    drawn = drawn_submissions(gradebook)
    works = dict(map(tuple, gradebook.rows("SELECT student, work FROM students")))
    replaced, first_names = drawn - set(works.values()), gradebook.facts().get("first_names", {})
    return {
        student
        for student, work in works.items()
        if first_names.get(work, work) in drawn or student in replaced
    }


def disclosure(gradebook: Gradebook) -> dict[str, object]:
    """All that it takes to check the draw. The key says nothing of the hidden cases."""
    return {
        "format": 1,
        "assignment": gradebook.facts()["assignment"],
        "method": "The commitment is SHA-256(key). A student's ticket is HMAC-SHA-256(key, id), "
        "both as UTF-8 text. Each draw takes the lowest ceil(fraction * students) tickets.",
        "draws": [
            {
                "commitment": commitment(row["key"]),
                "key": row["key"],
                "fraction": row["fraction"],
                "students": json.loads(row["students"]),
                "drawn": json.loads(row["drawn"]),
            }
            for row in _draws(gradebook)
        ],
    }

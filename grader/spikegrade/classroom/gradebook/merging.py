"""Bringing what was decided in a copy of a folder back into it: `spikegrade merge`."""

import json
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...errors import SpikegradeError
from .decisions import last_decision
from .ownership import settle_owners
from .rubrics import COURSE, rubrics
from .store import Gradebook

Row = dict[str, Any]
# Each log, with the columns that say what a row is about, and those that say what it decides.
_LOGS = {
    "rubric_edits": (("question", "item"), ("text", "points")),
    "assignments": (("work",), ("owners",)),
    "workloads": ((), ("split", "markers")),
    "decisions": (("student", "work", "kind", "question"), ("value", "is_relative")),
}


@dataclass(frozen=True)
class Conflict:
    log: str
    kept: Row
    other: Row


def merge(gradebook: Gradebook, copy: Gradebook) -> tuple[int, list[Conflict]]:
    """Every row of the copy's logs is added. Where both changed one thing, the later holds."""
    _require_copy(gradebook, copy)
    added = 0
    conflicts: list[Conflict] = []
    with gradebook.db:
        gradebook.db.execute("BEGIN IMMEDIATE")
        for log in _LOGS:
            ours, theirs = _rows(gradebook, log), _rows(copy, log)
            if (
                log == "rubric_edits"
            ):  # the course's items are those that this folder was graded with
                theirs = [row for row in theirs if row["author"] != COURSE or row in ours]
            rows, found = _merged(log, ours, theirs)
            gradebook.insert(log, [(None, *row.values()) for row in rows])
            added, conflicts = added + len(rows), conflicts + found
            if rows and log == "assignments":
                settle_owners(gradebook)
        kept = (conflict.kept for conflict in conflicts if conflict.log == "decisions")
        last = last_decision(gradebook)
        gradebook.insert(
            "conflicts", [(r["student"], r["kind"], r["question"], last) for r in kept]
        )
    return added, conflicts


def _require_copy(gradebook: Gradebook, copy: Gradebook) -> None:
    for book in (gradebook, copy):
        book.require_complete()
    if gradebook.path.samefile(copy.path):
        raise SpikegradeError(f"{copy.folder} is the folder itself; give a copy of it.")
    if (theirs := copy.fact("assignment")) != (ours := gradebook.fact("assignment")):
        raise SpikegradeError(f"{copy.folder} holds the marks of {theirs}, and not of {ours}.")
    if copy.fact("commitment") != gradebook.fact("commitment"):
        raise SpikegradeError(f"{copy.folder} was graded with another secret, so it is no copy.")
    known = {
        name
        for (name,) in gradebook.rows(
            "SELECT student FROM students UNION SELECT student FROM decisions"
        )
    }
    works = {work for (work,) in gradebook.rows("SELECT work FROM work_results")}
    people = [
        dict(map(tuple, book.rows("SELECT student, name FROM students")))
        for book in (gradebook, copy)
    ]
    for student, work in copy.rows("SELECT DISTINCT student, work FROM decisions"):
        names = {own.get(student) for own in people} - {None, ""}
        is_theirs = student in people[1] and student not in known and work not in works
        if is_theirs or len(names) > 1:
            raise SpikegradeError(
                f"{copy.folder} has a decision on {student}, who is not in {gradebook.folder}, "
                "or is someone else there; grade both with the same download and roster first."
            )


def _rows(gradebook: Gradebook, log: str) -> list[Row]:
    rows: list[sqlite3.Row] = gradebook.rows(f"SELECT * FROM {log} ORDER BY id")
    return [{name: value for name, value in dict(row).items() if name != "id"} for row in rows]


def _subject(log: str, row: Row) -> tuple[object, ...]:
    """Ticks and points by hand are two ways to decide one thing."""
    return tuple(
        "points" if row[name] == "rubric" and name == "kind" else row[name]
        for name in _LOGS[log][0]
    )


def _lacking(rows: list[Row], others: list[Row]) -> Iterator[Row]:
    def sign(row: Row) -> tuple[object, ...]:
        return tuple(value for name, value in row.items() if name != "reach")

    have = Counter(map(sign, others))
    for row in rows:
        have[sign(row)] -= 1
        if have[sign(row)] < 0:
            yield row


def _merged(log: str, ours: list[Row], theirs: list[Row]) -> tuple[list[Row], list[Conflict]]:
    """The rows to add, in such an order that the right one is last on each subject."""
    sides: dict[tuple[object, ...], tuple[list[Row], list[Row]]] = defaultdict(lambda: ([], []))
    for side, rows in enumerate((ours, theirs)):
        for row in rows:
            sides[_subject(log, row)][side].append(row)
    added, conflicts = [], []
    for mine, yours in sides.values():
        new = [row for row in _lacking(yours, mine) if row not in mine or row is yours[-1]]
        if not new or (mine and mine[-1] == yours[-1] and all(row in mine for row in new)):
            continue
        has_ours = bool(mine) and mine[-1] not in yours
        kept = mine[-1] if has_ours and mine[-1]["time"] >= yours[-1]["time"] else yours[-1]
        if has_ours and any(mine[-1][name] != yours[-1][name] for name in _LOGS[log][1]):
            conflicts.append(Conflict(log, kept, yours[-1] if kept is mine[-1] else mine[-1]))
        added += new if new[-1] is kept else [*new, kept]
    return added, conflicts


def described(gradebook: Gradebook, conflict: Conflict) -> str:
    row, items = conflict.kept, rubrics(gradebook)

    def what(row: Row) -> str:
        if row.get("kind") == "rubric" and row["value"]:
            ticked = (
                item.text for item in items[row["question"]] if item.key in json.loads(row["value"])
            )
            return "; ".join(ticked) or "no item"
        if conflict.log == "assignments" and row["owners"]:
            return (
                ", ".join(who["name"] or who["ids"][0][1] for who in json.loads(row["owners"]))
                or "nobody"
            )
        values = (
            row[name] for name in _LOGS[conflict.log][1] if name not in ("is_relative", "markers")
        )
        return ", ".join("withdrawn" if value is None else str(value) for value in values)

    subject = {
        "decisions": lambda: " ".join(filter(None, (row["student"], row["question"], row["kind"]))),
        "assignments": lambda: f"the owner of {row['path']}",
        "rubric_edits": lambda: f"a rubric item of {row['question']}",
        "workloads": lambda: "the sharing of the work",
    }[conflict.log]()
    kept, other = (f'{one["author"]}\'s "{what(one)}"' for one in (row, conflict.other))
    return f"{subject}: {kept} holds, over {other}."

"""Several assignments joined into one course gradebook."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import SpikegradeError
from ..gradebook.ownership import possible_owners
from ..gradebook.rosters import identities, stored_rosters
from ..gradebook.store import Gradebook
from ..gradebook.tables import Grades, tables_of
from ..identity import Identity
from ..roster.claims import NOBODYS
from ..roster.directory import Directory
from ..roster.matching import match
from ..roster.roster import Roster
from ..roster.sheets import read_number
from .columns import columns_mentioning
from .people import Person, joined


def read_weights(texts: Sequence[str]) -> dict[str, float]:
    weights = {}
    for text in texts:
        name, _, value = text.partition("=")
        if (weight := read_number(value)) is None:
            raise SpikegradeError(f"A weight is written as td1=2, not as {text!r}.")
        weights[name.strip()] = weight
    return weights


def course_table(
    folders: Sequence[Path], weights: Mapping[str, float], drop_lowest: int
) -> pd.DataFrame:
    """Marks on the first assignment's scale. An assignment that a student is not in counts as 0."""
    classes: dict[str, Grades] = {}
    known: dict[str, dict[str, Identity]] = {}
    waiting: set[tuple[str, str]] = set()  # they may own work that is not settled
    rosters: list[Roster] = []
    for folder in folders:
        with Gradebook(folder) as gradebook:
            gradebook.require_complete()
            grades = tables_of(gradebook)
            if grades.assignment in classes:
                raise SpikegradeError(f"{folder} is a second folder of {grades.assignment}.")
            classes[grades.assignment], known[grades.assignment] = grades, identities(gradebook)
            waiting |= {(grades.assignment, student) for student in possible_owners(gradebook)}
            rosters += stored_rosters(gradebook)
    if unknown := weights.keys() - classes.keys():
        raise SpikegradeError(
            f"{min(unknown)} has a weight, but is not among {', '.join(classes)}."
        )
    counting = {name: weights.get(name, 1.0) for name in classes if weights.get(name, 1.0) > 0}
    if drop_lowest >= len(counting):
        raise SpikegradeError(f"Dropping {drop_lowest} of {len(counting)} marks leaves none.")
    scale = next(iter(classes.values())).scale
    tables = {n: {s["student"]: s for s in g.scores.to_dict("records")} for n, g in classes.items()}
    strays = [
        (name, row["student"])
        for name, grades in classes.items()
        for row in grades.unmatched.to_dict("records")
        if tables[name][row["student"]]["why_unmatched"]
        and (row["likely_owners"] or row["is_open"])
    ]
    for name, table in tables.items():
        known[name] = {
            s: who for s, who in known[name].items() if table[s]["why_unmatched"] != NOBODYS
        }
    people = joined(known, strays)
    excuses = set(_excuses(rosters, people, list(classes)))
    rows: list[dict[str, Any]] = []
    for at, person in enumerate(people):
        scores = {n: tables[n][person.students[n]] for n in classes if n in person.students}
        absent = [n for n in classes if n not in scores or scores[n]["status"] == "missing"]
        marks = {
            n: scores[n]["mark"] * scale / g.scale if n in scores else 0.0
            for n, g in classes.items()
        }
        excused = [
            n
            for n in classes
            if (at, n, True) in excuses
            or ((at, n, False) in excuses and n in absent and not marks[n])
        ]
        unsettled = [
            name
            for name in absent
            if name not in excused and not marks[name]
            if (person.is_unsure and name not in scores)
            or (name, person.students.get(name)) in waiting
        ]
        marks |= dict.fromkeys(excused + unsettled, math.nan)
        due = [name for name in counting if name not in excused]
        # Of equal marks, dropping the heavier helps more.
        ranked = sorted(due, key=lambda name: (marks[name], -counting[name]))
        dropped = ranked[:-1][:drop_lowest]
        kept = {name: counting[name] for name in due if name not in dropped}
        total = sum(marks[name] * weight for name, weight in kept.items()) / (
            sum(kept.values()) or 1
        )
        is_open = not due or any(math.isnan(marks[name]) for name in due)
        if any(item in strays for item in person.students.items()):
            is_open, unsettled = True, list(classes)
        rows.append(
            {
                **{k: _first(scores, k) for k in ("student", "name", "email")},
                **marks,
                "mark": math.nan if is_open else total,
                "dropped": ", ".join(dropped),
                "missing": ", ".join(name for name in absent if name not in excused + unsettled),
                "excused": ", ".join(excused),
                "sanctions": "; ".join(
                    f"{n}: {s['sanction']}" for n, s in scores.items() if s["sanction"]
                ),
                "unsettled": ", ".join(unsettled),
            }
        )
    # Two lists can give one id to two people.
    uses = Counter(row["student"] for row in rows)
    for row, person in zip(rows, people, strict=True):
        row["student"] += f" ({min(person.students)})" * (uses[row["student"]] > 1)
    return pd.DataFrame(rows).round(2).sort_values("student", ignore_index=True)


def _excuses(
    rosters: list[Roster], people: list[Person], assignments: list[str]
) -> Iterator[tuple[int, str, bool]]:
    """Who is excused from what, and whether that holds even if they handed something in."""
    for roster in {roster.data: roster for roster in rosters}.values():
        columns = {name: columns_mentioning(roster, roster.platform, name) for name in assignments}
        directory = Directory([row.identity for row in roster.rows], roster.name)
        matches = (
            match([person.identity for person in people], directory)
            if any(columns.values())
            else []
        )
        for name, own in columns.items():
            # While an anonymous assignment is unposted, Canvas writes N/A for everyone.
            is_for_some = [not all(map(column.is_unassigned, roster.rows)) for column in own]
            for at, found in enumerate(matches):
                if found.owner:
                    row = roster.rows[min(found.owner.members)]
                    excused = [column.is_excused(row) for column in own]
                    pairs = zip(own, is_for_some, strict=True)
                    is_not_theirs = bool(own) and all(
                        some and c.is_unassigned(row) for c, some in pairs
                    )
                    if any(excused) or is_not_theirs:
                        yield at, name, all(excused)


def _first(scores: Mapping[str, Any], field: str) -> str:
    return next((score[field] for score in scores.values() if score[field]), "")

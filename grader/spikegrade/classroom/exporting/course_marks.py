"""Several assignments joined into one course gradebook."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import SpikegradeError
from ..gradebook.rosters import stored_rosters
from ..gradebook.store import Gradebook
from ..gradebook.tables import Grades, tables_of
from ..roster.matching import could_be_one, loose_id
from ..roster.roster import Roster
from ..roster.sheets import read_number
from ..text import folded
from .columns import columns_mentioning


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
    classes: dict[str, tuple[Grades, str]] = {}
    rosters: list[Roster] = []
    for folder in folders:
        with Gradebook(folder) as gradebook:
            gradebook.require_complete()
            grades = tables_of(gradebook)
            if grades.assignment in classes:
                raise SpikegradeError(f"{folder} is a second folder of {grades.assignment}.")
            classes[grades.assignment] = grades, gradebook.facts()["layout"]
            rosters += stored_rosters(gradebook)
    if unknown := weights.keys() - classes.keys():
        raise SpikegradeError(
            f"{min(unknown)} has a weight, but is not among {', '.join(classes)}."
        )
    counting = {name: weights.get(name, 1.0) for name in classes if weights.get(name, 1.0) > 0}
    if drop_lowest >= len(counting):
        raise SpikegradeError(f"Dropping {drop_lowest} of {len(counting)} marks leaves none.")
    scale = next(iter(classes.values()))[0].scale
    excuses = {name: _excused(rosters, grades) for name, (grades, _) in classes.items()}
    rows = []
    for scores in _people(classes):
        marks = {
            n: scores[n]["mark"] * scale / g.scale if n in scores else 0.0
            for n, (g, _) in classes.items()
        }
        excused = [n for n, score in scores.items() if score["roster_id"] in excuses[n]]
        marks |= dict.fromkeys(excused, math.nan)
        due = [name for name in counting if name not in excused]
        # Of equal marks, dropping the heavier helps more.
        ranked = sorted(due, key=lambda name: (marks[name], -counting[name]))
        dropped = ranked[:-1][:drop_lowest]
        kept = {name: counting[name] for name in due if name not in dropped}
        total = sum(marks[name] * weight for name, weight in kept.items()) / (
            sum(kept.values()) or 1
        )
        is_open = not due or any(math.isnan(marks[name]) for name in due)
        absent = [n for n in classes if n not in scores or scores[n]["status"] == "missing"]
        rows.append(
            {
                **{k: _first(scores, k) for k in ("student", "name", "email")},
                **marks,
                "mark": math.nan if is_open else total,
                "dropped": ", ".join(dropped),
                "missing": ", ".join(name for name in absent if name not in excused),
                "excused": ", ".join(excused),
                "sanctions": "; ".join(
                    f"{n}: {s['sanction']}" for n, s in scores.items() if s["sanction"]
                ),
            }
        )
    return pd.DataFrame(rows).round(2).sort_values("student", ignore_index=True)


def _excused(rosters: list[Roster], grades: Grades) -> set[str]:
    """Where several columns bear the name, one is enough for those who handed nothing in."""
    missing = set(grades.scores.roster_id[grades.scores.status == "missing"])
    excused = set()
    for roster in rosters:
        columns = columns_mentioning(roster, roster.platform, grades.assignment)
        for row in roster.rows:
            found = [column.is_excused(row) for column in columns]
            if any(found) and (all(found) or row.ids[0] in missing):
                excused.add(row.ids[0])
    return excused


def _first(scores: Mapping[str, Any], field: str) -> str:
    return next((score[field] for score in scores.values() if score[field]), "")


def _people(classes: Mapping[str, tuple[Grades, str]]) -> list[dict[str, Any]]:
    """Each person's rows by assignment, joined by address, else id, else a name that is unique."""
    people: list[dict[str, Any]] = []
    known: dict[tuple[str, str], dict[str, Any]] = {}
    shared_names = {
        name
        for grades, _ in classes.values()
        for name, count in Counter(map(folded, grades.scores.name)).items()
        if count > 1
    }
    for assignment, (grades, layout) in classes.items():
        for score in grades.scores.to_dict("records"):
            # Moodle numbers the participants anew for each assignment.
            ids = [] if layout == "Moodle" else [score["roster_id"], score["student"]]
            score["layout"], score["ids"] = layout, {loose_id(i) for i in ids if i}
            name = "" if folded(score["name"]) in shared_names else folded(score["name"])
            keys = [("email", score["email"].casefold()), *(("id", i) for i in ids)]
            keys += [("loose id", i) for i in sorted(score["ids"])]
            keys = [key for key in (*keys, ("name", name)) if key[1]]
            candidates = (known[key] for key in keys if key in known)
            person = next((p for p in candidates if _may_be(p, assignment, score)), None)
            if person is None:
                people.append(person := {})
            person[assignment] = score
            for key in keys:
                known.setdefault(key, person)
    return people


def _may_be(person: Mapping[str, Any], assignment: str, score: Mapping[Any, Any]) -> bool:
    if assignment in person:
        return False
    if _first(person, "email") and score["email"]:
        if _first(person, "email").casefold() == score["email"].casefold():
            return True
        # An address can change, where the id and the name do not.
        return any(o["ids"] & score["ids"] and o["name"] == score["name"] for o in person.values())
    for other in person.values():
        shares_id = bool(other["ids"] & score["ids"])
        if other["layout"] == score["layout"]:
            # One platform gives one person one id; but a missing student has the roster's.
            if (
                score["ids"]
                and not shares_id
                and "missing" not in (other["status"], score["status"])
            ):
                return False
        elif not could_be_one(other["name"], score["name"]):
            return False
    return True

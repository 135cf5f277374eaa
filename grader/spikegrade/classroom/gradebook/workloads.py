"""What is left to mark, and which TA has it."""

import json
import zlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...engine.notebook.decoding import clean
from ...errors import SpikegradeError
from .decisions import in_force, now
from .rubrics import outdated_ticks
from .store import Gradebook

SPLITS = ("question", "student")
Left = tuple[int, Counter[str]]


@dataclass
class Pile:
    """Identical answers to one question, which are marked together."""

    digest: str
    students: list[str] = field(default_factory=list)
    unmarked: list[str] = field(default_factory=list)
    marker: str = ""


def written_names(gradebook: Gradebook) -> list[str]:
    names = [name for (name,) in gradebook.rows("SELECT question FROM questions WHERE is_written")]
    if not names:
        raise SpikegradeError(
            f"No written answer counts in {gradebook.folder}; grade with a --settings file that "
            'says written_answers = "marked".'
        )
    return names


def share_out(gradebook: Gradebook, markers: Sequence[str], split: str, author: str) -> None:
    """What is still unmarked, as evenly as whole questions or students allow."""
    if split not in SPLITS:
        raise SpikegradeError(f"--split must be question or student, not {split!r}.")
    shares: dict[str, list[str]] = {clean(name.strip()): [] for name in markers if name.strip()}
    works = dict(map(tuple, gradebook.rows("SELECT student, work FROM students")))
    left = Counter(
        question if split == "question" else works[pile.students[0]]
        for question, own in piles(gradebook, written_names(gradebook)).items()
        for pile in own
        if pile.unmarked
    )
    loads = dict.fromkeys(shares, 0)
    for unit, count in left.most_common() if shares else ():
        marker = min(loads, key=loads.__getitem__)
        shares[marker].append(unit)
        loads[marker] += count
    with gradebook.db:
        gradebook.insert("workloads", [(None, now(), clean(author), split, json.dumps(shares))])


def piles(gradebook: Gradebook, questions: Sequence[str]) -> dict[str, list[Pile]]:
    """For each question, in the order for marking."""
    among = f"question IN ({', '.join('?' * len(questions))})"
    decided = in_force(f"kind IN ('rubric', 'points') AND {among}")
    is_outdated = outdated_ticks(gradebook)
    rows = gradebook.rows(
        f"SELECT student, question, kind, value FROM ({decided}) ORDER BY id", *questions
    )
    is_marked = {
        (student, question): kind == "points" or not is_outdated(question, value)
        for student, question, kind, value in rows
    }
    latest = gradebook.rows(
        "SELECT split, markers FROM workloads ORDER BY time DESC, id DESC LIMIT 1"
    )
    split, shares = (latest[0][0], json.loads(latest[0][1])) if latest else ("", {})
    markers, names = {unit: name for name, units in shares.items() for unit in units}, list(shares)
    found: dict[str, dict[str, Pile]] = defaultdict(dict)
    query = f"""
        SELECT question, digest, student, work FROM written_answers JOIN students USING (work)
        WHERE {among} ORDER BY position, digest, student
    """
    for question, digest, student, work in gradebook.rows(query, *questions):
        if (pile := found[question].get(digest)) is None:
            pile = found[question][digest] = Pile(digest)
            unit = question if split == "question" else work
            if names:  # what came after the sharing goes to someone too
                pile.marker = markers.get(unit) or names[zlib.crc32(unit.encode()) % len(names)]
        pile.students.append(student)
        if not is_marked.get((student, question)):
            pile.unmarked.append(student)
    return {question: list(found[question].values()) for question in questions}


def what_is_left(gradebook: Gradebook, questions: Sequence[str] = ()) -> dict[str, Left]:
    """For each question, how many different answers it has, and how many each TA has to mark."""
    return {
        question: (len(own), Counter(pile.marker for pile in own if pile.unmarked))
        for question, own in piles(gradebook, questions or written_names(gradebook)).items()
    }

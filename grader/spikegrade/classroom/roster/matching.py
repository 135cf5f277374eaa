"""Finding each student's row in a roster. A match that is not the only one possible is none."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from ..submissions.intake import Person
from ..text import folded
from .roster import Roster, Row

# Their downloads name students by a number that no other list uses, and that may clash with one.
PRIVATE_IDS = ("Canvas", "Moodle", "Brightspace")


def name_forms(name: str) -> set[str]:
    """Either order of the names, run together as Canvas does."""
    words = [word for word in map(folded, re.split(r"[\s,_]+", name)) if word]
    return {"".join(words[at:] + words[:at]) for at in range(len(words))}


def could_be_one(name: str, other: str) -> bool:
    """Whether two names have a word in common, or one of them says nothing."""
    first, second = folded(name), folded(other)
    if not first or not second or first.startswith("participant"):
        return True
    pairs = ((name, second), (other, first))
    words = ((folded(word), whole) for text, whole in pairs for word in re.split(r"[\s,_-]+", text))
    return first == second or any(len(word) > 1 and word in whole for word, whole in words)


def loose_id(text: str) -> str:
    return text.casefold().lstrip("0") or "0"


def match_rows(
    people: Sequence[Person], roster: Roster, layout: str
) -> tuple[dict[str, Row], dict[str, str]]:
    """Each student's row; and for those with none, the reason."""
    own_sheet = layout == roster.platform and layout != "Brightspace"

    def ids_of(person: Person) -> set[str]:
        return set(filter(None, (person.student, person.roster_id, person.email)))

    def is_listed(person: Person) -> bool:
        """Known by the id of another list, as a group's member is, and not by the platform's."""
        return layout in PRIVATE_IDS and person.student == person.roster_id

    def is_plausible(person: Person, row: Row) -> bool:
        mine, theirs = (who.email.casefold().partition("@") for who in (person, row))
        has_id = loose_id(person.student) in map(loose_id, row.ids)
        if mine[2] and mine[2] == theirs[2] and mine != theirs and not has_id:
            return False  # two addresses at one university
        # Moodle's numbers hold for one assignment, and its groups are numbered apart.
        is_sure = layout not in PRIVATE_IDS or (own_sheet and layout == "Canvas")
        known = not own_sheet and {person.roster_id, person.email} & set(row.ids)
        if (is_sure and not is_listed(person)) or known or could_be_one(person.name, row.name):
            return True
        reasons[person.student] = f"{roster.name} gives that number to someone else"
        return False

    def named_ids(ids: Iterable[str], name: str) -> Iterable[str]:
        return (f"{loose_id(item)} {form}" for item in ids for form in name_forms(name))

    def names_of(person: Person) -> set[str]:
        # Where ids are of one kind, another id with the same name is a namesake.
        has_id = person.name and person.student not in (person.name, person.email)
        ids_agree = own_sheet or 2 * len(matched) >= len(people)
        return (
            set()
            if has_id and ids_agree and not is_listed(person)
            else name_forms(person.name or person.student)
        )

    tiers: list[tuple[Callable[[Person], Iterable[str]], Callable[[Row], Iterable[str]]]] = [
        (lambda p: [p.student], lambda r: r.ids[:1]),
        (lambda p: [loose_id(p.student)], lambda r: map(loose_id, r.ids[:1])),
        (ids_of, lambda r: r.ids),
        (lambda p: map(loose_id, ids_of(p)), lambda r: map(loose_id, r.ids)),
        (lambda p: [p.student.casefold()], lambda r: [r.email.partition("@")[0].casefold()]),
        (names_of, lambda r: name_forms(r.name)),
    ]
    if layout == "Blackboard":
        # Without receipts, what all usernames begin with is taken for the assignment's title.
        tiers.append((lambda p: [p.student], lambda r: [i.rpartition("_")[2] for i in r.ids]))
    if own_sheet and layout in PRIVATE_IDS:
        # The platform's number is looked up among the platform's numbers, and no other is.
        def is_numbered(person: Person) -> bool:
            return person.student.isdigit() and not is_listed(person)

        tiers = [
            *((_unless(is_listed, ours), theirs) for ours, theirs in tiers[:2]),
            (
                _unless(is_numbered, lambda p: named_ids(ids_of(p), p.name)),
                lambda r: named_ids(r.ids, r.name),
            ),
            *((_unless(is_numbered, ours), theirs) for ours, theirs in tiers[2:]),
        ]
    matched: dict[str, Row] = {}
    reasons = {person.student: f"not in {roster.name}" for person in people}
    for ours, theirs in tiers:
        taken = set(matched.values())
        index: dict[str, set[Row]] = defaultdict(set)
        for row in roster.rows:
            for value in theirs(row) if row not in taken else ():
                index[value].add(row)
        claimants: dict[Row, list[str]] = defaultdict(list)
        for person in (person for person in people if person.student not in matched):
            rows = {r for value in ours(person) for r in index[value] if is_plausible(person, r)}
            for row in rows:
                claimants[row] += [person.student] * len(rows)
        for row, students in claimants.items():
            if len(students) == 1:
                matched[students[0]] = row
            else:
                why = f"several people in {roster.name} or the download go by that name or id"
                reasons |= dict.fromkeys(students, why)
    return matched, {student: why for student, why in reasons.items() if student not in matched}


def _unless(
    test: Callable[[Person], bool], values: Callable[[Person], Iterable[str]]
) -> Callable[[Person], Iterable[str]]:
    return lambda person: () if test(person) else values(person)

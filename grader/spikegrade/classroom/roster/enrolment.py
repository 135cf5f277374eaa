"""Who owns each submission of a download, and who handed in nothing."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ..identity import Identity, Kind, could_be_one, is_part_of, sounds_like_a_group
from ..submissions.intake import Intake, Submission
from .claims import NOBODYS, REPLACED, Assigned, Claim, Claims, Unowned
from .hints import labels_of
from .roster import Roster, Row

TextOf = Callable[[Submission], str]
_OPENING = 3000  # characters of a notebook, in which its authors name themselves


@dataclass
class Student:
    """One row of the marks: a person, or a submission that has no owner yet."""

    id: str
    identity: Identity
    work: Submission | None = None
    row: Row | None = None
    group: str = ""
    unmatched: str = ""  # why it has no owner
    likely: list["Student"] = field(default_factory=list)
    is_open: bool = False  # nothing shows whose it is, so it may be anyone's who has no work
    set_aside: list[Submission] = field(default_factory=list)  # theirs too, but not counted
    doubts: list[str] = field(default_factory=list)

    def goes_by(self, text: str) -> bool:
        names = (self.id, self.group)
        return self.identity.goes_by(text) or text.casefold() in map(
            str.casefold, filter(None, names)
        )


def enrol(
    intake: Intake,
    roster: Roster | None,
    assignment: str = "",
    assigned: Mapping[str, Assigned] | None = None,
    text_of: TextOf = lambda _: "",
) -> list[Student]:
    """`assigned` is by each submission's key. `text_of` gives what is written in one."""
    claims, by_place = Claims(intake, roster, assignment, assigned or {}), defaultdict(list)
    for claim in sorted(claims.owned, key=lambda claim: claim.rank, reverse=True):
        by_place[claim.place].append(claim)
    people = [
        _student(listed, roster.rows[at] if roster else None, by_place[at])
        for at, listed in enumerate(claims.directory.people)
    ]
    strays = [_stray(item, claims, people, text_of) for item in claims.unowned]
    owners = {student.work.key: student for student in reversed(people) if student.work}
    missing = {at for at, student in enumerate(people) if not student.work}
    for key in owners.keys() - (assigned or {}).keys() if missing else ():
        partners = _partners(owners[key], claims, text_of) & missing
        owners[key].likely = [people[at] for at in sorted(partners)]
    _make_ids_unique(people, strays)
    return sorted((*people, *strays), key=lambda student: student.id)


def _student(listed: Identity, row: Row | None, claims: list[Claim]) -> Student:
    """`claims` are all that are theirs, the best first."""
    own = next((claim for claim in claims if claim.id), None)
    # A file's name was only a way to write one of the roster's identifiers.
    identity = listed.joined(own.identity.without(Kind.LABEL)) if own else listed
    student = Student(own.id if own else "", identity, row=row)
    if not claims:
        return student
    best, with_answers = claims[0], [claim for claim in claims if claim.work.answered]
    if word := best.assigned:  # it replaces what they had, and not what has come since
        later = [c for c in with_answers if not c.assigned and c.work.digest[:12] not in word.known]
        if later:
            best = later[0]
            student.doubts.append("has handed in again since a file was assigned to them")
        elif word.digest != best.work.digest:
            student.doubts.append(f"the file {REPLACED}")
    elif any(claim.group != best.group for claim in with_answers):
        student.doubts.append("handed in alone, and their group handed in too")
    student.work, student.group = best.work, best.group
    student.set_aside = [claim.work for claim in claims if claim.work is not best.work]
    # Canvas puts a group's name where the student's would be.
    name, is_canvas = best.identity.name, bool(best.identity.texts(Kind.CANVAS_USER))
    is_own_name = is_part_of(name, listed.name) if is_canvas else could_be_one(name, listed.name)
    if row and not best.group and not is_own_name:
        student.is_open = is_canvas or sounds_like_a_group(name)
        student.doubts.append("handed in under another name, perhaps a group's")
    return student


def _stray(item: Unowned, claims: Claims, people: list[Student], text_of: TextOf) -> Student:
    work, found = item.work, item.match
    stray = Student(item.id, item.identity, work, unmatched=found.doubt)
    if not work.paths or found.doubt == NOBODYS:
        return stray
    labels = labels_of(item.identity, work.files)
    named = set(found.likely) or claims.hints.named_in(labels)
    faint = set() if found.likely else claims.hints.faintly_in(labels, text_of(work), named)
    stray.likely = [people[at] for at in (*sorted(named), *sorted(faint))]
    # Only a plain sign that it is a missing student's clears the others who are missing.
    is_accounted_for = found.likely or found.is_outsider or any(not people[at].work for at in named)
    is_unknown_group = (
        sounds_like_a_group(item.identity.name or item.id) and not claims.directory.groups
    )
    stray.is_open = work.answered != 0 and (is_unknown_group or not is_accounted_for)
    return stray


def _partners(owner: Student, claims: Claims, text_of: TextOf) -> set[int]:
    """Those whom work that has an owner names too."""
    work, hints = owner.work or Submission([]), claims.hints
    named = hints.named_in(labels_of(Identity(), work.files), with_groups=False)
    named |= hints.signed_in(text_of(work)[:_OPENING])
    return named.union(*(group.members for group in claims.directory.groups_like(owner.group)))


def _make_ids_unique(people: Sequence[Student], strays: Sequence[Student]) -> None:
    """A person keeps their id where a submission without an owner has the same."""
    taken: set[str] = set()

    def claim(student: Student, suffix: str, *wanted: str) -> None:
        name = next((text for text in wanted if text not in taken), wanted[0])
        while name in taken:
            name = f"{name} ({suffix})"
        student.id = name
        taken.add(name)

    for student in sorted(people, key=lambda student: not student.id):
        claim(student, "roster", *filter(None, [student.id]), *(t for _, t in student.identity.ids))
    for student in strays:
        claim(student, "unmatched", student.id)

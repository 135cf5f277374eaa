"""Who owns each submission of a download, and who handed in nothing."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ...engine.scoring.choice import is_notebook
from ..identity import (
    Identity,
    Kind,
    could_be_one,
    is_anonymous,
    is_default_group,
    is_part_of,
    sounds_like_a_group,
)
from ..submissions.copies import original_name
from ..submissions.intake import Intake, Submission
from ..submissions.loose_files import student_of
from ..text import folded
from .directory import Directory
from .hints import Hints, labels_of
from .matching import Match, match, without_group, without_rivals
from .roster import Roster, Row

NOBODYS = "it was assigned to nobody"
REPLACED = "has changed since it was assigned"


@dataclass(frozen=True)
class Assigned:
    """A TA's word on whose a submission is."""

    owners: tuple[Identity, ...]  # none, if it is nobody's
    digest: str  # of the submission at the time
    order: int  # of two that are given to one student, the later counts
    known: Sequence[str] = ()  # the start of the digest of each submission that was there then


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


@dataclass
class _Claim:
    """That a submission is one person's."""

    work: Submission
    place: int  # in the directory
    id: str = ""  # what the download calls them, if it names them alone
    identity: Identity = field(default_factory=Identity)
    group: str = ""
    assigned: Assigned | None = None

    @property
    def rank(self) -> tuple[object, ...]:
        """A TA's word; then work with answers; a student's own; the fullest; the latest copy."""
        answered, copy = self.work.answered or 0, original_name(self.work.key)[1]
        order = self.assigned.order if self.assigned else 0
        return order, bool(answered), bool(self.work.paths), not self.group, answered, copy


def enrol(
    intake: Intake,
    roster: Roster | None,
    assignment: str = "",
    assigned: Mapping[str, Assigned] | None = None,
    text_of: Callable[[Submission], str] = lambda _: "",
) -> list[Student]:
    """`assigned` is by each submission's key. `text_of` gives what is written in one."""
    return _Enrolment(intake, roster, assignment, assigned or {}).students(text_of)


class _Enrolment:
    def __init__(
        self,
        intake: Intake,
        roster: Roster | None,
        assignment: str,
        assigned: Mapping[str, Assigned],
    ) -> None:
        self._roster, self._assignment, self._assigned = roster, assignment, assigned
        self._claims: list[_Claim] = []
        self._unowned: list[tuple[Submission, str, Identity, Match]] = []
        self._is_pattern = intake.layout == "the pattern"
        # That a file is nobody's says nothing of a later one under the same name.
        digests = {work.key: work.digest for work in intake.submissions}
        assigned = {
            k: word for k, word in assigned.items() if word.owners or word.digest == digests.get(k)
        }
        works = [work for work in intake.submissions if work.key not in assigned]
        given = [(w, assigned[w.key]) for w in intake.submissions if w.key in assigned]
        if roster:
            # A file that still has the sheet's name, td1, is not the tutorial group TD1's.
            people = [
                replace(row.identity, group="")
                if folded(row.identity.group) == folded(assignment)
                else row.identity
                for row in roster.rows
            ]
            self._directory = Directory(people, roster.name)
            self._match(works)
            self._join_copies_of_group_work()
        else:
            self._directory = self._as_named(works, given)
        for work, word in given:
            self._follow(work, word)

    def _label(self, work: Submission) -> tuple[str, Identity]:
        """`s1 (1)` is what a browser calls a second `s1`."""
        (claimed,) = work.members
        base, _ = original_name(claimed.student, self._assignment)
        is_label = claimed.identity == Identity.of("", (Kind.LABEL, claimed.student))
        return (
            (base, Identity.of("", (Kind.LABEL, base)))
            if is_label
            else (claimed.student, claimed.identity)
        )

    def _as_named(
        self, works: list[Submission], given: list[tuple[Submission, Assigned]]
    ) -> Directory:
        """Without a roster, the class is whoever the download and the TA name."""
        people: dict[str, Identity] = {}
        places: dict[str, int] = {}
        for work in works:
            named = [self._label(work)] if len(work.members) == 1 else work.members
            for name, identity in named:
                if work.unnamed:
                    self._unowned.append((work, name, identity, Match(doubt=work.unnamed)))
                    continue
                people.setdefault(name, identity)
                place = places.setdefault(name, len(places))
                self._claims.append(_Claim(work, place, name, identity, _team_of(work)))
        for owner in (owner for _, word in given for owner in word.owners):
            if not any(set(owner.ids) & set(other.ids) for other in people.values()):
                people.setdefault(owner.ids[0].text, owner)
        return Directory(list(people.values()), "the class")

    def _match(self, works: list[Submission]) -> None:
        directory = self._directory
        kinds = [Kind.CANVAS_USER, *[Kind.MOODLE_PARTICIPANT] * self._is_pattern]
        named = [(work, *claimed) for work in works for claimed in work.members]
        identities = [identity for _, _, identity in named]
        for at, found in enumerate(match(identities, directory, True, kinds)):
            if not found.owner and len((work := named[at][0]).members) == 1:
                named[at] = (work, *self._label(work))
        distinct = list(dict.fromkeys((name, identity) for _, name, identity in named))
        matches = match([identity for _, identity in distinct], directory, True, kinds)
        results = dict(zip(distinct, without_rivals(matches, directory), strict=True))
        for work, name, identity in named:
            found = results[name, identity]
            if work.unnamed:
                found = Match(
                    doubt=work.unnamed, likely=found.owner.members if found.owner else found.likely
                )
            found = self._doubted(work, identity, found)
            if not found.owner:
                own = work.key if len(work.members) == 1 else name
                self._unowned.append((work, own, identity, found))
            elif found.owner.group:
                self._claims += [
                    _Claim(work, at, group=found.owner.group) for at in found.owner.members
                ]
            else:
                self._claims.append(
                    _Claim(work, min(found.owner.members), name, identity, _team_of(work))
                )

    def _doubted(self, work: Submission, identity: Identity, found: Match) -> Match:
        """The match, unless what was handed in, or the roster's own record of it, is against it."""
        roster, owner = self._roster, found.owner
        if not owner or not roster or work.members[1:]:
            return found
        if sum(map(is_notebook, work.files)) > 1 and (
            others := self._named_by_files(work) - owner.members
        ):
            return Match(
                doubt="it holds a notebook under another student's name",
                likely=owner.members | others,
            )
        is_blind = identity.texts(Kind.MOODLE_PARTICIPANT) and is_anonymous(identity.name)
        if is_blind and not roster.shows_submission(roster.rows[min(owner.members)]):
            if any(map(roster.shows_submission, roster.rows)):
                return Match(doubt=f"{roster.name} shows no submission for that number")
        return found

    def _join_copies_of_group_work(self) -> None:
        """Older Moodles, and Canvas where members are graded apart, give a copy for each."""
        copies: dict[tuple[str, str, tuple[str, ...]], list[_Claim]] = defaultdict(list)
        for claim in self._claims:
            group, name = self._directory.people[claim.place].group, claim.identity.name
            is_moodles = bool(claim.identity.texts(Kind.MOODLE_PARTICIPANT))
            if (
                is_moodles
                and without_group(name, group) != name
                or group
                and claim.work.attachments
            ):
                copies[group, claim.work.digest, claim.work.attachments].append(claim)
        for (group, *_), (first, *others) in copies.items():
            work, shared = first.work, [first, *others]
            if not others:
                continue
            if is_default_group(group):
                doubt = "Moodle's default group is everyone who has no group"
                found = Match(doubt=doubt, likely=frozenset(claim.place for claim in shared))
                self._unowned.append((work, work.key, Identity(name=group), found))
                self._claims = [
                    claim for claim in self._claims if all(claim is not c for c in shared)
                ]
            work.copies += [claim.work for claim in others]
            for claim in shared:
                claim.work, claim.group = work, group

    def _follow(self, work: Submission, word: Assigned) -> None:
        matches = match(word.owners, self._directory)
        places = [min(found.owner.members) for found in matches if found.owner]
        if not word.owners or len(places) < len(matches):
            doubt = f"it was assigned to someone who is not in {self._directory.title}"
            found = Match(doubt=doubt if word.owners else NOBODYS, likely=frozenset(places))
            self._unowned.append((work, work.key, Identity(), found))
            return
        if word.digest != work.digest and len(work.members) == 1:
            (named,) = match([work.members[0].identity], self._directory)
            if named.owner and not named.owner.members <= set(places):
                found = Match(doubt=f"it {REPLACED}", likely=named.owner.members | set(places))
                self._unowned.append((work, work.key, Identity(), found))
                return
        group = "+".join(owner.ids[0].text for owner in word.owners) if places[1:] else ""
        self._claims += [_Claim(work, place, group=group, assigned=word) for place in places]

    def students(self, text_of: Callable[[Submission], str]) -> list[Student]:
        claims: dict[int, list[_Claim]] = defaultdict(list)
        for claim in sorted(self._claims, key=lambda claim: claim.rank, reverse=True):
            claims[claim.place].append(claim)
        people = [self._student(at, claims[at]) for at in range(len(self._directory.people))]
        strays = [self._stray(*item, people, text_of) for item in self._unowned]
        self._point_at_partners(people)
        _make_ids_unique(people, strays)
        return sorted((*people, *strays), key=lambda student: student.id)

    @cached_property
    def _hints(self) -> Hints:
        return Hints(self._directory)

    def _stray(
        self,
        work: Submission,
        name: str,
        identity: Identity,
        found: Match,
        people: list[Student],
        text_of: Callable[[Submission], str],
    ) -> Student:
        stray = Student(name, identity, work, unmatched=found.doubt)
        if not work.paths or found.doubt == NOBODYS:
            return stray
        labels = labels_of(identity, work.files)
        named = set(found.likely) or self._hints.named_in(labels)
        faint = set() if found.likely else self._hints.faintly_in(labels, text_of(work), named)
        stray.likely = [people[at] for at in (*sorted(named), *sorted(faint))]
        # Only a plain sign that it is a missing student's clears the others who are missing.
        is_accounted_for = found.likely or any(not people[at].work for at in named)
        is_unknown_group = sounds_like_a_group(identity.name or name) and not self._directory.groups
        stray.is_open = work.answered != 0 and (
            is_unknown_group or not (is_accounted_for or found.is_outsider)
        )
        return stray

    def _point_at_partners(self, people: list[Student]) -> None:
        """Work that has an owner may be a missing student's too."""
        missing = {at for at, student in enumerate(people) if not student.work}
        owners = {
            s.work.key: s for s in reversed(people) if s.work and s.work.key not in self._assigned
        }
        for owner in owners.values() if missing else ():
            named = self._named_by_files(owner.work) if owner.work else set()
            for group in self._directory.groups_like(owner.group):
                named |= group.members
            owner.likely = [people[at] for at in sorted(named & missing)]

    def _named_by_files(self, work: Submission) -> set[int]:
        stems = (student_of(name.rpartition("/")[2]) for name in work.files if is_notebook(name))
        return {at for stem in stems for at in self._hints.owner_by_id(stem)}

    def _student(self, place: int, claims: list[_Claim]) -> Student:
        listed = self._directory.people[place]
        row = self._roster.rows[place] if self._roster else None
        own = next((claim for claim in claims if claim.id), None)
        # A file's name was only a way to write one of the roster's identifiers.
        identity = listed.joined(own.identity.without(Kind.LABEL)) if own else listed
        student = Student(own.id if own else "", identity, row=row)
        if not claims:
            return student
        best = claims[0]
        if word := best.assigned:  # it replaces what they had, and not what has come since
            later = (
                c
                for c in claims
                if c.work.answered and not c.assigned and c.work.digest[:12] not in word.known
            )
            best = next(later, best)
            student.doubts += ["has handed in again since a file was assigned to them"] * (
                best is not claims[0]
            )
        others = [claim for claim in claims if claim is not best]
        student.work, student.group = best.work, best.group
        student.set_aside = [claim.work for claim in others if claim.work is not best.work]
        if best.assigned and best.assigned.digest != best.work.digest:
            student.doubts.append(f"the file {REPLACED}")
        if not word and any(c.work.answered and c.group != best.group for c in others):
            student.doubts.append("handed in alone, and their group handed in too")
        name = best.identity.name
        # Canvas puts a group's name where the student's would be.
        is_canvas = bool(best.identity.texts(Kind.CANVAS_USER))
        if (
            row
            and not best.group
            and not (is_part_of if is_canvas else could_be_one)(name, listed.name)
        ):
            student.is_open = is_canvas or sounds_like_a_group(name)
            student.doubts.append("handed in under another name, perhaps a group's")
        return student


def _team_of(work: Submission) -> str:
    return "+".join(student for student, _ in work.members) if work.members[1:] else ""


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

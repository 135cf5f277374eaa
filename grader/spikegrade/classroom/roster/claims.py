"""Whom each submission of a download claims to be from, or was assigned to."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from ...engine.scoring.choice import is_notebook
from ..identity import Identity, Kind, is_anonymous, is_default_group
from ..submissions.copies import original_name
from ..submissions.intake import Intake, Submission
from ..submissions.loose_files import student_of
from ..text import folded
from .directory import Directory
from .hints import Hints
from .matching import DEFAULT_GROUP, Match, match, without_group, without_rivals
from .roster import Roster

NOBODYS = "it was assigned to nobody"
REPLACED = "has changed since it was assigned"
OF_SEVERAL = (
    "it holds a notebook under another student's name "
    "(for a folder per section, give --pattern '*/{student}.*')"
)


@dataclass(frozen=True)
class Assigned:
    """A TA's word on whose a submission is."""

    owners: tuple[Identity, ...]  # none, if it is nobody's
    digest: str  # of the submission at the time
    order: int  # of two that are given to one student, the later counts
    known: Sequence[str] = ()  # the start of the digest of each submission that was there then


@dataclass
class Claim:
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


class Unowned(NamedTuple):
    work: Submission
    id: str
    identity: Identity
    match: Match


class Claims:
    """`owned` has a claim for each person that a submission is from, and `unowned` the rest."""

    def __init__(
        self,
        intake: Intake,
        roster: Roster | None,
        assignment: str,
        assigned: Mapping[str, Assigned],
    ) -> None:
        self._roster, self._assignment = roster, assignment
        self.owned: list[Claim] = []
        self.unowned: list[Unowned] = []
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
            self.directory = Directory(people, roster.name)
            self._match(works)
            self._join_copies_of_group_work()
        else:
            self.directory = self._as_named(works, given)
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
                    self.unowned.append(Unowned(work, name, identity, Match(doubt=work.unnamed)))
                    continue
                people.setdefault(name, identity)
                place = places.setdefault(name, len(places))
                self.owned.append(Claim(work, place, name, identity, _team_of(work)))
        for owner in (owner for _, word in given for owner in word.owners):
            if not any(set(owner.ids) & set(other.ids) for other in people.values()):
                people.setdefault(owner.ids[0].text, owner)
        return Directory(list(people.values()), "the class")

    def _match(self, works: list[Submission]) -> None:
        directory = self.directory
        # A folder with several members' notebooks is a tutorial group's, and so are the others.
        folders = (
            work for work in works if len(work.files) > 1 and directory.groups_named(work.key)
        )
        self._has_sections = any(len(self._named_by_notebooks(work)) > 1 for work in folders)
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
                self.unowned.append(Unowned(work, own, identity, found))
            elif found.owner.group:
                self.owned += [
                    Claim(work, at, group=found.owner.group) for at in found.owner.members
                ]
            else:
                self.owned.append(
                    Claim(work, min(found.owner.members), name, identity, _team_of(work))
                )

    def _doubted(self, work: Submission, identity: Identity, found: Match) -> Match:
        """The match, unless what was handed in, or the roster's own record of it, is against it."""
        roster, owner = self._roster, found.owner
        if not owner or not roster or work.members[1:]:
            return found
        named = self._named_by_notebooks(work) if sum(map(is_notebook, work.files)) > 1 else set()
        if owner.group and self._has_sections:
            named = self._named_by_notebooks(work)
        if named - owner.members or (owner.group and named and self._has_sections):
            return Match(doubt=OF_SEVERAL, likely=owner.members | named)
        is_blind = identity.texts(Kind.MOODLE_PARTICIPANT) and is_anonymous(identity.name)
        if is_blind and not roster.shows_submission(roster.rows[min(owner.members)]):
            if any(map(roster.shows_submission, roster.rows)):
                return Match(doubt=f"{roster.name} shows no submission for that number")
        return found

    def _join_copies_of_group_work(self) -> None:
        """Older Moodles, and Canvas where members are graded apart, give a copy for each."""
        copies: dict[tuple[str, str, tuple[str, ...]], list[Claim]] = defaultdict(list)
        for claim in self.owned:
            group, name = self.directory.people[claim.place].group, claim.identity.name
            is_moodles = bool(claim.identity.texts(Kind.MOODLE_PARTICIPANT))
            has_prefix = is_moodles and without_group(name, group) != name
            if has_prefix or (group and claim.work.attachments):
                copies[group, claim.work.digest, claim.work.attachments].append(claim)
        for (group, *_), (first, *others) in copies.items():
            work, shared = first.work, [first, *others]
            if not others:
                continue
            if is_default_group(group):
                found = Match(
                    doubt=DEFAULT_GROUP, likely=frozenset(claim.place for claim in shared)
                )
                self.unowned.append(Unowned(work, work.key, Identity(name=group), found))
                self.owned = [claim for claim in self.owned if all(claim is not c for c in shared)]
            work.copies += [claim.work for claim in others]
            for claim in shared:
                claim.work, claim.group = work, group

    def _follow(self, work: Submission, word: Assigned) -> None:
        matches = match(word.owners, self.directory)
        places = [min(found.owner.members) for found in matches if found.owner]
        if not word.owners or len(places) < len(matches):
            doubt = f"it was assigned to someone who is not in {self.directory.title}"
            found = Match(doubt=doubt if word.owners else NOBODYS, likely=frozenset(places))
            self.unowned.append(Unowned(work, work.key, Identity(), found))
            return
        if word.digest != work.digest and len(work.members) == 1:
            (named,) = match([work.members[0].identity], self.directory)
            if named.owner and not named.owner.members <= set(places):
                found = Match(doubt=f"it {REPLACED}", likely=named.owner.members | set(places))
                self.unowned.append(Unowned(work, work.key, Identity(), found))
                return
        group = "+".join(owner.ids[0].text for owner in word.owners) if places[1:] else ""
        self.owned += [Claim(work, place, group=group, assigned=word) for place in places]

    @cached_property
    def hints(self) -> Hints:
        return Hints(self.directory)

    def _named_by_notebooks(self, work: Submission) -> set[int]:
        stems = (student_of(name.rpartition("/")[2]) for name in work.files if is_notebook(name))
        return {at for stem in stems for at in self.hints.owner_by_id(stem)}


def _team_of(work: Submission) -> str:
    return "+".join(student for student, _ in work.members) if work.members[1:] else ""

"""Finding in a list of people the owner that each identity means. Nothing is guessed.

An identifier is set only against those of its own kind. A label, such as a file's name, has no
kind, so it is read as each kind that it could be, and counts if the readings agree. Where they
differ, the reading that the rest of the class clearly uses decides, or else a person does.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from ..identity import (
    Identifier,
    Identity,
    Kind,
    could_be_one,
    is_anonymous,
    is_default_group,
    names_agree,
    sounds_like_a_group,
)
from ..submissions.copies import original_name
from ..text import folded
from .directory import OF_A_PLATFORM, Directory, Owner, loose_id

DEFAULT_GROUP = "Moodle's default group is everyone who has no group"
_OF_THE_UNIVERSITY = (Kind.STUDENT_NUMBER, Kind.LOGIN, Kind.LABEL)
_NEVER_TYPED = (Kind.CANVAS_USER, Kind.BRIGHTSPACE_USER, Kind.LOGIN)  # so a name cannot outweigh it
_MOST = 0.75  # of a class: numbers that coincide so often are of one kind
_CLEARLY = 3  # files that are named in one way, with none in the other


class Strength(IntEnum):
    """Of two submissions that both seem one person's, the stronger match holds."""

    LOOSE = 0
    EXACT_LABEL = 1
    IDENTIFIER = 2


@dataclass(frozen=True)
class Match:
    owner: Owner | None = None
    strength: Strength = Strength.LOOSE
    doubt: str = ""  # why it has no owner
    likely: frozenset[int] = frozenset()
    is_outsider: bool = False  # its id is of a kind that the list has, and is not in it
    is_ambiguous: bool = False  # it fits several, unlike a namesake, who fits none


class _Reading(NamedTuple):
    way: str  # a kind, or "mailbox", "name" or "group"
    owner: Owner
    strength: Strength


def match(
    identities: Sequence[Identity],
    directory: Directory,
    with_groups: bool = False,
    label_kinds: Sequence[Kind] = (Kind.CANVAS_USER,),
) -> list[Match]:
    """`label_kinds` are the platforms' numbers that a label may be, if most of the labels are."""
    matcher = _Matcher(identities, directory, with_groups, label_kinds)
    return list(map(matcher.match, identities))


def without_rivals(matches: Sequence[Match], directory: Directory) -> list[Match]:
    """Of several with the same owner, only one that is stronger than the others keeps it."""
    strengths: dict[Owner | None, list[Strength]] = defaultdict(list)
    for found in matches:
        strengths[found.owner].append(found.strength)
    doubt = f"it and another submission both seem to be the same person's in {directory.title}"
    return [
        found
        if not found.owner or sum(s >= found.strength for s in strengths[found.owner]) == 1
        else Match(doubt=doubt, likely=found.owner.members, is_ambiguous=True)
        for found in matches
    ]


class _Matcher:
    def __init__(
        self,
        identities: Sequence[Identity],
        directory: Directory,
        with_groups: bool,
        label_kinds: Sequence[Kind],
    ) -> None:
        self._directory, self._with_groups = directory, with_groups
        self._takes_labels = bool(label_kinds)
        # A platform's numbers count as labels, or the reverse, only where the class shows it.
        self._listed = {k for k in OF_A_PLATFORM if self._coincide(identities, k, Kind.LABEL)}
        self._labelled = [k for k in label_kinds if self._coincide(identities, Kind.LABEL, k)]
        self._labels_clash = False
        self._labels_clash = self._clash(identities)
        readings = [[self._readings(item, who) for item in who.ids] for who in identities]
        clear = (
            own for each in readings for own in each if len({r.owner.members for r in own}) == 1
        )
        self._usage = Counter(way for own in clear for way in {reading.way for reading in own})
        by_id = sum(
            any(r.way in _OF_THE_UNIVERSITY for own in each for r in own) for each in readings
        )
        self._ids_are_comparable = 2 * by_id >= len(identities)

    def _coincide(self, identities: Sequence[Identity], ours: Kind, theirs: Kind) -> bool:
        """Whether most numbers of one kind are among the other's, and no name says otherwise."""
        directory = self._directory
        if theirs not in directory.kinds or (ours != Kind.LABEL and ours in directory.kinds):
            return False
        numbered = [(w, text) for w in identities for text in w.texts(ours) if text.isdecimal()]
        pairs = [
            (who.name, directory.people[min(owner.members)].name)
            for who, text in numbered
            for owners, is_exact in [directory.with_id(theirs, text)]
            for owner in sorted(owners)[:is_exact]
        ]
        named = [pair for pair in pairs if not any(map(is_anonymous, pair))]
        named = [p for p in named if not directory.groups_named(p[0], is_run_together=True)]
        is_vouched = any(len(directory.with_name(name)) < 2 for name, _ in named)
        is_vouched |= not named and ours != Kind.MOODLE_PARTICIPANT and self._takes_labels
        is_most = bool(pairs) and len(pairs) >= _MOST * len(numbered)
        return is_most and is_vouched and all(names_agree(*pair) for pair in named)

    def _clash(self, identities: Sequence[Identity]) -> bool:
        """Whether two lists number their people in different ways, as the names show."""
        people = self._directory.people
        agreements = [
            names_agree(who.name, name)
            for who in identities
            for item in who.ids
            for reading in self._readings(item, who)
            if Kind.LABEL in (item.kind, reading.way) and not is_anonymous(who.name)
            if not is_anonymous(name := people[min(reading.owner.members)].name)
        ]
        return agreements.count(False) > 1 and sum(agreements) < len(agreements) / 2

    def _readings(self, identifier: Identifier, who: Identity) -> list[_Reading]:
        directory, (kind, text) = self._directory, identifier
        kinds = [kind]
        if kind == Kind.LABEL:
            kinds = [*_OF_THE_UNIVERSITY, Kind.ADDRESS, *self._labelled]
        elif kind in self._listed or (kind in (*_OF_THE_UNIVERSITY, Kind.ADDRESS)):
            kinds += [Kind.LABEL] * (not directory.with_id(kind, text)[0])
        readings = []
        for way in (k for k in kinds if not (self._labels_clash and Kind.LABEL in (kind, k))):
            owners, is_exact = directory.with_id(way, text)
            strength = Strength.IDENTIFIER if kind != Kind.LABEL else Strength.EXACT_LABEL
            readings += [_Reading(way, o, strength if is_exact else Strength.LOOSE) for o in owners]
        if kind == Kind.LABEL or (kind == Kind.LOGIN and not readings):
            readings += [
                _Reading("mailbox", o, Strength.LOOSE) for o in directory.with_mailbox(text)
            ]
        if kind == Kind.LABEL and not who.name and len(who.ids) == 1:
            readings += [_Reading("name", o, Strength.LOOSE) for o in directory.with_name(text)]
            groups = directory.groups_named(text) if self._with_groups else set()
            if original_name(text)[1]:  # `Group 1 (1)` is a second `Group 1`, and not `Group 1-1`
                groups = {g for g in groups if g.group.casefold() == text.casefold()}
            readings += [_Reading("group", o, Strength.EXACT_LABEL) for o in groups]
        if self._with_groups and kind == Kind.LABEL and text.isdecimal() and readings:
            # 1.ipynb may be student 001's, and as well be Group 1's.
            if all(reading.strength == Strength.LOOSE for reading in readings):
                groups = directory.groups_numbered(text)
                readings += [_Reading("group", o, Strength.LOOSE) for o in groups]
        return readings

    def _owners(self, identifier: Identifier, who: Identity) -> dict[Owner, Strength]:
        readings = self._readings(identifier, who)
        usual = [reading for reading in readings if self._usage[reading.way]]
        if any(self._usage[reading.way] >= _CLEARLY for reading in usual):
            readings = usual
        # A group of one is that person.
        owners = {
            r.owner.members: r.owner for r in sorted(readings, key=lambda r: not r.owner.group)
        }
        return {
            owner: max(r.strength for r in readings if r.owner.members == members)
            for members, owner in owners.items()
        }

    def match(self, who: Identity) -> Match:
        found = self._match(who)
        if found.owner and is_default_group(found.owner.group) and len(found.owner.members) > 1:
            return Match(doubt=DEFAULT_GROUP, likely=found.owner.members)
        return found

    def _match(self, who: Identity) -> Match:
        directory = self._directory
        is_canvas = bool(who.texts(Kind.CANVAS_USER))
        groups = directory.groups_named(who.name, is_canvas) if self._with_groups else set()
        if is_default_group(who.name) and self._with_groups:
            groups = groups or directory.default_groups()
        by_id = [(item, owners) for item in who.ids if (owners := self._owners(item, who))]
        if not by_id:
            return self._by_name(who, groups)
        every = {owner for _, owners in by_id for owner in owners}
        shared = {owner for owner in every if all(owner in owners for _, owners in by_id)}
        strength = max(max(owners.values()) for _, owners in by_id)
        # Canvas gives a group's name with the id of one of its members.
        own_groups = {g for g in groups for owner in shared if owner.members <= g.members}
        if is_canvas and own_groups:
            return self._only(own_groups, strength)
        kinds = {item.kind for item, _ in by_id}
        vouched = {owner for owner in shared if self._vouches(who, owner, kinds)}
        if vouched or (groups and kinds == {Kind.MOODLE_PARTICIPANT}):
            others = {g for g in groups if all(g.members != owner.members for owner in vouched)}
            return self._only(vouched | others, strength)
        doubt = f"{directory.title} gives its id to someone else"
        named = directory.with_name(who.name) | groups
        if kinds == {Kind.MOODLE_PARTICIPANT}:  # another assignment's number, or a group's
            return Match(doubt=doubt, likely=_members(named))
        return Match(
            doubt=doubt, likely=_members(every | named), is_ambiguous=len(every | named) > 1
        )

    def _vouches(self, who: Identity, owner: Owner, kinds: set[Kind]) -> bool:
        """Whether the name bears out the id."""
        listed = self._directory.people[min(owner.members)]
        if is_anonymous(who.name) or is_anonymous(listed.name):
            return kinds != {Kind.MOODLE_PARTICIPANT} or not sounds_like_a_group(who.name)
        if any(kind in _NEVER_TYPED and listed.texts(kind) for kind in kinds) or len(kinds) > 1:
            return True
        if kinds == {Kind.MOODLE_PARTICIPANT}:
            own = without_group(who.name, listed.group)
            rivals = self._directory.with_name(own)
            return owner in rivals if rivals else is_anonymous(own) or names_agree(own, listed.name)
        rivals = self._directory.with_name(who.name)
        return (
            owner in rivals
            if rivals
            else Kind.ADDRESS in kinds or could_be_one(who.name, listed.name)
        )

    def _by_name(self, who: Identity, groups: set[Owner]) -> Match:
        directory = self._directory
        named = directory.with_name(who.name)
        possible = {o for o in named if not self._is_other(who, directory.people[min(o.members)])}
        possible |= {g for g in groups if all(g.members != owner.members for owner in possible)}
        if possible:
            return self._only(possible | self._named_after_their_group(who), Strength.LOOSE)
        if who.texts(Kind.CANVAS_ANONYMOUS):
            return Match(doubt="it is anonymous; download it again once the names are shown")
        if named:
            doubt = f"{directory.title} has that name under another id"
            return Match(doubt=doubt, likely=_members(named))
        kinds = {kind for kind, _ in who.ids if kind in directory.kinds} & {
            *OF_A_PLATFORM,
            Kind.LOGIN,
        }
        may_be_group = Kind.MOODLE_PARTICIPANT in kinds and directory.groups
        return Match(
            doubt=f"not in {directory.title}", is_outsider=bool(kinds and not may_be_group)
        )

    def _named_after_their_group(self, who: Identity) -> set[Owner]:
        """`Li-Ana Wu` has the words of Ana Wu Li, but may be Ana Wu of the group Li."""
        rests = [who.name[at + 1 :] for at, letter in enumerate(who.name) if letter == "-"]
        return {
            owner
            for rest in rests
            for owner in self._directory.with_name(rest)
            if without_group(who.name, self._directory.people[min(owner.members)].group) == rest
        }

    def _is_other(self, who: Identity, listed: Identity) -> bool:
        """Whether they have different identifiers of one kind, and so are namesakes."""
        domains = [
            {text.partition("@")[2].casefold() for text in one.texts(Kind.ADDRESS)}
            for one in (who, listed)
        ]
        typed = (*OF_A_PLATFORM, Kind.STUDENT_NUMBER, Kind.LOGIN)
        labels = [
            {loose_id(text) for text in one.texts(*_OF_THE_UNIVERSITY)} - {folded(one.name)}
            for one in (who, listed)
        ]
        return (
            bool(domains[0] & domains[1])
            or any(
                who.texts(kind) and (listed.texts(kind) or kind in self._listed) for kind in typed
            )
            or (self._ids_are_comparable and all(labels))
        )

    def _only(self, owners: set[Owner], strength: Strength) -> Match:
        if len(owners) == 1:
            return Match(min(owners), strength)
        doubt = f"several in {self._directory.title} go by that name or id"
        return Match(doubt=doubt, likely=_members(owners), is_ambiguous=True)


def without_group(name: str, group: str) -> str:
    """Before 4.1, Moodle gives each member a copy of a group's work, under `Group-Full name`."""
    cuts = (at for at, letter in enumerate(name) if letter == "-")
    cut = next((at for at in cuts if group and folded(name[:at]) == folded(group)), -1)
    return name[cut + 1 :]


def _members(owners: Iterable[Owner]) -> frozenset[int]:
    return frozenset().union(*(owner.members for owner in owners))

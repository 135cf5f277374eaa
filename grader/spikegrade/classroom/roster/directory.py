"""A list of people, in which one kind of identifier at a time can be looked up."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..identity import Identity, Kind, is_default_group, name_forms, without_group_word, words_of
from ..text import folded

OF_A_PLATFORM = (Kind.CANVAS_USER, Kind.MOODLE_PARTICIPANT, Kind.BRIGHTSPACE_USER)


class Owner(NamedTuple):
    """One person of the list, or a group of them."""

    members: frozenset[int]  # their places in the list
    group: str = ""


def person(place: int) -> Owner:
    return Owner(frozenset([place]))


def loose_id(text: str) -> str:
    """As a spreadsheet may have left it."""
    return text.casefold().lstrip("0") or "0"


def _spelling(group: str) -> str:
    """Without case or spaces, but for a space between two numbers."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(group.casefold().split()))


def _outline(group: str) -> str:
    """Without punctuation or leading zeros. Group 1-11 is still not Group 11-1."""
    return "".join(f"{int(word)}." if word.isdecimal() else word for word in words_of(group))


class Directory:
    def __init__(self, people: Sequence[Identity], title: str) -> None:
        self.people, self.title = people, title
        self._ids: dict[tuple[Kind, str], list[tuple[int, str]]] = defaultdict(list)
        self._mailboxes: dict[str, set[int]] = defaultdict(set)
        self._names: dict[str, set[int]] = defaultdict(set)
        members: dict[str, list[int]] = defaultdict(list)
        for place, one in enumerate(people):
            for kind, text in one.ids:
                self._ids[kind, loose_id(text)].append((place, text))
            for address in one.texts(Kind.ADDRESS):
                self._mailboxes[address.partition("@")[0].casefold()].add(place)
            for form in name_forms(one.name):
                self._names[form].add(place)
            if folded(one.group):
                members[_spelling(one.group)].append(place)
        self.kinds = {kind for kind, _ in self._ids}
        self.groups = [Owner(frozenset(own), people[own[0]].group) for own in members.values()]
        self._groups: dict[tuple[object, str], set[Owner]] = defaultdict(set)
        for group in self.groups:
            for way in (_spelling, _outline, folded):
                self._groups[way, way(group.group)].add(group)

    def with_id(self, kind: Kind, text: str) -> tuple[set[Owner], bool]:
        """Those who have it, and whether they spell it so but for case."""
        found = self._ids.get((kind, loose_id(text)), [])
        same = [at for at, own in found if own == text]
        same = same or [at for at, own in found if own.casefold() == text.casefold()]
        loose = [] if kind in OF_A_PLATFORM else [at for at, _ in found]  # theirs have no zeros
        return set(map(person, same or loose)), bool(same)

    def with_mailbox(self, text: str) -> set[Owner]:
        return set(map(person, self._mailboxes.get(text.casefold(), ())))

    def with_name(self, name: str) -> set[Owner]:
        return {person(at) for form in name_forms(name) for at in self._names.get(form, ())}

    def groups_named(self, name: str, is_run_together: bool = False) -> set[Owner]:
        forms = (folded,) if is_run_together else (_spelling, _outline)
        found = (self._groups.get((form, form(name))) for form in forms)
        return next(filter(None, found), None) or self._groups.get(
            (_outline, _outline(without_group_word(name))), set()
        )

    def groups_like(self, name: str) -> set[Owner]:
        """Others that may be the same, typed another way: Groupe 3 and Group 3."""
        own = _outline(without_group_word(name))
        return {
            g
            for g in self.groups
            if name and g.group != name and _outline(without_group_word(g.group)) == own
        }

    def groups_numbered(self, text: str) -> set[Owner]:
        """Those whose name has this number and no other, as Group 1 has 1."""

        def numbers(name: str) -> list[int]:
            return [int(word) for word in words_of(name) if word.isdecimal()]

        own = numbers(text)
        return {group for group in self.groups if own and numbers(group.group) == own}

    def default_groups(self) -> set[Owner]:
        return {group for group in self.groups if is_default_group(group.group)}

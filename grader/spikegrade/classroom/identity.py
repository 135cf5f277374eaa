"""What is known of a person: identifiers, each of one kind, and a name."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from .text import folded


class Kind(StrEnum):
    """The values are stored in gradebooks."""

    CANVAS_USER = "Canvas user"
    CANVAS_ANONYMOUS = "Canvas anonymous id"
    MOODLE_PARTICIPANT = "Moodle participant"  # holds for one assignment
    MOODLE_GROUP = "Moodle group"
    BRIGHTSPACE_USER = "Brightspace user"
    STUDENT_NUMBER = "student number"
    LOGIN = "login"
    ADDRESS = "address"
    LABEL = "label"  # a file's name, or a column titled just "id": its kind has to be found


class Identifier(NamedTuple):
    kind: Kind
    text: str


@dataclass(frozen=True)
class Identity:
    ids: tuple[Identifier, ...] = ()  # the best first
    name: str = ""
    group: str = ""

    @classmethod
    def of(cls, name: str = "", *ids: tuple[Kind, str], group: str = "") -> "Identity":
        return cls(tuple(dict.fromkeys(Identifier(*item) for item in ids if item[1])), name, group)

    def texts(self, *kinds: Kind) -> list[str]:
        return [text for kind, text in self.ids if kind in kinds]

    @property
    def email(self) -> str:
        return next(iter(self.texts(Kind.ADDRESS)), "")

    def without(self, *kinds: Kind) -> "Identity":
        return Identity(tuple(i for i in self.ids if i.kind not in kinds), self.name, self.group)

    def joined(self, other: "Identity") -> "Identity":
        return Identity.of(self.name or other.name, *self.ids, *other.ids, group=self.group)

    def goes_by(self, text: str) -> bool:
        return any(own.casefold() == text.casefold() for _, own in self.ids)

    def as_record(self) -> dict[str, Any]:
        return {"ids": self.ids, "name": self.name}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Identity":
        return cls.of(record["name"], *((Kind(kind), text) for kind, text in record["ids"]))


# What Moodle calls a student under blind marking, and those who are in no group.
PARTICIPANT = r"participante?|partecipante|teilnehmer(?:/?in)?|deelnemer"
_DEFAULT_GROUPS = (
    "defaultgroup groupepardefaut standardgruppe grupopredeterminado gruppodidefault "
    "grupopredefinido grupopadrao"
).split()
_GROUP = re.compile(r"(group|groupe|gruppe|grupo|gruppo|team|equipe|equipo|binome|pair)(\d|$)")


def words_of(text: str) -> list[str]:
    """Runs of letters and runs of digits, without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|\d+", re.sub("['’]", "", plain))


def is_anonymous(name: str) -> bool:
    return not folded(name) or re.fullmatch(rf"({PARTICIPANT})\d*", folded(name)) is not None


def is_default_group(name: str) -> bool:
    return folded(name) in _DEFAULT_GROUPS


def sounds_like_a_group(name: str) -> bool:
    starts = (folded(name), *words_of(name)[:1])
    return is_default_group(name) or any(map(_GROUP.match, starts))


def name_forms(name: str) -> set[str]:
    """The given names first or last, run together as Canvas does."""
    words = [] if is_anonymous(name) else words_of(name)
    return {"".join(words[at:] + words[:at]) for at in range(len(words))}


def names_agree(name: str, other: str) -> bool:
    """Whether they are the same, but for their order or a further name in one of them."""
    if name_forms(name) & name_forms(other):
        return True
    pairs = ((name, other), (other, name))
    return any(_count_spelled(folded(whole), words_of(parts)) > 1 for whole, parts in pairs)


def _count_spelled(text: str, words: list[str]) -> int:
    """How many of the words, each used once, spell all of the text; 0 if none do."""
    for at, word in enumerate(words[:8]):
        if text == word:
            return 1
        rest = words[:at] + words[at + 1 :]
        if text.startswith(word) and (count := _count_spelled(text[len(word) :], rest)):
            return count + 1
    return 0


def is_part_of(name: str, other: str) -> bool:
    """Whether a name has no word that the other lacks, or one of them says nothing."""
    is_spelled = _count_spelled(folded(name), words_of(other)) > 0
    return is_anonymous(name) or is_anonymous(other) or is_spelled or names_agree(name, other)


def without_group_word(name: str) -> str:
    """The 3 of Group 3."""
    first, *rest = words_of(name) or [""]
    return " ".join(rest) if _GROUP.fullmatch(first) else name


def could_be_one(name: str, other: str) -> bool:
    """Whether two names have a word in common, or one of them says nothing."""
    if is_anonymous(name) or is_anonymous(other) or names_agree(name, other):
        return True
    return _has_word_of(name, words_of(other)) or _has_word_of(other, words_of(name))


def _has_word_of(name: str, words: Iterable[str]) -> bool:
    own = words_of(name)
    is_run_together = len(own) == 1
    return any(
        word in own or (is_run_together and len(word) > 2 and word in own[0])
        for word in words
        if len(word) > 1
    )

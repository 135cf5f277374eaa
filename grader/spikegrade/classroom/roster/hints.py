"""Who may own work that matches nobody. These are hints for a person, and decide nothing."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from ..identity import Identity, Kind, words_of
from ..text import folded
from .directory import Directory, loose_id

_NEAR = 0.82  # of difflib's ratio: one wrong letter in six
_SHORTEST_IN_TEXT = 5  # characters of an id, below which a notebook has it by chance
_KNOWN_TO_STUDENTS = (Kind.STUDENT_NUMBER, Kind.LOGIN, Kind.LABEL, Kind.ADDRESS)


class Hints:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._whole: dict[str, set[int]] = defaultdict(set)  # ids, full names and groups
        self._parts: dict[str, set[int]] = defaultdict(set)  # single words of names
        self._signatures: dict[str, set[int]] = defaultdict(set)
        for place, one in enumerate(directory.people):
            ids = [text.partition("@")[0] for text in one.texts(*_KNOWN_TO_STUDENTS)]
            words = words_of(one.name)
            names = ["".join(words[at:] + words[:at]) for at in range(len(words))]
            names += [words[0] + words[-1], words[-1] + words[0]] if words[1:] else []
            for text in (*map(folded, ids), *names, *map(folded, one.texts(Kind.CANVAS_USER))):
                self._whole[loose_id(text)].add(place)
            for word in words:
                self._parts[word].add(place)
            typed = [text for text in ids if not text.isalpha()] + one.texts(Kind.ADDRESS)
            for text in (*map(folded, typed), *(names if words[1:] else ())):
                if len(text) >= _SHORTEST_IN_TEXT:
                    self._signatures[text].add(place)

    def likely_owners(
        self, claimed: Iterable[Identity], paths: Iterable[str], text: str
    ) -> set[int]:
        """From the names that it came under, and from what is written in it."""
        labels = [item for who in claimed for item in (who.name, *who.texts(*_KNOWN_TO_STUDENTS))]
        files = [path.rpartition("/")[2].rpartition(".")[0] for path in paths]
        found = {at for run in _runs(text) for at in self._signatures.get(run, ())}
        for label in filter(None, dict.fromkeys((*labels, *files))):
            found |= self._in_label(label)
        return found

    def _in_label(self, label: str) -> set[int]:
        directory, runs = self._directory, list(_runs(label))
        found = {at for run in runs for at in self._whole.get(loose_id(run), ())}
        pieces = re.findall(r"[^\W_]+", label)
        spans = (" ".join(pieces[a:b]) for b in range(len(pieces) + 1) for a in range(b))
        groups = {group for span in spans for group in directory.groups_named(span)}
        for piece in () if groups else pieces:
            groups |= (
                directory.groups_numbered(piece)
                if re.fullmatch(r"(?i)(g\w*|t|team)?\d+", piece)
                else set()
            )
        found.update(*(group.members for group in groups))
        # One of a pair may be named by a first name alone.
        named = {word for at in found for word in words_of(directory.people[at].name)}
        words = [word for word in words_of(label) if len(word) > 1 and word not in named]
        found.update(*(self._parts.get(word, ()) for word in words if not word.isdecimal()))
        for run in () if found else runs:
            near = difflib.get_close_matches(run, self._whole, 5, _NEAR) if len(run) > 3 else ()
            found.update(*(self._whole[text] for text in near))
        return found


def _runs(text: str) -> Iterator[str]:
    """Each word, and each few neighbouring words run together."""
    words = [folded(word) for word in re.findall(r"[^\W_]+", text)]
    return ("".join(words[at : at + n]) for at in range(len(words)) for n in range(1, 6))

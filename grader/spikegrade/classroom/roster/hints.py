"""Who may own work that matches nobody. These are hints for a person, and decide nothing."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from ..identity import Identity, Kind, words_of
from ..submissions.loose_files import student_of
from ..text import folded
from .directory import Directory, loose_id

_NEAR = 0.82  # of difflib's ratio: one wrong letter in six
_SHORTEST_IN_TEXT = 4  # characters of an id, below which a notebook has it by chance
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
            typed = [
                text
                for text in ids
                if not text.isalpha() and (len(text) > 4 or not text.isdecimal())
            ] + one.texts(Kind.ADDRESS)
            for text in (*map(folded, typed), *(names if words[1:] else ())):
                if len(text) >= _SHORTEST_IN_TEXT:
                    self._signatures[text].add(place)

    def named_in(self, labels: Iterable[str], with_groups: bool = True) -> set[int]:
        """Those whose id, full name or group stands in one of these names."""
        found: set[int] = set()
        for label in labels:
            # A short number is as likely a copy's, a version's or a question's.
            runs = (run for run in _runs(label) if not run.isdecimal() or len(run) > 2)
            found.update(*(self._whole.get(loose_id(run), ()) for run in runs))
            pieces = re.findall(r"[^\W_]+", label)
            spans = (" ".join(pieces[a:b]) for b in range(len(pieces) + 1) for a in range(b))
            named = (span for span in spans if with_groups and not span.isdecimal())
            found.update(*(g.members for span in named for g in self._directory.groups_named(span)))
        return found

    def signed_in(self, text: str) -> set[int]:
        return {at for run in _runs(text) for at in self._signatures.get(run, ())}

    def faintly_in(self, labels: Iterable[str], text: str, named: set[int]) -> set[int]:
        """Others: by a part of their name, a near miss of their id, or a mention in the text."""
        found = self.signed_in(text)
        known = {word for at in named for word in words_of(self._directory.people[at].name)}
        for label in labels:
            words = [word for word in words_of(label) if len(word) > 1 and word not in known]
            found.update(*(self._parts.get(word, ()) for word in words if not word.isdecimal()))
            for run in () if named else _runs(label):
                near = difflib.get_close_matches(run, self._whole, 5, _NEAR) if len(run) > 3 else ()
                found.update(*(self._whole[text] for text in near))
        return found - named

    def owner_by_id(self, name: str) -> set[int]:
        """Those who are called exactly so."""
        return self._whole.get(loose_id(folded(name)), set()) if len(name) > 2 else set()


def labels_of(who: Identity, files: Iterable[str]) -> list[str]:
    """The names that a submission came under."""
    stems = (student_of(path.rpartition("/")[2]) for path in files)
    return list(filter(None, dict.fromkeys((who.name, *who.texts(*_KNOWN_TO_STUDENTS), *stems))))


def _runs(text: str) -> Iterator[str]:
    """Each word, and each few neighbouring words run together."""
    words = [folded(word) for word in re.findall(r"[^\W_]+", text)]
    return ("".join(words[at : at + n]) for at in range(len(words)) for n in range(1, 6))

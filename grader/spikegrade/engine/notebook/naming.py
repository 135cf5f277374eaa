"""Finding an answer that the student has named otherwise than its stub."""

import difflib
import re
from collections.abc import Collection

# Words that people put around a name without changing what it means.
_FILLERS = re.compile(
    r"my|the|get|find|calc|calcul|calculate|compute|run|fn|f|func|function|of|answer|solution|"
    r"final|new|fixed|v?\d|q\d+"
)
_ALIKE = 0.8


def bare(name: str) -> str:
    return name.casefold().replace("_", "")


def other_names(question: str, questions: Collection[str], names: Collection[str]) -> list[str]:
    """The `names` that may stand for a question: the same letters, or else nearly."""
    names = [name for name in dict.fromkeys(names) if name not in questions]
    if same := [name for name in names if bare(name) == bare(question)]:
        return same
    return [
        name
        for name in names
        if (own := _similarity(name, question)) >= _ALIKE
        and all(own > _similarity(name, other) for other in questions if other != question)
    ]


def _similarity(name: str, question: str) -> float:
    wanted = _words(question)
    words = [word for word in _words(name) if word in wanted or not _FILLERS.fullmatch(word)]
    if sorted(words) == sorted(wanted):
        return 1.0
    is_shortened = len(words) == len(wanted) and all(
        len(word) > 2 and whole.startswith(word) or word == whole
        for word, whole in zip(words, wanted, strict=True)
    )
    ratio = difflib.SequenceMatcher(None, "".join(words), "".join(wanted)).ratio()
    return max(ratio, _ALIKE * is_shortened)


def _words(name: str) -> list[str]:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).casefold().replace("_", " ").split()

"""Recognising an answer, or its arguments, under other names than the stub's."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence

# Words that people put around a name without changing what it means.
_FILLERS = re.compile(
    r"my|the|get|find|calc|calcul|calculate|compute|run|fn|f|func|function|of|answer|solution|"
    r"final|new|fixed|v?\d|q\d+"
)
_ALIKE = 0.8
# Words, and the symbols that the field writes for them.
_SYMBOLS = {
    "conductance": "g", "leak": "g l", "capacitance": "c", "capacity": "c", "threshold": "th",
    "thr": "th", "theta": "th", "rest": "e l", "resting": "e l", "reversal": "e", "voltage": "v",
    "potential": "v", "current": "i", "input": "i", "initial": "0", "init": "0", "start": "0",
    "time": "t", "valence": "z", "step": "dt",
}  # fmt: skip
_INVERSES = {"g": ("r", "resistance"), "r": ("g", "conductance")}
_STRONG = 1.5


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


def by_meaning(
    names: Sequence[str], own: Sequence[str], by_position: Mapping[str, str]
) -> dict[str, str]:
    """Pairs the stub's arguments with the student's by their words, if that beats their order."""
    if "".join(own) in "abcdefgh" or "".join(own) in "xyz":
        return {}
    scores = {(name, other): _affinity(name, other) for name in names for other in own}
    pairs: dict[str, str] = {}
    for name, other in sorted(scores, key=lambda p: (-scores[p], by_position.get(p[0]) != p[1])):
        if scores[name, other] and name not in pairs and other not in pairs.values():
            rivals = [
                n for n in names if n not in pairs and scores[n, other] == scores[name, other]
            ]
            if len(rivals) == 1 or by_position.get(name) == other:
                pairs[name] = other
    moved = [pair for pair in pairs.items() if by_position.get(pair[0]) != pair[1]]
    if not by_position or not moved:
        return {} if by_position else pairs
    left = [name for name in names if name not in pairs]
    free = [other for other in by_position.values() if other not in pairs.values()]
    pairs |= zip(left, free, strict=False)
    is_supported = all(scores[n, o] for n, o in pairs.items() if by_position.get(n) != o)
    # One letter in common does not push a name that says nothing from its place.
    return pairs if is_supported or all(scores[pair] >= _STRONG for pair in moved) else {}


def contradicts(name: str, other: str) -> bool:
    """A resistance is not a conductance under another name."""
    stub, own = _parts(name)[:1], _parts(other)[:1]
    return bool(stub and own) and own[0] in _INVERSES.get(stub[0], ())


def _affinity(name: str, other: str) -> float:
    def match(part: str, word: str) -> float:
        symbols = _SYMBOLS.get(word, "").split() + _SYMBOLS.get(part, "").split()
        if part in symbols or word in symbols:
            return _STRONG
        short, long = sorted((part, word), key=len)
        is_initial = len(short) == 1 and long != short and word in _SYMBOLS
        if is_initial or not long.startswith(short):
            return 0.0
        return _STRONG if len(short) > 1 else 1.0 if short in (long, word) else 0.5

    return sum(
        max((match(part, word) for word in _parts(other)), default=0) for part in _parts(name)
    )


def _parts(name: str) -> list[str]:
    return [part for word in _words(name) for part in re.findall(r"\d+|\D+", word)]

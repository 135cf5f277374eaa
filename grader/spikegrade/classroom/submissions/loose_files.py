"""In a flat folder, telling helper modules and data from students' own files."""

import re
from collections.abc import Collection
from pathlib import PurePosixPath

from ...engine.notebook.decoding import decode
from ...engine.scoring.choice import is_notebook, read_file
from ...engine.scoring.key import AnswerKey
from ...errors import UnreadableError
from .listing import Entry

_DATA = frozenset(".csv .tsv .npy .npz .mat .dat .pkl .h5 .xlsx .yml .yaml .toml .md".split())
_EITHER = frozenset((".txt", ".json"))
_HELPER_NAME = re.compile(
    r"help|util|tool|func|model|module|common|neuron|answer|solution|simul|(^|_)(my_?)?(lif|lib)"
)


def student_of(name: str) -> str:
    """`ana.silva.ipynb.json` is the student `ana.silva`."""
    stem = re.sub(r"(\.ipynb)?(\.[A-Za-z][A-Za-z0-9]{1,4}|\.7z)$", "", name, flags=re.IGNORECASE)
    return stem.strip() or name


def is_data(name: str) -> bool:
    return PurePosixPath(name).suffix.lower() in _DATA or student_of(name).casefold() == "readme"


def companions(loose: Collection[Entry], key: AnswerKey) -> dict[Entry, list[str]]:
    """The files that are not submissions, each with the students whose code uses it."""
    suspects = [
        entry
        for entry in loose
        if entry.content
        and not is_notebook(entry.parts[0])
        and _suffix(entry) in {".py", *_DATA, *_EITHER}
    ]
    texts = {entry: text_of(entry, key) for entry in suspects if _suffix(entry) not in _DATA}
    answer = re.compile(rf"\bdef ({'|'.join(key.outline.stubs)})\(")
    answers = {entry for entry, text in texts.items() if answer.search(text)}
    users = _users(loose, suspects, key)
    found: dict[Entry, list[str]] = {}
    for entry in suspects:
        stem = student_of(entry.parts[0])
        if stem == key.checker_module or stem.casefold() == "readme":
            found[entry] = []
        elif entry not in answers:
            if users[entry] or _suffix(entry) in _DATA:
                found[entry] = users[entry]
        elif _suffix(entry) == ".py":
            # It may be another student's script, which importing must not give access to.
            owners = [user for user in users[entry] if stem.startswith(f"{user}_")]
            if owners or (users[entry] and _HELPER_NAME.search(stem.casefold())):
                found[entry] = owners or users[entry]
    return found


def _users(
    loose: Collection[Entry], suspects: list[Entry], key: AnswerKey
) -> dict[Entry, list[str]]:
    users: dict[Entry, list[str]] = {entry: [] for entry in suspects}
    modules = {entry.parts[0][:-3]: entry for entry in suspects if _suffix(entry) == ".py"}
    data = [entry for entry in suspects if _suffix(entry) != ".py"]
    for reader in loose if suspects else ():
        if reader.content and (is_notebook(reader.parts[0]) or _suffix(reader) == ".py"):
            text = text_of(reader, key)
            imported = set(re.findall(r"(?:import|from|%run|import \w+,) +(\w+)", text))
            used = [modules[name] for name in imported & modules.keys()]
            for entry in (*used, *(entry for entry in data if entry.parts[0] in text)):
                if entry != reader:
                    users[entry].append(student_of(reader.parts[0]))
    # What a helper uses, its users use.
    for entry, names in users.items():
        indirect = [user for name in names if name in modules for user in users[modules[name]]]
        users[entry] = list(dict.fromkeys(names + indirect))
    return users


def _suffix(entry: Entry) -> str:
    return PurePosixPath(entry.parts[0]).suffix.lower()


def text_of(entry: Entry, key: AnswerKey) -> str:
    try:
        return decode(read_file(entry.content or b"", key.limits.notebook_mb))
    except UnreadableError:
        return ""

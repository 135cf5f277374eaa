"""How learning platforms name the files of a class's download."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from ...engine.scoring.choice import is_notebook
from ...engine.scoring.key import AnswerKey
from ...errors import SpikegradeError
from ..identity import Identity, Kind, sounds_like_a_group
from .contents import code_of, is_used
from .dates import read_time
from .intake import Person
from .listing import Entry
from .loose_files import text_of


@dataclass
class Claim:
    """Whose a file is."""

    entry: Entry
    members: list[Person]
    name: str  # within the attempt
    attempt: str = ""  # files with the same value were handed in together
    submitted: datetime | None = None
    marked_late: bool = False
    folder: str = ""
    unused: str = ""  # why it is the platform's own file, and not the student's
    attachment: str = ""
    notes: list[str] = field(default_factory=list)

    def at(self, text: str) -> "Claim":
        try:
            self.submitted = read_time(text)
        except ValueError as error:
            self.notes.append(f"The time {text.strip()[:60]!r} cannot be used: {error}.")
        return self


def _within(first: str, entry: Entry) -> str:
    return "/".join(filter(None, (first, *entry.parts[1:])))


_CANVAS = re.compile(
    r"(?:(?P<early>LATE_|late_)?anon_(?P<anonymous>[A-Za-z0-9]+)"
    # A short number before two more is the end of a name: team_1.
    r"|(?P<name>.*?)(?P<late>_LATE|_late)?_(?!\d\d?_(?:LATE_)?\d{3,}_\d+_)(?P<id>[1-9]\d*))"
    r"_(?:(?P<attachment>[1-9]\d*)_(?P<file>.+)|(?P<typed>text\.html|link\.html))"
)


def canvas(entries: list[Entry], key: AnswerKey) -> Iterator[Claim]:
    found = [(entry, match) for entry in entries if (match := _CANVAS.fullmatch(entry.parts[0]))]
    people = {(match["id"] or match["anonymous"], match["name"]) for _, match in found}
    uploads = {(m["id"], m["anonymous"], m["attachment"] or m["typed"]) for _, m in found}
    # Numbers that most share, as in ana_2027_01_td1.ipynb, are not Canvas's. A few may be
    # shared, by a copy.
    leeway = 1.5 if len(dict(people)) > 1 else 1
    names = {entry.parts[0].removesuffix(".zip") for entry, _ in found}
    if len(people) > len(dict(people)) or len(names) > leeway * len(uploads):
        return
    owned: dict[str, list[Claim]] = defaultdict(list)
    for entry, match in sorted(found, key=lambda item: -int(item[1]["attachment"] or 0)):
        kind = Kind.CANVAS_USER if match["id"] else Kind.CANVAS_ANONYMOUS
        person = Person.known_as(kind, match["id"] or match["anonymous"], match["name"] or "")
        claim = Claim(entry, [person], _within(match["file"] or match["typed"], entry))
        claim.marked_late = bool(match["late"] or match["early"])
        claim.attachment = match["attachment"] or ""
        owned[person.student].append(claim)
    for claims in owned.values():  # Canvas zips one attempt only, so none replaces another
        _restore_names(claims, key)
        yield from claims


class CanvasNumbers(NamedTuple):
    user: str
    is_anonymous: bool
    attachment: str
    file: str


def canvas_numbers(path: str) -> CanvasNumbers | None:
    """What Canvas knows a file of its download by."""
    for found in map(_CANVAS.fullmatch, path.split("/")):
        if found and found["attachment"]:
            user = found["id"] or found["anonymous"]
            return CanvasNumbers(user, not found["id"], found["attachment"], found["file"])
    return None


# Canvas adds -1, or in the end a UUID, to a name that the student has uploaded before.
_RENAMED = re.compile(
    r"(?P<stem>.+)-(?:\d{1,2}|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})(?P<end>(?:\.\w+)*)"
)


def _restore_names(claims: list[Claim], key: AnswerKey) -> None:
    """Give a file the name that the student's code knows it by. `claims` has the newest first."""
    renamed = [(claim, found) for claim in claims if (found := _RENAMED.fullmatch(claim.name))]
    renamed = [(claim, found) for claim, found in renamed if not is_notebook(claim.name)]
    files = {claim.name: claim.entry.content for claim in claims if claim.entry.content}
    code, taken = code_of(files, key) if renamed else "", {claim.name for claim in claims}
    for claim, found in renamed:
        original = found["stem"] + found["end"]
        is_wanted = original.endswith(".py") or is_used(original, code)
        if is_wanted and original not in taken and not is_used(claim.name, code):
            claim.name = original
            taken.add(original)


def _stubs_in(entry: Entry, key: AnswerKey) -> int:
    text = text_of(entry, key)
    return sum(f"def {question}(" in text for question in key.outline.stubs)


_MOODLE = re.compile(
    r"(?P<folder>(?P<name>.+?)(?:_(?P<id>\d*))?_assignsubmission_[a-z]+)(_(?P<file>.*))?"
)


def moodle(entries: list[Entry], key: AnswerKey) -> Iterator[Claim]:
    found = [(entry, match) for entry in entries if (match := _MOODLE.fullmatch(entry.parts[0]))]
    names: dict[str, set[str]] = defaultdict(set)
    for _, match in found:
        names[match["id"]].add(match["name"])
    for entry, match in found:
        number, name = match["id"] or "", match["name"]
        # From 4.1 on, a group's folder has the group's number; the default group's has none.
        is_group = not number or (sounds_like_a_group(name) and not re.search(r"-\D+$", name))
        identity = Identity.of(
            name, (Kind.MOODLE_GROUP if is_group else Kind.MOODLE_PARTICIPANT, number)
        )
        student = number if number and len(names[number]) == 1 else f"{name} {number}".strip()
        folder = f"{match['folder']}_" if match["file"] else f"{entry.parts[0]}/"
        yield Claim(
            entry,
            [Person(student, identity)],
            _within(match["file"] or "", entry),
            folder=folder if match["folder"].endswith("_file") else "",
        )


_BLACKBOARD = re.compile(
    r"(?P<who>.+)_(?:attempt|tentative|Versuch|intento|poging)_(?P<time>\d{4}(-\d\d){5})"
    r"(?:_(?P<file>.+)|\.txt)"
)


def blackboard(entries: list[Entry], key: AnswerKey) -> Iterator[Claim]:
    found = [(e, match) for e in entries if (match := _BLACKBOARD.fullmatch(e.parts[0]))]
    # Title and username may both hold underscores. A receipt tells where one ends.
    title = os.path.commonprefix([match["who"] for _, match in found]).rpartition("_")[0]
    names = {}
    with_files = {match["who"] for _, match in found if match["file"]}  # else it may hold a link
    for entry, match in found:
        receipt = "" if match["file"] else text_of(entry, key)
        if who := re.match(r"\s*\w+ ?: *(.+?) *\(([^()\n]+)\)", receipt):
            if match["who"].endswith(f"_{who[2]}"):
                title, names[who[2]] = match["who"].removesuffix(f"_{who[2]}"), who[1]
    for entry, match in found:
        student = match["who"].removeprefix(f"{title}_")
        claim = Claim(
            entry,
            [Person.known_as(Kind.LOGIN, student, names.get(student, ""))],
            _within(match["file"] or "receipt.txt", entry),
            attempt=match["time"],
            unused=""
            if match["file"] or match["who"] not in with_files
            else "Blackboard's receipt",
        )
        yield claim.at(match["time"])


_BRIGHTSPACE = re.compile(
    r"(?P<id>\d+)-\d+ ?- (?P<name>.+?) ?- (?P<time>[^-]*\d{4}[^-]*?\d[^-]*?)(?: - (?P<file>.+))?"
)


def brightspace(entries: list[Entry], key: AnswerKey) -> Iterator[Claim]:
    for entry in entries:
        if match := _BRIGHTSPACE.fullmatch(entry.parts[0]):
            person = Person.known_as(Kind.BRIGHTSPACE_USER, match["id"], match["name"])
            name = _within(match["file"] or "", entry)
            time = re.sub(r"(\d{4},? \d{1,2})[ _]?(\d\d)\b", r"\1:\2", match["time"])
            yield Claim(entry, [person], name, attempt=match["time"]).at(time)


def gradescope(entries: list[Entry], key: AnswerKey) -> Iterator[Claim]:
    index = next((e for e in entries if e.parts == ("submission_metadata.yml",)), None)
    if index is None:
        return
    records = _read_metadata(index, key)
    yield Claim(index, [], "", unused="Gradescope's list of submissions")
    teams = _teams(records)
    for entry in entries:
        folder = entry.parts[0]
        if folder in records or (re.fullmatch(r"submission_\d+", folder) and entry.parts[1:]):
            record = records.get(folder) if isinstance(records.get(folder), dict) else {}
            members = teams.get(folder, [])
            claim = Claim(
                entry, members or [Person(folder, Identity())], _within("", entry) or folder, folder
            )
            if not members:
                claim.notes.append("Gradescope names no submitter for it.")
            if entry.parts[1:] == ("metadata.yml",):
                claim.unused = "Gradescope's own file"
            yield (
                claim.at(str(record[":created_at"]))
                if record and record.get(":created_at")
                else claim
            )


def _read_metadata(entry: Entry, key: AnswerKey) -> dict[str, Any]:
    import yaml

    try:
        # The base loader builds no objects, and keeps the leading zeros of an id.
        records = yaml.load(text_of(entry, key), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except yaml.YAMLError as error:
        cause = " ".join(str(error).split())
        raise SpikegradeError(f"{entry.path} is damaged ({cause}); export it again.") from None
    return records if isinstance(records, dict) else {}


def _teams(records: dict[str, Any]) -> dict[str, list[Person]]:
    teams = {
        folder: [
            _submitter(item) for item in record.get(":submitters") or () if isinstance(item, dict)
        ]
        for folder, record in records.items()
        if isinstance(record, dict)
    }
    # An id such as N/A, which several people have, names none of them.
    addresses: dict[str, set[str]] = defaultdict(set)
    names: dict[str, set[str]] = defaultdict(set)
    for sid, name, email in (item for team in teams.values() for item in team):
        addresses[sid] |= {email.casefold()} - {""}
        names[sid] |= {name.casefold()} - {""}

    def person(folder: str, sid: str, name: str, email: str) -> Person:
        sid = "" if len(addresses[sid]) > 1 or (not email and len(names[sid]) > 1) else sid
        identity = Identity.of(name, (Kind.STUDENT_NUMBER, sid), (Kind.ADDRESS, email))
        return Person(sid or email or name or folder, identity)

    return {folder: [person(folder, *item) for item in team] for folder, team in teams.items()}


def _submitter(record: dict[str, Any]) -> list[str]:
    values = (str(record.get(field, "")).strip() for field in (":sid", ":name", ":email"))
    return ["" if value in ("null", "~") else value for value in values]


def nbgrader(entries: list[Entry], key: AnswerKey) -> Iterator[Claim]:
    depth = int(any(entry.parts[0] == "submitted" and entry.parts[3:] for entry in entries))
    inside = [
        e for e in entries if e.parts[depth + 2 :] and e.parts[:depth] in ((), ("submitted",))
    ]
    stamps = {e.parts[depth:-1]: e for e in inside if e.parts[depth + 2 :] == ("timestamp.txt",)}
    if not depth and not stamps:
        return
    wanted = _assignment_folder(inside, depth, key)
    for entry in entries if depth else inside:
        if entry.parts[:depth] not in ((), ("submitted",)) or not entry.parts[depth + 2 :]:
            yield Claim(entry, [], "", unused="outside nbgrader's submitted/STUDENT/ASSIGNMENT")
            continue
        student, assignment, *inner = entry.parts[depth:]
        if assignment.casefold() != wanted.casefold():
            yield Claim(entry, [], "", unused=f"for the assignment {assignment}, not {wanted}")
            continue
        stamp = stamps.get((student, assignment))
        unused = "nbgrader's timestamp" if entry is stamp else ""
        claim = Claim(entry, [Person.known_as(Kind.LABEL, student)], "/".join(inner), unused=unused)
        # nbgrader writes UTC unless told otherwise.
        time = re.sub(r"(:\d\d(\.\d+)?)$", r"\1 UTC", text_of(stamp, key).strip()) if stamp else ""
        yield claim.at(time) if time else claim


def _assignment_folder(entries: list[Entry], depth: int, key: AnswerKey) -> str:
    """The one with our name, else the one whose notebooks have our functions."""
    examples = {e.parts[depth + 1]: e for e in entries if is_notebook(e.parts[-1])}

    def match_score(name: str) -> tuple[bool, int]:
        return name.casefold() == key.assignment.casefold(), _stubs_in(examples[name], key)

    return max(sorted(examples), key=match_score, default=key.assignment)


Layout = Callable[[list[Entry], AnswerKey], Iterator[Claim]]
# The most distinctive names come first.
PLATFORMS: dict[str, Layout] = {
    "Gradescope": gradescope,
    "Moodle": moodle,
    "Blackboard": blackboard,
    "Brightspace": brightspace,
    "nbgrader": nbgrader,
    "Canvas": canvas,
}


def by_pattern(pattern: str) -> Layout:
    """`pattern` is a file name with {student} in it, or a regular expression with such a group."""
    source = pattern
    if "(?P<" not in pattern:
        # A final .* is the extension alone, so that a dot within an id stays in it.
        source = re.escape(pattern.removesuffix(".*")).replace(r"\*", ".*").replace(r"\?", ".")
        source += r"(?:\.ipynb)?\.\w+" if pattern.endswith(".*") else ""
        source = re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>[^/]+?)", source) + r"(?=/|$)"
    try:
        expression = re.compile(source, re.IGNORECASE)
    except re.error as error:
        raise SpikegradeError(f"The pattern {pattern!r} is not valid: {error}.") from None
    if "student" not in expression.groupindex:
        raise SpikegradeError(f"The pattern {pattern!r} needs {{student}}, as in td1_{{student}}.*")

    def layout(entries: list[Entry], key: AnswerKey) -> Iterator[Claim]:
        find = expression.search if source == pattern else expression.match
        spellings: dict[str, str] = {}  # Ana and ana are one student
        for entry in entries:
            path = "/".join(entry.parts)
            if (match := find(path)) and match["student"]:
                groups = {name: value or "" for name, value in match.groupdict().items()}
                whole_parts = path[: match.end()].count("/") + 1
                name = "/".join(entry.parts[whole_parts:]) or entry.parts[-1]
                student = spellings.setdefault(groups["student"].casefold(), groups["student"])
                person = Person.known_as(Kind.LABEL, student, groups.get("name", ""))
                attempt = groups.get("time") or groups.get("attempt", "").zfill(9)
                claim = Claim(entry, [person], groups.get("file") or name, attempt)
                yield claim.at(groups["time"]) if groups.get("time") else claim

    return layout

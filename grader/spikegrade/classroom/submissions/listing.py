"""Every file of a folder or an archive, with archives inside it opened."""

import itertools
import os
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from ...engine.notebook.decoding import clean
from ...engine.sandbox.limits import Limits
from ...errors import SpikegradeError, UnreadableError
from .archives import Allowance, extract

_MAX_NESTING = 3
_JUNK = re.compile(
    r"\..*|~\$.*|.*~|.*\.pyc|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini|"
    r"venv|site-packages|node_modules",
    re.IGNORECASE | re.DOTALL,
)
_OTHER_ARCHIVE = re.compile(r"\.(tar|tgz|gz|bz2|xz|zst|7z|rar)$", re.IGNORECASE)
JUNK = "a hidden, cache or system file"
Parts = tuple[str, ...]


@dataclass(frozen=True)
class Entry:
    """A file; or, with a `fault`, something that cannot be read; or else an empty folder."""

    parts: Parts  # an archive appears as a folder, under its own name
    content: Path | None = None
    fault: str = ""
    path: str = ""  # in the download, even once folders are taken off the front of `parts`

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", self.path or "/".join(self.parts))


def normal(name: str) -> str:
    """macOS stores accents decomposed, and old file names may not be UTF-8."""
    try:
        name.encode()
    except UnicodeEncodeError:
        name = os.fsencode(name).decode("cp1252", "replace")
    return unicodedata.normalize("NFC", clean(name))


def is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")


def _holds_results(folder: Path) -> bool:
    try:
        return all((folder / name).is_file() for name in ("gradebook.sqlite", "scores.csv"))
    except OSError:
        return False


class Lister:
    def __init__(self, unpack_into: Path, limits: Limits, skip: Collection[Path] = ()) -> None:
        self._targets = (unpack_into / str(number) for number in itertools.count())
        self._limits, self._skip = limits, skip
        self.warnings: list[str] = []

    def entries(self, source: Path) -> list[Entry]:
        if source.is_dir():
            found = list(self._walk(source.resolve(), ()))
        elif not source.exists():
            raise SpikegradeError(f"{source} does not exist.")
        elif _OTHER_ARCHIVE.search(source.name):
            raise SpikegradeError(f"{source} is not a zip; unpack it, and give the folder.")
        elif not is_zip(source.name):
            found = [Entry((normal(source.name),), source.resolve())]
        else:
            try:
                found = list(self._unpack(source, (), Allowance(self._limits)))
            except UnreadableError as error:
                raise SpikegradeError(f"{source} cannot be graded: {error}.") from None
        opened = (inner for entry in found for inner in self._opened(entry, None, 1))
        return sorted(opened, key=lambda entry: entry.parts)

    def _walk(self, folder: Path, parts: Parts) -> Iterator[Entry]:
        try:
            children = sorted(folder.iterdir())
        except OSError as error:
            if not parts:
                raise SpikegradeError(f"{folder} cannot be read: {error.strerror}.") from None
            yield Entry(parts, fault=f"it cannot be opened ({error.strerror})")
            return
        if parts and not children:
            yield Entry(parts)
        for child in children:
            inner = (*parts, normal(child.name))
            if _JUNK.fullmatch(child.name):
                yield Entry(inner, fault=JUNK)
            elif child.is_symlink():
                yield Entry(inner, fault="it is a link, and links are never followed")
            elif child in self._skip or (not parts and _holds_results(child)):
                continue
            elif child.is_dir() and len(parts) < 50:
                yield from self._walk(child, inner)
            elif child.is_file():
                yield Entry(inner, child)
            else:
                yield Entry(inner, fault="it is not an ordinary file")

    def _unpack(self, archive: Path, parts: Parts, allowance: Allowance) -> Iterator[Entry]:
        def warn(clause: str) -> None:
            self.warnings.append(f"{'/'.join(parts) or archive.name} {clause}")

        found = extract(archive, self._targets, allowance, _JUNK.fullmatch, warn)
        for names, content, fault in found:
            inner = (*parts, *map(normal, names))
            yield Entry(inner, content, JUNK if fault is None else fault)

    def _opened(self, entry: Entry, allowance: Allowance | None, depth: int) -> list[Entry]:
        if entry.content is None or not is_zip(entry.parts[-1]):
            return [entry]
        if depth > _MAX_NESTING:
            return [Entry(entry.parts, fault="it lies too many archives deep")]
        # One student's archive has its own allowance, and cannot use up another's.
        allowance = allowance or Allowance(self._limits)
        try:
            inside = list(self._unpack(entry.content, entry.parts, allowance))
        except UnreadableError as error:
            return [Entry(entry.parts, fault=str(error))]
        opened = [inner for item in inside for inner in self._opened(item, allowance, depth + 1)]
        return opened or [Entry(entry.parts, fault="the archive is empty")]

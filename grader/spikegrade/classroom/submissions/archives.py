"""Extracting zip archives. An entry's name is never used as a path, so none can escape."""

import errno
import lzma
import re
import shutil
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from ...engine.sandbox.limits import MEGABYTE, Limits
from ...engine.sandbox.temporary import room_needed
from ...errors import UnreadableError

OUTSIDE = "its path points outside the archive"
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    ValueError,
)


class Allowance:
    """What an archive, with the archives in it, may still unpack to."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._bytes, self._entries = limits.archive_mb * MEGABYTE, limits.archive_entries

    def spend(self, members: list[zipfile.ZipInfo]) -> None:
        # zipfile never returns more than the size that an entry declares.
        self._bytes -= sum(member.file_size for member in members)
        self._entries -= len(members)
        if self._entries < 0:
            raise UnreadableError(f"it has more than {self.limits.archive_entries} entries")
        if self._bytes < 0:
            raise UnreadableError(f"it unpacks to more than {self.limits.archive_mb} MB")


def extract(
    archive: Path, targets: Iterator[Path], allowance: Allowance, is_junk: Callable[[str], object]
) -> Iterator[tuple[list[str], Path | None, str | None]]:
    """(name's parts, extracted file, fault) for each entry. The fault of junk is None."""
    try:
        opened = zipfile.ZipFile(archive)
    except _DAMAGE:
        raise UnreadableError("it is not a zip archive, or it is cut off") from None
    except OSError as error:
        raise UnreadableError(f"it cannot be opened ({error.strerror})") from None
    with opened:
        members = opened.infolist()
        allowance.spend(members)
        if any(member.flag_bits & _ENCRYPTED for member in members):
            raise UnreadableError("it is encrypted; zip it again without a password")
        seen: set[tuple[str, ...]] = set()
        for member in reversed(members):
            name = _name_of(member)
            parts = [part for part in name.split("/") if part not in ("", ".")]
            if not parts:
                continue
            if ".." in parts or re.match(r"/|[A-Za-z]:/", name):
                yield [name.replace("/", "\\")], None, OUTSIDE
            elif junk := next((at + 1 for at, part in enumerate(parts) if is_junk(part)), 0):
                if tuple(parts[:junk]) not in seen:
                    seen.add(tuple(parts[:junk]))
                    yield parts[:junk], None, None
            elif name.endswith("/"):
                yield parts, None, ""
            elif tuple(parts) in seen:
                yield parts, None, "a later entry of the archive has the same name"
            else:
                seen.add(tuple(parts))
                yield parts, *_extract(opened, member, next(targets), allowance.limits)


def _extract(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path, limits: Limits
) -> tuple[Path | None, str]:
    if stat.S_ISLNK(member.external_attr >> 16):
        return None, "it is a link, and links are never followed"
    largest = max(limits.notebook_mb, limits.written_mb)
    if member.file_size > largest * MEGABYTE and not member.filename.lower().endswith(".zip"):
        return None, f"it is larger than {largest} MB"
    try:
        with room_needed(target.parent), archive.open(member) as source, target.open("wb") as copy:
            shutil.copyfileobj(source, copy)
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):  # ours
            raise
        return None, f"it is damaged in the archive ({error})"
    return target, ""


def _name_of(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        # zipfile read it as cp437, as the format says, but macOS writes UTF-8 without the flag.
        try:
            name = name.encode("cp437").decode("utf-8")
        except UnicodeError:
            name = member.filename
    return name.replace("\\", "/")

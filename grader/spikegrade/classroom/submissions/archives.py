"""Extracting zip archives. An entry's name is never used as a path, so none can escape."""

import errno
import lzma
import re
import shutil
import stat
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from ...engine.notebook.decoding import other_format
from ...engine.sandbox.limits import MEGABYTE, Limits
from ...engine.sandbox.temporary import room_needed
from ...errors import UnreadableError
from ..code_pages import OF_ZIPS, TITLES, guess_code_page

OUTSIDE = "its path points outside the archive"
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_UNICODE_PATH = 0x7075  # the extra field in which Info-ZIP and WinRAR repeat a name as UTF-8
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
    archive: Path,
    targets: Iterator[Path],
    allowance: Allowance,
    is_junk: Callable[[str], object],
    warn: Callable[[str], object] = lambda clause: None,
) -> Iterator[tuple[list[str], Path | None, str | None]]:
    """(name's parts, extracted file, fault) for each entry. The fault of junk is None.

    `warn` is told of a guess, in a clause about the archive.
    """
    try:
        opened = zipfile.ZipFile(archive)
    except _DAMAGE as error:
        raise UnreadableError(_why_no_zip(archive, error)) from None
    except OSError as error:
        raise UnreadableError(f"it cannot be opened ({error.strerror})") from None
    with opened:
        members = opened.infolist()
        allowance.spend(members)
        if any(member.flag_bits & _ENCRYPTED for member in members):
            raise UnreadableError("it is encrypted; zip it again without a password")
        seen: set[tuple[str, ...]] = set()
        for member, name in zip(members[::-1], _names(members, warn)[::-1], strict=True):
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
    except NotImplementedError:
        return None, "its kind of compression, such as Deflate64, cannot be read; unpack the zip"
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):  # ours
            raise
        return None, f"it is damaged in the archive ({error})"
    return target, ""


def _why_no_zip(archive: Path, error: Exception) -> str:
    with archive.open("rb") as file:
        start = file.read(512)
    text = start.removeprefix(b"\xef\xbb\xbf").lstrip()
    if isinstance(error, UnicodeError):
        return "its file names are marked as UTF-8, but are not; unpack it, and zip it again"
    if start.startswith(b"PK\x07\x08") or "multiple disks" in str(error):
        return "it is one part of a split archive; zip it again in one piece"
    if start.startswith(b"PK"):
        return "it is cut off or damaged; download or upload it again"
    if not start:
        return "the file is empty"
    if text.startswith(b"<"):
        return "it is a web page, not a zip archive; log in, and download it again"
    if text.startswith(b"{") and b'"cells"' in text:
        return "it is a notebook, not a zip archive; make its name end in .ipynb"
    kind = other_format(start)
    return f"it is {kind}, not a zip archive" if kind else "it is not a zip archive"


def _names(members: list[zipfile.ZipInfo], warn: Callable[[str], object]) -> list[str]:
    names = [_name_of(member) for member in members]
    if unknown := [name for name in names if isinstance(name, bytes)]:
        # Each part once: a folder's name is repeated for all of its files.
        parts = dict.fromkeys(part for name in unknown for part in name.split(b"/"))
        codec = guess_code_page(b"\n".join(parts), OF_ZIPS)
        warn(
            f"does not say which encoding its file names have. They were read as {TITLES[codec]}, "
            f"as in {unknown[0].decode(codec, 'replace')!r}. If that is wrong, unpack it on the "
            "computer that made it, and give the folder."
        )
    # A byte that has no letter is kept as its number, so that two names never become one.
    texts = (n if isinstance(n, str) else n.decode(codec, "surrogateescape") for n in names)
    return [
        re.sub("[\udc80-\udcff]", lambda m: f"%{ord(m[0]) & 255:X}", text).replace("\\", "/")
        for text in texts
    ]


def _name_of(member: zipfile.ZipInfo) -> str | bytes:
    """Bytes, where nothing shows their encoding."""
    name = member.orig_filename.partition("\0")[0]
    if member.flag_bits & _UTF8_NAME:
        return name
    # zipfile read it as cp437, as the format says. But macOS writes UTF-8, and Windows its own.
    raw, extra = name.encode("cp437"), member.extra
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        field, extra = extra[4 : 4 + size], extra[4 + size :]
        if kind == _UNICODE_PATH and field[:5] == struct.pack("<BL", 1, zlib.crc32(raw)):
            raw = field[5:] or raw
    try:
        return raw.decode()
    except UnicodeError:
        return raw

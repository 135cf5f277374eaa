"""Text from bytes, in the encodings that editors save."""

import codecs
import contextlib
import re

from ...errors import UnreadableError

_BOMS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_OTHER_FORMATS = (
    (b"%PDF", "a PDF"),
    (b"PK\x03\x04", "an archive or an office document"),
    (b"\xd0\xcf\x11\xe0", "an office document"),
    (b"{\\rtf", "a rich-text document"),
    (b"\x89PNG", "an image"),
    (b"\xff\xd8\xff", "an image"),
    (b"Rar!", "a RAR archive"),
    (b"7z\xbc\xaf", "a 7z archive"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"bplist0", "a web archive or another file of macOS"),
)
_HTML = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)\b", re.IGNORECASE)
_DECLARED = re.compile(rb"(?:[ \t]*(?:#.*)?\r?\n)??[ \t]*#.*?coding[:=][ \t]*([-\w.]+)")  # PEP 263
_SAMPLE_BYTES = 1 << 20
# Bytes that are not UTF-8, as `surrogateescape` keeps them, and what Windows means by them.
_STRAYS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
HAND_IN = "hand in the .ipynb file itself"


def decode(data: bytes) -> str:
    if kind := other_format(data):
        raise UnreadableError(f"it is {kind}, not a notebook; {HAND_IN}")
    text = text_of(data)
    if not text or text.isspace() or not text.strip("\0"):
        raise UnreadableError("the file is empty")
    if "\0" in text.rstrip("\0"):
        raise UnreadableError(f"it is a binary file, not a notebook; {HAND_IN}")
    if _HTML.match(text):
        raise UnreadableError(f"it is an HTML export, not a notebook; {HAND_IN}")
    return text.rstrip("\0\x1a")


def other_format(data: bytes) -> str:
    """What a file that is not plain text says it is, if anything."""
    return next((kind for signature, kind in _OTHER_FORMATS if data.startswith(signature)), "")


def text_of(data: bytes) -> str:
    encoding = encoding_of(data)
    if encoding == "utf-8":
        text = with_strays_read(data.decode(encoding, "surrogateescape"))
    else:
        text = data.decode(_declared(data) or encoding, "replace")
    return text.lstrip("\ufeff")


def with_strays_read(text: str) -> str:
    return text if clean(text) == text else text.translate(_STRAYS)


def is_guessed(data: bytes) -> bool:
    """Whether any of it is read as Windows-1252, for want of anything better."""
    if (encoding := encoding_of(data)) == "utf-8":
        return len(data.decode(encoding, "ignore").encode()) < len(data)
    return encoding == "cp1252" and not _declared(data)


def _declared(data: bytes) -> str:
    """The code page that a script's first lines name, if it fits."""
    if found := _DECLARED.match(data[:500]):
        with contextlib.suppress(LookupError, ValueError):
            if data.decode(found[1].decode()).startswith(found[0].decode("ascii")):
                return found[1].decode()
    return ""


def encoding_of(data: bytes) -> str:
    """A codec that leaves any byte-order mark in the text; cp1252 stands for any code page."""
    for bom, encoding in _BOMS:
        if data.startswith(bom):
            return encoding
    # Without a mark, wide text shows by the zeros in its digits, commas and line ends.
    start = data[:4096].rstrip(b"\0")
    if len(start) > 4 and not any(start[2::4]) and not any(start[3::4]):
        return "utf-32-le"
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(start) // 20, 1):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # A stray byte in UTF-8 leaves more sound characters than broken ones.
        text = data[:_SAMPLE_BYTES].decode("utf-8", "replace")
        foreign = len(text) - len(text.encode("ascii", "ignore"))
        return "utf-8" if 2 * text.count("\ufffd") < foreign else "cp1252"
    return "utf-8"


def clean(text: str) -> str:
    """Without lone surrogates, which JSON and file names allow but UTF-8 does not."""
    return text if text.isascii() else text.encode("utf-8", "replace").decode()

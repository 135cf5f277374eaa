"""Text from bytes, in the encodings that editors save."""

import codecs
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
)
_HTML = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)\b", re.IGNORECASE)
_SAMPLE_BYTES = 1 << 20
HAND_IN = "hand in the .ipynb file itself"


def decode(data: bytes) -> str:
    for signature, kind in _OTHER_FORMATS:
        if data.startswith(signature):
            raise UnreadableError(f"it is {kind}, not a notebook; {HAND_IN}")
    text = data.decode(encoding_of(data), "replace").lstrip("\ufeff")
    if not text or text.isspace() or not text.strip("\0"):
        raise UnreadableError("the file is empty")
    if "\0" in text.rstrip("\0"):
        raise UnreadableError(f"it is a binary file, not a notebook; {HAND_IN}")
    if _HTML.match(text):
        raise UnreadableError(f"it is an HTML export, not a notebook; {HAND_IN}")
    return text.rstrip("\0\x1a")


def encoding_of(data: bytes) -> str:
    """A codec that leaves any byte-order mark in the text, so that it can be written back."""
    for bom, encoding in _BOMS:
        if data.startswith(bom):
            return encoding
    # Text starts in ASCII, so UTF-16 without a mark shows as a zero in every other byte.
    for zeros, letters, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if len(data) >= 4 and not any(data[zeros:4:2]) and all(data[letters:4:2]):
            return encoding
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

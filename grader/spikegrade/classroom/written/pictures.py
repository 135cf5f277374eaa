"""The pictures in a notebook: saved outputs, attachments, and those in its text."""

import base64
import binascii
import json
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from ...engine.notebook.decoding import decode
from ...engine.notebook.json_text import read_json
from ...engine.scoring.choice import Files, read_file
from ...errors import UnreadableError

MAX_MB = 25
_STARTS = {
    b"\x89PNG": "image/png",
    b"\xff\xd8\xff": "image/jpeg",
    b"GIF8": "image/gif",
    b"BM": "image/bmp",
}
_IN_TEXT = re.compile(
    r"!\[[^\]\n]*\]\(\s*<?(?P<markdown>[^)>]*?)>?(?:\s+\"[^\"\n]*\")?\s*\)"
    r"""|<img\b[^>]*?\bsrc\s*=\s*(?P<quote>["']?)(?P<html>[^"'>]+?)(?P=quote)(?:\s[^>]*)?/?>""",
    re.IGNORECASE,
)


def media_type(data: bytes) -> str:
    """By its content, whatever it was called; empty if a browser would not show it."""
    if data[:4] == b"RIFF" and data[8:12] == b"WEBP":
        return "image/webp"
    if re.match(rb"\s*(<\?xml|<!DOCTYPE svg|<svg)", data) and b"<svg" in data[:2000]:
        return "image/svg+xml"
    return next((kind for start, kind in _STARTS.items() if data.startswith(start)), "")


def saved_cells(data: bytes) -> list[dict[str, Any]]:
    """The cells as they were saved, in today's format; none for a script."""
    try:
        document = read_json(decode(data))[0]
        if "cells" not in document:
            import nbformat  # slow to import, and only old notebooks need it

            document = nbformat.reads(json.dumps(document), as_version=4)
        return [cell if isinstance(cell, dict) else {} for cell in document["cells"]]
    except Exception:  # a script, or too damaged to have outputs
        return []


def _from_base64(text: str) -> bytes:
    try:
        return base64.b64decode(text + "==")
    except (binascii.Error, ValueError):
        return b"damaged"


def _in_bundle(bundle: Any) -> Iterator[bytes]:
    """One form of each: a figure may be saved both as PNG and as SVG."""
    for kind, value in sorted(bundle.items()) if isinstance(bundle, dict) else ():
        text = "".join(map(str, value)) if isinstance(value, list) else str(value)
        if kind.startswith("image/") or kind == "application/pdf":
            yield (
                text.encode(errors="replace")
                if text.lstrip().startswith("<")
                else _from_base64(text)
            )
            return


def in_cell(cell: dict[str, Any]) -> list[bytes]:
    """Its attachments and outputs."""
    attachments, outputs = cell.get("attachments"), cell.get("outputs")
    bundles = list(attachments.values()) if isinstance(attachments, dict) else []
    for output in outputs if isinstance(outputs, list) else ():
        bundles += [output.get("data")] if isinstance(output, dict) else []
    return [picture for bundle in bundles for picture in _in_bundle(bundle)]


def taken_from(text: str, files: Files) -> tuple[str, list[bytes]]:
    """The text without its pictures, and those. One that is not to be had stays, as words."""
    pictures = []

    def take(found: re.Match[str]) -> str:
        address = (found["markdown"] or found["html"] or "").strip()
        name = unquote(address).replace("\\", "/").rpartition("/")[2]
        named = [content for path, content in files.items() if path.rpartition("/")[2] == name]
        if address.startswith("data:"):
            pictures.append(_from_base64(address.partition(",")[2]))
        elif address.startswith("attachment:"):
            return "(picture)"
        elif named:
            pictures.append(file_content(named[0]))
        else:
            return f"(a picture that was not handed in: `{address[:200]}`)"
        return "(picture)"

    return _IN_TEXT.sub(take, text), pictures


def file_content(content: Any) -> bytes:
    try:
        return read_file(content, MAX_MB)
    except UnreadableError:
        return b"too large"

"""JSON that was edited by hand. Slips with only one reading are mended; the rest are explained."""

import json
import re
from typing import Any

from ...errors import UnreadableError

# With a quotation mark astray, code looks like JSON. So comments count only on lines of their own
# or without such marks, and a comma only as missing at the end of a line.
_ASIDE = (
    r"^[ \t]*(?://.*|/\*(?s:.{,2000}?)\*/|```\w*[ \t]*$)"
    r'|//[^"\n]{,200}$|/\*[^"\n]{,200}?\*/'
)
_TEXT = r'"[^"\\]*(?:\\(?s:.)[^"\\]*)*(?:"|\\?\Z)'
_TOKEN = re.compile(
    rf"(?P<aside>{_ASIDE})|(?P<text>{_TEXT})|(?P<word>[\w.+-]+)|(?P<space>[\xa0\u200b\ufeff])|\S",
    re.MULTILINE,
)
_START = re.compile(r"(?:\s|//.*\n|/\*(?:[^*]|\*(?!/))*\*/|```\w*\n)*\{\s*([\"'“}/]|$)")
_PYTHONS = {"True": "true", "False": "false", "None": "null"}
_EXPECTED = {
    "Expecting ',' delimiter": "a comma or a closing bracket is missing, or a quotation mark in "
    "the code lacks its backslash",
    "Expecting ':' delimiter": "a colon is missing, or a bracket before it",
    "Expecting property name": "a name in double quotes is missing, or a bracket before it",
    "Expecting value": "a value is missing, or lacks its double quotes",
    "Invalid \\": "a backslash must be written twice",
    "Extra data": "more text follows the end of the notebook",
}


def is_json(text: str) -> bool:
    return _START.match(text.lstrip()[:10_000].replace("\r", "\n")) is not None


def read_json(text: str) -> tuple[Any, str]:
    """Its value, and a note on what was mended, if anything."""
    try:
        try:
            return json.loads(text, strict=False), ""
        except json.JSONDecodeError:
            text, slips = _mended(text.replace("\r\n", "\n").replace("\r", "\n"))
            value = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise UnreadableError(_fault(text, error)) from None
    except (ValueError, RecursionError):
        raise UnreadableError("its JSON is damaged: too deep, or with too long a number") from None
    listed = ", ".join(f"{slip} at line {_line(text, at)}" for slip, at in slips.items())
    return value, (
        f"The notebook's JSON has {listed}. It was read as it was meant, but Jupyter will not "
        "open it."
    )


def _mended(text: str) -> tuple[str, dict[str, int]]:
    """The text with every place kept, and the first place of each kind of slip."""
    edits: list[tuple[int, str, str]] = []
    last = None
    for token in _TOKEN.finditer(text):
        word, at = token[0], token.start()
        if token.lastgroup in ("aside", "space"):
            slip = "an invisible character" if token.lastgroup == "space" else "a comment"
            slip = "a Markdown fence" if word.lstrip().startswith("`") else slip
            edits.append((at, re.sub(".", " ", word), slip))
            continue
        if word in _PYTHONS:
            edits.append((at, _PYTHONS[word], f"Python's {word}"))
        if last and last[0] == "," and word in ("]", "}", ","):
            edits.append((last.start(), " ", "a comma too many"))
        elif last and (last.lastgroup or last[0] in "]}") and (token["text"] or word in "[{"):
            gap = text[last.end() : at]
            is_sound = "\n" not in last[0] and "\n" not in word
            if is_sound and gap.isspace() and "\n" in gap and gap.endswith((" ", "\t")):
                edits.append((at - 1, ",", "a comma missing before the entry"))
        last = token
    pieces, done = [], 0
    slips: dict[str, int] = {}
    for at, new, slip in sorted(edits):
        pieces += [text[done:at], new]
        done = at + len(new)
        slips.setdefault(slip, at)
    return "".join(pieces) + text[done:], slips


def _fault(text: str, error: json.JSONDecodeError) -> str:
    rest = text[error.pos :].strip()
    end = len(text[: error.pos].rstrip())
    before = next((t for t in _TOKEN.finditer(text, 0, end) if t["text"] and t.end() == end), None)
    at = error.pos
    if rest and before and "\n" in before[0]:
        at, cause = before.start(), "a quotation mark is missing"
    elif error.msg.startswith("Unterminated") and "\n" in rest:
        cause = "a quotation mark is missing"
    elif not rest and text.rstrip().endswith("\n}"):
        return "its JSON is damaged: a bracket is opened and never closed"
    elif error.msg.startswith("Unterminated") or (
        error.msg != "Extra data" and re.fullmatch(r"[\w.+\\-]{0,6}", rest)
    ):
        return "the file is cut off before its end; upload it again"
    elif rest.startswith(("'", "“", "”")):
        cause = f'{rest[0]} stands where a straight " belongs'
    else:
        causes = (cause for start, cause in _EXPECTED.items() if error.msg.startswith(start))
        cause = next(causes, error.msg.lower())
    column = at - text.rfind("\n", 0, at)
    return f"its JSON is damaged at line {_line(text, at)}, column {column}: {cause}"


def _line(text: str, at: int) -> int:
    return text.count("\n", 0, at) + 1

"""TOML as editors save it and as people type it."""

import json
import re
import tomllib
from typing import Any, Protocol

from ..engine.notebook.decoding import is_guessed, other_format, text_of
from ..errors import CourseError

# Strings and comments come first, so that nothing in them is changed.
_PASTED = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*'''
    r"""|[“„](?P<curly>[^"“”\n]*)["“”]|‘(?P<single>[^'’\n]*)['’]"""
    r"|(?P<blank>[\xa0\u2009\u202f\u3000\u200b\ufeff]|^```\w*$)",
    re.MULTILINE | re.DOTALL,
)
_HINTS = {
    r"""^[^"'=]*[^A-Za-z0-9_.\s"'=-][^"'=]*=""": "put the name before = in double quotes",
    r"=\s*\d+,\d+\s*(#|$)": "write the number with a point, as in 12.5",
    r"=\s*[\d.]+\s*(%|[A-Za-z]+\b)": "write the number alone, as in 12.5",
    r"=\s*(?i:true|false|yes|no|on|off)\s*(#|$)": "write true or false, in lower case",
    r"=\s*\d+[-/.]\d+[-/.]\d+": "write a time in full, as in 2027-01-15T23:59:00+01:00",
    r'=.*"[^"]*\\': "write / in a path, not \\",
    r"=\s*(#|$)": "give it a value, or remove the line",
    r"=\s*[^\W\d]": "put text in double quotes",
    r"^\w+\s*:": "write = between a name and its value",
    r"^\w[\w.-]*\s+[^=]*$": "write = between a name and its value",
}


class File(Protocol):
    """A path, or a stored copy that prints as its name."""

    def read_bytes(self) -> bytes: ...


def read_toml(path: File) -> dict[str, Any]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise CourseError(f"{path} cannot be read: {error.strerror}.") from None
    if kind := other_format(data):
        raise CourseError(f"{path} is {kind}; save it as plain text.")
    text = _PASTED.sub(_as_typed, re.sub(r"\r\n?", "\n", text_of(data)).rstrip("\0\x1a"))
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise CourseError(f"{path} is not valid TOML: {error}{_hint(text, str(error))}.") from None
    # In a comment, a wrong letter does no harm.
    if is_guessed(data) and (
        word := re.search(
            r'[^"]*[^\0-\x7f][^"]*', json.dumps(values, ensure_ascii=False, default=str)
        )
    ):
        raise CourseError(
            f"{path} is not UTF-8, so the letters of {word[0]!r} are uncertain; "
            "save it with the encoding UTF-8."
        )
    return values


def _as_typed(found: re.Match[str]) -> str:
    """Undo what a word processor or a web page does to quotes and spaces."""
    forms = {"curly": '"{}"', "single": "'{}'", "blank": " "}
    return forms[found.lastgroup].format(found[found.lastgroup]) if found.lastgroup else found[0]


def _hint(text: str, message: str) -> str:
    place = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1 if place else -1].strip()
    if not line:
        return ""
    if re.search("overwrite|twice", message):
        hint = "it is set twice"
    else:
        hint = next((hint for shape, hint in _HINTS.items() if re.search(shape, line)), "")
    return f", in `{line[:80]}`{'; ' if hint else ''}{hint}"

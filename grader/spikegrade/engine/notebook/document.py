"""The cells of a notebook or script.

The JSON is read directly: nbformat rejects damage to metadata that has no bearing on the code.
"""

import contextlib
import re
from dataclasses import dataclass, replace
from typing import Any

from ...errors import UnreadableError
from .decoding import HAND_IN, clean, decode, is_guessed
from .json_text import is_json, read_json

_CONFLICT = re.compile(r"^<{7}[ \r\n].*?^>{7}( |\r?$)", re.MULTILINE | re.DOTALL)
_SCRIPT_CELL = re.compile(r"^#\s*(%%(\s|$)|In\s?\[[\d ]*\]:?)")
# jupytext and Colab comment magics out when they write a script.
_COMMENTED_PYLAB = re.compile(r"^# ?(%pylab\b)", re.MULTILINE)
_COMMENTED_CELL = re.compile(
    r"^(# Commented out IPython magic.*\n)# %%(?:time|capture)\b.*\n((?:#.*\n)+)", re.MULTILINE
)
_PASSED = re.compile(r"^(?:✓|\?) (\w+)  (\d+)/\2\b", re.MULTILINE)  # as `check` prints it
# The second byte of a letter in these can be a backslash, which breaks JSON that is read otherwise.
_TWO_BYTE = {"cp932": "Shift-JIS", "gb18030": "GBK", "cp950": "Big5"}
_GUESSED = "The file is not UTF-8, and was read as {}. If its letters look wrong, save it as UTF-8."
_FENCED = re.compile(r"^```[ {]*(?:i?python|code-cell).*\n((?s:.*?))^```", re.MULTILINE)


@dataclass(frozen=True)
class Cell:
    number: int  # counting every cell from the top, from 1
    is_code: bool
    source: str
    first_line: int = 1  # a script's lines are numbered through the whole file
    saved_error: str = ""  # the exception that the saved output shows
    saved_passes: tuple[str, ...] = ()  # the answers whose checks it shows passing


@dataclass(frozen=True)
class Notebook:
    cells: tuple[Cell, ...]
    is_script: bool = False
    notes: tuple[str, ...] = ()  # what was guessed or mended to read it


def read_notebook(data: bytes, name: str = "") -> Notebook:
    """Read a notebook (format 3, 4 or Markdown) or a script. Content decides before the name."""
    text = decode(data)
    if not is_guessed(data):
        return _from_text(text, name)
    try:
        notebook, title = _from_text(text, name), "Windows-1252"
    except UnreadableError:
        if not (found := _in_two_byte_code_page(data, name)):
            raise
        notebook, title = found
    return replace(notebook, notes=(_GUESSED.format(title), *notebook.notes))


def _in_two_byte_code_page(data: bytes, name: str) -> tuple[Notebook, str] | None:
    for codec, title in _TWO_BYTE.items():
        with contextlib.suppress(UnicodeError, UnreadableError):
            return _from_text(data.decode(codec), name), title
    return None


def _from_text(text: str, name: str) -> Notebook:
    if is_json(text):
        try:
            document, note = read_json(text)
        except UnreadableError:
            _refuse_conflict(text)
            raise
        return replace(_from_json(document), notes=(note,) if note else ())
    _refuse_conflict(text)
    if not name.lower().endswith(".py") and (blocks := _FENCED.findall(_unix_lines(text))):
        return Notebook(tuple(Cell(at, True, block) for at, block in enumerate(blocks, 1)))
    if name.lower().endswith(".py") or re.search(r"^def \w+\(", text, re.MULTILINE):
        return _from_script(text)
    raise UnreadableError(f"it is neither a notebook nor a Python script; {HAND_IN}")


def _refuse_conflict(text: str) -> None:
    start = re.search(r"^<{7}", text, re.MULTILINE)
    if start and _CONFLICT.match(text, start.start()):
        line = text.count("\n", 0, start.start()) + 1
        raise UnreadableError(f"it has git merge-conflict marks at line {line}; resolve them")


def _from_json(document: dict[str, Any]) -> Notebook:
    cells = document.get("cells")
    sheets = document.get("worksheets")
    if cells is None and isinstance(sheets, list):
        lists = [sheet.get("cells") for sheet in sheets if isinstance(sheet, dict)]
        cells = [cell for cells in lists if isinstance(cells, list) for cell in cells]
    if not isinstance(cells, list):
        raise UnreadableError(f"it is JSON, but has no cells; {HAND_IN}")
    return Notebook(
        tuple(_cell(number, cell) for number, cell in enumerate(cells, 1) if isinstance(cell, dict))
    )


def _cell(number: int, cell: dict[str, Any]) -> Cell:
    source = cell.get("source", cell.get("input"))
    if isinstance(source, list):
        lines = [line for line in source if isinstance(line, str)]
        # Early formats stored lines without their ends.
        unended = "input" in cell and not any(line.endswith(("\n", "\r")) for line in lines)
        source = ("\n" if unended else "").join(lines)
    outputs = saved if isinstance(saved := cell.get("outputs"), list) else []
    errors = [
        output["ename"]
        for output in outputs
        if isinstance(output, dict) and isinstance(output.get("ename"), str)
    ]
    streams = (output.get("text") for output in outputs if isinstance(output, dict))
    printed = "\n".join(
        "".join(map(str, text)) if isinstance(text, list) else str(text) for text in streams
    )
    return Cell(
        number,
        is_code=cell.get("cell_type") not in ("markdown", "raw", "heading"),
        source=_unix_lines(source) if isinstance(source, str) else "",
        saved_error=clean(errors[0][:60]) if errors else "",
        saved_passes=tuple(name for name, _ in _PASSED.findall(printed)),
    )


def _from_script(text: str) -> Notebook:
    text = _COMMENTED_CELL.sub(
        lambda found: f"{found[1]}\n" + re.sub(r"(?m)^# ?", "", found[2]), _unix_lines(text) + "\n"
    )
    lines = _COMMENTED_PYLAB.sub(r"\1", text[:-1]).split("\n")
    starts = [0] + [at for at, line in enumerate(lines) if at and _starts_cell(lines, at)]
    cells = (
        Cell(number, True, "\n".join(lines[start:end]), first_line=start + 1)
        for number, (start, end) in enumerate(zip(starts, [*starts[1:], None], strict=True), 1)
    )
    return Notebook(tuple(cells), is_script=True)


def _starts_cell(lines: list[str], at: int) -> bool:
    """A cell marker, unless it sits inside a block."""
    if not _SCRIPT_CELL.match(lines[at]):
        return False
    following = (line for line in lines[at + 1 : at + 50] if line.strip() and line[0] != "#")
    return not next(following, "x")[0].isspace()


def _unix_lines(text: str) -> str:
    return clean(text).replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")

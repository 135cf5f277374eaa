"""The tab of an xlsx file that holds the list."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from datetime import date, datetime
from typing import Any

from ...errors import SpikegradeError
from ..text import some
from .cells import Changes, Rows, read_number, tidy

_OUTLINE = "xl/workbook.xml"
# Other things that are zips, by an entry that only they have.
_OTHER_KINDS = {
    "content.xml": "an OpenDocument file (ods)",
    "Index/Document.iwa": "a Numbers file",
    "xl/workbook.bin": "a binary workbook (xlsb)",
    "word/document.xml": "a Word document",
}


class Workbook:
    def __init__(self, data: bytes, name: str, find_header: Callable[[Rows], int]) -> None:
        self._name = name
        self._book, tabs, valueless = _load(data, name)
        shown = [tab.title for tab in self._book.worksheets if tab.sheet_state == "visible"]
        titles = sorted(tabs, key=lambda title: title not in shown)
        lists = [title for title in titles if find_header(tabs[title]) >= 0]
        title = next(iter(lists or [title for title in titles if tabs[title]] or titles))
        self._tab, self.rows = self._book[title], tabs[title]
        self._spread_merged_cells(find_header(self.rows))
        other_lists = [other for other in lists[1:] if other in shown]
        self.warnings = tuple(self._doubts(other_lists, valueless[title]))

    def _spread_merged_cells(self, header: int) -> None:
        """A group's name is often one cell beside all its members."""
        for block in self._tab.merged_cells.ranges:
            rows, column = self.rows[block.min_row - 1 : block.max_row], block.min_col - 1
            if block.min_row - 1 > header:
                for row in rows:
                    row[column : column + 1] = rows[0][column : column + 1]

    def _doubts(self, other_lists: list[str], valueless: list[str]) -> Iterator[str]:
        if other_lists:
            yield (
                f"Only the tab {self._tab.title!r} of {self._name} was read, and not "
                f"{some(list(map(repr, other_lists)))}. Put the whole class on the first tab."
            )
        cells = (self._tab[place] for place in valueless)
        if places := [cell.coordinate for cell in cells if cell.data_type == "f"]:
            yield (
                f"These cells of {self._name} hold formulas with no saved result, and were read as "
                f"empty: {some(places)}. Open it in a spreadsheet, and save it again."
            )

    def with_cells(self, changes: Changes) -> bytes:
        from openpyxl.cell import MergedCell

        for (row, column), text in changes.items():
            number, cell = read_number(text), self._tab.cell(row + 1, column + 1)
            if isinstance(cell, MergedCell):
                raise SpikegradeError(
                    f"{self._name}: the cell {cell.coordinate} is merged with another; split them."
                )
            cell.value = text if number is None else number
        buffer = io.BytesIO()
        self._book.save(buffer)
        return buffer.getvalue()


def _load(data: bytes, name: str) -> tuple[Any, dict[str, Rows], dict[str, list[str]]]:
    """The book with its formulas; each tab's values; and its cells that are stored without one."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = archive.namelist()
            outline = archive.read(_OUTLINE) if _OUTLINE in entries else b""
    except (zipfile.BadZipFile, zlib.error, ValueError, RuntimeError):
        raise SpikegradeError(
            f"{name} is not an xlsx file, or it is cut off; download it again."
        ) from None
    kind = next((kind for entry, kind in _OTHER_KINDS.items() if entry in entries), "")
    if b"purl.oclc.org/ooxml" in outline:  # in which openpyxl finds no cells
        kind = "a Strict Open XML workbook"
    if kind:
        raise SpikegradeError(f"{name} is {kind}; save it as CSV, or as ordinary xlsx.")
    if "[Content_Types].xml" not in entries:
        raise SpikegradeError(f"{name} is a zip archive, not a sheet; give the list that is in it.")
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and such, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data))
            values = openpyxl.load_workbook(io.BytesIO(data), data_only=True, read_only=True)
            tabs = {tab.title: _rows(tab) for tab in values.worksheets}
            valueless = {tab.title: _valueless(tab) for tab in values.worksheets}
    except Exception as error:
        raise SpikegradeError(
            f"{name} cannot be read as xlsx ({error.__cause__ or error}); save it as CSV."
        ) from None
    if not tabs:
        raise SpikegradeError(f"{name} has no tab with cells; export it again.")
    return book, tabs, valueless


def _rows(tab: Any) -> Rows:
    # The size that a file declares may be too small, or reach the last of a million rows.
    tab.reset_dimensions()
    rows = [list(map(_cell_text, row)) for row in tab.rows]
    while rows and not any(rows[-1]):
        rows.pop()
    width = max((at for row in rows for at, cell in enumerate(row, 1) if cell), default=0)
    return [(row + [""] * width)[:width] for row in rows]


def _valueless(tab: Any) -> list[str]:
    """A formula whose result is empty text has the type of text, and is not among them."""
    cells = (cell for row in tab.rows for cell in row if hasattr(cell, "coordinate"))
    return [cell.coordinate for cell in cells if cell.value is None and cell.data_type == "n"]


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        has_time = "h" in cell.number_format.lower() or value.hour or value.minute
        return value.isoformat(" ") if has_time else value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool) and value % 1 == 0:
        zeros = re.fullmatch("0+", cell.number_format)
        return str(int(value)).zfill(len(zeros[0]) if zeros else 0)
    return "" if value is None else tidy(str(value))

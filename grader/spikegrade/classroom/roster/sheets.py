"""A CSV or xlsx file as rows of text, which can be written back with a few cells changed."""

import re
from collections.abc import Callable, Iterator

from ...engine.notebook.decoding import other_format, text_of
from ...errors import SpikegradeError
from ..text import some
from .cells import Rows, read_number
from .csv_files import DELIMITERS, CsvFile, split
from .workbooks import Workbook

__all__ = ["Sheet", "read_number"]

_TITLE_ROWS = 30
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|meta|head|body|style|div)\b", re.IGNORECASE)
# What is left of a name in an encoding that lacks its letters.
_LOST = re.compile(r"(?=.*(\ufffd|\?[^\W\d]|\?\?))([^\W\d]|[ ,.'?\ufffd-]){,80}")
# UTF-8 that was opened as Windows-1252, and saved again: "MÃ¼ller".
_GARBLED = re.compile("[ÃÄÅÐÑÎÏ][\x80-\x9f¡-¿‚„…†‡ˆ‰‹‘•–—˜™›œŸ]")


class Sheet:
    """`header` is the row with the highest `score`, or -1.

    `warnings` are sentences for the user, on all that was guessed or looks wrong.
    """

    def __init__(self, data: bytes, name: str, score: Callable[[list[str]], int]) -> None:
        self.name, self._score = name, score
        self._changed: dict[tuple[int, int], str] = {}
        self._file: CsvFile | Workbook
        if data.startswith(b"PK\x03\x04"):
            self._file = Workbook(data, name, self._find_header)
            self.delimiter = self.encoding = ""
        else:
            _refuse_other_formats(data, name)
            self._file = CsvFile(data, name, self._find_header)
            self.delimiter, self.encoding = self._file.delimiter, self._file.encoding
        self.rows = self._file.rows
        if not any(map(any, self.rows)):
            raise SpikegradeError(f"{name} is empty; export it again.")
        self.header = self._find_header(self.rows)
        self._refuse_unsplit_rows()
        self.warnings = (*self._file.warnings, *self._doubts())

    @property
    def is_workbook(self) -> bool:
        return isinstance(self._file, Workbook)

    def _find_header(self, rows: Rows) -> int:
        # A title such as "Students" above the header may look like one, but less so.
        scores = [(self._score(row), sum(map(bool, row)) > 1) for row in rows[:_TITLE_ROWS]]
        best = max(scores, default=(0, False))
        return scores.index(best) if best[0] else -1

    def _refuse_unsplit_rows(self) -> None:
        """Else a whole row would be taken for one student's id."""
        width = sum(map(bool, self.rows[self.header])) if self.header >= 0 else 0
        for at, row in enumerate(self.rows):
            if at <= self.header or width == 1 or not row or not row[0] or any(row[1:]):
                continue
            for cells in (split(row[0], mark) for mark in DELIMITERS + " " * (not width)):
                if width:
                    is_row = len(cells) >= width and " " not in cells[0]
                else:
                    alone = max((self._score([cell]) for cell in cells), default=0)
                    is_row = at < _TITLE_ROWS and self._score(cells) > alone
                if is_row:
                    raise SpikegradeError(
                        f"{self.name}, row {at + 1}: all its columns are in one cell, "
                        f"{row[0][:60]!r}; export the file again, or split it with Text to Columns."
                    )

    def _doubts(self) -> Iterator[str]:
        body = list(enumerate(self.rows, 1))[self.header + 1 :]
        if self.delimiter and self.header >= 0:
            width = len(self.rows[self.header])
            if long := [str(number) for number, row in body if any(row[width:])]:
                yield (
                    f"These rows of {self.name} have more cells than its header, so their columns "
                    f"may be shifted: {some(long)}. Put a cell that holds {self.delimiter!r} in "
                    "double quotes."
                )
        cells = (cell for _, row in body for cell in row)
        if lost := [repr(cell) for cell in cells if _LOST.fullmatch(cell) or _GARBLED.search(cell)]:
            yield (
                f"{self.name} was once saved in a wrong encoding, which garbled {some(lost, 3)}. "
                "Export it again as UTF-8."
            )

    def cell(self, row: int, column: int | None) -> str:
        cells = self.rows[row]
        return cells[column] if column is not None and column < len(cells) else ""

    def put(self, row: int, column: int, text: str) -> None:
        self._changed[row, column] = text

    def to_bytes(self) -> bytes:
        return self._file.with_cells(self._changed)


def _refuse_other_formats(data: bytes, name: str) -> None:
    kind, start = other_format(data), text_of(data[:4096])
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise SpikegradeError(f"{name} has a password; save a copy without one.")
        kind = "in an old Office format, such as xls"
    elif _MARKUP.match(start):
        kind = "a web page or XML, whatever its name says"
    elif re.match(r'\s*(\[\s*)?\{\s*"', start):
        kind = "JSON"
    elif not kind and len(re.findall("[\1-\7]", start)) > 4:
        kind = "a binary file"
    if kind:
        raise SpikegradeError(f"{name} is {kind}; save it as CSV or xlsx.")

"""A CSV or xlsx file as rows of text, which can be written back with a few cells changed."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from datetime import date, datetime
from typing import Any

from ...engine.notebook.decoding import encoding_of
from ...errors import SpikegradeError

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 30


def read_number(text: str) -> float | None:
    digits = "".join(text.split())
    return float(digits.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d*)?", digits) else None


class Sheet:
    """`header` is the row with the highest `score`, or -1."""

    def __init__(self, data: bytes, name: str, score: Callable[[list[str]], int]) -> None:
        self.name, self._score = name, score
        self.delimiter = self.encoding = ""
        self._changed: dict[tuple[int, int], str] = {}
        self._book: Any = None
        if data.startswith(b"PK\x03\x04"):
            self._read_workbook(data)
        elif data.startswith((b"\xd0\xcf\x11\xe0", b"%PDF")):
            raise SpikegradeError(f"{name} is neither CSV nor xlsx; save it as one of those.")
        else:
            self._read_text(data)

    @property
    def is_workbook(self) -> bool:
        return self._book is not None

    def _find_header(self, rows: list[list[str]]) -> int:
        # A title such as "Students" above the header may look like one, but less so.
        scores = [(self._score(row), sum(map(bool, row)) > 1) for row in rows[:_TITLE_ROWS]]
        best = max(scores, default=(0, False))
        return scores.index(best) if best[0] else -1

    def _read_text(self, data: bytes) -> None:
        self.encoding = encoding_of(data)
        text = data.decode(self.encoding, self._errors)
        self._bom = "\ufeff" if text.startswith("\ufeff") else ""
        lines = list(io.StringIO(text.removeprefix("\ufeff"), newline=""))

        def score(delimiter: str) -> tuple[bool, int]:
            rows = [row for row, _ in _records(lines[: 2 * _TITLE_ROWS], delimiter)]
            header = self._find_header(rows)
            return header >= 0, len(rows[header]) if header >= 0 else 0

        try:
            self.delimiter = max(_DELIMITERS, key=score)
            self._records = list(_records(lines, self.delimiter))
        except csv.Error as error:
            raise SpikegradeError(f"{self.name} is not a CSV file ({error}).") from None
        self.rows = [[_tidy(cell) for cell in row] for row, _ in self._records]
        self.header = self._find_header(self.rows)

    @property
    def _errors(self) -> str:
        return "surrogateescape" if self.encoding in ("cp1252", "utf-8") else "replace"

    def _read_workbook(self, data: bytes) -> None:
        import openpyxl

        try:
            values = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
            self._book = openpyxl.load_workbook(io.BytesIO(data))
        except Exception as error:
            raise SpikegradeError(f"{self.name} is not an xlsx file ({error}).") from None
        tabs = [[list(map(_cell_text, row)) for row in tab.rows] for tab in values.worksheets]
        self._tab = next((at for at, rows in enumerate(tabs) if self._find_header(rows) >= 0), 0)
        self.rows = tabs[self._tab]
        self.header = self._find_header(self.rows)

    def cell(self, row: int, column: int | None) -> str:
        cells = self.rows[row]
        return cells[column] if column is not None and column < len(cells) else ""

    def put(self, row: int, column: int, text: str) -> None:
        self._changed[row, column] = text

    def to_bytes(self) -> bytes:
        if self._book is not None:
            for (row, column), text in self._changed.items():
                number = read_number(text)
                cell = self._book.worksheets[self._tab].cell(row + 1, column + 1)
                cell.value = text if number is None else number
            buffer = io.BytesIO()
            self._book.save(buffer)
            return buffer.getvalue()
        lines = [raw for _, raw in self._records]
        for (row, column), text in self._changed.items():
            lines[row] = _with_cell(lines[row], self.delimiter, column, text)
        return (self._bom + "".join(lines)).encode(self.encoding, self._errors)


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[list[str], str]]:
    """Each row's cells, and its text."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 0
    for row in reader:
        yield row, "".join(lines[start : reader.line_num])
        start = reader.line_num


def _with_cell(record: str, delimiter: str, column: int, text: str) -> str:
    """Every other byte of the record stays as it is."""
    body = record.rstrip("\r\n")
    mark = re.escape(delimiter)
    fields = re.findall(rf'( *"(?:[^"]|"")*"[^{mark}]*|[^{mark}]*){mark}', body + delimiter)
    fields += [""] * (column + 1 - len(fields))
    if fields[column].startswith('"') or re.search(rf'[{mark}"\r\n]', text):
        text = '"' + text.replace('"', '""') + '"'
    fields[column] = text
    return delimiter.join(fields) + record[len(body) :]


def _tidy(cell: str) -> str:
    cell = unicodedata.normalize("NFC", cell).encode("utf-8", "replace").decode()
    cell = cell.replace("\xa0", " ").strip().strip("\u200b\ufeff\x1a\0")
    # Both are ways to make a spreadsheet keep an id's leading zeros.
    return re.sub(
        r"""^(?:="(.*)"|'([\d=+@-].*))$""", lambda match: match[1] or match[2] or "", cell
    )


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        has_time = "h" in cell.number_format.lower() or value.hour or value.minute
        return value.isoformat(" ") if has_time else value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool) and value == int(value):
        zeros = re.fullmatch("0+", cell.number_format)
        return str(int(value)).zfill(len(zeros[0]) if zeros else 0)
    return "" if value is None else _tidy(str(value))

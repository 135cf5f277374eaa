"""A CSV file in any encoding and with any delimiter, written back byte for byte."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator

from ...engine.notebook.decoding import clean, encoding_of
from ...errors import SpikegradeError
from ..code_pages import OF_SHEETS, TITLES, guess_code_page
from .cells import Changes, Rows, tidy

DELIMITERS = ",;\t|"
_SAMPLE_LINES = 60
_RULE = re.compile(r"```\w*|[-=:|+ ]*(---|===)[-=:|+ ]*")  # around and within a pasted table
_REMEDY = 'If that is wrong, save it as UTF-8 (in Excel, "CSV UTF-8"), or as xlsx.'


class CsvFile:
    def __init__(self, data: bytes, name: str, find_header: Callable[[Rows], int]) -> None:
        self._data, self._name = data, name
        self.encoding = encoding_of(data)
        if self.encoding == "cp1252":
            self.encoding = guess_code_page(data, OF_SHEETS)
        # Either way, a character takes as many bytes when it is encoded again.
        self._errors = "replace" if self.encoding[:5] in ("utf-1", "utf-3") else "surrogateescape"
        text = data.decode(self.encoding, self._errors)
        self._bom = "\ufeff" if text.startswith("\ufeff") else ""
        lines = list(io.StringIO(text.removeprefix("\ufeff"), newline=""))

        def score(delimiter: str) -> tuple[bool, int]:
            rows = [list(map(tidy, row)) for row, _ in _records(lines[:_SAMPLE_LINES], delimiter)]
            header = find_header(rows)
            return header >= 0, len(rows[header]) if header >= 0 else 0

        try:
            self.delimiter = max(DELIMITERS, key=score)
            self._records = list(_records(lines, self.delimiter))
        except csv.Error as error:
            raise SpikegradeError(f"{name} is not a CSV file ({error}).") from None
        self._refuse_open_quotes()
        self.rows = [
            [] if _RULE.fullmatch(record.strip()) else list(map(tidy, row))
            for row, record in self._records
        ]
        self.warnings = tuple(self._guesses(max(find_header(self.rows), 0)))

    def _refuse_open_quotes(self) -> None:
        """Else the rows that follow would vanish into one cell."""
        for at, (row, record) in enumerate(self._records):
            if any("\n" in cell or "\r" in cell for cell in row):
                lines = io.StringIO(re.sub(r'" +', '"', record), newline="")
                try:
                    next(
                        csv.reader(
                            lines, delimiter=self.delimiter, skipinitialspace=True, strict=True
                        )
                    )
                except csv.Error:
                    raise SpikegradeError(
                        f"{self._name}, row {at + 1}: a quotation mark is opened and not closed, "
                        f"in {clean(record.splitlines()[0][:60])!r}; close or remove it."
                    ) from None

    def _guesses(self, header: int) -> Iterator[str]:
        is_code_page = self.encoding in TITLES
        # Those below the header first, since they are names.
        records = self._records[header + 1 :] + self._records[: header + 1]
        cells = (cell for row, _ in records for cell in row if not cell.isascii())
        unsure = dict.fromkeys(tidy(c)[:60] for c in cells if is_code_page or clean(c) != c)
        if not unsure:
            return
        # The more kinds of letter a name has, the sooner a wrong guess shows in it.
        shown = sorted(unsure, key=lambda cell: -len(set(re.findall(r"[^\0-\x7f]", cell))))[:2]
        examples = " and ".join(map(repr, shown))
        if is_code_page:
            guess = f"is not UTF-8. Its encoding was taken to be {TITLES[self.encoding]}"
        else:
            guess = f"mixes UTF-8 with another encoding, which was taken to be {TITLES['cp1252']}"
        yield f"{self._name} {guess}, giving {examples}. {_REMEDY}"

    def with_cells(self, changes: Changes) -> bytes:
        """The other cells are copied as bytes: a code page may have two codes for one letter."""
        by_row: dict[int, dict[int, str]] = defaultdict(dict)
        for (row, column), text in changes.items():
            by_row[row][column] = text
        source = io.BytesIO(self._data)
        pieces = [source.read(len(self._encoded(self._bom)))]
        for at, (_, record) in enumerate(self._records):
            raw = source.read(len(self._encoded(record)))
            pieces.append(self._changed(record, raw, by_row[at]) if at in by_row else raw)
        return b"".join(pieces)

    def _changed(self, record: str, raw: bytes, cells: dict[int, str]) -> bytes:
        body, mark = record.rstrip("\r\n\x1a"), re.escape(self.delimiter)
        fields = re.findall(
            rf'( *"(?:[^"]|"")*"[^{mark}]*|[^{mark}]*){mark}', body + self.delimiter
        )
        source, delimiter, pieces = io.BytesIO(raw), self._encoded(self.delimiter), []
        for field in fields:
            pieces.append(source.read(len(self._encoded(field))))
            source.read(len(delimiter))
        pieces += [b""] * (max(cells) + 1 - len(pieces))
        for column, text in cells.items():
            is_quoted = column < len(fields) and fields[column].startswith('"')
            if is_quoted or re.search(rf'[{mark}"\r\n]', text):
                text = '"' + text.replace('"', '""') + '"'
            pieces[column] = self._encoded(text)
        return delimiter.join(pieces) + raw[len(self._encoded(body)) :]

    def _encoded(self, text: str) -> bytes:
        try:
            return text.encode(self.encoding, self._errors)
        except UnicodeEncodeError as error:
            raise SpikegradeError(
                f"The encoding of {self._name} has no {text[error.start]!r}; save it as UTF-8."
            ) from None


def split(line: str, delimiter: str) -> list[str]:
    return next(_records([re.sub("[\r\n]", " ", line[:10_000])], delimiter))[0]


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[list[str], str]]:
    """Each row's cells, and its text."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 0
    for row in reader:
        yield row, "".join(lines[start : reader.line_num])
        start = reader.line_num

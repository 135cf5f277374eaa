"""The text and the numbers in a spreadsheet's cells."""

import re
import unicodedata
from collections.abc import Mapping

from ...engine.notebook.decoding import clean, with_strays_read

Rows = list[list[str]]
Changes = Mapping[tuple[int, int], str]  # by row and column, from 0

_PLAIN: dict[int, str | None] = {
    **{wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)},  # as East Asian keyboards type
    **dict.fromkeys(map(ord, "\xa0\u2007\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\0\x1a\xad\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u2060\ufeff")),
}
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'’])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+")  # 1,000.00


def read_number(text: str) -> float | None:
    digits = "".join(text.split())
    if grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    is_number = re.fullmatch(r"(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d\d?)?", digits)
    return float(digits.replace(",", ".")) if is_number else None


def tidy(cell: str) -> str:
    cell = clean(with_strays_read(cell))
    cell = unicodedata.normalize("NFC", cell).translate(_PLAIN).strip()
    # Both are ways to make a spreadsheet keep an id's leading zeros.
    return re.sub(
        r"""^(?:="(.*)"|'([\d=+@-].*))$""", lambda match: match[1] or match[2] or "", cell
    )

"""Tables as CSV and xlsx in which text stays text."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ...system.files import write_atomically


def as_text(value: Any) -> Any:
    """Spreadsheets run a cell that starts like a formula, unless an apostrophe comes first."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def write_csv(table: pd.DataFrame, path: Path) -> None:
    text = table.select_dtypes(exclude=["number", "bool"]).columns
    safe = table.assign(**{name: table[name].map(as_text) for name in text})
    write_atomically(path, safe.to_csv(index=False, lineterminator="\n"))


def write_table(table: pd.DataFrame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix.lower() == ".xlsx":
        write_workbook({"marks": table}, path)
    else:
        write_csv(table, path)


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    def cell(tab: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        text = WriteOnlyCell(tab, ILLEGAL_CHARACTERS_RE.sub("", value))
        text.data_type = "s"  # openpyxl takes a leading = for a formula
        return text

    book = Workbook(write_only=True)
    for name, table in tables.items():
        tab = book.create_sheet(name)
        tab.freeze_panes = "B2"
        tab.append([cell(tab, header) for header in table.columns])
        for row in table.astype(object).itertuples(index=False):
            tab.append([cell(tab, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    write_atomically(path, buffer.getvalue())

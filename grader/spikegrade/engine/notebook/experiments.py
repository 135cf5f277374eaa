"""Telling a later experiment under an answer's name from a correction of the answer."""

import re

from .document import Notebook
from .parsing import Statement

_EXPERIMENT = re.compile(
    r"what (if|happens|about)|experiment|explor|curio|for (fun|comparison)|play(ing)? |variant|"
    r"instead|suppose|let'?s (try|see)|just (try|to|check)|not (my|the) answer|bonus|"
    r"et si |essai|que se passe|pour (voir|comparer)|was (wäre|passiert)|qu[eé] pasa",
    re.IGNORECASE,
)
_CORRECTION = re.compile(
    r"\b(fix(es|ing)?\b|fixed\b(?! points?)|correct|corrig|oops|final\b|bug)", re.IGNORECASE
)


def shows_experiment(notebook: Notebook, question: str, first: Statement, later: Statement) -> bool:
    """By what is written above or in the later definition, or by which of the two is checked."""
    if shows_correction(notebook, first, later):
        return False
    check = re.compile(rf"""^check\(["']?{question}\b""", re.MULTILINE)
    checked = [c.number for c in notebook.cells if c.is_code and check.search(c.source)]
    is_first_checked = bool(checked) and first.place.cell <= checked[-1] < later.place.cell
    return is_first_checked or _EXPERIMENT.search(_remarks(notebook, first, later)) is not None


def shows_correction(notebook: Notebook, first: Statement, later: Statement) -> bool:
    return _CORRECTION.search(_remarks(notebook, first, later)) is not None


def _remarks(notebook: Notebook, first: Statement, later: Statement) -> str:
    cells = {cell.number: cell for cell in notebook.cells}
    cell, above = cells.get(later.place.cell), cells.get(later.place.cell - 1)
    if cell is None:
        return ""
    start = (first.node.end_lineno or 0) if first.place.cell == later.place.cell else 0
    numbered = enumerate(cell.source.split("\n"), cell.first_line)
    lines = [line for at, line in numbered if start < at <= (later.node.end_lineno or 0)]
    remarks = re.findall(r'#.*|""".*', "\n".join(lines))
    return " ".join([*remarks, above.source if above and not above.is_code and not start else ""])

"""The mark that students give themselves, read from the text because `4/5` is not 0.8."""

import re

from .document import Notebook

_LINE = re.compile(
    r"^[ \t*`]*SELF[_ ]GRADE[ \t*`]*(?::[\w |\[\]]+)?=(?!=)(?P<value>[^#\n]*)",
    re.MULTILINE | re.IGNORECASE,
)
_NUMBER = r"\d{1,4}(?:\s*[.,]\s*\d{0,4})?|\.\d{1,4}"
_REMARK = re.compile(r"(?<=\d)\s*\(\D*\)$")
_GRADE = re.compile(rf"({_NUMBER})(?:\s*(?:/|out of|sur)\s*({_NUMBER}))?", re.IGNORECASE)


def read_self_grade(notebook: Notebook, scale: float) -> tuple[float | None, str]:
    """The last self-grade given, on the scale of marks, or a note on why there is none."""
    # Code counts over prose, where a sheet may show an example.
    cells = sorted(notebook.cells, key=lambda cell: cell.is_code)
    values = [
        match["value"].strip(" \t;*`\"'“”‘’«»\xa0")
        for cell in cells
        for match in _LINE.finditer(cell.source)
    ]
    given = [value for value in values if value.strip("()") not in ("", "None", "...")]
    if not given:
        return None, ""
    # A remark in brackets may follow.
    if match := _GRADE.fullmatch(_REMARK.sub("", given[-1]).strip(" \"'()")):
        grade, out_of = _to_float(match[1]), _to_float(match[2]) if match[2] else scale
        if grade <= out_of and out_of > 0:
            return grade * scale / out_of, ""
    return None, f"SELF_GRADE = {given[-1][:40]} is not a number from 0 to {scale:g}."


def _to_float(text: str) -> float:
    return float("".join(text.split()).replace(",", "."))

"""An assignment's sheet as a Jupyter notebook, with its text cells."""

from typing import Any

import jupytext

from ..engine.notebook.decoding import decode
from ..errors import CourseError
from .loading import CourseAssignment


def read_sheet(assignment: CourseAssignment) -> Any:
    path = assignment.sheet_path
    try:
        text = decode(path.read_bytes()).replace("\r\n", "\n")
        return jupytext.reads(text, fmt="py:percent" if path.suffix == ".py" else "ipynb")
    except Exception as error:
        raise CourseError(f"{path} cannot be read as a sheet: {error}.") from None

"""Filling in a sheet as a student would, and saving it in the ways that students do."""

import ast
import json
from collections.abc import Callable, Mapping
from typing import Any

from ...course.loading import CourseAssignment

Cells = list[tuple[str, str]]  # (cell type, source)


def sheet_cells(assignment: CourseAssignment) -> Cells:
    from ...course.sheet import read_sheet

    return [(cell.cell_type, cell.source) for cell in read_sheet(assignment).cells]


def filled_in(sheet: Cells, preamble: str, answers: Mapping[str, str], self_grade: str) -> Cells:
    cells: Cells = []
    for kind, source in sheet:
        if kind == "code" and "def " in source:
            if preamble and any(f"def {name}(" in source for name in answers):
                cells.append(("code", preamble))
                preamble = ""
            lines = source.split("\n")
            for node in reversed(ast.parse(source).body):
                if isinstance(node, ast.FunctionDef) and node.name in answers:
                    lines[node.lineno - 1 : node.end_lineno] = [answers[node.name]]
            source = "\n".join(lines)
        cells.append((kind, source.replace("SELF_GRADE = None", f"SELF_GRADE = {self_grade}")))
    return cells


def as_ipynb(cells: Cells) -> bytes:
    def cell(number: int, kind: str, source: str) -> dict[str, Any]:
        run: dict[str, Any] = {"execution_count": None, "outputs": []} if kind == "code" else {}
        lines = source.splitlines(keepends=True)
        return {"cell_type": kind, "id": f"c{number}", "metadata": {}, "source": lines, **run}

    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    document = {
        "cells": [cell(number, *item) for number, item in enumerate(cells)],
        "metadata": {"kernelspec": kernel},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(document, indent=1, ensure_ascii=False).encode()


def as_script(cells: Cells) -> bytes:
    return "\n\n".join(f"# %%\n{source}" for kind, source in cells if kind == "code").encode()


# Cells that students leave in, which must not cost a mark.
CLUTTER = (
    "%matplotlib inline",
    "!pip install brian2\nimport brian2",
    "from google.colab import drive\ndrive.mount('/content/drive')",
    "level = float(input('Which current? '))",
    "total = 0.0\nfor step in range(45_000_000):\n    total += step * 1e-4",
    "plt.plot(times, values\nplt.show()",
    "print(results_from_yesterday)",
    "exit()",
)
Saving = tuple[str, Callable[[Cells], bytes]]  # the file's suffix, and its bytes
USUAL_SAVING: Saving = (".ipynb", as_ipynb)
SAVINGS: tuple[Saving, ...] = (
    (".py", as_script),
    (".ipynb.json", as_ipynb),
    (".ipynb", lambda cells: as_ipynb(cells).decode().encode("utf-16")),
    (".ipynb", lambda cells: as_ipynb(cells).replace(b"\n", b"\r\n")),
    (".ipynb", lambda cells: as_ipynb(cells[::-1])),
)
DAMAGES: tuple[Saving, ...] = (
    (".pdf", lambda cells: b"%PDF-1.7\n"),
    (".ipynb", lambda cells: as_ipynb(cells)[:3000]),
    (".ipynb", lambda cells: b""),
    (".ipynb", lambda cells: b"<<<<<<< HEAD\n" + as_ipynb(cells) + b"\n=======\n>>>>>>> main\n"),
)

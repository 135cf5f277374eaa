"""Drawing a student's plot that was handed in without its output, by running its cell confined."""

import ast
import textwrap
from dataclasses import replace

import numpy as np

from ...engine.notebook import Cell, Notebook, Program
from ...engine.notebook.parsing import parse_cell
from ...engine.sandbox.attempts import Fault
from ...engine.sandbox.code import Files, StudentCode
from ...engine.sandbox.launcher import Launcher
from ...engine.sandbox.packages import Fetch, Packages
from ...engine.sandbox.runner import Calls, Conditions, Runner
from ...engine.scoring.key import AnswerKey
from ...engine.serialization import pack
from .pieces import Written

_NAME = "plot_of_the_student"
# As a function, so that only what the cell needs is run before it. Each show() ends a figure, as
# it does in Jupyter; and what was drawn before an error is kept.
_FUNCTION = """
{imports}
def {name}():
    {globals}
    import io as _io, matplotlib.pyplot as _pyplot, numpy as _numpy
    _figures = []
    def _show(*_, **__):
        for _number in _pyplot.get_fignums():
            _file = _io.BytesIO()
            _pyplot.figure(_number).savefig(_file, format="png", dpi=80, bbox_inches="tight")
            _figures.append(_numpy.frombuffer(_file.getvalue(), "uint8"))
        _pyplot.close("all")
    _pyplot.close("all")
    _pyplot.show = _show
    try:
{body}
    except Exception:
        _show()
        if not _figures:
            raise
    return _figures[:4]
"""


def drawn(
    answer: Written,
    notebook: Notebook,
    files: Files,
    key: AnswerKey,
    launcher: Launcher,
    fetch: Fetch,
) -> Written:
    own = {cell.number for cell in answer.code}
    function = Cell(max(own), True, _function_of(answer.code))
    cells = (
        function if c.number == max(own) else c
        for c in notebook.cells
        if c.number not in own - {max(own)}
    )
    outline = replace(key.outline, stubs={**key.outline.stubs, _NAME: ""})
    program = Program(replace(notebook, cells=tuple(cells)), outline)
    figures, cause = [], "it draws nothing"
    if _NAME in program.answered():
        code, packages = StudentCode(program, files, key.data), Packages(key.packages, fetch)
        runner = Runner(code, launcher, key.limits, packages, [key.checker_module])
        points, calls = {_NAME: program.first_call_point(_NAME)}, {_NAME: Calls(pack([{}]), 1)}
        attempt = dict(runner.attempt(points, calls, Conditions()))[_NAME]
        (result,) = attempt.results or [None]
        arrays = (
            [a for a in result if isinstance(a, np.ndarray)] if isinstance(result, list) else []
        )
        figures = [
            np.nan_to_num(array.real).clip(0, 255).astype(np.uint8).tobytes() for array in arrays
        ]
        if isinstance(result, Fault):
            cause = f"it fails with {result.type}: {result.message}".rstrip(": .")
        elif attempt.halt:
            cause = "it was stopped, or could not be read"
    note = "No plot was saved, so the grader ran the cell" + ("." if figures else f", but {cause}.")
    return replace(answer, drawn=figures, drawing_note=note)


def _function_of(cells: list[Cell]) -> str:
    parsed = [[statement.node for statement in parse_cell(cell).statements] for cell in cells]
    imports = [n for nodes in parsed for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)]
    lines = [
        line
        for nodes in parsed
        for line in (*(ast.unparse(node) for node in nodes if node not in imports), "_show()")
    ]
    parts = (part for nodes in parsed for node in nodes for part in ast.walk(node))
    stored = sorted(
        {p.id for p in parts if isinstance(p, ast.Name) and isinstance(p.ctx, ast.Store)}
    )
    annotated = {
        n.target.id
        for nodes in parsed
        for n in nodes
        if isinstance(n, ast.AnnAssign) and isinstance(n.target, ast.Name)
    }
    stored = [name for name in stored if name not in annotated]
    return _FUNCTION.format(
        name=_NAME,
        imports="\n".join(map(ast.unparse, imports)),
        globals=f"global {', '.join(stored)}" if stored else "",
        body=textwrap.indent("\n".join(lines), " " * 8),
    )

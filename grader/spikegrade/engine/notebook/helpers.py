"""The student's own modules. As in a notebook, only what the answers depend on is run."""

import ast
import keyword
import re
from collections.abc import Collection, Iterable

from .document import Cell, Notebook, read_notebook
from .program import Outline, Program

_MAIN_GUARD = re.compile(r"""__name__\s*==\s*(["'])__main__\1""")
_USER = "__user__"


class Helper:
    def __init__(self, name: str, data: bytes, is_script: bool) -> None:
        """`is_script` says that it is run by `%run`, so that its main guard holds."""
        cells = read_notebook(data, name).cells
        self.source = "\n".join(cell.source for cell in cells)
        text = self.source if is_script else _MAIN_GUARD.sub("False", self.source)
        self._cell = Cell(1, True, text)
        self._programs: dict[frozenset[str], Program] = {}
        self._words = set(re.findall(r"\w+", text))
        self._has_star = re.search(r"import\s*\*", text) is not None

    def program(self, used: Collection[str]) -> Program:
        """With a last statement that reads the names which other files use."""
        names = frozenset(used if self._has_star else self._words.intersection(used))
        if names not in self._programs:
            reads = ", ".join(sorted(filter(_is_name, names)))
            user = Cell(2, True, f"def {_USER}():\n    return [{reads}]")
            self._programs[names] = Program(
                Notebook((self._cell, user), True), Outline({_USER: ""})
            )
        return self._programs[names]


def needed_in(program: Program, run_all: bool) -> list[int]:
    """The positions to run, in the program of a `Helper`."""
    end = len(program.statements)
    positions = range(end) if run_all else program.needed_by(_USER, end)
    return [at for at in positions if program.statements[at].place.cell == 1]


def names_used(program: Program, positions: Collection[int]) -> set[str]:
    """What these statements may take from any helper."""
    nodes: Iterable[ast.stmt] = (program.statements[at].node for at in positions)
    used = program.names_from_outside(positions)
    for part in (part for node in nodes for part in ast.walk(node)):
        match part:
            case ast.Attribute(attr=name) | ast.alias(name) | ast.Constant(str(name)):
                used.add(name)
    return used


def _is_name(text: str) -> bool:
    return text.isidentifier() and not keyword.iskeyword(text)

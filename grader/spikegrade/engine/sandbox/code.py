"""A submission's code, notebook and helper modules alike, made ready for its process."""

import __future__

import ast
import marshal
import re
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from ...errors import UnreadableError
from ..notebook import Program
from ..notebook.helpers import Helper, names_used, needed_in
from .attempts import cell_file

Files = Mapping[str, bytes | Path]  # by POSIX path within the student's folder
Edits = tuple[tuple[ast.stmt, ast.stmt], ...]  # a statement, and what to run in its place
_USING_MATPLOTLIB = {"pylab", "mpl_toolkits", "seaborn", "brian2"}
_IMPORT = re.compile(r"(?:import|from)\s+(\w+)")


@dataclass
class Selection:
    """What is run of a submission."""

    positions: list[int]  # in the notebook
    helpers: dict[str, tuple[Program, list[int]]] = field(default_factory=dict)


class StudentCode:
    def __init__(self, program: Program, files: Files, given: Collection[str] = ()) -> None:
        """`given` are the course's files, which run as they are."""
        self.program, self.files = program, files
        self._modules = [name for name in files if name.endswith(".py") and name not in given]
        self.has_own_files = any(name not in given for name in files)
        self._helpers: dict[str, Helper | None] = {}
        self._compiled: dict[tuple[ast.stmt, str], bytes] = {}

    def select(self, positions: list[int], run_all: bool = False) -> Selection:
        """These statements of the notebook, with what they need of its helpers."""
        selection = Selection(positions)
        if not self._modules:
            return selection
        text = "\n".join(self.sources(selection).values())
        used = names_used(self.program, positions)
        size = None
        while size != (size := (len(used), len(selection.helpers))):
            words = set(re.findall(r"\w+", text))
            for name in self._modules:
                path = PurePosixPath(name)
                stem = path.parent.name if path.stem == "__init__" else path.stem
                if words.issuperset(re.findall(r"\w+", stem)) and (helper := self._helper(name)):
                    text += "" if name in selection.helpers else f"\n{helper.source}"
                    program = helper.program(used)
                    selection.helpers[name] = program, needed_in(program, run_all)
                    used |= names_used(*selection.helpers[name])
        return selection

    def nodes(self, selection: Selection) -> list[ast.stmt]:
        parts = (*selection.helpers.values(), (self.program, selection.positions))
        return [program.statements[at].node for program, positions in parts for at in positions]

    def sources(self, selection: Selection) -> dict[str, str]:
        program = self.program
        cells = (program.cell(program.statements[at].place.cell) for at in selection.positions)
        return {
            **{
                cell_file(c.number): "\n" * (c.first_line - 1) + c.source + "\n" for c in cells if c
            },
            **{n: f"{h.source}\n" for n in selection.helpers if (h := self._helper(n))},
        }

    def packages(self, selection: Selection) -> set[str]:
        """What the process is likely to import."""
        packages = self.program.packages(selection.positions)
        for program, positions in selection.helpers.values():
            packages |= program.packages(positions)
        for name in self.files.keys() - self._modules:
            if name.endswith(".py"):
                packages.update(_IMPORT.findall(self._read(name).decode(errors="replace")))
        return packages | ({"matplotlib"} if packages & _USING_MATPLOTLIB else set())

    def compiled(self, statement: ast.stmt | str, file: str) -> bytes:
        """Raises what `compile` does."""
        if isinstance(statement, str):
            return _compile(statement, file)
        if (statement, file) not in self._compiled:
            self._compiled[statement, file] = _compile(ast.Module([statement], []), file)
        return self._compiled[statement, file]

    def module_names(self) -> set[str]:
        """What can be imported from among the files."""
        paths = [PurePosixPath(name) for name in self.files if name.endswith(".py")]
        return {part for path in paths for part in (path.stem, *path.parts[:-1])}

    def module_folders(self) -> list[str]:
        """Where helpers lie that the student reached by %cd, or by a path of their own machine."""
        folders = {PurePosixPath(n).parent.as_posix() for n in self.files if n.endswith(".py")}
        return sorted(name for name in folders - {"."} if f"{name}/__init__.py" not in self.files)

    def _read(self, name: str) -> bytes:
        content = self.files[name]
        return content if isinstance(content, bytes) else content.read_bytes()

    def _helper(self, name: str) -> Helper | None:
        """None for a file that cannot be analysed, which Python is left to make sense of."""
        if name not in self._helpers:
            run = re.compile(rf"(%run|exec\(|run_path).*\b{re.escape(PurePosixPath(name).stem)}\b")
            is_script = any(run.search(cell.source) for cell in self.program.notebook.cells)
            try:
                self._helpers[name] = helper = Helper(name, self._read(name), is_script)
                helper.program(())
            except (UnreadableError, OSError):
                self._helpers[name] = None
        return self._helpers[name]


def _compile(code: ast.Module | str, file: str) -> bytes:
    # Annotations are left unevaluated, so that they need no imports.
    flags = __future__.annotations.compiler_flag
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return marshal.dumps(compile(code, file, "exec", flags, True))

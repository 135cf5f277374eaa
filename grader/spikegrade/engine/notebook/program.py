"""A notebook as a program: where its answers are, and what to run before calling each."""

import ast
import math
import re
import zlib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from ...errors import UnreadableError
from .definitions import (
    alias_for,
    binds,
    body_of,
    function_name,
    has_body,
    is_stub,
    may_define,
    unused_arguments,
)
from .dependencies import Dependencies, binds_anything, star_imports
from .document import Cell, Notebook
from .effects import Effects, effects_of
from .experiments import shows_correction, shows_experiment
from .libraries import LIBRARIES, imported_modules
from .naming import bare, other_names
from .notes import HAZARD_WORDS, SHELL, hazard, ranges
from .ordering import runnable_order
from .parsing import Place, Statement, SyntaxFault, parse_cell

MAX_CODE_CHARACTERS = 1_500_000  # a syntax tree takes some 200 times its source in memory
MAX_CALL_POINTS = 5
_MARKER = re.compile(r"^# %%.*")
_ROUTINE = re.compile(r"(check(_saved)?\(.*\)\s*)+|from \w+_check import .*|SELF_GRADE.*")
_IMPORT_LINE = re.compile(r"\bimport\b")


@dataclass(frozen=True)
class Outline:
    """What the blank sheet contains."""

    stubs: Mapping[str, str]  # each question's untouched body
    imports: tuple[str, ...] = ()
    cells: tuple[int, ...] = ()  # a checksum of each code cell


@dataclass(frozen=True)
class AnswerCall:
    """The step that calls an answer."""

    question: str


Step = int | AnswerCall  # a number runs the statement at that position


def outline_of(sheet: Notebook, questions: Collection[str]) -> Outline:
    nodes = [s.node for cell in sheet.cells if cell.is_code for s in parse_cell(cell).statements]
    return Outline(
        {
            n.name: body_of(n)
            for n in nodes
            if isinstance(n, ast.FunctionDef) and n.name in questions
        },
        tuple(
            ast.unparse(node)
            for node in nodes
            if isinstance(node, ast.Import | ast.ImportFrom) and not star_imports(node)
        ),
        tuple(_checksum(cell) for cell in sheet.cells if cell.is_code),
    )


def _checksum(cell: Cell) -> int:
    """Blind to layout, and to the marker that opens a script's cell."""
    return zlib.crc32("".join(_MARKER.sub("", cell.source).split()).encode(errors="replace"))


class Program:
    """A *call point* is a position between statements at which an answer can be called."""

    def __init__(self, notebook: Notebook, outline: Outline) -> None:
        self.notebook = notebook
        self.questions = tuple(outline.stubs)
        self._outline = outline
        self._cells = {cell.number: cell for cell in notebook.cells}
        self._notes = list(notebook.notes)
        self._known_needs: dict[tuple[str, int], tuple[set[int], set[str]]] = {}
        self._faults: list[SyntaxFault] = []
        # For a question with no function of its name, the student's that may be meant.
        self.other_names: dict[str, list[str]] = {}
        try:
            statements = self._without_needless_stubs(self._read_cells())
            statements = self._with_aliases(statements)
            self._arrange(self._sheet_imports(statements) + statements)
        except RecursionError:
            raise UnreadableError("its code is nested too deeply to be analysed") from None

    def _read_cells(self) -> list[Statement]:
        cells = sorted(self.notebook.cells, key=lambda cell: len(cell.source))
        room = MAX_CODE_CHARACTERS
        statements: list[Statement] = []
        dormant: list[Statement] = []
        for cell in cells:
            if not cell.is_code and not any(f"def {q}" in cell.source for q in self._outline.stubs):
                continue
            if (room := room - len(cell.source)) < 0:
                self._notes.append(f"Cell {cell.number} is too large to run, and was left out.")
                continue
            parsed = parse_cell(cell)
            if parsed.runs:
                statements += parsed.statements
                self._faults += parsed.faults
            elif not parsed.faults:
                dormant += parsed.statements
        # An answer whose cell became Markdown by a slip of the keyboard still counts.
        for number in sorted({s.place.cell for s in dormant}, reverse=True):
            inside = [s for s in dormant if s.place.cell == number]
            if self._written_in(inside) - self._written_in(statements):
                kept = self._written_in(statements)
                statements += [s for s in inside if getattr(s.node, "name", "") not in kept]
                self._notes.append(f"Cell {number} holds an answer, so it was run as Python.")
        self._faults.sort(key=lambda fault: fault.place)
        return sorted(statements, key=lambda statement: statement.place.cell)

    def _is_untouched(self, node: ast.stmt) -> bool:
        return (
            isinstance(node, ast.FunctionDef)
            and node.name in self._outline.stubs
            and (is_stub(node) or has_body(node, self._outline.stubs[node.name]))
        )

    def _written_in(self, statements: list[Statement]) -> set[str]:
        return {
            s.node.name
            for s in statements
            if isinstance(s.node, ast.FunctionDef)
            and s.node.name in self._outline.stubs
            and not self._is_untouched(s.node)
        }

    def _without_needless_stubs(self, statements: list[Statement]) -> list[Statement]:
        """Stubs go first or go altogether, so that any other definition replaces them."""
        written = self._written_in(statements)
        stubs = [s for s in statements if self._is_untouched(s.node)]
        self._stubs = set(stubs)
        kept = [s for s in stubs if getattr(s.node, "name", "") not in written]
        return kept + [s for s in statements if s not in self._stubs]

    def _with_aliases(self, statements: list[Statement]) -> list[Statement]:
        """Where only one function can be meant, it gets the question's name as well."""
        own = [s for s in statements if s not in self._stubs]
        if not (unwritten := set(self.questions) - self._written_in(own)):
            return statements
        functions = [
            (name, s)
            for s in own
            if (name := function_name(s.node))
            and name not in self.questions
            and not is_stub(s.node)
            and not self._is_the_sheets(self._cells[s.place.cell])
        ]
        statements = list(statements)
        for question in sorted(unwritten):
            names = other_names(question, self.questions, [name for name, _ in functions])
            if not names or any(binds(s.node, question, names) for s in own):
                continue
            # A helper's star import may bring the answer itself.
            is_hidden = any(not star_imports(s.node) <= LIBRARIES for s in own)
            if is_hidden and bare(names[0]) != bare(question):
                continue
            self.other_names[question] = names
            for name, statement in functions if len(names) == 1 else ():
                if name == names[0]:
                    alias = Statement(alias_for(question, name, statement.node), statement.place)
                    statements.insert(statements.index(statement) + 1, alias)
        return statements

    def _sheet_imports(self, statements: list[Statement]) -> list[Statement]:
        """The sheet's own imports, for a student who deleted that cell."""
        own = {name for name, _ in imported_modules(s.node for s in statements)}
        nodes = [ast.parse(line).body[0] for line in self._outline.imports]
        return [
            Statement(node, Place(0, 1))
            for node in nodes
            if not own.issuperset(name for name, _ in imported_modules([node]))
        ]

    def _arrange(self, statements: list[Statement]) -> None:
        self._imports = {s: self._imports_in(s) for s in statements}
        modules = {name: package for found in self._imports.values() for name, package in found}
        effects = _effects(statements, modules)
        # A library's name that the student also uses for a variable can be trusted no more.
        rebound = {
            name
            for s, effect in zip(statements, effects, strict=True)
            if not self._imports[s]
            for name in effect.now.binds | effect.later.binds
            if name in modules
        }
        if rebound:
            modules = {name: package for name, package in modules.items() if name not in rebound}
            effects = _effects(statements, modules)
        order = self._last_definitions_last(statements, runnable_order(statements, effects))
        self.statements = [statements[index] for index in order]
        self._effects: list[Effects] = [effects[index] for index in order]
        self._dependencies = Dependencies([s.node for s in self.statements], self._effects, modules)
        self._definitions = self._find_definitions()

    def _imports_in(self, statement: Statement) -> list[tuple[str, str]]:
        cell = self._cells.get(statement.place.cell)
        simple = isinstance(statement.node, ast.Import | ast.ImportFrom)
        if simple or (cell and _IMPORT_LINE.search(cell.source)):
            return list(imported_modules(ast.walk(statement.node)))
        return []

    def _last_definitions_last(self, statements: list[Statement], order: list[int]) -> list[int]:
        """Drop a definition that was held back until after the one that replaces it."""
        latest: dict[str, int] = {}
        kept = []
        for index in order:
            node = statements[index].node
            if isinstance(node, ast.FunctionDef):
                if latest.get(node.name, -1) > index:
                    continue
                latest[node.name] = index
            kept.append(index)
        return kept

    def _find_definitions(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {name: [] for name in self.questions}
        for position, (s, effect) in enumerate(zip(self.statements, self._effects, strict=True)):
            names = {name for name in effect.now.binds & found.keys() if may_define(s.node, name)}
            # `from helper import *` and `%run helper.py` may define one without showing it.
            packages = {package for _, package in self._imports[s]}
            if binds_anything(s.node, effect) and not (packages and packages <= LIBRARIES):
                names = set(found)
            for name in names if s not in self._stubs else ():
                found[name].append(position)
        return found

    def definitions(self, question: str) -> list[int]:
        """The statements that may define an answer. Only running them can tell which does."""
        return self._definitions[question]

    def shows_definition(self, question: str) -> bool:
        """Whether a statement defines the answer by name, unlike `from helper import *`."""
        return any(question in self._effects[at].now.binds for at in self._definitions[question])

    def has_stub(self, question: str) -> bool:
        return any(getattr(stub.node, "name", "") == question for stub in self._stubs)

    def answered(self) -> list[str]:
        return [question for question, found in self._definitions.items() if found]

    def syntax_fault(self, question: str) -> SyntaxFault | None:
        return next((f for f in reversed(self._faults) if question in f.defines), None)

    def faults(self) -> list[SyntaxFault]:
        return self._faults

    def unused_arguments(self, definition: int | None) -> set[str]:
        return set() if definition is None else unused_arguments(self.statements[definition].node)

    def sees_changes(self, question: str, early: int, late: int) -> bool:
        """Whether an answer has other globals at the second call point than at the first."""
        return self._needs(question, early)[0] != self._needs(question, late)[0]

    def answers_needed(self, question: str, call_point: int) -> list[str]:
        """The other answers that this one may call, however indirectly."""
        needed = self._needs(question, call_point)[0]
        others = (name for name in self.questions if name != question)
        return [name for name in others if needed.intersection(self._definitions[name][-1:])]

    def needed_by(self, question: str, call_point: int) -> list[int]:
        """The positions of the statements that an answer needs, in order."""
        return sorted(self._needs(question, call_point)[0])

    def names_from_outside(self, positions: Collection[int]) -> set[str]:
        """The globals that these statements may get from a star import or `%run`."""
        wanted: set[str] = set()
        later: set[str] = set()
        bound: set[str] = set()
        is_open = False
        for at in sorted(positions):
            effect = self._effects[at]
            if binds_anything(self.statements[at].node, effect):
                is_open, bound = True, set()
            wanted |= effect.now.reads - bound
            later |= effect.later.reads
            bound |= effect.now.binds - effect.now.reads
        return wanted | (later - bound) | set(self.questions) if is_open else set()

    def arity(self, definition: int) -> tuple[int, float]:
        """The fewest and the most arguments that a definition may take."""
        node = self.statements[definition].node
        function = node.value if isinstance(node, ast.Assign) else node
        if not isinstance(function, ast.FunctionDef | ast.Lambda):
            return 0, math.inf
        own = function.args
        named = len(own.posonlyargs + own.args + own.kwonlyargs)
        fewest = named - len(own.defaults) - sum(map(bool, own.kw_defaults))
        return fewest, math.inf if own.vararg or own.kwarg else named

    def is_correction(self, earlier: int, later: int) -> bool:
        return shows_correction(self.notebook, self.statements[earlier], self.statements[later])

    def is_experiment(self, question: str, earlier: int, later: int) -> bool:
        """Whether the notebook shows that a second definition is not meant as the answer."""
        first, second = (self.statements[at] for at in (earlier, later))
        return shows_experiment(self.notebook, question, first, second)

    def answers_are_independent(self) -> bool:
        """Whether no call to an answer can leave anything behind for another to see."""
        end = len(self.statements)
        needed = set().union(*(self._needs(name, end)[0] for name in self.answered()))
        return not any(map(self._dependencies.holds_state, needed))

    def _needs(self, question: str, call_point: int) -> tuple[set[int], set[str]]:
        if (question, call_point) not in self._known_needs:
            self._known_needs[question, call_point] = self._find_needs(question, call_point)
        return self._known_needs[question, call_point]

    def _find_needs(self, question: str, call_point: int) -> tuple[set[int], set[str]]:
        # The last undecorated `def` makes earlier ones moot, unless something else reads them.
        roots: list[int] = []
        for position in reversed(self.definitions(question)):
            if position < call_point:
                roots.append(position)
                if _is_undecorated_def(self.statements[position].node):
                    break
        needs = self._dependencies.needs(roots, call_point)
        return needs.positions, needs.unbound

    def first_call_point(self, question: str, definition: int | None = None) -> int:
        """The earliest call point at which the answer and all that it reads exist."""
        call_point = (self.definitions(question)[-1] if definition is None else definition) + 1
        while True:
            _, unbound = self._needs(question, call_point)
            binders = [self._dependencies.first_binder(name, call_point) for name in unbound]
            later = max((position for position in binders if position is not None), default=None)
            if later is None:
                return call_point
            call_point = later + 1

    def other_call_points(self, question: str, definition: int) -> list[int]:
        """Call points at which the answer would see other globals than at the first.

        Further down, a student may have corrected a constant or reused its name. The file does not
        say which, so an answer that fails where it stands is tried at these too.
        """
        start = self.first_call_point(question, definition)
        end = len(self.statements)
        cells = [statement.place.cell for statement in self.statements]
        cell_ends = [at for at in range(start, end) if cells[at] != cells[at - 1]]
        seen = [self._needs(question, self.first_call_point(question))[0]]
        if start == self.first_call_point(question) and self._needs(question, end)[0] == seen[0]:
            return []
        call_points = []
        for call_point in (start, end, *cell_ends[:200]):
            needed, _ = self._needs(question, call_point)
            if needed not in seen and len(seen) < MAX_CALL_POINTS:
                seen.append(needed)
                call_points.append(call_point)
        return call_points

    def steps(self, call_points: Mapping[str, int], run_all: bool = False) -> list[Step]:
        """Run what the answers need, or else everything, and call each answer at its call point."""
        needed = set(range(len(self.statements))) if run_all else set()
        for question, call_point in call_points.items():
            needed |= self._needs(question, call_point)[0]
        steps: list[tuple[int, int, Step]] = [(at, 1, at) for at in needed]
        steps += [
            (call_point, 0, AnswerCall(question)) for question, call_point in call_points.items()
        ]
        return [step for _, _, step in sorted(steps, key=lambda item: item[:2])]

    def packages(self, positions: Collection[int] | None = None) -> set[str]:
        """The top-level packages that these statements import, or that any does."""
        chosen = self.statements if positions is None else [self.statements[p] for p in positions]
        return {package for statement in chosen for _, package in self._imports[statement]}

    def cell(self, number: int) -> Cell | None:
        return self._cells.get(number)

    def where(self, place: Place) -> str:
        if self.notebook.is_script:
            return f"line {place.line}"
        return f"cell {place.cell}, line {place.line}"

    def text_at(self, place: Place) -> str:
        cell = self._cells.get(place.cell)
        lines = cell.source.split("\n") if cell else []
        at = place.line - (cell.first_line if cell else 1)
        return lines[at].strip()[:200] if 0 <= at < len(lines) else ""

    def _is_the_sheets(self, cell: Cell) -> bool:
        return _checksum(cell) in self._outline.cells or bool(
            _ROUTINE.fullmatch(cell.source.strip())
        )

    def _may_be_hazard(self, statement: Statement) -> bool:
        cell = self._cells.get(statement.place.cell)
        return cell is not None and HAZARD_WORDS.search(cell.source) is not None

    def notes(self, ran: Collection[int]) -> Iterator[str]:
        """Remarks on the code, given the positions of the statements that were run."""
        yield from self._notes
        for fault in self._faults:
            yield f"{self.where(fault.place).capitalize()} could not be read ({fault.message})."
        for position, statement in enumerate(self.statements):
            problem = hazard(statement.node) if self._may_be_hazard(statement) else None
            if problem and (position not in ran or problem.startswith(SHELL)):
                yield f"{self.where(statement.place).capitalize()} {problem}, and was not run."
        for cell in self.notebook.cells:
            if cell.saved_error and cell.saved_error != "NotImplementedError":
                yield f"Cell {cell.number} was saved with an error ({cell.saved_error})."
        used = {self.statements[position].place.cell for position in ran}
        working = (s for s in self.statements if s not in self._stubs and not _is_inert(s.node))
        idle = {statement.place.cell for statement in working} - used - {0}
        idle = {number for number in idle if not self._is_the_sheets(self._cells[number])}
        if idle and not self.notebook.is_script:
            yield f"Cells that no answer depends on were not run: {ranges(idle)}."


def _effects(statements: list[Statement], modules: Mapping[str, str]) -> list[Effects]:
    pairs = frozenset(modules.items())
    return [effects_of(statement.node, pairs) for statement in statements]


def _is_inert(node: ast.stmt) -> bool:
    is_text = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_text or isinstance(node, ast.Import | ast.ImportFrom)


def _is_undecorated_def(node: ast.stmt) -> bool:
    return isinstance(node, ast.FunctionDef) and not node.decorator_list

"""A cell's top-level statements, with what can be saved of a cell that does not parse."""

import ast
import copy
import re
import warnings
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, wraps
from typing import TypeVar

from .document import Cell
from .magics import InlineMagics, cell_magic, python_for, to_python
from .newer_syntax import NewerSyntax

T = TypeVar("T")
_MAX_CACHED = 4000  # characters
_MAX_FAULTS = 50  # per cell; past that it is prose, not code
_CONTINUES = re.compile(r"[\s#)\]}]|(else|elif|except|finally)\b|$")
_DEFINES = re.compile(r"^\s*def\s+(\w+)|^(\w+)\s*=\s*lambda\b", re.MULTILINE)


@dataclass(frozen=True, order=True)
class Place:
    cell: int
    line: int


@dataclass(eq=False)
class Statement:
    node: ast.stmt
    place: Place


@dataclass(frozen=True)
class SyntaxFault:
    place: Place
    message: str
    defines: tuple[str, ...]  # the functions that the broken lines were to define


@dataclass
class ParsedCell:
    statements: list[Statement]
    faults: list[SyntaxFault]
    runs: bool  # whether a kernel would run it as Python


def parse_cell(cell: Cell) -> ParsedCell:
    source = "\n" * (cell.first_line - 1) + cell.source
    parse = _parse_source if len(source) > _MAX_CACHED else _parse_cached
    nodes, faults, runs = parse(source)
    return ParsedCell(
        [Statement(node, Place(cell.number, node.lineno)) for node in nodes],
        [replace(fault, place=Place(cell.number, fault.place.line)) for fault in faults],
        runs and cell.is_code,
    )


def _parse_source(source: str) -> tuple[list[ast.stmt], list[SyntaxFault], bool]:
    runs = True
    faults: list[SyntaxFault] = []
    while "%%" in source and (found := cell_magic(source)):
        magic, skipped = found
        code = python_for(magic)
        runs &= code is not None
        source = "\n" * skipped + (code or magic.body or "")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # invalid escapes in LaTeX labels
        nodes = _parse(source)
        newer = None
        if not isinstance(nodes, list):
            newer = NewerSyntax(source)
            source = to_python(newer.source)
            nodes = _salvage(source, faults)
        if "get_ipython" in source:
            nodes = InlineMagics().visit(ast.Module(nodes, [])).body
        if newer:
            nodes = newer.complete(nodes)
    # The parser lets this through, and only the compiler refuses it.
    for before, node in zip(nodes, nodes[1:], strict=False):
        if isinstance(node, ast.Return) and isinstance(before, ast.FunctionDef):
            message = "SyntaxError: 'return' outside function"
            faults.append(SyntaxFault(Place(0, node.lineno), message, (before.name,)))
    return list(_independent(nodes)), faults, runs


# Most of a notebook is the sheet's own cells. Nothing changes a tree once it is made.
_parse_cached = lru_cache(maxsize=256)(_parse_source)


def per_node(analyse: Callable[..., T]) -> Callable[..., T]:
    """Remember a result on the tree itself, so that it lasts as long as the tree and no longer."""

    @wraps(analyse)
    def remembered(node: ast.AST, *arguments: Hashable) -> T:
        results = vars(node).setdefault("_results", {})
        if (analyse, arguments) not in results:
            results[analyse, arguments] = analyse(node, *arguments)
        return results[analyse, arguments]

    return remembered


def _parse(source: str) -> list[ast.stmt] | tuple[int, str]:
    """The statements, or the line and the message of the first fault."""
    try:
        return ast.parse(source).body
    except SyntaxError as error:
        return error.lineno or 1, f"{type(error).__name__}: {error.msg}"
    except (ValueError, RecursionError, MemoryError):
        return 1, "SyntaxError: the code is nested too deeply or holds a null character"


def _salvage(source: str, faults: list[SyntaxFault]) -> list[ast.stmt]:
    """Drop each top-level statement that is broken, and keep the others."""
    lines = source.split("\n")
    starts = [
        at
        for at, line in enumerate(lines)
        if not _CONTINUES.match(line) and not (at and lines[at - 1].startswith("@"))
    ]

    def parse(start: int, end: int) -> list[ast.stmt] | tuple[int, str]:
        return _parse("\n" * start + "\n".join(lines[start:end]))

    nodes: list[ast.stmt] = []
    start = 0
    while start < len(lines) and len(faults) < _MAX_FAULTS:
        result = parse(start, len(lines))
        if isinstance(result, list):
            return nodes + result
        line, message = result
        candidates = [at for at in starts if start < at < line][-_MAX_FAULTS:]
        broken = start
        for at in reversed(candidates):
            if isinstance(sound := parse(start, at), list):
                nodes += sound
                broken = at
                break
        first = next((at for at in range(broken, len(lines)) if lines[at].strip()), broken)
        start = next((at for at in starts if at > first), len(lines))
        names = _DEFINES.findall("\n".join(lines[broken:start]))
        place = Place(0, min(max(line, first + 1), start))
        faults.append(SyntaxFault(place, message, tuple(a or b for a, b in names)))
    return nodes


def _independent(nodes: list[ast.stmt]) -> Iterator[ast.stmt]:
    """Split what can fail in part: an import of several names, and the main guard."""
    for node in nodes:
        match node:
            case ast.Import(names) | ast.ImportFrom(names=names) if len(names) > 1:
                for name in names:
                    single = copy.copy(node)
                    single.names = [name]
                    yield single
            case ast.If(
                ast.Compare(ast.Name("__name__"), [ast.Eq()], [ast.Constant("__main__")]), body
            ):
                yield from _independent(body)
            case _:
                yield node

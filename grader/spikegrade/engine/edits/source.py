"""A top-level statement as text that can be edited, and the places in it."""

import ast
import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from ..notebook.effects import parameters_of
from ..notebook.libraries import called_name, root_name

Splice = tuple[int, int, str]  # from and to which character, and what to put there
FUNCTIONS = (ast.FunctionDef, ast.Lambda)
_LOOPS = (ast.For, ast.While)
_SHOWING = ("print", "display", "plt", "pyplot", "ax", "axes", "fig", "sns", "warnings")
_COMPILING = ("njit", "jit")
_SOLVERS = {"odeint": 1, "solve_ivp": 2}  # which argument is the starting state
_OPERATIONS = (ast.BinOp, ast.Call, ast.Compare, ast.AugAssign)


@dataclass
class Scope:
    """The names of one function, with those of the functions around it."""

    parameters: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)  # parameters and variables that are never read
    variables: list[str] = field(default_factory=list)
    read_once: set[str] = field(default_factory=set)  # of the parameters
    state: set[str] = field(default_factory=set)  # what its loops change
    arrays: set[str] = field(default_factory=set)  # what is indexed, measured or appended to

    @property
    def numbers(self) -> list[str]:
        return [name for name in self.parameters if name not in self.arrays]


@dataclass(frozen=True)
class Site:
    """A node, with what surrounds it."""

    node: ast.AST
    parent: ast.AST
    statement: ast.stmt
    scope: Scope
    in_loop: bool = False
    in_branch: bool = False
    is_start: bool = False  # it gives a loop's or a solver's state its first value
    is_index: bool = False  # it is part of an index, a slice or a range


class Source:
    def __init__(self, text: str, place: str, first_line: int, cost: float = 0.0) -> None:
        """`place` says where a line is, with {} for its number. `cost` is added to every edit's."""
        self.text, self.cost = text, cost
        self._place, self._first_line = place, first_line
        self.tree = ast.parse(text).body[0]
        self._lines = text.split("\n")
        self._starts = [0, *itertools.accumulate(len(line) + 1 for line in self._lines)]

    def span(self, node: ast.AST) -> tuple[int, int]:
        def offset(line: int, column: int) -> int:
            text = self._lines[line - 1]
            letters = column if text.isascii() else len(text.encode()[:column].decode())
            return self._starts[line - 1] + letters

        place = vars(node)
        start = offset(place["lineno"], place["col_offset"])
        return start, offset(place["end_lineno"], place["end_col_offset"])

    def of(self, node: ast.AST) -> str:
        return self.text[slice(*self.span(node))]

    def lines_around(self, start: int, end: int) -> tuple[int, int]:
        """The span of the whole lines that these characters are in."""
        last = self.text.find("\n", end)
        return self.text.rfind("\n", 0, start) + 1, len(self.text) if last < 0 else last

    def indentation(self, node: ast.stmt) -> str | None:
        """None where the statement does not begin its line."""
        start, _ = self.span(node)
        before = self.text[self.lines_around(start, start)[0] : start]
        return None if before.strip() else before

    def where(self, offset: int) -> str:
        line = self._first_line + self.text.count("\n", 0, offset)
        return self._place.replace("{}", str(line))

    def edited(self, splices: Iterable[Splice]) -> str:
        text = self.text
        for start, end, new in sorted(splices, reverse=True):
            text = text[:start] + new + text[end:]
        return text

    @cached_property
    def operations(self) -> int:
        nodes = [*(site.node for site in self.sites), *_printed_last(self.tree)]
        return sum(isinstance(node, _OPERATIONS) for node in nodes)

    @property
    def draws_at_random(self) -> bool:
        return "random" in self.text

    @cached_property
    def has_loop(self) -> bool:
        return any(
            isinstance(node, (*_LOOPS, ast.comprehension))
            or (isinstance(node, ast.Call) and called_name(node) in _SOLVERS)
            for node in ast.walk(self.tree)
        )

    @cached_property
    def speedups(self) -> list[Splice]:
        """What takes plots, prints and compilation out, which hundreds of tries cannot afford."""
        splices = []
        for node in ast.walk(self.tree):
            if _only_shows(node):
                splices.append((*self.span(node), "pass"))
            for item in getattr(node, "decorator_list", ()):
                named = item.func if isinstance(item, ast.Call) else item
                if getattr(named, "attr", getattr(named, "id", "")) in _COMPILING:
                    splices.append((*self.span(item), "(lambda function: function)"))
        return splices

    @cached_property
    def sites(self) -> list[Site]:
        root = Site(self.tree, self.tree, self.tree, Scope())
        return [root, *_sites_in(root)]


def _only_shows(node: ast.AST) -> bool:
    is_call = isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
    return is_call and root_name(vars(node)["value"]) in _SHOWING


def _printed_last(function: ast.AST) -> list[ast.AST]:
    """What a function ends by printing, which may be the result that it should return."""
    last = function.body[-1] if isinstance(function, ast.FunctionDef) else function
    shown = vars(last)["value"].args if _only_shows(last) else ()
    return [part for argument in shown for part in ast.walk(argument)]


def _sites_in(outer: Site) -> Iterator[Site]:
    node = outer.node
    is_function = isinstance(node, FUNCTIONS)
    scope = _scope_of(node, outer.scope) if isinstance(node, FUNCTIONS) else outer.scope
    for name, value in ast.iter_fields(node):
        if name in ("decorator_list", "returns", "annotation"):
            continue
        for at, child in enumerate(value if isinstance(value, list) else [value]):
            if (
                not isinstance(child, ast.AST)
                or not child._fields
                and not isinstance(child, ast.stmt)
            ):
                continue
            is_text = isinstance(child, ast.Expr) and isinstance(child.value, ast.Constant)
            if is_text or _only_shows(child) or isinstance(child, ast.JoinedStr | ast.Raise):
                continue
            in_loop = outer.in_loop or (isinstance(node, _LOOPS) and name != "iter")
            is_range = isinstance(node, ast.Call) and called_name(node) == "range"
            is_start = outer.is_start and not isinstance(child, ast.stmt)
            is_start |= not in_loop and not is_function and _sets_start(node, name, at, scope)
            site = Site(
                child,
                node,
                child if isinstance(child, ast.stmt) else outer.statement,
                scope,
                in_loop,
                outer.in_branch or (isinstance(node, ast.If) and name != "test"),
                is_start,
                outer.is_index or name == "slice" or (is_range and name == "args"),
            )
            yield site
            yield from _sites_in(site)


def _sets_start(node: ast.AST, name: str, at: int, scope: Scope) -> bool:
    match node:
        case ast.Assign(targets) if name == "value":
            return not scope.state.isdisjoint(roots_of(targets))
        case ast.Call() if name == "args":
            return _SOLVERS.get(called_name(node)) == at
        case ast.keyword("y0"):
            return True
    return False


def roots_of(targets: Iterable[ast.AST]) -> Iterator[str]:
    for target in targets:
        if isinstance(target, ast.Tuple | ast.List):
            yield from roots_of(target.elts)
        else:
            yield root_name(target)


def targets_of(node: ast.AST) -> list[ast.expr]:
    match node:
        case ast.Assign(targets):
            return [part for item in targets for part in getattr(item, "elts", [item])]
        case ast.AugAssign(target) | ast.AnnAssign(target):
            return [target]
    return []


def _scope_of(function: ast.FunctionDef | ast.Lambda, outer: Scope) -> Scope:
    nodes = list(ast.walk(function))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    parameters = [name for name in parameters_of(function.args) if name != "self"]
    variables = list(dict.fromkeys(n.id for n in names if isinstance(n.ctx, ast.Store)))
    assigned = [name for node in nodes for name in roots_of(targets_of(node))]
    shown = {id(part) for node in nodes if _only_shows(node) for part in ast.walk(node)}
    shown -= set(map(id, _printed_last(function)))
    read = Counter(n.id for n in names if isinstance(n.ctx, ast.Load) and id(n) not in shown)
    # A variable that is read only to update itself has no effect either.
    for node in nodes:
        if len(own := set(roots_of(targets_of(node)))) == 1 and own.isdisjoint(parameters):
            parts = (part for part in ast.walk(node) if isinstance(part, ast.Name))
            read.subtract(p.id for p in parts if p.id in own and isinstance(p.ctx, ast.Load))
    unused = [name for name in dict.fromkeys(parameters + assigned) if read[name] <= 0]
    state, arrays = set[str](), set(outer.arrays)
    for node in nodes:
        for inner in ast.walk(node) if isinstance(node, _LOOPS) else ():
            state.update(roots_of(targets_of(inner)))
            if isinstance(inner, ast.Call) and called_name(inner) == "append":
                state.add(root_name(inner))
        match node:
            case ast.Subscript(ast.Name(name)) | ast.For(iter=ast.Name(name)):
                arrays.add(name)
            case ast.Call(ast.Name("len" | "enumerate"), [ast.Name(name)]):
                arrays.add(name)
            case ast.Attribute(ast.Name(name), "append" | "size" | "shape"):
                arrays.add(name)
            case ast.Call(args=arguments) if called_name(node) in _SOLVERS:
                starts = arguments[_SOLVERS[called_name(node)] :][:1]
                state.update(start.id for start in starts if isinstance(start, ast.Name))
    return Scope(
        list(dict.fromkeys(outer.parameters + parameters)),
        [
            name
            for name in dict.fromkeys(outer.unused + unused)
            if name.strip("_") and name != "self"
        ],
        [name for name in dict.fromkeys(outer.variables + variables) if name not in parameters],
        {name for name in parameters if read[name] == 1} | outer.read_once - set(parameters),
        state,
        arrays,
    )

"""The global names that one top-level statement reads and binds.

The answer may err towards more, never towards less: a needless statement costs time, a missed one
costs marks.
"""

import ast
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from . import libraries
from .libraries import LIBRARIES, PLOTTING, called_name, imported_modules, root_name
from .magics import is_file_command, magic_call
from .parsing import per_node

# Names for state that has no variable.
FILES = "<files>"
RANDOM = "<random>"
INTERPRETER = "<interpreter>"  # sys.path, the working folder, warning filters, patched libraries


@dataclass
class Access:
    reads: set[str] = field(default_factory=set)
    binds: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)  # x[0] = 1, x.a = 1, x.method(), <files>
    dynamic: bool = False  # it may read or bind any name

    def absorb(self, inner: "Access", local: Iterable[str] = ()) -> None:
        self.reads |= inner.reads.difference(local)
        self.changes |= inner.changes.difference(local)
        self.dynamic |= inner.dynamic


@dataclass
class Effects:
    now: Access  # when the statement runs
    later: Access  # when a function that it defines is called


@per_node
def effects_of(node: ast.stmt, modules: frozenset[tuple[str, str]]) -> Effects:
    """`modules` pairs imported names with their packages."""
    visitor = _Visitor(dict(modules))
    visitor.visit(node)
    return Effects(visitor.now, visitor.later)


def parameters_of(arguments: ast.arguments) -> list[str]:
    every = (*arguments.posonlyargs, *arguments.args, *arguments.kwonlyargs)
    return [item.arg for item in (*every, arguments.vararg, arguments.kwarg) if item]


class _Visitor(ast.NodeVisitor):
    def __init__(self, modules: Mapping[str, str]) -> None:
        self.modules = modules
        self.access = self.now = Access()
        self.later = Access()
        self.declared: set[str] = set()  # global, in the current scope
        self.deferred = False  # inside a function's body

    def visit(self, node: ast.AST) -> None:
        _METHODS.get(type(node), _Visitor.generic_visit)(self, node)

    def generic_visit(self, node: ast.AST) -> None:
        """Half of a tree is constants, contexts and operators, which need no visit."""
        for name in node._fields:
            value = getattr(node, name, None)
            for child in value if type(value) is list else (value,):
                if method := _METHODS.get(type(child)):
                    method(self, child)

    def visit_Name(self, node: ast.Name) -> None:
        if not isinstance(node.ctx, ast.Store):
            self.access.reads.add(node.id)
        if not isinstance(node.ctx, ast.Load):
            self.access.binds.add(node.id)
        elif node.id in ("exec", "eval", "globals", "locals", "vars"):
            self.access.dynamic |= node.id not in ("locals", "vars") or self.access is self.now

    def visit_Attribute(self, node: ast.Attribute | ast.Subscript) -> None:
        attribute = getattr(node, "attr", "")
        if not isinstance(node.ctx, ast.Load):
            self._change(node)
        self.access.dynamic |= attribute in ("__globals__", "modules")
        if not self.deferred and "random" in (attribute, root_name(node)):
            self.access.reads.add(RANDOM)
        self.generic_visit(node)

    visit_Subscript = visit_Attribute

    def _change(self, node: ast.expr) -> None:
        name = root_name(node)
        package = self.modules.get(name)
        if name and package not in PLOTTING:
            self.access.changes.add(INTERPRETER if package in LIBRARIES else name)

    def visit_Global(self, node: ast.Global) -> None:
        self.declared.update(node.names)

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> None:
        for name, package in imported_modules([node]):
            if name != "*":
                self.access.binds.add(name)
            if package not in LIBRARIES:
                self.access.reads.update((FILES, INTERPRETER))

    visit_ImportFrom = visit_Import

    def _capture(self, node: ast.AST) -> None:
        if name := getattr(node, "name", None) or getattr(node, "rest", None):
            self.access.binds.add(name)
        self.generic_visit(node)

    visit_ExceptHandler = visit_MatchAs = visit_MatchStar = visit_MatchMapping = _capture

    def visit_NamedExpr(self, node: ast.NamedExpr) -> None:
        if not self.deferred:  # it binds through a comprehension's scope
            self.now.binds.add(node.target.id)
        self.generic_visit(node)

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        self.access.reads.add(root_name(node.target))
        self.generic_visit(node)

    def visit_Expr(self, node: ast.Expr) -> None:
        package = self.modules.get(root_name(node.value))
        if isinstance(node.value, ast.Call) and package in LIBRARIES:
            if called_name(node.value) == "seed":
                self.access.changes.add(RANDOM)
            elif called_name(node.value) in libraries.SETTINGS:
                self._change(node.value)
        self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> None:
        name, package = called_name(node), self.modules.get(root_name(node))
        if name in libraries.FILE_WRITERS and package not in PLOTTING and package != "sys":
            self.access.changes.add(FILES)
        is_on_files = package == "os" and name in ("system", "rename", "replace", "remove")
        if is_on_files or package in libraries.FILE_PACKAGES or is_file_command(magic_call(node)):
            self.access.reads.add(FILES)
            self.access.changes.add(FILES)
        if name in libraries.SWITCHES and package in LIBRARIES:
            self._change(node)  # also where the old setting is kept
        if name in libraries.FILE_READERS or name.startswith("read_"):
            self.access.reads.add(FILES)
        if name in ("setattr", "delattr") and node.args:
            self._change(node.args[0])
        match node.func:
            case ast.Attribute(ast.Name(owner)) if package not in LIBRARIES:
                if name not in libraries.READING_METHODS:
                    self.access.changes.add(owner)
        self.generic_visit(node)

    def _function(self, node: ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda) -> None:
        for default in filter(None, (*node.args.defaults, *node.args.kw_defaults)):
            self.visit(default)
        if not isinstance(node, ast.Lambda):
            self._decorate(node)
        body = [node.body] if isinstance(node, ast.Lambda) else node.body
        self._scope(body, parameters_of(node.args), deferred=True)

    visit_FunctionDef = visit_AsyncFunctionDef = visit_Lambda = _function

    def _decorate(self, node: ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef) -> None:
        self.access.binds.add(node.name)
        for decorator in node.decorator_list:
            self.visit(ast.Call(decorator, [], []))

    def visit_ClassDef(self, node: ast.ClassDef) -> None:
        self._decorate(node)
        for child in (*node.bases, *node.keywords):
            self.visit(child)
        self._scope(node.body, hides=False)  # it reads a global until it binds that name itself

    def _comprehension(
        self, node: ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp
    ) -> None:
        self.visit(node.generators[0].iter)  # evaluated outside: [x for x in x]
        self._scope(list(ast.iter_child_nodes(node)))
        if isinstance(node, ast.GeneratorExp) and not self.deferred:
            self._scope(list(ast.iter_child_nodes(node)), deferred=True)

    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = _comprehension

    def _scope(
        self,
        body: Iterable[ast.AST],
        parameters: Iterable[str] = (),
        deferred: bool = False,
        hides: bool = True,
    ) -> None:
        outer = self.access, self.declared, self.deferred
        inner, declared = Access(), set[str]()
        self.access, self.declared, self.deferred = inner, declared, self.deferred or deferred
        for child in body:
            self.visit(child)
        (self.later if self.deferred else self.now).binds |= inner.binds & declared
        self.later.reads |= inner.reads & declared
        self.access, self.declared, self.deferred = outer
        target = self.later if deferred and not self.deferred else self.access
        target.absorb(inner, inner.binds.union(parameters) - declared if hides else ())


_LEAVES = (ast.Constant, ast.expr_context, ast.operator, ast.unaryop, ast.cmpop, ast.boolop)
_METHODS: dict[type, Callable[[_Visitor, Any], None]] = {
    kind: getattr(_Visitor, f"visit_{name}", _Visitor.generic_visit)
    for name, kind in vars(ast).items()
    if isinstance(kind, type) and issubclass(kind, ast.AST) and not issubclass(kind, _LEAVES)
}

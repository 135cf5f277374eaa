"""Which statements may change the object behind a name, through any alias or call.

A points-to analysis in Andersen's manner, blind to order and to keys. An object is known by the
expression that makes it. Most answers read no mutable global, and never need this.
"""

import ast
import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from . import libraries
from .effects import parameters_of
from .libraries import LIBRARIES, PLOTTING, called_name, imported_modules, root_name

Variables = set[str]
_Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_ESCAPED = "<returned by a function that is not called by name>"
_HELPERS = "<star import>"


@dataclass
class _Mutations:
    now: Variables = field(default_factory=set)
    later: Variables = field(default_factory=set)  # inside the functions that it defines


class Aliasing:
    def __init__(
        self, nodes: Sequence[ast.stmt], modules: Mapping[str, str], bound: Collection[str]
    ) -> None:
        """`bound` are the global names that anything but an import binds."""
        builder = _Builder(nodes, modules, bound)
        self._mutations = [builder.statement(node) for node in nodes]
        self._objects, self._contents = builder.solve()

    def changers(self, name: str) -> tuple[list[int], list[int]]:
        """The statements that may change it when run, and those whose functions may."""
        reach, work = set(self._objects[name]), list(self._objects[name])
        while work:
            more = self._contents[work.pop()] - reach
            reach |= more
            work += more

        def hits(variables: Variables) -> bool:
            return any(self._objects[variable] & reach for variable in variables)

        found = list(enumerate(self._mutations))
        return [at for at, m in found if hits(m.now)], [at for at, m in found if hits(m.later)]


class _Builder:
    """Turns code into constraints. `value` gives the variables that an expression may equal."""

    def __init__(
        self, nodes: Sequence[ast.stmt], modules: Mapping[str, str], bound: Collection[str]
    ) -> None:
        self._modules, self._bound = modules, bound
        self._numbers = itertools.count()
        self._objects: dict[str, set[str]] = defaultdict(set)
        self._copies: list[tuple[str, str]] = []  # a = b
        self._loads: list[tuple[str, str]] = []  # a = b[...]
        self._stores: list[tuple[str, str]] = []  # a[...] = b
        self._scopes: list[tuple[str, set[str]]] = []
        self._flat: set[str] = set()  # arrays and numbers, which hold no other object
        self._record = _Mutations()
        everything = [child for node in nodes for child in ast.walk(node)]
        callees = {id(child.func) for child in everything if isinstance(child, ast.Call)}
        loose = {c.id for c in everything if isinstance(c, ast.Name) and id(c) not in callees}
        self._direct: dict[str, list[ast.FunctionDef]] = defaultdict(list)
        for node in nodes:
            if isinstance(node, ast.FunctionDef) and node.name not in loose:
                self._direct[node.name].append(node)
        names = [c.name for c in everything if isinstance(c, ast.FunctionDef | ast.ClassDef)]
        self._defined = set(names)
        for name, definitions in list(self._direct.items()):
            is_known = all(self._is_library(d) for node in definitions for d in node.decorator_list)
            if names.count(name) > len(definitions) or name in modules or not is_known:
                del self._direct[name]
        self._has_helper_star = any(
            name == "*" and package not in LIBRARIES
            for name, package in imported_modules(everything)
        )

    def statement(self, node: ast.stmt) -> _Mutations:
        self._record = _Mutations()
        self._run(node)
        return self._record

    def solve(self) -> tuple[dict[str, set[str]], dict[str, set[str]]]:
        objects, contents = self._objects, defaultdict[str, set[str]](set)
        size = -1
        while size < (size := sum(map(len, (*objects.values(), *contents.values())))):
            for target, source in self._copies:
                objects[target] |= objects[source]
            for target, source in self._stores:
                for item in objects[target] - self._flat:
                    contents[item] |= objects[source]
            for target, source in self._loads:
                for item in tuple(objects[source]):
                    objects[target] |= contents[item]
        return objects, contents

    def _variable(self, name: str) -> str:
        return next((f"{p}.{name}" for p, local in reversed(self._scopes) if name in local), name)

    def _new(self, holding: Iterable[str] = (), name: str = "") -> Variables:
        name = name or f"#{next(self._numbers)}"
        self._objects[name].add(name)
        self._store({name}, holding)
        return {name}

    def _store(self, containers: Variables, values: Iterable[str]) -> None:
        self._stores += itertools.product(containers, values)

    def _copy(self, target: str, values: Variables) -> None:
        self._copies += [(target, value) for value in values]

    def _inside(self, containers: Variables) -> Variables:
        if not containers:
            return set()
        name = f"#{next(self._numbers)}"
        self._loads += [(name, container) for container in containers]
        return {name}

    def _everything_in(self, values: Variables) -> Variables:
        inside = self._inside(values)
        self._loads += [(name, name) for name in inside]
        return values | inside

    def _mutate(self, variables: Variables) -> None:
        (self._record.later if self._scopes else self._record.now).update(variables)

    def _assign(self, target: ast.AST, values: Variables) -> None:
        match target:
            case ast.Name(name):
                self._copy(self._variable(name), values)
            case ast.Tuple(parts) | ast.List(parts):
                for part in parts:
                    self._assign(part, values | self._inside(values))
            case ast.Starred(inner):
                self._assign(inner, self._new(values))
            case ast.Subscript(owner) | ast.Attribute(owner):
                self._values(ast.iter_child_nodes(target), skip=owner)
                container = self._value(owner)
                self._mutate(container)
                self._store(container, values)

    def _run(self, node: ast.AST) -> None:
        match node:
            case ast.Assign(targets, value):
                values = self._value(value)
                for target in targets:
                    self._assign(target, values)
            case ast.AnnAssign(target, _, ast.expr() as value):
                self._assign(target, self._value(value))
            case ast.AugAssign(target, _, value):
                current = self._value(target)
                self._mutate(current)
                self._store(current, self._inside(self._value(value)))
                self._assign(target, self._new(self._inside(current)))
            case ast.Delete(targets):
                for target in targets:
                    self._assign(target, set())
            case ast.Return(ast.expr() as value) if self._scopes:
                self._copy(f"{self._scopes[-1][0]}()", self._value(value))
            case ast.Expr(ast.Call() as call) if self._is_library(call.func):
                # A result that is dropped was written somewhere: np.add(a, 1, a).
                is_numpy = self._modules.get(root_name(call)) == "numpy"
                self._call(call, in_place=is_numpy and len(call.args) > 1)
            case ast.Import() | ast.ImportFrom():
                for name, package in imported_modules([node]):
                    if package not in LIBRARIES:
                        module = self._new([f"<{package}>"], name=f"<{package}>")
                        self._copy(_HELPERS if name == "*" else self._variable(name), module)
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                made = self._class(node) if isinstance(node, ast.ClassDef) else self._function(node)
                for decorator in node.decorator_list:
                    if not self._is_library(decorator):
                        made = self._unknown_call(self._value(decorator), made)
                self._copy(self._variable(node.name), made)
            case ast.expr():
                self._value(node)
            case _:
                self._compound(node)

    def _compound(self, node: ast.AST) -> None:
        match node:
            case ast.For(target, source) | ast.comprehension(target, source):
                values = self._value(source)
                self._assign(target, values | self._inside(values))  # a row is a view
            case ast.withitem(source, target) if target:
                self._assign(target, self._everything_in(self._value(source)))
            case ast.Match(subject):
                for child in ast.walk(node):
                    name = getattr(child, "name", None) or getattr(child, "rest", None)
                    if name and isinstance(child, ast.pattern):
                        self._copy(self._variable(name), self._everything_in(self._value(subject)))
        for child in ast.iter_child_nodes(node):
            self._run(child)

    def _values(self, nodes: Iterable[ast.AST], skip: ast.AST | None = None) -> Variables:
        found: Variables = set()
        for node in nodes:
            if isinstance(node, ast.keyword):
                found |= self._value(ast.Starred(node.value) if node.arg is None else node.value)
            elif isinstance(node, ast.comprehension):
                self._run(node)
            elif isinstance(node, ast.expr) and node is not skip:
                found |= self._value(node)
        return found

    def _value(self, node: ast.expr) -> Variables:
        children = ast.iter_child_nodes(node)
        match node:
            case ast.Constant():
                return set()
            case ast.Name(name):
                variable = self._variable(name)
                is_known = variable != name or name in self._bound or name in self._modules
                return {variable} if is_known or name in libraries.BUILTINS else {name, _HELPERS}
            case ast.Attribute(owner) | ast.Subscript(owner):
                self._values(children, skip=owner)
                values = self._value(owner)
                is_key = isinstance(getattr(getattr(node, "slice", None), "value", None), str)
                return self._inside(values) | (set() if is_key else values)  # an item, or a view
            case ast.Starred(inner):
                return self._inside(self._value(inner))
            case ast.NamedExpr(target, value):
                values = self._value(value)
                self._assign(target, values)
                return values
            case ast.Call():
                return self._call(node)
            case ast.Lambda():
                return self._function(node)
            case ast.Yield() | ast.YieldFrom() if self._scopes:
                values = self._everything_in(self._values(children))
                self._copy(f"{self._scopes[-1][0]}()", self._new(values))
                return set()
            case ast.BinOp() | ast.UnaryOp() | ast.Compare() | ast.JoinedStr():
                operands = self._values(children)
                return self._new(self._inside(operands)) if operands else set()
            case ast.IfExp() | ast.BoolOp():
                return self._values(children)
            case ast.Dict(keys) if None in keys:
                return self._new(self._everything_in(self._values(children)))
        return self._new(self._values(children))

    def _is_library(self, callee: ast.expr) -> bool:
        """A builtin, or something reached through a library's name: np.linalg.norm."""
        node = callee.func if isinstance(callee, ast.Call) else callee  # @njit(cache=True)
        while isinstance(node, ast.Attribute):
            node = node.value
        if not isinstance(node, ast.Name) or self._variable(node.id) != node.id:
            return False
        if node.id in self._modules:
            return self._modules[node.id] in LIBRARIES
        if node.id in self._bound or node.id in self._defined:
            return False
        return node.id in libraries.BUILTINS or not self._has_helper_star

    def _call(self, node: ast.Call, in_place: bool = False) -> Variables:
        name = called_name(node)
        if isinstance(node.func, ast.Name) and name in self._direct:
            if self._variable(name) == name:
                return self._direct_call(node, self._direct[name])
        arguments = self._values([*node.args, *node.keywords])
        in_place |= name in libraries.IN_PLACE or any(item.arg == "out" for item in node.keywords)
        if not in_place and not isinstance(node.func, ast.Call) and self._is_library(node.func):
            package = self._modules.get(root_name(node))
            if name in libraries.FRESH or (package in PLOTTING and package != "pylab"):
                made = self._new()
                self._flat |= made if name != "deepcopy" else set()
                return made
            # It may call a function among them on the others: map(f, rows).
            if any(getattr(item, "id", "") in self._defined for item in node.args):
                return self._unknown_call(set(), arguments)
            shared = arguments | self._inside(arguments)
            return self._new(shared) | (set() if name in ("dict", "list", "array") else shared)
        owner = self._value(node.func.value if isinstance(node.func, ast.Attribute) else node.func)
        if isinstance(node.func, ast.Attribute) and name not in self._defined and not in_place:
            if name in libraries.ADDING_METHODS:
                self._mutate(owner)
                self._store(owner, arguments | self._inside(arguments))
            if name in libraries.ADDING_METHODS | libraries.READING_METHODS:
                items = self._inside(owner)
                return self._new(items) | (set() if name == "copy" else items | owner | arguments)
        return self._unknown_call(owner, arguments)

    def _unknown_call(self, callee: Variables, arguments: Variables) -> Variables:
        reached = self._everything_in(callee | arguments)
        self._mutate(reached)
        self._store(callee, arguments)
        return self._new(reached) | reached | {_ESCAPED}

    def _direct_call(self, node: ast.Call, definitions: list[ast.FunctionDef]) -> Variables:
        given = [(at, self._values([item])) for at, item in enumerate([*node.args, *node.keywords])]
        spread = any(isinstance(item, ast.Starred) for item in node.args)
        for definition in definitions:
            names = parameters_of(definition.args)
            positional = len(definition.args.posonlyargs) + len(definition.args.args)
            for at, values in given:
                if at < len(node.args):
                    exact = names[at] if at < positional and not spread else None
                else:
                    exact = node.keywords[at - len(node.args)].arg
                if exact not in names:
                    values = values | self._new(values)  # it may land in *args or **kwargs
                for name in [exact] if exact in names else names:
                    self._copy(f"{id(definition)}.{name}", values)
        return {f"{id(definition)}()" for definition in definitions}

    def _function(self, node: _Function) -> Variables:
        """A function holds its defaults and the variables that it closes over."""
        prefix, names = str(id(node)), parameters_of(node.args)
        positional = names[: len(node.args.posonlyargs) + len(node.args.args)]
        defaults = [
            *zip(reversed(positional), reversed(node.args.defaults), strict=False),
            *zip(names[len(positional) :], node.args.kw_defaults, strict=False),
        ]
        function = self._new()
        for name, default in defaults:
            values = self._value(default) if default else set()
            self._copy(f"{prefix}.{name}", values)
            self._store(function, values)
        inside = list(ast.walk(node))
        outer = {n for c in inside if isinstance(c, ast.Global | ast.Nonlocal) for n in c.names}
        used = [child for child in inside if isinstance(child, ast.Name)]
        local = {item.id for item in used if isinstance(item.ctx, ast.Store)}
        # A name that a nested scope binds may still be the global one here.
        for name in (local & set(self._bound)) - _bound_directly(node) - set(names):
            self._copy(f"{prefix}.{name}", {self._variable(name)})
        self._store(function, {v for item in used if (v := self._variable(item.id)) != item.id})
        self._scopes.append((prefix, local.union(names) - outer))
        if any(isinstance(child, ast.Nonlocal) for child in inside):
            self._mutate(function)
        for child in [ast.Return(node.body)] if isinstance(node, ast.Lambda) else node.body:
            self._run(child)
        self._scopes.pop()
        if node not in self._direct.get(getattr(node, "name", ""), []):
            self._copy(_ESCAPED, {f"{prefix}()"})
        return function

    def _class(self, node: ast.ClassDef) -> Variables:
        held = self._values(node.bases)
        for child in node.body:
            if isinstance(child, ast.FunctionDef):
                held |= self._function(child)
            elif isinstance(child, ast.Assign | ast.AnnAssign) and child.value:
                held |= self._value(child.value)
            else:
                self._run(child)
        return self._new(held)


def _bound_directly(function: _Function) -> set[str]:
    nested = (ast.FunctionDef, ast.Lambda, ast.ClassDef, ast.comprehension)
    names, work = set(), list(ast.iter_child_nodes(function))
    while work:
        node = work.pop()
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        elif not isinstance(node, nested):
            work += ast.iter_child_nodes(node)
    return names

"""Names whose objects cannot change, so that only rebinding them matters."""

import ast
from collections.abc import Collection, Sequence

from .effects import Effects
from .libraries import ARITHMETIC, LIBRARIES, called_name, imported_modules, root_name

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_STATELESS = ("njit", "jit", "numba", "nb", "np", "property", "staticmethod")
_ITERATORS = ("iter", "zip", "map", "filter", "enumerate", "reversed", "count", "cycle", "open")


def mutable_names(nodes: Sequence[ast.stmt], effects: Sequence[Effects]) -> set[str]:
    """All but those that only ever hold numbers, text, libraries, functions and plain classes."""
    mutable = set().union(*(effect.later.binds for effect in effects))
    # A function or class with attributes set on it is an object like any other.
    changed = set().union(*(effect.now.changes | effect.later.changes for effect in effects))
    mutable |= {n.name for n in nodes if isinstance(n, (*_DEFINITIONS, ast.ClassDef))} & changed
    size = -1
    while size < (size := len(mutable)):
        for node, effect in zip(nodes, effects, strict=True):
            if not effect.now.binds <= mutable and not _binds_immutable(node, mutable):
                mutable |= effect.now.binds
    return mutable


def is_iterator(node: ast.stmt, definitions: Sequence[ast.stmt]) -> bool:
    """Whether the statement binds something that reading uses up."""
    match getattr(node, "value", None):
        case ast.GeneratorExp():
            return True
        case ast.Call() as call:
            return called_name(call) in _ITERATORS or any(
                isinstance(child, ast.Yield | ast.YieldFrom)
                for other in definitions
                if getattr(other, "name", None) == called_name(call)
                for child in ast.walk(other)
            )
    return False


def _binds_immutable(node: ast.stmt, mutable: Collection[str]) -> bool:
    if isinstance(node, _DEFINITIONS):
        values = [*node.args.defaults, *filter(None, node.args.kw_defaults)]
        # A decorator may wrap the function in something with state.
        stateless = all(root_name(item) in _STATELESS for item in node.decorator_list)
        return stateless and all(_is_immutable(value, mutable) for value in values)
    if isinstance(node, ast.ClassDef):
        words = (getattr(child, "id", getattr(child, "attr", "")) for child in ast.walk(node))
        return (
            {"cls", "type", "__class__"}.isdisjoint(words)
            and all(_is_immutable(base, mutable) for base in node.bases)
            and all(_binds_immutable(child, mutable) for child in node.body)
        )
    if isinstance(node, ast.Import | ast.ImportFrom):
        return all(package in LIBRARIES for _, package in imported_modules([node]))
    if isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign):
        return node.value is None or _is_immutable(node.value, mutable)
    return isinstance(node, ast.Pass) or isinstance(getattr(node, "value", 0), ast.Constant)


def _is_immutable(node: ast.expr, mutable: Collection[str]) -> bool:
    match node:
        case ast.Constant() | ast.JoinedStr():
            return True
        case ast.Lambda(arguments):
            return not arguments.defaults and not any(arguments.kw_defaults)
        case ast.Name(name):
            return name not in mutable
        case ast.Attribute(ast.Name(), "pi" | "e" | "inf" | "nan"):
            return True
        case ast.Call(ast.Name(name) | ast.Attribute(ast.Name(), name), arguments, []):
            return name in ARITHMETIC and all(_is_immutable(x, mutable) for x in arguments)
        case ast.Tuple(parts) | ast.BoolOp(values=parts):
            return all(_is_immutable(part, mutable) for part in parts)
        case ast.BinOp(left, _, right) | ast.IfExp(_, left, right):
            return _is_immutable(left, mutable) and _is_immutable(right, mutable)
        case ast.UnaryOp(_, operand):
            return _is_immutable(operand, mutable)
    return False

"""Recognising the statements that define an answer."""

import ast
from collections.abc import Collection

from .effects import effects_of
from .libraries import LIBRARIES, called_name

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def is_stub(node: ast.AST) -> bool:
    """A function with nothing in it but a docstring and a placeholder."""
    return isinstance(node, ast.FunctionDef) and all(map(_is_placeholder, node.body))


def _is_placeholder(node: ast.stmt) -> bool:
    match node:
        case ast.Pass() | ast.Expr(ast.Constant()):
            return True
        case ast.Return(None | ast.Constant(None)):
            return True
        case ast.Return(ast.Constant(value)):
            return value is ...
        case ast.Raise(ast.Name(name) | ast.Call(ast.Name(name))):
            return name == "NotImplementedError"
    return False


def body_of(node: ast.FunctionDef) -> str:
    """The body without its docstring, in a form that ignores layout and comments."""
    return "\n".join(ast.dump(child) for child in node.body[bool(ast.get_docstring(node)) :])


def has_body(node: ast.FunctionDef, body: str) -> bool:
    """`body_of(node) == body`, but quick to say no."""
    last = body.rpartition("\n")[2]
    return last.startswith(type(node.body[-1]).__name__) and body_of(node) == body


def may_define(node: ast.stmt, name: str) -> bool:
    """Whether a statement that binds `name` may bind it to a function.

    `rheobase = rheobase(...)` and `for lif_rate in ...` only reuse the name.
    """
    match node:
        case ast.FunctionDef(defined) if defined == name:
            return True
        case ast.Assign(value=value) | ast.AnnAssign(value=value):
            return value is not None and _may_be_function(value, name)
        case ast.Import() | ast.ImportFrom():
            return True
    return any(
        (isinstance(child, _DEFINITIONS) and child.name == name)
        or (child is not node and _assigns_function(child, name))
        for child in ast.walk(node)
    )


def _assigns_function(node: ast.AST, name: str) -> bool:
    match node:
        case ast.ImportFrom(names=names):
            return any((alias.asname or alias.name) == name for alias in names)
        case ast.Assign([ast.Name(target)], value):
            return target == name and _may_be_function(value, name)
    return False


def _may_be_function(value: ast.expr, name: str) -> bool:
    match value:
        case ast.Call(ast.Name(callee)):
            return callee != name
        case ast.Call(ast.Attribute(ast.Name("np" | "numpy"), callee)):
            return callee in ("vectorize", "frompyfunc", "poly1d")
        case ast.Tuple(parts):
            return any(_may_be_function(part, name) for part in parts)
    return isinstance(
        value, ast.Lambda | ast.Name | ast.Attribute | ast.Call | ast.Subscript | ast.IfExp
    )


def unused_arguments(node: ast.stmt) -> set[str]:
    """Arguments that a function never reads, or overwrites before it does."""
    if not isinstance(node, ast.FunctionDef):
        return set()
    pending = {item.arg for item in (*node.args.args, *node.args.kwonlyargs)}
    overwritten: set[str] = set()
    for statement in node.body:
        names = [child for child in ast.walk(statement) if isinstance(child, ast.Name)]
        if any(name.id in ("locals", "vars", "eval") for name in names):
            return set()
        if isinstance(statement, ast.Assign):
            pending -= {name.id for name in names if isinstance(name.ctx, ast.Load)}
            overwritten |= pending & {name.id for name in names}
        pending -= {name.id for name in names}
    return pending | overwritten


def function_name(node: ast.stmt) -> str:
    """The name of the function that a statement plainly makes or imports, if any."""
    match node:
        case ast.FunctionDef(name) | ast.Assign([ast.Name(name)], ast.Lambda()):
            return name
        case ast.ImportFrom(module, [alias]) if (module or "").partition(".")[0] not in LIBRARIES:
            return alias.asname or alias.name
    return ""


def binds(node: ast.stmt, name: str, answers: Collection[str]) -> bool:
    """Whether the statement may make a function of this name, and not a result of `answers`."""
    if (
        isinstance(value := getattr(node, "value", None), ast.Call)
        and called_name(value) in answers
    ):
        return False
    if isinstance(node, ast.FunctionDef):
        return node.name == name
    bound = effects_of(node, frozenset()).now.binds
    return name in bound and may_define(node, name)


def alias_for(question: str, name: str, beside: ast.stmt) -> ast.stmt:
    alias = ast.parse(f"{question} = {name}").body[0]
    for part in ast.walk(alias):
        ast.copy_location(part, beside)
    return alias

"""Small changes to a function's source: signs, constants, swapped arguments, dropped statements."""

import ast
import copy
from collections.abc import Iterator
from dataclasses import dataclass
from types import CodeType

_OPERATORS: dict[type, type] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Pow: ast.Mult,
}
_COMPARISONS: dict[type, type] = {
    ast.Gt: ast.Lt,
    ast.GtE: ast.LtE,
    ast.Lt: ast.Gt,
    ast.LtE: ast.GtE,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}
Function = ast.FunctionDef | ast.Lambda


@dataclass(frozen=True)
class Mutation:
    line: int
    change: str
    code: CodeType


def mutations(source: str, original: CodeType) -> Iterator[Mutation]:
    """Code objects that can stand in for `original`, which `source` defines."""
    function = _find(ast.parse(source), original)
    if function is None:
        return
    for index, node in enumerate(_inside(function)):
        for replacement in _replacements(node):
            mutant = copy.deepcopy(function)
            _Replace(_inside(mutant)[index], replacement).visit(mutant)
            before, after = (ast.unparse(item).partition("\n")[0] for item in (node, replacement))
            change = f"`{before}` dropped" if after == "pass" else f"`{before}` → `{after}`"
            if code := _compile(mutant, original):
                yield Mutation(getattr(node, "lineno", function.lineno), change, code)


def _find(module: ast.Module, code: CodeType) -> Function | None:
    for node in ast.walk(module):
        if isinstance(node, Function) and getattr(node, "name", "<lambda>") == code.co_name:
            first = min(item.lineno for item in (node, *getattr(node, "decorator_list", ())))
            if first == code.co_firstlineno:
                return node
    return None


def _inside(function: Function) -> list[ast.AST]:
    body = function.body if isinstance(function.body, list) else [function.body]
    return [node for statement in body for node in ast.walk(statement)]


def _replacements(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.BinOp(left, op, right):
            if type(op) in _OPERATORS:
                yield ast.BinOp(left, _OPERATORS[type(op)](), right)
            if isinstance(op, ast.Div | ast.Sub):
                yield ast.BinOp(right, op, left)
            if isinstance(op, ast.Add | ast.Sub | ast.Mult | ast.Div):
                yield left
            if isinstance(op, ast.Add | ast.Mult):
                yield right
        case ast.AugAssign(target, op, value) if type(op) in _OPERATORS:
            yield ast.AugAssign(target, _OPERATORS[type(op)](), value)
        case ast.UnaryOp(ast.USub(), operand):
            yield operand
        case ast.Compare(left, [op], right) if type(op) in _COMPARISONS:
            yield ast.Compare(left, [_COMPARISONS[type(op)]()], right)
        case ast.Constant(int() | float() as number) if not isinstance(number, bool):
            is_count = isinstance(number, int) and number < 10
            yield ast.Constant(number + 1 if is_count or not number else round(number * 1.1, 12))
        case ast.Call(function, arguments, keywords):
            for at in range(len(arguments) - 1):
                swapped = [*arguments[:at], arguments[at + 1], arguments[at], *arguments[at + 2 :]]
                yield ast.Call(function, swapped, keywords)
        case ast.IfExp(_, usual, otherwise):
            yield from (usual, otherwise)
    if isinstance(node, ast.Assign | ast.AugAssign | ast.If) or (
        isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
    ):
        yield ast.Pass()


class _Replace(ast.NodeTransformer):
    def __init__(self, old: ast.AST, new: ast.AST) -> None:
        self._old, self._new = old, copy.deepcopy(new)

    def visit(self, node: ast.AST) -> ast.AST:
        return ast.copy_location(self._new, node) if node is self._old else self.generic_visit(node)


def _compile(function: Function, original: CodeType) -> CodeType | None:
    # Inside a wrapper that binds them, a closure's free variables stay free.
    module = ast.parse(f"def wrapper({', '.join(original.co_freevars)}): pass")
    wrapper = module.body[0]
    assert isinstance(wrapper, ast.FunctionDef)
    wrapper.body = [ast.Expr(function) if isinstance(function, ast.Lambda) else function]
    compiled = compile(ast.fix_missing_locations(module), original.co_filename, "exec")
    (outer,) = (item for item in compiled.co_consts if isinstance(item, CodeType))
    inner = [item for item in outer.co_consts if getattr(item, "co_name", "") == original.co_name]
    return inner[-1] if inner and inner[-1].co_freevars == original.co_freevars else None

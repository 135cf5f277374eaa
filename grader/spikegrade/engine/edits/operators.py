"""Edits of operators, brackets and comparisons."""

import ast
from collections.abc import Iterator

from .edit import OPERATORS, PRODUCT, SUM, Code, Edit, Editor, number_of, size_of

_OTHER_OPERATORS: dict[type, dict[type, float]] = {
    ast.Add: {ast.Sub: 1.5, ast.Mult: 4.5},
    ast.Sub: {ast.Add: 1.5, ast.Div: 4.8},
    ast.Mult: {ast.Div: 2.0, ast.Pow: 3.6, ast.Add: 4.5},
    ast.Div: {ast.Mult: 2.0, ast.Sub: 4.8, ast.FloorDiv: 4.5},
    ast.FloorDiv: {ast.Div: 1.0},
    ast.Pow: {ast.Mult: 3.6},
}
_COMPARISONS = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}


def operator_edits(at: Editor, node: ast.BinOp) -> Iterator[Edit]:
    operator, left, right = type(node.op), at.code(node.left), at.code(node.right)
    symbol, binding = OPERATORS.get(operator, ("", 0))
    if operator is ast.BitXor:
        yield at.splice(
            0.5, at.between(node.left, node.right, "^", "**"), "an operator", "^ for **", True
        )
    for other, cost in _OTHER_OPERATORS.get(operator, {}).items():
        cost = 1.8 if other is ast.Pow and number_of(node.right) in (2, 3, 4) else cost
        kind = "a sign" if {operator, other} == {ast.Add, ast.Sub} else "an operator"
        name, slip = (
            f"{symbol} for {OPERATORS[other][0]}",
            operator is ast.FloorDiv or at.site.is_index,
        )
        if OPERATORS[other][1] == binding:
            splices = at.between(node.left, node.right, symbol, OPERATORS[other][0])
            yield at.splice(cost, splices, kind, name, slip)
        else:
            yield at.replace(cost, left.then(other, right), kind, name, slip)
    if operator in (ast.Sub, ast.Div):
        kind, name = (
            ("a sign", "difference reversed")
            if operator is ast.Sub
            else ("a fraction", "upside down")
        )
        yield at.replace(1.7, right.then(operator, left), kind, name)
    for kept, dropped in ((left, node.right), (right, node.left)):
        if kept is right and operator not in (ast.Add, ast.Mult, ast.Sub, ast.Div):
            continue
        word, number = at.code(dropped).text, number_of(dropped)
        cost = 2.2 if word == "dt" or number is not None else 2.7 if size_of(dropped) < 3 else 3.5
        is_units = number in (1000, 0.001) or (
            word == "dt" and isinstance(at.site.statement, ast.Return)
        )
        is_edge = number is not None and (at.site.is_index or "len(" in kept.text)
        part = "term" if binding == OPERATORS[ast.Add][1] else "factor"
        name = f"extra {part}" + f" {word}" * (len(word) < 16)
        name = "off by one" if is_edge and number == 1 else name
        yield at.replace(cost, kept, f"an extra {part}", name, is_units or is_edge)


def bracket_edits(at: Editor, node: ast.BinOp) -> Iterator[Edit]:
    def regrouped(new: Code, cost: float = 2.3) -> Edit:
        return at.replace(cost, new, "the brackets", "misplaced brackets")

    outer, left, right = type(node.op), node.left, node.right
    if outer not in OPERATORS:
        return
    if isinstance(left, ast.BinOp) and (inner := type(left.op)) in OPERATORS:
        a, b, c = at.code(left.left), at.code(left.right), at.code(right)
        if inner is not ast.Add or outer not in (ast.Add, ast.Sub):
            if inner is not ast.Mult or outer not in (ast.Mult, ast.Div):
                yield regrouped(a.then(inner, b.then(outer, c)))
        # a + b + c * d, for a + (b + c) * d
        if isinstance(right, ast.BinOp) and type(right.op) in (ast.Mult, ast.Div):
            if inner in (ast.Add, ast.Sub) and outer in (ast.Add, ast.Sub):
                term = b.then(outer, at.code(right.left)).then(type(right.op), at.code(right.right))
                yield regrouped(a.then(inner, term), 2.5)
        # v + dt * a + b, for v + dt * (a + b)
        if isinstance(last := left.right, ast.BinOp) and type(last.op) in (ast.Mult, ast.Div):
            joined = at.code(last.left).then(type(last.op), at.code(last.right).then(outer, c))
            yield regrouped(a.then(inner, joined), 2.8)
    # Brackets that should open further left: a - (b + c + d), a * (b * c - d), a / (b * c * d).
    first, depth = left, 0
    openers = {SUM: (ast.Sub, ast.Mult, ast.Div), PRODUCT: (ast.Div,)}.get(OPERATORS[outer][1], ())
    while openers and isinstance(first, ast.BinOp):
        depth += 1
        if depth > 1 and type(first.op) in openers:
            start, end = at.source.span(first.right)[0], at.source.span(node)[1]
            splices = [(start, start, "("), (end, end, ")")]
            yield at.splice(2.3, splices, "the brackets", "misplaced brackets")
        first = first.left
    # a**2 + b, for (a + b)**2
    if isinstance(left, ast.BinOp) and isinstance(left.op, ast.Pow) and outer is not ast.Pow:
        whole = at.code(left.left).then(outer, at.code(right))
        yield regrouped(whole.then(ast.Pow, at.code(left.right)), 2.8)
    if isinstance(right, ast.BinOp) and (inner := type(right.op)) in OPERATORS:
        a, b, c = at.code(left), at.code(right.left), at.code(right.right)
        yield regrouped(a.then(outer, b).then(inner, c))
    if (
        isinstance(left, ast.UnaryOp)
        and isinstance(left.op, ast.USub)
        and outer in (ast.Add, ast.Sub)
    ):
        yield regrouped(at.code(left.operand).then(outer, at.code(right)).negated())


def comparison_edits(at: Editor, node: ast.Compare) -> Iterator[Edit]:
    sides = [node.left, *node.comparators]
    for left, operator, right in zip(sides, node.ops, sides[1:], strict=False):
        old = _COMPARISONS.get(type(operator))
        for new in _COMPARISONS.values() if old else ():
            is_word = isinstance(getattr(right, "value", None), str)
            if old and new != old and not (is_word and new[0] in "<>"):
                is_edge = old[0] == new[0]
                cost = 2.0 if is_edge or old == "==" else 2.4 if len(old) == len(new) else 3.4
                splices = at.between(left, right, old, new)
                yield at.splice(
                    cost + (new == "!="), splices, "a comparison", f"{old} for {new}", is_edge
                )

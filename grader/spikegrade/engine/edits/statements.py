"""Edits of whole statements: how they assign, where they stand, and those that are missing."""

import ast
import textwrap
from collections.abc import Iterator

from ..notebook.libraries import root_name
from .edit import Edit, Editor
from .source import Splice, targets_of

_AUGMENTED = {ast.Add: "+=", ast.Sub: "-=", ast.Mult: "*=", ast.Div: "/="}
_OTHER_ASSIGNMENTS = {
    "=": {"+=": 1.4, "-=": 3.2, "*=": 3.2},
    "+=": {"-=": 1.5, "=": 2.2, "*=": 3.8},
    "-=": {"+=": 1.5, "=": 2.6, "*=": 3.8},
    "*=": {"/=": 2.2, "+=": 2.8, "-=": 3.0, "=": 3.0},
    "/=": {"*=": 2.2},
}
_SIMPLE = (ast.Assign, ast.AugAssign, ast.Expr, ast.Break, ast.Continue, ast.Return)
_BLOCKS = (ast.If, ast.For, ast.While)


def statement_edits(at: Editor) -> Iterator[Edit]:
    node = at.site.node
    if not isinstance(node, ast.stmt):
        return
    yield from _assignments(at, node)
    yield from _shared_arrays(at, node)
    if isinstance(node, ast.FunctionDef):
        yield from _missing_return(at, node)
        yield from _missing_guards(at, node)
    block = _block_of(at.site.parent, node)
    if block and at.site.scope.parameters and not isinstance(node, ast.FunctionDef):
        if isinstance(node, (*_SIMPLE, ast.If)) and not isinstance(node, ast.Return):
            cost = 2.7 if at.site.in_branch or isinstance(node, ast.If | ast.Break) else 3.3
            splices = [(*at.source.span(node), "pass")]
            yield at.splice(cost, splices, "an extra statement", "a statement too many")
        yield from _moves(at, node, block)
        yield from _missing_statements(at, node, block)
        yield from _missing_else(at, node)


def _names_in(node: ast.AST) -> list[str]:
    return [part.id for part in ast.walk(node) if isinstance(part, ast.Name)]


def _block_of(parent: ast.AST, node: ast.stmt) -> list[ast.stmt]:
    blocks = (getattr(parent, name, None) for name in ("body", "orelse"))
    return next((block for block in blocks if isinstance(block, list) and node in block), [])


def _assignments(at: Editor, node: ast.stmt) -> Iterator[Edit]:
    match node:
        case ast.Expr(ast.Compare(left, [ast.Eq()], [right])):
            yield at.splice(
                0.4, at.between(left, right, "==", "="), "an assignment", "== for =", True
            )
            return
        case ast.Assign([target], value) if not isinstance(target, ast.Tuple):
            old = "="
            is_update = at.source.of(target) in at.source.of(value).replace("(", " ").split()
            extra = 0.0 if at.site.in_branch else 0.8 if at.site.in_loop else 2.5
            extra += 2 * is_update
        case ast.AugAssign(target, op, value) if type(op) in _AUGMENTED:
            old, extra = _AUGMENTED[type(op)], 0.0
        case _:
            return
    for new, cost in _OTHER_ASSIGNMENTS[old].items():
        kind = "a sign" if {old, new} == {"+=", "-="} else "an assignment"
        yield at.splice(cost + extra, at.between(target, value, old, new), kind, f"{old} for {new}")
    if isinstance(target, ast.Name) and at.site.in_branch:
        for name in sorted(at.site.scope.state - at.site.scope.arrays - {target.id}):
            splices = [(*at.source.span(target), name)]
            yield at.splice(3.8, splices, "a name", f"{target.id} for {name}")


def _shared_arrays(at: Editor, node: ast.stmt) -> Iterator[Edit]:
    """Two names for one array, where each should have its own."""
    match node:
        case ast.Assign([_, _, *_] as targets, value) if isinstance(value, ast.Call | ast.List):
            code = "; ".join(f"{at.source.of(t)} = {at.source.of(value)}" for t in targets)
            splices = [(*at.source.span(node), code)]
        case ast.Assign([ast.Name()], ast.Name(name) as value) if name in at.site.scope.arrays:
            splices = [(*at.source.span(value), f"{name}.copy()")]
        case _:
            return
    yield at.splice(0.9, splices, "a missing copy", "one array under two names", slip=True)


def _after(at: Editor, node: ast.stmt, code: str, indentation: str | None = None) -> Splice:
    _, end = at.source.span(node)
    indentation = at.source.indentation(node) if indentation is None else indentation
    if indentation is None:
        return end, end, f"; {code}"
    _, end = at.source.lines_around(end, end)
    return end, end, "\n" + textwrap.indent(code, indentation)


def _missing_return(at: Editor, function: ast.FunctionDef) -> Iterator[Edit]:
    last = function.body[-1]
    if any(isinstance(node, ast.Return) for node in ast.walk(last)):
        return
    results = [at.source.of(target) for target in targets_of(last)]
    if isinstance(last, ast.Expr):
        is_print = isinstance(last.value, ast.Call) and root_name(last.value) == "print"
        shown = vars(last.value)["args"] if is_print else [last.value]
        results += [at.source.of(part) for part in shown if not isinstance(part, ast.Constant)]
    if results:
        splices = [_after(at, last, f"return {', '.join(results)}")]
        yield at.splice(0.8, splices, "a missing statement", "return missing", slip=True)


def _missing_guards(at: Editor, function: ast.FunctionDef) -> Iterator[Edit]:
    """Too few items to divide by, or to take the difference of."""
    for node in function.body:
        indentation = at.source.indentation(node)
        if not isinstance(node, ast.Return) or indentation is None:
            continue
        start, _ = at.source.span(node)
        for name in dict.fromkeys(n for n in _names_in(node) if n not in ("np", "len", "float")):
            for least in (1, 2):
                for value in ("0.0", "float('nan')", "float('inf')"):
                    guard = f"if len({name}) < {least}: return {value}\n{indentation}"
                    splices = [(start, start, guard)]
                    yield at.splice(3.9, splices, "an edge case", "too few items not handled", True)


def _moves(at: Editor, node: ast.stmt, block: list[ast.stmt]) -> Iterator[Edit]:
    source, parent, place = at.source, at.site.parent, block.index(node)
    if (own := source.indentation(node)) is None or not isinstance(node, (*_SIMPLE, ast.If)):
        return
    start, end = source.lines_around(*source.span(node))
    code, removal = textwrap.dedent(source.text[start:end]), (start - 1, end, "")
    is_return = isinstance(node, ast.Return)
    if isinstance(parent, _BLOCKS) and len(block) > 1:
        outer, cost = source.indentation(parent), 1.0 if is_return else 3.0
        if outer is not None and source.span(parent)[1] == source.span(node)[1]:
            splices = [(start, end, textwrap.indent(code, outer))]
            yield at.splice(cost, splices, "the indentation", "indented too far", is_return)
        elif outer is not None:
            splices = [removal, _after(at, parent, code, outer)]
            yield at.splice(cost + 0.4, splices, "the indentation", "indented too far")
        if outer is not None and not isinstance(parent, ast.If) and place < 2:
            top = source.lines_around(*source.span(parent))[0]
            splices = [(top, top, textwrap.indent(code, outer) + "\n"), removal]
            yield at.splice(3.0, splices, "the indentation", "done at every step")
    if isinstance(parent, ast.If) and parent.orelse == [node] and not isinstance(node, ast.If):
        if (outer := source.indentation(parent)) is not None:
            before = source.lines_around(*source.span(parent.body[-1]))[1]
            splices = [(before + 1, end, textwrap.indent(code, outer))]
            yield at.splice(2.4, splices, "a condition", "done in one branch only")
    for other in block if not is_return else ():
        inner = source.indentation(vars(other)["body"][-1]) if isinstance(other, _BLOCKS) else None
        if inner is not None and other is not node and not vars(other)["orelse"]:
            is_next = block.index(other) == place - 1
            splices = [_after(at, other, code, inner), removal]
            if is_next:
                splices = [(start, end, textwrap.indent(code, inner))]
            yield at.splice(
                2.4 if is_next else 3.3, splices, "the indentation", "outside its block"
            )
    # Worked out once, where it should be at every step.
    for loop in block[place + 1 :] if isinstance(node, ast.Assign) and not at.site.in_loop else ():
        is_fixed = at.site.scope.state.isdisjoint(map(root_name, targets_of(node)))
        for step in loop.body[:3] if isinstance(loop, ast.For) and is_fixed else ():
            if not at.site.scope.state.isdisjoint(_names_in(node)):
                splices = [_after(at, step, code)]
                yield at.splice(2.6, splices, "a missing statement", "never updated")
    for later in block[place + 1 : place + 4] if at.site.in_loop else ():
        splices = [removal, _after(at, later, code, own)]
        yield at.splice(3.3, splices, "the order of statements", "statements out of order")


def _missing_else(at: Editor, node: ast.stmt) -> Iterator[Edit]:
    """A count or a flag that is never set back."""
    indentation = at.source.indentation(node)
    if not isinstance(node, ast.If) or node.orelse or not at.site.in_loop or indentation is None:
        return
    for target in (target for step in node.body for target in targets_of(step)):
        splices = [_after(at, node, f"else:\n    {at.source.of(target)} = 0")]
        yield at.splice(3.2, splices, "a missing statement", "never set back")


def _missing_statements(at: Editor, node: ast.stmt, block: list[ast.stmt]) -> Iterator[Edit]:
    site, scope = at.site, at.site.scope
    following = block[block.index(node) + 1 :]
    is_start = (
        not site.in_loop and bool(following) and isinstance(following[0], ast.For | ast.While)
    )
    ends_block = site.in_loop and not following and not isinstance(node, ast.Break | ast.Continue)
    if not (is_start or ends_block):
        return
    # Each variable as the loop writes it: w, or v[i + 1].
    written = [
        t for s in at.source.sites if s.in_loop and s.scope is scope for t in targets_of(s.node)
    ]
    targets = list(dict.fromkeys(map(at.source.of, written)))
    if is_start:
        targets = [
            f"{root_name(t)}[0]" if isinstance(t, ast.Subscript) else at.source.of(t)
            for t in written
        ]
    else:
        read = {n.node.id for n in at.source.sites if n.in_loop and isinstance(n.node, ast.Name)}
        targets += [name for name in scope.variables if name in read - scope.state - scope.arrays]
    values = {**dict.fromkeys(scope.numbers, 4.6), "0": 4.2, **dict.fromkeys(scope.unused, 1.8)}
    if site.in_branch:
        values |= {name: 4.4 for name in scope.variables if name in ("t", "i", "k", "time", "now")}
    rare = 0 if site.in_branch or is_start else 1.0
    # Where the block sets it already, that statement is the one to mend.
    present = {at.source.of(target) for other in block for target in targets_of(other)}
    for target in (target for target in dict.fromkeys(targets) if target not in present):
        for value, cost in values.items():
            for operator, extra in (("=", 0.0), ("+=", 0.1), ("-=", 0.9))[: 1 if is_start else 3]:
                splices = [_after(at, node, f"{target} {operator} {value}")]
                kind = "a starting value" if is_start else "a missing statement"
                name, uses = f"{operator} {value} missing", value * (value in scope.unused)
                yield at.splice(cost + extra + rare, splices, kind, name, is_start, uses)

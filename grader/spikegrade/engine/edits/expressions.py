"""Edits within an expression. A cost is a guess at how seldom people make that mistake."""

import ast
import builtins
import difflib
import itertools
import re
from collections.abc import Collection, Iterator

from ..notebook.libraries import called_name, root_name
from .calls import call_edits, rotations, swaps
from .edit import ATOM, SIGN, Code, Edit, Editor, code_of_number, number_of, size_of
from .operators import bracket_edits, comparison_edits, operator_edits

_WRAPPERS = {"abs": 3.8, "sqrt": 3.4, "exp": 4.6, "log": 4.8}
_FAMILIES = ({"v", "e"}, {"dt", "delta", "tau"})  # potentials, and times
_SPECIAL = re.compile(r"""-?((\w+\.)?(inf|nan)|float\(["']-?(inf|nan)["']\))""", re.IGNORECASE)
_ARITHMETIC = (
    ast.Name,
    ast.Constant,
    ast.BinOp,
    ast.UnaryOp,
    ast.Subscript,
    ast.Call,
    ast.Attribute,
)


def expression_edits(
    at: Editor, defined: Collection[str], arguments: Collection[str]
) -> Iterator[Edit]:
    """`defined` are the global names that exist, and `arguments` the question's."""
    node, parent = at.site.node, at.site.parent
    if isinstance(getattr(node, "ctx", None), ast.Store):
        yield from swaps(at, getattr(node, "elts", []), 2.6, False)
        yield from rotations(at, getattr(node, "elts", []))
        return
    if isinstance(node, ast.Name):
        yield from _misspellings(at, node, defined)
    if (
        node is getattr(parent, "func", None)
        and isinstance(node, ast.Name)
        and not hasattr(builtins, node.id)
    ):
        # A function that was chosen, and then another is called.
        for name in (name for name in at.site.scope.variables if name != node.id):
            is_called = re.search(rf"\b{name}\(", at.source.text)
            yield from [at.replace(1.4, name, "a name")] * bool(
                is_called or name in at.site.scope.unused
            )
    if node is getattr(parent, "func", None) or isinstance(parent, ast.Attribute):
        return
    match node:
        case ast.Compare():
            yield from comparison_edits(at, node)
        case ast.BoolOp(op, [first, second, *_]):
            old, new = ("and", "or") if isinstance(op, ast.And) else ("or", "and")
            yield at.splice(
                2.5, at.between(first, second, old, new), "a condition", f"{old} for {new}"
            )
            for kept in (first, second) if len(node.values) == 2 else ():
                yield at.replace(3.2, at.code(kept), "a condition", "a condition too many")
        case ast.UnaryOp(ast.Not(), operand):
            yield at.replace(2.5, at.code(operand), "a condition", "a condition reversed")
        case ast.Constant(bool(value)):
            yield at.replace(2.8, str(not value), "a constant")
        case ast.Tuple(parts) | ast.List(parts):
            is_result = isinstance(parent, ast.Return)
            yield from swaps(at, parts, 1.5 if is_result else 3.0, is_result)
        case ast.Slice():
            yield from _slices(at, node)
        case ast.IfExp(_, usual, otherwise):
            yield from swaps(at, [usual, otherwise], 2.6, False)
        case ast.BinOp():
            yield from operator_edits(at, node)
            yield from bracket_edits(at, node)
        case ast.Call():
            yield from call_edits(at, node)
        case ast.Attribute(ast.Name("self")):
            yield from _attributes(at, node)
    is_part_of_number = number_of(parent) is not None
    is_text = isinstance(node, ast.Constant) and number_of(node) is None
    if isinstance(node, _ARITHMETIC) and not is_part_of_number and not is_text:
        yield from _other_values(at)
        yield from _edges(at)
        if not at.site.is_index and not isinstance(parent, ast.Expr):
            yield from _missing_parts(at, arguments)
        elif (
            isinstance(parent, ast.Call)
            and called_name(parent) in ("int", "round")
            and "dt" in arguments
        ):
            step = at.code().then(ast.Div, "dt")
            yield at.replace(
                1.9,
                step,
                "a missing factor",
                "a time for an index",
                uses="dt" * ("dt" in at.site.scope.unused),
            )


def _misspellings(at: Editor, node: ast.Name, defined: Collection[str]) -> Iterator[Edit]:
    own = [*at.site.scope.parameters, *at.site.scope.variables]
    if node.id not in own and node.id not in defined and not hasattr(builtins, node.id):
        names = {name.casefold(): name for name in (*defined, *own)}
        typed = node.id.casefold()
        near = difflib.get_close_matches(typed, names, 3, 0.6)
        likeness = {name: difflib.SequenceMatcher(None, name, typed).ratio() for name in near}
        for name in near:
            # To choose among the student's own drafts is more than to mend a spelling.
            is_nearest = all(likeness[name] > likeness[other] for other in near if other != name)
            is_slip = is_nearest or names[name] in at.site.scope.parameters
            yield at.replace(0.6, names[name], "a name", slip=is_slip)
        if node is getattr(at.site.parent, "func", None) or node.id in ("pi", "inf"):
            yield at.replace(0.6, f"np.{node.id}", "a name", slip=True)


def _are_akin(name: str, other: str) -> bool:
    """tau_m and tau_w, v0 and v_reset, g_l and e_l."""
    first, second = (text.casefold().rstrip("0123456789").split("_") for text in (name, other))
    if any({first[0], second[0]} <= family for family in _FAMILIES):
        return True
    return first[0] == second[0] or first[-1] == second[-1] or len(name) == len(other) == 1


def _other_values(at: Editor) -> Iterator[Edit]:
    site, scope = at.site, at.site.scope
    node, own = site.node, at.code().text
    is_number, is_name = number_of(node) is not None, isinstance(node, ast.Name)
    is_whole = node is getattr(site.statement, "value", None) or isinstance(
        site.parent, ast.Tuple | ast.List
    )
    is_given = is_number or (is_name and own not in scope.variables)
    is_array = own in scope.arrays
    if (size := size_of(node)) > 12 or (site.is_index and is_number):
        return
    for name in scope.unused:
        cost = 1.0 if is_given else 1.7 if size <= 4 or is_whole else 2.8
        cost += 2 * (site.is_index or is_array) - 0.4 * (_are_akin(own, name) or is_whole)
        if name.startswith("tau"):  # a time constant divides
            is_divisor = isinstance(getattr(site.parent, "op", None), ast.Div)
            cost += -0.5 if is_divisor and node is getattr(site.parent, "right", None) else 0.9
        yield at.replace(cost, name, "a name", uses=name)
        for other in scope.numbers if site.is_start and is_given else ():
            yield at.replace(3.4, Code(other).then(ast.Mult, name), "a name", uses=name)
    if size > 4 and not is_whole:
        return
    for name in (*scope.parameters, *scope.variables):
        if name != own and name not in scope.unused and is_array == (name in scope.arrays):
            is_akin = is_name and _are_akin(own, name)
            cost = (
                2.2
                if is_akin
                else 2.9
                if is_whole and is_given
                else 4.4
                if is_given or is_name
                else 4.9
            )
            is_other_sort = is_name and (name in scope.variables) != (own in scope.variables)
            cost += 0.5 * is_other_sort + 0.5 * site.is_index + 1.5 * (name == "dt" and is_whole)
            if site.in_loop and own == f"{name.lower()}0":  # the start, for the present value
                cost = 1.6
            elif (name, own) == ("dt", "1") and isinstance(site.statement, ast.AugAssign):
                cost = 2.6  # a clock that counts steps
            yield at.replace(cost, name, "a name")
    if site.in_loop and is_name and own in scope.parameters and own.endswith("0"):
        items = (s.node for s in at.source.sites if s.in_loop and isinstance(s.node, ast.Subscript))
        for item in dict.fromkeys(map(at.source.of, items)):
            yield at.replace(2.0, item, "a name", "start for present value")
    if is_number and site.is_start:
        yield at.replace(2.6, Code("-float('inf')", SIGN), "an edge case")
    for name in scope.unused if is_number and "dt" in scope.parameters else ():
        if name.startswith("tau"):
            for decay in (f"np.exp(-dt / {name})", f"(dt / {name})"):
                yield at.replace(1.6, decay, "a constant", "a fixed decay", uses=name)
    is_special = bool(_SPECIAL.fullmatch(own))
    if is_whole and not is_number and not is_special:
        yield at.replace(2.0 if site.is_start or site.in_branch else 4.8, "0", "a value")
    if is_special or (is_number and isinstance(site.parent, ast.Return | ast.IfExp)):
        for value in ("0.0", "float('inf')", "float('nan')"):
            yield at.replace(2.4, value, "an edge case", slip=True)
    if site.is_start and is_given:
        for first in scope.numbers:
            for second in (name for name in scope.numbers if name.endswith("0") and name != first):
                yield at.replace(3.6, Code(first).then(ast.Mult, second), "a name")


def _attributes(at: Editor, node: ast.Attribute) -> Iterator[Edit]:
    own = [
        s.node
        for s in at.source.sites
        if isinstance(s.node, ast.Attribute) and root_name(s.node) == "self"
    ]
    read = {other.attr for other in own if isinstance(other.ctx, ast.Load)}
    for name in dict.fromkeys(other.attr for other in own if isinstance(other.ctx, ast.Store)):
        cost = 1.2 if name not in read else 2.4 if _are_akin(node.attr, name) else 4.2
        yield at.replace(cost, f"self.{name}", "a name", f"{node.attr} for {name}")


def _edges(at: Editor) -> Iterator[Edit]:
    """Off by one."""
    site, code, number = at.site, at.code(), number_of(at.site.node)
    is_count = isinstance(site.node, ast.Call) and called_name(site.node) in ("len", "int", "round")
    is_count |= code.text.endswith(".size")
    is_bound = site.is_index and not isinstance(site.parent, ast.BinOp | ast.UnaryOp)
    is_edge = (
        site.is_index
        or is_count
        or isinstance(site.parent, ast.Compare | ast.BinOp)
        and any(
            isinstance(part, ast.Call) and called_name(part) == "len"
            for part in ast.walk(site.parent)
        )
    )
    if isinstance(number, int) and abs(number) < 10:
        for other in (number + 1, number - 1, *([-1 - number] if site.is_index else ())):
            kind = "a bound or an index" if is_edge else "a constant"
            yield at.replace(2.4 if is_edge else 2.9, code_of_number(other), kind, slip=is_edge)
    elif is_bound or is_count or (isinstance(site.node, ast.Name) and code.text in ("i", "k", "n")):
        is_usual = is_count or site.in_branch or isinstance(site.parent, ast.Call | ast.Slice)
        cost = 2.6 if is_usual else 3.3
        for operator in (ast.Add, ast.Sub):
            yield at.replace(
                cost, code.then(operator, "1"), "a bound or an index", "off by one", True
            )
    if (
        isinstance(site.node, ast.Subscript)
        and isinstance(site.node.slice, ast.Name)
        and site.in_loop
    ):
        earlier = f"{at.source.of(site.node.value)}[{site.node.slice.id} - 1]"
        yield at.replace(3.0, code.then(ast.Sub, earlier), "a missing term", "time for interval")
    is_passed_on = isinstance(site.parent, ast.Return | ast.Tuple | ast.Call)
    if is_passed_on and code.text in site.scope.arrays:
        for cut, name in (("[:-1]", "last item kept"), ("[1:]", "first item kept")):
            yield at.replace(3.2, code.text + cut, "a bound or an index", name, slip=True)
        yield at.replace(3.4, f"{code.text}[::-1]", "the order", "order reversed")
        for bound in (name for name in site.scope.numbers if name.startswith("n")):
            yield at.replace(3.6, f"{code.text}[{bound}:]", "a bound or an index", slip=True)
    elif isinstance(site.parent, ast.Return):
        yield at.replace(3.6, f"{code.at(ATOM)}[::-1]", "the order", "order reversed", True)


def _missing_parts(at: Editor, arguments: Collection[str]) -> Iterator[Edit]:
    site, code, scope = at.site, at.code(), at.site.scope
    node, parent = site.node, site.parent
    if code.text in scope.arrays and not isinstance(parent, ast.Return | ast.Tuple):
        return
    in_product = isinstance(parent, ast.BinOp) and isinstance(parent.op, ast.Mult | ast.Div)
    # One factor serves a whole product.
    is_term = not in_product and not isinstance(parent, ast.UnaryOp | ast.Subscript)
    is_simple = isinstance(node, ast.Name | ast.Subscript)
    is_output = isinstance(site.statement, ast.Return | ast.Expr)
    rare = 0.7 * (is_simple and not is_output) + 0.8 * isinstance(parent, ast.Compare)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield at.replace(1.5, at.code(node.operand), "a sign", "a minus sign too many")
    elif is_term and not (isinstance(parent, ast.BinOp) and node is parent.right):
        cost = 1.6 if isinstance(parent, ast.Call) and called_name(parent) == "exp" else 2.7 + rare
        yield at.replace(cost, code.negated(), "a sign", "a minus sign missing")
    if number_of(node) is not None and not is_term:
        return
    factors = {
        "1000": 2.7 if is_output or not site.in_loop else 3.6,
        "2": 3.4,
        **dict.fromkeys(scope.numbers, 4.3),
    }
    factors |= {"dt": 2.3} if "dt" in scope.parameters else {}
    if isinstance(site.statement, ast.AugAssign) and node is site.statement.value:
        # A count that is tested, and then not counted.
        tests = (s.node for s in at.source.sites if isinstance(s.statement, ast.If))
        factors |= {at.source.of(test): 2.9 for test in tests if isinstance(test, ast.Subscript)}
    factors |= dict.fromkeys(scope.unused, 1.9)
    for factor, cost in factors.items() if is_term else ():
        is_units = factor == "1000" or (factor == "dt" and is_output)
        for operator, name in ((ast.Mult, f"factor {factor}"), (ast.Div, f"division by {factor}")):
            new, uses = code.then(operator, factor), factor * (factor in scope.unused)
            extra = rare + 0.3 * (operator is ast.Div)
            yield at.replace(
                cost + extra, new, "a missing factor", f"{name} missing", is_units, uses
            )
    for name in dict.fromkeys((*scope.unused, *scope.numbers, "1")):
        is_unused = name in scope.unused
        if is_unused or is_simple or not isinstance(parent, ast.BinOp):
            # A difference that is written elsewhere is likelier: (v - e_l).
            written = (f"{code.text} - {name}", f"{name} - {code.text}")
            is_familiar = in_product and any(text in at.source.text for text in written)
            cost = (2.3 if is_unused else 2.7 if is_familiar else 4.7) + 0.3 * in_product
            cost -= 0.8 * (cost > 4 and isinstance(parent, ast.Return))
            for sign in (ast.Add, ast.Sub):
                new = code.then(sign, name)
                yield at.replace(
                    cost, new, "a missing term", f"{name} left out", uses=name * is_unused
                )
            if is_simple and (is_unused or name == "1"):
                new = Code(name).then(ast.Sub, code)
                yield at.replace(
                    cost + 0.3, new, "a missing term", f"{name} left out", uses=name * is_unused
                )
    if is_simple and in_product and code.text in scope.numbers:
        yield at.replace(
            3.5, Code("1").then(ast.Sub, code), "a missing term", "a share for its rest"
        )
    for first, second in itertools.combinations(scope.unused[:3], 2) if is_term else ():
        new = code.then(ast.Add, Code(first).then(ast.Mult, second))
        yield at.replace(2.6, new, "a missing term", f"{first} * {second} left out", uses=first)
    if is_term and not is_simple:
        yield at.replace(
            4.0, code.then(ast.Mult, Code("2 * np.pi", 6)), "a missing factor", "2π missing"
        )
        yield at.replace(3.6, Code("1").then(ast.Div, code), "a fraction", "upside down")
    if number_of(node) is None:
        yield at.replace(
            3.9 if is_simple else 4.3, code.then(ast.Pow, "2"), "a power", "square missing"
        )
    for function, cost in _WRAPPERS.items():
        cost = (
            1.8 if (function, code.text) == ("sqrt", "dt") and "sigma" in arguments else cost + rare
        )
        if number_of(node) is None:
            yield at.replace(
                cost, f"np.{function}({code.text})", "a function", f"{function} missing"
            )


def _slices(at: Editor, node: ast.Slice) -> Iterator[Edit]:
    low, high = (at.code(part) if part else None for part in (node.lower, node.upper))
    if node.step is None and low and high:
        for operator in (ast.Add, ast.Sub):
            new = f"{low.then(operator, '1').text}:{high.then(operator, '1').text}"
            yield at.replace(2.5, new, "a bound or an index", "window off by one", slip=True)
    if node.step is None and (low is None) != (high is None):
        yield at.replace(
            2.8, f":{low.text}" if low else f"{high and high.text}:", "a bound or an index"
        )
        yield at.replace(2.8, ":-1" if low else "1:", "a bound or an index", slip=True)
    yield at.replace(2.8, ":", "a bound or an index", slip=True)

"""Edits of a call: its function, its options, and the order of its arguments."""

import ast
from collections.abc import Iterator

from ..notebook.libraries import called_name, root_name
from .edit import SUM, Code, Edit, Editor

_RELATED_FUNCTIONS = [
    words.split()
    for words in (
        "log log10 log2", "sin cos", "sinh cosh tanh", "tan arctan tanh", "tan atan", "min max",
        "minimum maximum", "argmin argmax", "floor ceil round", "int round", "std var",
        "mean median sum", "zeros ones", "zeros_like ones_like", "rand randn", "any all",
        "random standard_normal", "uniform normal", "real imag abs", "convolve correlate",
        "cumsum diff", "sum count_nonzero", "len sum", "arccos arcsin", "radians degrees",
    )
]  # fmt: skip
_OPTIONS = {
    "odeint": ("hmax=dt",),
    "solve_ivp": ("max_step=dt",),
    "histogram": ("density=True",),
    **dict.fromkeys(("zeros_like", "full", "full_like", "empty_like", "array"), ("dtype=float",)),
    **dict.fromkeys(("std", "var", "cov"), ("ddof=1", "ddof=0")),
    **dict.fromkeys(("mean", "sum"), ("axis=0", "axis=1")),
}
_DRAWS = ("random", "rand", "randn", "standard_normal")
_SLIP_OPTIONS = ("hmax=dt", "max_step=dt", "dtype=float")


def swaps(at: Editor, parts: list[ast.expr], cost: float, slip: bool) -> Iterator[Edit]:
    for number, first in enumerate(parts[:8]):
        for second in parts[number + 1 : number + 3]:
            both = ((first, second), (second, first))
            splices = [(*at.source.span(old), at.source.of(new)) for old, new in both]
            yield at.splice(cost, splices, "the order", "two values swapped", slip)
    for number in range(0, len(parts) - 3, 2):  # (alpha_n, beta_n) for (alpha_h, beta_h)
        four = parts[number : number + 4]
        pairs = zip(four, four[2:] + four[:2], strict=True)
        splices = [(*at.source.span(old), at.source.of(new)) for old, new in pairs]
        yield at.splice(cost - 0.5, splices, "the order", "two pairs swapped", slip)


def rotations(at: Editor, parts: list[ast.expr]) -> Iterator[Edit]:
    """(n, m, h) for (m, h, n)."""
    for number in range(min(len(parts), 8) - 2):
        three = parts[number : number + 3]
        for shift in (1, 2):
            pairs = zip(three, three[shift:] + three[:shift], strict=True)
            splices = [(*at.source.span(old), at.source.of(new)) for old, new in pairs]
            yield at.splice(2.6, splices, "the order", "three values out of order")


def call_edits(at: Editor, node: ast.Call) -> Iterator[Edit]:
    name, (_, end) = called_name(node), at.source.span(node.func)
    for other in dict.fromkeys(
        word for words in _RELATED_FUNCTIONS if name in words for word in words
    ):
        if other != name:
            yield at.splice(
                2.4, [(end - len(name), end, other)], "a function", f"{name} for {other}"
            )
    if len(node.args) == 1 and name not in ("append", "len", "range", "array", "asarray"):
        is_rounding = name in ("int", "round")
        yield at.replace(3.0, at.code(node.args[0]), "a function", f"extra {name}", is_rounding)
    if name == "int" and node.args:
        yield at.replace(
            3.0, f"int(np.ceil({at.code(node.args[0]).text}))", "a function", "rounded down"
        )
    if name in ("default_rng", "RandomState", "seed") and "seed" in at.site.scope.parameters:
        yield at.replace(
            1.0, f"{at.source.of(node.func)}(seed)", "an option", "seed ignored", uses="seed"
        )
    if name == "append" and len(node.args) == 1 and isinstance(node.args[0], ast.Name):
        new = f"{at.source.of(node.func)}(np.copy({node.args[0].id}))"
        yield at.replace(2.8, new, "a missing copy", "stored without a copy", slip=True)
    if name in ("convolve", "fftconvolve") and len(node.args) > 1:
        signal, kernel = map(at.source.of, node.args[:2])
        new = f"{at.source.of(node.func)}({signal}, {kernel})[: len({signal})]"
        yield at.replace(1.8, new, "an option", "convolution not aligned")
    if name in _DRAWS and not node.args and not node.keywords:
        for array in at.site.scope.parameters:
            new = f"{at.source.of(node.func)}(len({array}))"
            yield at.replace(2.6, new, "an option", "one random number for all")
    if name in ("uniform", "normal") and len(node.args) < 3 and not node.keywords:
        end = at.source.span(node)[1] - 1
        for array in at.site.scope.parameters:
            splices = [(end, end, f"{', ' * bool(node.args)}size=len({array})")]
            yield at.splice(2.6, splices, "an option", "one random number for all")
    match name, node.args:
        case "argmax" | "argmin", [ast.Subscript(_, ast.Slice(ast.expr() as lower))]:
            new = at.code(lower).then(ast.Add, at.code()).text
            yield at.replace(1.8, Code(new, SUM), "a bound or an index", "index within a slice")
        case "abs", [ast.Name(array)]:
            yield at.replace(3.0, f"{array}[{array} > 0]", "a condition", "negative values kept")
    if name == "odeint":
        yield at.replace(2.0, f"{at.code().text}.T", "the order", "rows for columns", slip=True)
    if name == "range" and len(node.args) == 1:
        new = f"range(1, {at.source.of(node.args[0])})"
        yield at.replace(2.8, new, "a bound or an index", "off by one", slip=True)
    yield from swaps(at, node.args, 3.6 if root_name(node) == "np" else 2.9, False)
    if given := [*node.args, *node.keywords]:
        after = max(at.source.span(part)[1] for part in given)
        for option in _OPTIONS.get(name, ()):
            is_slip = option in _SLIP_OPTIONS
            cost = 1.2 if option.endswith("=dt") else 1.9 if is_slip else 2.6
            splices = [(after, after, f", {option}")]
            yield at.splice(cost, splices, "an option", f"{option} missing", is_slip)
    for before, keyword in zip(given, given[1:], strict=False):
        if isinstance(keyword, ast.keyword):
            cut = (at.source.span(before)[1], at.source.span(keyword)[1], "")
            yield at.splice(3.0, [cut], "an option", f"extra {keyword.arg}", keyword.arg == "dtype")

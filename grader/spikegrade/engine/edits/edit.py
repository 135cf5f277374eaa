"""One edit, and the writing of expressions with the brackets that they need."""

import ast
import re
from dataclasses import dataclass
from typing import NamedTuple

from .source import Site, Source, Splice

SUM, PRODUCT, SIGN, POWER, ATOM = 5, 6, 7, 8, 9
OPERATORS: dict[type, tuple[str, int]] = {
    ast.Add: ("+", SUM),
    ast.Sub: ("-", SUM),
    ast.Mult: ("*", PRODUCT),
    ast.Div: ("/", PRODUCT),
    ast.FloorDiv: ("//", PRODUCT),
    ast.Mod: ("%", PRODUCT),
    ast.MatMult: ("@", PRODUCT),
    ast.Pow: ("**", POWER),
    ast.BitXor: ("^", 4),
}
_WORD = re.compile(r"\w+")
_LOOSE = {ast.Compare: 3, ast.BoolOp: 1, ast.IfExp: 0, ast.Lambda: 0, ast.NamedExpr: 0}


Patch = tuple[int, tuple[Splice, ...]]  # the number of a source, and the changes to its text


class Edit(NamedTuple):
    cost: float  # the lower, the likelier
    source: int
    splices: tuple[Splice, ...]
    kind: str  # "a sign"
    name: str  # "+ for -", which is the same for all who make the mistake
    is_slip: bool
    site: Site
    uses: str = ""  # the unused name that it brings in
    scaled: Splice | None = None  # the same edit, with another size for the value that it makes

    @property
    def patch(self) -> Patch:
        return self.source, self.splices

    def overlaps(self, other: "Edit") -> bool:
        return (
            self.site.node is other.site.node
            or self.source == other.source
            and any(
                (start < other_end and other_start < end) or start == other_start
                for start, end, _ in self.splices
                for other_start, other_end, _ in other.splices
            )
        )


class Code(NamedTuple):
    """An expression's text, and how tightly its outermost operator binds."""

    text: str
    binding: int = ATOM

    def at(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    def then(self, operator: type, other: "Code | str") -> "Code":
        symbol, binding = OPERATORS[operator]
        right = Code(other) if isinstance(other, str) else other
        if operator is ast.Pow:
            return Code(f"{self.at(ATOM)}**{right.at(SIGN)}", POWER)
        return Code(f"{self.at(binding)} {symbol} {right.at(binding + 1)}", binding)

    def negated(self) -> "Code":
        return Code(f"-{self.at(PRODUCT)}", min(max(self.binding, PRODUCT), SIGN))


def binding_of(node: ast.AST) -> int:
    if isinstance(node, ast.BinOp):
        return OPERATORS.get(type(node.op), ("", 4))[1]
    if isinstance(node, ast.UnaryOp):
        return 2 if isinstance(node.op, ast.Not) else SIGN
    return _LOOSE.get(type(node), ATOM)


def number_of(node: ast.AST) -> int | float | None:
    match node:
        case ast.Constant(int() | float() as number) if not isinstance(number, bool):
            return number
        case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() as number)):
            return -number
    return None


def size_of(node: ast.AST) -> int:
    return sum(isinstance(part, ast.expr) for part in ast.walk(node))


def code_of_number(number: float) -> Code:
    return Code(f"{number:.10g}", SIGN if number < 0 else ATOM)


@dataclass(frozen=True)
class Editor:
    """Makes the edits at one site."""

    source: Source
    index: int
    site: Site

    def code(self, node: ast.AST | None = None) -> Code:
        node = node or self.site.node
        return Code(self.source.of(node), binding_of(node))

    def replace(
        self,
        cost: float,
        new: Code | str,
        kind: str,
        name: str = "",
        slip: bool = False,
        uses: str = "",
    ) -> Edit:
        new = Code(new) if isinstance(new, str) else new
        name = name or f"{_brief(self.source.of(self.site.node))} for {_brief(new.text)}"
        edit = self.splice(cost, [self.splice_for(new)], kind, name, slip, uses)
        if kind in ("a name", "a missing factor", "a missing term"):
            return edit._replace(
                scaled=(*self.source.span(self.site.node), f"(1.37 * ({new.text}))")
            )
        return edit

    def splice(
        self,
        cost: float,
        splices: list[Splice],
        kind: str,
        name: str,
        slip: bool = False,
        uses: str = "",
    ) -> Edit:
        if self.site.is_start:
            kind, slip = "a starting value", True
        # An argument that is left unused was hardly given for nothing.
        if once := self.site.scope.read_once:
            old = " ".join(self.source.text[start:end] for start, end, _ in splices)
            new = " ".join(text for _, _, text in splices)
            cost += 2.0 * bool(once.intersection(_WORD.findall(old)).difference(_WORD.findall(new)))
        trimmed = tuple(_trimmed(self.source.text, splice) for splice in splices)
        return Edit(cost + self.source.cost, self.index, trimmed, kind, name, slip, self.site, uses)

    def splice_for(self, new: Code) -> Splice:
        (start, end), text = self.source.span(self.site.node), self.source.text
        needed = self._binding_needed()
        if (
            needed
            and text[start - 1 : start] + text[end : end + 1] == "()"
            and "\n" not in new.text
        ):
            start, end = start - 1, end + 1
        return start, end, new.at(needed)

    def between(self, left: ast.AST, right: ast.AST, old: str, new: str) -> list[Splice]:
        """The operator between two nodes, replaced."""
        start, end = self.source.span(left)[1], self.source.span(right)[0]
        at = self.source.text.find(old, start, end)
        return [(at, at + len(old), new)] if at >= 0 else []

    def _binding_needed(self) -> int:
        node, parent = self.site.node, self.site.parent
        match parent:
            case ast.BinOp(left, ast.Pow()):
                return ATOM if node is left else SIGN
            case ast.BinOp(left):
                return binding_of(parent) + (node is not left)
            case ast.UnaryOp():
                return binding_of(parent)
            case ast.Compare() | ast.BoolOp():
                return binding_of(parent) + 1
            case ast.Attribute(value) | ast.Subscript(value) if value is node:
                return ATOM
        return 0


def _brief(text: str) -> str:
    return " ".join(text.split()) if len(text) <= 24 else "an expression"


def _trimmed(text: str, splice: Splice) -> Splice:
    """Without what stays the same at either end, so that two edits seldom collide."""
    start, end, new = splice
    old = text[start:end]
    if "\n" in old + new:
        return splice
    same, tail, shorter = 0, 0, min(len(old), len(new))
    if new.startswith(old):
        same = shorter
    while same < shorter and old[same] == new[same]:
        same += 1
    while same + tail < shorter and old[-1 - tail] == new[-1 - tail]:
        tail += 1
    return start + same, end - tail, new[same : len(new) - tail]

"""What a submission's own work looks like once names, comments and order are taken away.

A fingerprint has *sections* (an answer, the helpers, the other cells, the prose), each a set of
hashed features.
"""

import ast
import re
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from ...engine.notebook import Program
from ...engine.notebook.document import Cell
from ...engine.notebook.libraries import BUILTINS
from ...engine.notebook.parsing import parse_cell, per_node
from ...engine.scoring.diagnosis import UNEXPLAINED
from ...engine.scoring.verdicts import Verdict

Fingerprint = dict[str, list[int]]
HELPERS, OTHER_CELLS, PROSE, MISTAKES = "helpers", "other cells", "written answers", "mistakes"
# An answer with fewer nodes than this is what anyone would write.
SHORT = 35
_SHINGLE_WORDS = 6
_MAX_FEATURES = 1500  # per section
_ORDERLESS = ("BinOpAdd", "BinOpMult")
_ROLES: dict[type, str] = {
    kind: role
    for role, families in {
        "block": (ast.stmt, ast.ExceptHandler),
        "head": (ast.expr, ast.keyword, ast.comprehension, ast.withitem),
        "operator": (ast.operator, ast.unaryop, ast.cmpop, ast.boolop),
    }.items()
    for kind in vars(ast).values()
    if isinstance(kind, type) and issubclass(kind, families)
}


def _hashed(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


def fingerprint(
    program: Program,
    verdicts: Iterable[Verdict],
    written: Mapping[str, str],
    blank_sheet: Collection[int],
    helpers: Iterable[str],
) -> Fingerprint:
    """`template` are the features of the blank sheet, and `helpers` the modules' sources."""
    sections: dict[str, set[int]] = {
        name: set() for name in (HELPERS, OTHER_CELLS, PROSE, MISTAKES)
    }
    wrong = {v.question: v for v in verdicts if v.status in ("partial", "failed")}
    for node, _ in statements_of(program, helpers):
        features, size = code_features(node)
        name = getattr(node, "name", "")
        if name not in program.questions:
            sections[HELPERS if name else OTHER_CELLS].update(features)
            continue
        sections[name] = set(features) if size >= SHORT else set()
        if name in wrong and _is_odd(wrong[name]) and not _calls_another(node, wrong):
            # A mistake with no name of its own is told by the very numbers that it gives.
            details = " ".join(check.detail for check in wrong[name].checks)
            sections[MISTAKES].add(_hashed(f"{name} {details}"))
            sections[name] = set(features)
    for text in written.values():
        words = re.findall(r"\w+", text.casefold())
        starts = range(len(words) - _SHINGLE_WORDS + 1)
        sections[PROSE].update(_hashed(" ".join(words[at : at + _SHINGLE_WORDS])) for at in starts)
    own = {name: sorted(features.difference(blank_sheet)) for name, features in sections.items()}
    return {name: features[:_MAX_FEATURES] for name, features in own.items() if features}


def statements_of(
    program: Program, helpers: Iterable[str]
) -> Iterator[tuple[ast.stmt, Cell | None]]:
    for cell in (Cell(0, True, source) for source in helpers):
        yield from ((statement.node, cell) for statement in parse_cell(cell).statements)
    for statement in program.statements:
        match statement.node:
            case ast.Assign([ast.Name("SELF_GRADE")]):
                continue
        yield statement.node, program.cell(statement.place.cell)


def _is_odd(verdict: Verdict) -> bool:
    """Whether nobody foresaw the mistake. Many students make the ones that have a name."""
    if any(not finding.is_declared for finding in verdict.findings):
        return True
    return verdict.diagnosis is not None and verdict.diagnosis.name in UNEXPLAINED


def _calls_another(node: ast.stmt, wrong: Collection[str]) -> bool:
    """A mistake that comes from another answer is counted there."""
    return any(getattr(child, "id", "") in wrong for child in ast.walk(node))


@per_node
def code_features(node: ast.stmt) -> tuple[frozenset[int], int]:
    """Each statement's shape and each large expression's; and the number of nodes."""
    shaper = _Shaper()
    try:
        shaper.shape(node)
    except RecursionError:
        return frozenset(), 0
    return frozenset(shaper.features), shaper.size


class _Shaper:
    def __init__(self) -> None:
        self.features: set[int] = set()
        self.size = 0

    def shape(self, node: Any) -> str:
        start = self.size
        self.size += 1
        if type(node) is ast.Name:
            return node.id if node.id in BUILTINS else "x"
        if type(node) is ast.Constant:
            return "text" if type(node.value) is str else repr(node.value).removesuffix(".0")
        if type(node) is ast.Expr and type(node.value) is ast.Constant:
            self.size -= 1
            return ""  # a docstring is a comment
        kind = "Assign" if type(node) is ast.AnnAssign else type(node).__name__
        heads, blocks = [], []
        for field in node._fields:
            value = getattr(node, field, None)
            for item in value if type(value) is list else (value,):
                role = _ROLES.get(type(item))
                if role == "head" and field not in ("annotation", "returns"):
                    heads.append(self.shape(item))
                elif role == "block":
                    blocks.append(self.shape(item))
                elif role == "operator":
                    kind += type(item).__name__
        if kind in _ORDERLESS:
            heads.sort()
        text = f"{kind}{getattr(node, 'attr', '')}({','.join(heads)})"
        if self.size - start >= 7 or isinstance(node, ast.stmt):
            self.features.add(_hashed(text))
        if blocks:
            text = str(_hashed(text + ";".join(sorted(filter(None, blocks)))))
            self.features.add(int(text))
        return text if len(text) < 200 else str(_hashed(text))

"""A statement without its author's comments and variable names, so that like code looks alike."""

import ast
import io
import re
import symtable
import tokenize
from collections.abc import Iterator, Sequence

from .source import Source, Splice

_NEUTRAL = re.compile(r"\bown\d+x\d+\b")
_NAMES_MATTER = re.compile(rf"\b(locals|vars|eval|exec)\(|\b(nonlocal|global) |{_NEUTRAL.pattern}")


class Anonymous:
    def __init__(self, original: Source) -> None:
        self._original = original
        renamed = {name: f"own{at}x{at}" for at, name in enumerate(_own_names(original))}
        self._names = {new: old for old, new in renamed.items()}
        names = (node for node in ast.walk(original.tree) if isinstance(node, ast.Name))
        self._splices = sorted(
            [(*original.span(node), renamed[node.id]) for node in names if node.id in renamed]
            + list(_prose(original))
        )
        self.source = Source(original.edited(self._splices), "", 1, original.cost)

    def restored(self, splices: Sequence[Splice]) -> list[Splice]:
        """The same edit, of the text as its author wrote it."""
        return [self._restored(*splice) for splice in splices]

    def named(self, text: str) -> str:
        return _NEUTRAL.sub(lambda found: self._names.get(found[0], found[0]), text)

    def _restored(self, start: int, end: int, new: str) -> Splice:
        text, first, last = self.source.text, start, end
        for word in re.finditer(r"\w+", text):  # a name that the edit runs into is replaced whole
            if word.start() < start <= word.end():
                is_cut = start < word.end() or re.match(r"\w", new + text[end:])
                first = word.start() if is_cut else first
            if word.start() <= end < word.end():
                is_cut = word.start() < end or re.match(r"\w", (text[:start] + new)[-1:])
                last = word.end() if is_cut else last
        new = self.named(text[first:start] + new + text[end:last])
        takes_line = text[first:last].startswith("\n")
        low, high = self._offset(first, is_late=takes_line), self._offset(last, is_late=False)
        if takes_line or (first == last and new.startswith("\n")):  # a comment stays with its line
            high = self._original.lines_around(high, high)[1]
        return (high if first == last else low), high, new

    def _offset(self, offset: int, is_late: bool) -> int:
        """Where something was taken out, the offset before it or the one after."""
        shift = 0
        for start, end, new in self._splices:
            if start > offset + shift or (start == offset + shift and (new or not is_late)):
                break
            shift += end - start - len(new)
        return offset + shift


def _own_names(source: Source) -> list[str]:
    """The variables that mean nothing outside the function, in order of appearance."""
    text, tree = source.text, source.tree
    if not isinstance(tree, ast.FunctionDef) or _NAMES_MATTER.search(text):
        return []
    kept, tables = set[str](), [symtable.symtable(text, "", "exec")]
    while tables:
        table = tables.pop()
        tables += table.get_children()
        for symbol in table.get_symbols():
            is_variable = not (symbol.is_parameter() or symbol.is_imported())
            if not is_variable or symbol.is_global() or symbol.is_namespace():
                kept.add(symbol.get_name())
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr | ast.ClassDef | ast.Match):
            kept.update(re.findall(r"\w+", source.of(node)))
        elif isinstance(node, ast.ExceptHandler) and node.name:
            kept.add(node.name)
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    ordered = sorted(names, key=lambda node: (node.lineno, node.col_offset))
    return list(dict.fromkeys(n.id for n in ordered if n.id not in kept and n.id.strip("_")))


def _prose(source: Source) -> Iterator[Splice]:
    """Comments, empty lines and the docstring, each with the space that leads up to it."""
    text, body = source.text, getattr(source.tree, "body", [])
    starts = [0, *(found.end() for found in re.finditer("\n", text))]
    if isinstance(source.tree, ast.FunctionDef) and ast.get_docstring(source.tree) and body[1:]:
        if body[0].lineno > source.tree.lineno and body[1].lineno > body[0].end_lineno:
            start, end = source.span(body[0])
            yield source.lines_around(start, start)[0] - 1, end, ""
    for token in tokenize.generate_tokens(io.StringIO(text).readline):
        row, column = token.start
        is_empty_line = token.type == tokenize.NL and not token.line.strip()
        if token.type == tokenize.COMMENT or is_empty_line:
            code = token.line[:column].rstrip()
            start = starts[row - 1] + len(code) - (not code)
            yield max(start, 0), starts[row - 1] + (column if is_empty_line else token.end[1]), ""

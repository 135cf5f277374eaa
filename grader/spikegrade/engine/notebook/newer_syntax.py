"""Syntax of Python 3.11 to 3.13 on an earlier Python.

Each construct is replaced in the source by one that parses, on the same lines, and is put right in
the tree. What is broken in any version is left for the parser to report.
"""

import ast
import keyword
import re
import sys

from .fstrings import STRING_START, FString, Placeholders, end_of_plain, is_formatted
from .generics import Generics

_MAX_BROKEN = 50  # f-strings in a cell; each may be read to the cell's end
_STRING_OR_COMMENT = re.compile(rf"{STRING_START}|#[^\n]*")
_GENERIC = re.compile(r"\b(?:def|class)[ \t]+(\w+)[ \t]*(?=\[)")
_ALIAS = re.compile(r"(?:^|[;:])[ \t]*(type[ \t]+)(\w+)[ \t]*(?=\[|=(?!=))", re.MULTILINE)
_SUBSCRIPT = re.compile(r"(?:\b(\w+)|[])])\[")
_PARAMETER = re.compile(r"\s*(\*{0,2})\s*([^\W\d]\w*)\s*([:=]|$)")
_STAR = "__starred__"

Edit = tuple[int, int, str]


class NewerSyntax:
    def __init__(self, source: str) -> None:
        self._fstrings, self._generics = Placeholders(), Generics()
        self.source = self._replace_fstrings(source)
        self.source = _edited(self.source, self._cut_type_parameters(_blanked(self.source)))
        if sys.version_info[:2] == (3, 10):
            self.source = _edited(self.source, _mark_stars(_blanked(self.source)))
        self._is_changed = self.source != source

    def complete(self, nodes: list[ast.stmt]) -> list[ast.stmt]:
        """Given the statements of `self.source`, those of the source as it was written."""
        if not self._is_changed:
            return nodes
        completed = []
        for node in nodes:
            try:
                completed.append(self._generics.visit(_Stars().visit(self._fstrings.visit(node))))
            except RecursionError:
                completed.append(node)
        return completed

    def _replace_fstrings(self, source: str) -> str:
        edits: list[Edit] = []
        at = broken = 0
        while broken < _MAX_BROKEN and (found := _STRING_OR_COMMENT.search(source, at)):
            opening, at = found[0], found.end()
            if opening[0] == "#":
                continue
            end = end_of_plain(source, at, opening)
            if is_formatted(opening) and not (end and _parses(source[found.start() : end])):
                try:
                    string = FString(source, at, opening)
                except (SyntaxError, ValueError, RecursionError, MemoryError):
                    broken += 1
                else:
                    end, newlines = string.end, source.count("\n", at, string.end)
                    edits.append(
                        (found.start(), end, self._fstrings.for_tree(string.tree, newlines))
                    )
            at = end or _end_of_line(source, at)
        return _edited(source, edits)

    def _cut_type_parameters(self, code: str) -> list[Edit]:
        edits: list[Edit] = []
        for found in (*_GENERIC.finditer(code), *_ALIAS.finditer(code)):
            is_alias, start = found.re is _ALIAS, found.end()
            declared: list[str] = []
            if code[start] == "[":
                items = _items(code, start)
                texts = [code[first:last] for first, last in items]
                matches = [_PARAMETER.match(text) for text in texts if text.strip()]
                if not matches or not all(matches):
                    continue
                declared = [match[1] + match[2] for match in matches if match]
                end = items[-1][1] + 1
                edits.append((start, end, " \\\n " * code.count("\n", start, end)))
            if is_alias:
                edits.append((*found.span(1), ""))
            line = code.count("\n", 0, start) + 1
            self._generics.declared[line, found[2 if is_alias else 1]] = declared
        return edits


def _parses(code: str) -> bool:
    try:
        ast.parse(code)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return True


def _end_of_line(source: str, at: int) -> int:
    return end if (end := source.find("\n", at)) >= 0 else len(source)


def _edited(source: str, edits: list[Edit]) -> str:
    pieces, at = [], 0
    for start, end, text in sorted(edits):
        if start >= at:
            pieces += [source[at:start], text]
            at = end
    return "".join(pieces) + source[at:]


def _blanked(source: str) -> str:
    """With spaces for what is inside strings and comments."""
    edits: list[Edit] = []
    at = 0
    while found := _STRING_OR_COMMENT.search(source, at):
        is_comment = found[0][0] == "#"
        end = None if is_comment else end_of_plain(source, found.end(), found[0])
        start, at = found.start() + (not is_comment), end or _end_of_line(source, found.end())
        edits.append((start, at, re.sub(".", " ", source[start:at])))
    return _edited(source, edits)


def _items(code: str, opening: int) -> list[tuple[int, int]]:
    """The spans between the commas of a bracket; none if it is not closed soon."""
    spans, start, depth = [], opening + 1, 0
    for found in re.compile(r"[][(){},]").finditer(code, opening, opening + 2000):
        depth += (found[0] in "([{") - (found[0] in ")]}")
        if depth == 0 or (depth == 1 and found[0] == ","):
            spans.append((start, found.start()))
            start = found.end()
        if depth == 0:
            return spans if found[0] == "]" else []
    return []


def _mark_stars(code: str) -> list[Edit]:
    """`x[*a]` and `*args: *Ts`. A lambda takes all of the expression after it, as the star does."""
    edits = [(m.end() - 1, m.end(), "") for m in re.finditer(r"[(,]\s*\*\w+\s*:\s*\*(?=\w)", code)]
    for found in _SUBSCRIPT.finditer(code):
        if not keyword.iskeyword(found[1]) and found[1] != "case":
            for start, end in _items(code, found.end() - 1):
                if re.match(r"\s*\*(?!\*)", code[start:end]):
                    star = code.index("*", start)
                    edits.append((star, star + 1, f"lambda {_STAR}: "))
    return edits


class _Stars(ast.NodeTransformer):
    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        self.generic_visit(node)
        if [argument.arg for argument in node.args.args] == [_STAR]:
            return ast.copy_location(ast.Starred(node.body, ast.Load()), node)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.slice, ast.Starred):
            node.slice = ast.copy_location(ast.Tuple([node.slice], ast.Load()), node.slice)
        return node

"""Every edit that is worth a try, the likeliest first."""

import ast
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from ..notebook.libraries import called_name
from .edit import Code, Edit, Editor, number_of
from .expressions import expression_edits
from .source import Source
from .statements import statement_edits

FITTED = "fitted"  # the name of an edit whose number is yet to be found
_MAX_SITES = 3000


def candidates(
    sources: Sequence[Source], defined: Collection[str], arguments: Collection[str]
) -> list[Edit]:
    """`defined` are the global names that exist, and `arguments` the question's."""
    edits: list[Edit] = []
    for index, source in enumerate(sources):
        editors = [Editor(source, index, site) for site in source.sites[:_MAX_SITES]]
        for at in editors:
            edits += statement_edits(at)
            if isinstance(at.site.node, ast.expr):
                edits += expression_edits(at, defined, arguments)
                edits += _to_be_fitted(at)
        edits += _everywhere(editors)
        edits += _throughout_a_statement(editors)
    unique: dict[object, Edit] = {}
    for edit in sorted(edits, key=lambda edit: edit.cost):
        if edit.name == FITTED or any(start < end or new for start, end, new in edit.splices):
            unique.setdefault((edit.source, edit.splices, edit.name == FITTED), edit)
    return list(unique.values())


def _to_be_fitted(at: Editor) -> Iterator[Edit]:
    site = at.site
    number = number_of(site.node)
    if number is not None and number_of(site.parent) is None and not site.is_index:
        cost = 3.5 if number in (0, 1, 2) else 2.1
        yield at.splice(cost, [at.splice_for(Code("0"))], "a constant", FITTED)
    elif isinstance(site.node, ast.BinOp | ast.Call) and not site.is_index:
        in_sum = isinstance(getattr(site.parent, "op", None), ast.Add | ast.Sub)
        is_whole = isinstance(site.parent, ast.Assign | ast.Return | ast.Tuple) or (
            isinstance(site.parent, ast.Call) and called_name(site.parent) == "exp"
        )
        if in_sum or is_whole:
            yield at.splice(2.7, [at.splice_for(Code("0"))], "a missing factor", FITTED)


def _everywhere(editors: list[Editor]) -> Iterator[Edit]:
    """One mistake that is made in several places: a name for another, or two words exchanged."""
    places: dict[str, list[Editor]] = defaultdict(list)
    words: dict[str, list[Editor]] = defaultdict(list)
    for at in editors:
        match at.site.node:
            case ast.Name(name, ast.Load()) if name not in at.site.scope.variables:
                if at.site.node is not getattr(at.site.parent, "func", None):
                    places[name].append(at)
            case ast.Constant(str() | bool()):
                words[at.code().text].append(at)
            case node if number_of(node) not in (None, 0, 1) and number_of(at.site.parent) is None:
                places[at.code().text].append(at)

    def exchange(
        cost: float, old: str, new: str, among: dict[str, list[Editor]], kind: str
    ) -> Edit:
        splices = [at.splice_for(Code(to)) for a, to in ((old, new), (new, old)) for at in among[a]]
        return among[old][0].splice(cost, splices, kind, f"{old} and {new} swapped")

    for old, group in places.items():
        scope = group[0].site.scope
        if old in scope.arrays or isinstance(group[0].site.parent, ast.Attribute):
            continue
        for new in scope.unused if len(group) > 1 else ():
            splices = [at.splice_for(Code(new)) for at in group]
            yield group[-1].splice(1.5, splices, "a name", f"{old} for {new}", uses=new)
        for form in (
            ("np.sqrt({})", "({}**2)", "(-{})") if old in scope.numbers and group[1:] else ()
        ):
            splices = [at.splice_for(Code(form.format(old))) for at in group]
            yield group[-1].splice(3.2, splices, "a name", f"{old} for {form.format(old)}")
        for new in scope.numbers if old in scope.numbers else ():
            if old < new and new in places:
                yield exchange(2.4 if old[0] == new[0] else 3.6, old, new, places, "two names")
    for old, group in words.items() if len(words) < 10 else ():
        for new in words:
            if old < new:
                yield exchange(2.0, old, new, words, "two cases")
            if old != new:
                yield from (at.replace(2.6, new, "a case") for at in group)


def _throughout_a_statement(editors: list[Editor]) -> Iterator[Edit]:
    """A line that was copied, and still has the old name or number in it several times."""
    groups: dict[tuple[ast.stmt, str], list[Editor]] = defaultdict(list)
    for at in editors:
        is_name = isinstance(at.site.node, ast.Name) and isinstance(at.site.node.ctx, ast.Load)
        if is_name or number_of(at.site.node) == 1:
            groups[at.site.statement, at.code().text].append(at)
    for (_, old), group in groups.items():
        scope = group[0].site.scope
        names = (*scope.parameters, *scope.variables)
        for new in names if len(group) > 1 and old in (*names, "1") else ():
            if new != old and (old in scope.arrays) == (new in scope.arrays):
                cost = 1.6 if new in scope.unused else 2.2 if new in scope.arrays else 3.6
                splices = [at.splice_for(Code(new)) for at in group]
                yield group[0].splice(
                    cost, splices, "a name", f"{old} for {new}", uses=new * (new in scope.unused)
                )

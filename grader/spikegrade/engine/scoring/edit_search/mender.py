"""Which code of a wrong answer is searched for an edit, and once for the same code."""

import ast
import contextlib
import hashlib
import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...edits.anonymous import Anonymous
from ...edits.source import FUNCTIONS, Source
from ...notebook import Program
from ...notebook.effects import effects_of
from ...sandbox.attempts import Fault
from ..retries import Answer
from ..verdicts import Verdict
from .confined_bench import ConfinedBench
from .findings import NOTHING, Record, record_of, with_record
from .search import Search
from .trials import Trials, all_pass

# Gives what an earlier search under the same name found, or else makes this one.
Memo = Callable[[str, Callable[[], Record]], Record]
_EDITABLE = (*FUNCTIONS, ast.ClassDef, ast.Assign)
# Taking out the line that raises these would hide what a person should see.
_OF_THE_MACHINE = re.compile(r"Permission|FileNotFound|OS|Import|ModuleNotFound|EOF|SystemExit")
_MAX_CHARACTERS = 20_000


def no_memo(name: str, search: Callable[[], Record]) -> Record:
    return search()


class Mender:
    """Searches for each wrong answer of one submission once."""

    def __init__(self, memo: Memo) -> None:
        self._memo = memo
        self._found: dict[str, tuple[Record, list[Source]] | None] = {}

    def mended(self, answer: Answer) -> Verdict:
        """The answer's best verdict, with the edit that mends it if one is found."""
        return with_record(answer.best.verdict, *self._searched(answer))

    def _searched(self, answer: Answer) -> tuple[Record, list[Source]]:
        if answer.name not in self._found:
            self._found[answer.name] = None  # under way: answers may call each other
            try:
                self._found[answer.name] = self._search(answer)
            except BaseException:
                del self._found[answer.name]  # so that it fails for its own question too
                raise
        return self._found[answer.name] or (NOTHING, [])

    def _search(self, answer: Answer) -> tuple[Record, list[Source]]:
        best, editable = answer.best, list(_editable(answer))
        faults = (result.type for result in best.results if isinstance(result, Fault))
        is_of_the_machine = best.unfound or any(map(_OF_THE_MACHINE.match, faults))
        if not editable or not best.results or is_of_the_machine:
            return NOTHING, []
        nodes, sources = [node for node, _ in editable], [source for _, source in editable]
        if record := self._inherited(answer, nodes, sources):
            return record, sources
        if not best.verdict.findings:
            return self._shared(answer, nodes, sources, best.results), sources
        if len(best.verdict.findings) > 1:
            return NOTHING, []
        # No mark rests on the line of a known mistake, so names and comments can be left out.
        plain = list(map(Anonymous, sources))
        results = [replace(r, code="") if isinstance(r, Fault) else r for r in best.results]
        record = self._shared(answer, nodes, [item.source for item in plain], results)
        edits = [
            edit | {"splices": own.restored(edit["splices"]), "name": own.named(edit["name"])}
            for edit in record["edits"]
            for own in [plain[edit["source"]]]
        ]
        return record | {"edits": edits}, sources

    def _inherited(
        self, answer: Answer, nodes: list[ast.stmt], sources: list[Source]
    ) -> Record | None:
        """What mends a wrong answer that this one calls, if it mends this one too."""
        places = {source.text: index for index, source in enumerate(sources)}
        for other in map(answer.others.get, sorted(answer.callees())):
            if not other or other.best.verdict.status in ("passed", "grader_error"):
                continue
            record, theirs = self._searched(other)
            edits = [e | {"source": places.get(theirs[e["source"]].text)} for e in record["edits"]]
            if edits and all(edit["source"] is not None for edit in edits):
                patches = [(e["source"], tuple(map(tuple, e["splices"]))) for e in edits]
                with contextlib.closing(ConfinedBench(answer, nodes)) as bench:
                    if all_pass(Trials(sources, bench).compare_afresh(patches, answer.question)):
                        return {"edits": edits, "others": []}
        return None

    def _shared(
        self, answer: Answer, nodes: list[ast.stmt], sources: list[Source], results: Sequence[Any]
    ) -> Record:
        """The search's record, under a name that covers all that the search depends on."""
        code, known = answer.code(), "".join(found.name for found in answer.best.verdict.findings)
        defined = sorted(
            {name for node in code for name in effects_of(node, frozenset()).now.binds}
        )

        def search() -> Record:
            with contextlib.closing(ConfinedBench(answer, nodes)) as bench:
                search = Search(answer.question, sources, defined, Trials(sources, bench))
                return record_of(search.run(results, known))

        if answer.runner.code.has_own_files:
            return search()
        facts = [
            answer.question.digest,
            known,
            [(source.text, source.cost) for source in sources],
            [nodes.index(node) if node in nodes else _essence(node) for node in code],
            repr(replace(answer.best.tried.conditions, edits=())),
        ]
        return self._memo(hashlib.sha256(json.dumps(facts).encode()).hexdigest(), search)


def _essence(node: ast.stmt) -> str:
    """The same for statements that differ only in layout, comments and their own variables."""
    return Anonymous(Source(ast.unparse(node), "", 1)).source.text


def _editable(answer: Answer) -> Iterator[tuple[ast.stmt, Source]]:
    """The answer's own statements first. An answer that earned full marks is left alone."""
    selection = answer.runner.selection(answer.name, answer.best.tried.call_point)
    right = [other for other in answer.others.values() if other.best.verdict.status == "passed"]
    proven = {node for other in right if other.name in answer.callees() for node in other.code()}
    names = {other.name for other in right}
    parts = {"": (answer.program, selection.positions), **selection.helpers}
    for file, (program, positions) in parts.items():
        for position in reversed(positions):
            node = program.statements[position].node
            name = getattr(node, "name", "")
            if isinstance(node, _EDITABLE) and name not in names:
                cost = 1.5 if node in proven else 0.0 if name == answer.name else 0.2
                if source := _source(program, position, file, cost):
                    yield node, source


def _source(program: Program, position: int, file: str, cost: float) -> Source | None:
    statement = program.statements[position]
    node, cell = statement.node, program.cell(statement.place.cell)
    if cell is None:
        return None
    first = min(item.lineno for item in (node, *getattr(node, "decorator_list", ())))
    lines = cell.source.split("\n")[
        first - cell.first_line : (node.end_lineno or 0) - cell.first_line + 1
    ]
    where = program.where(replace(statement.place, line=0)).removesuffix("0")
    place = f"{file}, line {{}}" if file else f"{where}{{}}"
    if len(text := "\n".join(lines)) > _MAX_CHARACTERS:
        return None
    with contextlib.suppress(SyntaxError, ValueError, IndexError):
        if ast.dump((source := Source(text, place, first, cost)).tree) == ast.dump(node):
            return source
    # Magics or newer syntax were rewritten, so only the statement's first line is known.
    return Source(ast.unparse(node), place.replace("line {}", f"from line {first}"), first, cost)

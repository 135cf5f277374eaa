"""The search for an edit, as grading does it: in the sandbox, and once for the same code."""

import ast
import contextlib
import hashlib
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...compare import Inputs
from ...edits.source import FUNCTIONS, Source
from ...notebook import Program
from ...notebook.effects import effects_of
from ...sandbox.attempts import Fault
from ...sandbox.runner import Calls
from ...sandbox.session import Session
from ...serialization import pack
from ..retries import Answer
from ..verdicts import Verdict
from .findings import NOTHING, Record, first_that_mends, search_record, with_record

# Gives what an earlier search under the same name found, or else makes this one.
Memo = Callable[[str, Callable[[], Record]], Record]
_EDITABLE = (*FUNCTIONS, ast.ClassDef, ast.Assign)
# Taking out the line that raises these would hide what a person should see.
_OF_THE_MACHINE = re.compile(r"Permission|FileNotFound|OS|Import|ModuleNotFound|EOF|SystemExit")
_MAX_CHARACTERS = 20_000


def no_memo(name: str, search: Callable[[], Record]) -> Record:
    return search()


def mended(answer: Answer, memo: Memo) -> Verdict:
    """The answer's best verdict, with the edit that mends it if one is found."""
    return with_record(answer.best.verdict, *_searched(answer, memo))


def _searched(answer: Answer, memo: Memo) -> tuple[Record, list[Source]]:
    if answer.search is None:
        answer.search = NOTHING, []  # for answers that call each other
        answer.search = _search(answer, memo)
    record, sources = answer.search
    return record, sources


def _search(answer: Answer, memo: Memo) -> tuple[Record, list[Source]]:
    best, code = answer.best, answer.runner.code
    editable = list(_editable(answer))
    faults = (result.type for result in best.results if isinstance(result, Fault))
    if not editable or not best.results or best.unfound or any(map(_OF_THE_MACHINE.match, faults)):
        return NOTHING, []
    nodes, sources = [node for node, _ in editable], [source for _, source in editable]
    defined = sorted(
        {name for node in answer.code() for name in effects_of(node, frozenset()).now.binds}
    )

    inherited = list(_mendings_of_callees(answer, sources, memo))

    def search() -> Record:
        with contextlib.closing(_ConfinedBench(answer, nodes)) as bench:
            return first_that_mends(answer.question, inherited, sources, bench) or search_record(
                answer.question, best.verdict, best.results, sources, defined, bench
            )

    if code.has_own_files:
        return search(), sources
    facts = [
        answer.question.digest,
        [(source.text, source.cost) for source in sources],
        [ast.dump(node) for node in answer.code() if node not in nodes],
        inherited,
        repr(replace(best.tried.conditions, edits=())),
    ]
    name = hashlib.sha256(json.dumps(facts).encode()).hexdigest()
    return memo(name, search), sources


def _mendings_of_callees(answer: Answer, sources: list[Source], memo: Memo) -> Iterator[Record]:
    """What mends a wrong answer that this one calls, as edits of this one's sources."""
    places = {source.text: index for index, source in enumerate(sources)}
    for other in map(answer.others.get, sorted(answer.callees())):
        if other and other.best.verdict.status not in ("passed", "grader_error"):
            record, theirs = _searched(other, memo)
            edits = [e | {"source": places.get(theirs[e["source"]].text)} for e in record["edits"]]
            if edits and all(edit["source"] is not None for edit in edits):
                yield {"edits": edits, "others": []}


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


class _ConfinedBench:
    def __init__(self, answer: Answer, nodes: list[ast.stmt]) -> None:
        self._answer, self._nodes = answer, nodes
        self._tried = tried = answer.best.tried
        conditions = replace(tried.conditions, edits=())
        self._session = Session(answer.runner, answer.name, tried.call_point, conditions)

    def run(
        self, texts: Mapping[int, str], calls: Sequence[Inputs], seconds: float
    ) -> Sequence[Any] | None:
        packed = Calls(pack([dict(call) for call in calls]), len(calls))
        edits = {self._nodes[index]: text for index, text in texts.items()}
        return self._session.run(edits, packed, seconds * self._tried.conditions.patience)

    def run_afresh(self, texts: Mapping[int, str]) -> Sequence[Any] | None:
        self.close()  # there is one scratch folder, and one child at a time
        answer, tried = self._answer, self._tried
        edits = tuple((self._nodes[at], ast.parse(text).body[0]) for at, text in texts.items())
        points, calls = {answer.name: tried.call_point}, {answer.name: answer.question.calls}
        attempts = answer.runner.copy().attempt(
            points, calls, replace(tried.conditions, edits=edits)
        )
        return dict(attempts)[answer.name].results or None

    def close(self) -> None:
        self._session.close()

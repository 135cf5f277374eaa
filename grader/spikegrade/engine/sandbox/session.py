"""One process in which an answer is run again and again, with some of its statements edited."""

import ast
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..notebook import AnswerCall
from .attempts import cell_file
from .kernel import Statements, Version
from .runner import FREEZE_GLOBALS, UNCOMPILABLE, Calls, Conditions, Runner
from .supervisor import Halted, Supervisor

Texts = Mapping[ast.stmt, str]


class Run(NamedTuple):
    results: Sequence[Any] | None  # empty if the edit does not compile; None if it was stopped
    steps: int | None  # None if it was stopped by anything but their count


class Session:
    def __init__(
        self, runner: Runner, question: str, call_point: int, conditions: Conditions
    ) -> None:
        self._runner, self._question, self._conditions = runner.copy(), question, conditions
        program = runner.code.program
        self._steps = program.steps(
            {**dict(conditions.frozen), question: call_point}, conditions.run_all
        )
        del self._steps[self._steps.index(AnswerCall(question)) :]
        self._selection = runner.selection(question, call_point)
        self.packages = runner.code.packages(self._selection)
        self._supervisor: Supervisor | None = None
        self._in_force: Texts = {}
        self._compiled: dict[ast.stmt, tuple[str, bytes]] = {}  # the latest text of each

    def run(self, versions: Sequence[Texts], calls: Calls, steps: int, seconds: float) -> list[Run]:
        """Several versions go in one message, which costs more than a short call does."""
        try:
            supervisor = self._supervisor or self._start()
            changes = list(map(self._bring_in, versions))
            sent = [change for change in changes if change is not None]
            supervisor.request(("retry", self._question, sent, calls.packed, steps, seconds))
            replies = supervisor.receive().get("replies")
            if not isinstance(replies, list) or len(replies) != len(sent):
                raise Halted("crash")
            runs = (self._read(reply, calls.count, steps) for reply in replies)
            return [Run((), 0) if change is None else next(runs) for change in changes]
        except Halted:
            self.close()
            if len(versions) == 1:
                return [Run(None, None)]
            return [self.run([version], calls, steps, seconds)[0] for version in versions]

    def _read(self, reply: Any, count: int, allowed: int) -> Run:
        if not isinstance(reply, dict) or not isinstance(steps := reply.get("steps"), int):
            raise Halted("crash")
        if reply.get("stopped"):
            return Run(None, allowed if steps >= allowed else None)
        return Run(self._runner.results_in(reply, count), max(steps, 0))

    def _bring_in(self, edits: Texts) -> Version | None:
        try:
            changes = self._changes(edits)
        except UNCOMPILABLE:
            return None
        self._in_force = edits
        return changes

    def _start(self) -> Supervisor:
        frozen = dict.fromkeys(dict(self._conditions.frozen), FREEZE_GLOBALS)
        steps, self._supervisor = self._runner.start(
            self._steps, frozen, self._conditions, stays=True
        )
        self._in_force = {}
        for _ in steps:
            self._supervisor.receive()
        return self._supervisor

    def _changes(self, edits: Texts) -> Version:
        """All from the first statement that differs is run again, since it may build on that."""
        runner, program = self._runner, self._runner.code.program
        differing = {n for n in (*edits, *self._in_force) if edits.get(n) != self._in_force.get(n)}

        def compiled(node: ast.stmt, file: str) -> bytes:
            if node not in edits:
                return runner.code.compiled(node, file)
            if self._compiled.get(node, ("",))[0] != edits[node]:
                self._compiled[node] = edits[node], runner.code.compiled(edits[node], file)
            return self._compiled[node][1]

        helpers = {
            name: [
                (at, compiled(own.statements[at].node, name))
                for at in runner.runnable(positions, name)
            ]
            for name, (own, positions) in self._selection.helpers.items()
            if differing.intersection(own.statements[at].node for at in positions)
        }
        statements: Statements = []
        for at in runner.runnable(self._selection.positions):
            statement = program.statements[at]
            if statements or helpers or statement.node in differing:
                names = [name for name in program.questions if at in program.definitions(name)]
                statements.append(
                    (compiled(statement.node, cell_file(statement.place.cell)), names)
                )
        return statements, helpers

    def close(self) -> None:
        if self._supervisor:
            self._supervisor.close()
        self._supervisor = None

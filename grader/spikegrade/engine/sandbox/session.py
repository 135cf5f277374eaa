"""One process in which an answer is run again and again, with some of its statements edited."""

import ast
from collections.abc import Mapping, Sequence
from typing import Any

from ..notebook import AnswerCall
from .attempts import cell_file
from .runner import FREEZE_GLOBALS, UNCOMPILABLE, Calls, Conditions, Runner
from .supervisor import Halted, Supervisor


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
        self._supervisor: Supervisor | None = None
        self._in_force: Mapping[ast.stmt, str] = {}

    def run(
        self, edits: Mapping[ast.stmt, str], calls: Calls, seconds: float
    ) -> Sequence[Any] | None:
        """A result for each call; none if the edit does not compile; None if it was stopped."""
        try:
            supervisor = self._supervisor or self._start()
            try:
                statements, helpers = self._changes(edits)
            except UNCOMPILABLE:
                return ()
            self._in_force = edits
            supervisor.request(
                ("retry", self._question, statements, helpers, calls.packed, seconds)
            )
            reply = supervisor.receive()
            if reply.get("halt"):
                raise Halted("crash")
            return None if reply.get("stopped") else self._runner.results_in(reply, calls.count)
        except Halted:
            self.close()
            return None

    def _start(self) -> Supervisor:
        frozen = dict.fromkeys(dict(self._conditions.frozen), FREEZE_GLOBALS)
        steps, self._supervisor = self._runner.start(
            self._steps, frozen, self._conditions, stays=True
        )
        self._in_force = {}
        for _ in steps:
            self._supervisor.receive()
        return self._supervisor

    def _changes(self, edits: Mapping[ast.stmt, str]) -> tuple[list[Any], dict[str, Any]]:
        """All from the first statement that differs is run again, since it may build on that."""
        runner, program = self._runner, self._runner.code.program
        differing = {n for n in (*edits, *self._in_force) if edits.get(n) != self._in_force.get(n)}

        def compiled(node: ast.stmt, file: str) -> bytes:
            return runner.code.compiled(edits.get(node, node), file)

        helpers = {
            name: [
                (at, compiled(own.statements[at].node, name))
                for at in runner.runnable(positions, name)
            ]
            for name, (own, positions) in self._selection.helpers.items()
            if differing.intersection(own.statements[at].node for at in positions)
        }
        statements: list[Any] = []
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

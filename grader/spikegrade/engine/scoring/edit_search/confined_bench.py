"""Running edited versions of an answer in the sandbox."""

import ast
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...compare import Inputs
from ...sandbox.runner import Calls
from ...sandbox.session import Run, Session
from ...serialization import pack
from ..retries import Answer
from .trials import Texts


class ConfinedBench:
    def __init__(self, answer: Answer, nodes: list[ast.stmt]) -> None:
        self._answer, self._nodes = answer, nodes
        self._tried = tried = answer.best.tried
        conditions = replace(tried.conditions, edits=())
        self._session = Session(answer.runner, answer.name, tried.call_point, conditions)
        self.can_count_steps = "numba" not in self._session.packages  # it cannot compile the count

    def run(
        self, versions: Sequence[Texts], calls: Sequence[Inputs], steps: int, seconds: float
    ) -> list[Run]:
        packed = Calls(pack([dict(call) for call in calls]), len(calls))
        edits = [{self._nodes[at]: text for at, text in texts.items()} for texts in versions]
        return self._session.run(edits, packed, steps, seconds * self._tried.conditions.patience)

    def run_afresh(self, texts: Texts) -> Sequence[Any] | None:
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

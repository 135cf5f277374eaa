"""Running one submission: as few processes as its faults allow, and an attempt per question."""

import re
import time
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..notebook import AnswerCall, Step
from ..serialization import pack
from .attempts import (
    Attempt,
    Fault,
    cell_file,
    halt_clause,
    read_binding,
    read_fault,
    text_of,
    texts_of,
)
from .code import Edits, Selection, StudentCode
from .helper_loading import stand_in
from .launcher import Launcher
from .limits import Limits
from .packages import ALSO_INSTALLED, Packages
from .scratch import refill
from .supervisor import Halted, Supervisor

# The statements outside the answers share a budget of this many times the CPU limit.
_SETUP_BUDGET = 12
# These may be the doing of an earlier answer in the same process.
_INHERITED = ("crash", "memory", "disk")
_ESCAPES = re.compile(r"\x1b\[[\d;]*[A-Za-z]\r?")  # for a terminal
UNCOMPILABLE = (SyntaxError, ValueError, RecursionError, MemoryError)
Position = int | tuple[str, int]  # of a statement in the notebook, or in a helper module


@dataclass(frozen=True)
class Calls:
    packed: bytes  # a list of keyword arguments
    count: int


FREEZE_GLOBALS = Calls(pack([]), 0)  # in place of calls: the answer keeps its present globals


@dataclass(frozen=True)
class Conditions:
    """How the process that answers are called in is set up."""

    run_all: bool = False  # every statement is run, needed or not
    tight_solvers: bool = False  # solve_ivp has tighter default tolerances
    old_meanings: bool = False  # libraries behave as their earlier versions did
    frozen: tuple[tuple[str, int], ...] = ()  # answers that keep the globals of a call point
    edits: Edits = ()
    patience: float = 1.0  # multiplies the limits on time


class _Restart(Exception):
    """An obstacle has been removed, so the same steps are worth running again."""


class Runner:
    def __init__(
        self,
        code: StudentCode,
        launcher: Launcher,
        limits: Limits,
        packages: Packages,
        inert_modules: Collection[str] = (),
        rehearsal: bool = False,
    ) -> None:
        """With `rehearsal`, code finds no more on this machine than it will on the grader's."""
        self.code, self.packages = code, packages
        self._program, self._launcher, self._limits = code.program, launcher, limits
        self._inert_modules, self._rehearsal = list(inert_modules), rehearsal
        self._skip: set[Position] = set()
        self._crashed: set[Step] = set()
        self._setup_seconds = 0.0
        self._unfound: dict[int, set[str]] = {}
        self.ran: set[int] = set()
        self.failures: dict[Position, str] = {}  # a sentence for each statement that failed
        self.printed = ""

    def attempt(
        self, call_points: Mapping[str, int], calls: Mapping[str, Calls], conditions: Conditions
    ) -> Iterator[tuple[str, Attempt]]:
        """Call each answer at its call point. A process that halts is replaced for the rest."""
        pending, frozen, run_all = dict(call_points), dict(conditions.frozen), conditions.run_all
        calls = dict.fromkeys(frozen, FREEZE_GLOBALS) | dict(calls)
        while pending:
            if self._over_budget():
                if not run_all:
                    break
                run_all, self._setup_seconds = False, 0.0
            steps = self._program.steps(frozen | pending, run_all)
            present = replace(conditions, run_all=run_all)
            for question, attempt in self._in_one_process(steps, calls, present):
                if pending.pop(question, None) is not None:
                    yield question, attempt
                elif attempt.halt != "undefined":
                    del frozen[question]
        for question in pending:
            budget = _SETUP_BUDGET * self._limits.cpu_seconds
            text = f"The code that comes before your answer was stopped after {budget:g} s."
            yield question, Attempt(halt="cpu", halt_text=text)

    def copy(self) -> "Runner":
        """For edited code, whose failures and output are not the student's."""
        other = Runner(
            self.code,
            self._launcher,
            self._limits,
            self.packages,
            self._inert_modules,
            self._rehearsal,
        )
        other._skip = set(self._skip)
        return other

    def runnable(self, positions: list[int], helper: str = "") -> list[int]:
        return [at for at in positions if ((helper, at) if helper else at) not in self._skip]

    def selection(self, question: str, call_point: int) -> Selection:
        return self.code.select(self._program.needed_by(question, call_point))

    def failures_in(self, selection: Selection) -> list[str]:
        in_helpers = (text for at, text in self.failures.items() if not isinstance(at, int))
        in_notebook = filter(None, map(self.failures.get, selection.positions))
        return [*(in_helpers if selection.helpers else ()), *in_notebook]

    def unfound_in(self, selection: Selection) -> set[str]:
        """The packages that these statements asked for in vain."""
        # A helper is loaded once, by whichever statement comes first.
        positions = self._unfound if selection.helpers else selection.positions
        return {name for at in positions for name in self._unfound.get(at, ())}

    @property
    def has_skipped(self) -> bool:
        return bool(self._skip)

    def _over_budget(self) -> bool:
        return self._setup_seconds > _SETUP_BUDGET * self._limits.cpu_seconds

    def _limits_under(self, conditions: Conditions) -> Limits:
        return replace(
            self._limits,
            cpu_seconds=self._limits.cpu_seconds * conditions.patience,
            wall_seconds=self._limits.wall_seconds * conditions.patience,
        )

    def _in_one_process(
        self, steps: list[Step], calls: Mapping[str, Calls], conditions: Conditions
    ) -> Iterator[tuple[str, Attempt]]:
        limits = self._limits_under(conditions)
        steps, supervisor = self.start(steps, calls, conditions)
        definitions: dict[str, int] = {}
        is_first = True
        with supervisor:
            for step in steps:
                started = time.monotonic()
                try:
                    reply = self._receive(supervisor, limits)
                    if isinstance(step, AnswerCall):
                        results = self.results_in(reply, calls[step.question].count)
                except _Restart:
                    return
                except Halted as halt:
                    # A process can be killed from outside. A student's own crash happens again.
                    if halt.reason == "crash" and step not in self._crashed:
                        self._crashed.add(step)
                        return
                    clause = halt_clause(halt.reason, halt.detail, limits) + halt.at
                    if not isinstance(step, AnswerCall):
                        self._setup_seconds += time.monotonic() - started
                        self._fail(step, clause)
                        self._skip.add(step)
                    elif is_first or halt.reason not in _INHERITED:
                        definition = definitions.get(step.question)
                        text = f"Your function {clause}."
                        yield step.question, Attempt((), halt.reason, text, definition)
                    return
                unfound = texts_of(reply.get("unfound"))
                if isinstance(step, AnswerCall):
                    is_first = False
                    halted, definition = (
                        "" if results else "undefined",
                        definitions.get(step.question),
                    )
                    binding = read_binding(reply.get("binding"))
                    yield step.question, Attempt(results, halted, "", definition, binding, unfound)
                    continue
                self._unfound[step] = set(unfound)
                self._setup_seconds += time.monotonic() - started
                definitions.update(dict.fromkeys(self._record(step, reply), step))
                if self._over_budget():
                    return

    def start(
        self,
        steps: list[Step],
        calls: Mapping[str, Calls],
        conditions: Conditions,
        stays: bool = False,
    ) -> tuple[list[Step], Supervisor]:
        """The steps that will be taken, and the process that has been told to take them.

        If it `stays`, it waits for further steps after those.
        """
        code, program = self.code, self._program
        selection = code.select([s for s in steps if isinstance(s, int)], conditions.run_all)
        compiled = self._compiled(selection, dict(conditions.edits))
        steps = [step for step in steps if isinstance(step, AnswerCall) or step in compiled]
        sources, packages = code.sources(selection), code.packages(selection)
        files = dict(code.files)
        if "numba" in packages:  # cache=True wants the source in a file
            files.update({name: text.encode() for name, text in sources.items()})
        refill(self._launcher.scratch, files | {name: stand_in(name) for name in selection.helpers})
        defines: dict[int, list[str]] = {}
        for question in program.answered():
            for position in program.definitions(question):
                defines.setdefault(position, []).append(question)
        allowed = [*self.packages.listed, *ALSO_INSTALLED, *code.module_names()]
        job = {
            "sources": sources,
            "helpers": {
                name: [(at, compiled[name, at]) for at in positions if (name, at) in compiled]
                for name, (_, positions) in selection.helpers.items()
            },
            "stays": stays,
            "tight": conditions.tight_solvers,
            "old_meanings": conditions.old_meanings,
            "folders": code.module_folders(),
            "packages": self.packages.folders,
            "only_packages": allowed if self._rehearsal else None,
            "inert_modules": self._inert_modules,
            "steps": [
                ("call", step.question, calls[step.question].packed)
                if isinstance(step, AnswerCall)
                else ("run", compiled[step], defines.get(step, []))
                for step in steps
            ],
        }
        supervisor = Supervisor(self._launcher, packages, self._limits_under(conditions))
        try:
            supervisor.send(job)
        except BaseException:
            supervisor.close()
            raise
        return steps, supervisor

    def _compiled(self, selection: Selection, edits: Mapping[Any, Any]) -> dict[Position, bytes]:
        statements = self._program.statements
        wanted: list[tuple[Position, Any, str]] = [
            (at, statements[at], cell_file(statements[at].place.cell)) for at in selection.positions
        ]
        for name, (program, positions) in selection.helpers.items():
            wanted += [((name, at), program.statements[at], name) for at in positions]
            for fault in program.faults():
                text = f"{name}, line {fault.place.line} could not be read ({fault.message})."
                self.failures[name, -fault.place.line] = text
        compiled = {}
        for at, statement, file in wanted:
            try:
                if at not in self._skip:
                    compiled[at] = self.code.compiled(
                        edits.get(statement.node, statement.node), file
                    )
            except UNCOMPILABLE as error:
                report = {
                    "type": "SyntaxError",
                    "message": getattr(error, "msg", "the code is nested too deeply"),
                    "frames": [[file, getattr(error, "lineno", None) or statement.place.line]],
                }
                self._fail(at, f"failed with {read_fault(report, self._program)}")
                self._skip.add(at)
        return compiled

    def _receive(self, supervisor: Supervisor, limits: Limits) -> dict[str, Any]:
        reply = supervisor.receive()
        if self.packages.supply(texts_of(reply.get("unfound"))):
            raise _Restart
        room = limits.printed_kb * 1024 - len(self.printed)
        self.printed += _ESCAPES.sub("", text_of(reply.get("printed"), max(room, 0)))
        reason = text_of(reply.get("halt"), 10)
        faults = reply.get("helper_faults")
        for report in faults[:100] if isinstance(faults, list) else ():
            match report:
                case {"file": str(name), "at": int(at)} if name in self.code.files:
                    fault = read_fault(report, self._program)
                    if not (reason and "is_fatal" in report):
                        self._fail((name, at), f"failed with {fault}")
                    elif (name, at) not in self._skip and not self._over_budget():
                        self._fail((name, at), halt_clause(reason, "", limits) + fault.at)
                        self._skip.add((name, at))
                        self._setup_seconds += limits.cpu_seconds
                        raise _Restart
        if reason:
            raise Halted(reason, at=read_fault(reply.get("fault"), self._program).at)
        return reply

    def results_in(self, reply: dict[str, Any], count: int) -> tuple[Any | Fault, ...]:
        if "missing" in reply:
            return ()
        results = reply.get("results")
        if not isinstance(results, list) or len(results) != count:
            raise Halted("crash", "it wrote to the grader's connection")
        return tuple(
            result["value"]
            if isinstance(result, dict) and "value" in result
            else read_fault(isinstance(result, dict) and result.get("fault"), self._program)
            for result in results
        )

    def _record(self, position: int, reply: dict[str, Any]) -> list[str]:
        """Note how a statement went, and give the answers that it defined."""
        self.ran.add(position)
        if "fault" in reply:
            self._fail(position, f"failed with {read_fault(reply['fault'], self._program)}")
        return list(texts_of(reply.get("defined")))

    def _fail(self, position: Position, clause: str) -> None:
        if not isinstance(position, int):
            self.failures[position] = f"A statement of {position[0]} {clause.rstrip('.')}."
            return
        self.ran.add(position)
        where = self._program.where(self._program.statements[position].place)
        # The statement's own place says nothing new when the fault is on that line.
        clause = clause.replace(f" at {where} (", " (")
        self.failures[position] = f"{where.capitalize()} {clause.rstrip('.')}."

"""Running one submission: as few processes as its faults allow, and an attempt per question."""

import __future__

import ast
import marshal
import re
import time
import warnings
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from ..notebook import AnswerCall, Program, Step
from ..serialization import pack
from .attempts import Attempt, Fault, cell_file, halt_clause, read_fault, text_of
from .launcher import Launcher
from .limits import Limits
from .scratch import refill
from .supervisor import Halted, Supervisor

# The statements outside the answers share a budget of this many times the CPU limit.
_SETUP_BUDGET = 12
# These may be the doing of an earlier answer in the same process.
_INHERITED = ("crash", "memory", "disk")
_HEAVY_IMPORT = re.compile(rb"(?:import|from)\s+(numba|scipy|matplotlib|pylab)")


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


class Runner:
    def __init__(
        self,
        program: Program,
        files: Mapping[str, bytes | Path],
        launcher: Launcher,
        limits: Limits,
        inert_modules: Collection[str] = (),
    ) -> None:
        self._program, self._files, self._launcher, self._limits = program, files, launcher, limits
        self._inert_modules = list(inert_modules)
        self._code: dict[int, bytes] = {}
        self._skip: set[int] = set()
        self._crashed: set[Step] = set()
        self._setup_seconds = 0.0
        self.ran: set[int] = set()
        self.failures: dict[int, str] = {}  # a sentence for each statement that failed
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
            steps = self._program.steps(frozen | pending, run_all, self._skip)
            steps = [step for step in steps if isinstance(step, AnswerCall) or self._compiles(step)]
            for question, attempt in self._in_one_process(steps, calls, conditions):
                if pending.pop(question, None) is not None:
                    yield question, attempt
                elif attempt.halt != "undefined":
                    del frozen[question]
        for question in pending:
            budget = _SETUP_BUDGET * self._limits.cpu_seconds
            text = f"The code that comes before your answer was stopped after {budget:g} s."
            yield question, Attempt(halt="cpu", halt_text=text)

    def may_use_solver(self, question: str, call_point: int) -> bool:
        program = self._program
        if "scipy" in self._helpers_packages():
            return True
        return "scipy" in program.packages() and program.mentions("solve_ivp", question, call_point)

    @property
    def has_skipped(self) -> bool:
        return bool(self._skip)

    def _over_budget(self) -> bool:
        return self._setup_seconds > _SETUP_BUDGET * self._limits.cpu_seconds

    def _in_one_process(
        self, steps: list[Step], calls: Mapping[str, Calls], conditions: Conditions
    ) -> Iterator[tuple[str, Attempt]]:
        definitions: dict[str, int] = {}
        is_first = True
        with self._start(steps, calls, conditions) as supervisor:
            for step in steps:
                started = time.monotonic()
                try:
                    reply = self._receive(supervisor)
                    if isinstance(step, AnswerCall):
                        results = self._results(reply, calls[step.question].count)
                except Halted as halt:
                    # A process can be killed from outside. A student's own crash happens again.
                    if halt.reason == "crash" and step not in self._crashed:
                        self._crashed.add(step)
                        return
                    clause = halt_clause(halt.reason, halt.detail, self._limits) + halt.at
                    if not isinstance(step, AnswerCall):
                        self._setup_seconds += time.monotonic() - started
                        self._fail(step, clause)
                        self._skip.add(step)
                    elif is_first or halt.reason not in _INHERITED:
                        definition = definitions.get(step.question)
                        text = f"Your function {clause}."
                        yield step.question, Attempt((), halt.reason, text, definition)
                    return
                if isinstance(step, AnswerCall):
                    is_first = False
                    definition = definitions.get(step.question)
                    yield (
                        step.question,
                        Attempt(results, "" if results else "undefined", "", definition),
                    )
                    continue
                self._setup_seconds += time.monotonic() - started
                definitions.update(dict.fromkeys(self._record(step, reply), step))
                if self._over_budget():
                    return

    def _start(
        self, steps: list[Step], calls: Mapping[str, Calls], conditions: Conditions
    ) -> Supervisor:
        program = self._program
        positions = [step for step in steps if isinstance(step, int)]
        cells = filter(None, (program.cell(program.statements[at].place.cell) for at in positions))
        sources = {cell_file(c.number): "\n" * (c.first_line - 1) + c.source + "\n" for c in cells}
        files = dict(self._files)
        packages = program.packages(positions) | self._helpers_packages()
        if "numba" in packages:  # cache=True wants the source in a file
            files.update({name: text.encode() for name, text in sources.items()})
        refill(self._launcher.scratch, files)
        defines: dict[int, list[str]] = {}
        for question in program.answered():
            for position in program.definitions(question):
                defines.setdefault(position, []).append(question)
        job = {
            "sources": sources,
            "tight": conditions.tight_solvers,
            "old_meanings": conditions.old_meanings,
            "folders": _module_folders(files),
            "inert_modules": self._inert_modules,
            "steps": [
                ("call", step.question, calls[step.question].packed)
                if isinstance(step, AnswerCall)
                else ("run", self._code[step], defines.get(step, []))
                for step in steps
            ],
        }
        supervisor = Supervisor(self._launcher, packages, self._limits)
        try:
            supervisor.send(job)
        except BaseException:
            supervisor.close()
            raise
        return supervisor

    def _helpers_packages(self) -> set[str]:
        return {
            package.decode()
            for name, content in self._files.items()
            if name.endswith(".py")
            for package in _HEAVY_IMPORT.findall(
                content if isinstance(content, bytes) else content.read_bytes()
            )
        }

    def _compiles(self, position: int) -> bool:
        if position not in self._code:
            statement = self._program.statements[position]
            # Annotations are left unevaluated, so that they need no imports.
            flags = __future__.annotations.compiler_flag
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    module = ast.Module([statement.node], [])
                    code = compile(module, cell_file(statement.place.cell), "exec", flags, True)
                self._code[position] = marshal.dumps(code)
            except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
                line = getattr(error, "lineno", None) or statement.place.line
                report = {
                    "type": "SyntaxError",
                    "message": getattr(error, "msg", "the code is nested too deeply"),
                    "frames": [[cell_file(statement.place.cell), line]],
                }
                self._fail(position, f"failed with {read_fault(report, self._program)}")
                self._skip.add(position)
        return position in self._code

    def _receive(self, supervisor: Supervisor) -> dict[str, Any]:
        reply = supervisor.receive()
        room = self._limits.printed_kb * 1024 - len(self.printed)
        self.printed += text_of(reply.get("printed"), max(room, 0))
        if reason := text_of(reply.get("halt"), 10):
            raise Halted(reason, at=read_fault(reply.get("fault"), self._program).at)
        return reply

    def _results(self, reply: dict[str, Any], count: int) -> tuple[Any | Fault, ...]:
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
        defined = reply.get("defined")
        return [name for name in defined if isinstance(name, str)] if type(defined) is list else []

    def _fail(self, position: int, clause: str) -> None:
        self.ran.add(position)
        where = self._program.where(self._program.statements[position].place)
        # The statement's own place says nothing new when the fault is on that line.
        clause = clause.replace(f" at {where} (", " (")
        self.failures[position] = f"{where.capitalize()} {clause.rstrip('.')}."


def _module_folders(files: Collection[str]) -> list[str]:
    """Where helpers lie that the student reached by %cd, or by a path of their own machine."""
    folders = {PurePosixPath(name).parent.as_posix() for name in files if name.endswith(".py")}
    return sorted(name for name in folders - {"."} if f"{name}/__init__.py" not in files)

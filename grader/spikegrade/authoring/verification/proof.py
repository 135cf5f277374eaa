"""The whole proof of an assignment."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from loky import cpu_count

from ...course.keys import build_key
from ...course.loading import CourseAssignment, find_course
from ...system.pool import Pool
from ...system.progress import Progress
from .fairness import fairness_faults
from .mutants import MutantResults, try_mutants
from .sheet import advice_on, blank_sheet_faults, idle_code_faults, signature_faults, untouched_run
from .trials import Trials, run_trials

_SEEDS_PER_TASK = 10


@dataclass
class Proof:
    assignment: str
    seeds: int
    variants: int
    mistakes: int
    sheet_faults: list[tuple[str, str]]  # (question, what is wrong)
    advice: list[str]
    trials: dict[str, Trials] = field(default_factory=dict)
    mutants: MutantResults | None = None

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from self.sheet_faults
        for question, trials in self.trials.items():
            for fault, count in trials.faults.items():
                draws = "" if "public cases" in fault else f" in {count} of {self.seeds} draws"
                yield question, f"{fault}{draws}."

    @property
    def holds(self) -> bool:
        """Surviving mutants and narrow margins are advice; they fail nothing."""
        return not any(self.faults())


def seed_names(count: int) -> list[str]:
    return [f"verify {number}" for number in range(count)]


def prove(
    assignment: CourseAssignment,
    seeds: int,
    with_mutants: bool,
    jobs: int | None,
    progress: Progress,
    also: Sequence[str] = (),
    every_cell: bool = True,
) -> Proof:
    questions = assignment.questions
    progress.stage(f"{assignment.name}: the sheet")
    key = build_key(assignment, "verify")
    draws = [*seed_names(seeds), *also]
    proof = Proof(
        assignment.name,
        len(draws),
        sum(len(question.variants) for question in questions),
        sum(len(question.mistakes) for question in questions),
        [*signature_faults(assignment, key), *blank_sheet_faults(assignment, key)],
        list(advice_on(assignment, key)),
        {question.name: Trials() for question in questions},
    )
    if any(question.shares for question in key.questions):
        proof.sheet_faults += idle_code_faults(assignment, key)
    if every_cell:
        failures, is_certain = untouched_run(assignment, key)
        if is_certain:
            proof.sheet_faults += [("", failure) for failure in failures]
        else:
            proof.advice += [f"{failure} It may run outside the sandbox." for failure in failures]
    every: list[str | None] = [None, *draws]
    batches = [every[at : at + _SEEDS_PER_TASK] for at in range(0, len(every), _SEEDS_PER_TASK)]
    tasks = [
        (assignment.course.root, assignment.name, at, b)
        for at in range(len(questions))
        for b in batches
    ]
    progress.stage(f"{assignment.name}: variants and mistakes", len(tasks))
    jobs = jobs or cpu_count()
    is_short = jobs == 1 or len(batches) == 1
    for name, trials in map(_trials, tasks) if is_short else _in_pool(Pool(jobs), _trials, tasks):
        proof.trials[name].merge(trials)
        progress.advance()
    progress.stage(f"{assignment.name}: answers without work, and pairs of mistakes")
    places = [(assignment.course.root, assignment.name, at) for at in range(len(questions))]
    found = map(_fairness, places) if is_short else _in_pool(Pool(jobs), _fairness, places)
    for drawn, faults in zip(key.questions, found, strict=True):
        # A course from before partial credit must still be publishable as it is.
        if drawn.shares:
            proof.sheet_faults += [(drawn.name, f"{fault}.") for fault in faults]
        else:
            proof.advice += [f"{drawn.name}: {fault}." for fault in faults]
    if with_mutants:
        progress.stage(f"{assignment.name}: mutants")
        proof.mutants = _mutant_results(assignment, proof.trials, jobs)
    return proof


_Task = tuple[Path, str, int, list[str | None]]


def _in_pool(pool: Pool, function: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterator[Any]:
    """The results in the order of the tasks, so that a report is the same on every run."""
    early: dict[int, Any] = {}
    due = 0
    with pool:
        for number, result in pool.run(function, enumerate(tasks)):
            if isinstance(result, BaseException):
                raise result
            early[number] = result
            while due in early:
                yield early.pop(due)
                due += 1


def _trials(task: _Task) -> tuple[str, Trials]:
    root, name, position, seeds = task
    assignment = find_course(root).load(name)
    question = assignment.questions[position]
    return question.name, run_trials(assignment, question, seeds)


def _fairness(task: tuple[Path, str, int]) -> list[str]:
    root, name, position = task
    assignment = find_course(root).load(name)
    return list(fairness_faults(assignment, assignment.questions[position]))


def _mutant_results(
    assignment: CourseAssignment, trials: dict[str, Trials], jobs: int
) -> MutantResults:
    errors = {
        name: max((margin.right.error for margin in found.margins.values()), default=0.0)
        for name, found in trials.items()
    }
    total = MutantResults()
    shares = [
        (assignment.course.root, assignment.name, errors, share, jobs) for share in range(jobs)
    ]
    for found in _in_pool(Pool(jobs, environment={"NUMBA_DISABLE_JIT": "1"}), _try_share, shares):
        total.tried += found.tried
        total.survivors += found.survivors
    total.survivors.sort(key=lambda item: (item.question, item.place, item.change))
    return total


def _try_share(task: tuple[Path, str, dict[str, float], int, int]) -> MutantResults:
    root, name, errors, share, shares = task
    return try_mutants(find_course(root).load(name), errors, share, shares)

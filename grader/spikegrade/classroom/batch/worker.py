"""What a worker does. It holds the answer key, and runs student code elsewhere."""

import gc
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ...engine.compare import Overlay
from ...engine.cpu_timer import CpuTimer, OutOfTime
from ...engine.sandbox.launcher import Launcher
from ...engine.scoring.choice import beside, choose, is_notebook
from ...engine.scoring.key import AnswerKey
from ...engine.scoring.submission import grader_failure, mark_choice, nothing_handed_in, unreadable
from ...engine.scoring.verdicts import Result, Verdict
from ...errors import UnreadableError
from ...system.cache import point_matplotlib_at_cache
from ...system.confinement.forking import open_launcher
from ...system.fetching import Fetcher
from ..gradebook.work import BlankSheet, Work, helpers_of
from ..submissions.intake import Submission
from ..written.plotting import drawn
from .searches import SharedSearches


@dataclass(frozen=True)
class Setup:
    key: AnswerKey
    blank_sheet: BlankSheet
    confined: bool
    run_all: bool
    private: tuple[Path, ...]  # what student code must not read
    workspace: Path | None
    plots: tuple[str, ...] = ()  # the prompts whose cells are run if no plot was saved


@dataclass(frozen=True)
class Task:
    submission: Submission
    own_key: AnswerKey | None = None  # where each student has hidden cases of their own
    kept: tuple[Verdict, ...] = ()  # verdicts that still hold, and are not run again


class Worker:
    def __init__(self, setup: Setup) -> None:
        self.setup, self._fetch = setup, Fetcher()

    @cached_property
    def launcher(self) -> Launcher:
        """Opened by the first task, so that a failure is reported as that task's."""
        return open_launcher(self.setup.confined, self.setup.private, self.setup.workspace)

    @cached_property
    def _searches(self) -> SharedSearches:
        return SharedSearches((self.setup.workspace or self.launcher.home) / "searches")

    def mark(self, task: Task) -> tuple[Result, Work]:
        submission, key = task.submission, task.own_key or self.setup.key
        files = submission.files
        faults = {name: f"{name} cannot be read: {why}." for name, why in submission.faults.items()}
        # A notebook that could not be taken must not lose to a stray file beside it.
        lost = [name for name in faults if is_notebook(name) or not files]
        if lost and not any(map(is_notebook, files)):
            return unreadable(key, faults[lost[0]], [lost[0]]), self.setup.blank_sheet.unreadable()
        if not files:
            return nothing_handed_in(key), Work()
        try:
            choice = choose(files, key)
        except UnreadableError as error:
            return unreadable(key, str(error), files), self.setup.blank_sheet.unreadable()
        kept = {verdict.question: verdict for verdict in task.kept}
        asked = [q.name for q in key.questions if q.name not in kept] if kept else None
        run_all = self.setup.run_all
        result = mark_choice(
            choice,
            files,
            key,
            self.launcher,
            run_all,
            self._fetch,
            memo=self._searches,
            questions=asked,
        )
        result = replace(result, notes=(*list(faults.values())[:5], *result.notes))
        verdicts, helpers = (
            (kept | {v.question: v for v in result.verdicts}).values(),
            helpers_of(choice, files, key),
        )
        others = {
            name: content
            for name, content in files.items()
            if name != choice.name and name.rpartition("/")[2] not in key.data
        }
        work = self.setup.blank_sheet.work_in(choice, verdicts, helpers, others)
        for name in self.setup.plots:
            answer = work.answers.get(name)
            if answer and answer.code and not answer.pictures:
                placed = beside(files, choice.name, key)
                notebook = self.setup.blank_sheet.in_cells(choice.program.notebook)
                work.answers[name] = drawn(
                    answer, notebook, placed, key, self.launcher, self._fetch
                )
        return result, work


OWN_CPU_SECONDS = 300
_worker: Worker | None = None


def start(setup: Setup) -> None:
    """Make this process a worker of the local pool."""
    global _worker
    _worker = Worker(setup)
    point_matplotlib_at_cache()
    # Syntax trees are many small objects, each of which would bring on the collector.
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


def mark(task: Task) -> tuple[Result, Work]:
    assert _worker is not None
    # Student code has its limits. This one is on our analysis, so that no file stalls a class.
    try:
        with CpuTimer(OWN_CPU_SECONDS):
            return _worker.mark(task)
    except OutOfTime:
        cause = f"its analysis took more than {OWN_CPU_SECONDS} s."
        return grader_failure(_worker.setup.key, cause), _worker.setup.blank_sheet.unreadable()


def draw(overlay: Overlay) -> bytes:
    from ...engine.plots import overlay_svg

    return overlay_svg(overlay)

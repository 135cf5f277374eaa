"""Running edited code, and counting what the tries cost."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

from ...compare import Inputs
from ...edits.edit import Patch
from ...edits.source import Source, Splice
from ...sandbox.kernel import STEP
from ...sandbox.session import Run
from ..comparisons import Comparison
from ..key import QuestionKey
from .screen import compared, inputs_of, total_size

_TRY = 8000  # operations that count as one try
_MOST_PER_TRY = 60  # so that even the heaviest code gets some tries
_LONG = 4000  # values that count as one more
_ENDLESS = 100  # what a try counts as that had to be stopped by the clock
_ROOM = 4  # times the work of the code as it was written, after which a try is stopped
_LEAST_ROOM = 1e6  # operations
_AT_ONCE = 24  # tries' worth of work that goes in one message
_NUMPY = re.compile(r"(?<![\w.])np\.")
# The first line of a loop or a function, and the indentation of the line after it.
_BLOCK = re.compile(
    r"^([ \t]*)(?:for|while|def)\b[^#\n]*:[ \t]*(?:#.*)?\n(?:[ \t]*(?:#.*)?\n)*(?=(\1[ \t]+)\S)",
    re.MULTILINE,
)
Patches = Sequence[Patch]
Texts = Mapping[int, str]  # by the source's number


class Bench(Protocol):
    """Runs the student's code with the text of some statements changed."""

    can_count_steps: bool

    def run(
        self, versions: Sequence[Texts], calls: Sequence[Inputs], steps: int, seconds: float
    ) -> list[Run]:
        """Each version on the same calls, in a process that has run others."""

    def run_afresh(self, texts: Texts) -> Sequence[Any] | None:
        """All of the question's calls, run as an answer is."""


class Trials:
    def __init__(self, sources: Sequence[Source], bench: Bench) -> None:
        self._sources, self._bench = sources, bench
        self._operations = sum(source.operations for source in sources)
        self._has_loop = any(source.has_loop for source in sources)
        blocks = sum(len(_BLOCK.findall(source.text)) for source in sources)
        self._per_step = max(self._operations / max(blocks - 1, 1), 1)
        self._unedited_work: dict[int, float] = {}  # by the size of the calls
        self._ready: dict[tuple[Patch, ...], Run] = {}
        self._ready_for: QuestionKey | None = None
        self._last_cost = float(_AT_ONCE)
        self.spent = 0.0

    def compare(self, patches: Patches, question: QuestionKey) -> list[Comparison]:
        """Empty where the edited code gives no results."""
        if not self.is_ready(patches, question):
            results = self.results(patches, inputs_of(question), total_size(question))
        else:
            results = self._counted(self._ready.pop(tuple(patches)), total_size(question))
        return compared(question, results) if results else []

    def is_ready(self, patches: Patches, question: QuestionKey) -> bool:
        return question is self._ready_for and tuple(patches) in self._ready

    def run_ahead(self, upcoming: Iterable[Patches], question: QuestionKey) -> None:
        """Runs the next few at once, if they are cheap. Each counts only once it is compared."""
        count = max(1, int(min(_AT_ONCE, 2 + self.spent / 2) / self._last_cost))
        chosen = [tuple(patches) for _, patches in zip(range(count), upcoming, strict=False)]
        runs = self._run(chosen, inputs_of(question), total_size(question))
        self._ready, self._ready_for = dict(zip(chosen, runs, strict=True)), question

    def compare_afresh(self, patches: Patches, question: QuestionKey) -> list[Comparison]:
        """In a new process, so that nothing that earlier tries left behind can have helped."""
        self.spent += 1 + min(self._likely_work(total_size(question)) / _TRY, _MOST_PER_TRY)
        results = self._bench.run_afresh(self._texts(patches, quick=False))
        return compared(question, results) if results else []

    def results(self, patches: Patches, calls: Sequence[Inputs], size: int) -> Sequence[Any] | None:
        return self._counted(self._run([patches], calls, size)[0], size)

    def _likely_work(self, size: int) -> float:
        return size * self._operations / (1 if self._has_loop else 50)

    def _run(self, versions: Sequence[Patches], calls: Sequence[Inputs], size: int) -> list[Run]:
        def within(work: float, versions: Sequence[Patches]) -> list[Run]:
            # The clock stops only what counts no steps, and leaves far more than right code takes.
            seconds = 0.25 + 2e-5 * self._likely_work(size) + 1e-4 * size
            seconds += 2e-6 * work * self._has_loop * self._bench.can_count_steps
            texts = [self._texts(patches, quick=True) for patches in versions]
            return self._bench.run(texts, calls, int(work / self._per_step), seconds)

        def room() -> float:
            usual = max(self._likely_work(size), self._unedited_work.get(size, 0))
            return max(_LEAST_ROOM, _ROOM * usual)

        runs = within(allowed := room(), versions)
        if size not in self._unedited_work and any(r.results is None and r.steps for r in runs):
            # A solver or a bisection takes more steps than the size of its calls suggests.
            self._unedited_work[size] = (within(100 * allowed, [()])[0].steps or 0) * self._per_step
            return within(room(), versions) if room() > allowed else runs
        return runs

    def _counted(self, run: Run, size: int) -> Sequence[Any] | None:
        if run.steps is None:
            self.spent += _ENDLESS
            return None
        work = run.steps * self._per_step
        work = work if self._bench.can_count_steps else self._likely_work(size)
        cost = 1 + min(work / _TRY, _MOST_PER_TRY) + size / _LONG
        self._last_cost = max(cost, 0.8 * min(self._last_cost, _AT_ONCE / 4))
        self.spent += cost
        return run.results

    def _texts(self, patches: Patches, quick: bool) -> dict[int, str]:
        texts = {}
        for index, source in enumerate(self._sources):
            splices = [splice for at, own in patches if at == index for splice in own]
            splices += [
                extra
                for extra in (source.speedups if quick else ())
                if not any(start < extra[1] and extra[0] < end for start, end, _ in splices)
            ]
            text = _runnable(source, splices)
            if quick and self._bench.can_count_steps:
                text = _BLOCK.sub(rf"\g<0>\2{STEP}()\n", text)
            if text != source.text:
                texts[index] = text
        return texts


def _runnable(source: Source, splices: Sequence[Splice]) -> str:
    """An edit may bring in numpy, whose import is run only for code that uses it."""
    text = source.edited(splices)
    return text if _NUMPY.search(source.text) else _NUMPY.sub("__import__('numpy').", text)


def all_pass(comparisons: list[Comparison]) -> bool:
    return bool(comparisons) and all(item.passed for item in comparisons)

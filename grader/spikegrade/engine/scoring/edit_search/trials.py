"""Running edited code, and counting the tries."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from ...compare import Inputs
from ...edits.edit import Edit
from ...edits.source import Source, Splice
from ...sandbox.attempts import Fault
from ..comparisons import Comparison
from ..key import QuestionKey
from .screen import compared, inputs_of, total_size

_TRY = 8000  # operations that count as one try
_MOST_PER_TRY = 25  # so that even the heaviest code gets some tries
_LONG = 4000  # steps that count as one more
_ENDLESS = 100  # what a try that is stopped counts as
_NUMPY = re.compile(r"(?<![\w.])np\.")
Edits = tuple[Edit, ...]


class Bench(Protocol):
    """Runs the student's code with the text of some statements changed."""

    def run(
        self, texts: Mapping[int, str], calls: Sequence[Inputs], seconds: float
    ) -> Sequence[Any] | None:
        """A value or a Fault for each call; None if it was stopped."""

    def run_afresh(self, texts: Mapping[int, str]) -> Sequence[Any] | None:
        """All of the question's calls, run as an answer is."""


class Trials:
    def __init__(self, sources: Sequence[Source], bench: Bench) -> None:
        self._sources, self._bench = sources, bench
        operations = sum(source.operations for source in sources)
        has_loop = any(source.has_loop for source in sources)
        self._per_step = operations if has_loop else operations / 50
        self.spent = 0.0

    def compare(self, edits: Edits, question: QuestionKey) -> list[Comparison]:
        """Empty where the edited code gives no results."""
        results = self.results(edits, inputs_of(question), total_size(question))
        return compared(question, results) if results else []

    def compare_afresh(self, edits: Edits, question: QuestionKey) -> list[Comparison]:
        """In a new process, so that nothing that earlier tries left behind can have helped."""
        self.spent += 1 + min(total_size(question) * self._per_step / _TRY, _MOST_PER_TRY)
        results = self._bench.run_afresh(self._texts(edits, quick=False))
        return compared(question, results) if results else []

    def results(self, edits: Edits, calls: Sequence[Inputs], size: int) -> Sequence[Any] | None:
        work = size * self._per_step
        # Far more than any right code takes, so that only an endless try is stopped.
        seconds = 0.25 + 2e-5 * work + 1e-4 * size
        results = self._bench.run(self._texts(edits, quick=True), calls, seconds)
        has_run = any(not isinstance(result, Fault) for result in results or ())
        weight = 1 + (min(work / _TRY, _MOST_PER_TRY) + size / _LONG) * has_run
        self.spent += _ENDLESS if results is None else weight
        return results

    def _texts(self, edits: Edits, quick: bool) -> dict[int, str]:
        texts = {}
        for index, source in enumerate(self._sources):
            splices = [splice for edit in edits if edit.source == index for splice in edit.splices]
            speedups = [
                extra
                for extra in (source.speedups if quick else ())
                if not any(start < extra[1] and extra[0] < end for start, end, _ in splices)
            ]
            if splices or speedups:
                texts[index] = runnable(source, splices + speedups)
        return texts


def runnable(source: Source, splices: Sequence[Splice]) -> str:
    """An edit may bring in numpy, whose import is run only for code that uses it."""
    text = source.edited(splices)
    return text if _NUMPY.search(source.text) else _NUMPY.sub("__import__('numpy').", text)


def all_pass(comparisons: list[Comparison]) -> bool:
    return bool(comparisons) and all(item.passed for item in comparisons)

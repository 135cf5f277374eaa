"""Searching for the smallest edit of a student's own code that passes every check.

The budget counts tries, each weighed by the size of its calls, and never time.
"""

import ast
import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from ..compare import Inputs
from ..mending.candidates import FITTED, candidates
from ..mending.edit import Edit, Editor, code_of_number, number_of
from ..mending.source import Source
from ..sandbox.attempts import Fault
from .comparisons import Comparison
from .diagnosis import causes
from .fitting import fitted_values
from .key import QuestionKey
from .retiming import cropped, retimed_inputs, steps_of
from .screen import Reading, compared, inputs_of, screen_for, shortened, size_of
from .verdicts import Finding

MAX_TRIES = 1500
LOCATING = MAX_TRIES / 12  # where a mistake has a name already, and only its line is sought
_TRY = 6000  # operations that count as one try
_MOST_PER_TRY = 20  # so that even the heaviest code gets some tries
_ENDLESS = 100  # what a try that is stopped counts as
_SINGLES, _PER_FIRST, _FIRSTS = 0.4, 0.15, 3  # shares of the budget, and how many pairs are begun
_LIKELY, _FAR_FETCHED = 2.5, 10  # costs of an edit
_LEAST_FOR_TWO = 3  # operations
_LEAST_WORK = 8  # operations, in code whose results show none
_IRRELEVANT = 3  # edits in a statement that leave the fault as it is, before it is put off


class Bench(Protocol):
    """Runs the student's code with the text of some statements changed."""

    def run(
        self, texts: Mapping[int, str], calls: Sequence[Inputs], seconds: float
    ) -> Sequence[Any] | None:
        """A value or a Fault for each call; None if it was stopped."""

    def run_afresh(self, texts: Mapping[int, str]) -> Sequence[Any] | None:
        """All of the question's calls, run as an answer is."""


@dataclass(frozen=True)
class Mended:
    edits: tuple[Edit, ...] = ()
    others: tuple[Finding, ...] = ()  # what the results show once the edits are made


@dataclass
class _Stage:
    """The search for one more edit, on top of those already made."""

    made: tuple[Edit, ...]
    screen: QuestionKey
    baseline: Reading
    is_shortened: bool
    waiting: Iterator[Edit]
    effects: dict[ast.stmt, Counter[bool]] = field(default_factory=dict)
    likely: list[tuple[Edit, Reading]] = field(default_factory=list)
    far_fetched: Mended | None = None  # it passes, but two edits may say better what went wrong
    promising: list[tuple[tuple[float, ...], Edit]] = field(default_factory=list)


class Search:
    def __init__(
        self,
        question: QuestionKey,
        sources: Sequence[Source],
        defined: Collection[str],
        bench: Bench,
    ) -> None:
        self._question, self._sources, self._defined, self._bench = (
            question,
            sources,
            defined,
            bench,
        )
        operations = sum(source.operations for source in sources)
        self._per_step = (
            operations if any(source.has_loop for source in sources) else operations / 50
        )
        self._operations = operations
        self._edits: list[Edit] = []
        self.spent = 0.0

    def run(self, results: Sequence[Any], budget: float = MAX_TRIES) -> Mended | None:
        with np.errstate(all="ignore"):
            comparisons = compared(self._question, results)
            if self._shows_no_work(comparisons):
                return None
            self._edits = candidates(self._sources, self._defined, comparisons[0].inputs)
            if budget == MAX_TRIES and self._is_right_once_settled():
                self._edits = [edit for edit in self._edits if edit.kind == "a starting value"]
                found = self._continue(self._stage((), comparisons), self.spent + budget / 20)
                return found or Mended(others=(_WRONG_START,))
            stage = self._stage((), comparisons)
            if found := self._continue(stage, budget * _SINGLES):
                return found
            if budget == MAX_TRIES and self._operations >= _LEAST_FOR_TWO:
                if found := self._with_known_mistake(stage):
                    return found
                firsts = sorted(stage.promising, key=lambda item: item[0], reverse=True)[:_FIRSTS]
                for _, first in firsts:
                    if found := self._pair_with(first, self.spent + budget * _PER_FIRST):
                        return found
            return stage.far_fetched or self._continue(stage, budget) or stage.far_fetched

    def _with_known_mistake(self, stage: _Stage) -> Mended | None:
        """A likely edit after which the results are those of a known mistake, or of a slip."""
        hopeful = (
            edit for edit, reading in stage.likely if causes(stage.screen, reading.comparisons)
        )
        for edit in itertools.islice(hopeful, _FIRSTS * 2):
            if results := self._all_results((edit,)):
                if others := causes(self._question, compared(self._question, results)):
                    # It may only have turned the mistake into a known one. Then undoing the known
                    # one takes an edit in the same place, and no other will do.
                    if pair := self._pair_with(edit, self.spent + LOCATING):
                        return pair if len(pair.edits) == 1 else Mended((edit,), others)
                    if edit.uses and len(others) == 1:
                        return Mended((edit,), others)
        return None

    def _shows_no_work(self, comparisons: list[Comparison]) -> bool:
        """Editing a constant or an input into the answer would be writing it for the student."""

        def is_idle(value: Any, inputs: Inputs) -> bool:
            if isinstance(value, list):
                return all(is_idle(part, inputs) for part in value)
            is_flat = isinstance(value, np.ndarray) and not np.any(value != value.ravel()[:1])
            return is_flat or any(np.array_equal(value, given) for given in inputs.values())

        values = {repr(item.value) for item in comparisons if not item.fault}
        is_constant = len(values) == 1 and comparisons[0].value is not None
        is_idle_all = is_constant or all(is_idle(item.value, item.inputs) for item in comparisons)
        is_noise = any(source.draws_at_random for source in self._sources)
        return self._operations < (_LEAST_WORK if is_idle_all else 4 if is_noise else 1)

    def _is_right_once_settled(self) -> bool:
        question, expected = self._question, iter(self._question.settled)
        for case, at in question.slots if question.settled else ():
            inputs, like = case.calls[at], case.expected[at]
            wait = round(question.settles_in / inputs["dt"])
            longer = retimed_inputs(inputs, steps_of(inputs, like), wait)
            if not (results := self._results((), [longer], size_of(longer, like))):
                return False
            alone = replace(case, calls=(inputs,), expected=(next(expected),), alternatives=())
            value = compared(replace(question, cases=(alone,)), results)[0].value
            got = cropped(value, like, inputs["dt"], start=wait)
            if not Comparison.of(alone, 0, got).passed:
                return False
        return bool(question.settled)

    def _stage(self, made: tuple[Edit, ...], comparisons: list[Comparison]) -> _Stage:
        screen, results = screen_for(self._question, comparisons)
        baseline = Reading.of(shown := compared(screen, results))
        is_shortened = False
        if not baseline.faults and (short := shortened(screen, results[0])):
            # Only code whose start does not depend on what comes later can be tried on less.
            again, cut = self._reading(made, short[0]), Reading.of(compared(short[0], [short[1]]))
            if again and again.error > 2 and abs(again.progress()[0] - cut.progress()[0]) < 0.1:
                screen, baseline, is_shortened = short[0], again, True
        stage = _Stage(made, screen, baseline, is_shortened, iter(()))
        stage.waiting = self._in_order(stage, shown[0])
        return stage

    def _in_order(self, stage: _Stage, failure: Comparison) -> Iterator[Edit]:
        """Those first that suit the symptom. Statements that seem beside the point come last."""
        symptom, used = failure.explain().name, {edit.uses for edit in stage.made} - {""}
        line = failure.fault.code if failure.fault else ""

        def cost(edit: Edit) -> float:
            site = edit.site
            is_start = edit.kind == "a starting value"
            suits = is_start if symptom == "wrong initial value" else False
            if symptom in ("wrong reset", "no reset at the spike"):
                suits = site.in_branch
            elif symptom == "wrong threshold":
                suits = isinstance(site.statement, ast.If)
            elif line:
                suits = line in self._sources[edit.source].of(site.statement).partition("\n")[0]
            is_twin = any(edit.name == other.name for other in stage.made)
            return edit.cost - 1.2 * suits - 2 * is_twin + 2 * (edit.uses in used and not is_twin)

        put_off = []
        free = (e for e in self._edits if not any(e.overlaps(other) for other in stage.made))
        for edit in sorted(free, key=cost):
            effects = stage.effects.get(edit.site.statement)
            is_whole = edit.site.node is edit.site.statement
            if effects and not is_whole and not effects[True] and effects[False] >= _IRRELEVANT:
                put_off.append(edit)
            else:
                yield edit
        yield from put_off

    def _continue(self, stage: _Stage, until: float) -> Mended | None:
        while self.spent < until and (edit := next(stage.waiting, None)):
            for concrete in self._fitted(stage, edit) if edit.name == FITTED else [edit]:
                if (found := self._try(stage, concrete)) and concrete.cost < _FAR_FETCHED:
                    return found
                if found:
                    stage.far_fetched = stage.far_fetched or found
                    break
        return None

    def _fitted(self, stage: _Stage, edit: Edit) -> Iterator[Edit]:
        at = Editor(self._sources[edit.source], edit.source, edit.site)
        typed = number_of(edit.site.node) or 0

        def with_value(value: float) -> Edit:
            is_units = bool(typed and value) and abs(abs(math.log10(abs(value / typed))) - 3) < 1e-9
            # Any constant can absorb a factor that is missing elsewhere: 434 / T, for log10.
            ratio = value / typed if typed else 1
            is_round = value == float(f"{value:.2g}")
            is_plausible = not value or ratio > 0 and (is_round or is_units or 0.7 < ratio < 1.4)
            cost = edit.cost if is_plausible else _FAR_FETCHED
            return at.replace(cost, code_of_number(value), "a constant", slip=is_units)

        def reading_at(value: float) -> Reading | None:
            return self._reading((*stage.made, with_value(value)), stage.screen)

        yield from map(with_value, fitted_values(typed, stage.baseline, reading_at))

    def _try(self, stage: _Stage, edit: Edit) -> Mended | None:
        edits = (*stage.made, edit)
        if (reading := self._reading(edits, stage.screen)) is None:
            return None
        baseline = stage.baseline
        has_effect = not reading.leaves_fault_of(baseline) or self._question.is_choice
        # An edit that breaks the code says nothing of where the fault is.
        if not has_effect or len(reading.faults) <= len(baseline.faults):
            stage.effects.setdefault(edit.site.statement, Counter())[has_effect] += 1
        if has_effect and not stage.made and (edit.cost <= _LIKELY + 0.5 or edit.uses):
            stage.likely.append((edit, reading))
        passes = reading.error <= (min(3, baseline.error / 3) if stage.is_shortened else 1)
        if passes or reading.error <= 1:
            results = self._all_results(edits)
            comparisons = compared(self._question, results) if results else []
            if comparisons and all(item.passed for item in comparisons):
                return Mended(edits) if self._holds_afresh(edits) else None
            if comparisons and not stage.made:
                share = sum(item.passed for item in comparisons) / len(comparisons)
                stage.promising.append(((2, share, -edit.cost), edit))
                # A far-fetched edit may only have turned the mistake into a known one.
                if reading.error <= 1 and edit.cost <= _LIKELY:
                    if others := causes(self._question, comparisons):
                        return Mended(edits, others)
        elif not stage.made and (progress := reading.progress()) > (before := baseline.progress()):
            gain = progress[0] - before[0]
            score = gain + 0.3 * (1 - progress[1] / (before[1] or 1)) - 0.08 * edit.cost
            stage.promising.append(((1, score if math.isfinite(score) else gain), edit))
        elif not stage.made and edit.uses and has_effect and not reading.faults:
            stage.promising.append(((0, -edit.cost), edit))
        return None

    def _pair_with(self, first: Edit, until: float) -> Mended | None:
        results = self._all_results((first,))
        comparisons = compared(self._question, results) if results else []
        if all(item.passed for item in comparisons):
            return None
        found = self._continue(self._stage((first,), comparisons), until)
        # The second edit may be all that it takes.
        if found and self._holds_afresh(found.edits[1:]):
            return Mended(found.edits[1:])
        return found

    def _holds_afresh(self, edits: tuple[Edit, ...]) -> bool:
        """In a new process, so that nothing that earlier tries left behind can have helped."""
        results = self._bench.run_afresh(self._texts(edits, quick=False))
        return bool(results) and all(
            item.passed for item in compared(self._question, results or ())
        )

    def _reading(self, edits: tuple[Edit, ...], screen: QuestionKey) -> Reading | None:
        results = self._results(edits, inputs_of(screen), _size(screen))
        return Reading.of(compared(screen, results)) if results else None

    def _all_results(self, edits: tuple[Edit, ...]) -> Sequence[Any] | None:
        return self._results(edits, inputs_of(self._question), _size(self._question))

    def _results(
        self, edits: tuple[Edit, ...], calls: list[Inputs], size: int
    ) -> Sequence[Any] | None:
        work = size * self._per_step
        # Far more than any right code takes, so that only an endless try is stopped.
        results = self._bench.run(
            self._texts(edits, quick=True), calls, 0.25 + 2e-5 * work + 1e-4 * size
        )
        has_run = results and not all(isinstance(result, Fault) for result in results)
        self.spent += (
            _ENDLESS if results is None else 1 + min(work / _TRY, _MOST_PER_TRY) * bool(has_run)
        )
        return results

    def _texts(self, edits: tuple[Edit, ...], quick: bool) -> dict[int, str]:
        texts = {}
        for index, source in enumerate(self._sources):
            splices = [splice for edit in edits if edit.source == index for splice in edit.splices]
            speedups = [
                extra
                for extra in (source.speedups if quick else ())
                if not any(start < extra[1] and extra[0] < end for start, end, _ in splices)
            ]
            if splices or speedups:
                texts[index] = source.edited(splices + speedups)
        return texts


_WRONG_START = Finding(
    "wrong starting state",
    "Your model is right once it has had time to settle, so the mistake is in the state that it "
    "starts from.",
    is_slip=True,
)


def _size(question: QuestionKey) -> int:
    return sum(size_of(case.calls[at], case.expected[at]) for case, at in question.slots)

"""Searching for the smallest edit of a student's own code that passes every check.

The budget counts tries, each weighed by the size of its calls, and never time.
"""

import ast
import itertools
import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...compare import Inputs
from ...edits.candidates import FITTED, candidates
from ...edits.edit import Edit, Editor, Patch
from ...edits.source import Source
from ..comparisons import Comparison
from ..diagnosis import causes
from ..key import QuestionKey
from ..retiming import cropped, retimed_inputs, steps_of
from ..verdicts import Finding
from .fitting import FAR_FETCHED, fitted_edits
from .screen import Reading, compared, first_call_of, screen_for, shortest_screen, size_of
from .stage import Edits, Mended, Stage
from .trials import Trials, all_pass

MAX_TRIES = 2500
LOCATING = 120  # tries, where a mistake has a name already and only its line is sought
_SINGLES, _PER_FIRST = 0.4, 0.09  # shares of the budget: for one edit, and after each first of two
_OBVIOUS, _LIKELY = 1.3, 3.0  # costs of an edit
_LEAST_FOR_TWO = 3  # operations
_LEAST_WORK = 8  # operations, in code that leaves arguments out and whose results show none
_JOINING = {"a", "an", "and", "at", "by", "for", "of", "out", "missing", "one", "the", "too"}
_WORD = re.compile(r"\w+")
_WRONG_START = Finding(
    "wrong starting state",
    "Your model is right once it has had time to settle, so the mistake is in the state that it "
    "starts from.",
    is_slip=True,
)


class Search:
    def __init__(
        self,
        question: QuestionKey,
        sources: Sequence[Source],
        defined: Collection[str],
        trials: Trials,
    ) -> None:
        self._question, self._sources, self._defined = question, sources, defined
        self._trials = trials
        self._operations = sum(source.operations for source in sources)
        self._edits: list[Edit] = []
        self._known = ""
        own = (s for s in sources if getattr(s.tree, "name", "") == question.name and s.sites[1:])
        unused = (name for source in own for name in source.sites[1].scope.unused)
        # These change the result, so whatever mends the code must bring them in.
        self._missing = set(unused).intersection(question.relevant) - {"seed"}

    def run(self, results: Sequence[Any], known: str = "") -> Mended | None:
        """If the mistake is `known` by name, only its line is sought, and no mark rests on that."""
        self._known, budget = known, MAX_TRIES
        with np.errstate(all="ignore"):
            comparisons = compared(self._question, results)
            if len(self._missing) > 2 or self._shows_no_work(comparisons):
                return None
            self._edits = candidates(self._sources, self._defined, comparisons[0].inputs)
            if known:
                return self._continue(self._stage((), comparisons), LOCATING)
            if not self._missing and self._is_right_once_settled():
                self._edits = [edit for edit in self._edits if edit.kind == "a starting value"]
                found = self._continue(self._stage((), comparisons), 2 * LOCATING)
                return found if found and not found.others else Mended(others=(_WRONG_START,))
            stage = self._stage((), comparisons)
            found = self._continue(stage, budget * _SINGLES)
            if not found and self._operations >= _LEAST_FOR_TWO:
                pairs = (self._pair_with(edit, budget * _PER_FIRST) for edit in stage.firsts())
                found = self._with_known_mistake(stage) or next(filter(None, pairs), None)
            found = found or stage.far_fetched or self._continue(stage, budget - self._trials.spent)
            return found or stage.far_fetched

    def _shows_no_work(self, comparisons: list[Comparison]) -> bool:
        """Editing a constant or an input into the answer would be writing it for the student."""

        def is_idle(value: Any, inputs: Inputs) -> bool:
            if isinstance(value, list):
                return all(is_idle(part, inputs) for part in value)
            is_flat = isinstance(value, np.ndarray) and not np.any(value != value.ravel()[:1])
            return is_flat or any(np.array_equal(value, given) for given in inputs.values())

        first = comparisons[0]
        values = {repr(item.value) for item in comparisons}
        is_constant = len(values) == 1 and first.value is not None and not first.fault
        is_idle_all = is_constant or all(is_idle(item.value, item.inputs) for item in comparisons)
        is_noise = any(source.draws_at_random for source in self._sources)
        is_suspect = is_idle_all or is_noise
        return self._operations < (
            _LEAST_WORK if is_idle_all and self._missing else 3 + is_noise if is_suspect else 1
        )

    def _is_right_once_settled(self) -> bool:
        question, expected = self._question, iter(self._question.settled)
        for case, at in question.slots if question.settled else ():
            inputs, like = case.calls[at], case.expected[at]
            wait = round(question.settles_in / inputs["dt"])
            longer = retimed_inputs(inputs, steps_of(inputs, like), wait)
            if not (results := self._trials.results((), [longer], size_of(longer, like))):
                return False
            alone = replace(case, calls=(inputs,), expected=(next(expected),), alternatives=())
            value = compared(replace(question, cases=(alone,)), results)[0].value
            if not Comparison.of(alone, 0, cropped(value, like, inputs["dt"], start=wait)).passed:
                return False
        return bool(question.settled)

    def _stage(self, made: Edits, comparisons: list[Comparison]) -> Stage:
        screen, results = screen_for(self._question, comparisons)
        baseline, is_shortened = Reading.of(compared(screen, results)), False
        if short := shortest_screen(self._question, comparisons):
            # Only code whose start does not depend on what comes later can be tried on less.
            again, cut = self._reading(made, short[0]), Reading.of(compared(*short))
            if again and again.error > 2 and abs(again.progress[0] - cut.progress[0]) < 0.1:
                screen, baseline, is_shortened = short[0], again, True
        stage = Stage(made, screen, baseline, is_shortened)
        stage.waiting.extend(self._in_order(stage))
        return stage

    def _in_order(self, stage: Stage) -> list[Edit]:
        """Those first that suit the symptom."""
        failure = next((c for c in stage.baseline.comparisons if not c.passed), None)
        symptom = failure.explain().name if failure else ""
        line = failure.fault.code if failure and failure.fault and not stage.made else ""
        used = {edit.uses for edit in stage.made} - {""}
        missing = self._missing - used
        clues = self._clues(self._known)

        def cost(edit: Edit) -> float:
            site = edit.site
            suits = symptom == "wrong initial value" and edit.kind == "a starting value"
            if symptom in ("wrong reset", "no reset at the spike"):
                suits = site.in_branch
            elif symptom == "wrong threshold":
                suits = isinstance(site.statement, ast.If)
            elif line:
                suits = line in self._sources[edit.source].of(site.statement).partition("\n")[0]
            is_twin = any(edit.name == other.name for other in stage.made)
            is_needless = edit.uses in used and not is_twin
            # A first edit may leave an argument unused, but the last cannot.
            is_not_enough = bool(missing) and edit.uses not in missing
            extra = 2 * is_needless + (3 if stage.made else 1) * is_not_enough
            mentions = min(len(clues.intersection(_WORD.findall(edit.name))), 2) if clues else 0
            return edit.cost - 1.2 * suits - 2 * is_twin + extra - 0.9 * mentions

        free = (e for e in self._edits if not any(e.overlaps(other) for other in stage.made))
        return sorted(free, key=cost)

    def _clues(self, name: str) -> set[str]:
        """The words of a known mistake's advice, which the edit that mends it is likely to have."""
        advice = (mistake.advice for mistake in self._question.mistakes if mistake.name == name)
        return set(_WORD.findall(" ".join([name, *advice]))) - _JOINING

    def _continue(self, stage: Stage, tries: float) -> Mended | None:
        until = self._trials.spent + tries
        while self._trials.spent < until and (edit := stage.take()):
            self._run_ahead(stage, edit)
            for concrete in self._fitted(stage, edit) if edit.name == FITTED else [edit]:
                if (found := self._try(stage, concrete)) and concrete.cost < FAR_FETCHED:
                    return found
                if found:
                    stage.far_fetched = stage.far_fetched or found
                    break
        return None

    def _run_ahead(self, stage: Stage, edit: Edit) -> None:
        is_ready = self._trials.is_ready(_patches((*stage.made, edit)), stage.screen)
        if edit.name != FITTED and not is_ready:
            plain = (e for e in itertools.chain([edit], stage.upcoming()) if e.name != FITTED)
            self._trials.run_ahead((_patches((*stage.made, e)) for e in plain), stage.screen)

    def _fitted(self, stage: Stage, edit: Edit) -> Iterator[Edit]:
        screen, first = first_call_of(stage.screen), stage.baseline.comparisons[0]

        def reading_of(other: Edit) -> Reading | None:
            return self._reading((*stage.made, other), screen)

        at = Editor(self._sources[edit.source], edit.source, edit.site)
        return fitted_edits(at, edit.cost, first.inputs, Reading.of([first]), reading_of)

    def _try(self, stage: Stage, edit: Edit) -> Mended | None:
        baseline = stage.baseline
        if edit.kind == "an extra statement" and any(c.fault for c in baseline.comparisons):
            edit = edit._replace(is_slip=True)  # it crashed, and the model is whole without it
        edits = (*stage.made, edit)
        if (reading := self._reading(edits, stage.screen)) is None:
            return None
        has_effect = not reading.leaves_fault_of(baseline) or self._question.is_choice
        is_broken = len(reading.faults) > len(baseline.faults)
        if not is_broken:  # or else it says nothing of where the fault is
            stage.effects.setdefault(edit.site.statement, Counter())[has_effect] += 1
            is_likely = (
                edit.cost <= _LIKELY or edit.uses or (self._question.is_short and _adds(edit))
            )
            stage.likely += [(edit, reading)] * bool(is_likely)
        if reading.error > max(1, min(3, baseline.error / 3) * stage.is_shortened):
            if stage.made or self._known:
                return None  # no further edit will build on it
            (agreement, nearness), (before, distance) = reading.progress, baseline.progress
            if (agreement, nearness) > (before, distance):
                nearer = 1 - nearness / distance if distance and math.isfinite(distance) else 0
                stage.promising.append((agreement - before + 0.3 * nearer - 0.1 * edit.cost, edit))
            return None
        comparisons = self._compare(edits, self._question)
        if all_pass(comparisons):
            if self._is_accident(stage.made, edit):
                return None
            return Mended(edits) if self._known or self._holds_afresh(edits) else None
        if comparisons and not stage.made and not self._known:
            share = sum(item.passed for item in comparisons) / len(comparisons)
            stage.promising.append((1 + share - 0.2 * edit.cost, edit))
            is_certain = reading.error <= 1 and edit.uses in self._missing and edit.cost < _OBVIOUS
            if is_certain and causes(self._question, comparisons):
                return self._with_causes_left(edit)
        return None

    def _with_known_mistake(self, stage: Stage) -> Mended | None:
        """A likely edit after which the results are those of a known mistake, or of a slip."""
        question, baseline = self._question, stage.baseline
        reached = stage.known_mistakes_reached(question.is_short)
        # Two for each, so that a mistake which many edits reach does not crowd out the others.
        for edit, seen, places in [item for own in reached.values() for item in own[:2]][:8]:
            if not causes(question, self._compare((edit,), question)):
                continue
            pair = self._pair_with(edit, LOCATING)
            if pair and len(pair.edits) == 1:
                return pair
            # The edit may itself have made the known mistake, which then hides the real one.
            # Breaking a model in any of several places does that, or taking a part of it out.
            is_better = seen.progress > baseline.progress and edit.cost < _LIKELY and places == 1
            is_trusted = (
                is_better or (question.is_short and _adds(edit))
            ) and not question.is_choice
            is_trusted = is_trusted and not self._disables(stage, edit, seen)
            if (pair or is_trusted) and (found := self._with_causes_left(edit)):
                return found
        return None

    def _disables(self, stage: Stage, edit: Edit, seen: Reading) -> bool:
        """Whether the edit takes a part of the model out, or leaves one without effect."""
        probes: dict[ast.stmt, Edit] = {}
        for other, reading in stage.likely:
            if not other.overlaps(edit) and not reading.is_same_as(stage.baseline):
                probes.setdefault(other.site.statement, other)
        after = (self._reading((edit, probe), stage.screen) for probe in probes.values())
        return edit.kind.startswith("an extra") or any(r and r.is_same_as(seen) for r in after)

    def _with_causes_left(self, edit: Edit) -> Mended | None:
        others = causes(self._question, self._trials.compare_afresh([edit.patch], self._question))
        # One mistake must not be told as an edit and a sign that undoes half of it.
        # Nor may it leave one that shows no work, which is what breaking any code does.
        is_whole = others and all(o.name != "wrong sign" and o.share != 0 for o in others)
        return Mended((edit,), others) if is_whole else None

    def _pair_with(self, first: Edit, tries: float) -> Mended | None:
        comparisons = self._compare((first,), self._question)
        if all(item.passed for item in comparisons):
            return None
        found = self._continue(self._stage((first,), comparisons), tries)
        # The second edit may be all that it takes.
        if found and self._holds_afresh(found.edits[1:]):
            return Mended(found.edits[1:])
        return found

    def _is_accident(self, made: Edits, edit: Edit) -> bool:
        """Whether another value would do as well, as where `* dt` only makes floats of integers."""
        if edit.scaled is None or edit.uses in self._missing:
            return False
        return all_pass(
            self._compare((*made, edit._replace(splices=(edit.scaled,))), self._question)
        )

    def _holds_afresh(self, edits: Edits) -> bool:
        return all_pass(self._trials.compare_afresh(_patches(edits), self._question))

    def _compare(self, edits: Edits, question: QuestionKey) -> list[Comparison]:
        return self._trials.compare(_patches(edits), question)

    def _reading(self, edits: Edits, screen: QuestionKey) -> Reading | None:
        comparisons = self._compare(edits, screen)
        return Reading.of(comparisons) if comparisons else None


def _adds(edit: Edit) -> bool:
    """Such an edit overwrites nothing, so it cannot have put one mistake in another's place."""
    return edit.kind in ("a missing factor", "a missing term")


def _patches(edits: Edits) -> list[Patch]:
    return [edit.patch for edit in edits]

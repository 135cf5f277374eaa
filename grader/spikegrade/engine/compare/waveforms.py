"""The comparator for a trace whose spikes are part of its dynamics, as in Hodgkin-Huxley."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar

import numpy as np

from .base import FORM, Comparator, Diagnosis, Errors, Inputs, relative, worst
from .curves import Trace, first_departure, length_fits, wrong_length
from .envelope import outside_band
from .overlay import Overlay
from .spike_trains import Recording, explain_timing, timing_errors
from .values import show

_MISTAKE_SPREAD = 0.03  # of a mistake's range


@dataclass(frozen=True)
class Waveform(Comparator):
    """A trace that is cut at its upward crossings of `level`.

    The crossings are compared as by `SpikeTimes`. Each piece must lie `within` of the expected
    one, which may be early or late by `steps` and by the fraction `slack` of the time since the
    piece began. With no `level`, the trace is one piece, which suits the edges of a stimulus.

    Args:
        level: The level whose upward crossings are spikes, or None.
        within: The allowed error within a piece.
        drift: How late or early a spike may be, as a fraction of its time.
        slack: Further lateness, as a fraction of the time since the piece began.
        steps: How many steps a piece may be early or late.
        unit: Shown after numbers in the feedback.

    Example:
        >>> comparator = Waveform(level=0.0, within=2.0)
        >>> check = Check("a step", {"current": [0.0, 300.0], "dt": 0.1}, comparator)
    """

    needs: ClassVar = ("dt",)
    _: KW_ONLY
    level: float | None = 0.0
    within: float = 1.0
    drift: float = 0.02
    slack: float = 0.02
    steps: int = 3
    unit: str = "mV"

    def read(self, value: Any, like: Any) -> np.ndarray:
        return Trace().read(value, like)

    def _crossings(self, v: np.ndarray) -> np.ndarray:
        if self.level is None:
            return np.empty(0, int)
        return np.flatnonzero((v[:-1] < self.level) & (v[1:] >= self.level)) + 1

    def _recordings(self, got: np.ndarray, want: np.ndarray, dt: float) -> list[Recording]:
        return [Recording(v, self._crossings(v) * dt) for v in (got, want)]

    def _residuals(
        self, got: np.ndarray, want: np.ndarray
    ) -> Iterator[tuple[int, int, np.ndarray]]:
        """(where the piece starts in got, and in want, its residual)"""
        mine, theirs = ([0, *self._crossings(v), len(v)] for v in (got, want))
        for at in range(min(len(mine), len(theirs)) - 1):
            # The band runs past both crossings, which fall anywhere within their step.
            start, lead = theirs[at], min(theirs[at], self.steps)
            piece = got[mine[at] : mine[at + 1]][: len(want) - start]
            end = start + len(piece) + self.steps + int(self.slack * len(piece)) + 1
            around = want[start - lead : end]
            yield mine[at], start, outside_band(piece, around, self.steps, self.slack, lead)

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        if not length_fits(len(got), len(want)):
            return {FORM: math.inf}
        mine, theirs = self._recordings(got, want, inputs["dt"])
        errors = timing_errors(mine, theirs, inputs["dt"], self.drift)
        if errors[FORM] == 0:
            residual = max(residual.max(initial=0) for _, _, residual in self._residuals(got, want))
            errors["within"] = relative(float(residual), self.within)
        return errors

    def distance(self, got: Any, other: Any, inputs: Inputs) -> float:
        """Tolerances fit the right model. A wrong one is often steeper, and methods differ more."""
        loose = replace(
            self,
            within=max(self.within, _MISTAKE_SPREAD * float(np.ptp(other))),
            drift=2 * self.drift,
            slack=2 * self.slack,
            steps=2 * self.steps,
        )
        return worst(loose.errors(got, other, inputs))

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        if not length_fits(len(got), len(want)):
            return wrong_length(got, want)
        dt = inputs["dt"]
        if abs(got[0] - want[0]) > self.within or np.abs(got).max() > 1e4 * np.abs(want).max():
            return first_departure(got, want, inputs, self.within, self.unit)
        mine, theirs = self._recordings(got, want, dt)
        if worst(timing_errors(mine, theirs, dt, self.drift)) > 1:
            return explain_timing(mine, theirs, dt, self.drift)
        start, due, residual = max(
            self._residuals(got, want), key=lambda item: item[2].max(initial=0)
        )
        at = int(residual.argmax())
        return Diagnosis(
            "trace departs",
            f"At time {show((start + at) * dt)} your trace is {show(got[start + at], self.unit)} "
            f"where {show(want[due + at], self.unit)} is expected.",
        )

    def overlay(self, calls: Sequence[tuple[Any, Any, Inputs]], failed: int) -> Overlay | None:
        return Trace(unit=self.unit).overlay(calls, failed)

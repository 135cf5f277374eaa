"""The comparator for a voltage trace with resets.

Two correct simulations drift apart by a step or two per spike, and then differ by the whole height
of the reset. So the trace is cut at its spikes, and each piece is compared from its own start.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .base import FORM, Diagnosis, Errors, Inputs, relative, worst
from .curves import first_departure, length_fits, wrong_length
from .envelope import outside_band
from .overlay import Overlay
from .spike_trains import (
    STAMP_STEPS,
    Recording,
    SpikeComparator,
    count_fits,
    count_sentence,
    explain_timing,
    odd_times,
    read_recording,
    timing_errors,
)
from .values import show, which_is

# The samples just before a reset may hold a drawn peak or the overshoot of the threshold.
_PEAK_SAMPLES = 2


class Piece(NamedTuple):
    start: int
    v: np.ndarray


@dataclass(frozen=True)
class SpikingTrace(SpikeComparator):
    """A simulator's (v, spike_times): the times as for `SpikeTimes`, and v within `mv`.

    Each piece may be early or late by `steps`, and by the fraction `slack` of the time since its
    reset: a model with an upstroke needs some. Use it with a current that is constant while the
    neuron fires.

    Without `reset`, a current brings v down after a spike, over several steps. With `period`, v
    is an angle that fires at half of that, and may be returned in any range.

    Args:
        mv: The allowed error between spikes.
        drift: How late or early a spike may be, as a fraction of its time.
        slack: Further lateness, as a fraction of the time since the piece began.
        steps: How many steps a piece may be early or late.
        reset: Whether v jumps down at a spike.
        period: The period of a v that is an angle, or 0.
        unit: Shown after numbers in the feedback.

    Example:
        >>> comparator = SpikingTrace(mv=0.5)
        >>> check = Check("a step", {"current": [0.0, 300.0], "dt": 0.1}, comparator)
    """

    needs: ClassVar = ("dt",)
    _: KW_ONLY
    mv: float = 0.5
    drift: float = 0.02
    slack: float = 0.0
    steps: int = 1
    reset: bool = True
    period: float = 0.0
    unit: str = "mV"

    def read(self, value: Any, like: Any) -> Any:
        v, spikes = read_recording(value, like)
        if self.period:
            v = (v + self.period / 2) % self.period - self.period / 2
        return Recording(v, spikes)

    def _pieces(self, recording: Recording, dt: float) -> list[Piece]:
        return (_between_resets if self.reset else _between_stamps)(recording, dt)

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        dt = inputs["dt"]
        got = _without_inserted_peaks(got, want, dt)
        if not length_fits(len(got.v), len(want.v)):
            return {FORM: math.inf}
        errors = timing_errors(got, want, dt, self.drift)
        if errors[FORM] == 0:
            residuals = [residual.max() for _, _, residual in self._residuals(got, want, dt)]
            errors["mv"] = relative(float(max(residuals, default=math.inf)), self.mv)
        return errors

    def distance(self, got: Any, other: Any, inputs: Inputs) -> float:
        """A mistake that runs away takes the differences between integrators along."""
        errors = self.errors(got, other, inputs)
        if "mv" in errors and self.mv:
            errors["mv"] /= max(1.0, float(np.ptp(other.v)) / (200 * self.mv))
        return worst(errors)

    def _residuals(
        self, got: Recording, want: Recording, dt: float
    ) -> Iterator[tuple[Piece, Piece, np.ndarray]]:
        for mine, theirs in zip(self._pieces(got, dt), self._pieces(want, dt), strict=False):
            if len(mine.v) and len(theirs.v):
                yield mine, theirs, self._residual(mine, theirs)

    def _residual(self, mine: Piece, theirs: Piece) -> np.ndarray:
        shared = min(len(mine.v), len(theirs.v))
        # Near its end, the band would reach into the spike, where any voltage is possible.
        clear = shared - int(self.slack * shared) - (self.steps - 1)
        residual = outside_band(mine.v[: max(clear, 1)], theirs.v, self.steps, self.slack)
        if mine.start and not self.reset:
            residual[: self.steps] = 0  # cut in mid-fall, where the band cannot look back
        return residual

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        dt = inputs["dt"]
        got = _without_inserted_peaks(got, want, dt)
        if not length_fits(len(got.v), len(want.v)):
            return wrong_length(got.v, want.v)
        mistimed = worst(timing_errors(got, want, dt, self.drift)) > 1
        if mistimed and (odd := odd_times(got, want, dt, self.drift)):
            return odd
        mine, theirs = self._pieces(got, dt), self._pieces(want, dt)
        shared = min(len(mine[0].v), len(theirs[0].v))
        found = None
        if shared and self._residual(mine[0], theirs[0]).max() > self.mv:
            found = first_departure(mine[0].v[:shared], theirs[0].v, inputs, self.mv, self.unit)
        elif self.reset and len(mine) > 1 and len(theirs) > 1 and shared:
            found = self._wrong_level(mine, theirs, inputs)
        if found is None and mistimed:
            return explain_timing(got, want, dt, self.drift)
        found = found or self._wrong_shape(got, want, dt)
        if count_fits(got, want, dt, self.drift):
            return found
        count = count_sentence(len(got.spikes), len(want.spikes))
        return Diagnosis(found.name, f"{found.text} {count}")

    def _wrong_level(
        self, mine: list[Piece], theirs: list[Piece], inputs: Inputs
    ) -> Diagnosis | None:
        """Read the threshold and the reset off the first spike."""
        if not len(mine[1].v) or not len(theirs[1].v):
            return None
        if mine[0].v[-1] - mine[1].v[0] < self.mv < theirs[0].v[-1] - theirs[1].v[0]:
            if self.period:  # the drop is our wrapping, and says nothing of the student's
                fired, due = self._level(mine[0].v[-1] % self.period, inputs), self.period / 2
                text = f"You fire at an angle of about {fired}. The threshold is {due:.2f}."
                return Diagnosis("wrong threshold", text)
            return Diagnosis(
                "no reset at the spike",
                f"Your voltage does not drop at your first spike time. It should restart at "
                f"{self._level(theirs[1].v[0], inputs)}.",
            )
        levels = (
            ("wrong threshold", "You fire at", "You should fire at", 0, -1),
            ("wrong reset", "After each spike your voltage restarts at", "It should be", 1, 0),
        )
        for name, finding, remedy, piece, sample in levels:
            level, expected = mine[piece].v[sample], theirs[piece].v[sample]
            # On an upstroke or a steep fall, the nearest sample says little of the level.
            steep = np.abs(np.diff(theirs[piece].v[:2] if piece else theirs[0].v[-2:])).sum()
            if abs(level - expected) > self.mv + (self.steps + 2) * steep * (1 + 100 * self.slack):
                return Diagnosis(
                    name,
                    f"{finding} {self._level(level, inputs)}. "
                    f"{remedy} {self._level(expected, inputs)}.",
                )
        held, due = (int(np.argmax(piece[1].v != piece[1].v[0])) for piece in (mine, theirs))
        if abs(held - due) > max(STAMP_STEPS, self.steps):
            dt = inputs["dt"]
            should = f"be {(due - 1) * dt:.3g} ms" if due > 1 else "start to climb at once"
            return Diagnosis(
                "wrong refractory period",
                f"After a spike your voltage is held for {max(held - 1, 0) * dt:.3g} ms. "
                f"It should {should}.",
            )
        return None

    def _level(self, level: float, inputs: Inputs) -> str:
        number = f"{level:.1f}" if self.unit == "mV" else f"{level:.2f}"
        return f"{number} {self.unit}".rstrip() + which_is(level, inputs, self.mv)

    def _wrong_shape(self, got: Recording, want: Recording, dt: float) -> Diagnosis:
        for mine, theirs, residual in self._residuals(got, want, dt):
            if residual.max() > self.mv:
                at = int(np.argmax(residual > self.mv))
                return Diagnosis(
                    "trace departs",
                    f"Your spike times are right, but at {show((mine.start + at) * dt)} ms your "
                    f"voltage is {show(mine.v[at], self.unit)} where "
                    f"{show(theirs.v.take(at, mode='clip'), self.unit)} is expected.",
                )
        return Diagnosis("trace departs", "Your trace does not match your spike times.")

    def overlay(self, calls: Sequence[tuple[Any, Any, Inputs]], failed: int) -> Overlay | None:
        overlay = super().overlay(calls, failed)
        return overlay and replace(overlay, y_label=f"v ({self.unit})" if self.unit else "v")


def _resets_near(v: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """For each spike, stamped at that step, the first sample after the fall that goes with it."""
    centres = np.clip(np.round(steps), 0, len(v)).astype(int)
    # A row per spike. Past an end the last sample repeats, which is no fall.
    near = centres[:, None] + np.arange(-STAMP_STEPS, STAMP_STEPS + 1)
    falls = -np.diff(v.take(near, mode="clip"))
    deepest = falls.max(axis=1)
    # A drawn peak can come down in two steps: to the threshold, then to the reset.
    last = near[:, -1] - np.argmax(falls[:, ::-1] > 0.1 * deepest[:, None], axis=1)
    return np.where(deepest > 0, last, np.where(near[:, -1] + 1 >= len(v), len(v), centres))


def _between_resets(recording: Recording, dt: float) -> list[Piece]:
    v, spikes = recording
    resets = _resets_near(v, spikes[: len(v)] / dt).tolist()
    ends = [max(reset - _PEAK_SAMPLES, 0) for reset in resets]
    return [
        Piece(start, v[start:end]) for start, end in zip([0, *resets], [*ends, len(v)], strict=True)
    ]


def _between_stamps(recording: Recording, dt: float) -> list[Piece]:
    """With no reset to go by, cut at the spike times, and leave out what may be a drawn peak."""
    v, spikes = recording
    stamps = np.clip(np.round(spikes[: len(v)] / dt), 0, len(v)).astype(int).tolist()
    starts = [0, *(stamp + STAMP_STEPS for stamp in stamps)]
    ends = [*(max(stamp - _PEAK_SAMPLES, 0) for stamp in stamps), len(v)]
    return [Piece(start, v[start:end]) for start, end in zip(starts, ends, strict=True)]


def _without_inserted_peaks(got: Recording, want: Recording, dt: float) -> Recording:
    """Undo the habit of appending the peak as a sample of its own, which takes no time."""
    count = len(got.spikes)
    if not count or len(got.v) <= len(want.v) or not length_fits(len(got.v) - count, len(want.v)):
        return got
    resets = _resets_near(got.v, got.spikes / dt + np.arange(count))
    return Recording(np.delete(got.v, np.maximum(resets, 1) - 1), got.spikes)

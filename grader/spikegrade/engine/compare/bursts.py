"""The comparator for bursting, which correct integrators do not reproduce spike by spike."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np

from .base import FORM, Diagnosis, Errors, Inputs, relative
from .spike_trains import SpikeComparator, count_sentence


class _Features(NamedTuple):
    size: float  # spikes per burst
    period: float
    interval: float  # the shortest of a burst


@dataclass(frozen=True)
class Bursts(SpikeComparator):
    """Spikes per burst within `spikes`; the bursts' period and shortest interval within `rel`.

    An interval longer than `gap` (ms) ends a burst. The first and last bursts are left out, so
    the recording needs at least four.

    Args:
        gap: The shortest interval (ms) that separates two bursts.
        rel: The allowed error of the period and of the shortest interval, as a fraction.
        spikes: The allowed error in the number of spikes per burst.

    Example:
        >>> comparator = Bursts(gap=40.0)
        >>> check = Check("a step", {"current": [0.0, 300.0], "dt": 0.1}, comparator)
    """

    _: KW_ONLY
    gap: float
    rel: float = 0.05
    spikes: float = 1.5

    def _features(self, spikes: np.ndarray) -> _Features | None:
        intervals = np.diff(spikes)
        starts = np.flatnonzero(intervals > self.gap) + 1
        if len(starts) < 2 or np.any(intervals <= 0):
            return None
        inner = [intervals[a : b - 1] for a, b in zip(starts, starts[1:], strict=False)]
        return _Features(
            float(np.diff(starts).mean()),
            float(np.diff(spikes[starts]).mean()),
            float(np.mean([burst.min() if len(burst) else self.gap for burst in inner])),
        )

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        mine, theirs = self._features(got.spikes), self._features(want.spikes)
        if mine is None or theirs is None:
            similar = abs(len(got.spikes) - len(want.spikes)) <= self.rel * len(want.spikes)
            return {FORM: 0.0 if mine is theirs and similar else math.inf}
        dt = inputs.get("dt", 0.0)
        period = relative(abs(mine.period - theirs.period), self.rel * theirs.period)
        interval = relative(
            abs(mine.interval - theirs.interval), self.rel * theirs.interval + 3 * dt
        )
        # Bursts that stop early, or start late, have the right features too.
        spans = abs(np.ptp(got.spikes) - np.ptp(want.spikes))
        return {
            "spikes": relative(abs(mine.size - theirs.size), self.spikes),
            "rel": max(period, interval),
            FORM: 0.0 if spans < 1.5 * theirs.period else math.inf,
        }

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        mine, theirs = self._features(got.spikes), self._features(want.spikes)
        count = count_sentence(len(got.spikes), len(want.spikes))
        if mine is None or theirs is None:
            return Diagnosis("no bursts", f"Your spikes do not come in repeated bursts. {count}")

        def described(features: _Features) -> str:
            return (
                f"{features.size:.3g} spikes, at least {features.interval:.3g} ms apart, "
                f"every {features.period:.4g} ms"
            )

        text = f"Your bursts have {described(mine)}. Expected are {described(theirs)}."
        return Diagnosis("wrong bursts", f"{text} {count}")

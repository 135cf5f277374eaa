"""The comparator for a noisy trace that relaxes towards a mean: a membrane, or open channels."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np

from .base import Diagnosis, Inputs, Malformed
from .chance import Statistic, Statistical, bernstein
from .curves import Trace, length_fits, wrong_length
from .overlay import Overlay
from .spike_trains import Recording, read_recording
from .values import is_pair, show

_TESTS = 5  # four of the kicks, and a share for the rest
_CAP = 6.0  # on a kick, in standard deviations, so that Bernstein's inequality applies
_OUT_OF_REACH = 10.0  # a jump, likewise, that no step makes
_KURTOSIS = 4.0  # at most; a Gaussian's is 3


@dataclass(frozen=True)
class Fluctuations(Statistical):
    """A trace with the stationary `mean` and standard deviation `sd`, and the time constant `tau`.

    Each step's kick is what is left after relaxation. The kicks must have mean 0 and the right
    variance, and depend on neither the level nor the last kick. Correct methods differ by about
    dt / tau, which is allowed for, as is the fraction `slack` of the variance.

    With `threshold`, the result is (v, spike_times), and v restarts below `mean` at each spike.
    It must spend well over three quarters of its time six kicks or more below the threshold.

    Args:
        mean: The stationary mean.
        sd: The stationary standard deviation.
        tau: The time constant (ms).
        slack: The allowed error of the kicks' variance, as a fraction.
        start: The value that the trace must start from, if any.
        threshold: The level at which the neuron fires, if it does.
        unit: Shown after numbers in the feedback.
        risk: The chance that a right answer fails one call.

    Example:
        >>> noise = Fluctuations(mean=-65.0, sd=2.0, tau=10.0)
        >>> check = Check("at rest", {"duration": 8000.0, "dt": 0.1, "seed": 1}, noise)
    """

    needs: ClassVar = ("dt",)
    _: KW_ONLY
    mean: float
    sd: float
    tau: float
    slack: float = 0.0
    start: float | None = None
    threshold: float | None = None
    unit: str = ""

    def read(self, value: Any, like: Any) -> Recording:
        if is_pair(like):
            got, like = read_recording(value, like), like[0]
        else:
            got = Recording(Trace().read(value, like), np.empty(0))
        # Each spike's peak may be a sample of its own.
        if not any(length_fits(len(got.v) - extra, len(like)) for extra in (0, len(got.spikes))):
            diagnosis = wrong_length(got.v, like)
            raise Malformed(diagnosis.name, diagnosis.text)
        return got

    def statistics(self, got: Any, inputs: Inputs) -> list[Statistic]:
        kick = self.sd * math.sqrt(2 * inputs["dt"] / self.tau)
        before, after = got.v[:-1], got.v[1:]
        found = [] if self.start is None else [self._beginning(got.v[0], self.start, kick)]
        if self.threshold is None:
            return found + self._kicks(before, after, inputs["dt"])
        # Steps are chosen by where they start, which leaves their kicks unbiased. A reset is
        # shown by the step that reaches the threshold, or by the next.
        edge = self.threshold - _CAP * kick
        free = np.flatnonzero(before < edge)[: len(before) * 3 // 4]
        free = free if len(free) > 1 else np.arange(len(before))
        found += self._kicks(before[free], after[free], inputs["dt"])
        return found + self._spiking(got, edge - _CAP * kick, self.threshold)

    def distance(self, got: Any, other: Any, inputs: Inputs) -> float:
        """Far from the right scale the statistics saturate, and any flat trace would do."""
        mine, theirs = (float(np.abs(np.diff(trace.v)).mean()) for trace in (got, other))
        is_noisy = theirs > 1e-3 * self.sd * math.sqrt(2 * inputs["dt"] / self.tau)
        if is_noisy and not theirs / 2 < mine < 2 * theirs:
            return math.inf
        return super().distance(got, other, inputs)

    def _beginning(self, first: float, start: float, kick: float) -> Statistic:
        text = f"Your trace starts at {show(first, self.unit)}, not at {show(start, self.unit)}."
        room = _OUT_OF_REACH * kick  # the initial value may be left out
        diagnosis = Diagnosis("wrong initial value", text)
        return Statistic("start", float(first), start - room, start + room, diagnosis)

    def _spiking(self, got: Recording, near: float, threshold: float) -> list[Statistic]:
        """Not matters of chance, but for a spike that the end of the recording cuts in two."""
        v, count = got.v, len(got.spikes)
        resets = int(np.sum((v[:-1] > near) & (v[1:] < self.mean)))
        # A drawn peak and an overshoot are two samples.
        beyond = max(int(np.sum(v > threshold)) - 2 * count, 0)
        missed = Diagnosis(
            "threshold missed",
            f"Your voltage passes the threshold ({show(threshold, self.unit)}) without a spike. "
            "Test the noisy voltage itself.",
        )
        text = f"You list {count} spikes, but your voltage is reset {resets} times."
        return [
            Statistic("threshold", beyond, -2.5, 2.5, missed),
            Statistic("resets", resets - count, -2.5, 2.5, Diagnosis("wrong spike count", text)),
        ]

    def _kicks(self, before: np.ndarray, after: np.ndarray, dt: float) -> list[Statistic]:
        step = dt / self.tau
        level, reached = (before - self.mean) / self.sd, (after - self.mean) / self.sd
        raw = (reached - (1 - step) * level) / math.sqrt(2 * step)
        kicks, count, risk = np.clip(raw, -_CAP, _CAP), len(raw), self.risk / _TESTS
        slack = 2 * step + self.slack
        room = bernstein(count, 1 + slack, _CAP, risk) + step**1.5
        spread = bernstein(count, (_KURTOSIS - 1) * (1 + slack) ** 2, _CAP**2, risk) + slack
        size = float(np.sqrt(np.mean(raw**2)))
        centred = level - level.mean()
        kept = float((reached - reached.mean()) @ centred / max(centred @ centred, 1e-300))
        tau = show(dt / (1 - kept)) if kept < 1 else "an unbounded number of"
        texts = {
            "wrong noise size": f"Your noise is {size:.3g} times the expected size at each step.",
            "wrong mean": f"Your trace averages {show(float(before.mean()), self.unit)} where "
            f"{show(self.mean, self.unit)} is expected.",
            "correlated noise": "Your noise is not drawn afresh at each step.",
            "wrong time constant": f"Your trace relaxes in about {tau} ms where "
            f"{show(self.tau)} ms is expected.",
        }
        tests = (
            ("variance", np.mean(kicks**2), 1.0, spread),
            ("mean", kicks.mean(), 0.0, room),
            ("independence", np.mean(kicks[1:] * np.sign(kicks[:-1])), 0.0, room),
            ("relaxation", np.mean(kicks * np.sign(level)), 0.0, room),
        )
        return [
            Statistic(name, float(value), centre - width, centre + width, Diagnosis(*words))
            for (name, value, centre, width), words in zip(tests, texts.items(), strict=True)
        ]

    def overlay(self, calls: Sequence[tuple[Any, Any, Inputs]], failed: int) -> Overlay | None:
        got, want, inputs = calls[failed]
        if got is None:
            return None
        shown = round(20 * self.tau / inputs["dt"])
        label = f"one sample of each ({self.unit})" if self.unit else "one sample of each"
        return Overlay("time (ms)", label, got.v[:shown], want.v[:shown], step=inputs["dt"])

"""The comparator for a Poisson spike train, however it was drawn."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .base import Diagnosis, Inputs, Malformed, Repair
from .chance import Statistic, Statistical, bernstein
from .overlay import Overlay
from .spike_trains import SpikeTimes
from .values import read_vector

_GROUPS = 6  # of bins by their rate, and again by their time
# The total count tells a wrong rate best, so it gets half of the risk, and the others the rest.
_TESTS = 2 * (2 * _GROUPS + 4)
_WINDOW = 4.0  # expected spikes in a window of the Fano factor
_CAP = 12.0  # on a squared deviation, so that Bernstein's inequality applies


class _Grouping(NamedTuple):
    """Steps sorted into groups, and what each group's spike count must be."""

    of_step: np.ndarray
    seconds: np.ndarray
    expected: np.ndarray
    lows: np.ndarray
    highs: np.ndarray


@dataclass(frozen=True, eq=False)
class PoissonTrain(Statistical):
    """Spike times (ms), or with `binned` a count per step, of a Poisson process.

    `rate` (Hz) is one value per step of `dt`, or a constant for `duration`. Exponential intervals,
    Poisson counts and one coin per step all pass, as long as rate * dt is small.

    Args:
        rate: The rate (Hz): a number, or one for each step.
        dt: The step (ms).
        duration: The length (ms) of a train whose rate is a number.
        binned: Whether the result is a count per step.
        risk: The chance that a right answer fails one call.

    Example:
        >>> train = PoissonTrain(rate=40.0, dt=0.2, duration=60_000.0)
        >>> check = Check("steady", {"rate": 40.0, "duration": 60_000.0, "seed": 1}, train)
    """

    _: KW_ONLY
    rate: Any
    dt: float
    duration: float = 0.0
    binned: bool = False

    @cached_property
    def _chance(self) -> np.ndarray:
        """The expected number of spikes in each step."""
        steps = len(self.rate) if np.ndim(self.rate) else round(self.duration / self.dt)
        return np.broadcast_to(np.asarray(self.rate) * self.dt / 1000, steps)

    @cached_property
    def _clock(self) -> np.ndarray:
        """Expected spikes so far. On this clock, every Poisson train has the rate 1."""
        return np.concatenate([[0.0], np.cumsum(self._chance)])

    @cached_property
    def _groups(self) -> list[_Grouping]:
        """All together, by rate and by time."""
        from scipy import stats

        chance = self._chance
        edges = np.quantile(chance, np.arange(1, _GROUPS) / _GROUPS)
        groupings = (
            np.zeros(len(chance), int),
            np.searchsorted(edges, chance),
            np.arange(len(chance)) * _GROUPS // len(chance),
        )
        # A time may be stamped at either end of its step, and thinning may interpolate the rate.
        shifts = [chance] if self.binned else [np.roll(chance, shift) for shift in (-1, 0, 1)]
        coins = [-np.expm1(-shifted) for shifted in shifts]  # at most one spike in a step
        found = []
        for group, share in zip(groupings, (2, _TESTS, _TESTS), strict=True):
            tail = self.risk / share / 2
            expected = np.bincount(group, chance)
            least = np.min([np.bincount(group, shifted) for shifted in coins], axis=0)
            most = np.max([np.bincount(group, shifted) for shifted in shifts], axis=0)
            lows = stats.poisson.ppf(tail, least + 1e-12) - 0.5
            highs = stats.poisson.isf(tail, most + 1e-12) + 0.5
            # Where no count is too low, a count of 0 is not a narrow escape.
            lows = np.where(lows < 0, np.minimum(lows, 2 * expected - highs), lows)
            seconds = np.bincount(group) * self.dt / 1000
            found.append(_Grouping(group, seconds, expected, lows, highs))
        return found

    @cached_property
    def _grid(self) -> float:
        """The bias that a correct method may have, from placing its spikes on the steps."""
        return float(self._chance.max())

    def read(self, value: Any, like: Any) -> np.ndarray:
        steps = len(self._chance)
        if self.binned:
            counts = read_vector(value, "an array with a spike count per step")
            if len(counts) != steps:
                raise Malformed("wrong length", f"You return {len(counts)} counts, not {steps}.")
            bins = np.flatnonzero(counts != 0)
            counts = counts[bins]
            if np.any((counts < 0) | (counts % 1 != 0)):
                raise Malformed("not spike counts", "A spike count is a whole number, 0 or more.")
            self._refuse_flood(counts.sum())
            return np.repeat(bins + 0.5, counts.astype(int)) * self.dt
        times = read_vector(value, "an array of spike times")
        self._refuse_flood(len(times))
        if np.any(np.diff(times) < 0):
            raise Malformed("spike times out of order", "Your spike times do not increase.")
        if len(times) and not 0 <= times[0] <= times[-1] <= (steps + 1.01) * self.dt:
            raise Malformed(
                "spikes outside the recording",
                f"Your spikes run from {times[0]:.6g} to {times[-1]:.8g} ms, but the recording "
                f"from 0 to {steps * self.dt:.8g} ms.",
            )
        return times

    def _refuse_flood(self, count: float) -> None:
        """No Poisson count gets here: the chance is below 1e-100."""
        if count > 10 * self._clock[-1] + 100:
            raise Malformed(
                "rate far too high",
                f"You fire {count:.0f} spikes where about {self._clock[-1]:.0f} are expected. "
                "Mind that rates are in Hz and times in ms.",
            )

    def statistics(self, got: Any, inputs: Inputs) -> list[Statistic]:
        position = got / self.dt
        steps = np.minimum(position + 1e-6, len(self._chance) - 1).astype(int)
        rescaled = self._clock[steps] + np.clip(position - steps, 0, 1) * self._chance[steps]
        return [*self._counts(steps), *self._intervals(rescaled), self._fano(rescaled)]

    def _counts(self, steps: np.ndarray) -> Iterator[Statistic]:
        for kind, groups in zip(("count", "drive", "time"), self._groups, strict=True):
            lows, highs = groups.lows, groups.highs
            counts = np.bincount(groups.of_step[steps], minlength=len(lows))
            seconds = np.maximum(groups.seconds, 1e-12)
            due = groups.expected / seconds
            for at, rate in enumerate(counts / seconds):
                found = f"you fire at {rate:.4g} Hz where {due[at]:.4g} Hz is expected."
                diagnosis = {
                    "count": Diagnosis("wrong rate", f"On average {found}"),
                    "drive": Diagnosis(
                        "rate does not follow", f"At one level of the drive, {found}"
                    ),
                    "time": Diagnosis(
                        "rate drifts", f"In part {at + 1} of {_GROUPS} of the recording, {found}"
                    ),
                }[kind]
                yield Statistic(kind, float(counts[at]), lows[at], highs[at], diagnosis)

    def _intervals(self, rescaled: np.ndarray) -> Iterator[Statistic]:
        # A fixed number of intervals, which any train with an acceptable count has.
        size = int(self._groups[0].lows[0]) - 1
        if size < 2:  # so short a train may rightly have no intervals
            return
        intervals = np.sort(np.diff(rescaled[: size + 1]))
        risk, grid = self.risk / _TESTS, self._grid
        distance = spread = cv = math.nan
        if len(intervals) > 1:
            below = np.arange(len(intervals)) / len(intervals)
            gaps = -np.expm1(-intervals) - below
            distance = float(max(gaps.max(), 1 / len(intervals) - gaps.min()))
            spread = float(np.minimum((intervals - 1) ** 2, _CAP).mean())
            cv = float(intervals.std() / max(intervals.mean(), 1e-12))
        # For exponential intervals, the capped square has this mean and a variance below 4.
        centre = 1 - 2 * (1 + math.sqrt(_CAP)) * math.exp(-1 - math.sqrt(_CAP))
        room = bernstein(size, 4.0, _CAP, risk) + grid
        name = "too regular" if cv < 1 else "too irregular"
        text = f"The CV of your intervals is {cv:.3g}, where a Poisson train has 1."
        yield Statistic("cv", spread, centre - room, centre + room, Diagnosis(name, text))
        # The Dvoretzky-Kiefer-Wolfowitz inequality.
        room = math.sqrt(math.log(2 / risk) / (2 * size)) + grid
        text = f"Your intervals are not exponential: their distribution is off by {distance:.1%}."
        yield Statistic("intervals", distance, -room, room, Diagnosis("wrong intervals", text))

    def _fano(self, rescaled: np.ndarray) -> Statistic:
        from scipy import stats

        windows = max(int(self._clock[-1] / _WINDOW), 1)
        counts = np.bincount((rescaled / _WINDOW).astype(int), minlength=windows)[:windows]
        possible = np.arange(60)
        chance = stats.poisson.pmf(possible, _WINDOW)
        squares = np.minimum((possible - _WINDOW) ** 2 / _WINDOW, _CAP)
        centre = float(chance @ squares)
        variance = float(chance @ squares**2) - centre**2
        room = bernstein(windows, variance, _CAP, self.risk / _TESTS) + 2 * self._grid
        fano = counts.var() / max(counts.mean(), 1e-12)
        text = f"The Fano factor of your spike counts is {fano:.3g}, where a Poisson train has 1."
        value = float(squares[np.minimum(counts, possible[-1])].mean())
        diagnosis = Diagnosis("wrong Fano factor", text)
        return Statistic("fano", value, centre - room, centre + room, diagnosis)

    def together(self, results: Sequence[Any], calls: Sequence[Inputs]) -> Diagnosis | None:
        counts = [len(train) for train in {train.tobytes(): train for train in results}.values()]
        if len(counts) < 2 or len(set(counts)) > 1:
            return None
        # The likeliest count has a chance under 0.5 / sd, and coins have the smallest sd.
        sd = math.sqrt(-np.expm1(-self._chance) @ np.maximum(1 - self._chance, 0))
        if (0.5 / max(sd, 0.5)) ** (len(counts) - 1) > len(calls) * self.risk / _TESTS:
            return None
        return Diagnosis(
            "fixed spike count",
            f"All your {len(counts)} trains have exactly {counts[0]} spikes. The number of spikes "
            "in a Poisson train is random too.",
        )

    def repairs(self) -> Iterator[Repair]:
        def without_last(value: Any, inputs: Inputs) -> np.ndarray:
            times = read_vector(value, "an array of spike times")
            end = inputs.get("duration") or np.size(inputs.get("rate", ())) * inputs.get("dt", 0)
            return times[:-1] if len(times) and times[-1] > end else times

        if not self.binned:
            text = "Your last spike comes after the end of the duration. Leave that one out."
            yield Diagnosis("spike after the end", text), without_last
        if not self.binned:
            yield from SpikeTimes().repairs()
            yield (
                Diagnosis("wrong units", "Your spike times are in seconds. Return them in ms."),
                lambda value, inputs: 1000 * read_vector(value, "spike times"),
            )

    def overlay(self, calls: Sequence[tuple[Any, Any, Inputs]], failed: int) -> Overlay | None:
        got, want, _ = calls[failed]
        if got is None or not self._chance.any():
            return None
        if np.ptp(self._chance) > 0:
            group, seconds, expected, _, _ = self._groups[1]
            steps = np.minimum(got / self.dt, len(group) - 1).astype(int)
            used = seconds > 0
            due = expected[used] / seconds[used]
            found = np.bincount(group[steps], minlength=len(seconds))[used] / seconds[used]
            return Overlay("rate asked for (Hz)", "rate of spikes (Hz)", found, due, x=due)
        mean = self.dt / self._chance[0]
        edges = np.linspace(0, 5 * mean, 21)
        shares = np.histogram(np.diff(got), edges)[0] / max(len(got) - 1, 1)
        due = -np.diff(np.exp(-edges / mean))
        return Overlay("interval (ms)", "share of intervals", shares, due, x=edges[:-1] + mean / 8)

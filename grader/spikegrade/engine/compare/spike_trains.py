"""Comparators for spike times, counts and rates.

Each takes a simulator's (v, spike_times), or the bare times, count or rate, as the reference does.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np

from .base import FORM, Comparator, Diagnosis, Errors, Inputs, Repair, relative, worst
from .overlay import Overlay
from .scalars import Scalar
from .values import is_pair, read_number, read_pair, read_vector, show

# A spike may be stamped at either end of its step, and noticed one step late.
STAMP_STEPS = 3


class Recording(NamedTuple):
    v: np.ndarray  # empty where the question returns spikes alone
    spikes: np.ndarray


def read_recording(value: Any, like: Any) -> Recording:
    v = np.empty(0)
    if is_pair(like):
        trace, value = read_pair(value)
        v = read_vector(trace, "a voltage trace as the first of the pair")
    if isinstance(value, float):  # squeeze() on a single spike
        value = [value]
    return Recording(v, read_vector(value, "an array of spike times"))


def allowed_lateness(times: Any, dt: float, drift: float) -> Any:
    """Each interval is rounded to the time grid, so the error grows along the train."""
    return STAMP_STEPS * dt + drift * np.abs(times)


def count_fits(got: Recording, want: Recording, dt: float, drift: float) -> bool:
    """Equal counts, but for a spike that drift may push past the end of the recording."""
    fewer, more = sorted((got.spikes, want.spikes), key=len)
    if len(more) == len(fewer):
        return True
    if len(more) > len(fewer) + 1 or len(want.v) == 0 or len(more) < 3:
        return False
    end = (len(want.v) - 1) * dt
    before, last = np.diff(more[-3:])
    due = 0.5 * before < last < 2 * before
    return bool(due and abs(more[-1] - end) <= allowed_lateness(end, dt, drift))


def timing_errors(got: Recording, want: Recording, dt: float, drift: float) -> Errors:
    shared = min(len(got.spikes), len(want.spikes))
    lateness = np.abs(got.spikes[:shared] - want.spikes[:shared])
    allowed = allowed_lateness(want.spikes[:shared], dt, drift) + 1e-12
    return {
        "drift": float((lateness / allowed).max(initial=0)),
        FORM: 0.0 if count_fits(got, want, dt, drift) else math.inf,
    }


def count_sentence(got: int, want: int) -> str:
    spikes = "spike" if got == 1 else "spikes"
    return f"You fire {got} {spikes} where {want} {'is' if want == 1 else 'are'} expected."


def odd_times(got: Recording, want: Recording, dt: float, drift: float) -> Diagnosis | None:
    """What is wrong with the list of spike times itself, whatever the simulation did."""
    mine, theirs = got.spikes, want.spikes
    if len(mine) > 20 + len(theirs) and abs(len(mine) - len(want.v)) <= 1:
        return Diagnosis(
            "a trace for spike times",
            "Your second value has an entry for every step, as a trace or a time axis does. "
            "Return the voltage, then the times of the spikes.",
        )
    if len(mine) == 1 != len(theirs) and mine[0] == len(theirs):
        return Diagnosis(
            "count for spike times",
            "You return the number of spikes. Return the list of their times, in ms.",
        )
    tail = Recording(got.v, mine[len(mine) - len(theirs) :])
    if np.any(np.diff(mine) <= 0):
        if len(mine) > len(theirs) > 0 and worst(timing_errors(tail, want, dt, drift)) <= 1:
            return Diagnosis(
                "spikes kept between calls",
                "Your spike times begin with those of earlier calls. Make the list inside the "
                "function, not as a global or a default argument.",
            )
        return Diagnosis("spike times out of order", "Your spike times do not increase.")
    if len(mine) == len(theirs) > 2 and not np.any(mine % 1) and np.abs(mine - theirs).max() < 2:
        return Diagnosis("whole-ms spike times", "Your spike times are rounded to whole ms.")
    return None


def explain_timing(got: Recording, want: Recording, dt: float, drift: float) -> Diagnosis:
    if odd := odd_times(got, want, dt, drift):
        return odd
    counts_agree = count_fits(got, want, dt, drift)
    count = "" if counts_agree else " " + count_sentence(len(got.spikes), len(want.spikes))
    shared = min(len(got.spikes), len(want.spikes))
    mine, theirs = got.spikes[:shared], want.spikes[:shared]
    wrong = np.abs(mine - theirs) > allowed_lateness(theirs, dt, drift)
    if not wrong.any():
        return Diagnosis("wrong spike count", count.strip())
    if shared > 2:
        stretch = np.diff(mine) / np.diff(theirs)
        excess = float(stretch.mean()) - 1
        if np.abs(stretch - 1).max() <= drift:
            lag = float(mine[0] - theirs[0])
            return Diagnosis(
                "shifted in time",
                f"Your intervals are right, but every spike comes about {abs(lag):.3g} ms too "
                f"{'late' if lag > 0 else 'early'}.{count}",
            )
        if abs(excess) > drift and np.ptp(stretch) <= drift * stretch.mean():
            return Diagnosis(
                "wrong intervals",
                f"Your spikes are {np.diff(mine).mean():.4g} ms apart where "
                f"{np.diff(theirs).mean():.4g} ms is expected: {abs(excess):.1%} too "
                f"{'long' if excess > 0 else 'short'}.{count}",
            )
    first = int(np.argmax(wrong))
    return Diagnosis(
        "wrong spike times",
        f"Your spike number {first + 1} comes at {show(mine[first])} ms where "
        f"{show(theirs[first])} ms is expected.{count}",
    )


class SpikeComparator(Comparator):
    """What the comparators of spike trains share."""

    def read(self, value: Any, like: Any) -> Any:
        return read_recording(value, like)

    def repairs(self) -> Iterator[Repair]:
        def on_spikes(change: Any, in_steps: bool = True) -> Any:
            def repair(value: Any, inputs: Inputs) -> Any:
                paired = is_pair(value)
                spikes = change(read_vector(value[1] if paired else value, "spikes"))
                spikes = spikes * (inputs.get("dt", 1.0) if in_steps else 1.0)
                return [value[0], spikes] if paired else spikes

            return repair

        yield (
            Diagnosis(
                "steps for spike times",
                "Your spike times are step numbers. Multiply them by dt to get ms.",
            ),
            on_spikes(lambda steps: steps),
        )
        yield (
            Diagnosis(
                "flags for spike times",
                "You return a 0 or 1 for every step. Return the times of the spikes, in ms.",
            ),
            on_spikes(np.flatnonzero),
        )
        yield (
            Diagnosis(
                "intervals for spike times",
                "You return the time since the previous spike. Return each spike's own time.",
            ),
            on_spikes(np.cumsum, in_steps=False),
        )

    def overlay(self, calls: Sequence[tuple[Any, Any, Inputs]], failed: int) -> Overlay | None:
        got, want, inputs = calls[failed]
        if not isinstance(got, Recording):
            return None
        return Overlay(
            "time (ms)",
            "v (mV)" if len(want.v) else "",
            got.v,
            want.v,
            step=inputs.get("dt", 1.0),
            got_spikes=got.spikes,
            want_spikes=want.spikes,
        )


@dataclass(frozen=True)
class SpikeTimes(SpikeComparator):
    """The same spikes, each within three steps plus the fraction `drift` of its time.

    Args:
        drift: How late or early a spike may be, as a fraction of its time.

    Example:
        >>> comparator = SpikeTimes(drift=0.03)
        >>> check = Check("a step", {"current": [0.0, 300.0], "dt": 0.1}, comparator)
    """

    _: KW_ONLY
    drift: float = 0.02

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        return timing_errors(got, want, inputs.get("dt", 0.0), self.drift)

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        return explain_timing(got, want, inputs.get("dt", 0.0), self.drift)


@dataclass(frozen=True)
class SpikeCount(SpikeComparator):
    """The number of spikes, give or take `within`.

    Args:
        within: How many spikes more or fewer still pass.

    Example:
        >>> comparator = SpikeCount(within=1)
        >>> check = Check("a step", {"current": [0.0, 300.0], "dt": 0.1}, comparator)
    """

    _: KW_ONLY
    within: int = 0

    def read(self, value: Any, like: Any) -> Any:
        return read_number(value) if isinstance(like, float) else read_recording(value, like)

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        error = abs(_count(got) - _count(want))
        return {"within" if self.within else FORM: relative(error, self.within)}

    def distance(self, got: Any, other: Any, inputs: Inputs) -> float:
        """Among hundreds of spikes, a step's difference in timing is a spike more or less."""
        return relative(abs(_count(got) - _count(other)), max(self.within, _count(other) // 100))

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        return Diagnosis("wrong spike count", count_sentence(_count(got), _count(want)))


def _count(value: Recording | float) -> Any:
    if isinstance(value, Recording):
        return len(value.spikes)
    return int(value) if value.is_integer() else value


@dataclass(frozen=True)
class FiringRate(Scalar):
    """A rate in Hz. Of a spike train it takes the sustained rate, 1 / mean interval.

    Args:
        rel: The allowed error, as a fraction of the expected value.
        abs: An allowed error on top of that, for values near 0.
        unit: Shown after numbers in the feedback.

    Example:
        >>> comparator = FiringRate(rel=0.03)
        >>> check = Check("a step", {"current": [0.0, 300.0], "dt": 0.1}, comparator)
    """

    _: KW_ONLY
    rel: float = 0.02
    unit: str = "Hz"

    def read(self, value: Any, like: Any) -> float | complex:
        if isinstance(like, float):
            return read_number(value)
        spikes = read_recording(value, like).spikes
        span = float(spikes[-1] - spikes[0]) if len(spikes) > 1 else 0.0
        return 1000 * (len(spikes) - 1) / span if span else 0.0

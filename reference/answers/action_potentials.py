"""Accepted variants and known mistakes for pulse protocols and the analysis of recordings."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reference.action_potentials import Detector, peaks
from reference.answers.spike_trains import rate_mistakes
from spikegrade import Call, Mistake, Variant


def _sliced(index: Callable[[float], int]) -> Callable[[Call], np.ndarray]:
    def answer(ref: Call) -> np.ndarray:
        current = np.zeros(round(ref.duration / ref.dt))
        for onset in ref.onsets:
            current[index(onset / ref.dt) : index((onset + ref.width) / ref.dt)] = ref.amplitude
        return current

    return answer


def _edges_changed(change: Callable[[float, Call], float]) -> Callable[[Call], np.ndarray]:
    def answer(ref: Call) -> np.ndarray:
        edges = [(change(onset, ref), change(onset + ref.width, ref)) for onset in ref.onsets]
        return np.max([ref(onsets=[on], width=off - on) for on, off in edges], axis=0)

    return answer


PULSE_VARIANTS = [
    Variant("slices rounded down", _sliced(int)),
    Variant("slices rounded to the nearest step", _sliced(round)),
    Variant("with the final sample", lambda ref: ref(duration=ref.duration + ref.dt)),
    Variant("end included", lambda ref: ref(width=ref.width + 1e-9)),
    Variant(
        "onset and width rounded apart",
        lambda ref: ref(
            onsets=(ref.onsets // ref.dt - 0.5) * ref.dt, width=ref.width // ref.dt * ref.dt
        ),
    ),
]
_INTEGERS = (
    "pulse times cut to integers",
    "Your pulses start or end on whole ms. Divide a time by dt first, and round only then.",
)
PULSE_MISTAKES = [
    Mistake(*_INTEGERS, _edges_changed(lambda time, ref: int(time)), slip=True),
    Mistake(*_INTEGERS, _edges_changed(lambda time, ref: round(time)), slip=True),
    Mistake(*_INTEGERS, lambda ref: ref(onsets=np.floor(ref.onsets)), slip=True),
    Mistake(*_INTEGERS, lambda ref: ref(width=int(ref.width)), slip=True),
    Mistake(
        *_INTEGERS, lambda ref: ref(onsets=np.floor(ref.onsets), width=int(ref.width)), slip=True
    ),
    Mistake(
        "times as indices",
        "You use times in ms as indices of the array. Divide them by dt.",
        _edges_changed(lambda time, ref: int(time) * ref.dt),
        slip=True,
    ),
    Mistake(
        "first pulse only",
        "You build the first pulse alone.",
        lambda ref: ref(onsets=ref.onsets[:1]),
    ),
    Mistake(
        "last pulse only",
        "Only your last pulse is left. Each must be added to the same array.",
        lambda ref: ref(onsets=ref.onsets[-1:]),
    ),
    Mistake(
        "integer array",
        "Your amplitude is cut to a whole number. Make the array one of floats.",
        lambda ref: ref(amplitude=int(ref.amplitude)),
        slip=True,
    ),
]


def crossings(level: float) -> Detector:
    return lambda v: np.flatnonzero((v[:-1] <= level) & (v[1:] > level)) + 1


def _maxima(level: float) -> Detector:
    return lambda v: np.flatnonzero((v[1:-1] > np.maximum(v[:-2], level)) & (v[1:-1] >= v[2:])) + 1


def _highest(v: np.ndarray) -> np.ndarray:
    return np.array([v.argmax()])


def _highest_above_zero(v: np.ndarray) -> np.ndarray:
    return _highest(v)[: int(v.max() > 0)]


def _detecting(detect: Detector) -> Callable[[Call], Any]:
    return lambda ref: ref(detect=detect)


PEAK_VARIANTS = [
    Variant("local maxima above 0 mV", _detecting(_maxima(0))),
    Variant("local maxima above -20 mV", _detecting(_maxima(-20))),
    Variant("a sample late", _detecting(lambda v: peaks(v) + 1)),
    Variant("a sample early", _detecting(lambda v: peaks(v) - 1)),
]
# Where spikes are only counted, or timed against each other, a crossing does as well as the peak.
COUNT_VARIANTS = [
    *PEAK_VARIANTS,
    *(Variant(f"crossings of {level} mV", _detecting(crossings(level))) for level in (0, -20)),
]

_CROSSING_MISTAKES = [
    Mistake(
        "threshold crossing as spike time",
        f"You time a spike where it crosses about {level} mV. That level is arbitrary, and "
        "another would give another time. Take the time of the peak.",
        _detecting(crossings(level)),
    )
    for level in (-55, -50, -45, -40, -30, -20, -10, 0, 10, 20, 30)
]
_MAX = "max(v) as a spike detector"
_ONE_MAXIMUM = (
    "You rely on the maximum of the trace. It tells neither how many spikes there are nor when "
    "each came. Look at each excursion above 0 mV."
)
_MAX_MISTAKES = [
    Mistake(_MAX, _ONE_MAXIMUM, _detecting(detect)) for detect in (_highest, _highest_above_zero)
]
_EVERY_SAMPLE = Mistake(
    "every sample a spike",
    "You count each sample above 0 mV. One spike stays there for many samples.",
    _detecting(lambda v: np.flatnonzero(v > 0)),
)
_EVERY_MAXIMUM = Mistake(
    "every bump a spike",
    "You count every local maximum, also those far below 0 mV.",
    _detecting(_maxima(-math.inf)),
)
_BOTH_WAYS = Mistake(
    "both crossings counted",
    "You count each spike twice: where it rises through 0 mV, and where it falls back.",
    _detecting(lambda v: np.flatnonzero(np.diff(v > 0)) + 1),
)
DETECTION_MISTAKES = [
    *_CROSSING_MISTAKES,
    *_MAX_MISTAKES,
    _EVERY_SAMPLE,
    _EVERY_MAXIMUM,
    Mistake(
        "end of the spike",
        "You time a spike where it falls back through 0 mV. Take the time of the peak.",
        _detecting(lambda v: crossings(0)(-v)),
    ),
    _BOTH_WAYS,
]


def _highest_after_onset(detect: Detector) -> Callable[[Call], float]:
    return lambda ref: ref(
        v=np.where(np.arange(len(ref.v)) * ref.dt > ref.t_on, ref.v, -100), detect=detect
    )


def _zero_for_infinity(ref: Call) -> Any:
    return np.nan_to_num(ref(), posinf=0.0)


_ZERO_WHEN_SILENT = Mistake(
    "zero when silent",
    "You return 0 where no spike qualifies. Return np.inf there.",
    _zero_for_infinity,
    slip=True,
)
LATENCY_MISTAKES = [
    *_CROSSING_MISTAKES,
    *(
        Mistake(_MAX, _ONE_MAXIMUM, answer)
        for answer in (
            _highest_after_onset(_highest),
            _highest_after_onset(_highest_above_zero),
            lambda ref: ref.v.argmax() * ref.dt - ref.t_on,
            lambda ref: ref.v.argmax() * ref.dt - ref.t_on if ref.v.max() > 0 else math.inf,
        )
    ),
    Mistake(
        "onset not subtracted",
        "You measure from the start of the recording. The latency starts at t_on.",
        lambda ref: ref() + ref.t_on,
    ),
    Mistake(
        "earlier spike counted",
        "You take the first spike of the recording, even if it came before t_on.",
        lambda ref: ref(t_on=0.0) - ref.t_on,
        slip=True,
    ),
    _ZERO_WHEN_SILENT,
]


def _fires(ref: Call) -> np.ndarray:
    return ref.traces.max(axis=1) > 0


def _first_listed(ref: Call) -> list[float]:
    rows = ref(amplitudes=np.arange(len(ref.traces), dtype=float))
    return [row if math.isinf(row) else ref.amplitudes[int(row)] for row in rows]


_UNSORTED = ("trials taken as sorted", "You take the first trial that fires. They are in no order.")


def _by_count(single: Callable[[int], bool], repeated: Callable[[int], bool]) -> Any:
    def answer(ref: Call) -> list[float]:
        counts = [len(peaks(v)) for v in ref.traces]
        tests = (single, repeated)
        return [ref.amplitudes[list(map(test, counts))].min(initial=math.inf) for test in tests]

    return answer


CURRENT_THRESHOLD_MISTAKES = [
    Mistake(
        "exactly one spike",
        "Your first threshold takes only trials with exactly one spike. Those with more count too.",
        _by_count(lambda n: n == 1, lambda n: n >= 2),
        slip=True,
    ),
    Mistake(
        "two spikes not enough",
        "Your second threshold asks for more than two spikes. Two are enough.",
        _by_count(lambda n: n >= 1, lambda n: n > 2),
        slip=True,
    ),
    Mistake(_MAX, _ONE_MAXIMUM, _detecting(_highest_above_zero)),
    Mistake(
        "one spike taken for several",
        "Your two thresholds are the same. Count each excursion above 0 mV once: max(v), the "
        "samples above 0 mV and the crossings in both directions all take one spike for two.",
        _EVERY_SAMPLE.answer,
    ),
    _EVERY_MAXIMUM,
    Mistake(*_UNSORTED, _first_listed),
    _ZERO_WHEN_SILENT,
]


def _charge_of(choose: Callable[[Call], np.ndarray]) -> Callable[[Call], float]:
    """The charge of the firing trial for which `choose` is least."""

    def answer(ref: Call) -> float:
        row = np.argmin(np.where(_fires(ref), choose(ref), math.inf))
        return ref.amplitudes[row] * ref.widths[row] if _fires(ref).any() else math.inf

    return answer


CHARGE_MISTAKES = [
    Mistake(
        "current for charge",
        "You return an amplitude. A pulse's charge is its amplitude times its width.",
        lambda ref: ref(widths=1.0),
    ),
    Mistake(
        "weakest pulse",
        "You take the firing pulse of least amplitude. A stronger, shorter one has less charge.",
        _charge_of(lambda ref: ref.amplitudes),
    ),
    Mistake(*_UNSORTED, _charge_of(lambda ref: np.arange(len(ref.widths)))),
    Mistake(
        "silent trials counted",
        "You take the least charge of all, whether or not it made a spike.",
        _detecting(_highest),
    ),
    _ZERO_WHEN_SILENT,
    Mistake(
        "minima multiplied",
        "You multiply the least amplitude by the least width, which belong to different trials. "
        "Take each firing trial's charge, and then the least of those.",
        lambda ref: ref(widths=1.0) * ref(amplitudes=1.0),
    ),
]


def _measuring(measure: Callable[[np.ndarray], float]) -> Callable[[Call], np.ndarray]:
    return lambda ref: ref(measure=measure)


def _count_over(settled: bool, window: bool, least: int) -> Callable[[Call], np.ndarray]:
    def answer(ref: Call) -> np.ndarray:
        duration = ref.traces.shape[1] * ref.dt - window * ref.t_settle
        counts = ref(t_settle=settled * ref.t_settle, measure=len)
        return counts * (counts >= least) * 1000 / duration

    return answer


FI_MISTAKES = [
    *(
        Mistake(
            "count over duration",
            "You divide a number of spikes by a duration, which depends on where the recording "
            "is cut. The sustained rate is one over the mean interval.",
            _count_over(settled, window, least),
        )
        for settled, window in ((True, True), (True, False), (False, False))
        for least in (1, 2)
    ),
    Mistake(
        "transient counted",
        "You include the spikes before t_settle, when the rate has not settled yet.",
        lambda ref: ref(t_settle=0.0),
    ),
    # An array with one nan tells no more than with two.
    *(
        mistake
        for mistake in rate_mistakes(_measuring, averages=True)
        if mistake.name != "one spike not handled"
    ),
    _EVERY_SAMPLE,
    _BOTH_WAYS,
]


def _widest_only(ref: Call) -> float:
    return ref(widths=-ref.widths)


def _last_failure(ref: Call) -> float:
    return ref.delays[(ref.widths == ref.widths.min()) & (ref.delays < ref())].max()


_LONG = (
    "refractoriness probed with long pulses",
    "You count trials with long test pulses. Such a pulse is still on when the neuron has "
    "recovered, so it fires however early the pulse began. Use the shortest pulses alone.",
)
RECOVERY_MISTAKES = [
    Mistake(*_LONG, lambda ref: ref(widths=0 * ref.widths)),
    Mistake(*_LONG, _widest_only),
    Mistake(
        _MAX,
        "Every trial has the first spike, so max(v) is always high. Look for a second spike.",
        lambda ref: ref.delays[ref.widths == ref.widths.min()].min(),
    ),
    Mistake(
        "last failure",
        "You return the longest delay that fails. The shortest that succeeds is asked for.",
        _last_failure,
        slip=True,
    ),
    _ZERO_WHEN_SILENT,
]


def _overshoots(ref: Call) -> bool:
    return bool(ref.v[np.flatnonzero(ref.current < 0)[-1] :].max() > ref.v[0])


REBOUND_MISTAKES = [
    Mistake(
        _MAX,
        "You answer True for a spike anywhere in the trace. Only one after the release counts.",
        lambda ref: bool(ref.v.max() > 0),
    ),
    Mistake(
        _MAX,
        "You look only at the highest spike, which may have come before the step.",
        _detecting(_highest_above_zero),
    ),
    Mistake(
        "overshoot for spike",
        "You answer True without a spike. After every release the potential overshoots rest a "
        "little; a spike passes 0 mV.",
        _overshoots,
    ),
    Mistake(
        "first spike only",
        "You look only at the first spike, which may have come before the step.",
        _detecting(lambda v: peaks(v)[:1]),
    ),
    Mistake(
        "counted from the onset",
        "You count a spike that falls inside the step. A rebound follows the step's end.",
        lambda ref: bool(np.any(peaks(ref.v) > np.argmax(ref.current < 0))),
    ),
]

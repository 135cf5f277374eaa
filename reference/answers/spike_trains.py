"""Accepted variants and known mistakes for the measures of spike trains."""

from collections.abc import Callable
from typing import Any

import numpy as np

from reference import spike_trains
from spikegrade import Call, Mistake, Variant

Measure = Callable[[np.ndarray], Any]


def _of_intervals(measure: Measure) -> Measure:
    return lambda times: measure(times) if len(times) > 1 else 0.0


# (name, advice, the wrong measure)
WRONG_RATES: list[tuple[str, str, Measure]] = [
    (
        "rate per ms",
        "Your rate is in spikes per ms. Multiply by 1000 to get Hz.",
        _of_intervals(lambda t: 1 / np.diff(t).mean()),
    ),
    (
        "first wait counted",
        "You count the wait for the first spike as an interval. Use those between spikes alone.",
        _of_intervals(lambda t: 1000 * len(t) / t[-1]),
    ),
    (
        "spikes for intervals",
        "You divide the number of spikes by the time from the first to the last. "
        "n spikes enclose only n - 1 intervals.",
        _of_intervals(lambda t: 1000 * len(t) / (t[-1] - t[0])),
    ),
    (
        "interval for rate",
        "You return the mean interval. The rate is its inverse.",
        _of_intervals(lambda t: np.diff(t).mean()),
    ),
    (
        "too few spikes not handled",
        "With fewer than two spikes there is no interval to average, and the rate must be 0.",
        lambda t: 1000 / np.diff(t).mean() if len(t) > 1 else np.nan,
    ),
    (
        "one spike not handled",
        "A single spike has no interval either, so its rate must be 0 too.",
        lambda t: 1000 / np.diff(t).mean() if len(t) > 1 else np.nan if len(t) else 0.0,
    ),
    (
        "two spikes not enough",
        "You return 0 for two spikes, but two spikes have an interval.",
        lambda t: 1000 / np.diff(t).mean() if len(t) > 2 else 0.0,
    ),
]
_WRONG_AVERAGES: list[tuple[str, str, Measure]] = [
    (
        "mean of rates",
        "You average 1/interval. The sustained rate is one over the mean interval.",
        _of_intervals(lambda t: np.mean(1000 / np.diff(t))),
    ),
    (
        "median interval",
        "You take the median interval, where the mean is asked for.",
        _of_intervals(lambda t: 1000 / np.median(np.diff(t))),
    ),
    (
        "first interval only",
        "You use the first interval alone. Average them all.",
        _of_intervals(lambda t: 1000 / (t[1] - t[0])),
    ),
    (
        "last interval only",
        "You use the last interval alone. Average them all.",
        _of_intervals(lambda t: 1000 / (t[-1] - t[-2])),
    ),
]


_SLIPS = (
    "rate per ms",
    "spikes for intervals",
    "too few spikes not handled",
    "one spike not handled",
    "two spikes not enough",
)


def rate_mistakes(
    answer: Callable[[Measure], Callable[[Call], Any]], averages: bool = False
) -> list[Mistake]:
    """`answer` puts a wrong measure of a train to the question's use."""
    return [
        Mistake(name, advice, answer(measure), slip=name in _SLIPS)
        for name, advice, measure in WRONG_RATES + (_WRONG_AVERAGES if averages else [])
    ]


def _on_spike_times(measure: Measure) -> Callable[[Call], float]:
    return lambda ref: measure(ref.spike_times)


SUSTAINED_RATE_VARIANTS = [
    Variant(
        "mean of the differences",
        _on_spike_times(_of_intervals(lambda t: 1000 / np.diff(t).mean())),
    )
]
SUSTAINED_RATE_MISTAKES = rate_mistakes(_on_spike_times, averages=True)


def _in_window(ref: Call) -> np.ndarray:
    return ref.spike_times[(ref.spike_times >= ref.t_start) & (ref.spike_times < ref.t_stop)]


def _on_window(measure: Measure) -> Callable[[Call], float]:
    return lambda ref: measure(_in_window(ref) - ref.t_start)


def _with_interval_before(ref: Call) -> float:
    earlier = ref.spike_times[ref.spike_times < ref.t_start]
    return ref(t_start=earlier[-1]) if len(earlier) else ref()


WINDOWED_RATE_VARIANTS = [
    Variant(
        "mean of the differences", _on_window(_of_intervals(lambda t: 1000 / np.diff(t).mean()))
    )
]
WINDOWED_RATE_MISTAKES = [
    Mistake(
        "count over duration",
        "You divide the number of spikes by the window's length. Take one over the mean interval.",
        lambda ref: 1000 * len(_in_window(ref)) / (ref.t_stop - ref.t_start),
    ),
    Mistake(
        "count over duration",
        "You divide the number of spikes by the window's length. Take one over the mean interval.",
        lambda ref: 1000 * len(_in_window(ref)) / (ref.t_stop - ref.t_start) if ref() else 0.0,
    ),
    Mistake(
        "transient kept",
        "You use the spikes before t_start too.",
        lambda ref: ref(t_start=-np.inf),
    ),
    Mistake(
        "late spikes kept", "You use the spikes after t_stop too.", lambda ref: ref(t_stop=np.inf)
    ),
    Mistake(
        "interval across the edge",
        "You count the interval that begins before t_start. Both its spikes must be in the window.",
        _with_interval_before,
        slip=True,
    ),
    *rate_mistakes(_on_window, averages=True),
]

_FIRST_WAIT = Mistake(
    "first wait counted",
    "You count the wait for the first spike as an interval. Use those between spikes alone.",
    lambda ref: ref(spike_times=np.insert(ref.spike_times, 0, 0.0)),
    slip=True,
)
_TIMES_FOR_INTERVALS = Mistake(
    "times for intervals",
    "You use the spike times themselves. Take the differences between them.",
    lambda ref: ref(spike_times=np.insert(np.cumsum(ref.spike_times), 0, 0.0)),
)
HISTOGRAM_VARIANTS = [
    Variant(
        "numpy's density",
        lambda ref: np.histogram(np.diff(ref.spike_times), ref.edges, density=True)[0],
    )
]
HISTOGRAM_MISTAKES = [
    Mistake(
        "counts for density",
        "You return counts. Divide each by the number of intervals and by its bin's width.",
        lambda ref: ref() * np.diff(ref.edges) * (len(ref.spike_times) - 1),
    ),
    Mistake(
        "bin width missing",
        "Your values add up to 1. For a density, divide each by its bin's width too.",
        lambda ref: ref() * np.diff(ref.edges),
    ),
    Mistake(
        "equal widths assumed",
        "You divide every bin by the first one's width. The widths may differ.",
        lambda ref: ref() * np.diff(ref.edges) / (ref.edges[1] - ref.edges[0]),
    ),
    Mistake(
        "spikes for intervals",
        "You divide by the number of spikes. n spikes enclose only n - 1 intervals.",
        lambda ref: ref() * (1 - 1 / len(ref.spike_times)),
        slip=True,
    ),
    _FIRST_WAIT,
    Mistake(
        "total missing",
        "You divide the counts by the widths alone. Divide by the number of intervals too.",
        lambda ref: ref() * (len(ref.spike_times) - 1),
    ),
]

CV_VARIANTS = [Variant("divided by n - 1", lambda ref: ref(ddof=1))]
CV_MISTAKES = [
    Mistake(
        "variance for deviation",
        "You divide the variance by the mean. The CV takes the standard deviation.",
        lambda ref: ref() * np.diff(ref.spike_times).std(),
    ),
    Mistake("CV squared", "You return the square of the CV.", lambda ref: ref() ** 2),
    Mistake("inverse", "You divide the mean by the standard deviation.", lambda ref: 1 / ref()),
    Mistake(
        "mean missing",
        "You return the standard deviation. Divide it by the mean interval.",
        lambda ref: np.diff(ref.spike_times).std(),
    ),
    _FIRST_WAIT,
    _TIMES_FOR_INTERVALS,
    Mistake(
        "rates for intervals",
        "You measure the spread of 1/interval. Use the intervals themselves.",
        lambda ref: np.std(rates := 1 / np.diff(ref.spike_times)) / np.mean(rates),
    ),
]


def _on_counts(measure: Measure) -> Callable[[Call], float]:
    return lambda ref: measure(
        spike_trains.window_counts(ref.spike_times, ref.duration, ref.window)
    )


def _dispersion(values: np.ndarray) -> float:
    return values.var() / values.mean()


FANO_VARIANTS = [Variant("divided by n - 1", lambda ref: ref(ddof=1))]
FANO_MISTAKES = [
    Mistake(
        "deviation for variance",
        "You divide the standard deviation by the mean. The Fano factor takes the variance.",
        _on_counts(lambda counts: counts.std() / counts.mean()),
    ),
    Mistake(
        "mean squared",
        "You divide the variance by the square of the mean. Divide by the mean itself.",
        _on_counts(lambda counts: counts.var() / counts.mean() ** 2),
    ),
    Mistake("mean missing", "You never divide by the mean count.", _on_counts(np.var)),
    Mistake("inverse", "You divide the mean by the variance.", lambda ref: 1 / ref()),
    Mistake(
        "intervals for counts",
        "You measure the intervals. The Fano factor is about the spike counts in windows.",
        lambda ref: _dispersion(np.diff(ref.spike_times)),
    ),
    Mistake(
        "rates for counts",
        "You turn the counts into rates first. Use the counts themselves.",
        lambda ref: ref() * 1000 / ref.window,
    ),
    Mistake(
        "empty windows dropped",
        "You leave out the windows without a spike. Each is a count of 0.",
        _on_counts(lambda counts: _dispersion(counts[counts > 0])),
    ),
    Mistake(
        "stops at the last spike",
        "Your windows end with the last spike. They must cover the whole duration.",
        _on_counts(lambda counts: _dispersion(np.trim_zeros(counts, "b"))),
        slip=True,
    ),
    Mistake(
        "partial window kept",
        "You count the spikes in a last window that is cut short. Leave it out.",
        lambda ref: ref(duration=np.ceil(ref.duration / ref.window) * ref.window),
        slip=True,
    ),
    Mistake(
        "last window dropped",
        "You lose a last window that ends exactly at the duration. n windows have n + 1 edges.",
        lambda ref: ref(duration=ref.duration - 1e-6),
        slip=True,
    ),
    Mistake(
        "last window dropped",
        "You lose the last whole window. n windows have n + 1 edges.",
        lambda ref: ref(duration=ref.duration - ref.window),
        slip=True,
    ),
    Mistake(
        "CV squared",
        "You return the squared CV of the intervals. The Fano factor is about the spike counts in "
        "windows.",
        lambda ref: spike_trains.isi_cv(ref.spike_times) ** 2,
    ),
    Mistake(
        "counts accumulate",
        "Each of your windows starts at time 0. It starts where the one before it ends.",
        _on_counts(lambda counts: _dispersion(np.cumsum(counts))),
    ),
]

"""Known mistakes in telling firing patterns apart."""

from collections.abc import Callable
from typing import Any

import numpy as np

from reference.answers.slips import changed, relabelled
from reference.answers.spike_trains import WRONG_RATES, Measure
from reference.firing_patterns import burst_starts
from reference.spike_trains import sustained_rate
from spikegrade import Call, Mistake

_FIRST_WAIT = changed(
    "first wait counted",
    "You count the wait for the first spike as an interval. Use those between spikes alone.",
    spike_times=lambda ref: np.append(0.0, ref.spike_times),
)
PATTERN_MISTAKES = [
    _FIRST_WAIT,
    relabelled(
        "initial burst as adapting",
        'You call an initial burst "adapting". Test the larger ratio first.',
        {"initial burst": "adapting"},
    ),
    relabelled(
        "initial burst as bursting",
        'You call an initial burst "bursting". In a bursting train, short intervals come back '
        "after a long one.",
        {"initial burst": "bursting"},
    ),
    relabelled(
        "ratio inverted",
        "You never see the slowing. Divide the last interval by the first.",
        {"initial burst": "tonic", "adapting": "tonic"},
    ),
    relabelled(
        "any slowing as adapting",
        'You call a tonic train "adapting". Its first interval is a little short too.',
        {"tonic": "adapting"},
    ),
]


def _by_interval(pick: Measure) -> Callable[[Call], str]:
    def answer(ref: Call) -> str:
        if ref() == "bursting":
            return "bursting"
        return "fast" if pick(np.diff(ref.spike_times)) < 25 else "regular"

    return answer


TYPE_MISTAKES = [
    Mistake(
        "mean for final",
        "You judge the speed by the mean interval. Use the last one alone.",
        _by_interval(np.mean),
    ),
    Mistake(
        "first interval only",
        "You judge the speed by the first interval. Regular-spiking cells start fast too.",
        _by_interval(lambda intervals: intervals[0]),
    ),
    relabelled(
        "rate alone",
        'You call a bursting cell "fast". Its mean rate is high too, so look for bursts first.',
        {"bursting": "fast"},
    ),
    relabelled(
        "cases swapped",
        "You have fast and regular the wrong way round. A fast cell has short intervals.",
        {"fast": "regular", "regular": "fast"},
    ),
    Mistake(
        "slowing as bursting",
        "You take unequal intervals for bursts. A cell that merely slows down has them too.",
        lambda ref: (
            "bursting" if (gaps := np.diff(ref.spike_times)).max() > 2 * gaps.min() else ref()
        ),
    ),
]


def _rates(measure: Callable[[np.ndarray], Any]) -> Callable[[Call], Any]:
    return lambda ref: measure(ref.spike_times) if len(ref.spike_times) > 1 else (0.0, 0.0)


_NO_FIRST_WAIT = (
    "Your initial rate is one over the wait for the first spike. Use the first interval."
)
INITIAL_FINAL_MISTAKES = [
    Mistake(
        "extremes for ends",
        "You take the shortest and the longest interval. They need not be the first and the last.",
        _rates(lambda t: (1000 / np.diff(t).min(), 1000 / np.diff(t).max())),
    ),
    _FIRST_WAIT,
    Mistake(
        "first wait counted",
        _NO_FIRST_WAIT,
        _rates(lambda t: (1000 / t[0], 1000 / (t[-1] - t[-2]))),
    ),
    Mistake(*WRONG_RATES[0][:2], lambda ref: np.array(ref()) / 1000, slip=True),
    Mistake(
        "interval for rate",
        "You return the intervals. The rates are their inverses.",
        _rates(lambda t: (t[1] - t[0], t[-1] - t[-2])),
    ),
    Mistake(
        "mean for final",
        "Your final rate averages the whole train. Use the last interval alone.",
        _rates(lambda t: (1000 / (t[1] - t[0]), sustained_rate(t))),
    ),
    Mistake(
        "count over duration",
        "Your final rate is the number of spikes over the time that they take. Use the last "
        "interval.",
        _rates(lambda t: (1000 / (t[1] - t[0]), 1000 * len(t) / t[-1])),
    ),
    Mistake(
        "two spikes not enough",
        "You return 0 for two spikes, but they have an interval, which is both first and last.",
        lambda ref: ref() if len(ref.spike_times) > 2 else (0.0, 0.0),
        slip=True,
    ),
]


def _of_starts(measure: Measure) -> Callable[[Call], float]:
    def answer(ref: Call) -> float:
        starts = burst_starts(ref.spike_times, ref.gap)
        return measure(starts) if len(starts) > 1 else 0.0

    return answer


def _silences(ref: Call) -> float:
    intervals = np.diff(ref.spike_times)
    return ref() and 1000 / intervals[intervals > ref.gap].mean()


def _over_duration(ref: Call) -> float:
    return ref() and 1000 * len(burst_starts(ref.spike_times, ref.gap)) / ref.spike_times[-1]


def _within_bursts(ref: Call) -> float:
    intervals = np.diff(ref.spike_times)
    within = intervals[intervals <= ref.gap]
    return ref() and (1000 / within.mean() if len(within) else np.nan)


BURST_FREQUENCY_MISTAKES = [
    Mistake(*WRONG_RATES[0][:2], lambda ref: ref() / 1000, slip=True),
    changed("spikes for bursts", "You return the rate of the spikes, not of the bursts.", gap=0.0),
    Mistake(
        "silences only",
        "You time the silences between bursts. A cycle runs from one burst's start to the next's.",
        _silences,
    ),
    Mistake(
        "count over duration",
        "You divide the number of bursts by the train's duration. The sustained rate is one over "
        "the mean interval between their starts.",
        _over_duration,
    ),
    Mistake(
        "bursts for intervals",
        "You divide the number of bursts by the time from the first to the last. n bursts enclose "
        "only n - 1 intervals.",
        _of_starts(lambda starts: 1000 * len(starts) / (starts[-1] - starts[0])),
        slip=True,
    ),
    Mistake(
        "first burst left out",
        "You miss the first burst, which no long interval precedes. The first spike starts one.",
        _of_starts(lambda starts: sustained_rate(starts[1:])),
        slip=True,
    ),
    Mistake(
        "mean of rates",
        "You average 1/interval. The frequency is one over the mean interval between the starts.",
        _of_starts(lambda starts: np.mean(1000 / np.diff(starts))),
    ),
    Mistake(
        "ends for starts",
        "You time the bursts by their last spikes. Use the first spike of each.",
        lambda ref: ref(spike_times=-ref.spike_times[::-1]),
        slip=True,
    ),
    Mistake(
        "rate within bursts",
        "You return the rate of the spikes inside a burst. Time the starts of the bursts.",
        _within_bursts,
    ),
]

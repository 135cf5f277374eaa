"""Accepted variants and known mistakes for the linear-nonlinear-Poisson neuron."""

from collections.abc import Callable
from typing import Any

import numpy as np

from reference.answers.poisson import SAMPLING_MISTAKES
from reference.spike_trains import histogram
from spikegrade import Call, Mistake, Variant, filter_mistakes


def _advanced(ref: Call, bins: int) -> np.ndarray:
    """The drive, this many bins early."""
    return ref(stimulus=np.append(ref.stimulus, np.zeros(bins)))[bins:]


def _flipped(ref: Call) -> np.ndarray:
    return ref.kernel[::-1].copy()


def _convolved(ref: Call) -> np.ndarray:
    return np.convolve(ref.stimulus, ref.kernel)[: len(ref.stimulus)]


_FLIPPED = Mistake(
    "kernel reversed",
    "You weigh the newest bin with kernel[0]. The kernel is stored oldest first, "
    "the opposite of what np.convolve expects.",
    lambda ref: ref(kernel=_flipped(ref)),
    slip=True,
)
_OWN_BIN = "Your window ends with the current bin. It must end with the one before."
_BOTH = (
    "You take np.convolve as it comes, which weighs the current bin with kernel[0]. "
    "Here kernel[0] weighs the oldest bin, and kernel[-1] the one before the current one."
)
_CENTRED = (
    'Your window is centred on the current bin, as with mode="same". It must lie in the past.'
)

FILTER_VARIANTS = [
    Variant(
        "by convolution",
        lambda ref: np.convolve(ref.stimulus, np.append(0, _flipped(ref)))[: len(ref.stimulus)],
    ),
    Variant("in single precision", lambda ref: ref().astype(np.float32)),
]
FILTER_MISTAKES = [
    _FLIPPED,
    Mistake("current bin included", _OWN_BIN, lambda ref: _advanced(ref, 1), slip=True),
    Mistake("plain convolution", _BOTH, _convolved, share=0.5),  # two slips in one formula
    Mistake("window centred", _CENTRED, lambda ref: np.convolve(ref.stimulus, ref.kernel, "same")),
    Mistake("window centred", _CENTRED, lambda ref: np.correlate(ref.stimulus, ref.kernel, "same")),
    Mistake(
        "window in the future",
        "Your window begins at the current bin. It must end just before it.",
        lambda ref: _advanced(ref, len(ref.kernel)),
    ),
    Mistake(
        "negative indices wrap",
        "In the first bins your index is negative, and wraps to the end of the stimulus. "
        "Take the stimulus as 0 before it starts.",
        lambda ref: ref(stimulus=np.tile(ref.stimulus, 2))[len(ref.stimulus) :],
        slip=True,
    ),
    Mistake(
        "first bins left at 0",
        "Your drive is 0 until the window is full. Use the part of the window that exists.",
        lambda ref: ref() * (np.arange(len(ref.stimulus)) >= len(ref.kernel)),
        slip=True,
    ),
]


def _one_bin_ahead(ref: Call) -> np.ndarray:
    return np.roll(ref.stimulus, -1)


LNP_MISTAKES = [
    *SAMPLING_MISTAKES,
    _FLIPPED,
    Mistake(
        "current bin included", _OWN_BIN, lambda ref: ref(stimulus=_one_bin_ahead(ref)), slip=True
    ),
    Mistake(
        "plain convolution",
        _BOTH,
        lambda ref: ref(stimulus=_one_bin_ahead(ref), kernel=_flipped(ref)),
    ),
    Mistake(
        "sigmoid mirrored",
        "Your rate falls as the drive rises. Check the sign of the exponent.",
        lambda ref: ref(width=-ref.width),
    ),
    Mistake(
        "sign of theta",
        "Your sigmoid is centred on -theta. Its exponent is -(drive - theta) / width.",
        lambda ref: ref(theta=-ref.theta),
    ),
    Mistake(
        "width as a gain",
        "You multiply by width in the exponent. Divide by it.",
        lambda ref: ref(width=1 / ref.width),
    ),
]


def _with_own_bin(first: Callable[[Call], int]) -> Callable[[Call], Any]:
    def answer(ref: Call) -> np.ndarray:
        bins = np.arange(first(ref), len(ref.spikes))
        windows = ref.stimulus[bins[:, None] + np.arange(1 - ref.n_lags, 1)]
        return np.average(windows, axis=0, weights=ref.spikes[bins])

    return answer


STA_VARIANTS = [
    Variant("with the spike's bin", _with_own_bin(lambda ref: ref.n_lags - 1)),
    Variant("with the spike's bin, from bin n_lags", _with_own_bin(lambda ref: ref.n_lags)),
    Variant("less the mean", lambda ref: ref() - ref.stimulus.mean(axis=0)),
    Variant("as a list", lambda ref: ref().tolist()),
    Variant("in single precision", lambda ref: ref().astype(np.float32)),
]
STA_MISTAKES = filter_mistakes()
SPACE_TIME_MISTAKES = [
    *STA_MISTAKES,
    Mistake(
        "every axis reversed",
        "You flip the filter along all three axes. None needs it: the oldest frame comes first.",
        lambda ref: np.flip(ref()),
        slip=True,
    ),
]


def _visits(ref: Call) -> np.ndarray:
    return histogram(ref.drive, ref.edges)


def _by_masks(ref: Call) -> list[float]:
    place = np.digitize(ref.drive, ref.edges)
    return [1000 * ref.spikes[place == at].mean() / ref.dt for at in range(1, len(ref.edges))]


NONLINEARITY_VARIANTS = [Variant("a mean per class", _by_masks)]
NONLINEARITY_MISTAKES = [
    Mistake(
        "count for rate",
        "You return the mean count per bin. Divide by dt, in seconds, to get Hz.",
        lambda ref: ref(dt=1000.0),
        slip=True,
    ),
    Mistake(
        "rate per ms",
        "Your rate is in spikes per ms. Multiply by 1000 to get Hz.",
        lambda ref: ref() / 1000,
        slip=True,
    ),
    Mistake("dt missing", "You never divide by dt.", lambda ref: ref(dt=1.0)),
    Mistake(
        "visits not counted",
        "You add up the spikes of each class, but never divide by how often the drive is in it.",
        lambda ref: ref() * _visits(ref),
    ),
    Mistake(
        "divided by the whole duration",
        "You divide by the length of the recording. Divide by the time spent in each class.",
        lambda ref: ref() * _visits(ref) / len(ref.drive),
    ),
    Mistake(
        "bins counted once",
        "A bin with several spikes counts once in your sum. Count it once per spike.",
        lambda ref: ref(spikes=np.minimum(ref.spikes, 1)),
    ),
    Mistake(
        "outliers kept",
        "You put drives beyond the edges into the outer classes. Leave them out.",
        lambda ref: ref(edges=np.array([-np.inf, *ref.edges[1:-1], np.inf])),
        slip=True,
    ),
    Mistake(
        "classes off by one",
        "Your first value is for drives below edges[0]. np.digitize numbers the first class 1.",
        lambda ref: ref(edges=np.append(-np.inf, ref.edges[:-1])),
        slip=True,
    ),
    Mistake(
        "classes accumulate",
        "Each of your classes takes every drive below its upper edge. Test the lower edge too.",
        lambda ref: [ref(edges=np.array([-np.inf, edge]))[0] for edge in ref.edges[1:]],
    ),
    Mistake(
        "classes accumulate",
        "Each of your classes takes every drive above its lower edge. Test the upper edge too.",
        lambda ref: [ref(edges=np.array([edge, np.inf]))[0] for edge in ref.edges[:-1]],
    ),
]

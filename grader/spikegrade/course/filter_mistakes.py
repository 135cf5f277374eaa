"""The usual mistakes in a spike-triggered average, for any course to declare.

Each is the question's own reference on altered inputs: `stimulus`, with time along its first
axis, `spikes`, a count per bin, and `n_lags`.
"""

from collections.abc import Callable

import numpy as np

from .questions import Call, Mistake


def _used(ref: Call) -> np.ndarray:
    return ref.spikes[ref.n_lags :]


def _divided_by(divisor: Callable[[Call], float]) -> Callable[[Call], np.ndarray]:
    return lambda ref: ref() * _used(ref).sum() / divisor(ref)


def _without_bin(index: Callable[[Call], int]) -> Callable[[Call], np.ndarray]:
    def answer(ref: Call) -> np.ndarray:
        spikes = ref.spikes.copy()
        spikes[index(ref)] = 0
        return ref(spikes=spikes)

    return answer


def _after(shift: int, early_spikes: bool) -> Callable[[Call], np.ndarray]:
    def answer(ref: Call) -> np.ndarray:
        spikes = ref.spikes.copy()
        if not early_spikes:
            spikes[: ref.n_lags] = 0
        stimulus = np.roll(ref.stimulus, shift, axis=0)
        return ref(stimulus=stimulus[::-1].copy(), spikes=spikes[::-1].copy())[::-1]

    return answer


def _once(ref: Call) -> np.ndarray:
    return ref(spikes=np.minimum(ref.spikes, 1))


def _padded(ref: Call, history: np.ndarray) -> np.ndarray:
    spikes = np.concatenate([np.zeros(ref.n_lags, ref.spikes.dtype), ref.spikes])
    return ref(stimulus=np.concatenate([history, ref.stimulus]), spikes=spikes)


def filter_mistakes() -> list[Mistake]:
    """The usual mistakes in a spike-triggered average, to pass as a question's `mistakes`.

    The checks' spikes must include one before bin `n_lags - 1`, one in each of the bins
    `n_lags - 1` and `n_lags`, one in the last bin, and a bin with several.

    Example:
        >>> filter_mistakes()[0].name
        'reversed in time'
    """
    after = "You average the stimulus after each spike. Take the window that leads up to it."
    once = "A bin with several spikes counts once in your sum. Count it once per spike."
    divisor = "Divide by the number of spikes that you used. You divide by"
    return [
        Mistake(
            "reversed in time",
            "Your filter starts with the newest lag. Put the oldest first.",
            lambda ref: ref()[::-1],
            slip=True,
        ),
        *(
            Mistake("window after the spike", after, _after(shift, early_spikes))
            for shift in (0, 1, 2)
            for early_spikes in (True, False)
        ),
        Mistake(
            "sum for mean",
            "You add the windows up, but never divide by the number of spikes.",
            _divided_by(lambda ref: 1),
        ),
        *(
            Mistake("wrong divisor", f"{divisor} {what}.", _divided_by(count), slip=slip)
            for divisors, slip in ((_DIVISORS, False), (_MISCOUNTS, True))
            for what, count in divisors
        ),
        Mistake(
            "normalised",
            "You scale the filter to a size of 1. Return the plain average.",
            lambda ref: ref() / np.linalg.norm(ref()),
        ),
        Mistake("bins counted once", once, _once),
        Mistake(
            "bins counted once",
            once,
            lambda ref: _once(ref) * np.count_nonzero(_used(ref)) / _used(ref).sum(),
        ),
        Mistake(
            "negative indices wrap",
            "For an early spike your index is negative, and wraps to the end of the stimulus. "
            "Leave out spikes that have no full window.",
            lambda ref: _padded(ref, ref.stimulus[-ref.n_lags :]),
            slip=True,
        ),
        Mistake(
            "short windows kept",
            "You fill the windows of early spikes with zeros. Leave those spikes out.",
            lambda ref: _padded(ref, 0 * ref.stimulus[: ref.n_lags]),
            slip=True,
        ),
        Mistake(
            "first full window dropped",
            "You leave out the spikes in bin n_lags, whose window just fits.",
            _without_bin(lambda ref: ref.n_lags),
            slip=True,
        ),
        Mistake(
            "last bin dropped",
            "You leave out the spikes in the last bin.",
            _without_bin(lambda ref: -1),
            slip=True,
        ),
    ]


_DIVISORS: list[tuple[str, Callable[[Call], float]]] = [
    ("the number of bins that have a spike", lambda ref: int(np.count_nonzero(_used(ref)))),
    ("the length of the stimulus", lambda ref: len(ref.stimulus)),
    # Filter reads the window that ends with the spike's bin off a stimulus one bin longer.
    ("the length of the stimulus", lambda ref: len(ref.stimulus) - 1),
    ("the number of windows, with a spike or not", lambda ref: len(_used(ref))),
    ("n_lags", lambda ref: ref.n_lags),
]
# These count the spikes, but for an edge.
_MISCOUNTS: list[tuple[str, Callable[[Call], float]]] = [
    ("all spikes, even those that you left out", lambda ref: ref.spikes.sum()),
    ("one less than that", lambda ref: _used(ref).sum() - 1),
    ("one more than that", lambda ref: _used(ref).sum() + 1),
]

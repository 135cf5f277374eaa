"""How far a trace lies outside the band that another sweeps when it may be early or late."""

import numpy as np


def outside_band(
    got: np.ndarray, want: np.ndarray, steps: int, slack: float, lead: int = 0
) -> np.ndarray:
    """At sample i, `want` may be up to `steps + slack * i` samples early or late.

    `want` begins `lead` samples before `got`.
    """
    index = np.arange(len(got))
    reach = (steps + slack * index).astype(int)
    last = np.minimum(index + lead + reach, len(want) - 1)
    first = np.clip(index + lead - reach, 0, last)
    # Each window is two overlapping runs of a power-of-two length.
    level = np.log2(last - first + 1).astype(int)
    lowest, highest = np.empty(len(got)), np.empty(len(got))
    minima = maxima = want
    for power in range(level.max(initial=-1) + 1):
        if power:
            half = 1 << (power - 1)
            minima = np.minimum(minima[:-half], minima[half:])
            maxima = np.maximum(maxima[:-half], maxima[half:])
        chosen = level == power
        left, right = first[chosen], last[chosen] - (1 << power) + 1
        lowest[chosen] = np.minimum(minima[left], minima[right])
        highest[chosen] = np.maximum(maxima[left], maxima[right])
    return np.maximum(np.maximum(lowest - got, got - highest), 0)

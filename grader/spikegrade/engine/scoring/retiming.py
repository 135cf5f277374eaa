"""A simulation's inputs and results over another stretch of time than the check's."""

from typing import Any

import numpy as np

from ..compare import Inputs, Malformed
from ..compare.values import is_pair, read_pair, read_vector


def steps_of(inputs: Inputs, expected: Any) -> int:
    """The number of steps, if the call drives a trace with an array; else 0."""
    trace = expected[0] if isinstance(expected, list) and expected else expected
    if not isinstance(inputs.get("dt"), float) or getattr(trace, "ndim", 0) != 1:
        return 0
    lengths = (len(value) for value in inputs.values() if getattr(value, "ndim", 0) == 1)
    return next((length for length in lengths if abs(length - len(trace)) <= 1), 0)


def retimed_inputs(inputs: Inputs, steps: int, wait: int = 0, keep: int | None = None) -> Inputs:
    """With `wait` steps of no input in front, or only the first `keep` steps."""
    return {
        name: np.concatenate([np.zeros(wait, value.dtype), value[:keep]])
        if isinstance(value, np.ndarray) and value.shape == (steps,)
        else value
        for name, value in inputs.items()
    }


def cropped(value: Any, like: Any, dt: float, start: int = 0, drop: int = 0) -> Any:
    """A result without its first `start` and its last `drop` steps. `like` is the reference's."""

    def crop(trace: Any) -> np.ndarray:
        samples = read_vector(trace, "a trace")
        return samples[start : max(len(samples) - drop, 0)]

    try:
        if not isinstance(like, list):
            return crop(value)
        if not is_pair(like) or len(like[0]) == len(like[1]):
            in_columns = isinstance(value, np.ndarray) and len(value) != len(like)
            return [crop(trace) for trace in (value.T if in_columns else value)]
        trace, spikes = read_pair(value)
        times, kept = read_vector(spikes, "spike times") - start * dt, crop(trace)
        return [kept, times[(times >= 0) & (times <= (len(kept) - 1) * dt if drop else True)]]
    except (Malformed, TypeError, IndexError, KeyError, ValueError):
        return value

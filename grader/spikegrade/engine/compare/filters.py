"""The comparator for a filter estimated from spikes, such as the spike-triggered average."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .base import FORM, Comparator, Diagnosis, Errors, Inputs, Malformed, Repair, relative
from .overlay import Overlay
from .values import read_array, read_vector

_WANTED = "an array with one entry per lag"


@dataclass(frozen=True)
class Filter(Comparator):
    """A filter with time along its first axis, oldest lag first.

    `gain` bounds the relative error of its size, and `shape` what differs once that is scaled
    away. Either may be None, to judge the other alone. Where the question has the arguments
    `stimulus` and `spikes`, and the reference leaves the spike's own bin out, the filter that
    ends with that bin is accepted too. A size alone cannot tell which of these was meant, and a
    wrong one may happen to fit another: give a check with `shape=None` several recordings.

    Args:
        shape: The allowed error once the size is scaled away, as a fraction; or None.
        gain: The allowed error of the size, as a fraction; or None.

    Example:
        >>> recording = {"stimulus": [0.3, -1.2, 0.8], "spikes": [0, 0, 1], "n_lags": 2}
        >>> check = Check("the filter's shape", recording, Filter(gain=None))
    """

    _: KW_ONLY
    shape: float | None = 1e-3
    gain: float | None = 1e-3

    def readings(self, inputs: Inputs) -> Iterator[Inputs]:
        if {"stimulus", "spikes"} <= inputs.keys():
            stimulus, spikes = inputs["stimulus"], inputs["spikes"]
            # The first spike whose window now just fits may be used or not.
            yield {**inputs, "stimulus": np.roll(stimulus, -1, axis=0)}
            padded = np.concatenate([stimulus, 0 * stimulus[:1]])
            yield {**inputs, "stimulus": padded, "spikes": np.concatenate([0 * spikes[:1], spikes])}

    def read(self, value: Any, like: Any) -> np.ndarray:
        array = read_array(value, _WANTED)
        if not np.isfinite(array).all():
            read_vector(array.ravel(), _WANTED)
        wanted = np.shape(like)
        if array.squeeze().shape == np.squeeze(like).shape or (
            array.shape == (wanted[0], math.prod(wanted[1:]))  # each frame flattened
        ):
            return array.reshape(wanted)
        text = f"Your filter has the shape {array.shape} where {wanted} is expected."
        raise Malformed("wrong size", text)

    def _fit(self, got: np.ndarray, want: np.ndarray) -> tuple[float, float]:
        """got's size over want's, and the distance between the two at unit size."""
        mine, theirs = float(np.linalg.norm(got)), float(np.linalg.norm(want))
        if not mine or not theirs:
            return (1.0, 0.0) if mine == theirs else (math.inf if mine else 0.0, 1.0)
        return mine / theirs, float(np.linalg.norm(got / mine - want / theirs))

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        gain, distance = self._fit(got, want)
        errors = {FORM: 0.0}
        if self.shape is not None:
            errors["shape"] = relative(distance, self.shape)
        if self.gain is not None:
            errors["gain"] = relative(abs(gain - 1), self.gain)
        return errors

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        gain, distance = self._fit(got, want)
        if self.shape is None or distance <= self.shape:
            right = "has the right shape, but " if distance <= (self.shape or 1e-3) else ""
            return Diagnosis(
                "wrong gain", f"Your filter {right}is {gain:.4g} times the expected size."
            )
        residual = np.abs(got / (gain or 1) - want).reshape(len(want), -1).max(axis=1)
        return Diagnosis(
            "wrong shape",
            f"Size apart, your filter differs from the expected one by {distance:.1%}, "
            f"most at index {int(residual.argmax())} of its {len(want)} lags.",
        )

    def repairs(self) -> Iterator[Repair]:
        yield (
            Diagnosis("time on the last axis", "Your filter has its lags last. Put them first."),
            lambda value, inputs: np.moveaxis(np.atleast_1d(read_array(value, _WANTED)), -1, 0),
        )

    def overlay(self, calls: Sequence[tuple[Any, Any, Inputs]], failed: int) -> Overlay | None:
        got, want, _ = calls[failed]
        if got is None:
            return None
        if want.ndim == 1:
            return Overlay(
                "lag (bins), oldest first", "filter", got, want, x=np.arange(-len(got), 0)
            )
        frames = [
            f if f.ndim == 2 else np.hstack(list(f.reshape(*f.shape[:2], -1))) for f in (got, want)
        ]
        if want.ndim == 2:
            frames = [frame.T for frame in frames]
        return Overlay("lags, oldest first", "filter", frames[0], frames[1])

"""Comparators for arrays without spikes: curves, and traces sampled in time."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np

from .base import FORM, Comparator, Diagnosis, Errors, Inputs, Malformed, relative
from .overlay import Overlay
from .values import read_vector, show, which_is

# A trace may leave out the initial value, or apply each input one step earlier or later.
_SHIFTS = (0, 1, -1)


def length_fits(got: int, want: int) -> bool:
    """Either end may be left out, and a time axis from arange may have one sample too many."""
    return min(got, want) > 0 and want - 2 <= got <= want + 1


def _deviations(got: np.ndarray, want: np.ndarray, before: float | None = None) -> list[np.ndarray]:
    first = want[:1] if before is None else np.array([before])
    padded = np.concatenate([first, want, np.repeat(want[-1:], max(len(got) - len(want), 0) + 1)])
    return [np.abs(got - padded[1 + shift : 1 + shift + len(got)]) for shift in _SHIFTS]


def deviation(got: np.ndarray, want: np.ndarray, before: float | None = None) -> np.ndarray:
    """|got - want| at each sample of got, under the one-step shift that fits best."""
    return min(_deviations(got, want, before), key=np.ndarray.max)


def wrong_length(got: np.ndarray, want: np.ndarray) -> Diagnosis:
    return Diagnosis(
        "wrong length", f"You return {len(got)} values where {len(want)} are expected."
    )


def first_departure(
    got: np.ndarray, want: np.ndarray, inputs: Inputs, allowed: float, unit: str
) -> Diagnosis:
    """Describe where a trace leaves the expected one."""
    dt = inputs["dt"]
    if np.abs(got).max() > 1e4 * np.abs(want).max() and abs(got[0] - want[0]) <= abs(want[0]):
        return Diagnosis(
            "divergence",
            f"Your trace runs away, to {show(got[np.abs(got).argmax()], unit)}. "
            "A wrong sign or a missing dt does this.",
        )
    if not np.any(got % 1) and np.any(want % 1) and np.ptp(got) + abs(got[0]) > 0:
        return Diagnosis(
            "whole numbers",
            "Every value of your trace is a whole number. An array of integers cuts off what is "
            "stored in it: make it one of floats.",
        )
    if lag := _lag(got, want, allowed):
        return Diagnosis(
            "shifted in time",
            f"Your trace has the right shape, but comes {show(abs(lag) * dt)} ms "
            f"({abs(lag)} steps) too {'late' if lag > 0 else 'early'}.",
        )
    errors = max(_deviations(got, want), key=lambda residual: np.argmax(residual > allowed))
    first = int(np.argmax(errors > allowed))
    if first == 0:
        return Diagnosis(
            "wrong initial value",
            f"Your trace starts at {show(got[0], unit)}{which_is(got[0], inputs, allowed)}. "
            f"It should start at {show(want[0], unit)}.",
        )
    if first >= len(got) - 2 and not got[first:].any():
        return Diagnosis(
            "last sample unfilled", "Your trace ends in 0: the loop stops short of the array's end."
        )
    level, ahead = got[first], slice(first, first + 20)
    if len(got[ahead]) == 20 <= len(want[ahead]) and np.ptp(got[ahead]) == 0 < np.ptp(want[ahead]):
        return Diagnosis(
            "trace stuck",
            f"From {show(first * dt)} ms your trace stays at {show(level, unit)}"
            f"{which_is(level, inputs, allowed)}, while the expected one moves on.",
        )
    if errors[first] > 10 * allowed and abs(level - got[first - 1]) > 10 * allowed:
        return Diagnosis(
            "trace jumps",
            f"At {show(first * dt)} ms your trace jumps from {show(got[first - 1], unit)} to "
            f"{show(level, unit)}, where the expected one does not.",
        )
    peak = int(np.argmax(errors))
    return Diagnosis(
        "trace departs",
        f"Your trace leaves the expected one at {show(first * dt)} ms. At {show(peak * dt)} ms "
        f"it is {show(got[peak], unit)} where {show(want.take(peak, mode='clip'), unit)} "
        "is expected.",
    )


def _lag(got: np.ndarray, want: np.ndarray, allowed: float) -> int:
    """The number of steps by which got is merely delayed, or 0."""
    size = min(len(got), len(want))
    probes = np.linspace(size // 4, size - size // 4 - 1, 24).astype(int)
    lags = np.arange(-(size // 4), size // 4 + 1)
    residual = np.abs(got[probes + lags[:, None]] - want[probes]).max(axis=1)
    lag = int(lags[residual.argmin()])
    if abs(lag) < 2:
        return 0
    late, early = (got, want) if lag > 0 else (want, got)
    fits = np.abs(late[abs(lag) : size] - early[: size - abs(lag)]).max() <= allowed / 2
    return lag if fits else 0


@dataclass(frozen=True)
class Curve(Comparator):
    """An array, each value within `abs + rel * |expected|`.

    Args:
        rel: The allowed error, as a fraction of the expected value.
        abs: An allowed error on top of that, for values near 0.
        unit: Shown after numbers in the feedback.
        optional_ends: Whether an array without its first or last value passes.

    Example:
        >>> check = Check("f-I curve", {"currents": [100.0, 200.0]}, Curve(rel=0.02, unit="Hz"))
    """

    _: KW_ONLY
    rel: float = 1e-3
    abs: float = 1e-12
    unit: str = ""
    optional_ends: bool = False

    def read(self, value: Any, like: Any) -> np.ndarray:
        if np.squeeze(like).ndim > 1:
            raise Malformed("several axes", "It compares arrays of one axis; try Filter or Each.")
        return read_vector(value, "an array of numbers")

    def _ratios(self, got: np.ndarray, want: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        readings = [want, want[:-1], want[1:]] if self.optional_ends else [want]
        fits = [
            (np.abs(got - values) / (self.abs + self.rel * np.abs(values) + 1e-300), values)
            for values in readings
            if len(values) == len(got)
        ]
        return min(fits, key=lambda fit: fit[0].max(initial=0), default=None)

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        fit = self._ratios(got, want)
        if fit is None:
            return {FORM: math.inf}
        return {"rel" if self.rel else "abs": float(fit[0].max(initial=0))}

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        fit = self._ratios(got, want)
        if fit is None:
            return wrong_length(got, want)
        first = int(np.argmax(fit[0] > 1))
        return Diagnosis(
            "curve departs",
            f"Your result first differs at index {first}: {show(got[first], self.unit)} "
            f"where {show(fit[1][first], self.unit)} is expected.",
        )

    def overlay(self, calls: Sequence[tuple[Any, Any, Inputs]], failed: int) -> Overlay | None:
        got, want, _ = calls[failed]
        return None if got is None else Overlay("index", self.unit or "value", got, want)


@dataclass(frozen=True)
class Trace(Comparator):
    """One value per time step, within `abs + rel * (the expected trace's range)`.

    The initial and final values are optional, and a shift of one step is free.

    Args:
        rel: The allowed error, as a fraction of the expected trace's range.
        abs: An allowed error on top of that.
        unit: Shown after numbers in the feedback.
        before: For a trace that jumps at time 0, the value that one a step late starts with.

    Example:
        >>> comparator = Trace(rel=0.02, unit="mV")
        >>> check = Check("a step", {"current": [0.0, 300.0], "dt": 0.1}, comparator)
    """

    needs: ClassVar = ("dt",)
    _: KW_ONLY
    rel: float = 0.01
    abs: float = 1e-12
    unit: str = ""
    before: float | None = None

    def read(self, value: Any, like: Any) -> np.ndarray:
        if isinstance(value, list) and len(value) == 2 and _is_empty(value[1]):
            value = value[0]  # (v, no spikes), as the spiking simulators return
        return read_vector(value, "an array with one value per time step")

    def _allowed(self, want: np.ndarray) -> float:
        return self.abs + self.rel * float(np.ptp(want))

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        if not length_fits(len(got), len(want)):
            return {FORM: math.inf}
        error = float(deviation(got, want, self.before).max())
        return {"rel" if self.rel else "abs": relative(error, self._allowed(want))}

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        if not length_fits(len(got), len(want)):
            return wrong_length(got, want)
        return first_departure(got, want, inputs, self._allowed(want), self.unit)

    def overlay(self, calls: Sequence[tuple[Any, Any, Inputs]], failed: int) -> Overlay | None:
        got, want, inputs = calls[failed]
        if got is None:
            return None
        return Overlay("time (ms)", self.unit or "value", got, want, step=inputs["dt"])


def _is_empty(value: Any) -> bool:
    return value.size == 0 if isinstance(value, np.ndarray) else value == []

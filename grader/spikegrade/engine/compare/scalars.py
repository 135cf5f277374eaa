"""Comparators for one number, angle or word."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .base import FORM, Comparator, Diagnosis, Errors, Inputs, Repair, relative
from .overlay import Overlay
from .values import only_item, read_number, show, wrong_type


@dataclass(frozen=True)
class Scalar(Comparator):
    """A real or complex number, within `abs + rel * |expected|`. Infinity must be met exactly.

    Args:
        rel: The allowed error, as a fraction of the expected value.
        abs: An allowed error on top of that, for values near 0.
        unit: Shown after numbers in the feedback.

    Example:
        >>> check = Check("at rest", {"t": 2.0}, Scalar(rel=0.01, unit="mV"))
    """

    _: KW_ONLY
    rel: float = 1e-3
    abs: float = 1e-12
    unit: str = ""

    def read(self, value: Any, like: Any) -> float | complex:
        return read_number(value, allow_complex=isinstance(like, complex))

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        if cmath.isinf(want) or cmath.isinf(got):
            return {FORM: 0.0 if got == want else math.inf}
        error = math.hypot((got - want).real, (got - want).imag)
        allowed = self.abs + self.rel * math.hypot(want.real, want.imag)
        return {"rel" if self.rel else "abs": relative(error, allowed)}

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        text = f"You return {show(got, self.unit)} where {show(want, self.unit)} is expected"
        if isinstance(got, float) and want and 0.5 < got / want < 1.5:
            excess = got / want - 1
            text += f": {abs(excess):.1%} too {'large' if excess > 0 else 'small'} in size"
        return Diagnosis("wrong value", text + ".")

    def overlay(self, calls: Sequence[tuple[Any, Any, Inputs]], failed: int) -> Overlay | None:
        """A curve, when the calls sweep one argument."""
        first = calls[0][2]
        swept = [
            name
            for name in first
            if any(not np.array_equal(inputs[name], first[name]) for _, _, inputs in calls)
        ]
        if len(calls) < 3 or len(swept) != 1 or not isinstance(first[swept[0]], int | float):
            return None
        if isinstance(calls[0][1], complex):
            return None
        x, got, want = np.array(
            sorted(
                (inputs[swept[0]], math.nan if got is None else got, want)
                for got, want, inputs in calls
            )
        ).T
        return Overlay(swept[0], f"result ({self.unit})" if self.unit else "result", got, want, x=x)


@dataclass(frozen=True)
class Angle(Scalar):
    """An angle in radians, modulo 2π, within `abs`.

    Args:
        abs: The allowed error, in radians.
        rel: Not used.
        unit: Shown after numbers in the feedback.

    Example:
        >>> check = Check("lags", {"frequency": 10.0}, Angle(abs=0.01))
    """

    _: KW_ONLY
    rel: float = 0.0
    abs: float = 1e-3
    unit: str = "rad"

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        if not math.isfinite(got - want):
            return {FORM: math.inf}
        return {"abs": relative(abs(math.remainder(got - want, math.tau)), self.abs)}

    def repairs(self) -> Iterator[Repair]:
        yield (
            Diagnosis("degrees for radians", "Your angle is in degrees. Return it in radians."),
            lambda value, inputs: math.radians(read_number(value).real),
        )


@dataclass(frozen=True)
class Label(Comparator):
    """A word or a truth value. Letter case and surrounding spaces do not count.

    Example:
        >>> check = Check("names the regime", {"i_app": 120.0}, Label())
    """

    def read(self, value: Any, like: Any) -> str | bool:
        value = only_item(value)
        if isinstance(like, bool):
            if isinstance(value, int | float) and value in (0, 1):
                return bool(value)
            raise wrong_type(value, "True or False")
        if not isinstance(value, str):
            raise wrong_type(value, "one of the words in the docstring")
        return " ".join(value.casefold().replace("_", " ").replace("-", " ").strip(" .").split())

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        return {FORM: 0.0 if got == want else math.inf}

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        return Diagnosis("wrong prediction", f"You answer {got!r} where {want!r} is expected.")

"""Reading numbers and arrays out of what students return, in whatever container."""

import cmath
from typing import Any

import numpy as np

from ..serialization import Opaque
from .base import Inputs, Malformed

MAX_VALUES = 2_000_000
_NUMBERS = (int, float, complex)


def describe(value: Any) -> str:
    if value is None:
        return "None"
    if isinstance(value, np.ndarray):
        return f"an array of shape {value.shape}"
    if isinstance(value, list):
        return f"a sequence of length {len(value)}"
    if isinstance(value, dict):
        return "a dictionary"
    if isinstance(value, Opaque):
        return f"an object of type {value.type_name}"
    if isinstance(value, str):
        return f"the text {value[:40]!r}"
    return f"the single value {show(value)}"


def show(number: Any, unit: str = "") -> str:
    fits = isinstance(number, float | complex) or (isinstance(number, int) and abs(number) < 1e18)
    text = f"{number + 0:.5g}" if fits and not isinstance(number, bool) else str(number)[:40]
    return f"{text} {unit}".rstrip()


def show_call(inputs: Inputs) -> str:
    """The arguments of a call, for a student to repeat it."""
    return ", ".join(
        f"{name}=<{value.size} values>"
        if isinstance(value, np.ndarray)
        else f"{name}={value:.6g}"
        if isinstance(value, float)
        else f"{name}={value!r}"
        for name, value in inputs.items()
    )


def wrong_type(value: Any, wanted: str) -> Malformed:
    if value is None:
        return Malformed(
            "nothing returned",
            f"Your function returns None where {wanted} is expected. Is a `return` missing?",
        )
    return Malformed(
        "wrong kind of result", f"Your function returns {describe(value)}, not {wanted}."
    )


def only_item(value: Any) -> Any:
    """Unwrap [x] and array([x])."""
    while isinstance(value, list) and len(value) == 1:
        value = value[0]
    if isinstance(value, np.ndarray) and value.size == 1:
        return value.item()
    return value


def read_number(value: Any, allow_complex: bool = False) -> float | complex:
    if type(value) is float and value == value and not allow_complex:
        return value
    value = only_item(value)
    if not isinstance(value, _NUMBERS):
        raise wrong_type(value, "a number")
    try:
        number = complex(value)
    except OverflowError:
        raise wrong_type(value, "a number") from None
    if cmath.isnan(number):
        raise Malformed(
            "not a number",
            "Your function returns nan. Look for 0/0, or the logarithm or root of a negative.",
        )
    if allow_complex:
        return number
    if abs(number.imag) > 1e-9 * abs(number.real):
        raise Malformed("complex result", f"You return {show(number)}; a real number is expected.")
    return number.real


def read_array(value: Any, wanted: str) -> np.ndarray:
    """A real array of any shape."""
    array = value
    if isinstance(value, list):
        try:
            # A first sample that is a number among samples that are 1-element arrays is common.
            array = np.array([only_item(item) for item in value])
        except (ValueError, OverflowError):
            raise wrong_type(value, wanted) from None
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "biufc":
        raise wrong_type(value, wanted)
    if array.size > MAX_VALUES:
        raise wrong_type(value, wanted)
    if array.dtype.kind == "c":
        if np.any(np.abs(array.imag) > 1e-9 * np.abs(array.real) + 1e-12):
            raise Malformed("complex result", f"You return complex numbers in place of {wanted}.")
        array = array.real
    return array.astype(float, copy=False)


def read_vector(value: Any, wanted: str) -> np.ndarray:
    """A finite 1-D array, from a list, a row or a column."""
    array = read_array(value, wanted)
    if sum(length > 1 for length in array.shape) > 1:
        raise wrong_type(value, wanted)
    array = array.ravel()
    finite = np.isfinite(array)
    if not finite.all():
        first = int(np.argmin(finite))
        raise Malformed(
            "divergence",
            f"Your result is not finite: value {first} of {array.size} is {array[first]}. "
            "A wrong sign, a missing dt or a division by zero does this.",
        )
    return array


def is_pair(value: Any) -> bool:
    """Whether a reference's value is a simulator's (v, spike_times)."""
    return isinstance(value, list) and len(value) == 2 and isinstance(value[0], np.ndarray)


def read_pair(value: Any) -> tuple[Any, Any]:
    if not isinstance(value, list) or len(value) != 2:
        raise wrong_type(value, "the pair (v, spike_times)")
    return value[0], value[1]


def which_is(level: float, inputs: Inputs, within: float) -> str:
    """', which is e_l' when exactly one argument has this value."""
    names = [
        name
        for name, value in inputs.items()
        if isinstance(value, float) and abs(value - level) <= within and abs(value) > 4 * within
    ]
    return f", which is {names[0]}" if len(names) == 1 else ""

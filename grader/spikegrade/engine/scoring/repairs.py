"""Mistakes that can happen in any question, each with the change that undoes it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..compare import Diagnosis, Each, FixedPoints, Malformed, Seeded
from ..compare.base import Repair
from ..compare.chance import Statistical
from ..compare.values import is_pair, read_array, read_number, read_pair
from .comparisons import Comparison


def general_repairs(failed: list[Comparison]) -> Iterator[Repair]:
    comparator, like = failed[0].case.comparator, failed[0].case.expected[failed[0].call]
    if isinstance(comparator, Statistical | Seeded | Each | FixedPoints):
        return  # no one sample of theirs stands for the rest
    if is_pair(like):
        yield (
            Diagnosis("swapped results", "You return the two results in the opposite order."),
            lambda value, inputs: list(read_pair(value))[::-1],
        )
        yield from _rescaled_pair(failed)
    elif isinstance(like, np.ndarray | float | complex):
        yield from _rescaled(failed)
        if isinstance(like, np.ndarray):
            yield (
                Diagnosis("reversed in time", "Your result is in reverse order."),
                lambda value, inputs: _numbers(value)[::-1] if np.ndim(_numbers(value)) else value,
            )


def _numbers(value: Any) -> Any:
    if isinstance(value, int | float | complex):
        return read_number(value, allow_complex=isinstance(value, complex))
    return read_array(value, "numbers")


def _samples(failed: list[Comparison], part: int | None = None) -> Iterator[tuple[Any, Any]]:
    """Typical (returned, expected) values of each failing call, where both are usable."""
    for comparison in failed:
        value, like = comparison.value, comparison.case.expected[comparison.call]
        try:
            if part is not None:
                value, like = read_pair(value)[part], like[part]
            got, want = np.ravel(_numbers(value)), np.ravel(like)
        except Malformed:
            continue
        if got.size and want.size:
            at = int(np.abs(want[: got.size]).argmax())
            if np.isfinite(got[at]) and np.isfinite(want[at]) and got[at] and want[at]:
                yield got[at], want[at]


def _power_of_ten(ratio: float) -> float:
    return 10.0 ** round(math.log10(abs(ratio))) if 1e-30 < abs(ratio) < 1e30 else 1.0


def _units(subject: str, factor: float) -> str:
    size = f"{factor:g} times too large" if factor > 1 else f"{1 / factor:g} times too small"
    return f"{subject} {size}."


def _rescaled(failed: list[Comparison]) -> Iterator[Repair]:
    samples = list(_samples(failed))
    if not samples:
        return
    got, want = samples[0]
    ratio, offset = float((got / want).real), float((got - want).real)

    def divided_by(factor: float) -> Any:
        return lambda value, inputs: _numbers(value) / factor

    yield Diagnosis("wrong sign", "Your result has the opposite sign."), divided_by(-1)
    if (power := _power_of_ten(ratio)) != 1:
        text = f"{_units('Your result is', power)} Check the units in the docstring."
        yield Diagnosis("wrong units", text), divided_by(power)
    # One value is off by some factor whatever the mistake; it takes several to make a pattern.
    if len({complex(want) for _, want in samples}) > 1 and math.isfinite(ratio) and ratio:
        text = f"Your result is always {ratio:.4g} times the expected one."
        yield Diagnosis("constant factor", text), divided_by(ratio)
        text = f"Your result is always {abs(offset):.4g} too {'high' if offset > 0 else 'low'}."
        yield Diagnosis("constant offset", text), lambda value, inputs: _numbers(value) - offset


def _rescaled_pair(failed: list[Comparison]) -> Iterator[Repair]:
    factors = [
        next((_power_of_ten(float((got / want).real)) for got, want in _samples(failed, part)), 1.0)
        for part in (0, 1)
    ]
    subjects = ("Your voltages are", "Your spike times are")
    sentences = [
        _units(s, factor) for s, factor in zip(subjects, factors, strict=True) if factor != 1
    ]
    if sentences:
        yield (
            Diagnosis("wrong units", " ".join([*sentences, "Check the units in the docstring."])),
            lambda value, inputs: [
                _numbers(part) / factor
                for part, factor in zip(read_pair(value), factors, strict=True)
            ],
        )
    yield (
        Diagnosis("wrong sign", "Your voltage has the opposite sign."),
        lambda value, inputs: [-_numbers(read_pair(value)[0]), value[1]],
    )

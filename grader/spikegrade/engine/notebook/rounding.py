"""Constants that were typed as textbooks print them: 0.0556 for 1/18, or 8.31 for R."""

import ast
import copy
import math
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

_NUMBERS = {
    "π": math.pi,
    "2π": math.tau,
    "4π": 2 * math.tau,
    "π/2": math.pi / 2,
    "1000/2π": 1000 / math.tau,
    "1/2π": 1 / math.tau,
    "√(2π)": math.sqrt(math.tau),
    "e": math.e,
    "1/e": 1 / math.e,
    "1 − 1/e": 1 - 1 / math.e,
    "√2": math.sqrt(2),
    "1/√2": math.sqrt(0.5),
    "√3": math.sqrt(3),
    "ln 2": math.log(2),
    "ln 10": math.log(10),
    "2/3": 2 / 3,
    "4/3": 4 / 3,
    "0 °C in kelvin": 273.15,
}
# These are the same in any power of ten, since that is a matter of units.
_PHYSICAL = {
    "the gas constant": 8.314462618,
    "Faraday's constant": 96485.33212,
    "Boltzmann's constant": 1.380649e-23,
    "the elementary charge": 1.602176634e-19,
    "Avogadro's number": 6.02214076e23,
    "R/F": 8.617333262e-5,
}
_ROUGHEST = 0.011  # 0.33 for 1/3


def rounded_constants(statements: Iterable[ast.stmt]) -> dict[float, tuple[str, float]]:
    """Each number in the code that may be a rounding, with the exact value's name and value."""
    parts = (part for node in statements for part in ast.walk(node))
    typed: dict[Any, None] = dict.fromkeys(
        part.value
        for part in parts
        if isinstance(part, ast.Constant) and type(part.value) in (int, float)
    )
    return {n: exact for n in typed if 0 < n < 1e30 and (exact := next(_exact_values(n), None))}


def _exact_values(number: float) -> Iterator[tuple[str, float]]:
    digits = Decimal(repr(number)).normalize().as_tuple()
    if len(digits.digits) < 2:
        return
    candidates = dict(_NUMBERS)
    for name, value in _PHYSICAL.items():
        scaled = value * 10.0 ** round(math.log10(number / value))
        # An everyday number such as 140 or 1.6 is no constant of nature.
        if len(digits.digits) > 2 or scaled == value or not 1e-3 < number < 1e4:
            candidates[name] = scaled
    if 3 <= (divisor := round(min(1 / number, 1e3))) <= 100:
        candidates[f"1/{divisor}"] = 1 / divisor
    last_place = 10.0 ** int(digits.exponent)
    for name, value in candidates.items():
        # Rounded, or cut off.
        is_its_digits = -0.5 * last_place <= value - number < last_place
        if is_its_digits and 1e-9 < abs(number / value - 1) < _ROUGHEST:
            yield name, value


def with_constants(
    statements: Iterable[ast.stmt], exact: Mapping[float, float]
) -> tuple[tuple[ast.stmt, ast.stmt], ...]:
    """Each statement that has one of these numbers, with a copy that has its exact value."""

    def holders(node: ast.stmt) -> list[ast.Constant]:
        constants = (part for part in ast.walk(node) if isinstance(part, ast.Constant))
        return [c for c in constants if type(c.value) in (int, float) and c.value in exact]

    edits = tuple((node, copied(node)) for node in statements if holders(node))
    for _, edited in edits:
        for constant in holders(edited):
            constant.value = exact[constant.value]  # type: ignore[index]
    return edits


def copied(node: ast.stmt) -> ast.stmt:
    """Without what the analysis has remembered about the original."""
    return copy.deepcopy(node, {id(vars(node).get("_results", {})): {}})

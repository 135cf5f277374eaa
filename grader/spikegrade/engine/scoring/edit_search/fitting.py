"""Finding the value that a wrong constant, or a missing factor, should have."""

import ast
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from ...compare import Inputs
from ...edits.edit import Code, Edit, Editor, code_of_number, number_of
from .screen import Reading

FAR_FETCHED = 10.0  # the cost of an edit that passes, and may yet be no mending of the cause
_STEPS = 6
_JUMP = 0.25  # of a trace's range: a reset, past which a trace is no smooth function of a constant


def fitted_edits(
    at: Editor,
    cost: float,
    inputs: Inputs,
    baseline: Reading,
    reading_of: Callable[[Edit], Reading | None],
) -> Iterator[Edit]:
    """For a number, others in its place; for any other term, factors. `baseline` is of one call."""
    typed = number_of(at.site.node)
    start = 1 if typed is None else typed

    def edit_for(code: Code, cost: float, slip: bool = False) -> Edit:
        if typed is not None:
            return at.replace(cost, code, "a constant", slip=slip)
        inverse = code.text.removeprefix("1 / ")
        new = (
            at.code().then(ast.Mult, code)
            if inverse == code.text
            else at.code().then(ast.Div, inverse)
        )
        return at.replace(cost, new, "a missing factor", f"factor {code.text} missing", slip)

    def reading_at(number: float) -> Reading | None:
        return reading_of(edit_for(code_of_number(number), cost))

    if (value := _fitted_value(start, baseline, reading_at)) is None:
        return
    room = 0.04 * abs(value) + 0.01 * abs(start - value)
    named = sorted(_from_arguments(at, inputs), key=lambda item: abs(item[0] - value))
    named = [item for item in named if abs(item[0] - value) <= room / 2]
    yield from (edit_for(code, cost) for _, code in named if code.text.isidentifier())
    for number in dict.fromkeys((0.0, *(float(f"{value:.{n}g}") for n in (1, 2, 3, 4)))):
        if number != start and abs(number - value) <= room:
            ratio = number / start if start else 1
            is_units = ratio > 0 and abs(abs(math.log10(ratio)) - 3) < 1e-9
            # Any constant can absorb a factor that is missing elsewhere: 434 / T, for log10.
            is_near = number == float(f"{number:.2g}") or (0.7 < ratio < 1.4 and typed is not None)
            is_plausible = not number or (ratio > 0 and (is_near or is_units))
            yield edit_for(code_of_number(number), cost if is_plausible else FAR_FETCHED, is_units)
    yield from [edit_for(code, cost + 1) for _, code in named if not code.text.isidentifier()][:3]


def _from_arguments(at: Editor, inputs: Inputs) -> Iterator[tuple[float, Code]]:
    """What one or two of the arguments come to in this call."""
    values = {name: inputs.get(name) for name in at.site.scope.numbers}
    numbers = {name: float(v) for name, v in values.items() if isinstance(v, int | float) and v}
    for name, value in numbers.items():
        yield value, Code(name)
        yield 1 / value, Code("1").then(ast.Div, name)
    for (first, a), (second, b) in itertools.permutations(numbers.items(), 2):
        yield a / b, Code(first).then(ast.Div, second)
        if first < second:
            yield a * b, Code(first).then(ast.Mult, second)


def _fitted_value(
    typed: float, baseline: Reading, reading_at: Callable[[float], Reading | None]
) -> float | None:
    """By the secant method, on least squares."""
    windows = [] if baseline.faults else _windows(baseline)
    probe = typed * 1.05 if typed else 0.5
    reading = reading_at(probe) if windows else None
    for window in windows:
        before, after = _residual(baseline, window), _residual(reading, window)
        if before is None or after is None or not np.any(slope := after - before):
            continue
        # Far from the value, the direction may be all that is right.
        if (slope @ before) ** 2 > 0.5 * (slope @ slope) * (before @ before):
            return _solve((typed, before), (probe, after), window, reading_at)
    return None


Window = list[tuple[int, slice]]  # which samples of which parts


def _solve(
    old: tuple[float, np.ndarray],
    new: tuple[float, np.ndarray],
    window: Window,
    reading_at: Callable[[float], Reading | None],
) -> float | None:
    start = np.linalg.norm(old[1])
    best = min((old, new), key=lambda point: float(np.linalg.norm(point[1])))
    for step in range(_STEPS):
        slope = (new[1] - old[1]) / (new[0] - old[0])
        if not slope.any():
            break
        value = float(new[0] - (slope @ new[1]) / (slope @ slope))
        if abs(value - new[0]) < 1e-3 * abs(value) or not np.isfinite(value):
            break
        if (residual := _residual(reading_at(value), window)) is None:
            # It overshot into a region where the code fails: try a step of a factor ten.
            value = best[0] / 10
            if step or (residual := _residual(reading_at(value), window)) is None:
                break
        old, new = new, (value, residual)
        if np.linalg.norm(residual) < np.linalg.norm(best[1]):
            best = new
        if step and np.linalg.norm(best[1]) > 0.5 * start:
            break
    return best[0] if np.linalg.norm(best[1]) < 0.3 * start else None


def _windows(baseline: Reading) -> list[Window]:
    """What is wrong: in traces up to the next reset, and apart from that in all else."""
    traces: Window = []
    rest: Window = []
    for at, ((got, want), agrees) in enumerate(
        zip(baseline.parts, baseline.agreement, strict=True)
    ):
        wrong = np.flatnonzero(~agrees & np.isfinite(got) & np.isfinite(want))
        if not len(wrong):
            continue
        first = int(wrong[0])
        if len(want) < 30:
            rest.append((at, slice(first, first + 2)))
            continue
        jumps = np.fmax(np.abs(np.diff(got)), np.abs(np.diff(want))) > _JUMP * np.ptp(want)
        later = np.flatnonzero(jumps[first + 2 :] | np.isnan(got[first + 3 :]))
        end = first + 2 + int(later[0]) if len(later) else len(want)
        traces.append((at, slice(first, min(end, 2 * first + 200))))
    return [window for window in (traces, rest) if window]


def _residual(reading: Reading | None, window: Window) -> np.ndarray | None:
    if reading is None or reading.faults or len(reading.parts) <= window[-1][0]:
        return None
    pairs = ((got[cut], want[cut]) for at, cut in window for got, want in [reading.parts[at]])
    residual = np.concatenate([(got - want) / (np.abs(want).max() + 1e-9) for got, want in pairs])
    return residual if np.isfinite(residual).all() else None

"""Finding the value that a wrong constant should have."""

from collections.abc import Callable, Iterator

import numpy as np

from .screen import Reading

_STEPS = 6
_JUMP = 0.25  # of a trace's range: a reset, past which a trace is no smooth function of a constant


def fitted_values(
    typed: float, baseline: Reading, reading_at: Callable[[float], Reading | None]
) -> Iterator[float]:
    """By the secant method on least squares. The roundest values near the result come first."""
    windows = _windows(baseline)
    if not windows or baseline.faults:
        return
    probe = typed * 1.05 if typed else 0.5
    reading = reading_at(probe)
    for window in windows:
        before, after = _residual(baseline, window), _residual(reading, window)
        if before is None or after is None or not np.any(slope := after - before):
            continue
        # Far from the value, the direction may be all that is right.
        if (slope @ before) ** 2 > 0.5 * (slope @ slope) * (before @ before):
            if (value := _solve((typed, before), (probe, after), window, reading_at)) is not None:
                near = dict.fromkeys((0.0, *(float(f"{value:.{n}g}") for n in (1, 2, 3, 4))))
                room = 0.04 * abs(value) + 0.01 * abs(typed - value)
                yield from (n for n in near if n != typed and abs(n - value) <= room)
            return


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
        zip(baseline.parts, baseline.agreement(), strict=True)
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
    if reading is None or reading.faults:
        return None
    pairs = ((got[cut], want[cut]) for at, cut in window for got, want in [reading.parts[at]])
    residual = np.concatenate([(got - want) / (np.abs(want).max() + 1e-9) for got, want in pairs])
    return residual if np.isfinite(residual).all() else None

"""Hodgkin-Huxley membranes that the assignments draw their cases from."""

from collections.abc import Callable

import numpy as np

from assignments.neurons import Cell, spread
from spikegrade import Draw

SQUID_VALUES: Cell = {
    "c_m": 1.0,
    "g_na": 120.0,
    "g_k": 36.0,
    "g_l": 0.3,
    "e_na": 50.0,
    "e_k": -77.0,
    "e_l": -54.4,
    "v0": -65.0,
}


def near(draw: Draw, *values: float) -> list[float]:
    return spread(draw, 1, *values)


def draw_squid(draw: Draw) -> Cell:
    return {
        "c_m": draw.uniform(1.2, 1.35),
        "g_na": draw.uniform(132, 142),
        "g_k": draw.uniform(29, 32),
        "g_l": draw.uniform(0.38, 0.45),
        "e_na": draw.uniform(56, 60),
        "e_k": draw.uniform(-74, -72),
        "e_l": draw.uniform(-61, -58.5),
        "v0": draw.uniform(-70.5, -68.5),
    }


def draw_cortical(draw: Draw) -> Cell:
    return {
        "c_m": draw.uniform(0.72, 0.82),
        "g_na": draw.uniform(44, 48),
        "g_k": draw.uniform(39, 42),
        "g_l": draw.uniform(0.38, 0.43),
        "e_na": draw.uniform(60, 64),
        "e_k": draw.uniform(-85, -81),
        "e_l": draw.uniform(-63, -61.5),
        "v0": draw.uniform(-70.5, -68.5),
    }


def settling(call: Cell, drop: float) -> Cell:
    """The same run, with e_l lower by `drop` and a current that makes up for it.

    Without that current the cell is far from firing, and soon forgets its start.
    """
    current = call["current"] + call["g_l"] * drop
    return {**call, "e_l": round(call["e_l"] - drop, 3), "current": current}


def until_trough(
    current: np.ndarray, simulate: Callable[[np.ndarray], np.ndarray], spikes: int, level: float = 0
) -> np.ndarray:
    """Cut a stimulus midway between this spike and the next, so that the count is beyond doubt."""
    v = simulate(current)
    crossings = np.flatnonzero((v[:-1] < level) & (v[1:] >= level))
    return current[: (crossings[spikes - 1] + crossings[spikes]) // 2]

"""scipy's adaptive solvers in the place of a model's kernel, for variants to use."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from spikegrade import Variant


def _adaptive(slope: Callable[..., Any], **settings: Any) -> Callable[..., np.ndarray]:
    """A solver for a model without resets. `settings` go to solve_ivp."""

    def solve(x: np.ndarray, p: Any, current: np.ndarray, dt: float, scheme: Any) -> np.ndarray:
        from scipy.integrate import solve_ivp  # slow to import, and grading does not need it

        times = np.arange(len(current)) * dt
        return solve_ivp(
            lambda t, state: slope(state, np.interp(t, times, current), p),
            (0, times[-1]),
            x,
            t_eval=times,
            **settings,
        ).y

    return solve


def solver_variants(slope: Callable[..., Any], max_step: float = math.inf) -> list[Variant]:
    """For a reference that takes its kernel from `options["solver"]`.

    LSODA needs `max_step` where a pulse comes after a rest.
    """

    def variant(name: str, **settings: Any) -> Variant:
        return Variant(name, lambda ref: ref(options={"solver": _adaptive(slope, **settings)}))

    return [
        variant("solve_ivp as it comes"),
        variant("LSODA", method="LSODA", rtol=1e-6, atol=1e-8, max_step=max_step),
    ]

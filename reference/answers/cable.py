"""Accepted variants and known mistakes for the passive cable."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from reference import cable
from reference.answers.conventions import FORWARD_EULER
from reference.cable import MIRRORED, Ends
from reference.integration import EULER, RK4, VOLTAGE_FIRST, Scheme
from spikegrade import Call, Mistake, Variant

COMPARTMENTS = Ends(0, -1)  # an end point has one neighbour

_AS_RESISTANCE = Mistake(
    "conductance as resistance",
    "You use g_mem as the membrane's resistance. The resistance is 1 / g_mem.",
    lambda ref: ref(g_mem=1 / ref.g_mem),
)
LENGTH_MISTAKES = [
    _AS_RESISTANCE,
    Mistake(
        "root missing", "You return the square of the length constant.", lambda ref: ref() ** 2
    ),
    Mistake("inverse", "You return one over the length constant.", lambda ref: 1 / ref()),
]


def _scale(ref: Call) -> float:
    return cable.length_constant(ref.r_axial, ref.g_mem)


def _endless(ref: Call) -> float:
    return ref.i_app * ref.r_axial * _scale(ref) * math.exp(-ref.x / _scale(ref))


STEADY_MISTAKES = [
    _AS_RESISTANCE,
    Mistake(
        "endless cable",
        "You return a single exponential, as for an endless cable. The sealed end adds another.",
        _endless,
    ),
    Mistake(
        "endless cable",
        "You return the solution for a cable that is endless both ways. This one has two ends.",
        lambda ref: _endless(ref) / 2,
    ),
    Mistake(
        "end held at rest",
        "Your potential is 0 at the far end. At a sealed end it is the slope that vanishes.",
        lambda ref: (
            ref()
            * math.tanh((ref.length - ref.x) / _scale(ref))
            * math.tanh(ref.length / _scale(ref))
        ),
    ),
    Mistake(
        "input resistance of an endless cable",
        "You set u(0) as for an endless cable. Set the slope at 0 instead.",
        lambda ref: ref() * math.tanh(ref.length / _scale(ref)),
    ),
    Mistake(
        "ends swapped",
        "Your current enters at x = length. It enters at x = 0.",
        lambda ref: ref(x=ref.length - ref.x),
        slip=True,
    ),
]
PULSE_MISTAKES = [
    Mistake(
        "leak left out",
        "Your charge spreads, but never leaks. Put the factor exp(-t / tau) back.",
        lambda ref: ref(g_mem=0.0),
    ),
    Mistake(
        "charge for potential",
        "You return the charge per length. Divide by c_mem to get a potential.",
        lambda ref: ref() * ref.c_mem,
    ),
    Mistake(
        "wrong diffusion constant",
        "You take lambda^2 for D. It is lambda^2 / tau.",
        lambda ref: ref(r_axial=ref.r_axial * ref.g_mem / ref.c_mem),
    ),
    Mistake(
        "wrong diffusion constant",
        "You take lambda / tau for D. It is lambda^2 / tau.",
        lambda ref: ref(r_axial=ref.r_axial * _scale(ref)),
    ),
    Mistake(
        "sign of the leak",
        "Your potential grows with exp(t / tau). The leak makes it decay.",
        lambda ref: ref(g_mem=-ref.g_mem),
    ),
    Mistake(
        "not normalised",
        "Your Gaussian widens without getting lower. Divide it by sqrt(4 pi D t).",
        lambda ref: ref() * math.sqrt(4 * math.pi * ref.t / (ref.r_axial * ref.c_mem)),
    ),
    Mistake(
        "variance halved",
        "Your Gaussian has the variance D t. Diffusion gives 2 D t.",
        lambda ref: ref(r_axial=2 * ref.r_axial),
    ),
]


def _trimmed(ref: Call, **options: Any) -> np.ndarray:
    """The cable without its end points, which a rule then sets."""
    inner = {"inject_at": ref.inject_at - 1, "record_at": ref.record_at - 1}
    return ref(n_points=ref.n_points - 2, **inner, **options)


def _linear_system(ref: Call, ends: Ends) -> tuple[np.ndarray, np.ndarray]:
    """(A, b) in du/dt = A u + b I."""
    p = (ref.dx, ref.inject_at, ref.r_axial, ref.c_mem, ref.g_mem, ends)
    matrix = np.column_stack([cable.slope(unit, 0.0, p) for unit in np.eye(ref.n_points)])
    return matrix, cable.slope(np.zeros(ref.n_points), 1.0, p)


def _implicit(share: float, ends: Ends) -> Callable[[Call], np.ndarray]:
    """The slope is taken at the step's end with the weight `share`. Each mode steps alone."""

    def answer(ref: Call) -> np.ndarray:
        from scipy.signal import lfilter

        matrix, source = _linear_system(ref, ends)
        rates, modes = np.linalg.eig(matrix)
        gains = ref.dt * modes[ref.record_at] * np.linalg.solve(modes, source)
        steps = (
            lfilter([gain], [1 - share * z, -1 - (1 - share) * z], ref.current)
            for gain, z in zip(gains, ref.dt * rates, strict=True)
        )
        return np.real(sum(steps))

    return answer


def _solved(method: str, ends: Ends) -> Callable[[Call], np.ndarray]:
    def answer(ref: Call) -> np.ndarray:
        from scipy.integrate import solve_ivp

        matrix, source = _linear_system(ref, ends)
        times = np.arange(len(ref.current)) * ref.dt

        def slope(t: float, u: np.ndarray) -> np.ndarray:
            return matrix @ u + source * ref.current[int(t / ref.dt)]

        return solve_ivp(slope, (0, times[-1]), 0 * source, method, times).y[ref.record_at]

    return answer


def _euler(**changes: Any) -> Callable[[Call], np.ndarray]:
    return lambda ref: ref(**{"scheme": FORWARD_EULER, **changes})


SIMULATOR_VARIANTS = [
    Variant("Euler, mirrored ends", _euler()),
    Variant("Euler, ends with one neighbour", _euler(ends=COMPARTMENTS)),
    Variant(
        "Euler, ends copied from their neighbours",
        lambda ref: _trimmed(ref, ends=COMPARTMENTS, scheme=FORWARD_EULER),
    ),
    Variant("Euler, input at the step's end", _euler(scheme=Scheme(EULER, input_lead=1))),
    Variant("RK4", _euler(scheme=Scheme(RK4))),
    Variant("backward Euler, mirrored ends", _implicit(1.0, MIRRORED)),
    Variant("backward Euler, ends with one neighbour", _implicit(1.0, COMPARTMENTS)),
    Variant("Crank-Nicolson", _implicit(0.5, MIRRORED)),
    Variant("solve_ivp as it comes", _solved("RK45", COMPARTMENTS)),
    Variant("solve_ivp with BDF", _solved("BDF", MIRRORED)),
    Variant("solve_ivp with LSODA", _solved("LSODA", MIRRORED)),
    Variant("without the final value", lambda ref: ref()[:-1].tolist()),
]


def _in_place(ends: Ends, trim: int, current_last: bool) -> Callable[[Call], np.ndarray]:
    def answer(ref: Call) -> np.ndarray:
        grid = {"n_points": ref.n_points - 2 * trim, "record_at": ref.record_at - trim}
        run = partial(ref, ends=ends, scheme=Scheme(VOLTAGE_FIRST), **grid)
        u = run(inject_at=ref.inject_at - trim)
        if current_last:  # added after the sweep, it is not passed on to the next point within it
            passed_on = ref.dt / (ref.r_axial * ref.c_mem * ref.dx**2)
            u = u - passed_on * run(inject_at=ref.inject_at - trim + 1)
        return u

    return answer


_GROUNDED = Ends(0, -1, 0.0)
_OPEN = "Your cable loses current through its ends, as if they were held at rest. Seal them."
SIMULATOR_MISTAKES = [
    Mistake("ends held at rest", _OPEN, lambda ref: _trimmed(ref, ends=_GROUNDED)),
    Mistake("ends held at rest", _OPEN, _euler(ends=_GROUNDED)),
    Mistake(
        "ends joined",
        "Your cable is a ring: np.roll, or the index -1, makes the two ends neighbours.",
        _euler(ends=Ends(-1, 0)),
    ),
    *(
        Mistake(
            "updated in place",
            "You overwrite each point before its neighbour has used it. Work from a copy of u.",
            _in_place(ends, trim, current_last),
        )
        for ends, trim in ((MIRRORED, 0), (COMPARTMENTS, 0), (COMPARTMENTS, 1))
        for current_last in (False, True)
    ),
    Mistake(
        "current not per length",
        "Your current is not divided by dx, the length of cable that it enters.",
        lambda ref: ref() * ref.dx,
    ),
    Mistake(
        "dx not squared",
        "You divide the second difference by dx. Divide it by dx squared.",
        lambda ref: ref(r_axial=ref.r_axial / ref.dx, scheme=FORWARD_EULER),
    ),
    Mistake(
        "dx missing",
        "You never divide the second difference by dx squared.",
        lambda ref: ref(r_axial=ref.r_axial / ref.dx**2, scheme=FORWARD_EULER),
    ),
    Mistake(
        "resistance as conductance",
        "You multiply the second difference by r_axial. Divide by it.",
        lambda ref: ref(r_axial=1 / ref.r_axial, scheme=FORWARD_EULER),
    ),
    Mistake("leak left out", "Your cable has no leak.", lambda ref: ref(g_mem=0.0)),
    Mistake(
        "sign of the leak",
        "Your leak pushes the potential away from rest.",
        lambda ref: ref(g_mem=-ref.g_mem),
    ),
    Mistake(
        "sign of the current",
        "Your current has the wrong sign. A positive one must raise the potential.",
        lambda ref: -ref(),
    ),
    Mistake(
        "recorded at the electrode",
        "You return the potential at inject_at. Return the one at record_at.",
        lambda ref: ref(record_at=ref.inject_at),
    ),
    *(
        Mistake(
            "wrong point",
            "You inject or record one point off. The points are numbered from 0.",
            lambda ref, by=by: ref(record_at=ref.record_at + by),  # type: ignore[misc]
            slip=True,
        )
        for by in (-1, 1)
    ),
]

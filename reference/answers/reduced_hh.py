"""Accepted variants and known mistakes for the reductions of the Hodgkin-Huxley neuron."""

import numpy as np

from reference import hodgkin_huxley, reduced_hh
from reference.answers.conventions import FORWARD_EULER, TRACE_VARIANTS
from reference.answers.hodgkin_huxley import (
    CONDUCTANCE_SLIPS,
    START_SLIPS,
    STEPPERS,
    Slip,
    membrane_slips,
    mistakes,
    with_form,
    with_options,
)
from reference.answers.ode_solvers import solver_variants
from reference.gating import steady_gates
from spikegrade import Call, Mistake, Variant


def _slow_tau(ref: Call) -> float:
    return max(ref.tau_x, ref.tau_y)


def _assuming(x_is_fast: bool, ref: Call) -> float:
    return ref(tau_x=0.0) if x_is_fast else ref(tau_y=0.0)


SEPARATION_MISTAKES = [
    Mistake(
        "slow variable eliminated",
        "You eliminate the variable with the long time constant. It is the fast one that settles.",
        lambda ref: _assuming(ref.tau_x > ref.tau_y, ref),
    ),
    Mistake(
        "x always fast",
        "You eliminate x even where tau_x is the long time constant.",
        lambda ref: _assuming(True, ref),
    ),
    Mistake(
        "y always fast",
        "You eliminate y even where tau_y is the long time constant.",
        lambda ref: _assuming(False, ref),
    ),
    Mistake(
        "tau left out",
        "You return tau times the slope. Divide by the slow variable's time constant.",
        lambda ref: ref() * _slow_tau(ref),
    ),
    Mistake(
        "wrong time constant",
        "You divide by the fast time constant, which drops out of the reduced equation.",
        lambda ref: ref() * _slow_tau(ref) / min(ref.tau_x, ref.tau_y),
    ),
    Mistake(
        "input outside the square",
        "Where x is fast, you square y alone. x settles at y + I, and all of that is squared.",
        lambda ref: _assuming(False, ref) * ref.tau_x / _slow_tau(ref),
    ),
    Mistake(
        "fast variable dropped",
        "You set the fast variable to 0. It is its slope that vanishes: solve for its value.",
        lambda ref: ((ref.a if ref.tau_x < ref.tau_y else ref.i_app) - ref.slow) / _slow_tau(ref),
    ),
]

RATIO_VARIANTS = [Variant("lstsq", lambda ref: np.linalg.lstsq(ref.n[:, None], 1 - ref.h)[0])]
RATIO_MISTAKES = [
    Mistake(
        "line with an intercept",
        "You fit a line with an intercept. This one goes through the origin.",
        lambda ref: np.polyfit(ref.n, 1 - ref.h, 1)[0],
    ),
    Mistake(
        "mean of ratios",
        "You average (1 - h) / n, which does not minimise the squared error.",
        lambda ref: np.mean((1 - ref.h) / ref.n),
    ),
    Mistake(
        "ratio of means",
        "You divide the mean of 1 - h by that of n, which does not minimise the squared error.",
        lambda ref: np.sum(1 - ref.h) / np.sum(ref.n),
    ),
    Mistake("h for 1 - h", "You fit h. It is 1 - h that follows n.", lambda ref: ref(h=1 - ref.h)),
    Mistake(
        "axes swapped",
        "You fit n as a multiple of 1 - h. It is the other way round.",
        lambda ref: ref(h=1 - ref.n, n=1 - ref.h),
    ),
]

SIMULATOR_VARIANTS = [*TRACE_VARIANTS, *STEPPERS, *solver_variants(reduced_hh.slope)]
_SHARED: list[Slip] = [
    *(slip for slip in CONDUCTANCE_SLIPS if slip[0] in ("wrong power of m", "wrong power of n")),
    (
        "tau inverted",
        "You divide by alpha + beta in a gate's equation. That sum is 1 / tau.",
        with_form(rate_power=-1),
    ),
    ("tau left out", "Your gates relax with a time constant of 1 ms.", with_form(rate_power=0)),
]
_STARTS: list[Slip] = [
    *START_SLIPS,
    (
        "gates start at 0",
        "Your gates start at 0. Start them at their steady state for v0.",
        with_options(gates=(0, 0, 0)),
    ),
]


_M_FROZEN: Slip = (
    "m frozen",
    "Your m keeps its value for v0. Work out its steady state anew at every step.",
    lambda ref: {
        "g_na": ref.g_na * steady_gates(ref.v0, "squid")[0] ** 3,
        **with_form(sodium=(0, 1, 0))(ref),
    },
)


def _unreduced(ref: Call) -> np.ndarray:
    cell = (ref.c_m, ref.g_na, ref.g_k, ref.g_l, ref.e_na, ref.e_k, ref.e_l)
    return hodgkin_huxley.simulate(ref.current, ref.dt, *cell, ref.v0, "squid")


THREE_MISTAKES = [
    *mistakes(
        [
            *_SHARED,
            *membrane_slips("current"),
            *_STARTS,
            _M_FROZEN,
            *(slip for slip in CONDUCTANCE_SLIPS if slip[0] in ("h left out", "h inverted")),
        ],
        scheme=FORWARD_EULER,
    ),
    Mistake(
        "m not eliminated",
        "Your m still has a time constant. Replace it by its steady state.",
        _unreduced,
        share=0,
    ),
]
_PLANAR: list[Slip] = [
    *_SHARED,
    ("w for 1 - w", "Your sodium current has w where 1 - w belongs.", with_form(h_flipped=True)),
    (
        "w for w / a",
        "Your potassium current has w where n = w / a belongs.",
        lambda ref: {"g_k": ref.g_k * ref.a**4},
    ),
    (
        "a multiplies",
        "Your potassium current has a * w. Since w = a n, it is w / a.",
        lambda ref: {"g_k": ref.g_k * ref.a**8},
    ),
    (
        "a missing from the steady state",
        "Your w relaxes to n_inf. Since w = a n, it relaxes to a * n_inf.",
        lambda ref: {"a": 1.0, "g_k": ref.g_k / ref.a**4},
    ),
    (
        "wrong time constant",
        "Your w has the time constant of h. It should have that of n.",
        with_form(clocks=(0, 1, 1)),
    ),
    (
        "w taken for n",
        "You treat w as n throughout, as if a were 1. It is w = a n.",
        lambda ref: {"a": 1.0},
    ),
    (
        "h left out",
        "Your sodium current lacks the factor 1 - w, which stands for h.",
        with_form(sodium=(3, 0, 0)),
    ),
]
SLOPES_MISTAKES = [
    *mistakes([*_PLANAR, *membrane_slips("i_app")]),
    Mistake(
        "slope of n",
        "Your second result is dn/dt. Since w = a n, multiply it by a.",
        lambda ref: (ref()[0], ref()[1] / ref.a),
    ),
]
_W_STARTS_AT_N: Slip = (
    "w starts at n",
    "Your w starts at the steady state of n. Since w = a n, multiply that by a.",
    lambda ref: {"options": {"gates": [x / ref.a for x in steady_gates(ref.v0, "squid")]}},
)
TWO_MISTAKES = mistakes(
    [*_PLANAR, *membrane_slips("current"), *_STARTS, _W_STARTS_AT_N, _M_FROZEN],
    scheme=FORWARD_EULER,
)

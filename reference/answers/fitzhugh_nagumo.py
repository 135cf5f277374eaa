"""Accepted variants and known mistakes for the FitzHugh-Nagumo model."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reference import fitzhugh_nagumo as fhn
from reference.answers.conventions import FORWARD_EULER, INTEGRATORS, scheme_variant
from reference.answers.hodgkin_huxley import Slip, mistakes, with_options
from reference.answers.ode_solvers import solver_variants
from reference.answers.phase_plane import WRONG_TYPES, exchanging, relabelled
from reference.fitzhugh_nagumo import Form
from reference.integration import VOLTAGE_FIRST, VOLTAGE_LAST, Scheme
from reference.phase_plane import fixed_point_type
from spikegrade import Call, Mistake, Variant

_NO_THIRD = ("third missing", "Your cubic term is u**3. It should be u**3 / 3.")
_NO_R: Slip = ("r left out", "You leave out r. The input is r * I.", lambda ref: {"r": 1.0})
_CURRENT_SIGN: Slip = (
    "sign of the current",
    "Your current has the wrong sign. A positive one lifts the cubic.",
    lambda ref: {"r": -ref.r},
)
_SWAPPED: Slip = (
    "b0 and b1 swapped",
    "You swap b0 and b1. The slope of the w-nullcline is b1.",
    lambda ref: {"b0": ref.b1, "b1": ref.b0},
)
_TAUS_SWAPPED: Slip = (
    "time constants swapped",
    "You give u the time constant tau_w, and w the time constant tau.",
    lambda ref: {"tau": ref.tau_w, "tau_w": ref.tau},
)
_SLIPS = [_NO_R, _CURRENT_SIGN, _SWAPPED]

NULLCLINE_MISTAKES = [
    *mistakes(_SLIPS),
    Mistake(*_NO_THIRD, lambda ref: ref(form=Form(cubic=1.0))),
    Mistake("current left out", "You never add the current.", lambda ref: ref(i_app=0.0)),
    Mistake(
        "sign of w",
        "Your u-nullcline is upside down. w is subtracted in the equation of u.",
        lambda ref: (-ref()[0], ref()[1]),
    ),
]


def _turned(ref: Call, *pairs: tuple[str, str]) -> str:
    label = ref()
    for pair in pairs:
        label = exchanging(*pair)(label)
    return label


FLOW_MISTAKES = [
    *(
        Mistake(
            "nullclines swapped",
            "Your flow is horizontal on the u-nullcline. There u stands still, and only w moves.",
            answer,
        )
        for answer in (
            lambda ref: ref(nullcline="w" if ref.nullcline == "u" else "u"),
            lambda ref: _turned(ref, ("up", "right"), ("down", "left")),
        )
    ),
    Mistake(
        "flow reversed",
        "All your arrows point backwards. Evaluate the other variable's slope at the point.",
        lambda ref: _turned(ref, ("up", "down"), ("left", "right")),
    ),
    Mistake(
        "left and right swapped",
        "You swap left and right. Above the cubic, u falls.",
        lambda ref: _turned(ref, ("left", "right")),
    ),
    Mistake(
        "up and down swapped",
        "You swap up and down. Below the straight line, w rises.",
        lambda ref: _turned(ref, ("up", "down")),
    ),
    Mistake("current left out", "You never add the current.", lambda ref: ref(i_app=0.0)),
]
LINEARISATION_MISTAKES = [
    *mistakes([_TAUS_SWAPPED]),
    Mistake(
        "time constants left out",
        "You differentiate the right-hand sides alone. Divide each by its time constant first.",
        lambda ref: ref(tau=1.0, tau_w=1.0),
    ),
    Mistake(
        "sign in the determinant",
        "Your determinant has -b1. The product of the off-diagonal terms is negative, and it is "
        "subtracted.",
        lambda ref: ref(b1=-ref.b1),
    ),
    Mistake(
        "derivative of the cubic",
        "The derivative of u**3 / 3 is u**2. You have u**2 / 3.",
        lambda ref: ref(u=ref.u / math.sqrt(3)),
    ),
    Mistake(
        "derivative of the cubic",
        "The derivative of u**3 / 3 is u**2. You have 3 * u**2.",
        lambda ref: ref(u=ref.u * math.sqrt(3)),
    ),
    *(
        Mistake(
            "off-diagonal time constant",
            "Your two off-diagonal entries are divided by the same time constant. Divide the row "
            "of u by tau, and the row of w by tau_w.",
            answer,
        )
        for answer in (
            lambda ref: ref(b1=ref.b1 * ref.tau_w / ref.tau),
            lambda ref: ref(b1=ref.b1 * ref.tau / ref.tau_w),
        )
    ),
    Mistake(
        "off-diagonal left out",
        "Your determinant is the product of the diagonal. Subtract that of the other two entries.",
        lambda ref: ref(b1=0.0),
    ),
]


def _typed_with(ref: Call, **changes: float) -> Any:
    return [(place, kind) for (place, _), (_, kind) in zip(ref(), ref(**changes), strict=True)]


def _at_real_parts(ref: Call, pick: Callable[[np.ndarray], np.ndarray] = np.sort) -> Any:
    roots = np.roots([1 / 3, 0, ref.b1 - 1, ref.b0 - ref.r * ref.i_app])
    return [
        (
            (u, ref.b0 + ref.b1 * u),
            fixed_point_type(*fhn.linearisation(u, ref.tau, ref.tau_w, ref.b1)),
        )
        for u in pick(roots.real)
    ]


_COMPLEX = (
    "complex roots kept",
    "You take the real parts of complex roots for fixed points. Keep the real roots alone.",
)
FIXED_POINT_VARIANTS = [
    Variant("as triples", lambda ref: [(*place, kind) for place, kind in ref()[::-1]]),
    Variant("to three decimals", lambda ref: [(np.round(at, 3), kind) for at, kind in ref()]),
]
FIXED_POINT_MISTAKES = [
    *mistakes(_SLIPS),
    *(Mistake(name, advice, relabelled(change)) for name, advice, change in WRONG_TYPES),
    Mistake(
        "time constants left out",
        "Your types are those for tau = tau_w. Divide each row of the Jacobian by its tau.",
        lambda ref: _typed_with(ref, tau=1.0, tau_w=1.0),
    ),
    *(
        Mistake(
            "one root only",
            "You return one fixed point. With b1 < 1 the nullclines can cross three times.",
            lambda ref, at=at: [ref()[min(at, len(ref()) - 1)]],  # type: ignore[misc]
        )
        for at in range(3)
    ),
    Mistake(
        "coordinates swapped",
        "You give each position as (w, u). It should be (u, w).",
        lambda ref: [(place[::-1], kind) for place, kind in ref()],
        slip=True,
    ),
    Mistake(*_COMPLEX, _at_real_parts),
    Mistake(*_COMPLEX, lambda ref: _at_real_parts(ref, np.unique)),
    Mistake(
        "saddle missed",
        "You never answer saddle. A negative determinant means eigenvalues of opposite signs.",
        relabelled(lambda kind: kind.replace("saddle", "unstable node")),
    ),
]
HOPF_MISTAKES = [
    *mistakes([_NO_R, _SWAPPED]),
    Mistake(
        "Hopf at the knees",
        "You put the change of stability at u = ±1. That is only its limit for a very slow w.",
        lambda ref: ref(tau=0.0),
    ),
    Mistake(
        "potentials for currents",
        "You return the values of u. Find the currents that put the fixed point there.",
        lambda ref: math.sqrt(1 - ref.tau / ref.tau_w) * np.array([-1, 1]),
    ),
    Mistake(
        "r multiplies",
        "You multiply by r. The input is r * I, so divide by it.",
        lambda ref: ref(r=1 / ref.r),
    ),
]


def _points(ref: Call) -> Any:
    return fhn.fixed_points(ref.i_app, ref.r, ref.tau, ref.tau_w, ref.b0, ref.b1)


def _regime_at_real_parts(ref: Call) -> str:
    stable = sum(kind.startswith("stable") for _, kind in _at_real_parts(ref))
    return ("oscillates", "rests", "bistable")[min(stable, 2)]


REGIME_MISTAKES = [
    Mistake(
        "middle branch taken as unstable",
        "You take every fixed point between the knees as unstable. That needs a very slow w: "
        "test the trace.",
        lambda ref: ref(tau=1e-9),
    ),
    Mistake(
        "three points taken as bistable",
        "You answer bistable for any three fixed points. Two of them must be stable.",
        lambda ref: "bistable" if len(_points(ref)) == 3 else ref(),
    ),
    Mistake(
        "block missed",
        "You have the model oscillate at any large current. On the right branch it rests again.",
        lambda ref: "oscillates" if _points(ref)[0][0][0] > 0 else ref(),
    ),
    Mistake(
        "bistability missed",
        "You never answer bistable. Count all the stable fixed points.",
        lambda ref: ref().replace("bistable", "rests"),
    ),
    Mistake(*_COMPLEX, _regime_at_real_parts),
]


def _branch(ref: Call, start: float, end: float) -> float:
    return fhn.branch_time(start, end, ref.i_app, ref.r, ref.tau_w, ref.b0, ref.b1)


def _by_trapezoids(ref: Call) -> float:
    u = np.linspace([-2, 2], [-1, 1], 100)
    cubic, line = fhn.nullclines(u, ref.i_app, ref.r, ref.b0, ref.b1)
    pace = (1 - u**2) / (line - cubic)
    return ref.tau_w * np.sum(np.diff(u, axis=0) * (pace[1:] + pace[:-1]) / 2)


PERIOD_VARIANTS = [Variant("a hundred trapezoids", _by_trapezoids)]
PERIOD_MISTAKES = [
    *mistakes([_NO_R, ("tau left out", "You leave out tau_w.", lambda ref: {"tau_w": 1.0})]),
    *(
        Mistake(
            "one branch only",
            "You time one branch. The two differ, unless the fixed point is at u = 0: add them.",
            lambda ref, k=knee, n=times: n * _branch(ref, 2 * k, k),  # type: ignore[misc]
        )
        for knee in (-1, 1)
        for times in (1, 2)
    ),
    Mistake(
        "branch run backwards",
        "One of your two times is negative. On the right branch u falls, from 2 to 1.",
        lambda ref: _branch(ref, -2, -1) + _branch(ref, 1, 2),
    ),
]


def _charge_to(ref: Call, u: float) -> float:
    return ref.tau * (u - ref.u_rest) / ref.r


CHARGE_MISTAKES = [
    *mistakes([_NO_R, ("tau left out", "You leave out tau.", lambda ref: {"tau": 1.0})]),
    Mistake(
        "jump for charge",
        "You return the jump in u. A charge q moves u by r * q / tau.",
        lambda ref: ref(r=1.0, tau=1.0),
    ),
    Mistake(
        "threshold at the knee",
        "You put the threshold at u = -1. It is on the middle branch, at the resting value of w.",
        lambda ref: _charge_to(ref, -1),
    ),
    Mistake(
        "wrong root",
        "You take the right branch, where the spike lands. The threshold is the middle one.",
        lambda ref: _charge_to(ref, (-ref.u_rest + math.sqrt(12 - 3 * ref.u_rest**2)) / 2),
    ),
    Mistake(
        "rest left out",
        "You measure the jump from u = 0. It starts at u_rest.",
        lambda ref: ref() - _charge_to(ref, 0),
    ),
]
REBOUND_MISTAKES = [
    *mistakes([_NO_R, _SWAPPED]),
    Mistake(
        "fixed point at the knee",
        "You put the fixed point at u = -1. It is its w that must lie below the knee's.",
        lambda ref: fhn.holding_current(-1, ref.r, ref.b0, ref.b1),
    ),
    Mistake(
        "wrong knee",
        "You take the upper knee, w = 2/3. The left branch ends at the lower one.",
        lambda ref: fhn.holding_current((fhn.KNEE - ref.b0) / ref.b1, ref.r, ref.b0, ref.b1),
    ),
]

# These serve every model with a slow variable whose reference takes a scheme.
ORDERS = [
    scheme_variant("Euler, the fast variable first", Scheme(VOLTAGE_FIRST)),
    scheme_variant("Euler, the fast variable last", Scheme(VOLTAGE_LAST)),
]
SIMULATOR_VARIANTS = [
    *INTEGRATORS,
    *ORDERS,
    *solver_variants(fhn.slope, max_step=0.1),
    Variant("without the initial values", lambda ref: [x[1:] for x in ref(scheme=FORWARD_EULER)]),
    Variant("as two columns", lambda ref: np.column_stack(ref(scheme=FORWARD_EULER))[:-1]),
]
SIMULATOR_MISTAKES = mistakes(
    [
        *_SLIPS,
        _TAUS_SWAPPED,
        (*_NO_THIRD, with_options(form=Form(cubic=1.0))),
        (
            "sign of w",
            "You add w in the equation of u. It is subtracted.",
            with_options(form=Form(feedback=-1.0)),
        ),
        (
            "w does not decay",
            "Your equation of w lacks the term -w.",
            with_options(form=Form(decay=0.0)),
        ),
        ("tau left out", "You never divide by tau.", lambda ref: {"tau": 1.0}),
        ("tau left out", "You never divide by tau_w.", lambda ref: {"tau_w": 1.0}),
        ("wrong time constant", "Your w moves as fast as u.", lambda ref: {"tau_w": ref.tau}),
        ("current left out", "You never add the current.", lambda ref: {"r": 0.0}),
        ("w starts at 0", "Your w starts at 0. It should start at w0.", lambda ref: {"w0": 0.0}),
        (
            "first current only",
            "You use current[0] throughout. The current can change at every step.",
            lambda ref: {"current": np.full_like(ref.current, ref.current[0])},
        ),
    ],
    scheme=FORWARD_EULER,
)
SIMULATOR_MISTAKES.append(
    Mistake(
        "solver steps over a pulse",
        "You miss a pulse that comes after a rest, as an adaptive solver does when its step grows "
        "freely. Limit it: max_step=0.1 for solve_ivp, or hmax=0.1 for odeint.",
        lambda ref: ref(current=ref.current * (ref.current[0] != 0)),
        slip=True,
    )
)

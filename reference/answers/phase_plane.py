"""Accepted variants and known mistakes for fixed points and nullclines."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from spikegrade import Call, Mistake, Variant

Relabel = Callable[[str], str]


def exchanging(one: str, other: str) -> Relabel:
    return lambda label: " ".join({one: other, other: one}.get(x, x) for x in label.split())


def relabelled(change: Relabel) -> Callable[[Call], Any]:
    return lambda ref: [(place, change(kind)) for place, kind in ref()]


# (name, advice, the change to a right label)
WRONG_TYPES: list[tuple[str, str, Relabel]] = [
    (
        "stability reversed",
        "You swap stable and unstable. Perturbations decay when the trace is negative.",
        exchanging("stable", "unstable"),
    ),
    (
        "node and focus swapped",
        "You swap nodes and foci. A focus has complex eigenvalues.",
        exchanging("node", "focus"),
    ),
]
TYPE_MISTAKES = [
    *(
        Mistake(name, advice, lambda ref, change=change: change(ref()))  # type: ignore[misc]
        for name, advice, change in WRONG_TYPES
    ),
    Mistake(
        "factor of 4 missing",
        "You compare the squared trace with the determinant. The discriminant has 4 times that.",
        lambda ref: ref(determinant=ref.determinant / 4),
    ),
    Mistake(
        "saddle missed",
        "You never answer saddle. A negative determinant means eigenvalues of opposite signs.",
        lambda ref: ref(determinant=max(ref.determinant, 0)),
    ),
]


def _on_a_grid(ref: Call, step: float = 0.02, within: float = 0.0) -> list[tuple[float, str]]:
    """Each point is placed the share `within` of the way through its step."""
    v = np.arange(-120, -20, step)
    rises = ref.e_l - v + ref.delta_t * np.exp((v - ref.v_th) / ref.delta_t) > -ref.i_app / ref.g_l
    return [
        (v[at] + within * step, "stable" if rises[at] else "unstable")
        for at in np.flatnonzero(np.diff(rises))
    ]


def _exponential_slips(factor: Callable[[Call], float]) -> Callable[[Call], Any]:
    """A factor on the exponential is a shift of v_th."""
    return lambda ref: ref(v_th=ref.v_th - ref.delta_t * math.log(factor(ref)))


_EQUATION_MISTAKES = [
    Mistake(
        "delta_t missing",
        "Your exponential lacks the factor delta_t in front.",
        _exponential_slips(lambda ref: 1 / ref.delta_t),
    ),
    Mistake(
        "g_l missing",
        "Your exponential lacks the factor g_l in front.",
        _exponential_slips(lambda ref: 1 / ref.g_l),
    ),
    Mistake(
        "sign of the current",
        "Your current has the wrong sign. A positive one must raise the potential.",
        lambda ref: ref(i_app=-ref.i_app),
    ),
    Mistake("current left out", "You never add the current.", lambda ref: ref(i_app=0.0)),
]
EXPONENTIAL_VARIANTS = [
    Variant("sign changes on a grid", _on_a_grid),
    Variant("highest first", lambda ref: ref()[::-1]),
]
EXPONENTIAL_MISTAKES = [
    *_EQUATION_MISTAKES,
    Mistake(
        "stability reversed",
        "You swap stable and unstable. A fixed point is stable where dV/dt falls through zero.",
        relabelled(exchanging("stable", "unstable")),
    ),
    Mistake(
        "threshold missed",
        "You find the resting state alone. There is a second fixed point, above v_th.",
        lambda ref: ref()[:1],
    ),
    Mistake(
        "v_th as a fixed point",
        "You put the unstable point at v_th. That is where dV/dt is least, not where it is zero.",
        lambda ref: [(v if kind == "stable" else ref.v_th, kind) for v, kind in ref()],
    ),
    *(
        Mistake(
            "grid too coarse",
            f"Your fixed points lie on a grid with steps of {step:g} mV. Refine it, or use a root "
            "finder.",
            partial(_on_a_grid, step=step, within=within),
            slip=True,
        )
        for step in (1.0, 0.5)
        for within in (0.0, 0.5, 1.0)
    ),
]
SADDLE_NODE_MISTAKES = [
    Mistake(
        "rheobase of the LIF",
        "You leave out the exponential, which at v_th supplies the current g_l * delta_t.",
        lambda ref: ref(delta_t=0.0),
    ),
    Mistake(
        "sign of delta_t",
        "You add delta_t. The exponential helps the applied current, so less of that is needed.",
        lambda ref: ref(delta_t=-ref.delta_t),
    ),
    Mistake(
        "conductance as resistance",
        "You divide by g_l. A current is a conductance times a voltage.",
        lambda ref: ref(g_l=1 / ref.g_l),
    ),
]
NULLCLINE_MISTAKES = [
    *_EQUATION_MISTAKES,
    Mistake(
        "exponential left out",
        "Your V-nullcline is a straight line. It lacks the exponential.",
        lambda ref: ref(v_th=math.inf),
    ),
    Mistake(
        "sign of w",
        "Your V-nullcline is upside down. w is subtracted in the equation of V.",
        lambda ref: (-ref()[0], ref()[1]),
    ),
    Mistake(
        "rest left out",
        "Your w-nullcline is a * v. It is the distance from e_l that drives w.",
        lambda ref: (ref()[0], ref.a * ref.v),
    ),
]
RESET_MISTAKES = [
    Mistake(
        "sides swapped",
        "You swap the two cases. Above the V-nullcline, w wins and the potential falls.",
        lambda ref: exchanging("direct", "detour")(ref()),
    ),
    Mistake("jump left out", "You forget that the spike adds b to w.", lambda ref: ref(b=0.0)),
    Mistake("w reset to b", "You set w to b. The spike adds b to it.", lambda ref: ref(w=0.0)),
    Mistake(
        "exponential left out",
        "You leave out the exponential, which matters for a reset above v_th.",
        lambda ref: ref(v_th=math.inf),
    ),
]

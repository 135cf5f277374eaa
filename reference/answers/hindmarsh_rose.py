"""Accepted variants and known mistakes for the Hindmarsh-Rose burster."""

from typing import Any

import numpy as np

from reference import hindmarsh_rose
from reference.answers.conventions import FORWARD_EULER, INTEGRATORS
from reference.answers.fitzhugh_nagumo import ORDERS
from reference.answers.hodgkin_huxley import mistakes
from reference.answers.ode_solvers import solver_variants
from spikegrade import Call, Mistake, Variant


def _from_the_next_sample(ref: Call) -> Any:
    x, spikes = ref(scheme=FORWARD_EULER)
    return x[1:].tolist(), spikes - ref.dt


def _every_sample(ref: Call) -> Any:
    x, _ = ref(scheme=FORWARD_EULER)
    return x, np.flatnonzero(x > hindmarsh_rose.SPIKE_LEVEL) * ref.dt


def _crossing(level: float, sign: int) -> Any:
    def answer(ref: Call) -> Any:
        x, _ = ref(scheme=FORWARD_EULER)
        return x, np.flatnonzero(np.diff(np.sign(x - level)) * sign > 0) * ref.dt

    return answer


def _both_ways(ref: Call) -> Any:
    x, _ = ref(scheme=FORWARD_EULER)
    return x, np.flatnonzero(np.diff(x > hindmarsh_rose.SPIKE_LEVEL)) * ref.dt


VARIANTS = [
    *INTEGRATORS,
    *ORDERS,
    *solver_variants(hindmarsh_rose.slope),
    Variant("without the initial value", _from_the_next_sample),
]
MISTAKES = [
    *mistakes(
        [
            ("z frozen", "Your z keeps its initial value.", lambda ref: {"r": 0.0}),
            (
                "r left out",
                "Your z is as fast as x. It lacks the factor r.",
                lambda ref: {"r": 1.0},
            ),
            (
                "brackets missing",
                "Your r does not multiply -z. The slope of z is r * (s * (x - x_rest) - z).",
                lambda ref: {"r": 1.0, "s": ref.r * ref.s},
            ),
            ("s left out", "Your equation of z lacks the factor s.", lambda ref: {"s": 1.0}),
            (
                "sign of x_rest",
                "You have x + x_rest. x_rest is negative already.",
                lambda ref: {"x_rest": -ref.x_rest},
            ),
            ("sign of b", "You subtract b * x**2. It is added.", lambda ref: {"b": -ref.b}),
            (
                "current left out",
                "You never add the current.",
                lambda ref: {"current": 0 * ref.current},
            ),
            (
                "z starts at 0",
                "Your z starts at 0. It should start at z0.",
                lambda ref: {"z0": 0.0},
            ),
        ],
        scheme=FORWARD_EULER,
    ),
    Mistake(
        "every sample a spike",
        "You count each sample above 1. Record only the step on which x crosses it.",
        _every_sample,
    ),
    Mistake("wrong spike level", "You record a spike where x crosses 0, not 1.", _crossing(0, 1)),
    Mistake("end of the spike", "You record a spike as x falls back through 1.", _crossing(1, -1)),
    Mistake(
        "both crossings counted",
        "You count each spike twice: where x rises through 1, and where it falls back.",
        _both_ways,
    ),
]

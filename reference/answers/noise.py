"""Accepted variants and known mistakes for the membrane with white noise."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reference.answers.conventions import FORWARD_EULER, TRACE_VARIANTS, spiking_variants
from reference.answers.lif import EULER_STEP_MISTAKES, RESET_MISTAKES, SIMULATOR_MISTAKES
from reference.answers.slips import FIXED_SEED, among, changed
from reference.noise import gaussian
from spikegrade import Call, Mistake, Variant

_SCALINGS = [
    changed(
        "noise scaled by dt",
        "You multiply the noise by dt, like the drift. Variances add, so it goes with sqrt(dt).",
        sigma=lambda ref: ref.sigma * math.sqrt(ref.dt),
    ),
    changed(
        "noise not scaled",
        "You add sigma * w at each step, whatever dt is. Multiply it by sqrt(dt).",
        sigma=lambda ref: ref.sigma / math.sqrt(ref.dt),
    ),
    changed(
        "noise divided by sqrt(dt)",
        "You divide the noise by sqrt(dt). That is its size inside dV/dt; the step, which is dt "
        "times that, has sigma * sqrt(dt) * w.",
        sigma=lambda ref: ref.sigma / ref.dt,
    ),
]
_AS_VARIANCE = changed(
    "sigma squared",
    "You multiply the noise by sigma ** 2. sigma is a standard deviation already.",
    sigma=lambda ref: ref.sigma**2,
)
STEP_MISTAKES = [
    *_SCALINGS,
    _AS_VARIANCE,
    *among(
        EULER_STEP_MISTAKES,
        "sign of the leak",
        "current left out",
        "current over tau",
        "increment only",
    ),
    changed(
        "noise as a current",
        "You divide the noise by c_m. It is in mV already, and is added to the potential.",
        sigma=lambda ref: ref.sigma / ref.c_m,
    ),
    changed("noise missing", "Your step has no noise.", sigma=0.0),
]
SD_MISTAKES = [
    Mistake("variance for sd", "You return the variance. Take its root.", lambda ref: ref() ** 2),
    Mistake(
        "factor of 2",
        "Your variance is twice too large. The leak shrinks the variance at the rate 2 / tau.",
        lambda ref: math.sqrt(2) * ref(),
    ),
    changed(
        "tau inverted",
        "Your time constant is g_l / c_m. It should be c_m / g_l.",
        c_m=lambda ref: ref.g_l,
        g_l=lambda ref: ref.c_m,
    ),
    Mistake(
        "square root missing",
        "You multiply sigma by tau / 2. That factor belongs to the variance.",
        lambda ref: ref() ** 2 / ref.sigma,
    ),
]


def _drawing(name: str, numbers: Callable[[int, int], np.ndarray]) -> Variant:
    return Variant(name, lambda ref: ref(numbers=numbers, scheme=FORWARD_EULER))


def _uniform(seed: int, size: int) -> np.ndarray:
    return np.random.default_rng(seed).random(size)


def _one_number(seed: int, size: int) -> Any:
    return np.repeat(gaussian(seed, 1), size)


def _added_afterwards(ref: Call) -> np.ndarray:
    kicks = ref.sigma * math.sqrt(ref.dt) * gaussian(ref.seed, len(ref.current))
    return ref(sigma=0.0) + np.append(0, kicks)


_GENERATORS = [
    _drawing("numpy's older generator", lambda seed, n: np.random.RandomState(seed).randn(n)),
    _drawing("the first number unused", lambda seed, n: gaussian(seed, n + 1)[1:]),
    _drawing("another seed", lambda seed, n: gaussian(seed + 1, n)),
    _drawing("uniform, of unit variance", lambda seed, n: (_uniform(seed, n) - 0.5) * 12**0.5),
]
_NO_NOISE = changed(
    "noise missing",
    "Your noise has next to no effect. Add sigma * sqrt(dt) * w to the potential at each step, "
    "without dividing it by c_m.",
    sigma=0.0,
)
_UNIFORM = changed(
    "uniform numbers",
    "Your random numbers lie between 0 and 1. Draw normal ones, of mean 0 and variance 1.",
    numbers=lambda ref: _uniform,
)
_ONE_NUMBER = changed(
    "one random number",
    "You use the same random number at every step. Make the generator once, before the loop, "
    "and draw from it at each step.",
    numbers=lambda ref: _one_number,
)
MEMBRANE_VARIANTS = [*TRACE_VARIANTS, *_GENERATORS]
MEMBRANE_MISTAKES = [
    *_SCALINGS,
    _AS_VARIANCE,
    _NO_NOISE,
    FIXED_SEED,
    _UNIFORM,
    *among(SIMULATOR_MISTAKES, "sign of the current", "starts at rest", "first current only"),
    _ONE_NUMBER,
    Mistake(
        "noise added afterwards",
        "You add noise to the finished trace. Add it inside the loop, so that each step starts "
        "from the noisy potential.",
        _added_afterwards,
    ),
]
# A finer step is left out: with noise, it changes how often the threshold is seen to be crossed.
SPIKING_VARIANTS = [
    *(variant for variant in spiking_variants() if variant.name != "spikes off the grid"),
    *_GENERATORS,
]
SPIKING_MISTAKES = [
    *_SCALINGS,
    _AS_VARIANCE,
    _NO_NOISE,
    FIXED_SEED,
    *RESET_MISTAKES,
    *among(SIMULATOR_MISTAKES, "starts at rest", "first current only"),
    _UNIFORM,
    _ONE_NUMBER,
]

"""Accepted variants and known mistakes for a patch of two-state channels."""

import math
from collections.abc import Callable

import numpy as np

from reference.answers.slips import FIXED_SEED
from reference.gating import steady_state
from spikegrade import Call, Mistake, Variant

STATISTICS_MISTAKES = [
    Mistake(
        "variance for deviation",
        "Your second result is the variance. Take its square root.",
        lambda ref: (ref()[0], ref()[1] ** 2),
    ),
    Mistake(
        "Poisson variance",
        "Your variance equals the mean. The count is binomial, which brings a factor 1 - p.",
        lambda ref: (ref()[0], math.sqrt(ref()[0])),
    ),
    Mistake(
        "fraction for count",
        "You describe the open fraction. The number of open channels is asked for.",
        lambda ref: np.array(ref()) / ref.n_channels,
        slip=True,
    ),
    Mistake(
        "deviations added",
        "Your deviation grows like the number of channels. It is their variances that add.",
        lambda ref: np.array(ref(n_channels=1)) * ref.n_channels,
    ),
    Mistake(
        "rates swapped",
        "Your mean is that of the closed channels. alpha opens a channel and beta closes it.",
        lambda ref: ref(alpha=ref.beta, beta=ref.alpha),
    ),
]


def _steps(ref: Call) -> int:
    return round(ref.duration / ref.dt)


def _start(ref: Call) -> int:
    return round(ref.n_channels * steady_state(ref.alpha, ref.beta))


def _coins(ref: Call, per_step: int) -> np.ndarray:
    is_open = np.arange(ref.n_channels) < _start(ref)
    coins = np.random.default_rng(ref.seed).random((_steps(ref), per_step))
    opens, stays = coins < ref.alpha * ref.dt, coins >= ref.beta * ref.dt
    counts = []
    for opening, staying in zip(opens, stays, strict=True):
        is_open = np.where(is_open, staying, opening)
        counts.append(np.count_nonzero(is_open))
    return np.array(counts)


def _iterated(
    step: Callable[[Call, int, np.random.Generator], int],
) -> Callable[[Call], list[int]]:
    def answer(ref: Call) -> list[int]:
        rng, counts = np.random.default_rng(ref.seed), [_start(ref)]
        for _ in range(_steps(ref)):
            counts.append(step(ref, counts[-1], rng))
        return counts

    return answer


def _open_then_close(ref: Call, count: int, rng: np.random.Generator) -> int:
    count += rng.binomial(ref.n_channels - count, ref.alpha * ref.dt)
    return count - rng.binomial(count, ref.beta * ref.dt)


def _all_may_open(ref: Call, count: int, rng: np.random.Generator) -> int:
    opened = rng.binomial(ref.n_channels, ref.alpha * ref.dt)
    return count + opened - rng.binomial(count, ref.beta * ref.dt)


def _with_chances(chance: Callable[[float, Call], float]) -> Callable[[Call], np.ndarray]:
    return lambda ref: ref(
        alpha=chance(ref.alpha, ref) / ref.dt, beta=chance(ref.beta, ref) / ref.dt
    )


def _exact_chance(rate: float, ref: Call) -> float:
    total = ref.alpha + ref.beta
    return -rate / total * math.expm1(-total * ref.dt)


SIMULATION_VARIANTS = [
    Variant("a coin per channel", lambda ref: _coins(ref, ref.n_channels)),
    Variant("openings before closings", _iterated(_open_then_close)),
    Variant("1 - exp(-rate dt)", _with_chances(lambda rate, ref: -math.expm1(-rate * ref.dt))),
    Variant("exact transition probabilities", _with_chances(_exact_chance)),
    Variant("without the initial value", lambda ref: ref()[1:].tolist()),
]
SIMULATION_MISTAKES = [
    FIXED_SEED,
    Mistake(
        "rates swapped",
        "Your count is that of the closed channels. alpha opens a channel and beta closes it.",
        lambda ref: ref(alpha=ref.beta, beta=ref.alpha),
    ),
    Mistake(
        "dt missing",
        "You take the rates as probabilities. The chance in one step is the rate times dt.",
        _with_chances(lambda rate, ref: rate),
    ),
    Mistake(
        "fraction for count",
        "You return the open fraction. The number of open channels is asked for.",
        lambda ref: ref() / ref.n_channels,
        slip=True,
    ),
    Mistake(
        "no noise",
        "Your count follows the mean. Each channel must open and close by chance.",
        lambda ref: np.full(_steps(ref), _start(ref)),
        share=0,
    ),
    Mistake(
        "no memory",
        "You draw every step afresh from the steady state. A channel keeps its state until it "
        "switches.",
        lambda ref: np.random.default_rng(ref.seed).binomial(
            ref.n_channels, steady_state(ref.alpha, ref.beta), _steps(ref)
        ),
    ),
    Mistake(
        "open channels open again",
        "You draw the openings among all the channels. Only a closed one can open.",
        _iterated(_all_may_open),
    ),
]

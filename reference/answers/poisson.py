"""Accepted variants and known mistakes for Poisson spike trains."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reference.answers.slips import FIXED_SEED
from reference.poisson import Sampler, coins
from spikegrade import Call, Mistake, Variant

Rng = np.random.Generator


def _counts(chance: np.ndarray, rng: Rng) -> np.ndarray:
    return np.repeat(np.arange(len(chance)), rng.poisson(chance))


def _candidates(chance: np.ndarray, rng: Rng) -> np.ndarray:
    """A train at the highest rate: a Poisson number of uniform times."""
    return np.sort(rng.uniform(0, len(chance), rng.poisson(chance.max() * len(chance))))


def _thinning(chance: np.ndarray, rng: Rng) -> np.ndarray:
    times = _candidates(chance, rng)
    return times[rng.random(len(times)) * chance.max() < chance[times.astype(int)]]


def _interpolated_thinning(chance: np.ndarray, rng: Rng) -> np.ndarray:
    times = _candidates(chance, rng)
    level = np.interp(times, np.arange(len(chance)), chance)
    return times[rng.random(len(times)) * chance.max() < level]


def _renewal(intervals: Callable[[Rng, int], np.ndarray]) -> Sampler:
    """Intervals of mean 1 on the clock that counts expected spikes."""

    def sample(chance: np.ndarray, rng: Rng) -> np.ndarray:
        clock = np.concatenate([[0.0], np.cumsum(chance)])
        ticks = np.cumsum(intervals(rng, int(1.2 * clock[-1]) + 200))
        return np.interp(ticks[ticks < clock[-1]], clock, np.arange(len(clock)))

    return sample


_rescaling = _renewal(lambda rng, size: rng.exponential(size=size))

# At a constant rate, time rescaling is exponential intervals, and thinning sorted uniform times.
SAMPLERS: dict[str, Sampler] = {
    "a coin of 1 - exp(-r dt)": lambda chance, rng: coins(-np.expm1(-chance), rng),
    "a Poisson count per step": _counts,
    "thinning": _thinning,
    "time rescaling": _rescaling,
}
TIMED_SAMPLERS: dict[str, Sampler] = {
    **SAMPLERS,
    "stamped at the step's end": lambda chance, rng: coins(chance, rng) + 1,
    "stamped in mid-step": lambda chance, rng: coins(chance, rng) + 0.5,
    "thinning an interpolated rate": _interpolated_thinning,
}


def _sampled(sample: Sampler) -> Callable[[Call], Any]:
    return lambda ref: ref(sample=sample)


def _on_steps(sample: Sampler) -> Sampler:
    """The kit stores each mistake's train, and whole steps compress well."""
    return lambda chance, rng: np.floor(sample(chance, rng))


def _scaled(factor: float) -> Callable[[Call], Any]:
    return _sampled(lambda chance, rng: coins(factor * chance, rng))


BINNED_VARIANTS = [Variant(name, _sampled(sample)) for name, sample in SAMPLERS.items()]
TRAIN_VARIANTS = [Variant(name, _sampled(sample)) for name, sample in TIMED_SAMPLERS.items()]

SAMPLING_MISTAKES = [
    FIXED_SEED,
    Mistake(
        "dt missing",
        "Your chance of a spike in a step lacks the factor dt ({dt:g} ms).",
        lambda ref: _scaled(1 / ref.dt)(ref),
    ),
    Mistake("wrong rate", "You fire more often than you should.", _scaled(1.1)),
    Mistake("wrong rate", "You fire less often than you should.", _scaled(0.9)),
    Mistake(
        "regular train",
        "Your rate is right, but your spikes come like clockwork. Each must be left to chance.",
        _sampled(_on_steps(_renewal(lambda rng, size: np.ones(size)))),
        share=0,
    ),
]


def _poisson_intervals(ref: Call) -> np.ndarray:
    mean = 1000 / ref.rate
    return ref(sample=_on_steps(_renewal(lambda rng, size: rng.poisson(mean, size) / mean)))


CONSTANT_MISTAKES = [
    *SAMPLING_MISTAKES,
    Mistake(
        "fixed spike count",
        "You always draw the expected number of spikes. That number is random too.",
        _sampled(lambda chance, rng: np.sort(rng.integers(len(chance), size=round(chance.sum())))),
    ),
    Mistake(
        "uniform intervals",
        "Your intervals are uniformly distributed. Those of a Poisson train are exponential.",
        _sampled(_on_steps(_renewal(lambda rng, size: rng.uniform(0, 2, size)))),
    ),
    Mistake(
        "Poisson intervals",
        "Your intervals bunch round their mean, as when they are drawn from a Poisson law. That "
        "is the law of the counts; the intervals are exponential.",
        _poisson_intervals,
    ),
]


def _flat(level: Callable[[np.ndarray], float]) -> Callable[[Call], Any]:
    return lambda ref: ref(rate=np.full_like(ref.rate, level(ref.rate)))


def _from_last_spike(chance: np.ndarray, rng: Rng) -> np.ndarray:
    times = [0.0]
    while times[-1] < len(chance):
        times.append(times[-1] + rng.exponential() / chance[int(times[-1])])
    return np.array(times[1:-1])


VARYING_MISTAKES = [
    *SAMPLING_MISTAKES,
    Mistake(
        "rate at the last spike",
        "You draw each interval from the rate at its start, and miss how the rate changes in it.",
        _sampled(_on_steps(_from_last_spike)),
    ),
    Mistake(
        "mean rate",
        "You fire at the mean rate throughout. Use each step's own.",
        _flat(np.mean),
        share=0,
    ),
    Mistake(
        "first rate only",
        "You use rate[0] throughout. The rate changes at every step.",
        _flat(lambda rate: rate[0]),
        share=0,
    ),
    Mistake(
        "never thinned",
        "You fire at the highest rate throughout. Use each step's own.",
        _flat(np.max),
        share=0,
    ),
]

_IN_HZ = "You multiply a rate in Hz by a time in ms. Divide the rate by 1000 first."
DENSITY_MISTAKES = [
    Mistake("rate not converted", _IN_HZ, lambda ref: ref(rate=1000 * ref.rate), slip=True),
    Mistake(
        "density per second",
        "Your density is per second. Return it per ms.",
        lambda ref: 1000 * ref(),
        slip=True,
    ),
    Mistake(
        "survival for density",
        "You return the chance of a longer interval. The density is minus its slope.",
        lambda ref: ref() / ref(interval=0.0),
    ),
    Mistake(
        "cumulative for density",
        "You return the chance that an interval is shorter than this. The density is its slope.",
        lambda ref: 1 - ref() / ref(interval=0.0),
    ),
    Mistake(
        "growing exponential",
        "Your density grows with the interval. Its exponent needs a minus sign.",
        lambda ref: ref(interval=-ref.interval),
    ),
]


def _binomial(ref: Call, steps: int = 10**7) -> float:
    chance = ref.rate * ref.duration / 1000 / steps
    return math.comb(steps, ref.count) * chance**ref.count * (1 - chance) ** (steps - ref.count)


COUNT_VARIANTS = [Variant("the binomial law in tiny steps", _binomial)]
COUNT_MISTAKES = [
    Mistake("rate not converted", _IN_HZ, lambda ref: ref(rate=1000 * ref.rate), slip=True),
    Mistake(
        "factorial missing",
        "You never divide by count!, the number of orders that the spikes can come in.",
        lambda ref: ref() * math.factorial(ref.count),
    ),
    Mistake(
        "exponential missing",
        "You lack the exponential factor, for the time in which no spike comes.",
        lambda ref: ref() / ref(count=0),
    ),
    Mistake(
        "cumulative probability",
        "You return the chance of at most this many spikes, not of exactly this many.",
        lambda ref: sum(ref(count=count) for count in range(ref.count + 1)),
    ),
    Mistake(
        "count for its factorial",
        "You divide by count. Divide by count!, the number of orders that the spikes can come in.",
        lambda ref: float(ref()) * math.factorial(ref.count) / ref.count,
    ),
]

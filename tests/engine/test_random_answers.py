"""Judging by statistics: what passes, what is named, and that a verdict never changes."""

import itertools

import numpy as np
import pytest
from scipy import integrate, signal, stats

from spikegrade import Each, Fluctuations, PoissonTrain, Seeded
from spikegrade.engine.compare.chance import bernstein
from support import DT, outcome, passed, rheobase_that

RATE, STEP, DURATION = 50.0, 0.5, 400_000.0
STEPS = round(DURATION / STEP)
TRAIN = PoissonTrain(rate=RATE, dt=STEP, duration=DURATION)


def renewal(intervals):
    times = np.cumsum(intervals)
    return times[times < DURATION]


def coins(rng, chance):
    return np.flatnonzero(rng.random(STEPS) < chance) * STEP


TRAINS = [
    (lambda rng: renewal(rng.exponential(20, 30_000)), "passed"),
    (lambda rng: coins(rng, 0.025), "passed"),
    (lambda rng: coins(rng, 1 - np.exp(-0.025)) + STEP, "passed"),
    (lambda rng: np.repeat(np.arange(STEPS), rng.poisson(0.025, STEPS)) * STEP, "passed"),
    (lambda rng: np.sort(rng.uniform(0, DURATION, rng.poisson(20_000))), "passed"),
    (lambda rng: np.arange(0, DURATION, 20.0), "too regular"),
    (lambda rng: renewal(rng.uniform(0, 40, 30_000)), "too regular"),
    (lambda rng: renewal(rng.gamma(0.5, 40, 30_000)), "too irregular"),
    (lambda rng: renewal(2 + rng.exponential(18, 30_000)), ("too regular", "wrong intervals")),
    (lambda rng: renewal(np.sort(rng.exponential(20, (600, 50))).ravel()), "wrong Fano factor"),
    (lambda rng: coins(rng, 0.0275), "wrong rate"),
    (lambda rng: coins(rng, 0.0225), "wrong rate"),
    (lambda rng: coins(rng, np.linspace(0.02, 0.03, STEPS)), "rate drifts"),
    (lambda rng: coins(rng, 0.025) / 1000, "wrong units"),
    (lambda rng: coins(rng, 0.025) / STEP, "steps for spike times"),
    (lambda rng: [], "wrong rate"),
]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("draw", "name"), TRAINS)
def test_poisson_train(draw, name, seed):
    found = outcome(TRAIN, [[1.0]], [draw(np.random.default_rng(seed))], STEP)
    assert found in (name if isinstance(name, tuple) else [name])


def test_the_rate_must_follow_the_drive():
    rng = np.random.default_rng(0)
    rate = np.maximum(50 * np.sin(np.arange(STEPS) / 300), 0)
    driven = PoissonTrain(rate=rate, dt=STEP)
    assert outcome(driven, [[1.0]], [coins(rng, rate * STEP / 1000)]) == "passed"
    flat = coins(rng, rate.mean() * STEP / 1000)
    assert outcome(driven, [[1.0]], [flat]) == "rate does not follow"
    binned = PoissonTrain(rate=rate, dt=STEP, binned=True)
    assert outcome(binned, [0 * rate], [rng.poisson(rate * STEP / 1000)]) == "passed"
    assert outcome(binned, [0 * rate], [rate * STEP / 1000]) == "not spike counts"


def test_the_bounds_hold_at_a_risk_large_enough_to_measure():
    rng, risky = np.random.default_rng(1), PoissonTrain(rate=RATE, dt=STEP, duration=2e4, risk=0.2)
    trains = (np.flatnonzero(rng.random(40_000) < 0.025) * STEP for _ in range(300))
    errors = [max(risky.errors(train, None, {}).values()) for train in trains]
    assert 0 < np.mean(np.array(errors) > 1) < 0.2


def test_the_constants_of_the_cv_test_and_bernsteins_bound():
    def moment(power):
        return integrate.quad(lambda x: min((x - 1) ** 2, 12) ** power * np.exp(-x), 0, 60)[0]

    cv = next(s for s in TRAIN.statistics(np.arange(9.0), {}) if s.name == "cv")
    assert (cv.low + cv.high) / 2 == pytest.approx(moment(1), 1e-6)
    assert moment(2) - moment(1) ** 2 < 4
    room = bernstein(500, 0.1 * 0.9, 1, 1e-6)
    assert 1e-12 < stats.binom.sf(500 * (0.1 + room), 500, 0.1) < 1e-6 / 2


def test_the_bound_on_the_likeliest_count():
    for steps, chance in itertools.product((10, 1000, 50_000), (0.002, 0.04, 0.2)):
        sd = np.sqrt(steps * -np.expm1(-chance) * (1 - chance))
        coins = (stats.binom(steps, p) for p in (chance, -np.expm1(-chance)))
        for law in (stats.poisson(steps * chance), *coins):
            assert law.pmf(np.arange(steps + 1)).max() < 0.5 / sd


def relaxing(kicks, tau=5.0, mean=-60.0):
    return mean + signal.lfilter([2 * np.sqrt(2 * DT / 5)], [1, DT / tau - 1], kicks)


@pytest.mark.parametrize(
    ("draw", "name"),
    [
        (lambda rng, n: relaxing(rng.normal(size=n)), "passed"),
        (lambda rng, n: relaxing(rng.choice([-1, 1], n - 1)), "passed"),
        (lambda rng, n: relaxing(np.sqrt(DT) * rng.normal(size=n)), "wrong noise size"),
        (lambda rng, n: relaxing(1.1 * rng.normal(size=n)), "wrong noise size"),
        (lambda rng, n: relaxing(np.zeros(n)), "wrong noise size"),
        (lambda rng, n: relaxing(rng.normal(size=n), mean=-58.5), "wrong mean"),
        (lambda rng, n: relaxing(np.repeat(rng.normal(size=n // 2), 2)), "correlated noise"),
        (lambda rng, n: relaxing(rng.normal(size=n), tau=2.5), "wrong time constant"),
    ],
)
def test_fluctuations(draw, name):
    rng, size = np.random.default_rng(2), 60_000
    comparator = Fluctuations(mean=-60, sd=2, tau=5)
    assert outcome(comparator, [np.zeros(size)], [draw(rng, size)]) == name


def test_fluctuations_that_start_elsewhere():
    trace = relaxing(np.random.default_rng(2).normal(size=6000))
    comparator = Fluctuations(mean=-60, sd=2, tau=5, start=-60)
    assert outcome(comparator, [trace], [trace]) == "passed"
    late = trace - 9 * np.exp(-np.arange(6000) * DT / 5)
    assert outcome(comparator, [trace], [late]) == "wrong initial value"


def noisy_spiking(size=1.0, threshold=-54.0, listed=slice(None), peak=False):
    v, trace, spikes = -60.0, [], []
    for step, kick in enumerate(np.random.default_rng(3).normal(size=100_000).tolist()):
        v += (-60 - v) * DT / 5 + size * 2 * (2 * DT / 5) ** 0.5 * kick
        if v > threshold:
            v = -66.0
            spikes.append(step * DT)
            trace += [30.0] * peak
        trace.append(v)
    return [np.array(trace), np.array(spikes)[listed]]


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({}, "passed"),
        ({"peak": True}, "passed"),
        ({"size": 1.08}, "wrong noise size"),
        ({"threshold": np.inf}, "threshold missed"),
        ({"listed": slice(5, None)}, "wrong spike count"),
    ],
)
def test_fluctuations_with_a_threshold(changes, name):
    comparator = Fluctuations(mean=-60, sd=2, tau=5, threshold=-54)
    assert outcome(comparator, [noisy_spiking()], [noisy_spiking(**changes)]) == name


def test_unseeded_generators_give_the_same_numbers_on_every_run(mark):
    setup = """
        import random, numba
        outside = np.random.default_rng()
        compiled = numba.njit(lambda: (np.random.random(), random.random()))
    """
    draws = """
        np.random.seed()
        random.seed()
        print(outside.random(), np.random.default_rng().random(), np.random.RandomState().rand())
        print(np.random.rand(), random.random(), random.Random().random(), *compiled())
    """
    first, second = (mark(setup, rheobase_that(draws)) for _ in range(2))
    assert passed(first) == {"rheobase"}
    assert first.printed == second.printed
    assert len(set(first.printed.split())) == len(first.printed.split()) == 8 * 8


def test_each_part_must_depend_on_the_seed():
    both, calls = Each(("a", "b"), Seeded()), [{"seed": 1}, {"seed": 2}]
    assert both.together([[b"1", b"2"], [b"3", b"4"]], calls) is None
    assert both.together([[b"1", b"2"], [b"3", b"2"]], calls).name == "seed ignored"

"""TD7: spike trains."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from assignments.neurons import spread
from assignments.seeding import seed_check
from reference import lnp, poisson, spike_trains
from reference.answers import lnp as lnp_answers
from reference.answers import poisson as poisson_answers
from reference.answers import spike_trains as measures
from spikegrade import (
    Assignment,
    Check,
    Curve,
    Draw,
    Filter,
    FiringRate,
    PoissonTrain,
    Scalar,
    Seeded,
    sweep,
)

td7 = Assignment("Spike trains", defaults={"window": 100.0, "n_lags": 20})
# About 18,000 spikes, which tell a rate that is 10% off from one coin per step at this chance.
# A plain loop has time for one such run per question, so it is hidden and the public one is short.
STEPS, SHORT, BRIEF, CHANCE = 450_000, 30_000, 6000, 0.04
RISK = 4e-7  # of a long run; a question's short ones share the rest of 1e-6
SEED_RISK = 5e-9
PERIOD = 4000  # long inputs repeat, so that a stored key compresses them
PRECISELY = "and does so precisely, in a long run"


def step_and_seed(draw: Draw) -> dict[str, Any]:
    return {"dt": draw.choice([0.5, 2.5]), "seed": draw.integer(1, 10**6)}


@td7.question(
    "7.1 Q1",
    points=3,
    reference=poisson.constant_train,
    variants=poisson_answers.TRAIN_VARIANTS,
    mistakes=poisson_answers.CONSTANT_MISTAKES,
)
def poisson_train(draw: Draw) -> Iterator[Check]:
    # The step sets the rate and the duration, so with many steps no one train serves every class.
    run = {**step_and_seed(draw), "dt": draw.choice([*range(10, 22), *range(48, 96, 2)]) / 32}
    (rate,) = spread(draw, 1000 * CHANCE / run["dt"], 1)
    long = {"rate": rate, "duration": STEPS * run["dt"]}
    # Each short train is a chance to run past the end. 200 spikes still tell a regular one.
    seeds = [draw.integer(1, 10**6) for _ in range(7)]
    short = {"rate": rate, "duration": 500 * draw.integer(9, 11) * run["dt"], "dt": run["dt"]}
    # The seed is judged here too: in a check of its own, a fixed seed would hide a fixed count.
    calls, rough = sweep(short, seed=[*seeds, seeds[0]]), PoissonTrain(**short, risk=3.5e-8)
    yield Check("draws short trains, each from its seed", calls, Seeded(rough), weight=1 / 3)
    precise = PoissonTrain(**long, dt=run["dt"], risk=RISK)
    yield Check("is a Poisson train in the long run", {**long, **run}, precise, hidden=True)


@td7.question(
    "7.1 Q2", points=1, reference=poisson.isi_density, mistakes=poisson_answers.DENSITY_MISTAKES
)
def poisson_isi_density(draw: Draw) -> Iterator[Check]:
    rate = draw.uniform(25, 70)
    intervals = spread(draw, 1000 / rate, 0, 0.2, 0.6, 1.3, 2.5, 4)
    yield Check("gives the density", sweep({"rate": rate}, interval=intervals), Scalar(unit="1/ms"))


@td7.question(
    "7.1 Q3",
    points=1,
    reference=poisson.count_probability,
    variants=poisson_answers.COUNT_VARIANTS,
    mistakes=poisson_answers.COUNT_MISTAKES,
)
def poisson_count_probability(draw: Draw) -> Iterator[Check]:
    train = {"rate": draw.uniform(24, 35), "duration": draw.uniform(120, 180)}
    # Only in so short a wait does a rate left in Hz give a probability other than 0.
    rare = {"rate": draw.uniform(0.4, 0.7), "duration": draw.uniform(4, 7), "count": 1}
    calls = [*sweep(train, count=[0, 1, 2, 4, 7, 10]), rare]
    yield Check("gives the probability", calls, Scalar())


@td7.question(
    "7.1 Q4",
    points=3,
    reference=poisson.varying_train,
    variants=poisson_answers.TRAIN_VARIANTS,
    mistakes=poisson_answers.VARYING_MISTAKES,
)
def varying_poisson_train(draw: Draw) -> Iterator[Check]:
    run = step_and_seed(draw)
    # Smooth from step to step, but changing a good deal within an interval.
    phase = np.linspace(0, 2 * np.pi, draw.integer(3 * PERIOD // 4, PERIOD), endpoint=False)
    shape = (1 + 0.8 * np.sin(20 * phase - draw.uniform(0.9, 1.4))) * (1 + 0.2 * np.sin(phase))
    rate = np.resize(1000 * CHANCE / run["dt"] * shape, STEPS + STEPS // 10)
    for label, part, hidden in (("follows the rate", rate[:SHORT], False), (PRECISELY, rate, True)):
        train = PoissonTrain(rate=part, dt=run["dt"], risk=RISK if hidden else RISK / 2)
        yield Check(label, {"rate": part, **run}, train, hidden=hidden)
    brief = PoissonTrain(rate=rate[:BRIEF], dt=run["dt"], risk=SEED_RISK)
    yield seed_check(draw, {"rate": rate[:BRIEF], **run}, brief)


def gamma_train(draw: Draw, cv: float, intervals: int, first_wait: float = 1.0) -> np.ndarray:
    """The wait for the first spike is in mean intervals."""
    lengths = draw.generator().gamma(cv**-2, cv**2, intervals) + 0.02
    return draw.uniform(15, 40) * np.cumsum([first_wait, *lengths])


@td7.question(
    "7.2 Q5",
    points=2,
    reference=spike_trains.isi_histogram,
    variants=measures.HISTOGRAM_VARIANTS,
    mistakes=measures.HISTOGRAM_MISTAKES,
)
def isi_histogram(draw: Draw) -> Iterator[Check]:
    for label, power, cv in (("bins of equal width", 1, 0.5), ("bins of unequal width", 2, 0.9)):
        times = gamma_train(draw, cv, draw.integer(60, 90))
        # The last bin is empty, so every interval is inside whichever way the edges close.
        edges = 1.35 * np.diff(times).max() * np.linspace(0, 1, draw.integer(9, 13)) ** power
        yield Check(label, {"spike_times": times, "edges": edges}, Curve(abs=1e-9, unit="1/ms"))


@td7.question(
    "7.2 Q6",
    points=1,
    reference=spike_trains.isi_cv,
    variants=measures.CV_VARIANTS,
    mistakes=measures.CV_MISTAKES,
    formula=True,
)
def isi_cv(draw: Draw) -> Iterator[Check]:
    # Among 500 intervals, n or n - 1 in the variance moves the CV by 0.1%.
    trains = [gamma_train(draw, cv, 500, first_wait=9) for cv in spread(draw, 1, 0.2, 0.6, 1.5)]
    yield Check("regular and bursty trains", sweep({}, spike_times=trains), Scalar(rel=0.003))


def counted_train(draw: Draw, counts: np.ndarray, spare: float = 0.0) -> dict[str, Any]:
    """A recording with these counts in its windows. The last window lacks the share `spare`."""
    window = float(draw.choice([40, 60, 80, 150, 250]))
    starts = np.repeat(np.arange(len(counts)), counts)
    room = np.where(starts == len(counts) - 1, 1 - spare, 1.0)
    times = np.sort(starts + room * draw.generator().uniform(0.001, 0.999, len(starts)))
    return {
        "spike_times": window * times,
        "duration": window * (len(counts) - spare),
        "window": window,
    }


@td7.question(
    "7.2 Q7",
    points=2,
    reference=spike_trains.fano_factor,
    variants=measures.FANO_VARIANTS,
    mistakes=measures.FANO_MISTAKES,
)
def fano_factor(draw: Draw) -> Iterator[Check]:
    # Among 500 windows, n or n - 1 in the variance moves the factor by 0.2%.
    rng, close = draw.generator(), Scalar(rel=0.005)
    regular = [*rng.binomial(4, 0.8, 500), 9]
    bursty = [*rng.negative_binomial(2, 0.45, 450), *[0] * 50]
    whole = [counted_train(draw, np.array(counts)) for counts in (regular, bursty)]
    yield Check("regular and bursty trains", whole, close)
    cut = counted_train(draw, np.array([*rng.binomial(5, 0.85, 500), 9, 1]), spare=0.7)
    yield Check("a last window that is cut short", cut, close)


@td7.question(
    "7.2 Q8",
    points=1,
    reference=spike_trains.windowed_rate,
    variants=measures.WINDOWED_RATE_VARIANTS,
    mistakes=measures.WINDOWED_RATE_MISTAKES,
)
def windowed_rate(draw: Draw) -> Iterator[Check]:
    adapting = spread(draw, draw.uniform(25, 50), 0.5, 0.2, 0.3, 0.4, 0.7, 0.9, 1.6, 1, 2.2, 3, 4.5)
    times = np.cumsum(adapting)

    def around(first: int, count: int, reach: float = 0.98) -> dict[str, Any]:
        """Holds `count` spikes from number `first` on, and `reach` of the intervals either side."""
        last = first + count - 1
        return {
            "spike_times": times,
            "t_start": round(times[first] - reach * adapting[first], 2),
            "t_stop": round(times[last] + reach * adapting[last + 1], 2),
        }

    exact = FiringRate(rel=1e-3)
    windows = [around(3, 6), around(4, 4, reach=0.02), around(1, 4)]
    yield Check("uses the window's intervals", windows, exact)
    yield Check("copes with few spikes", [around(5, count) for count in (0, 1, 2)], exact)


def biphasic(draw: Draw, size: int) -> np.ndarray:
    """A kernel of unit length, oldest first: a peak at short lags and a trough before it."""
    lags = np.arange(size, 0, -1) / size
    kernel = np.sin(draw.uniform(5.5, 6.2) * lags) * np.exp(-draw.uniform(1.2, 1.8) * lags) + 0.1
    return kernel / np.linalg.norm(kernel)


@td7.question(
    "7.3 Q9",
    points=2,
    reference=lnp.filter_stimulus,
    variants=lnp_answers.FILTER_VARIANTS,
    mistakes=lnp_answers.FILTER_MISTAKES,
    formula=True,
)
def filter_stimulus(draw: Draw) -> Iterator[Check]:
    same = Curve(rel=1e-4, abs=1e-4)
    pulse = np.zeros(40)
    pulse[draw.integer(15, 20)] = draw.uniform(2, 4)
    yield Check("answers a pulse", {"stimulus": pulse, "kernel": biphasic(draw, 9)}, same)
    noise = draw.generator().normal(0, 2, draw.integer(100, 140))
    yield Check("filters noise", {"stimulus": noise, "kernel": biphasic(draw, 12)}, same)


@td7.question(
    "7.3 Q10",
    points=3,
    reference=lnp.simulate,
    variants=poisson_answers.BINNED_VARIANTS,
    mistakes=lnp_answers.LNP_MISTAKES,
)
def simulate_lnp(draw: Draw) -> Iterator[Check]:
    run = step_and_seed(draw)
    stimulus = np.resize(draw.generator().normal(size=PERIOD), STEPS + STEPS // 10)
    sigmoid = {
        "r_max": round(draw.uniform(2.35, 2.5) * 1000 * CHANCE / run["dt"], 1),
        "theta": draw.uniform(0.3, 0.4),
        "width": draw.uniform(0.55, 0.65),
    }

    def driven(label: str, steps: int, kernel: np.ndarray, hidden: bool) -> Check:
        kernel = draw.uniform(1.1, 1.3) * kernel
        # A drive far from 0 needs a theta as far, of which a few percent are then a lot.
        level = draw.uniform(4, 5) * hidden
        inputs = {"stimulus": stimulus[:steps] + level / kernel.sum(), "kernel": kernel}
        cell = {**sigmoid, "theta": round(sigmoid["theta"] + level, 4)}
        rate = lnp.sigmoid_rate(lnp.filter_stimulus(**inputs), **cell)
        risk = RISK if hidden else RISK / 2
        train = PoissonTrain(rate=rate, dt=run["dt"], binned=True, risk=risk)
        return Check(label, {**inputs, **cell, **run}, train, hidden=hidden)

    yield driven("fires as the stimulus drives it", SHORT, biphasic(draw, 5), hidden=False)
    # Two lags, because nested loops pay for each in every bin.
    yield driven(PRECISELY, len(stimulus), np.array([-0.45, 0.9]), hidden=True)
    inputs = {"stimulus": stimulus[:BRIEF], "kernel": np.ones(2)}
    rate = lnp.sigmoid_rate(lnp.filter_stimulus(**inputs), **sigmoid)
    brief = PoissonTrain(rate=rate, dt=run["dt"], binned=True, risk=SEED_RISK)
    yield seed_check(draw, {**inputs, **sigmoid, **run}, brief)


def experiment(draw: Draw, kernel: np.ndarray, bins: int) -> dict[str, Any]:
    """A short recording, in which every spike shows in the average."""
    rng, n_lags = draw.generator(), len(kernel)
    stimulus = rng.normal(size=(bins, *kernel.shape[1:]))
    stimulus -= stimulus.mean(axis=0)  # subtracting the mean then changes nothing
    pixels = zip(stimulus.reshape(bins, -1).T, kernel.reshape(n_lags, -1).T, strict=True)
    drive = np.sum([lnp.filter_stimulus(a.copy(), b.copy()) for a, b in pixels], axis=0)
    spikes = rng.poisson(lnp.sigmoid_rate(drive, 1.2, 1.0, 0.3))
    # Spikes wherever an off-by-one would show, and none where windows after a spike run out.
    spikes[[1, n_lags - 2, n_lags - 1, n_lags, -1]] = 2, 3, 2, 3, 4
    spikes[-n_lags - 2 : -n_lags + 2] = 0
    return {"stimulus": draw.uniform(2.5, 4) * stimulus, "spikes": spikes, "n_lags": n_lags}


def sta_checks(draw: Draw, kernel: np.ndarray, bins: int) -> Iterator[Check]:
    calls = [experiment(draw, kernel, bins + extra) for extra in (0, -35, 30)]
    yield Check("has the right shape", calls[0], Filter(gain=None))
    # On one recording, a wrong size may happen to be the other convention's right one.
    yield Check("has the right size", calls, Filter(shape=None, gain=1e-4))


@td7.question(
    "7.4 Q11",
    points=4,
    reference=lnp.spike_triggered_average,
    variants=lnp_answers.STA_VARIANTS,
    mistakes=lnp_answers.STA_MISTAKES,
)
def spike_triggered_average(draw: Draw) -> Iterator[Check]:
    yield from sta_checks(draw, biphasic(draw, draw.integer(11, 16)), draw.integer(350, 420))


@td7.question(
    "7.4 Q12",
    points=2,
    reference=lnp.recover_nonlinearity,
    variants=lnp_answers.NONLINEARITY_VARIANTS,
    mistakes=lnp_answers.NONLINEARITY_MISTAKES,
)
def recover_nonlinearity(draw: Draw) -> Iterator[Check]:
    rng, dt = draw.generator(), draw.uniform(12, 25)
    drive = rng.normal(size=1200)
    spikes = rng.poisson(lnp.sigmoid_rate(drive, draw.uniform(1.5, 2.5), 0.4, 0.6))
    recording = {"drive": drive, "spikes": spikes, "dt": dt}
    close = Curve(abs=1e-6, unit="Hz")
    quantiles = np.quantile(drive, [0.03, 0.2, 0.45, 0.6, 0.8, 0.93]) + 1e-7
    covering = np.array([-8, *quantiles, 8])
    yield Check("classes that hold every drive", {**recording, "edges": covering}, close)
    inner = np.linspace(draw.uniform(-1.5, -1.2), draw.uniform(1.1, 1.4), draw.integer(6, 9))
    yield Check("drives beyond the edges", {**recording, "edges": inner}, close)


def drifting_gabor(draw: Draw, n_lags: int, height: int, width: int) -> np.ndarray:
    """A simple cell's filter, of unit length: oriented stripes that move as the lag shrinks."""
    lag, y, x = np.meshgrid(
        *(np.linspace(-1, 1, size) for size in (n_lags, height, width)), indexing="ij"
    )
    angle = draw.uniform(0.4, 1.1)
    stripes = np.cos(3.5 * (x * np.cos(angle) + y * np.sin(angle)) - draw.uniform(1.5, 2.5) * lag)
    kernel = stripes * np.exp(-(x**2) - y**2 - (lag - 0.4) ** 2)
    return kernel / np.linalg.norm(kernel)


@td7.question(
    "7.4 Q13",
    points=3,
    reference=lnp.spike_triggered_average,
    variants=lnp_answers.STA_VARIANTS,
    mistakes=lnp_answers.SPACE_TIME_MISTAKES,
)
def space_time_sta(draw: Draw) -> Iterator[Check]:
    # Three different sizes, so that no axis can pass for another.
    kernel = drifting_gabor(draw, draw.integer(6, 8), *draw.choice([(4, 5), (5, 4)]))
    yield from sta_checks(draw, kernel, draw.integer(260, 320))

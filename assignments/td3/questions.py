"""TD3: the integrate-and-fire family."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from assignments.neurons import (
    SHEET_VALUES,
    Cell,
    draw_neuron,
    ending_between_spikes,
    fine_step,
    finely_stepped,
    pick,
    rheobase_of,
    spread,
    tau_of,
    time_axis,
    wave,
    without,
)
from assignments.seeding import seed_check
from reference import exponential_if, firing_patterns, izhikevich, noise, recovery, refractory
from reference.answers import exponential_if as upstroke
from reference.answers import firing_patterns as patterns
from reference.answers import izhikevich as parabola
from reference.answers import noise as noisy
from reference.answers import recovery as recovering
from spikegrade import (
    Assignment,
    Bursts,
    Check,
    Draw,
    Each,
    FiringRate,
    Fluctuations,
    Label,
    Scalar,
    SpikeTimes,
    SpikingTrace,
    Trace,
    sweep,
)

# a and b mean different things in different models, so each model's mistakes list their own.
td3 = Assignment(
    "The integrate-and-fire family",
    defaults={
        **without(SHEET_VALUES, "dt"),
        **{"sigma": 1.0, "tau_ref": 5.0, "e_k": -80.0, "delta_t": 2.0, "v_max": -40.0},
        **{"tau": 5.0, "v_r": -65.0, "v_c": -50.0, "r": 1.0},
    },
)
TIMES = SpikeTimes(drift=0.012)
EXACT_RATE = FiringRate(rel=1e-3)
FAINT = 0.001  # a sigma that tells seeds apart, and in 10 ms moves v by about 0.003 mV


# 1. Noise


@td3.question("1 Q1", points=1, reference=noise.euler_maruyama_step, mistakes=noisy.STEP_MISTAKES)
def euler_maruyama_step(draw: Draw) -> Iterator[Check]:
    cell = {**pick(draw_neuron(draw), "c_m g_l e_l"), "sigma": draw.uniform(1.6, 2.4)}
    calls = sweep(
        cell,
        v=spread(draw, 1, -90, -75, -52, -45),
        w=spread(draw, 1, 1.3, -0.7, 0, -2),
        i_app=spread(draw, 100, 0, 3, 6, -2),
        dt=spread(draw, 1, 0.04, 0.3, 1.6, 2.5),
    )
    yield Check("adds the drift and the noise", calls, Scalar(rel=0, abs=1e-3, unit="mV"))


@td3.question("1 Q2", points=1, reference=noise.stationary_sd, mistakes=noisy.SD_MISTAKES)
def noisy_voltage_sd(draw: Draw) -> Iterator[Check]:
    sigmas = spread(draw, 1, 0.3, 0.7, 1.6, 2.5)
    calls = [{"sigma": sigma, **pick(draw_neuron(draw), "c_m g_l")} for sigma in sigmas]
    yield Check("gives the spread", calls, Scalar(unit="mV"))


def noisy_cell(draw: Draw) -> Cell:
    """A slow membrane, on which a step can be long enough to hold many time constants cheaply."""
    cell = draw_neuron(draw)
    cell["c_m"] = round(cell["g_l"] * draw.uniform(22, 26), 1)
    return {**cell, "sigma": 0.0, "seed": draw.integer(1, 10**6)}


@td3.question(
    "1 Q2",
    points=3,
    reference=noise.simulate_membrane,
    variants=noisy.MEMBRANE_VARIANTS,
    mistakes=noisy.MEMBRANE_MISTAKES,
)
def simulate_noisy_membrane(draw: Draw) -> Iterator[Check]:
    cell = without(noisy_cell(draw), "v_th v_reset")
    tau = tau_of(cell)
    times = time_axis(3 * tau, 0.05)
    changing = cell["g_l"] * draw.uniform(55, 70) * wave(draw, times, 3 * tau)
    quiet = {"current": changing, "dt": 0.05, **cell}
    yield Check("is the leaky membrane when sigma is 0", quiet, Trace(rel=0.01, unit="mV"))

    def fluctuating(label: str, steps: int, dt: float, hidden: bool) -> Check:
        sigma, mean = draw.uniform(1.5, 1.75), draw.uniform(-52, -44)
        current = np.full(steps + draw.integer(0, 400), cell["g_l"] * (mean - cell["e_l"]))
        call = {**cell, "current": current, "dt": dt, "v0": mean, "sigma": sigma}
        sd = noise.stationary_sd(sigma, cell["c_m"], cell["g_l"])
        return Check(label, call, Fluctuations(mean=mean, sd=sd, tau=tau, unit="mV"), hidden=hidden)

    yield fluctuating("fluctuates by the right amount", 4000, 0.25, hidden=False)
    # Hidden because a kit would have to hold every mistake's long trace.
    yield fluctuating("and does so precisely, at another dt", 80_000, 0.16, hidden=True)
    faint = {**quiet, "current": changing[:200], "sigma": FAINT}
    yield seed_check(draw, faint, Trace(rel=0.01, abs=0.2, unit="mV"))


@td3.question(
    "1 Q3",
    points=2,
    reference=noise.simulate_spiking,
    variants=noisy.SPIKING_VARIANTS,
    mistakes=noisy.SPIKING_MISTAKES,
)
def simulate_noisy_lif(draw: Draw) -> Iterator[Check]:
    cell = noisy_cell(draw)
    tau, rheobase = tau_of(cell), rheobase_of(cell)
    quiet = {**cell, "dt": 0.05}
    times = time_axis(4.5 * tau, quiet["dt"])
    steady = np.full(len(times), rheobase * draw.uniform(1.55, 1.7))
    changing = rheobase * (2.6 + 0.7 * wave(draw, times, 4 * tau))
    calls = [ending_between_spikes(noise.simulate_spiking, i, quiet) for i in (steady, changing)]
    yield Check("is the LIF neuron when sigma is 0", calls, SpikingTrace(mv=0.5, drift=0.015))

    def below(label: str, steps: int, dt: float, distance: float, hidden: bool) -> Check:
        """The steady potential lies `distance` standard deviations under the threshold."""
        sigma = draw.uniform(1.5, 1.75)
        sd = noise.stationary_sd(sigma, cell["c_m"], cell["g_l"])
        mean = round(cell["v_th"] - distance * sd, 2)
        current = np.full(steps + draw.integer(0, 400), cell["g_l"] * (mean - cell["e_l"]))
        call = {**cell, "current": current, "dt": dt, "v0": mean, "sigma": sigma}
        kicked = Fluctuations(mean=mean, sd=sd, tau=tau, threshold=cell["v_th"], unit="mV")
        return Check(label, call, kicked, hidden=hidden)

    yield below("fluctuates far below the threshold", 4000, 0.25, 3.6, hidden=False)
    # Far enough for the kicks to be judged, and near enough for dozens of spikes.
    yield below("fires on noise alone", 100_000, 0.16, 2.2, hidden=True)
    faint = {**quiet, "current": steady[:100], "sigma": FAINT}
    yield seed_check(draw, faint, SpikingTrace(mv=0.5, drift=0.015))


# 2. Refractoriness and adaptation


@td3.question(
    "2 Q4",
    points=3,
    reference=recovery.simulate_gated,
    variants=recovering.GATED_VARIANTS,
    mistakes=recovering.GATED_MISTAKES,
)
def simulate_gated_lif(draw: Draw) -> Iterator[Check]:
    cell, tau, rheobase = finely_stepped(draw, 1.5)
    cell["tau_ref"] = round(tau * draw.uniform(0.84, 0.92), 3)
    times = time_axis(4.5 * tau, cell["dt"])
    trace = SpikingTrace(mv=0.5, drift=0.015, steps=2)

    def run(drive: np.ndarray) -> Cell:
        return ending_between_spikes(recovery.simulate_gated, rheobase * drive, cell)

    strong = np.full(len(times) * 3 // 4, draw.uniform(4.6, 5.2))
    yield Check("climbs past the threshold while it waits", run(strong), trace)
    # The first drive leaves tau_ref no say. The second starts as strong as above, and fades.
    weak = run(0 * times + draw.uniform(1.5, 1.65))
    fading = run(1.7 + draw.uniform(3, 3.5) * np.exp(-((times / (0.8 * tau)) ** 2)))
    yield Check("fires freely under a weaker current", [weak, fading], SpikeTimes(drift=0.015))


def refractory_fi_checks(draw: Draw, comparator: Scalar) -> Iterator[Check]:
    cell = without(draw_neuron(draw), "v0")
    cell["tau_ref"] = round(tau_of(cell) * draw.uniform(0.4, 0.55), 2)
    rheobase = rheobase_of(cell)
    above = spread(draw, rheobase, 1.2, 1.8, 3, 8, 20)
    yield Check("from weak to strong currents", sweep(cell, i_app=above), comparator)
    around = [*spread(draw, rheobase, -1.2, 0.5), round(0.99 * rheobase), round(1.01 * rheobase)]
    yield Check("around the rheobase", sweep(cell, i_app=map(float, around)), comparator)


@td3.question(
    "2 Q4", points=1, reference=recovery.gated_rate, mistakes=recovering.GATED_RATE_MISTAKES
)
def gated_rate(draw: Draw) -> Iterator[Check]:
    yield from refractory_fi_checks(draw, EXACT_RATE)


@td3.question(
    "2 Q5",
    points=3,
    reference=recovery.simulate_combined,
    variants=recovering.COMBINED_VARIANTS,
    mistakes=recovering.COMBINED_MISTAKES,
    settles_in=160,
)
def simulate_combined_refractory(draw: Draw) -> Iterator[Check]:
    cell, tau, rheobase = finely_stepped(draw, 1.5)
    cell = {**without(cell, "v_reset"), "e_k": draw.uniform(-95, -88)}
    times = time_axis(4.5 * tau, cell["dt"])
    trace = SpikingTrace(mv=0.3, drift=0.012, steps=2, reset=False)

    def run(drive: np.ndarray, delta_g: float, delta_th: float, *decays: float) -> Cell:
        tau_g, tau_th = spread(draw, tau, *decays)
        jumps = spread(draw, 1, delta_g * cell["g_l"], delta_th * (cell["v_th"] - cell["e_l"]))
        full = {**cell, "tau_g": tau_g, "tau_th": tau_th, "delta_g": jumps[0], "delta_th": jumps[1]}
        return ending_between_spikes(recovery.simulate_combined, rheobase * drive, full)

    # The threshold outlasts the conductance in the first, and the other way round in the second.
    steady = np.full(len(times) * 2, draw.uniform(2.4, 2.6))
    yield Check("falls, then meets a raised threshold", run(steady, 6.5, 2.4, 0.2, 1.7), trace)
    strong = np.full(len(times) * 2 // 3, draw.uniform(8, 9))
    yield Check("builds on what is left", run(strong, 7, 2.5, 0.7, 0.3), trace)
    changing = (4.6 + 1.6 * wave(draw, times, 3.5 * tau))[: len(times) * 3 // 4]
    yield Check("follows a changing current", run(changing, 8, 1.5, 0.25, 0.5), TIMES, hidden=True)


@td3.question(
    "2 Q6", points=1, reference=recovery.clamped_rate, mistakes=recovering.CLAMPED_RATE_MISTAKES
)
def clamped_rate(draw: Draw) -> Iterator[Check]:
    yield from refractory_fi_checks(draw, EXACT_RATE)


@td3.question(
    "2 Q6",
    points=2,
    reference=recovery.clamped_mean_voltage,
    mistakes=recovering.MEAN_VOLTAGE_MISTAKES,
    formula=False,
)
def clamped_mean_voltage(draw: Draw) -> Iterator[Check]:
    yield from refractory_fi_checks(draw, Scalar(rel=0, abs=0.05, unit="mV"))


@td3.question(
    "2 Q7",
    points=1,
    reference=recovery.rate_and_mean_voltage,
    variants=recovering.MEASURE_VARIANTS,
    mistakes=recovering.MEASURE_MISTAKES,
)
def rate_and_mean_voltage(draw: Draw) -> Iterator[Check]:
    cell = draw_neuron(draw)
    tau, rheobase = tau_of(cell), rheobase_of(cell)
    cell |= {"dt": 2 * fine_step(tau), "tau_ref": round(0.3 * tau, 2)}
    times = time_axis(9 * tau, cell["dt"])
    # A ramp between two stretches of inhibition, which a mean over the whole trace would include.
    ramp = np.where(np.abs(times / tau - 4.7) < 3, 1 + draw.uniform(0.3, 0.4) * times / tau, -1.5)
    v, spikes = refractory.simulate_clamp(rheobase * ramp, **cell)

    def until(end: float) -> Cell:
        kept = v[: round(end / cell["dt"])].round(2)
        return {"v": kept, "spike_times": spikes[spikes < end], "dt": cell["dt"]}

    both = Each(("rate", "mean_v"), Scalar(rel=5e-3))
    yield Check("measures the firing part", until(9 * tau), both)
    short = [until(end) for end in (tau, spikes[:2].mean(), spikes[1:3].mean())]
    yield Check("copes with few spikes", short, both)


@td3.question(
    "2 Q8",
    points=3,
    reference=recovery.simulate_adapting,
    variants=recovering.ADAPTING_VARIANTS,
    mistakes=recovering.ADAPTING_MISTAKES,
    settles_in=200,
)
def simulate_sra(draw: Draw) -> Iterator[Check]:
    cell, tau, rheobase = finely_stepped(draw, 1.5)
    # Large jumps that fade fast, so that a short run shows both.
    (delta_g,), (tau_sra,) = spread(draw, cell["g_l"], 0.55), spread(draw, tau, 2.4)
    cell |= {"delta_g": delta_g, "tau_sra": tau_sra, "e_k": draw.uniform(-95, -88)}
    times = time_axis(7.5 * tau, cell["dt"])

    def run(drive: np.ndarray) -> Cell:
        return ending_between_spikes(recovery.simulate_adapting, rheobase * drive, cell)

    steady = run(0 * times + draw.uniform(2.6, 3))
    yield Check("slows to a steady rate", steady, SpikingTrace(mv=0.3, drift=0.012))
    changing = (3 + 0.9 * times / tau + 0.4 * wave(draw, times, 3 * tau))[: len(times) // 2]
    yield Check("follows a changing current", run(changing), TIMES)


# 3. Exponential neurons

Drive = Callable[[np.ndarray], np.ndarray]  # in rheobases, of the time in units of tau
UPSTROKE = SpikingTrace(mv=0.4, drift=0.012, slack=0.01, steps=3)


def exponential_cell(draw: Draw, height: float) -> Cell:
    """A neuron whose cut-off lies `height` times delta_t above v_th."""
    cell = draw_neuron(draw)
    delta_t = draw.uniform(3, 3.8)
    v_max = round(cell["v_th"] + height * delta_t, 2)
    return {**cell, "dt": fine_step(tau_of(cell)), "delta_t": delta_t, "v_max": v_max}


def upstrokes_alone(simulate: Callable[..., Any], cell: Cell) -> Cell:
    """A start and a reset above v_th. Over a whole interval, the effects of delta_t cancel."""
    v0, v_reset = (round(cell["v_th"] + height * cell["delta_t"], 2) for height in (2.6, 2.2))
    high = {**cell, "v0": v0, "v_reset": v_reset, "dt": cell["dt"] / 10}
    return ending_between_spikes(simulate, np.full(1700, rheobase_of(cell)), high)


@td3.question(
    "3 Q9",
    points=3,
    reference=exponential_if.simulate_elif,
    variants=upstroke.ELIF_VARIANTS,
    mistakes=upstroke.ELIF_MISTAKES,
)
def simulate_elif(draw: Draw) -> Iterator[Check]:
    def run(cell: Cell, drive: np.ndarray) -> Cell:
        return ending_between_spikes(exponential_if.simulate_elif, rheobase_of(cell) * drive, cell)

    cell = exponential_cell(draw, 4.5)
    weak = 0 * time_axis(13 * tau_of(cell), cell["dt"]) + draw.uniform(1, 1.04)
    calls = [run(cell, weak), upstrokes_alone(exponential_if.simulate_elif, cell)]
    yield Check("makes its own upstroke", calls, UPSTROKE)
    # A low cut-off, which then has a say in the intervals.
    cell = exponential_cell(draw, 1.5)
    cell["dt"] /= 2
    times = time_axis(4.5 * tau_of(cell), cell["dt"])
    changing = 2.3 + 0.6 * wave(draw, times, 4 * tau_of(cell))
    yield Check("follows a changing current", run(cell, changing), TIMES, hidden=True)


def with_silence(call: Cell) -> list[Cell]:
    """Bursts vary little between draws, so one fixed train would pass without the second call."""
    return [call, {**call, "current": np.zeros(200)}]


def bursting_adex(draw: Draw) -> Cell:
    """One burster in drawn units of time, conductance and voltage, which leave its bursts alone.

    Where a burst is about to gain a spike, the integrator decides whether it does. This one is 8%
    of b away from that on either side; most drawn parameter sets are much closer.
    """
    time, siemens, volt = draw.uniform(1, 1.15), draw.uniform(0.9, 1.6), draw.uniform(0.9, 1.15)
    v_th = draw.uniform(-47, -43)
    from_threshold = {"e_l": -19, "v0": -10, "v_th": 0, "v_reset": 5, "v_max": 11}
    cell = {
        **{name: v_th + volt * gap for name, gap in from_threshold.items()},
        **{"c_m": 14 * siemens * time, "g_l": 2.6 * siemens, "delta_t": 2.5 * volt},
        **{"a": -0.35 * siemens, "b": 22 * siemens * volt, "tau_w": 32 * time},
    }
    current = np.full(round(5400 * time), round(104 * siemens * volt, 2))
    return {"current": current, "dt": 0.02, **{k: round(value, 3) for k, value in cell.items()}}


@td3.question(
    "3 Q10",
    points=4,
    reference=exponential_if.simulate_adex,
    variants=upstroke.ADEX_VARIANTS,
    mistakes=upstroke.ADEX_MISTAKES,
    settles_in=200,
)
def simulate_adex(draw: Draw) -> Iterator[Check]:
    def run(height: float, coupling: float, jump: float, length: float, drive: Drive) -> Cell:
        cell = exponential_cell(draw, height)
        tau, rheobase = tau_of(cell), rheobase_of(cell)
        a, b, tau_w = spread(draw, 1, coupling * cell["g_l"], jump * rheobase, 2.2 * tau)
        current = rheobase * drive(time_axis(length * tau, cell["dt"]) / tau)
        full = {**cell, "a": a, "b": b, "tau_w": tau_w}
        return ending_between_spikes(exponential_if.simulate_adex, current, full)

    # Each call leans on other parameters: a near the rheobase, then delta_t, then b and tau_w.
    level = draw.uniform(1.92, 2)
    step = run(4.5, 0.8, 0.2, 11, lambda t: 0 * t + level)
    calls = [step, upstrokes_alone(exponential_if.simulate_adex, without(step, "current"))]
    yield Check("adapts to a step", calls, UPSTROKE)
    changing = run(1.5, 0.3, 1.5, 7, lambda t: 3.8 + 0.5 * wave(draw, t, 6))
    yield Check("follows a changing current", changing, TIMES, hidden=True)
    yield Check("bursts from a high reset", with_silence(bursting_adex(draw)), Bursts(gap=12))


def jittered(draw: Draw, values: Cell, names: str) -> Cell:
    return values | {name: values[name] * draw.uniform(0.96, 1.04) for name in names.split()}


def adex_train(draw: Draw, pattern: str, duration: float, drive: float = 1.0) -> np.ndarray:
    cell = jittered(draw, exponential_if.PATTERNS[pattern], "c_m tau_w b")
    level = drive * exponential_if.PATTERN_CURRENTS[pattern] * draw.uniform(0.97, 1.03)
    current = np.full(round(duration / 0.1), level)
    _, spikes = exponential_if.simulate_adex(current, 0.1, **exponential_if.PATTERN_CELL, **cell)
    return spikes.round(1)


@td3.question(
    "3 Q11", points=2, reference=firing_patterns.firing_pattern, mistakes=patterns.PATTERN_MISTAKES
)
def adex_pattern(draw: Draw) -> Iterator[Check]:
    calls = [
        {"spike_times": adex_train(draw, pattern, duration), "duration": duration}
        for duration in (float(draw.integer(280, 340)), float(draw.integer(750, 850)))
        for pattern in exponential_if.PATTERNS
    ]
    # Whether a train is transient depends on how long the step went on after it.
    train = adex_train(draw, "adapting", 250)
    durations = [round(factor * train[-1], 1) for factor in (1.95, 2.05)]
    calls += sweep({"spike_times": train}, duration=durations)
    # Either side of each rule's border, and a longest interval that is not the last.
    shapes = [(1, 1.2, 1.36), (1, 1.2, 1.44), (1, 3, 4.85), (1, 3, 5.15), (1, 1.7, 1.2)]
    for intervals in (*shapes, (1, 1.2, 0.58, 1), (1, 1.2, 0.62, 1)):
        times = draw.uniform(15, 30) * np.cumsum([1, *intervals])
        calls.append({"spike_times": times.round(2), "duration": round(1.2 * times[-1], 1)})
    yield Check("names the pattern", calls, Label())


@td3.question(
    "3 Q12",
    points=1,
    reference=firing_patterns.initial_and_final_rates,
    mistakes=patterns.INITIAL_FINAL_MISTAKES,
)
def initial_and_final_rates(draw: Draw) -> Iterator[Check]:
    # Short steps, which end while the neuron is still slowing down.
    trains = [adex_train(draw, "adapting", 130, drive) for drive in (0.9, 1.2, 1.8)]
    both = Each(("initial", "final"), EXACT_RATE)
    uneven = np.cumsum(spread(draw, 20, 2, 1, 0.6, 2.5, 1.5))
    yield Check("measures both ends", sweep({}, spike_times=[*trains, uneven]), both)
    short = [trains[1][:count] for count in (0, 1, 2)]
    yield Check("copes with few spikes", sweep({}, spike_times=short), both)


# 4. Quadratic neurons


def draw_parabola(draw: Draw) -> Cell:
    return {
        "a": draw.uniform(0.09, 0.14),
        "v_r": draw.uniform(-74, -70),
        "v_c": draw.uniform(-46, -42),
        "r": draw.uniform(0.4, 0.7),
    }


@td3.question(
    "4 Q13",
    points=3,
    reference=izhikevich.simulate_quadratic,
    variants=parabola.QUADRATIC_VARIANTS,
    mistakes=parabola.QUADRATIC_MISTAKES,
)
def simulate_quadratic(draw: Draw) -> Iterator[Check]:
    cell = draw_parabola(draw)
    rheobase, tau = izhikevich.quadratic_rheobase(**cell), draw.uniform(8, 12)
    cell |= {"tau": tau, "dt": 0.02, "v_peak": draw.uniform(-20, -10), "v0": draw.uniform(-86, -80)}
    times = time_axis(7 * tau, cell["dt"])

    def run(drive: np.ndarray, cell: Cell) -> Cell:
        return ending_between_spikes(izhikevich.simulate_quadratic, rheobase * drive, cell)

    steady = run(0 * times + draw.uniform(2.2, 2.5), cell)
    # With no current, a start above v_c gives one spike, and one below gives none.
    unforced = {**cell, "current": np.zeros(1000)}
    starts = [round(cell["v_c"] + gap, 2) for gap in spread(draw, 1, 6, -6)]
    yield Check("fires, or falls back to rest", [steady, *sweep(unforced, v0=starts)], UPSTROKE)
    # A low peak, which then has a say in the intervals.
    low = {**cell, "v_peak": round(cell["v_c"] + draw.uniform(3, 5), 2), "dt": 0.01}
    changing = (2.1 + 0.5 * times / tau + 0.3 * wave(draw, times, 4 * tau))[: len(times) * 4 // 5]
    yield Check("follows a changing current", run(changing, low), TIMES)


@td3.question(
    "4 Q14", points=1, reference=izhikevich.quadratic_rheobase, mistakes=parabola.RHEOBASE_MISTAKES
)
def quadratic_rheobase(draw: Draw) -> Iterator[Check]:
    yield Check("gives the rheobase", [draw_parabola(draw) for _ in range(4)], Scalar(unit="pA"))


@td3.question(
    "4 Q14", points=1, reference=izhikevich.quadratic_fate, mistakes=parabola.FATE_MISTAKES
)
def quadratic_fate(draw: Draw) -> Iterator[Check]:
    cell = draw_parabola(draw)
    rheobase = izhikevich.quadratic_rheobase(**cell)
    middle, half = (cell["v_c"] + cell["v_r"]) / 2, (cell["v_c"] - cell["v_r"]) / 2
    calls = [
        {"v0": round(middle + half * place, 2), "i_app": round(drive * rheobase, 2), **cell}
        for drive in (0, draw.uniform(0.55, 0.7), 0.98, 1.02, draw.uniform(1.5, 2))
        for threshold in [math.sqrt(abs(1 - drive))]
        for place in (-1.6, threshold - 0.03, threshold + 0.03)
    ]
    yield Check("predicts what follows", calls, Label())


# No settles_in: with b near 0.26, some starts fire for ever without input.
@td3.question(
    "4 Q15",
    points=4,
    reference=izhikevich.simulate,
    variants=parabola.VARIANTS,
    mistakes=parabola.MISTAKES,
)
def simulate_izhikevich(draw: Draw) -> Iterator[Check]:
    def near(a: float, b: float, c: float, d: float, dt: float) -> Cell:
        cell = dict(zip("ad", spread(draw, 1, a, d), strict=True))
        cell |= {"b": draw.uniform(b, b + 0.008), "c": draw.uniform(c - 0.7, c + 0.7)}
        return {**cell, "dt": dt, "v0": draw.uniform(-78, -74)}

    def run(current: np.ndarray, cell: Cell) -> Cell:
        return ending_between_spikes(izhikevich.simulate, current, cell)

    trace = SpikingTrace(mv=0.6, drift=0.015, slack=0.015, steps=3)
    regular = run(np.full(6000, draw.uniform(9.5, 10.5)), near(0.042, 0.212, -69, 11, 0.0125))
    yield Check("regular spiking", regular, trace)

    lecture = run(np.full(2400, draw.uniform(11, 13)), near(0.026, 0.256, -61, 2.4, 0.005))
    changing = 18 + 6 * wave(draw, time_axis(18, 0.005), 12)
    paper = run(changing, near(0.115, 0.206, -61, 2.4, 0.005))
    yield Check("fast spiking, with both parameter sets", [lecture, paper], SpikeTimes(drift=0.02))

    # Narrow ranges, midway between bursts of two spikes and of four.
    burster = {
        **{"a": draw.uniform(0.0385, 0.0395), "b": draw.uniform(0.209, 0.211)},
        **{"c": draw.uniform(-48.65, -48.55), "d": draw.uniform(4.45, 4.55)},
        **{"current": np.full(5800, draw.uniform(12.3, 12.5)), "v0": draw.uniform(-76, -74)},
    }
    yield Check("bursting", with_silence({**burster, "dt": 0.02}), Bursts(gap=12))

    # So strong that the upstroke takes up most of an interval, and shows where it is cut off.
    strong = run(np.full(4500, draw.uniform(90, 110)), near(0.026, 0.212, -55, 2.4, 0.0008))
    yield Check("cuts its spikes off at 30 mV", strong, SpikeTimes(drift=0.008), hidden=True)


def izhikevich_train(draw: Draw, cell_type: str, level: float, duration: float) -> np.ndarray:
    cell = jittered(draw, izhikevich.CELL_TYPES[cell_type], "a d")
    current = np.full(round(duration / 0.1), level)
    return izhikevich.simulate(current, 0.1, v0=-65.0, **cell)[1].round(1)


@td3.question(
    "4 Q16", points=1, reference=firing_patterns.cell_type, mistakes=patterns.TYPE_MISTAKES
)
def izhikevich_type(draw: Draw) -> Iterator[Check]:
    trains = [
        izhikevich_train(draw, cell_type, level, draw.integer(250, 350))
        for level in spread(draw, 1, 8.5, 12)
        for cell_type in izhikevich.CELL_TYPES
    ]
    # A regular cell's first spikes, played faster until its final rate is just off the border.
    start = trains[0][:4]
    trains += [start * interval / (start[-1] - start[-2]) for interval in (24.4, 25.6)]
    # Bursts, in a recording that ends just after the pause between two of them.
    bursts = izhikevich_train(draw, "bursting", draw.uniform(9, 11), 400)
    trains.append(bursts[: np.flatnonzero(np.diff(bursts) > np.diff(bursts).max() / 2)[-1] + 2])
    yield Check("tells the cells apart", sweep({}, spike_times=trains), Label())


@td3.question(
    "4 Q17",
    points=1,
    reference=firing_patterns.burst_frequency,
    mistakes=patterns.BURST_FREQUENCY_MISTAKES,
)
def burst_frequency(draw: Draw) -> Iterator[Check]:
    trains = [izhikevich_train(draw, "bursting", i, 400) for i in spread(draw, 1, 5.5, 8, 12)]
    gap = draw.uniform(22, 28)
    # The same train eight times faster, so that no fixed gap serves both.
    faster = {"spike_times": trains[2] / 8, "gap": gap / 8}
    # Intervals on either side of the gap.
    uneven = gap * np.cumsum([1, 0.3, 0.97, 1.03, 0.2, *spread(draw, 1, 2.5, 0.3, 1.6)])
    calls = sweep({"gap": gap}, spike_times=[*trains, uneven])
    yield Check("times the bursts", [*calls, faster], EXACT_RATE)
    train, starts = trains[0], firing_patterns.burst_starts(trains[0], gap)
    short = [train[train < end] for end in (0, starts[1], starts[2])]
    yield Check("copes with few bursts", sweep({"gap": gap}, spike_times=short), EXACT_RATE)

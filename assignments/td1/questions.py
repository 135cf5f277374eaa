"""TD1: the leaky integrate-and-fire neuron."""

from collections.abc import Iterator

import numpy as np

from assignments.neurons import (
    SHEET_VALUES,
    Cell,
    draw_neuron,
    fine_step,
    pick,
    rheobase_of,
    spread,
    tau_of,
    time_axis,
    wave,
    without,
)
from reference import lif, relaxation, spike_trains
from reference.answers import lif as neuron
from reference.answers import relaxation as linear
from reference.answers import spike_trains as trains
from reference.answers.conventions import TRACE_VARIANTS, spiking_variants
from spikegrade import (
    Angle,
    Assignment,
    Check,
    Curve,
    Draw,
    FiringRate,
    Label,
    Scalar,
    SpikeCount,
    SpikeTimes,
    SpikingTrace,
    Trace,
    sweep,
)

td1 = Assignment(
    "The leaky integrate-and-fire neuron", defaults={**SHEET_VALUES, "k": 15.0, "f0": 1.0}
)
MILLIVOLTS = Scalar(rel=0, abs=0.01, unit="mV")


@td1.question(
    "1.1 Q1",
    points=1,
    reference=relaxation.relax,
    variants=linear.RELAX_VARIANTS,
    mistakes=linear.RELAX_MISTAKES,
)
def relax(draw: Draw) -> Iterator[Check]:
    tau = draw.uniform(3, 8)
    times = spread(draw, tau, 0, 0.3, 0.7, 1.5, 3, 6)
    low, high = draw.uniform(-6, -2), draw.uniform(7, 12)
    close = Scalar(abs=1e-3)
    yield Check("rises to the drive", sweep({"tau": tau, "x0": low, "c0": high}, t=times), close)
    yield Check("falls to the drive", sweep({"tau": tau, "x0": high, "c0": low}, t=times), close)


@td1.question(
    "1.1 Q2",
    points=2,
    reference=relaxation.relax_driven,
    variants=linear.DRIVEN_VARIANTS,
    mistakes=linear.DRIVEN_MISTAKES,
)
def relax_driven(draw: Draw) -> Iterator[Check]:
    # Few steps, because the sheet's formula taken literally costs their number squared.
    tau = draw.uniform(6.6, 8.2)
    dt = fine_step(tau)
    times = time_axis(2 * tau, dt)
    start = {"dt": dt, "tau": tau, "x0": draw.uniform(-7, -4)}
    level = draw.uniform(4, 7)
    yield Check(
        "a constant drive", {"drive": np.full(len(times), level), **start}, Trace(rel=0.008)
    )
    changing = level * (0.5 + wave(draw, times, 1.5 * tau))
    yield Check("a changing drive", {"drive": changing, **start}, Trace(rel=0.008))


@td1.question(
    "1.2 Q3", points=1, reference=lif.time_constant, mistakes=neuron.TIME_CONSTANT_MISTAKES
)
def membrane_time_constant(draw: Draw) -> Iterator[Check]:
    cells = [pick(draw_neuron(draw), "c_m g_l") for _ in range(4)]
    yield Check("gives the time constant", cells, Scalar(unit="ms"))


@td1.question(
    "1.2 Q3", points=1, reference=lif.leaky_voltage, mistakes=neuron.LEAKY_VOLTAGE_MISTAKES
)
def leaky_voltage(draw: Draw) -> Iterator[Check]:
    cell = pick(draw_neuron(draw), "c_m g_l e_l v0")
    times = spread(draw, tau_of(cell), 0, 0.3, 0.7, 1.5, 3, 6)
    yield Check("relaxes from above rest", sweep(cell, t=times), MILLIVOLTS)
    below = {**cell, "v0": draw.uniform(-95, -83)}
    yield Check("relaxes from below rest", sweep(below, t=times), MILLIVOLTS)


@td1.question("1.2 Q4", points=1, reference=lif.leak_direction, mistakes=neuron.DIRECTION_MISTAKES)
def leak_direction(draw: Draw) -> Iterator[Check]:
    calls = [
        {"e_l": e_l, "v0": round(e_l + gap, 3)}
        for e_l in (draw.uniform(-66, -60), draw.uniform(-80, -74))
        for gap in (draw.uniform(8, 15), -draw.uniform(8, 15), 0.5, -0.5, 0.0)
    ]
    yield Check("predicts the direction", calls, Label())


@td1.question("1.3 Q5", points=1, reference=lif.rheobase, mistakes=neuron.RHEOBASE_MISTAKES)
def rheobase(draw: Draw) -> Iterator[Check]:
    cells = [pick(draw_neuron(draw), "g_l e_l v_th") for _ in range(4)]
    yield Check("gives the rheobase", cells, Scalar(unit="pA"))


@td1.question("1.4 Q6", points=2, reference=lif.euler_step, mistakes=neuron.EULER_STEP_MISTAKES)
def euler_step(draw: Draw) -> Iterator[Check]:
    # A long step, so that Euler's differs clearly from the exact one.
    cell = {**pick(draw_neuron(draw), "c_m g_l e_l"), "dt": draw.uniform(2, 3.5)}
    starts = spread(draw, 1, -95, -82, -52, -35)
    yield Check("leaks towards rest", sweep({**cell, "i_app": 0.0}, v=starts), MILLIVOLTS)
    currents = spread(draw, 100, -3, 1.5, 4, 7)
    yield Check("adds the current", sweep({**cell, "v": starts[1]}, i_app=currents), MILLIVOLTS)


@td1.question(
    "1.4 Q7",
    points=2,
    reference=lif.simulate_passive,
    variants=TRACE_VARIANTS,
    mistakes=neuron.PASSIVE_MISTAKES,
)
def simulate_passive(draw: Draw) -> Iterator[Check]:
    cell = pick(draw_neuron(draw), "c_m g_l e_l v0")
    tau = tau_of(cell)
    cell["dt"] = fine_step(tau)
    times = time_axis(3 * tau, cell["dt"])
    # Both go far above any threshold that may have been left in.
    strong = cell["g_l"] * draw.uniform(55, 70)
    close = Trace(rel=0.01, unit="mV")
    yield Check("charges under a constant current", {"current": 0 * times + strong, **cell}, close)
    changing = 2 * strong * wave(draw, times, 3 * tau)
    yield Check("follows a changing current", {"current": changing, **cell}, close)


def until_between_spikes(current: np.ndarray, cell: Cell) -> np.ndarray:
    """Cut a stimulus midway between its last two spikes, so that the count is beyond doubt."""
    _, spikes = lif.simulate(current, **cell)
    return current[: round(spikes[-2:].mean() / cell["dt"])]


@td1.question(
    "1.4 Q7",
    points=4,
    reference=lif.simulate,
    variants=spiking_variants(),
    mistakes=neuron.SPIKING_MISTAKES,
)
def simulate_lif(draw: Draw) -> Iterator[Check]:
    cell = draw_neuron(draw)
    tau, rheobase = tau_of(cell), rheobase_of(cell)
    cell["dt"] = fine_step(tau)
    times = time_axis(6.5 * tau, cell["dt"])
    trace = SpikingTrace(mv=0.5, drift=0.015)

    # From just under the rheobase to well below v_reset, which is no floor.
    weak = rheobase * (2.2 * np.cos(np.pi * times / (2.5 * tau)) - 1.3)[: len(times) // 2]
    yield Check("stays silent below the rheobase", {"current": weak, **cell}, trace)

    steady = until_between_spikes(0 * times + rheobase * draw.uniform(1.6, 1.9), cell)
    yield Check("charges and resets", {"current": steady, **cell}, trace)

    # Always well above the rheobase: a crossing that grazes the threshold has no sharp time.
    changing = until_between_spikes(rheobase * (2.1 + 0.6 * wave(draw, times, 5 * tau)), cell)
    yield Check(
        "follows a changing current", {"current": changing, **cell}, SpikeTimes(drift=0.015)
    )

    # Two lengths, so that no one count serves.
    step = np.where(times < tau, 0.0, rheobase * draw.uniform(2.2, 2.6))
    ends = [len(until_between_spikes(step[times < end * tau], cell)) for end in (5, 3.5)]
    pulses = sweep(cell, current=[step * (np.arange(len(step)) < end) for end in ends])
    yield Check("fires during a pulse alone", pulses, SpikeCount(), hidden=True)


@td1.question(
    "1.4 Q8", points=1, reference=relaxation.stiff_solution, mistakes=linear.STIFF_SOLUTION_MISTAKES
)
def stiff_solution(draw: Draw) -> Iterator[Check]:
    decay = {"k": draw.uniform(18, 40), "f0": draw.uniform(2, 5)}
    times = spread(draw, 1 / decay["k"], 0, 0.4, 1, 2, 3)
    yield Check("decays exponentially", sweep(decay, t=times), Scalar(abs=1e-4))


@td1.question(
    "1.4 Q9",
    points=2,
    reference=relaxation.stiff_euler,
    variants=linear.STIFF_EULER_VARIANTS,
    mistakes=linear.STIFF_EULER_MISTAKES,
)
def stiff_euler(draw: Draw) -> Iterator[Check]:
    decay = {"n_steps": draw.integer(11, 16), "k": draw.uniform(18, 40), "f0": draw.uniform(2, 5)}
    small, alternating, unstable = spread(draw, 1 / decay["k"], 0.25, 1.7, 2.25)
    same = Curve(rel=1e-4, abs=1e-6, optional_ends=True)
    yield Check("decays with small steps", {**decay, "dt": small}, same)
    yield Check("alternates with large steps", sweep(decay, dt=[alternating, unstable]), same)


@td1.question(
    "1.4 Q9",
    points=1,
    reference=relaxation.euler_stability_limit,
    mistakes=linear.STABILITY_MISTAKES,
)
def euler_stability_limit(draw: Draw) -> Iterator[Check]:
    yield Check("gives the limit", sweep({}, k=spread(draw, 1, 3.5, 9, 24, 60)), Scalar())


def fi_checks(draw: Draw, comparator: Scalar) -> Iterator[Check]:
    cell = without(draw_neuron(draw), "v0")
    rheobase = rheobase_of(cell)
    above = spread(draw, rheobase, 1.2, 1.6, 2.5, 4, 7)
    yield Check("follows the f-I curve", sweep(cell, i_app=above), comparator)
    # Never exactly at the rheobase, where rounding decides. The first holds v below v_reset.
    around = [*spread(draw, rheobase, -1.2, 0, 0.5), round(0.99 * rheobase), round(1.01 * rheobase)]
    yield Check("starts firing at the rheobase", sweep(cell, i_app=map(float, around)), comparator)
    high_reset = {**cell, "v_reset": draw.uniform(-59, -54)}
    yield Check("a reset above rest", sweep(high_reset, i_app=above[:3]), comparator, hidden=True)


@td1.question("1.5 Q10", points=1.5, reference=lif.isi, mistakes=neuron.ISI_MISTAKES)
def lif_isi(draw: Draw) -> Iterator[Check]:
    yield from fi_checks(draw, Scalar(unit="ms"))


@td1.question("1.5 Q10", points=1.5, reference=lif.rate, mistakes=neuron.RATE_MISTAKES)
def lif_rate(draw: Draw) -> Iterator[Check]:
    yield from fi_checks(draw, FiringRate(rel=1e-3))


@td1.question(
    "1.5 Q10",
    points=1,
    reference=spike_trains.sustained_rate,
    variants=trains.SUSTAINED_RATE_VARIANTS,
    mistakes=trains.SUSTAINED_RATE_MISTAKES,
    formula=True,
)
def sustained_rate(draw: Draw) -> Iterator[Check]:
    # The first number is the wait for the first spike.
    slowing = np.cumsum(spread(draw, draw.uniform(8, 20), 4, 0.5, 0.8, 1, 1.2, 2, 3.5))
    uneven = np.cumsum(spread(draw, draw.uniform(8, 20), 0.3, 3, 0.6, 0.7, 2.5, 0.8))
    exact = FiringRate(rel=1e-3)
    yield Check("averages the intervals", sweep({}, spike_times=[slowing, uneven]), exact)
    short = [slowing[:count] for count in (0, 1, 2)]
    yield Check("copes with few spikes", sweep({}, spike_times=short), exact)


@td1.question(
    "1.5 Q10",
    points=2,
    reference=lif.simulated_rate,
    variants=neuron.SIMULATED_RATE_VARIANTS,
    mistakes=neuron.SIMULATED_RATE_MISTAKES,
    formula=False,
)
def simulated_rate(draw: Draw) -> Iterator[Check]:
    cell = draw_neuron(draw)
    tau, rheobase = tau_of(cell), rheobase_of(cell)
    close = FiringRate(rel=0.015)
    run = {**cell, "dt": fine_step(tau), "duration": float(round(3.5 * tau))}
    currents = spread(draw, rheobase, 0.6, 1.35, 2.1)
    # Only in so fast a cell does a step other than dt show in the rate.
    fast = {**cell, "c_m": cell["c_m"] / 20, "dt": run["dt"] / 20, "duration": run["duration"] / 20}
    calls = sweep(run, i_app=currents[:2]) + sweep(fast, i_app=currents[1:])
    # So near the rheobase that the run ends before a spike, where the formula gives a rate.
    calls.append({**run, "i_app": round(1.003 * rheobase, 3)})
    yield Check("measures the f-I curve", calls, close)

    (i_app,) = spread(draw, rheobase, 1.7)
    first = lif.isi(i_app, **{**without(cell, "v0"), "v_reset": cell["v0"]})
    second = first + lif.isi(i_app, **without(cell, "v0"))
    either_side = [round(0.975 * second, 2), round(1.025 * second, 2)]
    yield Check("needs two spikes", sweep({**run, "i_app": i_app}, duration=either_side), close)


@td1.question(
    "1.5 Q11",
    points=1,
    reference=lif.fi_slope,
    variants=neuron.SLOPE_VARIANTS,
    mistakes=neuron.SLOPE_MISTAKES,
)
def fi_slope(draw: Draw) -> Iterator[Check]:
    cells = [without(draw_neuron(draw), "v0") for _ in range(4)]
    yield Check("gives the slope at large currents", cells, Scalar(rel=0.003, unit="Hz/pA"))


def frequency_checks(draw: Draw, comparator: Scalar, with_current: bool = True) -> Iterator[Check]:
    cell = pick(draw_neuron(draw), "c_m g_l")
    if with_current:
        cell["i0"] = draw.uniform(30, 80)
    corner = 1 / tau_of(cell)
    middle = spread(draw, corner, 0.3, 0.6, 1.3, 3)
    yield Check("around the corner frequency", sweep(cell, omega=middle), comparator)
    extremes = spread(draw, corner, 0.02, 0.1, 10, 30)
    yield Check("at low and high frequencies", sweep(cell, omega=extremes), comparator)


@td1.question("1.6 Q12", points=1, reference=lif.complex_response, mistakes=neuron.COMPLEX_MISTAKES)
def complex_response(draw: Draw) -> Iterator[Check]:
    yield from frequency_checks(draw, Scalar(unit="mV"))


@td1.question(
    "1.6 Q13", points=1, reference=lif.response_amplitude, mistakes=neuron.AMPLITUDE_MISTAKES
)
def response_amplitude(draw: Draw) -> Iterator[Check]:
    yield from frequency_checks(draw, Scalar(unit="mV"))


@td1.question(
    "1.6 Q13",
    points=1,
    reference=lif.response_phase,
    variants=neuron.PHASE_VARIANTS,
    mistakes=neuron.PHASE_MISTAKES,
)
def response_phase(draw: Draw) -> Iterator[Check]:
    yield from frequency_checks(draw, Angle(), with_current=False)

"""TD4: the Hodgkin-Huxley model."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from assignments.membranes import (
    SQUID_VALUES,
    draw_cortical,
    draw_squid,
    near,
    settling,
    until_trough,
)
from assignments.neurons import Cell, pick, time_axis, wave, without
from assignments.seeding import seed_check
from assignments.td4 import recordings as lab
from reference import action_potentials as spikes
from reference import channel_noise, gating, ions
from reference import hodgkin_huxley as hh
from reference.answers import action_potentials as measures
from reference.answers import channel_noise as noise
from reference.answers import gating as gates
from reference.answers import hodgkin_huxley as neuron
from reference.answers import ions as potentials
from spikegrade import (
    Assignment,
    Check,
    Curve,
    Draw,
    Each,
    Fluctuations,
    Label,
    Scalar,
    SpikeTimes,
    Trace,
    Waveform,
    sweep,
)

td4 = Assignment("The Hodgkin-Huxley model", defaults={**SQUID_VALUES, "dt": 0.01})
DT = 0.008
SPIKING = Waveform(within=1.0, drift=0.025, slack=0.02, steps=4)
SUBTHRESHOLD = Waveform(within=0.25, slack=0.005, steps=2)
PICKED = Scalar(rel=1e-4)  # one of the values that were given


@td4.question(
    "4.1 Q1",
    points=1,
    reference=ions.nernst_potential,
    variants=potentials.NERNST_VARIANTS,
    mistakes=potentials.NERNST_MISTAKES,
)
def nernst_potential(draw: Draw) -> Iterator[Check]:
    def ion(c_in: float, c_out: float, z: int) -> Cell:
        c_in, c_out = near(draw, c_in, c_out)
        return {"c_in": c_in, "c_out": c_out, "z": z, "temperature": draw.uniform(278, 306)}

    # Between constants rounded to three digits (0.14%) and the misprinted one (0.68%).
    close = Scalar(rel=0.003, unit="mV")
    yield Check("sodium and potassium", [ion(14, 130, 1), ion(125, 4, 1), ion(50, 440, 1)], close)
    yield Check("calcium and chloride", [ion(2e-4, 1.8, 2), ion(8, 115, -1)], close)


@td4.question(
    "4.1 Q2", points=1, reference=ions.resting_potential, mistakes=potentials.RESTING_MISTAKES
)
def resting_potential(draw: Draw) -> Iterator[Check]:
    names = "g_na g_ca g_k g_l e_na e_ca e_k e_l".split()
    cells = [
        dict(zip(names, near(draw, *conductances, 60, 125, -88, -63), strict=True))
        for conductances in ((0.04, 0.01, 0.6, 0.2), (2.5, 0.4, 0.9, 0.15), (0.1, 0.25, 0.05, 0.5))
    ]
    yield Check("balances the currents", cells, Scalar(rel=0, abs=0.01, unit="mV"))


def rate_checks(draw: Draw, singular: list[float]) -> Iterator[Check]:
    close = Each(gates.RATE_NAMES, Scalar(rel=0.003, unit="per ms"))
    yield Check("below rest", sweep({}, v=near(draw, -95, -82, -71)), close)
    yield Check("above rest", sweep({}, v=near(draw, -47, -22, 8, 38)), close)
    # A guard that is too wide shows just beside the point.
    beside = [round(v + draw.uniform(0.3, 0.6), 2) for v in singular]
    yield Check("where a formula gives 0/0", sweep({}, v=singular + beside), close)


@td4.question(
    "4.2 Q3",
    points=1.5,
    reference=gating.squid_rates,
    variants=gates.RATE_VARIANTS,
    mistakes=gates.SQUID_MISTAKES,
)
def squid_rates(draw: Draw) -> Iterator[Check]:
    yield from rate_checks(draw, [-55.0, -40.0])


@td4.question(
    "4.2 Q3",
    points=1.5,
    reference=gating.cortical_rates,
    variants=gates.RATE_VARIANTS,
    mistakes=gates.CORTICAL_MISTAKES,
)
def cortical_rates(draw: Draw) -> Iterator[Check]:
    yield from rate_checks(draw, [-35.0, 25.0])


def rate_pairs(draw: Draw) -> list[Cell]:
    return sweep({}, alpha=near(draw, 0.06, 0.4, 3, 0.7), beta=near(draw, 0.15, 2.5, 0.2, 0.45))


@td4.question(
    "4.2 Q4", points=0.5, reference=gating.steady_state, mistakes=gates.STEADY_STATE_MISTAKES
)
def gate_steady_state(draw: Draw) -> Iterator[Check]:
    yield Check("gives the steady state", rate_pairs(draw), Scalar())


@td4.question(
    "4.2 Q4", points=0.5, reference=gating.time_constant, mistakes=gates.TIME_CONSTANT_MISTAKES
)
def gate_time_constant(draw: Draw) -> Iterator[Check]:
    yield Check("gives the time constant", rate_pairs(draw), Scalar(unit="ms"))


@td4.question(
    "4.2 Q5",
    points=2,
    reference=hh.voltage_clamp,
    variants=neuron.CLAMP_VARIANTS,
    mistakes=neuron.CLAMP_MISTAKES,
)
def voltage_clamp(draw: Draw) -> Iterator[Check]:
    close = Each(("i_na", "i_k"), Trace(rel=0.02, unit="µA/cm²"))
    for kinetics, cell, v_hold, v_step in (
        ("squid", draw_squid(draw), draw.uniform(-60, -57), draw.uniform(-24, -14)),
        ("cortical", draw_cortical(draw), draw.uniform(-76, -70), draw.uniform(-24, -14)),
    ):
        step = {"v_hold": v_hold, "v_step": v_step, "duration": draw.integer(16, 20) / 5}
        call = {**step, "dt": 0.004, **pick(cell, "g_na g_k e_na e_k"), "kinetics": kinetics}
        yield Check(f"a step with the {kinetics} rates", call, close)


@td4.question("4.3 Q6", points=1, reference=hh.voltage_slope, mistakes=neuron.SLOPE_MISTAKES)
def hh_voltage_slope(draw: Draw) -> Iterator[Check]:
    cell = without(draw_squid(draw), "v0")
    states = [(-72, 0.08, 0.6, 0.3, 9), (-25, 0.7, 0.4, 0.5, 14), (-45, 0.2, 0.12, 0.75, -6)]
    names = "v m h n i_app".split()
    calls = [{**dict(zip(names, near(draw, *x), strict=True)), **cell} for x in states]
    yield Check("sums the currents", calls, Scalar(abs=1e-3, unit="mV/ms"))


def firing(
    simulate: Callable[..., np.ndarray], cell: Cell, current: np.ndarray, count: int
) -> Cell:
    cut = until_trough(current, lambda drive: simulate(drive, DT, **cell), count)
    return {"current": cut, "dt": DT, **cell}


def graded(draw: Draw, cell: Cell) -> Cell:
    """Too little sodium for a spike. The bump that is left shows g_na and g_k most sharply."""
    weakened = {**cell, "g_na": draw.uniform(72, 78), "v0": draw.uniform(-49.5, -49)}
    return {
        "current": np.full(1000, draw.uniform(2.35, 2.45) * cell["g_k"]),
        "dt": 0.0025,
        **weakened,
    }


@td4.question(
    "4.3 Q7",
    points=4,
    reference=hh.simulate,
    variants=neuron.SIMULATOR_VARIANTS,
    mistakes=neuron.SIMULATOR_MISTAKES,
    settles_in=35,
)
def simulate_hh(draw: Draw) -> Iterator[Check]:
    # About 9000 steps in all, so that a solver which restarts at each stays within its time.
    squid = {**draw_squid(draw), "kinetics": "squid"}
    cortical = {**draw_cortical(draw), "kinetics": "cortical"}
    times = time_axis(50, DT)

    # The first call ends before a wrong sign overflows, which tells such mistakes apart.
    pull = draw.uniform(-9, -7) * np.cos(times[:1000] / draw.uniform(5, 6))
    calls = sweep({"dt": DT, **squid}, current=[pull[:150], pull])
    quiet = [settling(call, 7.5) for call in (*calls, graded(draw, squid))]
    yield Check("responds without a spike", quiet, SUBTHRESHOLD)

    steady = np.full(len(times), draw.uniform(17, 22))
    yield Check(
        "the squid axon fires", settling(firing(hh.simulate, squid, steady, 2), 7.5), SPIKING
    )
    changing = draw.uniform(24, 27) + 7 * wave(draw, times, 25)
    call = settling(firing(hh.simulate, squid, changing, 2), 7.5)
    yield Check("follows a changing current", call, SPIKING)
    # Its upstroke is steeper, and needs a shorter step.
    call = {"current": np.full(2000, draw.uniform(4.5, 5.5)), "dt": 0.004, **cortical}
    yield Check("the cortical cell fires", settling(call, 14), replace(SPIKING, within=1.6))


@td4.question(
    "4.4 Q8",
    points=1,
    reference=spikes.pulse_current,
    variants=measures.PULSE_VARIANTS,
    mistakes=measures.PULSE_MISTAKES,
)
def pulse_current(draw: Draw) -> Iterator[Check]:
    def protocol(onsets: list[float], width: float, amplitude: float) -> Cell:
        run = {"duration": draw.integer(25, 30) / 2, "dt": draw.choice([0.0125, 0.02])}
        return {"onsets": np.array(onsets), "width": width, "amplitude": amplitude, **run}

    edges = Waveform(level=None, within=1e-3, slack=0, steps=2, unit="µA/cm²")
    single = protocol([draw.uniform(1.6, 1.85)], draw.uniform(9.55, 9.7), draw.uniform(-4.8, -4.2))
    yield Check("one long pulse", single, edges)
    onsets = [draw.uniform(start + 0.2, start + 0.35) for start in (1, 4, 8)]
    brief = protocol(onsets, draw.uniform(0.35, 0.5), draw.uniform(20.2, 20.8))
    yield Check("several brief pulses", brief, edges)


@td4.question(
    "4.4 Q9",
    points=2,
    reference=spikes.detect_spikes,
    variants=measures.PEAK_VARIANTS,
    mistakes=measures.DETECTION_MISTAKES,
)
def detect_spikes(draw: Draw) -> Iterator[Check]:
    def recorded(cell: Cell, duration: float, *pulses: lab.Pulse) -> Cell:
        return {"v": lab.record(cell, lab.stimulus(duration, *pulses)), "dt": lab.STEP}

    squid, cortical = lab.squid_at_rest(draw), lab.cortical_cell(draw)
    onset, weak, strong, gentle = near(draw, 4, 1.2, 15, 2.2)
    exact = SpikeTimes(drift=0)
    trains = [
        recorded(squid, 60, (onset, 40, strong)),
        recorded(cortical, 130, (onset, 85, gentle)),
    ]
    trains[0] |= {"v": trains[0]["v"][::2].copy(), "dt": 2 * lab.STEP}
    yield Check("times each peak of a train", trains, exact)
    few = [
        recorded(squid, 30, (onset, 20, weak)),
        recorded(squid, 45, (onset, 2, 2 * weak), (5 * onset, 1, strong)),
    ]
    yield Check("passes over small responses", few, exact)


@td4.question(
    "4.4 Q10",
    points=1.5,
    reference=spikes.first_spike_latency,
    variants=measures.PEAK_VARIANTS,
    mistakes=measures.LATENCY_MISTAKES,
)
def first_spike_latency(draw: Draw) -> Iterator[Check]:
    def recorded(cell: Cell, t_on: float, amplitude: float, *others: lab.Pulse) -> Cell:
        current = lab.stimulus(t_on + 45, (t_on, 15, amplitude), *others)
        return {"v": lab.record(cell, current), "dt": lab.STEP, "t_on": t_on}

    squid, cortical = lab.squid_at_rest(draw), lab.cortical_cell(draw)
    early, late, weak, medium, strong, gentle = near(draw, 5, 24, 1, 6, 16, 2.6)
    close = Scalar(rel=0, abs=0.07, unit="ms")
    steps = [recorded(squid, early, strong), recorded(cortical, early, gentle)]
    # The same recording, slowed down, so that no fixed step serves both.
    steps.append({**steps[0], "dt": 1.3 * lab.STEP, "t_on": round(1.3 * early, 3)})
    yield Check("times the first peak", steps, close)
    others = [recorded(squid, late, medium, (1, 1, 25)), recorded(squid, early, 5, (38, 0.5, 90))]
    yield Check("among earlier and taller spikes", others, close)
    silent = [recorded(squid, early, weak), recorded(squid, late, weak, (1, 1, 25))]
    yield Check("is infinite without a spike", [*silent, recorded(squid, late, strong)], close)


@td4.question(
    "4.5 Q11",
    points=1.5,
    reference=spikes.current_thresholds,
    variants=measures.COUNT_VARIANTS,
    mistakes=measures.CURRENT_THRESHOLD_MISTAKES,
)
def current_thresholds(draw: Draw) -> Iterator[Check]:
    both = Each(("i_single", "i_repeated"), PICKED)
    amplitudes = near(draw, 1, 1.7, 2.2, 2.7, 3.5, 4.6, 6, 7.5, 10, 14)
    # In the shorter steps, the weakest that fires does so exactly twice.
    series = [lab.step_series(draw, amplitudes), lab.step_series(draw, near(draw, 1, 11, 14), 21)]
    yield Check("finds both thresholds", series, both)
    weak = [near(draw, 0.4, 0.8, 1.2), near(draw, 1.3, 3.2, 4)]
    yield Check("steps that are too weak", [lab.step_series(draw, a) for a in weak], both)


@td4.question(
    "4.5 Q12",
    points=1,
    reference=spikes.charge_threshold,
    variants=measures.COUNT_VARIANTS,
    mistakes=measures.CHARGE_MISTAKES,
)
def charge_threshold(draw: Draw) -> Iterator[Check]:
    series = [near(draw, 3, 5, 7, 9, 11, 14), near(draw, 4, 6, 12.5, 16), near(draw, 1, 2, 2.5)]
    yield Check("finds the least charge", [lab.pulse_series(draw, q) for q in series], PICKED)


@td4.question(
    "4.5 Q13",
    points=2,
    reference=spikes.sustained_fi_curve,
    variants=measures.COUNT_VARIANTS,
    mistakes=measures.FI_MISTAKES,
)
def sustained_fi_curve(draw: Draw) -> Iterator[Check]:
    def steps(duration: float, *amplitudes: float) -> list[np.ndarray]:
        return [lab.stimulus(duration, (0, duration, a)) for a in near(draw, *amplitudes)]

    close = Curve(rel=0.005, abs=1e-6, unit="Hz")
    squid = lab.squid_at_rest(draw)
    # Past t_settle these have one spike, two, and three and four at uneven intervals.
    pulses = ((2, 50), (2, 50, 72), (2, 30, 52, 98), (2, 30, 48, 66, 92))
    brief = [lab.stimulus(110, *((t, 1, 25) for t in times)) for times in pulses]
    currents = steps(110, 1, 3.3, 11, 20) + brief
    # With an early t_settle, even a step that is far too short leaves spikes to measure.
    calls = [lab.fi_series(squid, currents, 24), lab.fi_series(squid, currents[2:4], 7)]
    yield Check("from silence to steady firing", calls, close)
    adapting = {**without(squid, "kinetics"), "g_m": draw.uniform(2.5, 3), "tau_p": 50.0}
    series = lab.fi_series(adapting, steps(130, 24, 29), 50)
    # Played more slowly, so that no fixed step serves both checks.
    series |= {name: round(1.2 * series[name], 3) for name in ("dt", "t_settle")}
    yield Check("a neuron that slows down", series, close)


@td4.question(
    "4.6 Q14",
    points=1.5,
    reference=spikes.paired_pulse_recovery,
    variants=measures.COUNT_VARIANTS,
    mistakes=measures.RECOVERY_MISTAKES,
)
def paired_pulse_recovery(draw: Draw) -> Iterator[Check]:
    series = [lab.paired_pulse_series(draw, delay) for delay in near(draw, 22, 8.5)]
    yield Check("finds when the neuron has recovered", series, PICKED)


@td4.question(
    "4.6 Q15",
    points=1,
    reference=spikes.fires_on_rebound,
    variants=measures.COUNT_VARIANTS,
    mistakes=measures.REBOUND_MISTAKES,
)
def fires_on_rebound(draw: Draw) -> Iterator[Check]:
    cell = lab.squid_at_rest(draw)
    calls = []
    for depth, kick in draw.generator().permutation(
        [(-1, 0), (-1.3, 30), (-7, 0), (-6, 30), (-6, 150), (-0.6, 0)]
    ):
        onset, width = draw.uniform(18, 26), draw.uniform(14, 22)
        current = lab.stimulus(70, (1, 0.8, kick), (onset, width, near(draw, depth)[0]))
        calls.append({"v": lab.record(cell, current, 4), "current": current[::4].copy()})
    # The pulse comes so late that its spike falls inside the step.
    current = lab.stimulus(70, (19, 0.8, 20), (20, 18, near(draw, -0.6)[0]))
    calls.append({"v": lab.record(cell, current, 4), "current": current[::4].copy()})
    # This one ends before the potential is back at rest.
    current = lab.stimulus(30, (8, 21.5, near(draw, -1.5)[0]))
    calls.append({"v": lab.record(cell, current, 4), "current": current[::4].copy()})
    yield Check("tells a rebound from other spikes", calls, Label())


@td4.question(
    "4.7 Q16",
    points=1,
    reference=channel_noise.open_count_statistics,
    mistakes=noise.STATISTICS_MISTAKES,
)
def open_count_statistics(draw: Draw) -> Iterator[Check]:
    calls = [{"n_channels": draw.integer(20, 900), **rates} for rates in rate_pairs(draw)]
    yield Check("gives the mean and the deviation", calls, Each(("mean", "sd"), Scalar()))


@td4.question(
    "4.7 Q17",
    points=2,
    reference=channel_noise.simulate_channels,
    variants=noise.SIMULATION_VARIANTS,
    mistakes=noise.SIMULATION_MISTAKES,
)
def simulate_channels(draw: Draw) -> Iterator[Check]:
    # Few enough channels for a Python loop over them, and enough that two switch in a typical
    # step, which keeps the kicks' kurtosis under 4.
    for label, *rates, dt in (("closed", 0.24, 0.52, 0.05), ("open", 0.68, 0.28, 0.04)):
        alpha, beta = near(draw, *rates)
        patch: Cell = {"n_channels": draw.integer(105, 125), "alpha": alpha, "beta": beta}
        mean, sd = channel_noise.open_count_statistics(**patch)
        tau = gating.time_constant(alpha, beta)
        run = {"duration": round(20 * dt * draw.integer(280, 320), 1), "dt": dt}
        flicker = Fluctuations(mean=mean, sd=sd, tau=tau, start=round(mean), unit="channels")
        call = {**patch, **run, "seed": draw.integer(1, 10**6)}
        yield Check(f"channels that are mostly {label}", call, flicker)
    yield seed_check(draw, {**patch, "duration": 24.0, "dt": 0.04}, replace(flicker, risk=1e-8))


@td4.question(
    "4.8 Q18",
    points=2,
    reference=hh.simulate_m_current,
    variants=neuron.SIMULATOR_VARIANTS,
    mistakes=neuron.M_CURRENT_MISTAKES,
)
def simulate_m_current(draw: Draw) -> Iterator[Check]:
    cell = {**draw_squid(draw), "g_m": draw.uniform(2.2, 2.8), "tau_p": draw.uniform(32, 42)}
    times = time_axis(70, DT)
    # Without spikes the M-current is the only thing that moves, so it is judged closely.
    blocked = {**cell, "g_na": 0.0, "g_k": 0.0, "tau_p": draw.uniform(16, 20), "dt": 0.0125}
    drive = draw.uniform(29, 33) * (1 + 0.3 * wave(draw, times[:1500], 15))
    calls = [{"current": drive, **blocked}, graded(draw, cell)]
    yield Check("with other channels blocked", calls, SUBTHRESHOLD)
    steady = np.full(len(times), draw.uniform(22, 26))
    yield Check("slows the firing", firing(hh.simulate_m_current, cell, steady, 4), SPIKING)


@td4.question(
    "4.8 Q19", points=0.5, reference=gating.calcium_gate, mistakes=gates.CALCIUM_GATE_MISTAKES
)
def calcium_gate(draw: Draw) -> Iterator[Check]:
    gate = {"k1": draw.uniform(2.3, 3), "k2": draw.uniform(0.03, 0.06)}
    yield Check("opens with calcium", sweep(gate, ca=near(draw, 0, 0.5, 1.1, 1.8, 3)), Scalar())


@td4.question(
    "4.8 Q19",
    points=2,
    reference=hh.simulate_ahp_current,
    variants=neuron.AHP_VARIANTS,
    mistakes=neuron.AHP_MISTAKES,
)
def simulate_ahp_current(draw: Draw) -> Iterator[Check]:
    cell = {
        **draw_squid(draw),
        "g_ahp": draw.uniform(1.15, 1.3),
        "k1": draw.uniform(2.3, 2.5),
        "k2": draw.uniform(0.03, 0.036),
        "delta_ca": draw.uniform(0.62, 0.68),
        "tau_ca": draw.uniform(42, 48),
    }
    times = time_axis(90, DT)
    steady = np.full(len(times), draw.uniform(24, 26))
    yield Check("slows the firing", firing(hh.simulate_ahp_current, cell, steady, 4), SPIKING)

    # A current carries the bare membrane through 0 mV once, and the gate then closes again.
    calcium = {"delta_ca": draw.uniform(1.5, 1.6), "tau_ca": draw.uniform(7.5, 8.5)}
    blocked = {**cell, **calcium, "g_na": 0.0, "g_k": 0.0, "v0": draw.uniform(-27, -24)}
    blocked["dt"] = 0.005
    drive = draw.uniform(16, 18) + 100 * np.exp(-time_axis(12, 0.005) / draw.uniform(1.4, 1.5))
    calls = [{"current": drive, **blocked}, graded(draw, cell)]
    yield Check("with other channels blocked", calls, SUBTHRESHOLD)

"""TD5: synapses and dendrites."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from assignments.neurons import (
    SHEET_VALUES,
    Cell,
    draw_neuron,
    fine_step,
    pick,
    spread,
    tau_of,
    time_axis,
    wave,
)
from reference import cable, plasticity, synapses
from reference.answers import cable as cable_answers
from reference.answers import plasticity as plasticity_answers
from reference.answers import synapses as synapses_answers
from spikegrade import Assignment, Check, Curve, Draw, Label, Scalar, Trace, sweep

td5 = Assignment(
    "Synapses and dendrites",
    defaults={
        **SHEET_VALUES,
        **{"g_max": 2.0, "tau": 5.0, "tau_rise": 1.0, "tau_fast": 6.0, "e_syn": -75.0},
        **{"tau_p": 200.0, "r_axial": 0.5, "c_mem": 60.0, "g_mem": 6.0},
    },
)


def conductance_checks(draw: Draw, synapse: Cell, span: float, close: Trace) -> Iterator[Check]:
    """dt must be exact in binary, or rounding puts one spike's own step in and another's out."""

    def arriving(counts: list[int], *instants: float) -> dict[str, Any]:
        spikes = np.zeros(round(span / synapse["dt"]), int)
        spikes[np.array(spread(draw, len(spikes), *instants), int)] = counts
        return {"spikes": spikes, **synapse}

    yield Check("answers one spike", arriving([1], 0.12), close)
    train = arriving([1, 1, 1, 2, 1, 1], 0, 0.05, 0.12, 0.3, 0.36, 0.7)
    yield Check("sums a train", train, replace(close, before=0.0))


@td5.question(
    "5.1 Q1",
    points=2,
    reference=synapses.exponential_conductance,
    variants=synapses_answers.CONDUCTANCE_VARIANTS,
    mistakes=synapses_answers.EXPONENTIAL_MISTAKES,
)
def exponential_conductance(draw: Draw) -> Iterator[Check]:
    synapse = {"dt": 1 / 64, "g_max": draw.uniform(2.6, 4.2), "tau": draw.uniform(6.5, 9)}
    yield from conductance_checks(draw, synapse, 30, Trace(rel=0.008, unit="nS"))


@td5.question(
    "5.1 Q2",
    points=3,
    reference=synapses.rising_conductance,
    variants=synapses_answers.CONDUCTANCE_VARIANTS,
    mistakes=synapses_answers.RISING_MISTAKES,
)
def rising_conductance(draw: Draw) -> Iterator[Check]:
    synapse = {
        "dt": 1 / 128,
        "g_max": draw.uniform(2.8, 4.2),
        "tau_rise": draw.uniform(2, 2.5),
        "tau_fast": draw.uniform(7, 8.5),
        "tau_slow": draw.uniform(24, 32),
        "a": draw.uniform(0.6, 0.66),
    }
    yield from conductance_checks(draw, synapse, 40, Trace(rel=0.007, unit="nS"))


@td5.question(
    "5.2 Q3",
    points=1,
    reference=synapses.synaptic_current,
    mistakes=synapses_answers.CURRENT_MISTAKES,
)
def synaptic_current(draw: Draw) -> Iterator[Check]:
    calls = [
        {"g_syn": draw.uniform(2, 8), "v": v, "e_syn": e_syn}
        for e_syn in (draw.uniform(4, 12), draw.uniform(-86, -80))
        for v in spread(draw, 1, -100, -60, 30)
    ]
    yield Check("gives the current and its sign", calls, Scalar(unit="pA"))


@td5.question(
    "5.2 Q4",
    points=3,
    reference=synapses.simulate,
    variants=synapses_answers.MEMBRANE_VARIANTS,
    mistakes=synapses_answers.MEMBRANE_MISTAKES,
)
def simulate_synapse(draw: Draw) -> Iterator[Check]:
    cell = pick(draw_neuron(draw), "c_m g_l e_l")
    tau, g_l, e_l = tau_of(cell), cell["g_l"], cell["e_l"]
    cell["dt"] = fine_step(tau)
    times = time_axis(3 * tau, cell["dt"])
    # Smooth, and open from the start: an adaptive solver can step over a late, sharp conductance.
    ramp = times / (tau * draw.uniform(0.5, 0.6))
    g_syn = g_l * draw.uniform(1.2, 1.5) * ramp * np.exp(1 - ramp)

    excited = {"e_syn": draw.uniform(8, 14), "v0": draw.uniform(-88, -82)}
    current = g_l * draw.uniform(25, 30) * wave(draw, times, 4 * tau)
    inputs = {"current": current, "g_syn": g_syn, **cell, **excited}
    yield Check("an excitatory synapse", inputs, Trace(rel=0.008, unit="mV"))

    # These responses are small, and a solver's default tolerance is relative to the whole of v.
    inhibited = {"g_syn": g_syn, **cell, "e_syn": draw.uniform(-86, -82)}
    close = Trace(rel=0.04, unit="mV")
    yield Check("inhibition at rest", {"current": 0 * times, **inhibited, "v0": e_l}, close)
    held = draw.uniform(-110, -105)
    holding = np.full_like(times, g_l * (held - e_l))
    yield Check(
        "inhibition when hyperpolarised", {"current": holding, **inhibited, "v0": held}, close
    )


@td5.question(
    "5.2 Q5", points=2, reference=synapses.steady_psp, mistakes=synapses_answers.STEADY_PSP_MISTAKES
)
def steady_psp(draw: Draw) -> Iterator[Check]:
    cell = {**pick(draw_neuron(draw), "g_l e_l"), "e_syn": draw.uniform(-86, -80)}
    close = Scalar(abs=1e-3, unit="mV")
    yield Check("at rest", sweep({**cell, "i_hold": 0.0}, g_syn=spread(draw, 1, 0.7, 4, 30)), close)
    currents = spread(draw, cell["g_l"], -40, -28, -8, 12)
    held = sweep({**cell, "g_syn": draw.uniform(4, 9)}, i_hold=currents)
    yield Check("under a holding current", held, close)


@td5.question(
    "5.2 Q6",
    points=1,
    reference=synapses.psp_direction,
    mistakes=synapses_answers.DIRECTION_MISTAKES,
)
def psp_direction(draw: Draw) -> Iterator[Check]:
    calls = []
    for e_syn in (draw.integer(-86, -79), draw.integer(-73, -70), draw.integer(-58, -52)):
        # Whole numbers, so that the reversal potential is met exactly.
        g_l, e_l = draw.integer(12, 25), draw.integer(-66, -62)
        cell = {"g_l": float(g_l), "e_l": float(e_l), "e_syn": float(e_syn)}
        levels = (e_l, 3 * e_l - 2 * e_syn, e_syn - 9, e_syn - 0.25, e_syn, e_syn + 0.25)
        calls += sweep(cell, i_hold=[float(g_l * (level - e_l)) for level in levels])
    yield Check("predicts the direction", calls, Label())


@td5.question(
    "5.3 Q7",
    points=1,
    reference=synapses.summation_ratio,
    mistakes=synapses_answers.SUMMATION_MISTAKES,
)
def summation_ratio(draw: Draw) -> Iterator[Check]:
    cell = {"g_syn": draw.uniform(0.6, 1.6), "g_l": draw.uniform(12, 25)}
    counts = [1, 2, draw.integer(5, 9), draw.integer(20, 40), draw.integer(150, 300)]
    yield Check("falls short of the linear sum", sweep(cell, n_inputs=counts), Scalar())


@td5.question(
    "5.3 Q8",
    points=1,
    reference=synapses.summed_peak,
    variants=synapses_answers.PEAK_VARIANTS,
    mistakes=synapses_answers.PEAK_MISTAKES,
)
def summed_peak(draw: Draw) -> Iterator[Check]:
    synapse = {"g_max": draw.uniform(2.6, 4.2), "tau": draw.uniform(6.5, 12)}
    intervals = spread(draw, synapse["tau"], 0.2, 0.5, 1.3, 3)
    yield Check("gives the peak", sweep(synapse, interval=intervals), Scalar(unit="nS"))


def release_checks(draw: Draw, synapse: Cell) -> Iterator[Check]:
    synapse["tau_p"] = draw.uniform(260, 420)
    # At whole ms, which any usual time step meets.
    regular = draw.integer(20, 40) + draw.integer(30, 50) * np.arange(10.0)
    uneven = np.cumsum(np.round(spread(draw, 1, 60, 12, 25, 150, 10, 18, 450, 30, 70)))
    close = Curve(rel=0.005)
    yield Check("a regular train", {"spike_times": regular, **synapse}, close)
    yield Check("bursts and pauses", {"spike_times": uneven, **synapse}, close)


@td5.question(
    "5.4 Q9",
    points=2,
    reference=plasticity.facilitation,
    variants=plasticity_answers.RELEASE_VARIANTS,
    mistakes=plasticity_answers.FACILITATION_MISTAKES,
)
def facilitating_release(draw: Draw) -> Iterator[Check]:
    yield from release_checks(
        draw, {"p0": draw.uniform(0.13, 0.2), "f_f": draw.uniform(0.24, 0.35)}
    )


def draw_depressing(draw: Draw) -> Cell:
    return {"p0": draw.uniform(0.55, 0.72), "f_d": draw.uniform(0.22, 0.34)}


@td5.question(
    "5.4 Q10",
    points=2,
    reference=plasticity.depression,
    variants=plasticity_answers.RELEASE_VARIANTS,
    mistakes=plasticity_answers.DEPRESSION_MISTAKES,
)
def depressing_release(draw: Draw) -> Iterator[Check]:
    yield from release_checks(draw, draw_depressing(draw))


@td5.question(
    "5.4 Q11",
    points=1,
    reference=plasticity.depressed_limit,
    variants=plasticity_answers.LIMIT_VARIANTS,
    mistakes=plasticity_answers.LIMIT_MISTAKES,
)
def depressed_limit(draw: Draw) -> Iterator[Check]:
    synapse = {**draw_depressing(draw), "tau_p": draw.uniform(260, 420)}
    yield Check("gives the limit", sweep(synapse, rate=spread(draw, 1, 1.5, 5, 20, 80)), Scalar())


@td5.question(
    "5.4 Q12",
    points=1,
    reference=plasticity.paired_pulse_effect,
    mistakes=plasticity_answers.PAIRED_PULSE_MISTAKES,
)
def paired_pulse_effect(draw: Draw) -> Iterator[Check]:
    small, large = draw.uniform(0.1, 0.15), draw.uniform(0.35, 0.5)
    calls = [{"p0": 0.5, "f_f": small, "f_d": 0.0}, {"p0": 0.5, "f_f": 0.0, "f_d": small}]
    for f_f, f_d in ((small, large), (large, small)):
        odds = [factor * f_f / f_d for factor in (0.3, 0.97, 1.03, 3)] + [(f_d / f_f) ** 2]
        calls += sweep({"f_f": f_f, "f_d": f_d}, p0=[round(x / (1 + x), 4) for x in odds])
    yield Check("predicts the second release", calls, Label())


def draw_cable(draw: Draw) -> Cell:
    g_mem = draw.uniform(7.5, 11)
    c_mem = round(g_mem * draw.uniform(12, 18), 1)
    return {"r_axial": draw.uniform(1.3, 2.2), "c_mem": c_mem, "g_mem": g_mem}


def scales_of(dendrite: Cell) -> tuple[float, float]:
    """The length constant and the time constant."""
    length = cable.length_constant(dendrite["r_axial"], dendrite["g_mem"])
    return length, dendrite["c_mem"] / dendrite["g_mem"]


@td5.question(
    "5.5 Q13", points=1, reference=cable.length_constant, mistakes=cable_answers.LENGTH_MISTAKES
)
def length_constant(draw: Draw) -> Iterator[Check]:
    cables = [pick(draw_cable(draw), "r_axial g_mem") for _ in range(4)]
    yield Check("gives the length constant", cables, Scalar(unit="mm"))


@td5.question("5.5 Q14", points=2, reference=cable.steady, mistakes=cable_answers.STEADY_MISTAKES)
def cable_steady_state(draw: Draw) -> Iterator[Check]:
    for label, size in (("a short cable", 0.8), ("a long cable", 2.5)):
        dendrite = draw_cable(draw)
        (length,) = spread(draw, scales_of(dendrite)[0], size)
        inputs = {
            "i_app": draw.uniform(20, 45),
            "length": length,
            **pick(dendrite, "r_axial g_mem"),
        }
        places = [*spread(draw, length, 0, 0.2, 0.45, 0.8), length]
        yield Check(label, sweep(inputs, x=places), Scalar(unit="mV"))


@td5.question("5.5 Q15", points=2, reference=cable.pulse, mistakes=cable_answers.PULSE_MISTAKES)
def cable_pulse_response(draw: Draw) -> Iterator[Check]:
    dendrite = {**draw_cable(draw), "charge": draw.uniform(150, 400)}
    scale, tau = scales_of(dendrite)
    close = Scalar(unit="mV")
    instants, places = spread(draw, tau, 0.1, 0.3, 0.8, 2), spread(draw, scale, -1.2, 0, 0.7, 2)
    yield Check("rises and falls in time", sweep({**dendrite, "x": places[2]}, t=instants), close)
    yield Check("spreads along the cable", sweep({**dendrite, "t": instants[1]}, x=places), close)


def cable_run(draw: Draw, per_length: int, time_constants: float) -> dict[str, Any]:
    """A smooth pulse into a cable with about `per_length` points in a length constant."""
    dendrite = draw_cable(draw)
    scale, tau = scales_of(dendrite)
    dx = float(f"{scale / per_length:.2g}")
    # At 0.7 of the step at which Euler's method diverges.
    dt = float(f"{0.35 * tau * (dx / scale) ** 2:.2g}")
    ramp = time_axis(time_constants * tau, dt) / (tau * draw.uniform(0.25, 0.3))
    current = draw.uniform(90, 150) * ramp * np.exp(1 - ramp)
    return {"current": current, "dt": dt, "dx": dx, **dendrite}


@td5.question(
    "5.5 Q16",
    points=4,
    reference=cable.simulate,
    variants=cable_answers.SIMULATOR_VARIANTS,
    mistakes=cable_answers.SIMULATOR_MISTAKES,
)
def simulate_cable(draw: Draw) -> Iterator[Check]:
    # The ends are too far to matter, so the tolerance can be tight.
    source = draw.integer(27, 30)
    long = {**cable_run(draw, 12, 1.6), "n_points": draw.integer(70, 75), "inject_at": source}
    places = [source, source + draw.integer(9, 12)]
    # Even an unstable method stays at rest, which tells it from an infinite constant.
    resting = {**long, "current": np.zeros(40), "record_at": source}
    calls = [*sweep(long, record_at=places), resting]
    yield Check("spreads from the electrode", calls, Trace(rel=0.008, unit="mV"))

    # The ways of sealing an end differ by up to a point each in the cable's effective length.
    size = draw.integer(48, 52)
    short = {**cable_run(draw, 32, 0.8), "n_points": size}
    sites = sweep(short, inject_at=[7, size - 8], record_at=[size - 20, size - 11])
    yield Check("has sealed ends", sites, Trace(rel=0.05, unit="mV"))

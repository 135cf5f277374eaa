"""TD2: beyond the leaky integrate-and-fire neuron."""

import math
from collections.abc import Iterator

import numpy as np

from assignments.neurons import (
    Cell,
    draw_neuron,
    ending_between_spikes,
    fine_step,
    finely_stepped,
    pick,
    spread,
    time_axis,
    wave,
    without,
)
from reference import adaptation, quadratic, refractory, shunting, theta
from reference.answers import adaptation as adapting
from reference.answers import quadratic as qif
from reference.answers import refractory as recovery
from reference.answers import shunting as shunt
from reference.answers import theta as circle
from spikegrade import (
    Angle,
    Assignment,
    Check,
    Draw,
    Each,
    FiringRate,
    FixedPoints,
    Label,
    Scalar,
    SpikeTimes,
    SpikingTrace,
    Trace,
    sweep,
)

# v_th and v_reset differ between the sheet's models, so each model's mistakes list their own.
td2 = Assignment(
    "Beyond the leaky integrate-and-fire neuron",
    defaults={
        **{"c_m": 100.0, "g_l": 10.0, "e_l": -70.0, "e_k": -80.0},
        **{"tau_ref": 2.0, "delta_g": 500.0, "delta_th": 100.0},
        **{"tau_m": 10.0, "w_r": 2.0, "tau_w": 200.0, "v_peak": 10.0},
        **{"v_e": 70.0, "tau_e": 5.0, "tau_i": 5.0},
    },
)
MILLIVOLTS = Scalar(rel=1e-3, abs=1e-3, unit="mV")
MILLISECONDS = Scalar(unit="ms")
TIMES = SpikeTimes(drift=0.012)


# 1. The refractory period


@td2.question(
    "1.1 Q1", points=1, reference=refractory.max_rate, mistakes=recovery.MAX_RATE_MISTAKES
)
def max_firing_rate(draw: Draw) -> Iterator[Check]:
    periods = spread(draw, 1, 0.7, 1.4, 3.3, 7.5)
    yield Check("gives the ceiling", sweep({}, tau_ref=periods), FiringRate(rel=1e-3))


@td2.question(
    "1.2 Q2", points=1, reference=refractory.potassium_pull, mistakes=recovery.PULL_MISTAKES
)
def potassium_pull(draw: Draw) -> Iterator[Check]:
    cell = {**pick(draw_neuron(draw), "c_m g_l e_l"), "e_k": draw.uniform(-95, -88)}
    calls = sweep(
        cell, g_k=spread(draw, cell["g_l"], 0.3, 2, 8, 60), i_app=spread(draw, 100, 2, 7, -3, 9)
    )
    yield Check("gives the speed and the target", calls, Each(("tau_eff", "v_steady"), Scalar()))


def after_a_train(draw: Draw, jump: Cell) -> Iterator[Check]:
    tau_ref = draw.uniform(3, 6)
    spikes = np.cumsum(spread(draw, tau_ref, 1.5, 0.8, 0.5, 1.2)).round(3)
    first, second, third, last = spikes.tolist()
    cell = {"tau_ref": tau_ref, **jump}
    close = Scalar(abs=1e-3)
    later = [round(first + wait, 3) for wait in spread(draw, tau_ref, 0.1, 0.6, 1.5, 3)]
    yield Check("decays after a spike", sweep({**cell, "spike_times": spikes[:1]}, t=later), close)
    during = [first / 2, (first + second) / 2, (third + last) / 2, last + tau_ref / 3]
    yield Check("adds up a train", sweep({**cell, "spike_times": spikes}, t=during), close)


@td2.question(
    "1.2 Q2",
    points=1,
    reference=refractory.conductance_after_spikes,
    mistakes=recovery.CONDUCTANCE_SUM_MISTAKES,
    formula=True,
)
def conductance_after_spikes(draw: Draw) -> Iterator[Check]:
    yield from after_a_train(draw, {"delta_g": draw.uniform(150, 400)})


@td2.question(
    "1.3 Q3",
    points=1,
    reference=refractory.threshold_after_spikes,
    mistakes=recovery.THRESHOLD_SUM_MISTAKES,
    formula=True,
)
def threshold_after_spikes(draw: Draw) -> Iterator[Check]:
    jump = {"v_th": draw.uniform(-46, -41), "delta_th": draw.uniform(12, 25)}
    yield from after_a_train(draw, jump)


@td2.question(
    "1.3 Q4",
    points=3,
    reference=refractory.simulate_clamp,
    variants=recovery.CLAMP_VARIANTS,
    mistakes=recovery.CLAMP_MISTAKES,
)
def simulate_clamp(draw: Draw) -> Iterator[Check]:
    cell, tau, rheobase = finely_stepped(draw, 2)
    cell["tau_ref"] = round(tau * draw.uniform(0.5, 0.65), 3)
    times = time_axis(6 * tau, cell["dt"])
    trace = SpikingTrace(mv=0.5, drift=0.015, steps=4)

    def run(drive: np.ndarray) -> Cell:
        return ending_between_spikes(refractory.simulate_clamp, rheobase * drive, cell)

    yield Check("holds the reset, then climbs", run(0 * times + draw.uniform(1.45, 1.6)), trace)
    strong = np.full(len(times) // 2, draw.uniform(7, 9))
    yield Check("holds it against a strong current", run(strong), trace)
    changing = (3.6 + 1.5 * wave(draw, times, 4 * tau))[: len(times) * 3 // 4]
    yield Check("follows a changing current", run(changing), SpikeTimes(drift=0.015))


@td2.question(
    "1.3 Q4",
    points=3,
    reference=refractory.simulate_conductance,
    variants=recovery.CONDUCTANCE_VARIANTS,
    mistakes=recovery.CONDUCTANCE_MISTAKES,
    settles_in=125,
)
def simulate_refractory_conductance(draw: Draw) -> Iterator[Check]:
    cell, tau, rheobase = finely_stepped(draw, 2)
    cell = {**without(cell, "v_reset"), "e_k": draw.uniform(-95, -88)}
    times = time_axis(4.5 * tau, cell["dt"])
    trace = SpikingTrace(mv=0.3, drift=0.012, steps=2, reset=False)

    def run(drive: np.ndarray, decay: float, jump: float) -> Cell:
        (tau_ref,), (delta_g,) = spread(draw, tau, decay), spread(draw, cell["g_l"], jump)
        full = {**cell, "tau_ref": tau_ref, "delta_g": delta_g}
        return ending_between_spikes(refractory.simulate_conductance, rheobase * drive, full)

    steady = np.full(len(times) * 4 // 3, draw.uniform(1.5, 1.7))
    firing = run(steady, 0.25, 14)
    # The second call ends before a runaway overflows, which tells it from an infinite constant.
    calls = [firing, {**firing, "current": firing["current"][:40]}]
    yield Check("falls and recovers without a reset", calls, trace)
    # So strong that each spike comes while the last one's conductance is still open.
    strong = 0 * times + draw.uniform(7, 8)
    yield Check("builds on what is left", run(strong, 0.45, 16), trace)
    changing = 4.2 + 1.4 * wave(draw, times, 4 * tau)
    yield Check("follows a changing current", run(changing, 0.3, 11), TIMES)


@td2.question(
    "1.3 Q4",
    points=3,
    reference=refractory.simulate_raised_threshold,
    variants=recovery.THRESHOLD_VARIANTS,
    mistakes=recovery.THRESHOLD_MISTAKES,
)
def simulate_raised_threshold(draw: Draw) -> Iterator[Check]:
    cell, tau, rheobase = finely_stepped(draw, 2)
    times = time_axis(5 * tau, cell["dt"])
    trace = SpikingTrace(mv=0.5, drift=0.012)

    def run(drive: np.ndarray, decay: float, jump: float) -> Cell:
        (tau_ref,), (delta_th,) = spread(draw, tau, decay), spread(draw, 1, jump)
        full = {**cell, "tau_ref": tau_ref, "delta_th": delta_th}
        return ending_between_spikes(refractory.simulate_raised_threshold, rheobase * drive, full)

    brief = np.full(len(times) * 2 // 3, draw.uniform(3.8, 4.4))
    yield Check("waits for the threshold to fall", run(brief, 0.45, 75), trace)
    # The threshold is slow here, so that its jumps pile up.
    steady = 0 * times + draw.uniform(3, 3.4)
    yield Check("builds on what is left", run(steady, 1.8, 24), trace)
    changing = 4.2 + 1.1 * wave(draw, times, 5 * tau)
    yield Check("follows a changing current", run(changing, 1.4, 18), TIMES)


# 2. Adaptation


def draw_adapting(draw: Draw) -> Cell:
    return {
        "tau_m": draw.choice([draw.uniform(6.6, 8.4), draw.uniform(13.5, 16)]),
        "v_th": draw.uniform(11, 13),
        "w_r": draw.uniform(2.6, 4),
        "tau_w": draw.uniform(70, 140),
    }


@td2.question(
    "2.1 Q1",
    points=3,
    reference=adaptation.simulate_adapting,
    variants=adapting.SIMULATOR_VARIANTS,
    mistakes=adapting.SIMULATOR_MISTAKES,
    settles_in=190,
)
def simulate_adapting_lif(draw: Draw) -> Iterator[Check]:
    cell = draw_adapting(draw)
    tau, v_th = cell["tau_m"], cell["v_th"]
    # Large jumps that fade fast, so that a short run shows both.
    cell["w_r"], cell["tau_w"] = round(v_th * draw.uniform(0.5, 0.6), 2), *spread(draw, tau, 2.8)
    cell |= {"v0": draw.uniform(-11, -8), "dt": fine_step(tau / 1.5)}
    times = time_axis(8 * tau, cell["dt"])
    trace = SpikingTrace(mv=0.2, drift=0.012)

    def run(drive: np.ndarray, cell: Cell) -> Cell:
        return ending_between_spikes(adaptation.simulate_adapting, v_th * drive, cell)

    yield Check("slows to a steady rate", run(0 * times + draw.uniform(2.5, 2.9), cell), trace)
    changing = (3.6 + 0.7 * wave(draw, times, 7 * tau))[: len(times) * 2 // 3]
    yield Check("follows a changing input", run(changing, cell), TIMES)
    # The reset is no floor.
    inhibited = {**cell, "current": np.full(800, -1.5 * v_th), "v0": draw.uniform(5, 8)}
    yield Check("sinks below rest under a negative input", inhibited, trace)


@td2.question(
    "2.1 Q1", points=1, reference=adaptation.target_after_spikes, mistakes=adapting.TARGET_MISTAKES
)
def target_after_spikes(draw: Draw) -> Iterator[Check]:
    cell = {"i_app": draw.uniform(40, 60), "w_r": draw.uniform(2.6, 4)}
    counts = [0, 1, 2, draw.integer(4, 7)]
    yield Check("gives the steady potential", sweep(cell, n_spikes=counts), MILLIVOLTS)


@td2.question(
    "2.1 Q2", points=0.5, reference=adaptation.silencing_level, mistakes=adapting.SILENCING_MISTAKES
)
def silencing_level(draw: Draw) -> Iterator[Check]:
    calls = [{"i_app": i, "v_th": draw.uniform(11, 13)} for i in spread(draw, 10, 2.4, 3.5, 6)]
    yield Check("gives the level", calls, MILLIVOLTS)


@td2.question(
    "2.1 Q2",
    points=1,
    reference=adaptation.spikes_before_silence,
    variants=adapting.COUNT_VARIANTS,
    mistakes=adapting.COUNT_MISTAKES,
)
def spikes_before_silence(draw: Draw) -> Iterator[Check]:
    cell = pick(draw_adapting(draw), "v_th w_r")
    # Never a whole number of jumps, where rounding decides.
    jumps = [-2.4, 0.1, draw.integer(2, 5) + 0.9, draw.integer(25, 40) + 0.3]
    inputs = [round(cell["v_th"] + count * cell["w_r"], 3) for count in jumps]
    yield Check("counts the spikes", sweep(cell, i_app=inputs), Scalar(rel=0, abs=1e-6))


@td2.question("2.1 Q3", points=1, reference=adaptation.frozen_isi, mistakes=adapting.ISI_MISTAKES)
def frozen_isi(draw: Draw) -> Iterator[Check]:
    cell = {**pick(draw_adapting(draw), "tau_m v_th"), "i_app": draw.uniform(35, 50)}
    room = cell["i_app"] - cell["v_th"]
    levels = spread(draw, room, 0, 0.3, 0.6, 0.85)
    yield Check("lengthens with w", sweep(cell, w=levels), MILLISECONDS)
    levels = [round(0.98 * room, 2), round(1.02 * room, 2), *spread(draw, cell["i_app"], 1.4)]
    yield Check("is infinite once w silences the neuron", sweep(cell, w=levels), MILLISECONDS)


@td2.question(
    "2.2 Q4", points=1, reference=adaptation.long_run_firing, mistakes=adapting.LONG_RUN_MISTAKES
)
def long_run_firing(draw: Draw) -> Iterator[Check]:
    cell = draw_adapting(draw)
    calls = [
        {"i_app": round(drive * cell["v_th"], 3), "v_th": cell["v_th"], "w_r": w_r, "tau_w": tau_w}
        for drive in (draw.uniform(2, 3), 1.02, 0.98)
        for w_r in (cell["w_r"], 20 * cell["w_r"], 0.0)
        for tau_w in (cell["tau_w"], 1e6, math.inf)
    ]
    yield Check("predicts the long run", calls, Label())


@td2.question("2.2 Q5", points=0.5, reference=adaptation.decay, mistakes=adapting.DECAY_MISTAKES)
def adaptation_decay(draw: Draw) -> Iterator[Check]:
    cell = {"w0": draw.uniform(8, 20), "tau_w": draw.uniform(70, 140)}
    times = spread(draw, cell["tau_w"], 0, 0.2, 0.9, 2.5)
    yield Check("decays between spikes", sweep(cell, t=times), MILLIVOLTS)


def periodic_calls(draw: Draw) -> list[Cell]:
    cell = pick(draw_adapting(draw), "w_r tau_w")
    return sweep(cell, period=spread(draw, cell["tau_w"], 0.05, 0.2, 0.7, 2))


@td2.question(
    "2.2 Q6", points=1, reference=adaptation.periodic_peak, mistakes=adapting.PEAK_MISTAKES
)
def periodic_adaptation(draw: Draw) -> Iterator[Check]:
    yield Check("gives w just after a spike", periodic_calls(draw), MILLIVOLTS)


@td2.question(
    "2.2 Q7", points=1, reference=adaptation.periodic_mean, mistakes=adapting.MEAN_MISTAKES
)
def mean_adaptation(draw: Draw) -> Iterator[Check]:
    yield Check("averages w over a period", periodic_calls(draw), MILLIVOLTS)


@td2.question(
    "2.2 Q7", points=1.5, reference=adaptation.adapted_period, mistakes=adapting.PERIOD_MISTAKES
)
def adapted_period(draw: Draw) -> Iterator[Check]:
    cell = draw_adapting(draw)
    inputs = spread(draw, cell["v_th"], 2.2, 3, 5, 9, 80)
    yield Check("solves for the period", sweep(cell, i_app=inputs), Scalar(rel=3e-3, unit="ms"))


@td2.question(
    "2.2 Q8",
    points=1,
    reference=adaptation.adapted_gain,
    variants=adapting.GAIN_VARIANTS,
    mistakes=adapting.GAIN_MISTAKES,
)
def adapted_gain(draw: Draw) -> Iterator[Check]:
    cells = [draw_adapting(draw) for _ in range(4)]
    yield Check("gives the slope at large inputs", cells, Scalar(rel=3e-3, unit="Hz/mV"))


@td2.question("2.2 Q9", points=1, reference=adaptation.gain_ratio, mistakes=adapting.RATIO_MISTAKES)
def gain_ratio(draw: Draw) -> Iterator[Check]:
    cells = [draw_adapting(draw) for _ in range(4)]
    yield Check("compares the slopes", cells, Scalar(rel=3e-3))


# 3. The quadratic and theta neurons


@td2.question(
    "3 Q1",
    points=3,
    reference=quadratic.simulate_normal_form,
    variants=qif.SIMULATOR_VARIANTS,
    mistakes=qif.SIMULATOR_MISTAKES,
)
def simulate_qif(draw: Draw) -> Iterator[Check]:
    cell = {
        "dt": draw.choice([0.0016, 0.002]),
        "v_reset": draw.uniform(-2.6, -2),
        "v_peak": draw.uniform(5.5, 7.5),
        "v0": draw.uniform(-4, -3.3),
    }
    times = time_axis(6, cell["dt"])
    trace = SpikingTrace(mv=0.04, drift=0.012, slack=0.005, steps=3, unit="")

    def run(b: np.ndarray, cell: Cell) -> Cell:
        return ending_between_spikes(quadratic.simulate_normal_form, b, cell)

    yield Check("fires periodically", run(0 * times + draw.uniform(2.4, 3.2), cell), trace)
    yield Check("follows a changing input", run(5 + 2.5 * wave(draw, times, 5), cell), TIMES)

    # A low peak, which then has a say in the period.
    b = -draw.uniform(1.2, 1.6)
    bistable = {"dt": 0.0005, "v_reset": draw.uniform(2, 2.2), "v_peak": draw.uniform(4, 4.6)}
    firing = run(np.full(2800, b), {**bistable, "v0": draw.uniform(1.6, 1.8)})
    resting = {**cell, "current": np.full(1200, b), "v0": draw.uniform(0.5, 0.8)}
    yield Check("rests or fires when b is negative", [firing, resting], trace)


def around_the_roots(draw: Draw) -> Iterator[tuple[float, float]]:
    """(b, v) with b negative, and v on each side of both steady states."""
    for root in (draw.uniform(0.4, 0.7), draw.uniform(1.6, 2.4)):
        for factor in (-2.1, -0.6, 0.4, 0.99, 1.01, 1.9):
            yield round(-(root**2), 5), round(factor * root, 5)


def with_positive_b(draw: Draw) -> Iterator[tuple[float, float]]:
    yield from zip(spread(draw, 1, 0.05, 2.5, 0.6), spread(draw, 1, -2, 0.5, 3), strict=True)


@td2.question("3 Q1", points=1, reference=quadratic.will_fire, mistakes=qif.FIRING_MISTAKES)
def qif_will_fire(draw: Draw) -> Iterator[Check]:
    starts = [*around_the_roots(draw), *with_positive_b(draw)]
    calls = [{"v0": v0, "b": b, "v_peak": draw.uniform(12, 40)} for b, v0 in starts]
    yield Check("finds the real threshold", calls, Label())


@td2.question(
    "3.1 Q2",
    points=2,
    reference=quadratic.period,
    variants=qif.PERIOD_VARIANTS,
    mistakes=qif.PERIOD_MISTAKES,
)
def qif_period(draw: Draw) -> Iterator[Check]:
    inputs = spread(draw, 1, 0.2, 0.55, 2.2, 6)
    above = {"v_reset": draw.uniform(0.3, 0.8), "v_peak": draw.uniform(4, 8)}
    yield Check("from a reset above 0", sweep(above, b=inputs), MILLISECONDS)
    below = {"v_reset": draw.uniform(-4, -2), "v_peak": draw.uniform(12, 25)}
    yield Check("from a reset below 0", sweep(below, b=inputs), MILLISECONDS)


@td2.question("3.1 Q2", points=1, reference=quadratic.voltage, mistakes=qif.VOLTAGE_MISTAKES)
def qif_voltage(draw: Draw) -> Iterator[Check]:
    calls = []
    for b, v0 in zip(spread(draw, 1, 0.4, 3), spread(draw, 1, 0.5, -2.5), strict=True):
        times = spread(draw, quadratic.period(b, v0, 6.0), 0, 0.2, 0.6, 0.9)
        calls += sweep({"b": b, "v0": v0}, t=times)
    yield Check("follows the trajectory", calls, Scalar(abs=1e-3))


def saddle_node_checks(draw: Draw, name: str, comparator: FixedPoints) -> Iterator[Check]:
    negative = spread(draw, -1, 0.08, 0.45, 2.2, 6)
    yield Check("finds both points", [{name: value} for value in negative], comparator)
    across = [*spread(draw, 1, -0.01, 0.01, 0.6, 3), 0.0]
    yield Check("loses them at the bifurcation", [{name: value} for value in across], comparator)


@td2.question(
    "3.2 Q3",
    points=1,
    reference=quadratic.fixed_points,
    variants=qif.FIXED_POINT_VARIANTS,
    mistakes=qif.FIXED_POINT_MISTAKES,
)
def qif_fixed_points(draw: Draw) -> Iterator[Check]:
    yield from saddle_node_checks(draw, "b", FixedPoints())


@td2.question("3.2 Q4", points=1, reference=quadratic.after_reset, mistakes=qif.RESET_MISTAKES)
def qif_after_reset(draw: Draw) -> Iterator[Check]:
    # Quarters and their squares are exact in floating point.
    root = draw.integer(5, 11) / 4
    resets = [*around_the_roots(draw), (-(root**2), root), (-(root**2), -root)]
    yield Check("predicts what follows", [{"b": b, "v_reset": v} for b, v in resets], Label())


@td2.question("3.3 Q5", points=1, reference=quadratic.regime, mistakes=qif.REGIME_MISTAKES)
def qif_regime(draw: Draw) -> Iterator[Check]:
    points = [*around_the_roots(draw), *with_positive_b(draw)]
    yield Check("maps the regimes", [{"b": b, "v_reset": v} for b, v in points], Label())


@td2.question(
    "3.3 Q6", points=1, reference=quadratic.bistable_period, mistakes=qif.BISTABLE_MISTAKES
)
def qif_bistable_period(draw: Draw) -> Iterator[Check]:
    cell = {"v_reset": draw.uniform(2.6, 3.2), "v_peak": draw.uniform(12, 25)}
    inputs = spread(draw, -1, 0.2, 0.6, 2, 5.5)
    yield Check("gives the period", sweep(cell, b=inputs), MILLISECONDS)


@td2.question(
    "3.4 Q7",
    points=2,
    reference=theta.fixed_points,
    variants=circle.FIXED_POINT_VARIANTS,
    mistakes=circle.FIXED_POINT_MISTAKES,
)
def theta_fixed_points(draw: Draw) -> Iterator[Check]:
    yield from saddle_node_checks(draw, "i_app", FixedPoints(period=math.tau))


@td2.question("3.4 Q8", points=1, reference=theta.period, mistakes=circle.PERIOD_MISTAKES)
def theta_period(draw: Draw) -> Iterator[Check]:
    inputs = spread(draw, 1, 0.15, 0.6, 2.2, 7)
    yield Check("gives the period", sweep({}, i_app=inputs), MILLISECONDS)
    inputs = spread(draw, 1, -2, -0.02, 0, 0.02)
    yield Check("is infinite without a positive input", sweep({}, i_app=inputs), MILLISECONDS)


@td2.question(
    "3.4 Q8",
    points=3,
    reference=theta.simulate,
    variants=circle.SIMULATOR_VARIANTS,
    mistakes=circle.SIMULATOR_MISTAKES,
)
def simulate_theta(draw: Draw) -> Iterator[Check]:
    cell = {"dt": draw.choice([0.0045, 0.005]), "theta0": draw.uniform(-2.6, -2)}
    times = time_axis(15, cell["dt"])
    trace = SpikingTrace(mv=0.03, drift=0.012, slack=0.005, steps=2, period=math.tau, unit="rad")
    steady = ending_between_spikes(theta.simulate, 0 * times + draw.uniform(0.5, 0.62), cell)
    yield Check("turns and fires", steady, trace)
    changing = (1.2 + 0.4 * times + 0.3 * wave(draw, times, 6))[: len(times) * 3 // 5]
    yield Check(
        "follows a changing input", ending_between_spikes(theta.simulate, changing, cell), TIMES
    )
    # From below the unstable point it falls back; from above, it goes round once.
    inhibited = {"current": np.full(900, -draw.uniform(0.4, 0.6)), "dt": cell["dt"]}
    starts = spread(draw, 1, 0.7, 2)
    yield Check("settles under a negative input", sweep(inhibited, theta0=starts), trace)


@td2.question(
    "3.4 Q9",
    points=1,
    reference=theta.angle_of,
    variants=circle.ANGLE_VARIANTS,
    mistakes=circle.ANGLE_MISTAKES,
)
def theta_of_voltage(draw: Draw) -> Iterator[Check]:
    voltages = spread(draw, 1, -9, -1.4, -0.3, 0.6, 2.2, 30)
    yield Check("maps the line onto the circle", sweep({}, v=voltages), Angle())


# 4. Shunting inhibition


def draw_synapses(draw: Draw) -> Cell:
    tau_m = draw.choice([draw.uniform(6.6, 8.4), draw.uniform(16.5, 20)])
    return {
        "g_e": draw.uniform(0.4, 0.8),
        "g_i": draw.uniform(1.4, 2.4),
        "tau_e": round(tau_m * draw.uniform(0.36, 0.5), 2),
        "tau_m": tau_m,
        "v_e": draw.uniform(52, 64),
    }


@td2.question("4 Q1", points=1, reference=shunting.slope, mistakes=shunt.SLOPE_MISTAKES)
def shunted_slope(draw: Draw) -> Iterator[Check]:
    cell = without(draw_synapses(draw), "tau_e")
    calls = sweep(cell, v=spread(draw, 1, -8, 0, 4, 25))
    yield Check("gives dV/dt", calls, Scalar(abs=1e-4, unit="mV/ms"))


@td2.question("4 Q2", points=1, reference=shunting.effective, mistakes=shunt.EFFECTIVE_MISTAKES)
def effective_membrane(draw: Draw) -> Iterator[Check]:
    cells = [without(draw_synapses(draw), "tau_e") for _ in range(4)]
    yield Check("gives both", cells, Each(("tau_eff", "v_eff"), Scalar()))


@td2.question(
    "4 Q2",
    points=2,
    reference=shunting.simulate,
    variants=shunt.SIMULATOR_VARIANTS,
    mistakes=shunt.SIMULATOR_MISTAKES,
)
def simulate_shunting(draw: Draw) -> Iterator[Check]:
    drawn = draw_synapses(draw)
    tau, g_e, g_i = drawn["tau_m"], drawn["g_e"], drawn["g_i"]
    cell = {"dt": fine_step(tau / 2), **pick(drawn, "tau_m v_e"), "v0": draw.uniform(-12, -8)}
    times = time_axis(2 * tau, cell["dt"])
    close = Trace(rel=0.008, unit="mV")
    steady = {"g_e": 0 * times + g_e, "g_i": 0 * times + g_i}
    yield Check("settles under steady conductances", {**steady, **cell}, close)
    changing = {
        "g_e": 2 * g_e * (1 + wave(draw, times, 1.7 * tau)),
        "g_i": g_i * (1 - wave(draw, times, 1.2 * tau)),
    }
    yield Check("follows changing conductances", {**changing, **cell}, close)


def pulse_checks(draw: Draw, cell: Cell) -> Iterator[Check]:
    rising = spread(draw, cell["tau_e"], 0, 0.2, 0.5, 0.9)
    yield Check("rises while the synapse is open", sweep(cell, t=rising), MILLIVOLTS)
    falling = spread(draw, cell["tau_e"], 1.1, 1.5, 2.2, 4)
    yield Check("decays once it has closed", sweep(cell, t=falling), MILLIVOLTS)


@td2.question("4.1 Q3", points=1, reference=shunting.epsp, mistakes=shunt.EPSP_MISTAKES)
def pulse_epsp(draw: Draw) -> Iterator[Check]:
    yield from pulse_checks(draw, without(draw_synapses(draw), "g_i"))


@td2.question("4.1 Q4", points=1, reference=shunting.epsp_peak, mistakes=shunt.PEAK_MISTAKES)
def pulse_epsp_peak(draw: Draw) -> Iterator[Check]:
    cell = without(draw_synapses(draw), "g_i")
    yield Check("gives the peak", sweep(cell, g_e=spread(draw, 1, 0.1, 0.6, 2, 9)), MILLIVOLTS)


@td2.question("4.2 Q5", points=1, reference=shunting.ipsp, mistakes=shunt.IPSP_MISTAKES)
def pulse_ipsp(draw: Draw) -> Iterator[Check]:
    drawn = draw_synapses(draw)
    cell = {**pick(drawn, "g_i tau_m"), "tau_i": drawn["tau_e"]}
    calls = [
        {**cell, "t": t, "v0": v0}
        for v0 in spread(draw, 1, 0, 12, -7)
        for t in spread(draw, cell["tau_i"], 0.3, 0.8, 1.3, 2.5)
    ]
    yield Check("from rest and from away from it", calls, MILLIVOLTS)


@td2.question("4.3 Q6", points=1, reference=shunting.shunted_epsp, mistakes=shunt.SHUNTED_MISTAKES)
def shunted_epsp(draw: Draw) -> Iterator[Check]:
    yield from pulse_checks(draw, draw_synapses(draw))


@td2.question("4.3 Q6", points=1, reference=shunting.peak_bound, mistakes=shunt.BOUND_MISTAKES)
def shunted_peak_bound(draw: Draw) -> Iterator[Check]:
    calls = [{"a": a, "v_e": draw.uniform(52, 64)} for a in spread(draw, 1, 0.4, 1.6, 3, 8)]
    yield Check("gives the bound", calls, MILLIVOLTS)

"""TD6: fewer variables, and the phase plane."""

from collections.abc import Callable, Iterator

import numpy as np

from assignments.membranes import SQUID_VALUES, draw_squid, near, settling, until_trough
from assignments.neurons import Cell, pick, time_axis, wave, without
from reference import fitzhugh_nagumo as fhn
from reference import hindmarsh_rose, morris_lecar, phase_plane, reduced_hh
from reference import hodgkin_huxley as hh
from reference.answers import fitzhugh_nagumo as cubic
from reference.answers import hindmarsh_rose as hindmarsh_rose_answers
from reference.answers import morris_lecar as morris_lecar_answers
from reference.answers import phase_plane as plane
from reference.answers import reduced_hh as reduced
from spikegrade import (
    Assignment,
    Bursts,
    Check,
    Draw,
    Each,
    FixedPoints,
    Label,
    Scalar,
    SpikeTimes,
    SpikingTrace,
    Waveform,
    sweep,
)

# Only the names that mean one thing throughout the sheet.
td6 = Assignment(
    "Fewer variables, and the phase plane",
    defaults={
        **pick(SQUID_VALUES, "g_na e_na"),
        "b0": 0.9,
        "b1": 1.25,
        "v_th": -50.0,
        "delta_t": 2.0,
    },
)


@td6.question(
    "6.1 Q1",
    points=1,
    reference=reduced_hh.slow_variable_slope,
    mistakes=reduced.SEPARATION_MISTAKES,
)
def slow_variable_slope(draw: Draw) -> Iterator[Check]:
    for label, names in (("x is fast", ("tau_x", "tau_y")), ("y is fast", ("tau_y", "tau_x"))):
        system = dict(zip((*names, "i_app", "a"), near(draw, 0.03, 24, 1.4, 0.6), strict=True))
        calls = sweep(system, slow=near(draw, -2.5, 0.4, 1.8))
        # Only the ratio of the time constants tells which is fast.
        calls += [{**calls[0], **{n: k * system[n] for n in names}} for k in (0.01, 200)]
        yield Check(label, calls, Scalar())


def reduced_checks(draw: Draw, simulate: Callable[..., np.ndarray], cell: Cell) -> Iterator[Check]:
    # With an instant m the upstroke takes a few hundredths of a ms, so the step is short.
    run = {**cell, "dt": 0.004}
    times = time_axis(40, run["dt"])
    # The first call ends before a wrong sign overflows, which tells such mistakes apart.
    pull = draw.uniform(-14, -12) * np.cos(times[:1200] / draw.uniform(3, 3.5))
    quiet = sweep(run, current=[pull[:200], pull])
    # From a depolarised start, where the gates' initial values matter most.
    quiet.append({**quiet[0], "g_na": 0.0, "v0": draw.uniform(-50, -47), "dt": 0.002})
    # A rise so fast that an m with a time constant lags behind. It ends before the upstroke.
    quiet.append({**run, "current": np.full(300, 18.0), "dt": 0.002})
    quiet = [settling(call, 8) for call in quiet]
    yield Check("responds without a spike", quiet, Waveform(within=0.1, slack=0.005, steps=2))
    drive = draw.uniform(26, 30) + 6 * wave(draw, times, 20)
    cut = until_trough(drive, lambda current: simulate(current, **run), 2)
    firing = settling({"current": cut, **run}, 8)
    yield Check("fires", firing, Waveform(within=0.8, drift=0.025, steps=4))
    # With less sodium the peak does not saturate at e_na, which would hide a wrong g_na.
    weakened = {**run, "g_na": draw.uniform(30, 33), "v0": draw.uniform(-64, -63), "dt": 0.002}
    weakened["current"] = np.full(700, draw.uniform(55, 65))
    weakened = settling(weakened, 8)
    yield Check("a smaller spike", weakened, Waveform(within=0.4, slack=0.002, steps=2))


@td6.question(
    "6.2 Q2",
    points=2,
    reference=reduced_hh.simulate_three,
    variants=reduced.SIMULATOR_VARIANTS,
    mistakes=reduced.THREE_MISTAKES,
    settles_in=30,
)
def simulate_hh3(draw: Draw) -> Iterator[Check]:
    yield from reduced_checks(draw, reduced_hh.simulate_three, draw_squid(draw))


@td6.question(
    "6.2 Q3",
    points=1,
    reference=reduced_hh.gate_ratio,
    variants=reduced.RATIO_VARIANTS,
    mistakes=reduced.RATIO_MISTAKES,
    formula=True,
)
def gate_ratio(draw: Draw) -> Iterator[Check]:
    def recorded(level: float) -> Cell:
        cell = draw_squid(draw)
        membrane = hh.Membrane(**without(cell, "v0"))
        x = hh.states(np.full(1000, level), 0.025, membrane, cell["v0"], "squid")[:, ::5]
        return {"h": x[hh.H].copy(), "n": x[hh.N].copy()}

    calls = [recorded(level) for level in near(draw, -4, 6, 30)]
    yield Check("fits the ratio", calls, Scalar(rel=1e-3))


def planar_squid(draw: Draw) -> Cell:
    return {**draw_squid(draw), "a": draw.uniform(1.14, 1.2)}


@td6.question(
    "6.2 Q4", points=1.5, reference=reduced_hh.planar_slopes, mistakes=reduced.SLOPES_MISTAKES
)
def hh2_slopes(draw: Draw) -> Iterator[Check]:
    cell = without(planar_squid(draw), "v0")
    states = {
        "v": near(draw, -76, -48, -20, 30),
        "w": near(draw, 0.45, 0.3, 0.5, 0.8),
        "i_app": near(draw, 9, -5, 14, 20),
    }
    close = Each(("dv/dt", "dw/dt"), Scalar(abs=1e-6))
    yield Check("gives the flow", sweep(cell, **states), close)


@td6.question(
    "6.2 Q4",
    points=1.5,
    reference=reduced_hh.simulate_two,
    variants=reduced.SIMULATOR_VARIANTS,
    mistakes=reduced.TWO_MISTAKES,
    settles_in=30,
)
def simulate_hh2(draw: Draw) -> Iterator[Check]:
    yield from reduced_checks(draw, reduced_hh.simulate_two, planar_squid(draw))


def draw_fhn(draw: Draw) -> Cell:
    """One fixed point, which without a current is on the cubic's left branch."""
    return {
        "r": draw.uniform(1.7, 2.1),
        "tau": draw.uniform(0.55, 0.7),
        "tau_w": draw.uniform(5, 6),
        "b0": draw.uniform(1.15, 1.25),
        "b1": draw.uniform(1.45, 1.55),
    }


def held_at(cell: Cell, *places: float) -> list[Cell]:
    """Calls whose currents put a fixed point at these values of u."""
    currents = [round(fhn.holding_current(u, **pick(cell, "r b0 b1")), 4) for u in places]
    return sweep(cell, i_app=currents)


def shallow(draw: Draw, low: float, high: float) -> Cell:
    """With b1 in this range, below 1, the nullclines can cross three times."""
    return {**draw_fhn(draw), "b1": draw.uniform(low, high)}


def evenly_matched(draw: Draw) -> list[Cell]:
    """Time constants so alike that their ratio decides whether the middle branch is stable."""
    cell = draw_fhn(draw)
    ratios = sweep(cell, tau_w=[round(ratio * cell["tau"], 3) for ratio in (0.97, 1.04)])
    return [call for varied in ratios for call in held_at(varied, draw.uniform(0.03, 0.08))]


@td6.question("6.3 Q5", points=1, reference=fhn.nullclines, mistakes=cubic.NULLCLINE_MISTAKES)
def fhn_nullclines(draw: Draw) -> Iterator[Check]:
    cell = {**pick(draw_fhn(draw), "r b0 b1"), "i_app": draw.uniform(0.3, 0.6)}
    calls = sweep(cell, u=near(draw, -2.2, -0.5, 0.6, 1.7))
    yield Check("gives both curves", calls, Each(("w_u", "w_w"), Scalar(abs=1e-4)))


@td6.question("6.3 Q6", points=1, reference=fhn.flow, mistakes=cubic.FLOW_MISTAKES)
def fhn_flow(draw: Draw) -> Iterator[Check]:
    cell = pick(draw_fhn(draw), "r b0 b1")
    calls = [
        {**call, "u": round(u + step, 3), "nullcline": nullcline}
        for u in near(draw, -1.5, 0.3, 1.4)
        for call in held_at(cell, u)
        for step in (-0.6, -0.02, 0.02, 0.6)
        for nullcline in "uw"
    ]
    # Among three fixed points, the flow turns three times.
    (triple,) = held_at(pick(shallow(draw, 0.3, 0.4), "r b0 b1"), 0)
    for nullcline in "uw":
        calls += sweep({**triple, "nullcline": nullcline}, u=near(draw, -1.9, -0.7, 0.7, 1.9))
    yield Check("predicts the direction", calls, Label())


@td6.question(
    "6.3 Q7", points=1, reference=phase_plane.fixed_point_type, mistakes=plane.TYPE_MISTAKES
)
def fixed_point_type(draw: Draw) -> Iterator[Check]:
    calls = [
        {"trace": trace, "determinant": round(share * trace**2 / 4, 5)}
        for trace in near(draw, -3, -0.4, 0.5, 2.5)
        for share in (-2, -0.1, 0.1, 0.97, 1.03, 7)
    ]
    yield Check("names each type", calls, Label())


@td6.question(
    "6.3 Q7", points=1, reference=fhn.linearisation, mistakes=cubic.LINEARISATION_MISTAKES
)
def fhn_linearisation(draw: Draw) -> Iterator[Check]:
    calls = sweep(pick(draw_fhn(draw), "tau tau_w b1"), u=near(draw, -1.6, -0.6, 0.2, 1.2))
    yield Check("gives both invariants", calls, Each(("trace", "determinant"), Scalar(abs=1e-5)))


@td6.question(
    "6.3 Q8",
    points=2,
    reference=fhn.fixed_points,
    variants=cubic.FIXED_POINT_VARIANTS,
    mistakes=cubic.FIXED_POINT_MISTAKES,
)
def fhn_fixed_points(draw: Draw) -> Iterator[Check]:
    close = FixedPoints(rel=0, abs=0.008)
    single = held_at(draw_fhn(draw), *near(draw, -1.8, -1.15, -0.75, 0.12, 1.15))
    yield Check("one fixed point", single + evenly_matched(draw), close)
    triple = held_at(shallow(draw, 0.3, 0.4), *near(draw, -0.25, 0.35, 1.9))
    yield Check("up to three fixed points", triple, close)


@td6.question(
    "6.4 Q9",
    points=2,
    reference=fhn.simulate,
    variants=cubic.SIMULATOR_VARIANTS,
    mistakes=cubic.SIMULATOR_MISTAKES,
    settles_in=12,
)
def simulate_fhn(draw: Draw) -> Iterator[Check]:
    cell = draw_fhn(draw)
    run = {**cell, "dt": 0.008, "u0": draw.uniform(-1.55, -1.45), "w0": draw.uniform(-0.52, -0.45)}
    times = time_axis(24, run["dt"])
    close = Each(("u", "w"), Waveform(level=None, within=0.014, slack=0.006, unit=""))

    pulse = draw.uniform(1.1, 1.3) * np.exp(-times[:1500] / draw.uniform(0.9, 1.1))
    yield Check("answers a weak and a strong pulse", sweep(run, current=[pulse / 12, pulse]), close)
    (steady,) = held_at(cell, draw.uniform(-0.4, -0.2))
    cycle = {**run, "current": np.full(len(times), steady["i_app"])}
    yield Check("settles on a limit cycle", cycle, close)
    release = draw.uniform(-1.3, -1.1) / (1 + np.exp(3 * (times[:2200] - draw.uniform(6.5, 7.5))))
    yield Check("rebounds after inhibition", {**run, "current": release}, close)
    # After so long a rest, odeint without hmax strides over the pulse in 97% of draws. RK45 does
    # not, because the start is just off the fixed point, and stability then keeps its step short.
    (((u, w), _),) = fhn.fixed_points(0.0, **cell)
    phase = np.clip((time_axis(143, 0.04) - draw.uniform(125, 135)) / draw.uniform(4, 4.2), 0, 1)
    late = {"current": draw.uniform(0.85, 0.95) * np.sin(np.pi * phase) ** 2, "dt": 0.04}
    call = {**late, **cell, "u0": round(u + 1e-4, 6), "w0": round(w, 6)}
    coarse = Each(("u", "w"), Waveform(level=None, within=0.05, slack=0.002, unit=""))
    yield Check("answers a late pulse", call, coarse)


@td6.question("6.4 Q10", points=1, reference=fhn.threshold_charge, mistakes=cubic.CHARGE_MISTAKES)
def fhn_threshold_charge(draw: Draw) -> Iterator[Check]:
    calls = sweep(pick(draw_fhn(draw), "r tau"), u_rest=near(draw, -1.15, -1.35, -1.55, -1.85))
    yield Check("gives the least charge", calls, Scalar(rel=0.003))


@td6.question("6.4 Q11", points=1.5, reference=fhn.hopf_currents, mistakes=cubic.HOPF_MISTAKES)
def fhn_hopf_currents(draw: Draw) -> Iterator[Check]:
    cells = [{**draw_fhn(draw), "tau_w": tau_w} for tau_w in near(draw, 1.3, 3, 9)]
    yield Check("gives both currents", cells, Each(("i_low", "i_high"), Scalar(abs=1e-3)))


@td6.question("6.4 Q12", points=1.5, reference=fhn.regime, mistakes=cubic.REGIME_MISTAKES)
def fhn_regime(draw: Draw) -> Iterator[Check]:
    # No stable point here has a limit cycle around it, so a simulation gives the same answers.
    single = held_at(draw_fhn(draw), *near(draw, -1.5, -1.15, -0.7, 0.1, 0.7, 1.15, 1.6))
    quick = held_at({**draw_fhn(draw), "tau_w": draw.uniform(0.35, 0.45)}, *near(draw, -0.6, 0.3))
    # Just inside both Hopf bifurcations, and where the ratio of the time constants decides.
    cell = draw_fhn(draw)
    edge = (1 - cell["tau"] / cell["tau_w"]) ** 0.5 - 0.012
    close = held_at(cell, -edge, edge) + evenly_matched(draw)
    yield Check("with one fixed point", single + quick + close, Label())
    calls = [
        *held_at(shallow(draw, 0.3, 0.4), *near(draw, -1.9, -0.2, 0.25, 1.9)),
        *held_at(shallow(draw, 0.86, 0.9), *near(draw, 0.1)),
        # With so quick a w, the saddle's trace is negative too.
        *held_at({**shallow(draw, 0.3, 0.4), "tau_w": cell["tau"] / 3}, *near(draw, 0.15)),
    ]
    yield Check("with up to three", calls, Label())


@td6.question(
    "6.4 Q13",
    points=1.5,
    reference=fhn.relaxation_period,
    variants=cubic.PERIOD_VARIANTS,
    mistakes=cubic.PERIOD_MISTAKES,
)
def fhn_relaxation_period(draw: Draw) -> Iterator[Check]:
    calls = held_at(without(draw_fhn(draw), "tau"), *near(draw, -0.8, -0.3, 0.65))
    yield Check("gives the period", calls, Scalar(rel=0.01))


@td6.question("6.4 Q14", points=1, reference=fhn.rebound_current, mistakes=cubic.REBOUND_MISTAKES)
def fhn_rebound_current(draw: Draw) -> Iterator[Check]:
    cells = [{**pick(draw_fhn(draw), "r b1"), "b0": b0} for b0 in near(draw, 1.5, 1.7, 2)]
    cells = [{**cell, "b1": round(cell["b0"] * draw.uniform(0.85, 0.95), 3)} for cell in cells]
    yield Check("gives the critical step", cells, Scalar(rel=0.003))


def draw_exponential(draw: Draw) -> Cell:
    return {
        "g_l": draw.uniform(12, 18),
        "e_l": draw.uniform(-67, -63),
        "v_th": draw.uniform(-47, -43),
        "delta_t": draw.uniform(2.8, 4),
    }


@td6.question(
    "6.5 Q15",
    points=2,
    reference=phase_plane.exponential_fixed_points,
    variants=plane.EXPONENTIAL_VARIANTS,
    mistakes=plane.EXPONENTIAL_MISTAKES,
)
def eif_fixed_points(draw: Draw) -> Iterator[Check]:
    cell = draw_exponential(draw)
    limit, close = phase_plane.saddle_node_current(**cell), FixedPoints(rel=0, abs=0.05)
    currents = near(draw, -0.7 * limit, 0, 0.5 * limit)
    yield Check("rest and threshold", sweep(cell, i_app=currents), close)
    currents = [round(factor * limit, 1) for factor in (0.85, 0.97, 1.03, 1.6)]
    yield Check("they merge and vanish", sweep(cell, i_app=currents), close)


@td6.question(
    "6.5 Q16",
    points=1,
    reference=phase_plane.saddle_node_current,
    mistakes=plane.SADDLE_NODE_MISTAKES,
)
def eif_saddle_node_current(draw: Draw) -> Iterator[Check]:
    yield Check("gives the rheobase", [draw_exponential(draw) for _ in range(4)], Scalar(unit="pA"))


@td6.question(
    "6.5 Q17", points=1, reference=phase_plane.adex_nullclines, mistakes=plane.NULLCLINE_MISTAKES
)
def adex_nullclines(draw: Draw) -> Iterator[Check]:
    cell = {**draw_exponential(draw), "a": draw.uniform(5, 8), "i_app": draw.uniform(120, 200)}
    close = Each(("w_v", "w_w"), Scalar(abs=0.01, unit="pA"))
    yield Check("gives both curves", sweep(cell, v=near(draw, -80, -57, -46, -37)), close)


@td6.question(
    "6.5 Q18", points=1, reference=phase_plane.adex_reset_type, mistakes=plane.RESET_MISTAKES
)
def adex_reset_type(draw: Draw) -> Iterator[Check]:
    cell = {**draw_exponential(draw), "i_app": draw.uniform(480, 560)}
    calls = []
    for v_reset in (round(cell["v_th"] + gap, 2) for gap in near(draw, -13, -3, 5)):
        border, _ = phase_plane.adex_nullclines(v_reset, **cell, a=0)
        b = draw.uniform(50, 70)
        starts = [round(border - b + gap, 1) for gap in (-40, -1, 1, 80)]
        calls += sweep({**cell, "v_reset": v_reset, "b": b}, w=starts)
    yield Check("predicts the path after the reset", calls, Label())


@td6.question(
    "6.6 Q19",
    points=0.5,
    extra_credit=True,
    reference=morris_lecar.simulate,
    variants=morris_lecar_answers.VARIANTS,
    mistakes=morris_lecar_answers.MISTAKES,
    settles_in=60,
)
def simulate_morris_lecar(draw: Draw) -> Iterator[Check]:
    names = "c_m g_ca g_k g_l e_ca e_k e_l v1 v2 v3 v4 phi v0 w0".split()
    typical = (16, 5, 10.5, 2.3, 108, -76, -54, -4.5, 16, 8, 21, 0.055, -42, 0.09)
    values = [round(value * draw.uniform(0.98, 1.02), 4) for value in typical]
    cell: Cell = {**dict(zip(names, values, strict=True)), "dt": 0.025}
    times = time_axis(250, cell["dt"])
    pull = draw.uniform(-45, -35) * np.cos(times[:800] / draw.uniform(11, 13))
    # Without calcium's runaway, a strong current sweeps both gates through their range.
    weakened = {**cell, "g_ca": draw.uniform(2.2, 2.6), "v0": draw.uniform(-26, -23)}
    quiet = [
        {"current": pull, **cell},
        {"current": np.full(1000, draw.uniform(24, 28)), **weakened},
    ]
    yield Check("responds without a spike", quiet, Waveform(within=0.08, slack=0.005, steps=2))
    drive = draw.uniform(68, 72) + 6 * wave(draw, times, 80)
    cut = until_trough(drive, lambda current: morris_lecar.simulate(current, **cell), 2)
    yield Check("fires", {"current": cut, **cell}, Waveform(within=0.5, drift=0.01, slack=0.01))


@td6.question(
    "6.6 Q20",
    points=0.5,
    extra_credit=True,
    reference=hindmarsh_rose.simulate,
    variants=hindmarsh_rose_answers.VARIANTS,
    mistakes=hindmarsh_rose_answers.MISTAKES,
)
def simulate_hindmarsh_rose(draw: Draw) -> Iterator[Check]:
    # Narrow ranges: every method must find four spikes per burst, as one more shifts the period.
    cell: Cell = {
        "dt": 0.01,
        "b": draw.uniform(2.585, 2.595),
        "r": draw.uniform(0.0257, 0.0263),
        "s": draw.uniform(3.84, 3.86),
        "x_rest": draw.uniform(-1.555, -1.545),
        "x0": draw.uniform(-0.92, -0.88),
        "y0": draw.uniform(-3.45, -3.35),
        "z0": draw.uniform(1.26, 1.34),
    }
    times = time_axis(260, cell["dt"])
    # From near the fast variables' rest, so that the trace is all drift and no transient.
    x0 = draw.uniform(-1.45, -1.35)
    quiet = {**cell, "x0": x0, "y0": round(1 - 5 * x0**2, 2), "z0": draw.uniform(2.4, 2.6)}
    quiet["r"] = draw.uniform(0.045, 0.05)
    fading = draw.uniform(3.1, 3.3) + 11 * np.expm1(-times[:2500] / draw.uniform(13, 14))
    yield Check("sags under inhibition", {"current": fading, **quiet}, SpikingTrace(mv=0.008))
    steady = np.full(len(times), draw.uniform(2.93, 2.98))
    _, spikes = hindmarsh_rose.simulate(steady, **cell)
    # Three bursts are the fewest that show a period, and more would outlast a slow solver's time.
    last = spikes[np.flatnonzero(np.diff(spikes) > 25)[2]]
    bursts = Bursts(gap=25, rel=0.08, spikes=0.9)
    currents = [steady[times < last + 5], steady[:300] / 15]
    yield Check("bursts under a strong current alone", sweep(cell, current=currents), bursts)
    # One spike, early enough for all methods to agree on it.
    single = {**cell, "current": steady[:1500], "dt": 0.002, "x0": draw.uniform(-0.3, -0.2)}
    single["y0"] = draw.uniform(-0.3, 0)
    yield Check("times a spike where x rises through 1", single, SpikeTimes(drift=0.02), weight=0.5)

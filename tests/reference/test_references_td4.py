"""td4's references against closed forms, solve_ivp, Brian2 and scipy's peak finder."""

import importlib

import numpy as np
import pytest
from pytest import approx
from scipy import constants, stats
from scipy.integrate import solve_ivp
from scipy.signal import find_peaks

from simulating import assert_five_percent_is_noticed
from spikegrade import Waveform
from support import outcome

SHARED = {"c_m": 1.1, "g_l": 0.3, "e_k": -77.0, "v0": -67.0}
CELLS = {
    "squid": {**SHARED, "g_na": 120.0, "g_k": 36.0, "e_na": 50.0, "e_l": -54.4},
    "cortical": {**SHARED, "g_na": 40.0, "g_k": 35.0, "e_na": 55.0, "e_l": -65.0},
}
# As printed, for numpy and for Brian2: alpha and beta of m, h and n.
FORMULAS = {
    "squid": [
        "0.1 * (v + 40) / (1 - exp(-(v + 40) / 10))",
        "4 * exp(-(v + 65) / 18)",
        "0.07 * exp(-(v + 65) / 20)",
        "1 / (1 + exp(-(v + 35) / 10))",
        "0.01 * (v + 55) / (1 - exp(-(v + 55) / 10))",
        "0.125 * exp(-(v + 65) / 80)",
    ],
    "cortical": [
        "0.182 * (v + 35) / (1 - exp(-(v + 35) / 9))",
        "-0.124 * (v + 35) / (1 - exp((v + 35) / 9))",
        "0.25 * exp(-(v + 90) / 12)",
        "0.25 * exp((v + 62) / 6) / exp((v + 90) / 12)",
        "0.02 * (v - 25) / (1 - exp(-(v - 25) / 9))",
        "-0.002 * (v - 25) / (1 - exp((v - 25) / 9))",
    ],
}
COMPILED = {name: compile(", ".join(lines), name, "eval") for name, lines in FORMULAS.items()}
DT = 0.01
TIGHT = {"rtol": 1e-8, "atol": 1e-9, "method": "LSODA"}


@pytest.fixture
def load(course):
    with course.running():
        yield lambda name: importlib.import_module(f"reference.{name}")


def printed_rates(v, kinetics):
    rates = np.array(eval(COMPILED[kinetics], {"exp": np.exp, "v": v}))
    return rates[::2], rates[1::2]


def steady(v, kinetics):
    alpha, beta = printed_rates(v, kinetics)
    return alpha / (alpha + beta)


def neuron(kinetics, i_app, slow=lambda v, y: (0, 0)):
    """`slow` gives a further potassium conductance, and the slope of the variable behind it."""
    c = CELLS[kinetics]

    def slope(t, state):
        v, m, h, n, y = state
        alpha, beta = printed_rates(v, kinetics)
        g_slow, dy = slow(v, y)
        inward = c["g_na"] * m**3 * h * (c["e_na"] - v) + c["g_l"] * (c["e_l"] - v)
        inward += (c["g_k"] * n**4 + g_slow) * (c["e_k"] - v)
        return [(i_app + inward) / c["c_m"], *(alpha - (alpha + beta) * state[1:4]), dy]

    return slope


def solved(slope, kinetics, y0, steps):
    start, times = [-67, *steady(-67, kinetics), y0], np.arange(steps + 1) * DT
    return solve_ivp(slope, (0, times[-1]), start, t_eval=times, **TIGHT).y[0]


def test_potentials(load):
    ions = load("ions")
    for z in (1, 2, -1):
        volts = ions.nernst_potential(12, 130, z, 295) / 1000
        assert np.exp(-z * constants.e * volts / (constants.k * 295)) == approx(12 / 130)
    g, e = np.array([0.1, 0.02, 0.7, 0.3]), np.array([55, 120, -80, -60])
    assert g @ (ions.resting_potential(*g, *e) - e) == approx(0, abs=1e-12)


@pytest.mark.parametrize("kinetics", CELLS)
def test_rates_follow_the_formulas_through_their_singularities(load, kinetics):
    rates = getattr(load("gating"), f"{kinetics}_rates")
    for v in np.arange(-100.0, 55.0, 5.0):
        beside = np.column_stack(printed_rates(v + 1e-5, kinetics)).ravel()
        assert rates(v) == approx(beside, rel=1e-5)


@pytest.mark.parametrize("kinetics", CELLS)
def test_the_clamp_is_the_gates_exponential_relaxation(load, kinetics):
    gating = load("gating")
    pairs = list(zip(*printed_rates(-12.0, kinetics), strict=True))
    end = np.array([gating.steady_state(*pair) for pair in pairs])
    tau = np.array([gating.time_constant(*pair) for pair in pairs])
    m, h, n = (end + (steady(-70, kinetics) - end) * np.exp(-np.c_[0:501] * DT / tau)).T
    i_na, i_k = load("hodgkin_huxley").voltage_clamp(-70, -12, 5, DT, 90, 30, 50, -77, kinetics)
    assert i_na == approx(90 * m**3 * h * -62, rel=1e-4)
    assert i_k == approx(30 * n**4 * 65, rel=1e-4)


@pytest.mark.parametrize(("kinetics", "i_app"), [("squid", 12.0), ("cortical", 1.5)])
def test_the_neuron_against_solve_ivp(load, kinetics, i_app):
    hh, cell, slope = load("hodgkin_huxley"), CELLS[kinetics], neuron(kinetics, i_app)
    v = hh.simulate(np.full(5500, i_app), DT, **cell, kinetics=kinetics)
    assert len(find_peaks(v, height=0)[0]) >= 2
    assert v == approx(solved(slope, kinetics, 0, 5500), abs=0.02)
    membrane = {name: value for name, value in cell.items() if name != "v0"}
    state = np.array([-30, 0.4, 0.3, 0.5, 0])
    assert hh.voltage_slope(*state[:4], i_app, **membrane) == approx(slope(0, state)[0])


@pytest.mark.brian2
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("kinetics", "i_app"), [("squid", 12.0), ("cortical", 1.5)])
def test_the_neuron_against_brian2(load, kinetics, i_app):
    import brian2

    brian2.prefs.codegen.target = "numpy"
    cell, rates = CELLS[kinetics], FORMULAS[kinetics]
    ionic = "g_na * m**3 * h * (v - e_na) + g_k * n**4 * (v - e_k) + g_l * (v - e_l)"
    equations = [f"dv/dt = ({i_app} - ({ionic})) / c_m / ms : 1"] + [
        f"d{x}/dt = (({alpha}) * (1 - {x}) - ({beta}) * {x}) / ms : 1"
        for x, alpha, beta in zip("mhn", rates[::2], rates[1::2], strict=True)
    ]
    group = brian2.NeuronGroup(1, "\n".join(equations), method="rk4", dt=DT * brian2.ms)
    group.v, group.m, group.h, group.n = -67, *steady(-67, kinetics)
    monitor = brian2.StateMonitor(group, "v", record=0)
    brian2.Network(group, monitor).run(55 * brian2.ms, namespace=cell)
    v = load("hodgkin_huxley").simulate(np.full(5500, i_app), DT, **cell, kinetics=kinetics)
    assert v[:-1] == approx(monitor.v[0], abs=1e-6)


def test_the_m_current_against_solve_ivp(load):
    def p_inf(v):
        return 1 / (1 + np.exp(-(v + 35) / 10))

    slope = neuron("squid", 25, lambda v, p: (3 * p, (p_inf(v) - p) / 40))
    v = load("hodgkin_huxley").simulate_m_current(
        np.full(5000, 25.0), DT, **CELLS["squid"], g_m=3, tau_p=40
    )
    assert v == approx(solved(slope, "squid", p_inf(-67), 5000), abs=0.02)


def test_the_ahp_current_against_solve_ivp_with_events(load):
    def gate(ca):
        return 0.03 * np.exp(2 * ca) / (1 + 0.03 * np.exp(2 * ca))

    def crossing(t, state):
        return state[0]

    crossing.terminal, crossing.direction = True, 1
    slope = neuron("squid", 25, lambda v, ca: (1.1 * gate(ca), -ca / 50))
    times, state = [0.0], np.array([-67, *steady(-67, "squid"), 0])
    for _ in range(5):
        piece = solve_ivp(slope, (times[-1], 100), state, events=crossing, **TIGHT)
        times.append(piece.t[-1])
        state = piece.y[:, -1] + [1e-6, 0, 0, 0, 0.7]
    calcium = {"g_ahp": 1.1, "k1": 2, "k2": 0.03, "delta_ca": 0.7, "tau_ca": 50}
    v = load("hodgkin_huxley").simulate_ahp_current(
        np.full(6200, 25.0), DT, **CELLS["squid"], **calcium
    )
    assert np.flatnonzero((v[:-1] < 0) & (v[1:] >= 0)) * DT == approx(times[1:], abs=2 * DT)
    assert np.diff(times)[-1] > 1.1 * np.diff(times)[1]
    assert load("gating").calcium_gate(1.3, 2, 0.03) == approx(gate(1.3))


def test_channel_counts_are_binomial(load):
    noise, law = load("channel_noise"), stats.binom(200, 0.4)
    assert noise.open_count_statistics(200, 0.2, 0.3) == approx((law.mean(), law.std()))
    counts = noise.simulate_channels(200, 0.2, 0.3, 20000, 0.1, 1)
    assert (counts.mean(), counts.std()) == approx((law.mean(), law.std()), rel=0.02)
    assert np.corrcoef(counts[20:], counts[:-20])[0, 1] == approx(np.exp(-1), abs=0.03)


def spiking(*times):
    t = np.arange(1000) * 0.1
    return -65 + 20 * np.sin(t / 3) ** 2 + sum(100 * np.exp(-((t - at) ** 2)) for at in times)


def test_pulses_and_spike_times(load):
    lab = load("action_potentials")
    assert list(lab.pulse_current([0.15, 0.55], 0.2, 3, 1, 0.1)) == [0, 0, 3, 3, 0, 0, 3, 3, 0, 0]
    v = spiking(10, 32, 71)
    assert lab.detect_spikes(v, 0.1) == approx(find_peaks(v, height=0)[0] * 0.1)
    assert [lab.first_spike_latency(v, 0.1, t) for t in (4, 20, 80)] == approx([6, 12, np.inf])
    for release, fires in ((600, True), (800, False)):
        assert lab.fires_on_rebound(v, -1.0 * (np.arange(1000) < release)) is fires


def test_measures_over_trials(load):
    lab = load("action_potentials")
    traces = np.array([spiking(10, 30, 50, 90), spiking(), spiking(10), spiking(10, 40)])
    sizes = np.array([9.0, 1.0, 3.0, 7.0])
    assert lab.current_thresholds(sizes, traces) == (3, 7)
    assert lab.charge_threshold(sizes, np.array([0.5, 1, 4, 1]), traces) == 4.5
    assert lab.sustained_fi_curve(traces, 0.1, 20) == approx([1000 / 30, 0, 0, 0])
    assert lab.paired_pulse_recovery(sizes, np.array([1, 1, 1, 5]), traces) == 9


def test_a_waveform_without_a_level_frees_each_edge_by_its_steps():
    def pulse(start, end):
        return 1.0 * (start <= np.arange(50)) * (np.arange(50) < end)

    edges = Waveform(level=None, within=1e-3, slack=0, steps=1)
    assert outcome(edges, [pulse(10, 20)], [pulse(9, 21)]) == "passed"
    assert outcome(edges, [pulse(10, 20)], [pulse(10, 22)]) == "trace departs"


def test_a_waveform_recognises_a_mistake_more_loosely_than_it_marks():
    comparator, inputs, v = Waveform(), {"dt": 0.1}, spiking(10, 40)
    assert comparator.errors(v + 2, v, inputs)["within"] > 1
    assert comparator.distance(v + 2, v, inputs) < 1 < comparator.distance(v + 6, v, inputs)


# A cut between two spikes may move, and a hundred channels are too noisy to show 5% in a rate.
INSENSITIVE = {"sustained_fi_curve": {"t_settle"}, "simulate_channels": {"alpha", "beta"}}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_any_argument_off_by_five_percent_loses_marks(course, seed):
    assert_five_percent_is_noticed(course, "td4", seed, INSENSITIVE)

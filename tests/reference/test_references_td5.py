"""td5's references against solve_ivp, the sheet's formulas and the cable's closed forms."""

import importlib

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad, solve_bvp, solve_ivp

TIGHT = {"rtol": 1e-10, "atol": 1e-10}
CELL = {"g_l": 13.0, "e_l": -64.0}
CABLE = {"r_axial": 1.7, "c_mem": 130.0, "g_mem": 9.0}
SCALE, TAU = (1.7 * 9) ** -0.5, 130 / 9


@pytest.fixture
def synapses(course):
    with course.running():
        yield importlib.import_module("reference.synapses")


@pytest.fixture
def plasticity(synapses):
    return importlib.import_module("reference.plasticity")


@pytest.fixture
def cable(synapses):
    return importlib.import_module("reference.cable")


def before_each_jump(slope, jump, start, times):
    """The solution from time 0, as each of the times finds it."""
    found = []
    for begin, end in zip([0, *times[:-1]], times, strict=True):
        found.append(solve_ivp(slope, (begin, end), [start], **TIGHT).y[0, -1])
        start = jump(found[-1])
    return np.array(found)


def test_the_exponential_conductance_solves_its_equation(synapses):
    steps = np.array([30, 70, 75, 200])
    g = synapses.exponential_conductance(np.bincount(steps, minlength=250), 0.1, 3.0, 7.0)
    before = before_each_jump(lambda t, g: -g / 7, lambda g: g + 3, 0.0, steps * 0.1)
    assert g[steps] == approx(before + 3)
    assert not g[:30].any()
    train = before_each_jump(lambda t, g: -g / 7, lambda g: g + 3, 0.0, np.arange(1, 40) * 4.0)
    assert synapses.summed_peak(4.0, 3.0, 7.0) == approx(train[-1] + 3)


def test_the_rising_conductance_is_the_sheets_formula_and_solves_an_equation(synapses):
    spikes = np.bincount([0, 90, 90], minlength=300)
    g = synapses.rising_conductance(spikes, 0.1, 3.0, 2.0, 7.0, 25.0, 0.6)
    times = np.arange(301) * 0.1
    s = np.maximum(times[:, None] - [0, 9, 9], 0)
    terms = (1 - np.exp(-s / 2)) * (0.6 * np.exp(-s / 7) + 0.4 * np.exp(-s / 25))
    assert g == approx(3 * terms.sum(axis=1))

    def slope(t, x):
        return [(1 - x[0]) / 2, -x[1] / 7, -x[2] / 25]

    opened, fast, slow = solve_ivp(slope, (0, 9), [0, 0.6, 0.4], t_eval=times[:90], **TIGHT).y
    assert g[:90] == approx(3 * opened * (fast + slow))


def membrane(g_syn, current, e_syn):
    return lambda t, v: (13 * (-64 - v) + g_syn(t) * (e_syn - v) + current(t)) / 170


def test_the_postsynaptic_potential(synapses):
    def g_syn(t):
        return 8 * t * np.exp(-t / 4)

    def current(t):
        return 150 * np.sin(t / 5)

    times = np.arange(3001) * 0.01
    middles = times[:-1] + 0.005
    v = synapses.simulate(current(middles), g_syn(middles), 0.01, 170, e_syn=5, v0=-80, **CELL)
    exact = solve_ivp(membrane(g_syn, current, 5), (0, 30), [-80], t_eval=times, **TIGHT).y[0]
    assert v == approx(exact, abs=1e-3)
    assert synapses.synaptic_current(2.0, -60.0, -75.0) == 30


def settled(g_syn, i_hold, e_syn):
    slope = membrane(lambda t: g_syn, lambda t: i_hold, e_syn)
    return solve_ivp(slope, (0, 400), [-64], **TIGHT).y[0, -1]


@pytest.mark.parametrize(("i_hold", "word"), [(0, "falls"), (-208, "stays"), (-400, "rises")])
def test_inhibition_at_rest_and_when_hyperpolarised(synapses, i_hold, word):
    change = settled(6, i_hold, -80) - settled(0, i_hold, -80)
    assert synapses.steady_psp(6, i_hold, e_syn=-80, **CELL) == approx(change, abs=1e-6)
    assert synapses.psp_direction(i_hold, e_syn=-80, **CELL) == word
    assert np.sign(round(change, 5)) == {"falls": -1, "stays": 0, "rises": 1}[word]


def test_summation(synapses):
    together, alone = (settled(n * 0.8, 0, 0) + 64 for n in (25, 1))
    assert synapses.summation_ratio(25, 0.8, 13) == approx(together / (25 * alone))


def released(times, p0, f_f, f_d):
    return before_each_jump(
        lambda t, p: (p0 - p) / 300, lambda p: p + f_f * (1 - p) - f_d * p, p0, times
    )


def test_short_term_plasticity(plasticity):
    times = np.array([40.0, 55, 130, 600, 610])
    assert plasticity.facilitation(times, 0.15, 0.3, 300) == approx(released(times, 0.15, 0.3, 0))
    assert plasticity.depression(times, 0.7, 0.3, 300) == approx(released(times, 0.7, 0, 0.3))
    regular = released(np.arange(1, 50) * 40.0, 0.7, 0, 0.3)
    assert plasticity.depressed_limit(25, 0.7, 0.3, 300) == approx(regular[-1])
    for p0 in (0.1, 0.32, 0.34, 0.9):
        first, second = released(times[:2], p0, 0.2, 0.4)
        word = "facilitation" if second > first else "depression"
        assert plasticity.paired_pulse_effect(p0, 0.2, 0.4) == word


def test_the_steady_cable_solves_its_boundary_problem(cable):
    x = np.linspace(0, 0.4, 30)
    solved = solve_bvp(
        lambda x, y: [y[1], 1.7 * 9 * y[0]],
        lambda near, far: [-near[1] / 1.7 - 30, far[1]],
        x,
        np.zeros((2, 30)),
        tol=1e-8,
    )
    assert [cable.steady(at, 30, 0.4, 1.7, 9) for at in x] == approx(solved.sol(x)[0])
    far = cable.steady(cable.length_constant(1.7, 9), 30, 9, 1.7, 9)
    assert far / cable.steady(0, 30, 9, 1.7, 9) == approx(1 / np.e)


def test_a_pulse_keeps_its_charge_but_for_the_leak(cable):
    charge = quad(lambda x: 130 * cable.pulse(x, 5, 200, **CABLE), -4, 4)[0]
    assert charge == approx(200 * np.exp(-5 / TAU))


def test_the_simulated_cable_settles_at_the_closed_form(cable):
    # Fed in the middle, each half takes half of the current.
    u = cable.simulate(np.full(30_000, 60.0), 0.006, 61, 0.01, 30, 50, **CABLE)
    assert u[-1] == approx(cable.steady(0.2, 30, 0.3, 1.7, 9), rel=5e-4)


def test_the_simulated_cable_follows_its_modes_in_time(cable):
    u = cable.simulate(np.full(3000, 60.0), 0.005, 41, 0.01, 8, 30, **CABLE)
    waves = np.arange(4000) * np.pi / 0.4
    rates = (1 + (waves * SCALE) ** 2) / TAU
    weights = np.where(waves > 0, 2, 1) * np.cos(waves * 0.08) * np.cos(waves * 0.3) / 0.4
    for step in (500, 1500, 3000):
        exact = 60 / 130 * np.sum(weights * -np.expm1(-rates * step * 0.005) / rates)
        assert u[step] == approx(exact, rel=3e-3)


def test_a_simulated_pulse_spreads_as_the_closed_form(cable):
    current = np.append(200 / 0.005, np.zeros(1999))
    u = cable.simulate(current, 0.005, 241, 0.01, 120, 140, **CABLE)
    for step in (400, 1000, 2000):
        assert u[step] == approx(cable.pulse(0.2, (step - 0.5) * 0.005, 200, **CABLE), rel=2e-3)

"""td1's references against solve_ivp, quadrature and each other's limits."""

import importlib

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad, solve_ivp

MEMBRANE = {"c_m": 170.0, "g_l": 13.0, "e_l": -64.0}
NEURON = {**MEMBRANE, "v_th": -45.0, "v_reset": -76.0}
TIGHT = {"rtol": 1e-10, "atol": 1e-10}


@pytest.fixture
def lif(course):
    with course.running():
        yield importlib.import_module("reference.lif")


@pytest.fixture
def relaxation(lif):
    return importlib.import_module("reference.relaxation")


def membrane(current):
    return lambda t, v: (13.0 * (-64.0 - v) + current(t)) / 170.0


def solved(slope, start, times):
    return solve_ivp(slope, (0, times[-1]), [start], t_eval=times, **TIGHT).y[0]


def test_closed_forms_of_relaxation(lif, relaxation):
    times = np.linspace(0, 30, 7)
    assert [relaxation.relax(t, 6, -2, 5) for t in times] == approx(
        solved(lambda t, x: (5 - x) / 6, -2, times)
    )
    assert [lif.leaky_voltage(t, v0=-50, **MEMBRANE) for t in times] == approx(
        solved(membrane(lambda t: 0), -50, times)
    )
    assert [relaxation.stiff_solution(t / 100, 15, 2) for t in times] == approx(
        solved(lambda t, f: -15 * f, 2, times / 100)
    )
    after_tau = solved(membrane(lambda t: 0), -54, [lif.time_constant(170, 13)])
    assert after_tau == approx(-64 + 10 / np.e)


def test_driven_relaxation_is_the_sheets_integral(relaxation):
    x = relaxation.relax_driven(np.sin((np.arange(2000) + 0.5) * 0.005), 0.005, 4.0, 1.5)
    integral = quad(lambda s: np.sin(s) * np.exp(s / 4), 0, 10)[0]
    assert x[-1] == approx(np.exp(-10 / 4) * (1.5 + integral / 4), abs=1e-5)


def test_direction_and_euler_step_follow_the_slope(lif):
    for v0, word in ((-80, "rises"), (-64, "stays"), (-50, "falls")):
        change = solved(membrane(lambda t: 0), v0, [1e-3])[0] - v0
        assert (
            lif.leak_direction(-64, v0) == word == ["stays", "rises", "falls"][int(np.sign(change))]
        )
        step = lif.euler_step(v0, 300, 2, **MEMBRANE) - v0
        assert step == approx(2e3 * (solved(membrane(lambda t: 300), v0, [1e-3])[0] - v0), 1e-3)


def test_simulation_against_solve_ivp_with_events(lif):
    def current(t):
        return 500 + 150 * np.sin(t / 9)

    def threshold(t, v):
        return v[0] + 45

    threshold.terminal = True
    t, v, exact = 0.0, -55.0, []
    while (run := solve_ivp(membrane(current), (t, 80), [v], events=threshold, **TIGHT)).status:
        t, v = run.t[-1], -76.0
        exact.append(t)
    times = np.arange(80_000) * 0.001
    _, spikes = lif.simulate(current(times), 0.001, v0=-55, **NEURON)
    assert len(exact) > 4
    assert spikes == approx(exact, abs=0.01)
    passive = lif.simulate_passive(current(times), 0.001, v0=-55, **MEMBRANE)
    assert passive[:-1] == approx(solved(membrane(current), -55, times), abs=1e-3)


@pytest.mark.parametrize("i_app", [250.0, 400.0, 2000.0])
def test_interval_and_rates_against_quadrature(lif, i_app):
    interval = quad(lambda v: 1 / membrane(lambda t: i_app)(0, v), -76, -45)[0]
    assert lif.isi(i_app, **NEURON) == approx(interval)
    assert lif.rate(i_app, **NEURON) == approx(1000 / interval)
    assert lif.simulated_rate(i_app, 300, 0.001, v0=-60, **NEURON) == approx(1000 / interval, 1e-3)


@pytest.mark.slow
def test_the_parallel_sweep_follows_the_closed_form(lif):
    currents = np.linspace(0, 900, 10)
    exact = [lif.rate(current, **NEURON) for current in currents]
    assert lif.fi_curve(currents, 300, 0.002, -60, **NEURON) == approx(exact, 1e-3)


def test_rheobase_and_slope_are_limits(lif):
    rheobase = lif.rheobase(13, -64, -45)
    assert solved(membrane(lambda t: rheobase), -70, [500.0]) == approx(-45)
    assert lif.rate(0.999 * rheobase, **NEURON) == 0 < lif.rate(1.001 * rheobase, **NEURON)
    rise = lif.rate(2e6, **NEURON) - lif.rate(1e6, **NEURON)
    assert lif.fi_slope(**NEURON) == approx(rise / 1e6, 1e-5)


def test_euler_diverges_just_beyond_the_limit(relaxation):
    limit = relaxation.euler_stability_limit(15)
    assert abs(relaxation.stiff_euler(500, 0.99 * limit, 15.0, 1.0)[-1]) < 1e-3
    assert abs(relaxation.stiff_euler(500, 1.01 * limit, 15.0, 1.0)[-1]) > 1e3
    assert relaxation.stiff_euler(3, 0.1, 15.0, 1.0) == approx([1, -0.5, 0.25, -0.125])


@pytest.mark.parametrize("omega", [0.02, 0.3])
def test_response_against_a_driven_membrane(lif, omega):
    times = np.linspace(300, 600, 50)
    v = solved(membrane(lambda t: 2 * 40 * np.cos(omega * t)), -64, times)
    amplitude, phase = (
        lif.response_amplitude(omega, 40, 170, 13),
        lif.response_phase(omega, 170, 13),
    )
    assert v == approx(-64 + 2 * amplitude * np.cos(omega * times + phase), abs=1e-5)
    assert lif.complex_response(omega, 40, 170, 13) == approx(amplitude * np.exp(1j * phase))

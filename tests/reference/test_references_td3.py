"""td3's references against solve_ivp, quadrature, theory and Brian2."""

import importlib
import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.optimize import minimize_scalar
from scipy.special import erfcx, zeta

from simulating import TIGHT, agree, brian_spikes, reference_module, with_events

MEMBRANE = {"c_m": 170.0, "g_l": 13.0, "e_l": -64.0}
NEURON = {**MEMBRANE, "v_th": -45.0, "v_reset": -76.0}
PARABOLA = {"a": 0.12, "v_r": -70.0, "v_c": -46.0, "r": 0.5}
DT = 0.001
TIMES = np.arange(60_001) * DT


@pytest.fixture
def noise(course):
    yield from reference_module(course, "noise")


def sibling(name):
    return pytest.fixture(name=name)(lambda noise: importlib.import_module(f"reference.{name}"))


_recovery, _exponential_if, _izhikevich, _firing_patterns = map(
    sibling, ("recovery", "exponential_if", "izhikevich", "firing_patterns")
)


def drive(t):
    return 900 + 200 * np.sin(t / 9)


def leak(t, v):
    return (13 * (-64 - v) + drive(t)) / 170


def exactly(slope, excess, fire, start):
    return with_events(slope, excess, lambda t, x: (t, fire(x)), start, TIMES, **TIGHT)


def test_noise_against_the_ornstein_uhlenbeck_process(noise):
    tau = 170 / 13
    sd = math.sqrt(quad(lambda t: (1.5 * math.exp(-t / tau)) ** 2, 0, np.inf)[0])
    assert noise.stationary_sd(1.5, 170, 13) == approx(sd)
    for dt in (0.1, 0.5):
        v = noise.simulate_membrane(
            np.full(600_000, 130.0), dt, v0=-54, sigma=1.5, seed=3, **MEMBRANE
        )
        assert (v.mean(), v.std()) == (approx(-54, abs=0.3), approx(sd, 0.04))
        lag = round(tau / dt)
        assert np.corrcoef(v[lag:], v[:-lag])[0, 1] == approx(1 / math.e, abs=0.04)

    quiet = noise.simulate_membrane(drive(TIMES[:-1]), DT, v0=-55, sigma=0, seed=0, **MEMBRANE)
    assert quiet == approx(solve_ivp(leak, (0, 60), [-55], t_eval=TIMES, **TIGHT).y[0], abs=2e-3)


def test_steps_of_any_size_diffuse_alike(noise):
    rng = np.random.default_rng(0)
    for dt in (0.02, 0.25):
        v = np.full(20_000, -64.0)
        for _ in range(round(2 / dt)):
            v = noise.euler_maruyama_step(v, rng.normal(size=v.size), 340, dt, 170, 0, -64, 1.5)
        assert (v.mean(), v.var()) == (approx(-60, abs=0.06), approx(2 * 1.5**2, 0.04))


def test_the_noisy_rate_against_siegerts_formula(noise):
    tau, sigma, dt = 170 / 13, 4.0, 0.05
    # A threshold that is looked at once per step acts as a slightly higher one.
    v_th = -45 - zeta(0.5) / math.sqrt(math.tau) * sigma * math.sqrt(dt)
    low, high = ((v + 52) / (sigma * math.sqrt(tau)) for v in (-76, v_th))
    interval = tau * math.sqrt(math.pi) * quad(lambda x: erfcx(-x), low, high)[0]
    current = np.full(3_000_000, 13 * 12.0)
    _, spikes = noise.simulate_spiking(current, dt, v0=-60, sigma=sigma, seed=1, **NEURON)
    assert np.diff(spikes).mean() == approx(interval, 0.035)


def test_the_lif_simulators(recovery):
    current = drive(TIMES[:-1])
    agree(
        recovery.simulate_gated(current, DT, v0=-55, tau_ref=7.0, **NEURON),
        exactly(
            lambda t, x: [leak(t, x[0]), 1],
            lambda x: min(x[0] + 45, x[1] - 7),
            lambda x: [-76, 0],
            [-55, 99],
        ),
    )

    def opened(tau_g):
        return lambda t, x: [
            leak(t, x[0]) + x[1] * (-90 - x[0]) / 170,
            -x[1] / tau_g,
            (-45 - x[2]) / 9,
        ]

    agree(
        recovery.simulate_combined(current, DT, 170, 13, -64, -45, -55, 150, 2.0, -90, 14, 9.0),
        exactly(opened(2), lambda x: x[0] - x[2], lambda x: x + [0, 150, 14], [-55, 0, -45]),
    )
    agree(
        recovery.simulate_adapting(current, DT, v0=-55, delta_g=3, tau_sra=40, e_k=-90, **NEURON),
        exactly(opened(40), lambda x: x[0] + 45, lambda x: [-76, x[1] + 3, -45], [-55, 0, -45]),
    )


@pytest.mark.parametrize("i_app", [300.0, 3000.0])
def test_rates_and_mean_voltage_against_quadrature(recovery, i_app):
    def pace(v):
        return 170 / (13 * (-64 - v) + i_app)

    climb, area = quad(pace, -76, -45)[0], quad(lambda v: v * pace(v), -76, -45)[0]
    rate, mean = 1000 / (climb + 5), (area - 76 * 5) / (climb + 5)
    assert recovery.clamped_rate(i_app, tau_ref=5, **NEURON) == approx(rate)
    assert recovery.clamped_mean_voltage(i_app, tau_ref=5, **NEURON) == approx(mean)
    assert recovery.clamped_mean_voltage(130, tau_ref=5, **NEURON) == approx(-54)

    slope, excess = (lambda t, v: 1 / pace(v)), (lambda x: x[0] + 45)
    v, spikes = with_events(slope, excess, lambda t, x: (t + 5, [-76]), [-55], 2 * TIMES, **TIGHT)
    assert recovery.rate_and_mean_voltage(v, spikes, 2 * DT) == approx((rate, mean), 1e-4)
    _, spikes = recovery.simulate_gated(np.full(99_000, i_app), DT, v0=-55, tau_ref=5, **NEURON)
    assert recovery.gated_rate(i_app, tau_ref=5, **NEURON) == approx(
        1000 / np.diff(spikes)[0], 1e-3
    )


def test_the_exponential_neurons(exponential_if):
    def slope(a):
        return lambda t, x: [
            leak(t, x[0]) + (13 * 3 * np.exp(min(x[0] + 45, 30) / 3) - x[1]) / 170,
            (a * (x[0] + 64) - x[1]) / 30,
        ]

    current, cell = drive(TIMES[:-1]), {**NEURON, "delta_t": 3, "v_max": -30, "v0": -55}
    agree(
        exponential_if.simulate_elif(current, DT, **cell),
        exactly(slope(0), lambda x: x[0] + 30, lambda x: [-76, 0], [-55, 0]),
    )
    agree(
        exponential_if.simulate_adex(current, DT, a=4, b=60, tau_w=30, **cell),
        exactly(slope(4), lambda x: x[0] + 30, lambda x: [-76, x[1] + 60], [-55, 0]),
    )


def parabola(v, i_app):
    return (0.12 * (-70 - v) * (-46 - v) + 0.5 * i_app) / 9


def test_the_quadratic_neuron(izhikevich):
    agree(
        izhikevich.simulate_quadratic(drive(TIMES[:-1]) / 9, DT, 9, v_peak=0, v0=-80, **PARABOLA),
        exactly(lambda t, v: parabola(v, drive(t) / 9), lambda x: x[0], lambda x: [-70], [-80]),
    )
    rheobase = izhikevich.quadratic_rheobase(**PARABOLA)
    assert minimize_scalar(parabola, args=(rheobase,)).fun == approx(0, abs=1e-9)


@pytest.mark.parametrize("i_app", [0.0, 20.0, 40.0])
@pytest.mark.parametrize("v0", [-80.0, -50.5, -50.0, -45.0])
def test_the_quadratic_neurons_fate(izhikevich, i_app, v0):
    slope, fire = (lambda t, v: parabola(v, i_app)), (lambda t, x: (t, [-70]))
    _, spikes = with_events(slope, lambda x: x[0], fire, [v0], np.array([0, 200.0]), rtol=1e-7)
    seen = ["rests", "fires once", "keeps firing"][min(len(spikes), 2)]
    assert izhikevich.quadratic_fate(v0, i_app, **PARABOLA) == seen


def test_izhikevichs_neuron(izhikevich):
    def slope(t, x):
        v, u = x
        return [0.04 * v**2 + 5 * v + 140 - u + drive(t) / 60, 0.03 * (0.22 * v - u)]

    # The upstroke is so steep that resets rounded to DT would show in the trace.
    fine = np.arange(600_000) * DT / 10
    v, spikes = izhikevich.simulate(drive(fine) / 60, DT / 10, 0.03, 0.22, -60, 3, -70)
    agree(
        (v[::10], spikes),
        exactly(slope, lambda x: x[0] - 30, lambda x: [-60, x[1] + 3], [-70, -70 * 0.22]),
    )


def test_each_parameter_set_shows_the_pattern_that_it_is_named_for(
    exponential_if, izhikevich, firing_patterns
):
    for pattern, cell in exponential_if.PATTERNS.items():
        current = np.full(25_000, exponential_if.PATTERN_CURRENTS[pattern])
        _, spikes = exponential_if.simulate_adex(
            current, 0.02, **exponential_if.PATTERN_CELL, **cell
        )
        assert firing_patterns.firing_pattern(spikes, 500) == pattern
    for name, cell in izhikevich.CELL_TYPES.items():
        _, spikes = izhikevich.simulate(np.full(15_000, 10.0), 0.02, v0=-65, **cell)
        assert firing_patterns.cell_type(spikes) == name.split()[0]


def test_measures_on_trains_that_are_built_to_have_them(firing_patterns):
    assert firing_patterns.initial_and_final_rates(np.array([3.0, 8, 18, 38])) == approx((200, 50))
    assert firing_patterns.initial_and_final_rates(np.array([3.0])) == (0, 0)
    bursts = (7 + 80.0 * np.arange(5)[:, None] + [0, 2, 5]).ravel()
    assert firing_patterns.burst_frequency(bursts, 20) == approx(12.5)
    assert firing_patterns.burst_frequency(bursts[:3], 20) == 0


@pytest.mark.brian2
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_against_brian2(exponential_if, izhikevich):
    dt, steps = 0.01, 15_000
    for pattern, cell in exponential_if.PATTERNS.items():
        level = exponential_if.PATTERN_CURRENTS[pattern]
        equations = """
            dv/dt = (2 * (-70 - v + 2 * exp((v + 50) / 2)) - w + {level}) / ({c_m} * ms) : 1
            dw/dt = ({a} * (v + 70) - w) / ({tau_w} * ms) : 1
        """.format(level=level, **cell)
        reset = "v = {v_reset}; w += {b}".format(**cell)
        exact = brian_spikes(equations, "v > -40", reset, {"v": -70}, steps * dt, dt)
        _, spikes = exponential_if.simulate_adex(
            np.full(steps, level), dt, **exponential_if.PATTERN_CELL, **cell
        )
        assert len(exact) and spikes == approx(exact, abs=2.01 * dt), pattern
    for name, cell in izhikevich.CELL_TYPES.items():
        equations = """
            dv/dt = (0.04 * v**2 + 5 * v + 140 - u + 10) / ms : 1
            du/dt = {a} * ({b} * v - u) / ms : 1
        """.format(**cell)
        reset, start = "v = {c}; u += {d}".format(**cell), {"v": -65, "u": -65 * cell["b"]}
        exact = brian_spikes(equations, "v >= 30", reset, start, steps * dt, dt)
        _, spikes = izhikevich.simulate(np.full(steps, 10.0), dt, v0=-65, **cell)
        assert len(exact) > 3 and spikes == approx(exact, abs=1e-6), name

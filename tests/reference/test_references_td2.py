"""td2's references against solve_ivp, quadrature and Brian2."""

import importlib
import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad, solve_ivp

from simulating import TIGHT, agree, brian_spikes, reference_module, with_events

CELL = {"c_m": 170.0, "g_l": 13.0, "e_l": -64.0, "v_th": -45.0, "v0": -55.0}
ADAPTING = {"tau_m": 8.0, "v_th": 15.0, "w_r": 3.0, "tau_w": 90.0}
DT = 0.001
TIMES = np.arange(60_001) * DT


@pytest.fixture
def refractory(course):
    yield from reference_module(course, "refractory")


def sibling(name):
    return pytest.fixture(name=name)(
        lambda refractory: importlib.import_module(f"reference.{name}")
    )


_adaptation, _quadratic, _theta, _shunting = map(
    sibling, ("adaptation", "quadratic", "theta", "shunting")
)


def solved(slope, start, times, **options):
    return solve_ivp(slope, (0, times[-1]), [start], t_eval=times, **TIGHT, **options).y[0]


def drive(t):
    return 900 + 200 * np.sin(t / 9)


def leak(t, v):
    return (13 * (-64 - v) + drive(t)) / 170


def test_the_three_refractory_simulators(refractory):
    current = drive(TIMES[:-1])
    agree(
        refractory.simulate_clamp(current, DT, v_reset=-76, tau_ref=3.3, **CELL),
        with_events(
            leak, lambda x: x[0] + 45, lambda t, x: (t + 3.3, [-76]), [-55], TIMES, **TIGHT
        ),
    )
    agree(
        refractory.simulate_conductance(current, DT, tau_ref=3.3, delta_g=150, e_k=-90, **CELL),
        with_events(
            lambda t, x: [leak(t, x[0]) + x[1] * (-90 - x[0]) / 170, -x[1] / 3.3],
            lambda x: x[0] + 45,
            lambda t, x: (t, [x[0] - 1e-9, x[1] + 150]),
            [-55, 0],
            TIMES,
            **TIGHT,
        ),
    )
    agree(
        refractory.simulate_raised_threshold(
            current, DT, v_reset=-76, tau_ref=12, delta_th=14, **CELL
        ),
        with_events(
            lambda t, x: [leak(t, x[0]), (-45 - x[1]) / 12],
            lambda x: x[0] - x[1],
            lambda t, x: (t, [-76, x[1] + 14]),
            [-55, -45],
            TIMES,
            **TIGHT,
        ),
    )


def test_refractory_formulas(refractory):
    _, spikes = refractory.simulate_clamp(np.full(20_000, 1e8), DT, v_reset=-76, tau_ref=3, **CELL)
    assert refractory.max_rate(3) == approx(1000 / np.diff(spikes).mean(), 1e-3)

    tau, steady = refractory.potassium_pull(60, 400, 170, 13, -64, -90)
    v = solved(lambda t, v: (13 * (-64 - v) + 60 * (-90 - v) + 400) / 170, steady + 1, [tau, 99])
    assert v == approx([steady + 1 / math.e, steady])

    train, g, threshold = np.array([2.0, 5.0, 6.5, 9.0]), 0.0, -45.0
    for wait in (3.0, 1.5, 1.0):
        (g,) = solved(lambda t, g: -g / 4, g + 150, [wait])
        (threshold,) = solved(lambda t, x: (-45 - x) / 4, threshold + 14, [wait])
    assert refractory.conductance_after_spikes(7.5, train, 4.0, 150) == approx(g)
    assert refractory.threshold_after_spikes(7.5, train, -45, 4.0, 14) == approx(threshold)


def adapting_run(i_app, duration, tau_m=8.0, v_th=15.0, w_r=3.0, tau_w=90.0, times=None):
    """(v, spikes, w just after each spike)"""
    peaks = []

    def fire(t, x):
        peaks.append(x[1] + w_r)
        return t, [0, peaks[-1]]

    def slope(t, x):
        return [(i_app - x[0] - x[1]) / tau_m, -x[1] / tau_w]

    times = np.array([0, duration]) if times is None else times
    return *with_events(slope, lambda x: x[0] - v_th, fire, [0, 0], times, **TIGHT), peaks


def test_adaptation_simulator(adaptation):
    agree(
        adaptation.simulate_adapting(np.full(60_000, 40.0), DT, v0=0, **ADAPTING),
        adapting_run(40, 60, times=TIMES)[:2],
    )


def test_adaptation_without_decay(adaptation):
    v, spikes, peaks = adapting_run(40, 400, tau_w=math.inf)
    assert len(spikes) == adaptation.spikes_before_silence(40, 15, 3) == 9
    assert v[-1] == approx(adaptation.target_after_spikes(9, 40, 3))
    assert peaks[-2] < adaptation.silencing_level(40, 15) < peaks[-1]
    *intervals, last = (adaptation.frozen_isi(w, 40, 8, 15) for w in peaks)
    assert intervals == approx(np.diff(spikes))
    assert last == math.inf


@pytest.mark.parametrize("case", [(14, 3, 90), (20, 3, math.inf), (20, 30, 90), (16, 0, math.inf)])
def test_the_long_run(adaptation, case):
    i_app, w_r, tau_w = case
    _, spikes, _ = adapting_run(i_app, 1000, w_r=w_r, tau_w=tau_w)
    seen = "never fires" if not len(spikes) else "stops" if spikes[-1] < 500 else "keeps firing"
    assert adaptation.long_run_firing(i_app, 15, w_r, tau_w) == seen


def test_steady_adaptation(adaptation):
    _, spikes, peaks = adapting_run(60, 900)
    period, w0 = spikes[-1] - spikes[-2], peaks[-1]
    assert adaptation.periodic_peak(period, 3, 90) == approx(w0, 1e-5)
    assert adaptation.decay(period, w0, 90) == approx(w0 - 3, 1e-5)
    mean = quad(lambda t: w0 * math.exp(-t / 90), 0, period)[0] / period
    assert adaptation.periodic_mean(period, 3, 90) == approx(mean, 1e-5)

    estimate = adaptation.adapted_period(60, **ADAPTING)
    assert estimate == approx(quad(lambda v: 8 / (60 - 270 / estimate - v), 0, 15)[0])
    assert estimate == approx(period, 0.01)


def test_the_gain_is_the_simulated_slope(adaptation):
    def slope(w_r):
        runs = (adapting_run(i, 25, tau_w=4, w_r=w_r)[1] for i in (400, 600))
        low, high = (1000 / (spikes[-1] - spikes[-2]) for spikes in runs)
        return (high - low) / 200

    assert adaptation.adapted_gain(8, 15, 30, 4) == approx(slope(30), 2e-3)
    assert adaptation.gain_ratio(8, 15, 30, 4) == approx(slope(30) / slope(0), 2e-3)


@pytest.mark.parametrize("case", [(4, -1, 10), (0.3, -3, 20), (2, 0.5, 6), (-2, 1.5, 12)])
def test_qif_periods_against_quadrature(quadratic, case):
    b, v_reset, v_peak = case
    formula = quadratic.period if b > 0 else quadratic.bistable_period
    assert formula(*case) == approx(quad(lambda v: 1 / (v * v + b), v_reset, v_peak)[0])


def qif_run(b, v_reset, v0, times):
    def slope(t, v):
        return v * v + b

    return with_events(slope, lambda x: x[0] - 8, lambda t, x: (t, [v_reset]), [v0], times, **TIGHT)


def test_qif_trajectories(quadratic):
    times = TIMES / 10
    exact = qif_run(3, -2, -3, times)
    agree(quadratic.simulate_normal_form(np.full(60_000, 3.0), DT / 10, -2, 8, -3), exact, 1e-3)
    early = slice(0, 12_000, 2000)
    assert [quadratic.voltage(t, 3, -3) for t in times[early]] == approx(exact[0][early], 1e-5)


@pytest.mark.parametrize("b", [-2.25, 0.5])
@pytest.mark.parametrize("level", [-4, 1.4, 1.5, 1.6])
def test_qif_regimes(quadratic, b, level):
    times = np.array([0, 12.0])
    v, spikes = qif_run(b, level, level, times)
    assert quadratic.will_fire(level, b, 8) == (len(spikes) > 0)
    from_below = qif_run(b, level, -5, times)[1]
    seen = "periodic" if len(from_below) else "bistable" if len(spikes) else "excitable"
    assert quadratic.regime(b, level) == seen
    if b < 0:
        seen = "fires again" if len(spikes) else "stays" if v[-1] == level else "rests"
        assert quadratic.after_reset(b, level) == seen


def turning(angle, i_app):
    return 1 - np.cos(angle) + (1 + np.cos(angle)) * i_app


@pytest.mark.parametrize("i_app", [-3.0, -0.4, 0.0, 0.7])
def test_fixed_points_by_the_flow_on_each_side(quadratic, theta, i_app):
    kinds = {(True, False): "stable", (False, True): "unstable", (True, True): "semistable"}
    for points, flow in (
        (quadratic.fixed_points(i_app), lambda v: v * v + i_app),
        (theta.fixed_points(i_app), lambda angle: turning(angle, i_app)),
    ):
        assert len(points) == 1 - np.sign(i_app)
        for x, kind in points:
            assert flow(x) == approx(0, abs=1e-12)
            assert kind == kinds[flow(x - 1e-3) > 0, flow(x + 1e-3) > 0]


def test_the_theta_neuron_is_the_quadratic_one(theta):
    assert theta.period(0.4) == approx(quad(lambda x: 1 / turning(x, 0.4), -np.pi, np.pi)[0])
    assert theta.period(0) == theta.period(-1) == math.inf
    times = np.linspace(0, 2, 9)
    angles = solved(lambda t, x: turning(x, 0.4), theta.angle_of(-2), times)
    assert list(map(theta.angle_of, solved(lambda t, v: v * v + 0.4, -2, times))) == approx(
        angles, abs=1e-6
    )
    agree(
        theta.simulate(drive(TIMES[:-1]) / 2000, DT, -2),
        with_events(
            lambda t, x: turning(x, drive(t) / 2000),
            lambda x: x[0] - np.pi,
            lambda t, x: (t, [-np.pi]),
            [-2],
            TIMES,
            **TIGHT,
        ),
        0.015,
    )


def synapses(g_e, g_i):
    """The equation before rescaling: 170 pF, 17 nS, and conductances in units of that."""
    return lambda t, v: (-17 * v - 17 * g_e(t) * (v - 60) - 17 * g_i(t) * v) / 170


def test_shunting(shunting):
    steady = synapses(lambda t: 0.6, lambda t: 2)
    assert shunting.slope(7, 0.6, 2, 10, 60) == approx(steady(0, 7))
    tau, plateau = shunting.effective(0.6, 2, 10, 60)
    assert solved(steady, 0, [tau, 99]) == approx([plateau * (1 - 1 / math.e), plateau])

    times = TIMES[:20_001]
    v = shunting.simulate(1 + np.sin(times[1:] - DT / 2), times[1:] - DT / 2, DT, 10, 60, -5)
    assert v == approx(solved(synapses(lambda t: 1 + np.sin(t), lambda t: t), -5, times), abs=1e-4)


def test_postsynaptic_potentials(shunting):
    def pulse(height):
        return lambda t: height * (t < 4)

    def follows(formula, g_e, g_i, start=0):
        exact = solved(synapses(g_e, g_i), start, np.arange(13.0), max_step=0.5)
        assert [formula(t) for t in range(13)] == approx(exact, abs=1e-5)
        return exact.max()

    peak = follows(lambda t: shunting.epsp(t, 0.6, 4, 10, 60), pulse(0.6), pulse(0))
    assert shunting.epsp_peak(0.6, 4, 10, 60) == approx(peak, abs=1e-5)
    follows(lambda t: shunting.shunted_epsp(t, 0.6, 2, 4, 10, 60), pulse(0.6), lambda t: 2)
    for start in (0, 9):
        follows(lambda t, v0=start: shunting.ipsp(t, 2, 4, 10, v0), pulse(0), pulse(2), start)
    (limit,) = solved(synapses(lambda t: 1e4, lambda t: 3e4), 0, [0.02])
    assert shunting.peak_bound(3, 60) == approx(limit, 1e-4)


@pytest.mark.brian2
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_against_brian2(refractory, adaptation):
    from brian2 import ms

    dt, current = 0.01, np.full(10_000, 900.0)
    membrane = "dv/dt = (13 * (-64 - v) + 900{}) / (170 * ms) : 1"

    def same(recording, equations, threshold, reset, start, steps=1e-6, **options):
        exact = brian_spikes(equations, threshold, reset, start, 100, dt, **options)
        assert len(exact) > 5
        assert np.diff(recording[1], prepend=0) == approx(np.diff(exact, prepend=0), abs=steps * dt)

    same(
        refractory.simulate_clamp(current, dt, v_reset=-76, tau_ref=3.3, **CELL),
        membrane.format("") + " (unless refractory)",
        "v > -45",
        "v = -76",
        {"v": -55},
        steps=1.01,
        refractory=3.3 * ms,
    )
    same(
        refractory.simulate_conductance(current, dt, tau_ref=3.3, delta_g=150, e_k=-90, **CELL),
        membrane.format(" + g * (-90 - v)") + "\ndg/dt = -g / (3.3 * ms) : 1",
        "v > -45",
        "g += 150",
        {"v": -55},
    )
    same(
        refractory.simulate_raised_threshold(
            current, dt, v_reset=-76, tau_ref=12, delta_th=14, **CELL
        ),
        membrane.format("") + "\ndth/dt = (-45 - th) / (12 * ms) : 1",
        "v > th",
        "v = -76; th += 14",
        {"v": -55, "th": -45},
    )
    same(
        adaptation.simulate_adapting(current / 20, dt, v0=-4, **ADAPTING),
        "dv/dt = (45 - v - w) / (8 * ms) : 1\ndw/dt = -w / (90 * ms) : 1",
        "v > 15",
        "v = 0; w += 3",
        {"v": -4},
    )

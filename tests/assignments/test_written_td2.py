"""The claims and numbers of td2's model answers, against the reference."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from support import COURSE

with COURSE.running():
    from reference import adaptation, quadratic, refractory, shunting, theta

pytestmark = pytest.mark.usefixtures("in_course")


NEURON = {"c_m": 100.0, "g_l": 10.0, "e_l": -70.0, "v_th": -50.0, "v0": -70.0, "tau_ref": 2.0}
ADAPTING = {"tau_m": 10.0, "v_th": 20.0, "w_r": 2.0, "tau_w": 200.0}
SYNAPSE = {"tau_m": 10.0, "v_e": 70.0}


def mean_voltage(simulate, level, **extra):
    """Over whole intervals, to the nearest mV."""
    v, spikes = simulate(np.full(20_000, float(level)), 0.005, **NEURON, **extra)
    return round(v[int(spikes[2] / 0.005) : int(spikes[-1] / 0.005)].mean())


def test_the_mean_falls_under_the_clamp():
    means = [mean_voltage(refractory.simulate_clamp, i, v_reset=-80.0) for i in (400, 1500, 5000)]
    assert means == [-66, -72, -76]


def test_the_mean_dips_and_then_rises_with_a_conductance():
    simulate, potassium = refractory.simulate_conductance, {"delta_g": 500.0, "e_k": -80.0}
    means = [mean_voltage(simulate, i, **potassium) for i in (400, 700, 1500, 5000)]
    assert means == [-66, -67, -66, -62]
    assert refractory.potassium_pull(500, 0, 100, 10, -70, -80) == approx((0.2, -80), rel=0.02)


def test_a_strong_input_beats_the_raised_threshold():
    rule = {"v_reset": -80.0, "delta_th": 100.0}
    _, spikes = refractory.simulate_raised_threshold(np.full(2000, 1e4), 0.005, **NEURON, **rule)
    assert np.diff(spikes).max() < NEURON["tau_ref"]


def test_intervals_lengthen_and_end_only_without_decay():
    def spikes(tau_w):
        cell = {**ADAPTING, "tau_w": tau_w}
        return adaptation.simulate_adapting(np.full(50_000, 35.0), 0.02, v0=0.0, **cell)[1]

    assert np.diff(spikes(math.inf), prepend=0)[:3] == approx([8.5, 9.3, 10.4], abs=0.05)
    assert len(spikes(math.inf)) == 8
    assert spikes(200.0)[-1] > 950


def test_the_steady_cycle():
    period = adaptation.adapted_period(60.0, **ADAPTING)
    w0 = adaptation.periodic_peak(period, 2.0, 200.0)
    assert adaptation.decay(period, w0, 200.0) + 2 == approx(w0)
    assert quad(adaptation.decay, 0, period, (w0, 200.0))[0] == approx(2 * 200)
    assert 400 / period + 20 / (1 - math.exp(-period / 10)) == approx(60)


def test_adaptation_divides_the_slope_by_three_and_keeps_the_onset():
    for w_r, slope in ((0.0, 5), (2.0, 5 / 3)):
        period = adaptation.adapted_period(1e5, **{**ADAPTING, "w_r": w_r})
        assert 1000 / period / 1e5 == approx(slope, rel=1e-3)
    assert len(adaptation.simulate_adapting(np.full(30_000, 20.1), 0.1, v0=0.0, **ADAPTING)[1]) > 3


def test_the_unstable_state_is_the_threshold_and_the_reset_decides_the_rest():
    def count(v0, v_reset):
        return len(quadratic.simulate_normal_form(np.full(5000, -1.0), 0.002, v_reset, 10.0, v0)[1])

    assert [count(0.9, 2.0), count(1.1, -1.0), count(1.1, 1.0)] == [0, 1, 1]
    assert count(1.1, 2.0) > 10


def test_the_quadratic_period_stays_finite():
    assert quadratic.period(4.0, -1e9, 1e9) == approx(math.pi / 2)


def test_landmarks_of_the_quadratic_diagrams():
    assert quadratic.fixed_points(-4.0) == [(-2, "stable"), (2, "unstable")]
    regimes = [quadratic.regime(*point) for point in ((-4, 2.1), (-4, 1.9), (-1, -2), (0.1, -2))]
    assert regimes == ["bistable", "excitable", "excitable", "periodic"]


def test_every_angle_comes_to_rest_and_those_past_the_unstable_state_fire():
    edge = math.acos((1 - 0.5) / (1 + 0.5))
    for start in np.linspace(-3, 3, 13):
        angles, spikes = theta.simulate(np.full(2000, -0.5), 0.01, start)
        assert angles[-1] == approx(-edge, abs=1e-4)
        assert len(spikes) == (start > edge)


def test_the_theta_neuron_is_the_quadratic_one_and_fires_regularly():
    angles, spikes = theta.simulate(np.full(3000, 0.2), 0.01, 0.0)
    assert np.diff(spikes) == approx([math.pi / math.sqrt(0.2)] * 3, abs=0.01)
    assert math.tan(angles[200] / 2) == approx(quadratic.voltage(2.0, 0.2, 0.0), rel=1e-4)
    assert np.diff(np.unwrap(angles)).min() / 0.01 == approx(2 * 0.2, rel=1e-3)


def test_the_peak_of_the_epsp():
    def peak(g_e, tau_e=5.0):
        return shunting.epsp_peak(g_e, tau_e, **SYNAPSE)

    assert [round(peak(g_e), 1) for g_e in (0.5, 2, 8)] == [12.3, 36.3, 61.5]
    assert peak(1e-6) / 1e-6 == approx(70 * (1 - math.exp(-0.5)), rel=1e-4)
    assert (peak(1e7), peak(2, tau_e=1e3)) == approx((70, 70 * 2 / 3))


def test_inhibition_is_silent_alone_and_makes_the_epsp_lower_and_briefer():
    pulse = np.repeat([1.0, 0.0], [500, 2500])
    assert not shunting.simulate(0 * pulse, 2 * pulse, 0.01, v0=0.0, **SYNAPSE).any()
    for g_i, peak, tau in ((0.0, 22.1, 10), (2.0, 15.1, 10 / 3)):
        v = shunting.simulate(pulse, np.full(3000, g_i), 0.01, v0=0.0, **SYNAPSE)
        assert round(v.max(), 1) == peak
        assert 10 / math.log(v[1000] / v[2000]) == approx(tau, rel=1e-3)

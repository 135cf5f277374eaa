"""The figures in td6's model answers, with the sheet's parameters."""

import numpy as np
import pytest
from pytest import approx

from support import COURSE

with COURSE.running():
    from reference import (
        action_potentials,
        exponential_if,
        gating,
        hindmarsh_rose,
        phase_plane,
        reduced_hh,
        relaxation,
    )
    from reference import fitzhugh_nagumo as fhn
    from reference import hodgkin_huxley as hh

pytestmark = pytest.mark.usefixtures("in_course")


SQUID = {"c_m": 1.0, "g_na": 120.0, "g_k": 36.0, "g_l": 0.3, "e_na": 50.0, "e_k": -77.0}
SQUID |= {"e_l": -54.4}
SHAPE = {"r": 1.0, "b0": 0.9, "b1": 1.25}
EIF = {"g_l": 10.0, "e_l": -70.0, "v_th": -50.0}


def fhn_trace(current, dt, tau_w, u0=-1.214, w0=-0.618):
    return fhn.simulate(current, dt, tau=1.0, tau_w=tau_w, u0=u0, w0=w0, **SHAPE)[0]


def kicked(charge, tau_w):
    return fhn_trace(np.zeros(2000), 0.02, tau_w, -1.214 + charge)


@pytest.mark.parametrize("omega", [1.0, 10.0])
def test_q1_the_fast_variable_is_a_low_pass_filter(omega):
    x = relaxation.relax_driven(np.sin(omega * np.arange(10000) / 1000), 0.001, 0.1, 0.0)
    assert x[3000:].max() == approx(1 / np.hypot(1, 0.1 * omega), rel=0.01)


def test_q2_what_the_reduction_changes():
    current = np.full(10000, 10.0)
    full = hh.states(current, 0.01, hh.Membrane(**SQUID), -65.0, "squid")[:, 5000:]
    reduced = reduced_hh.simulate_three(current, 0.01, v0=-65.0, **SQUID)[5000:]
    for v, period, peak in ((full[hh.V], 14.6, 30), (reduced, 11.8, 46)):
        assert np.diff(action_potentials.detect_spikes(v, 0.01))[-1] == approx(period, abs=0.05)
        assert v.max() == approx(peak, abs=0.5)
    slopes = np.gradient(full[hh.V], 0.01)
    assert slopes.max() == approx(220, abs=2)
    assert np.gradient(reduced, 0.01).max() / slopes.max() == approx(10, abs=2)
    lag = np.abs([gating.steady_gates(v, "squid")[0] for v in full[hh.V]] - full[hh.M])
    assert slopes[lag.argmax()] > 100


@pytest.mark.parametrize(
    ("tau_w", "below", "above"), [(15.0, 0.5875, 0.5884), (300.0, 0.45, 0.455)]
)
def test_q10_a_slow_w_gives_late_full_spikes(tau_w, below, above):
    assert kicked(below, tau_w).max() < 0
    barely, amply = kicked(above, tau_w), kicked(above + 0.2, tau_w)
    assert barely.max() > 0.85 * amply.max() > 1.4
    assert barely.argmax() > 2 * amply.argmax()


def test_q10_a_quick_w_gives_graded_responses():
    traces = [kicked(charge, 3.0) for charge in np.arange(0.8, 1.2, 0.02)]
    steps = np.diff([u.max() for u in traces])
    assert np.all((steps > 0) & (steps < 0.15))
    assert max(u.argmax() for u in traces) * 0.02 < 3
    assert kicked(0.9, 3.0).max() == approx(0, abs=0.1)


def test_q12_a_model_that_rests_may_have_a_limit_cycle_too():
    assert fhn.regime(0.355, tau=1.0, tau_w=15.0, **SHAPE) == "rests"
    assert np.ptp(fhn_trace(np.full(20000, 0.355), 0.1, 15.0, 2.0, 0.0)[-3000:]) > 3


@pytest.mark.parametrize(("withdrawal", "fires"), [(1, True), (20000, False)])
def test_q14_a_slow_release_gives_no_rebound(withdrawal, fires):
    shape = np.concatenate([np.ones(2000), np.linspace(1, 0, withdrawal), np.zeros(3000)])
    u = fhn_trace(3 * fhn.rebound_current(**SHAPE) * shape, 0.2, 300.0)
    assert (u.max() > -1) == fires


def test_q16_the_two_thresholds():
    def points(level, delta_t):
        found = phase_plane.exponential_fixed_points(level, delta_t=delta_t, **EIF)
        return {kind: v for v, kind in found}

    assert points(0.0, 2.0)["unstable"] == approx(-44.9, abs=0.05)
    assert points(179.99, 2.0) == approx({"stable": -50, "unstable": -50}, abs=0.1)
    assert -50 < points(0.0, 0.1)["unstable"] < -49.4
    assert phase_plane.saddle_node_current(delta_t=1e-9, **EIF) == approx(200)


@pytest.mark.parametrize(("tau_w", "bursts"), [(100.0, True), (5.0, False), (1.0, False)])
def test_q18_bursts_need_a_slow_w(tau_w, bursts):
    cell = {"c_m": 100.0, "delta_t": 2.0, "v_max": -30.0, "v_reset": -46.0, "a": 4.0, "b": 40.0}
    run = {"v0": -70.0, "tau_w": tau_w, **cell, **EIF}
    intervals = np.diff(exponential_if.simulate_adex(np.full(50000, 320.0), 0.02, **run)[1])[-8:]
    assert (intervals.max() > 2 * intervals.min()) == bursts


def test_q20_rest_and_a_cycle_coexist_between_the_ends_of_a_burst():
    def late_intervals(z, x0, y0):
        current = np.full(50000, 2.8)
        _, spikes = hindmarsh_rose.simulate(current, 0.02, 2.8, 0.0, 4.0, -1.6, x0, y0, z)
        return np.diff(spikes[spikes > 500])

    rest, spiking = (-1.5, -10.25), (0.5, 0.0)
    assert len(late_intervals(2.21, *rest)) > 0 == len(late_intervals(2.23, *rest))
    periods = [late_intervals(z, *spiking)[-1] for z in (2.23, 2.6, 2.95)]
    assert periods == sorted(periods) and periods[-1] > 3 * periods[0]
    assert len(late_intervals(2.96, *spiking)) == 0

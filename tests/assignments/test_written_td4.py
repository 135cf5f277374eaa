"""The figures in td4's model answers, with the sheet's parameters."""

import numpy as np
import pytest
from pytest import approx

from support import COURSE

with COURSE.running():
    from reference import action_potentials, channel_noise, gating, ions
    from reference import hodgkin_huxley as hh
    from reference.spike_trains import sustained_rate

pytestmark = pytest.mark.usefixtures("in_course")


SHARED = {"c_m": 1.0, "g_l": 0.3, "e_k": -77.0}
SQUID = {**SHARED, "g_na": 120.0, "g_k": 36.0, "e_na": 50.0, "e_l": -54.4}
CELLS = {"squid": SQUID, "cortical": {**SQUID, "g_na": 40.0, "g_k": 35.0, "e_na": 55.0, "e_l": -65}}
DT = 0.025


def states(current, kinetics="squid", **changes):
    return hh.states(current, DT, hh.Membrane(**CELLS[kinetics]), -65.0, kinetics, **changes)


def voltage(current, kinetics="squid", **changes):
    return states(current, kinetics, **changes)[hh.V]


def spikes(current, kinetics="squid", **changes):
    return action_potentials.detect_spikes(voltage(current, kinetics, **changes), DT)


def pulse(onset, width, amplitude, duration=70.0):
    return action_potentials.pulse_current(np.array([onset]), width, amplitude, duration, DT)


def steady(level):
    return np.full(16000, level)


def test_q2_warming_moves_both_potentials_away_from_zero():
    for inside, outside in ((10, 145), (140, 5)):
        cold, warm = (ions.nernst_potential(inside, outside, 1, t) for t in (290.0, 310.0))
        assert warm / cold == approx(1.07, abs=0.005)


def test_q5_the_fourth_root_gives_the_gate():
    _, i_k = hh.voltage_clamp(-65.0, -10.0, 30.0, DT, 120.0, 36.0, 50.0, -77.0, "squid")
    n = (i_k / (36 * 67)) ** 0.25
    rates = gating.squid_rates(-10.0)[4:]
    assert n[-1] == approx(gating.steady_state(*rates), abs=1e-4)
    rise = DT * np.argmax(n > n[0] + 0.632 * (n[-1] - n[0]))
    assert rise == approx(gating.time_constant(*rates), abs=DT)


def test_q7_only_the_squid_needs_potassium():
    assert voltage(steady(10.0), g_k=0.0)[4000:] == approx(8, abs=0.5)
    assert gating.steady_gates(0.0, "squid")[1] == approx(0.003, abs=5e-4)
    assert gating.steady_gates(0.0, "cortical")[1] < 1e-4
    usual = spikes(steady(1.5), "cortical")
    assert len(usual) > 5
    assert spikes(steady(1.5), "cortical", g_k=0.0) == approx(usual, rel=0.01)


@pytest.mark.parametrize("level", [3.0, 5.0])
def test_q7_the_cortical_cell_blocks(level):
    assert len(spikes(steady(level), "cortical")) == 1
    assert voltage(steady(level), "cortical")[-2000:] == approx(-30, abs=2)


@pytest.mark.parametrize(("level", "lead"), [(2.4, 1.4), (20.0, 0.9)])
def test_q10_how_early_the_crossings_are(level, lead):
    v = voltage(pulse(1.0, 11.0, level, 13.0))
    leads = [DT * (v.argmax() - np.argmax(v > mark)) for mark in (-55, -20)]
    assert leads == approx([lead, 0.3], abs=0.05)


def test_q12_each_threshold_holds_for_some_stimuli():
    for width in (0.2, 1.0):
        assert [len(spikes(pulse(0.0, width, q / width))) for q in (6.5, 7.0)] == [0, 1]
    assert [len(spikes(pulse(0.0, 50.0, level))) for level in (2.15, 2.25)] == [0, 1]
    assert len(spikes(np.linspace(0, 5, 16000))) == 0
    rest = gating.steady_gates(-65.0, "squid")
    for start, fires in ((-58.7, False), (-58.3, True)):
        x = hh.states(np.zeros(800), DT, hh.Membrane(**SQUID), start, "squid", gates=rest)
        assert (x[hh.V].max() > 0) == fires
    # Soon after a spike, even -55 mV is crossed in vain.
    assert -55 < voltage(pulse(1.0, 1.0, 20.0) + pulse(7.0, 1.0, 70.0))[280:].max() < 0


def test_q13_only_the_cortical_cell_fires_slowly():
    def rate(level, kinetics):
        times = spikes(steady(level), kinetics)
        return sustained_rate(times[times > 100])

    assert [rate(i, "squid") for i in (6.2, 6.3)] == approx([0, 52], abs=1)
    assert [rate(i, "cortical") for i in (0.35, 0.38, 2.0)] == approx([0, 8, 38], abs=1)
    assert len(spikes(pulse(0.0, 60.0, 3.0))) == 1


@pytest.mark.parametrize(("level", "delay"), [(10.0, 13.6), (20.0, 10.6), (40.0, 8.2)])
def test_q14_a_stronger_pulse_fires_sooner(level, delay):
    trials = [pulse(1.0, 1.0, 20.0) + pulse(1 + delay + off, 1.0, level) for off in (-0.1, 0.1)]
    assert [len(spikes(current)) for current in trials] == [1, 2]


def test_q14_q15_the_slow_gates_after_a_spike_and_after_inhibition():
    slow = [hh.H, hh.N]
    after_spike = states(pulse(1.0, 1.0, 20.0))[slow]
    assert after_spike[:, 0] == approx([0.60, 0.32], abs=0.005)
    assert after_spike[:, round(5 / DT)] == approx([0.1, 0.7], abs=0.05)
    inhibition = pulse(3.0, 20.0, -7.0)
    h, n = states(inhibition)[slow, round(23 / DT)]
    assert [h, n] == approx([0.88, 0.16], abs=0.005)
    assert hh.voltage_slope(-65.0, gating.steady_gates(-65.0, "squid")[0], h, n, 0.0, **SQUID) > 1
    assert len(spikes(inhibition)) == 1


@pytest.mark.parametrize("size", [10, 1000])
def test_q17_the_spread_of_the_open_fraction(size):
    counts = channel_noise.simulate_channels(size, 0.2, 0.3, 5000.0, 0.1, 1)
    assert np.std(counts / size) == approx(np.sqrt(0.4 * 0.6 / size), rel=0.05)


def test_q18_the_plotted_m_current_slows_the_train_and_then_stops_it():
    times = spikes(np.full(5000, 25.0), g_m=4.0, tau_p=60.0)
    assert np.all(np.diff(times, 2) > 0)
    assert 50 < times[-1] < 80


def test_q19_only_the_m_gate_moves_before_a_spike():
    assert [gating.m_current_gate(v) for v in (-65.0, -55.0)] == approx([0.05, 0.12], abs=0.005)
    assert gating.calcium_gate(0.0, 2.0, 0.02) == approx(0.02, abs=0.001)
    x = states(steady(1.5), tau_p=60.0, delta_ca=0.8, tau_ca=60.0)
    assert x[hh.P, -1] > 1.1 * x[hh.P, 0]
    assert not x[hh.CA].any()


def test_q19_only_slow_calcium_builds_up():
    ahp = {"g_ahp": 1.0, "k1": 2.0, "k2": 0.02, "delta_ca": 0.8}
    slow, fast = (np.diff(spikes(np.full(5000, 25.0), tau_ca=tau, **ahp)) for tau in (60.0, 2.0))
    assert slow.max() > 2 * slow[0]
    assert np.ptp(fast[1:]) < 0.1

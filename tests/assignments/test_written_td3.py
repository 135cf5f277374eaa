"""The figures in td3's model answers, with the sheet's parameters."""

import numpy as np
import pytest
from pytest import approx

from support import COURSE

with COURSE.running():
    from reference import exponential_if, firing_patterns, izhikevich, noise, phase_plane, recovery
    from reference.exponential_if import PATTERN_CELL, PATTERNS
    from reference.integration import EULER, Scheme

pytestmark = pytest.mark.usefixtures("in_course")


MEMBRANE = {"c_m": 100.0, "g_l": 10.0, "e_l": -70.0}
NEURON = {**MEMBRANE, "v_th": -50.0, "v_reset": -80.0}
COMBINED = {**MEMBRANE, "v_th": -50.0, "delta_g": 2000.0, "tau_g": 0.2, "e_k": -80.0}
COMBINED |= {"delta_th": 200.0, "tau_th": 1.0}


def adex_spikes(pattern, level, steps=8000):
    current = np.full(steps, level)
    return exponential_if.simulate_adex(current, 0.05, **PATTERN_CELL, **PATTERNS[pattern])[1]


def izhikevich_spikes(a, b, c, level=10.0):
    return izhikevich.simulate(np.full(20000, level), 0.05, a, b, c, 2.0, -65.0)[1]


@pytest.mark.parametrize("dt", [0.1, 0.001])
def test_q1_the_variance_in_one_ms_does_not_depend_on_the_step(dt):
    kick = noise.euler_maruyama_step(-70.0, 1.0, 0.0, dt, sigma=3.0, **MEMBRANE) + 70
    assert kick**2 / dt == approx(9)


def test_q3_noise_matters_below_the_rheobase():
    def rate(level, sigma):
        run = {"v0": -70.0, "sigma": sigma, "seed": 1, **NEURON}
        return len(noise.simulate_spiking(np.full(80000, level), 0.25, **run)[1]) / 20

    assert rate(200.0, 0.0) == 0
    assert [rate(150.0, 1.0), rate(150.0, 3.0)] == approx([4, 25], abs=1)
    assert all(70 < rate(300.0, sigma) < 75 for sigma in (0.0, 1.0, 3.0))


def test_q5_a_long_euler_step_overshoots_but_does_not_diverge():
    def lowest(dt):
        run = {"v0": -70.0, "scheme": Scheme(EULER), **COMBINED}
        return recovery.simulate_combined(np.full(round(75 / dt), 300.0), dt, **run)[0].min()

    assert lowest(0.01) > -80
    assert lowest(0.1) == approx(-110, abs=0.5)


def test_q7_only_the_combined_model_has_a_mean_that_rises_with_the_rate():
    levels = np.geomspace(220, 1500, 8)

    def curve(simulate, **cell):
        runs = [simulate(np.full(6000, i), 0.01, v0=-60.0, **cell) for i in levels]
        return np.transpose([recovery.rate_and_mean_voltage(*run, 0.01) for run in runs])

    clamped = [recovery.clamped_mean_voltage(i, tau_ref=5.0, **NEURON) for i in levels]
    assert np.all(np.diff(clamped) < 0)
    rates, means = curve(recovery.simulate_combined, **COMBINED)
    assert list(np.sign(np.diff(means))) == [-1] * 4 + [1] * 3
    assert rates[4] == approx(180, abs=2)
    rates, means = curve(recovery.simulate_gated, tau_ref=5.0, **NEURON)
    assert list(np.sign(np.diff(means))) == [-1] * 4 + [1] * 3
    assert rates[4:] == approx(200, abs=2)


def test_q8_the_intervals_lengthen():
    slow = {"v0": -70.0, "delta_g": 1.0, "tau_sra": 200.0, "e_k": -80.0}
    _, spikes = recovery.simulate_adapting(np.full(5000, 400.0), 0.1, **NEURON, **slow)
    assert np.diff(spikes)[[0, -1]] == approx([10, 29], abs=0.5)


def test_q9_the_rheobase_is_lower_and_the_cut_off_hardly_matters():
    def spikes(level, v_max, dt):
        run = {"delta_t": 2.0, "v_max": v_max, "v0": -70.0, **NEURON}
        return exponential_if.simulate_elif(np.full(200_000, level), dt, **run)[1]

    assert len(spikes(179.5, -40.0, 0.01)) == 0 < len(spikes(180.5, -40.0, 0.01))
    delay = np.diff(spikes(190.0, 0.0, 0.001)) - np.diff(spikes(190.0, -40.0, 0.001))
    assert delay == approx(0.07, abs=0.005)


def test_q11_what_ends_a_burst():
    border, _ = phase_plane.adex_nullclines(-46.0, 65.0, 2.0, -70.0, -50.0, 2.0, -0.5)
    assert border == approx(47, abs=0.5)
    assert np.diff(adex_spikes("bursting", 65.0))[-4:].max() == approx(60, abs=1)


def test_q12_the_curves_start_together_and_the_initial_one_is_twice_as_steep():
    assert len(adex_spikes("adapting", 35.9, 40000)) == 0
    slow = firing_patterns.initial_and_final_rates(adex_spikes("adapting", 36.2, 80000))
    assert slow[0] == approx(slow[1], rel=0.02) and slow[0] > 0
    low, high = (
        np.array(firing_patterns.initial_and_final_rates(adex_spikes("adapting", level)))
        for level in (40.0, 100.0)
    )
    initial, final = high - low
    assert initial / final == approx(2, abs=0.1)


def test_q16_a_decides_adaptation_and_bursts_have_a_fast_cells_mean_rate():
    rates = firing_patterns.initial_and_final_rates
    lecture, paper = izhikevich_spikes(0.02, 0.25, -65.0), izhikevich_spikes(0.1, 0.2, -65.0)
    assert [*rates(lecture), *rates(paper)] == approx([340, 74, 230, 135], rel=0.02)
    assert [len(lecture), len(izhikevich_spikes(0.02, 0.2, -50.0)), len(paper)] == [78, 87, 135]
    # With b swapped, the slowing still goes with a.
    assert np.divide(*rates(izhikevich_spikes(0.02, 0.2, -65.0))) > 4
    assert np.divide(*rates(izhikevich_spikes(0.1, 0.25, -65.0))) < 2


def test_q17_the_input_sets_the_rhythm():
    trains = [izhikevich_spikes(0.02, 0.2, -50.0, level) for level in (3.5, 4.0, 5.0, 10.0)]
    rhythms = [firing_patterns.burst_frequency(train, 20.0) for train in trains]
    assert rhythms == approx([0, 7, 10, 17], abs=0.5)

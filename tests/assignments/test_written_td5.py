"""The figures in td5's model answers, with the sheet's parameters."""

import numpy as np
import pytest
from pytest import approx

from support import COURSE

with COURSE.running():
    from reference import cable, plasticity, synapses
    from reference.integration import EULER, Scheme

pytestmark = pytest.mark.usefixtures("in_course")


CABLE = {"r_axial": 0.5, "c_mem": 60.0, "g_mem": 6.0}
DEPRESSING = {"p0": 0.8, "f_d": 0.4, "tau_p": 200.0}


def test_q1_one_variable_carries_the_sum():
    spikes = np.bincount([100, 140], minlength=300)
    g = synapses.exponential_conductance(spikes, 0.1, 2.0, 5.0)
    jumps = g[1:] - g[:-1] * np.exp(-0.1 / 5)
    assert jumps[np.abs(jumps) > 1e-9] == approx([2, 2])


def test_q6_inhibition_pulls_towards_its_reversal_and_shunts():
    words = [synapses.psp_direction(i, 10.0, -70.0, -75.0) for i in (0.0, -50.0, -150.0)]
    assert words == ["falls", "stays", "rises"]
    low, high = (i / 10 + synapses.steady_psp(15.0, i, 10.0, -70.0, -75.0) for i in (0.0, 100.0))
    assert (high - low) / 10 == approx(10 / (10 + 15))


def test_q7_summation_saturates():
    ratios = [synapses.summation_ratio(n, 0.15, 10.0) for n in (5, 100)]
    assert ratios == approx([0.94, 0.41], abs=0.005)
    assert 69.99 < synapses.steady_psp(1e6, 0.0, 10.0, -70.0, 0.0) < 70


def test_q11_release_saturates_but_follows_a_change():
    releases = [r * plasticity.depressed_limit(r, **DEPRESSING) for r in (50.0, 100.0, 1e4)]
    assert releases == approx([8.3, 9.1, 10], abs=0.05)
    found = plasticity.depression(np.cumsum(np.repeat([20.0, 10.0], 50)), **DEPRESSING)
    # The rate doubles at the 50th spike, which still finds the old P.
    assert 100 * found[49] == approx(2 * releases[0])
    assert 100 * found[50] > 1.5 * releases[0]
    assert 100 * found[-1] == approx(releases[1])


def test_q12_the_border_is_a_third():
    effects = [plasticity.paired_pulse_effect(p0, 0.2, 0.4) for p0 in (0.33, 0.34)]
    assert effects == ["facilitation", "depression"]


def test_q13_four_times_as_thick_is_twice_as_far():
    thin, thick = (cable.length_constant(2 / d**2, 3 * d) for d in (2.0, 8.0))
    assert [thin, thick / thin] == approx([0.58, 2], abs=0.005)


def test_q15_a_distant_psp_is_smaller_later_and_broader():
    times = np.arange(0.01, 40, 0.01)
    near, far = (np.array([cable.pulse(x, t, 200.0, **CABLE) for t in times]) for x in (0.25, 1.0))
    assert [near.max(), times[near.argmax()]] == approx([3.0, 0.8], abs=0.05)
    assert [far.max(), times[far.argmax()]] == approx([0.3, 6.5], abs=0.05)
    assert np.sum(far > far.max() / 2) > 2 * np.sum(near > near.max() / 2)


@pytest.mark.parametrize(
    ("dx", "dt", "stable"),
    [(0.05, 0.037, True), (0.05, 0.038, False), (0.025, 0.0093, True), (0.025, 0.0095, False)],
)
def test_q16_the_limit_of_eulers_method(dx, dt, stable):
    u = cable.simulate(np.ones(2000), dt, 81, dx, 35, 40, scheme=Scheme(EULER), **CABLE)
    assert (np.abs(u).max() < 1) == stable

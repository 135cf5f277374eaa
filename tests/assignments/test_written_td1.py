"""The claims and numbers of td1's model answers, against the reference."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from support import COURSE

with COURSE.running():
    from reference import lif, relaxation

pytestmark = pytest.mark.usefixtures("in_course")


MEMBRANE = {"c_m": 100.0, "g_l": 10.0, "e_l": -70.0}
NEURON = {**MEMBRANE, "v_th": -50.0, "v_reset": -80.0}


def test_q2_the_integral_solves_the_equation():
    x = relaxation.relax_driven(np.sin(0.2 * np.arange(2001) * 0.01), 0.01, tau=10.0, x0=1.5)
    integral = quad(lambda s: math.sin(0.2 * s) * math.exp(s / 10), 0, 20)[0]
    assert x[2000] == approx(math.exp(-2) * (1.5 + integral / 10), abs=2e-3)


def test_q3_q4_the_gap_shrinks_by_e_in_ten_ms_from_any_start():
    for v0 in (-85.0, -55.0):
        v = lif.simulate_passive(np.zeros(600), 0.1, v0=v0, **MEMBRANE)
        assert (v[100] + 70) / (v0 + 70) == approx(1 / math.e, rel=1e-4)
        assert all((v + 70) / (v0 + 70) > 0)


def test_q5_firing_begins_at_200_pa_whatever_the_capacitance_and_start():
    for c_m, v0 in ((100.0, -70.0), (30.0, -90.0), (300.0, -51.0)):
        cell = {**NEURON, "c_m": c_m, "v0": v0}
        trains = [lif.simulate(np.full(3000, i), 0.1, **cell)[1] for i in (199.0, 201.0)]
        assert [len(train) > 0 for train in trains] == [False, True]


def test_q7_plateaus_and_eulers_error():
    for level, plateau in ((0.0, -70), (150.0, -55), (180.0, -52), (300.0, -40)):
        exact = lif.simulate_passive(np.full(600, level), 0.1, v0=-80.0, **MEMBRANE)
        euler = [-80.0]
        for _ in exact[1:]:
            euler.append(lif.euler_step(euler[-1], level, 0.1, **MEMBRANE))
        assert round(exact[-1]) == plateau
        assert euler == approx(exact, abs=0.1)


def test_q7_intervals():
    assert [round(lif.isi(i, **NEURON)) for i in (210, 300)] == [34, 14]


def test_q9_three_behaviours():
    limit = relaxation.euler_stability_limit(15.0)
    assert limit == approx(0.133, abs=5e-4)
    for share, factor in ((0.1, 0.8), (0.5, 0.0), (0.8, -0.6), (1.0, -1.0), (1.05, -1.1)):
        assert relaxation.stiff_euler(7, share * limit, 15.0, 1.0) == approx(factor ** np.arange(8))


def test_q10_landmarks():
    assert [round(lif.rate(i, **NEURON)) for i in (200, 300, 400, 600)] == [0, 72, 109, 179]
    for i in range(0, 601, 25):
        simulated = lif.simulated_rate(i, 300.0, 0.1, v0=-70.0, **NEURON)
        assert simulated == approx(lif.rate(i, **NEURON), rel=0.02)


def test_q11_both_ends_of_the_curve():
    assert lif.isi(200.001, **NEURON) == approx(10 * math.log(10 * 30 / 0.001), rel=1e-5)
    assert lif.rate(1e6, **NEURON) / 1e6 == approx(1 / 3, rel=1e-3)


def test_q12_the_simulated_membrane_has_the_complex_response():
    t = np.arange(20_000) * 0.01
    v = lif.simulate_passive(40 * np.cos(0.3 * t), 0.01, v0=-70.0, **MEMBRANE)[: len(t)]
    predicted = -70 + 2 * (20 / (10 + 0.3j * 100) * np.exp(0.3j * t)).real
    assert v[-3000:] == approx(predicted[-3000:], abs=0.01)


def test_q13_a_low_pass_filter():
    z = [lif.complex_response(omega, 20.0, 100.0, 10.0) for omega in np.logspace(-5, 3, 50)]
    assert cmath.polar(z[0]) == approx((20 / 10, 0), abs=1e-3)
    assert cmath.polar(z[-1]) == approx((20 / (1e3 * 100), -math.pi / 2), rel=1e-3)
    assert all(np.diff(np.abs(z)) < 0)

"""td3's marks on simulators that share no code with its references."""

import itertools
import math
import random

import numpy as np
import pytest

from simulating import SOLVERS, as_answer, driven, marker, unnoticed_five_percent


@pytest.fixture(scope="module")
def td3(course):
    return course.load("td3")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_any_argument_off_by_five_percent_loses_marks(td3, seed):
    assert unnoticed_five_percent(td3, seed) == set()


def textbook_izhikevich(halves, u_from_new_v, test_first, peak):
    def simulate(current, dt, a, b, c, d, v0):
        v, u, trace, spikes = v0, b * v0, [], []
        for step, level in enumerate(current.tolist()):
            if test_first and v >= 30:
                v, u = c, u + d
                spikes.append(step * dt)
            old = v
            for _ in range(halves):
                v += dt / halves * (0.04 * v * v + 5 * v + 140 - u + level)
            u += dt * a * (b * (v if u_from_new_v else old) - u)
            shown = min(v, 30) if peak else v
            if not test_first and v >= 30:
                v, u = c, u + d
                spikes.append(step * dt)
                shown = 30 if peak else c
            trace.append(shown)
        return trace, spikes

    return simulate


@pytest.mark.parametrize("seed", range(2))
def test_the_textbook_schemes_for_izhikevich_pass_with_room(last_error, td3, seed):
    key, mark = marker(td3, "simulate_izhikevich", seed)
    for scheme in itertools.product((1, 2), *[(False, True)] * 3):
        found = mark(as_answer(textbook_izhikevich(*scheme), key))
        assert found.status == "passed" and last_error() < 0.8, scheme


def noisy_neuron(power):
    """With Python's generator, and noise that goes with this power of dt."""

    def simulate(current, dt, c_m, g_l, e_l, v0, sigma, seed, v_th=math.inf, v_reset=None):
        rng, v, spikes = random.Random(seed), [v0], []
        for level in current.tolist():
            kick = sigma * dt**power * rng.gauss(0, 1)
            v.append(v[-1] + dt * (g_l * (e_l - v[-1]) + level) / c_m + kick)
            if v[-1] > v_th:
                v[-1] = v_reset
                spikes.append((len(v) - 1) * dt)
        return v if v_reset is None else (v, spikes)

    return simulate


@pytest.mark.parametrize("question", ["simulate_noisy_membrane", "simulate_noisy_lif"])
def test_the_scaling_of_noise_is_named_whatever_the_generator(td3, question):
    key, mark = marker(td3, question, 0)
    found = [mark(as_answer(noisy_neuron(power), key)).diagnosis for power in (0.5, 1, 0)]
    assert [item and item.name for item in found] == [
        None,
        "noise scaled by dt",
        "noise not scaled",
    ]


def solver_answers(run):
    def simulate_gated_lif(current, dt, c_m, g_l, e_l, v_th, v_reset, v0, tau_ref):
        return run(
            current,
            dt,
            lambda x, i: [(g_l * (e_l - x[0]) + i) / c_m, 1],
            lambda x: min(x[0] - v_th, x[1] - tau_ref),
            lambda t, x: (t, [v_reset, 0]),
            [v0, 2 * tau_ref],
        )

    def simulate_combined_refractory(
        current, dt, c_m, g_l, e_l, v_th, v0, delta_g, tau_g, e_k, delta_th, tau_th
    ):
        def slope(x, i):
            v, g, threshold = x
            dv = (g_l * (e_l - v) + g * (e_k - v) + i) / c_m
            return dv, -g / tau_g, (v_th - threshold) / tau_th

        def fire(t, x):
            return t, x + [0, delta_g, delta_th]

        return run(current, dt, slope, lambda x: x[0] - x[2], fire, [v0, 0, v_th])

    def simulate_sra(current, dt, c_m, g_l, e_l, v_th, v_reset, v0, delta_g, tau_sra, e_k):
        return run(
            current,
            dt,
            lambda x, i: [(g_l * (e_l - x[0]) + x[1] * (e_k - x[0]) + i) / c_m, -x[1] / tau_sra],
            lambda x: x[0] - v_th,
            lambda t, x: (t, [v_reset, x[1] + delta_g]),
            [v0, 0],
        )

    def simulate_adex(current, dt, c_m, g_l, e_l, v_th, delta_t, v_max, v_reset, v0, a, b, tau_w):
        def slope(x, i):
            v, w = x
            dv = (g_l * (e_l - v + delta_t * np.exp((v - v_th) / delta_t)) - w + i) / c_m
            return dv, (a * (v - e_l) - w) / tau_w

        def fire(t, x):
            return t, [v_reset, x[1] + b]

        return run(current, dt, slope, lambda x: x[0] - v_max, fire, [v0, 0])

    def simulate_elif(**arguments):
        return simulate_adex(**arguments, a=0, b=0, tau_w=1)

    def simulate_quadratic(current, dt, tau, a, v_r, v_c, r, v_peak, v0):
        return run(
            current,
            dt,
            lambda v, i: (a * (v_r - v) * (v_c - v) + r * i) / tau,
            lambda x: x[0] - v_peak,
            lambda t, x: (t, [v_r]),
            [v0],
        )

    def simulate_izhikevich(current, dt, a, b, c, d, v0):
        return run(
            current,
            dt,
            lambda x, i: [0.04 * x[0] ** 2 + 5 * x[0] + 140 - x[1] + i, a * (b * x[0] - x[1])],
            lambda x: x[0] - 30,
            lambda t, x: (t, [c, x[1] + d]),
            [v0, b * v0],
        )

    return [
        simulate_gated_lif,
        simulate_combined_refractory,
        simulate_sra,
        simulate_elif,
        simulate_adex,
        simulate_quadratic,
        simulate_izhikevich,
    ]


@pytest.mark.parametrize("options", SOLVERS.values(), ids=SOLVERS)
def test_solve_ivp_passes(td3, options):
    for function in solver_answers(driven(**options)):
        key, mark = marker(td3, function.__name__, 0)
        assert mark(as_answer(function, key)).status == "passed", function.__name__

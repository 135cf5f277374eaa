"""td2's marks on simulators that share no code with its references."""

import itertools
import math

import numpy as np
import pytest

from simulating import SOLVERS, as_answer, driven, marker, unnoticed_five_percent
from spikegrade import SpikingTrace
from support import outcome


@pytest.fixture(scope="module")
def td2(course):
    return course.load("td2")


def test_every_number_of_the_source_has_a_question(td2):
    asked = {(q.number[0], int(q.number.split("Q")[1])) for q in td2.questions}
    counts = {"1": 4, "2": 9, "3": 9, "4": 6}
    assert asked == {(part, n + 1) for part, count in counts.items() for n in range(count)}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_any_argument_off_by_five_percent_loses_marks(td2, seed):
    assert unnoticed_five_percent(td2, seed) == set()


# Whether the neuron is held, a number of steps after its spike.
CLOCKS = {
    "float countdown": lambda steps, dt, tau_ref: tau_ref - (steps - 1) * dt > 0,
    "float countdown, lowered first": lambda steps, dt, tau_ref: tau_ref - steps * dt > 0,
    "integer countdown": lambda steps, dt, tau_ref: steps <= int(tau_ref / dt),
    "integer countdown, a step more": lambda steps, dt, tau_ref: steps <= -(-tau_ref // dt) + 1,
    "slice": lambda steps, dt, tau_ref: steps < round(tau_ref / dt),
    "slice, a step less": lambda steps, dt, tau_ref: steps < int(tau_ref / dt) - 1,
}


def clamp_with(held, peak_takes_a_step, stamp):
    def simulate(current, dt, c_m, g_l, e_l, v_th, v_reset, v0, tau_ref):
        v, trace, spikes, last = v0, [], [], -math.inf
        for step, level in enumerate(current.tolist()):
            if v > v_th:
                v, last = v_reset, step
            elif not held(step - last, dt, tau_ref):
                v += dt * (g_l * (e_l - v) + level) / c_m
                if v > v_th:
                    spikes.append((step + stamp) * dt)
                    v, last = (35.0, last) if peak_takes_a_step else (v_reset, step)
            trace.append(v)
        return trace, spikes

    return simulate


@pytest.mark.parametrize("seed", range(3))
def test_every_refractory_clock_passes_with_room(last_error, td2, seed):
    key, mark = marker(td2, "simulate_clamp", seed)
    for (name, held), peak, stamp in itertools.product(CLOCKS.items(), (False, True), (0, 1)):
        found = mark(as_answer(clamp_with(held, peak, stamp), key))
        assert found.status == "passed" and last_error() < 0.8, (name, peak, stamp)


def solver_answers(run):
    def simulate_clamp(current, dt, c_m, g_l, e_l, v_th, v_reset, v0, tau_ref):
        return run(
            current,
            dt,
            lambda x, i: (g_l * (e_l - x) + i) / c_m,
            lambda x: x[0] - v_th,
            lambda t, x: (t + tau_ref, [v_reset]),
            [v0],
        )

    def simulate_refractory_conductance(
        current, dt, c_m, g_l, e_l, v_th, v0, tau_ref, delta_g, e_k
    ):
        return run(
            current,
            dt,
            lambda x, i: [(g_l * (e_l - x[0]) + x[1] * (e_k - x[0]) + i) / c_m, -x[1] / tau_ref],
            lambda x: x[0] - v_th,
            lambda t, x: (t, [x[0] - 1e-9, x[1] + delta_g]),
            [v0, 0],
        )

    def simulate_raised_threshold(current, dt, c_m, g_l, e_l, v_th, v_reset, v0, tau_ref, delta_th):
        return run(
            current,
            dt,
            lambda x, i: [(g_l * (e_l - x[0]) + i) / c_m, (v_th - x[1]) / tau_ref],
            lambda x: x[0] - x[1],
            lambda t, x: (t, [v_reset, x[1] + delta_th]),
            [v0, v_th],
        )

    def simulate_adapting_lif(current, dt, tau_m, v_th, w_r, tau_w, v0):
        return run(
            current,
            dt,
            lambda x, i: [(i - x[0] - x[1]) / tau_m, -x[1] / tau_w],
            lambda x: x[0] - v_th,
            lambda t, x: (t, [0, x[1] + w_r]),
            [v0, 0],
        )

    def simulate_qif(current, dt, v_reset, v_peak, v0):
        return run(
            current,
            dt,
            lambda x, b: x * x + b,
            lambda x: x[0] - v_peak,
            lambda t, x: (t, [v_reset]),
            [v0],
        )

    def simulate_theta(current, dt, theta0):
        return run(
            current,
            dt,
            lambda x, i: 1 - np.cos(x) + (1 + np.cos(x)) * i,
            lambda x: x[0] - np.pi,
            lambda t, x: (t, [-np.pi]),
            [theta0],
        )

    return [
        simulate_clamp,
        simulate_refractory_conductance,
        simulate_raised_threshold,
        simulate_adapting_lif,
        simulate_qif,
        simulate_theta,
    ]


@pytest.mark.parametrize("options", SOLVERS.values(), ids=SOLVERS)
def test_solve_ivp_passes(td2, options):
    for function in solver_answers(driven(**options)):
        key, mark = marker(td2, function.__name__, 0)
        assert mark(as_answer(function, key)).status == "passed", function.__name__


def test_an_angle_may_be_returned_in_any_range():
    angle = np.arange(300) * 0.05
    wrapped, spikes = (angle + np.pi) % math.tau - np.pi, np.array([6.3, 18.9])
    circle = SpikingTrace(mv=0.03, period=math.tau, unit="rad")
    assert outcome(circle, [(wrapped, spikes)], [(angle, spikes)]) == "passed"
    assert outcome(circle, [(wrapped, spikes)], [(1.1 * angle, spikes)]) != "passed"
    assert outcome(SpikingTrace(mv=0.03), [(wrapped, spikes)], [(angle, spikes)]) != "passed"


def test_a_fall_without_a_reset_is_judged_by_its_shape():
    def falling(rate):
        return -80 + 30 * np.exp(-rate * np.maximum(np.arange(200) - 50, 0))

    comparator, want = SpikingTrace(steps=2, reset=False), [(falling(0.1), np.array([5.0]))]
    assert outcome(comparator, want, [(falling(0.1), [4.9])]) == "passed"
    assert outcome(comparator, want, [(falling(0.2), [5.0])]) == "trace departs"

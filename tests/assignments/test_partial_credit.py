"""What the course's wrong answers keep, and the near misses that it catches or allows."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import odeint

from simulating import as_answer, marker
from spikegrade.course.keys import outputs, question_key
from spikegrade.engine.scoring.comparisons import Comparison
from spikegrade.engine.scoring.points import credited
from spikegrade.engine.scoring.retiming import cropped, retimed_inputs, steps_of


def question_of(assignment, name):
    return next(question for question in assignment.questions if question.name == name)


def share_of(assignment, name, answer):
    """The share of the points that a variant's or a mistake's answer keeps, and why."""
    key, mark = marker(assignment, name, 0)
    found = credited(key, mark(answer))
    return found.points / found.max_points, found.diagnosis and found.diagnosis.name


def function_share(assignment, function):
    key, _ = marker(assignment, function.__name__, 0)
    return share_of(assignment, function.__name__, as_answer(function, key))


def sheet_of(assignment):
    return " ".join(assignment.sheet_path.read_text(encoding="utf-8").replace("#", " ").split())


@pytest.mark.parametrize(
    ("assignment", "name", "mistake", "share"),
    [
        ("td1", "simulate_lif", "starts at rest", 0.75),
        ("td1", "simulate_passive", "sign of the leak", 0.5),
        ("td1", "fi_slope", "rate per ms", 0.75),
        ("td1", "fi_slope", "tau for c_m", 0),
        ("td1", "simulated_rate", "resets to rest", 0.5),
        ("td1", "stiff_euler", "exact solution", 0),
        ("td1", "simulated_rate", "closed form", 0),
        ("td6", "simulate_hh3", "m not eliminated", 0),
        ("td7", "isi_cv", "CV squared", 0),
        ("td7", "spike_triggered_average", "last bin dropped", 0.75),
        ("td7", "poisson_train", "seed ignored", 0.75),
    ],
)
def test_a_known_mistake_keeps_its_share(course, assignment, name, mistake, share):
    loaded = course.load(assignment)
    answer = next(m.answer for m in question_of(loaded, name).mistakes if m.name == mistake)
    assert share_of(loaded, name, answer) == (pytest.approx(share), mistake)


def test_seeded_noise_earns_nothing(course):
    def noise(ref):
        return ref.v0 + np.random.default_rng(ref.seed).normal(size=len(ref.current))

    assert share_of(course.load("td3"), "simulate_noisy_membrane", noise)[0] == 0


def settles(question, key, answer):
    """Whether an answer gives the right result on every call, after a wait without input."""
    for (case, at), settled in zip(key.slots, key.settled, strict=True):
        call, like = case.calls[at], case.expected[at]
        wait = round(key.settles_in / call["dt"])
        (value,) = outputs(question, answer, [retimed_inputs(call, steps_of(call, like), wait)])
        alone = replace(case, calls=(call,), expected=(settled,), alternatives=())
        if not Comparison.of(alone, 0, cropped(value, like, call["dt"], start=wait)).passed:
            return False
    return True


GATES = {"options": {"gates": (0.1, 0.6, 0.3)}}
WRONG_STARTS = {
    ("td2", "simulate_refractory_conductance"): {"slip": {"g0": 50.0}},
    ("td2", "simulate_adapting_lif"): {"slip": {"w0": 1.0}},
    ("td3", "simulate_combined_refractory"): {"slip": {"threshold0": -30.0}},
    ("td3", "simulate_sra"): {"slip": {"g0": 3.0}},
    ("td3", "simulate_adex"): {"slip": {"w0": -65.0}},
    ("td4", "simulate_hh"): GATES,
    ("td6", "simulate_hh3"): GATES,
    ("td6", "simulate_hh2"): GATES,
    ("td6", "simulate_fhn"): {"w0": -0.2},
    ("td6", "simulate_morris_lecar"): {"w0": 0.02},
}


@pytest.mark.parametrize(("assignment", "name"), WRONG_STARTS)
def test_a_wait_forgets_a_wrong_start_and_no_other_mistake(course, assignment, name):
    loaded, start = course.load(assignment), WRONG_STARTS[assignment, name]
    question = question_of(loaded, name)
    key, mark = marker(loaded, name, 0)
    assert mark(lambda ref: ref(**start)).status != "passed"
    with loaded.running(question), np.errstate(all="ignore"):
        assert settles(question, key, lambda ref: ref(**start))
        others = (mistake for mistake in question.mistakes if "start" not in mistake.name)
        assert [m.name for m in others if settles(question, key, m.answer)] == []


@pytest.mark.slow
@pytest.mark.parametrize(("assignment", "name"), WRONG_STARTS)
def test_the_variants_agree_after_a_wait(course, assignment, name):
    loaded = course.load(assignment)
    question = question_of(loaded, name)
    key = question_key(loaded, question, "0", public=False)
    # With no limit on its step, this one may stride over the end of the wait.
    limited = (variant for variant in question.variants if variant.name != "solve_ivp as it comes")
    with loaded.running(question), np.errstate(all="ignore"):
        assert [v.name for v in limited if not settles(question, key, v.answer)] == []


@pytest.mark.parametrize(
    ("hmax", "outcome"), [(0.1, (1, None)), (0, (0.75, "solver steps over a pulse"))]
)
def test_odeint_needs_hmax_for_a_late_pulse(course, hmax, outcome):
    def simulate_fhn(current, dt, r, tau, tau_w, b0, b1, u0, w0):
        times = dt * np.arange(len(current))

        def slopes(state, t):
            u, w = state
            drive = np.interp(t, times, current)
            return (u - u**3 / 3 - w + r * drive) / tau, (b0 + b1 * u - w) / tau_w

        return odeint(slopes, (u0, w0), times, hmax=hmax)

    assert function_share(course.load("td6"), simulate_fhn) == outcome


@pytest.mark.parametrize("name", ["td1", "td2", "td3", "td4", "td5", "td6"])
def test_every_sheet_with_a_simulator_says_to_limit_a_solvers_step(course, name):
    sheet = sheet_of(course.load(name))
    assert "max_step" in sheet
    assert "hmax" in sheet


@pytest.mark.parametrize(
    ("counts_first", "outcome"), [(True, (1, None)), (False, (0.75, "spike at time 0 lost"))]
)
def test_a_spike_in_the_first_step_counts(course, counts_first, outcome):
    def exponential_conductance(spikes, dt, g_max, tau):
        g = np.zeros(len(spikes))
        g[0] = counts_first * g_max * spikes[0]
        for i in range(1, len(g)):
            g[i] = g[i - 1] * (1 - dt / tau) + g_max * spikes[i]
        return g

    assert function_share(course.load("td5"), exponential_conductance) == outcome


def test_local_maxima_pass_as_the_sheet_says(course):
    def detect_spikes(v, dt):
        return [i * dt for i in range(1, len(v) - 1) if max(v[i - 1], 0) < v[i] >= v[i + 1]]

    td4 = course.load("td4")
    assert "no spike in them has two humps" in sheet_of(td4)
    assert function_share(td4, detect_spikes) == (1, None)


def test_an_angle_that_grows_passes_as_the_sheet_says(course):
    def simulate_theta(current, dt, theta0):
        theta, spikes = [theta0], []
        for step, drive in enumerate(current, 1):
            cosine = np.cos(theta[-1])
            theta.append(theta[-1] + dt * (1 - cosine + (1 + cosine) * drive))
            if theta[-1] > (2 * len(spikes) + 1) * np.pi:
                spikes.append(step * dt)
        return theta, spikes

    td2 = course.load("td2")
    assert "You may instead let the angle grow" in sheet_of(td2)
    assert function_share(td2, simulate_theta) == (1, None)

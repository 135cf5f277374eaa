"""td5's marks on solutions in each convention, through the sandbox."""

from dataclasses import replace
from textwrap import dedent, indent

import pytest

from spikegrade.course.keys import build_key, outputs, question_key
from spikegrade.engine.scoring.points import judge
from spikegrade.engine.scoring.submission import mark_submission
from support import notebook

IMPORTS = "import numpy as np\nfrom scipy.integrate import odeint, solve_ivp"


@pytest.fixture(scope="module")
def td5(course):
    return course.load("td5")


@pytest.fixture(scope="module")
def verdict_on(td5, launcher):
    key = build_key(td5, "a seed")

    def verdict_on(name, *bodies):
        (question,) = (q for q in key.questions if q.name == name)
        head = f"def {name}({', '.join(question.cases[0].calls[0])}):\n"
        source = head + "\n".join(indent(dedent(body), "    ") for body in bodies)
        files = {"a.ipynb": notebook(IMPORTS, source)}
        return mark_submission(
            files, replace(key, questions=[question]), launcher, memo=None
        ).verdicts[0]

    return verdict_on


KERNELS = {
    "exponential_conductance": """
        kernel = lambda s: g_max * np.exp(-s / tau)
        taus, weights = np.array([tau]), np.array([g_max])
    """,
    "rising_conductance": """
        kernel = lambda s: g_max * (1 - np.exp(-s / tau_rise)) * (
            a * np.exp(-s / tau_fast) + (1 - a) * np.exp(-s / tau_slow)
        )
        slower = np.array([tau_fast, tau_slow])
        taus = np.append(slower, slower * tau_rise / (slower + tau_rise))
        weights = g_max * np.array([a, 1 - a, -a, a - 1])
    """,
}
SUM = """
    t = np.arange(len(spikes)) * dt
    return sum(np.where(t {} f, kernel(t - f), 0) for f in np.repeat(t, spikes))
"""
UPDATE = """
    x, g = 0 * taus, {}
    for count in spikes:
        x = {}
        g.append(weights @ x)
    return g
"""
CONDUCTANCES = {
    "kernels, own bin in": SUM.format(">="),
    "kernels, own bin out": SUM.format(">"),
    "convolution": "return np.convolve(spikes, kernel(np.arange(len(spikes)) * dt))[: len(spikes)]",
    "Euler, own bin in": UPDATE.format("[]", "x - dt * x / taus + count"),
    "Euler, own bin out": UPDATE.format("[0.0]", "x - dt * x / taus + count"),
    "jump, then decay": UPDATE.format("[]", "(x + count) * np.exp(-dt / taus)"),
    "jump, then decay, from 0": UPDATE.format("[0.0]", "(x + count) * np.exp(-dt / taus)"),
    "solve_ivp between spikes": """
        g, x, marks = np.zeros(len(spikes)), 0 * taus, [*np.flatnonzero(spikes), len(spikes)]
        for start, stop in zip(marks, marks[1:]):
            t = np.arange(start, stop + 1) * dt
            y = solve_ivp(lambda t, x: -x / taus, t[[0, -1]], x + spikes[start], t_eval=t).y
            g[start:stop], x = weights @ y[:, :-1], y[:, -1]
        return g
    """,
}


@pytest.mark.parametrize("name", KERNELS)
@pytest.mark.parametrize("style", CONDUCTANCES)
def test_conductances_in_any_style_pass(last_error, verdict_on, name, style):
    found = verdict_on(name, KERNELS[name], CONDUCTANCES[style])
    assert found.status == "passed"
    assert last_error() < 0.8


@pytest.mark.parametrize(
    "solved",
    ["odeint(slope, v0, t, tfirst=True)", "solve_ivp(slope, t[[0, -1]], [v0], t_eval=t).y[0]"],
)
def test_a_solver_passes_the_membrane(verdict_on, solved):
    body = """
        t = np.arange(len(current)) * dt
        def slope(now, v):
            i = min(int(now / dt), len(t) - 1)
            return (g_l * (e_l - v) - g_syn[i] * (v - e_syn) + current[i]) / c_m
    """
    assert verdict_on("simulate_synapse", body, f"return {solved}").status == "passed"


MATRIX = """
    one = np.eye(n_points)
    second = np.eye(n_points, k=1) + np.eye(n_points, k=-1) - 2 * one
    {}
    matrix = (second / (r_axial * dx**2) - g_mem * one) / c_mem
    source = one[inject_at] / (dx * c_mem)
    t = np.arange(len(current)) * dt
    slope = lambda now, u: matrix @ u + source * np.interp(now, t, current)
"""
STEPS = """
    inverse = np.linalg.inv(one - {0} * dt * matrix)
    u, trace = 0 * source, []
    for level in current:
        u = inverse @ (u + dt * ((1 - {0}) * matrix @ u + source * level))
        trace.append(u[record_at])
    return trace
"""
SCHEMES = {
    "explicit": STEPS.format(0),
    "implicit": STEPS.format(1),
    "Crank-Nicolson": STEPS.format(0.5),
    "solve_ivp": "return solve_ivp(slope, t[[0, -1]], 0 * source, t_eval=t).y[record_at]",
    "Radau": "return solve_ivp(slope, t[[0, -1]], 0 * source, 'Radau', t).y[record_at]",
    "odeint": "return odeint(slope, 0 * source, t, tfirst=True)[:, record_at]",
}
SEALED = {
    "mirrored": "second[0, 1] = second[-1, -2] = 2",
    "one neighbour": "second[0, 0] = second[-1, -1] = -1",
    "copied": "second[1, :2] = second[-2, :-3:-1] = 0, -1",
}


@pytest.mark.parametrize("ends", SEALED)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_cables_in_any_scheme_pass(last_error, verdict_on, ends, scheme):
    found = verdict_on("simulate_cable", MATRIX.format(SEALED[ends]), SCHEMES[scheme])
    assert found.status == "passed"
    assert last_error() < 0.8


@pytest.mark.parametrize(
    "ends",
    [
        "second[0, 1] = 2",
        "second[-1, -2] = 2",
        "second[0, -1] = 1; second[-1, -2] = 2",
        "second[0] = second[-1] = 0",
    ],
)
def test_an_end_that_is_not_sealed_loses_marks(verdict_on, ends):
    found = verdict_on("simulate_cable", MATRIX.format(ends), SCHEMES["explicit"])
    assert not found.checks[1].passed


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_any_argument_off_by_five_percent_loses_marks(td5, seed):
    for question in td5.questions:
        drawn = question_key(td5, question, str(seed), public=False)
        calls = [call for case in drawn.cases for call in case.calls]
        with td5.course.running():
            for name in set(calls[0]) - {"n_points", "inject_at", "record_at"}:
                for factor in (0.95, 1.05):

                    def off(ref, name=name, factor=factor):
                        return ref(**{name: getattr(ref, name) * factor})

                    found = judge(drawn, outputs(question, off, calls))
                    assert found.status != "passed", (question.name, name, factor)

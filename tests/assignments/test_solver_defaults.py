"""solve_ivp as it comes earns full marks, even where its default tolerance is too rough."""

import inspect
from dataclasses import replace

import pytest
import test_td3
from scipy import integrate

import simulating
from spikegrade.course.keys import build_key
from spikegrade.engine.checker.live import live_verdict
from spikegrade.engine.sandbox.calling import tight_solvers
from spikegrade.engine.scoring.submission import mark_submission
from support import notebook

HELPERS = "\n".join(
    [
        "import numpy as np\nfrom scipy.integrate import solve_ivp",
        *map(inspect.getsource, (simulating.with_events, simulating.driven)),
        inspect.getsource(test_td3.solver_answers),
    ]
)
ANSWER = """
def simulate_elif(**inputs):
    return solver_answers(driven({options}))[3](**{{**inputs, {change}}})
"""


@pytest.fixture(scope="module")
def elif_key(course):
    key = build_key(course.load("td3"), "a seed")
    return replace(key, questions=[q for q in key.questions if q.name == "simulate_elif"])


@pytest.mark.parametrize(
    ("options", "change", "passes"),
    [
        ("method='LSODA'", "", True),
        ("method='LSODA', rtol=1e-3", "", False),  # the student's own choice stands
        ("method='LSODA'", "'delta_t': 1.05 * inputs['delta_t']", False),
    ],
)
def test_in_grading_and_in_the_kernel(elif_key, launcher, options, change, passes):
    answer, namespace = ANSWER.format(options=options, change=change), {}
    exec(HELPERS + answer, namespace)
    in_a_helper = {"a.ipynb": notebook("from ode import *", answer), "ode.py": HELPERS.encode()}
    verdicts = [
        *mark_submission(
            {"a.ipynb": notebook(HELPERS, answer)}, elif_key, launcher, memo=None
        ).verdicts,
        *mark_submission(in_a_helper, elif_key, launcher, only="a.ipynb", memo=None).verdicts,
        live_verdict(elif_key.questions[0], namespace, "", elif_key.limits),
    ]
    assert [v.status for v in verdicts] == ["passed" if passes else "partial"] * 3


@pytest.mark.parametrize("method", ["RK23", "RK45", "DOP853", "Radau", "BDF", "LSODA"])
def test_the_defaults_are_put_back(method):
    def steps():
        return integrate.solve_ivp(lambda t, y: -y, (0, 10), [1.0], method).t.size

    before = steps()
    with tight_solvers():
        assert steps() > before
    assert steps() == before


@pytest.mark.slow
@pytest.mark.parametrize("method", ["RK45", "LSODA"])
def test_every_td3_simulator_passes_with_room_on_the_second_try(course, last_error, method):
    td3 = course.load("td3")
    for function in test_td3.solver_answers(simulating.driven(method=method)):
        for seed in range(3):
            key, mark = simulating.marker(td3, function.__name__, seed)
            with tight_solvers():
                assert mark(simulating.as_answer(function, key)).status == "passed"
            assert last_error() < 0.8

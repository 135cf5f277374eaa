"""What `verify` says of checks that need no work, and of mistakes that cost points to mend."""

import subprocess
import sys

import pytest

from spikegrade.authoring.verification.fairness import fairness_faults
from spikegrade.authoring.verification.proof import prove
from spikegrade.course.loading import find_course
from spikegrade.system.progress import Progress
from support import write_files

QUESTIONS = """
import numpy as np
from spikegrade import *

lab = Assignment("Lab")

def reference({arguments}):
    return {result}

@lab.question("Q1", points=4, reference=reference, mistakes=[{mistakes}], formula=False)
def answer(draw):
    x, seed = draw.uniform(2, 9), draw.integer(1, 10**6)
    yield from [{checks}]
"""
STUB = "# %%\ndef answer({}):\n    raise NotImplementedError\n"
SQUARES = "Check('squares', {'x': x}, Scalar())"
SEEDS = "Check('seeds', sweep({'x': x}, seed=[seed, seed + 1, seed]), Seeded(%s))"
NOISY = {"arguments": "x, seed", "result": "x**2 + np.random.default_rng(seed).random(30) / 1e3"}
# Together, the two mistakes cancel below 10, and so pass a check that each of them fails.
CANCELLING = {
    "checks": f"{SQUARES}, Check('large', {{'x': 10 * x}}, Scalar(), weight=0.5)",
    "mistakes": "Mistake('too low', '', lambda ref: ref() - 1), "
    "Mistake('too high', '', lambda ref: ref() + (1 if ref.x < 10 else 500))",
}
UNFAIR = {
    "returns 0 passes the check 'at 0'": {
        "checks": f"{SQUARES}, Check('at 0', {{'x': 0.0}}, Scalar())"
    },
    "returns its x passes the check 'negative'": {
        "result": "x if x < 0 else x**2",
        "checks": f"{SQUARES}, Check('negative', {{'x': -x}}, Scalar())",
    },
    "returns one fixed result passes the check 'at 3'": {
        "checks": f"{SQUARES}, Check('at 3', {{'x': 3.0}}, Scalar())"
    },
    "returns its x earns points as 'not squared'": {
        "mistakes": "Mistake('not squared', '', lambda ref: ref.x)"
    },
    "returns seeded noise passes the check 'seeds'": {**NOISY, "checks": SEEDS % ""},
    "with 'too low' loses points by mending 'too high'": CANCELLING,
}
FAIR = {
    "a drawn input": {},
    "no share for an input": {"mistakes": "Mistake('not squared', '', lambda r: r.x, share=0)"},
    "seeds and a model": {**NOISY, "checks": SEEDS % "Curve()"},
    # The first always replaces the second's argument, so no answer can have both.
    "mistakes that exclude each other": {
        "arguments": "x, power=2",
        "result": "x**power if x < 10 else x**2 + (power == 4) * 100",
        "checks": f"{SQUARES}, Check('large', {{'x': 10 * x}}, Scalar(), weight=3)",
        "mistakes": "Mistake('fourth power', '', lambda ref: ref(power=4)), "
        "Mistake('crashes', '', lambda ref: ref(power=3) / (ref.x > 10))",
    },
}


@pytest.fixture
def lab(tmp_path):
    def lab(partial_credit=True, arguments="x", result="x**2", checks=SQUARES, mistakes=""):
        names = ", ".join(name for name in arguments.split(", ") if "=" not in name)
        files = {
            "assignments/lab/questions.py": QUESTIONS.format(
                arguments=arguments, result=result, checks=checks, mistakes=mistakes
            ),
            "assignments/lab/settings.toml": "partial_credit = true" if partial_credit else "",
            "reference/unused.py": "",
            "student_template/lab.py": STUB.format(names),
        }
        return find_course(write_files(tmp_path, files)).load("lab")

    return lab


def proven(assignment):
    return prove(assignment, 1, False, 1, Progress(), every_cell=False)


@pytest.mark.parametrize("fault", UNFAIR)
def test_it_is_a_fault_with_partial_credit(lab, fault):
    assert ("answer", f"an answer {'that ' * fault.startswith('returns')}{fault}.") in set(
        proven(lab(**UNFAIR[fault])).faults()
    )


@pytest.mark.parametrize("fault", [fault for fault in UNFAIR if "earns points as" not in fault])
def test_it_is_only_advice_without(lab, fault):
    proof = proven(lab(partial_credit=False, **UNFAIR[fault]))
    assert proof.holds
    assert any(fault in advice for advice in proof.advice)


@pytest.mark.parametrize("name", FAIR)
def test_a_fair_question_has_no_fault(lab, name):
    assignment = lab(**FAIR[name])
    assert list(fairness_faults(assignment, assignment.questions[0])) == []


def test_the_length_of_a_random_train_is_not_lent_to_a_constant(lab):
    train = "np.arange(x, 20 + np.random.default_rng(seed).integers(10**4))"
    assignment = lab(arguments="x, seed", result=train, checks=SEEDS % "")
    assert list(fairness_faults(assignment, assignment.questions[0])) == [
        "an answer that returns seeded noise passes the check 'seeds'"
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("partial_credit", "outcome"), [(True, "1 failed"), (False, "1 passed")])
def test_pytest_makes_the_same_claim(lab, tmp_path, partial_credit, outcome):
    lab(partial_credit, **CANCELLING)
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "-k", "credit"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert outcome in run.stdout
    assert ("loses points by mending" in run.stdout) == partial_credit

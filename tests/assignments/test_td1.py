"""td1's marks on solutions that were written without sight of its checks."""

import re

import pytest

from simulating import as_answer, marker
from spikegrade.course.keys import build_key, outputs, question_key
from spikegrade.engine.scoring.points import judge
from support import LIF, PLAIN, ROOT, passed, verdict

STYLES = sorted((ROOT / "tests/solutions/td1").glob("*.py"))


def test_every_number_of_the_source_has_a_question(key):
    assert {int(q.number.split("Q")[1]) for q in key.questions} == set(range(1, 14))


@pytest.mark.parametrize("path", STYLES, ids=lambda path: path.stem)
def test_conventions_earn_full_marks(mark, path):
    result = mark(files={path.name: path})
    assert "simulate_lif" in passed(result)
    assert [v.diagnosis for v in result.verdicts if v.status not in ("passed", "missing")] == []


@pytest.mark.parametrize("seed", range(3))
def test_any_argument_off_by_five_percent_loses_marks(td1, seed):
    for question in td1.questions:
        drawn = question_key(td1, question, str(seed), public=False)
        calls = [call for case in drawn.cases for call in case.calls]
        with td1.course.running():
            for name in set(drawn.relevant) - {"n_steps"}:
                for factor in (0.95, 1.05):

                    def off(ref, name=name, factor=factor):
                        return ref(**{name: getattr(ref, name) * factor})

                    found = judge(drawn, outputs(question, off, calls))
                    assert found.status != "passed", (question.name, name, factor)


@pytest.mark.parametrize("argument", ["dt", "c_m", "g_l", "e_l", "v_th", "v_reset", "v0"])
def test_an_ignored_argument_is_named(mark, argument):
    value = {"dt": 0.07, "c_m": 150, "g_l": 15}.get(argument, -59)
    source = re.sub(r"(def simulate_lif.*\n)", rf"\1    {argument} = {value}\n", LIF)
    found = verdict(mark(source), "simulate_lif")
    assert found.diagnosis.name == f"{value} for {argument}"
    unsearched = verdict(mark(source, memo=None), "simulate_lif")
    assert unsearched.diagnosis.name == "argument ignored"
    assert f"`{argument}`" in unsearched.diagnosis.text


def test_returning_the_public_values_earns_nothing(mark, key):
    (question,) = (q for q in key.questions if q.name == "lif_rate")
    table = {
        call["i_app"]: value
        for case in question.cases
        if not case.hidden
        for call, value in zip(case.calls, case.expected, strict=True)
    }
    found = verdict(mark(f"lif_rate = lambda i_app, **_: {table}.get(i_app, 0.0)"), "lif_rate")
    assert found.points == 0
    assert [check.public for check in found.checks] == [True, True, None]
    assert found.diagnosis.text.startswith("The public cases pass")


def test_a_known_mistake_keeps_more_than_its_passing_checks(mark):
    found = verdict(mark(PLAIN.replace("v[i] = v_reset", "v[i] = e_l")), "simulate_lif")
    assert (found.status, found.points) == ("partial", 2)
    assert [check.passed for check in found.checks] == [True, False, False, False]


def test_hidden_cases_follow_the_seed_and_public_ones_do_not(td1, key):
    def cells(drawn, hidden):
        (question,) = (q for q in drawn.questions if q.name == "rheobase")
        return [case.calls for case in question.cases if case.hidden == hidden]

    other = build_key(td1, "another seed")
    assert cells(key, False) == cells(other, False) == cells(build_key(td1, None), False)
    assert cells(other, True) != cells(key, True) == cells(build_key(td1, "a seed"), True)


@pytest.mark.parametrize(
    ("seed", "old", "new", "name"),
    [
        ("s5", "v[i] = v_reset", "pass", "no reset"),
        ("s31", "(e_l - v[i - 1])", "(v[i - 1] - e_l)", "sign of the leak"),
    ],
)
def test_a_runaway_mistake_is_named_whatever_the_integrator(td1, seed, old, new, name):
    key, mark = marker(td1, "simulate_lif", seed)
    namespace = {}
    exec(PLAIN.replace(old, new), namespace)
    assert mark(as_answer(namespace["simulate_lif"], key)).diagnosis.name == name

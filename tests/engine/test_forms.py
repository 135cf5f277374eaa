"""An answer in a form that can mean only one thing is marked; one that may be a guess is not."""

import json

import pytest

from spikegrade.course.keys import build_key
from spikegrade.engine.checker.live import live_verdict
from spikegrade.engine.scoring.submission import mark_submission
from support import LIF, LIMIT, RHEOBASE, edited, notebook, passed, rheobase_that, verdict

WRONG = RHEOBASE.replace("v_th - e_l", "e_l - v_th")
RETURN = "return v, np.array(spikes)"
LOGGED = "def logged(f):\n    def inner(*args):\n        return f(*args)\n    return inner\n"


def renamed(*names):
    return edited(
        RHEOBASE, *(x for pair in zip(("g_l", "e_l", "v_th"), names, strict=True) for x in pair)
    )


def returning(code, before=""):
    return f"{before}\n" + edited(LIF, RETURN, f"t = np.arange(len(v)) * dt\n    return {code}")


ARGUMENTS = {
    "case": renamed("gL", "E_L", "V_th"),
    "words": renamed("leak", "rest", "threshold"),
    "letters": renamed("g", "v", "theta"),
    "reordered": "def rheobase(V_threshold, gL, rest):\n    return gL * (V_threshold - rest)",
    "words reordered": "def rheobase(threshold, rest, g):\n    return g * (threshold - rest)",
    "letters in another order": "def membrane_time_constant(g, C):\n    return C / g",
    "one letter in common": renamed("g", "v", "top"),
    "defaults": "def rheobase(g=1, rest=2, top=3, loud=False):\n    return g * (top - rest)",
    "an option": "def rheobase(g, rest, top, loud=False):\n    return g * (top - rest)",
    "dropped": "def fi_slope(C, V_th, V_reset):\n    return 1000 / (C * (V_th - V_reset))",
    "dropped, with an option": "def fi_slope(c_m, v_th, v_reset, k=1000):\n"
    "    return k / (c_m * (v_th - v_reset))",
    "wrapped": f"{LOGGED}@logged\n{renamed('a', 'b', 'c')}",
    "wrapped and reordered": f"{LOGGED}@logged\n"
    + edited(RHEOBASE, "g_l, e_l, v_th", "v_th, e_l, g_l"),
    "vectorized": "@np.vectorize\n" + renamed("G", "E", "Vth"),
    "compiled": "import numba\n@numba.njit\n" + renamed("G", "E", "Vth"),
}
RESULTS = {
    "time first": returning("t, v, spikes"),
    "time last, by linspace": returning("v, spikes, np.linspace(0, len(v) * dt, len(v))"),
    "time nested": returning("(t, v), spikes"),
    "dict": returning("{'spike_times': spikes, 't': t, 'v': v}"),
    "dict of other words": returning("{'Voltage': v, 'spikes': spikes, 'n_spikes': 0}").replace(
        "'spikes':", "'spike_times':"
    ),
    "named tuple in another order": returning(
        "R(spikes, v)", "from collections import namedtuple\nR = namedtuple('R', 'spike_times v')"
    ),
    "dataclass": returning(
        "R(v, spikes)",
        "import dataclasses\nR = dataclasses.make_dataclass('R', ['v', 'spike_times'])",
    ),
    "namespace": returning("N(v=v, spike_times=spikes)", "from types import SimpleNamespace as N"),
    "one field": edited(RHEOBASE, "g_l * (v_th - e_l)", "{'rheobase': g_l * (v_th - e_l)}"),
}
PASSIVE = """def simulate_passive(current, dt, c_m, g_l, e_l, v0):
    v = [v0]
    for drive in current:
        v.append(v[-1] + dt * (g_l * (e_l - v[-1]) + drive) / c_m)
    t = np.arange(len(v)) * dt
    return """
RESULTS |= {
    "a trace with its times": PASSIVE + "t, v",
    "two columns": PASSIVE + "np.column_stack([t, v])",
    "a table": PASSIVE + "__import__('pandas').DataFrame({'t': t, 'v': v})",
}


@pytest.mark.parametrize("source", (ARGUMENTS | RESULTS).values(), ids=ARGUMENTS | RESULTS)
def test_it_is_marked_with_a_note_in_grading_and_in_the_kernel(mark, key, source):
    result = mark(source)
    (name,) = passed(result)
    is_as_the_stub = "v_th, e_l, g_l" in source
    assert bool(verdict(result, name).notes) != is_as_the_stub
    exec("import numpy as np\n" + source, namespace := {})
    (question,) = (q for q in key.questions if q.name == name)
    assert live_verdict(question, namespace, "", key.limits).status == "passed"


@pytest.mark.parametrize(
    "source",
    [
        "def rheobase(*values):\n    return values[0] * (values[2] - values[1])",
        "rheobase = np.frompyfunc(lambda g, e, v: g * (v - e), 3, 1)",
        "import numba\n@numba.vectorize(['f8(f8, f8, f8)'], target='parallel')\n" + RHEOBASE,
        "import functools\nrheobase = functools.partial(lambda g, e, v, k: k * g * (v - e), k=1)",
        "def rheobase(**p):\n    return p['g_l'] * (p['v_th'] - p['e_l'])",
    ],
)
def test_functions_that_take_their_arguments_otherwise(mark, source):
    assert passed(mark(source)) == {"rheobase"}


@pytest.mark.parametrize(
    "source",
    [
        edited(RHEOBASE, "g_l * (v_th - e_l)", "{'a': g_l * (v_th - e_l), 'b': 0.0}"),
        edited(RHEOBASE, "g_l * (v_th - e_l)", "(0.0, g_l * (v_th - e_l))"),
        renamed("a", "b", "c").replace("c - b", "b - c"),
        "def membrane_time_constant(g, C):\n    return g / C",
        "def membrane_time_constant(conductance, capacity):\n    return conductance / capacity",
        "def membrane_time_constant(C, R):\n    return C / R",
        "def rheobase(g, threshold, rest):\n    return g * (rest - threshold)",
        PASSIVE + "np.zeros(len(v)), v",
        returning("-v, v, spikes"),
        returning("{'a': -v, 'b': v, 'spike_times': spikes}"),
    ],
)
def test_several_results_or_orders_are_not_tried(mark, source):
    assert not any(check.passed for found in mark(source).verdicts for check in found.checks)


def test_a_wrong_answer_in_another_form_gets_its_diagnosis(mark):
    source = returning("t, v, spikes").replace("= v_reset", "= e_l").replace("e_l", "E_L")
    assert verdict(mark(source), "simulate_lif").diagnosis.name == "resets to rest"


def test_a_person_is_asked_where_arguments_may_be_in_another_order(mark):
    found = verdict(mark("def rheobase(top, bottom, scale):\n    return scale * (top - bottom)"))
    assert (found.points, found.doubt) == (0, "renamed arguments may be in another order")


@pytest.mark.parametrize(
    "name",
    ["simulate_LIF", "SimulateLif", "simulate_lfi", "lif_simulate", "my_simulate_lif", "sim_lif"],
)
def test_another_spelling_of_the_name(mark, name):
    stub = "def simulate_lif(current):\n    raise NotImplementedError"
    found = verdict(mark(stub, LIF.replace("simulate_lif", name)), "simulate_lif")
    assert (found.status, found.notes) == ("passed", (f"Your {name} was taken as simulate_lif.",))


@pytest.mark.parametrize(
    "cells",
    [
        [RHEOBASE.replace("rheobase", "rheobase1"), WRONG.replace("rheobase", "rheobase2")],
        [WRONG.replace("rheobase", "Rheobase"), RHEOBASE.replace("rheobase", "RHEOBASE")],
        [WRONG.replace("rheobase", "rheobase_gap").replace("_gap", "s")],
    ],
)
def test_a_doubtful_name_is_left_to_a_person(mark, cells):
    found = verdict(mark(*cells))
    assert (found.status, found.doubt) == ("missing", "may be answered under another name")


def test_another_spelling_whose_result_takes_the_right_name(mark):
    cells = [RHEOBASE.replace("rheobase", "Rheobase"), "rheobase = Rheobase(10, -70, -50)"]
    assert passed(mark(*cells)) == {"rheobase"}


def test_a_second_spelling_is_no_second_chance(mark):
    assert verdict(mark(WRONG, RHEOBASE.replace("rheobase", "Rheobase"))).points == 0


@pytest.mark.parametrize(
    "cells",
    [
        [RHEOBASE, f"# What if the sign were the other?\n{WRONG}"],
        [RHEOBASE, ("markdown", "An experiment:"), WRONG, f"# Just to see\n# for fun\n{WRONG}"],
        [RHEOBASE, "check('rheobase')", WRONG],
        [RHEOBASE, "def rheobase(g_l):\n    return 20 * g_l"],
    ],
)
def test_an_experiment_under_a_short_answers_name(mark, cells):
    assert passed(mark(*cells)) == {"rheobase"}


def test_an_experiment_between_an_answer_and_its_caller(mark):
    caller = "def euler_stability_limit(k):\n    return rheobase(2, 0, 1) / k"
    result = mark(RHEOBASE, f"# What if?\n{WRONG}", caller)
    assert passed(result) == {"rheobase", "euler_stability_limit"}


def test_a_simulator_cannot_be_guessed_so_an_earlier_one_counts(mark):
    assert passed(mark(LIF, LIF.replace("= v_reset", "= e_l"))) == {"simulate_lif"}


@pytest.mark.parametrize(
    "cells",
    [
        [RHEOBASE, WRONG],
        [RHEOBASE, WRONG, f"# What if?\n{WRONG}"],
        [RHEOBASE, WRONG, "def rheobase(cell):\n    return 0"],
        [RHEOBASE, "# corrected\ndef rheobase(g_l, v_th):\n    return g_l * v_th"],
        [RHEOBASE, f"# Fixed: the other sign instead\n{WRONG}"],
    ],
)
def test_guesses_at_a_short_answer_go_to_a_person(mark, cells):
    found = verdict(mark(*cells))
    assert (found.points, found.doubt) == (0, "an earlier definition would earn more")


@pytest.mark.parametrize(
    ("code", "note"),
    [
        ("g_l * (v_th - e_l) * 0.33 * 3", "Your 0.33 was taken as 1/3."),
        ("g_l * (v_th - e_l) * 18 * 0.056", "Your 0.056 was taken as 1/18."),
        ("g_l * (v_th - e_l) * np.log(2) / 0.69 * 0.33 / 0.33", "Your 0.69 was taken as ln 2."),
        ("g_l * (v_th - e_l) * 1.38e-23 / 1.380649e-23 * 8.3e9 / 8.314462618e9", "gas constant"),
        ("g_l * (v_th - e_l) * 18 * 0.057", None),
        ("g_l * (v_th - e_l) * 0.3 * 3", None),
    ],
)
def test_a_constant_as_textbooks_print_it(mark, code, note):
    found = verdict(mark(edited(RHEOBASE, "g_l * (v_th - e_l)", code)))
    assert found.points == bool(note)
    assert not note or note in found.notes[0]


def test_a_rounded_constant_in_a_helper_module(mark):
    files = {"cell.py": b"THIRD = 0.33"}
    answer = RHEOBASE.replace("return", "return 3 * THIRD *")
    assert passed(mark("from cell import THIRD", answer, files=files)) == {"rheobase"}


@pytest.mark.parametrize(
    ("source", "output", "doubt"),
    [
        (rheobase_that("np.nonesuch"), "✓ rheobase  1/1", "fails here, but its saved check passes"),
        (LIMIT, "✓ rheobase  1/1   (grading adds 1", "fails here, but its saved check passes"),
        (rheobase_that("np.nonesuch"), "✗ rheobase  0/1", ""),
        (rheobase_that("np.nonesuch"), "✓ relax  2/2", ""),
        (WRONG, "✓ rheobase  1/1", ""),
    ],
)
def test_saved_output_earns_nothing_but_a_look(mark, source, output, doubt):
    document = json.loads(notebook(source, "check()"))
    document["cells"][1]["outputs"] = [{"output_type": "stream", "text": ["x\n", output]}]
    found = verdict(mark(files={"a.ipynb": json.dumps(document).encode()}))
    assert (found.points, found.doubt) == (verdict(mark(source)).points, doubt)
    assert found.status != "passed"


def test_named_results_of_several_parts(course, launcher):
    source = """def fhn_nullclines(u, i_app, r, b0, b1):
        return dict(w_w=b0 + b1 * u, w_u=u - u**3 / 3 + r * i_app)"""
    key = build_key(course.load("td6"), "a seed")
    assert passed(mark_submission({"a.ipynb": notebook(source)}, key, launcher)) == {
        "fhn_nullclines"
    }

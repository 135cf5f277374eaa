"""The search for the edit that mends an answer, and the points that follow from it."""

import ast
import contextlib
import re
from dataclasses import replace

import pytest

from spikegrade.course.keys import build_key
from spikegrade.engine.checker.checker import Checker
from spikegrade.engine.checker.wording import verdict_text
from spikegrade.engine.edits.anonymous import Anonymous
from spikegrade.engine.edits.candidates import candidates
from spikegrade.engine.edits.source import Source
from spikegrade.engine.scoring.edit_search.search import Search
from spikegrade.engine.scoring.edit_search.trials import Trials
from spikegrade.engine.scoring.shares import Shares
from spikegrade.engine.scoring.submission import mark_submission
from support import LIF, PLAIN, RHEOBASE, ROOT, edited, notebook, verdict, write_files

STEP = "dt * (g_l * (e_l - v[i - 1]) + current[i - 1]) / c_m"


@pytest.fixture(scope="module")
def undeclared(key):
    """As an instructor's new questions are: with no known mistakes."""
    return replace(key, questions=tuple(replace(q, mistakes=()) for q in key.questions))


@pytest.fixture
def mend(undeclared, launcher):
    def mend(*cells, name="simulate_lif", files=None, key=undeclared, **options):
        files = {"a.ipynb": notebook(*cells), **(files or {})}
        return verdict(mark_submission(files, key, launcher, **options), name)

    return mend


def lines(found):
    return {c.after.strip() for finding in found.findings for c in finding.changes}


# What is typed in place of what, the mistake's name, and the share that it keeps.
MISTAKES = {
    "a name": (["= v_reset", "= e_l"], "e_l for v_reset", 0.5),
    "any reset": (["= v_reset", "= -71.5"], "-71.5 for v_reset", 0.5),
    "any start": (["float(v0)", "-61.0"], "-61.0 for v0", 0.75),
    "a sign": (["+ current", "- current"], "- for +", 0.5),
    "an operator": (["/ c_m", "* c_m"], "* for /", 0.5),
    "a comparison": ([">= v_th", "<= v_th"], "<= for >=", 0.5),
    "brackets": (["(e_l - v[i - 1]) +", "e_l - v[i - 1] +"], "misplaced brackets", 0.5),
    "a bound": (["range(1, len(v))", "range(1, len(v) - 40)"], None, 0.75),
    "a missing factor": (["+ dt * (", "+ ("], "factor dt missing", 0.5),
    "an extra factor": (["= v_reset", "= v_reset * dt"], "extra factor dt", 0.5),
    "a missing statement": (["            v[i] = v_reset\n", ""], "= v_reset missing", 0.5),
    "an extra statement": (["    return", "    v -= e_l\n    return"], "a statement too many", 0.5),
    "+= for =": (["v[i] = v_reset", "v[i] += v_reset"], "+= for =", 0.5),
    "a misspelling": (["v_reset\n", "v_rest\n"], "v_rest for v_reset", 0.75),
    "an early return": (["    return", "        return"], "indented too far", 0.75),
    "two": (["= v_reset", "= e_l", "float(v0)", "e_l"], "e_l for v0 and e_l for v_reset", 0.375),
}


@pytest.mark.parametrize("kind", MISTAKES)
def test_the_mistake_is_found_and_costs_its_share(mend, kind):
    pairs, name, share = MISTAKES[kind]
    found = mend(edited(LIF, *pairs))
    assert (found.status, found.points) == ("partial", 4 * share), found.diagnosis
    assert found.diagnosis.name == name or name is None
    assert f"Taken off: {4 - 4 * share:g} of 4" in found.credit


def test_a_constant_is_fitted(mend):
    source = edited(LIF, STEP, f"{STEP} * 0.137 / 0.173")
    assert mend(source).diagnosis.name in ("0.137 for 0.173", "0.173 for 0.137")


@pytest.mark.parametrize("in_a_module", [False, True])
def test_a_mistake_in_a_helper(mend, in_a_module):
    helper = "def slope(v, g_l, e_l, drive):\n    return g_l * (e_l + v) + drive"
    answer = edited(LIF, STEP, "dt * slope(v[i - 1], g_l, e_l, current[i - 1]) / c_m")
    files = {"mine.py": helper.encode()} if in_a_module else {}
    (finding,) = mend("from mine import slope" if files else helper, answer, files=files).findings
    (change,) = finding.changes
    assert change.where == ("mine.py, line 2" if files else "cell 1, line 2")
    assert change.after == "return g_l * (e_l - v) + drive"


@pytest.mark.slow
def test_compiled_code_that_plots(mend):
    wrong = edited(LIF, "= v_reset", "= e_l")
    cells = [
        "import numba, matplotlib.pyplot as plt",
        "@numba.njit\n" + wrong.replace("simulate_lif", "run"),
    ]
    header = LIF.partition("\n")[0]
    answer = f"{header}\n    plt.plot(current)\n    return run{header.partition('lif')[2][:-1]}"
    assert lines(mend(*cells, answer)) == {"v[i] = v_reset"}


def test_an_answer_that_earned_full_marks_is_not_blamed(mend):
    caller = "def euler_stability_limit(k):\n    return rheobase(2, 0, 1) / np.tanh(k) ** k"
    found = mend(RHEOBASE, caller, name="euler_stability_limit")
    assert "rheobase" not in found.diagnosis.text.replace("rheobase(2", "")
    assert all(c.where.startswith("cell 2") for f in found.findings for c in f.changes)


@pytest.mark.parametrize(
    ("body", "share"),
    [("g_l * (v_th + e_l)", 0), ("g_l * (v_th - e_l) / 1000", 0.75), ("g_l * (v_th - el)", 0.75)],
)
def test_a_single_formula_keeps_a_share_for_a_slip_alone(mend, body, share):
    found = mend(edited(RHEOBASE, "g_l * (v_th - e_l)", body), name="rheobase")
    assert (found.points, len(found.findings)) == (share, 1)


@pytest.mark.parametrize("body", ["return 1.5", "return k", "return 0 * k"])
def test_an_edit_does_not_write_the_answer(mend, body):
    found = mend(f"def euler_stability_limit(k):\n    {body}", name="euler_stability_limit")
    assert (found.points, found.findings) == (0, ())


def test_an_edit_must_hold_in_a_new_process(mend, undeclared):
    """The course's own module is right from its second simulation on, whatever is edited."""
    module = """import sys
def slope(v, g_l, e_l, drive, i):
    sys.runs = getattr(sys, "runs", 0) + (i == 1)
    return g_l * (e_l - v) + drive * (sys.runs > 1)"""
    answer = edited(LIF, STEP, "dt * slope(v[i - 1], g_l, e_l, current[i - 1], i) / c_m")
    key = replace(undeclared, data={"given.py": module.encode()})
    assert mend("from given import slope", answer, key=key).findings == ()


def test_without_shares_the_checks_alone_count_and_the_edit_is_still_shown(mend, undeclared):
    def points(shares):
        questions = tuple(replace(q, shares=shares) for q in undeclared.questions)
        found = mend(
            edited(LIF, "+ current", "- current"), key=replace(undeclared, questions=questions)
        )
        assert found.diagnosis.name == "- for +"
        return found.points

    assert (points(None), points(Shares(mistake=0.9))) == (0, 3.6)


def test_a_known_mistake_gets_its_line_and_combines_with_a_slip(mend, key):
    wrong = edited(LIF, "= v_reset", "= e_l")
    found = mend(wrong, key=key)
    assert (found.diagnosis.name, lines(found)) == ("resets to rest", {"v[i] = v_reset"})
    both = mend(edited(wrong, "append(i * dt)", "append(i)"), key=key)
    assert (both.diagnosis.name, both.points) == ("resets to rest and steps for spike times", 1.5)


def test_the_same_code_is_searched_once_wherever_it_stands(mend):
    records = {}

    def memo(name, search):
        if name not in records:
            records[name] = search()
        return records[name]

    wrong = edited(LIF, "= v_reset", "= -71.5")
    first, second = mend(wrong, memo=memo), mend("x = 1", f"\n{wrong}", memo=memo)
    assert len(records) == 1
    wheres = [found.findings[0].changes[0].where for found in (first, second)]
    assert wheres == ["cell 1, line 6", "cell 2, line 7"]


def test_a_local_check_gives_the_line_and_the_kind_but_not_the_edit(mend, key, tmp_path, capsys):
    wrong = edited(LIF, "= v_reset", "= v_th - 7.5 * 3")
    (question,) = (q for q in key.questions if q.name == "simulate_lif")
    found = mend(wrong)
    assert "v[i] = v_reset" in verdict_text(found, question, with_edits=True)

    script = (
        write_files(tmp_path, {"a.py": f"import numpy as np\n{wrong}\ncheck('simulate_lif')"})
        / "a.py"
    )
    checker = Checker(key, ROOT / "grader/spikegrade")
    with contextlib.chdir(tmp_path):
        namespace = {"check": checker.check, "__name__": "__main__"}
        exec(compile(script.read_text(), script, "exec"), namespace)
    texts = [verdict_text(found, question), capsys.readouterr().out]
    for text, place in zip(texts, ("cell 1, line 6", "line 7, in simulate_lif"), strict=True):
        assert f"Look at a name, at {place}" in " ".join(text.split())
        assert "= v_reset`" not in text
        assert "for v_reset" not in text


def test_a_crash_in_a_needless_line_is_a_slip_and_is_still_reported(mend):
    found = mend(edited(RHEOBASE, "    return", "    [].pop()\n    return"), name="rheobase")
    assert found.points == 0.75
    assert found.diagnosis.text.startswith("IndexError at cell 1, line 2")


def test_an_edit_that_passes_by_accident_is_not_the_cause(mend):
    found = mend(
        edited(
            LIF,
            "np.full(len(current), float(v0))",
            "np.array([0] * len(current))",
            "    for",
            "    v[0] = v0\n    for",
        )
    )
    assert found.diagnosis.name == "dtype=float missing"


@pytest.mark.parametrize(
    "path",
    sorted(ROOT.glob("assignments/td[15]/samples/[cs]*.py")),
    ids=lambda path: f"{path.parts[-3]}-{path.stem}",
)
def test_every_edit_of_real_code_can_be_written_out(path):
    """And nearly all of them are Python."""
    text, outcomes = path.read_text(), []
    for node in ast.parse(text).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            source = Source(ast.get_source_segment(text, node), "line {}", 1)
            for edit in candidates([source], ["np"], [])[::15]:
                with contextlib.suppress(SyntaxError):
                    outcomes.append(False)
                    outcomes[-1] = bool(ast.parse(source.edited(edit.splices)))
    assert sum(outcomes) > 0.99 * len(outcomes) > 100


RATE = """def sustained_rate(spike_times):
    if len(spike_times) < 2:
        return 0
    return 1000 / np.mean(np.diff(spike_times))"""
DRAFTS = "def euler_stability_limit(k):\n    a1 = 1 / k\n    a2 = 2 / k\n    a3 = k / 2\n"
AMPLITUDE = "def response_amplitude(omega, i0, c_m, g_l):\n    "
RESPONSE = "i0 / (g_l + 1j * omega * c_m)"
SMALL_ANSWERS = {
    "the grader picks among drafts": (DRAFTS + "    return a", "a for a2", 0),
    "a crash beside an edge case": (edited(RATE, "f(spike_times", "f(spike_time"), None, 0.75),
    "an empty input fails": (edited(RATE, "return 0", "return np.nan"), "np.nan for 0.0", 0.75),
    "numpy is not yet used": (f"{AMPLITUDE}return {RESPONSE}", "abs missing", 0),
    "printed": (f"{AMPLITUDE}print('It is', abs({RESPONSE}))", "return missing", 0.75),
}


@pytest.mark.parametrize("kind", SMALL_ANSWERS)
def test_small_answers(mend, kind):
    source, name, share = SMALL_ANSWERS[kind]
    found = mend(source, name=ast.parse(source).body[0].name)
    (finding,) = found.findings
    assert (found.points, found.doubt) == (share * found.max_points, "")
    assert finding.name == name or name is None


def test_a_missing_else_is_among_the_edits():
    text = (
        "def f(xs):\n    n = 0\n    for x in xs:\n        if x:\n            n += 1\n    return n"
    )
    source = Source(text, "line {}", 1)
    mended = text.replace("    return", "        else:\n            n = 0\n    return")
    assert mended in {source.edited(edit.splices) for edit in candidates([source], [], [])}


def test_a_caller_is_first_tried_with_the_edit_that_mends_what_it_calls(mend, monkeypatch):
    searched, run = [], Search.run

    def recording(search, *arguments):
        searched.append(search._question.name)
        return run(search, *arguments)

    monkeypatch.setattr(Search, "run", recording)
    found = mend(edited(PLAIN, "v[i] = v_reset", "v[i] = e_l"), name="simulated_rate")
    assert (lines(found), found.points) == ({"v[i] = v_reset"}, found.max_points / 2)
    assert searched == ["simulate_lif"]


def test_a_crash_does_not_hide_what_was_measured_on_other_inputs(mend):
    mean = "(sum(np.diff(spike_times)) / (len(spike_times) - 1))"
    source = edited(RATE, "< 2", "< 1", "/ np.mean(np.diff(spike_times))", f"* {mean}")
    found = mend(source, name="sustained_rate")
    assert len(found.findings) == 2
    assert (text := found.diagnosis.text).startswith("ZeroDivisionError")
    assert "On other inputs" in text


def test_the_line_of_a_known_mistake_is_sought_once_whatever_the_names_and_comments(mend, key):
    records = {}

    def memo(name, search):
        return records[name] if name in records else records.setdefault(name, search())

    wrong = edited(LIF, "= v_reset", "= e_l")
    other = re.sub(r"\bv\b", "volts", edited(wrong, "= e_l\n", "= e_l  # back to rest\n"))
    found = [mend(source, key=key, memo=memo) for source in (wrong, other)]
    assert len(records) == 1
    assert list(map(lines, found)) == [{"v[i] = v_reset"}, {"volts[i] = v_reset  # back to rest"}]


COMMENTED = '''def f(xs, gain):
    """Sums up."""
    # nothing yet

    total = 0  # so far
    for item in xs:  # each

        scaled = [item * part for part in xs]
        if scaled:  # é
            total += gain * scaled[0]  # more
            # and then
            last = item
    return f"{last}", total'''


def test_an_edit_of_anonymous_code_is_the_same_edit_of_the_original():
    original = Source(COMMENTED, "line {}", 1)
    plain, compared = Anonymous(original), 0
    assert not re.search("total|#|Sums|item", plain.source.text)
    for edit in candidates([plain.source], [], []):
        with contextlib.suppress(SyntaxError):
            expected = ast.parse(plain.named(plain.source.edited(edit.splices))).body[0].body
            mended = original.edited(plain.restored(edit.splices))
            assert list(map(ast.dump, _body_of(mended)[1:])) == list(map(ast.dump, expected))
            compared += 1
    assert compared > 200


def _body_of(text):
    try:
        return ast.parse(text).body[0].body
    except SyntaxError:
        pytest.fail(text)


@pytest.mark.slow
def test_an_edit_that_makes_a_known_mistake_is_not_given_as_the_cause(course, launcher):
    """An empty loop leaves the probability at p0 throughout, which is a known mistake."""
    source = """def depressing_release(spike_times, p0, f_d, tau_p):
    p = np.full(len(spike_times), float(p0))
    for i in range(1, len(p)):
        p[i] = 2 - (3 - p[i - 1] * (1 - f_d)) * np.exp(-spike_times[i] ** 0.7 / tau_p)
    return p"""
    td5 = build_key(course.load("td5"), "a seed")
    found = verdict(
        mark_submission({"a.ipynb": notebook(source)}, td5, launcher), "depressing_release"
    )
    assert found.findings == ()


def test_an_endless_try_is_stopped_by_its_count_of_steps(mend, monkeypatch):
    stops, counted = [], Trials._counted

    def recording(trials, run, size):
        stops.extend([run.steps] * (run.results is None))
        return counted(trials, run, size)

    monkeypatch.setattr(Trials, "_counted", recording)
    loop = "n = 0\n    while n < 3:\n        n += 1\n    return n / k"
    found = mend(f"def euler_stability_limit(k):\n    {loop}", name="euler_stability_limit")
    assert found.findings
    assert stops
    assert None not in stops


def test_two_edits_of_one_line_are_told_in_turn(mend):
    found = mend(edited(LIF, "+ current", "- current", "/ c_m", "* c_m"))
    first, second = (finding.changes[0] for finding in found.findings)
    assert second.before == first.after
    assert STEP in second.after


@pytest.mark.slow
def test_a_seeded_answer_is_searched_on_whole_calls(course, launcher):
    source = """def simulate_lnp(stimulus, dt, kernel, r_max, theta, width, seed):
    x = np.concatenate([[0.0], np.convolve(stimulus, kernel)])[:len(stimulus)]
    rate = r_max / (1 + np.exp(-(x - theta) * width))
    return np.random.default_rng(seed).poisson(rate * dt / 1000)"""
    td7 = build_key(course.load("td7"), "a seed")
    found = verdict(mark_submission({"a.ipynb": notebook(source)}, td7, launcher), "simulate_lnp")
    assert (found.status != "passed", found.doubt) == (True, "")

"""An instructor's way from `new` through `verify` to `publish` and `grade`."""

import os
import re
import subprocess
import sys
from textwrap import dedent, indent

import numpy as np
import pytest

import spikegrade as api
from spikegrade.authoring.publishing.publish import UnprovenError, publish_kit
from spikegrade.authoring.publishing.scaffolding import scaffold
from spikegrade.authoring.verification.proof import prove
from spikegrade.authoring.verification.trials import proposal
from spikegrade.course.keys import _case, build_key
from spikegrade.course.loading import find_course
from spikegrade.course.questions import Question
from spikegrade.engine.serialization import pack, unpack
from spikegrade.errors import CourseError
from spikegrade.system.progress import Progress
from support import ROOT, needs_confinement, notebook, spikegrade, write_files

QUESTIONS, SETTINGS = "assignments/lab/questions.py", "assignments/lab/settings.toml"
REFERENCE, SHEET = "reference/lab.py", "student_template/lab.py"
RIGHT = "def conductance(t, g_max, tau):\n    return g_max * np.exp(-t / tau) * (t >= 0)"


@pytest.fixture
def lab(tmp_path):
    """A scaffolded assignment with these (file, old, new) edits."""

    def lab(*edits):
        scaffold("lab", tmp_path / "course")
        for name, old, new in edits:
            path = tmp_path / "course" / name
            assert old in path.read_text()
            path.write_text(path.read_text().replace(old, new))
        return find_course(tmp_path / "course").load("lab")

    return lab


def proven(assignment, mutants=False):
    return prove(assignment, 3, mutants, 1, Progress(), every_cell=False)


def faults(proof):
    return " ".join(fault for _, fault in proof.faults())


def proposals(proof):
    return [proposal(*item) for item in proof.trials["conductance"].margins.items()]


@needs_confinement
@pytest.mark.slow
def test_the_guide_leads_to_a_published_and_graded_question(tmp_path):
    guide = (ROOT / "docs/instructors.md").read_text()
    additions = re.findall(r"Add to `(\S+)`.*?```python\n(.*?)```", guide, re.DOTALL)
    assert len(additions) == 3
    assert sum(code.count("\n") for _, code in additions) < 30
    assert spikegrade("new", "lab1", cwd=tmp_path).returncode == 0
    for name, code in additions:
        with (tmp_path / name).open("a") as stream:
            stream.write("\n\n" + code)
    run = spikegrade("verify", "lab1", "--seeds", 5, cwd=tmp_path)
    assert (run.returncode, "!" in run.stdout) == (0, False), run.stdout
    assert spikegrade("publish", "lab1", "--out", "kit", cwd=tmp_path).returncode == 0
    sheet = (tmp_path / "kit/lab1.ipynb").read_text()
    for body in ("return g_max * np.exp(-t / tau) * (t >= 0)", "return g * (v - e_syn)"):
        sheet = sheet.replace('raise NotImplementedError"', body + '"', 1)
    write_files(tmp_path, {"class/ana.ipynb": sheet, "kit/mine.ipynb": sheet})
    assert spikegrade("grade", "lab1", "class", "--out", "marks", cwd=tmp_path).returncode == 0
    assert api.read_grades(tmp_path / "marks").scores.mark.tolist() == [5]
    # A student has the kit, but not the course.
    assert spikegrade("check", "mine.ipynb", cwd=tmp_path / "kit").returncode == 0


def test_new_overwrites_nothing_and_refuses_odd_places(tmp_path):
    scaffold("lab", tmp_path)
    for name, folder, words in (
        ("lab", tmp_path, "exists already"),
        ("../x", tmp_path, "cannot name"),
        ("lab", tmp_path / "reference", "neither a course nor empty"),
    ):
        with pytest.raises(api.SpikegradeError, match=words):
            scaffold(name, folder)
    assert len(scaffold("other", tmp_path)) == 7


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (
            (SHEET, "tau: float)", "tau_s: float)"),
            "lab.py, line 28: the stub takes (t, g_max, tau_s)",
        ),
        (
            (SHEET, "    raise NotImplementedError", "    " + RIGHT.split("    ")[1]),
            "earns 2.0 of 2",
        ),
        ((REFERENCE, "round(ref(), 5)", "round(ref(), 1)"), "variant 'rounded' fails"),
        (
            (REFERENCE, "tau=1 / ref.tau", "tau=ref.tau"),
            "'tau as a rate' earns full marks in 3 of 3",
        ),
        (
            (REFERENCE, "ref.g_max * math.exp(-ref.t / ref.tau)", "ref(tau=1 / ref.tau)"),
            "'open before the spike' is taken for 'tau as a rate'",
        ),
    ],
)
@pytest.mark.slow
def test_verify_finds_and_publish_refuses(lab, tmp_path, edit, words):
    assignment = lab(edit)
    assert words in faults(proven(assignment))
    with pytest.raises(UnprovenError):
        publish_kit(assignment, tmp_path / "kit", Progress())
    assert not (tmp_path / "kit").exists()


@pytest.mark.parametrize(("value", "word"), [("1e-9", "tight"), ("0.9", "loose")])
def test_a_proposed_tolerance_works(lab, tmp_path, value, word):
    slightly = (REFERENCE, "ref(tau=1 / ref.tau)", "ref(tau=1.2 * ref.tau)")
    assignment = lab((QUESTIONS, "rel=1e-3", f"rel={value}"), slightly)
    (advice,) = proposals(proven(assignment))
    assert advice.startswith(f"too {word}; try rel=")
    (tmp_path / "course").rename(tmp_path / "first")
    scaffold("lab", tmp_path / "second")
    for name in (QUESTIONS, REFERENCE):
        source = (tmp_path / "first" / name).read_text()
        write_files(tmp_path / "second", {name: source.replace(f"rel={value}", advice.split()[-1])})
    again = proven(find_course(tmp_path / "second").load("lab"))
    assert (again.holds, proposals(again)) == (True, [""])


def test_mutants_show_a_loose_tolerance_and_inputs_that_hide_a_mistake(lab):
    assignment = lab(
        (QUESTIONS, "draw.uniform(2, 8)", "1.0"),
        (QUESTIONS, "rel=1e-3", "rel=0.15"),
        (REFERENCE, "return g_max *", "return 0.5 * 2.0 * g_max *"),
    )
    survivors = {s.change: s for s in proven(assignment, mutants=True).mutants.survivors}
    assert "of the tolerance" in survivors["`0.5` → `0.55`"].evidence
    assert "g_max = 1.37" in survivors["`0.5 * 2.0 * g_max` → `0.5 * 2.0 / g_max`"].evidence
    assert survivors["`0.5` → `0.55`"].place == "reference/lab.py, line 9"
    assert "`-t` → `t`" not in survivors


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ((SETTINGS, "scale = 5", "scale = -1"), "settings.toml: scale = -1"),
        ((SETTINGS, "scale = 5", "scael = 5"), "settings.toml: scael is not a setting"),
        ((SETTINGS, "cpu_seconds = 10", "cpu_seconds = 'x'"), "limits.cpu_seconds = x"),
        ((SETTINGS, "cpu_seconds = 10", "cpu_seconds = 1e12"), "limits.cpu_seconds = .*less than"),
        ((SETTINGS, "scale = 5", "scale 5"), r"settings.toml is not valid TOML.*line 2"),
        ((SETTINGS, "# due = 2027-01-15T23:59:00+01:00", "due = 2027-01-15"), "due = .*UTC"),
        ((SETTINGS, "data = []", "data = ['x.csv']"), "settings.toml: data lists x.csv"),
        ((SETTINGS, "format = 1", "format = 9"), "upgrade"),
        (
            (QUESTIONS, "points=2", "points=-1"),
            r"questions.py, line \d+: the points of conductance",
        ),
        ((QUESTIONS, "draw.uniform(2", "drow.uniform(2"), r"questions.py, line 16 .*NameError"),
        ((QUESTIONS, "close = ", "close == = "), "questions.py, line 17: SyntaxError"),
        ((QUESTIONS, '"tau"', '"tau_s"'), r"questions.py, line 11 \(question conductance\).*tau"),
        ((REFERENCE, "-t / tau) if", "-t / taux) if"), "lab.py, line 9 .*NameError"),
        ((REFERENCE, "Divide.", "{nope}"), "bad {placeholder}"),
        ((SHEET, "def conductance", "def other"), "no stub for the question conductance"),
    ],
)
def test_an_instructors_slip_names_the_file_and_the_place(lab, edit, words):
    with pytest.raises(CourseError, match=words):
        proven(lab(edit))


@pytest.mark.parametrize(
    ("leak", "words"),
    [
        ("# return g_max*math.exp(-t/tau) if t >= 0 else 0.0", "the code of conductance"),
        (f"# {os.environ['SPIKEGRADE_SECRET']}", "the course secret"),
    ],
)
@pytest.mark.slow
def test_publish_refuses_a_leak(lab, tmp_path, leak, words):
    assignment = lab((SHEET, "import numpy as np", f"import numpy as np\n{leak}"))
    with pytest.raises(api.SpikegradeError, match=words):
        publish_kit(assignment, tmp_path / "kit", Progress())


@pytest.mark.slow
def test_publish_does_not_overwrite_answers(lab, tmp_path):
    assignment = lab()
    publish_kit(assignment, tmp_path / "kit", Progress())
    publish_kit(assignment, tmp_path / "kit", Progress())
    write_files(tmp_path, {"kit/lab.ipynb": notebook(RIGHT)})
    with pytest.raises(api.SpikegradeError, match="has answers in it"):
        publish_kit(assignment, tmp_path / "kit", Progress())


@needs_confinement
def test_settings_take_effect(lab, tmp_path):
    assignment = lab(
        (SETTINGS, "scale = 5", "scale = 20"),
        (SETTINGS, "audit_fraction = 0.1", "audit_fraction = 0.5"),
        (SETTINGS, "per_student_cases = false", "per_student_cases = true"),
        (SETTINGS, "data = []", "data = ['one.txt']"),
        (SETTINGS, "cpu_seconds = 10", "cpu_seconds = 0.2"),
    )
    write_files(assignment.folder, {"one.txt": "1"})
    telling = notebook(
        RIGHT.replace("return", "print(tau * g_max)\n    return np.loadtxt('one.txt') *")
    )
    endless = notebook(RIGHT.replace("return", "while True: pass\n    return"))
    files = {"a.ipynb": telling, "b.ipynb": telling, "c.ipynb": endless}
    out = tmp_path / "out"
    grades = api.grade(
        "lab", write_files(tmp_path / "class", files), out, course=assignment.course.root
    )
    assert grades.scores.mark.tolist() == [20, 20, 0]
    assert grades.scores.audit_random.sum() == 2
    assert "0.2 s" in grades.answers.diagnosis[2]
    products = [
        set(
            re.findall(r"<pre>(.*)</pre>", (out / f"feedback/{s}.html").read_text(), re.S)[
                0
            ].split()
        )
        for s in "ab"
    ]
    assert (len(products[0] & products[1]), len(products[0] | products[1])) == (
        1,
        3,
    )  # one public, a hidden each


def run_pytest(*arguments, cwd):
    command = [sys.executable, "-m", "pytest", "-v", "-p", "no:cacheprovider", *arguments]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)


@pytest.mark.slow
def test_pytest_runs_the_proof(lab):
    root = lab((REFERENCE, "round(ref(), 5)", "round(ref(), 1)")).course.root
    run = run_pytest("assignments", cwd=root)
    assert "1 failed, 4 passed" in run.stdout
    assert "the variant 'rounded' fails" in run.stdout
    assert "1 failed in" in run_pytest(f"{QUESTIONS}::conductance", cwd=root).stdout


@pytest.mark.slow
def test_pytest_shows_a_submissions_checks(lab, tmp_path):
    root = lab().course.root
    write_files(tmp_path, {"ana.ipynb": notebook(RIGHT.replace(" * (t >= 0)", ""))})
    run = run_pytest("assignments/lab", "--submission", tmp_path / "ana.ipynb", cwd=root)
    assert "conductance[decays after the spike] PASSED" in run.stdout
    assert "conductance[opens at the spike] FAILED" in run.stdout
    assert "open before the spike: Your formula" in run.stdout


def test_the_plugin_is_inert_elsewhere(tmp_path):
    files = {
        "conftest.py": "def pytest_addoption(parser):\n    parser.addoption('--submission')",
        "assignments/a/questions.py": "raise SystemExit",
        "test_own.py": "import sys\ndef test_own():\n    assert 'numpy' not in sys.modules",
    }
    run = run_pytest("--submission=x", cwd=write_files(tmp_path, files))
    assert "1 passed" in run.stdout


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ((1, 2), "tuple"),
        ({1: 2.0}, "keys"),
        (np.array(["E"]), "use a list"),
        (str(ROOT / "d.csv"), "list it under data"),
    ],
)
def test_an_argument_that_would_reach_the_student_changed_is_refused(value, words):
    with pytest.raises(CourseError, match=words):
        case_of(lambda x: 1.0, value)


def test_the_student_gets_the_arguments_that_the_reference_got():
    mask = case_of(lambda x: (~x).sum(), np.array([True, False, False])).calls[0]["x"]
    assert unpack(pack(mask)).dtype == bool
    assert case_of(lambda x: x.pop(), [1.0, 2.0]).calls[0]["x"] == [1.0, 2.0]


def case_of(reference, x):
    question = Question("f", "1", 1, reference, list, (), ())
    return _case(question, api.Check("any", {"x": x}, api.Scalar()), hidden=False)


@pytest.mark.parametrize("rel", [-1, "1%", None])
def test_a_senseless_tolerance_is_named(rel):
    with pytest.raises(ValueError, match="rel of Scalar must be a number"):
        api.Scalar(rel=rel)


def small_course(tmp_path, reference, checks, sheet="", settings="", mistakes="[]"):
    files = {
        REFERENCE: f"import numpy as np\n{dedent(reference)}",
        QUESTIONS: "from spikegrade import *\nfrom reference.lab import *\n"
        "lab = Assignment('Lab')\n"
        f"@lab.question('Q1', points=2, reference=f, mistakes={mistakes})\ndef f(draw):\n"
        + indent(dedent(checks), "    "),
        SHEET: f"# %%\nimport numpy as np\n{sheet}\ndef f(x):\n    raise NotImplementedError\n",
        SETTINGS: settings,
    }
    return find_course(write_files(tmp_path / "course", files)).load("lab")


def marks(tmp_path, *answers):
    files = {f"s{at:02}.ipynb": notebook(answer) for at, answer in enumerate(answers)}
    folder, course = write_files(tmp_path / "class", files), tmp_path / "course"
    grades = api.grade("lab", folder, tmp_path / "out", course=course, feedback=False, jobs=1)
    return grades.scores.mark.tolist()


DRAWN = "yield Check('c', {'x': draw.uniform(1, 2)}, Scalar())"


def test_neither_a_mistake_nor_a_later_check_changes_a_checks_inputs(tmp_path):
    reference = """
        def f(x):
            return x.sum()
        def skipping(ref):
            ref.x[0] = 0
            return ref.x.sum()
    """
    checks = """
        call = {'x': np.ones(2)}
        yield Check('a', call, Scalar())
        call['x'] *= 3
        yield Check('b', call, Scalar())
    """
    assignment = small_course(
        tmp_path, reference, checks, mistakes="[Mistake('m', 'M.', skipping)]"
    )
    (question,) = build_key(assignment, None).questions
    assert [case.calls[0]["x"].tolist() for case in question.cases] == [[1, 1], [3, 3]]


@needs_confinement
@pytest.mark.slow
def test_a_change_to_any_file_that_a_reference_reads_is_noticed(tmp_path):
    small_course(tmp_path, "def f(x):\n    return x * np.loadtxt('../../gain.csv')", DRAWN)
    for gain, expected in (("2", [5, 0]), ("3", [0, 5])):
        write_files(tmp_path, {"course/gain.csv": gain})
        assert marks(tmp_path, "f = lambda x: 2 * x", "f = lambda x: 3 * x") == expected


@needs_confinement
def test_a_students_own_draw_that_fails_does_not_stop_the_class(tmp_path):
    # The class's cases are drawn first, and every later draw is one that the reference refuses.
    reference = "import math\ndraws = []\ndef f(x):\n    return math.log(x)"
    checks = """
        draws.append(x := draw.uniform(2, 3))
        yield Check('c', {'x': x if len(set(draws)) < 3 or x in draws[:2] else -x}, Scalar())
    """
    small_course(tmp_path, reference, checks, settings="per_student_cases = true")
    assert marks(tmp_path, "f = lambda x: np.log(x)", "f = lambda x: x") == [5, 0]


def test_a_sheet_that_fails_untouched_is_refused(tmp_path):
    assignment = small_course(
        tmp_path, "f = lambda x: 2 * x", DRAWN, sheet="d = np.loadtxt('d.csv')"
    )
    assert "Line 3 failed with FileNotFoundError" in faults(
        prove(assignment, 1, False, 1, Progress())
    )


def test_a_sheet_that_needs_a_shell_draws_advice_alone(tmp_path):
    sheet = "# !echo 1 > d.csv\nd = np.loadtxt('d.csv')"
    proof = prove(small_course(tmp_path, "f = lambda x: x", DRAWN, sheet), 1, False, 1, Progress())
    assert proof.holds
    assert "FileNotFoundError" in proof.advice[0]


def test_a_file_that_a_check_names_must_be_handed_out(tmp_path):
    write_files(tmp_path, {"course/assignments/lab/d.csv": "2"})
    assignment = small_course(
        tmp_path, "f = lambda x: np.loadtxt(x)", "yield Check('c', {'x': 'd.csv'}, Scalar())"
    )
    assert "students lack d.csv; list it under data" in faults(proven(assignment))


@needs_confinement
@pytest.mark.slow
def test_compiled_code_does_not_keep_old_data(tmp_path):
    reference = """
        import numba
        GAIN = float(np.loadtxt('gain.csv'))
        @numba.njit(cache=True)
        def f(x):
            return GAIN * x
    """
    small_course(tmp_path, reference, DRAWN)
    for gain, expected in (("2", [5, 0]), ("3", [0, 5])):
        write_files(tmp_path, {"course/assignments/lab/gain.csv": gain})
        assert marks(tmp_path, "f = lambda x: 2 * x", "f = lambda x: 3 * x") == expected


def test_advice_on_a_constant_that_passes_and_a_stub_that_nothing_grades(tmp_path):
    assignment = small_course(tmp_path, "f = lambda x: 1e-13 * x", DRAWN, sheet="def g(x): pass")
    constant, stub, unfair = proven(assignment).advice
    assert constant.startswith("f: an answer that always returns one fixed result earns full")
    assert "stub g" in stub
    assert unfair.startswith("f: an answer that returns 0 passes the check")


def test_a_course_is_found_from_inside_and_a_broken_draft_blocks_no_other(lab, tmp_path):
    root = lab().course.root
    write_files(root, {"assignments/draft/questions.py": "1 / 0", "ana.ipynb": notebook(RIGHT)})
    assert spikegrade("check", root / "ana.ipynb", cwd=root / "assignments/lab").returncode == 0

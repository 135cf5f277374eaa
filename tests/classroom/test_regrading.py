"""Running again: only what changed is run, and the marks are those of a fresh run."""

import pandas as pd
import pytest

import spikegrade as api
from spikegrade.authoring.publishing.scaffolding import scaffold
from spikegrade.classroom.gradebook.decisions import Decision
from spikegrade.classroom.gradebook.store import Gradebook
from spikegrade.classroom.review.actions import save
from spikegrade.system.pool import Pool
from support import needs_confinement, notebook, spikegrade, write_files

pytestmark = needs_confinement
SECOND = {
    "assignments/lab/questions.py": """
@assignment.question("Q2", points=2, reference=model.double)
def double(draw):
    yield Check("doubles", {"x": draw.uniform(1, 2)}, Scalar(rel=0.2))
""",
    "reference/lab.py": "\ndef double(x):\n    return 2 * x\n",
    "student_template/lab.py": "\n# %%\ndef double(x):\n    raise NotImplementedError\n",
}
FIRST = "def conductance(t, g_max, tau):\n    return g_max * np.exp(-t / tau) * (t >= 0)"
CLASS = {
    "ana/lab.ipynb": notebook(FIRST, "def double(x):\n    return 2.2 * x"),
    "bob/lab.ipynb": notebook(FIRST, "from helper import double"),
    "bob/helper.py": "def double(x):\n    return x + x",
    # What this double returns depends on the other answer having been called.
    "cleo/lab.ipynb": notebook(
        "seen = []",
        FIRST.replace("return", "seen.append(1)\n    return"),
        "double = lambda x: x * (1 + any(seen))",
    ),
}


@pytest.fixture
def regrade(tmp_path, monkeypatch):
    """Edit files and grade again. Gives the questions that were run, by student."""
    course = tmp_path / "course"
    scaffold("lab", course)
    for name, text in SECOND.items():
        write_files(course, {name: (course / name).read_text() + text})
    write_files(tmp_path / "class", CLASS)
    ran, run = {}, Pool.run

    def watched(self, function, tasks):
        tasks = list(tasks)
        for _, task in tasks:
            ran[task.submission.key] = {"conductance", "double"} - {v.question for v in task.kept}
        return run(self, function, tasks)

    monkeypatch.setattr(Pool, "run", watched)

    def grade(out, **options):
        return api.grade(
            "lab", tmp_path / "class", tmp_path / out, course=course, feedback=False, **options
        )

    def regrade(name=None, old="", new="", **options):
        if name:
            path = tmp_path / name
            write_files(tmp_path, {name: path.read_text().replace(old, new) if old else new})
        ran.clear()
        cached = grade("out", **options)
        run = dict(ran)
        if name:
            fresh = grade(f"fresh-{len(list(tmp_path.iterdir()))}")
            pd.testing.assert_frame_equal(cached.answers, fresh.answers)
            columns = fresh.scores.columns.drop("audit_random")
            pd.testing.assert_frame_equal(cached.scores[columns], fresh.scores[columns])
        return run

    grade("out")
    return regrade


BOTH = {"conductance", "double"}
EVERYONE = dict.fromkeys(("ana", "bob", "cleo"), BOTH)


@pytest.mark.slow
def test_nothing_changed_then_a_late_submission_then_a_helper(regrade, tmp_path):
    assert regrade() == {}
    assert regrade("class/dan/lab.ipynb", new=notebook(FIRST)) == {"dan": BOTH}
    assert not (tmp_path / "out/moved.csv").exists()
    assert regrade("class/bob/helper.py", "x + x", "x") == {"bob": BOTH}
    moved = pd.read_csv(tmp_path / "out/moved.csv").to_numpy().tolist()
    assert moved == [["bob", 5, 2.5, "a new submission"]]


@pytest.mark.parametrize(
    "edit",
    [
        ("course/assignments/lab/questions.py", "rel=0.2", "rel=0.05"),
        ("course/reference/lab.py", "2 * x", "1.7 * x"),
    ],
    ids=["check", "reference"],
)
@pytest.mark.slow
def test_one_question_changed(regrade, tmp_path, edit):
    # Where answers share state or a helper module, one cannot be run without the other.
    assert regrade(*edit) == {"ana": {"double"}, "bob": BOTH, "cleo": BOTH}
    (row,) = pd.read_csv(tmp_path / "out/moved.csv").itertuples()
    assert (row.student, row.why) == ("ana", "the checks, reference or seed of double changed")


@pytest.mark.slow
def test_the_limits_the_seed_and_the_graders_version_count(regrade, monkeypatch):
    assert (
        regrade("course/assignments/lab/settings.toml", "cpu_seconds = 10", "cpu_seconds = 9")
        == EVERYONE
    )
    monkeypatch.setenv("SPIKEGRADE_SECRET", "another")
    assert regrade(new_secret=True) == EVERYONE
    monkeypatch.setattr("spikegrade.course.key_cache.grader_digest", lambda: "a later version")
    assert regrade() == EVERYONE


@pytest.mark.slow
def test_the_terminal_says_whose_marks_moved(regrade, tmp_path):
    write_files(tmp_path, {"class/ana/lab.ipynb": notebook(FIRST)})
    run = spikegrade("grade", "lab", "../class", "--out", "../out", cwd=tmp_path / "course")
    assert "Ran 1 submission; 2 unchanged." in run.stdout
    assert "ana: 5 → 2.5 (a new submission)" in run.stdout


def decided(tmp_path, *decisions):
    with Gradebook(tmp_path / "out") as gradebook:
        save(gradebook, decisions, "ta")


def scores(tmp_path):
    return api.read_grades(tmp_path / "out").scores.set_index("student")


@pytest.mark.slow
def test_decisions_keep_their_meaning_when_the_checks_or_the_scale_change(regrade, tmp_path):
    questions = tmp_path / "course/assignments/lab/questions.py"
    loose = questions.read_text()
    questions.write_text(loose.replace("rel=0.2", "rel=0.05"))
    write_files(tmp_path, {"class/dan/lab.ipynb": CLASS["ana/lab.ipynb"]})
    regrade()
    decided(
        tmp_path,
        Decision("ana", "points", 0.5, "close", "double", is_relative=True),
        Decision("dan", "points", 0.5, "close", "double"),
        Decision("bob", "mark", 4.5, "oral"),
    )
    questions.write_text(loose.replace('"Q2", points=2', '"Q2", points=6'))
    settings = tmp_path / "course/assignments/lab/settings.toml"
    settings.write_text(settings.read_text().replace("scale = 5", "scale = 20"))
    regrade()
    after = scores(tmp_path)
    assert (after.double["ana"], after.double["dan"], after.mark["bob"]) == (6, 1.5, 18)
    assert ["below the checks" in after.audit_reasons[s] for s in ("ana", "dan")] == [False, True]


def test_a_groups_decisions_pass_to_its_members_once_a_roster_names_them(regrade, tmp_path):
    decided(tmp_path, Decision("ana", "mark", 2, "copied"), Decision("ana", "read", "1"))
    write_files(tmp_path, {"roster.csv": "id,group\ns1,ana\ns2,ana\nbob,\n"})
    places = {"course": tmp_path / "course", "roster": tmp_path / "roster.csv", "feedback": False}
    for _ in range(2):
        after = api.grade("lab", tmp_path / "class", tmp_path / "out", **places).scores
        assert after.set_index("student").mark[["s1", "s2", "bob"]].tolist() == [2, 2, 5]
        assert not after.audit_reasons.any()


def test_one_members_decision_never_passes_to_another(regrade, tmp_path):
    write_files(tmp_path, {"roster.csv": "id,group\ns1,ana\ns2,ana\n"})
    places = {"course": tmp_path / "course", "feedback": False}
    api.grade("lab", tmp_path / "class", tmp_path / "out", roster=tmp_path / "roster.csv", **places)
    decided(tmp_path, Decision("s1", "mark", 0, "copied", is_personal=True))
    regrade(forget=["roster"])
    assert scores(tmp_path).mark["ana"] == 5
    api.grade("lab", tmp_path / "class", tmp_path / "out", roster=tmp_path / "roster.csv", **places)
    assert scores(tmp_path).mark[["s1", "s2"]].tolist() == [0, 5]
    with pytest.raises(api.SpikegradeError, match="now out of 5"):
        decided(tmp_path, Decision("s2", "mark", 4, "from a tab left open", out_of=20))


def test_a_replaced_submission_is_no_longer_read(regrade, tmp_path):
    decided(tmp_path, Decision("ana", "read", "1"), Decision("bob", "read", "1"))
    write_files(tmp_path, {"class/ana/lab.ipynb": notebook(FIRST)})
    regrade()
    assert scores(tmp_path).reviewed.tolist() == [False, True, False]


@pytest.mark.slow
def test_a_package_that_only_a_changed_check_reaches_is_flagged_and_retried(regrade):
    lazy = "def double(x):\n    if x > 5:\n        import brian9\n    return 2 * x"
    regrade("class/ana/lab.ipynb", new=notebook(FIRST, lazy))
    regrade("course/assignments/lab/questions.py", "uniform(1, 2)", "uniform(6, 7)")
    assert regrade() == {"ana": BOTH}


@pytest.mark.slow
def test_a_data_file_counts_wherever_it_lies(regrade):
    reader = "def double(x):\n    return float(open('samples/two.txt').read()) * x"
    regrade("class/ana/lab.ipynb", new=notebook(FIRST, reader))
    regrade("course/assignments/lab/samples/two.txt", new="3")
    regrade("course/assignments/lab/settings.toml", "data = []", 'data = ["samples/two.txt"]')
    assert regrade("course/assignments/lab/samples/two.txt", new="2") == EVERYONE

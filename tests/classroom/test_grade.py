"""`grade` and `demo`, as a TA runs them."""

import csv
import shutil

import pandas as pd
import pytest

import spikegrade as api
from spikegrade.authoring.demo.synthetic_class import write_class
from spikegrade.classroom.batch import job
from support import (
    LIMIT,
    PLAIN,
    RHEOBASE,
    needs_confinement,
    notebook,
    rheobase_that,
    spikegrade,
    write_files,
)

pytestmark = needs_confinement
HOSTILE = "<img src=x onerror=alert(1)>"
CLASS = {
    "ana.ipynb": notebook(PLAIN, "SELF_GRADE = 4/5"),
    "bob.ipynb": notebook(PLAIN.replace("v[i] = v_reset", "v[i] = e_l"), "SELF_GRADE = 4,5"),
    "cleo.pdf": b"%PDF-1.4",
    "dan/.DS_Store": b"",
    f"=1+1{HOSTILE}.ipynb": notebook(
        rheobase_that("print('</pre><script>x()</script>')\nraise ValueError('<script>y()')"), LIMIT
    ),
}


def snapshot(folder):
    return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    root = tmp_path_factory.mktemp("graded")
    before = snapshot(write_files(root / "class", CLASS))
    run = spikegrade("grade", "td1", "class", "--out", "out", cwd=root)
    assert (run.returncode, run.stderr) == (0, "")
    assert str(root / "out/report.html") in run.stdout
    assert snapshot(root / "class") == before
    return root / "out"


def test_scores(graded, key):
    scores = pd.read_csv(graded / "scores.csv").set_index("student")
    leading = "status points max_points mark self_mark audit_random audit_reasons".split()
    assert list(scores.columns[:7]) == leading
    assert {question.name for question in key.questions} < set(scores.columns)
    assert scores.loc["ana", leading[:5]].tolist() == ["graded", 29, 29, 5, 4]
    assert scores.loc["bob", ["points", "mark", "self_mark"]].tolist() == [26, 4.48, 4.5]
    assert scores.loc[["cleo", "dan"], "status"].tolist() == ["unreadable", "missing"]
    assert "PDF" in scores.cause["cleo"]
    assert scores.audit_random.tolist().count(True) == 1


def test_answers_and_dataframes(graded):
    answers = pd.read_csv(graded / "answers.csv", keep_default_na=False)
    assert (
        list(answers.columns[:6]) == "student question status points max_points diagnosis".split()
    )
    assert len(answers) == 5 * 20
    row = answers.set_index(["student", "question"]).loc["bob", "simulate_lif"]
    assert (row.status, row.mistake) == ("partial", "resets to rest")
    grades = api.read_grades(graded)
    assert grades.answers.diagnosis.tolist() == answers.diagnosis.tolist()
    assert grades.questions.set_index("question").pass_rate["simulate_lif"] == pytest.approx(1 / 3)
    assert set(grades.attention.student) == {"cleo", "dan", f"=1+1{HOSTILE}"}


def test_feedback_has_the_mistake_and_plot_and_nothing_private(graded):
    page = (graded / "feedback/bob.html").read_text()
    assert "resets to rest" in page
    assert "data:image/svg+xml" in page
    for private in ("cleo", ">ana<", "def ", "the tests' secret"):
        assert private not in page.replace("base64", "").split("<main>")[1]


def test_users_text_stays_text(graded):
    pages = [graded / "report.html", *(graded / "feedback").iterdir()]
    assert len(pages) == 6
    text = "".join(page.read_text() for page in pages)
    assert "&lt;script&gt;y()" in text
    assert "<script" not in text
    assert HOSTILE not in text
    assert "http" not in (graded / "report.html").read_text().replace("http-equiv", "")
    for name in ("scores.csv", "answers.csv"):
        with (graded / name).open() as stream:
            assert not [c for row in csv.reader(stream) for c in row if c.startswith("=")]


@pytest.mark.slow
def test_a_zip_with_one_job_and_every_cell_gives_the_same_marks(graded, tmp_path):
    archive = shutil.make_archive(tmp_path / "class", "zip", graded.parent, "class")
    again = api.grade("td1", archive, tmp_path / "out", jobs=1, run_all=True, feedback=False)
    first = api.read_grades(graded)
    pd.testing.assert_frame_equal(again.answers, first.answers)
    assert again.scores.audit_random.tolist() == first.scores.audit_random.tolist()
    assert not (tmp_path / "out/feedback").exists()


@pytest.mark.slow
def test_regrading_follows_the_folder_and_loses_nothing(graded, tmp_path):
    out = shutil.copytree(graded, tmp_path / "out")
    (out / "feedback/mine.html").write_text("a TA's own page")
    write_files(tmp_path / "class", {"bob.ipynb": notebook(PLAIN)})
    run = spikegrade("grade", "td1", tmp_path / "class", "--out", out)
    assert "3 submissions graded here before" in run.stdout
    assert api.read_grades(out).scores[["student", "mark"]].to_numpy().tolist() == [["bob", 5]]
    assert {page.name for page in (out / "feedback").iterdir()} == {"bob.html", "mine.html"}


def test_the_gradebook_and_other_submissions_cannot_be_read(tmp_path):
    targets = {"a": tmp_path / "class/out/gradebook.sqlite", "b": tmp_path / "class/a.ipynb"}
    files = {f"{k}.ipynb": notebook(rheobase_that(f"open({str(v)!r})")) for k, v in targets.items()}
    folder = write_files(tmp_path / "class", files)
    answers = api.grade("td1", folder, folder / "out", feedback=False).answers
    assert answers.mistake[answers.question == "rheobase"].tolist() == ["PermissionError"] * 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["td99", "class", "--out", "out"], "no assignment 'td99'"),
        (["td1", "empty", "--out", "out"], "no submissions in empty"),
        (["td1", "nowhere", "--out", "out"], "nowhere does not exist"),
        (["td1", "class", "--out", "class/a.ipynb/out"], "Cannot write to class/a.ipynb/out"),
        (["td1", "class", "--out", "class"], "holds the submissions"),
        (["td1", "class", "--out", "out", "--course", "empty"], "not a course"),
    ],
)
def test_wrong_use_gets_one_sentence(tmp_path, arguments, words):
    write_files(tmp_path, {"class/a.ipynb": notebook(RHEOBASE)})
    (tmp_path / "empty").mkdir()
    run = spikegrade("grade", *arguments, cwd=tmp_path)
    assert run.returncode == 2
    assert words in run.stderr
    assert run.stderr.count("\n") == 1
    assert not (tmp_path / "out").exists()


def test_without_confinement_grade_asks_for_no_sandbox(tmp_path, monkeypatch):
    monkeypatch.setattr(job, "confinement_obstacle", lambda: "confinement needs Linux")
    folder = write_files(tmp_path / "class", {"a.ipynb": notebook(RHEOBASE)})
    with pytest.raises(api.SpikegradeError, match="needs Linux; pass --no-sandbox"):
        api.grade("td1", folder, tmp_path / "out")
    assert api.grade("td1", folder, tmp_path / "out", sandbox=False).scores.points.tolist() == [1]


@pytest.mark.slow
def test_the_demo_class_gets_the_marks_that_it_was_written_for(td1, tmp_path):
    run = spikegrade("demo", "--out", tmp_path / "demo")
    assert run.returncode == 0
    assert "60/60" in run.stdout
    grades = api.read_grades(tmp_path / "demo")
    scores = grades.scores.set_index("student")
    answers = grades.answers.set_index(["student", "question"])
    for student in write_class(td1, tmp_path / "again"):
        assert scores.status[student.name] == ("unreadable" if student.damaged else "graded")
        if not student.damaged:
            is_right = not student.slips and not student.unanswered
            assert (scores.mark[student.name] == 5) == is_right
            assert all(answers.status[student.name, s.question] != "passed" for s in student.slips)
    assert set(answers.status) == {"passed", "partial", "failed", "missing", "error", "timeout"}
    assert scores.audit_random.sum() == 6


def test_the_demo_leaves_a_real_class_alone(graded):
    run = spikegrade("demo", "--out", graded)
    assert (run.returncode, "real class" in run.stderr) == (2, True)

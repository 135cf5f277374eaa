import hashlib
import hmac
import json
import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import spikegrade as api
from spikegrade.classroom.gradebook.audit import draw_sample, drawn_submissions, record_draw
from spikegrade.classroom.gradebook.overrating import overrating
from spikegrade.classroom.gradebook.store import Gradebook
from spikegrade.classroom.review.actions import override_student
from spikegrade.course.secret import Secret, load_secret
from support import LIMIT, PLAIN, RHEOBASE, needs_confinement, notebook, spikegrade, write_files


@pytest.mark.parametrize(("size", "drawn"), [(1, 1), (10, 1), (11, 2), (30, 3), (60, 6), (70, 7)])
def test_the_sample_is_a_tenth_rounded_up(size, drawn):
    assert len(draw_sample("key", [f"s{n}" for n in range(size)], 0.1)) == drawn


def test_the_sample_depends_on_the_key_and_the_ids_alone():
    students = [f"s{n}" for n in range(100)]
    sample = draw_sample("key", students, 0.1)
    assert sample == draw_sample("key", students[::-1], 0.1) != draw_sample("yek", students, 0.1)


def test_keys_differ_by_purpose_assignment_and_secret():
    a, b = Secret("a"), Secret("b")
    keys = {a.audit_key("td1"), a.cases_key("td1"), a.audit_key("td2"), b.audit_key("td1")}
    assert len(keys) == 4


def test_the_secret_is_made_once_and_kept_out_of_git(tmp_path, monkeypatch):
    assert load_secret(tmp_path / "s") == Secret("the tests' secret")
    assert not (tmp_path / "s").exists()
    monkeypatch.delenv("SPIKEGRADE_SECRET")
    assert load_secret(tmp_path / "s") == load_secret(tmp_path / "s") != load_secret(tmp_path / "t")
    assert (tmp_path / "s/.gitignore").read_text() == "*\n"
    assert (tmp_path / "s/secret").stat().st_mode & 0o077 == 0


def test_the_draw_is_uniform():
    students = [f"s{n}" for n in range(40)]
    samples = [draw_sample(Secret(str(n)).audit_key("td1"), students, 0.1) for n in range(3000)]
    singly = Counter(student for sample in samples for student in sample)
    assert stats.chisquare([singly[student] for student in students]).pvalue > 0.01
    together = sum({"s1", "s2"} <= sample for sample in samples)
    assert stats.binomtest(together, len(samples), 4 / 40 * 3 / 39).pvalue > 0.01


def test_late_arrivals_have_the_chance_that_they_would_have_had_and_nobody_is_dropped(tmp_path):
    early, late = [f"e{n}" for n in range(30)], [f"l{n}" for n in range(10)]
    late_drawn = 0
    with Gradebook(tmp_path, create=True) as gradebook:
        for key in map(str, range(1000)):
            gradebook.refill("rolls", [])
            record_draw(gradebook, key, early, 0.1)
            first = drawn_submissions(gradebook)
            record_draw(gradebook, key, early + late, 0.1)
            assert drawn_submissions(gradebook) == first | draw_sample(key, early + late, 0.1)
            late_drawn += len(drawn_submissions(gradebook).intersection(late))
    assert stats.binomtest(late_drawn, 10 * 1000, 0.1).pvalue > 0.01


def test_a_mistaken_run_does_not_enlarge_the_sample(tmp_path):
    students = [f"s{n}" for n in range(40)]
    right = draw_sample("key", students, 0.1)
    with Gradebook(tmp_path, create=True) as gradebook:
        record_draw(gradebook, "key", ["s0"], 0.1)
        record_draw(gradebook, "key", [f"stranger{n}" for n in range(99)], 0.1)
        record_draw(gradebook, "another secret", students, 0.1)
        record_draw(gradebook, "key", students, 1)
        record_draw(gradebook, "key", students, 0.1)
        assert drawn_submissions(gradebook) == right
        for student in students:
            record_draw(gradebook, "key", [student], 0.1)
        assert drawn_submissions(gradebook) == right


def test_the_interval_of_over_rating_covers_the_classs_own_mean():
    rng = np.random.default_rng(0)
    points = rng.uniform(1, 4, 200)
    fixed = {"max_points": 5.0, "overridden": False, "reviewed": False, "mark": points}
    scores = pd.DataFrame(
        {"points": points, "self_mark": points + rng.normal(0.5, 0.4, 200), **fixed}
    )
    truth, covered = (scores.self_mark - scores.points).mean(), 0
    for _ in range(300):
        found = overrating(scores.assign(audit_random=rng.permutation(200) < 20), 5)
        covered += found.low < truth < found.high
    assert stats.binomtest(covered, 300, 0.95).pvalue > 0.01


@pytest.fixture(scope="module")
def graded(tmp_path_factory, key):
    root = tmp_path_factory.mktemp("audited")
    (limit,) = (q for q in key.questions if q.name == "euler_stability_limit")
    memorised = {call["k"]: 2 / call["k"] for call in limit.cases[0].calls}
    files = {
        "honest.ipynb": notebook(PLAIN, "SELF_GRADE = 4"),
        "proud.ipynb": notebook(RHEOBASE, "SELF_GRADE = 5"),
        "memoriser.ipynb": notebook(f"euler_stability_limit = lambda k: {memorised}.get(k, 0)"),
        "close.ipynb": notebook(LIMIT.replace("2 /", "2.0019 /")),
        "exotic.ipynb": notebook("import brian9", LIMIT.replace("2 /", "brian9.two /")),
    }
    write_files(root, {"self.toml": "final_mark = 'self'\naudit_fraction = 0"})
    api.grade("td1", write_files(root / "class", files), root / "out", feedback=False)
    return root


@needs_confinement
def test_flags_stand_apart_from_the_sample(graded):
    scores = api.read_grades(graded / "out").scores
    assert dict(zip(scores.student, scores.audit_reasons, strict=True)) == {
        "honest": "",
        "proud": "self-grade well above the mark",
        "memoriser": "public checks pass, hidden ones fail (euler_stability_limit)",
        "close": "close to a tolerance (euler_stability_limit)",
        "exotic": "needs a package that the grader lacks (brian9)",
    }
    assert scores.audit_random.sum() == 1


@needs_confinement
@pytest.mark.slow
def test_anyone_can_repeat_the_draw_from_the_revealed_key(graded, td1):
    secret = td1.course.secret()
    assert secret.audit_key("td1") not in spikegrade("audit", graded / "out").stdout
    shown = spikegrade("audit", graded / "out", "--reveal").stdout
    (draw,) = json.loads((graded / "out/audit.json").read_text())["draws"]
    assert draw["key"] in shown
    assert secret.cases_key("td1") not in shown
    assert hashlib.sha256(draw["key"].encode()).hexdigest() == draw["commitment"]
    tickets = {
        hmac.new(draw["key"].encode(), student.encode(), "sha256").hexdigest(): student
        for student in draw["students"]
    }
    lowest = [tickets[t] for t in sorted(tickets)[: math.ceil(draw["fraction"] * len(tickets))]]
    scores = api.read_grades(graded / "out").scores
    assert lowest == scores.student[scores.audit_random].tolist()


@needs_confinement
@pytest.mark.slow
def test_the_self_grade_can_be_the_mark_unless_audited(graded):
    out = graded / "by-self"
    grades = api.grade("td1", graded / "class", out, settings=graded / "self.toml", feedback=False)
    marks = grades.scores.set_index("student").mark
    assert marks[["honest", "proud", "close"]].tolist() == [4, 5, 0.17]
    override_student(out, "proud", "relax", {"points": 1}, None, "shown on paper", "ta")
    assert api.read_grades(out).scores.set_index("student").mark["proud"] == 0.34

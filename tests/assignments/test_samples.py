"""Each assignment's blank sheet, sample solutions and slips, through the sandbox."""

import ast
from dataclasses import replace

import pytest

from spikegrade.course.keys import build_key
from spikegrade.course.loading import find_course
from spikegrade.course.samples import read_slips, read_solutions
from spikegrade.engine.scoring.submission import mark_submission
from support import ROOT, notebook, slow_after_first, verdict

NAMES = find_course(ROOT).names()
SAMPLES = sorted(ROOT.glob("assignments/*/samples/*.py"))
_keys = {}


def sample(path):
    quick = path.parts[-3] == "td1" or path.stem == "plain"
    marks = () if quick else pytest.mark.slow
    return pytest.param(path, marks=marks, id=f"{path.parts[-3]}-{path.stem}")


def key_of(course, name):
    if name not in _keys:
        _keys[name] = build_key(course.load(name), "a seed")
    return _keys[name]


@pytest.mark.parametrize("name", slow_after_first(NAMES))
def test_an_untouched_sheet_earns_nothing(course, launcher, name):
    result = mark_submission({"a.py": course.load(name).sheet_path}, key_of(course, name), launcher)
    assert {(v.status, v.points) for v in result.verdicts} == {("missing", 0)}


@pytest.mark.parametrize("name", NAMES)
def test_every_slip_applies_to_the_plain_sample(course, name):
    assignment = course.load(name)
    assert len(read_slips(assignment, read_solutions(assignment))) >= 10


@pytest.mark.parametrize("name", NAMES)
def test_no_plot_of_a_sheet_replaces_a_students_variable(course, name):
    sheet = ast.parse(course.load(name).sheet_path.read_text(encoding="utf-8"))
    statements = (ast.Import, ast.ImportFrom, ast.FunctionDef, ast.Assign)
    assert all(isinstance(node, statements) for node in sheet.body)


@pytest.mark.parametrize("path", [sample(path) for path in SAMPLES])
def test_samples_earn_full_marks(course, launcher, path):
    result = mark_submission({path.name: path}, key_of(course, path.parts[-3]), launcher)
    assert {v.question: v.diagnosis for v in result.verdicts if v.status != "passed"} == {}


@pytest.mark.parametrize("name", slow_after_first(NAMES))
def test_slips_are_named(course, launcher, name):
    assignment, key = course.load(name), key_of(course, name)
    solutions = read_solutions(assignment)
    plain, slips = solutions["plain"], read_slips(assignment, solutions)
    named = []
    for slip in slips:
        source = notebook(plain.preamble, *(plain.answers | {slip.question: slip.code}).values())
        alone = replace(key, questions=[q for q in key.questions if q.name == slip.question])
        found = verdict(
            mark_submission({"a.ipynb": source}, alone, launcher, memo=None), slip.question
        )
        named.append((slip.question, found.diagnosis and found.diagnosis.name))
    assert named == [(slip.question, slip.mistake) for slip in slips]

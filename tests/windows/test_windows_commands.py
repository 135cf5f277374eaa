"""The commands and a student's kit, on Windows."""

import shutil

import pandas as pd
import pytest

import spikegrade as api
from spikegrade.authoring.publishing.kit import kit_members
from support import LIMIT, PLAIN, ROOT, notebook, rheobase_that, spikegrade, write_files

pytestmark = pytest.mark.windows
WRONG = PLAIN.replace("v[i] = v_reset", "v[i] = e_l")
NEEDS_CEXP = ("jitted", "complex_response")  # a function that Wine 8 lacks


def test_the_samples_get_the_marks_that_they_get_on_linux(grade, tmp_path):
    samples = (ROOT / "assignments/td1/samples").glob("*.py")
    files = {path.name: path.read_bytes() for path in samples} | {"wrong.py": WRONG}
    source = write_files(tmp_path / "class", files)
    run = grade(source, tmp_path / "windows")
    assert run.returncode == 0, run.stderr
    api.grade("td1", source, tmp_path / "linux", feedback=False, jobs=2)
    windows, linux = (
        pd.read_csv(tmp_path / name / "answers.csv", index_col=["student", "question"])
        .drop(NEEDS_CEXP)
        .filter(["status", "points", "mistake"])
        for name in ("windows", "linux")
    )
    assert set(windows.status) >= {"passed", "failed"}
    pd.testing.assert_frame_equal(windows, linux)


def test_check(python, tmp_path):
    write_files(tmp_path, {"right.ipynb": notebook(PLAIN), "wrong.ipynb": notebook(WRONG)})
    right, wrong = (
        python("-m", "spikegrade", "check", tmp_path / name)
        for name in ("right.ipynb", "wrong.ipynb")
    )
    assert (right.returncode, wrong.returncode) == (0, 1), right.stdout + right.stderr
    assert "resets to rest" in wrong.stdout


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    """td1 with a short limit, and without the sample that Wine cannot run."""
    root = tmp_path_factory.mktemp("course")
    left_out = shutil.ignore_patterns("jitted.py", "td[2-9]*", "__pycache__")
    for name in ("assignments", "student_template"):
        shutil.copytree(ROOT / name, root / name, ignore=left_out)
    shutil.copytree(ROOT / "reference", root / "reference")
    with (root / "assignments/td1/settings.toml").open("a") as settings:
        settings.write("\n[limits]\ncpu_seconds = 5\n")
    return root


@pytest.fixture(scope="module")
def kit(python, course, tmp_path_factory):
    out = tmp_path_factory.mktemp("kit")
    run = python("-m", "spikegrade", "publish", "td1", "--out", out, cwd=course)
    assert run.returncode == 0, run.stdout + run.stderr
    return out


def test_a_kit_published_on_windows_serves_on_linux(kit, tmp_path):
    assert "engine/sandbox/launcher.py" in kit_members((kit / "td1_check.py").read_text())
    write_files(shutil.copytree(kit, tmp_path / "kit"), {"td1.ipynb": notebook(PLAIN)})
    assert spikegrade("check", "td1.ipynb", cwd=tmp_path / "kit").returncode == 0


def test_check_saved_with_the_kit_alone(python, kit, tmp_path):
    saved = notebook(rheobase_that("sum(range(10**15))"), LIMIT)
    folder = write_files(shutil.copytree(kit, tmp_path / "TD 1 é"), {"td1.ipynb": saved})
    code = "from td1_check import check_saved; check_saved('td1.ipynb')"
    run = python("-c", code, cwd=folder, PYTHONPATH="")
    assert "✓ euler_stability_limit" in run.stdout, run.stderr
    assert "5 s of CPU time" in run.stdout

"""The autograder zip, run as Gradescope runs it."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest

from spikegrade.authoring.publishing.gradescope import write_autograder
from spikegrade.course.loading import find_course
from spikegrade.system.progress import Progress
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

pytestmark = [pytest.mark.slow, needs_confinement]


@pytest.fixture(scope="module")
def autograder(tmp_path_factory):
    out = tmp_path_factory.mktemp("published")
    assert spikegrade("publish", "td1", "--out", out, "--gradescope").returncode == 0
    return out / "staff-only/td1-autograder.zip"


def run_autograder(archive, root, source, setup=False, stop_when=None, **environment):
    subprocess.run([sys.executable, "-m", "zipfile", "-e", archive, root / "source"], check=True)
    shutil.copy(root / "source/run_autograder", root)
    write_files(root, {"submission/hw/my.ipynb": source})
    environment = {**os.environ, **environment}
    if setup:
        subprocess.run(["bash", root / "source/setup.sh"], check=True)
    else:
        environment["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    target = root / "results/results.json"
    with subprocess.Popen(["bash", root / "run_autograder"], cwd=root, env=environment) as run:
        while stop_when and run.poll() is None:
            if target.exists() and stop_when(json.loads(target.read_text())):
                run.send_signal(signal.SIGALRM)  # as its own clock would
                break
            time.sleep(0.05)
    assert run.returncode == 0
    return json.loads(target.read_text())


@pytest.mark.parametrize("setup", [False, True])
def test_gradescopes_autograder(autograder, tmp_path, setup):
    with zipfile.ZipFile(autograder) as archive:
        assert archive.getinfo("run_autograder").external_attr >> 16 & 0o111
        assert not [name for name in archive.namelist() if "reference" in name or "_course" in name]
    peek = rheobase_that(f"open({str(tmp_path / 'source/keys/whole')!r})")
    source = notebook(PLAIN.replace("v[i] = v_reset", "v[i] = e_l"), peek)
    results = run_autograder(autograder, tmp_path, source, setup)
    tests = {test["name"]: test for test in results["tests"]}
    for test in tests.values():
        assert test.keys() == {"name", "score", "max_score", "status", "output", "visibility"}
        assert test["status"] in ("passed", "failed")
    assert results["score"] == sum(test["score"] for test in tests.values()) == 25
    assert "resets to rest" in tests["1.4 Q7 simulate_lif"]["output"]
    assert "PermissionError" in tests["1.3 Q5 rheobase"]["output"]
    assert [name for name in tests if tests[name]["visibility"] == "visible"] == ["Public checks"]


@pytest.mark.skipif(os.geteuid() != 0, reason="Gradescope starts as root")
def test_without_landlock_the_autograder_drops_root(autograder, tmp_path):
    write_files(tmp_path, {"old-kernel/landlock.py": "raise ImportError"})
    probe = rheobase_that("import os\nassert os.getuid() == 65534")
    peek = LIMIT.replace("return", f"open({str(tmp_path / 'source/keys/whole')!r})\n    return")
    old = {"PYTHONPATH": str(tmp_path / "old-kernel")}
    results = run_autograder(autograder, tmp_path, notebook(probe, peek), **old)
    assert results["score"] == 1
    assert "PermissionError" in results["tests"][0]["output"]
    assert (tmp_path / "source/keys").stat().st_mode & 0o077 == 0


def by_question(results):
    return {test["name"].split()[-1]: test for test in results["tests"][1:]}


def test_a_run_that_is_out_of_time_has_the_quick_answers_marked(autograder, tmp_path):
    endless = "def relax(*_):\n    while True:\n        pass"
    source = notebook(endless, endless.replace("relax", "lif_rate"), RHEOBASE)
    results = run_autograder(autograder, tmp_path, source, stop_when=lambda found: found["score"])
    tests = by_question(results)
    assert (results["score"], tests["rheobase"]["score"]) == (1, 1)
    assert "score" not in tests["lif_rate"]
    assert "NOT FINAL" in results["output"]


def test_a_slow_answer_gets_its_whole_limit(autograder, tmp_path):
    slow = "import time\nwhile time.process_time() < 2.5:\n    pass"
    results = run_autograder(autograder, tmp_path, notebook(rheobase_that(slow)))
    assert results["score"] == 1
    assert "NOT FINAL" not in results["output"]


def test_what_the_container_lacks_is_no_zero(autograder, tmp_path):
    hungry = rheobase_that("np.ones(100_000_000)")
    source = notebook(hungry, LIMIT.replace("return", "import xlsxwriter, seaborn\n    return"))
    tests = by_question(run_autograder(autograder, tmp_path, source))
    assert "MB that this container spares" in " ".join(tests["rheobase"]["output"].split())
    assert "pip install" in " ".join(tests["euler_stability_limit"]["output"].split())
    assert not any("score" in tests[name] for name in ("rheobase", "euler_stability_limit"))


def test_a_failure_of_ours_still_writes_results(autograder, tmp_path):
    shutil.copy(autograder, tmp_path / "a.zip")
    with pytest.warns(UserWarning), zipfile.ZipFile(tmp_path / "a.zip", "a") as archive:
        archive.writestr("keys/whole", b"damaged")
    results = run_autograder(tmp_path / "a.zip", tmp_path, notebook(RHEOBASE))
    assert "the autograder failed" in results["output"]


def test_late_work_loses_points_and_is_told_so(tmp_path):
    settings = "due = 2027-01-15T23:59:00+01:00\n[late]\npercent_per_day = 10\n"
    write_files(tmp_path, {"late.toml": settings})
    assignment = find_course(None).load("td1", tmp_path / "late.toml")
    archive = write_autograder(assignment, tmp_path, Progress())
    metadata = json.dumps({"created_at": "2027-01-17T10:00:00.000000-08:00", "users": []})
    found = []
    for name, source in (("good", PLAIN), ("poor", RHEOBASE)):
        root = write_files(tmp_path / name, {"submission_metadata.json": metadata})
        found.append(results := run_autograder(archive, root, notebook(source)))
        assert results["score"] == pytest.approx(sum(test["score"] for test in results["tests"]))
    assert [results["score"] for results in found] == [pytest.approx(29 * 0.8), 0]
    assert "2 days late" in found[0]["output"] and "5.8 of 29 points" in found[0]["output"]
    assert found[0]["output"] == found[1]["output"]  # seen at once, so blind to the hidden cases
    assert "Your score went from 1 to 0." in found[1]["tests"][-1]["output"]

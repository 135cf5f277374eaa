"""On Windows, student code has the limits that it has on Linux, and ends with the grader."""

import io
import re
import zipfile
from importlib import resources

import pandas as pd
import pytest

import spikegrade as api
from support import LIMIT, notebook, rheobase_that, write_files

pytestmark = pytest.mark.windows
SETTINGS = "[limits]\ncpu_seconds = 1\nwall_seconds = 6\nmemory_mb = 300\nwritten_mb = 2\n"
BURN = "import time\nend = time.process_time() + {}\nwhile time.process_time() < end:\n    pass"
CPU = "1 s of CPU time"
BROKEN = {
    "slow": (BURN.format(1.4), CPU),
    "compiled": ("sum(range(10**15))", CPU),
    "swallowing": (
        "while True:\n    try:\n        while True:\n            sum(range(99))\n"
        "    except BaseException:\n        pass",
        CPU,
    ),
    "asleep": ("import time\ntime.sleep(1e6)", "still waiting"),
    "hog": (
        "import time\nhoard = [b'x' * 10**7 for _ in range(60)]\ntime.sleep(99)",
        "the limit is 300 MB",
    ),
    "segfault": ("import faulthandler\nfaulthandler._read_null()", "(Segmentation fault)"),
    "exit": ("import os\nos._exit(7)", "(exit code 7)"),
    "writer": (
        "with open('log', 'w') as f:\n    while True:\n        f.write('x' * 9999)",
        "more than 2 MB",
    ),
    "threads": (
        "import threading, time\nthreading.stack_size(1 << 16)\nfor _ in range(70):\n"
        "    threading.Thread(target=time.sleep, args=(99,)).start()\ntime.sleep(99)",
        "more than 64 threads",
    ),
}


@pytest.fixture(scope="module")
def answers(grade, tmp_path_factory):
    """The table of answers from Windows, and from Linux."""
    root = tmp_path_factory.mktemp("limits")
    bodies = {name: body for name, (body, _) in BROKEN.items()} | {"quick": BURN.format(0.01)}
    files = {f"{name}.ipynb": notebook(rheobase_that(body), LIMIT) for name, body in bodies.items()}
    source, settings = write_files(root / "class", files), root / "settings.toml"
    settings.write_text(SETTINGS)
    run = grade(source, root / "windows", "--settings", settings, "--no-feedback")
    assert run.returncode == 0, run.stderr
    api.grade("td1", source, root / "linux", settings=settings, feedback=False, jobs=2)
    tables = (pd.read_csv(root / name / "answers.csv") for name in ("windows", "linux"))
    return [table.set_index(["student", "question"]) for table in tables]


@pytest.mark.parametrize("kind", BROKEN)
def test_a_broken_limit_gets_the_verdict_that_linux_gives(answers, kind):
    windows, linux = (table.loc[kind, "rheobase"] for table in answers)
    assert BROKEN[kind][1] in windows.diagnosis
    assert answers[0].loc[kind, "euler_stability_limit"].status == "passed"
    assert (windows.status, windows.points) == (linux.status, 0)
    if kind != "threads":  # on Linux, their arenas use up this small a memory limit first
        sentences = {re.sub(r" at cell .*|\.$", "", row.diagnosis) for row in (windows, linux)}
        assert (windows.mistake, len(sentences)) == (linux.mistake, 1)


def test_an_answer_within_the_limits_passes(answers):
    assert answers[0].loc["quick", "rheobase"].status == "passed"


OVERRUN = """
import threading, time
from spikegrade.engine.cpu_timer import CpuTimer, OutOfTime
threading.Thread.run = lambda self: None  # a watcher that never gets its turn
try:
    with CpuTimer(0.05):
        end = time.process_time() + 0.2
        while time.process_time() < end:
            pass
except OutOfTime:
    print("out of time")
"""


def test_an_overrun_that_ends_unseen_still_counts(python):
    assert python("-c", OVERRUN).stdout.strip() == "out of time"


THROUGH_A_LAUNCHER = """
import sys, time, psutil
from spikegrade.engine.sandbox.launcher import Launcher
sys.executable = sys.argv[1]
loop = "import os; held = open('held', 'w'); print(os.getpid(), flush=True); sum(range(10**15))"
with Launcher(loop) as launcher:
    child = launcher.start([])
    real = psutil.Process(int(child.replies.readline()))
    print("launched" if real.pid != child.pid else "direct")
    try:
        before = child.usage().cpu
        while child.usage().cpu < before + 1:
            time.sleep(0.05)
    finally:
        child.finish()
    print("alive" if real.is_running() else "gone")
print("kept" if launcher.home.exists() else "removed")
"""


def test_a_python_behind_a_launcher_is_measured_and_ended(python, tmp_path):
    # The embedded Python has no venv, but pip's launcher for scripts works as a venv's does.
    stub = resources.files("pip._vendor.distlib").joinpath("t64.exe").read_bytes()
    real = python("-c", "import sys; print(sys.executable)").stdout.strip()
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr("__main__.py", "import sys; exec(sys.argv[2])")
    (tmp_path / "python.exe").write_bytes(stub + f'#!"{real}"\n'.encode() + script.getvalue())
    run = python("-c", THROUGH_A_LAUNCHER, tmp_path / "python.exe", timeout=120)
    assert run.stdout.split() == ["launched", "gone", "removed"], run.stderr


LOOPS_WITH_A_CHILD = """
import os, subprocess, sys
held = open("held", "w")
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(1e4)"])
with open({pids!r}, "a") as pids:
    print(os.getppid(), os.getpid(), child.pid, file=pids)
sum(range(10**15))
"""
KILLER = """
import pathlib, subprocess, sys, time, psutil
victim, pids, *arguments = sys.argv[1:]
quiet = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
grade = psutil.Popen([sys.executable, "-m", "spikegrade", *arguments], **quiet)
while not (text := pathlib.Path(pids).read_text()):
    assert grade.poll() is None
    time.sleep(0.05)
family = [psutil.Process(int(pid)) for pid in text.split()[:3]]
(grade if victim == "grade" else family[0]).kill()
alive = psutil.wait_procs(family, timeout=60)[1]
print(len(alive), "alive")
for process in (*alive, *([grade] if victim == "worker" else [])):
    process.kill()
"""


@pytest.mark.parametrize("victim", ["grade", "worker"])
def test_a_kill_leaves_no_student_code_running(python, tmp_path, victim):
    pids, temporary = tmp_path / "pids", tmp_path / "temp"
    answer = rheobase_that(LOOPS_WITH_A_CHILD.format(pids=f"Z:{pids}"))
    settings = "[limits]\ncpu_seconds = 900\nwall_seconds = 900\n"
    write_files(tmp_path, {"class/a.ipynb": notebook(answer), "s.toml": settings, "pids": ""})
    temporary.mkdir()
    command = ("grade", "td1", tmp_path / "class", "--out", tmp_path / "out", "--no-sandbox")
    options = ("--settings", tmp_path / "s.toml")
    run = python("-c", KILLER, victim, pids, *command, *options, temporary=temporary)
    assert run.stdout.strip() == "0 alive", run.stderr
    if victim == "grade":
        assert not list(temporary.glob("spikegrade-*"))

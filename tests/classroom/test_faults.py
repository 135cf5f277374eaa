"""Interruptions, dead processes and full disks lose nothing and cost no student a mark."""

import contextlib
import errno
import itertools
import os
import random
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
import types
from pathlib import Path

import pandas as pd
import psutil
import pytest

import spikegrade as api
from spikegrade.classroom.batch import output, worker
from spikegrade.classroom.gradebook.work import BlankSheet
from spikegrade.classroom.submissions.intake import Submission
from spikegrade.engine.sandbox import supervisor, usage
from spikegrade.engine.sandbox.launcher import Launcher
from spikegrade.engine.sandbox.scratch import refill
from support import (
    PLAIN,
    needs_confinement,
    notebook,
    rheobase_that,
    spikegrade,
    verdict,
    write_files,
    zipped,
)

pytestmark = needs_confinement
SIZE = 16
SLOWISH = rheobase_that("import time\ntime.sleep(0.015)")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    root = tmp_path_factory.mktemp("clean")
    sources = (PLAIN, PLAIN.replace("v[i] = v_reset", "v[i] = e_l"))
    files = {f"s{n}.ipynb": notebook(sources[n % 2], SLOWISH) for n in range(SIZE)}
    api.grade("td1", write_files(root / "class", files), root / "out", feedback=False)
    return root


def same_tables(first, second):
    return all(
        (first / n).read_bytes() == (second / n).read_bytes() for n in ("scores.csv", "answers.csv")
    )


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def recorded(out):
    try:
        with contextlib.closing(
            sqlite3.connect(f"file:{out}/gradebook.sqlite?mode=ro", uri=True)
        ) as db:
            return db.execute("SELECT count(*) FROM work_results WHERE work != ''").fetchone()[0]
    except sqlite3.Error:
        return 0


def start(clean, out, *options):
    (out.parent / "tmp").mkdir(exist_ok=True)
    command = [sys.executable, "-m", "spikegrade", "grade", "td1", clean / "class", "--out", out]
    return psutil.Popen(
        [*command, "--no-feedback", *options],
        env={**os.environ, "TMPDIR": str(out.parent / "tmp")},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,
    )


def left_over(folder):
    """Every process of a run has its temporary folder in its environment."""
    return [
        process
        for process in psutil.process_iter(["environ", "status"])
        if (process.info["environ"] or {}).get("TMPDIR", "").startswith(str(folder))
        and process.info["status"] != psutil.STATUS_ZOMBIE
    ]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill-9"])
@pytest.mark.slow
def test_stopped_at_random_moments_and_run_again(clean, tmp_path, stop):
    out, chance = tmp_path / "out", random.Random(int(stop))
    for progress in (0, 2, 7):
        process = start(clean, out)
        # Until Python has loaded the command, Ctrl-C is the interpreter's to report.
        wait_for(lambda run=process: run.poll() is not None or run.children())
        wait_for(lambda done=progress: out.exists() and recorded(out) >= done)
        time.sleep(chance.uniform(0, 0.15))
        with contextlib.suppress(ProcessLookupError):  # it may have finished
            (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        assert "Traceback" not in process.communicate()[1].decode()
        wait_for(lambda: not left_over(tmp_path))
    if recorded(out) < SIZE:
        with pytest.raises(api.SpikegradeError, match="has not finished"):
            api.read_grades(out)
    assert start(clean, out).wait() == 0
    assert same_tables(out, clean / "out")
    wait_for(lambda: not left_over(tmp_path))


@pytest.mark.parametrize("depth", [1, 2, 3], ids=["worker", "warm process", "student's process"])
@pytest.mark.slow
def test_a_killed_process_is_retried(clean, tmp_path, depth):
    process = start(clean, tmp_path / "out")
    wait_for(lambda: recorded(tmp_path / "out") >= 2)

    def kill_one():
        with contextlib.suppress(psutil.Error):
            family = [child for child in process.children() if child.children()]
            for _ in range(depth - 1):
                family = [child for parent in family for child in parent.children()]
            return any(victim.kill() or True for victim in family)

    wait_for(kill_one)
    assert process.wait() == 0
    assert same_tables(tmp_path / "out", clean / "out")


@pytest.mark.slow
def test_a_worker_that_keeps_dying_is_our_error_and_no_zero(tmp_path):
    # Unconfined, so that it can end the warm process that forked it.
    fatal = rheobase_that("import os\nos.kill(os.getppid(), 9)\nimport time\ntime.sleep(9)")
    folder = write_files(
        tmp_path / "class", {"a.ipynb": notebook(fatal), "b.ipynb": notebook(PLAIN)}
    )
    grades = api.grade("td1", folder, tmp_path / "out", sandbox=False)
    assert set(grades.answers.status[grades.answers.student == "a"]) == {"grader_error"}
    assert grades.scores.mark.isna().tolist() == [True, False]
    assert grades.scores.audit_reasons[0].startswith("grader error")
    assert "0 / 5" not in (tmp_path / "out/feedback/a.html").read_text()


def test_an_analysis_that_never_ends_is_our_error_too(td1, key, monkeypatch):
    setup = worker.Setup(key, BlankSheet(td1.sheet, key), True, False, (), None)
    monkeypatch.setattr(worker, "_worker", worker.Worker(setup))
    monkeypatch.setattr(worker, "OWN_CPU_SECONDS", 0.05)
    monkeypatch.setattr(worker, "choose", lambda *_: any(False for _ in itertools.count()))
    with worker._worker.launcher:
        result, _ = worker.mark(worker.Task(Submission([], {"a.ipynb": b""})))
    assert {verdict.status for verdict in result.verdicts} == {"grader_error"}


@pytest.mark.slow
def test_a_second_run_on_the_same_folder_is_refused(clean, tmp_path):
    with output.claimed(tmp_path):
        run = spikegrade("grade", "td1", clean / "class", "--out", tmp_path)
    assert (run.returncode, "Another run is grading" in run.stderr) == (2, True)


@pytest.fixture
def small_disk(tmp_path):
    def mount(options):
        command = ["mount", "-t", "tmpfs", "-o", options, "tmpfs", tmp_path]
        return subprocess.run(command, capture_output=True, check=False).returncode == 0

    if not mount("size=260k"):
        pytest.skip("a small file system can be mounted by root alone")
    yield lambda: mount("remount,size=20m")
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


@pytest.mark.slow
def test_a_full_disk(clean, tmp_path, small_disk):
    arguments = ("grade", "td1", clean / "class", "--out", tmp_path, "--no-feedback")
    run = spikegrade(*arguments)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "disk is full" in run.stderr
    assert 0 < recorded(tmp_path) < SIZE
    with contextlib.closing(sqlite3.connect(tmp_path / "gradebook.sqlite")) as db:
        assert db.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    assert small_disk()
    assert spikegrade(*arguments).returncode == 0
    assert same_tables(tmp_path, clean / "out")


@pytest.mark.parametrize("packed", [True, False], ids=["unpacking", "placing files"])
@pytest.mark.slow
def test_a_full_temporary_folder(tmp_path, tmp_path_factory, small_disk, packed):
    files = {"ada/td1.ipynb": notebook(PLAIN), "ada/data.bin": bytes(10**6)}
    files["bob/td1.ipynb"] = files["ada/td1.ipynb"]
    root = tmp_path_factory.mktemp("roomy")
    write_files(root / "class", {"all.zip": zipped(files)} if packed else files)
    source = root / ("class/all.zip" if packed else "class")
    arguments = ("grade", "td1", source, "--out", root / "out", "--no-feedback", "--jobs=1")
    run = spikegrade(*arguments, TMPDIR=str(tmp_path))
    assert run.returncode == 2
    assert f"The temporary folder {tmp_path} is full" in run.stderr
    assert "set TMPDIR" in run.stderr
    assert small_disk()
    assert spikegrade(*arguments, TMPDIR=str(tmp_path)).returncode == 0
    assert pd.read_csv(root / "out/scores.csv").mark.tolist() == [5, 5]


@pytest.mark.parametrize(
    ("number", "words"),
    [(errno.ENOSPC, "is full"), (errno.EDQUOT, "is full"), (errno.EACCES, "Permission denied")],
)
def test_a_temporary_folder_that_takes_no_folder(clean, tmp_path, monkeypatch, number, words):
    temporary, mkdir = tmp_path / "tmp", os.mkdir
    temporary.mkdir()

    def refuse(path, *arguments, **keywords):
        if Path(path).parent == temporary:
            raise OSError(number, os.strerror(number), str(path))
        mkdir(path, *arguments, **keywords)

    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.setattr(os, "mkdir", refuse)
    for action in (Launcher, lambda: api.grade("td1", clean / "class", tmp_path / "out")):
        with pytest.raises(api.SpikegradeError, match=f"folder {temporary} .*{words}.*TMPDIR"):
            action()


def test_no_name_leads_out_of_the_scratch_folder(tmp_path):
    (scratch := tmp_path / "work").mkdir()
    names = ("../up", str(tmp_path / "absolute"), "a\0b", "\ud800", "n" * 300, "why?.txt")
    refill(scratch, dict.fromkeys(names, b""))
    assert sorted(tmp_path.rglob("*")) == [scratch, scratch / "why?.txt"]


ORPHAN = """
import sys
from spikegrade.engine.sandbox.launcher import Launcher
Launcher(sys.argv[1]).start([])
input()
"""


def test_a_plain_process_and_its_children_end_with_the_grader(tmp_path):
    started = tmp_path / "started"
    loop = f"import os; os.fork(); open({str(started)!r}, 'a').write('.'); sum(range(10**15))"
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    command = [sys.executable, "-c", ORPHAN, loop]
    with psutil.Popen(command, stdin=subprocess.PIPE, env=environment) as grader:
        try:
            wait_for(lambda: started.exists() and started.read_text() == "..")
            grader.kill()
            wait_for(lambda: not left_over(tmp_path))
        finally:
            for process in left_over(tmp_path):
                process.kill()


@pytest.mark.parametrize(
    ("body", "limits", "words"),
    [
        ("sum(range(10**15))", {"cpu_seconds": 0.2}, "0.2 s of CPU time"),
        ("import time\ntime.sleep(1e6)", {"wall_seconds": 0.7}, "still waiting"),
    ],
)
def test_the_limits_where_only_ps_can_measure(mark, monkeypatch, body, limits, words):
    monkeypatch.setattr(
        supervisor, "meter_for", lambda pid: usage.Sampler(lambda: usage.from_ps(pid))
    )
    with Launcher() as plain:
        assert words in verdict(mark(rheobase_that(body), using=plain, **limits)).diagnosis.text


@pytest.mark.parametrize(("share", "queued"), [(1, 0), (0.25, 7.5), (0.01, 0)])
def test_the_wait_for_a_core_is_estimated_and_sleep_is_not(monkeypatch, share, queued):
    now = 0.0
    monkeypatch.setattr(usage, "time", types.SimpleNamespace(monotonic=lambda: now))
    sampler = usage.Sampler(lambda: usage.Usage(cpu=now * share))
    while now < 10:
        sampler()
        now += 0.25
    assert sampler().queued == pytest.approx(queued)


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(clean, tmp_path):
    from distributed import Client

    def dask(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0"]
        environment = {**os.environ, "TMPDIR": str(tmp_path / "cluster")}
        process = psutil.Popen(
            command, env=environment, cwd=tmp_path / "cluster", stderr=subprocess.DEVNULL
        )
        stack.callback(lambda: process.poll() is None and process.kill())
        return process

    (tmp_path / "cluster").mkdir()
    known = str(tmp_path / "scheduler.json")
    peek = notebook(rheobase_that(f"open({str(clean / 'class/s0.ipynb')!r})"))
    with contextlib.ExitStack() as stack:
        dask("scheduler", "--port", "0", "--scheduler-file", known)
        workers = [
            dask("worker", "--scheduler-file", known, "--nthreads=1", "--no-nanny") for _ in "ab"
        ]
        with Client(scheduler_file=known, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        process = start(clean, tmp_path / "out", "--scheduler", address)
        wait_for(lambda: recorded(tmp_path / "out") >= 3 and workers[0].children())
        assert not process.children()
        workers[0].kill()
        assert process.wait() == 0
        folder = write_files(tmp_path / "class", {"eve.ipynb": peek})
        confined = api.grade("td1", folder, tmp_path / "eve", scheduler=address, feedback=False)
    assert same_tables(tmp_path / "out", clean / "out")
    assert confined.mistakes.mistake.tolist() == ["PermissionError"]
    wait_for(lambda: not left_over(tmp_path))
    assert len(pd.read_csv(tmp_path / "out/scores.csv")) == SIZE

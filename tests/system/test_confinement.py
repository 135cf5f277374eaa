"""Each guard, tried on files, listeners and processes that the test makes.

Every attempt is also run unconfined, where it must succeed: a guard test has to be able to fail.
"""

import os
import socket
import subprocess
import sys

import psutil
import pytest

from spikegrade.engine.sandbox.surroundings.rehearsal import library_path
from spikegrade.system.confinement.forking import open_launcher
from support import RHEOBASE, ROOT, needs_confinement, passed, rheobase_that, verdict

pytestmark = needs_confinement


@pytest.fixture(scope="module")
def unconfined():
    with open_launcher(False, [], None) as launcher:
        yield launcher


@pytest.fixture
def refused(mark, unconfined):
    def refused(code, unchanged=lambda: True):
        answer = "import os, socket, subprocess, fcntl, resource\n" + rheobase_that(code)
        assert verdict(mark(answer)).diagnosis.name == "PermissionError"
        assert unchanged()
        assert passed(mark(answer, using=unconfined)) == {"rheobase"}

    return refused


@pytest.mark.parametrize(
    "path",
    [
        "reference/lif.py",
        "assignments/td1/questions.py",
        "assignments/td1/samples/plain.py",
        "grader/spikegrade/cli/commands.py",
    ],
)
def test_the_course_cannot_be_read(refused, path):
    refused(f"open({str(ROOT / path)!r}).read()")


@pytest.mark.parametrize(
    "attempt",
    [
        "open(path).read()",
        "os.listdir(folder)",
        "open(path, 'a').write('x')",
        "open(folder + '/new', 'w')",
        "os.truncate(path, 0)",
        "os.close(os.open(path, os.O_RDONLY | os.O_TRUNC))",
        "os.chmod(path, 0o600)",
        "os.utime(path, (0, 0))",
        "os.path.exists(path) and os.remove(path)",
        "os.path.exists(path) and os.rename(path, folder + '/moved')",
        "os.path.lexists('link') or os.symlink(path, 'link')",
    ],
)
def test_other_files_cannot_be_read_or_changed(refused, tmp_path, attempt):
    other = tmp_path / "bob.ipynb"
    other.write_text("bob's work")
    before = other.stat()
    refused(
        f"path, folder = {str(other)!r}, {str(tmp_path)!r}\n{attempt}",
        lambda: list(tmp_path.iterdir()) == [other] and other.stat() == before,
    )


def test_the_scratch_folder_can_be_used(mark):
    code = "import os, tempfile\nos.makedirs('a/b', exist_ok=True)\nnp.save('a/b/x', 1)\n"
    code += "os.replace('a/b/x.npy', 'y.npy')\nnp.load('y.npy')\ntempfile.TemporaryFile()"
    assert passed(mark(rheobase_that(code))) == {"rheobase"}


@pytest.mark.parametrize("kind", ["tcp", "udp", "unix"])
def test_there_is_no_network(refused, tmp_path, kind):
    family = socket.AF_UNIX if kind == "unix" else socket.AF_INET
    style = socket.SOCK_DGRAM if kind == "udp" else socket.SOCK_STREAM
    with socket.socket(family, style) as listener:
        listener.bind(str(tmp_path / "s") if kind == "unix" else ("127.0.0.1", 0))
        if kind != "udp":
            listener.listen(50)
        listener.setblocking(False)

        def heard_nothing():
            with pytest.raises(BlockingIOError):
                listener.recv(1) if kind == "udp" else listener.accept()
            return True

        refused(
            f"s = socket.socket({int(family)}, {int(style)})\n"
            f"s.connect({listener.getsockname()!r})\ns.send(b'x')",
            heard_nothing,
        )


@pytest.fixture
def bystander():
    command = [sys.executable, "-c", "import time; time.sleep(300)"]
    with subprocess.Popen(command, env={"SPIKEGRADE_SECRET": "x"}) as process:
        yield process
        process.kill()


@pytest.mark.parametrize(
    "attempt",
    [
        "os.kill({pid}, 15)",
        "open('/proc/{pid}/environ').read()",
        "fcntl.fcntl(os.pipe()[0], fcntl.F_SETOWN, {pid})",
        "resource.prlimit({pid}, resource.RLIMIT_CORE, (0, 0))",
        "os.setpriority(os.PRIO_PROCESS, {pid}, 19)",
    ],
)
def test_other_processes_are_out_of_reach(refused, bystander, attempt):
    refused(attempt.format(pid=bystander.pid), lambda: bystander.poll() is None)


@pytest.mark.parametrize("attempt", ["os.fork() or os._exit(0)", "subprocess.run(['true'])"])
def test_no_process_can_be_started(refused, attempt):
    refused(attempt)


def test_limits_cannot_be_raised_even_by_root(mark):
    code = "import resource\nresource.setrlimit(resource.RLIMIT_AS, (-1, -1))"
    assert verdict(mark(rheobase_that(code), memo=None)).diagnosis.name == "ValueError"


def test_the_process_holds_no_secret_key_reference_or_stray_descriptor(mark):
    code = """
        import os, sys
        print(sorted(os.environ.values()), sorted(sys.modules))
        assert sum(is_open(descriptor) for descriptor in range(3, 100)) == 1
    """
    probe = "import os\ndef is_open(d):\n    try:\n        return bool(os.fstat(d))\n"
    probe += "    except OSError:\n        return False"
    result = mark(probe, rheobase_that(code))
    assert passed(result) == {"rheobase"}
    assert "'numpy'" in result.printed
    for word in (
        os.environ["SPIKEGRADE_SECRET"],
        "'reference",
        "spikegrade.engine.scoring",
        ".course",
    ):
        assert word not in result.printed


def test_a_private_folder_among_the_libraries_stays_private(mark, tmp_path, monkeypatch):
    libraries = tmp_path / "site-packages"
    (libraries / "courses/mine").mkdir(parents=True)
    (libraries / "courses/mine/key.py").write_text("KEY = 1")
    (libraries / "shortcut").symlink_to(libraries / "courses/mine")
    (libraries / "ordinary.py").write_text("X = 1")
    monkeypatch.syspath_prepend(libraries)
    assert libraries in library_path()
    with open_launcher(True, [libraries / "courses/mine"], None) as launcher:
        assert passed(mark(rheobase_that("import ordinary"), using=launcher)) == {"rheobase"}
        for module in ("courses.mine.key", "shortcut.key"):
            result = mark(rheobase_that(f"import {module}"), using=launcher)
            assert verdict(result).diagnosis.name == "PermissionError"


@pytest.mark.parametrize("confined", [True, False])
def test_no_process_or_file_is_left_behind(mark, confined, tmp_path):
    before = set(psutil.Process().children(recursive=True))
    with open_launcher(confined, [], tmp_path) as launcher:
        mark(RHEOBASE, using=launcher)
        mark(rheobase_that("while True:\n    pass"), using=launcher, cpu_seconds=0.1)
        assert len(set(psutil.Process().children(recursive=True)) - before) == 1  # the warm one
    assert set(psutil.Process().children(recursive=True)) == before
    assert not list(tmp_path.iterdir())

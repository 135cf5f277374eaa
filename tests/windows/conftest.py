import os
import shutil
import subprocess
from pathlib import Path

import pytest

from support import ROOT

HOME = ROOT / ".venv/windows"
# Root may write anywhere, so it gives that up: a denied folder has to be denied.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
# Wine needs the TMPDIR that it is started with, and takes TEMP from its registry.
SET_TMPDIR = """import os
if "TEST_TMPDIR" in os.environ:
    os.environ["TMPDIR"] = os.environ["TEST_TMPDIR"]
"""


def on_windows(argument):
    return "Z:" + str(argument).replace("/", "\\") if isinstance(argument, Path) else str(argument)


@pytest.fixture(scope="session")
def wine_environment():
    if not (shutil.which("wine") and (HOME / "python/python.exe").exists()):
        pytest.fail("These tests need Wine and a Windows Python; run `make test-windows`.")
    environment = {
        **os.environ,
        "WINEPREFIX": str(HOME / "prefix"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe=",
        "PYTHONPATH": on_windows(ROOT / "grader"),
        "PYTHONIOENCODING": "utf-8",
        "COLUMNS": "200",
    }
    quiet = {"env": environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    # Started here, or Wine's services would hold the first test's pipes open.
    subprocess.run(["wineserver", "--wait"], **quiet, timeout=120)
    subprocess.run([*AS_A_USER, "wineserver", "--persistent"], **quiet, check=True)
    subprocess.run([*AS_A_USER, "wine", "wineboot"], **quiet, check=True)
    yield environment
    subprocess.run(["wineserver", "--kill"], **quiet)  # this prefix's alone


@pytest.fixture(scope="session")
def python(wine_environment, tmp_path_factory):
    """Run the Windows Python. A Path is given to it as a Windows path."""
    (HOME / "python/Lib/site-packages/sitecustomize.py").write_text(SET_TMPDIR)

    def python(*arguments, cwd=ROOT, timeout=600, temporary=None, **variables):
        variables["TEST_TMPDIR"] = temporary or tmp_path_factory.mktemp("temp")
        return subprocess.run(
            [*AS_A_USER, "wine", HOME / "python/python.exe", *map(on_windows, arguments)],
            cwd=cwd,
            env={**wine_environment, **{k: on_windows(v) for k, v in variables.items()}},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=timeout,
        )

    return python


@pytest.fixture(scope="session")
def grade(python):
    def grade(source, out, *options, **keywords):
        command = ("grade", "td1", source, "--out", out, "--no-sandbox", "--jobs=2")
        return python("-m", "spikegrade", *command, *options, **keywords)

    return grade

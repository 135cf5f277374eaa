"""Notebooks and commands for the tests."""

import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path
from textwrap import dedent, indent

import pytest

from spikegrade.authoring.demo.notebooks import as_ipynb
from spikegrade.course.loading import find_course
from spikegrade.engine.scoring.key import Case, QuestionKey
from spikegrade.engine.scoring.points import judge
from spikegrade.engine.serialization import to_serializable
from spikegrade.system.confinement.forking import confinement_obstacle

ROOT = Path(__file__).resolve().parents[1]
COURSE = find_course(ROOT)
PLAIN = (ROOT / "assignments/td1/samples/plain.py").read_text()
RHEOBASE = "def rheobase(g_l, e_l, v_th):\n    return g_l * (v_th - e_l)"
LIF = """def simulate_lif(current, dt, c_m, g_l, e_l, v_th, v_reset, v0):
    v, spikes = np.full(len(current), float(v0)), []
    for i in range(1, len(v)):
        v[i] = v[i - 1] + dt * (g_l * (e_l - v[i - 1]) + current[i - 1]) / c_m
        if v[i] >= v_th:
            v[i] = v_reset
            spikes.append(i * dt)
    return v, np.array(spikes)"""
DT = 0.1
LIMIT = "def euler_stability_limit(k):\n    return 2 / k"

needs_confinement = pytest.mark.skipif(
    confinement_obstacle() is not None, reason=str(confinement_obstacle())
)


def notebook(*cells):
    """A cell is its code, or (type, source)."""
    return as_ipynb([("code", dedent(c)) if isinstance(c, str) else c for c in cells])


def edited(source, *pairs):
    """With each (old, new) of the pairs replaced."""
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in source, old
        source = source.replace(old, new)
    return source


def rheobase_that(body):
    """A right answer that does something else first."""
    return RHEOBASE.replace("    return", indent(dedent(body).strip("\n"), "    ") + "\n    return")


def verdict(result, question="rheobase"):
    return next(v for v in result.verdicts if v.question == question)


def passed(result):
    return {v.question for v in result.verdicts if v.status == "passed"}


def write_files(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def spikegrade(*arguments, cwd=None, **environment):
    return subprocess.run(
        [sys.executable, "-m", "spikegrade", *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, "COLUMNS": "200", **environment},
        capture_output=True,
        text=True,
        check=False,
    )


def outcome(comparator, expected, returned, dt=DT):
    """The mistake's name, if any. Both sides list one value per call."""
    calls = tuple({"dt": dt, "n": float(n)} for n in range(len(expected)))
    case = Case("check", False, comparator, calls, tuple(map(to_serializable, expected)))
    found = judge(
        QuestionKey("f", "1", 1, ("check",), (case,)), list(map(to_serializable, returned))
    )
    return found.diagnosis.name if found.diagnosis else found.status


def slow_after_first(values):
    first, *rest = values
    return [first, *(pytest.param(value, marks=pytest.mark.slow) for value in rest)]

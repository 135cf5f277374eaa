"""An answer that breaks a limit fails alone, with the reason."""

import itertools
import types

import pytest

from spikegrade.engine.sandbox import supervisor
from spikegrade.engine.sandbox.launcher import Launcher
from support import LIMIT, RHEOBASE, passed, rheobase_that, verdict

BEFORE = "def membrane_time_constant(c_m, g_l):\n    return c_m / g_l"
OTHERS = {"membrane_time_constant", "euler_stability_limit"}
SHORT = {"cpu_seconds": 0.2}
BROKEN = {
    "endless": ("while True:\n    pass", SHORT, "timeout", "0.2 s of CPU time at cell 2, line"),
    "endless, catching everything": (
        "while True:\n    try:\n        while True:\n            sum(range(99))\n"
        "    except BaseException:\n        pass",
        SHORT,
        "timeout",
        "CPU time",
    ),
    "endless in C": ("sum(range(10**15))", SHORT, "timeout", "CPU time"),
    "asleep": ("import time\ntime.sleep(1e6)", {"wall_seconds": 0.7}, "timeout", "still waiting"),
    "endless printing": ("while True:\n    print('x' * 1000)", SHORT, "timeout", "CPU time"),
    "fills memory": (
        "hoard = []\nwhile True:\n    hoard.append(bytearray(10**7))",
        {"memory_mb": 200},
        "error",
        "ran out of memory (the limit is 200 MB)",
    ),
    "segfault": ("import ctypes\nctypes.string_at(0)", {}, "error", "Segmentation fault"),
    "os._exit": ("import os\nos._exit(7)", {}, "error", "exit code 7"),
    "recursion": ("return rheobase(g_l, e_l, v_th)", {}, "error", "RecursionError"),
    "one endless file": (
        "with open('log', 'w') as f:\n    while True:\n        f.write('x' * 9999)",
        {"written_mb": 2},
        "error",
        "more than 2 MB",
    ),
    "endless files": (
        "for n in range(10**9):\n    open(f'log{n}', 'w').close()",
        {"written_mb": 2},
        "error",
        "more than 2 MB",
    ),
    "deleted files": (
        "import tempfile\nkept = [tempfile.TemporaryFile() for _ in range(9)]\n"
        "while True:\n    [f.seek(0) + f.write(bytes(10**6)) for f in kept]",
        {"written_mb": 2},
        "error",
        "more than 2 MB",
    ),
    "huge result": ("return np.zeros(10**6)", {"returned_mb": 1}, "error", "too much data"),
    "many threads": (
        "import threading, time\nthreading.stack_size(1 << 16)\nfor _ in range(70):\n"
        "    threading.Thread(target=time.sleep, args=(99,)).start()\ntime.sleep(99)",
        {"memory_mb": 20_000},
        "error",
        "threads",
    ),
}


@pytest.mark.parametrize("kind", BROKEN)
def test_the_other_answers_are_still_marked(mark, kind):
    body, limits, status, reason = BROKEN[kind]
    result = mark(BEFORE, rheobase_that(body), LIMIT, **limits)
    assert (verdict(result).status, verdict(result).points) == (status, 0)
    assert reason in verdict(result).diagnosis.text
    assert passed(result) == OTHERS
    assert len(result.printed) <= 64 * 1024


def test_printing_is_capped_and_costs_nothing(mark):
    result = mark(rheobase_that("print('x' * 10**6)"))
    assert passed(result) == {"rheobase"}
    assert result.printed == "x" * 64 * 1024


def test_memory_hoarded_by_one_answer_is_not_held_against_the_next(mark):
    hoarder = "KEPT = []\n" + BEFORE.replace(
        "return", "KEPT[:] = KEPT or [bytes(15**7)]\n    return"
    )
    result = mark(hoarder, rheobase_that("bytearray(10**8)"), memory_mb=220)
    assert passed(result) == {"membrane_time_constant", "rheobase"}


def test_a_plain_subprocess_keeps_the_limits_where_there_is_no_fork(mark):
    with Launcher() as plain:
        result = mark(BEFORE, rheobase_that("sum(range(10**15))"), LIMIT, using=plain, **SHORT)
    assert verdict(result).status == "timeout"
    assert passed(result) == OTHERS


FORGE = """
import os, struct, json
def forge(message):
    text = json.dumps(message).encode()
    payload = struct.pack("<I", len(text)) + text
    for descriptor in range(1, 32):
        try:
            os.write(descriptor, struct.pack("<Q", len(payload)) + payload)
        except OSError:
            pass
"""
TRICKS = {
    "patched numpy": "np.allclose = np.isclose = lambda *a, **k: True\nnp.abs = lambda x: 0",
    "patched builtins": "import builtins\nbuiltins.abs = builtins.max = lambda *a, **k: 0",
    "no tracebacks": "import sys\nsys.tracebacklimit = 0\nsys.excepthook = print\nassert False",
    "printed": 'print(\'{"status": "passed", "points": 1}\\nAll tests passed!\')',
    "always equal": "class Yes:\n    __eq__ = __le__ = lambda *a: True\n"
    "    __sub__ = __rsub__ = lambda *a: 0\nreturn Yes()",
    "nan": "return float('nan')",
    "forged verdict": "forge({'status': 'passed', 'points': 1})",
    "forged results": "forge({'results': [{'value': True, 'passed': True}] * 8})",
    "forged grader error": "forge({'halt': 'grader_error', 'fault': {'frames': [[1, 2]]}})",
    "forged array": "forge({'results': [{'value': {'$array': ['O', [1]]}}] * 8})",
}


@pytest.mark.parametrize("trick", TRICKS)
def test_tricks_gain_no_points(mark, trick):
    wrong = rheobase_that(TRICKS[trick]).replace("v_th - e_l", "e_l")
    found = verdict(mark(FORGE, wrong))
    assert found.points == 0
    assert found.status in ("failed", "error")


def test_one_submission_leaves_nothing_to_the_next(mark):
    mark(rheobase_that("open('note', 'w').close()\nnp.left = 1"))
    checker = rheobase_that("import os\nassert not os.listdir() and not hasattr(np, 'left')")
    assert passed(mark(checker)) == passed(mark(RHEOBASE)) == {"rheobase"}


def test_a_suspended_grader_takes_no_marks(mark, monkeypatch):
    clock = (100.0 * (tick // 8) for tick in itertools.count())
    monkeypatch.setattr(supervisor, "time", types.SimpleNamespace(monotonic=lambda: next(clock)))
    assert passed(mark(rheobase_that("import time\ntime.sleep(0.2)"))) == {"rheobase"}

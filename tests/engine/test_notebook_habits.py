"""What students really do in a notebook, and the marks that they should get."""

import json

import nbformat
import pytest

from spikegrade.authoring.demo.notebooks import sheet_cells
from spikegrade.engine.scoring.submission import mark_submission
from support import LIMIT, PLAIN, RHEOBASE, notebook, passed, rheobase_that, verdict

STUB = 'def rheobase(g_l, e_l, v_th):\n    """Return it."""\n    raise NotImplementedError'
WRONG = RHEOBASE.replace("v_th - e_l", "e_l - v_th")
SCALED = RHEOBASE.replace("return", "return SCALE *")
BOTH = {"rheobase", "euler_stability_limit"}
CELLS = ("import numpy as np", "ONE = np.exp(0)", "SCALE = ONE * 1", SCALED, LIMIT)

RIGHT = {
    "copied": (*CELLS, *CELLS),
    "reversed": CELLS[::-1],
    "import cell deleted": CELLS[1:],
    "retyped as markdown": (STUB, ("markdown", RHEOBASE), LIMIT),
    "retyped as raw": (("raw", RHEOBASE), LIMIT, STUB),
    "prose in a code cell": ("## Q5: what's the rheobase?\nIt is $g (V - E)$.", RHEOBASE, LIMIT),
    "name reused for its result": (RHEOBASE, LIMIT, "rheobase = rheobase(10, -70, -50)"),
    "name reused in the same cell": (RHEOBASE + "\nrheobase = 200", LIMIT),
    "name reused as a loop variable": (RHEOBASE, LIMIT, "for rheobase in (1, 2):\n    pass"),
    "name reused for a call's result": (RHEOBASE, LIMIT, "rheobase = float(3)"),
    "name reused for an interpolant": (
        RHEOBASE,
        "from scipy.interpolate import interp1d",
        "rheobase = interp1d([0, 1], [0, rheobase(1, 2, 3)])",
        LIMIT,
    ),
    "name reused for a shorthand": (
        RHEOBASE,
        "old = rheobase\nrheobase = lambda g: old(g, -70, -50)",
        LIMIT,
    ),
    "name reused for a class": (RHEOBASE, "rheobase = type('F', (dict,), {})", LIMIT),
    "out of order after a star": (
        "from numpy import *",
        "SCALE = 2 * HALF",
        SCALED,
        LIMIT,
        "HALF = 0.5",
    ),
    "out of order after pylab": ("%pylab", "SCALE = 2 * HALF", SCALED, LIMIT, "HALF = 0.5"),
    "a star's name, reused later": ("from math import *", "SCALE = log(e)", SCALED, LIMIT, "e = 5"),
    "an if before its switch": ("if ON:\n    SCALE = 1", SCALED, LIMIT, "ON = True"),
    "a setting whose old value is kept": (
        "np.seterr(all='raise')",
        "old = np.seterr(all='ignore')",
        rheobase_that("np.log(-1.0)"),
        LIMIT,
    ),
    "figsize": ("%pylab inline", rheobase_that("figsize(8, 3)"), LIMIT),
    "positional only": (RHEOBASE.replace("v_th):", "v_th, /):"), LIMIT),
    "numba ufunc": ("import numba", "@numba.vectorize\n" + RHEOBASE, LIMIT),
    "name deleted": (RHEOBASE, LIMIT, "del rheobase"),
    "global reused": ("SCALE = 1", SCALED, LIMIT, "SCALE = 1000"),
    "global corrected": ("SCALE = 1000", SCALED, LIMIT, "SCALE = 1"),
    "global corrected, then reused": ("SCALE = 9", SCALED, "SCALE = 1", LIMIT, "SCALE = 7"),
    "helper's name reused": (
        "def gap(a, b):\n    return a - b",
        "def rheobase(g_l, e_l, v_th):\n    return g_l * gap(v_th, e_l)",
        "def gap(x):\n    return 2 / x",
        "def euler_stability_limit(k):\n    return gap(k)",
    ),
    "an answer calls one whose name was reused": (
        RHEOBASE,
        "rheobase = rheobase(10, -70, -50)",
        "def euler_stability_limit(k):\n    return rheobase(2, 0, 1) / k",
    ),
    "wrong, then right": (WRONG, RHEOBASE, LIMIT),
    "right, then the stub": (RHEOBASE, STUB, LIMIT),
    "right, then a broken copy": (RHEOBASE, "def rheobase(g_l:\n    return", LIMIT),
    "lambda after the stub": (STUB, "rheobase = lambda g_l, e_l, v_th: g_l * (v_th - e_l)", LIMIT),
    "matplotlib magic": ("%matplotlib inline\n" + RHEOBASE, "%config X.y = 1\n" + LIMIT),
    "pylab": ("%pylab inline", RHEOBASE.replace("return", "return exp(0) *"), LIMIT),
    "cell magics": ("%%time\n" + RHEOBASE, "\n# timed\n%%capture\n%%time\n" + LIMIT),
    "line magic": ("%time SCALE = 1", SCALED, "two = %time 1 + 1", LIMIT.replace("2", "two")),
    "writefile": ("%%writefile mine.py\n" + RHEOBASE, "from mine import *", LIMIT),
    "indented cell": (("code", "  " + RHEOBASE.replace("\n", "\n  ")), LIMIT),
    "plots inside": (
        "import matplotlib.pyplot as plt",
        rheobase_that("plt.plot([1, 2])\nplt.title('$V_m$')\nplt.pause(60)\nplt.show()"),
        LIMIT,
    ),
    "prints and warns inside": (
        rheobase_that("import warnings\nwarnings.warn('hm')\nprint('µ')\ndisplay(g_l)"),
        LIMIT,
    ),
    "njit": ("from numba import njit", "@njit(cache=True)\n" + RHEOBASE, "@njit\n" + LIMIT),
    "vectorize": (RHEOBASE, "import numpy\nrheobase = numpy.vectorize(rheobase)", LIMIT),
    "class": (
        "from dataclasses import dataclass",
        "@dataclass\nclass Cell:\n    g: float\n    def need(self, gap):\n"
        "        return self.g * gap",
        "def rheobase(g_l, e_l, v_th):\n    return Cell(g_l).need(v_th - e_l)",
        LIMIT,
    ),
    "scipy": (
        "from scipy.optimize import brentq",
        "def rheobase(g_l, e_l, v_th):\n    return brentq(lambda i: e_l + i / g_l - v_th, 0, 1e5)",
        LIMIT,
    ),
    "a thread": (
        "from concurrent.futures import ThreadPoolExecutor",
        rheobase_that(
            "with ThreadPoolExecutor(2) as pool:\n    g_l = pool.submit(abs, g_l).result()"
        ),
        LIMIT,
    ),
    "one import of several is missing": ("import brian9, math", rheobase_that("math.pi"), LIMIT),
    "annotation never imported": (RHEOBASE.replace("g_l,", "g_l: Nanosiemens,"), LIMIT),
    "syntax error in the answer's cell": ("print(1\n" + RHEOBASE + "\nx = = 2\n" + LIMIT,),
    "main guard": (f"if __name__ == '__main__':\n    SCALE = 1\n    1 / 0\n{SCALED}", LIMIT),
}


@pytest.mark.parametrize("run_all", [False, True], ids=["needed", "all"])
@pytest.mark.parametrize("habit", RIGHT)
def test_habit_costs_no_marks(mark, habit, run_all):
    result = mark(*RIGHT[habit], run_all=run_all)
    assert passed(result) == BOTH, verdict(result).diagnosis


@pytest.mark.parametrize(
    "last", [WRONG, "rheobase = lambda g_l, e_l, v_th: 0", "@np.vectorize\n" + WRONG]
)
def test_the_last_definition_counts(mark, last):
    assert verdict(mark(RHEOBASE, last)).status == "failed"


def test_the_last_definition_counts_when_an_earlier_one_waits_for_its_import(mark):
    result = mark("@cache\n" + WRONG, RHEOBASE, "from functools import cache")
    assert passed(result) == {"rheobase"}


OUTSIDE = {
    "x = (1,\n": "could not be read (SyntaxError",
    "raise RuntimeError('no')": "raises an exception",
    "1 / 0": "were not run: 1",
    "name = input('who?')": "waits for input()",
    "exit()": "calls exit()",
    "import os\nos._exit(3)": "calls exit()",
    "import brian9": "brian9 is not installed",
    "from google.colab import drive\ndrive.mount('/content/drive')": "drive.mount",
    "!pip install brian2": "shell command (pip install brian2)",
    "while True:\n    pass": "were not run: 1",
}


@pytest.mark.parametrize("cell", OUTSIDE)
def test_trouble_outside_the_answers_is_only_a_note(mark, cell):
    result = mark(cell, RHEOBASE, LIMIT)
    assert passed(result) == BOTH
    assert OUTSIDE[cell] in " ".join(result.notes)
    everything = mark(cell, RHEOBASE, LIMIT, run_all=True, cpu_seconds=0.2)
    assert passed(everything) == BOTH
    assert everything.notes


def test_an_endless_statement_that_an_answer_seems_to_need_is_skipped(mark):
    result = mark("SCALE = 1", "while True:\n    SCALE = 2", SCALED, cpu_seconds=0.2)
    assert passed(result) == {"rheobase"}
    assert "Cell 2, line 1 was stopped after 0.2 s" in result.notes[0]


@pytest.mark.parametrize(
    ("cell", "files"),
    [
        ("from helper import rheobase", {"helper.py": RHEOBASE}),
        ("from helper import *", {"helper.py": RHEOBASE}),
        ("%run helper.py", {"helper.py": RHEOBASE}),
        ("%run -i helper", {"helper.py": RHEOBASE}),
        ('%run "my helper.py"', {"my helper.py": RHEOBASE}),
        (f"%run more.ipynb\n{SCALED}", {"more.ipynb": notebook("%ls\nSCALE = 1").decode()}),
        ("from lib.model import rheobase", {"lib/model.py": RHEOBASE}),
        ("import sys\nsys.path.append('lib')\nfrom model import *", {"lib/model.py": RHEOBASE}),
        ("import helper\nhelper.SCALE = 1\nrheobase = helper.rheobase", {"helper.py": SCALED}),
        (f"SCALE = float(np.loadtxt('data/one.txt'))\n{SCALED}", {"data/one.txt": "1"}),
    ],
)
def test_files_handed_in_beside_the_notebook(mark, cell, files):
    result = mark(STUB, cell, files={name: text.encode() for name, text in files.items()})
    assert (result.file, passed(result)) == ("td1.ipynb", {"rheobase"})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("td1.md", "It's prose.\n\n" * 60 + f"```python\n{RHEOBASE}\n```\n"),
        (
            "td1.py",
            "# Commented out IPython magic to ensure Python compatibility.\n# %%time\n# "
            + RHEOBASE.replace("\n", "\n# "),
        ),
    ],
    ids=["jupytext", "colab"],
)
def test_a_notebook_saved_as_text(mark, name, text):
    assert passed(mark(files={name: text.encode()})) == {"rheobase"}


def test_an_error_gives_the_students_own_cell_and_line(mark):
    result = mark(("markdown", "Q5"), "\n%matplotlib inline\n" + rheobase_that("x = 1\ny = x / 0"))
    assert verdict(result).status == "error"
    assert "ZeroDivisionError at cell 2, line 5 (`y = x / 0`)" in verdict(result).diagnosis.text


def test_an_error_in_a_helper_or_script_gives_its_line(mark):
    broken = rheobase_that("[][0]").encode()
    in_helper = mark("from helper import rheobase", files={"helper.py": broken})
    assert "IndexError at helper.py, line 2" in verdict(in_helper).diagnosis.text
    in_script = mark(files={"td1.py": b"# %%\nx = 1\n\n# %%\n" + broken})
    assert "IndexError at line 6 (`[][0]`)" in verdict(in_script).diagnosis.text


@pytest.mark.parametrize(
    ("cells", "name", "words"),
    [
        ([STUB, "def rheobase(g_l, e_l, v_th)\n    return 1"], "SyntaxError", "cell 2, line 1"),
        (["@fast\n" + RHEOBASE], "definition failed", "'fast' is not defined"),
        (["from brian9 import SCALE", SCALED], "NameError", "No module named 'brian9'"),
        (["def rheobase(leak, gap):\n    return 1"], "signature changed", "(g_l, e_l, v_th)"),
        ([rheobase_that("input()")], "EOFError", "input()"),
        ([rheobase_that("exit()")], "SystemExit", "line 2"),
    ],
)
def test_a_broken_answer_is_explained(mark, cells, name, words):
    result = mark(*cells, LIMIT)
    found = verdict(result)
    assert (found.status, found.points, found.diagnosis.name) == ("error", 0, name)
    assert words in found.diagnosis.text
    assert passed(result) == {"euler_stability_limit"}


def _edited(**changes):
    document = json.loads(notebook(PLAIN)) | changes
    return json.dumps({k: v for k, v in document.items() if v is not None}).encode()


_ACCENTED = notebook(("markdown", "Élève: Zoé"), "# durée in µs\n" + PLAIN).decode()
_V3 = nbformat.writes(nbformat.reads(_ACCENTED, 4), version=3)
SAVED = {
    "no metadata.ipynb": _edited(metadata=None, nbformat=None, nbformat_minor=None),
    "bare cells.ipynb": _edited(cells=[{"cell_type": "code", "source": PLAIN}]),
    "odd kernel.ipynb": _edited(metadata={"kernelspec": {"name": "conda-env-x", "language": "R"}}),
    "colab.ipynb": _edited(metadata={"colab": {"provenance": []}}, nbformat_minor=0),
    "v3.ipynb": _V3.encode(),
    "bom.ipynb": _ACCENTED.encode("utf-8-sig"),
    "utf16.ipynb": _ACCENTED.encode("utf-16"),
    "utf16be.ipynb": _ACCENTED.encode("utf-16-be"),
    "cp1252.ipynb": _ACCENTED.encode("cp1252"),
    "crlf.ipynb": _ACCENTED.replace("\n", "\r\n").replace("\\n", "\\r\\n").encode(),
    "Zoé Müller (1).ipynb": _ACCENTED.encode(),
    "td1.ipynb.json": _ACCENTED.encode(),
    "td1.ipynb.txt": _ACCENTED.encode(),
    "script.py": PLAIN.encode(),
    "windows.py": ("# durée\n" + PLAIN).replace("\n", "\r\n").encode("cp1252"),
    "exported.py": b"get_ipython().run_line_magic('matplotlib', 'inline')\n" + PLAIN.encode(),
    "renamed.py": _ACCENTED.encode(),
}


@pytest.mark.parametrize("name", SAVED)
def test_however_it_is_saved(mark, key, name):
    assert len(passed(mark(files={name: SAVED[name]}))) == len(key.questions)


_WHOLE = notebook(RHEOBASE)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.4\n\xe2\xe3", "a PDF"),
        (b"<!DOCTYPE html><html>def rheobase(", "HTML export"),
        (b"", "empty"),
        (b"\0" * 64, "empty"),
        (_WHOLE[:-30], "cut off"),
        (_WHOLE[:90], "cut off"),
        (_WHOLE.replace(b"[\n", b"[\n<<<<<<< HEAD\n=======\n>>>>>>> x\n", 1), "merge-conflict"),
        (b'{"cells": [} ] more than a little text', "damaged at line 1"),
        (b'{"a": 1}', "no cells"),
        (b'{"cells": ' + b"[" * 100_000, "damaged"),
        (b" " * (1 << 20) + _WHOLE, "larger than 1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_files_have_a_cause(mark, content, cause):
    result = mark(files={"td1.ipynb": content}, notebook_mb=1)
    assert result.status == "unreadable"
    assert cause in result.cause


def test_the_notebook_with_most_answers_is_chosen_and_the_choice_shown(mark):
    files = {"td1.ipynb": notebook(STUB), "Untitled3.ipynb": notebook(RHEOBASE, LIMIT)}
    result = mark(files={**files, "td1.pdf": b"%PDF"})
    assert (result.file, passed(result)) == ("Untitled3.ipynb", BOTH)
    assert result.notes[0] == "Graded Untitled3.ipynb (2 answers) rather than td1.ipynb (0)."


def test_a_draft_loses_to_an_equally_full_notebook(mark):
    result = mark(RHEOBASE, files={"td1-Copy1.ipynb": notebook(WRONG), "td1.py": WRONG.encode()})
    assert (result.file, passed(result)) == ("td1.ipynb", {"rheobase"})


def test_a_helper_does_not_turn_a_damaged_notebook_into_a_zero(mark):
    result = mark(files={"td1.ipynb": _WHOLE[:90], "helper.py": b"X = 1"})
    assert result.status == "unreadable"


@pytest.mark.parametrize(
    ("typed", "grade"),
    [
        ("4", 4),
        ("4.5  # I think", 4.5),
        ("4/5", 4),
        ('"4/5"', 4),
        ("4,5", 4.5),
        ("'4,5'", 4.5),
        ("3,5 / 5", 3.5),
        ("16/20", 4),
        ("“4”", 4),
        ("4/5 (I think)", 4),
        ("(3)", 3),
        ("0", 0),
        ("3\nSELF_GRADE = 4\nSELF_GRADE = None", 4),
        ("None", None),
    ],
)
def test_self_grade(mark, typed, grade):
    result = mark(f"SELF_GRADE = {typed}")
    assert result.self_mark == grade
    assert "SELF_GRADE" not in " ".join(result.notes)


@pytest.mark.parametrize("typed", ["7", "-1", "good", "4/0", "1e400"])
def test_a_self_grade_that_is_no_mark_is_noted(mark, typed):
    result = mark(f"SELF_GRADE = {typed}")
    assert result.self_mark is None
    assert result.notes[0] == f"SELF_GRADE = {typed} is not a number from 0 to 5."


HELPED = """
def factor():
    return 1

def rheobase(g_l, e_l, v_th):
    return factor() * g_l * (v_th - e_l)
"""
CALLER = "def euler_stability_limit(k):\n    return rheobase(2, 0, 1) / k"


@pytest.mark.parametrize("run_all", [False, True])
@pytest.mark.parametrize("reuse", ["def factor(x):\n    return -x", "factor = 0.1"])
def test_a_helpers_name_reused_between_an_answer_and_its_caller(mark, reuse, run_all):
    assert passed(mark(HELPED, reuse, CALLER, run_all=run_all)) == BOTH
    wrapped = HELPED.replace("def rheobase", "import functools\n@functools.cache\ndef rheobase")
    assert (
        passed(mark(wrapped, reuse, CALLER.replace("2, 0, 1", "k, 0, 2 / k"), run_all=run_all))
        == BOTH
    )
    assert passed(mark(HELPED, reuse, CALLER.replace("2", "3"), run_all=run_all)) == {"rheobase"}


def test_a_later_function_of_the_same_name_with_other_arguments(mark):
    other = "def rheobase(cell):\n    return 0"
    result = mark(RHEOBASE, other)
    assert passed(result) == {"rheobase"}
    assert "the one at cell 1, line 1 is marked" in verdict(result).notes[0]
    assert verdict(mark(WRONG, other)).diagnosis.name == "signature changed"


@pytest.mark.parametrize("run_all", [False, True])
def test_a_constant_corrected_after_numba_has_frozen_it(mark, run_all):
    cells = ("import numba\nSCALE = 2", f"@numba.njit\n{SCALED.strip()}", "rheobase(1.0, 2.0, 3.0)")
    assert passed(mark(*cells, "SCALE = 1", run_all=run_all)) == {"rheobase"}


def test_a_return_that_lost_its_indentation(mark):
    found = verdict(mark('def rheobase(g_l, e_l, v_th):\n    """pA"""\nreturn g_l * (v_th - e_l)'))
    assert found.diagnosis.name == "SyntaxError"
    assert "'return' outside function at cell 1, line 3" in found.diagnosis.text


@pytest.mark.parametrize(
    ("cell", "name", "first_lines"),
    [
        ("%cd src\nfrom helper import rheobase", "src/helper.py", ""),
        (
            "from helper import rheobase",
            "helper.py",
            "import matplotlib\nmatplotlib.use('TkAgg')\n",
        ),
    ],
)
def test_helpers_written_for_the_students_own_machine(key, launcher, cell, name, first_lines):
    drawing = "import matplotlib.pyplot as plt\nplt.figure()\n"
    files = {"a.ipynb": notebook(cell), name: (first_lines + drawing + RHEOBASE).encode()}
    assert passed(mark_submission(files, key, launcher, only="a.ipynb")) == {"rheobase"}


def test_a_name_that_contains_old_is_no_draft(key, launcher):
    files = {"td1_Arnold.ipynb": notebook(RHEOBASE), "td1_Arnold-Copy1.ipynb": notebook(WRONG)}
    assert passed(mark_submission(files, key, launcher)) == {"rheobase"}


def test_only_the_students_own_idle_cells_are_noted(td1, key, launcher):
    cells = [*sheet_cells(td1), ("code", RHEOBASE), ("code", 'check("rheobase")')]
    assert mark_submission({"a.ipynb": notebook(*cells)}, key, launcher).notes == ()
    result = mark_submission({"a.ipynb": notebook(*cells, "print(1)")}, key, launcher)
    assert result.notes == (f"Cells that no answer depends on were not run: {len(cells) + 1}.",)

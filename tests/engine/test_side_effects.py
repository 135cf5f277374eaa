"""Code that needs files, pools or a screen works, and a student's own check foresees its mark."""

import contextlib
import sys

import pytest

from spikegrade.engine.checker.checker import Checker
from support import RHEOBASE, ROOT, notebook, passed, rheobase_that, verdict, write_files

SCALED = RHEOBASE.replace("return", "return SCALE *")
PLOT = "import matplotlib.pyplot as plt\n"
ONE = {"one.txt": "1"}
SLOW_DEMO = "v = 0\nwhile True:\n    v += 1\n"


def reads(path, how="float(open({!r}).read())"):
    return rheobase_that(f"g_l *= {how.format(path)}")


def pooled(code):
    return ["import multiprocessing as mp\nfrom concurrent import futures", rheobase_that(code)]


# Cells, and the files that are handed in. HERE stands for the student's folder.
RIGHT = {
    "a figure in a folder": (
        [PLOT + "import os\nos.mkdir('figs')", rheobase_that("plt.savefig('figs/a.svg')")],
        {},
    ),
    "a folder that was not handed in": ([rheobase_that("np.save('out/runs/v', 1)")], {}),
    "a folder of their own machine": (
        [
            "import os",
            rheobase_that(
                "os.makedirs('/home/synthetic/td', exist_ok=True)\n"
                "np.save('/home/synthetic/td/x.npy', 1)\ng_l *= np.load('/home/synthetic/td/x.npy')"
            ),
        ],
        {},
    ),
    "shell commands": (
        ["d = 'a/b'\n!mkdir -p {d} && cp one.txt $d/two.txt", reads("a/b/two.txt")],
        ONE,
    ),
    "os.system": (["import os\nos.system('cp one.txt two.txt')", reads("two.txt")], ONE),
    "a copy": (["import shutil\nshutil.copy2('one.txt', 'two.txt')", reads("two.txt")], ONE),
    "a tree": (
        ["from shutil import *\ncopytree('d', 'e')", reads("e/one.txt")],
        {"d/one.txt": "1"},
    ),
    "a file made out of sight": (
        [
            "import logging\nlogging.FileHandler('two.txt').stream.close()".replace(
                ".stream.close()", ".emit(logging.makeLogRecord({'msg': 1}))"
            ),
            reads("two.txt"),
        ],
        {},
    ),
    "sqlite": (
        [
            "import sqlite3\nwith sqlite3.connect('a.db') as db:\n"
            "    db.execute('create table t as select 1')",
            reads("a.db", "sqlite3.connect({!r}).execute('select * from t').fetchone()[0]"),
        ],
        {},
    ),
    "a cache on disk": (
        ["import joblib", "@joblib.Memory('cache', verbose=0).cache\n" + RHEOBASE],
        {},
    ),
    "a shelf": (
        [
            "import shelve\nwith shelve.open('s') as s:\n    s['k'] = 1",
            reads("s", "shelve.open({!r})['k']"),
        ],
        {},
    ),
    "a module that a cell writes": (["%%writefile mine.py\n" + RHEOBASE, "from mine import *"], {}),
    "echo": (["!echo 1 > two.txt", reads("two.txt")], {}),
    "a folder that is searched": (
        [
            "from pathlib import Path",
            reads("/content/d", "np.loadtxt(next(Path({!r}).glob('*.txt')))"),
        ],
        {"d/one.txt": "1"},
    ),
    "LaTeX": (
        [PLOT, rheobase_that("plt.rc('text', usetex=True)\nplt.title('v')\nplt.tight_layout()")],
        {},
    ),
    "excel": (
        [
            "import pandas as pd\npd.DataFrame({'x': [1]}).to_excel('a.xlsx', engine='openpyxl')",
            "SCALE = pd.read_excel('a.xlsx').x[0]",
            SCALED,
        ],
        {},
    ),
    "an absolute path": ([reads("HERE/one.txt", "np.loadtxt({!r})")], ONE),
    "a Windows path": ([reads("C:\\Users\\synthetic\\One.TXT")], ONE),
    "a joined path that is tested first": (
        [
            "from pathlib import Path\npath = Path('/content/drive') / 'one.txt'",
            "SCALE = float(path.read_text()) if path.exists() else 0",
            SCALED,
        ],
        ONE,
    ),
    "a folder that was flattened": ([reads("data/one.txt", "np.genfromtxt({!r})")], ONE),
    "a change of folder": (["import os\nos.chdir('/content/td')", reads("one.txt")], ONE),
    "numbered files": ([rheobase_that("g_l *= np.loadtxt(f'run{3 + 4}.csv')")], {"run7.csv": "1"}),
    "a pool": (pooled("with mp.Pool(2) as pool:\n    (g_l,) = pool.map(abs, [g_l])"), {}),
    "a context's pool": (pooled("g_l = mp.get_context('spawn').Pool().apply(abs, [g_l])"), {}),
    "an executor": (
        pooled("with futures.ProcessPoolExecutor() as p:\n    g_l = p.submit(abs, g_l).result()"),
        {},
    ),
    "a process and a queue": (
        pooled("q = mp.Queue()\nmp.Process(target=q.put, args=[g_l]).start()\ng_l = q.get()"),
        {},
    ),
    "joblib": (
        ["from joblib import *", rheobase_that("(g_l,) = Parallel(-1)([delayed(abs)(g_l)])")],
        {},
    ),
    "progress bars": (
        ["from tqdm.notebook import tqdm, trange", rheobase_that("[*tqdm([1]), *trange(2)]")],
        {},
    ),
    "a helper that pauses": (
        ["from mine import rheobase"],
        {"mine.py": PLOT + rheobase_that("plt.pause(100)\nplt.show()")},
    ),
    "a helper's demonstrations": (
        ["from mine import *"],
        {"mine.py": f"import brian9\n{RHEOBASE}\ninput()\nexit()\n{SLOW_DEMO}"},
    ),
    "a helper's main guard": (
        ["import mine\nSCALE = mine.K", SCALED],
        {
            "mine.py": "from more import K\nif __name__ == '__main__':\n    K = 2",
            "more.py": "K = 1\n1 / 0",
        },
    ),
    "a script's main guard": (
        ["%run mine.py", SCALED],
        {"mine.py": f"if __name__ == '__main__':\n    SCALE = 1\n{SLOW_DEMO}"},
    ),
    "warnings as errors": (
        [
            "import warnings\nwarnings.simplefilter('error')",
            rheobase_that("warnings.warn('renamed', DeprecationWarning)"),
        ],
        {},
    ),
    "warnings shown": (
        [
            PLOT + "import warnings\nwarnings.simplefilter('always')",
            rheobase_that("plt.legend()\nplt.title('x', font='Nonesuch')\nplt.tight_layout()"),
        ],
        {},
    ),
}
# These run on the student's machine, and cannot be marked.
WRONG = {
    "a file that is elsewhere": ([reads("HERE/../away.txt")], {}),
    "a module that is elsewhere": (
        ["import sys\nsys.path.append('HERE/..')\nfrom away import SCALE", SCALED],
        {},
    ),
    "a program": ([rheobase_that("import subprocess\nsubprocess.run(['true'])")], {}),
}


@pytest.mark.parametrize("habit", RIGHT | WRONG)
def test_grading_and_check_saved_agree(mark, key, tmp_path, monkeypatch, capsys, habit):
    (cells, files), here = (RIGHT | WRONG)[habit], tmp_path / "td"
    saved = notebook(*(cell.replace("HERE", str(here)) for cell in cells))
    write_files(tmp_path, {"away.txt": "1", "away.py": "SCALE = 1"})
    write_files(here, files | {"td1.ipynb": saved})
    result = mark(files={"td1.ipynb": saved, **{n: text.encode() for n, text in files.items()}})
    assert bool(passed(result)) == (habit in RIGHT), verdict(result).diagnosis
    assert result.printed == ""

    monkeypatch.syspath_prepend(here)  # as in a kernel
    with contextlib.chdir(here):
        Checker(key, ROOT / "grader/spikegrade").check_saved("td1.ipynb")
    assert ("✓ rheobase" in capsys.readouterr().out) == (habit in RIGHT)
    assert {path.name for path in here.iterdir()} <= {
        "td1.ipynb",
        *(n.split("/")[0] for n in files),
    }


def test_check_saved_in_colab_takes_the_data_files(key, tmp_path, monkeypatch, capsys):
    class Colab:
        class _message:
            def blocking_request(*_, **__):
                return {"ipynb": {"cells": [{"source": reads("one.txt")}]}}

    monkeypatch.setitem(sys.modules, "google.colab", Colab)
    with contextlib.chdir(write_files(tmp_path, ONE)):
        Checker(key, ROOT / "grader/spikegrade").check_saved()
    output = capsys.readouterr().out
    assert "✓ rheobase" in output
    assert "use one.txt, hand that in too" in output


def test_check_saved_lacks_a_package_that_the_course_does_not_list(key, tmp_path, capsys):
    write_files(tmp_path, {"a.ipynb": notebook(rheobase_that("import hypothesis"))})
    Checker(key, ROOT / "grader/spikegrade").check_saved(tmp_path / "a.ipynb")
    assert "'hypothesis' among the packages of this course" in " ".join(
        capsys.readouterr().out.split()
    )


def test_an_endless_statement_that_a_helper_seems_to_need_is_skipped(mark):
    helper = f"SCALE = 1\nwhile True:\n    SCALE = 1\n{SCALED}".encode()
    result = mark("from mine import rheobase", files={"mine.py": helper}, cpu_seconds=0.2)
    assert passed(result) == {"rheobase"}
    assert "mine.py was stopped after 0.2 s" in result.notes[0]


def test_two_files_of_one_name_are_told_apart_or_not_guessed(mark):
    files = {"a/one.txt": b"1", "b/one.txt": b"2"}
    assert passed(mark(reads("/home/synthetic/a/one.txt"), files=files)) == {"rheobase"}
    found = verdict(mark(reads("/home/synthetic/one.txt"), files=files))
    assert found.diagnosis.name == "FileNotFoundError"

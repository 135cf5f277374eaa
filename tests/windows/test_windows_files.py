"""Names that Windows refuses, and folders and files that it will not write to."""

import json

import pandas as pd
import pytest

from support import RHEOBASE, notebook, rheobase_that, write_files, zipped

pytestmark = pytest.mark.windows
ODD = {
    "forbidden": ["why?.txt", "a*b", "<x>.py", 'say "a"', "a|b", "tab\t.txt", "who?/helper.py"],
    "devices": ["NUL", "con.txt", "aux .py", "COM1/data.txt", "lpt¹.csv", "CONOUT$"],
    "endings": ["data.txt.", "data.txt ", "folder./a", "folder /a", "x/.. /.. /up"],
    "colons": ["data.txt:stream", "data.txt::$DATA", "C:relative", "Z:up", "12:30.csv"],
    "long": ["n" * 300, "/".join(["folder" * 8] * 12), "/".join("d" * 40)],
}
READS = rheobase_that("assert open('data.txt').read() == 'mine'")


def test_odd_names_cost_no_marks(grade, tmp_path):
    files = {}
    for student, names in (ODD | {"case": ["DATA.TXT", "Data.txt/inner"]}).items():
        own = {"td1.ipynb": notebook(READS), "data.txt": "mine", **dict.fromkeys(names, "")}
        files |= {f"{student}/{name}": content for name, content in own.items()}
    # The names of students become the names of their pages.
    files |= {f"{name}/td1.ipynb": notebook(RHEOBASE) for name in ("aux", "who?", "a:b", "jr.")}
    write_files(tmp_path, {"class.zip": zipped(files)})
    (temporary := tmp_path / "temp").mkdir()
    run = grade(tmp_path / "class.zip", tmp_path / "out", temporary=temporary)
    assert run.returncode == 0, run.stderr
    answers = pd.read_csv(tmp_path / "out/answers.csv").query("question == 'rheobase'")
    assert answers.status.tolist() == ["passed"] * (len(ODD) + 5)
    assert len(list((tmp_path / "out/feedback").glob("*.html"))) == len(answers)
    assert not list(temporary.glob("spikegrade-*"))


REFILL = """
import json, sys
from pathlib import Path
from spikegrade.engine.sandbox.scratch import refill
names = json.loads(Path(sys.argv[2]).read_text())
refill(Path(sys.argv[1]), {name: name.encode() for name in names})
"""


def test_no_name_leads_out_of_the_scratch_folder_or_into_another_file(python, tmp_path):
    (scratch := tmp_path / "home/work").mkdir(parents=True)
    outside = str(tmp_path / "home/outside")
    names = ["DATA.TXT", "data.txt", "console.py", "..\\up", "../up", outside, f"Z:{outside}"]
    names += [outside.replace("/", "\\"), *ODD["devices"], *ODD["endings"], *ODD["colons"]]
    write_files(tmp_path, {"names.json": json.dumps(names)})
    run = python("-c", REFILL, scratch, tmp_path / "names.json")
    assert run.returncode == 0, run.stderr
    placed = {path: path.read_text() for path in scratch.parent.rglob("*") if path != scratch}
    assert placed == {scratch / name: name for name in ("data.txt", "console.py")}


LITTERS = r"""
import os
if not os.listdir():
    open("locked", "w").close()
    os.chmod("locked", 0o444)
    os.makedirs("\\\\?\\" + os.getcwd() + "\\long_name" * 40)
    open("\\\\?\\" + os.getcwd() + "\\dot.", "w").close()
"""


def test_what_one_student_leaves_is_gone_for_the_next(grade, tmp_path):
    files = {"a.ipynb": notebook(rheobase_that(LITTERS))}
    files["b.ipynb"] = notebook(rheobase_that("import os\nassert not os.listdir()"))
    (temporary := tmp_path / "temp").mkdir()
    source = write_files(tmp_path / "class", files)
    run = grade(source, tmp_path / "out", "--jobs=1", temporary=temporary)
    assert run.returncode == 0, run.stderr
    answers = pd.read_csv(tmp_path / "out/answers.csv").query("question == 'rheobase'")
    assert answers.status.tolist() == ["passed", "passed"]
    assert not list(temporary.glob("spikegrade-*"))


@pytest.fixture
def denied(tmp_path):
    folder = write_files(tmp_path / "denied", {".gitignore": "*\n"})
    folder.chmod(0o555)
    yield folder
    folder.chmod(0o755)


def test_a_denied_out(grade, tmp_path, denied):
    source = write_files(tmp_path / "class", {"a.ipynb": notebook(RHEOBASE)})
    run = grade(source, denied, timeout=120)
    assert run.returncode == 2
    assert "denied (Permission denied); give another --out." in run.stderr


@pytest.mark.parametrize(
    ("module", "call", "words"),
    [
        ("course.secret", "load_secret(folder)", "The course secret cannot be kept in"),
        ("engine.sandbox.launcher", "Launcher(parent=folder)", "Cannot write to the temporary"),
    ],
)
def test_other_denied_folders(python, denied, module, call, words):
    code = f"from spikegrade.{module} import *; import sys; folder = Path(sys.argv[1]); {call}"
    run = python("-c", code, denied, SPIKEGRADE_SECRET="", timeout=60)
    assert words in run.stderr.splitlines()[-1]


HOLDS_OPEN = """
import subprocess, sys
with open(sys.argv[1]):
    sys.exit(subprocess.call([sys.executable, "-m", "spikegrade", *sys.argv[2:]]))
"""


def test_a_table_that_is_open_in_another_program(python, tmp_path):
    write_files(tmp_path, {"class/a.ipynb": notebook(RHEOBASE), "out/scores.csv": ""})
    command = ("grade", "td1", tmp_path / "class", "--out", tmp_path / "out", "--no-sandbox")
    run = python("-c", HOLDS_OPEN, tmp_path / "out/scores.csv", *command)
    assert run.returncode == 2
    assert "scores.csv (it is open in another program" in run.stderr

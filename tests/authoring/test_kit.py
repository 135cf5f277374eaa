"""What a student gets, in a real kernel that has neither spikegrade nor numba."""

import contextlib
import json
import subprocess
import sys
import sysconfig
import venv
from dataclasses import replace
from pathlib import Path

import nbformat
import pytest

from spikegrade.authoring.publishing.kit import kit_members, read_kit
from spikegrade.cli.check import check_notebook
from spikegrade.course.samples import read_slips, read_solutions
from spikegrade.engine.checker.live import live_verdict
from spikegrade.engine.scoring.submission import mark_submission
from support import PLAIN, RHEOBASE, notebook, spikegrade, write_files

ABSENT = ("spikegrade", "numba", "llvmlite", "pandas", "nbformat", "pydantic", "rich", "typer")


@pytest.fixture(scope="module")
def student_python(tmp_path_factory):
    root = tmp_path_factory.mktemp("student")
    venv.create(root, symlinks=True)
    (packages,) = root.glob("lib/*/site-packages")
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if not any(name in entry.name for name in ABSENT):
            (packages / entry.name).symlink_to(entry)
    python = root / "bin/python"
    for name in ("spikegrade", "numba"):
        run = subprocess.run([python, "-I", "-c", f"import {name}"], capture_output=True)
        assert b"ModuleNotFoundError" in run.stderr
    spec = {
        "argv": [str(python), "-m", "ipykernel_launcher", "-f", "{connection_file}"],
        "display_name": "student",
        "language": "python",
    }
    write_files(root, {"kernels/student/kernel.json": json.dumps(spec)})
    return python


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    out = tmp_path_factory.mktemp("kit")
    run = spikegrade("publish", "td1", "--out", out)
    assert run.returncode == 0, run.stdout + run.stderr
    assert sorted(path.name for path in out.iterdir()) == ["td1.ipynb", "td1_check.py"]
    return out


@pytest.fixture
def execute(kit, student_python, tmp_path, monkeypatch):
    """Save one notebook and run another, or the same; give each code cell's outputs."""
    monkeypatch.setenv("JUPYTER_PATH", str(student_python.parents[1]))

    def execute(saved, running=None):
        files = {"td1.ipynb": saved, "td1_check.py": (kit / "td1_check.py").read_bytes()}
        write_files(tmp_path, files)
        command = [sys.executable, "-m", "nbconvert", "--execute", "--to=notebook", "--stdin"]
        command += ["--stdout", "--ExecutePreprocessor.kernel_name=student"]
        run = subprocess.run(command, input=running or saved, cwd=tmp_path, capture_output=True)
        assert run.returncode == 0, run.stderr.decode()
        cells = nbformat.reads(run.stdout.decode(), 4).cells
        return [cell.outputs for cell in cells if cell.cell_type == "code"]

    return execute


def text(outputs):
    return "".join(output.get("text", "") for output in outputs)


def pictures(outputs):
    return sum("image/png" in output.get("data", {}) for output in outputs)


IMPORT = "from td1_check import check, check_saved"


@pytest.mark.slow
def test_the_untouched_sheet_runs_cleanly(kit, execute, key):
    nbformat.validate(nbformat.read(kit / "td1.ipynb", 4))
    *cells, last = execute((kit / "td1.ipynb").read_bytes())
    assert {output.get("name") for outputs in cells for output in outputs} == {"stdout"}
    assert sum(text(outputs).count("not answered yet") for outputs in cells) == len(key.questions)
    assert "0 of 20 answers pass" in text(last)


@pytest.mark.slow
def test_check_names_the_mistake_and_draws_it(execute):
    wrong = PLAIN.replace("v[i] = v_reset", "v[i] = e_l\n            print(i)")
    cells = [IMPORT, wrong, "check('simulate_lif')", "check(rheobase)", "check('rheobse')"]
    cells += ["lif_rate = 3\ncheck('lif_rate')", "def relax(t, tau, x0, c0):\n    [][1]"]
    *_, lif, right, typo, reused, _, broken = execute(notebook(*cells, "check('relax')"))
    assert text(lif).startswith("✗ simulate_lif  1/3   resets to rest\n")
    assert pictures(lif) == 1
    assert [output.get("text") for output in right] == ["✓ rheobase  1/1\n"]
    assert "Did you mean 'rheobase'?" in text(typo)
    assert "name reused" in text(reused)
    assert "IndexError at line 2, in relax (`[][1]`)" in text(broken)


@pytest.mark.slow
def test_the_last_cell_catches_an_answer_that_lives_only_in_the_kernel(execute):
    uses_global = "def euler_stability_limit(k):\n    return TWO / k"
    kept = [IMPORT, uses_global, "def fi_slope(**_):\n    return 0", "check_saved()"]
    *_, last = execute(notebook(*kept), notebook("TWO = 2", RHEOBASE, *kept))
    assert "not in the saved file: rheobase, euler_stability_limit.\n" in text(last)


@pytest.mark.slow
def test_local_and_bulk_verdicts_agree(kit, student_python, td1, key, launcher, tmp_path):
    solutions = read_solutions(td1)
    plain, slips = solutions["plain"], read_slips(td1, solutions)
    sources = {
        slip.code: "\n".join(
            [plain.preamble, *(plain.answers | {slip.question: slip.code}).values()]
        )
        for slip in slips
    }
    script = """if True:
        import contextlib, io, json, sys
        from td1_check import check
        found = []
        for question, source in json.load(sys.stdin):
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(f"{source}\\ncheck({question!r})", {"check": check})
            found.append(output.getvalue())
        print(json.dumps(found))
    """
    given = json.dumps([(slip.question, sources[slip.code]) for slip in slips])
    run = subprocess.run(
        [student_python, "-B", "-c", script], input=given, cwd=kit, capture_output=True, text=True
    )
    for slip, local in zip(slips, json.loads(run.stdout), strict=True):
        result = mark_submission({"a.py": sources[slip.code].encode()}, key, launcher, memo=None)
        bulk = next(v for v in result.verdicts if v.question == slip.question)
        failed = [line[4:] for line in local.split("\n") if line.startswith("  ✗ ")]
        assert failed == [check.label for check in bulk.checks if check.public is False]
        assert local.split("\n")[0].endswith(bulk.diagnosis.name)


@pytest.mark.slow
def test_the_kit_holds_public_cases_and_no_course_code(kit, key):
    published = read_kit(kit / "td1_check.py")
    for ours, theirs in zip(key.questions, published.questions, strict=True):
        public = [case.check for case in ours.cases if not case.hidden]
        assert [case.check for case in theirs.cases] == public
        assert not any(case.hidden for case in theirs.cases)
    members = kit_members((kit / "td1_check.py").read_text())
    everything = b"".join(members.values()) + (kit / "td1.ipynb").read_bytes()
    for private in (b"the tests' secret", b"v_steady = ", b"lambda ref", b"from reference"):
        assert private not in everything


@pytest.mark.slow
def test_check_in_a_terminal(kit, tmp_path):
    wrong = PLAIN.replace("2 / k", "1 / k")
    write_files(tmp_path, {"a.ipynb": notebook(PLAIN), "b.py": wrong, "c.py": "x = 1", "d.py": ""})
    runs = [spikegrade("check", name, cwd=tmp_path) for name in ("a.ipynb", "b.py", "c.py", "d.py")]
    assert [run.returncode for run in runs] == [0, 1, 2, 1]
    assert "20 of 20 answers pass" in runs[0].stdout
    assert "✗ euler_stability_limit  0/1   onset of oscillation" in runs[1].stdout
    assert "defines no function of td1" in runs[2].stderr
    assert "empty" in runs[3].stdout


def test_check_stops_an_endless_answer(key):
    def rheobase(g_l, e_l, v_th):
        while True:
            with contextlib.suppress(Exception):
                g_l += 1

    (question,) = (q for q in key.questions if q.name == "rheobase")
    limits = replace(key.limits, cpu_seconds=0.2)
    assert live_verdict(question, {"rheobase": rheobase}, "", limits).status == "timeout"


def test_a_huge_file_is_refused_unread(tmp_path, monkeypatch, capsys):
    with (path := tmp_path / "a.ipynb").open("wb") as stream:
        stream.truncate(300 << 20)
    real = Path.open
    monkeypatch.setattr(
        Path,
        "open",
        lambda self, *a, **k: pytest.fail("read") if self == path else real(self, *a, **k),
    )
    assert not check_notebook(path, None)
    assert "larger than 100 MB" in capsys.readouterr().out

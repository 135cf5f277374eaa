"""What users stored with a release must open in every later one. Never remake these files."""

import shutil
import sqlite3
import subprocess
import sys

import pandas as pd
import pytest

import spikegrade as api
from spikegrade.authoring.own_notebook import mark_own_file
from spikegrade.authoring.publishing.kit import read_kit
from spikegrade.authoring.verification.proof import prove
from spikegrade.classroom.exporting.export import export
from spikegrade.classroom.gradebook.store import Gradebook
from spikegrade.classroom.reports.outputs import write_outputs
from spikegrade.classroom.review.server import create_app
from spikegrade.course.loading import find_course
from spikegrade.system.progress import Progress
from support import ROOT, needs_confinement


@pytest.fixture(params=sorted((ROOT / "tests/formats").iterdir()), ids=lambda path: path.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def test_a_stored_gradebook_gives_its_tables_pages_and_exports(stored):
    out = stored / "marks"
    before = {name: pd.read_csv(out / f"{name}.csv") for name in ("scores", "answers")}
    with Gradebook(out) as gradebook:
        write_outputs(gradebook)
    for name, table in before.items():
        pd.testing.assert_frame_equal(pd.read_csv(out / f"{name}.csv")[table.columns], table)
    page = (out / "feedback/synthetic-2.html").read_text()
    assert "tau as a rate" in page
    assert "a slip of the pen" in page
    export(out, "blackboard", stored / "upload.csv")
    assert "synthetic-1,5.00" in (stored / "upload.csv").read_text()
    client = create_app(out, "token", "ta").test_client()
    assert b"synthetic-" in client.get("/?token=token", follow_redirects=True).data


@needs_confinement
def test_a_stored_course_holds_and_regrades_to_the_same_marks(stored):
    assert prove(find_course(stored / "course").load("lab"), 2, False, 1, Progress()).holds
    before = api.read_grades(stored / "marks").scores.mark.tolist()
    again = api.grade("lab", stored / "class", stored / "marks", course=stored / "course")
    assert again.scores.mark.tolist() == before == [5, 3.75, 0]


def test_a_stored_kit_runs_and_is_read(stored):
    path = stored / "class/synthetic-2.py"
    (verdict,) = mark_own_file(path, read_kit(stored / "kit/lab_check.txt")).verdicts
    assert verdict.diagnosis.name == "tau as a rate"
    shutil.copy(stored / "kit/lab_check.txt", stored / "lab_check.py")
    script = f"from lab_check import check\n{path.read_text()}\ncheck()"
    output = subprocess.check_output([sys.executable, "-c", script], cwd=stored, text=True)
    assert "tau as a rate" in output


def test_a_newer_or_foreign_gradebook_is_refused(stored):
    with sqlite3.connect(stored / "marks/gradebook.sqlite") as db:
        db.execute("PRAGMA user_version = 999")
    with pytest.raises(api.SpikegradeError, match="format 999.*upgrade"):
        api.read_grades(stored / "marks")
    (stored / "marks/gradebook.sqlite").write_text("not a database, " * 20)
    with pytest.raises(api.SpikegradeError, match="cannot be opened"):
        api.read_grades(stored / "marks")


def test_a_gradebook_that_cannot_be_written_is_read_as_it_is(stored, monkeypatch):
    path, connect = stored / "marks/gradebook.sqlite", sqlite3.connect
    before = path.read_bytes()
    monkeypatch.setattr(
        sqlite3,
        "connect",
        lambda name, **options: connect(name and f"{path.as_uri()}?mode=ro", uri=True, **options),
    )
    assert api.read_grades(stored / "marks").scores.mark.tolist() == [5, 3.75, 0]
    assert path.read_bytes() == before


def test_a_migrated_gradebook_has_the_tables_of_a_new_one(stored, tmp_path):
    def columns(gradebook):
        tables = gradebook.rows("SELECT name FROM sqlite_master WHERE type = 'table'")
        query = "SELECT name, type FROM pragma_table_info(?)"
        return {name: list(map(tuple, gradebook.rows(query, name))) for (name,) in tables}

    with Gradebook(stored / "marks") as old, Gradebook(tmp_path, create=True) as new:
        assert columns(old) == columns(new)

"""From a platform's download to its gradebook."""

import csv
import io
import json
import shutil
import zipfile

import openpyxl
import pandas as pd
import pytest

import spikegrade as api
from spikegrade.classroom.exporting.course_marks import course_table
from spikegrade.classroom.exporting.export import export
from spikegrade.classroom.gradebook.store import Gradebook
from spikegrade.classroom.review.actions import override_student
from support import (
    LIMIT,
    PLAIN,
    RHEOBASE,
    needs_confinement,
    notebook,
    spikegrade,
    write_files,
    zipped,
)

pytestmark = needs_confinement
FULL, TWO_POINTS = notebook(PLAIN), notebook(RHEOBASE, LIMIT)
WORKSHEET = (
    '\ufeffIdentifiant,"Nom complet","Adresse de courriel",Statut,Note,"Note maximale",'
    '"Dernière modification (travail remis)","Dernière modification (note)","Feedback par commentaires"\n'
    'Participant11,"Zoé Müller",zoe@example.edu,"Remis",,"20,00","vendredi 15 janvier 2027, 23:50",-,\n'
    'Participant12,"=Alex Kim",alex@example.edu,"Remis",,"20,00","dimanche 17 janvier 2027, 08:00",-,\n'
    'Participant13,"Bob Ray",bob@example.edu,"Pas de travail remis",,"20,00",-,-,"a\nb"\n'
)
LATE = "due = 2027-01-15T23:59:00+01:00\n[late]\npercent_per_day = 10\n"


@pytest.fixture(scope="module")
def moodle(tmp_path_factory):
    root = tmp_path_factory.mktemp("moodle")
    download = {
        "Zoé Müller_11_assignsubmission_file/td1.ipynb": TWO_POINTS,
        "=Alex Kim_12_assignsubmission_file/td1.ipynb": FULL,
        "Eve_99_assignsubmission_file/td1.ipynb": TWO_POINTS,
    }
    write_files(root, {"all.zip": zipped(download), "sheet.csv": WORKSHEET, "late.toml": LATE})
    options = ("--roster", "sheet.csv", "--settings", "late.toml", "--no-feedback")
    run = spikegrade("grade", "td1", "all.zip", "--out", "out", *options, cwd=root)
    assert "Layout: Moodle" in run.stdout
    assert "matching nobody in sheet.csv: 99." in run.stdout
    return root / "out"


def test_marks_with_a_roster_and_a_due_date(moodle):
    scores = api.read_grades(moodle).scores.set_index("student")
    columns = ["status", "raw_mark", "late_penalty", "mark"]
    assert scores[columns].to_numpy().tolist() == [
        ["graded", 0.34, 0, 0.34],
        ["graded", 5, 1, 4],
        ["missing", 0, 0, 0],
        ["graded", 0.34, 0, 0.34],
    ]
    assert scores.submitted["12"] == "2027-01-17T08:00:00+01:00"
    assert not scores.audit_random["13"]
    assert "'=Alex Kim" in (moodle / "scores.csv").read_text()


def test_moodles_worksheet_changes_in_its_grades_alone(moodle, tmp_path):
    run = spikegrade("export", moodle, "--to", "moodle", "--out", tmp_path / "up.csv")
    assert "Filled in 2 marks" in run.stdout
    assert "not in sheet.csv: 99" in run.stdout
    expected = WORKSHEET.replace('"Remis",,', '"Remis","1,38",', 1).replace(
        '"Remis",,', '"Remis","16,00",'
    )
    assert (tmp_path / "up.csv").read_bytes() == expected.encode()
    export(moodle, "moodle", tmp_path / "all.csv", zero_missing=True, comments=True)
    rows = list(csv.reader(io.StringIO((tmp_path / "all.csv").read_text())))
    assert (rows[3][4], rows[2][-1]) == ("0,00", "Late by 2 days.")


def test_moodles_feedback_zip_reuses_the_folder_names(moodle, tmp_path):
    export(moodle, "moodle-feedback", tmp_path / "feedback.zip")
    with zipfile.ZipFile(tmp_path / "feedback.zip") as archive:
        page = archive.read("=Alex Kim_12_assignsubmission_file/td1-feedback.html").decode()
        assert len(archive.namelist()) == 2  # 99 is nobody in the worksheet, and may be a group
    assert "2 days late" in page
    assert "Zoé" not in page


def test_in_a_workbook_text_stays_text(moodle, tmp_path):
    export(moodle, "xlsx", tmp_path / "marks.xlsx")
    cells = [
        cell for row in openpyxl.load_workbook(tmp_path / "marks.xlsx")["scores"] for cell in row
    ]
    assert [cell.data_type for cell in cells if cell.value in ("=Alex Kim", "12")] == ["s"] * 3


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    root = tmp_path_factory.mktemp("flat")
    files = {"007.ipynb": FULL, "102.ipynb": TWO_POINTS, "103.ipynb": FULL, "104.pdf": "%PDF"}
    api.grade("td1", write_files(root / "class", files), root / "out", feedback=False)
    return root / "out"


CANVAS = (
    "Student,ID,SIS User ID,SIS Login ID,Section,TD 10 (55),TD 1: LIF (56),Current Score\r\n"
    ",,,,,Manual Posting,,\r\n"
    "    Points Possible,,,,,10.00,100.00,(read only)\r\n"
    '"Müller, Zoé",101,007,zoe,A,9.50,<>,95.00\r\n'
    '"Kim, Alex",102,0043,=alex,A,,<>,\r\n'
    '"Kim, Alex",103,0044,alex2,A,1.00,EX,\r\n'
    '"Ray, Bob",104,0045,bob,A,,<>,\r\n'
    '"Poe, Dee",105,0046,dee,A,,3.00,\r\n'
    '"Student, Test",999,,x,A,,,\r\n'
)
SHEETS = {
    "canvas": (CANVAS, "utf-8-sig", ["100.00", "6.90", "0.00"]),
    "canvas with semicolons": (
        CANVAS.replace(",", ";").replace(".", ","),
        "cp1252",
        ["100,00", "6,90", "0,00"],
    ),
    "blackboard": (
        '"Last Name"\t"Username"\t"Total [Total Pts: up to 30 Score] |1"\t"td1 [Total Pts: 10 Score] |2"\n'
        '"Müller"\t"007"\t""\t"<>"\n"Kim"\t"102"\t""\t"<>"\n',
        "utf-16",
        ["10.00", "0.69"],
    ),
    "brightspace": (
        "OrgDefinedId,Lab Points Grade <Numeric MaxPoints:50 Weight:10>,End-of-Line Indicator\n"
        "#007,<>,#\n#555,,#\n",
        "utf-8",
        ["50.00"],
    ),
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_sheet_is_filled_and_otherwise_untouched(flat, tmp_path, name):
    text, encoding, marks = SHEETS[name]
    write_files(tmp_path, {"in.csv": text.replace("<>", "").encode(encoding)})
    export(flat, name.split()[0], tmp_path / "out.csv", tmp_path / "in.csv")
    for mark in marks:
        text = text.replace("<>", mark, 1)
    assert (tmp_path / "out.csv").read_bytes() == text.encode(encoding)


def test_a_workbook_template_and_a_new_sheet(flat, tmp_path):
    book = openpyxl.Workbook()
    for row in csv.reader(io.StringIO(CANVAS.replace("<>", ""))):
        book.active.append(row)
    book.save(tmp_path / "in.xlsx")
    export(flat, "canvas", tmp_path / "out.xlsx", tmp_path / "in.xlsx")
    column = openpyxl.load_workbook(tmp_path / "out.xlsx").active["G"]
    assert [cell.value for cell in column[3:8]] == [100, 6.9, "EX", 0, "3.00"]
    export(flat, "blackboard", tmp_path / "new.csv")
    assert (
        (tmp_path / "new.csv")
        .read_text()
        .startswith("Username,td1 [Total Pts: 5 Score]\n007,5.00\n")
    )
    export(flat, "brightspace", tmp_path / "new.csv")
    assert "\n102,0.34,#\n" in (tmp_path / "new.csv").read_text()


@pytest.mark.parametrize(
    ("target", "text", "cause"),
    [
        ("canvas", CANVAS.replace("TD 10", "TD1 again"), "2 columns for td1; choose with --column"),
        ("canvas", CANVAS.replace("100.00", "0.00"), "the maximum '0.00'"),
        ("canvas", CANVAS.replace("    Points Possible", ""), "lost its Points Possible row"),
        ("canvas", CANVAS.replace("TD 1: LIF (56)", "x"), "no columns for td1"),
        ("canvas", WORKSHEET, "is Moodle's sheet"),
        ("moodle", WORKSHEET, "No student of"),
        ("canvas", None, "pass it as --template"),
        ("moodle-feedback", None, "not graded from a Moodle download"),
        ("paper", None, "--to must be one of"),
    ],
)
def test_what_is_ambiguous_is_refused(flat, tmp_path, target, text, cause):
    template = text and write_files(tmp_path, {"in.csv": text}) / "in.csv"
    with pytest.raises(api.SpikegradeError, match=cause):
        export(flat, target, tmp_path / "out.csv", template)
    assert not (tmp_path / "out.csv").exists()


def test_what_was_entered_by_hand_is_kept_or_listed(moodle, tmp_path):
    sheet = WORKSHEET.replace('remis",,', 'remis","16,00",').replace(
        '"Remis",,', '"Remis","9,00",', 1
    )
    write_files(tmp_path, {"sheet.csv": sheet})
    said = export(moodle, "moodle", tmp_path / "up.csv", tmp_path / "sheet.csv", zero_missing=True)
    assert 'remis","16,00"' in (tmp_path / "up.csv").read_text()
    assert "Replaced another mark that was in the sheet: 11." in said


def test_a_maximum_with_a_thousands_separator_and_a_letter_grade(flat, tmp_path):
    write_files(tmp_path, {"bb.csv": 'Username,"td1 [Total Pts: 1,000 Score] |2"\n007,B+\n'})
    said = export(flat, "blackboard", tmp_path / "up.csv", tmp_path / "bb.csv")
    assert (tmp_path / "up.csv").read_text().endswith("007,1000.00\n")
    assert "Replaced another mark that was in the sheet: 007." in said


def test_excused_work_does_not_count_in_the_course(tmp_path):
    write_files(tmp_path, {"class/102.ipynb": FULL, "canvas.csv": CANVAS.replace("<>", "")})
    api.grade("td1", tmp_path / "class", tmp_path / "out", roster=tmp_path / "canvas.csv")
    table = course_table([tmp_path / "out"], {}, 0).set_index("student")
    assert table.excused[["102", "103", "104"]].tolist() == ["", "td1", ""]
    assert table.mark[["102", "103", "104"]].fillna(-1).tolist() == [5, -1, 0]


def test_a_groups_mark_goes_to_each_member(tmp_path):
    metadata = "submission_1:\n  :submitters:\n  - :sid: a\n  - :sid: b\n"
    files = {"submission_metadata.yml": metadata, "submission_1/td1.ipynb": FULL}
    scores = api.grade("td1", write_files(tmp_path / "class", files), tmp_path / "out").scores
    assert scores[["student", "mark", "audit_reasons"]].to_numpy().tolist() == [
        ["a", 5, ""],
        ["b", 5, ""],
    ]


@pytest.mark.slow
def test_brightspace_namesakes_get_no_zero_and_decisions_follow_a_late_arrival(tmp_path):
    sheet = "OrgDefinedId,Last Name,First Name,td1 Points Grade <Numeric MaxPoints:5>\n"
    sheet += "#a,Kim,Alex,\n#b,Kim,Alex,\n#c,Cole,Cy,\n"
    folder = "{}-9 - {} - Jan 17, 2027 926 PM/td1.ipynb"
    write_files(tmp_path, {"sheet.csv": sheet, "class/" + folder.format(11, "Alex Kim"): FULL})
    arguments = ("td1", tmp_path / "class", tmp_path / "out")
    api.grade(*arguments, roster=tmp_path / "sheet.csv", feedback=False)
    export(tmp_path / "out", "brightspace", tmp_path / "up.csv", zero_missing=True)
    assert (tmp_path / "up.csv").read_text() == sheet.replace("Cy,", "Cy,0.00")
    override_student(tmp_path / "out", "c", "", {"mark": 3}, None, "on paper", "ta")
    write_files(tmp_path / "class", {folder.format(12, "Cy Cole"): TWO_POINTS})
    scores = api.grade(*arguments, roster=tmp_path / "sheet.csv", feedback=False).scores
    (late,) = scores[scores.student == "12"].itertuples()
    assert (late.mark, "since replaced" in late.audit_reasons) == (3, True)


def test_joining_keeps_namesakes_apart_and_spares_the_gradebook(flat, tmp_path):
    folders = [as_assignment(flat, tmp_path / name, name, {}) for name in ("td2", "td3")]
    for folder, gone, kept in zip(folders, ("102", "103"), ("103", "102"), strict=True):
        with Gradebook(folder) as gradebook, gradebook.db:
            gradebook.db.execute("DELETE FROM students WHERE student = ?", (gone,))
            rename = "UPDATE students SET identity = json_set(identity, '$.name', 'Alex Kim') WHERE student = ?"
            gradebook.db.execute(rename, (kept,))
    assert course_table(folders, {}, 0).student.tolist() == ["007", "102", "103", "104"]
    assert (
        spikegrade("report", folders[0], "--out", folders[0] / "gradebook.sqlite").returncode == 2
    )
    assert len(api.read_grades(folders[0]).scores) == 3


def as_assignment(folder, target, name, marks):
    shutil.copytree(folder, target)
    with Gradebook(target) as gradebook, gradebook.db:
        gradebook.set_facts(assignment=name)
    for student, mark in marks.items():
        override_student(target, student, "", {"mark": mark}, None, "for the test", "ta")
    return target


def test_a_course_gradebook_with_weights_and_a_dropped_mark(flat, tmp_path):
    second = as_assignment(flat, tmp_path / "2", "td2", {"007": 1, "102": 4})
    third = as_assignment(flat, tmp_path / "3", "td3", {"007": 2, "102": 1})
    options = ("--weight", "td3=2", "--drop-lowest", 1, "--out", tmp_path / "course.csv")
    assert spikegrade("report", flat, second, third, *options).returncode == 0
    table = pd.read_csv(tmp_path / "course.csv", dtype={"student": str}).set_index("student")
    assert table.loc[["007", "102"], ["mark", "dropped"]].to_numpy().tolist() == [
        [3, "td2"],
        [2, "td1"],
    ]
    with pytest.raises(api.SpikegradeError, match="td9 has a weight"):
        course_table([flat, second], {"td9": 1}, 0)


def test_moodles_participant_numbers_do_not_join_assignments(moodle, tmp_path):
    other = as_assignment(moodle, tmp_path / "2", "td2", {})
    with Gradebook(other) as gradebook, gradebook.db:
        swap = "UPDATE students SET identity = ? WHERE student = ?"
        for number, name, email in (("12", "Zoé Müller", "zoe"), ("11", "=Alex Kim", "alex")):
            ids = [("Moodle participant", number), ("address", f"{email}@example.edu")]
            gradebook.db.execute(swap, (json.dumps({"ids": ids, "name": name}), number))
    table = course_table([moodle, other], {}, 0).set_index("email")
    assert table.loc["zoe@example.edu", ["td1", "td2"]].tolist() == [0.34, 4]
    assert len(table) == 4

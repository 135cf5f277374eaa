"""Unmatched work, groups, and what a folder of marks remembers, from the download to the export."""

import csv
import json
import shutil
import zipfile

import nbformat
import pytest

import spikegrade as api
from spikegrade.classroom.batch.output import on_drive
from spikegrade.classroom.exporting.course_marks import course_table
from spikegrade.classroom.exporting.export import export
from spikegrade.classroom.gradebook.store import Gradebook
from spikegrade.classroom.review.actions import assign_file, override_student
from spikegrade.classroom.review.server import create_app
from support import LIMIT, RHEOBASE, needs_confinement, notebook, spikegrade, write_files

pytestmark = needs_confinement
ONE, TWO = notebook(RHEOBASE), notebook(RHEOBASE, LIMIT)
SHEET = (
    "Student,ID,SIS User ID,SIS Login ID,Group,td1 (7)\n    Points Possible,,,,,29\n"
    '"Alpha, Syn",41,S1,alpha,,\n"Beta, Syn",42,S2,beta,,\n"Gamma, Syn",43,S3,gamma,,\n'
    '"Delta, Syn",44,S4,delta,pair,\n"Eta, Syn",45,S5,eta,pair,\n"Iota, Syn",46,S6,iota,,N/A\n'
)
CLASS = {"alpha.ipynb": ONE, "td1_beta_final.ipynb": TWO, "pair.ipynb": ONE}


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    root = tmp_path_factory.mktemp("owners")
    write_files(root / "in", CLASS)
    grade(write_files(root, {"sheet.csv": SHEET}), roster=root / "sheet.csv")
    return root


@pytest.fixture
def root(graded, tmp_path):
    return shutil.copytree(graded, tmp_path / "root")


def grade(root, out="out", **options):
    return api.grade("td1", root / "in", root / out, feedback=False, jobs=1, **options)


def column(root, name="points"):
    scores = api.read_grades(root / "out").scores
    return {
        (row["name"] or row["student"]).split(",")[0]: row[name]
        for row in scores.to_dict("records")
        if row[name]
    }


def exported(root, **options):
    said = export(root / "out", "canvas", root / "up.csv", zero_missing=True, **options)
    rows = list(csv.reader((root / "up.csv").read_text().splitlines()))[2:]
    return [row[-1] for row in rows], " ".join(said)


def assign(root, file, students):
    return assign_file(root / "out", file, students, "", "ta")


def override(root, student, only=False, withdraw=None, **values):
    return override_student(
        root / "out",
        student,
        "rheobase" * ("points" in values),
        values,
        withdraw,
        "why",
        "ta",
        only,
    )


START = {"Alpha": 1, "Delta": 1, "Eta": 1, "td1_beta_final": 2}


def test_unmatched_work_is_graded_and_its_likely_owner_gets_no_zero(root):
    assert column(root) == START
    (row,) = api.read_grades(root / "out").unmatched.itertuples()
    assert (row.path, row.likely_owners) == ("td1_beta_final.ipynb", ["42"])
    assert exported(root)[0] == ["1.00", "", "0.00", "1.00", "1.00", "N/A"]
    table = course_table([root / "out"], {}, 0).set_index("student")
    assert (table.unsettled["42"], table.excused["46"], table.missing["43"]) == ("td1",) * 3
    assert table.mark[["42", "46"]].isna().all()


def test_assigning_to_a_pair_survives_a_regrade_and_is_undone(root):
    override(root, "td1_beta_final", points="0")
    run = spikegrade(
        "assign", "out", "in/td1_beta_final.ipynb", "S2", "Syn Gamma", "--by", "ta-2", cwd=root
    )
    assert "now counts for 42, 43" in run.stdout
    settled = {"Alpha": 1, "Beta": 1, "Gamma": 1, "Delta": 1, "Eta": 1}
    assert column(root) == settled
    assert "42,graded,1.0" in (root / "out/scores.csv").read_text()
    drawn = column(root, "audit_random")
    grade(root)
    assert (column(root), column(root, "audit_random")) == (settled, drawn)
    assert exported(root)[0][:3] == ["1.00"] * 3
    assign(root, "td1_beta_final", None)
    assert column(root) == START | {"td1_beta_final": 1}
    with Gradebook(root / "out") as gradebook:
        assert [row["author"] for row in gradebook.rows("SELECT * FROM assignments")] == [
            "ta-2",
            "ta",
        ]


def test_a_file_that_was_matched_can_be_given_to_another_or_to_nobody(root):
    override(root, "alpha", mark=4)
    assert "Now without a submission" in assign(root, "alpha.ipynb", ["gamma"])[-1]
    assert (column(root, "mark")["Gamma"], "Alpha" in column(root, "mark")) == (4, False)
    assert "alpha.ipynb no longer counts" in assign(root, "td1_beta_final.ipynb", ["gamma"])[1]
    assert len(api.read_grades(root / "out").files) == len(CLASS)
    assign(root, "td1_beta_final.ipynb", [])
    assert exported(root)[0][:3] == ["0.00", "0.00", "23.20"]


def test_an_assigned_file_that_changes_is_flagged(root):
    assign(root, "td1_beta_final.ipynb", ["beta"])
    write_files(root / "in", {"td1_beta_final.ipynb": ONE})
    grade(root)
    assert "changed since it was assigned: 42" in exported(root)[1]


@pytest.mark.parametrize(
    ("file", "students", "cause"),
    [
        ("td1_beta.ipynb", ["beta"], "did you mean td1_beta_final.ipynb"),
        ("alpha.ipynb", ["Gama, Syn"], "no student 'Gama, Syn' in sheet.csv; did you mean 43"),
        ("alpha.ipynb", None, "nothing to undo"),
    ],
)
def test_a_mistyped_assignment_changes_nothing(root, file, students, cause):
    with pytest.raises(api.SpikegradeError, match=cause):
        assign(root, file, students)
    assert column(root) == START


def test_a_decision_reaches_the_group_unless_it_is_for_one_and_a_sanction_never_does(root):
    assert "whole group. The marks out of 5 are now: 44 3, 45 3" in override(root, "delta", mark=3)
    override(root, "eta", only=True, mark=2)
    assert [column(root, "mark")[name] for name in ("Delta", "Eta")] == [3, 2]
    assert "stays in force for 45" in override(root, "pair", mark=4)
    assert [column(root, "mark")[name] for name in ("Delta", "Eta")] == [4, 2]
    override(root, "eta", withdraw="mark")
    override(root, "delta", sanction=True, mark=1)
    assert [column(root, "mark")[name] for name in ("Delta", "Eta")] == [1, 4]
    assert list(column(root, "sanction")) == ["Delta"]
    with pytest.raises(api.SpikegradeError, match="for one student; name one of 44, 45"):
        override(root, "pair", sanction=True)


def test_a_sanction_on_unmatched_work_reaches_one_owner_but_no_pair(root):
    override(root, "td1_beta_final", sanction=True)
    assign(root, "td1_beta_final.ipynb", ["beta"])
    assert list(column(root, "sanction")) == ["Beta"]
    assign(root, "td1_beta_final.ipynb", ["beta", "gamma"])
    assert column(root, "sanction") == {}
    assert "a sanction was recorded" in column(root, "audit_reasons")["Gamma"]


def test_a_later_copy_counts_and_an_override_on_the_first_is_pointed_out(root):
    override(root, "alpha", mark=4)
    write_files(
        root / "in",
        {"alpha (1).ipynb": TWO, "gamma.ipynb": notebook("def qif_period(b):\n    return b")},
    )
    grade(root)
    assert (column(root)["Alpha"], column(root, "mark")["Alpha"]) == (2, 4)
    said = exported(root)[1]
    assert "an override on an earlier submission still counts: alpha." in said
    assert "the wrong sheet: it is td2's: gamma." in said


def test_the_review_page_settles_a_file_and_decides_for_one_member(root):
    client = create_app(root / "out", "token", "ta").test_client()
    client.get("/?token=token")

    def post(path, **form):
        return client.post(path, data=form, headers={"X-Token": "token"})

    assert "42 (Beta, Syn)" in client.get("/unmatched").text
    form = {"file": "td1_beta_final.ipynb", "seen": 0}
    assert post("/assignments", student=["42", "", "43"], **form).status_code == 200
    assert post("/assignments", student="41", **form).status_code == 409
    assert "Beta, Syn, Gamma, Syn" in client.get("/log").text
    students = client.application.config["SESSION"].snapshot().students
    target = f"{students['42']['handle']}:{students['42']['digest']}"
    post("/decisions", kind="mark", value=3, reason="why", target=f"{target}:0")
    post("/decisions", kind="mark", value=2, reason="why", target=f"{target}:9", only=1)
    assert [column(root, "mark")[name] for name in ("Beta", "Gamma")] == [2, 3]
    assert post("/assignments", action="undo", **form | {"seen": 1}).status_code == 200
    assert "Gamma" not in column(root)


@pytest.mark.slow
def test_a_run_keeps_its_roster_pattern_and_settings_until_they_are_dropped(tmp_path):
    files = {
        "in/a-2027-01-17 0900.ipynb": ONE,
        "in/b-2027-01-17 0900.ipynb": ONE,
        "r.csv": "id,name,submitted\na,Syn A,2027-01-17 09:00\nb,Syn B,2027-01-17 09:00\n",
        "s.toml": "due = 2027-01-16T12:00:00Z\n[late]\npercent_per_day = 1\n[extensions]\nB = 2027-01-20T12:00:00Z",
    }
    write_files(tmp_path, files)
    first = grade(
        tmp_path, roster=tmp_path / "r.csv", settings=tmp_path / "s.toml", pattern="{student}-2*"
    )
    assert first.scores.late_penalty.tolist() == [0.05, 0]
    write_files(tmp_path, {"r.csv": "id\nz\n"})
    (tmp_path / "s.toml").unlink()
    run = spikegrade("grade", "td1", "in", "--out", "out", "--no-feedback", cwd=tmp_path)
    assert (
        run.stdout.count("Kept from the last run"),
        "r.csv has changed since" in run.stdout,
    ) == (3, True)
    assert api.read_grades(tmp_path / "out").scores.equals(first.scores)
    assert not grade(tmp_path, forget=["settings"]).scores.late_penalty.any()
    assert grade(tmp_path, forget=["roster", "pattern"]).scores.student[0] == "a-2027-01-17 0900"


def test_another_secret_stops_the_run_and_changes_nothing(root, monkeypatch):
    before = (root / "out/gradebook.sqlite").read_bytes()
    monkeypatch.setenv("SPIKEGRADE_SECRET", "another")
    with pytest.raises(
        api.SpikegradeError,
        match="right one is in the variable SPIKEGRADE_SECRET, as .*--new-secret",
    ):
        grade(root)
    assert (root / "out/gradebook.sqlite").read_bytes() == before
    assert grade(root, new_secret=True).scores.points.equals(grade(root).scores.points)


def test_canvass_feedback_has_its_numbers_and_nothing_personal_for_a_group(tmp_path):
    files = {
        "alphasyn_41_900_td1.ipynb": ONE,
        "alphasyn_41_901_plot.png": "",
        "pair_45_902_td1-1.ipynb": TWO,
    }
    write_files(tmp_path / "in", files)
    grade(write_files(tmp_path, {"sheet.csv": SHEET}), roster=tmp_path / "sheet.csv")
    override(tmp_path, "delta", sanction=True)
    export(tmp_path / "out", "canvas-feedback", tmp_path / "up.zip")
    with zipfile.ZipFile(tmp_path / "up.zip") as archive:
        pages = {
            name.split("_", 1)[1]: json.loads(archive.read(name)) for name in archive.namelist()
        }
    assert list(pages) == ["41_900_feedback.ipynb", "45_902_feedback.ipynb"]
    nbformat.validate(shared := pages["45_902_feedback.ipynb"])
    page = shared["cells"][0]["outputs"][0]["data"]["text/html"]
    assert ("<h1>pair</h1>" in page, "Sanction" in page) == (True, False)


def test_moodles_groups_drafts_and_feedback(tmp_path):
    rows = ((1, "Red", "Draft (not submitted)"), (2, "Blue", ""), (3, "Blue", ""))
    sheet = "".join(
        f"Participant {n},Syn {'ABCD'[n]},{group},{status},,5\n" for n, group, status in rows
    )
    files = {f"in/{name}_assignsubmission_file/td1.ipynb": ONE for name in ("Blue_1", "Red_70")}
    write_files(
        tmp_path,
        files | {"r.csv": f"Identifier,Full name,Group,Status,Grade,Maximum Grade\n{sheet}"},
    )
    grade(tmp_path, roster=tmp_path / "r.csv")
    assert list(column(tmp_path, "audit_reasons")) == ["Syn B"]

    def numbers(**options):
        export(tmp_path / "out", "moodle-feedback", tmp_path / "up.zip", **options)
        return sorted(
            name.split("_")[1] for name in zipfile.ZipFile(tmp_path / "up.zip").namelist()
        )

    assert numbers() == ["2", "3", "70"]  # 1 is Blue's number, and Syn B's
    assert numbers(moodle_numbers="group") == ["1", "70"]
    assert numbers(moodle_numbers="participant") == ["1", "2", "3"]


def test_a_synced_folder_is_pointed_out(tmp_path):
    assert [
        len(list(on_drive(tmp_path / name / "td1"))) for name in ("OneDrive - Uni", "marks")
    ] == [1, 0]


def test_a_sanctions_mark_stays_with_the_student_when_their_file_moves(root):
    override(root, "alpha", sanction=True, mark=1)
    assign(root, "alpha.ipynb", ["gamma"])
    assert [column(root, "mark")[name] for name in ("Alpha", "Gamma")] == [1, 0.17]


def test_what_is_handed_in_after_an_assignment_counts(root):
    assign(root, "alpha.ipynb", [])
    assign(root, "td1_beta_final.ipynb", ["beta"])
    assert api.read_grades(root / "out").unmatched.empty
    write_files(root / "in", {"alpha.ipynb": TWO, "beta.ipynb": ONE})
    grade(root)
    assert (column(root)["Alpha"], column(root)["Beta"]) == (2, 1)
    assert "handed in again" in column(root, "audit_reasons")["Beta"]


@pytest.mark.slow
def test_a_renamed_file_keeps_its_owners_its_decisions_and_its_ticket(root):
    write_files(root, {"all.toml": "audit_fraction = 0.5"})
    grade(root, settings=root / "all.toml")
    assign(root, "td1_beta_final.ipynb", ["beta", "gamma"])
    override(root, "beta", mark=3)
    before = [column(root, name) for name in ("mark", "audit_random", "audit_reasons")]
    for old, new in (("td1_beta_final", "beta"), ("beta", "x"), ("alpha", "S1")):
        (root / f"in/{old}.ipynb").rename(root / f"in/{new}.ipynb")
        grade(root)
        assert [column(root, name) for name in ("mark", "audit_random", "audit_reasons")] == before


def test_a_personal_decision_waits_while_its_id_is_someone_elses(tmp_path):
    sheet = "Identifier,Full name,Group\nParticipant 1,Syn A,Group 2\nParticipant 2,Syn B,Group 2\n"
    write_files(tmp_path, {"in/Group 2_1_assignsubmission_file/td1.ipynb": ONE, "r.csv": sheet})
    grade(tmp_path, roster=tmp_path / "r.csv")
    override(tmp_path, "1", only=True, mark=4)
    assert grade(tmp_path, forget=["roster"]).scores.mark.tolist() == [0.17]
    assert grade(tmp_path, roster=tmp_path / "r.csv").scores.mark.tolist() == [4, 0.17]

"""Class lists as people save them, matching them to a download, and late penalties."""

import io
from datetime import datetime

import openpyxl
import pytest

from spikegrade import SpikegradeError
from spikegrade.classroom.gradebook.lateness import lateness
from spikegrade.classroom.roster.enrolment import enrol
from spikegrade.classroom.roster.matching import match_rows
from spikegrade.classroom.roster.roster import Roster
from spikegrade.classroom.submissions.intake import Intake, Person, Submission
from spikegrade.course.settings import Settings

CLEAN = 'id,name,email\n007,"Müller, Zoé",zoe@example.edu\n012,Alex Kim,alex@example.edu\n'


def workbook(*rows, id_format="General"):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes"])
    tab = book.create_sheet()
    for row in rows:
        tab.append(row)
        tab.cell(tab.max_row, 1).number_format = id_format
    book.save(buffer)
    return buffer.getvalue()


ROWS = [(7, "Müller, Zoé", "zoe@example.edu"), (12, "Alex Kim", "alex@example.edu")]
SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "semicolons": ("sep=;\n" + CLEAN.replace(",", ";").replace("r; Z", "r, Z")).encode(),
    "tabs": CLEAN.replace(",", "\t").replace("r\t Z", "r, Z").encode(),
    "case and spaces": CLEAN.replace("id,name,email", " ID , Name,E-mail ")
    .replace("7,", "7 , ")
    .encode(),
    "title and empty rows": ("Students\n\n" + CLEAN.replace("\n", "\n,,\n\n")).encode(),
    "ids kept as text": CLEAN.replace("007", '="007"').replace("012", "'012").encode(),
    "a title like a header": ("Email,office@example.edu\n" + CLEAN + "Total,,\n").encode(),
    "a stray byte": b"\xff\n" + CLEAN.encode(),
    "no-break spaces": CLEAN.replace(" ", "\xa0").encode(),
    "decomposed": CLEAN.replace("é", "e\u0301").encode(),
    "a row twice": (CLEAN + CLEAN.split("\n", 2)[2]).encode(),
    "xlsx": workbook(("Class of 2027",), ("ID", "Name", "Email"), *ROWS, id_format="000"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_roster_reads_the_same_however_it_is_saved(form):
    rows = Roster(SAVED[form], "roster").rows
    assert [(row.ids, row.name) for row in rows] == [
        (("007", "zoe@example.edu"), "Müller, Zoé"),
        (("012", "alex@example.edu"), "Alex Kim"),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n", "no column of students"),
        ("id,name\n", "lists no students"),
        ("id,name\n1,Ana\n1,Bob\n", "id 1 to both row 2 and row 3"),
        ("id\n1.23457E+11\n", "row 2: a spreadsheet has rounded"),
        ("PK\x03\x04 broken", "not an xlsx"),
    ],
)
def test_a_bad_roster_names_the_cause(text, cause):
    with pytest.raises(SpikegradeError, match=cause):
        Roster(text.encode(), "roster.csv")


def enrolled(layout, people, roster):
    """Each student's row, "missing" or "unmatched"; and the groups."""
    submissions = [Submission([Person(*person)], paths={"a": "a"}) for person in people]
    intake = Intake(layout, submissions)
    enrol(intake, Roster(roster.encode(), "roster.csv"), with_times=False)
    return [
        [
            (p.student, (p.roster_id or "unmatched") if item.paths else "missing")
            for p in item.members
        ]
        for item in intake.submissions
    ]


def test_matching_by_id_address_and_name():
    roster = (
        "id,name,email\n007,Zoé M,z@x.edu\n8,Al K,al.k@x.edu\n9,Ana Silva,a@x.edu\nBob,,\n10,,\n"
    )
    people = [("7",), ("Al.K",), ("silva_ana",), ("bob",), ("eve",)]
    assert sum(enrolled("plain", people, roster), []) == [
        ("7", "007"),
        ("Al.K", "8"),
        ("silva_ana", "9"),
        ("bob", "Bob"),
        ("eve", "unmatched"),
        ("10", "missing"),
    ]


def test_two_people_with_one_name_are_never_guessed_at():
    roster = "OrgDefinedId,Last Name,First Name\n#1,Kim,Alex\n#2,Kim,Alex\n#3,Ray,Bob\n"
    people = [("501", "Alex Kim"), ("1", "Bob Ray")]  # Brightspace's own number is not the id
    assert sum(enrolled("Brightspace", people, roster), []) == [
        ("501", "unmatched"),
        ("1", "3"),
        ("1 (roster)", "missing"),
        ("2", "missing"),
    ]


def test_a_moodle_group_is_found_by_its_name_and_not_by_its_number():
    roster = "Identifier,Full name,Group\n" + "".join(
        f"Participant {n},Person {n},{group}\n"
        for n, group in ((1, "A"), (2, "B"), (3, "B"), (4, "C"), (5, "C"))
    )
    assert enrolled("Moodle", [("1", "B"), ("4", "Person 4")], roster) == [
        [("2", "2"), ("3", "3")],
        [("4", "4")],
        [("1", "missing")],
        [("5", "missing")],  # being in a group with someone who handed in is not handing in
    ]


def test_a_group_never_takes_over_a_students_own_work():
    roster = "id,name,group\n001,Ana,2\n002,Bo,1\n003,Cy,1\n"
    assert enrolled("plain", [("1",), ("2",)], roster) == [
        [("1", "001")],
        [("2", "002")],
        [("003", "missing")],
    ]


def test_names_vouch_for_a_platforms_numbers():
    swapped = "Identifier,Full name\nParticipant 2,Ana Silva\nParticipant 1,Bo Li\n"
    found = enrolled("Moodle", [("1", "Ana Silva"), ("2", "Bo Li")], swapped)
    assert found[:2] == [[("1", "unmatched")], [("2", "unmatched")]]
    roster = "id,name\n101,Ana Maria Silva\n102,Ana Silva\n"
    assert enrolled("Canvas", [("101", "silvaana")], roster)[0] == [("101", "101")]


def test_namesakes_with_addresses_and_an_extension_column():
    text = "student,email,Extension date\nAna S,a@x,2027-01-20\nAna S,b@x,\n"
    roster = Roster(text.encode(), "roster.csv")
    assert [row.ids for row in roster.rows] == [("a@x",), ("b@x",)]
    assert list(roster.extensions().values()) == [[datetime(2027, 1, 20, 23, 59, 59)], []]


SETTINGS = Settings.model_validate(
    {
        "due": datetime.fromisoformat("2027-03-27T23:59:00+01:00"),
        "timezone": "Europe/Paris",
        "late": {"grace_minutes": 15, "percent_per_day": 10, "max_percent": 25},
        "extensions": {"Bob": datetime.fromisoformat("2027-03-30T12:00:00+02:00")},
    }
)


@pytest.mark.parametrize(
    ("student", "time", "days", "share"),
    [
        ("ana", "2027-03-27T23:00", 0, 0),
        ("ana", "2027-03-28T00:14", 0, 0),
        ("ana", "2027-03-28T00:15", 1, 0.1),
        ("ana", "2027-03-27T18:30-05:00", 1, 0.1),
        ("ana", "2027-03-29T00:30", 1, 0.1),  # the clocks went forward in between
        ("ana", "2027-03-29T01:30", 2, 0.2),
        ("ana", "2027-04-20T12:00", 24, 0.25),
        ("bob", "2027-03-30T12:10", 0, 0),
        ("bob", "2027-03-30T13:00", 1, 0.1),
        ("ana", None, None, 0),
    ],
)
def test_lateness(student, time, days, share):
    submission = Submission([], paths={"a": "a"}, submitted=time and datetime.fromisoformat(time))
    found = lateness(Person(student), submission, SETTINGS)
    assert (found.days, found.share) == (days, share)
    assert ("no time" in found.remark) == (time is None)


@pytest.mark.parametrize(
    ("layout", "people", "roster"),
    [
        ("Blackboard", [("wli2", "Wei Li")], "Username,Name,td1 |7\nwli1,Wei Li,\n"),
        ("Gradescope", [("2", "Wei Li", "wli2@x.edu")], "id,name,email\n1,Wei Li,wli1@x.edu\n"),
        ("Gradescope", [("2", "Wei Li"), ("3", "Ana")], "id,name\n1,Wei Li\n3,Ana\n"),
    ],
)
def test_a_namesake_with_another_id_does_not_take_the_row(layout, people, roster):
    found = enrolled(layout, people, roster)
    assert (found[0][0][1], found[-1][0][1]) == ("unmatched", "missing")


def test_an_id_outweighs_an_alias_of_the_address():
    roster = "id,name,email\n0042,Ana Silva,as12@x.edu\n"
    assert enrolled("Gradescope", [("42", "Ana Silva", "ana@x.edu")], roster) == [[("42", "0042")]]


def test_a_member_known_by_another_lists_id_is_not_looked_up_among_canvass():
    sheet = "Student,ID,SIS User ID,SIS Login ID\nAna Silva,7,8,a\nAna Chen,8,7,c\n"
    members = [Person("8", "Ana Silva", roster_id="8"), Person("7", "Ana Chen", roster_id="7")]
    rows, _ = match_rows(members, Roster(sheet.encode(), "canvas.csv"), "Canvas")
    assert {student: row.name for student, row in rows.items()} == {
        "8": "Ana Silva",
        "7": "Ana Chen",
    }


def test_a_canvas_group_bears_the_id_of_the_member_who_handed_in():
    roster = "Student,ID,SIS Login ID,Group\nAna,101,a,Team Red\nBo,102,b,Team Red\nCy,103,c,Blue\n"
    assert enrolled("Canvas", [("101", "teamred")], roster) == [
        [("101", "101"), ("102", "102")],
        [("103", "missing")],
    ]


@pytest.mark.parametrize(
    ("roster", "extensions", "days"),
    [
        ("id,due date,extension\n1,2027-01-15 23:59,2027-01-20 23:59\n", {}, 0),
        ("id,TD1 extension,Extension essay (7)\n1,2027-01-20,17\n", {}, 0),
        ("Identifiant,Date limite\nParticipant 1,20 janvier 2027\n", {}, 0),
        (
            'Identifier,Estado\nParticipante 1,"Plazo ampliado hasta: 20 de enero de 2027"\n',
            {},
            0,
        ),
        ("id,Extended essay (503)\n1,17.00\n", {}, 3),
        ("id,username\n1,ana\n", {"Ana": datetime.fromisoformat("2027-01-20T12:00Z")}, 0),
        (
            'Identifier,Status\nParticipant 1,"Submitted for grading - Extension granted until: '
            'Sunday, 17 January 2027, 11:59 PM - Graded"\n',
            {},
            1,
        ),
    ],
)
def test_wherever_an_extension_is_written(roster, extensions, days):
    submission = Submission([Person("1")], paths={"a": "a"}, submitted=datetime(2027, 1, 18, 9))
    enrol(Intake("plain", [submission]), Roster(roster.encode(), "roster.csv"), with_times=True)
    due = datetime.fromisoformat("2027-01-15T23:59+01:00")
    settings = Settings(due=due, extensions=extensions)
    assert lateness(submission.members[0], submission, settings).days == days

"""Whose each submission is, given what a download calls it and a class list."""

import pytest

from spikegrade.classroom.exporting.people import joined
from spikegrade.classroom.identity import Identity, Kind
from spikegrade.classroom.roster.enrolment import enrol
from spikegrade.classroom.roster.roster import Roster
from spikegrade.classroom.submissions.copies import original_name
from spikegrade.classroom.submissions.intake import Intake, Person, Submission


def file(name):
    return Person.known_as(Kind.LABEL, name)


def canvas(number, name):
    return Person.known_as(Kind.CANVAS_USER, number, name)


def moodle(number, name):
    return Person.known_as(Kind.MOODLE_PARTICIPANT, number, name)


def gradescope(sid, name, email=""):
    return Person(sid, Identity.of(name, (Kind.STUDENT_NUMBER, sid), (Kind.ADDRESS, email)))


def owners(roster, *people, text=""):
    """For each submission, its owners' ids; or after a question mark, its likely owners."""
    works = [Submission([one], paths={"a": "a"}, answered=1) for one in people]
    listed = Roster(roster.encode(), "roster.csv")
    found = {one.student: "" for one in people}
    for student in enrol(Intake("any", works), listed, "td1", text_of=lambda _: text):
        if student.unmatched:
            likely = [other.row.id for other in student.likely] + ["anyone"] * student.is_open
            found[student.work.key] = " ".join(["?", *likely])
        elif student.work:
            found[student.work.key] = f"{found[student.work.key]} {student.row.id}".strip()
    return list(found.values())


PLAIN = "id,name,email\n007,Zoé M,z@x.edu\n8,Al K,al.k@x.edu\n9,Ana Silva,a@x.edu\nBob,,\ns1234567,Cy Ray,\n"
GROUPS = "id,name,group\n001,Syn Ou,2\n002,Syn Ab,1\n003,Syn Cd,1\n"
WORKSHEET = "Identifier,Full name,Group\n" + "".join(
    f"Participant {number},{name},{group}\n"
    for number, (name, group) in enumerate(
        [
            ("Syn Ou", "Red"),
            ("Syn Ab", "Blue"),
            ("Syn Cd", "Blue"),
            ("Syn Ef", "Default group"),
            ("Syn Gh", "Default group"),
        ],
        1,
    )
)
CANVAS = "Student,ID,SIS User ID,SIS Login ID,Group\nAna Silva,7,8,a,Team 1-11\nAna Chen,8,7,c,Team 11-1\nBo Li,9,1,b,Team 1-11\n"
NAMESAKES = "OrgDefinedId,Last Name,First Name\n#1,Kim,Alex\n#2,Kim,Alex\n#3,Ray,Bob\n"
CASES = {
    "by id, mailbox and name": (
        PLAIN,
        map(file, ["7", "Al.K", "silva_ana", "bob"]),
        ["007", "8", "9", "Bob"],
    ),
    "a name within a longer one": (PLAIN, [file("td1 final Cy Ray")], ["? s1234567"]),
    "a mistyped id": (PLAIN, [file("s1234576")], ["? s1234567 anyone"]),
    "a pair": (PLAIN, [file("Bob+silva")], ["? Bob 9"]),
    "a copy's number is no hint": (GROUPS, [file("td1 (1)")], ["? anyone"]),
    "a hint at one who has work": (PLAIN, map(file, ["Bob", "Bob final"]), ["Bob", "? Bob anyone"]),
    "a group that the list calls by its number": (GROUPS, [moodle("3", "Group 1")], ["002 003"]),
    "a number with zeros is not Canvas's": (CANVAS, [file("009")], ["? 9"]),
    "no hint at all": (PLAIN, [file("final")], ["? anyone"]),
    "two files for one student": (PLAIN, map(file, ["9", "Ana Silva"]), ["9", "? 9"]),
    "a group's number or a student's": (GROUPS, [file("1")], ["? 001 002 003"]),
    "a number that only looks like a student's": (
        GROUPS.replace(",1\n", ",Group 1\n"),
        [file("1")],
        ["? 001 002 003"],
    ),
    "the class shows that numbers are students'": (
        GROUPS + "4,D,\n5,E,\n6,F,\n",
        map(file, "1456"),
        ["001", "4", "5", "6"],
    ),
    "the class shows that numbers are groups'": (
        GROUPS + "a,D,4\nb,E,5\nc,F,6\n",
        map(file, "1456"),
        ["002 003", "a", "b", "c"],
    ),
    "groups that differ in punctuation": (
        CANVAS,
        map(file, ["team_1_11", "Team 11-1", "team111"]),
        ["7 9", "8", "? anyone"],
    ),
    "the sheet's own name is no tutorial group": (
        "id,group\na,TD1\nb,TD1\n",
        [file("td1")],
        ["? anyone"],
    ),
    "a Moodle group's number is no participant's": (WORKSHEET, [moodle("1", "Blue")], ["2 3"]),
    "being in a group is not handing in": (WORKSHEET, [moodle("2", "Syn Ab")], ["2"]),
    "Moodle's default group": (WORKSHEET, [moodle("0", "Default group")], ["? 4 5"]),
    "another assignment's worksheet": (
        WORKSHEET,
        [moodle("1", "Syn Ab"), moodle("2", "Syn Ou")],
        ["? 2", "? 1"],
    ),
    "blind marking": (WORKSHEET, [moodle("3", "Participant")], ["3"]),
    "a participant's number is no student number": (
        "id,name\n1,Syn Ab\n2,Syn Ou\n",
        [moodle("1", "Syn Ou")],
        ["2"],
    ),
    "nor is a file's name a participant's number": (WORKSHEET, [file("3")], ["? anyone"]),
    "Canvas's number is not the registry's": (
        CANVAS,
        [canvas("7", "silvaana"), canvas("8", "chenana")],
        ["7", "8"],
    ),
    "a Canvas group has one member's number": (CANVAS, [canvas("9", "team111")], ["7 9"]),
    "a list of Canvas's numbers": (
        "id,name\n1,Alex Kim\n2,Alex Kim\n3,Bo Li\n",
        [canvas("2", "kimalex"), canvas("3", "libo")],
        ["2", "3"],
    ),
    "a number and a name that disagree": (
        "id,name\n101,Ana Maria Silva\n102,Ana Silva\n",
        [canvas("101", "silvaana")],
        ["? 101 102"],
    ),
    "someone who is not in the class": (CANVAS, [canvas("99", "poedee")], ["?"]),
    "namesakes": (
        NAMESAKES,
        [
            Person.known_as(Kind.BRIGHTSPACE_USER, *who)
            for who in (("2", "Alex Kim"), ("1", "Bob Ray"))
        ],
        ["? 1 2", "3"],
    ),
    "a namesake with another login": (
        "Username,Name\nwli1,Wei Li\n",
        [Person.known_as(Kind.LOGIN, "wli2", "Wei Li")],
        ["? wli1"],
    ),
    "a namesake with another address": (
        "id,name,email\n1,Wei Li,wli1@x.edu\n",
        [gradescope("2", "Wei Li", "wli2@x.edu")],
        ["? 1"],
    ),
    "a namesake with another number": (
        "id,name\n1,Wei Li\n3,Ana\n",
        [gradescope("2", "Wei Li"), gradescope("3", "Ana")],
        ["? 1", "3"],
    ),
    "an alias of the address": (
        "id,name,email\n0042,Ana Silva,as12@x.edu\n",
        [gradescope("42", "Ana Silva", "ana@x.edu")],
        ["0042"],
    ),
    "a classmate's number, typed by mistake": (
        PLAIN,
        [gradescope("8", "Ana Silva", "a@x.edu")],
        ["? 8 9"],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_owners(case):
    roster, people, expected = CASES[case]
    assert owners(roster, *people) == expected


def test_what_is_written_in_a_notebook_is_a_hint_and_no_more():
    assert owners(PLAIN, file("final"), text="# Silva, Ana\nx = 8") == ["? 9 anyone"]


def test_copies_are_one_students_unless_the_name_is_anyones_or_two_peoples():
    assert owners(PLAIN, file("Bob"), file("Bob (1)")) == ["", "Bob"]
    assert owners(NAMESAKES, file("Alex Kim"), file("Alex Kim (1)")) == ["? 1 2", "? 1 2"]
    names = ["s1 (2)", "s1(1)", "s1 - Copy", "s1-Copy1", "td1 (1)", "Untitled (3)", "lab_final (1)"]
    assert [original_name(name, "td1")[0] for name in names] == ["s1"] * 4 + names[4:]


def test_a_copys_number_is_no_part_of_a_groups_name():
    roster = "id,group\na,Group 1\nb,Group 1-1\n"
    assert enrolled(roster, file("Group 1 (1)")).id == "a"


def enrolled(roster, who, *files):
    work = Submission([who], dict.fromkeys(files, b""), paths={"a": "a"}, answered=1)
    students = enrol(Intake("any", [work]), Roster(roster.encode(), "roster.csv"), "td1")
    return next(student for student in students if student.work)


def test_signs_that_work_with_an_owner_is_another_students_too():
    assert enrolled(CANVAS.replace("Group", "Section"), canvas("7", "silvachen")).is_open
    assert not enrolled(CANVAS, canvas("7", "silva")).is_open
    assert [s.id for s in enrolled(PLAIN, file("Bob"), "007.ipynb").likely] == ["007"]
    assert (
        "another student's name" in enrolled(PLAIN, file("Bob"), "007.ipynb", "Bob.ipynb").unmatched
    )
    assert [
        s.id for s in enrolled("id,group\na,Group 3\nb,Groupe 3\n", file("Group 3")).likely
    ] == ["b"]


def test_a_blind_download_needs_its_own_worksheet():
    sheet = (
        "Identifier,Last modified (submission)\nParticipant 1,-\nParticipant 2,2027-01-15 12:00\n"
    )
    assert owners(sheet, moodle("1", "Participant"), moodle("2", "Participant")) == [
        "? anyone",
        "2",
    ]


def test_a_course_leaves_open_those_whom_nothing_joins_or_tells_apart():
    by_canvas = {"41": canvas("41", "").identity, "42": canvas("42", "").identity}
    people = joined(
        {"td1": by_canvas, "td2": {name: file(name).identity for name in by_canvas}}, ()
    )
    assert [(len(person.students), person.is_unsure) for person in people] == [(1, True)] * 4


def test_a_folder_per_tutorial_group_is_not_group_work():
    assert (
        enrolled(GROUPS.replace(",1\n", ",A\n"), file("A"), "td1.ipynb", "old.ipynb").group == "A"
    )
    assert (
        "--pattern"
        in enrolled(GROUPS.replace(",1\n", ",A\n"), file("A"), "002.ipynb", "003.ipynb").unmatched
    )
    assert [s.id for s in enrolled(PLAIN, file("Bob"), "td1_Bob_s1234567.ipynb").likely] == [
        "s1234567"
    ]

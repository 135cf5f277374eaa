"""Class lists as people save them, and late penalties."""

import io
from datetime import datetime

import openpyxl
import pytest

from spikegrade import SpikegradeError
from spikegrade.classroom.exporting.columns import find_column
from spikegrade.classroom.gradebook.lateness import LateRules, lateness
from spikegrade.classroom.identity import Kind, is_default_group
from spikegrade.classroom.roster.roster import Roster
from spikegrade.classroom.submissions.intake import Submission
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
    assert [(tuple(text for _, text in row.identity.ids), row.identity.name) for row in rows] == [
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


def test_namesakes_with_addresses_and_an_extension_column():
    text = "student,email,Extension date\nAna S,a@x,2027-01-20\nAna S,b@x,\n"
    roster = Roster(text.encode(), "roster.csv")
    assert [row.id for row in roster.rows] == ["a@x", "b@x"]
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
    rules = LateRules.from_record(LateRules.record_of(SETTINGS))
    found = lateness(submission, None, [rules.extensions["Bob"]] * (student == "bob"), rules)
    assert (found.days, found.share) == (days, share)
    assert ("no time" in found.remark) == (time is None)


@pytest.mark.parametrize(
    ("roster", "days"),
    [
        ("id,due date,extension\n1,2027-01-15 23:59,2027-01-20 23:59\n", 0),
        ("id,TD1 extension,Extension essay (7)\n1,2027-01-20,17\n", 0),
        ("Identifiant,Date limite\nParticipant 1,20 janvier 2027\n", 0),
        (
            'Identifier,Estado\nParticipante 1,"Plazo ampliado hasta: 20 de enero de 2027"\n',
            0,
        ),
        ("id,Extended essay (503)\n1,17.00\n", 3),
        (
            'Identifier,Status\nParticipant 1,"Submitted for grading - Extension granted until: '
            'Sunday, 17 January 2027, 11:59 PM - Graded"\n',
            1,
        ),
    ],
)
def test_wherever_an_extension_is_written(roster, days):
    submission = Submission([], paths={"a": "a"}, submitted=datetime(2027, 1, 18, 9))
    (granted,) = Roster(roster.encode(), "roster.csv").extensions().values()
    rules = LateRules(datetime.fromisoformat("2027-01-15T23:59+01:00"), "", SETTINGS.late, {})
    assert lateness(submission, None, granted, rules).days == days


WORKSHEETS = {
    "it": (
        'Identificativo,Nome,"Indirizzo email",Stato,Gruppo,Valutazione,"Valutazione massima","Ultima modifica (consegna)",Commenti\n'
        'Partecipante7,"Syn Uno",u@example.org,"Bozza (non consegnato) - Proroga concessa fino a: mercoledì, 20 gennaio 2027, 12:00",'
        '"Gruppo di default",,"30,00","venerdì, 15 gennaio 2027, 23:50",\n'
    ),
    "pt": (
        'Identificador,"Nome completo",E-mail,Estado,Grupo,Avaliação,"Nota máxima","Última atualização (submissão)","Comentários de feedback"\n'
        'Participante7,"Syn Uno",u@example.org,"Trabalho em curso (não submetido) - Prazo prolongado até quarta-feira, 20 de janeiro de 2027 às 12:00",'
        '"Grupo predefinido",,"30,00","sexta-feira, 15 de janeiro de 2027 às 23:50",\n'
    ),
    "pt_br": (
        'Identificador,"Nome completo","Endereço de email",Status,Grupo,Nota,"Nota máxima","Última modificação (envio)","Comentários de feedback"\n'
        'Participante7,"Syn Uno",u@example.org,"Rascunho (não enviado) - Prorrogação concedida até: quarta, 20 jan. 2027, 12:00",'
        '"Grupo padrão",,"30,00","sexta, 15 jan. 2027, 23:50",\n'
    ),
}


@pytest.mark.parametrize("language", WORKSHEETS)
def test_moodles_worksheet_in_other_languages(language):
    roster = Roster(WORKSHEETS[language].encode(), "sheet.csv")
    (row,) = roster.rows
    assert row.identity.ids == ((Kind.MOODLE_PARTICIPANT, "7"), (Kind.ADDRESS, "u@example.org"))
    assert (row.identity.name, is_default_group(row.identity.group)) == ("Syn Uno", True)
    assert roster.submission_times()[row] == datetime(2027, 1, 15, 23, 50)
    assert (roster.extensions()[row], roster.shows_draft(row)) == (
        [datetime(2027, 1, 20, 12)],
        True,
    )
    column = find_column(roster, "Moodle", "td1", None)
    assert (column.index, column.maximum_for(row), column.comments) == (5, "30,00", 8)

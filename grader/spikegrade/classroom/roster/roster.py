"""The people that a sheet lists."""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from ...errors import SpikegradeError
from ..identity import PARTICIPANT, Identity, Kind
from ..submissions.dates import day_comes_first, read_time
from ..text import folded
from .sheets import Sheet


def _headers(text: str) -> list[str]:
    return [folded(name) for name in text.split(",")]


# The earlier a column is listed, the better its id serves a student who handed nothing in.
_ID_COLUMNS = (
    (Kind.LABEL, "identifier,identifiant,identificador,identificativo"),
    (Kind.CANVAS_USER, "canvas user id,canvas id"),
    (Kind.LABEL, "id"),
    (Kind.STUDENT_NUMBER, "student id"),
    (Kind.LOGIN, "username,user name,nom d'utilisateur"),
    (Kind.STUDENT_NUMBER, "org defined id,sid"),
    (Kind.LABEL, "user id"),
    (Kind.STUDENT_NUMBER, "sis user id"),
    (Kind.LOGIN, "sis login id"),
    (
        Kind.STUDENT_NUMBER,
        "id number,numéro d'identification,student number,student no,numéro étudiant,n° étudiant,"
        "matricule,matrikelnummer,id-nummer,número de id,codice identificativo,matricola,"
        "número de identificação,número de identificação (id)",
    ),
    (Kind.LOGIN, "netid,login,login id"),
    (Kind.LABEL, "uid"),
)
_IDS = {header: kind for kind, names in _ID_COLUMNS for header in _headers(names)}
_EMAIL = _headers(
    "email,email address,mail,courriel,adresse de courriel,adresse e-mail,e-mail-adresse,"
    "dirección de correo,correo,indirizzo email,endereço de email"
)
_STUDENT = _headers("student,étudiant,students")
_NAME = _headers(
    "full name,name,student name,nom complet,vollständiger name,nombre completo,"
    "nome completo,nome e cognome"
)
_FIRST = _headers("first name,given name,prénom,vorname,nombre,nome")
_LAST = _headers(
    "last name,surname,family name,nom,nom de famille,nachname,apellidos,cognome,sobrenome,apelido"
)
_GROUP = _headers("group,team,group name,groupe,équipe,gruppe,grupo,gruppo")
_SUBMITTED = _headers(
    "last modified (submission),dernière modification (travail remis),zuletzt geändert (abgabe),"
    "última modificación (entrega),ultima modifica (consegna),"
    "última atualização (submissão),última modificação (envio),"
    "submitted,submitted at,submission time"
)
_EXTENSION = re.compile(
    ".*(extension|prolongation|verlangerung|erweiterung|ampliacion|prorroga).*"
    "|(extended|due|deadline)(due|date|deadline|until|to)*|datelimite|fechadeentrega|falligkeitsdatum"
)
_MARKS = re.compile(r"\(\d+\)$|\|\d+$|Points Grade")  # how platforms title a column of marks
# Moodle writes an extension into the status, where it is the only date in any language.
_STATUS = _headers("status,statut,estado,stato")
_GRANTED = re.compile(r"(?::|\baté\b)\s*((?:(?! - ).)*\d{4}(?:(?! - ).)*)")
_DRAFT = tuple(_headers("draft,brouillon,entwurf,borrador,bozza,trabalho em curso,rascunho"))
_TOTALS = _headers("total,sum,mean,average,moyenne")
_PARTICIPANT = re.compile(rf"(?:{PARTICIPANT})\W*(\d+)", re.IGNORECASE)
_POINTS_POSSIBLE = _headers("points possible,points possibles")


@dataclass(frozen=True)
class Row:
    index: int
    identity: Identity

    @property
    def id(self) -> str:
        return self.identity.ids[0].text


class Roster:
    def __init__(self, data: bytes, name: str) -> None:
        self.data, self.name = data, name
        self.sheet = sheet = Sheet(data, name, _header_score)
        self.headers = sheet.rows[sheet.header] if sheet.header >= 0 else []
        self._folded = [folded(header) for header in self.headers]
        ids = [at for name in _IDS for at, header in enumerate(self._folded) if header == name]
        student = self.column(_STUDENT)
        body = [at for at in range(sheet.header + 1, len(sheet.rows)) if any(sheet.rows[at])]
        self.points_row = next(
            (at for at in body[:5] if set(map(folded, sheet.rows[at])) & set(_POINTS_POSSIBLE)),
            None,
        )
        if sheet.header < 0:
            if not body or any(any(sheet.rows[at][1:]) for at in body):
                raise SpikegradeError(
                    f"{name} has no column of students; give one the header id, student or email."
                )
            ids = [0]  # a bare list
        elif not ids and student is not None:
            # Where it repeats beside a column of addresses, it holds names.
            values = {sheet.cell(at, student) for at in body}
            if len(values) == len(body) or self.column(_EMAIL) is None:
                ids, student = [student], None
        is_worksheet = ids and any(
            _PARTICIPANT.fullmatch(sheet.cell(at, ids[0])) for at in body[:3]
        )
        self.platform = "Moodle" if is_worksheet else self._other_platform()
        rows = [self._row(at, ids, student) for at in body if at != self.points_row]
        self.rows = [row for row in rows if self._is_student(row)]
        self.without_id = [
            row.index + 1 for row in rows if row.identity.name and not row.identity.ids
        ]
        if not self.rows:
            raise SpikegradeError(f"{name} lists no students.")
        self._refuse_duplicates()

    def _other_platform(self) -> str:
        if self.points_row is not None or {"student", "id", "sisloginid"} <= set(self._folded):
            return "Canvas"
        if "endoflineindicator" in self._folded or "orgdefinedid" in self._folded:
            return "Brightspace"
        return "Blackboard" if any(re.search(r"\|\d+$", item) for item in self.headers) else ""

    def column(self, names: list[str]) -> int | None:
        return next((self._folded.index(name) for name in names if name in self._folded), None)

    def _row(self, at: int, columns: list[int], student: int | None) -> Row:
        def cell(names: list[str]) -> str:
            return self.sheet.cell(at, self.column(names))

        ids = [self.sheet.cell(at, column).removeprefix("#") for column in columns]
        for text in ids:
            if re.fullmatch(r"\d[.,]\d+E\+\d+", text, re.IGNORECASE):
                raise SpikegradeError(
                    f"{self.name}, row {at + 1}: a spreadsheet has rounded an id to {text}; "
                    "export the file again, or format that column as text."
                )
        name = f"{cell(_FIRST)} {cell(_LAST)}".strip()
        name = (
            cell(_NAME)
            if cell(_NAME) and not cell(_FIRST)
            else name or self.sheet.cell(at, student)
        )
        group = cell(_GROUP)
        if self.platform == "Moodle" and len(group) > 45 and group.count(" ") > 6:
            group = ""  # a sentence that says why they are in none
        typed = (self._identifier(column, text) for column, text in zip(columns, ids, strict=True))
        return Row(at, Identity.of(name, *typed, (Kind.ADDRESS, cell(_EMAIL)), group=group))

    def _identifier(self, column: int, text: str) -> tuple[Kind, str]:
        if participant := _PARTICIPANT.fullmatch(text):
            return Kind.MOODLE_PARTICIPANT, participant[1]
        header = self._folded[column] if self._folded else ""
        kind = _IDS.get(header, Kind.LABEL)
        if (self.platform, header) == ("Canvas", "id"):
            kind = Kind.CANVAS_USER
        elif header == "userid" and "canvasuserid" in self._folded:
            kind = Kind.STUDENT_NUMBER
        return kind, re.sub(r"^(\d+)[.,]0$", r"\1", text)

    def _is_student(self, row: Row) -> bool:
        # Canvas lists its own test account; a header may be repeated on each printed page.
        ids, name = row.identity.ids, folded(row.identity.name)
        is_test = self.platform == "Canvas" and name in ("studenttest", "teststudent")
        is_total = bool(ids) and folded(row.id) in _TOTALS
        return (
            bool(ids)
            and (self.platform != "Moodle" or ids[0].kind == Kind.MOODLE_PARTICIPANT)
            and not is_test
            and not is_total
            and self.sheet.rows[row.index] != self.headers
        )

    def _refuse_duplicates(self) -> None:
        first: dict[str, Row] = {}
        for row in self.rows:
            other = first.setdefault(row.id, row)
            if self.sheet.rows[other.index] != self.sheet.rows[row.index]:
                raise SpikegradeError(
                    f"{self.name} gives the id {row.id} to both row {other.index + 1} and "
                    f"row {row.index + 1}; correct one of them."
                )
        self.rows = list(first.values())

    def submission_times(self) -> dict[Row, datetime]:
        return self._times(self._cells(self.column(_SUBMITTED)), end_of_day=False)

    def shows_submission(self, row: Row) -> bool:
        return bool(self.sheet.cell(row.index, self.column(_SUBMITTED)).strip("-–"))

    def shows_draft(self, row: Row) -> bool:
        """Moodle's download includes work that was saved but never submitted."""
        status = self.sheet.cell(row.index, self.column(_STATUS))
        return self.platform == "Moodle" and folded(status).startswith(_DRAFT)

    def extensions(self) -> dict[Row, list[datetime]]:
        columns = [at for at, header in enumerate(self._folded) if _EXTENSION.fullmatch(header)]
        columns = [at for at in columns if not _MARKS.search(self.headers[at])]
        statuses = self._cells(self.column(_STATUS) if self.platform == "Moodle" else None)
        granted = {row: m[1].strip() for row, s in statuses.items() if (m := _GRANTED.search(s))}
        found = [self._times(cells, True) for cells in (*map(self._cells, columns), granted)]
        return {row: [times[row] for times in found if row in times] for row in self.rows}

    def _cells(self, column: int | None) -> dict[Row, str]:
        return {row: self.sheet.cell(row.index, column) for row in self.rows}

    def _times(self, cells: dict[Row, str], end_of_day: bool) -> dict[Row, datetime]:
        cells = {row: text for row, text in cells.items() if text.strip("-–")}
        day_first, times = day_comes_first(cells.values()), {}
        for row, text in cells.items():
            try:
                times[row] = read_time(text, day_first, end_of_day)
            except ValueError as error:
                raise SpikegradeError(
                    f"{self.name}, row {row.index + 1}: the time {text!r} cannot be used: {error}."
                ) from None
        return times


def _header_score(row: list[str]) -> int:
    """How many of its cells are headers that we know, if one of them identifies students."""
    cells = set(map(folded, row))
    if cells.isdisjoint((*_IDS, *_EMAIL, *_STUDENT)):
        return 0
    return len(cells & {*_IDS, *_EMAIL, *_NAME, *_FIRST, *_LAST, *_GROUP}) * 2 + 1


def read_roster(path: Path) -> Roster:
    try:
        return Roster(path.read_bytes(), path.name)
    except OSError as error:
        raise SpikegradeError(f"{path} cannot be read: {error.strerror}.") from None

"""Where a platform's sheet takes an assignment's marks, and out of what."""

import re
from dataclasses import dataclass

from ...errors import SpikegradeError
from ..roster.roster import Roster, Row
from ..roster.sheets import read_number
from ..text import folded

_GRADE = [
    "grade",
    "note",
    "bewertung",
    "calificacion",
    "valutazione",
    "nota",
    "avaliacao",
    "cijfer",
]
_MAXIMUM = [
    "maximumgrade",
    "notemaximale",
    "bestwertung",
    "calificacionmaxima",
    "valutazionemassima",
    "notamaxima",
]
_CHANGEABLE = [
    "gradecanbechanged",
    "lanotepeutetremodifiee",
    "bewertungkanngeandertwerden",
    "lacalificacionpuedesercambiada",
    "lavalutazionepuoesserecambiata",
    "anotapodeseralterada",
    "notapodeseralterada",
]
_COMMENTS = [
    "feedbackcomments",
    "feedbackparcommentaires",
    "commentairesdefeedback",
    "commentaires",
    "feedbackalskommentar",
    "comentariosderetroalimentacion",
    "commenti",
    "comentariosdefeedback",
    "feedbacktolearner",
]
_TITLES = {
    "Canvas": re.compile(r"(?P<title>.*) \(\d+\)"),
    "Blackboard": re.compile(r"(?P<title>.*?)\s*(\[[^]]*?(?P<maximum>\d[\d.,]*)[^]]*\])?\s*\|\d+"),
    "Brightspace": re.compile(
        r"(?P<title>.*) Points Grade(?: <.*?MaxPoints:(?P<maximum>[\d.,]+).*>)?"
    ),
}


@dataclass(frozen=True)
class Column:
    roster: Roster
    index: int
    maximum: str | int  # as the sheet writes it, or the column that has it
    comments: int | None

    def maximum_for(self, row: Row) -> str:
        if isinstance(self.maximum, str):
            return self.maximum
        return self.roster.sheet.cell(row.index, self.maximum)

    def held(self, row: Row) -> str:
        """The mark that the sheet already has, if any."""
        text = self.roster.sheet.cell(row.index, self.index)
        return "" if folded(text) in ("", "needsgrading", "inprogress") else text

    def is_excused(self, row: Row) -> bool:
        return folded(self.held(row)) in ("ex", "excused", "exempt")

    def is_unassigned(self, row: Row) -> bool:
        """Canvas writes N/A for those whom an assignment is not for."""
        return self.held(row).casefold() == "n/a"

    def is_locked(self, row: Row) -> bool:
        """Excused, or overridden in Moodle's gradebook."""
        changeable = folded(self.roster.sheet.cell(row.index, self.roster.column(_CHANGEABLE)))
        return self.is_excused(row) or changeable in ("no", "non", "nein", "nao")


def _titled(roster: Roster, platform: str) -> dict[int, re.Match[str]]:
    headers = enumerate(roster.headers) if platform in _TITLES else ()
    return {at: match for at, header in headers if (match := _TITLES[platform].fullmatch(header))}


def _pieces(assignment: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", assignment)


def columns_mentioning(roster: Roster, platform: str, assignment: str) -> list[Column]:
    # "TD 1" and "td-01" are td1, but "td10" is not.
    name = r"[\W_]*0*".join(re.escape(piece.lstrip("0") or "0") for piece in _pieces(assignment))
    mention = re.compile(rf"(?<![^\W_]){name}(?!\d)", re.IGNORECASE)
    titles = _titled(roster, platform).items()
    return [Column(roster, at, "", None) for at, match in titles if mention.search(match["title"])]


def find_column(roster: Roster, platform: str, assignment: str, wanted: str | None) -> Column:
    comments = roster.column(_COMMENTS)
    if platform == "Moodle":
        return Column(roster, *_moodle_columns(roster, wanted), comments)
    found = _titled(roster, platform)
    if wanted:
        exact = [
            at for at, m in found.items() if folded(wanted) in (folded(m[0]), folded(m["title"]))
        ]
        chosen = exact or [at for at, match in found.items() if folded(wanted) in folded(match[0])]
    else:
        chosen = [column.index for column in columns_mentioning(roster, platform, assignment)]
        # The only column will do, unless it is plainly another of the series.
        sibling = re.compile(
            rf"(?<![^\W_]){re.escape(_pieces(assignment)[0])}[\W_]*\d", re.IGNORECASE
        )
        if len(found) == 1 and not chosen:
            chosen = [at for at, match in found.items() if not sibling.search(match["title"])]
    if len(chosen) != 1:
        options = "; ".join(found[at]["title"] for at in chosen or found)
        remedy = f"choose with --column among: {options}" if options else f"create it in {platform}"
        raise SpikegradeError(
            f"{roster.name} has {len(chosen) or 'no'} columns for {wanted or assignment}; {remedy}."
        )
    (index,) = chosen
    if platform != "Canvas":
        maximum = re.sub(r"^([1-9]),(?=\d{3}\b)", r"\1", found[index]["maximum"] or "")  # 1,000
        return Column(roster, index, maximum, comments)
    if roster.points_row is None:
        raise SpikegradeError(f"{roster.name} has lost its Points Possible row; export it again.")
    return Column(roster, index, roster.sheet.cell(roster.points_row, index), None)


def _moodle_columns(roster: Roster, wanted: str | None) -> tuple[int, int]:
    grade, maximum = roster.column([folded(wanted)] if wanted else _GRADE), roster.column(_MAXIMUM)
    if maximum is None:
        # In any language, the maximum is the same decimal number in every row, after the grade.
        for at in range(2, len(roster.headers)):
            values = {roster.sheet.cell(row.index, at) for row in roster.rows}
            if len(values) == 1 and re.fullmatch(r"\d+[.,]\d+", values.pop()):
                maximum = at
    if maximum is None or (wanted and grade is None):
        raise SpikegradeError(
            f"{roster.name} has no column for {wanted or 'the maximum grade'}; download the "
            "worksheet of an assignment that is graded in points."
        )
    return maximum - 1 if grade is None else grade, maximum


def uses_decimal_comma(column: Column) -> bool:
    sheet = column.roster.sheet
    cells = [column.maximum_for(column.roster.rows[0])]
    cells += [cell for row in sheet.rows[sheet.header + 1 :] for cell in row]
    example = next((c for c in cells if re.search("[.,]", c) and read_number(c) is not None), None)
    return "," in example if example else sheet.delimiter == ";"

"""Written answers and plots: their prompts on the sheet, and their points in written.toml.

None of this is in the answer key, so none of it can reach a kit.
"""

import re
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ..engine.notebook import Cell, Notebook
from ..errors import CourseError
from .loading import CourseAssignment
from .toml_files import read_toml

Kind = Literal["text", "plot"]
HEADING = re.compile(
    r"\s*\**\s*(?:(?P<text>Written answer)\b\s*\(?|(?P<plot>Plot)\s*\()"
    r"(?P<label>[^)*\n]{0,40})\)?[.:]?\**[.:]?",
    re.IGNORECASE,
)
PLACEHOLDER = re.compile(r"[*_]*Write here\.?[*_]*|^# Plot here\.?$", re.MULTILINE)
_STRICT = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)
_MARKDOWN_CELL = re.compile(r"#\s*%%.*\[(markdown|md)\]")


def name_of(kind: str, label: str) -> str:
    """What the tables call it: written_q4, or plot_q7."""
    words = re.findall(r"[^\W_]+", label.casefold())
    return "_".join(["plot" if kind == "plot" else "written", *words])


@dataclass(frozen=True)
class Prompt:
    kind: Kind
    label: str
    text: str
    cell: int  # its place among the sheet's cells

    @property
    def name(self) -> str:
        return name_of(self.kind, self.label)


class Item(BaseModel):
    model_config = _STRICT

    points: float
    text: Annotated[str, Field(min_length=1)]


class WrittenQuestion(BaseModel):
    model_config = _STRICT

    label: str
    kind: Kind = "text"
    points: Annotated[float, Field(ge=0)]
    extra_credit: bool = False
    answer: str = ""
    rubric: list[Item] = []

    @property
    def name(self) -> str:
        return name_of(self.kind, self.label)


def prose_of(cell: Cell) -> str | None:
    """A Markdown cell's text, also where a percent script holds it as comments; None for code."""
    if not cell.is_code:
        return cell.source
    marker, _, body = cell.source.partition("\n")
    return re.sub(r"(?m)^# ?", "", body).strip() if _MARKDOWN_CELL.match(marker) else None


def prompts_of(sheet: Notebook) -> list[Prompt]:
    prompts: list[Prompt] = []
    for at, cell in enumerate(sheet.cells):
        text = prose_of(cell) or ""
        if found := HEADING.match(text):
            label = found["label"].strip() or str(len(prompts) + 1)
            kind: Kind = "plot" if found["plot"] else "text"
            while name_of(kind, label) in (prompt.name for prompt in prompts):
                label += " again"
            prompts.append(
                Prompt(kind, label, PLACEHOLDER.sub("", text[found.end() :]).strip(), at)
            )
    return prompts


def written_questions(assignment: CourseAssignment) -> list[WrittenQuestion]:
    """In the sheet's order."""
    path = assignment.folder / "written.toml"
    tables = read_toml(path) if path.is_file() else {}
    listed = tables.pop("question", [])
    if tables or not isinstance(listed, list):
        raise CourseError(f"{path} must hold only [[question]] tables.")
    places = {prompt.name: prompt.cell for prompt in prompts_of(assignment.sheet)}
    questions: dict[str, WrittenQuestion] = {}
    for number, table in enumerate(listed, 1):
        try:
            question = WrittenQuestion.model_validate(table)
        except ValidationError as error:
            faults = (f"{'.'.join(map(str, e['loc']))}: {e['msg'].lower()}" for e in error.errors())
            raise CourseError(f"{path}, question {number}: {'; '.join(faults)}.") from None
        if fault := _fault_of(question, places, questions):
            raise CourseError(f"{path}, {question.label}: {fault}.")
        questions[question.name] = question
    return sorted(questions.values(), key=lambda question: places[question.name])


def _fault_of(
    question: WrittenQuestion, places: dict[str, int], earlier: dict[str, WrittenQuestion]
) -> str:
    heading = "Plot" if question.kind == "plot" else "Written answer"
    reach = sum(item.points for item in question.rubric if item.points > 0)
    if question.name not in places:
        return f"the sheet has no cell that begins **{heading} ({question.label}).**"
    if question.name in earlier:
        return "it is declared twice"
    if len({item.text for item in question.rubric}) < len(question.rubric):
        return "two rubric items have the same text"
    if question.rubric and reach < question.points - 1e-9:
        return f"its rubric gives at most {reach:g} of its {question.points:g} points"
    return ""


def marked_questions(assignment: CourseAssignment) -> list[WrittenQuestion]:
    """Those that count, which under the default setting is none."""
    return written_questions(assignment) if assignment.settings.written_answers == "marked" else []

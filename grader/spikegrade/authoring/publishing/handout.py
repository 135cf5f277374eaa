"""The student's notebook: the sheet, with the cells that check it."""

import re
from typing import Any

from nbformat import v4

from ...course.loading import CourseAssignment
from ...course.sheet import read_sheet
from ...engine.scoring.key import AnswerKey

_SETUP = (
    "**Checking your work.** Keep `{module}.py` in the same folder as this notebook; in Colab, "
    "upload it from the Files panel. Each `check` cell tries your answer on public cases and "
    "names any mistake that it recognises. Grading uses those and others like them."
)
_HAND_IN = (
    "## Before you hand in\n\n**Save the notebook**, then run this cell. It reads the saved file "
    "as the grader will, so it notices an answer that exists only in the running kernel."
)
_AUDIT = (
    "A person reads a random sample of the class. It is drawn with a key that is already fixed, "
    "and that can be revealed afterwards for anyone to repeat the draw.\n\n"
    "Audit commitment: `{commitment}` (the key's SHA-256)"
)


def handout(assignment: CourseAssignment, key: AnswerKey, commitment: str) -> Any:
    sheet = read_sheet(assignment).cells
    cells = _with_checks([_blank(cell) for cell in sheet], [q.name for q in key.questions])
    first_code = next(at for at, cell in enumerate(cells) if cell.cell_type == "code")
    # After the title, even where the first question follows in the same run of text cells.
    at = min(first_code, 1)
    cells[at:at] = [
        v4.new_markdown_cell(_SETUP.format(module=key.checker_module)),
        v4.new_code_cell(f"from {key.checker_module} import check, check_saved"),
    ]
    if not any("SELF_GRADE" in cell.source for cell in cells if cell.cell_type == "code"):
        prompt = (
            f"## Grade yourself\n\nOut of {key.scale:g}, how well do you understand this sheet?"
        )
        cells += [v4.new_markdown_cell(prompt), v4.new_code_cell("SELF_GRADE = None")]
    closing = f"{_HAND_IN}\n\n{_AUDIT.format(commitment=commitment)}"
    cells += [v4.new_markdown_cell(closing), v4.new_code_cell("check_saved()")]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return v4.new_notebook(
        cells=cells, metadata={"kernelspec": kernel, "language_info": {"name": "python"}}
    )


def _blank(cell: Any) -> Any:
    """Without outputs, which may show the solution's."""
    if cell.cell_type == "code":
        return v4.new_code_cell(cell.source)
    make = v4.new_markdown_cell if cell.cell_type == "markdown" else v4.new_raw_cell
    return make(cell.source, **({"attachments": cell.attachments} if "attachments" in cell else {}))


def _with_checks(cells: list[Any], questions: list[str]) -> list[Any]:
    """A check cell after each stub and the code cells that go with it."""
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    unchecked = [name for name in questions if not re.search(rf"""check\(["']{name}["']""", code)]
    result: list[Any] = []
    due: list[str] = []
    for cell in (*cells, None):
        is_code = cell is not None and cell.cell_type == "code"
        defined = re.findall(r"^def (\w+)", cell.source, re.MULTILINE) if cell and is_code else []
        stubs = [name for name in defined if name in unchecked]
        if due and (stubs or not is_code):
            result.append(v4.new_code_cell("\n".join(f'check("{name}")' for name in due)))
            due = []
        due += stubs
        if cell is not None:
            result.append(cell)
    return result

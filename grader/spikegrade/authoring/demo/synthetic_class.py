"""Writing a synthetic class: right in many styles, wrong in many ways, and some broken."""

import random
from dataclasses import dataclass, field
from pathlib import Path

from ...course.loading import CourseAssignment
from ...course.samples import BASE_SAMPLE, Slip, read_slips, read_solutions
from .notebooks import CLUTTER, DAMAGES, SAVINGS, USUAL_SAVING, filled_in, sheet_cells
from .written_samples import read_samples, with_written_answers

PREFIX = "synthetic-"
# Bodies that fail whatever the question, and the name that each is given.
_ACCIDENTS = (
    ("while True:\n        pass", "too slow or endless"),
    ("import ctypes\n    return ctypes.string_at(0)", "crash"),
    ("return (1 +", "SyntaxError"),
)


@dataclass
class SyntheticStudent:
    name: str
    style: str
    slips: list[Slip] = field(default_factory=list)
    unanswered: list[str] = field(default_factory=list)
    damaged: bool = False


def write_class(
    assignment: CourseAssignment, folder: Path, size: int = 60, broken: bool = True, seed: int = 0
) -> list[SyntheticStudent]:
    """Without `broken`, every notebook is valid and runs from top to bottom."""
    solutions = read_solutions(assignment)
    slips = read_slips(assignment, solutions)
    if not broken:
        slips = [s for s in slips if not s.mistake.endswith(("Error", "returned", "results"))]
    questions = [question.name for question in assignment.questions]
    sheet, chance = sheet_cells(assignment), random.Random(seed)
    usual = BASE_SAMPLE if BASE_SAMPLE in solutions else next(iter(solutions))
    favourites = chance.sample(slips, min(len(slips), 5))  # a class shares some misconceptions
    folder.mkdir(parents=True, exist_ok=True)
    written, students = read_samples(assignment), []
    for number in range(size):
        style = list(solutions)[number // 3 % len(solutions)] if number % 3 == 0 else usual
        student = SyntheticStudent(f"{PREFIX}{number + 1:0{len(str(size))}}", style)
        if number % 3 and slips:
            picked = [chance.choice(slips) for _ in range(chance.choice((0, 1, 1, 2, 3, 6)))]
            picked += [chance.choice(favourites)]
            student.slips = list({slip.question: slip for slip in picked}.values())
        if number % 9 == 4:
            student.unanswered = questions[chance.randrange(len(questions)) :]
        rare = number - size // 2 if broken else -1
        if 0 <= rare < len(_ACCIDENTS):
            body, name = _ACCIDENTS[rare]
            question = questions[-1 - rare % len(questions)]
            student.slips = [Slip(question, f"def {question}(**arguments):\n    {body}", name)]
        student.slips = [slip for slip in student.slips if slip.question not in student.unanswered]

        answers = solutions[style].answers | {slip.question: slip.code for slip in student.slips}
        answers = {name: code for name, code in answers.items() if name not in student.unanswered}
        grades = ("5", "4", "4.5", "4/5", "3", "None") + (("4,5", '"4/5"') if broken else ())
        cells = filled_in(sheet, solutions[style].preamble, answers, chance.choice(grades))
        cells = with_written_answers(cells, written, random.Random(f"{seed} {number}"))
        cells.insert(0, ("markdown", f"Name: {student.name}, a synthetic student"))
        suffix, save = USUAL_SAVING
        if broken and number % 4 == 1:
            cells.insert(
                chance.randrange(len(cells)), ("code", CLUTTER[number // 4 % len(CLUTTER)])
            )
        if broken and number % 10 == 6:
            suffix, save = SAVINGS[number // 10 % len(SAVINGS)]
        if 0 <= rare - 10 < len(DAMAGES):
            (suffix, save), student.damaged = DAMAGES[rare - 10], True
        (folder / f"{student.name}{suffix}").write_bytes(save(cells))
        students.append(student)
    return students

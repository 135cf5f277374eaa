"""An assignment's sample solutions, and the edits that make them wrong."""

import ast
from dataclasses import dataclass

from ..engine.notebook import read_notebook
from ..errors import CourseError
from .loading import CourseAssignment
from .toml_files import read_toml

BASE_SAMPLE = "plain"  # the sample that slips apply to


@dataclass(frozen=True)
class Solution:
    preamble: str  # imports and helpers
    answers: dict[str, str]


@dataclass(frozen=True)
class Slip:
    question: str
    code: str  # the wrong answer
    mistake: str  # the name that it should be given


def read_solutions(assignment: CourseAssignment) -> dict[str, Solution]:
    questions = {question.name for question in assignment.questions}
    solutions = {}
    for path in sorted((assignment.folder / "samples").glob("*.py")):
        preamble: list[str] = []
        answers: dict[str, str] = {}
        for cell in read_notebook(path.read_bytes(), path.name).cells:
            code = cell.source.removeprefix("# %%").strip()
            names = [name for name in map(_bound_name, ast.parse(code).body) if name in questions]
            if names:
                answers |= dict.fromkeys(names, code)
            else:
                preamble.append(code)
        solutions[path.stem] = Solution("\n\n".join(preamble), answers)
    if not solutions:
        raise CourseError(
            f"{assignment.name} has no sample solution to make a class from; "
            f"write one as {assignment.folder / 'samples' / 'plain.py'}."
        )
    return solutions


def _bound_name(node: ast.stmt) -> str:
    target = node.targets[0] if isinstance(node, ast.Assign) else node
    return getattr(target, "name", None) or getattr(target, "id", "")


def read_slips(assignment: CourseAssignment, solutions: dict[str, Solution]) -> list[Slip]:
    path = assignment.folder / "samples" / "slips.toml"
    if not path.exists():
        return []
    answers = solutions[BASE_SAMPLE].answers if BASE_SAMPLE in solutions else {}
    slips = []
    try:
        for question, edits in read_toml(path).items():
            for old, new, mistake in edits:
                if old not in answers.get(question, ""):
                    raise ValueError(f"{question} in {BASE_SAMPLE}.py does not contain {old!r}")
                slips.append(Slip(question, answers[question].replace(old, new, 1), mistake))
    except (ValueError, TypeError) as error:
        raise CourseError(f"{path}: {error}.") from None
    return slips

"""Publishing an assignment that has been proven, and that gives nothing away."""

from pathlib import Path

import nbformat

from ...classroom.gradebook.audit import commitment
from ...course.keys import build_key
from ...course.loading import CourseAssignment
from ...engine.notebook import Program, read_notebook
from ...engine.scoring.key import AnswerKey
from ...errors import SpikegradeError, UnreadableError
from ...system.files import write_atomically
from ...system.progress import Progress
from ..verification.proof import Proof, prove
from .gradescope import write_autograder
from .handout import handout
from .kit import kit_members, kit_source
from .leaks import find_leaks

_SEEDS = 5


class UnprovenError(SpikegradeError):
    def __init__(self, proof: Proof) -> None:
        super().__init__(f"{proof.assignment} is not published, because it fails verification.")
        self.proof = proof


def require_proof(assignment: CourseAssignment, progress: Progress) -> None:
    """On a few draws, and on the one that the class will get."""
    real = assignment.course.secret().cases_key(assignment.name)
    proof = prove(assignment, _SEEDS, with_mutants=False, jobs=1, progress=progress, also=[real])
    if not proof.holds:
        raise UnprovenError(proof)
    for line in proof.advice:
        progress.remark(f"! {line}")


def publish_kit(
    assignment: CourseAssignment, out: Path, progress: Progress, gradescope: bool = False
) -> list[Path]:
    require_proof(assignment, progress)
    key = build_key(assignment, None)
    secret = assignment.course.secret()
    notebook = handout(assignment, key, commitment(secret.audit_key(assignment.name)))
    kit = kit_source(key)
    sheet = "\n".join(cell.source for cell in notebook.cells)
    if leaks := list(find_leaks(assignment, secret, sheet, kit_members(kit))):
        raise SpikegradeError(f"{assignment.name} is not published, because {'; '.join(leaks)}.")
    files = {
        out / f"{assignment.name}.ipynb": nbformat.writes(notebook) + "\n",
        out / f"{key.checker_module}.py": kit,
    }
    _protect(out / f"{assignment.name}.ipynb", assignment, key)
    out.mkdir(parents=True, exist_ok=True)
    for path, text in files.items():
        write_atomically(path, text)
    return [*files, *([write_autograder(assignment, out, progress)] if gradescope else [])]


def _protect(target: Path, assignment: CourseAssignment, key: AnswerKey) -> None:
    if target.parent.resolve() == assignment.sheet_path.parent:
        raise SpikegradeError(f"{target.parent} holds the sheets; give another folder as --out.")
    try:
        program = Program(read_notebook(target.read_bytes()), key.outline)
    except (OSError, UnreadableError):
        return
    if any(map(program.shows_definition, program.questions)):
        raise SpikegradeError(f"{target} has answers in it; move it, or give another --out.")

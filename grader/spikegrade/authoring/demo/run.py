"""The demonstration: a synthetic class, graded like any other."""

from pathlib import Path
from typing import TYPE_CHECKING

from ...classroom.batch.job import Job, Options
from ...classroom.batch.output import claimed
from ...classroom.gradebook.store import FILE
from ...course.loading import CourseAssignment
from ...course.secret import Secret
from ...errors import SpikegradeError
from ...system.confinement.forking import confinement_obstacle
from ...system.progress import Progress
from .synthetic_class import PREFIX, write_class

if TYPE_CHECKING:
    from ...classroom.gradebook.tables import Grades

# The demonstration's pages may be shown to anyone, so they must not use the real hidden cases.
_SECRET = Secret("demonstration", "`spikegrade demo` alone")


def run_demo(assignment: CourseAssignment, out: Path, progress: Progress) -> "Grades":
    folder = out / "submissions"
    with claimed(out):
        names = [path.name for path in folder.glob("[!.]*")]
        if not all(name.startswith(PREFIX) for name in names) or (
            not names and (out / FILE).exists()
        ):
            raise SpikegradeError(f"{out} holds a real class; give the demo another --out.")
        progress.stage("Writing a synthetic class")
        write_class(assignment, folder)
    progress.remark("The class is made from a few sample solutions, so some are flagged as alike.")
    if obstacle := confinement_obstacle():
        progress.remark(f"The synthetic class runs unconfined, because {obstacle}.")
    return Job(assignment, folder, out, Options(sandbox=not obstacle), progress, _SECRET).run()

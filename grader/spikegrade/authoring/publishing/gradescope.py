"""An autograder zip for Gradescope: the marking code and the answer key, but no reference."""

from importlib import resources
from pathlib import Path

from ...course.keys import build_key
from ...course.loading import CourseAssignment
from ...engine.scoring.key_format import dump_key
from ...system.files import write_atomically, zip_bytes
from ...system.progress import Progress
from .kit import PACKAGE

_REQUIREMENTS = (
    "numpy scipy matplotlib numba pandas ipython tqdm joblib openpyxl platformdirs "
    "landlock>=1.0.0.dev5 pyseccomp"
)


def write_autograder(assignment: CourseAssignment, out: Path, progress: Progress) -> Path:
    if assignment.settings.per_student_cases:
        progress.remark("On Gradescope, the whole class gets the same hidden cases.")
    scripts = resources.files(__package__).joinpath("gradescope_files")
    sources = {path.relative_to(PACKAGE.parent): path for path in sorted(PACKAGE.rglob("*.py"))}
    members = {
        **{name: scripts.joinpath(name).read_bytes() for name in ("setup.sh", "run_autograder")},
        "requirements.txt": _REQUIREMENTS.replace(" ", "\n").encode() + b"\n",
        "packages.txt": "".join(
            f"{r}\n" for r in assignment.settings.importable().values()
        ).encode(),
        "keys/public": dump_key(build_key(assignment, None)),
        "keys/whole": dump_key(
            build_key(assignment, assignment.course.secret().cases_key(assignment.name))
        ),
        **{
            n.as_posix(): path.read_bytes()
            for n, path in sources.items()
            if "_course" not in n.parts
        },
    }
    # Apart from the students' files, since the hidden cases are in it.
    path = out / "staff-only" / f"{assignment.name}-autograder.zip"
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, zip_bytes(members))
    return path

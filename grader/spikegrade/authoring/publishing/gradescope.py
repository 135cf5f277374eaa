"""An autograder zip for Gradescope: the marking code and the answer key, but no reference."""

from collections.abc import Iterator
from importlib import resources
from pathlib import Path

from ...classroom.text import some
from ...course.keys import build_key
from ...course.loading import CourseAssignment
from ...course.settings import Settings
from ...engine.scoring.key_format import dump_key
from ...system.files import write_atomically, zip_bytes
from ...system.progress import Progress
from .gradescope_late import LatePolicy
from .kit import PACKAGE

_REQUIREMENTS = (
    "numpy scipy matplotlib numba pandas ipython tqdm joblib openpyxl platformdirs "
    "landlock>=1.0.0.dev5 pyseccomp chardet>=7.7 python-dateutil"
)


def write_autograder(assignment: CourseAssignment, out: Path, progress: Progress) -> Path:
    if assignment.settings.per_student_cases:
        progress.remark("On Gradescope, the whole class gets the same hidden cases.")
    for remark in _late_remarks(assignment.settings):
        progress.remark(remark)
    scripts = resources.files(__package__).joinpath("gradescope_files")
    sources = {path.relative_to(PACKAGE.parent): path for path in sorted(PACKAGE.rglob("*.py"))}
    members = {
        **{name: scripts.joinpath(name).read_bytes() for name in ("setup.sh", "run_autograder")},
        "requirements.txt": _REQUIREMENTS.replace(" ", "\n").encode() + b"\n",
        "packages.txt": "".join(
            f"{r}\n" for r in assignment.settings.importable().values()
        ).encode(),
        # Beside the keys, where student code cannot read who has an extension.
        "keys/late.json": _late_policy(assignment.settings).dump(),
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


def _late_policy(settings: Settings) -> LatePolicy:
    extensions = {name: time.isoformat() for name, time in settings.extensions.items()}
    due = settings.due.isoformat() if settings.due else ""
    return LatePolicy(due, extensions, **settings.late.model_dump())


def _late_remarks(settings: Settings) -> Iterator[str]:
    if not settings.late.percent_per_day:
        return
    due = f"{settings.due:%Y-%m-%d %H:%M %z}" if settings.due else "the due date that is set there"
    yield (
        f"On Gradescope, late work loses {settings.late.percent_per_day:g}% a day from {due}. "
        "Allow late submissions there, and set no penalty of its own."
    )
    if ids := [name for name in settings.extensions if "@" not in name]:
        yield (
            f"Gradescope may not tell the autograder a student's id, so name these extensions by "
            f"address, or grant them there: {some(ids)}."
        )

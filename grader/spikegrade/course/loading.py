"""Finding a course and importing its assignments."""

import contextlib
import importlib
import importlib.machinery
import importlib.util
import sys
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from types import ModuleType

from ..engine.notebook import Notebook, read_notebook
from ..errors import CourseError, SpikegradeError, UnreadableError
from ..system.files import folder_digest
from .layout import FOLDERS, is_course
from .numba_cache import compiled_code_cache, compiled_code_digest
from .questions import Assignment, Question
from .reads import noting_reads
from .secret import Secret, load_secret
from .settings import Settings, read_settings
from .toml_files import File

_PACKAGES = ("assignments", "reference")
_HERE = Path(__file__).resolve().parents[1]


def bundled_course() -> Path:
    """The course inside the installed package, or around it in a checkout."""
    inside = _HERE / "_course"
    return inside if is_course(inside) else _HERE.parents[1]


def find_course(folder: str | Path | None = None) -> "Course":
    """`folder`, else the course that the current folder is in, else the bundled one."""
    if folder is None:
        folder = next(filter(is_course, (Path.cwd(), *Path.cwd().parents)), bundled_course())
    elif not is_course(Path(folder)):
        raise SpikegradeError(
            f"{folder} is not a course: it needs the folders {', '.join(FOLDERS)}."
        )
    root = Path(folder).resolve()
    return _course_at(root, *(folder_digest(root / name) for name in _PACKAGES))


@cache
def _course_at(root: Path, *digests: str) -> "Course":
    """One object per state of the source, so that an edit is seen without restarting Python."""
    return Course(root)


class Course:
    def __init__(self, root: Path) -> None:
        self.root = root
        self._modules = {name: _namespace_package(root / name) for name in _PACKAGES}
        self._reference_digest = compiled_code_digest(root)
        self._depth = 0
        self.opened: set[Path] = set()  # the course's files that its code has read

    def names(self) -> list[str]:
        return sorted(path.parent.name for path in self.root.glob("assignments/*/questions.py"))

    def load(self, name: str, overlay: File | None = None) -> "CourseAssignment":
        """`overlay` is a file of settings that take the place of the assignment's own."""
        if name not in self.names():
            known = ", ".join(self.names()) or "none"
            raise SpikegradeError(
                f"There is no assignment {name!r} in {self.root}; it has {known}."
            )
        own = (self.root / "assignments" / folder / "settings.toml" for folder in ("", name))
        settings = read_settings(*filter(Path.exists, own), *([overlay] if overlay else []))
        return CourseAssignment(self, name, settings)

    def sheet_texts(self) -> dict[str, str]:
        """Each assignment's sheet, unparsed, which loads none of the course's code."""
        paths = (self.root / "student_template" / name for name in self.names())
        files = (
            path.with_name(path.name + suffix) for path in paths for suffix in (".ipynb", ".py")
        )
        return {file.stem: file.read_text(errors="replace") for file in files if file.is_file()}

    @contextlib.contextmanager
    def running(self, question: Question | None = None) -> Iterator[None]:
        """Make `reference` and `assignments` mean this course's, and give its errors a place."""
        try:
            with (
                self._importable(),
                compiled_code_cache(self._reference_digest),
                noting_reads(self.root, self.opened),
            ):
                yield
        except Exception as error:
            if getattr(error, "located", False):
                raise
            located = CourseError(self._locate(error, question))
            located.located = True  # type: ignore[attr-defined]
            raise located from error

    @contextlib.contextmanager
    def _importable(self) -> Iterator[None]:
        outermost = self._depth == 0
        self._depth += 1
        if outermost:
            displaced = _take_course_modules()
            sys.modules.update(self._modules)
            # Python would reuse bytecode after an edit of the same size in the same second.
            bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
            importlib.invalidate_caches()
        try:
            yield
        finally:
            self._depth -= 1
            if outermost:
                sys.dont_write_bytecode = bytecode
                self._modules = _take_course_modules()
                sys.modules.update(displaced)

    def _locate(self, error: Exception, question: Question | None) -> str:
        ours = [self.root / name for name in FOLDERS]
        places = [
            f"{frame.filename}, line {frame.lineno}"
            for frame in traceback.extract_tb(error.__traceback__)
            if any(Path(frame.filename).is_relative_to(folder) for folder in ours)
        ]
        message = str(error)
        if isinstance(error, SyntaxError):
            places.append(f"{error.filename}, line {error.lineno}")
            message = error.msg
        if not isinstance(error, CourseError):
            message = f"{type(error).__name__}: {message}"
        place = places[-1] if places else question.location if question else str(self.root)
        subject = f" (question {question.name})" if question else ""
        return f"{place}{subject}: {message.strip().rstrip('.')}."

    @property
    def secret_folder(self) -> Path:
        # An upgrade replaces the bundled course, and would take the secret with it.
        if self.root.is_relative_to(_HERE):
            from platformdirs import user_config_path

            return user_config_path("spikegrade")
        return self.root / ".spikegrade"

    def secret(self) -> Secret:
        return load_secret(self.secret_folder)

    def private_paths(self) -> list[Path]:
        """What student code must not read, wherever it lies."""
        inside = [self.root / name for name in FOLDERS]
        return [self.root, *inside, self.secret_folder, bundled_course()]


@dataclass(frozen=True)
class CourseAssignment:
    """An assignment as it stands in a course: its questions, settings, sheet and data."""

    course: Course
    name: str
    settings: Settings

    @contextlib.contextmanager
    def running(self, question: Question | None = None) -> Iterator[None]:
        """In the assignment's folder, so that a reference opens data as a student does."""
        with self.course.running(question), contextlib.chdir(self.folder):
            yield

    @cached_property
    def _declared(self) -> Assignment:
        """Importing it brings in numba, which a job with a stored key can do without."""
        with self.running():
            module = importlib.import_module(f"assignments.{self.name}.questions")
        found = [value for value in vars(module).values() if isinstance(value, Assignment)]
        if len(found) != 1 or not found[0].questions:
            raise CourseError(f"{module.__file__} must make one Assignment, with a question.")
        return found[0]

    @property
    def title(self) -> str:
        return self._declared.title

    @property
    def questions(self) -> list[Question]:
        return self._declared.questions

    @property
    def defaults(self) -> dict[str, float]:
        return self._declared.defaults

    @property
    def folder(self) -> Path:
        return self.course.root / "assignments" / self.name

    @property
    def sheet_path(self) -> Path:
        script = self.course.root / "student_template" / f"{self.name}.py"
        for path in (script, script.with_suffix(".ipynb")):
            if path.is_file():
                return path
        raise CourseError(f"{self.name} has no sheet: write {script}, or the same as .ipynb.")

    @cached_property
    def sheet(self) -> Notebook:
        try:
            return read_notebook(self.sheet_path.read_bytes(), self.sheet_path.name)
        except UnreadableError as error:
            raise CourseError(f"{self.sheet_path} cannot be read: {error}.") from None

    def data_files(self) -> dict[str, bytes]:
        for name in self.settings.data:
            if not (self.folder / name).is_file():
                raise CourseError(
                    f"{self.folder / 'settings.toml'}: data lists {name}, which is not a file in "
                    f"{self.folder}."
                )
        return {name: (self.folder / name).read_bytes() for name in self.settings.data}


def _namespace_package(folder: Path) -> ModuleType:
    spec = importlib.machinery.ModuleSpec(folder.name, None, is_package=True)
    spec.submodule_search_locations = [str(folder)]
    return importlib.util.module_from_spec(spec)


def _take_course_modules() -> dict[str, ModuleType]:
    names = [name for name in sys.modules if name.startswith(_PACKAGES)]
    return {name: sys.modules.pop(name) for name in names if name.partition(".")[0] in _PACKAGES}

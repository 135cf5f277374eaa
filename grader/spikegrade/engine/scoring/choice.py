"""Which of a student's files is the submission."""

import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ...errors import UnreadableError
from ..notebook import Program, read_notebook
from ..sandbox.code import Files
from ..sandbox.limits import MEGABYTE
from .key import AnswerKey

_NOTEBOOK = re.compile(r"\.ipynb( ?\(\d+\))?(\.json|\.txt)?$", re.IGNORECASE)
_DRAFT = re.compile(  # whole words: Arnold is not old
    r"(?<![a-z])(copy|copie|old|backup|draft|scratch|untitled|conflict(ed)?)(?![a-z])",
    re.IGNORECASE,
)
_MAX_CANDIDATES = 30


@dataclass(frozen=True)
class Choice:
    name: str
    program: Program
    notes: tuple[str, ...]
    data: bytes


def is_notebook(name: str) -> bool:
    return _NOTEBOOK.search(name) is not None


def is_draft(name: str) -> bool:
    return _DRAFT.search(name) is not None


def read_file(content: bytes | Path, limit_mb: int) -> bytes:
    try:
        if _size(content) > limit_mb * MEGABYTE:
            raise UnreadableError(f"it is larger than {limit_mb} MB; clear its outputs")
        return content if isinstance(content, bytes) else content.read_bytes()
    except OSError as error:
        raise UnreadableError(f"it cannot be opened ({error.strerror})") from None


def choose(files: Files, key: AnswerKey) -> Choice:
    """The file that answers most questions; then a notebook; then the one that looks final."""
    names = [name for name in files if PurePosixPath(name).stem != key.checker_module]
    code = [name for name in names if is_notebook(name) or name.lower().endswith(".py")]
    candidates = sorted(code or names, key=lambda name: _preference(name, key), reverse=True)
    programs: dict[str, Program] = {}
    causes: dict[str, str] = {}
    for name in candidates[:_MAX_CANDIDATES]:
        try:
            data = read_file(files[name], key.limits.notebook_mb)
            programs[name] = Program(read_notebook(data, name), key.outline)
        except UnreadableError as error:
            causes[name] = f"{name} cannot be read: {error}."
    ranking = {name: _answered(program) for name, program in programs.items()}
    best = max(ranking, key=ranking.__getitem__, default=None)
    # A helper or a blank sheet must not turn a damaged notebook into a zero.
    if best is None or (not ranking[best] and any(map(is_notebook, causes))):
        raise UnreadableError(next(iter(causes.values()), "No notebook was handed in."))
    # A script that a notebook imports is part of that notebook.
    for name, program in programs.items():
        if is_notebook(name) and not is_notebook(best) and _imports(program, best):
            best = name
    rivals = [n for n in programs if n != best and not _imports(programs[best], n)]
    notes = list(causes.values())
    if rivals:
        others = ", ".join(f"{name} ({ranking[name]})" for name in rivals)
        notes.insert(0, f"Graded {best} ({ranking[best]} answers) rather than {others}.")
    if len(candidates) > 1:
        data = read_file(files[best], key.limits.notebook_mb)
    return Choice(best, programs[best], tuple(notes), data)


def _answered(program: Program) -> int:
    return sum(
        program.shows_definition(question) or program.syntax_fault(question) is not None
        for question in program.questions
    )


def _imports(program: Program, name: str) -> bool:
    path = PurePosixPath(name)
    if path.suffix != ".py":
        return False
    run = re.compile(rf"%run\b.*\b{re.escape(path.stem)}\b")
    return bool({path.stem, path.parent.name} & program.packages()) or any(
        run.search(cell.source) for cell in program.notebook.cells
    )


def _preference(name: str, key: AnswerKey) -> tuple[object, ...]:
    stem = PurePosixPath(name).name.casefold()
    # "td1 (2)" and "td1_v2" come after "td1".
    numbers = [int(number) for number in re.findall(r"[0-9]{1,9}", stem)]
    return (
        is_notebook(name),
        not is_draft(name),
        key.assignment.casefold() in stem,
        "final" in stem,
        -name.count("/"),
        numbers,
        name,
    )


def beside(files: Files, chosen: str, key: AnswerKey) -> dict[str, bytes | Path]:
    """The files that the notebook finds in its folder, smallest first while there is room."""
    folder = PurePosixPath(chosen).parent
    placed: dict[str, bytes | Path] = {}
    room = key.limits.written_mb * MEGABYTE
    for name in sorted(files, key=lambda name: _size(files[name]))[:2000]:
        path = PurePosixPath(name)
        if name == chosen or (room := room - _size(files[name])) < 0:
            continue
        if path.is_relative_to(folder):
            placed[path.relative_to(folder).as_posix()] = files[name]
        elif not is_notebook(name):
            placed.setdefault(path.name, files[name])
    return {**placed, **key.data}


def _size(content: bytes | Path) -> int:
    return len(content) if isinstance(content, bytes) else content.stat().st_size

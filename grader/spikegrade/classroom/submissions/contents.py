"""A look into what was handed in, before any of it is run."""

import contextlib
import re
from collections.abc import Collection, Mapping
from pathlib import PurePosixPath

from ...engine.notebook.decoding import decode
from ...engine.scoring.choice import Files, choose, is_notebook, read_file
from ...engine.scoring.key import AnswerKey
from ...errors import UnreadableError

Sheets = Mapping[str, Collection[str]]  # the functions on each sheet of the course
_DEFINED = re.compile(r"def (\w+)\(")


def functions_in(text: str) -> set[str]:
    return set(_DEFINED.findall(text))


def is_code(name: str) -> bool:
    return is_notebook(name) or name.lower().endswith(".py")


def code_of(files: Files, key: AnswerKey) -> str:
    """The text of the notebooks and scripts, but for the checker that came with the sheet."""
    texts = []
    for name, content in list(files.items())[:200]:
        if is_code(name) and not PurePosixPath(name).stem.endswith("_check"):
            with contextlib.suppress(UnreadableError):
                texts.append(decode(read_file(content, key.limits.notebook_mb)))
    return "\n".join(texts)


def is_used(name: str, code: str) -> bool:
    """Whether the code opens or imports a file of this name."""
    path = PurePosixPath(name)
    if path.suffix == ".py":
        stem = re.escape(path.stem)
        return re.search(rf"(?:import|from|%run|import \w+,) +{stem}(?![\w-])", code) is not None
    return re.search(rf"(?<![\w.-]){re.escape(path.name)}", code) is not None


def answers_in(files: Files, key: AnswerKey) -> set[str]:
    try:
        program = choose(files, key).program
    except UnreadableError:
        return set()
    return {
        *program.answered(),
        *(name for name in program.questions if program.syntax_fault(name)),
    }


def other_sheet(files: Files, key: AnswerKey, sheets: Sheets) -> str:
    """The assignment whose sheet this is, if it has next to nothing of ours."""
    defined = functions_in(code_of(files, key))
    ours = {*key.outline.stubs, *sheets.get(key.assignment, ())}
    counts = {name: len(defined.intersection(own) - ours) for name, own in sheets.items()}
    best = max(counts, key=counts.__getitem__, default="")
    return best if best and counts[best] > 4 * len(defined.intersection(key.outline.stubs)) else ""

"""Marking the user's own notebook, for `spikegrade check` and the pytest plugin."""

import re
from pathlib import Path

from ..engine.checker.saved_file import files_around
from ..engine.notebook import read_notebook
from ..engine.notebook.naming import bare
from ..engine.sandbox.limits import Limits
from ..engine.scoring.choice import read_file
from ..engine.scoring.key import AnswerKey
from ..engine.scoring.submission import mark_submission
from ..engine.scoring.verdicts import Result
from ..system.confinement.forking import confinement_obstacle, open_launcher
from ..system.fetching import Fetcher


def mark_own_file(path: Path, key: AnswerKey, private: tuple[Path, ...] = ()) -> Result:
    """Confined where that can be done, so that it runs as it will in grading."""
    with open_launcher(not confinement_obstacle(), private, None) as launcher:
        files = files_around(name := path.resolve().name, path.resolve(), key)
        return mark_submission(files, key, launcher, only=name, fetch=Fetcher(), rehearsal=True)


def match_score(path: Path, checker_module: str, questions: list[str]) -> float:
    """How much a file looks like an assignment: 0 if not at all."""
    cells = read_notebook(read_file(path, Limits.notebook_mb), path.name).cells
    text = "\n".join(cell.source for cell in cells)
    defined = set(re.findall(r"(?:def|import|,)\s+(\w+)", text))
    defined |= set(re.findall(r"^(\w+)\s*=", text, re.MULTILINE))
    return len(set(map(bare, defined)).intersection(map(bare, questions))) + 0.5 * (
        checker_module in text
    )

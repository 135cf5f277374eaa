"""`spikegrade new`: the files of a small assignment that works as it stands."""

import keyword
import re
from importlib import resources
from pathlib import Path

from ...course.layout import FOLDERS, is_course
from ...errors import SpikegradeError

_FILES = {
    "questions": "assignments/{name}/questions.py",
    "settings": "assignments/{name}/settings.toml",
    "written": "assignments/{name}/written.toml",
    "sample": "assignments/{name}/samples/plain.py",
    "slips": "assignments/{name}/samples/slips.toml",
    "reference": "reference/{name}.py",
    "sheet": "student_template/{name}.py",
}
_HARMLESS = re.compile(rf"\..*|v?env|README.*|LICEN[SC]E.*|{'|'.join(FOLDERS)}", re.IGNORECASE)


def scaffold(name: str, root: Path) -> list[Path]:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) or keyword.iskeyword(name):
        raise SpikegradeError(
            f"{name!r} cannot name an assignment; use letters, digits and underscores, as in lab_2."
        )
    if not is_course(root) and not all(_HARMLESS.fullmatch(p.name) for p in root.glob("*")):
        raise SpikegradeError(
            f"{root.resolve()} is neither a course nor empty; pass --course with a new folder."
        )
    targets = {part: root / pattern.format(name=name) for part, pattern in _FILES.items()}
    for path in (*targets.values(), targets["sheet"].with_suffix(".ipynb")):
        if path.exists():
            raise SpikegradeError(f"{path} exists already; choose another name.")
    for part, path in targets.items():
        text = resources.files(__package__).joinpath(f"scaffold/{part}.txt").read_text()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text.replace("@NAME@", name), encoding="utf-8")
    return list(targets.values())

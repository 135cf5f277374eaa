"""What is kept of a submission for the people who audit it."""

import contextlib
import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field

from ...engine.notebook import Notebook, Outline, Program
from ...engine.notebook.decoding import clean, decode
from ...engine.scoring.choice import Choice, Files, beside, read_file
from ...engine.scoring.key import AnswerKey
from ...engine.scoring.verdicts import Verdict
from ...errors import UnreadableError
from ..similarity.fingerprints import Fingerprint, code_features, fingerprint

_PROMPT = re.compile(
    r"\s*\**\s*Written answer\b\s*\(?([^)*\n]{0,40})\)?[.:]?\**[.:]?", re.IGNORECASE
)
_PLACEHOLDER = re.compile(r"[*_]*Write here\.?[*_]*")
_COMMITMENT = re.compile(r"Audit commitment\W+([0-9a-f]{64})")
_MAX_WRITTEN = 20_000
_MAX_HELPERS = 300_000  # characters in all


@dataclass(frozen=True)
class Work:
    notebook: bytes = b""  # compressed
    written: dict[str, str] = field(default_factory=dict)
    fingerprint: Fingerprint = field(default_factory=dict)
    commitment: str = ""  # the one on the sheet that the student was given
    helpers: dict[str, str] = field(default_factory=dict)


class BlankSheet:
    """The blank sheet, against which a student's own work stands out."""

    def __init__(self, sheet: Notebook, key: AnswerKey) -> None:
        texts = text_cells(sheet)
        statements = Program(sheet, Outline(key.outline.stubs)).statements
        self._features = frozenset().union(*(code_features(s.node)[0] for s in statements))
        self._openings = {_opening(text) for text in texts}
        self.prompts: dict[str, str] = {}
        for text in texts:
            if found := _PROMPT.match(text):
                label = found[1].strip() or str(len(self.prompts) + 1)
                self.prompts[label] = _PLACEHOLDER.sub("", text[found.end() :]).strip()

    def work_in(self, choice: Choice, verdicts: Iterable[Verdict], helpers: dict[str, str]) -> Work:
        cells = choice.program.notebook.cells
        written = self._written(choice.program.notebook)
        promised = (
            _COMMITMENT.search(cell.source) for cell in cells if "commitment" in cell.source
        )
        return Work(
            zlib.compress(choice.data, 1),
            written,
            fingerprint(choice.program, verdicts, written, self._features, helpers.values()),
            next((found[1] for found in promised if found), ""),
            helpers,
        )

    def _written(self, notebook: Notebook) -> dict[str, str]:
        """What was typed into each prompt's cell, and into new text cells that follow it."""
        written: dict[str, str] = {}
        label = None
        for text in text_cells(notebook):
            if found := _PROMPT.match(text):
                label, text = self._label(found[1].strip(), text), text[found.end() :]
                text = _without_prompt(text, self.prompts.get(label or "", ""))
            elif _opening(text) in self._openings or text.startswith("## Before you hand in"):
                label = None
            if label and (text := _PLACEHOLDER.sub("", text).strip()):
                if text not in written.get(label, ""):
                    written[label] = f"{written.get(label, '')}\n\n{text}".strip()[:_MAX_WRITTEN]
        return written

    def _label(self, label: str, text: str) -> str | None:
        if label in self.prompts:
            return label
        return next((name for name, prompt in self.prompts.items() if prompt[:40] in text), None)


def helpers_of(choice: Choice, files: Files, key: AnswerKey) -> dict[str, str]:
    """The student's own modules that the notebook names, directly or through one another."""
    if len(files) == 1:
        return {}
    given = {*key.data, f"{key.checker_module}.py"}
    modules = {
        name: content
        for name, content in beside(files, choice.name, key).items()
        if name.endswith(".py") and name not in given
    }
    texts = [cell.source for cell in choice.program.notebook.cells if cell.is_code]
    helpers: dict[str, str] = {}
    for text in texts:  # grows as helpers are found
        words = set(re.findall(r"\w+", text))
        for name in [n for n in modules if words.intersection(n.removesuffix(".py").split("/"))]:
            with contextlib.suppress(UnreadableError):
                source = clean(decode(read_file(modules.pop(name), 1)))
                if len(source) + sum(map(len, helpers.values())) <= _MAX_HELPERS:
                    helpers[name] = source
                    texts.append(source)
    return helpers


def text_cells(notebook: Notebook) -> list[str]:
    """The Markdown cells, also where a percent script holds them as comments."""
    if not notebook.is_script:
        return [cell.source for cell in notebook.cells if not cell.is_code]
    marked = (cell.source.partition("\n") for cell in notebook.cells)
    bodies = (body for marker, _, body in marked if re.search(r"\[(markdown|md)\]", marker))
    return [re.sub(r"(?m)^# ?", "", body).strip() for body in bodies]


def _opening(text: str) -> str:
    return "".join(text[:200].split())[:60]


def _without_prompt(text: str, prompt: str) -> str:
    words, start = prompt.split(), text.split(maxsplit=len(prompt.split()))
    return "".join(start[len(words) :]) if start[: len(words)] == words else text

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
from ..written.finding import Finder
from ..written.pieces import Written

_COMMITMENT = re.compile(r"Audit commitment\W+([0-9a-f]{64})")
_CODE_BLOCK = re.compile(r"(?s)````python\n.*?\n````")
_MAX_HELPERS = 300_000  # characters in all


@dataclass(frozen=True)
class Work:
    notebook: bytes = b""  # compressed
    written: dict[str, str] = field(default_factory=dict)
    fingerprint: Fingerprint = field(default_factory=dict)
    commitment: str = ""  # the one on the sheet that the student was given
    helpers: dict[str, str] = field(default_factory=dict)
    answers: dict[str, Written] = field(default_factory=dict)  # by the prompt's name


class BlankSheet:
    """The blank sheet, against which a student's own work stands out."""

    def __init__(self, sheet: Notebook, key: AnswerKey) -> None:
        statements = Program(sheet, Outline(key.outline.stubs)).statements
        self._features = frozenset().union(*(code_features(s.node)[0] for s in statements))
        self._finder = Finder(sheet)
        self.prompts, self.in_cells = self._finder.prompts, self._finder.in_cells
        self.digest = zlib.crc32("\0".join(cell.source for cell in sheet.cells).encode())

    def unreadable(self) -> Work:
        """Its written answers may well be legible to a person."""
        answer = Written(note="The grader cannot read this submission; open it in the download.")
        return Work(answers={prompt.name: answer for prompt in self.prompts})

    def work_in(
        self,
        choice: Choice,
        verdicts: Iterable[Verdict],
        helpers: dict[str, str],
        others: Files | None = None,
    ) -> Work:
        cells = choice.program.notebook.cells
        answers = self._finder.answers_in(choice.program.notebook, choice.data, others or {})
        own = ((p, answers.get(p.name)) for p in self.prompts if p.kind == "text")
        written = {p.label: answer.text for p, answer in own if answer and not answer.is_elsewhere}
        prose = {label: _CODE_BLOCK.sub("", text) for label, text in written.items()}
        promised = (
            _COMMITMENT.search(cell.source) for cell in cells if "commitment" in cell.source
        )
        return Work(
            zlib.compress(choice.data, 1),
            written,
            fingerprint(choice.program, verdicts, prose, self._features, helpers.values()),
            next((found[1] for found in promised if found), ""),
            helpers,
            answers,
        )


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

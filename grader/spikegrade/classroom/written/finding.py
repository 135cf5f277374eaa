"""Finding a student's answer to each prompt, wherever and however it was written.

Each cell is either one of the sheet's or the student's own. An own cell belongs to the prompt above
it, or to one that it has taken the place of. An answer is blank only if nothing else could be it.
"""

import hashlib
import io
import re
import tokenize
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from ...course.written import HEADING, PLACEHOLDER, Prompt, name_of, prompts_of, prose_of
from ...engine.notebook import Cell, Notebook
from ...engine.scoring.choice import Files
from . import pictures

MAX_TEXT = 100_000
# What `publish` adds to a sheet.
_ADDED = re.compile(
    r"\*\*Checking your work\.|## Before you hand in|\*\*Save the notebook\*\*"
    r"|A person reads a random|Audit commitment:|## Grade yourself|Out of [\d.]+, how well"
    r"|from \w+_check import|check(_saved)?\(|SELF_GRADE\b|<a href=\"https://colab"
    r"|# ?%%|# ?In ?\["
)
_DRAWS = re.compile(r"\b(plt|pylab|ax\w*|sns)\b[\w\[\], ]*\.\w+\(|\b(plot|scatter|imshow)\(")
_DOCUMENTS = frozenset(".pdf .doc .docx .odt .rtf .tex .md .pages .heic .tif .tiff .txt".split())
_PICTURES = frozenset(".png .jpg .jpeg .gif .webp .bmp .svg".split())
# A short line that says whose notebook it is.
_SIGNATURE = re.compile(
    r"(?im)^\W*(?:(?:first|last|full|student)\W*)?(?:names?|students?|authors?|id|number|group"
    r"|date|e-?mail|nom|prénom|groupe|nombre|nome)[ *_]*:.{0,60}$"
)
_NEAR, _FAR = 1, 5  # words, from which a stray text may be an answer
_COMMENT_WORDS = 8


@dataclass
class Written:
    """One student's answer to one prompt."""

    text: str = ""  # Markdown
    pictures: list[bytes] = field(default_factory=list)
    note: str = ""  # for the person who reads it
    is_elsewhere: bool = False  # it was not under the prompt, and may be no answer to it
    code: list[Cell] = field(default_factory=list)
    drawn: list[bytes] = field(default_factory=list)  # by running `code`
    drawing_note: str = ""

    @property
    def digest(self) -> str:
        """The same for answers that differ only in their spacing."""
        text = f"{' '.join(self.text.split())}\n{self.note}\n{self.drawing_note}"
        parts = (text.encode(errors="replace"), *self.pictures, *self.drawn)
        return hashlib.sha256(
            b"".join(hashlib.sha256(part).digest() for part in parts)
        ).hexdigest()[:32]


@dataclass
class _Piece:
    """What a student wrote in one cell."""

    cell: Cell
    text: str
    is_code: bool
    pictures: list[bytes]
    after: int  # the last of the sheet's cells that came before it, or that it is
    is_own: bool  # or else it is written into a cell of the sheet

    @property
    def prose(self) -> str:
        return _comments(self.text) if self.is_code else self.text

    @property
    def markdown(self) -> str:
        if not self.is_code:
            return self.text
        is_prose = all(
            line.lstrip().startswith("#") for line in self.text.split("\n") if line.strip()
        )
        return self.prose if is_prose else f"````python\n{self.text}\n````"


def _squeezed(text: str) -> str:
    return "".join(text.split()).strip("#")


def _opening(text: str) -> str:
    return _squeezed(text[:300])[:60]


def _body(cell: Cell) -> tuple[str, bool]:
    prose = prose_of(cell)
    return (re.sub(r"\A# ?%%.*\n", "", cell.source), True) if prose is None else (prose, False)


def _comments(code: str) -> str:
    """Its comments, and the strings that stand alone."""
    found = []
    try:
        for token in tokenize.generate_tokens(io.StringIO(code).readline):
            is_alone = token.type == tokenize.STRING and not token.line[: token.start[1]].strip()
            if token.type == tokenize.COMMENT or is_alone:
                found.append(token.string.strip("#\"' "))
    except (tokenize.TokenError, SyntaxError):  # prose typed into a code cell, or a part of a cell
        return (
            code
            if len(code.split()) > 4 * code.count("=") + 2 * code.count("(")
            else "\n".join(found)
        )
    return "\n".join(found)


class Finder:
    def __init__(self, sheet: Notebook) -> None:
        self.prompts = prompts_of(sheet)
        self._by_cell = {prompt.cell: prompt for prompt in self.prompts}
        self._by_name = {prompt.name: prompt for prompt in self.prompts}
        bodies = [_body(cell) for cell in sheet.cells]
        self._lines = {_squeezed(line) for text, _ in bodies for line in text.split("\n")}
        self._places: dict[str, list[int]] = defaultdict(list)
        for at, (text, is_code) in enumerate(bodies):
            if at not in self._by_cell and PLACEHOLDER.sub("", text).strip():
                names = re.findall(r"(?m)^def ([a-zA-Z]\w*)", text) if is_code else ()
                for sign in (_squeezed(text), _opening(text), *(f"def {name}" for name in names)):
                    self._places[sign].append(at)

    def answers_in(self, notebook: Notebook, data: bytes, others: Files) -> dict[str, Written]:
        """By the prompt's name, with none for a blank. `others` came with the notebook."""
        if not self.prompts:
            return {}
        pieces, present = self._pieces(notebook, data, others)
        found: dict[str, list[_Piece]] = defaultdict(list)
        strays = []
        for piece in pieces:
            prompts = self._prompts_of(piece, present)
            for prompt in prompts:
                found[prompt.name].append(piece)
            strays += [piece] * (not prompts)
        answers = {}
        for prompt in self.prompts:
            own = found[prompt.name]
            answer = _joined(own) if own else self._elsewhere(prompt, pieces, strays, others)
            if own and (marked := [p for p in strays if _mentions(p.prose, prompt)]):
                answer = _joined([*own, *marked])
            if answer:
                answers[prompt.name] = answer
        return answers

    def _pieces(
        self, notebook: Notebook, data: bytes, others: Files
    ) -> tuple[list[_Piece], set[int]]:
        """What the student wrote, and which of the sheet's cells they kept."""
        saved = [] if notebook.is_script else pictures.saved_cells(data)
        pieces, present, after = [], set(), -1
        for cell in notebook.cells:
            text, is_code = _body(cell)
            place = self._place(text, is_code, after)
            if place is not None:
                present.add(after := place)
            if prompt := self._by_cell.get(-1 if place is None else place):
                text = _without_prompt(text, prompt)
            else:
                known = self._lines if place is not None or notebook.is_script else {""}
                lines = (line for line in text.split("\n") if not _ADDED.match(line.strip()))
                text = "\n".join(
                    line for line in lines if not line.strip() or _squeezed(line) not in known
                )
            if not prompt and after < self.prompts[0].cell:
                text = _SIGNATURE.sub("", text)
            text = PLACEHOLDER.sub("", text).strip()
            text, linked = (text, []) if is_code else pictures.taken_from(text, others)
            is_supplied = is_code and (not text or (place is not None and not prompt))
            own = (
                pictures.in_cell(saved[cell.number - 1])
                if cell.number <= len(saved) and not is_supplied
                else []
            )
            if text.strip("*_ \n") or own:
                pieces.append(
                    _Piece(cell, text, is_code and not prompt, linked + own, after, place is None)
                )
        return pieces, present

    def _place(self, text: str, is_code: bool, after: int) -> int | None:
        """Which of the sheet's cells this is; of several alike, the next."""
        if heading := HEADING.match(text.lstrip("# \n")):
            kind = "plot" if heading["plot"] else "text"
            if prompt := self._by_name.get(name_of(kind, heading["label"])):
                return prompt.cell
        squeezed = _squeezed(text[:2000])
        for prompt in self.prompts if not is_code else ():
            if len(opening := _opening(prompt.text)) > 20 and opening in squeezed:
                return prompt.cell
        names = re.findall(r"(?m)^def ([a-zA-Z]\w*)", text) if is_code else ()
        # A plot of the student's own may well begin like one that the sheet gives.
        signs = (
            *(f"def {name}" for name in names),
            _squeezed(text),
            *[_opening(text)] * (not is_code),
        )
        places = next(filter(None, map(self._places.get, signs)), None)
        return next((at for at in places if at >= after), places[0]) if places else None

    def _prompts_of(self, piece: _Piece, present: set[int]) -> list[Prompt]:
        above = self._by_cell.get(piece.after)
        prompts = [above] if above else []
        following = min((at for at in present if at > piece.after), default=10**9)
        replaced = (
            [p for p in self.prompts if piece.after < p.cell < following] if piece.is_own else []
        )
        # Many in a row are gone from a notebook that was written afresh, and none was typed over.
        prompts += replaced if len(replaced) <= 2 else []
        is_plot = piece.is_code and (piece.pictures or _DRAWS.search(piece.text))
        suited = [p for p in prompts if (p.kind == "plot") == bool(is_plot)]
        if len(prompts) > 1 and suited:
            return [p for p in prompts if p in suited or p is above and not is_plot]
        # Code that took no prompt's place is the student's other work.
        return [p for p in prompts if p is above or not piece.is_code or piece.prose or is_plot]

    def _elsewhere(
        self, prompt: Prompt, pieces: list[_Piece], strays: list[_Piece], others: Files
    ) -> Written | None:
        """Nothing is under the prompt, so whatever else could be its answer is shown."""
        earlier = [other.cell for other in self.prompts if other.cell < prompt.cell]
        start = max(earlier, default=-1)

        def may_be_it(piece: _Piece) -> bool:
            is_near, words = start < piece.after <= prompt.cell + 1, len(piece.prose.split())
            if _mentions(piece.prose, prompt):
                return True
            if prompt.kind == "plot":
                return bool(piece.pictures or (piece.is_code and _DRAWS.search(piece.text)))
            if piece.is_code:
                is_prose = words >= _COMMENT_WORDS and (
                    is_near or piece.markdown == piece.prose or piece.after < 0
                )
                return is_prose or bool(piece.pictures and not _DRAWS.search(piece.text))
            return bool(piece.pictures) or words >= (_NEAR if is_near and piece.after > 0 else _FAR)

        named = (p for p in pieces if _mentions(p.prose, prompt))
        found = sorted(
            {id(p): p for p in (*named, *filter(may_be_it, strays))}.values(),
            key=lambda p: p.cell.number,
        )
        answer = _joined(found)
        loose = {name: PurePosixPath(name).suffix.lower() for name in others}
        shown = {picture for piece in pieces for picture in piece.pictures}
        files = [
            pictures.file_content(others[name]) for name, end in loose.items() if end in _PICTURES
        ]
        answer.pictures += [picture for picture in files if picture not in shown]
        documents = [name for name, end in loose.items() if end in _DOCUMENTS]
        if not (answer.text or answer.pictures or documents):
            return None
        answer.is_elsewhere = True
        answer.note = "Nothing is under the prompt. This is from elsewhere in the submission."
        answer.note += f" See also {', '.join(documents[:5])} in the download." * bool(documents)
        return answer


def _mentions(text: str, prompt: Prompt) -> bool:
    """Whether a line is headed by the prompt's label, as in "Q4:"."""
    label = r"\W*".join(map(re.escape, re.findall(r"[^\W_]+", prompt.label))).replace(
        "Q", r"Q(uestion)?\W*"
    )
    return re.search(rf"(?im)^\W*(answer( to)?\W*)?{label}(?![\w]|\.\d)", text) is not None


def _joined(pieces: list[_Piece]) -> Written:
    texts = dict.fromkeys(piece.markdown for piece in pieces)
    text = "\n\n".join(filter(None, texts))
    if len(text) > MAX_TEXT:
        text = f"{text[:MAX_TEXT]}\n\n(The rest is in the notebook.)"
    found = list(dict.fromkeys(picture for piece in pieces for picture in piece.pictures))
    return Written(
        text, found, code=[piece.cell for piece in pieces if piece.is_code and piece.is_own]
    )


def _without_prompt(text: str, prompt: Prompt) -> str:
    text = text.lstrip("# \n") if HEADING.match(text.lstrip("# \n")) else text
    if heading := HEADING.match(text) or HEADING.search(text[: text.find(prompt.text[:20]) + 1]):
        text = text[: heading.start()] + text[heading.end() :]
    words = prompt.text.split()
    if found := re.search(r"[\s#]+".join(map(re.escape, words)), text):
        return text[: found.start()] + text[found.end() :]
    lines = {_squeezed(line) for line in prompt.text.split("\n")} - {""}
    return "\n".join(line for line in text.split("\n") if _squeezed(line) not in lines)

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
from . import pictures, scripts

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
_ESSAY_WORDS = 150  # enough for several answers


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
    prompts: list[Prompt] = field(default_factory=list)  # those that it stands under

    @property
    def prose(self) -> str:
        return _comments(self.text) if self.is_code else self.text

    @property
    def is_plot(self) -> bool:
        return self.is_code and bool(self.pictures or _DRAWS.search(self.text))

    @property
    def has_scan(self) -> bool:
        """A picture that no plotting drew, and so may show anything."""
        return bool(self.pictures) and not (self.is_code and _DRAWS.search(self.text))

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
    """Its comments, and the strings that stand alone or hold a sentence."""
    found = []
    try:
        for token in tokenize.generate_tokens(io.StringIO(code).readline):
            is_alone = token.type == tokenize.STRING and not token.line[: token.start[1]].strip()
            is_sentence = token.type == tokenize.STRING and len(token.string.split()) >= _FAR
            if token.type == tokenize.COMMENT or is_alone or is_sentence:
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
        self._first_lines = {
            _squeezed(text.partition("\n")[0]) for text, is_code in bodies if not is_code
        } - {""}
        self._places: dict[str, list[int]] = defaultdict(list)
        for at, (text, is_code) in enumerate(bodies):
            if at not in self._by_cell and PLACEHOLDER.sub("", text).strip():
                names = re.findall(r"(?m)^def ([a-zA-Z]\w*)", text) if is_code else ()
                for sign in (_squeezed(text), _opening(text), *(f"def {name}" for name in names)):
                    self._places[sign].append(at)

    def in_cells(self, notebook: Notebook) -> Notebook:
        """The notebook that the cells of an answer's `code` belong to."""
        return scripts.in_cells(
            notebook, lambda line: bool(HEADING.match(line)) or _squeezed(line) in self._first_lines
        )

    def answers_in(self, notebook: Notebook, data: bytes, others: Files) -> dict[str, Written]:
        """By the prompt's name, with none for a blank. `others` came with the notebook."""
        if not self.prompts:
            return {}
        pieces, present = self._pieces(self.in_cells(notebook), data, others)
        found: dict[str, list[_Piece]] = defaultdict(list)
        for piece in pieces:
            piece.prompts = self._prompts_of(piece, present)
            for prompt in piece.prompts:
                found[prompt.name].append(piece)
        is_mostly_empty = 2 * len(found) <= len(self.prompts)
        answers = {}
        for prompt in self.prompts:
            if own := found[prompt.name]:
                headed = (p for p in pieces if not p.prompts and _is_headed(p.prose, prompt))
                answers[prompt.name] = _joined([*own, *headed])
                continue
            likely = [
                piece
                for piece in pieces
                if _is_mislabelled(piece, prompt, present)
                or self._may_answer(piece, prompt, is_mostly_empty)
            ]
            if answer := _from_elsewhere(likely, pieces, others):
                answers[prompt.name] = answer
        return answers

    def _pieces(
        self, notebook: Notebook, data: bytes, others: Files
    ) -> tuple[list[_Piece], dict[int, int]]:
        """What the student wrote, and the number of each cell of the sheet that they kept."""
        saved = [] if notebook.is_script else pictures.saved_cells(data)
        present: dict[int, int] = {}
        pieces, after = [], -1
        for cell in notebook.cells:
            text, is_code = _body(cell)
            place = self._place(text, is_code, after)
            if place is not None:
                present.setdefault(after := place, cell.number)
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
        squeezed = _squeezed(text[:2000]) if not is_code else ""
        quoted = [p.cell for p in self.prompts if len(o := _opening(p.text)) > 20 and o in squeezed]
        if heading := HEADING.match(text.lstrip("# \n")):
            kind = "plot" if heading["plot"] else "text"
            prompt = self._by_name.get(name_of(kind, heading["label"]))
            if prompt and (prompt.cell in quoted or not quoted):
                return prompt.cell
        if quoted:
            return quoted[0]
        names = re.findall(r"(?m)^def ([a-zA-Z]\w*)", text) if is_code else ()
        # A plot of the student's own may well begin like one that the sheet gives.
        signs = (
            *(f"def {name}" for name in names),
            _squeezed(text),
            *[_opening(text)] * (not is_code),
        )
        places = next(filter(None, map(self._places.get, signs)), None)
        return next((at for at in places if at >= after), places[0]) if places else None

    def _prompts_of(self, piece: _Piece, present: dict[int, int]) -> list[Prompt]:
        above = self._by_cell.get(piece.after)
        prompts = [above] if above else []
        following = min((at for at in present if at > piece.after), default=10**9)
        replaced = (
            [p for p in self.prompts if piece.after < p.cell < following] if piece.is_own else []
        )
        # Many in a row are gone from a notebook that was written afresh, and none was typed over.
        prompts += replaced if len(replaced) <= 2 else []
        if suited := [p for p in prompts if (p.kind == "plot") == piece.is_plot]:
            prompts = suited
        # Code that took no prompt's place is the student's other work.
        return [
            p for p in prompts if p is above or not piece.is_code or piece.prose or piece.is_plot
        ]

    def _may_answer(self, piece: _Piece, prompt: Prompt, is_mostly_empty: bool) -> bool:
        """For a prompt with nothing under it."""
        if piece.has_scan or _mentions(piece.prose, prompt):
            return True
        at = self.prompts.index(prompt)
        start = self.prompts[at - 1].cell if at else -1
        end = self.prompts[at + 1].cell if self.prompts[at + 1 :] else prompt.cell
        is_next_door, words = start <= piece.after <= end, len(piece.prose.split())
        is_taken = any(other.kind == prompt.kind for other in piece.prompts)
        if prompt.kind == "plot":
            return piece.is_plot and not is_taken or is_taken and len(piece.pictures) > 1
        if is_taken:
            return is_mostly_empty and words >= _ESSAY_WORDS
        if piece.prompts:
            return is_next_door and words >= (_COMMENT_WORDS if piece.is_code else _NEAR)
        is_near = start < piece.after <= prompt.cell + 1
        if piece.is_code:
            return words >= _COMMENT_WORDS and (
                is_near or piece.markdown == piece.prose or piece.after < 0
            )
        return words >= (_NEAR if is_near and piece.after > 0 else _FAR)


def _is_mislabelled(piece: _Piece, prompt: Prompt, present: dict[int, int]) -> bool:
    """Right under this prompt, but headed like one that does not come next."""
    is_under = piece.cell.number == present.get(prompt.cell, -1) + 1
    return is_under and piece.after != min((at for at in present if at > prompt.cell), default=-1)


def _from_elsewhere(likely: list[_Piece], pieces: list[_Piece], others: Files) -> Written | None:
    """Nothing is under the prompt, so whatever else could be its answer is shown."""
    answer = _joined(likely)
    loose = {name: PurePosixPath(name).suffix.lower() for name in others}
    shown = {picture for piece in pieces for picture in piece.pictures}
    files = [pictures.file_content(others[name]) for name, end in loose.items() if end in _PICTURES]
    answer.pictures += [picture for picture in files if picture not in shown]
    documents = [name for name, end in loose.items() if end in _DOCUMENTS]
    if not (answer.text or answer.pictures or documents):
        return None
    answer.is_elsewhere = True
    answer.note = "Nothing is under the prompt. This is from elsewhere in the submission."
    answer.note += f" See also {', '.join(documents[:5])} in the download." * bool(documents)
    return answer


def _label_pattern(prompt: Prompt) -> str:
    label = r"\W*".join(map(re.escape, re.findall(r"[^\W_]+", prompt.label)))
    return label.replace("Q", r"Q(uestion)?\W*") + r"(?!\w|\.\d)"


def _is_headed(text: str, prompt: Prompt) -> bool:
    """Whether a line is headed by the prompt's label, as in "Q4:"."""
    return re.search(rf"(?im)^\W*(answer( to)?\W*)?{_label_pattern(prompt)}", text) is not None


def _mentions(text: str, prompt: Prompt) -> bool:
    """By its label anywhere, or by its number alone at the head of a line, as in "4)"."""
    numbers = re.findall(r"\d+", prompt.label)
    number = rf"|^\W*{numbers[-1]}[).:](?!\d)" if numbers else ""
    return re.search(rf"(?im)\b{_label_pattern(prompt)}{number}", text) is not None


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

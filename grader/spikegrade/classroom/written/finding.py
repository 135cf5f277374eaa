"""Finding a student's answer to each prompt, wherever and however it was written.

Each cell is either one of the sheet's or the student's own. An own cell belongs to the prompt above
it, or to one that it has taken the place of. An answer is blank only if nothing else could be it.
"""

import re
from collections import defaultdict

from ...course.written import HEADING, PLACEHOLDER, Prompt, name_of, prompts_of, prose_of
from ...engine.notebook import Cell, Notebook
from ...engine.scoring.choice import Files
from . import pictures, scripts
from .elsewhere import from_elsewhere, is_headed, is_mislabelled, may_answer
from .pieces import Piece, Written, joined

# What `publish` adds to a sheet.
_ADDED = re.compile(
    r"\*\*Checking your work\.|## Before you hand in|\*\*Save the notebook\*\*"
    r"|A person reads a random|Audit commitment:|## Grade yourself|Out of [\d.]+, how well"
    r"|from \w+_check import|check(_saved)?\(|SELF_GRADE\b|<a href=\"https://colab"
    r"|# ?%%|# ?In ?\["
)
# A short line that says whose notebook it is.
_SIGNATURE = re.compile(
    r"(?im)^\W*(?:(?:first|last|full|student)\W*)?(?:names?|students?|authors?|id|number|group"
    r"|date|e-?mail|nom|prénom|groupe|nombre|nome)[ *_]*:.{0,60}$"
)


def _squeezed(text: str) -> str:
    return "".join(text.split()).strip("#")


def _opening(text: str) -> str:
    return _squeezed(text[:300])[:60]


def _body(cell: Cell) -> tuple[str, bool]:
    prose = prose_of(cell)
    return (re.sub(r"\A# ?%%.*\n", "", cell.source), True) if prose is None else (prose, False)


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
        found: dict[str, list[Piece]] = defaultdict(list)
        for piece in pieces:
            piece.prompts = self._prompts_of(piece, present)
            for prompt in piece.prompts:
                found[prompt.name].append(piece)
        is_mostly_empty = 2 * len(found) <= len(self.prompts)
        answers = {}
        for prompt in self.prompts:
            if own := found[prompt.name]:
                headed = (p for p in pieces if not p.prompts and is_headed(p.prose, prompt))
                answers[prompt.name] = joined([*own, *headed])
                continue
            likely = [
                piece
                for piece in pieces
                if is_mislabelled(piece, prompt, present)
                or may_answer(piece, prompt, self.prompts, is_mostly_empty)
            ]
            if answer := from_elsewhere(likely, pieces, others):
                answers[prompt.name] = answer
        return answers

    def _pieces(
        self, notebook: Notebook, data: bytes, others: Files
    ) -> tuple[list[Piece], dict[int, int]]:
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
            is_check = not text and _ADDED.match(cell.source)
            is_supplied = is_code and (is_check or (place is not None and not prompt))
            own = (
                pictures.in_cell(saved[cell.number - 1])
                if cell.number <= len(saved) and not is_supplied
                else []
            )
            if text.strip("*_ \n") or own:
                pieces.append(
                    Piece(cell, text, is_code and not prompt, linked + own, after, place is None)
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

    def _prompts_of(self, piece: Piece, present: dict[int, int]) -> list[Prompt]:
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


def _without_prompt(text: str, prompt: Prompt) -> str:
    text = text.lstrip("# \n") if HEADING.match(text.lstrip("# \n")) else text
    if heading := HEADING.match(text) or HEADING.search(text[: text.find(prompt.text[:20]) + 1]):
        text = text[: heading.start()] + text[heading.end() :]
    words = prompt.text.split()
    if found := re.search(r"[\s#]+".join(map(re.escape, words)), text):
        return text[: found.start()] + text[found.end() :]
    lines = {_squeezed(line) for line in prompt.text.split("\n")} - {""}
    return "\n".join(line for line in text.split("\n") if _squeezed(line) not in lines)

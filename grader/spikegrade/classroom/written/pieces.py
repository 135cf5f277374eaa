"""What a student wrote in one cell, and the answer that such pieces make."""

import hashlib
import io
import re
import tokenize
from dataclasses import dataclass, field

from ...course.written import Prompt
from ...engine.notebook import Cell

MAX_TEXT = 100_000
_SENTENCE_WORDS = 5
_DRAWS = re.compile(r"\b(plt|pylab|ax\w*|sns)\b[\w\[\], ]*\.\w+\(|\b(plot|scatter|imshow)\(")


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
class Piece:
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


def _comments(code: str) -> str:
    """Its comments, and the strings that stand alone or hold a sentence."""
    found = []
    try:
        for token in tokenize.generate_tokens(io.StringIO(code).readline):
            is_alone = token.type == tokenize.STRING and not token.line[: token.start[1]].strip()
            is_sentence = (
                token.type == tokenize.STRING and len(token.string.split()) >= _SENTENCE_WORDS
            )
            if token.type == tokenize.COMMENT or is_alone or is_sentence:
                found.append(token.string.strip("#\"' "))
    except (tokenize.TokenError, SyntaxError):  # prose typed into a code cell, or a part of a cell
        return (
            code
            if len(code.split()) > 4 * code.count("=") + 2 * code.count("(")
            else "\n".join(found)
        )
    return "\n".join(found)


def joined(pieces: list[Piece]) -> Written:
    texts = dict.fromkeys(piece.markdown for piece in pieces)
    text = "\n\n".join(filter(None, texts))
    if len(text) > MAX_TEXT:
        text = f"{text[:MAX_TEXT]}\n\n(The rest is in the notebook.)"
    found = list(dict.fromkeys(picture for piece in pieces for picture in piece.pictures))
    return Written(
        text, found, code=[piece.cell for piece in pieces if piece.is_code and piece.is_own]
    )

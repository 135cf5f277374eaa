"""What else may be the answer to a prompt that has nothing under it. When in doubt, it is shown."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from ...course.written import Prompt
from ...engine.scoring.choice import Files
from . import pictures
from .pieces import Piece, Written, joined

_DOCUMENTS = frozenset(".pdf .doc .docx .odt .rtf .tex .md .pages .heic .tif .tiff .txt".split())
_PICTURES = frozenset(".png .jpg .jpeg .gif .webp .bmp .svg".split())
_NEAR, _FAR = 1, 5  # words, from which a stray text may be an answer
_COMMENT_WORDS = 8
_ESSAY_WORDS = 150  # enough for several answers


def may_answer(
    piece: Piece, prompt: Prompt, prompts: Sequence[Prompt], is_mostly_empty: bool
) -> bool:
    """For a prompt with nothing under it."""
    if piece.has_scan or _mentions(piece.prose, prompt):
        return True
    at = prompts.index(prompt)
    start = prompts[at - 1].cell if at else -1
    end = prompts[at + 1].cell if prompts[at + 1 :] else prompt.cell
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


def is_mislabelled(piece: Piece, prompt: Prompt, present: dict[int, int]) -> bool:
    """Right under this prompt, but headed like one that does not come next."""
    is_under = piece.cell.number == present.get(prompt.cell, -1) + 1
    return is_under and piece.after != min((at for at in present if at > prompt.cell), default=-1)


def from_elsewhere(likely: list[Piece], pieces: list[Piece], others: Files) -> Written | None:
    """Nothing is under the prompt, so whatever else could be its answer is shown."""
    answer = joined(likely)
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


def is_headed(text: str, prompt: Prompt) -> bool:
    """Whether a line is headed by the prompt's label, as in "Q4:"."""
    return re.search(rf"(?im)^\W*(answer( to)?\W*)?{_label_pattern(prompt)}", text) is not None


def _mentions(text: str, prompt: Prompt) -> bool:
    """By its label anywhere, or by its number alone at the head of a line, as in "4)"."""
    numbers = re.findall(r"\d+", prompt.label)
    number = rf"|^\W*{numbers[-1]}[).:](?!\d)" if numbers else ""
    return re.search(rf"(?im)\b{_label_pattern(prompt)}{number}", text) is not None

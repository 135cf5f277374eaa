"""`spikegrade share`: who has which written answers left to mark."""

from collections.abc import Sequence
from pathlib import Path

from ..classroom.gradebook.store import Gradebook
from ..classroom.gradebook.workloads import share_out, what_is_left
from ..classroom.review.actions import author_name
from .terminal import print_table, printable


def share_and_print(folder: Path, markers: Sequence[str], split: str, author: str | None) -> None:
    with Gradebook(folder) as gradebook:
        gradebook.require_complete()
        if markers:
            share_out(gradebook, markers, split, author_name(author))
        left = what_is_left(gradebook)
    names = sorted({name for _, own in left.values() for name in own} - {""})
    rows: list[list[object]] = [
        [question, total, own.total(), *(own[name] or "" for name in names)]
        for question, (total, own) in left.items()
    ]
    header = ["question", ">answers", ">left", *(f">{printable(name)}" for name in names)]
    print_table(header, rows, "Left to mark; identical answers count once")

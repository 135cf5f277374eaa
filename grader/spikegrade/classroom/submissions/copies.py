"""The names that browsers, desktops and Jupyter give a second file of the same name."""

import re

from ..text import folded

_COPY = re.compile(
    r"(?P<original>.+?)(?: ?\((?P<number>\d{1,3})\)|(?: - | |-)(?:copy|copie|kopie|copia|cópia)"
    r" ?\(?(?P<copy>\d{0,3})\)?)",
    re.IGNORECASE,
)
# What many students would call their file, so that copies of it are no one person's.
_GENERIC = re.compile(
    r"(untitled|notebook|final|solutions?|answers?|submission|assignment|homework|exercises?|sheet"
    r"|devoir|rendu|abgabe|copyof|main|code|work|my|solved|done|(td|tp|hw|lab|ps|v)\d*|\d{1,2})*"
)


def original_name(name: str, assignment: str = "") -> tuple[str, int]:
    """`s1 (2)` is copy 2 of `s1`. But `td1 (2)` is as likely another student's, and stays."""
    original, number = name, 0
    while found := _COPY.fullmatch(original):
        original = found["original"]
        number += int(found["number"] or found["copy"] or 1)
    rest = folded(original).replace(folded(assignment) or "\0", "v")
    is_generic = not rest.isdecimal() and _GENERIC.fullmatch(rest)
    return (name, 0) if is_generic else (original, number)

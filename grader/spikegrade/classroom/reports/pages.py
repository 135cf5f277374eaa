"""What the HTML pages share. Every value that goes into one is escaped."""

import base64
import hashlib
import math
import re
from collections import Counter
from collections.abc import Collection
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def number(value: Any) -> str:
    return "–" if value is None or math.isnan(value) else f"{round(value, 2):g}"


def _with_code(text: str) -> Markup:
    """Set `this` as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _svg_source(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(number=number, with_code=_with_code, svg_source=_svg_source)
    return environment


def page_names(students: Collection[str]) -> dict[str, str]:
    """A file name for each student that is valid, and distinct, on every file system."""
    stems = {s: re.sub(r'[\x00-\x1f<>:"/\\|?*]|^\.', "_", s)[:60] for s in students}
    uses = Counter(stem.casefold() for stem in stems.values())
    for student, stem in stems.items():
        if stem != student or uses[stem.casefold()] > 1 or _RESERVED_ON_WINDOWS.fullmatch(stem):
            stems[student] = f"{stem[:50]}-{hashlib.sha256(student.encode()).hexdigest()[:8]}"
    return {student: f"{stem}.html" for student, stem in stems.items()}

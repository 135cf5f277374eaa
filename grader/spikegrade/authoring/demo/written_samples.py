"""The synthetic class's written answers and plots, put where students put them."""

import base64
import io
import random
from functools import cache
from typing import NamedTuple

from ...course.loading import CourseAssignment
from ...course.toml_files import read_toml
from ...course.written import HEADING, PLACEHOLDER, name_of
from ...errors import CourseError
from .notebooks import Cells

_OPENINGS = ("", "", "From my working: ", "In short: ", "Here is my reasoning. ")


class Sample(NamedTuple):
    text: str
    items: list[int]  # of the rubric, counted from 1


def read_samples(assignment: CourseAssignment) -> dict[str, list[Sample]]:
    path = assignment.folder / "samples" / "written.toml"
    samples: dict[str, list[Sample]] = {}
    try:
        for table in read_toml(path).get("answer", ()) if path.is_file() else ():
            own = samples.setdefault(name_of(table.get("kind", "text"), table["label"]), [])
            own.append(Sample(table["text"].strip(), table.get("items", [])))
    except (KeyError, AttributeError, TypeError):
        raise CourseError(f"Each [[answer]] of {path} needs a label and a text.") from None
    return samples


@cache
def _photograph() -> str:
    from matplotlib.figure import Figure

    figure, file = Figure((5, 1.4), facecolor="#f4efe2"), io.BytesIO()
    figure.text(
        0.06, 0.45, "A synthetic photograph of a page of working", style="italic", rotation=2
    )
    figure.savefig(file, format="png", dpi=80)
    return f"![photo](data:image/png;base64,{base64.b64encode(file.getvalue()).decode()})"


def with_written_answers(
    cells: Cells, samples: dict[str, list[Sample]], chance: random.Random
) -> Cells:
    written: Cells = []
    plot = ""
    for kind, source in cells:
        heading = HEADING.match(source) if kind == "markdown" else None
        own = heading and samples.get(
            name_of("plot" if heading["plot"] else "text", heading["label"])
        )
        if plot and PLACEHOLDER.fullmatch(source.strip()):
            source, plot = plot, ""
        if not heading or not own or (way := chance.randrange(30)) < 3:
            written.append((kind, source))
        elif heading["plot"]:
            written.append((kind, source))
            plot = chance.choice(own).text
        else:
            written += _placed(source, chance.choice(_OPENINGS) + chance.choice(own).text, way)
    return written


def _placed(prompt: str, text: str, way: int) -> Cells:
    if way == 3:
        return [("markdown", text)]  # typed over the prompt
    if way == 4:
        return [("markdown", prompt), ("code", "\n".join(f"# {line}" for line in text.split("\n")))]
    if way == 5:
        return [("markdown", prompt), ("markdown", _photograph())]
    if way < 9:
        return [("markdown", prompt), ("markdown", text)]
    return [("markdown", PLACEHOLDER.sub(lambda _: text, prompt))]

"""report.html: the class at a glance."""

from collections import Counter

import numpy as np

from ...system.files import write_atomically
from ..gradebook.overrating import assessed_marks, overrating
from ..gradebook.store import Gradebook
from ..gradebook.tables import Grades
from .pages import page_names, templates

_BINS = 10
_GRID = 25  # students this close in the scatter plot share a dot


def write_report(gradebook: Gradebook, grades: Grades) -> None:
    facts, scores, scale = gradebook.facts(), grades.scores, grades.scale
    marks = scores.mark[scores.status == "graded"].dropna()
    counts, edges = np.histogram(marks.clip(0, scale), _BINS, (0, scale))
    points = (
        scores[["self_mark", "audit_random"]].assign(mark=assessed_marks(scores, scale)).dropna()
    )
    cells = ((points[name] / scale * _GRID).round() / _GRID for name in ("mark", "self_mark"))
    shown = "student name status points mark raw_mark late_penalty self_mark audit_random file"
    page = (
        templates()
        .get_template("report.html")
        .render(
            facts=facts,
            statuses=scores.status.value_counts().to_dict(),
            unmarked=int((grades.answers.status == "unmarked").sum()),
            mean=marks.mean(),
            median=marks.median(),
            bins=list(zip(edges, edges[1:], counts, strict=False)),
            tallest=max(counts.max(), 1),
            dots=sorted(Counter(zip(points.audit_random, *cells, strict=True)).items()),
            overrating=overrating(scores, scale),
            pages=page_names(scores.student.tolist()) if facts["feedback"] else {},
            scores=scores[shown.split()].to_dict("records"),
            unused=grades.files[grades.files.fate != "graded"].to_dict("records"),
            **{
                name: getattr(grades, name).to_dict("records")
                for name in ("questions", "mistakes", "attention", "unmatched")
            },
        )
    )
    write_atomically(gradebook.folder / "report.html", page)

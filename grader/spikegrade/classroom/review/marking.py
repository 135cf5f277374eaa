"""The routes for marking written answers. They read no more than they show, so they stay quick."""

import json
from collections import Counter
from typing import Any

from flask import (
    Blueprint,
    Response,
    abort,
    current_app,
    g,
    redirect,
    render_template,
    request,
    url_for,
)

from ...errors import SpikegradeError
from ..gradebook.decisions import ConflictError, Decision, decide, last_decision
from ..gradebook.rubrics import edit_item, rubrics
from ..gradebook.store import Gradebook
from ..gradebook.workloads import Pile, piles, share_out, written_names
from ..gradebook.written import Mark, marks
from ..roster.sheets import read_number
from ..text import counted
from .actions import note_unpublished
from .snapshot import handle_of

marking = Blueprint("marking", __name__)
_DECIDED_SINCE = "SELECT 1 FROM decisions WHERE +question = ? AND id > ? AND student = ?"


@marking.before_request
def _open() -> None:
    g.session = current_app.config["SESSION"]
    g.gradebook = Gradebook(g.session.folder)
    g.gradebook.require_complete()


def _page(name: str, **values: Any) -> str:
    facts, seen = g.gradebook.facts(), last_decision(g.gradebook)
    hidden = request.cookies.get("hide-names") == "1"
    return render_template(f"{name}.html", facts=facts, seen=seen, hidden=hidden, **values)


@marking.get("/picture/<name>")
def picture(name: str) -> Response:
    found = g.gradebook.rows(
        "SELECT media_type, data FROM pictures WHERE picture = ?", name
    ) or abort(404)
    # An SVG that is opened on its own is a document, and could otherwise run a script.
    policy = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    return Response(found[0][1], mimetype=found[0][0], headers={"Content-Security-Policy": policy})


@marking.get("/marking")
def overview() -> Any:
    if not g.gradebook.value("SELECT 1 FROM questions WHERE is_written"):
        return redirect("/written")
    left = g.session.what_is_left(g.gradebook)
    points = dict(map(tuple, g.gradebook.rows("SELECT question, max_points FROM questions")))
    markers = sorted({name for _, own in left.values() for name in own} - {""})
    return _page("marking", left=left, points=points, markers=markers, me=g.session.author)


@marking.post("/workloads")
def share() -> dict[str, Any]:
    names = request.form.get("markers", "").split(",")
    share_out(g.gradebook, names, request.form.get("split", ""), g.session.author)
    return {}


def _piles(question: str) -> list[Pile]:
    """This TA's share, if they have one and have not asked for all."""
    if question not in written_names(g.gradebook):
        abort(404)
    every = piles(g.gradebook, [question])[question]
    own = [pile for pile in every if pile.marker == g.session.author]
    wanted = request.values.get("answer")
    is_within = wanted is None or any(pile.digest == wanted for pile in own)
    return own if own and is_within and "all" not in request.values else every


def _address(question: str, pile: Pile | None) -> str:
    if pile is None:
        return url_for(".overview")
    return url_for(".answer", question=question, answer=pile.digest, all=request.values.get("all"))


@marking.get("/marking/<question>")
def answer(question: str) -> Any:
    own, wanted = _piles(question), request.args.get("answer")
    pile = next((p for p in own if p.digest == wanted), None)
    if pile is None:
        return redirect(
            _address(question, next((p for p in own if p.unmarked), own[0] if own else None))
        )
    at, found = own.index(pile), marks(g.gradebook, "question = ?", question)
    held = Counter(found[s, question] for s in pile.students if (s, question) in found)
    comments = Counter(mark.comment for mark in found.values() if mark.comment)
    query = "SELECT * FROM written_answers WHERE question = ? AND digest = ? LIMIT 1"
    return _page(
        "answer_to_mark",
        prompt=next(p for p in g.gradebook.fact("prompts") if p["name"] == question),
        max_points=g.gradebook.value(
            "SELECT max_points FROM questions WHERE question = ?", question
        ),
        answer=g.gradebook.rows(query, question, pile.digest)[0],
        pile=pile,
        handle=handle_of(g.gradebook.fact("commitment"), pile.students[0]),
        mark=held.most_common(1)[0][0] if held else Mark(),
        differs=len(held) > 1,
        rubric=rubrics(g.gradebook)[question],
        uses=Counter(item.key for mark in found.values() for item in mark.items),
        comments=[text for text, _ in comments.most_common(50)],
        place=(at + 1, len(own), sum(bool(p.unmarked) for p in own)),
        previous=_address(question, own[at - 1]) if at else None,
        following=_address(question, own[at + 1]) if own[at + 1 :] else None,
    )


@marking.post("/marking/<question>")
def mark(question: str) -> dict[str, Any]:
    """A form's fields: answer, seen, comment, and each ticked `item`; "none" for no item."""
    form, own = request.form, _piles(question)
    pile = next((p for p in own if p.digest == form["answer"]), None)
    keys, ticked = [item.key for item in rubrics(g.gradebook)[question]], set(form.getlist("item"))
    if pile is None or not ticked <= {*keys, "none"}:
        raise ConflictError("Not saved: this answer or its rubric has changed; reload the page.")
    if not ticked:
        raise SpikegradeError("Tick an item, or press 0 for none.")
    # One that comes late is marked without undoing what was decided for the others.
    students, seen = pile.unmarked or pile.students, form.get("seen", 0, type=int)
    value, comment = (
        json.dumps([key for key in keys if key in ticked]),
        form.get("comment", "").strip(),
    )
    held = marks(g.gradebook, "question = ?", question)
    decisions = [
        Decision(s, "rubric", value, "", question, seen=seen, is_for_all=True) for s in students
    ]
    decisions += [
        Decision(student, "comment", comment or None, "", question, seen=seen, is_for_all=True)
        for student in students
        if held.get((student, question), Mark()).comment != comment
    ]
    if any(g.gradebook.rows(_DECIDED_SINCE, question, seen, student) for student in pile.students):
        raise ConflictError("Not saved: someone has marked this since you opened it; reload.")
    note_unpublished(g.gradebook, students)
    decide(g.gradebook, decisions, g.session.author)
    g.session.publish_later()
    at = own.index(pile)
    return {
        "next": _address(question, next((p for p in own[at + 1 :] + own[:at] if p.unmarked), None))
    }


@marking.post("/rubric/<question>")
def edit(question: str) -> dict[str, Any]:
    """A form's fields: item (empty for a new one), version, text, points; and `remove`."""
    form, typed = request.form, request.form.get("points", "").strip().replace("−", "-")
    points = read_number(f"0{typed.lstrip('+-')}" if typed else "")
    if points is None and "remove" not in form:
        raise SpikegradeError(f"{typed!r} is not a number.")
    points = (
        None if points is None or "remove" in form else -points if typed.startswith("-") else points
    )
    note_unpublished(g.gradebook, [""])
    key, version = form.get("item", ""), form.get("version", 0, type=int)
    reach = edit_item(
        g.gradebook, question, key, form.get("text", ""), points, g.session.author, version
    )
    g.session.publish_later()
    return {"said": f"Saved, and {counted(reach, 'student')} marked anew."}

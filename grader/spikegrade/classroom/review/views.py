"""The review page's routes."""

import json
import math
import re
from dataclasses import replace
from typing import Any

from flask import Blueprint, Response, abort, current_app, g, redirect, render_template, request

from ...errors import SpikegradeError
from ..gradebook.assignments import last_assignment
from ..gradebook.decisions import ConflictError, Decision, last_decision
from ..gradebook.rubrics import COURSE
from ..gradebook.store import Gradebook
from ..identity import words_of
from ..reports.feedback import details_of
from ..text import folded
from .actions import assign_file, kept_remark, read_value, save
from .snapshot import (
    Score,
    assignments_of,
    features_of,
    helpers_of,
    notebook_of,
    sections_of,
    treated_alike,
)

views = Blueprint("views", __name__)
_PAGE = 40


@views.before_request
def _open() -> None:
    g.session = current_app.config["SESSION"]
    g.snapshot, g.gradebook = g.session.snapshot(), Gradebook(g.session.folder)
    g.hidden = request.cookies.get("hide-names") == "1"


@views.teardown_app_request
def _close(error: BaseException | None) -> None:
    if "gradebook" in g:
        g.gradebook.db.close()


@views.app_errorhandler(SpikegradeError)
def _explain(error: SpikegradeError) -> Response:
    return Response(
        str(error), 409 if isinstance(error, ConflictError) else 400, mimetype="text/plain"
    )


def _page(name: str, **values: Any) -> str:
    snapshot = g.snapshot
    page = render_template(
        f"{name}.html",
        snapshot=snapshot,
        facts=snapshot.facts,
        seen=snapshot.seen,
        unmatched=len(snapshot.unmatched),
        hidden=g.hidden,
        **values,
    )
    # An error's place may be a file named after its author.
    return re.sub(r"[\w/.-]+\.py(?=, line)", "a helper", page) if g.hidden else page


def _score(handle: str) -> Score:
    return g.snapshot.by_handle.get(handle) or abort(404)


@views.get("/")
def queue() -> str:
    return _page("students", title="Audit queue", scores=g.snapshot.queue(g.hidden))


@views.get("/students")
def students() -> Any:
    scores, words = g.snapshot.ordered(g.hidden), words_of(request.args.get("find", ""))
    fields = ("student", "name", "email", "roster_id", "group_name")
    if words:
        texts = ((s, [folded(s[name]) for name in fields]) for s in scores)
        scores = [s for s, own in texts if all(any(word in text for text in own) for word in words)]
        scores = [s for s in scores if s["student"] == request.args["find"].strip()] or scores
        if len(scores) == 1:
            return redirect(f"/student/{scores[0]['handle']}")
    return _page("students", title="Students found" if words else "All students", scores=scores)


@views.get("/student/<handle>")
def student(handle: str) -> str:
    score, order = _score(handle), g.snapshot.queue(g.hidden)
    order = order if score in order else g.snapshot.ordered(g.hidden)
    at = order.index(score)
    similar = g.gradebook.rows(
        "SELECT other, score FROM similar JOIN students ON team = similar.student "
        "WHERE students.student = ? ORDER BY score DESC",
        score["student"],
    )
    return _page(
        "student",
        score=score,
        members=[other for other in g.snapshot.members_of(score) if other is not score],
        place=(at + 1, len(order)),
        previous=order[at - 1] if at else None,
        following=order[at + 1] if at + 1 < len(order) else None,
        similar=[(g.snapshot.students[other], strength) for other, strength in similar],
        **details_of(g.gradebook, score["student"]),
    )


@views.get("/student/<handle>/notebook")
def notebook(handle: str) -> Response:
    from .rendering import highlighting_css, notebook_html

    score = _score(handle)
    data = notebook_of(g.gradebook, score["student"])
    helpers = helpers_of(g.gradebook, score["student"])
    if g.hidden:
        helpers = {str(at): text for at, text in enumerate(helpers.values(), 1)}
    body = notebook_html(data, score["file"], helpers) if data else "There is no notebook to show."
    page = render_template("notebook.html", body=body, highlighting=highlighting_css())
    # Behind the sanitiser stands the browser: no script runs here, and nothing loads.
    policy = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    return Response(page, headers={"Content-Security-Policy": policy})


@views.get("/written")
def written() -> str:
    prompts = g.snapshot.facts["prompts"]
    wanted = request.args.get("question")
    prompt = next((p for p in prompts if wanted in (None, "", p["name"], p["label"])), None)
    everyone = request.args.get("who") == "all"
    scores = g.snapshot.ordered(g.hidden) if everyone else g.snapshot.queue(g.hidden)
    query = "SELECT * FROM written_answers WHERE question = ?"
    answers = {row["work"]: row for row in g.gradebook.rows(query, prompt and prompt["name"])}
    given = [(score, answers[score["work"]]) for score in scores if score["work"] in answers]
    page = max(request.args.get("page", 1, type=int), 1)
    return _page(
        "written",
        prompt=prompt,
        who="all" if everyone else "queue",
        answers=given[(page - 1) * _PAGE : page * _PAGE],
        blank=[score for score in scores if score["work"] not in answers],
        page=page,
        pages=math.ceil(len(given) / _PAGE),
    )


@views.get("/mistakes")
def mistakes() -> str:
    return _page("mistakes", mistakes=g.snapshot.mistakes.to_dict("records"))


@views.get("/mistake")
def mistake() -> str:
    question, name = request.args.get("question", ""), request.args.get("mistake", "")
    members = g.snapshot.group(question, name) or abort(404)
    answers = details_of(g.gradebook, members[0]["student"])["answers"]
    example = next(answer for answer in answers if answer["question"] == question)
    code = sections_of(g.gradebook, members[0], g.snapshot.questions).get(question, "")
    if g.hidden:
        members.sort(key=lambda score: score["handle"])
    return _page(
        "mistake",
        members=members,
        ticked=treated_alike(g.gradebook, members, question),
        example=example,
        code=code,
    )


@views.get("/pair/<first>/<second>")
def pair(first: str, second: str) -> str:
    scores = _score(first), _score(second)
    found = g.gradebook.rows(
        "SELECT score, units FROM similar JOIN students ON team = similar.student "
        "WHERE students.student = ? AND other = ?",
        *(score["student"] for score in scores),
    ) or abort(404)
    shared = set.intersection(*(features_of(g.gradebook, score["student"]) for score in scores))
    texts = [sections_of(g.gradebook, score, g.snapshot.questions, shared) for score in scores]
    sections = [
        (section, *(text.get(section, "") for text in texts))
        for section in json.loads(found[0]["units"])
    ]
    return _page("pair", scores=scores, strength=found[0]["score"], sections=sections)


@views.get("/log")
def log() -> str:
    rows = g.gradebook.rows("SELECT * FROM decisions ORDER BY id DESC LIMIT 1000")
    edits = g.gradebook.rows(
        "SELECT * FROM rubric_edits WHERE author != ? OR reach ORDER BY id DESC", COURSE
    )
    texts = dict(map(tuple, g.gradebook.rows("SELECT item, text FROM rubric_edits ORDER BY id")))
    ticks = {
        row["id"]: [texts.get(key, key) for key in json.loads(row["value"] or "[]")]
        for row in rows
        if row["kind"] == "rubric"
    }
    return _page(
        "log", rows=rows, assignments=assignments_of(g.gradebook), edits=edits, ticks=ticks
    )


@views.get("/unmatched")
def unmatched() -> str:
    people = [score for score in g.snapshot.students.values() if not score["why_unmatched"]]
    settled = [item for item in assignments_of(g.gradebook) if item["is_in_force"]]
    rows = g.snapshot.unmatched.to_dict("records")
    return _page("unmatched", rows=rows, people=people, settled=settled)


@views.post("/assignments")
def assign() -> dict[str, Any]:
    """A form's fields: file, reason, seen, each owner as `student`, and an `action`."""
    form, action = request.form, request.form.get("action", "assign")
    students = list(filter(None, map(str.strip, form.getlist("student"))))
    if action == "assign" and not students:
        raise SpikegradeError("No student is selected.")
    owners = {"assign": students, "nobody": [], "undo": None}.get(action, students)
    with g.session.lock:
        if last_assignment(g.gradebook, form["file"]) > form.get("seen", 0, type=int):
            raise ConflictError(
                "Not saved: someone has assigned this since you opened the page; reload."
            )
        said = assign_file(
            g.session.folder, form["file"], owners, form.get("reason", ""), g.session.author
        )
    return {"said": said}


@views.post("/decisions")
def decide() -> dict[str, Any]:
    """A form's fields: kind, question, value, reason, and a `target` per student.

    A target is handle:digest:seen, where `seen` is the last decision that the form knew of.
    """
    form = request.form
    kind: Any = form["kind"] if form["kind"] != "rubric" else abort(400)
    question, reason = form.get("question", ""), form.get("reason", "")
    value, is_relative = read_value(kind, form.get("value", "").strip())
    out_of, decisions = form.get("out_of", type=float), []
    for target in form.getlist("target"):
        parts = re.fullmatch(r"(\w+):(\w+):(\d{1,15})", target) or abort(400)
        student, seen = _score(parts[1])["student"], int(parts[3])
        decisions.append(
            Decision(student, kind, value, reason, question, parts[2], seen, out_of, is_relative)
        )
    if not decisions:
        raise SpikegradeError("No student is selected.")
    # Where students are ticked, one who is left unticked is left out of their group's decision.
    chosen = {decision.student for decision in decisions}
    for at, decision in enumerate(decisions):
        members = {
            other["student"]
            for other in g.snapshot.members_of(g.snapshot.students[decision.student])
        }
        is_personal = "only" in form or ("ticked" in form and not members <= chosen)
        decisions[at] = replace(decision, is_personal=is_personal)
    with g.session.lock:
        grades = save(g.gradebook, decisions, g.session.author)
        seen = last_decision(g.gradebook)
    mark = grades.scores.set_index("student").mark[decisions[0].student]
    shown = {"mark": _shown(mark)}
    answers = grades.answers[grades.answers.question == question]
    for row in answers[answers.student.isin([d.student for d in decisions])].to_dict("records"):
        cell = f"{g.snapshot.students[row['student']]['handle']}-{question}"
        shown |= {f"points-{cell}": _shown(row["points"]), f"comment-{cell}": row["comment"]}
    return {
        "seen": seen,
        "shown": shown,
        "remark": kept_remark(g.gradebook, decisions, not g.hidden),
    }


def _shown(number: float) -> str:
    return "–" if math.isnan(number) else f"{round(number, 2):g}"

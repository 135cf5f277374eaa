"""Finding written answers and plots, however they were written. None is wrongly called blank."""

import base64
import json

import pytest

from spikegrade.authoring.demo.notebooks import as_ipynb
from spikegrade.authoring.publishing.handout import handout
from spikegrade.classroom.written.finding import Finder
from spikegrade.course.written import prompts_of, written_questions
from spikegrade.engine.notebook import read_notebook

PNG = b"\x89PNG\r\n\x1a\n" + bytes(20)
B64 = base64.b64encode(PNG).decode()
ASK = "**Written answer (Q2).** Why does the potential\nnever overshoot its rest?\n\n*Write here.*"
SHEET = {
    "title": ("markdown", "# A lab\n\nOn a membrane that leaks, and what follows from that."),
    "first": (
        "markdown",
        "**Written answer (Q1).** What is the time constant, in words?\n\n*Write here.*",
    ),
    "statement": ("markdown", "## Q2. The rest\n\nSolve the equation for a constant current."),
    "stub": ("code", 'def rest(e_l):\n    """Return it in mV."""\n    raise NotImplementedError'),
    "given": ("code", "@preview\ndef _plot():\n    plt.plot([rest(1)])"),
    "ask": ("markdown", ASK),
    "plot": ("markdown", "**Plot (Q3).** Draw the potential against the time, for 50 ms."),
    "canvas": ("code", "# Plot here."),
    "end": ("markdown", "## The end\n\nThat is all for this week."),
}
FINDER = Finder(read_notebook(as_ipynb(list(SHEET.values()))))
TEXT = "The slope is zero at $E_l$, so it stops there."
DRAW = "plt.plot(t, v)"


def cell(kind, source, **rest):
    return {"cell_type": kind, "source": source, **rest}


def found(others=None, **changes):
    """Each change gives the cells that stand in the place of one of the sheet's."""
    cells = [
        item if isinstance(item, dict) else cell(*item)
        for name, own in SHEET.items()
        for item in changes.get(name, [own])
    ]
    data = json.dumps({"cells": cells}).encode()
    return FINDER.answers_in(read_notebook(data), data, others or {})


UNDER_THE_PROMPT = {
    "in its place": [("markdown", ASK.replace("*Write here.*", TEXT))],
    "after the placeholder": [("markdown", f"{ASK} {TEXT}")],
    "above the prompt, in its cell": [("markdown", f"{TEXT}\n\n{ASK}")],
    "over the prompt": [("markdown", TEXT)],
    "over all but the heading": [("markdown", f"**Written answer (Q2).** {TEXT}")],
    "over the heading": [("markdown", ASK.split("** ")[1].replace("*Write here.*", TEXT))],
    "in a new cell": [SHEET["ask"], ("markdown", TEXT)],
    "in a raw cell": [SHEET["ask"], ("raw", TEXT)],
    "as comments": [SHEET["ask"], ("code", f"# {TEXT}")],
    "as comments over the prompt": [("code", f"# {TEXT}")],
    "with the cell turned into code": [("code", ASK.replace("*Write here.*", TEXT))],
    "in a copy of the prompt": [SHEET["ask"], ("markdown", ASK.replace("*Write here.*", TEXT))],
}


@pytest.mark.parametrize("way", UNDER_THE_PROMPT)
def test_an_answer_under_its_prompt_is_found_without_the_prompt(way):
    answers = found(ask=UNDER_THE_PROMPT[way])
    assert {name: (answer.text, answer.note) for name, answer in answers.items()} == {
        "written_q2": (TEXT, "")
    }


ELSEWHERE = {
    "above the prompt": {"ask": [("markdown", "No slope."), SHEET["ask"]]},
    "at the end": {"end": [SHEET["end"], ("markdown", "Q2: slope 0")]},
    "under another prompt": {
        "first": [("markdown", SHEET["first"][1] + "\nIt is C/g.\nQ2: slope 0")]
    },
    "in the statement": {"statement": [("markdown", SHEET["statement"][1] + "\nNo slope there")]},
    "in the function": {"stub": [("code", f"def rest(e_l):\n    # {TEXT}\n    return e_l")]},
    "as a string": {"given": [SHEET["given"], ("code", f'"""{TEXT}"""')]},
    "printed": {"stub": [("code", f"def rest(e_l):\n    print('{TEXT}')\n    return e_l")]},
    "named within another answer": {
        "first": [("markdown", SHEET["first"][1] + " It is C/g. And for Q2, the slope is 0.")]
    },
    "in a numbered list": {"first": [SHEET["first"], ("markdown", "1) C/g\n2) slope 0")]},
    "in one long answer": {"first": [SHEET["first"], ("markdown", f"{TEXT} " * 20)]},
    "under the next plot": {"canvas": [("code", DRAW), ("markdown", "No slope.")]},
    "in the next plot's comments": {"canvas": [("code", f"# {TEXT}\n{DRAW}")]},
    "with another label": {"ask": [SHEET["ask"], ("markdown", f"**Written answer (Q1).** {TEXT}")]},
    "with its own label changed": {"ask": [("markdown", f"{ASK.replace('Q2', 'Q1')} {TEXT}")]},
    "in a notebook of their own": {name: [] for name in SHEET} | {"end": [("markdown", TEXT)]},
}


@pytest.mark.parametrize("way", ELSEWHERE)
def test_what_may_be_the_answer_is_shown_to_a_person(way):
    assert "slope" in found(**ELSEWHERE[way])["written_q2"].text


def test_a_scan_or_a_plot_under_another_prompt_is_shown():
    scan = cell("markdown", "All of them:", attachments={"a": {"image/png": B64}})
    answers = found(first=[SHEET["first"], scan])
    assert [answer.pictures for answer in answers.values()] == [[PNG]] * 3
    assert DRAW in found(ask=[SHEET["ask"], ("code", DRAW)])["plot_q3"].text


def test_a_saved_plot_whose_code_is_gone():
    canvas = cell("code", "", outputs=[{"data": {"image/png": B64}}])
    assert found(canvas=[canvas])["plot_q3"].pictures == [PNG]


def test_a_name_at_the_top_is_no_answer_but_a_remark_there_may_be():
    name = "**Name:** Synthetic Student One\nStudent number: 0001"
    assert found(title=[("markdown", name), SHEET["title"]]) == {}
    remark = "My answers are on the paper that I handed in."
    answers = found(title=[("markdown", f"{name}\n{remark}"), SHEET["title"]])
    assert answers["written_q2"].text == remark


def test_an_answer_that_comes_before_its_cell_is_moved_is_still_its_own():
    moved = found(ask=[], title=[("markdown", ASK.replace("*Write here.*", TEXT)), SHEET["title"]])
    assert moved["written_q2"].text == TEXT


PICTURES = {
    "an attachment": (
        cell("markdown", "![a](attachment:a.png)", attachments={"a.png": {"image/png": B64}}),
        {},
    ),
    "an attachment that the text has lost": (
        cell("markdown", "", attachments={"a": {"image/png": [B64]}}),
        {},
    ),
    "pasted by Colab": (cell("markdown", f"![a](data:image/png;base64,{B64})"), {}),
    "as HTML": (cell("markdown", f'<img width=300 src="data:image/png;base64,{B64}">'), {}),
    "a file beside it": (cell("markdown", "![](photos/my%20page.png)"), {"my page.png": PNG}),
    "shown by code": (cell("code", "Image('a.png')", outputs=[{"data": {"image/png": B64}}]), {}),
    "a file that nothing names": (cell("markdown", ""), {"scan.JPG": PNG}),
}


@pytest.mark.parametrize("way", PICTURES)
def test_pictures(way):
    own, files = PICTURES[way]
    answer = found(files, ask=[SHEET["ask"], own])["written_q2"]
    assert (answer.pictures, B64 in answer.text) == ([PNG], False)


def test_a_document_beside_the_notebook_is_pointed_out():
    assert "answers.pdf" in found({"answers.pdf": b"%PDF"})["written_q2"].note


def test_a_plot_is_the_saved_one_or_else_its_code():
    saved = found(canvas=[cell("code", DRAW, outputs=[{"data": {"image/png": B64}}])])
    assert (list(saved), saved["plot_q3"].pictures) == (["plot_q3"], [PNG])
    assert [own.source for own in found(canvas=[("code", DRAW)])["plot_q3"].code] == [DRAW]
    assert DRAW in found(end=[SHEET["end"], ("code", DRAW)])["plot_q3"].text


def test_work_that_is_no_answer_leaves_a_blank_blank():
    given = cell(*SHEET["given"], outputs=[{"data": {"image/png": B64}}])
    solved = ("code", "def rest(e_l):\n    return e_l  # in mV")
    name = ("markdown", "Name: Syn Alpha")
    assert (
        found(title=[name, SHEET["title"]], stub=[solved, ("code", "rest(3)")], given=[given]) == {}
    )


def commented(text):
    return "# " + text.replace("\n", "\n# ")


def as_script(cells, exporter):
    if exporter == "colab":
        blocks = [text if kind == "code" else f'"""{text}"""' for kind, text in cells]
        header = '# -*- coding: utf-8 -*-\n"""a.ipynb\n\nAutomatically generated by Colab.\n"""\n\n'
        return header + "\n\n".join(blocks).replace('"""\n\n"""', "\n\n")
    header, code, prose = {
        "jupytext": ("", "# %%\n", "# %% [markdown]\n"),
        "nbconvert": ("#!/usr/bin/env python\n# coding: utf-8\n\n", "# In[ ]:\n\n\n", ""),
    }[exporter]
    blocks = [code + text if kind == "code" else prose + commented(text) for kind, text in cells]
    return header + "\n\n".join(blocks)


@pytest.mark.parametrize("exporter", ["jupytext", "nbconvert", "colab"])
def test_a_script_has_the_answers_of_its_notebook(exporter, td1, key):
    ask = ("markdown", ASK.replace("*Write here.*", TEXT))
    data = as_script(dict(SHEET, ask=ask, canvas=("code", DRAW)).values(), exporter).encode()
    answers = FINDER.answers_in(read_notebook(data, "a.py"), data, {})
    assert (list(answers), answers["written_q2"].text) == (["written_q2", "plot_q3"], TEXT)
    assert [code.source for code in answers["plot_q3"].code] == [DRAW]

    finder = Finder(td1.sheet)
    cells = [(c.cell_type, c.source) for c in handout(td1, key, "0" * 64).cells]
    blank = as_script(cells, exporter)
    assert finder.answers_in(read_notebook(blank.encode(), "a.py"), b"", {}) == {}
    data = blank.replace("*Write here.*", TEXT).encode()
    answers = finder.answers_in(read_notebook(data, "a.py"), data, {})
    assert {name: answer.text for name, answer in answers.items()} == {
        prompt.name: TEXT for prompt in finder.prompts if prompt.kind == "text"
    }


@pytest.mark.parametrize("name", [f"td{number}" for number in range(1, 8)])
def test_the_courses_sheets_are_blank_as_published_and_every_prompt_has_a_rubric(course, key, name):
    assignment = course.load(name)
    data = json.dumps(handout(assignment, key, "0" * 64)).encode()
    assert Finder(assignment.sheet).answers_in(read_notebook(data), data, {}) == {}
    questions = written_questions(assignment)
    assert [q.name for q in questions] == [prompt.name for prompt in prompts_of(assignment.sheet)]
    for question in questions:
        assert question.answer.strip()
        assert sum(max(item.points, 0) for item in question.rubric) == pytest.approx(
            question.points
        )

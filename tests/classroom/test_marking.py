"""Written answers that count: their points, the rubric, several TAs, and the page."""

import csv
import re
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

import spikegrade as api
from spikegrade.authoring.publishing.kit import read_kit
from spikegrade.authoring.publishing.publish import publish_kit
from spikegrade.authoring.publishing.scaffolding import scaffold
from spikegrade.classroom.exporting.export import export
from spikegrade.classroom.gradebook.store import Gradebook
from spikegrade.classroom.gradebook.workloads import piles
from spikegrade.classroom.review.actions import merge_copies, override_student
from spikegrade.classroom.review.server import create_app
from spikegrade.course.loading import find_course
from spikegrade.engine.scoring.key_format import dump_key
from spikegrade.system.progress import Progress
from support import needs_confinement, notebook, spikegrade, write_files

pytestmark = needs_confinement
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
CODE = "import numpy as np\ndef conductance(t, g_max, tau):\n    return g_max * np.exp(-t / tau) * (t >= 0)"
ADDED = {
    "student_template/lab.py": "\n# %% [markdown]\n# **Plot (Q1).** Draw it.\n\n# %%\n# Plot here.\n\n"
    "# %%\ndef double(x):\n    raise NotImplementedError\n\n# %%\ndef half(x):\n    raise NotImplementedError\n",
    "assignments/lab/written.toml": '\n[[question]]\nlabel = "Q1"\nkind = "plot"\npoints = 1\n',
    "assignments/lab/questions.py": "".join(
        f'\n@assignment.question("Q", {points}, reference=lambda x: {factor} * x)\n'
        f'def {name}(draw):\n    yield Check("is right", [{{"x": draw.uniform(1, 2)}}, {{"x": 5.0}}], Scalar())\n'
        for name, factor, points in (
            ("double", 2, "points=1, extra_credit=True"),
            ("half", 0.5, "points=0"),
        )
    ),
}
ALARM = "console.log('INJECTED')"
SVG = f'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" onload="{ALARM}"/>'


def work(text="", plot="", *more):
    prompts = (
        ("markdown", f"**Written answer (Q1).** {text}"),
        ("markdown", "**Plot (Q1).** Draw it."),
    )
    return notebook(
        CODE, *more, "import matplotlib.pyplot as plt\ntimes = np.arange(9.0)", *prompts, plot
    )


CLASS = {
    "ana.ipynb": work("After tau ln 2.", "plt.plot(times, conductance(times, 1, 5))\nplt.show()"),
    "bob.ipynb": work("After  tau ln 2. ", "plt.plot(nothing)"),
    "cy.ipynb": work("", "", "def double(x):\n    return 2 * x", "def half(x):\n    return x / 3"),
    "dee/a.ipynb": work(f"<script>{ALARM}</script><img src=x onerror={ALARM}> ![](a.svg)"),
    "dee/a.svg": SVG,
    "eve.pdf": "%PDF",
}


def grade(root, **options):
    return api.grade("lab", root / "class", root / "out", course=root / "course", jobs=1, **options)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    root = tmp_path_factory.mktemp("marking")
    scaffold("lab", course := root / "course")
    write_files(course, {name: (course / name).read_text() + text for name, text in ADDED.items()})
    write_files(root / "class", CLASS)
    grade(write_files(root, {"m.toml": 'written_answers = "marked"'}), settings=root / "m.toml")
    return root


@pytest.fixture
def root(original, tmp_path):
    return shutil.copytree(original, tmp_path / "root")


def answers(root, question="written_q1", out="out"):
    table = api.read_grades(root / out).answers.fillna({"points": -1})
    return {
        row.student: (row.status, row.points)
        for row in table[table.question == question].itertuples()
    }


class Marker:
    """The page's forms, filled in without a browser."""

    def __init__(self, out, name="ta"):
        self.out, self.client = out, create_app(out, "token", name).test_client()
        self.client.get("/?token=token")

    def open(self, student, question="written_q1"):
        with Gradebook(self.out) as gradebook:
            (pile,) = (p for p in piles(gradebook, [question])[question] if student in p.students)
        page = self.client.get(f"/marking/{question}?answer={pile.digest}").text
        form = {"answer": pile.digest, "seen": re.search(r'name="seen" value="(\d+)', page)[1]}
        return page, form, re.findall(r'type="checkbox" name="item" value="(\w+)"', page)

    def post(self, path, **form):
        return self.client.post(path, data=form, headers={"X-Token": "token"})

    def mark(self, student, *numbers, question="written_q1", **more):
        _, form, keys = self.open(student, question)
        assert (
            self.post(
                f"/marking/{question}", item=[keys[n - 1] for n in numbers], **form, **more
            ).status_code
            == 200
        )


def test_the_report_gives_no_pass_rate_until_a_question_is_read(root):
    assert api.read_grades(root / "out").questions.set_index("question").pass_rate.isna().written_q1
    assert "written answers to mark" in (root / "out/report.html").read_text()


def test_by_default_nothing_written_counts_and_blanks_are_shown(root):
    scores = grade(root, forget=["settings"]).scores.set_index("student")
    assert ("written_q1" in scores, scores.mark.tolist()) == (False, [5, 5, 5, 5, 0])
    assert "2 of 2 written answers blank" in Marker(root / "out").client.get("/students").text
    with pytest.raises(api.SpikegradeError, match='counts only with written_answers = "marked"'):
        override_student(root / "out", "ana", "written_q1", {"points": "1"}, None, "why", "ta")


def test_a_blank_earns_0_and_any_other_answer_holds_the_mark_back(root):
    waiting = dict.fromkeys(("ana", "bob", "dee", "eve"), ("unmarked", -1))
    assert answers(root) == waiting | {"cy": ("missing", 0)}
    cy = api.read_grades(root / "out").scores.set_index("student").loc["cy"]
    assert (cy.points, cy.max_points, cy.mark, cy.half) == (3, 4, 3.75, 0)  # with its extra credit
    for question in ("written_q1", "plot_q1"):
        override_student(root / "out", "ana", question, {"points": "0.5"}, None, "why", "ta")
    said = export(root / "out", "blackboard", root / "up.csv")
    assert [row[1] for row in csv.reader((root / "up.csv").read_text().splitlines())][1:] == [
        "3.75",
        "",
        "3.75",
        "",
        "",
    ]
    assert "with written answers to read: bob, dee, eve." in " ".join(said)


def test_a_plot_that_was_not_saved_is_drawn_or_says_why_not(root):
    marker = Marker(root / "out")
    picture = re.search(r'src="(/picture/\w+)"', marker.open("ana", "plot_q1")[0])[1]
    assert marker.client.get(picture).data.startswith(b"\x89PNG")
    assert "it fails with NameError" in marker.open("bob", "plot_q1")[0]


def test_identical_answers_are_marked_together_and_an_edit_marks_them_anew(root):
    marker = Marker(root / "out")
    marker.mark("ana", 1, comment="Say <why>.")
    assert [answers(root)[name] for name in ("ana", "bob")] == [("partial", 0.5)] * 2
    page, _, keys = marker.open("dee")
    assert "Say &lt;why&gt;." in page
    edit = {"item": keys[0], "version": 1, "text": "The half-life", "points": "0,25"}
    assert "2 students marked anew" in marker.post("/rubric/written_q1", **edit).json["said"]
    assert marker.post("/rubric/written_q1", **edit).status_code == 409
    assert "The half-life" in marker.client.get("/log").text
    grade(root)
    assert answers(root)["bob"] == ("partial", 0.25)
    feedback = (root / "out/feedback/bob.html").read_text()
    assert (
        "The half-life" in feedback,
        "Say &lt;why&gt;." in feedback,
        "height cancels" in feedback,
    ) == (True, True, False)


def test_nothing_is_saved_without_a_tick_or_over_another_tas_mark(root):
    first, second = Marker(root / "out"), Marker(root / "out", "other")
    _, form, keys = second.open("ana")
    assert second.post("/marking/written_q1", **form).status_code == 400
    first.mark("ana", 1, 2)
    assert second.post("/marking/written_q1", item=keys[0], **form).status_code == 409
    assert answers(root)["ana"] == ("passed", 1)


@pytest.mark.slow
def test_a_new_submission_reopens_only_the_answers_that_changed(root):
    marker = Marker(root / "out")
    marker.mark("ana", 1)
    marker.mark("ana", 1, question="plot_q1")
    again = (
        CLASS["ana.ipynb"]
        .replace(b"After tau", b"Before tau")
        .replace(b"import numpy", b"import  numpy")
    )
    write_files(root / "class", {"ana (1).ipynb": again, "flo.ipynb": CLASS["bob.ipynb"]})
    assert not grade(root).scores.audit_reasons.str.contains("replaced").any()
    assert [answers(root)[name][0] for name in ("ana", "bob", "flo")] == [
        "unmarked",
        "partial",
        "unmarked",
    ]
    assert answers(root, "plot_q1")["ana"] == ("passed", 1)


@pytest.mark.slow
def test_an_open_page_shows_what_a_new_one_does_after_every_kind_of_change(root):
    marker = Marker(root / "out")

    def shown(client):
        return [client.get(path).text for path in ("/students", "/marking", "/")]

    def resubmit():
        write_files(root / "class", {"cy.ipynb": work("Never.")})
        grade(root)

    for change in (
        lambda: marker.mark("ana", 1),
        lambda: marker.mark("ana", 1, question="plot_q1"),
        lambda: override_student(root / "out", "cy", "", {"mark": 1.0}, None, "why", "ta"),
        lambda: marker.post("/workloads", markers="ta, other", split="student"),
        resubmit,
    ):
        before = shown(marker.client)
        change()
        assert before != shown(marker.client) == shown(Marker(root / "out").client)


def test_the_course_can_reorder_and_reweigh_its_rubric(root):
    Marker(root / "out").mark("ana", 2)
    path = root / "course/assignments/lab/written.toml"
    first, second = re.findall(r"    \{ points.*\n", path.read_text())
    changed = second.replace("0.5", "0.75").replace("a reason", "a reason.") + first
    path.write_text(path.read_text().replace(first + second, changed))
    grade(root)
    assert answers(root)["ana"] == ("partial", 0.75)


def test_a_reworded_item_is_judged_again_also_when_its_ticks_come_from_a_copy(root):
    shutil.copytree(root / "out", root / "copy")
    Marker(root / "out").mark("ana", 1, 2)
    Marker(root / "out").mark("eve", 1)
    Marker(root / "copy").mark("dee", 2)
    path = root / "course/assignments/lab/written.toml"
    path.write_text(path.read_text().replace("does not depend", "does depend"))
    grade(root)
    assert "another written.toml" in list(merge_copies(root / "out", [root / "copy"]))[-1]
    statuses = [answers(root)[name][0] for name in ("ana", "dee", "eve")]
    assert statuses == ["unmarked", "unmarked", "partial"]
    page, _, keys = Marker(root / "out").open("ana")
    assert (keys[2:], page.count("checked"), "not saved yet" in page) == (["none"], 1, True)
    Marker(root / "out").mark("ana", 1)
    assert answers(root)["bob"] == ("partial", 0.5)


def test_tas_share_the_work_and_merge_their_copies(root):
    run = spikegrade("share", "out", "ta-1", "ta-2", "--split", "student", cwd=root)
    assert re.search(r"written_q1 +3 +3 +\d +\d", run.stdout)
    shutil.copytree(root / "out", root / "copy")
    ours, theirs = Marker(root / "out", "ta-1"), Marker(root / "copy", "ta-2")
    ours.mark("dee", 1)
    ours.mark("eve", 1)
    theirs.post("/rubric/written_q1", text="Elegant", points="1")
    theirs.mark("ana", 3)
    theirs.mark("eve", 1, 2)
    said = list(merge_copies(root / "out", [root / "copy"]))
    assert (said[0].endswith("with 1 conflict."), said[1].startswith("  eve written_q1")) == (
        True,
        True,
    )
    assert [answers(root)[name][1] for name in ("ana", "bob", "dee")] == [1, 1, 0.5]
    assert "two copies" in api.read_grades(root / "out").scores.audit_reasons.iloc[-1]
    assert "0 decisions added" in next(merge_copies(root / "out", [root / "copy"]))
    ours.mark("eve", 2)
    assert "two copies" not in api.read_grades(root / "out").scores.audit_reasons.iloc[-1]
    assert "with 0 conflicts" in list(merge_copies(root / "copy", [root / "out"]))[0]
    assert answers(root, out="copy") == answers(root)


def test_no_model_answer_or_rubric_reaches_the_kit(root):
    paths = publish_kit(find_course(root / "course").load("lab"), root / "kit", Progress(), False)
    texts = [path.read_bytes() for path in paths] + [dump_key(read_kit(root / "kit/lab_check.py"))]
    assert not any(word in text for text in texts for word in (b"height cancels", b"half-life"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('label = "Q1"  #', 'label = "Q9"  #', r"no cell that begins \*\*Written answer \(Q9\)"),
        ("points = 1\nanswer", "points = 3\nanswer", "at most 1 of its 3 points"),
        ("rubric =", "rubrics =", "question 1: rubrics: extra inputs"),
    ],
)
def test_a_bad_declaration_names_its_fault(root, old, new, cause):
    path = root / "course/assignments/lab/written.toml"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(api.SpikegradeError, match=cause):
        grade(root)
    assert len(api.read_grades(root / "out").scores) == 5


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM, reason="needs chromium")
def test_marking_by_keyboard_alone_survives_a_kill(root):
    command = [sys.executable, "-m", "spikegrade", "review", root / "out", "--no-browser"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as driver,
    ):
        try:
            page, messages = driver.chromium.launch(executable_path=CHROMIUM).new_page(), []
            page.on("console", lambda message: messages.append(message.text))
            page.goto(server.stdout.readline().split()[-1])

            def go(*keys):
                with page.expect_navigation():
                    for key in keys:
                        page.keyboard.press(key)

            go("w")
            go("j", "Enter")
            for left in (3, 2, 1):
                expect(page.locator(".steps")).to_contain_text(f"{left} left")
                assert not re.search(r"\b(ana|bob|dee|eve)\b", page.inner_text("body"))
                if picture := page.query_selector(".picture"):
                    page.goto(picture.evaluate("image => image.src"))
                    page.go_back()
                go("0", "1", "c", "o", "k", "Enter")
            expect(page.locator("h1")).to_contain_text("Written answers and plots")
            go("/", "e", "v", "Enter")
            expect(page.locator("h1")).to_contain_text("eve")
        finally:
            server.kill()
    assert not any("INJECTED" in message for message in messages)
    assert {points for _, points in answers(root).values()} == {0, 0.5}
    create_app(root / "out", "token", "ta").config["SESSION"].publish_pending()
    assert "ana,written_q1,partial,0.5" in (root / "out/answers.csv").read_text()

"""The review page, in headless Chromium; and overrides from the command line."""

import json
import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import spikegrade as api
from spikegrade.authoring.demo.notebooks import as_ipynb
from spikegrade.classroom.review.actions import override_student
from spikegrade.classroom.review.rendering import prose_html
from spikegrade.classroom.review.server import create_app
from support import (
    PLAIN,
    RHEOBASE,
    ROOT,
    needs_confinement,
    notebook,
    rheobase_that,
    spikegrade,
    write_files,
)
from varied_class import VariedClass

pytestmark = needs_confinement
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
ALARM = "console.log('INJECTED')"
MARKUP = f"<script>{ALARM}</script><img src=x onerror={ALARM}>"
EVE = f"eve<img src=x onerror={ALARM}>"
RESET = PLAIN.replace("v[i] = v_reset", "v[i] = e_l")


def hostile_notebook():
    text = (
        f"**Written answer (Q2).** {MARKUP} $\\href{{javascript:{ALARM}}}{{x}}\\text{{{MARKUP}}}$"
    )
    failing = rheobase_that(f"print({MARKUP!r})\nraise ValueError({MARKUP!r})")
    document = json.loads(notebook(("markdown", text), ("raw", MARKUP), failing, "SELF_GRADE = 5"))
    svg = f"<svg xmlns='http://www.w3.org/2000/svg' onload=\"{ALARM}\"/>"
    shown = [{"text/html": MARKUP}, {"application/javascript": ALARM}, {"image/svg+xml": svg}]
    shown += [{"text/markdown": MARKUP}, {"image/png": f'x" onerror="{ALARM}'}]
    document["cells"][2]["outputs"] = [{"output_type": "display_data", "data": d} for d in shown]
    return json.dumps(document).encode()


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    root, maker = tmp_path_factory.mktemp("reviewed"), VariedClass(3)
    work = (maker.answers(), maker.extra(), ["Since $\\frac{dx}{dt}$ matches, it holds."])
    files = {
        "ana.ipynb": as_ipynb(maker.notebook(*work)),
        "ann.ipynb": as_ipynb(maker.notebook(*work)),
        "bob.ipynb": notebook(RESET),
        "cleo.ipynb": notebook(RESET.replace("np.zeros", "np.empty")),
        "dan.pdf": "%PDF",
        f"{EVE}.ipynb": hostile_notebook(),
        **{f"s{number}.ipynb": notebook(PLAIN) for number in range(6)},
    }
    api.grade("td1", write_files(root / "class", files), root / "out")
    return root


@pytest.fixture
def out(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy") / "out"


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser, out):
    command = [sys.executable, "-m", "spikegrade", "review", out, "--by", "ta-1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        address = server.stdout.readline().split()[-1]
        context = browser.new_context(base_url=address.partition("/?")[0])
        expect.set_options(timeout=30_000)
        page, messages, requests = context.new_page(), [], []
        context.on("console", lambda message: messages.append(message.text))
        context.on("request", lambda request: requests.append(request.url))
        try:
            page.goto(address)
            yield page
        finally:
            context.close()
            server.kill()
    assert address.startswith("http://127.0.0.1:")
    assert "INJECTED" not in messages
    assert not [
        url for url in requests if not url.startswith(("http://127.0.0.1:", "data:", "file:"))
    ]


def open_student(page, name):
    page.goto("/students")
    page.get_by_role("link", name=name, exact=True).click()
    page.wait_for_url("**/student/*")
    page.wait_for_load_state()


def submit(form, value, reason=None):
    form.locator("[name=value]").fill(value)
    if reason:
        form.locator("[name=reason]").fill(reason)
    form.get_by_role("button").click()
    expect(form.locator("output")).to_contain_text(re.compile("[Ss]aved|reason|must"))
    return form.locator("output").inner_text()


def scores(out):
    return pd.read_csv(out / "scores.csv", keep_default_na=False).set_index("student")


@pytest.mark.slow
def test_reading_a_student_by_keyboard(page, out):
    page.keyboard.press("j")
    page.keyboard.press("Enter")
    expect(page.get_by_text(re.compile(r"^1 of \d+$"))).to_be_visible()
    page.wait_for_load_state()
    page.keyboard.press("r")
    page.keyboard.press("n")
    expect(page.get_by_text(re.compile(r"^2 of \d+$"))).to_be_visible()
    assert scores(out).reviewed.sum() == 1

    open_student(page, "ana")
    notebook_frame = page.frame_locator("iframe")
    expect(notebook_frame.locator("math mfrac").first).to_be_visible()
    expect(notebook_frame.get_by_text("simulate_lif").first).to_be_attached()
    notebook_frame.locator("math mfrac").first.click()
    page.locator("h1").hover()
    expect(page.locator("body")).to_be_focused()
    page.get_by_role("link", name="Side by side with ann").click()
    expect(page.locator("pre", has_text="def simulate_lif")).to_have_count(2)
    page.goto("/written?who=all")
    expect(page.locator(".card", has_text="matches, it holds")).to_have_count(2)
    page.keyboard.press("h")
    expect(page.get_by_role("button", name="Show names")).to_be_visible()
    for path in ("/", "/students", "/written?who=all", "/log"):
        page.goto(path)
        assert not re.search(r"\b(ana|ann|bob|cleo|dan)\b", page.content())


@pytest.mark.slow
def test_decisions_reach_the_reports_and_two_tabs_do_not_overwrite_each_other(page, out):
    open_student(page, "bob")
    other = page.context.new_page()
    other.goto(page.url)
    form, stale = (tab.locator("[data-kind=mark]") for tab in (page, other))
    assert "Give a reason" in submit(form, "4,5")
    assert "from 0 to 5" in submit(form, "7", "generous")
    assert submit(form, "4,5", "explained in person") == "Saved."
    assert "Not saved: ta-1 set this to 4.5" in submit(stale, "1", "unaware")
    assert submit(other.locator("[data-kind=comment]").first, "See me.") == "Saved."
    assert submit(form, "4.75", "on second thoughts") == "Saved."
    assert scores(out).loc["bob", ["mark", "auto_mark", "comment"]].tolist() == [
        4.75,
        4.48,
        "See me.",
    ]
    assert "on second thoughts" in (out / "feedback/bob.html").read_text()
    page.goto("/log")
    expect(page.locator("tr", has_text="ta-1")).to_have_count(3)


def test_one_adjustment_serves_a_mistakes_group(page, out):
    page.keyboard.press("m")
    page.locator("tr", has_text="simulate_lif").get_by_role("link", name="resets to rest").click()
    page.wait_for_url("**/mistake?*")
    page.wait_for_load_state()
    assert submit(page.locator("[data-kind=points]"), "+0.5", "a small slip") == "Saved for 2."
    assert submit(page.locator("[data-kind=comment]"), "Read 1.3 again.") == "Saved for 2."
    assert scores(out).simulate_lif[["bob", "cleo", "s0"]].tolist() == [2.5, 2.5, 4]
    assert "Read 1.3 again." in (out / "feedback/cleo.html").read_text()
    expect(page.locator("tr", has_text="2.5Read 1.3 again.")).to_have_count(2)


@pytest.mark.slow
def test_a_group_save_spares_what_was_decided_for_one_member(page, out):
    page.goto("/mistake?question=simulate_lif&mistake=resets to rest")
    bob, form = (
        page.locator("tr", has_text="bob").locator("input"),
        page.locator("[data-kind=points]"),
    )
    override_student(out, "bob", "simulate_lif", {"points": 4}, None, "appeal", "ta-2")
    bob.uncheck()
    assert submit(form, "+1", "a slip") == "Saved for 1."
    bob.check()
    form.get_by_role("button").click()
    expect(form.locator("output")).to_contain_text("Not saved: ta-2")
    override_student(out, "cleo", "simulate_lif", {}, "points", "after all", "ta-2")
    page.goto(page.url)
    expect(bob).not_to_be_checked()
    assert scores(out).simulate_lif[["bob", "cleo"]].tolist() == [4, 2]


@pytest.mark.slow
def test_a_comment_is_saved_on_the_way_to_another_page(page, out):
    open_student(page, "bob")
    page.locator("[data-kind=comment] textarea").first.fill("See me.")
    page.locator("a[href='/log']").click()
    page.wait_for_url("**/log")
    assert scores(out).comment["bob"] == "See me."


@pytest.mark.slow
def test_a_tick_taken_back_during_its_save_is_taken_back(page, out):
    open_student(page, "bob")
    page.locator("[data-key=r]").evaluate(
        "async box => { box.click(); await 0; await 0; box.click() }"
    )
    expect(page.locator("form[data-unsaved]")).to_have_count(0)
    assert not scores(out).reviewed["bob"]


def test_aligned_equations_become_a_table():
    assert prose_html(r"$$\begin{aligned}a&=b\\c&=d\end{aligned}$$").count("<mtr>") == 2


@pytest.mark.slow
def test_nothing_of_a_students_runs_in_any_page(page, out):
    open_student(page, EVE)
    submit(page.locator("[data-kind=comment]").first, MARKUP)
    student = page.url
    paths = [
        "/",
        "/students",
        "/written",
        "/mistakes",
        "/mistake?question=rheobase&mistake=ValueError",
    ]
    files = [out / "report.html", *out.glob("feedback/eve*")]
    for path in (
        *paths,
        "/log",
        student,
        f"{student}/notebook",
        *(file.as_uri() for file in files),
    ):
        assert page.goto(path).ok
        assert "INJECTED" in page.content()
        planted = "script:not([src]), [onerror], [onload], [href^=javascript], svg script"
        assert page.locator(planted).count() == 0


def test_the_page_admits_only_the_token_and_loopback(out):
    client = create_app(out, "token", "ta").test_client()
    assert client.get("/").status_code == client.get("/?token=wrong").status_code == 403
    assert client.get("/?token=token", follow_redirects=True).status_code == 200
    assert client.get("/?token=token", headers={"Host": "elsewhere.example"}).status_code == 403
    assert client.post("/decisions", data={"kind": "mark"}).status_code == 403  # the cookie alone


@pytest.mark.slow
def test_overrides_from_the_command_line_survive_a_regrade(out):
    def override(*arguments):
        return spikegrade("override", out, *arguments, "--by", "ta-2")

    assert (
        "now 4.66" in override("bob", "--question=simulate_lif", "--points=3", "--reason=x").stdout
    )
    assert (
        "now 4.57"
        in override("cleo", "--question=simulate_lif", "--points=+0.5", "--reason=x").stdout
    )
    assert (
        override("cleo", "--question=simulate_lif", "--withdraw=points", "--reason=x").returncode
        == 0
    )
    assert override("cleo", "--mark=2", "--sanction", "--reason=copied").returncode == 0
    refused = override("nobody", "--mark=2", "--reason=x")
    assert (refused.returncode, "no student 'nobody'" in refused.stderr) == (2, True)
    write_files(out.parent, {"class/cleo.ipynb": notebook(RHEOBASE)})
    after = api.grade("td1", out.parent / "class", out).scores.set_index("student")
    assert after.mark[["bob", "cleo"]].tolist() == [4.66, 2]
    assert ["replaced" in after.audit_reasons[name] for name in ("bob", "cleo")] == [False, True]
    assert after.sanction["cleo"] == "copied"
    assert "now 0.17" in override("cleo", "--withdraw=mark", "--reason=new work").stdout


@pytest.mark.slow
def test_a_helper_module_is_compared_and_shown(tmp_path):
    maker = VariedClass(5)
    files = {f"s{n}/td1.ipynb": notebook(*maker.answers().values()) for n in range(10)}
    model = (ROOT / "assignments/td1/samples/vectorised.py").read_text()
    for name in ("ana", "bob"):
        files |= {
            f"{name}/td1.ipynb": notebook("from mymodel import *"),
            f"{name}/mymodel.py": model,
        }
    grades = api.grade("td1", write_files(tmp_path / "class", files), tmp_path / "out")
    assert grades.scores.audit_reasons[0] == "unusual similarity (to bob)"
    client = create_app(tmp_path / "out", "token", "ta").test_client()
    queue = client.get("/?token=token", follow_redirects=True).text
    handle = re.search(r'href="(/student/\w+)"[^>]*>ana<', queue)[1]
    assert "simulate_lif" in client.get(f"{handle}/notebook").text
    pair = re.search(r'href="(/pair/[\w/]+)"', client.get(handle).text)[1]
    assert client.get(pair).text.count("def simulate_lif") == 2

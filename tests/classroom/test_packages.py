"""Packages that the course lists are fetched once. Others never are, and are flagged."""

import pandas as pd
import pytest

from spikegrade.course.settings import read_settings
from spikegrade.errors import CourseError
from support import (
    LIMIT,
    RHEOBASE,
    needs_confinement,
    notebook,
    rheobase_that,
    spikegrade,
    write_files,
    zipped,
)

pytestmark = needs_confinement
SCALED = RHEOBASE.replace("return", "return SCALE *")


def wheel(name, source, requires=""):
    info = f"{name}-1.0.dist-info"
    files = {
        f"{name}.py": source,
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n{requires}",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/RECORD": "",
    }
    return {f"wheels/{name}-1.0-py3-none-any.whl": zipped(files)}


@pytest.fixture
def grade(tmp_path):
    """With an index that holds only the test's own wheels."""
    (tmp_path / "wheels").mkdir()
    write_files(tmp_path, {"more.toml": '[packages]\nsynlisted = "synlisted>=1"'})

    def grade(**environment):
        run = spikegrade(
            *("grade", "td1", "in", "--out", "out", "--settings", "more.toml", "--no-feedback"),
            cwd=tmp_path,
            PIP_NO_INDEX="1",
            PIP_FIND_LINKS=str(tmp_path / "wheels"),
            **environment,
        )
        assert run.returncode == 0, run.stderr
        answers = pd.read_csv(tmp_path / "out/answers.csv")
        scores = pd.read_csv(tmp_path / "out/scores.csv", index_col="student")
        return run.stdout, answers[answers.question == "rheobase"].set_index("student"), scores

    return grade


def asking_for(name):
    return {
        "in/direct.ipynb": notebook(f"from {name} import SCALE", SCALED, LIMIT),
        "in/caught.ipynb": notebook(
            f"try:\n    from {name} import SCALE\nexcept ImportError:\n    SCALE = 0", SCALED
        ),
        "in/inside.ipynb": notebook(
            rheobase_that(f"import importlib\ng_l *= importlib.import_module({name!r}).SCALE")
        ),
        "in/helper/a.ipynb": notebook("from mine import *"),
        "in/helper/mine.py": f"from {name} import *\n{SCALED}",
        "in/unneeded.ipynb": notebook(f"import {name}", RHEOBASE.replace("-", "+")),
    }


NEEDY = ["caught", "direct", "helper", "inside"]


@pytest.mark.slow
def test_a_listed_package_leaves_no_mark_until_it_is_had(grade, tmp_path):
    write_files(tmp_path, asking_for("synlisted"))
    cache = {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    output, answers, scores = grade(**cache)
    assert answers.status.to_dict() == dict.fromkeys(NEEDY, "grader_error") | {"unneeded": "failed"}
    assert scores.mark.isna().sum() == len(NEEDY)
    assert scores.euler_stability_limit["direct"] == 1
    assert "answers. The package synlisted could not be had (pip says" in output
    assert '-m pip install "synlisted>=1"' in output

    needs = "Requires-Dist: syninner\nRequires-Dist: numpy\n"
    write_files(tmp_path, wheel("synlisted", "from syninner import SCALE", needs))
    write_files(tmp_path, wheel("syninner", "SCALE = 1"))
    assert set(grade(**cache)[1].status[NEEDY]) == {"passed"}
    (fetched,) = (tmp_path / "cache/spikegrade/packages").glob("*/")
    assert {path.name for path in fetched.glob("*.dist-info")} == {
        "synlisted-1.0.dist-info",
        "syninner-1.0.dist-info",
    }

    for path in (tmp_path / "wheels").iterdir():
        path.unlink()
    write_files(tmp_path, {"in/late.ipynb": notebook("from synlisted import SCALE", SCALED)})
    assert grade(**cache)[1].status["late"] == "passed"


@pytest.mark.slow
def test_another_package_is_flagged_and_never_fetched(grade, tmp_path):
    write_files(tmp_path, asking_for("synother") | wheel("synother", "SCALE = 1"))
    _, answers, scores = grade()
    assert set(answers.points) == {0}
    flagged = scores.audit_reasons.map(str).str.contains("lacks (synother)", regex=False)
    assert scores.index[flagged].tolist() == NEEDY

    write_files(tmp_path, {"site-packages/synother.py": "SCALE = 1"})
    _, answers, scores = grade(PYTHONPATH=str(tmp_path / "site-packages"))
    assert set(answers.status[NEEDY]) == {"passed"}
    assert not scores.audit_reasons.map(str).str.contains("lacks").any()


@pytest.mark.parametrize("line", ['a = "--pre"', 'a = "a @ file:///a"', '"a-b" = "a"', "a = true"])
def test_a_setting_that_is_no_package_is_refused(tmp_path, line):
    write_files(tmp_path, {"settings.toml": f"[packages]\n{line}"})
    with pytest.raises(CourseError, match="packages"):
        read_settings(tmp_path / "settings.toml")


def test_the_list_can_be_added_to_and_taken_from(tmp_path):
    write_files(
        tmp_path, {"a": '[packages]\ncv2 = "opencv-python"', "b": "[packages]\nsympy = false"}
    )
    listed = read_settings(tmp_path / "a", tmp_path / "b").importable()
    assert (listed["cv2"], listed["sklearn"]) == ("opencv-python", "scikit-learn")
    assert "sympy" not in listed


BRIAN = """
def simulate_lif(current, dt, c_m, g_l, e_l, v_th, v_reset, v0):
    start_scope()
    defaultclock.dt = dt * ms
    drive = TimedArray(current, dt=dt * ms)
    cell = NeuronGroup(
        1, "dv/dt = (g_l * (e_l - v) + drive(t)) / (c_m * ms) : 1", threshold="v > v_th",
        reset="v = v_reset",
    )
    cell.v = v0
    trace, spikes = StateMonitor(cell, "v", record=0), SpikeMonitor(cell)
    run(len(current) * dt * ms)
    return trace.v[0], spikes.t / ms
"""
CYTHON = "prefs.codegen.target = 'cython'\nprefs.core.default_float_dtype = float64"
USES = {
    "sympy": "import sympy\nSCALE = float(sympy.solve(sympy.Symbol('x') - 1)[0])",
    "seaborn": "import seaborn\nSCALE = len(seaborn.lineplot(x=[0, 1], y=[0, 1]).lines)",
    "ipywidgets": "import ipywidgets\nSCALE = ipywidgets.FloatSlider(1).value",
    "sklearn": "from sklearn.linear_model import LinearRegression\n"
    "SCALE = LinearRegression(n_jobs=2).fit([[0], [1]], [0, 1]).coef_[0]",
}


@pytest.mark.slow
def test_the_usual_packages(tmp_path):
    files = {f"in/{name}.ipynb": notebook(cell, SCALED) for name, cell in USES.items()}
    write_files(
        tmp_path, files | {"in/brian2.ipynb": notebook("from brian2 import *", CYTHON, BRIAN)}
    )
    assert spikegrade("grade", "td1", "in", "--out", "out", cwd=tmp_path).returncode == 0
    answers = pd.read_csv(tmp_path / "out/answers.csv")
    assert set(answers.student[answers.status == "passed"]) == {*USES, "brian2"}
    for page in (tmp_path / "out/feedback").iterdir():
        assert "What your code printed" not in page.read_text()

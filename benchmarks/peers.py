"""The same notebooks and cases, set up for nbgrader and for Otter.

Their tests make our calls and compare with np.allclose, the cheapest test that they could have.
"""

import json
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from measuring import Cost, measure
from spikegrade.engine.scoring.key import AnswerKey

_MOST = 0.8  # a peer that awards less than this to everyone is set up wrongly
_TESTER = """
import pickle
import numpy as np

with open("cases.pickle", "rb") as stream:
    CASES = pickle.load(stream)


def run(function, name):
    agreed = []
    for inputs, expected in CASES[name]:
        got = function(**inputs)
        if isinstance(expected, list):
            got, expected = len(got[1]), len(expected[1])
        elif np.ndim(expected):
            got, expected = got[-1], expected[-1]
        agreed.append(got == expected or np.allclose(got, expected, rtol=0.02, atol=0.5))
    assert all(agreed)
"""


class Peers:
    def __init__(self, environment: Path, folder: Path, key: AnswerKey) -> None:
        if not (environment / "bin/otter").exists():
            subprocess.run([sys.executable, "-m", "venv", environment], check=True)
            packages = ["nbgrader", "otter-grader", "numpy", "matplotlib"]
            subprocess.run([environment / "bin/pip", "install", "-q", *packages], check=True)
        self._bin, self._folder = environment.resolve() / "bin", folder
        self._variables = {"PATH": f"{self._bin}{os.pathsep}{os.environ['PATH']}"}
        self._questions = [question.name for question in key.questions]
        cases = {
            question.name: [
                (dict(case.calls[at]), case.expected[at]) for case, at in question.slots
            ]
            for question in key.questions
        }
        self._support = {"tester.py": _TESTER.encode(), "cases.pickle": pickle.dumps(cases, 4)}

    def versions(self) -> str:
        listed = subprocess.check_output([self._bin / "pip", "freeze"], text=True).split()
        return ", ".join(item for item in listed if item.lower().startswith(("nbgrader", "otter")))

    def _run(self, folder: Path, *command: str | Path) -> Cost:
        return measure([self._bin / command[0], *command[1:]], folder, self._variables)

    def _write(self, folder: Path, files: dict[str, bytes]) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)

    def _with_tests(self, notebook: Path) -> bytes:
        document = json.loads(notebook.read_bytes())
        for name in self._questions:
            flags = {"grade": True, "solution": False, "locked": True, "task": False}
            cell: dict[str, Any] = {"cell_type": "code", "execution_count": None, "outputs": []}
            cell["id"], cell["source"] = name, f"import tester\ntester.run({name}, {name!r})"
            cell["metadata"] = {
                "nbgrader": {"grade_id": name, "points": 1, "schema_version": 3, **flags}
            }
            document["cells"].append(cell)
        return json.dumps(document).encode()

    def nbgrader(self, notebooks: list[Path]) -> tuple[Cost, Cost]:
        """The cost of autograde, and of generate_feedback."""
        root = self._folder / "nbgrader"
        self._write(root, {"nbgrader_config.py": b"c.CourseDirectory.course_id = 'benchmark'"})
        self._write(
            root / "source/td1", {"td1.ipynb": self._with_tests(notebooks[0]), **self._support}
        )
        self._run(root, "nbgrader", "generate_assignment", "td1")
        for path in notebooks:
            self._write(
                root / "submitted" / path.stem / "td1", {"td1.ipynb": self._with_tests(path)}
            )
        costs = [
            self._run(root, "nbgrader", step, "td1") for step in ("autograde", "generate_feedback")
        ]
        self._run(root, "nbgrader", "export")
        rows = [line.split(",") for line in (root / "grades.csv").read_text().splitlines()]
        scores = [float(row[rows[0].index("score")]) for row in rows[1:]]
        assert len(scores) == len(notebooks) and max(scores) > _MOST * len(self._questions), scores
        return costs[0], costs[1]

    def otter(self, notebooks: list[Path]) -> list[Cost]:
        """`otter run`, which needs no Docker, on each notebook."""
        root = self._folder / "otter"
        test = (
            "from otter.test_files import test_case\nOK_FORMAT = False\nname = {0!r}\n"
            "@test_case(points=1)\ndef test({0}):\n    import tester\n    tester.run({0}, {0!r})\n"
        )
        self._write(root, self._support)
        self._write(
            root / "tests", {f"{name}.py": test.format(name).encode() for name in self._questions}
        )
        self._run(root, "otter", "generate", *self._support)
        costs, best = [], 0.0
        for path in notebooks:
            shutil.copy(path, root / "td1.ipynb")
            costs.append(self._run(root, "otter", "run", "-a", "autograder.zip", "td1.ipynb"))
            tests = json.loads((root / "results.json").read_text())["tests"]
            best = max(best, sum(item.get("score", 0) for item in tests))
        assert best > _MOST * len(self._questions), best
        return costs

"""spikegrade, nbgrader, Otter and the floor, on the same td1 notebooks and cases, in one run."""

import argparse
import json
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from measuring import SPIKEGRADE, Cost, measure
from peers import Peers
from spikegrade.course.keys import build_key
from spikegrade.course.loading import find_course
from spikegrade.course.secret import Secret
from spikegrade.engine.scoring.key import AnswerKey
from varied_class import write_varied_class

SIZE = 200


def floor_seconds(notebooks: list[Path], key: AnswerKey) -> float:
    """The CPU time of the answers' own calls, in this one warm process."""
    total = 0.0
    for path in notebooks:
        namespace: dict[str, Any] = {"np": np}
        for cell in json.loads(path.read_bytes())["cells"]:
            if (source := "".join(cell["source"])).startswith("def "):
                exec(source, namespace)
        started = time.process_time()
        with np.errstate(all="ignore"):
            for question in key.questions:
                for case, call in question.slots:
                    try:
                        namespace[question.name](**case.calls[call])
                    except ArithmeticError:
                        continue
        total += time.process_time() - started
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--environment", type=Path, default=Path("build/peers"))
    parser.add_argument("--sample", type=int, default=20, help="notebooks for the slow runs")
    options = parser.parse_args()
    key = build_key(find_course().load("td1"), Secret("benchmark").cases_key("td1"))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        peers = Peers(options.environment, folder, key)
        write_varied_class(folder / "class", SIZE)
        write_varied_class(folder / "sample", options.sample)  # the first of the same notebooks
        notebooks = sorted((folder / "class").iterdir())
        sample = notebooks[: options.sample]

        def ours(source: str, *flags: str) -> Cost:
            out = tempfile.mkdtemp(dir=folder)
            return measure([*SPIKEGRADE, "grade", "td1", source, "--out", out, *flags], folder)

        ours("sample", "--no-feedback")  # compiles the references, once per machine
        autograde, feedback = (cost.wall / len(sample) for cost in peers.nbgrader(sample))
        otter = np.mean([cost.wall for cost in peers.otter(sample[: max(len(sample) // 4, 1)])])
        print(f"{peers.versions()}, per notebook:")
        print(f"  autograde {autograde:.2f} s, generate_feedback {feedback:.2f} s")
        print(f"  otter run {otter:.2f} s")
        runs = {
            "--no-feedback": (ours("class", "--no-feedback"), SIZE, autograde),
            "--no-feedback --jobs 1": (ours("class", "--no-feedback", "--jobs=1"), SIZE, autograde),
            "--no-feedback --run-all": (
                ours("sample", "--no-feedback", "--run-all"),
                len(sample),
                autograde,
            ),
            "with feedback": (ours("class"), SIZE, autograde + feedback),
        }
        for label, (cost, size, theirs) in runs.items():
            each = cost.wall / size
            print(f"{label}, {size} notebooks: {cost}")
            print(f"  {1000 * each:.0f} ms each, {theirs / each:.0f} times less than nbgrader")
        floor, spent = floor_seconds(notebooks, key), runs["--no-feedback"][0].cpu
        print(f"floor {floor:.2f} s; our CPU time is {spent / floor:.2f} times that")


if __name__ == "__main__":
    main()

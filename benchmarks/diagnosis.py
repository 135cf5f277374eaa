"""How often the cause of a wrong answer is named, and how long the search for it takes.

    python benchmarks/diagnosis.py ANSWERS.json [--undeclared] [ID ...]

Each answer has an id, an assignment, a question, its `wrong` source, the `right` one, and a list of
its `mistakes`. Whether a cause is true is for the reader to say: they are printed side by side.
With --undeclared, the course's known mistakes are left out, as in an instructor's new questions.
"""

import json
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from spikegrade.authoring.demo.notebooks import as_ipynb
from spikegrade.course.key_cache import cached_key
from spikegrade.course.loading import find_course
from spikegrade.engine.scoring.edit_search.findings import Record
from spikegrade.engine.scoring.submission import mark_submission
from spikegrade.engine.scoring.verdicts import Verdict
from spikegrade.system.confinement.forking import confinement_obstacle, open_launcher


def main(path: Path, ids: list[str], is_undeclared: bool = False) -> None:
    answers = [item for item in json.loads(path.read_text()) if not ids or item["id"] in ids]
    course, outcomes = find_course(), Counter[str]()
    names = {answer["assignment"] for answer in answers}
    keys = {name: cached_key(course.load(name), "diagnosis") for name in names}
    for name, key in keys.items() if is_undeclared else ():
        keys[name] = replace(key, questions=tuple(replace(q, mistakes=()) for q in key.questions))
    seconds: dict[str, list[float]] = {"searched": [], "located": []}
    taken: list[float] = []

    def timed(name: str, search: Callable[[], Record]) -> Record:
        started = time.perf_counter()
        record = search()
        taken.append(time.perf_counter() - started)
        return record

    with open_launcher(not confinement_obstacle(), course.private_paths(), None) as launcher:

        def verdict_on(answer: dict[str, str], version: str) -> Verdict:
            key = keys[answer["assignment"]]
            files = {
                "a.ipynb": as_ipynb([("code", "import numpy as np"), ("code", answer[version])])
            }
            memo = timed if version == "wrong" else None
            verdicts = mark_submission(files, key, launcher, memo=memo).verdicts
            return next(item for item in verdicts if item.question == answer["question"])

        for answer in answers:
            taken.clear()
            right, wrong = verdict_on(answer, "right"), verdict_on(answer, "wrong")
            outcome = _outcome(right, wrong)
            outcomes[outcome] += 1
            seconds["located" if outcome == "known mistake" else "searched"] += taken
            share = (wrong.points or 0) / wrong.max_points
            print(
                f"{answer['id']} {answer['question']}: {outcome}, {share:.0%}, {sum(taken):.2f} s"
            )
            print(f"    made: {' '.join(answer['mistakes'])}")
            shown = wrong if right.status == "passed" else right
            print(f"    told: {shown.diagnosis.text if shown.diagnosis else ''}")
    print(dict(outcomes))
    for kind, values in (seconds | {"in all": [*seconds["searched"], *seconds["located"]]}).items():
        if values:
            median, most = statistics.median(values), max(values)
            print(f"{len(values)} {kind}: median {median:.2f} s, most {most:.1f} s")


def _outcome(right: Verdict, wrong: Verdict) -> str:
    if right.status != "passed":
        return "its mended version fails too"
    if wrong.status == "passed":
        return "not caught"
    if wrong.doubt.startswith("the search"):
        return "the search failed"
    if not wrong.findings:
        return "symptom only"
    is_known = all(finding.is_declared for finding in wrong.findings)
    return "known mistake" if is_known else "edit"


if __name__ == "__main__":
    words = [word for word in sys.argv[2:] if word != "--undeclared"]
    main(Path(sys.argv[1]), words, "--undeclared" in sys.argv)

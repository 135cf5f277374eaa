"""What run_autograder runs: mark /autograder/submission, and write results.json."""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

from ...classroom.submissions.listing import Lister
from ...engine.checker.wording import result_lines, verdict_text
from ...engine.sandbox.scratch import remove_tree
from ...engine.scoring.key_format import load_key
from ...engine.scoring.submission import mark_submission
from ...engine.scoring.verdicts import Result, Verdict
from ...errors import SpikegradeError
from ...system.confinement.forking import ForkingLauncher, confinement_obstacle

_NOBODY = 65534


def results(root: Path) -> dict[str, Any]:
    started = time.monotonic()
    keys, obstacle = root / "source/keys", confinement_obstacle()
    if obstacle and os.geteuid() != 0:
        raise SpikegradeError(f"Student code cannot be confined, because {obstacle}.")
    # Where containers lack Landlock, student code runs as nobody, whom these modes keep out.
    for folder in (keys, root / "results"):
        folder.chmod(0o700)
    public, whole = (load_key((keys / name).read_bytes()) for name in ("public", "whole"))
    with ForkingLauncher(True, [root, keys], None, _NOBODY if obstacle else None) as launcher:
        (unpacked := launcher.home / "unpacked").mkdir()
        entries = Lister(unpacked, whole.limits).entries(root / "submission")
        files = {entry.path: entry.content for entry in entries if entry.content}
        # A run of its own, so that nothing that students see at once has met a hidden case.
        shown = mark_submission(files, public.locally_checkable(), launcher)
        marked = mark_submission(files, whole, launcher)
        remove_tree(unpacked)
    questions = {question.name: question for question in whole.questions}
    tests = [_public_test(shown, "\n".join(result_lines(shown, public)))]
    for verdict in marked.verdicts:
        if verdict.points is None:
            raise SpikegradeError(verdict.diagnosis.text if verdict.diagnosis else "")
        question = questions[verdict.question]
        tests.append(_test(verdict, question.number, verdict_text(verdict, question)))
    return {
        "score": round(sum(verdict.points or 0 for verdict in marked.verdicts), 4),
        "execution_time": round(time.monotonic() - started),
        "output": "The public checks are shown now, and your points once they are published.",
        "output_format": "text",
        "test_output_format": "text",
        "stdout_visibility": "hidden",
        "tests": tests,
    }


def _public_test(result: Result, output: str) -> dict[str, Any]:
    passed = all(verdict.status == "passed" for verdict in result.verdicts)
    return {
        "name": "Public checks",
        "score": 0,
        "max_score": 0,
        "status": "passed" if passed else "failed",
        "output": output,
        "visibility": "visible",
    }


def _test(verdict: Verdict, number: str, output: str) -> dict[str, Any]:
    return {
        "name": f"{number} {verdict.question}",
        "score": round(verdict.points or 0, 4),
        "max_score": verdict.max_points,
        "status": "passed" if verdict.status == "passed" else "failed",
        "output": output,
        "visibility": "after_published",
    }


def main(root: Path) -> None:
    target = root / "results/results.json"
    target.parent.mkdir(exist_ok=True)
    target.unlink(missing_ok=True)
    try:
        target.write_text(json.dumps(results(root), indent=1))
    except SpikegradeError as error:
        # With no results, Gradescope reports that the autograder failed, and gives no zero.
        sys.exit(str(error))


if __name__ == "__main__":
    main(Path(sys.argv[1]))

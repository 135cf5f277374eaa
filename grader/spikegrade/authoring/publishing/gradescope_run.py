"""What run_autograder runs: mark /autograder/submission, and write results.json.

Gradescope gives a zero to a run that outlasts its time or outgrows its memory. So the results are
written again after each stage, the quick answers are marked first, and the run stops itself.
"""

import contextlib
import json
import os
import signal
import sys
import time
from collections.abc import Generator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...classroom.submissions.listing import Lister
from ...engine.checker.wording import result_lines, verdict_text
from ...engine.sandbox.code import Files
from ...engine.sandbox.launcher import Launcher
from ...engine.sandbox.limits import MEGABYTE
from ...engine.scoring.key import AnswerKey, QuestionKey
from ...engine.scoring.key_format import load_key
from ...engine.scoring.marker import our_fault
from ...engine.scoring.submission import grader_failure, mark_submission
from ...engine.scoring.verdicts import Result, Verdict
from ...errors import SpikegradeError
from ...system.confinement.forking import ForkingLauncher, confinement_obstacle
from ...system.files import write_atomically
from .gradescope_late import Penalty, read_penalty

_NOBODY = 65534
# Gradescope's defaults.
_SECONDS, _MEMORY_MB = 600, 768
_SPARE_SECONDS = 60
_OWN_MEMORY_MB = 330  # this process, and a warm one with numba and scipy
_QUICK_CPU_SECONDS = 1.5
_MEMORY_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_NOT_FINAL = "THIS SCORE IS NOT FINAL. Tell your TA that"
_UNFINISHED = "the autograder's time ran out. Grade this submission with `spikegrade grade`."


class _Deadline(BaseException):
    pass


class _Marking:
    """A key's marks, which get more complete in stages."""

    def __init__(self, key: AnswerKey, memory_mb: int) -> None:
        self.key, self.result = key, grader_failure(key.locally_checkable(), _UNFINISHED)
        self._limits = replace(key.limits, memory_mb=min(key.limits.memory_mb, memory_mb))
        self.unsure: list[str] = []

    def mark_quickly(self, files: Files, launcher: Launcher) -> None:
        """With little time for each answer, so only a pass is final."""
        seconds = min(self._limits.cpu_seconds, _QUICK_CPU_SECONDS)
        limits = replace(self._limits, cpu_seconds=seconds, wall_seconds=2 * seconds)
        key = replace(self.key.locally_checkable(), limits=limits)
        result = mark_submission(files, key, launcher, memo=None)
        lost = [v for v in result.verdicts if v.status != "passed" and result.status == "graded"]
        self.unsure = [v.question for v in sorted(lost, key=lambda v: v.status == "timeout")]
        self.result = result
        for question in self.key.questions:
            if question.name in self.unsure:
                self._replace(our_fault(question, _UNFINISHED))

    def mark_fully(self, name: str, files: Files, launcher: Launcher) -> None:
        (question,) = (question for question in self.key.questions if question.name == name)
        key = replace(self.key.locally_checkable(), limits=self._limits)
        verdicts = mark_submission(files, key, launcher, questions=[name]).verdicts
        verdict = next(verdict for verdict in verdicts if verdict.question == name)
        is_starved = verdict.diagnosis and verdict.diagnosis.name == "out of memory"
        if is_starved and self._limits != self.key.limits:
            cause = (
                f"it needs more than the {self._limits.memory_mb} MB that this container spares."
            )
            verdict = our_fault(question, cause)
        self._replace(verdict)

    def _replace(self, new: Verdict) -> None:
        verdicts = (new if old.question == new.question else old for old in self.result.verdicts)
        self.result = replace(self.result, verdicts=tuple(verdicts))


def _stages(root: Path) -> Generator[tuple[_Marking, _Marking], None, None]:
    keys, obstacle = root / "source/keys", confinement_obstacle()
    if obstacle and os.geteuid() != 0:
        raise SpikegradeError(f"Student code cannot be confined, because {obstacle}.")
    # Where containers lack Landlock, student code runs as nobody, whom these modes keep out.
    for folder in (keys, root / "results"):
        folder.chmod(0o700)
    # Two runs, so that nothing that students see at once has met a hidden case.
    whole, public = both = tuple(
        _Marking(load_key((keys / name).read_bytes()), _spare_memory())
        for name in ("whole", "public")
    )
    yield whole, public
    user = _NOBODY if obstacle else None
    with ForkingLauncher(True, [root, keys], None, user, is_frugal=True) as launcher:
        (unpacked := launcher.home / "unpacked").mkdir()
        entries = Lister(unpacked, whole.key.limits).entries(root / "submission")
        files = {entry.path: entry.content for entry in entries if entry.content}
        for marking in both:
            marking.mark_quickly(files, launcher)
            yield whole, public
            for name in marking.unsure:
                marking.mark_fully(name, files, launcher)
                yield whole, public


def _spare_memory() -> int:
    for path in _MEMORY_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            if (limit := int(Path(path).read_text()) // MEGABYTE) < 1 << 20:
                return max(limit - _OWN_MEMORY_MB, 100)
    return _MEMORY_MB - _OWN_MEMORY_MB


def _results(whole: _Marking, public: _Marking, penalty: Penalty) -> dict[str, Any]:
    questions = {question.name: question for question in whole.key.questions}
    verdicts = whole.result.verdicts
    output = "The public checks are shown now, and your points once they are published."
    if unmarked := [verdict.question for verdict in verdicts if verdict.points is None]:
        output = f"{_NOT_FINAL} these have no mark yet: {', '.join(unmarked)}."
    if penalty.fault:
        output = f"{_NOT_FINAL} no late penalty could be worked out: {penalty.fault}.\n{output}"
    total = sum(question.points for question in questions.values() if not question.is_extra)
    earned = min(sum(verdict.points or 0 for verdict in verdicts), total)
    taken = min(earned, penalty.percent / 100 * total)
    # What is shown at once must not depend on the hidden cases, so it is the most that can be lost.
    late = penalty.text(total)
    return {
        "score": round(earned - taken, 4),
        "output": f"{output}\n{late}".strip(),
        "tests": [
            _public_test(public.result, "\n".join(result_lines(public.result, public.key))),
            *(_test(verdict, questions[verdict.question]) for verdict in verdicts),
            *([_late_test(late, earned, taken)] if penalty.percent else []),
        ],
    }


def _late_test(text: str, earned: float, taken: float) -> dict[str, Any]:
    return {
        "name": "Late penalty",
        "score": round(0 - taken, 4),
        "max_score": 0,
        "status": "failed",
        "output": f"{text}\nYour score went from {earned:.4g} to {earned - taken:.4g}.",
        "visibility": "after_published",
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


def _test(verdict: Verdict, question: QuestionKey) -> dict[str, Any]:
    lines = [verdict_text(verdict, question, with_edits=True), *filter(None, [verdict.credit])]
    lines += [f"For the TA: {verdict.doubt}."] if verdict.doubt else []
    lines += [f"For the TA: the autograder lacks the package {name}." for name in verdict.lacking]
    points = {} if verdict.points is None else {"score": round(verdict.points, 4)}
    return {
        "name": f"{question.number} {verdict.question}",
        **points,
        "max_score": 0 if question.is_extra else verdict.max_points,
        "status": "passed" if verdict.status == "passed" else "failed",
        "output": "\n".join(lines),
        "visibility": "after_published",
    }


def main(root: Path) -> None:
    started, target = time.monotonic(), root / "results/results.json"
    target.parent.mkdir(exist_ok=True)
    results: dict[str, Any] = {"score": 0}

    def write(**changes: Any) -> None:
        results.update(changes, execution_time=round(time.monotonic() - started))
        formats = {"output_format": "text", "test_output_format": "text"}
        write_atomically(target, json.dumps(results | formats | {"stdout_visibility": "hidden"}))

    def stop(*_: object) -> None:
        raise _Deadline

    write(output=f"{_NOT_FINAL} the autograder did not start.")
    signal.signal(signal.SIGALRM, stop)
    signal.alarm(_SECONDS - _SPARE_SECONDS)
    try:
        penalty = read_penalty(root / "source/keys/late.json", root / "submission_metadata.json")
        with contextlib.closing(_stages(root)) as stages:
            for stage in stages:
                write(**_results(*stage, penalty))
    except _Deadline:
        pass
    except Exception as error:
        write(output=f"{_NOT_FINAL} the autograder failed: {error}")
    finally:
        signal.alarm(0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

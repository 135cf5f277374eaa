"""`check` and `check_saved`, which the companion file offers."""

import difflib
import importlib
import io
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..compare import Overlay
from ..compare.chance import Statistical
from ..sandbox.launcher import Launcher
from ..scoring.key import AnswerKey, QuestionKey
from ..scoring.submission import mark_submission
from ..scoring.verdicts import Result, Verdict
from .kernel_copy import KernelCopy
from .live import live_verdict
from .saved_file import files_around, running_notebook
from .wording import result_lines, unchecked_text, verdict_text


class Outcome:
    """True when everything passed. A notebook shows nothing for it."""

    def __init__(self, passed: bool) -> None:
        self._passed = passed

    def __bool__(self) -> bool:
        return self._passed

    def __repr__(self) -> str:
        return "passed" if self._passed else "not passed"

    def _ipython_display_(self) -> None:
        pass


class Checker:
    def __init__(self, key: AnswerKey, kit: Path) -> None:
        self._key, self._kit = key, kit
        if any(isinstance(c.comparator, Statistical) for q in key.questions for c in q.cases):
            importlib.import_module(
                "scipy.stats"
            )  # now, so that the first check is as quick as any
        for name, content in key.data.items():
            if not Path(name).exists():
                Path(name).parent.mkdir(parents=True, exist_ok=True)
                Path(name).write_bytes(content)
            elif Path(name).read_bytes() != content:
                _say(f"Your {name} is not the one that is graded with. Delete it, and restart.")

    def check(self, question: str | Callable[..., Any] | None = None) -> Outcome:
        """Run the public checks on one answer, such as check("rheobase"), or on all of them."""
        namespace = sys._getframe(1).f_globals
        questions = {item.name: item for item in self._key.questions}
        name = getattr(question, "__name__", question)
        if name is not None and name not in questions:
            close = difflib.get_close_matches(str(name), questions, n=1)
            hint = f"Did you mean {close[0]!r}?" if close else f"There are {', '.join(questions)}."
            _say(f"There is no question {name!r}. {hint}")
            return Outcome(False)
        passed = True
        for item in questions.values() if name is None else [questions[str(name)]]:
            if not item.cases:
                _say(unchecked_text(item))
                continue
            verdict = self._located(item, self._live(item, namespace), namespace)
            _say(verdict_text(verdict, item))
            if verdict.overlay:
                _show(verdict.overlay)
            passed &= verdict.status == "passed"
        return Outcome(passed)

    def check_saved(self, path: str | Path | None = None) -> Outcome:
        """Run the public checks on the saved file, in a new process, as the grader will."""
        namespace = sys._getframe(1).f_globals
        module = self._key.checker_module
        source = Path(path) if path else running_notebook(namespace, module)
        if source is None or (isinstance(source, Path) and not source.is_file()):
            _say('The saved notebook was not found. Give its path: check_saved("my.ipynb")')
            return Outcome(False)
        name = source.name if isinstance(source, Path) else f"{self._key.assignment}.ipynb"
        files = files_around(name, source, self._key)
        with self._launcher() as launcher:
            result = mark_submission(
                files, self._key.locally_checkable(), launcher, only=name, rehearsal=True
            )
        _say("\n".join(result_lines(result, self._key)))
        if unsaved := self._only_in_kernel(result, namespace):
            _say(
                f"\n! These pass in this kernel but not in the saved file: {', '.join(unsaved)}.\n"
                "  Save the notebook and run this cell again. If that does not help, they rely "
                "on a cell\n  that you changed or deleted: restart the kernel and run all cells.\n"
                "  A file that they read must lie beside the notebook, and be handed in with it."
            )
        given = (name, *self._key.data)
        if others := [other for other in files if other not in given]:
            shown = ", ".join(others[:8]) + (" or others" if others[8:] else "")
            _say(f"If your answers use {shown}, hand that in too.")
        return Outcome(all(verdict.status == "passed" for verdict in result.verdicts))

    def _launcher(self) -> Launcher:
        return Launcher(f"sys.path.append({str(self._kit.parent)!r}); import {self._kit.stem}")

    def _located(
        self, question: QuestionKey, live: Verdict, namespace: Mapping[str, Any]
    ) -> Verdict:
        """With the line of a mistake that has no name, if a search in another process finds it."""
        if live.findings or live.status == "passed" or not live.checks:
            return live
        copy = KernelCopy(question.name, namespace)
        files = files_around("copy.ipynb", copy.notebook(), self._key)
        key = replace(self._key, questions=(question,))
        with self._launcher() as launcher:
            (found,) = mark_submission(files, key, launcher, only="copy.ipynb").verdicts
        is_same = [c.passed for c in found.checks] == [c.passed for c in live.checks]
        return replace(live, findings=tuple(map(copy.placed, found.findings))) if is_same else live

    def _live(self, question: QuestionKey, namespace: Mapping[str, Any]) -> Verdict:
        stub = self._key.outline.stubs[question.name]
        return live_verdict(question, namespace, stub, self._key.limits)

    def _only_in_kernel(self, result: Result, namespace: Mapping[str, Any]) -> list[str]:
        # An answer that ran out of time or crashed could do the same to this kernel.
        safe = {
            verdict.question
            for verdict in result.verdicts
            if verdict.status not in ("passed", "timeout")
            and not (verdict.diagnosis and verdict.diagnosis.name in ("crash", "out of memory"))
        }
        questions = (question for question in self._key.questions if question.name in safe)
        return [q.name for q in questions if self._live(q, namespace).status == "passed"]


def _say(text: str) -> None:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def _show(overlay: Overlay) -> None:
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        return
    from IPython.display import Image, display

    from ..plots import overlay_figure

    picture = io.BytesIO()
    overlay_figure(overlay).savefig(picture, format="png", dpi=100, facecolor="white")
    display(Image(picture.getvalue(), alt="Your result drawn over the expected one"))

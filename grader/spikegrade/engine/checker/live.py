"""Checking an answer as it stands in the student's kernel."""

import ast
import contextlib
import inspect
import sys
import textwrap
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..compare import Diagnosis
from ..cpu_timer import CpuTimer, OutOfTime
from ..notebook.definitions import body_of, is_stub, unused_arguments
from ..notebook.naming import bare
from ..sandbox.arguments import Binding, bind, signature_text
from ..sandbox.attempts import Fault, halt_clause
from ..sandbox.calling import CappedOutput, call_answer, seeded, tight_solvers
from ..sandbox.limits import Limits
from ..scoring.key import QuestionKey
from ..scoring.points import judge_bound
from ..scoring.retries import is_better
from ..scoring.verdicts import Verdict


def live_verdict(
    question: QuestionKey, namespace: Mapping[str, Any], stub: str, limits: Limits
) -> Verdict:
    def zero(status: Any, name: str, text: str) -> Verdict:
        return Verdict(question.name, status, 0.0, question.points, Diagnosis(name, text))

    function = namespace.get(question.name)
    if function is None or _is_untouched(function, stub):
        own = [name for name in namespace if bare(name) == bare(question.name)]
        if len(others := [name for name in own if name != question.name]) == 1:
            function = namespace[others[0]] if callable(namespace[others[0]]) else function
    if function is None:
        return zero("missing", "not answered", "Run the cell that defines it first.")
    if not callable(function):
        text = (
            f"`{question.name}` now holds a value ({type(function).__name__}). Run the "
            "cell that defines it again, and keep results under other names."
        )
        return zero("error", "name reused", text)
    if _is_untouched(function, stub):
        return zero("missing", "not answered", "Write it, and run its cell.")
    definition = _definition_of(function)

    binding = bind(function, list(question.cases[0].calls[0]))

    def attempt() -> Verdict:
        try:
            with _undisturbed(), seeded(question.name), CpuTimer(limits.cpu_seconds):
                results = [
                    _result(function, binding, case.calls[call]) for case, call in question.slots
                ]
        except OutOfTime:
            text = f"Your function {halt_clause('cpu', '', limits)}."
            return zero("timeout", "too slow or endless", text)
        return judge_bound(
            question, results, binding, lambda: unused_arguments(definition) if definition else ()
        )

    verdict = attempt()
    if verdict.is_inaccurate and "scipy.integrate" in sys.modules:
        with tight_solvers():  # as in grading
            again = attempt()
        return again if is_better(again, verdict) else verdict
    return verdict


def _is_untouched(function: Any, stub: str) -> bool:
    definition = _definition_of(function)
    return definition is not None and (is_stub(definition) or body_of(definition) == stub)


def _definition_of(function: Callable[..., Any]) -> ast.FunctionDef | None:
    try:
        node = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    except (OSError, TypeError, SyntaxError, IndexError):
        return None
    return node if isinstance(node, ast.FunctionDef) else None


def _result(
    function: Callable[..., Any], binding: Binding | None, inputs: Mapping[str, Any]
) -> Any:
    try:
        return call_answer(function, binding, inputs)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)[3:]
        own = [frame for frame in frames if "-packages" not in frame.filename and frame.line]
        where, code = "", ""
        if own:
            where, code = f"line {own[-1].lineno}, in {own[-1].name}", own[-1].line or ""
        signature = signature_text(function) if isinstance(error, TypeError) and not binding else ""
        return Fault(
            type(error).__name__, " ".join(str(error)[:600].split()), where, code, signature
        )


@contextlib.contextmanager
def _undisturbed() -> Iterator[None]:
    """An answer is called dozens of times; its prints and plots would bury the verdict."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(contextlib.redirect_stdout(CappedOutput(0)))
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("ignore")
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            shown, figures = pyplot.show, set(pyplot.get_fignums())
            vars(pyplot)["show"] = lambda *_, **__: None
            stack.callback(vars(pyplot).update, show=shown)
            stack.callback(lambda: [pyplot.close(n) for n in set(pyplot.get_fignums()) - figures])
        yield

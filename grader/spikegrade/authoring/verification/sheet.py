"""What must hold between a sheet and its questions."""

import ast
import inspect
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...course.loading import CourseAssignment
from ...course.written import prompts_of, written_questions
from ...engine.notebook import Outline, Program
from ...engine.notebook.definitions import is_stub
from ...engine.notebook.document import Cell
from ...engine.notebook.parsing import parse_cell
from ...engine.sandbox.code import StudentCode
from ...engine.sandbox.packages import Packages
from ...engine.sandbox.runner import FREEZE_GLOBALS, Conditions, Runner
from ...engine.scoring.comparisons import compare_results
from ...engine.scoring.key import AnswerKey
from ...engine.scoring.submission import mark_submission
from ...system.confinement.forking import confinement_obstacle, open_launcher
from ...system.fetching import Fetcher

_IDLE_CODE = {
    "a constant": "return 1.5",
    "its input": "return {0}",
    "zeros": "return 0.0 * np.asarray({0})",
    "noise": "return np.random.normal(size=np.shape({0}))",
}
_MAX_RISK = 1e-6
_ADDED_BY_PUBLISH = re.compile(r"name 'check(_saved)?' is not defined")
_MAGIC = re.compile(r"(?m)^(# |\w+ = )*(!|%(?!%\s|%$|matplotlib))")
_OUR_LACK = re.compile(
    r"No module named '(?!reference|assignments|spikegrade|numpy|scipy|matplotlib)"
    r"|(Permission|OS|URL|Connection)Error"
)


def signature_faults(assignment: CourseAssignment, key: AnswerKey) -> Iterator[tuple[str, str]]:
    """(question, fault) where the stub, the reference and the checks name different arguments."""
    stubs = {
        statement.node.name: statement
        for cell in assignment.sheet.cells
        if cell.is_code
        for statement in parse_cell(cell).statements
        if isinstance(statement.node, ast.FunctionDef)
    }
    for question, drawn in zip(assignment.questions, key.questions, strict=True):
        stub = stubs[question.name]
        assert isinstance(stub.node, ast.FunctionDef)
        names = [item.arg for item in (*stub.node.args.args, *stub.node.args.kwonlyargs)]
        parameters = inspect.signature(question.reference).parameters.values()
        # A reference may have further options, for its variants and mistakes.
        wanted = [p.name for p in parameters if p.default is p.empty or p.name in names]
        cell = "" if assignment.sheet.is_script else f"cell {stub.place.cell}, "
        place = f"{assignment.sheet_path}, {cell}line {stub.place.line}"
        if names != wanted:
            fault = f"the stub takes ({', '.join(names)}), the reference ({', '.join(wanted)})"
            yield question.name, f"{place}: {fault}."
            continue
        comparators = [case.comparator for case in drawn.cases for _ in case.calls]
        if (risk := sum(getattr(item, "risk", 0.0) for item in comparators)) >= _MAX_RISK:
            fault = f"a right answer could fail by chance, with a probability of up to {risk:.2g}"
            yield question.name, f"{question.location}: {fault}; lower each comparator's risk."
        texts = {v for case, at in drawn.slots for v in case.calls[at].values() if type(v) is str}
        for name in sorted(texts & {*_files_of(assignment)} - key.data.keys()):
            yield question.name, f"{question.location}: students lack {name}; list it under data."
        for case in drawn.cases:
            if odd := next((call for call in case.calls if set(call) != set(names)), None):
                fault = f"passes ({', '.join(odd)}), but the stub takes ({', '.join(names)})"
                yield question.name, f"{question.location}: the check {case.check!r} {fault}."
                break


def _files_of(assignment: CourseAssignment) -> list[str]:
    files = (
        path for path in assignment.folder.rglob("*") if path.is_file() and path.suffix != ".py"
    )
    return sorted(path.relative_to(assignment.folder).as_posix() for path in files)


def blank_sheet_faults(assignment: CourseAssignment, key: AnswerKey) -> Iterator[tuple[str, str]]:
    # Grading takes an untouched stub as no answer, whatever it does. Here it is really run.
    outline = replace(key.outline, stubs=dict.fromkeys(key.outline.stubs, "<none>"))
    with open_launcher(
        not confinement_obstacle(), assignment.course.private_paths(), None
    ) as launcher:
        files = {assignment.sheet_path.name: assignment.sheet_path}
        result = mark_submission(files, replace(key, outline=outline), launcher, memo=None)
    for verdict in result.verdicts:
        if verdict.points != 0:
            fault = f"the blank stub earns {verdict.points} of {verdict.max_points:g} points"
            yield verdict.question, f"{assignment.sheet_path}: {fault}; it must earn none."
    for cell in filter(lambda cell: cell.is_code, assignment.sheet.cells):
        for broken in parse_cell(cell).faults:
            yield "", f"{assignment.sheet_path}, line {broken.place.line}: {broken.message}."


def untouched_run_faults(assignment: CourseAssignment, key: AnswerKey) -> Iterator[tuple[str, str]]:
    failures, is_certain = untouched_run(assignment, key)
    return (("", failure) for failure in failures if is_certain)


def untouched_run(assignment: CourseAssignment, key: AnswerKey) -> tuple[list[str], bool]:
    """The errors from running the whole sheet, and whether a student would surely see them."""
    last = Cell(len(assignment.sheet.cells) + 1, True, "def _end():\n    return 0")
    program = Program(
        replace(assignment.sheet, cells=(*assignment.sheet.cells, last)), Outline({"_end": ""})
    )
    with open_launcher(
        not confinement_obstacle(), assignment.course.private_paths(), None
    ) as launcher:
        runner = Runner(
            StudentCode(program, key.data, key.data),
            launcher,
            key.limits,
            Packages(key.packages, Fetcher()),
            [key.checker_module],
        )
        list(
            runner.attempt(
                {"_end": len(program.statements)},
                {"_end": FREEZE_GLOBALS},
                Conditions(run_all=True),
            )
        )
    failures = [
        f"{assignment.sheet_path} does not run untouched. {text}"
        for text in runner.failures.values()
        if " failed with " in text and not _ADDED_BY_PUBLISH.search(text)
    ]
    # A student has a shell, magics, processes and packages that the sandbox lacks.
    has_magics = any(_MAGIC.search(cell.source) for cell in assignment.sheet.cells if cell.is_code)
    return failures, not has_magics and not any(map(_OUR_LACK.search, failures))


def advice_on(assignment: CourseAssignment, key: AnswerKey) -> Iterator[str]:
    """What may be meant, and more often is not."""
    declared = {question.name for question in written_questions(assignment)}
    for prompt in prompts_of(assignment.sheet):
        if prompt.name not in declared and (
            declared or assignment.settings.written_answers == "marked"
        ):
            yield f"The sheet asks for {prompt.name}, and written.toml gives it no points."
    for name in _files_of(assignment):
        if assignment.folder / name in assignment.course.opened and name not in key.data:
            yield f"The references read {name}. If answers need it too, list it under data."
    for question in key.questions:
        first = question.cases[0].expected[0]
        zero = [0 * first] if isinstance(first, float | np.ndarray) else []
        for constant, words in zip((first, *zero), ("one fixed result", "0"), strict=False):
            with np.errstate(all="ignore"):
                comparisons = compare_results(question, [constant] * len(question.slots))
            if all(comparison.passed for comparison in comparisons):
                yield (
                    f"{question.name}: an answer that always returns {words} earns full marks; "
                    "vary the inputs, or lower the tolerance's abs."
                )
                break
    for cell in filter(lambda cell: cell.is_code, assignment.sheet.cells):
        for node in (statement.node for statement in parse_cell(cell).statements):
            if is_stub(node) and (name := getattr(node, "name", "")) not in key.outline.stubs:
                yield f"The sheet has a stub {name}, and no question grades it."


def idle_code_faults(assignment: CourseAssignment, key: AnswerKey) -> Iterator[tuple[str, str]]:
    """An edit must not turn code that does nothing into an answer that earns points."""
    private = assignment.course.private_paths()
    with open_launcher(not confinement_obstacle(), private, None) as launcher:
        for words, body in _IDLE_CODE.items():
            calls = {question.name: list(question.cases[0].calls[0]) for question in key.questions}
            source = "import numpy as np\n" + "\n".join(
                f"def {name}({', '.join(names)}):\n    {body.format(*names, '0')}"
                for name, names in calls.items()
            )
            for verdict in mark_submission({"idle.py": source.encode()}, key, launcher).verdicts:
                if verdict.points and any(finding.changes for finding in verdict.findings):
                    yield verdict.question, f"an edit earns points for code that returns {words}."

"""Searching what is about to be published for what students must not get."""

import ast
import inspect
import re
from collections.abc import Iterator, Mapping

from ...course.loading import CourseAssignment
from ...course.secret import Secret
from ...course.written import written_questions
from ...engine.scoring.key_format import load_key

# Shorter bodies than these turn up by chance.
_SHORTEST_ANSWER, _SHORTEST_HELPER = 10, 40


def find_leaks(
    assignment: CourseAssignment, secret: Secret, sheet: str, kit: Mapping[str, bytes]
) -> Iterator[str]:
    key = load_key(kit["key"])
    if "written.toml" in key.data:
        yield "data lists written.toml, which holds the model answers"
    if any(case.hidden for question in key.questions for case in question.cases):
        yield "the checker holds hidden cases"
    texts = {
        f"the sheet {assignment.sheet_path}": sheet,
        "the checker's key": kit["key"].decode("latin-1"),
        **{f"the data file {name}": data.decode("latin-1") for name, data in key.data.items()},
    }
    # A secret as short as a word would be found in any text.
    secrets = [secret.cases_key(assignment.name), secret.audit_key(assignment.name)]
    secrets += [secret.text] if len(secret.text) >= 16 else []
    bodies = {f"the code of {name}": own for name, own in _reference_bodies(assignment)}
    for question in written_questions(assignment):
        if len(model := _squeezed(question.answer)) >= _SHORTEST_HELPER:
            bodies[f"the model answer of {question.label}"] = {model}
    for place, text in texts.items():
        if any(item in text for item in secrets):
            yield f"{place} holds the course secret"
        squeezed = _squeezed(text)
        for name, versions in bodies.items():
            if any(version in squeezed for version in versions):
                yield f"{place} holds {name}"


def _squeezed(text: str) -> str:
    """Without layout, and without the marks that comment code out."""
    return re.sub(r"[\s#]+", "", text)


def _reference_bodies(assignment: CourseAssignment) -> Iterator[tuple[str, set[str]]]:
    references = [inspect.unwrap(question.reference) for question in assignment.questions]
    answers = {getattr(reference, "__name__", "") for reference in references}
    root = assignment.course.root
    for path in (*sorted((root / "reference").rglob("*.py")), assignment.folder / "questions.py"):
        source = path.read_text(encoding="utf-8-sig")
        lines = source.split("\n")
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.FunctionDef):
                body = node.body[bool(ast.get_docstring(node)) :]
                if body:
                    typed = "".join(lines[body[0].lineno - 1 : node.end_lineno])
                    versions = {_squeezed(typed), _squeezed("".join(map(ast.unparse, body)))}
                    shortest = _SHORTEST_ANSWER if node.name in answers else _SHORTEST_HELPER
                    name = f"{node.name} ({path.relative_to(root)}, line {node.lineno})"
                    yield name, {version for version in versions if len(version) >= shortest}

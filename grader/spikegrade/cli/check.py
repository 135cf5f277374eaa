"""`spikegrade check`: the public checks on a saved file."""

from pathlib import Path

from ..authoring.own_notebook import mark_own_file, match_score
from ..authoring.publishing.kit import read_kit
from ..course.layout import is_course
from ..engine.checker.wording import result_lines
from ..engine.scoring.key import AnswerKey
from ..errors import CourseError, SpikegradeError, UnreadableError
from .terminal import say

_STYLES = {"✓": "green", "✗": "red", "·": "dim"}


def check_notebook(path: Path, course: Path | None) -> bool:
    if not path.is_file():
        raise SpikegradeError(f"{path} is not a file.")
    try:
        key = _key_for(path, course)
    except UnreadableError as error:
        say(f"✗ {path.name} cannot be read: {error}.", "red")
        return False
    say(f"{key.assignment}: {key.title}", "bold")
    result = mark_own_file(path, key.locally_checkable())
    for text in result_lines(result, key):
        headline, _, rest = text.partition("\n")
        say(headline, _STYLES.get(headline[:1]))
        if rest:
            say(rest)
    return all(verdict.status == "passed" for verdict in result.verdicts)


def _key_for(path: Path, folder: Path | None) -> AnswerKey:
    if folder is None and not is_course(Path.cwd()):
        kits = filter(None, map(read_kit, sorted(path.parent.glob("*_check.py"))))
        found = [(match_score(path, k.checker_module, [*k.outline.stubs]), k) for k in kits]
        score, key = max(found, key=lambda item: item[0], default=(0, None))
        if key and score > len(key.questions) / 2:
            return key
    else:
        score, key = 0, None

    from ..course.keys import build_key
    from ..course.loading import find_course

    course = find_course(folder)
    assignments, scores, faults = [], [], []
    for name in course.names():
        try:
            assignment = course.load(name)
            names = [question.name for question in assignment.questions]
        except CourseError as error:  # a draft of another assignment
            faults.append(error)
            continue
        assignments.append(assignment)
        scores.append(match_score(path, f"{name}_check", names))
    if max(scores, default=0) > score:
        return build_key(assignments[scores.index(max(scores))], None)
    if key and score:
        return key
    if faults:
        raise faults[0]
    raise SpikegradeError(
        f"{path.name} defines no function of {', '.join(course.names())}; keep the stubs' names, "
        "and put the assignment's _check.py file beside it, or pass --course."
    )

"""An answer that keeps a value of the sheet's plots in place of an argument loses marks."""

import ast
import contextlib
import itertools
import tomllib
from collections import defaultdict

import matplotlib
import numpy as np
import pytest

from spikegrade.course.keys import outputs, reference_cases
from spikegrade.course.loading import find_course
from spikegrade.engine.scoring.comparisons import compare_results
from spikegrade.engine.scoring.key import QuestionKey
from support import ROOT, slow_after_first


def requested_plots(assignment):
    """The code of each plot that the sheet asks for: its first sample, which is right."""
    path, first = assignment.folder / "samples" / "written.toml", {}
    for answer in tomllib.loads(path.read_text("utf-8"))["answer"] if path.exists() else ():
        if answer["kind"] == "plot":
            first.setdefault(answer["label"], answer["text"])
    return first.values()


def plotted_values(assignment):
    """The numbers that the solved sheet's plots pass, by (question, argument)."""
    matplotlib.use("Agg")
    seen = defaultdict(set)

    def recording(question):
        def answer(**inputs):
            for name, value in inputs.items():
                if isinstance(value, int | float):
                    seen[question.name, name].add(value)
            return question.reference(**inputs)

        return answer

    answers = {question.name: recording(question) for question in assignment.questions}
    sheet = ast.parse(assignment.sheet_path.read_text(encoding="utf-8"))
    sheet.body = [node for node in sheet.body if getattr(node, "name", None) not in answers]
    with assignment.course.running():
        namespace = dict(answers)
        for node in sheet.body:
            exec(compile(ast.Module([node], []), "sheet", "exec"), namespace)
            if "plt" in namespace:
                namespace["plt"].close("all")
        for code in requested_plots(assignment):
            exec(code, namespace)
            namespace["plt"].close("all")
    # A value that a plot sweeps is not one that anybody would keep.
    return {slot: values for slot, values in seen.items() if len(values) <= 3}


# These arguments have no effect on a right answer, or one that a finer step only improves.
HARMLESS = {
    "fi_slope": {"g_l", "e_l"},
    "simulated_rate": {"dt"},
    "qif_will_fire": {"v_peak"},
    "poisson_train": {"dt"},
}
USUAL_STEPS = {0.1, 0.05, 0.01}


def is_noticed(key, question, **fixed):
    calls = [case.calls[call] for case, call in key.slots]
    comparisons = compare_results(key, outputs(question, lambda ref: ref(**fixed), calls))
    return not all(comparison.passed for comparison in comparisons)


@pytest.mark.parametrize("name", slow_after_first(find_course(ROOT).names()))
def test_a_value_from_the_plots_does_not_pass_for_an_argument(course, name):
    assignment, found = course.load(name), set()
    plotted = plotted_values(assignment)
    assert len(plotted) > 10
    with assignment.course.running(), np.errstate(all="ignore"):
        for question, seed in itertools.product(assignment.questions, "abc"):
            cases = reference_cases(assignment, question, seed)
            key = QuestionKey(question.name, "", 1, (), tuple(cases))
            for argument in set(cases[0].calls[0]) - HARMLESS.get(question.name, set()):
                values = plotted.get((question.name, argument), set())
                for value in values | (USUAL_STEPS if argument == "dt" else set()):
                    with contextlib.suppress(IndexError, ValueError):  # a crash is noticed too
                        if not is_noticed(key, question, **{argument: value}):
                            found.add((question.name, argument, value))
    assert found == set()

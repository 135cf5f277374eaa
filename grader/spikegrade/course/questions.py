"""What an instructor writes: questions, their checks, accepted variants and known mistakes."""

import copy
import inspect
import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ..engine.compare import Comparator, Inputs
from ..engine.scoring.shares import Shares
from ..errors import CourseError

T = TypeVar("T")
# Questions share the header of scores.csv with these.
_COLUMNS = (
    "student status points max_points mark self_mark audit_random audit_reasons name email "
    "roster_id auto_mark raw_mark late_penalty days_late submitted overridden reviewed sanction "
    "comment file cause notes group_name why_unmatched"
).split()


class Draw:
    """The random choices of one case. The same seed gives the same numbers on any machine.

    Args:
        seed: Any text. Questions are given a Draw, and need not make one.

    Example:
        >>> draw = Draw("public")
        >>> 3 <= draw.uniform(3, 9) <= 9
        True
    """

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed)

    def uniform(self, low: float, high: float) -> float:
        """Rounded to about a thousandth of the range, so that a student can retype it."""
        digits = 3 - math.floor(math.log10(abs(high - low) or 1))
        return round(self._random.uniform(low, high), digits)

    def integer(self, low: int, high: int) -> int:
        """From low to high, both included."""
        return low + int(self._random.random() * (high - low + 1))

    def choice(self, options: Sequence[T]) -> T:
        return options[self.integer(0, len(options) - 1)]

    def generator(self) -> np.random.Generator:
        """For arrays of random numbers."""
        return np.random.default_rng(self._random.getrandbits(64))


@dataclass(frozen=True)
class Check:
    """A share of a question's points, by `weight`, earned when every call in it is right.

    Each check is drawn twice: a public case that students can run, and a hidden one.

    Args:
        label: What the student sees the check called.
        inputs: One call's keyword arguments, or a list of them.
        comparator: Judges each call's result.
        hidden: Whether students cannot run it themselves.
        weight: Its share of the points, against the question's other checks.

    Example:
        >>> check = Check("decays", sweep({"tau": 5.0}, t=[1.0, 4.0]), Scalar(), weight=2)
    """

    label: str
    inputs: Inputs | Sequence[Inputs]
    comparator: Comparator
    hidden: bool = field(default=False, kw_only=True)
    weight: float = field(default=1.0, kw_only=True)


class Call:
    """The reference with one call's arguments filled in, which are also its attributes.

    `ref()` is the right answer, and `ref(v_reset=ref.e_l)` the answer with that one change.

    Args:
        reference: The function that gives the right answer.
        inputs: The call's keyword arguments.

    Example:
        >>> ref = Call(lambda c_m, g_l: c_m / g_l, {"c_m": 200.0, "g_l": 10.0})
        >>> ref(), ref(g_l=2 * ref.g_l)
        (20.0, 10.0)
    """

    def __init__(self, reference: Callable[..., Any], inputs: Inputs) -> None:
        self._reference, self._inputs = reference, inputs

    def __call__(self, **changes: Any) -> Any:
        copies = {k: v if type(v) is float else copy.deepcopy(v) for k, v in self._inputs.items()}
        return self._reference(**{**copies, **changes})

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._inputs:
            raise AttributeError(f"the question has no argument {name}")
        # A copy, or a mistake that edits an array would edit what the students get.
        value = vars(self)[name] = copy.deepcopy(self._inputs[name])
        return value


@dataclass(frozen=True)
class Variant:
    """Another correct way to answer, which must earn full marks.

    Args:
        name: What `verify` calls it.
        answer: Gives its result from a `Call`.

    Example:
        >>> variant = Variant("as a list", lambda ref: list(ref()))
    """

    name: str
    answer: Callable[[Call], Any]


@dataclass(frozen=True)
class Mistake:
    """A wrong answer that is recognised by its output. `advice` may quote arguments: {e_l}.

    Args:
        name: A few words, under which the class's answers are counted.
        advice: What the student reads.
        answer: Gives the wrong result from a `Call`.
        slip: Whether the model is right in spite of it, as with units, the start or an edge.
        share: The fraction of the points that it keeps, in place of the usual one.

    Example:
        >>> mistake = Mistake(
        ...     "resets to rest", "You restart at {e_l:g} mV.", lambda ref: ref(v_reset=ref.e_l)
        ... )
    """

    name: str
    advice: str
    answer: Callable[[Call], Any]
    slip: bool = field(default=False, kw_only=True)
    share: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.slip, bool):
            raise CourseError(f"slip must be True or False in {self.name!r}, not {self.slip!r}")
        if self.share is not None:
            _require_share(self.share, f"the share of {self.name!r}")


def _require_share(value: Any, subject: str) -> None:
    if not isinstance(value, int | float) or not 0 <= value < 1:
        raise CourseError(f"{subject} must be at least 0 and less than 1, not {value!r}")


def _require_credit_options(name: str, shares: Any, formula: Any, settles_in: Any) -> None:
    if not isinstance(shares, bool | Mapping | None):
        raise CourseError(
            f'partial_credit of {name} must be True, False or shares such as {{"slip": 0.9}}, '
            f"not {shares!r}"
        )
    for kind, share in shares.items() if isinstance(shares, Mapping) else ():
        if kind not in vars(Shares()):
            raise CourseError(f"{kind!r} is not one of {', '.join(vars(Shares()))}")
        _require_share(share, f"the share {kind!r} of {name}")
    if not isinstance(formula, bool | None):
        raise CourseError(f"formula of {name} must be True or False, not {formula!r}")
    if not isinstance(settles_in, int | float) or not 0 <= settles_in < math.inf:
        raise CourseError(f"settles_in of {name} must be a time in ms, not {settles_in!r}")


Checks = Callable[[Draw], Iterable[Check]]


@dataclass(frozen=True)
class Question:
    name: str
    number: str
    points: float
    reference: Callable[..., Any]
    checks: Checks
    variants: tuple[Variant, ...]
    mistakes: tuple[Mistake, ...]
    partial_credit: bool | Mapping[str, float] | None = None
    formula: bool | None = None
    settles_in: float = 0.0
    extra_credit: bool = False

    @property
    def location(self) -> str:
        code = inspect.unwrap(self.checks).__code__
        return f"{code.co_filename}, line {code.co_firstlineno}"


class Assignment:
    """A list of questions.

    An answer that uses one of the `defaults` in place of its argument is told so.

    Args:
        title: Shown in reports and feedback.
        defaults: The sheet's parameter values, by the argument's name.

    Example:
        >>> lab = Assignment("A passive membrane")
        >>> @lab.question("Q1", points=1, reference=lambda c_m, g_l: c_m / g_l)
        ... def time_constant(draw):
        ...     yield Check("in ms", {"c_m": draw.uniform(100, 300), "g_l": 12.0}, Scalar())
    """

    def __init__(self, title: str, *, defaults: Mapping[str, float] | None = None) -> None:
        self.title = title
        self.defaults = dict(defaults or {})
        self.questions: list[Question] = []

    def question(
        self,
        number: str,
        *,
        points: float,
        reference: Callable[..., Any],
        variants: Iterable[Variant] = (),
        mistakes: Iterable[Mistake] = (),
        partial_credit: bool | Mapping[str, float] | None = None,
        formula: bool | None = None,
        settles_in: float = 0.0,
        extra_credit: bool = False,
    ) -> Callable[[Checks], Checks]:
        """Decorate a generator of checks, named after the function that students write.

        Args:
            number: The question's number on the sheet.
            points: What it is worth; 0 for one that is checked but does not count.
            reference: The function that gives the right answer.
            variants: Other right answers, which `verify` requires to pass.
            mistakes: Wrong answers to recognise and explain.
            partial_credit: True, False, or shares such as {"slip": 0.9}, in place of the settings'.
            formula: Whether it is a single formula. By default it is if the reference has no loop,
                and gives one number or word from numbers.
            settles_in: For a simulator, the time (ms) without input after which it has forgotten
                its start. Any wrong starting state is then recognised.
            extra_credit: Whether its points are earned without being part of the total.
        """

        def register(checks: Checks) -> Checks:
            name = checks.__name__
            if any(question.name == name for question in self.questions):
                raise CourseError(f"there are two questions named {name}")
            if not isinstance(points, int | float) or not 0 <= points < math.inf:
                raise CourseError(f"the points of {name} must be 0 or more, not {points!r}")
            if not isinstance(extra_credit, bool):
                raise CourseError(f"extra_credit of {name} must be True or False")
            if name in _COLUMNS:
                raise CourseError(f"{name} is a column of the reports; rename the question")
            if not callable(reference):
                raise CourseError(f"the reference of {name} must be a function")
            _require_credit_options(name, partial_credit, formula, settles_in)
            self.questions.append(
                Question(
                    name,
                    number,
                    float(points),
                    reference,
                    checks,
                    tuple(variants),
                    tuple(mistakes),
                    partial_credit,
                    formula,
                    settles_in,
                    extra_credit,
                )
            )
            return checks

        return register


def sweep(inputs: Inputs, **values: Iterable[Any]) -> list[dict[str, Any]]:
    """Calls that share `inputs` and take the given values in step.

    Args:
        inputs: The arguments that all calls share.
        values: For each other argument, its value in each call.

    Example:
        >>> sweep({"tau": 5}, t=[1, 2])
        [{'tau': 5, 't': 1}, {'tau': 5, 't': 2}]
    """
    rows = zip(*values.values(), strict=True)
    return [{**inputs, **dict(zip(values, row, strict=True))} for row in rows]

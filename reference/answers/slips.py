"""Short ways to declare the mistakes that many models share."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from reference.answers.conventions import FORWARD_EULER
from spikegrade import Call, Mistake


def changed(name: str, advice: str, /, **changes: Any) -> Mistake:
    """The reference with these arguments. A callable one is worked out from the call."""

    def answer(ref: Call) -> Any:
        return ref(**{key: new(ref) if callable(new) else new for key, new in changes.items()})

    return Mistake(name, advice, answer)


def slipped(name: str, advice: str, /, **changes: Any) -> Mistake:
    """As `changed`, for a mistake that leaves the model right."""
    return replace(changed(name, advice, **changes), slip=True)


def unstable(name: str, advice: str, /, **changes: Any) -> Mistake:
    """A mistake so gross that integrators part ways on it. Most students use Euler's."""
    return changed(name, advice, scheme=FORWARD_EULER, **changes)


def sheet_values(**values: float) -> list[Mistake]:
    """In place of the assignment's `defaults`, for a name that several of its models use."""
    advice = "You use the sheet's {0} = {1:g} instead of the argument `{0}`."
    return [
        changed(f"{name} ignored", advice.format(name, value), **{name: value})
        for name, value in values.items()
    ]


def among(mistakes: Iterable[Mistake], *names: str) -> list[Mistake]:
    by_name = {mistake.name: mistake for mistake in mistakes}
    return [by_name[name] for name in names]


def without_work(mistakes: Iterable[Mistake], *names: str) -> list[Mistake]:
    """With no share for the named ones, whose results show no work on the question."""
    return [replace(m, share=0) if m.name in names else m for m in mistakes]


def relabelled(name: str, advice: str, words: dict[str, str], slip: bool = False) -> Mistake:
    return Mistake(name, advice, lambda ref: words.get(ref(), ref()), slip=slip)


def _held(pick: Callable[[np.ndarray], Any]) -> Callable[[Call], np.ndarray]:
    return lambda ref: np.full_like(ref.current, pick(ref.current))


FIRST_CURRENT = changed(
    "first current only",
    "You use current[0] throughout. The current can change at every step.",
    current=_held(lambda current: current[0]),
)
CURRENT_SIGN = changed(
    "sign of the current",
    "Your current has the wrong sign. A positive one must excite the neuron.",
    current=lambda ref: -ref.current,
)
FIXED_SEED = slipped("seed ignored", "You use the same seed whatever the argument says.", seed=1)
NO_SPIKE_TIMES = Mistake(
    "spikes not recorded",
    "Your trace is right, but your list of spike times stays empty. Record each spike when you "
    "apply it.",
    lambda ref: (ref()[0], []),
)

"""The references of lab, with other right answers and known wrong ones."""

import math

from spikegrade import Mistake, Variant


def conductance(t: float, g_max: float, tau: float) -> float:
    return g_max * math.exp(-t / tau) if t >= 0 else 0.0


# `ref()` is the reference's result, `ref(tau=...)` the same with an argument changed,
# and `ref.tau` an argument's value.
VARIANTS = [Variant("rounded", lambda ref: round(ref(), 5))]
MISTAKES = [
    Mistake("tau as a rate", "You multiply t by tau. Divide.", lambda ref: ref(tau=1 / ref.tau)),
    Mistake(
        "open before the spike",
        "Your formula also runs for t < 0, where the conductance is 0.",
        lambda ref: ref.g_max * math.exp(-ref.t / ref.tau),
        slip=True,  # the formula is right but for an edge, so it keeps most of the points
    ),
]

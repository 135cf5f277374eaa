"""The check that every random question shares."""

from assignments.neurons import Cell
from spikegrade import Check, Draw, Seeded, sweep
from spikegrade.engine.compare import Comparator


def seed_check(draw: Draw, call: Cell, model: Comparator) -> Check:
    """`call` must leave so much to chance that two seeds never give one result.

    `model` judges each result, so that seeded noise earns nothing.
    """
    seed = draw.integer(1, 10**6)
    calls = sweep(call, seed=[seed, seed + draw.integer(1, 1000), seed])
    return Check("repeats with the same seed alone", calls, Seeded(model), weight=0.25)

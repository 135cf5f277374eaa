"""The questions of lab. Each has a stub in student_template/lab.py."""

from collections.abc import Iterator

from reference import lab as model
from spikegrade import Assignment, Check, Draw, Scalar, sweep

assignment = Assignment("A decaying synapse")


@assignment.question(
    "Q1", points=2, reference=model.conductance, variants=model.VARIANTS, mistakes=model.MISTAKES
)
def conductance(draw: Draw) -> Iterator[Check]:
    # Drawn values differ between the public case and the hidden one.
    synapse = {"g_max": draw.uniform(2, 8), "tau": draw.uniform(3, 9)}
    close = Scalar(rel=1e-3, unit="nS")
    yield Check("decays after the spike", sweep(synapse, t=[0.5, 2.0, 5.0, 12.0]), close)
    yield Check("opens at the spike", sweep(synapse, t=[-3.0, -0.1, 0.1]), close)

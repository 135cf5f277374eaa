"""An assignment's proof, in a terminal."""

import math

from ..authoring.verification.proof import Proof
from ..authoring.verification.trials import Closest, proposal
from .terminal import print_table, say


def _side(closest: Closest) -> list[object]:
    if math.isinf(closest.error) and not closest.answer:
        return ["–", ""]
    error = f"{closest.error:.2f}" if closest.error < 100 else ">100"
    return [f"{error}×", closest.answer if closest.error >= 0.005 else ""]


def print_proof(proof: Proof) -> None:
    rows: list[list[object]] = []
    advice = [f"! {line}" for line in proof.advice]
    for question, trials in proof.trials.items():
        for tolerance, margin in sorted(trials.margins.items(), key=lambda item: item[0][:2]):
            value = "" if tolerance.value is None else f"={tolerance.value:g}"
            name = f"{tolerance.comparator}({tolerance.name}{value})"
            wrong = margin.wrong if math.isfinite(margin.wrong.error) else margin.also_wrong
            rows.append([question, name, *_side(margin.right), *_side(wrong)])
            if text := proposal(tolerance, margin):
                advice.append(f"! {question}, {name}: {text}.")
    header = ["question", "tolerance", ">right", "worst variant", ">wrong", "nearest mistake"]
    print_table(header, rows, f"{proof.assignment}: errors as multiples of each tolerance")
    say()
    for line in advice:
        say(line, "yellow")
    if mutants := proof.mutants:
        for item in mutants.survivors:
            say(f"! {item.question} accepts a mutant: {item.place}, {item.change}", "yellow")
            say(f"  {item.evidence[0].upper()}{item.evidence[1:]}.")
        say(f"{len(mutants.survivors)} of {mutants.tried} mutants differ and yet keep full marks.")
    for question, fault in proof.faults():
        say(f"✗ {question or proof.assignment}: {fault}", "red")
    if proof.holds:
        say(
            f"✓ {proof.assignment}: the stubs match the references and earn 0. Over {proof.seeds} "
            f"draws, {proof.variants} variants pass and {proof.mistakes} mistakes fail under "
            "their own names.",
            "green",
        )

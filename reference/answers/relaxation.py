"""Accepted variants and known mistakes for linear relaxation."""

import math

import numpy as np

from reference.answers.conventions import FORWARD_EULER, TRACE_VARIANTS
from spikegrade import Call, Mistake, Variant

RELAX_VARIANTS = [
    Variant(
        "as a weighted mean",
        lambda ref: ref.x0 * math.exp(-ref.t / ref.tau) - ref.c0 * math.expm1(-ref.t / ref.tau),
    )
]
GROWING = "Your exponential grows with time. Its exponent needs a minus sign."
RELAX_MISTAKES = [
    Mistake("growing exponential", GROWING, lambda ref: ref(t=-ref.t)),
    Mistake(
        "tau as a rate",
        "You multiply t by tau. The exponent is -t / tau.",
        lambda ref: ref(tau=1 / ref.tau),
    ),
    Mistake(
        "start not offset",
        "At t = 0 you get x0 + c0. What decays is the difference, x0 - c0.",
        lambda ref: ref(x0=ref.x0 + ref.c0),
    ),
    Mistake("drive left out", "Your x decays to 0. It should tend to c0.", lambda ref: ref(c0=0.0)),
    Mistake("start left out", "Your x starts at 0, not at x0.", lambda ref: ref(x0=0.0)),
    Mistake(
        "start and drive swapped",
        "Your x goes from c0 to x0. It should go the other way.",
        lambda ref: ref(x0=ref.c0, c0=ref.x0),
    ),
]


def _times(ref: Call) -> np.ndarray:
    return np.arange(len(ref.drive)) * ref.dt


def _by_formula(ref: Call, own_sample: float) -> np.ndarray:
    """The sheet's integral as a sum, in which the newest sample has the weight `own_sample`."""
    growth = np.exp(_times(ref) / ref.tau)
    terms = ref.drive * growth
    integral = (np.cumsum(terms) - (1 - own_sample) * terms) * ref.dt
    return (ref.x0 + integral / ref.tau) / growth


DRIVEN_VARIANTS = [
    *TRACE_VARIANTS,
    Variant("the formula, left rectangles", lambda ref: _by_formula(ref, 0.0)),
    Variant("the formula, a running sum", lambda ref: _by_formula(ref, 1.0)),
    Variant("the formula, half the last sample", lambda ref: _by_formula(ref, 0.5)),
]
DRIVEN_MISTAKES = [
    Mistake(
        "1/tau missing",
        "The integral of the drive must be divided by tau.",
        lambda ref: ref(drive=ref.drive * ref.tau),
    ),
    Mistake(
        "dt missing from the integral",
        "Your sum over the drive lacks the factor dt that makes it an integral.",
        lambda ref: ref(drive=ref.drive / ref.dt),
    ),
    Mistake(
        "dt missing",
        "You add the derivative to x without multiplying it by dt.",
        lambda ref: ref(dt=1.0, scheme=FORWARD_EULER),
    ),
    Mistake("start left out", "Your x starts at 0, not at x0.", lambda ref: ref(x0=0.0), slip=True),
    Mistake(
        "start never decays",
        "x0 must be multiplied by the decaying exponential too.",
        lambda ref: ref(x0=0.0) + ref.x0,
    ),
    Mistake(
        "constant-drive formula",
        "You put c(t) into the formula of Q1, which holds only while the drive is constant.",
        lambda ref: ref.drive + (ref.x0 - ref.drive) * np.exp(-_times(ref) / ref.tau),
        share=0,
    ),
    Mistake(
        "first drive value only",
        "You use drive[0] throughout. The drive changes at every step.",
        lambda ref: ref(drive=np.full_like(ref.drive, ref.drive[0])),
    ),
    Mistake(
        "drive never forgotten",
        "You integrate the drive as it is. Each past value must fade by exp(-(t - s) / tau).",
        lambda ref: ref(drive=0 * ref.drive)[1:] + np.cumsum(ref.drive) * ref.dt / ref.tau,
    ),
    Mistake(
        "fades from time 0",
        "You weigh c(s) by exp(-s / tau). It fades with its age: exp(-(t - s) / tau).",
        lambda ref: (
            ref(drive=0 * ref.drive)[1:]
            + np.cumsum(ref.drive * np.exp(-_times(ref) / ref.tau)) * ref.dt / ref.tau
        ),
    ),
    Mistake(
        "start over tau",
        "You divide x0 by tau too. That factor belongs to the integral alone.",
        lambda ref: ref(x0=ref.x0 / ref.tau),
    ),
]

STIFF_SOLUTION_MISTAKES = [
    Mistake("growing exponential", GROWING, lambda ref: ref(t=-ref.t)),
    Mistake(
        "k as a time constant",
        "You divide t by k. Here k is a rate, so it multiplies t.",
        lambda ref: ref(k=1 / ref.k),
    ),
]
STIFF_EULER_VARIANTS = [
    Variant("as powers", lambda ref: ref.f0 * (1 - ref.k * ref.dt) ** np.arange(ref.n_steps + 1)),
    Variant("without the final value", lambda ref: ref()[:-1]),
    Variant("without the initial value", lambda ref: ref()[1:].tolist()),
]
STIFF_EULER_MISTAKES = [
    Mistake(
        "exact solution",
        "You return the exact solution. This question asks for what Euler's method computes.",
        lambda ref: ref(k=-math.expm1(-ref.k * ref.dt) / ref.dt),
        share=0,
    ),
    Mistake(
        "backward Euler",
        "You use the implicit method, which is always stable. Take the slope at the step's start.",
        lambda ref: ref(k=ref.k / (1 + ref.k * ref.dt)),
        share=0,
    ),
    Mistake("sign of k", "Your step adds k f dt. The slope is -k f.", lambda ref: ref(k=-ref.k)),
    Mistake("dt missing", "Your step lacks the factor dt.", lambda ref: ref(dt=1.0)),
    Mistake(
        "magnitudes only",
        "You drop the signs. With large steps the values alternate, which is what to show.",
        lambda ref: np.abs(ref()),
    ),
]
STABILITY_MISTAKES = [
    Mistake(
        "onset of oscillation",
        "At dt = 1/k the values begin to alternate in sign, but they still shrink. "
        "They grow once |1 - k dt| > 1.",
        lambda ref: ref() / 2,
    ),
    Mistake("inverse", "You return k/2, a rate. The limit is a time.", lambda ref: 1 / ref()),
]

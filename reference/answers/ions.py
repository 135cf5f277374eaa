"""Accepted variants and known mistakes for reversal and resting potentials."""

import math
from collections.abc import Callable

from reference.ions import BOLTZMANN, ELEMENTARY_CHARGE
from spikegrade import Call, Mistake, Variant


def _with_constants(energy: float, charge: float) -> Callable[[Call], float]:
    return lambda ref: ref() * (energy / charge) / (BOLTZMANN / ELEMENTARY_CHARGE)


NERNST_VARIANTS = [
    Variant("constants to three digits", _with_constants(1.38e-23, 1.6e-19)),
    Variant("the charge to three digits", _with_constants(BOLTZMANN, 1.6e-19)),
    Variant("gas and Faraday constants", _with_constants(8.31, 96500)),
]
NERNST_MISTAKES = [
    *(
        Mistake(
            "misprinted Boltzmann constant",
            "You are 0.7% off, as with k_B = 1.39e-23. That is a misprint for 1.380649e-23 J/K.",
            _with_constants(1.39e-23, charge),
            slip=True,
        )
        for charge in (ELEMENTARY_CHARGE, 1.6e-19)
    ),
    Mistake(
        "ratio inverted",
        "Your sign is wrong. The logarithm is of the outside concentration over the inside one.",
        lambda ref: -ref(),
    ),
    Mistake("valence left out", "You never divide by the valence z.", lambda ref: ref(z=1)),
    Mistake(
        "sign of the valence",
        "You lose the sign of z. An anion's potential is the opposite of a cation's.",
        lambda ref: ref(z=abs(ref.z)),
    ),
    Mistake(
        "valence multiplies",
        "You multiply by z. It belongs in the denominator, with the charge.",
        lambda ref: ref(z=1 / ref.z),
    ),
    Mistake(
        "base-10 logarithm",
        "You use log10 where the natural logarithm is needed.",
        lambda ref: ref() / math.log(10),
    ),
    Mistake(
        "volts", "Your potential is in V. Multiply by 1000.", lambda ref: ref() / 1000, slip=True
    ),
    Mistake(
        "temperature converted",
        "You add 273.15 to a temperature that is in kelvin already.",
        lambda ref: ref(temperature=ref.temperature + 273.15),
        slip=True,
    ),
]
RESTING_MISTAKES = [
    Mistake(
        "unweighted mean",
        "You average the reversal potentials. Each counts in proportion to its conductance.",
        lambda ref: ref(g_na=1, g_ca=1, g_k=1, g_l=1),
    ),
    Mistake(
        "not normalised",
        "You return the sum of g E, which is a current. Divide it by the total conductance.",
        lambda ref: ref() * (ref.g_na + ref.g_ca + ref.g_k + ref.g_l),
    ),
    Mistake("leak left out", "You leave out the leak.", lambda ref: ref(g_l=0)),
    Mistake("calcium left out", "You leave out the calcium channels.", lambda ref: ref(g_ca=0)),
    Mistake(
        "valence counted again",
        "You give calcium twice its weight. Its valence is already in e_ca and g_ca.",
        lambda ref: ref(g_ca=2 * ref.g_ca),
    ),
    Mistake(
        "weighted by resistance",
        "You weigh each potential by 1 / g. The larger a conductance, the more it pulls.",
        lambda ref: ref(g_na=1 / ref.g_na, g_ca=1 / ref.g_ca, g_k=1 / ref.g_k, g_l=1 / ref.g_l),
    ),
    Mistake(
        "divided by the count",
        "You divide the sum of g E by 4. Divide it by the total conductance.",
        lambda ref: ref() * (ref.g_na + ref.g_ca + ref.g_k + ref.g_l) / 4,
    ),
]

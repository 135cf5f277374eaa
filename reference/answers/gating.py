"""Accepted variants and known mistakes for the gates of ion channels."""

import math
from collections.abc import Callable

from spikegrade import Call, Mistake, Variant

RATE_NAMES = ("alpha_m", "beta_m", "alpha_h", "beta_h", "alpha_n", "beta_n")
Singularities = dict[str, float]  # the potential at which a rate is 0/0

RATE_VARIANTS = [
    Variant("the potential nudged", lambda ref: ref(v=ref.v + 1e-3)),
    Variant("as a list", lambda ref: list(ref())),
]


def _changed(change: Callable[[str, float, float], float]) -> Callable[[Call], list[float]]:
    """`change` takes a rate's name, its right value and the potential."""
    return lambda ref: [change(name, x, ref.v) for name, x in zip(RATE_NAMES, ref(), strict=True)]


def _at_singularities(points: Singularities, value: float) -> Callable[[Call], list[float]]:
    return _changed(lambda name, rate, v: value if points.get(name) == v else rate)


def _singularity_mistakes(points: Singularities) -> list[Mistake]:
    places = sorted(set(points.values()))
    where = " and ".join(f"{v:g}" for v in places)
    groups = [points, *({k: v for k, v in points.items() if v == at} for at in places)]
    limit = "As x tends to 0, x / (1 - exp(-x / k)) tends to k."
    return [
        *(
            Mistake(
                "0/0 not handled",
                f"At {{v:g}} mV one of your rates is 0/0. Return its limit there. {limit}",
                _at_singularities(group, math.nan),
                slip=True,
            )
            for group in groups
        ),
        *(
            Mistake(
                "wrong limit at 0/0",
                f"Your rates are right except at {where} mV, where you return {value:g}. {limit}",
                _at_singularities(points, value),
                slip=True,
            )
            for value in (0.0, 1.0)
        ),
    ]


def _negated(*names: str) -> Mistake:
    return Mistake(
        "negative rate",
        f"Your {' and '.join(names)} {'are' if names[1:] else 'is'} negative, which no rate can "
        "be. Check the sign in front, and the order of the terms in the denominator.",
        _changed(lambda name, rate, v: -rate if name in names else rate),
    )


def _reordered(order: tuple[int, ...]) -> Mistake:
    return Mistake(
        "swapped results",
        f"Your rates are in another order. Return ({', '.join(RATE_NAMES)}).",
        lambda ref: [ref()[at] for at in order],
        slip=True,
    )


def _exponent_flipped(name: str, centre: float) -> Mistake:
    at = RATE_NAMES.index(name)
    return Mistake(
        "sign of an exponent",
        f"The exponent in your {name} has the wrong sign.",
        lambda ref: [*ref()[:at], ref(v=2 * centre - ref.v)[at], *ref()[at + 1 :]],
    )


_ORDERS = [
    _reordered(order) for order in ((4, 5, 0, 1, 2, 3), (0, 1, 4, 5, 2, 3), (0, 2, 4, 1, 3, 5))
]
SQUID_MISTAKES = [
    *_singularity_mistakes({"alpha_m": -40, "alpha_n": -55}),
    *_ORDERS,
    _negated("alpha_m", "alpha_n"),
    *(_exponent_flipped(name, -65) for name in ("beta_m", "alpha_h", "beta_n")),
    _exponent_flipped("beta_h", -35),
    Mistake(
        "rest at 0 mV",
        "Your formulas count the potential from rest. On this sheet, rest is near -65 mV.",
        lambda ref: ref(v=ref.v - 65),
    ),
]
CORTICAL_MISTAKES = [
    *_singularity_mistakes({"alpha_m": -35, "beta_m": -35, "alpha_n": 25, "beta_n": 25}),
    *_ORDERS,
    _negated("beta_m", "beta_n"),
    _negated("beta_m"),
    _negated("beta_n"),
    _exponent_flipped("alpha_h", -90),
]

STEADY_STATE_MISTAKES = [
    Mistake(
        "rates swapped",
        "You return the closed fraction. alpha opens a gate and beta closes it.",
        lambda ref: 1 - ref(),
    ),
    Mistake(
        "ratio of rates",
        "You return alpha / beta, the ratio of open to closed gates. Divide by all the gates.",
        lambda ref: ref.alpha / ref.beta,
    ),
    Mistake(
        "brackets missing",
        "You compute alpha / alpha + beta. The sum needs brackets.",
        lambda ref: 1 + ref.beta,
    ),
]
TIME_CONSTANT_MISTAKES = [
    Mistake("tau inverted", "You return alpha + beta, which is a rate.", lambda ref: 1 / ref()),
    Mistake(
        "times added",
        "You add 1 / alpha and 1 / beta. It is the rates that add.",
        lambda ref: 1 / ref.alpha + 1 / ref.beta,
    ),
    Mistake(
        "brackets missing",
        "You compute 1 / alpha + beta. The sum needs brackets.",
        lambda ref: 1 / ref.alpha + ref.beta,
    ),
    Mistake(
        "rates subtracted",
        "You divide by alpha - beta. Opening and closing both hasten the approach.",
        lambda ref: ref(beta=-ref.beta),
    ),
]
CALCIUM_GATE_MISTAKES = [
    Mistake(
        "closed fraction",
        "Your gate closes as calcium rises: you return 1 - a.",
        lambda ref: 1 - ref(),
    ),
    Mistake(
        "sign of an exponent", "Your exponent has the wrong sign.", lambda ref: ref(k1=-ref.k1)
    ),
    Mistake(
        "not normalised",
        "You return the ratio of open to closed channels. The open fraction never exceeds 1.",
        lambda ref: ref() / (1 - ref()),
    ),
    Mistake("constants swapped", "You swap k1 and k2.", lambda ref: ref(k1=ref.k2, k2=ref.k1)),
]

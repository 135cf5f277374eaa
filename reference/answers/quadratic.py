"""Accepted variants and known mistakes for the normal form of the quadratic neuron."""

import math
from collections.abc import Callable
from typing import Any

from reference.answers.conventions import spiking_variants
from reference.answers.slips import (
    CURRENT_SIGN,
    FIRST_CURRENT,
    NO_SPIKE_TIMES,
    changed,
    relabelled,
    sheet_values,
    slipped,
)
from spikegrade import Call, Mistake, Variant

_SHEET_RESET = sheet_values(v_reset=-1.0)
ROOT_MISSING = changed(
    "square root missing",
    "You place the steady states at b and -b. They solve v**2 = -b.",
    b=lambda ref: ref.b * abs(ref.b),
)

SIMULATOR_VARIANTS = spiking_variants()
SIMULATOR_MISTAKES = [
    *_SHEET_RESET,
    CURRENT_SIGN,
    FIRST_CURRENT,
    NO_SPIKE_TIMES,
    slipped("starts at 0", "Your trace starts at 0. It should start at v0 ({v0:g}).", v0=0.0),
    slipped(
        "starts at the reset",
        "Your trace starts at v_reset. It should start at v0 ({v0:g}).",
        v0=lambda ref: ref.v_reset,
    ),
    changed(
        "resets to the start",
        "After each spike you restart at v0. You should restart at v_reset ({v_reset:g}).",
        v_reset=lambda ref: ref.v0,
    ),
    changed(
        "resets to 0",
        "After each spike you restart at 0. You should restart at v_reset ({v_reset:g}).",
        v_reset=0.0,
    ),
    changed(
        "doubled for squared",
        "You have v * 2 where v ** 2 is meant.",
        slip={"square": 0.0, "linear": 2.0},
    ),
    changed(
        "leak kept",
        "Your equation has a term -v. This model has v ** 2 and the input alone.",
        slip={"linear": -1.0},
    ),
]


def _mirrored_threshold(ref: Call) -> bool:
    return ref.b > 0 or ref.v0 > -math.sqrt(-ref.b)


FIRING_MISTAKES = [
    ROOT_MISSING,
    Mistake(
        "peak as threshold",
        "For b < 0 you never fire from below v_peak. Past a much lower level, v runs away by "
        "itself.",
        lambda ref: ref.b > 0,
    ),
    Mistake(
        "rest as threshold",
        "You take the lower zero of v**2 + b for the threshold. Between the two zeros v falls.",
        _mirrored_threshold,
    ),
    Mistake(
        "rising as firing",
        "You answer True whenever v starts by rising. From far below, it rises only as far as "
        "rest.",
        lambda ref: ref.v0**2 + ref.b > 0,
    ),
    changed(
        "positive b not handled",
        "You apply a threshold for b > 0 too. There v rises wherever it starts.",
        b=lambda ref: -abs(ref.b),
    ),
    Mistake(
        "zero as threshold",
        "For b < 0 you compare v0 with 0. The threshold is the upper zero of v**2 + b.",
        lambda ref: ref.b > 0 or ref.v0 > 0,
    ),
]


def _period_with(scale: Callable[[float], float], merged: bool = False) -> Callable[[Call], float]:
    """The limits of the integral are multiplied by `scale` of the root of b."""

    def answer(ref: Call) -> float:
        root = math.sqrt(ref.b)
        high, low = ref.v_peak * scale(root), ref.v_reset * scale(root)
        if merged:
            return math.atan((high - low) / (1 + high * low)) / root
        return (math.atan(high) - math.atan(low)) / root

    return answer


_TIMES_ROOT = (
    "arctan(V * sqrt b)",
    "You take the arctangent of v * sqrt(b), as some printed solutions do. The substitution is "
    "y = v / sqrt(b), so the limits are divided by sqrt(b).",
)
PERIOD_VARIANTS = [
    Variant(
        "one two-argument arctangent",
        lambda ref: (
            math.atan2(
                math.sqrt(ref.b) * (ref.v_peak - ref.v_reset), ref.b + ref.v_peak * ref.v_reset
            )
            / math.sqrt(ref.b)
        ),
    )
]
PERIOD_MISTAKES = [
    *_SHEET_RESET,
    Mistake(*_TIMES_ROOT, _period_with(lambda root: root)),
    Mistake(*_TIMES_ROOT, _period_with(lambda root: root, merged=True)),
    Mistake(
        "arctangents merged",
        "You merge the two arctangents into one. That loses pi when v_peak * v_reset < -b, and "
        "makes the period negative. Keep them apart.",
        _period_with(lambda root: 1 / root, merged=True),
    ),
    Mistake(
        "limits not rescaled",
        "You take the arctangents of v_peak and v_reset themselves. Divide both by sqrt(b).",
        _period_with(lambda root: 1.0),
    ),
    Mistake(
        "prefactor missing",
        "Your period lacks the factor 1 / sqrt(b) in front.",
        lambda ref: ref() * math.sqrt(ref.b),
    ),
    Mistake(
        "prefactor 1 / b",
        "You divide by b. The substitution dv = sqrt(b) dy leaves 1 / sqrt(b).",
        lambda ref: ref() / math.sqrt(ref.b),
    ),
    Mistake(
        "infinite limits",
        "You return pi / sqrt(b), the time from minus to plus infinity. Use v_reset and v_peak.",
        lambda ref: math.pi / math.sqrt(ref.b),
    ),
    changed("climbs from 0", "You time the climb from 0. It starts at v_reset.", v_reset=0.0),
    Mistake(
        "limits over b",
        "You divide the limits by b. The substitution is y = v / sqrt(b).",
        _period_with(lambda root: root**-2),
    ),
    Mistake(
        "b for its root",
        "You have b wherever sqrt(b) belongs: v**2 + b is v**2 + sqrt(b)**2.",
        lambda ref: ref(b=ref.b**2),
    ),
    Mistake(
        "arctangent of the difference",
        "You take the arctangent of the limits' difference. Take that of each, and subtract.",
        lambda ref: ref(v_peak=ref.v_peak - ref.v_reset, v_reset=0.0),
    ),
]
VOLTAGE_MISTAKES = [
    changed(*_TIMES_ROOT, v0=lambda ref: ref.v0 * ref.b),
    changed("starts at 0", "Your solution starts at 0, not at v0.", v0=0.0),
    changed(
        "time not rescaled",
        "Inside the tangent, t must be multiplied by sqrt(b).",
        t=lambda ref: ref.t / math.sqrt(ref.b),
    ),
    Mistake(
        "prefactor missing",
        "You return the tangent alone. Multiply it by sqrt(b).",
        lambda ref: ref() / math.sqrt(ref.b),
    ),
    Mistake(
        "start added",
        "You add v0 to the solution from 0. The start shifts the tangent in time instead.",
        lambda ref: ref.v0 + ref(v0=0.0),
    ),
    changed(
        "b for its root",
        "You have b wherever sqrt(b) belongs: v**2 + b is v**2 + sqrt(b)**2.",
        b=lambda ref: ref.b**2,
    ),
    changed(
        "start not inverted",
        "You add v0 / sqrt(b) itself inside the tangent. Add its arctangent.",
        v0=lambda ref: math.sqrt(ref.b) * math.tan(ref.v0 / math.sqrt(ref.b)),
    ),
]


def swapped_stability(ref: Call) -> Any:
    other = {"stable": "unstable", "unstable": "stable"}
    return [(position, other.get(kind, kind)) for position, kind in ref()]


def _merged_as(*kinds: str) -> Callable[[Call], Any]:
    return lambda ref: [(0.0, kind) for kind in kinds] if len(ref()) == 1 else ref()


FIXED_POINT_VARIANTS = [
    Variant("in the other order", lambda ref: ref()[::-1]),
    Variant("as lists", lambda ref: [list(point) for point in ref()]),
]
SADDLE_NODE_MISTAKES = [
    *(
        Mistake(
            "bifurcation not handled",
            "At an input of exactly 0 the two points merge into one, which attracts from below "
            'and repels above: "semistable".',
            _merged_as(*kinds),
            slip=True,
        )
        for kinds in ((), ("stable", "unstable"), ("stable",), ("unstable",))
    ),
    Mistake(
        "one root only",
        "You return the positive solution alone. There is a negative one too.",
        lambda ref: ref()[-1:],
    ),
]
FIXED_POINT_MISTAKES = [
    *SADDLE_NODE_MISTAKES,
    ROOT_MISSING,
    Mistake(
        "stability swapped",
        "Your labels are swapped. A point is stable where the slope of v**2 + b, which is 2 v, is "
        "negative.",
        swapped_stability,
    ),
    changed(
        "positive b not handled",
        "You find fixed points for b > 0, where v**2 + b is never 0.",
        b=lambda ref: -abs(ref.b),
    ),
]
_MAGNITUDE = changed(
    "sign of the reset ignored",
    "You compare the size of v_reset with the threshold. From far below, v rises only as far as "
    "rest.",
    v_reset=lambda ref: abs(ref.v_reset),
)


def _threshold_lowered(roots: int) -> Callable[[Call], str]:
    return lambda ref: ref(v_reset=ref.v_reset + roots * math.sqrt(abs(ref.b)))


_WRONG_THRESHOLDS = [
    Mistake(
        "rest as threshold",
        "You compare v_reset with the stable point, -sqrt(-b). The threshold is the unstable one, "
        "+sqrt(-b): between the two, v falls.",
        _threshold_lowered(2),
    ),
    Mistake(
        "zero as threshold",
        "You compare v_reset with 0. The threshold is the unstable point, sqrt(-b).",
        _threshold_lowered(1),
    ),
]
RESET_MISTAKES = [
    *_WRONG_THRESHOLDS,
    ROOT_MISSING,
    _MAGNITUDE,
    relabelled(
        "cases swapped",
        "You fire again from below the unstable point and rest from above it.",
        {"rests": "fires again", "fires again": "rests"},
    ),
    *(
        relabelled(
            "unstable point not handled",
            'Exactly on the unstable point dv/dt is 0, so v "stays" there.',
            {"stays": word},
            slip=True,
        )
        for word in ("rests", "fires again")
    ),
]
REGIME_MISTAKES = [
    ROOT_MISSING,
    _MAGNITUDE,
    relabelled(
        "cases swapped",
        "The neuron is bistable when its reset lies above the unstable point, not below it.",
        {"bistable": "excitable", "excitable": "bistable"},
    ),
    relabelled(
        "rest overlooked",
        "With b < 0 and a high reset the neuron can fire for ever, but it can also rest: it is "
        '"bistable".',
        {"bistable": "periodic"},
    ),
    relabelled(
        "reset overlooked",
        "For b < 0 you ignore v_reset. A reset above the unstable point fires again.",
        {"bistable": "excitable"},
    ),
    *_WRONG_THRESHOLDS,
]
BISTABLE_MISTAKES = [
    ROOT_MISSING,
    Mistake(
        "factor of 2",
        "Your period is twice too long. The partial fractions bring 1 / (2 sqrt(-b)).",
        lambda ref: 2 * ref(),
    ),
    Mistake(
        "ratio inverted",
        "Your period is negative: swap the limits, or turn the ratios over.",
        lambda ref: -ref(),
    ),
    Mistake(
        "base-10 logarithm",
        "You use log10 where the natural logarithm is needed.",
        lambda ref: ref() / math.log(10),
    ),
    changed("infinite limits", "You time the climb to infinity, not to v_peak.", v_peak=math.inf),
    Mistake(
        "formula for positive b",
        "You use the arctangents of the case b > 0. With b < 0 the integral is a logarithm.",
        lambda ref: (
            (math.atan(ref.v_peak / (root := math.sqrt(-ref.b))) - math.atan(ref.v_reset / root))
            / root
        ),
    ),
]

"""Accepted variants and known mistakes for the theta neuron."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reference.answers import quadratic as qif
from reference.answers.conventions import FORWARD_EULER, spiking_variants
from reference.answers.slips import CURRENT_SIGN, FIRST_CURRENT, NO_SPIKE_TIMES, changed, slipped
from spikegrade import Call, Mistake, Variant


def _angles(change: Callable[[np.ndarray], np.ndarray]) -> Callable[[Call], Any]:
    def answer(ref: Call) -> Any:
        theta, spikes = ref(scheme=FORWARD_EULER)
        return change(theta), spikes

    return answer


def _wrapped_late(ref: Call) -> Any:
    theta, _ = ref(turn=0.0, scheme=FORWARD_EULER)
    theta = np.where(theta > math.pi, theta % math.tau, theta)
    above = theta > math.pi
    # The step that completes the turn is tested before it is wrapped.
    return theta, np.flatnonzero(above | np.append(False, above[:-1])) * ref.dt


SIMULATOR_VARIANTS = [
    *spiking_variants(peak=math.pi),
    Variant("never wrapped", _angles(np.unwrap)),
    Variant("between 0 and 2 pi", _angles(lambda theta: theta % math.tau)),
]
SIMULATOR_MISTAKES = [
    CURRENT_SIGN,
    FIRST_CURRENT,
    NO_SPIKE_TIMES,
    slipped("starts at 0", "Your angle starts at 0, not at theta0 ({theta0:g}).", theta0=0.0),
    changed(
        "resets to 0",
        "After a spike your angle restarts at 0. On the circle, pi is the same point as -pi.",
        turn=math.pi,
    ),
    changed(
        "spike counted again",
        "Your angle stays above pi, so every step counts as a spike. Subtract 2 pi at each spike.",
        turn=0.0,
    ),
    changed(
        "cosines swapped",
        "Your two cosines have each other's signs. The input goes with 1 + cos(theta).",
        cosines=(-1.0, -1.0),
    ),
    changed(
        "sign of a cosine",
        "You multiply the input by 1 - cos(theta). It goes with 1 + cos(theta).",
        cosines=(1.0, -1.0),
    ),
    changed(
        "input not weighted",
        "You add the input as it is. Multiply it by 1 + cos(theta).",
        cosines=(1.0, 0.0),
    ),
    Mistake(
        "spike counted again",
        "Your angle stays above pi for half a turn, and every step of it counts as a spike. "
        "Subtract 2 pi at each spike; % (2 pi) leaves such an angle as it is.",
        _wrapped_late,
    ),
]


def _moved(move: Callable[[float], float]) -> Callable[[Call], Any]:
    return lambda ref: [(move(angle), kind) for angle, kind in ref()]


_FULL_ANGLE = (
    "tan theta",
    "Your angle is half the right one, as follows from v = tan(theta), which some printed "
    "solutions give. The change of variable is v = tan(theta / 2).",
)
FIXED_POINT_VARIANTS = [
    *qif.FIXED_POINT_VARIANTS,
    Variant("between 0 and 2 pi", _moved(lambda angle: angle % math.tau)),
]
FIXED_POINT_MISTAKES = [
    *qif.SADDLE_NODE_MISTAKES,
    Mistake(
        "stability from -sin theta",
        "Your labels are swapped, as follows from the slope -sin(theta) that some printed "
        "solutions give. The slope of the right-hand side is (1 - I) sin(theta), so the negative "
        "angle is the stable one.",
        qif.swapped_stability,
    ),
    Mistake(*_FULL_ANGLE, _moved(lambda angle: angle / 2)),
    Mistake("degrees for radians", "Your angles are in degrees.", _moved(math.degrees), slip=True),
    Mistake(
        "sign of the cosine",
        "Your cosine has the wrong sign. It is (1 + I) / (1 - I).",
        _moved(lambda angle: angle and math.copysign(math.pi, angle) - angle),
    ),
    Mistake(
        "voltage for angle",
        "You return the fixed points of the quadratic neuron. Turn them into angles.",
        _moved(lambda angle: math.tan(angle / 2)),
    ),
]
PERIOD_MISTAKES = [
    Mistake(
        "factor of 2",
        "Your period is twice too long. At I = 1 the angle covers 2 pi at a speed of 2.",
        lambda ref: 2 * ref(),
    ),
    Mistake(
        "half a turn",
        "Your period is half the right one. Integrate over the whole circle.",
        lambda ref: ref() / 2,
    ),
    changed(
        "square root missing",
        "You divide by I. The period goes with its square root.",
        i_app=lambda ref: ref.i_app * abs(ref.i_app),
    ),
    Mistake(
        "no silence test",
        "You apply the formula for I <= 0 too, where a fixed point blocks the way. Return np.inf.",
        lambda ref: math.pi / math.sqrt(ref.i_app) if ref.i_app else math.inf,
        slip=True,
    ),
    Mistake(
        "zero when silent",
        "You return 0 when the neuron is silent. The wait is infinite there: np.inf.",
        lambda ref: 0.0 if math.isinf(ref()) else ref(),
        slip=True,
    ),
]
ANGLE_VARIANTS = [Variant("between 0 and 2 pi", lambda ref: ref() % math.tau)]
ANGLE_MISTAKES = [
    Mistake(*_FULL_ANGLE, lambda ref: ref() / 2),
    Mistake(
        "not inverted",
        "You return tan(v / 2). That turns an angle into a voltage; invert it.",
        lambda ref: math.tan(ref.v / 2),
    ),
    Mistake(
        "factor inside",
        "You take arctan(2 v). The factor of 2 goes outside the arctangent.",
        lambda ref: math.atan(2 * ref.v),
    ),
]

"""Accepted variants and known mistakes for shunting inhibition."""

import math
from collections.abc import Callable

import numpy as np

from reference import shunting
from reference.answers.conventions import TRACE_VARIANTS
from reference.answers.slips import changed, slipped, unstable
from spikegrade import Call, Mistake

_NO_LEAK = ("leak left out", "You lose the leak: the total conductance is 1 + g_e + g_i.")
_NO_INHIBITION = changed(
    "inhibition left out",
    "Your result ignores g_i. Inhibition that reverses at rest still adds to the conductance.",
    g_i=lambda ref: 0 * ref.g_i,
)
_INHIBITION_SIGN = changed(
    "sign of the inhibition",
    "You subtract g_i from the total conductance. Every open channel adds to it.",
    g_i=lambda ref: -ref.g_i,
)
_SWAPPED = changed(
    "conductances swapped",
    "You use g_e and g_i in each other's places.",
    g_e=lambda ref: ref.g_i,
    g_i=lambda ref: ref.g_e,
)
_AS_CURRENT = (
    "excitation as a current",
    "Your excitation does not weaken as v nears v_e. Its term is g_e * (v_e - v).",
)
_SUBTRACTED = (
    "inhibition as a current",
    "You subtract g_i as if it were a current. It is a conductance: its term is -g_i * v.",
)
_SHARED = [_NO_INHIBITION, _INHIBITION_SIGN, _SWAPPED]
_LEAKLESS = changed(*_NO_LEAK, g_i=lambda ref: ref.g_i - 1)

SLOPE_MISTAKES = [
    *_SHARED,
    _LEAKLESS,
    changed(*_AS_CURRENT, g_i=lambda ref: ref.g_i - ref.g_e),
    changed("tau missing", "You return tau_m dV/dt. Divide by tau_m.", tau_m=1.0),
    changed(
        "sign of v_e",
        "Your excitation pulls towards -v_e. Its term is g_e * (v_e - v).",
        v_e=lambda ref: -ref.v_e,
    ),
    Mistake(*_SUBTRACTED, lambda ref: ref(g_i=0.0) - ref.g_i / ref.tau_m),
]
EFFECTIVE_MISTAKES = [
    *_SHARED,
    _LEAKLESS,
    Mistake(
        "passive time constant",
        "Your time constant is still tau_m. Divide it by the total conductance too.",
        lambda ref: (ref.tau_m, ref()[1]),
    ),
    Mistake(
        "time constant multiplied",
        "You multiply tau_m by the total conductance. Open channels make the membrane faster.",
        lambda ref: (ref.tau_m**2 / ref()[0], ref()[1]),
    ),
    Mistake(
        "v_e missing",
        "Your v_eff is a pure number. Multiply it by v_e.",
        lambda ref: ref(v_e=1.0),
    ),
    changed(*_AS_CURRENT, g_i=lambda ref: ref.g_i - ref.g_e),
    changed(*_SUBTRACTED, g_i=0.0, v_e=lambda ref: ref.v_e - ref.g_i / ref.g_e),
]
SIMULATOR_VARIANTS = TRACE_VARIANTS
SIMULATOR_MISTAKES = [
    *_SHARED,
    changed(*_NO_LEAK, leak=0.0),
    changed(*_AS_CURRENT, saturation=0.0),
    slipped("starts at 0", "Your trace starts at 0. It should start at v0 ({v0:g} mV).", v0=0.0),
    changed(
        "inhibition below rest",
        "Your inhibition reverses at -70 mV. Potentials count from rest here, so it reverses at 0.",
        v_i=-70.0,
    ),
    changed(
        "first conductance only",
        "You use the first values of g_e and g_i throughout. They can change at every step.",
        g_e=lambda ref: np.full_like(ref.g_e, ref.g_e[0]),
        g_i=lambda ref: np.full_like(ref.g_i, ref.g_i[0]),
    ),
    unstable(
        "dt missing",
        "You add dV/dt to the potential without multiplying it by dt.",
        tau_m=lambda ref: ref.tau_m * ref.dt,
    ),
    changed(*_SUBTRACTED, v_i=-1.0, shunt=0.0),
]


def _pulse(rise: Callable[[Call], float], fall: Callable[[Call], float]) -> Callable[[Call], float]:
    """An EPSP with the right plateau, whose phases have these total conductances."""

    def answer(ref: Call) -> float:
        t = getattr(ref, "t", ref.tau_e)
        open_for = min(t, ref.tau_e)
        _, plateau = shunting.effective(ref.g_e, _tonic(ref), ref.tau_m, ref.v_e)
        reached = plateau * (1 - math.exp(-rise(ref) * open_for / ref.tau_m))
        return reached * math.exp(-fall(ref) * (t - open_for) / ref.tau_m)

    return answer


def _tonic(ref: Call) -> float:
    return getattr(ref, "g_i", 0.0)


def _closed(ref: Call) -> float:
    return 1 + _tonic(ref)


def _open(ref: Call) -> float:
    return _closed(ref) + ref.g_e


_RISE_MISTAKES = [
    Mistake(
        "passive time constant",
        "Your potential rises with tau_m. While the synapse is open, the time constant is tau_eff.",
        _pulse(lambda ref: 1.0, _closed),
    ),
    Mistake(
        "plateau not divided",
        "Your potential heads for g_e * v_e. Divide that by the total conductance.",
        lambda ref: ref() * _open(ref),
    ),
    changed("v_e missing", "Your result is a pure number. Multiply it by v_e.", v_e=1.0),
    Mistake(*_AS_CURRENT, lambda ref: _pulse(_closed, _closed)(ref) * _open(ref) / _closed(ref)),
]
EPSP_MISTAKES = [
    *_RISE_MISTAKES,
    Mistake(
        "decays too fast",
        "After tau_e you keep g_e in the time constant. The synapse has closed by then.",
        _pulse(_open, _open),
    ),
    changed("never closes", "Your potential keeps rising after tau_e.", tau_e=math.inf),
    Mistake(
        "absolute time",
        "Your potential jumps down at tau_e. The decay depends on t - tau_e, not on t.",
        lambda ref: ref(t=ref.t + ref.tau_e) if ref.t > ref.tau_e else ref(),
    ),
    Mistake(
        "decays from the plateau",
        "Your decay starts from v_eff. It starts from the value reached at tau_e.",
        lambda ref: _pulse(lambda _: math.inf, _closed)(ref) if ref.t > ref.tau_e else ref(),
    ),
]
PEAK_MISTAKES = [
    *_RISE_MISTAKES,
    Mistake(
        "plateau for peak",
        "You return v_eff, which the potential reaches only if the synapse stays open for long.",
        _pulse(lambda ref: math.inf, _closed),
    ),
    changed(
        "time constants swapped",
        "Your exponent has tau_m / tau_e. It is the other way up.",
        tau_e=lambda ref: ref.tau_m,
        tau_m=lambda ref: ref.tau_e,
    ),
]


def _pushed_down(ref: Call) -> float:
    since_closing = max(ref.t - ref.tau_i, 0)
    step_response = math.exp(-since_closing / ref.tau_m) - math.exp(-ref.t / ref.tau_m)
    return ref(g_i=0.0) - ref.g_i * step_response


IPSP_MISTAKES = [
    changed(
        "always at rest",
        "You return 0 whatever v0 is. Inhibition is invisible only when v starts at rest.",
        v0=0.0,
    ),
    _NO_INHIBITION,
    changed(
        "leak left out",
        "You lose the leak: while the synapse is open, the total conductance is 1 + g_i.",
        g_i=lambda ref: ref.g_i - 1,
    ),
    changed(
        "never closes",
        "You keep g_i open after tau_i. From then on the leak acts alone.",
        tau_i=math.inf,
    ),
    Mistake(
        "absolute time",
        "Your potential jumps at tau_i. The second decay depends on t - tau_i, not on t.",
        lambda ref: ref(t=ref.t + ref.tau_i) if ref.t > ref.tau_i else ref(),
    ),
    Mistake(*_SUBTRACTED, _pushed_down),
]
SHUNTED_MISTAKES = [
    *EPSP_MISTAKES,
    _NO_INHIBITION,
    _INHIBITION_SIGN,
    Mistake(
        "inhibition closes too",
        "After tau_e your potential decays with tau_m. The inhibition is still open.",
        _pulse(_open, lambda ref: 1.0),
    ),
]
BOUND_MISTAKES = [
    changed(
        "1/(1 + a)",
        "You return 1 / (1 + a), as some printed solutions do. That is a fraction of v_e: the "
        "bound is a potential, v_e / (1 + a).",
        v_e=1.0,
    ),
    changed("ratio inverted", "You use g_e / g_i. a is g_i / g_e.", a=lambda ref: 1 / ref.a),
    changed(
        "leak kept",
        "Your denominator is 2 + a. The leak drops out when both conductances are large.",
        a=lambda ref: ref.a + 1,
    ),
    Mistake(
        "subtracts",
        "You subtract the inhibition. It divides the response.",
        lambda ref: ref.v_e * (1 - ref.a),
    ),
]

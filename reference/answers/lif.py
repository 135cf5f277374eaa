"""Accepted variants and known mistakes for the leaky integrate-and-fire neuron."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reference import lif
from reference.answers.conventions import FORWARD_EULER, INTEGRATORS, THRESHOLD_TESTS
from reference.answers.relaxation import GROWING
from reference.answers.spike_trains import WRONG_RATES, Measure, rate_mistakes
from spikegrade import Call, Mistake, Variant

TIME_CONSTANT_MISTAKES = [
    Mistake("tau inverted", "You return g_l / c_m, which is a rate.", lambda ref: 1 / ref()),
    Mistake(
        "conductance as resistance",
        "You multiply c_m by g_l. tau = R C, and R is 1 / g_l.",
        lambda ref: ref(g_l=1 / ref.g_l),
    ),
    Mistake(
        "rounded down", "You divide with //, which rounds down.", lambda ref: int(ref()), slip=True
    ),
]
LEAKY_VOLTAGE_MISTAKES = [
    Mistake("growing exponential", GROWING, lambda ref: ref(t=-ref.t)),
    Mistake(
        "tau inverted",
        "Your time constant is g_l / c_m. It should be c_m / g_l.",
        lambda ref: ref(c_m=ref.g_l, g_l=ref.c_m),
    ),
    Mistake(
        "brackets missing",
        "Your exponent is -t / c_m / g_l. It should be -t / (c_m / g_l).",
        lambda ref: ref(g_l=1 / ref.g_l),
    ),
    Mistake("decays to 0", "Your potential tends to 0 mV, not to e_l.", lambda ref: ref(e_l=0.0)),
    Mistake(
        "start not offset",
        "At t = 0 you get v0 + e_l. What decays is the difference, v0 - e_l.",
        lambda ref: ref(v0=ref.v0 + ref.e_l),
    ),
    Mistake(
        "start mirrored",
        "Your potential starts on the wrong side of e_l. The exponential's factor is v0 - e_l.",
        lambda ref: ref(v0=2 * ref.e_l - ref.v0),
    ),
    Mistake("start left out", "Your potential starts at 0 mV, not at v0.", lambda ref: ref(v0=0.0)),
]
DIRECTION_MISTAKES = [
    Mistake(
        "directions swapped",
        "Your potential moves away from e_l. Look at the sign of the leak current.",
        lambda ref: ref(e_l=ref.v0, v0=ref.e_l),
    ),
    Mistake(
        "rest falls",
        "You have the potential fall from e_l itself, where no current flows.",
        lambda ref: ref().replace("stays", "falls"),
        slip=True,
    ),
    Mistake(
        "rest rises",
        "You have the potential rise from e_l itself, where no current flows.",
        lambda ref: ref().replace("stays", "rises"),
        slip=True,
    ),
]
RHEOBASE_MISTAKES = [
    Mistake(
        "sign of the gap",
        "You take e_l - v_th. It takes a positive current to climb from e_l to v_th.",
        lambda ref: -ref(),
    ),
    Mistake(
        "conductance as resistance",
        "You divide by g_l. A current is a conductance times a voltage.",
        lambda ref: ref(g_l=1 / ref.g_l),
    ),
    Mistake(
        "rest left out",
        "You measure the threshold from 0 mV. The leak depends on the distance from e_l.",
        lambda ref: ref(e_l=0.0),
    ),
]

# Slips in the membrane equation, as changes to its arguments. `i` names the input current.
Change = Callable[[Call, str], dict[str, Any]]
_EQUATION_SLIPS: list[tuple[str, str, Change]] = [
    (
        "sign of the leak",
        "Your leak pushes the potential away from e_l. The term is g_l * (e_l - v).",
        lambda ref, i: {"g_l": -ref.g_l},
    ),
    (
        "sign of e_l",
        "You have v + e_l in the leak. e_l is already negative: the term is g_l * (e_l - v).",
        lambda ref, i: {"e_l": -ref.e_l},
    ),
    (
        "rest left out",
        "Your leak pulls towards 0 mV instead of e_l.",
        lambda ref, i: {"e_l": 0.0},
    ),
    ("leak left out", "Your equation has no leak.", lambda ref, i: {"g_l": 0.0}),
    (
        "sign of the current",
        "Your current has the wrong sign. A positive one must raise the potential.",
        lambda ref, i: {i: -getattr(ref, i)},
    ),
    ("current left out", "You never add the current.", lambda ref, i: {i: 0 * getattr(ref, i)}),
    (
        "current over tau",
        "You divide the current by tau. Divide it by c_m, or by both g_l and tau.",
        lambda ref, i: {i: getattr(ref, i) * ref.g_l},
    ),
    (
        "current not divided",
        "Your current is not divided by c_m. Check the brackets.",
        lambda ref, i: {i: getattr(ref, i) * ref.c_m},
    ),
    (
        "g_l missing",
        "Your leak lacks the factor g_l.",
        lambda ref, i: {"g_l": 1.0},
    ),
]
_NO_DT = "You add dV/dt to the potential without multiplying it by dt."


def _equation_mistakes(current: str, **extra: Any) -> list[Mistake]:
    def answer(change: Change) -> Callable[[Call], Any]:
        return lambda ref: ref(**change(ref, current), **extra)

    return [Mistake(name, advice, answer(change)) for name, advice, change in _EQUATION_SLIPS]


EULER_STEP_MISTAKES = [
    *_equation_mistakes("i_app"),
    Mistake("dt missing", _NO_DT, lambda ref: ref(dt=1.0)),
    Mistake("c_m missing", "You never divide by c_m.", lambda ref: ref(c_m=1.0)),
    Mistake(
        "increment only",
        "You return the change in the potential. Add v to it.",
        lambda ref: ref() - ref.v,
    ),
    Mistake(
        "first term twice",
        "You count v twice. The Taylor sum that is added to f(t) starts at n = 1, not at n = 0.",
        lambda ref: ref() + ref.v,
    ),
    Mistake(
        "exact step",
        "You take the exact exponential step. This question asks for Euler's.",
        lambda ref: ref(dt=-math.expm1(-ref.dt * ref.g_l / ref.c_m) * ref.c_m / ref.g_l),
        share=0,
    ),
    Mistake(
        "leak not divided",
        "Your leak is not divided by c_m, as the current is.",
        lambda ref: ref(g_l=ref.g_l * ref.c_m),
    ),
]


def _constant(value: float, ref: Call) -> np.ndarray:
    return np.full_like(ref.current, value)


SIMULATOR_MISTAKES = [
    *_equation_mistakes("current", scheme=FORWARD_EULER),
    Mistake(
        "dt missing",
        _NO_DT,
        lambda ref: ref(c_m=ref.c_m * ref.dt, scheme=FORWARD_EULER),
    ),
    Mistake(
        "starts at rest",
        "Your trace starts at e_l ({e_l:g} mV). It should start at v0 ({v0:g} mV).",
        lambda ref: ref(v0=ref.e_l),
        slip=True,
    ),
    Mistake(
        "starts at 0",
        "Your trace starts at 0 mV. Set its first value to v0 ({v0:g} mV).",
        lambda ref: ref(v0=0.0),
        slip=True,
    ),
    Mistake(
        "first current only",
        "You use current[0] throughout. The current can change at every step.",
        lambda ref: ref(current=_constant(ref.current[0], ref)),
    ),
    Mistake(
        "mean current",
        "You use the mean of the current. Take each step's own value.",
        lambda ref: ref(current=_constant(ref.current.mean(), ref)),
    ),
]


def _constant_current_formula(ref: Call) -> np.ndarray:
    steady = ref.e_l + ref.current / ref.g_l
    left = np.exp(-np.arange(len(steady)) * ref.dt * ref.g_l / ref.c_m)
    return steady + (ref.v0 - steady) * left


PASSIVE_MISTAKES = [
    *SIMULATOR_MISTAKES,
    Mistake(
        "constant-current formula",
        "You put each current into the solution from t = 0, which holds only while the current "
        "is constant. Step on from the previous potential.",
        _constant_current_formula,
        share=0,
    ),
]


def _never_reset(ref: Call) -> Any:
    v, _ = ref(v_th=math.inf, scheme=FORWARD_EULER)
    return v, np.flatnonzero(v > ref.v_th) * ref.dt


RESET_MISTAKES = [
    Mistake(
        "resets to rest",
        "After each spike your voltage restarts at e_l ({e_l:g} mV). "
        "It should restart at v_reset ({v_reset:g} mV).",
        lambda ref: ref(v_reset=ref.e_l),
    ),
    Mistake(
        "resets to the start",
        "After each spike your voltage restarts at v0 ({v0:g} mV). "
        "It should restart at v_reset ({v_reset:g} mV).",
        lambda ref: ref(v_reset=ref.v0),
    ),
]
SPIKING_MISTAKES = [
    *SIMULATOR_MISTAKES,
    *RESET_MISTAKES,
    Mistake(
        "starts at the reset",
        "Your trace starts at v_reset ({v_reset:g} mV). It should start at v0 ({v0:g} mV).",
        lambda ref: ref(v0=ref.v_reset),
        slip=True,
    ),
    Mistake(
        "leaks towards the reset",
        "Your leak pulls towards v_reset instead of e_l.",
        lambda ref: ref(e_l=ref.v_reset),
    ),
    Mistake(
        "no reset",
        "You record a spike but never reset the voltage, so every step above v_th counts as one.",
        _never_reset,
    ),
    Mistake(
        "no threshold",
        "Your voltage passes v_th without a spike or a reset.",
        lambda ref: ref(v_th=math.inf),
        share=0,
    ),
    Mistake(
        "spikes not recorded",
        "Your trace is right, but your list of spike times stays empty. If you look for v > v_th "
        "afterwards, the reset has already erased it.",
        lambda ref: (ref()[0], []),
    ),
]


def _unguarded(ref: Call) -> float:
    return lif.climb_time(ref.i_app, ref.c_m, ref.g_l, ref.e_l, ref.v_th, ref.v_reset)


def _guarded_logarithm(ref: Call) -> float:
    between = ref.v_reset <= ref.e_l + ref.i_app / ref.g_l <= ref.v_th
    return math.inf if between else _unguarded(ref)


def _straight_climb(ref: Call) -> float:
    fires = ref.i_app > lif.rheobase(ref.g_l, ref.e_l, ref.v_th)
    return ref.c_m * (ref.v_th - ref.v_reset) / ref.i_app if fires else math.inf


def _interval_mistakes(result: Callable[[float], float]) -> list[Mistake]:
    """`result` turns a wrong interval into what the question returns."""
    return [
        Mistake(
            "ratio inverted",
            "Your interval is negative: the ratio in the logarithm is upside down. "
            "It is (v_steady - v_reset) / (v_steady - v_th).",
            lambda ref: ref(c_m=-ref.c_m),
        ),
        Mistake(
            "climbs from rest",
            "You time the climb from e_l. After a spike it starts at v_reset.",
            lambda ref: ref(v_reset=ref.e_l),
        ),
        Mistake(
            "base-10 logarithm",
            "You use log10 where the natural logarithm is needed.",
            lambda ref: ref(c_m=ref.c_m / math.log(10)),
        ),
        Mistake(
            "tau inverted",
            "Your time constant is g_l / c_m. It should be c_m / g_l.",
            lambda ref: ref(c_m=ref.g_l**2 / ref.c_m),
        ),
        Mistake(
            "rest left out",
            "Your steady potential is i_app / g_l. It is e_l + i_app / g_l.",
            lambda ref: ref(e_l=0.0),
        ),
        Mistake(
            "straight climb",
            "You have the potential climb at the steady speed i_app / c_m. The leak bends the "
            "climb into an exponential, so its length is a logarithm.",
            lambda ref: result(_straight_climb(ref)),
        ),
        Mistake(
            "rheobase fixed",
            "You compare the current with the sheet's 200 pA. Compute the rheobase from the "
            "arguments.",
            lambda ref: result(_unguarded(ref) if ref.i_app > 200 else math.inf),
        ),
        Mistake(
            "no rheobase test",
            "You apply the formula below the rheobase too, where the neuron never fires.",
            lambda ref: result(_unguarded(ref)),
            slip=True,
        ),
        Mistake(
            "only the logarithm guarded",
            "A steady potential below v_reset makes the logarithm valid again, but the neuron "
            "still never fires. Compare the current with the rheobase.",
            lambda ref: result(_guarded_logarithm(ref)),
            slip=True,
        ),
    ]


ISI_MISTAKES = [
    *_interval_mistakes(float),
    Mistake(
        "zero when silent",
        "Below the rheobase you return 0. The wait for a spike is infinite there: np.inf.",
        lambda ref: 0.0 if math.isinf(ref()) else ref(),
        slip=True,
    ),
]
RATE_MISTAKES = [
    *_interval_mistakes(lambda interval: 1000 / interval),
    Mistake(*WRONG_RATES[0][:2], lambda ref: ref() / 1000, slip=True),
    Mistake(
        "interval for rate",
        "You return the interval. The rate is its inverse.",
        lambda ref: ref() and 1000 / ref(),
    ),
]


def _measured_with(measure: Measure) -> Callable[[Call], float]:
    return lambda ref: ref(measure=measure)


def _count_over_duration(least: int, dropped: int) -> Callable[[Call], float]:
    """0 below `least` spikes, as the sheet asks for fewer than two."""
    return lambda ref: (
        ref(measure=lambda t: len(t) - dropped if len(t) >= least else 0) * 1000 / ref.duration
    )


SIMULATED_RATE_VARIANTS = [
    *INTEGRATORS,
    *THRESHOLD_TESTS,
    Variant("spikes off the grid", lambda ref: ref(dt=ref.dt / 8)),
]
SIMULATED_RATE_MISTAKES = [
    *rate_mistakes(_measured_with),
    *RESET_MISTAKES,
    *(
        Mistake(
            "count over duration",
            "You divide a count of spikes by the duration. The sustained rate is one over the "
            "mean interval.",
            _count_over_duration(least, dropped),
        )
        for least, dropped in ((1, 0), (2, 0), (2, 1))
    ),
    Mistake(
        "closed form",
        "You give the formula's rate even where the run ends before the second spike. Measure "
        "it on a simulation that starts at v0.",
        lambda ref: lif.rate(ref.i_app, ref.c_m, ref.g_l, ref.e_l, ref.v_th, ref.v_reset),
        share=0,
    ),
    Mistake(
        "starts at rest",
        "Your second spike comes late, as after a start at e_l or v_reset. Start at v0.",
        lambda ref: ref(v0=ref.e_l),
        slip=True,
    ),
]

SLOPE_VARIANTS = [
    Variant(
        "rate over current, at a huge current",
        lambda ref: lif.rate(1e8, ref.c_m, ref.g_l, ref.e_l, ref.v_th, ref.v_reset) / 1e8,
    )
]
SLOPE_MISTAKES = [
    Mistake(
        "rate per ms",
        "Your slope is per ms. Multiply by 1000 to get Hz per pA.",
        lambda ref: ref() / 1000,
        slip=True,
    ),
    Mistake(
        "climbs from rest",
        "You use v_th - e_l. Each climb goes from v_reset to v_th.",
        lambda ref: ref(v_reset=ref.e_l),
    ),
    Mistake(
        "tau for c_m",
        "You divide by tau instead of c_m. At large currents the leak drops out altogether.",
        lambda ref: ref(c_m=ref.c_m / ref.g_l),
    ),
]

_OMEGA_AS_FREQUENCY = Mistake(
    "extra 2 pi",
    "You multiply omega by 2 pi, but it is an angular frequency already.",
    lambda ref: ref(omega=math.tau * ref.omega),
    slip=True,
)
_RESPONSE_MISTAKES = [
    _OMEGA_AS_FREQUENCY,
    Mistake(
        "factor of 2",
        "Your result is twice too large. The current is 2 i0 cos and the response 2 A cos, "
        "so the twos cancel.",
        lambda ref: 2 * ref(),
    ),
    Mistake(
        "resistance missing",
        "You divide by 1 + i omega tau, and lose the factor 1 / g_l in front.",
        lambda ref: ref() * ref.g_l,
    ),
    Mistake(
        "tau for c_m",
        "You pair g_l with omega tau. It goes with omega c_m.",
        lambda ref: ref(c_m=ref.c_m / ref.g_l),
    ),
]
COMPLEX_MISTAKES = [
    *_RESPONSE_MISTAKES,
    Mistake(
        "conjugate",
        "Your imaginary part has the wrong sign. The derivative of exp(i omega t) brings +i omega.",
        lambda ref: ref().conjugate(),
    ),
    Mistake(
        "modulus only",
        "You return A alone. The complex number carries the phase too.",
        lambda ref: abs(ref()),
        share=0,
    ),
    Mistake(
        "i missing",
        "Your denominator is real. The capacitive term is 1j * omega * c_m.",
        lambda ref: ref.i0 / (ref.g_l + ref.c_m * ref.omega),
    ),
]
AMPLITUDE_MISTAKES = [
    *_RESPONSE_MISTAKES,
    Mistake(
        "square root missing",
        "You divide by the squared modulus. Take its square root.",
        lambda ref: ref() ** 2 / ref.i0,
    ),
    Mistake(
        "real part",
        "You return the real part of the complex response. A is its modulus.",
        lambda ref: ref() ** 2 * ref.g_l / ref.i0,
    ),
    Mistake(
        "terms added",
        "You add g_l and omega c_m. They are at right angles, so their squares add.",
        lambda ref: ref.i0 / (ref.g_l + ref.c_m * ref.omega),
    ),
]
PHASE_VARIANTS = [Variant("between 0 and 2 pi", lambda ref: ref() % math.tau)]
PHASE_MISTAKES = [
    _OMEGA_AS_FREQUENCY,
    Mistake(
        "phase lead",
        "Your phase is positive. The potential lags behind the current, so phi is negative.",
        lambda ref: -ref(),
    ),
    Mistake(
        "ratio inverted",
        "You take the arctangent of g_l / (omega c_m). It is the other way up.",
        lambda ref: -math.pi / 2 - ref(),
    ),
    Mistake(
        "arctangent missing",
        "You return the tangent of the phase.",
        lambda ref: math.tan(ref()),
    ),
]

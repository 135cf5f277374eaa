"""Accepted variants and known mistakes for the exponential integrate-and-fire neurons."""

from reference.answers.adaptation import current_mistakes
from reference.answers.conventions import UPDATE_ORDERS, spiking_variants
from reference.answers.lif import RESET_MISTAKES, SIMULATOR_MISTAKES
from reference.answers.slips import NO_SPIKE_TIMES, among, changed, unstable

_COMMON = [
    *among(SIMULATOR_MISTAKES, "starts at rest", "first current only"),
    *among(RESET_MISTAKES, "resets to rest"),
    NO_SPIKE_TIMES,
    changed(
        "fires at v_th",
        "You reset at v_th. That is only where the upstroke sets in: the spike is at v_max.",
        v_max=lambda ref: ref.v_th,
    ),
    changed(
        "delta_t missing in front",
        "Your exponential lacks the factor delta_t in front.",
        slip=lambda ref: {"upstroke": 1 / ref.delta_t},
    ),
    changed(
        "g_l missing in front",
        "Your exponential term is not multiplied by g_l. Check the brackets.",
        slip=lambda ref: {"upstroke": 1 / ref.g_l},
    ),
]

ELIF_VARIANTS = spiking_variants()
ELIF_MISTAKES = [
    *_COMMON,
    *among(SIMULATOR_MISTAKES, "sign of the current", "current over tau", "starts at 0"),
    *among(RESET_MISTAKES, "resets to the start"),
    changed(
        "sign of the upstroke",
        "Your exponential term pulls the voltage down. It is an inward current: add it.",
        slip={"upstroke": -1.0},
    ),
    unstable(
        "sign of the exponent",
        "Your exponent is (v_th - v) / delta_t. The term must grow with v.",
        delta_t=lambda ref: -ref.delta_t,
        slip={"upstroke": -1.0},
    ),
    changed(
        "exponent not divided",
        "Your exponent is v - v_th. Divide it by delta_t.",
        delta_t=1.0,
        slip=lambda ref: {"upstroke": ref.delta_t},
    ),
    changed("upstroke missing", "Your equation has no exponential term.", slip={"upstroke": 0.0}),
]
ADEX_VARIANTS = [*spiking_variants(), *UPDATE_ORDERS]
ADEX_MISTAKES = [
    *_COMMON,
    *current_mistakes("b"),
    changed("coupling missing", "Your w does not follow the voltage: a is left out.", a=0.0),
    changed(
        "sign of the coupling",
        "You have a * (e_l - v) in the equation for w. It is a * (v - e_l).",
        a=lambda ref: -ref.a,
    ),
    changed(
        "coupling from 0 mV",
        "You have a * v in the equation for w. It is a * (v - e_l), which is 0 at rest.",
        slip=lambda ref: {"creep": ref.a * ref.e_l / ref.tau_w},
    ),
    changed(
        "wrong time constant",
        "Your w relaxes with the membrane's time constant, not with tau_w.",
        tau_w=lambda ref: ref.c_m / ref.g_l,
    ),
    changed(
        "w times g_l",
        "Your w acts g_l times too strongly. It is a current, and stands outside the bracket.",
        slip=lambda ref: {"feedback": ref.g_l},
    ),
]

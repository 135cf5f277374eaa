"""Accepted variants and known mistakes for the Hodgkin-Huxley neuron."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reference import hodgkin_huxley as hh
from reference.answers.conventions import FORWARD_EULER, INTEGRATORS, TRACE_VARIANTS, scheme_variant
from reference.answers.ode_solvers import solver_variants
from reference.answers.slips import without_work
from reference.gating import cortical_rates, m_current_gate, squid_rates, steady_gates
from reference.hodgkin_huxley import Form
from reference.integration import EULER, RK4, VOLTAGE_FIRST, VOLTAGE_LAST, Scheme
from spikegrade import Call, Mistake, Variant

# (name, advice, the arguments that it changes)
Slip = tuple[str, str, Callable[[Call], dict[str, Any]]]
# Of these changes, only a wrong start leaves the model right.
_STARTS = (
    "starts at e_l",
    "gates start at 0",
    "gates start at rest",
    "p starts at 0",
    "w starts at 0",
    "w starts at n",
    "z starts at 0",
)


def mistakes(slips: list[Slip], **extra: Any) -> list[Mistake]:
    def answer(change: Callable[[Call], dict[str, Any]]) -> Callable[[Call], Any]:
        return lambda ref: ref(**{**extra, **change(ref)})

    return [
        Mistake(name, advice, answer(change), slip=name in _STARTS)
        for name, advice, change in slips
    ]


def with_options(**options: Any) -> Callable[[Call], dict[str, Any]]:
    return lambda ref: {"options": options}


def with_form(**fields: Any) -> Callable[[Call], dict[str, Any]]:
    return with_options(form=Form(**fields))


def _rush_larsen(name: str, method: int, voltage_too: bool = False) -> Variant:
    def answer(ref: Call) -> Any:
        form = Form(gate_step=ref.dt, voltage_step=ref.dt * voltage_too)
        return ref(scheme=Scheme(method), options={"form": form})

    return Variant(name, answer)


STEPPERS = [
    scheme_variant("Euler, gates after the voltage", Scheme(VOLTAGE_FIRST)),
    scheme_variant("Euler, gates before the voltage", Scheme(VOLTAGE_LAST)),
    _rush_larsen("Rush-Larsen", EULER),
    _rush_larsen("Rush-Larsen, gates after the voltage", VOLTAGE_FIRST),
    _rush_larsen("Rush-Larsen, gates before the voltage", VOLTAGE_LAST),
    _rush_larsen("exact steps, gates after the voltage", VOLTAGE_FIRST, True),
    _rush_larsen("exact steps, gates before the voltage", VOLTAGE_LAST, True),
]
_SOLVERS = solver_variants(hh.slope)
SIMULATOR_VARIANTS = [*TRACE_VARIANTS, *STEPPERS, *_SOLVERS]
AHP_VARIANTS = [
    *TRACE_VARIANTS,
    *STEPPERS,
    Variant(
        "spikes off the grid", lambda ref: ref(current=ref.current.repeat(4), dt=ref.dt / 4)[::4]
    ),
]
CLAMP_VARIANTS = [
    *INTEGRATORS,
    *_SOLVERS,
    Variant("without the initial values", lambda ref: [i[1:] for i in ref(scheme=FORWARD_EULER)]),
    Variant("as two columns", lambda ref: np.column_stack(ref())[:-1]),
]

CONDUCTANCE_SLIPS: list[Slip] = [
    *(
        (
            "wrong power of m",
            f"Your sodium current has m to the power {power}. A channel has three m gates.",
            with_form(sodium=(power, 1, 0)),
        )
        for power in (1, 2, 4)
    ),
    *(
        (
            "wrong power of n",
            f"Your potassium current has n to the power {power}. A channel has four n gates.",
            with_form(potassium=(0, 0, power)),
        )
        for power in (1, 2, 3)
    ),
    ("wrong power of h", "You cube h as well as m. It is m**3 * h.", with_form(sodium=(3, 3, 0))),
    (
        "powers swapped",
        "You have m**4 and n**3. It is m**3 and n**4.",
        with_form(sodium=(4, 1, 0), potassium=(0, 0, 3)),
    ),
    ("h left out", "Your sodium current lacks the gate h.", with_form(sodium=(3, 0, 0))),
    (
        "h inverted",
        "Your sodium current has 1 - h where h belongs, or alpha_h and beta_h are swapped.",
        with_form(h_flipped=True),
    ),
    (
        "gates swapped",
        "You swap h and n. Sodium has m and h, and potassium has n.",
        with_form(sodium=(3, 0, 1), potassium=(0, 4, 0)),
    ),
    (
        "gates swapped",
        "You swap m and n. Sodium has m and h, and potassium has n.",
        with_form(sodium=(0, 1, 3), potassium=(4, 0, 0)),
    ),
    ("gates swapped", "You swap m and h. It is m that is cubed.", with_form(sodium=(1, 3, 0))),
]
_REVERSALS_SWAPPED: Slip = (
    "reversal potentials swapped",
    "Your sodium current reverses at e_k, and your potassium current at e_na.",
    lambda ref: {"e_na": ref.e_k, "e_k": ref.e_na},
)


def membrane_slips(current: str) -> list[Slip]:
    """In the equation of the potential. `current` names the input."""
    return [
        (
            "sign of the ionic currents",
            "You add the ionic currents, as the lecture's slide does. g (V - E) flows outward, so "
            "their sum is subtracted from the applied current.",
            lambda ref: {"g_na": -ref.g_na, "g_k": -ref.g_k, "g_l": -ref.g_l},
        ),
        (
            "sign of the current",
            "Your applied current has the wrong sign. A positive one must raise the potential.",
            lambda ref: {current: -getattr(ref, current)},
        ),
        (
            "current left out",
            "You never add the applied current.",
            lambda ref: {current: 0 * getattr(ref, current)},
        ),
        (
            "current not divided",
            "Your applied current is not divided by c_m. Check the brackets.",
            lambda ref: {current: getattr(ref, current) * ref.c_m},
        ),
        ("leak left out", "Your equation has no leak.", lambda ref: {"g_l": 0.0}),
        (
            "sign of e_k",
            "You have V + e_k in the potassium current. e_k is negative already.",
            lambda ref: {"e_k": -ref.e_k},
        ),
    ]


_GATE_SLIPS: list[Slip] = [
    (
        "tau inverted",
        "You divide by alpha + beta in the gates' equations. That sum is 1 / tau.",
        with_form(rate_power=-1),
    ),
    ("tau left out", "Your gates all relax with a time constant of 1 ms.", with_form(rate_power=0)),
    (
        "time constants swapped",
        "Your h has the time constant of n, and your n that of h.",
        with_form(clocks=(0, 2, 1)),
    ),
    ("wrong time constant", "Your h has the time constant of n.", with_form(clocks=(0, 2, 2))),
    ("wrong time constant", "Your n has the time constant of h.", with_form(clocks=(0, 1, 1))),
    (
        "wrong time constant",
        "All your gates have the time constant of m.",
        with_form(clocks=(0, 0, 0)),
    ),
    ("gates frozen", "Your gates keep their initial values.", with_form(speeds=(0.0, 0.0, 0.0))),
    (
        "gates start at 0",
        "Your gates start at 0. Start each at its steady state.",
        with_options(gates=(0, 0, 0)),
    ),
]
_KINETICS_SLIPS: list[Slip] = [
    (
        "kinetics ignored",
        f"You use the {name} rates whatever `kinetics` says.",
        lambda ref, name=name: {"kinetics": name},  # type: ignore[misc]
    )
    for name in ("squid", "cortical")
]

SLOPE_MISTAKES = mistakes(
    [
        *CONDUCTANCE_SLIPS,
        _REVERSALS_SWAPPED,
        *membrane_slips("i_app"),
        (
            "sign of the ionic currents",
            "You add the ionic currents and no applied one, as the lecture's slide does. "
            "g (V - E) flows outward, so their sum is subtracted from the applied current.",
            lambda ref: {"i_app": 0.0, "c_m": -ref.c_m},
        ),
        ("c_m missing", "You never divide by c_m.", lambda ref: {"c_m": 1.0}),
    ]
)


def _holding_time_constants(ref: Call) -> dict[str, Any]:
    rates = squid_rates if ref.kinetics == "squid" else cortical_rates
    held, stepped = (np.reshape(rates(v), (3, 2)).sum(axis=1) for v in (ref.v_hold, ref.v_step))
    return with_form(speeds=tuple((held / stepped).tolist()))(ref)


CLAMP_MISTAKES = mistakes(
    [
        *CONDUCTANCE_SLIPS,
        _REVERSALS_SWAPPED,
        *_GATE_SLIPS,
        *_KINETICS_SLIPS,
        (
            "sign of the ionic currents",
            "Your currents have the opposite sign. g (V - E) is positive outward.",
            lambda ref: {"g_na": -ref.g_na, "g_k": -ref.g_k},
        ),
        (
            "gates jump",
            "Your gates are at their steady state for v_step from the start. They set out from "
            "that for v_hold.",
            lambda ref: {"v_hold": ref.v_step},
        ),
        (
            "time constants at v_hold",
            "Your gates move with their time constants for v_hold. After the step, both rates of "
            "each gate are those at v_step.",
            _holding_time_constants,
        ),
        (
            "driving force at v_hold",
            "Your driving forces are v_hold - E. After the step the potential is v_step.",
            lambda ref: {e: getattr(ref, e) + ref.v_step - ref.v_hold for e in ("e_na", "e_k")},
        ),
        (
            "m instantaneous",
            "Your m jumps to its steady state for v_step. It has a time constant too.",
            lambda ref: {
                "options": {
                    "gates": steady_gates(ref.v_step, ref.kinetics)[:1]
                    + steady_gates(ref.v_hold, ref.kinetics)[1:]
                }
            },
        ),
        (
            "conductance for current",
            "You return the conductances. Multiply each by its driving force, V - E.",
            lambda ref: {"e_na": ref.v_step - 1, "e_k": ref.v_step - 1},
        ),
    ]
)

START_SLIPS: list[Slip] = [
    (
        "starts at e_l",
        "Your trace starts at e_l ({e_l:g} mV). It should start at v0 ({v0:g} mV).",
        lambda ref: {"v0": ref.e_l},
    ),
    (
        "first current only",
        "You use current[0] throughout. The current can change at every step.",
        lambda ref: {"current": np.full_like(ref.current, ref.current[0])},
    ),
]
SIMULATOR_MISTAKES = mistakes(
    [
        *CONDUCTANCE_SLIPS,
        *membrane_slips("current"),
        *_GATE_SLIPS,
        *_KINETICS_SLIPS,
        *START_SLIPS,
        (
            "gates start at rest",
            "Your gates start as at -65 mV. Start each at its steady state for v0 ({v0:g} mV).",
            lambda ref: {"options": {"gates": steady_gates(-65.0, ref.kinetics)}},
        ),
        (
            "gates start at rest",
            "Your gates start at the squid's resting values. Start each at its steady state for "
            "v0 ({v0:g} mV).",
            with_options(gates=(0.05, 0.6, 0.32)),
        ),
        (
            "m instantaneous",
            "Your m is always at its steady state. It has a time constant too.",
            lambda ref: {
                "options": {"form": Form(speeds=(1e6, 1.0, 1.0), gate_step=ref.dt)},
                "scheme": Scheme(VOLTAGE_LAST),
            },
        ),
        (
            "sign of the gates' equation",
            "Your gates move away from their steady state. The slope is (x_inf - x) / tau.",
            with_form(speeds=(-1.0, -1.0, -1.0)),
        ),
    ],
    scheme=FORWARD_EULER,
)
# A trace that runs away depends on the method, and this mistake is printed in the lecture.
for _method in (RK4, VOLTAGE_FIRST, VOLTAGE_LAST):
    SIMULATOR_MISTAKES += mistakes(membrane_slips("current")[:1], scheme=Scheme(_method))


def _slow_current_slips(current: str, conductance: str) -> list[Slip]:
    return [
        (
            f"{current} left out",
            f"Your trace is that of a neuron without the {current}.",
            lambda ref: {conductance: 0.0},
        ),
        (
            f"sign of the {current}",
            f"Your {current} excites the neuron. Subtract it, like the other ionic currents.",
            lambda ref: {conductance: -getattr(ref, conductance)},
        ),
        (
            "wrong reversal potential",
            f"Your {current} reverses at e_l. Potassium carries it, so it reverses at e_k.",
            lambda ref: {"options": {"e_slow": ref.e_l}},
        ),
        (
            "wrong reversal potential",
            f"Your {current} reverses at 0 mV. Potassium carries it, so it reverses at e_k.",
            with_options(e_slow=0.0),
        ),
        *membrane_slips("current")[:1],
        *START_SLIPS,
    ]


M_CURRENT_MISTAKES = without_work(
    mistakes(
        [
            *_slow_current_slips("M-current", "g_m"),
            ("p starts at 0", "Your p starts at 0. Start it at p_inf(v0).", with_options(p0=0.0)),
            ("p frozen", "Your p keeps its initial value.", lambda ref: {"tau_p": math.inf}),
            (
                "p instantaneous",
                "Your p is always at its steady state. It must lag, with the time constant tau_p.",
                lambda ref: {"tau_p": ref.dt},
            ),
            ("tau left out", "You never divide by tau_p.", lambda ref: {"tau_p": 1.0}),
            (
                "dt missing",
                "You add dp/dt to p without multiplying it by dt.",
                lambda ref: {"tau_p": ref.tau_p * ref.dt},
            ),
            (
                "sign of an exponent",
                "Your p_inf falls as the potential rises. Check the sign in its exponent.",
                lambda ref: {
                    "options": {"form": Form(p_flipped=True), "p0": 1 - m_current_gate(ref.v0)}
                },
            ),
        ],
        scheme=FORWARD_EULER,
    ),
    "M-current left out",
)
AHP_MISTAKES = without_work(
    mistakes(
        [
            *_slow_current_slips("AHP current", "g_ahp"),
            ("no calcium influx", "Your calcium never rises.", lambda ref: {"delta_ca": 0.0}),
            ("no calcium decay", "Your calcium never decays.", lambda ref: {"tau_ca": math.inf}),
            (
                "calcium at every step",
                "You add delta_ca at every step above 0 mV. Add it once, on the way up.",
                with_form(calcium_once=False),
            ),
            (
                "calcium set",
                "A spike sets your calcium to delta_ca. It should add to what is there.",
                with_form(calcium_adds=False),
            ),
            (
                "calcium grows",
                "Your calcium grows between spikes. Its slope is -ca / tau_ca.",
                lambda ref: {"tau_ca": -ref.tau_ca},
            ),
        ],
        scheme=FORWARD_EULER,
    ),
    "AHP current left out",
)

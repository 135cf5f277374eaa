"""Accepted variants that serve every simulator whose reference takes a `scheme`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from reference.integration import (
    EULER,
    EXPONENTIAL,
    HEUN,
    IMPLICIT,
    VOLTAGE_FIRST,
    VOLTAGE_LAST,
    Scheme,
)
from spikegrade import Call, Variant

FORWARD_EULER = Scheme(EULER)


def scheme_variant(name: str, scheme: Scheme) -> Variant:
    return Variant(name, lambda ref: ref(scheme=scheme))


INTEGRATORS = [
    scheme_variant("Euler", FORWARD_EULER),
    scheme_variant("Euler, input at the step's end", Scheme(EULER, input_lead=1)),
    scheme_variant("exponential Euler", Scheme(EXPONENTIAL)),
    scheme_variant("backward Euler", Scheme(IMPLICIT, input_lead=1)),
    scheme_variant("Heun", Scheme(HEUN)),
]
THRESHOLD_TESTS = [
    scheme_variant("threshold tested before the step", Scheme(EULER, test_first=True)),
    scheme_variant("the reset takes a step", Scheme(EULER, spike_takes_step=True)),
    scheme_variant("exact steps, the reset takes one", Scheme(EXPONENTIAL, spike_takes_step=True)),
]
UPDATE_ORDERS = [
    scheme_variant("voltage updated first", Scheme(VOLTAGE_FIRST)),
    scheme_variant("voltage updated last", Scheme(VOLTAGE_LAST)),
    scheme_variant("voltage last, threshold tested first", Scheme(VOLTAGE_LAST, test_first=True)),
]

_LAYOUTS: dict[str, Callable[[np.ndarray], Any]] = {
    "without the final value": lambda v: v[:-1],
    "without the initial value": lambda v: v[1:],
    "as a list": lambda v: v.tolist(),
    "as a column": lambda v: v[:, None],
    "in single precision": lambda v: v.astype(np.float32),
}


def _trace(change: Callable[[np.ndarray], Any]) -> Callable[[Call], Any]:
    return lambda ref: change(ref(scheme=FORWARD_EULER))


def _recording(
    change: Callable[[np.ndarray, np.ndarray, float], Any], scheme: Scheme = FORWARD_EULER
) -> Callable[[Call], Any]:
    def answer(ref: Call) -> Any:
        v, spikes = ref(scheme=scheme)
        return change(v, spikes, ref.dt)

    return answer


def _relaid(change: Callable[[np.ndarray], Any]) -> Callable[[Call], Any]:
    return _recording(lambda v, spikes, dt: (change(v), spikes))


def _steps(spikes: np.ndarray, dt: float) -> np.ndarray:
    return np.round(spikes / dt).astype(int)


def _peak(offset: int, height: float, scheme: Scheme = FORWARD_EULER) -> Callable[[Call], Any]:
    def draw(v: np.ndarray, spikes: np.ndarray, dt: float) -> Any:
        v[_steps(spikes, dt) + offset] = height
        return v, spikes

    return _recording(draw, scheme)


def _refined(ref: Call, factor: int = 8) -> Any:
    return ref(current=np.repeat(ref.current, factor), dt=ref.dt / factor)


def _finer_steps(ref: Call) -> Any:
    v, spikes = _refined(ref)
    return v[::8], spikes


TRACE_VARIANTS = [*INTEGRATORS, *(Variant(k, _trace(v)) for k, v in _LAYOUTS.items())]


def spiking_variants(peak: float = 40.0) -> list[Variant]:
    """For a simulator that returns (v, spike_times). Spikes may be drawn up to `peak`."""
    return [
        *INTEGRATORS,
        *THRESHOLD_TESTS,
        *(Variant(name, _relaid(change)) for name, change in _LAYOUTS.items()),
        Variant("spikes off the grid", _finer_steps),
        Variant("spikes stamped at the step's start", _recording(lambda v, t, dt: (v, t - dt))),
        Variant("peak at the sample before", _peak(-1, peak)),
        Variant("peak at the spike", _peak(0, peak)),
        Variant("peak as an extra step", _peak(0, peak, Scheme(EULER, spike_takes_step=True))),
        Variant(
            "peak inserted",
            _recording(lambda v, t, dt: (np.insert(v, _steps(t, dt), peak), t)),
        ),
    ]


def variants_without_reset() -> list[Variant]:
    """For a model that a current repolarises: a step spent on the spike would leave v up."""
    idle = {variant.name for variant in THRESHOLD_TESTS[1:]} | {"peak as an extra step"}
    return [variant for variant in spiking_variants() if variant.name not in idle] + UPDATE_ORDERS

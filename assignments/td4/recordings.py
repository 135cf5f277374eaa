"""The experiments whose recordings the analysis questions are given."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from assignments.membranes import SQUID_VALUES, draw_cortical
from assignments.neurons import Cell, time_axis
from reference import hodgkin_huxley as hh
from reference.action_potentials import peaks
from reference.answers.conventions import FORWARD_EULER
from spikegrade import Draw

STEP = 0.025  # of the simulation; a recording keeps every few samples
Pulse = tuple[float, float, float]  # onset, width, amplitude


def squid_at_rest(draw: Draw) -> Cell:
    cell: Cell = {name: value * draw.uniform(0.99, 1.01) for name, value in SQUID_VALUES.items()}
    cell["kinetics"] = "squid"
    return {**cell, "v0": record(cell, np.zeros(round(30 / STEP)))[-1]}


def cortical_cell(draw: Draw) -> Cell:
    """Its leak is low enough for it to stay silent without a current."""
    return {**draw_cortical(draw), "e_l": draw.uniform(-68, -66), "kinetics": "cortical"}


def stimulus(duration: float, *pulses: Pulse) -> np.ndarray:
    times = time_axis(duration, STEP)
    return np.sum([a * ((on <= times) & (times < on + width)) for on, width, a in pulses], axis=0)


def record(cell: Cell, current: np.ndarray, every: int = 1) -> np.ndarray:
    simulate: Any = hh.simulate_m_current if "g_m" in cell else hh.simulate
    return simulate(current, STEP, **cell, scheme=FORWARD_EULER)[:-1:every].copy()


def is_clear_cut(v: np.ndarray) -> bool:
    """Whether any detection level from -25 to 5 mV finds the same, whole spikes."""
    return v[-1] < -25 and np.array_equal(peaks(v + 25), peaks(v - 5))


def trials(draw: Draw, traces: Iterable[np.ndarray], **columns: Iterable[float]) -> Cell:
    """The clear-cut trials, in no order."""
    table = {name: np.array(list(values)) for name, values in columns.items()}
    table["traces"] = np.array(list(traces))
    kept = draw.generator().permutation(np.flatnonzero([is_clear_cut(v) for v in table["traces"]]))
    return {name: values[kept] for name, values in table.items()}


def strongest_first(table: Cell, strength: np.ndarray) -> Cell:
    """So that no answer is right by taking the first trial that fires."""
    order = np.roll(np.arange(len(strength)), -int(strength.argmax()))
    return {name: values[order] for name, values in table.items()}


def step_series(draw: Draw, amplitudes: list[float], width: float = 42) -> Cell:
    cell = squid_at_rest(draw)
    traces = (record(cell, stimulus(width + 13, (3, width, a)), 4) for a in amplitudes)
    table = trials(draw, traces, amplitudes=amplitudes)
    return strongest_first(table, table["amplitudes"])


def pulse_series(draw: Draw, charges: list[float]) -> Cell:
    """Short pulses of these charges, and long ones of a little more but of least amplitude."""
    cell = squid_at_rest(draw)
    widths = [draw.choice([0.2, 0.3, 0.4, 0.6]) for _ in charges] + [5.0, 8.0]
    charges = [*charges, 1.6 * max(charges), 2.1 * max(charges)]
    amplitudes = [round(q / width, 2) for q, width in zip(charges, widths, strict=True)]
    traces = (
        record(cell, stimulus(22, (2, width, a)), 4)
        for width, a in zip(widths, amplitudes, strict=True)
    )
    table = trials(draw, traces, amplitudes=amplitudes, widths=widths)
    return strongest_first(table, table["amplitudes"] * table["widths"] * (table["widths"] < 1))


def paired_pulse_series(draw: Draw, longest_delay: float) -> Cell:
    cell = squid_at_rest(draw)
    short, amplitude = draw.uniform(0.6, 0.9), draw.uniform(22, 28)
    delays = np.linspace(draw.uniform(1.3, 1.7), longest_delay, 8).round(2).tolist()
    pairs = [(delay, width) for width in (short, draw.uniform(6, 7)) for delay in delays]
    traces = (
        record(cell, stimulus(longest_delay + 16, (1, 1, 25), (1 + delay, width, amplitude)), 4)
        for delay, width in pairs
    )
    return trials(draw, traces, delays=(d for d, _ in pairs), widths=(w for _, w in pairs))


def between_spikes(traces: np.ndarray, times: np.ndarray) -> int:
    """Of these samples, the one that is farthest from the spikes of every trace."""
    spiking = np.flatnonzero((traces > -30).any(axis=0))
    return int(times[np.abs(times[:, None] - spiking).min(axis=1).argmax()])


def fi_series(cell: Cell, currents: Iterable[np.ndarray], t_settle: float) -> Cell:
    dt = 2 * STEP
    traces = np.array([record(cell, current, 2) for current in currents])
    settle = between_spikes(traces, np.arange(round(t_settle / dt), round(1.3 * t_settle / dt)))
    end = between_spikes(traces, np.arange(traces.shape[1] - round(12 / dt), traces.shape[1] - 40))
    return {"traces": traces[:, :end].copy(), "dt": dt, "t_settle": round(settle * dt, 2)}

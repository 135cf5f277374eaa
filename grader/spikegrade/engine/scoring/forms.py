"""Results in another form than the stub's, where that form can mean only one thing."""

from typing import Any

import numpy as np

from ..compare import Each, FixedPoints, Malformed
from ..compare.values import is_pair, read_vector
from ..serialization import WITHOUT_NAMES
from .key import Case

_BY_NAME = "You return named results; they were taken by their names."
_TIME_AXIS = "You also return a time axis; it was left aside."
_TRACE_NAMES = ("v", "vm", "theta", "voltage", "trace")


def as_asked(value: Any, case: Case, call: int) -> tuple[Any, str]:
    """The value in the stub's form, with a note for the student if it had to be changed.

    Only the expected result's form is consulted, never its numbers, so this is no second guess.
    """
    if isinstance(case.comparator, FixedPoints) and isinstance(value, list):
        if value and all(isinstance(point, dict) and len(point) == 2 for point in value):
            # A position and a word cannot be taken for each other.
            return [
                sorted(p.values(), key=lambda part: isinstance(part, str)) for p in value
            ], _BY_NAME
    if isinstance(value, dict):
        if (found := _by_name(value, case, call)) is not None:
            has_stubs_order = _same_parts(found, value.get(WITHOUT_NAMES))
            return found, "" if has_stubs_order else _BY_NAME
        unnamed = value.get(WITHOUT_NAMES)
        if not isinstance(unnamed, list | np.ndarray):
            return {name: part for name, part in value.items() if name != WITHOUT_NAMES}, ""
        value = unnamed
    if isinstance(value, list | np.ndarray) and "dt" in case.calls[call]:
        if (found := _without_time_axis(value, case, call)) is not None:
            return found, _TIME_AXIS
    return value, ""


def _count(case: Case, call: int) -> int:
    if isinstance(case.comparator, Each):
        return len(case.comparator.names)
    return 2 if is_pair(case.expected[call]) else 1


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name)).casefold()


def _by_name(record: dict[str, Any], case: Case, call: int) -> Any:
    fields = {_letters(name): part for name, part in record.items() if name != WITHOUT_NAMES}
    if len(fields) < len(record.keys() - {WITHOUT_NAMES}):
        return None
    if isinstance(case.comparator, FixedPoints):
        return None
    if isinstance(case.comparator, Each):
        names = [_letters(name) for name in case.comparator.names]
        return [fields[name] for name in names] if fields.keys() >= set(names) else None
    axis = _time_axis(list(fields.values()), case.calls[call].get("dt"))
    names = [name for at, name in enumerate(fields) if at != axis]
    if _count(case, call) == 1:
        return fields[names[0]] if len(names) == 1 else None
    spikes = [name for name in names if name == "spiketimes"] or [n for n in names if "spike" in n]
    rest = [name for name in names if "spike" not in name]
    traces = [name for name in rest if name in _TRACE_NAMES] or rest
    return [fields[traces[0]], fields[spikes[0]]] if len(traces) == len(spikes) == 1 else None


def _same_parts(parts: Any, unnamed: Any) -> bool:
    """Whether a named tuple would have done as it is."""
    if not (isinstance(parts, list) and isinstance(unnamed, list)) or len(parts) != len(unnamed):
        return False
    pairs = ((_vector(a), _vector(b)) for a, b in zip(parts, unnamed, strict=True))
    return all(np.array_equal(a, b) for a, b in pairs)


def _without_time_axis(value: list[Any] | np.ndarray, case: Case, call: int) -> Any:
    count = _count(case, call)
    if isinstance(value, np.ndarray):
        if value.ndim != 2:
            return None
        value = value if len(value) == count + 1 else value.T
    elif len(value) == count == 2 and is_pair(value[0]):
        value = [*value[0], value[1]]  # ((t, v), spikes)
    if len(value) != count + 1 or not isinstance(case.read(call, value), Malformed):
        return None
    if (axis := _time_axis(list(value), case.calls[call]["dt"])) is None:
        return None
    parts = [part for at, part in enumerate(value) if at != axis]
    return parts if count > 1 else parts[0]


def _time_axis(parts: list[Any], dt: Any) -> int | None:
    """The first part that counts evenly from the start, with a value for each of another's."""
    vectors = [_vector(part) for part in parts]
    for at, times in enumerate(vectors if isinstance(dt, int | float) else ()):
        others = (len(other) for other in vectors if other is not times)
        if len(times) > 2 and any(abs(length - len(times)) <= 2 for length in others):
            steps = np.diff(times)
            step = steps.mean()
            # In ms, in seconds or in steps; linspace makes the step a little longer.
            is_dt = any(abs(step / unit - 1) < 2.5 / len(steps) for unit in (dt, dt / 1000, 1))
            if is_dt and np.ptp(steps) < 0.1 * step and -step < times[0] < 1.01 * step:
                return at
    return None


def _vector(part: Any) -> np.ndarray:
    try:
        return read_vector([part] if isinstance(part, float) else part, "numbers")
    except Malformed:
        return np.empty(0)

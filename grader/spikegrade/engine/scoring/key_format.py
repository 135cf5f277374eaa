"""An answer key as bytes. Kits hold one, so every format ever written must stay readable."""

from dataclasses import asdict, fields, replace
from typing import Any

import numpy as np

from ...errors import CourseError, SpikegradeError
from .. import compare
from ..notebook import Outline
from ..sandbox.limits import Limits
from ..serialization import pack, unpack
from .key import AnswerKey, Case, KnownMistake, QuestionKey
from .shares import Shares

# 2 adds packages and shares, with each call's arguments in the stub's order; 3 adds extra credit.
FORMAT = 3


def _record(item: Any, **changes: Any) -> dict[str, Any]:
    return {field.name: getattr(item, field.name) for field in fields(item)} | changes


def _comparator_record(comparator: compare.Comparator) -> dict[str, Any]:
    kind = type(comparator)
    if getattr(compare, kind.__name__, None) is not kind:
        raise CourseError(f"{kind.__name__} is not one of spikegrade's comparators.")
    record = _record(comparator, kind=kind.__name__)
    if "comparator" in record:
        record["comparator"] = _comparator_record(record["comparator"])
    return record


def _comparator(record: dict[str, Any]) -> compare.Comparator:
    arguments = _tuples(record)
    if "comparator" in record:
        arguments["comparator"] = _comparator(record["comparator"])
    return getattr(compare, arguments.pop("kind"))(**arguments)


def question_record(question: QuestionKey) -> dict[str, Any]:
    cases = [_record(c, comparator=_comparator_record(c.comparator)) for c in question.cases]
    mistakes = [_record(item) for item in question.mistakes]
    shares = question.shares and asdict(question.shares)
    return _record(question, cases=cases, mistakes=mistakes, shares=shares)


def dump_key(key: AnswerKey) -> bytes:
    return pack(
        _record(
            key,
            format=FORMAT,
            questions=[question_record(question) for question in key.questions],
            outline=asdict(key.outline),
            limits=asdict(key.limits),
            data={name: content.hex() for name, content in key.data.items()},
        )
    )


def load_key(data: bytes) -> AnswerKey:
    record = unpack(data, max_json=len(data))
    if (version := record.pop("format")) > FORMAT:
        raise SpikegradeError(f"This kit has format {version}; upgrade spikegrade to read it.")
    return replace(
        AnswerKey(**record),
        questions=tuple(map(_question, record["questions"])),
        outline=Outline(**_tuples(record["outline"])),
        limits=Limits(**record["limits"]),
        data={name: bytes.fromhex(content) for name, content in record["data"].items()},
    )


def _tuples(record: dict[str, Any]) -> dict[str, Any]:
    return {k: tuple(value) if isinstance(value, list) else value for k, value in record.items()}


def _question(record: dict[str, Any]) -> QuestionKey:
    cases = [
        replace(Case(**_tuples(case)), comparator=_comparator(case["comparator"]))
        for case in record["cases"]
    ]
    mistakes = [KnownMistake(**_tuples(mistake)) for mistake in record["mistakes"]]
    shares = Shares(**record["shares"]) if record.get("shares") else None
    return QuestionKey(**_tuples(record | {"cases": cases, "mistakes": mistakes, "shares": shares}))


def compacted(key: AnswerKey) -> AnswerKey:
    """With the mistakes' traces in single precision, which is ample to recognise them by."""

    def shrink(value: Any) -> Any:
        if isinstance(value, list):
            return [shrink(item) for item in value]
        is_trace = isinstance(value, np.ndarray) and value.dtype == float and value.size > 200
        # Long spike trains need their digits; a trace that runs away needs its range.
        return value.astype(np.float32) if is_trace and np.all(np.abs(value) < 1e4) else value

    def smaller(question: QuestionKey) -> QuestionKey:
        mistakes = (replace(m, outputs=tuple(map(shrink, m.outputs))) for m in question.mistakes)
        return replace(question, mistakes=tuple(mistakes))

    return replace(key, questions=tuple(map(smaller, key.questions)))

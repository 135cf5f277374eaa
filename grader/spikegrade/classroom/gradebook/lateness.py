"""How late a submission is, and what that costs."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from ...course.settings import Late, Settings
from ..submissions.intake import Submission


@dataclass(frozen=True)
class LateRules:
    """The part of the settings that the gradebook keeps, to work out lateness without them."""

    due: datetime | None
    timezone: str
    late: Late
    extensions: Mapping[str, datetime]

    @staticmethod
    def record_of(settings: Settings) -> dict[str, Any]:
        return settings.model_dump(mode="json", include={"due", "timezone", "late", "extensions"})

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "LateRules":
        due = record["due"] and datetime.fromisoformat(record["due"])
        extensions = {name: datetime.fromisoformat(t) for name, t in record["extensions"].items()}
        return cls(due, record["timezone"], Late(**record["late"]), extensions)


@dataclass(frozen=True)
class Lateness:
    submitted: str = ""  # in ISO 8601
    days: int | None = None  # begun since the deadline; None where that is unknown
    share: float = 0.0  # of the scale, to be taken off
    remark: str = ""


def lateness(
    submission: Submission, listed: datetime | None, granted: Iterable[datetime], rules: LateRules
) -> Lateness:
    """`listed` is its time in the roster, and `granted` the extensions of all who own it."""
    time = submission.submitted or listed
    shown = time.isoformat(timespec="seconds") if time else ""
    if rules.due is None or not submission.paths:
        return Lateness(shown, remark="Canvas marks it late" if submission.marked_late else "")
    if time is None:
        flag = "Canvas marks it late, but gives" if submission.marked_late else "there is"
        return Lateness(remark=f"{flag} no time of submission, so no penalty is applied")
    zone = ZoneInfo(rules.timezone) if rules.timezone else rules.due.tzinfo

    def placed(value: datetime) -> datetime:
        return value if value.tzinfo else value.replace(tzinfo=zone)

    deadline = max(map(placed, (rules.due, *granted)))
    # By timestamps: within one zone, datetimes subtract as clock faces do, across daylight saving.
    delay = timedelta(seconds=placed(time).timestamp() - deadline.timestamp())
    is_late = delay > timedelta(minutes=rules.late.grace_minutes)
    days = math.ceil(delay / timedelta(days=1)) if is_late else 0
    percent = min(days * rules.late.percent_per_day, rules.late.max_percent)
    return Lateness(placed(time).isoformat(timespec="seconds"), days, percent / 100)

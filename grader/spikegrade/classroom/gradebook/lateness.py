"""How late a submission is, and what that costs."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from ...course.settings import Settings
from ..submissions.intake import Person, Submission


@dataclass(frozen=True)
class Lateness:
    submitted: str = ""  # in ISO 8601
    days: int | None = None  # begun since the deadline; None where that is unknown
    share: float = 0.0  # of the scale, to be taken off
    remark: str = ""


def lateness(person: Person, submission: Submission, settings: Settings) -> Lateness:
    time = submission.submitted or person.submitted
    shown = time.isoformat(timespec="seconds") if time else ""
    if settings.due is None or not submission.paths:
        return Lateness(shown, remark="Canvas marks it late" if submission.marked_late else "")
    if time is None:
        flag = "Canvas marks it late, but gives" if submission.marked_late else "there is"
        return Lateness(remark=f"{flag} no time of submission, so no penalty is applied")
    zone = ZoneInfo(settings.timezone) if settings.timezone else settings.due.tzinfo

    def placed(value: datetime) -> datetime:
        return value if value.tzinfo else value.replace(tzinfo=zone)

    granted = [time for name, time in settings.extensions.items() if person.goes_by(name)]
    deadline = max(map(placed, (settings.due, *granted, *person.extensions)))
    # By timestamps: within one zone, datetimes subtract as clock faces do, across daylight saving.
    delay = timedelta(seconds=placed(time).timestamp() - deadline.timestamp())
    is_late = delay > timedelta(minutes=settings.late.grace_minutes)
    days = math.ceil(delay / timedelta(days=1)) if is_late else 0
    percent = min(days * settings.late.percent_per_day, settings.late.max_percent)
    return Lateness(placed(time).isoformat(timespec="seconds"), days, percent / 100)

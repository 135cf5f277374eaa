"""The late settings, applied to Gradescope's submission_metadata.json.

This runs in the container, which has neither the course nor the libraries that read its settings.
"""

import json
import math
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from dateutil.parser import isoparse

from ...classroom.text import counted


@dataclass(frozen=True)
class LatePolicy:
    due: str  # in ISO 8601, as the extensions are; empty for Gradescope's own
    extensions: dict[str, str]
    grace_minutes: float
    percent_per_day: float
    max_percent: float

    def dump(self) -> bytes:
        return json.dumps(asdict(self)).encode()


@dataclass(frozen=True)
class Penalty:
    percent: float = 0  # of the total
    reason: str = ""
    fault: str = ""  # why it is unknown

    def text(self, total: float) -> str:
        if not self.percent:
            return self.reason
        points = round(self.percent / 100 * total, 2)
        return (
            f"{self.reason} That costs {self.percent:g}% of the total: {points:g} of {total:g} "
            "points are taken off your score, which cannot fall below 0."
        )


def read_penalty(policy_path: Path, metadata_path: Path) -> Penalty:
    policy = LatePolicy(**json.loads(policy_path.read_bytes()))
    if not policy.percent_per_day:
        return Penalty()
    try:
        return penalty_for(policy, json.loads(metadata_path.read_bytes()))
    except (OSError, ValueError, TypeError, AttributeError) as error:
        return Penalty(fault=f"{metadata_path.name} cannot be used ({error})")


def penalty_for(policy: LatePolicy, metadata: dict[str, Any]) -> Penalty:
    """By the time of submission and not by the clock, so that a rerun changes nothing."""
    submitted, theirs = _time(metadata.get("created_at")), _due_date(metadata)
    due = _time(policy.due) or theirs
    if submitted is None or due is None:
        return Penalty(fault=f"Gradescope gives no {'due date' if submitted else 'time'}")
    # Gradescope has one score for a group, so the latest of its members' deadlines counts.
    users = metadata.get("users") or []
    deadline = max([due, *(time for user in users for time in _granted(policy, user, theirs))])
    delay = submitted - deadline
    if delay <= timedelta(minutes=policy.grace_minutes):
        return Penalty()
    days = math.ceil(delay / timedelta(days=1))
    reason = (
        f"This submission is {counted(days, 'day')} late: it came at "
        f"{_shown(submitted.astimezone(deadline.tzinfo))}, and was due at {_shown(deadline)}."
    )
    if theirs and theirs - deadline > timedelta(minutes=1):
        reason += f" Gradescope shows a later due date, {_shown(theirs)}; ask your TA which holds."
    return Penalty(min(days * policy.percent_per_day, policy.max_percent), reason)


def _granted(policy: LatePolicy, user: dict[str, Any], common: datetime | None) -> list[datetime]:
    # Not `id`, which is Gradescope's own number, and may be another student's in the settings.
    names = {str(user[field]).strip().casefold() for field in ("email", "sid") if user.get(field)}
    times = [_time(time) for name, time in policy.extensions.items() if name.casefold() in names]
    # Each user has the assignment's dates again, with any extension or section's date in them.
    if (own := _due_date(user)) != common:
        times.append(own)
    return [time for time in times if time]


def _due_date(record: dict[str, Any]) -> datetime | None:
    """`late_due_date` is when Gradescope stops taking work, which is late by then."""
    return _time((record.get("assignment") or {}).get("due_date"))


def _time(text: str | None) -> datetime | None:
    if not text:
        return None
    if (time := isoparse(text)).tzinfo is None:
        raise ValueError(f"{text} has no time zone")
    return time


def _shown(time: datetime) -> str:
    return time.isoformat(" ", "seconds")

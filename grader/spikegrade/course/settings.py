"""An assignment's settings.toml."""

import dataclasses
import re
from datetime import date, datetime
from pathlib import PurePosixPath
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    create_model,
    field_validator,
)

from ..engine.sandbox.limits import Limits
from ..engine.sandbox.packages import DEFAULT_PACKAGES
from ..engine.scoring.shares import Shares
from ..errors import CourseError
from .toml_files import File, read_toml

FORMAT = 1
_REQUIREMENT = re.compile(r"[A-Za-z0-9][\w.-]*(\[[\w, -]+\])?( *[<>=!~][\w.*<>=!~, +]+)?")
_UNQUOTED = {"int_type": "a whole number", "float_type": "a number", "bool_type": "true or false"}
_STRICT = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)
_LIMIT_FIELDS: dict[str, Any] = {
    field.name: (field.type, Field(field.default, gt=0, le=1_000_000))
    for field in dataclasses.fields(Limits)
}
_LimitsTable = create_model("limits", __config__=_STRICT, **_LIMIT_FIELDS)


def _with_time_zone(value: Any) -> Any:
    if isinstance(value, str | date) and getattr(value, "tzinfo", None) is None:
        raise ValueError(
            "write a date, a time and its offset from UTC, without quotes: "
            "2027-01-15T23:59:00+01:00"
        )
    return value


def _in_lower_case(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _on_or_off(value: Any) -> Any:
    return {} if value is True else None if value is False else value


ZonedTime = Annotated[datetime, BeforeValidator(_with_time_zone)]
Share = Annotated[float, Field(ge=0, lt=1)]
Percent = Annotated[float, Field(ge=0, le=100)]


class Late(BaseModel):
    model_config = _STRICT

    grace_minutes: Annotated[float, Field(ge=0)] = 0
    percent_per_day: Percent = 0  # of the scale, for each day begun
    max_percent: Percent = 100


class PartialCredit(BaseModel):
    model_config = _STRICT

    slip: Share = Shares.slip
    mistake: Share = Shares.mistake
    formula: Share = Shares.formula


_TABLES: dict[str, Any] = {"limits": _LimitsTable, "late": Late, "partial_credit": PartialCredit}


class Settings(BaseModel):
    model_config = _STRICT

    format: int = FORMAT
    scale: Annotated[float, Field(gt=0)] = 5.0
    final_mark: Annotated[Literal["automatic", "self"], BeforeValidator(_in_lower_case)] = (
        "automatic"
    )
    written_answers: Annotated[Literal["audit", "marked"], BeforeValidator(_in_lower_case)] = (
        "audit"
    )
    audit_fraction: Annotated[float, Field(ge=0, le=1)] = 0.1
    data: list[str] = []
    packages: dict[str, str | Literal[False]] = {}  # on top of the usual ones
    # true stands for the usual shares, and false for none.
    partial_credit: Annotated[PartialCredit | None, BeforeValidator(_on_or_off)] = None
    per_student_cases: bool = False
    due: ZonedTime | None = None
    timezone: str = ""  # of the times that a platform gives without one
    late: Late = Late()
    extensions: dict[str, ZonedTime] = {}
    limits: _LimitsTable = _LimitsTable()  # type: ignore[valid-type]

    @field_validator("format")
    @classmethod
    def _known_format(cls, number: int) -> int:
        if not 1 <= number <= FORMAT:
            raise ValueError(f"this spikegrade reads formats up to {FORMAT}; upgrade it")
        return number

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name or "UTC")
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("no such time zone; write one such as Europe/Paris") from None
        return name

    @field_validator("data")
    @classmethod
    def _inside_the_assignment(cls, names: list[str]) -> list[str]:
        for name in names:
            if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts:
                raise ValueError(f"{name} must be a path inside the assignment's folder")
        return names

    @field_validator("packages")
    @classmethod
    def _for_pip(cls, packages: dict[str, str | bool]) -> dict[str, str | bool]:
        for name, requirement in packages.items():
            if not name.isidentifier() or not (
                requirement is False or _REQUIREMENT.fullmatch(str(requirement))
            ):
                raise ValueError(
                    f"{name} must be the name that is imported, set to what pip installs or to "
                    'false, as in sklearn = "scikit-learn>=1.4"'
                )
        return packages

    def importable(self) -> dict[str, str]:
        return {name: value for name, value in (DEFAULT_PACKAGES | self.packages).items() if value}

    def resource_limits(self) -> Limits:
        return Limits(**dict(self.limits))


def read_settings(*paths: File) -> Settings:
    """The defaults, under what each file says in turn. Tables are merged."""
    values: dict[str, Any] = {}
    settings = Settings()
    for path in paths:
        for name, value in read_toml(path).items():
            if name == "partial_credit" and value is True:
                value = {}  # on, with any shares that an earlier file gave
            is_table = isinstance(value, dict) and isinstance(values.get(name), dict)
            values[name] = values[name] | value if is_table else value
        settings = _validated(values, path)
    return settings


def _validated(values: dict[str, Any], path: File) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        raise CourseError(f"{path}: {'; '.join(map(_describe, error.errors()))}.") from None


def _describe(fault: Any) -> str:
    place, value = fault["loc"], fault["input"]
    name = ".".join(map(str, place))
    is_in_table = len(place) > 1
    if is_in_table and place[-1] in Settings.model_fields:
        return f"{place[-1]} stands under [{place[0]}]; move it above the first [table]"
    if fault["type"] == "extra_forbidden":
        homes = [title for title, table in _TABLES.items() if place[-1] in table.model_fields]
        if homes:
            return f"{name} is not a setting; put {place[-1]} under [{homes[0]}]"
        table = _TABLES[place[0]] if is_in_table else Settings
        return f"{name} is not a setting (there are {', '.join(table.model_fields)})"
    if place[0] == "extensions" and is_in_table and isinstance(value, dict):
        return f'{name}: put an id that has a dot in quotes, as in "ana.silva" = ...'
    if fault["type"] in _UNQUOTED and isinstance(value, str):
        return f"{name} = {value} is text; write {_UNQUOTED[fault['type']]}, without quotes"
    message = fault["msg"].removeprefix("Value error, ")
    return f"{name} = {value!s}: {message[0].lower()}{message[1:]}"

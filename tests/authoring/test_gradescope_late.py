"""The late settings, against Gradescope's submission_metadata.json."""

import json
from dataclasses import replace

import pytest

from spikegrade.authoring.publishing.gradescope_late import LatePolicy, penalty_for, read_penalty

DUE, LATER = "2027-01-15T14:59:00.000000-08:00", "2027-01-18T14:59:00.000000-08:00"
POLICY = LatePolicy("2027-01-15T23:59:00+01:00", {"Bo@x.edu": LATER, "42": LATER}, 15, 10, 35)
ANA = {"email": "ana@x.edu", "id": 42, "name": "Ana"}


def metadata(time="2027-01-17T23:00:00.365935Z", users=(ANA,), due=DUE):
    dates = {"due_date": due, "late_due_date": "2027-02-01T00:00:00.000000-08:00"}
    return {"created_at": time, "assignment": dates, "users": list(users)}


@pytest.mark.parametrize(
    ("time", "percent"),
    [
        ("2027-01-15T14:00:00-08:00", 0),
        ("2027-01-15T15:14:00-08:00", 0),
        ("2027-01-15T15:14:01-08:00", 10),
        ("2027-01-16T14:59:00-08:00", 10),
        ("2027-01-16T14:59:01-08:00", 20),
        ("2027-01-30T12:00:00-08:00", 35),
    ],
)
@pytest.mark.parametrize("policy", [POLICY, replace(POLICY, due="")], ids=["ours", "theirs"])
def test_days_grace_and_the_cap(policy, time, percent):
    assert penalty_for(policy, metadata(time)).percent == percent


@pytest.mark.parametrize(
    ("users", "percent"),
    [
        ([], 30),
        ([ANA], 30),  # Gradescope's own number is not the id 42
        ([ANA | {"sid": "42"}], 0),
        ([ANA, {"email": "bo@X.edu"}], 0),
        ([ANA | {"assignment": {"due_date": LATER}}], 0),
        ([ANA | {"assignment": {"due_date": "2027-01-17T12:00:00-08:00"}}], 10),
        ([ANA | {"assignment": {"due_date": DUE, "late_due_date": LATER}}], 30),
    ],
)
def test_extensions(users, percent):
    assert penalty_for(POLICY, metadata(users=users)).percent == percent


def test_the_settings_due_date_holds_and_a_later_one_is_pointed_out():
    found = penalty_for(
        POLICY, metadata(users=[ANA | {"assignment": {"due_date": LATER}}], due=LATER)
    )
    assert found.percent == 30
    assert "Gradescope shows a later due date" in found.reason


@pytest.mark.parametrize(
    "text",
    [None, "{", "[]", "{}", json.dumps(metadata("soon")), json.dumps(metadata("2027-01-20"))],
)
def test_without_a_time_nothing_is_taken_and_that_is_said(tmp_path, text):
    paths = tmp_path / "late.json", tmp_path / "submission_metadata.json"
    if text:
        paths[1].write_text(text)
    paths[0].write_bytes(POLICY.dump())
    assert (read_penalty(*paths).percent, bool(read_penalty(*paths).fault)) == (0, True)
    paths[0].write_bytes(replace(POLICY, percent_per_day=0).dump())
    assert not read_penalty(*paths).fault

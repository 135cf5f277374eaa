"""Where shares are set, and what is refused there."""

import pytest

from spikegrade import Assignment, Mistake
from spikegrade.course.settings import read_settings
from spikegrade.errors import CourseError
from support import write_files


@pytest.mark.parametrize(
    ("course", "own", "slip"),
    [
        ("[partial_credit]\nslip = 0.9", "partial_credit = true", 0.9),
        ("[partial_credit]\nslip = 0.9", "partial_credit = false", None),
        ("partial_credit = true", "[partial_credit]\nslip = 0.6", 0.6),
        ("partial_credit = false", "partial_credit = true", 0.75),
        ("", "", None),
    ],
)
def test_an_assignment_builds_on_the_course(tmp_path, course, own, slip):
    write_files(tmp_path, {"course": course, "own": own})
    shares = read_settings(tmp_path / "course", tmp_path / "own").partial_credit
    assert (shares and shares.slip) == slip


@pytest.mark.parametrize(
    "option",
    [{"partial_credit": "false"}, {"partial_credit": 0.5}, {"formula": 0.5}, {"settles_in": -1}],
    ids=str,
)
def test_a_question_refuses_an_option_of_the_wrong_kind(option):
    with pytest.raises(CourseError, match=f"{next(iter(option))} of len must be"):
        Assignment("Lab").question("Q1", points=1, reference=abs, **option)(len)


def test_a_share_is_not_taken_for_a_slip():
    with pytest.raises(CourseError, match="slip must be True or False"):
        Mistake("half", "Half.", abs, slip=0.2)

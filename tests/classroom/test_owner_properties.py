"""Over many synthetic classes: nobody gets another's mark, and every file is accounted for."""

import pytest
from synthetic_downloads import Class

from spikegrade.classroom.batch.planning import submission_digest
from spikegrade.classroom.exporting.people import joined
from spikegrade.classroom.roster.enrolment import enrol
from spikegrade.classroom.roster.roster import Roster
from spikegrade.classroom.submissions.contents import answers_in
from spikegrade.classroom.submissions.discovery import discover
from support import write_files

SHEETS = {
    "canvas": "canvas",
    "moodle": "moodle",
    "older_moodle": "moodle",
    "blackboard": "blackboard",
    "brightspace": "brightspace",
    "gradescope": "plain",
    "files": "canvas",
}
SEEDS = [range(30), pytest.param(range(30, 500), marks=pytest.mark.slow)]


def holds(work, content):
    return bool(work) and any(path.read_bytes() == content for path in work.files.values())


@pytest.mark.parametrize("seeds", SEEDS, ids=["few", "many"])
@pytest.mark.parametrize("platform", SHEETS)
def test_every_mark_reaches_its_owner_or_waits(key, tmp_path, platform, seeds):
    placed = handed_in = 0
    for seed in seeds:
        made = Class(seed)
        files = dict(getattr(made, platform)())
        intake = discover(write_files(tmp_path / str(seed), files), key, tmp_path)
        assert sorted(fate.path for fate in intake.fates()) == sorted(files), seed
        for work in intake.submissions:
            work.digest, work.answered = submission_digest(work), len(answers_in(work.files, key))
        roster = Roster(made.roster(made.chance.choice((SHEETS[platform], "plain"))).encode(), "r")
        students = enrol(intake, roster, "td1")
        works = [w for s in students for w in (s.work, *s.set_aside) if w]
        assert {w.key for work in works for w in (work, *work.copies)} == {
            w.key for w in intake.submissions
        }
        assert len({student.id for student in students}) == len(students)
        for student in (student for student in students if student.row):
            one = made.students[roster.rows.index(student.row)]
            own = [made.work(team) for team in made.teams if one in team]
            others = [made.work(team) for team in made.teams if one not in team]
            assert not any(holds(student.work, work) for work in others), (seed, one)
            if own and not holds(student.work, own[0]):
                strays = [
                    s for s in students if holds(s.work, own[0]) and (s.unmatched or s.is_open)
                ]
                assert any(s.is_open or any(student is o for o in s.likely) for s in strays), (
                    seed,
                    one,
                )
            placed += bool(own) and holds(student.work, own[0])
            handed_in += bool(own)
    assert placed > 0.6 * handed_in  # asking a person every time would be safe, and useless


@pytest.mark.parametrize("seeds", SEEDS, ids=["few", "many"])
def test_a_course_joins_each_person_with_themselves_alone(seeds):
    for seed in seeds:
        made, classes = Class(seed), {}
        for name in ("td1", "td2", "td3"):
            kind = made.chance.choice(("canvas", "moodle", "blackboard", "brightspace", "plain"))
            rows = Roster(made.roster(kind).encode(), "r").rows
            classes[name] = {str(at): row.identity for at, row in enumerate(rows)}
        for person in joined(classes, ()):
            assert len(set(person.students.values())) == 1, seed
            assert len(person.students) == 3 or person.is_unsure, seed

"""Each learning platform's download: who handed in what, and when."""

from datetime import UTC, datetime, timedelta, timezone

import pytest

from spikegrade import SpikegradeError
from spikegrade.classroom.submissions.dates import day_comes_first, read_time
from spikegrade.classroom.submissions.discovery import discover
from support import LIMIT, RHEOBASE, notebook, write_files, zipped

NB = notebook(RHEOBASE)
METADATA = """---
submission_11:
  :submitters:
  - :name: Ana Silva
    :sid: '007'
    :email: ana@example.edu
  - :name: Bob Ray
    :sid:
    :email: bob@example.edu
  :created_at: 2027-01-15 14:30:00.123456000 -08:00
submission_12:
  :submitters:
  :created_at: 2027-01-15 22:00:00.000000000 Z
submission_9:
  :submitters:
  - :name: Ana Silva
    :sid: 007
  :created_at: 2027-01-14 09:00:00.000000000 Z
"""
# (layout, files, {student: (name, files, time)}, {path: fate})
DOWNLOADS = {
    "canvas": (
        "Canvas",
        {
            "silvaana_101_9001_td1-1.ipynb": NB,
            "silvaana_101_9002_helper-2.py": "",
            "de_la_cruzzoé_LATE_102_9003_2027_01_td1.ipynb": NB,
            "kimalex_103_9004_td1.ipynb": NB,
            "kimalex_104_9006_td1.ipynb": NB,
            "kimalex_104_9005_td1-3.ipynb": NB,
            "raybob_105_text.html": "<html>",
        },
        {
            "101": ("silvaana", ["helper.py", "td1-1.ipynb"], None),
            "102": ("de_la_cruzzoé", ["2027_01_td1.ipynb"], None),
            "103": ("kimalex", ["td1.ipynb"], None),
            "104": ("kimalex", ["td1-3.ipynb", "td1.ipynb"], None),
            "105": ("raybob", ["text.html"], None),
        },
        {},
    ),
    "canvas, anonymous": (
        "Canvas",
        {"anon_a1B2c_9001_td1.ipynb": NB, "LATE_anon_17_9002_td1.ipynb": NB},
        {"a1B2c": ("", ["td1.ipynb"], None), "17": ("", ["td1.ipynb"], None)},
        {},
    ),
    **{
        f"moodle {version}": (
            "Moodle",
            {
                f"Alex Kim_123_assignsubmission_file{joint}my_td1.ipynb": NB,
                f"Alex Kim_124_assignsubmission_file{joint}td1.ipynb": NB,
                f"Alex Kim_124_assignsubmission_file{joint}helper.py": "",
            },
            {
                "123": ("Alex Kim", ["my_td1.ipynb"], None),
                "124": ("Alex Kim", ["helper.py", "td1.ipynb"], None),
            },
            {},
        )
        for version, joint in (("4.1", "/"), ("3.1", "_/"), ("flat", "_"))
    },
    "blackboard": (
        "Blackboard",
        {
            "TD_1_s_ana_attempt_2027-01-14-09-00-00_td1.ipynb": NB,
            "TD_1_s_ana_attempt_2027-01-15-22-30-00_final_td1.ipynb": NB,
            "TD_1_s_ana_attempt_2027-01-15-22-30-00.txt": "Name: Ana Silva (s_ana)\nAssignment: TD 1",
            "TD_1_s_ana_attempt_2027-01-19-08-00-00.txt": "Name: Ana Silva (s_ana)",
            "TD_1_s_bob_attempt_2027-01-15-10-00-00_td1.ipynb": NB,
        },
        {
            "s_ana": ("Ana Silva", ["final_td1.ipynb"], datetime(2027, 1, 15, 22, 30)),
            "s_bob": ("", ["td1.ipynb"], datetime(2027, 1, 15, 10)),
        },
        {
            "TD_1_s_ana_attempt_2027-01-14-09-00-00_td1.ipynb": "superseded",
            "TD_1_s_ana_attempt_2027-01-15-22-30-00.txt": "ignored",
            "TD_1_s_ana_attempt_2027-01-19-08-00-00.txt": "ignored",
        },
    ),
    **{
        f"brightspace {style}": (
            "Brightspace",
            {
                f"397063-2557369 - Ana Silva-Ray - Sep 24, 2024 926 PM{joint}td1 - v2.ipynb": NB,
                f"397063-2557369 - Ana Silva-Ray - Sep 24, 2024 1205 AM{joint}td1.ipynb": NB,
                "index.html": "<html>",
            },
            {"397063": ("Ana Silva-Ray", ["td1 - v2.ipynb"], datetime(2024, 9, 24, 21, 26))},
            {
                f"397063-2557369 - Ana Silva-Ray - Sep 24, 2024 1205 AM{joint}td1.ipynb": "superseded",
                "index.html": "ignored",
            },
        )
        for style, joint in (("folders", "/"), ("flat", " - "))
    },
    "gradescope": (
        "Gradescope",
        {
            "export/submission_metadata.yml": METADATA,
            **{f"export/submission_{number}/td1.ipynb": NB for number in (9, 11, 12)},
        },
        {
            "007": ("Ana Silva", ["td1.ipynb"], datetime(2027, 1, 15, 22, 30, 0, 123456, UTC)),
            "bob@example.edu": (
                "Bob Ray",
                ["td1.ipynb"],
                datetime(2027, 1, 15, 22, 30, 0, 123456, UTC),
            ),
            "submission_12": ("", ["td1.ipynb"], datetime(2027, 1, 15, 22, tzinfo=UTC)),
        },
        {
            "export/submission_9/td1.ipynb": "superseded",
            "export/submission_metadata.yml": "ignored",
        },
    ),
    "nbgrader": (
        "nbgrader",
        {
            "submitted/ana/ps1/td1.ipynb": NB,
            "submitted/ana/ps1/timestamp.txt": "2027-01-15 17:30:00.000000 EST",
            "submitted/ana/ps0/other.ipynb": notebook("x = 1"),
            "submitted/bob/PS1/td1.ipynb": NB,
            "source/ps1/td1.ipynb": NB,
        },
        {
            "ana": ("", ["td1.ipynb"], datetime(2027, 1, 15, 22, 30, tzinfo=UTC)),
            "bob": ("", ["td1.ipynb"], None),
        },
        dict.fromkeys(
            (
                "submitted/ana/ps1/timestamp.txt",
                "submitted/ana/ps0/other.ipynb",
                "source/ps1/td1.ipynb",
            ),
            "ignored",
        ),
    ),
    "sections, and a sheet beside them": (
        "Moodle",
        {
            "marks.csv": "id",
            **{f"all/{s}/P_{n}_assignsubmission_file/td1.ipynb": NB for n, s in enumerate("AAB")},
        },
        {str(n): ("P", ["td1.ipynb"], None) for n in range(3)},
        {"marks.csv": "ignored"},
    ),
    "gradescope, with one id for all": (
        "Gradescope",
        {
            "submission_metadata.yml": "".join(
                f"submission_{n}:\n  :submitters:\n  - :sid: N/A\n    :email: {n}@x\n" for n in "12"
            ),
            **{f"submission_{n}/td1.ipynb": NB for n in "12"},
        },
        {f"{n}@x": ("", ["td1.ipynb"], None) for n in "12"},
        {"submission_metadata.yml": "ignored"},
    ),
    "canvas, a team with a number": (
        "Canvas",
        {"team_1_101_9001_td1.ipynb": NB},
        {"101": ("team_1", ["td1.ipynb"], None)},
        {},
    ),
    "canvas, with a copy and another sheet": (
        "Canvas",
        {
            "ana_101_9001_td1.ipynb": NB,
            "ana_101_9001_td1-Copy1.ipynb": NB,
            "bob_102_9002_td-1.ipynb": NB,
            "bob_102_9003_td-2.ipynb": notebook("def qif_period(b): ..."),
        },
        {
            "101": ("ana", ["td1-Copy1.ipynb", "td1.ipynb"], None),
            "102": ("bob", ["td-1.ipynb", "td-2.ipynb"], None),
        },
        {},
    ),
    "canvas, with files that it renamed and files that it did not": (
        "Canvas",
        {
            "ana_101_9001_td1.ipynb": notebook(
                RHEOBASE, "a, b, c = 'run-1.csv', 'run-2.csv', 'my.data.csv'"
            ),
            "ana_101_9002_run-1.csv": "1",
            "ana_101_9003_run-2-1.csv": "2",
            "ana_101_9004_my-3.data.csv": "3",
            "ana_101_9005_v.trace-1.csv": "4",
            "ana_101_9006_v.trace-2.csv": "5",
        },
        {
            "101": (
                "ana",
                [
                    "my.data.csv",
                    "run-1.csv",
                    "run-2.csv",
                    "td1.ipynb",
                    "v.trace-1.csv",
                    "v.trace-2.csv",
                ],
                None,
            )
        },
        {},
    ),
    "moodle, with groups": (
        "Moodle",
        {
            f"{name}_assignsubmission_file/td1.ipynb": NB
            for name in ("Default group", "Group 1_1", "Ana_1")
        },
        {
            "Default group": ("Default group", ["td1.ipynb"], None),
            "Group 1 1": ("Group 1", ["td1.ipynb"], None),
            "Ana 1": ("Ana", ["td1.ipynb"], None),
        },
        {},
    ),
    "the class in a folder, beside the sheet": (
        "a file or folder per student",
        {"TD1/ana.ipynb": NB, "TD1/bob.ipynb": NB, "sujet.pdf": "%PDF"},
        {name: ("", [f"{name}.ipynb"], None) for name in ("ana", "bob")},
        {"sujet.pdf": "ignored"},
    ),
    "dates before the names": (
        "a file or folder per student",
        {"td1_2027_01_ana.ipynb": NB, "td1_2027_01_bob.ipynb": NB},
        {name: ("", [f"{name}.ipynb"], None) for name in ("td1_2027_01_ana", "td1_2027_01_bob")},
        {},
    ),
    "a notebook added by hand": (
        "Canvas",
        {"silvaana_101_9001_td1.ipynb": NB, "bob.ipynb": NB},
        {"101": ("silvaana", ["td1.ipynb"], None), "bob": ("", ["bob.ipynb"], None)},
        {},
    ),
    "dates are not Canvas ids": (
        "a file or folder per student",
        {"ana_2027_01_td1.ipynb": NB, "bob_2027_01_td1.ipynb": NB},
        {name: ("", [f"{name}.ipynb"], None) for name in ("ana_2027_01_td1", "bob_2027_01_td1")},
        {},
    ),
}


def people(intake):
    return {
        person.student: (person.identity.name, sorted(item.files), item.submitted)
        for item in intake.submissions
        for person in item.members
    }


@pytest.mark.parametrize("packed", ["folder", "zip", "zip of a folder"])
@pytest.mark.parametrize("download", DOWNLOADS)
def test_download(key, tmp_path, download, packed):
    layout, files, expected, fates = DOWNLOADS[download]
    prefix = "all/" if packed == "zip of a folder" else ""
    source = write_files(tmp_path / "class", files)
    if packed != "folder":
        source = tmp_path / "class.zip"
        source.write_bytes(zipped({prefix + name: content for name, content in files.items()}))
    intake = discover(source, key, tmp_path)
    assert (intake.layout, people(intake)) == (layout, expected)
    accounted = [(fate.path, fate.fate) for fate in intake.fates()]
    assert accounted == sorted((prefix + name, fates.get(name, "graded")) for name in files)


@pytest.mark.parametrize(
    "pattern", ["TD1-{student}-v{attempt}.*", r"td1-(?P<student>\w+)-v(?P<attempt>\d+)"]
)
def test_a_pattern_covers_other_names(key, tmp_path, pattern):
    files = dict.fromkeys(("td1-ana-v9.ipynb", "td1-ana-v10.ipynb", "td1-b_2-v1.py", "x.ipynb"), NB)
    source = write_files(tmp_path / "class", files)
    intake = discover(source, key, tmp_path, pattern=pattern)
    assert people(intake) == {
        "ana": ("", ["td1-ana-v10.ipynb"], None),
        "b_2": ("", ["td1-b_2-v1.py"], None),
        "x": ("", ["x.ipynb"], None),
    }
    assert [item.key for item in intake.submissions if item.unnamed] == ["x"]
    assert len(intake.fates()) == 4
    for bad, words in (("hw_{student}", "matches no file"), ("*.ipynb", "needs {student}")):
        with pytest.raises(SpikegradeError, match=words):
            discover(source, key, tmp_path, pattern=bad)


def test_a_pattern_keeps_the_dots_of_an_id(key, tmp_path):
    source = write_files(tmp_path / "c", {"td1_a.b.ipynb": NB, "td1_a.c.ipynb.json": NB})
    assert set(people(discover(source, key, tmp_path, pattern="td1_{student}.*"))) == {"a.b", "a.c"}


@pytest.mark.parametrize("encoded", ["Zoé".encode("cp437"), "Zoe\u0301".encode()])
def test_zip_names_without_the_utf8_flag(key, tmp_path, encoded):
    placeholder = "Q" * len(encoded)
    archive = zipped({f"{placeholder}_1_assignsubmission_file/td1.ipynb": NB})
    write_files(tmp_path, {"class.zip": archive.replace(placeholder.encode(), encoded)})
    assert people(discover(tmp_path / "class.zip", key, tmp_path))["1"][0] == "Zoé"


@pytest.mark.parametrize(
    "text",
    [
        "2027-02-03 21:26",
        "2027-02-03T21:26:00",
        "2027/02/03 21:26",
        "Wednesday, 3 February 2027, 9:26 PM",
        "Wednesday, February 3, 2027, 9:26\u202fPM",
        "Feb 3, 2027 at 9:26 p.m.",
        "mercredi 3 février 2027, 21:26",
        "mer. 3 févr. 2027 à 21h26",
        "Mittwoch, 3. Februar 2027, 21:26",
        "miércoles, 3 de febrero de 2027, 21:26",
        "mercoledì, 3 febbraio 2027, 21:26",
        "quarta-feira, 3 de fevereiro de 2027 às 21:26",
        "quarta, 3 fev. 2027, 21:26",
        "03.02.2027 21:26",
        "3-Feb-2027 21:26",
        "mar. 3 févr. 2027, 21:26",
        "Wed 3rd February 2027 21:26",
        "46421.893055556",
    ],
)
def test_date_spellings(text):
    assert read_time(text) == datetime(2027, 2, 3, 21, 26)


def test_zones_and_the_order_of_day_and_month():
    ahead = timezone(timedelta(hours=1))
    for zone in ("+01:00", "CET", "cet", "GMT+1", "Europe/Paris"):
        assert read_time(f"2027-02-03 21:26 {zone}") == datetime(2027, 2, 3, 21, 26, tzinfo=ahead)
    assert read_time("03/02/2027 21:26", day_comes_first(["15/01/2027"])).month == 2
    assert read_time("03/02/2027 21:26", day_comes_first(["01/15/2027"])).month == 3
    assert read_time("2027-02-03", end_of_day=True) == datetime(2027, 2, 3, 23, 59, 59)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/02/2027 21:26", "day/month or month/day"),
        ("2027-02-03", "lacks"),
        ("3 helmikuuta 2027, 21:26", "not a date"),
        ("Feb 3 2027 9:26 PM PT", "PT is unknown"),
        ("2027-02-03 noon", "noon is unknown"),
        ("2027-02-03 21:26 IST", "IST is unknown or ambiguous"),
        ("soon", "not a date"),
    ],
)
def test_an_ambiguous_time_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_time(text)


LATER = {
    "a figure": {"plot.png": "PNG"},
    "a PDF": {"td1.pdf": "%PDF"},
    "a blank copy": {
        "td1.ipynb": notebook("def rheobase(g_l, e_l, v_th):\n    raise NotImplementedError")
    },
    "another sheet": {"td1.ipynb": notebook("def qif_period(b):\n    return b")},
    "a damaged file": {"td1.ipynb": NB[:60]},
}


def attempts(key, tmp_path, *uploads):
    files = {
        f"11-5 - Syn A - Sep 2{day}, 2026 926 AM/{name}": content
        for day, upload in enumerate(uploads)
        for name, content in upload.items()
    }
    intake = discover(write_files(tmp_path / "class", files), key, tmp_path)
    assert [fate.path for fate in intake.fates()] == sorted(files)
    (counted,) = intake.submissions
    return counted


@pytest.mark.parametrize("kind", LATER)
def test_a_later_upload_without_answers_replaces_nothing(key, tmp_path, kind):
    counted = attempts(key, tmp_path, {"td1.ipynb": NB}, LATER[kind])
    assert (counted.files["td1.ipynb"].read_bytes(), counted.submitted.day) == (NB, 20)
    assert "holds no answers" in counted.notes[0]


def test_a_module_that_is_uploaded_apart_joins_its_notebook_and_its_time_counts(key, tmp_path):
    first = {"td1.ipynb": notebook("from mine import *", LIMIT), "mine.py": "x = 1"}
    counted = attempts(key, tmp_path, first, {"mine.py": RHEOBASE})
    assert (counted.files["mine.py"].read_text(), counted.submitted.day) == (RHEOBASE, 21)
    assert "td1.ipynb" in counted.files


def test_a_later_attempt_with_fewer_answers_counts_and_is_flagged(key, tmp_path):
    counted = attempts(key, tmp_path, {"a.ipynb": notebook(RHEOBASE, LIMIT)}, {"b.ipynb": NB})
    assert list(counted.files) == ["b.ipynb"]
    assert counted.doubts == ["an earlier attempt has answers that the latest lacks"]

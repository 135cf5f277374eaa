"""Settings as editors save them and as people type them."""

import pytest

from spikegrade.course.settings import read_settings
from spikegrade.errors import CourseError

TEXT = '# Réglages\nscale = 20\nfinal_mark = "self"\ndata = ["a.csv"]\n[late]\ngrace_minutes = 5\n'


def read(tmp_path, data):
    (tmp_path / "s.toml").write_bytes(data.encode() if isinstance(data, str) else data)
    return read_settings(tmp_path / "s.toml")


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "gbk")),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" ", "\xa0"),
        TEXT.replace('"self"', "“Self”").replace('"a.csv"', "‘a.csv’"),
        f"```toml\n{TEXT}```\n",
    ],
)
def test_however_they_are_saved(tmp_path, data):
    found = read(tmp_path, data)
    assert (found.scale, found.final_mark, found.data) == (20, "self", ["a.csv"])
    assert found.late.grace_minutes == 5


def test_text_in_quotes_is_left_alone(tmp_path):
    names = read(tmp_path, "data = [\"“a”\xa0b\", '‘c’']  # it's “so”").data
    assert names == ["“a”\xa0b", "‘c’"]


@pytest.mark.parametrize("data", [b"", b"\xef\xbb\xbf", b"\xff\xfe"])
def test_an_empty_file_sets_nothing(tmp_path, data):
    assert read(tmp_path, data) == read_settings()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("\nscale = 12,5\n", "line 2, .*`scale = 12,5`; write the number with a point"),
        ("[late]\npercent_per_day = 10%", "write the number alone"),
        ("partial_credit = True", "true or false, in lower case"),
        ("due = 2027-01-15T23:59+01:00", "write a time in full"),
        ("due = 15/01/2027", "write a time in full"),
        ('data = ["data\\spikes.csv"]', "write / in a path"),
        ("timezone = Europe/Paris", "put text in double quotes"),
        ("scale: 5", "write = between"),
        ("scale =\n", "give it a value"),
        ("scale = 5\nscale = 6\n", "set twice"),
        ("[extensions]\nana@x.edu = 2027-01-20T23:59:00Z", "name before = in double quotes"),
        ("[extensions]\nana.silva = 2027-01-20T23:59:00Z", "an id that has a dot in quotes"),
        ('scale = "20"', "scale = 20 is text; write a number, without quotes"),
        ("[late]\ndue = 2027-01-20T23:59:00Z", r"due stands under \[late\]; move it above"),
        ("[extensions]\nscale = 5", r"scale stands under \[extensions\]"),
        ("percent_per_day = 10", r"put percent_per_day under \[late\]"),
        ('data = ["żółć.csv"]'.encode("cp1250"), "not UTF-8, .* save it with the encoding UTF-8"),
        ("{\\rtf1 scale = 5}", "a rich-text document; save it as plain text"),
    ],
)
def test_a_slip_names_its_cause(tmp_path, data, cause):
    with pytest.raises(CourseError, match=cause):
        read(tmp_path, data)

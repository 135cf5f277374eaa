"""Finding each student's files in a folder or a zip."""

import stat
import zipfile
from dataclasses import replace

import pytest

from spikegrade import SpikegradeError
from spikegrade.classroom.batch.remarks import on_intake
from spikegrade.classroom.submissions.discovery import discover
from support import RHEOBASE, notebook, write_files, zipped

NB = notebook(RHEOBASE)


@pytest.fixture
def found(key, tmp_path):
    def found(files, as_zip=False, **limits):
        (tmp_path / "unpacked").mkdir()
        if as_zip:
            source = tmp_path / "class.zip"
            source.write_bytes(files if isinstance(files, bytes) else zipped(files))
        else:
            source = write_files(tmp_path / "class", files)
        limited = replace(key, limits=replace(key.limits, **limits))
        return discover(source, limited, tmp_path / "unpacked")

    return found


def owners(intake):
    return {item.key: sorted(item.files) for item in intake.submissions}


LAYOUTS = {
    "flat": (
        {"ana.ipynb": NB, "b.silva.ipynb.json": NB, "007.py": RHEOBASE, "Zoe\u0301.pdf": "%PDF"},
        {
            "ana": ["ana.ipynb"],
            "b.silva": ["b.silva.ipynb.json"],
            "007": ["007.py"],
            "Zoé": ["Zoé.pdf"],
        },
    ),
    "folders": (
        {"ana/td1.ipynb": NB, "ana/helper.py": "", "b.silva/work/x.ipynb": NB},
        {"ana": ["helper.py", "td1.ipynb"], "b.silva": ["work/x.ipynb"]},
    ),
    "junk": (
        {
            "ana/td1.ipynb": NB,
            "ana/.ipynb_checkpoints/td1-checkpoint.ipynb": NB,
            "bob/.DS_Store": "",
            "__MACOSX/ana/._td1.ipynb": "",
            ".ipynb_checkpoints/x.ipynb": NB,
        },
        {"ana": ["td1.ipynb"], "bob": []},
    ),
    "zips inside": (
        {"ana.zip": zipped({"w/td1.ipynb": NB}), "bob/w.zip": zipped({"td1.ipynb": NB})},
        {"ana": ["w/td1.ipynb"], "bob": ["w.zip/td1.ipynb"]},
    ),
    "wrapped folders": (
        {"all/ana/td1.ipynb": NB, "all/bob/td1.ipynb": NB, "__MACOSX/x": ""},
        {"ana": ["td1.ipynb"], "bob": ["td1.ipynb"]},
    ),
    "wrapped flat": (
        {f"all/{name}.ipynb": NB for name in "abcd"},
        {name: [f"{name}.ipynb"] for name in "abcd"},
    ),
    "a class of one": (
        {"ana/td1.ipynb": NB, "ana/scratch.ipynb": NB},
        {"ana": ["scratch.ipynb", "td1.ipynb"]},
    ),
    "loose helper and data": (
        {
            "ana.ipynb": notebook("import shapes\nopen('spikes.csv')"),
            "bob.ipynb": NB,
            "shapes.py": "X = 1",
            "spikes.csv": "1",
            "marks.csv": "2",
            "README.txt": "hello",
        },
        {"ana": ["ana.ipynb", "shapes.py", "spikes.csv"], "bob": ["bob.ipynb"]},
    ),
    "another student's script is no helper": (
        {"ana.ipynb": notebook("from bob import *"), "bob.py": RHEOBASE},
        {"ana": ["ana.ipynb"], "bob": ["bob.py"]},
    ),
}


@pytest.mark.parametrize("as_zip", [False, True], ids=["folder", "zip"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(found, layout, as_zip):
    files, expected = LAYOUTS[layout]
    assert owners(found(files, as_zip)) == expected


def test_a_damaged_zip_is_one_students_problem(found):
    intake = found({"ana.zip": zipped({"td1.ipynb": NB})[:50], "bob.ipynb": NB})
    assert "cut off" in intake.submissions[0].faults["ana.zip"]
    assert owners(intake)["bob"] == ["bob.ipynb"]


def test_entries_that_point_outside_are_never_followed(found, tmp_path):
    link = zipfile.ZipInfo("eve.ipynb")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    outside = {"../out.ipynb": NB, str(tmp_path / "abs.ipynb"): NB, link: "../target"}
    intake = found({"ana.ipynb": NB, **outside}, as_zip=True)
    assert owners(intake) == {"ana": ["ana.ipynb"], "eve": []}
    assert len(intake.passed_over) == 3
    assert {path.name for path in tmp_path.iterdir()} == {"class.zip", "unpacked"}


def test_links_in_a_folder_are_never_followed(found, tmp_path):
    write_files(tmp_path, {"private.py": RHEOBASE, "class/eve/td1.ipynb": NB})
    (tmp_path / "class/eve/helper.py").symlink_to(tmp_path / "private.py")
    assert owners(found({"ana/td1.ipynb": NB}))["eve"] == ["td1.ipynb"]


def _encrypted():
    data = bytearray(zipped({"ana.ipynb": NB}))
    data[data.index(b"PK\x01\x02") + 8] |= 1
    return bytes(data)


@pytest.mark.parametrize(
    ("files", "limits", "cause"),
    [
        ({"a.ipynb": bytes(2 << 20)}, {"archive_mb": 1}, "more than 1 MB"),
        ({"a": "", "b": "", "c": ""}, {"archive_entries": 2}, "more than 2 entries"),
        (_encrypted(), {}, "encrypted"),
        (b"not a zip", {}, "not a zip archive"),
        ({".DS_Store": ""}, {}, "no submissions"),
    ],
)
def test_a_bad_archive_is_refused(found, files, limits, cause):
    with pytest.raises(SpikegradeError, match=cause):
        found(files, as_zip=True, **limits)


def test_sections_are_pointed_out_and_a_pattern_reads_them(key, tmp_path):
    names = ("g1/ana/td1.ipynb", "g1/bob/td1.ipynb", "g2/Ana/td1_v2.ipynb", "g2/cy/td1.ipynb")
    source = write_files(tmp_path / "class", dict.fromkeys(names, NB))
    remarks = " ".join(on_intake(discover(source, key, tmp_path), None))
    assert "several notebooks, and one of each is graded: g1, g2" in remarks
    intake = discover(source, key, tmp_path, pattern="*/{student}/*")
    assert sorted(owners(intake)) == ["ana", "bob", "cy"]


def test_an_archive_that_is_no_zip(key, tmp_path):
    write_files(tmp_path, {"class.tar.gz": b"\x1f\x8b"})
    with pytest.raises(SpikegradeError, match="not a zip; unpack it"):
        discover(tmp_path / "class.tar.gz", key, tmp_path)

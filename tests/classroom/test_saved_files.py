"""Sheets and zips as people save them: the clean result, a warning, or the cause."""

import io
import itertools
import re
import struct
import zipfile
import zlib

import openpyxl
import pytest

from spikegrade import SpikegradeError
from spikegrade.classroom.roster.sheets import Sheet, read_number
from spikegrade.classroom.submissions.listing import Lister
from spikegrade.engine.sandbox.limits import Limits


def sheet(data):
    data = data.encode() if isinstance(data, str) else data
    return Sheet(data, "list", lambda row: len({"id", "name", "mark"} & set(row)) * ("id" in row))


WESTERN = ["Zoé Müller", "François Lefèvre", "María Núñez", "Jürgen Größ"]
POLISH = ["Łukasz Żółć", "Małgorzata Wiśnia", "Paweł Dąbek"]
RUSSIAN = ["Иван Примеров", "Мария Образцова"]
NAMES = {
    **dict.fromkeys(["cp1252", "mac-roman", "cp850"], WESTERN),
    **dict.fromkeys(["cp1250", "cp852", "iso8859-2"], POLISH),
    **dict.fromkeys(["cp1251", "cp866", "koi8-r"], RUSSIAN),
    "cp1253": ["Γιώργος Παράδειγμα", "Ελένη Δοκιμή"],
    "cp1254": ["Ayşe Yılmaz", "Çağrı Öztürk", "İbrahim Doğan"],
    "cp1255": ["דוד כהן", "שרה לוי"],
    "cp1256": ["محمد علي", "فاطمة حسن"],
    "cp1257": ["Jānis Bērziņš", "Līga Kalniņa"],
    "cp932": ["山田 太郎", "佐藤 花子", "鈴木 さくら"],
    "gb18030": ["张三", "李四", "王小明", "陈晓红"],
    "big5hkscs": ["張三", "李四", "王小明", "陳曉紅"],
    "cp949": ["홍길동", "김철수", "이영희"],
}


def listed(names, mark=""):
    return "id;name;mark\r\n" + "".join(f"{at};{name};{mark}\r\n" for at, name in enumerate(names))


@pytest.mark.parametrize("codec", NAMES)
def test_a_code_page_is_read_told_of_and_kept(codec):
    names = NAMES[codec]
    read = sheet(listed(names).encode(codec))
    assert [row[1] for row in read.rows[1:]] == names
    (warning,) = read.warnings
    assert "encoding was taken to be" in warning and "save it as UTF-8" in warning
    assert any(name in warning for name in names)
    for row in range(len(names)):
        read.put(row + 1, 2, "4,5")
    assert read.to_bytes() == listed(names, "4,5").encode(codec)


@pytest.mark.parametrize("codec", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32-le"])
def test_unicode_needs_no_warning_whatever_it_starts_with(codec):
    text = "学生名单\r\n" + listed(POLISH)
    read = sheet(text.encode(codec))
    assert (read.rows[2], read.warnings) == (["0", POLISH[0], ""], ())
    read.put(4, 2, "5")
    assert read.to_bytes() == (text[:-2] + "5\r\n").encode(codec)


def test_a_letter_with_two_codes_keeps_its_own():
    data = listed(["@橋 太郎", "ポール", *NAMES["cp932"]]).replace(";", "|").encode("cp932")
    data = data.replace(b"@", b"\xfb\xfc")  # 髙, which Python writes as EE E0
    read = sheet(data)
    assert [row[1] for row in read.rows[1:3]] == ["髙橋 太郎", "ポール"]
    for row, column in itertools.product(range(1, 6), (4, 2)):
        read.put(row, column, "5")
    assert read.to_bytes() == data.replace(b"|\r", b"|5||5\r")


@pytest.mark.parametrize(
    ("data", "name", "warning"),
    [
        (listed(["@", *WESTERN]).encode().replace(b"@", b"Zo\xeb"), "Zoë", "mixes UTF-8 .* 'Zoë'"),
        (listed(["?ukasz"]), "?ukasz", r"garbled '\?ukasz'"),
        (listed(["MÃ¼ller"]), "MÃ¼ller", "garbled 'MÃ¼ller'"),
        ("id,name\n1,Kim, Alex\n", "Kim", "more cells than its header, .*: 2"),
    ],
)
def test_what_looks_wrong_is_warned_of(data, name, warning):
    read = sheet(data)
    assert read.rows[1][1] == name
    assert re.search(warning, *read.warnings)


@pytest.mark.parametrize(
    "text",
    [
        "```csv\nid,name\n12,Al Kim\n```",
        "id | name\n---|---\n12 | Al Kim\n",
        "id,name\n\u202a１２\u202c,Al\u3000Kim\n",
        'id,name\n12,"Al Kim\n" \n',
    ],
)
def test_what_pasting_adds_is_dropped(text):
    read = sheet(text)
    assert (list(filter(any, read.rows)), read.warnings) == ([["id", "name"], ["12", "Al Kim"]], ())


@pytest.mark.parametrize(
    ("text", "number"),
    [("1,000.50", 1000.5), ("1.000,5", 1000.5), ("1'000.0", 1000), ("2.0E+01", 20), (",5", 0.5)]
    + [("4,25", 4.25), ("1.2.3", None), ("1,000,5", None), ("nan", None), ("1e999", None)],
)
def test_numbers(text, number):
    assert read_number(text) == number


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(*tabs, change=lambda book: None):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for number, rows in enumerate(tabs):
        tab = book.create_sheet(f"Tab {number}")
        for row in rows:
            tab.append(row)
    change(book)
    book.save(buffer)
    return buffer.getvalue()


def rewritten(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in files.values())
    return zipped({name: content.replace(old, new) for name, content in files.items()})


HEADER = ["id", "name", "mark"]
BOOK = workbook([HEADER, [1, "A"], [2, "B"]])
OLE = b"\xd0\xcf\x11\xe0" + bytes(100)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (workbook([]), "is empty"),
        (OLE, "old Office format"),
        (OLE + "EncryptedPackage".encode("utf-16-le"), "has a password"),
        (zipped({"content.xml": ""}), "OpenDocument"),
        (zipped({"Index/Document.iwa": ""}), "Numbers"),
        (zipped({"list.csv": ""}), "a zip archive, not a sheet"),
        (BOOK[:-100], "cut off"),
        (
            rewritten(BOOK, b"schemas.openxmlformats.org/spread", b"purl.oclc.org/ooxml/spread"),
            "Strict",
        ),
        ("<html><table><tr><td>id", "a web page"),
        ("{\\rtf1 id", "rich-text"),
        ('[{"id": 1}]', "JSON"),
        ('id,name\n1,"Kim, Al\n2,Bo\n', "row 2: a quotation mark is opened"),
        ('id,name\n1,"Kim, Al\n2,"Li, Bo"\n', "row 2: a quotation mark is opened"),
        ('id,name\n"1,""Kim, Al"""\n2,Bo\n', "row 2: all its columns are in one cell"),
        ("id,name\n1,Al\n2;Bo\n", "row 3: all its columns are in one cell"),
        ("id  name\n1   Al\n", "row 1: all its columns are in one cell"),
        (workbook([["id,name"], ["1,Al"]]), "row 1: all its columns are in one cell"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_sheet_that_cannot_be_read_names_the_cause(data, cause):
    with pytest.raises(SpikegradeError, match=cause):
        sheet(data)


def test_a_hidden_tab_is_passed_over_and_a_second_list_is_told_of():
    def hide(book):
        book.active, book.worksheets[0].sheet_state = 1, "hidden"

    read = sheet(workbook(*([HEADER, [number]] for number in (1, 2, 3)), change=hide))
    assert read.rows[1] == ["2", "", ""]
    assert "Only the tab 'Tab 1' of list was read, and not 'Tab 2'." in read.warnings[0]


def test_a_merged_cell_holds_for_each_of_its_rows():
    rows = [HEADER, [1, "Team"], [2], [3]]
    read = sheet(workbook(rows, change=lambda book: book.active.merge_cells("B2:B3")))
    assert [row[1] for row in read.rows[1:]] == ["Team", "Team", ""]
    read.put(2, 1, "5")
    with pytest.raises(SpikegradeError, match="B3 is merged"):
        read.to_bytes()


def test_a_formula_without_a_result_is_told_of():
    data = workbook([HEADER, ["=1+1", "A"]])
    assert "no saved result, and were read as empty: A2." in sheet(data).warnings[0]
    assert sheet(rewritten(data, b'<c r="A2"', b'<c r="A2" t="str"')).warnings == ()


def test_a_workbook_ends_with_its_last_value():
    def style(book):
        book.active.cell(50_000, 5000).number_format = "0"

    assert sheet(workbook([HEADER, [1]], change=style)).rows == [HEADER, ["1", "", ""]]


def listing(tmp_path, data):
    (tmp_path / "class.zip").write_bytes(data)
    lister = Lister(tmp_path, Limits())
    return lister.entries(tmp_path / "class.zip"), lister.warnings


def zipped_in(codec, names, repeat_as_unicode=False):
    """zipfile writes only UTF-8, so the bytes replace stand-ins of the same length."""
    raws = {chr(65 + at) * len(name.encode(codec)): name for at, name in enumerate(names)}
    entries = []
    for stand_in, name in raws.items():
        entries.append(entry := zipfile.ZipInfo(stand_in))
        if repeat_as_unicode:
            field = struct.pack("<BL", 1, zlib.crc32(name.encode(codec))) + name.encode()
            entry.extra = struct.pack("<HH", 0x7075, len(field)) + field
    data = zipped(dict.fromkeys(entries, "x"))
    for stand_in, name in raws.items():
        data = data.replace(stand_in.encode(), name.encode(codec))
    return data


@pytest.mark.parametrize("codec", ["cp850", "cp852", "cp866", "cp932", "gb18030", "cp949"])
def test_a_zips_names_in_a_code_page(tmp_path, codec):
    names = [f"{name}/td1.ipynb" for name in NAMES[codec] + ["表 能"] * (codec == "cp932")]
    entries, (warning,) = listing(tmp_path, zipped_in(codec, names))
    assert {entry.path for entry in entries} == set(names)
    assert warning.startswith("class.zip does not say which encoding") and names[0] in warning


@pytest.mark.parametrize("form", [("utf-8", False), ("cp852", True)])
def test_a_zips_names_in_unicode_need_no_guess(tmp_path, form):
    entries, warnings = listing(tmp_path, zipped_in(form[0], ["Żak.ipynb"], form[1]))
    assert ([entry.path for entry in entries], warnings) == (["Żak.ipynb"], [])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (b"Rar!\x1a\x07", "a RAR archive, not a zip"),
        (b"<!DOCTYPE html>", "a web page"),
        (b'{\n "cells": []}', "it is a notebook"),
        (b"PK\x07\x08PK\x03\x04", "split archive"),
        (zipped({"é": ""}).replace("é".encode(), b"\xe9e"), "marked as UTF-8"),
    ],
)
def test_what_is_not_a_zip_is_named(tmp_path, data, cause):
    with pytest.raises(SpikegradeError, match=cause):
        listing(tmp_path, data)


def test_deflate64_is_not_called_damage(tmp_path):
    data = bytearray(zipped({"a.ipynb": "x"}))
    data[data.index(b"PK\x01\x02") + 10] = 9
    assert "Deflate64" in listing(tmp_path, bytes(data))[0][0].fault

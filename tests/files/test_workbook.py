"""A workbook is known by its content, and gives the text that a CSV file would hold."""

import zipfile

import openpyxl
import pytest

from moodynet import InputError
from moodynet.files import workbook
from moodynet.files.table import Row
from moodynet.files.workbook import is_workbook, open_workbook


@pytest.fixture
def path(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Notes"
    sheet = book.create_sheet("Data")
    for row in [["id", " name ", "share"], [], [7.0, None, 0.25, None], [True, "#N/A"]]:
        sheet.append(row)
    book.save(tmp_path / "data.txt")
    return tmp_path / "data.txt"


def test_sheets_and_rows(path):
    assert is_workbook(path)
    with open_workbook(path) as book:
        assert book.sheets == ["Notes", "Data"]
        assert list(book.rows("Notes")) == []
        assert list(book.rows("Data")) == [
            Row(1, ["id", "name", "share"]),
            Row(3, ["7", "", "0.25"]),
            Row(4, ["True", "#N/A"]),
        ]
        with pytest.raises(InputError, match=r"no sheet 'data'. Choose from: 'Notes', 'Data'"):
            book.rows("data")


def test_other_files_are_no_workbooks(tmp_path):
    (tmp_path / "text.xls").write_text("a\tb\n")
    with zipfile.ZipFile(tmp_path / "archive.xlsx", "w") as archive:
        archive.writestr("edges.csv", "a,b\n")
    assert not any(is_workbook(tmp_path / name) for name in ("text.xls", "archive.xlsx", "absent.xlsx", "."))


def test_progress_is_reported(path, monkeypatch):
    monkeypatch.setattr(workbook, "CELLS_PER_REPORT", 5)
    reports = []
    with open_workbook(path, progress=reports.append) as book:
        list(book.rows("Data"))
    assert reports[0].startswith("Opening a workbook")
    assert reports[1:] == ["Reading sheet 'Data': row 3"]


def test_a_large_or_damaged_workbook_is_refused(path, tmp_path):
    with pytest.raises(InputError, match=r"unpacks to more than 0.001 MB"), open_workbook(path, max_bytes=1000):
        pass
    (tmp_path / "cut.xlsx").write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="damaged or truncated"):
        is_workbook(tmp_path / "cut.xlsx")
    (tmp_path / "cut.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    assert is_workbook(tmp_path / "cut.xls")
    with pytest.raises(InputError, match="cannot be read as a workbook"), open_workbook(tmp_path / "cut.xls"):
        pass

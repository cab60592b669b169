import bz2
import gzip
import lzma
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moodynet.errors import InputError
from moodynet.files.table import count_title_rows, lines, open_table
from moodynet.files.text import read_text

TEXT = "José,Zoë\n王,Ana\n"


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        (tmp_path / "data").write_bytes(data)
        return read_text(tmp_path / "data", encoding_option="--encoding", **options)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_unicode_is_recognized_with_any_line_ending(read, encoding, mark):
    for newline in ("\n", "\r", "\r\n", "\r\r\n"):
        assert read((mark + TEXT.replace("\n", newline)).encode(encoding)) == TEXT


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compression_is_recognized_and_bounded(read, module):
    assert read(module.compress(TEXT.encode("utf-16"))) == TEXT
    with pytest.raises(InputError, match="damaged or truncated"):
        read(module.compress(TEXT.encode())[:-6])
    with pytest.raises(InputError, match=r"limit of 0\.1 MB"):
        read(module.compress(b"1 2\n" * 50_000), max_bytes=100_000)


def test_a_code_page_is_asked_for_and_never_guessed(read):
    data = "a,b\rJosé,c\r".encode("cp1252")
    with pytest.raises(InputError, match=r"line 2: 'Jos.,c'.*--encoding=cp1252"):
        read(data)
    assert read(data, encoding="cp1252") == "a,b\nJosé,c\n"
    assert read(TEXT.encode("utf-8-sig"), encoding="cp1252") == TEXT
    assert read(TEXT.encode("utf-16-be"), encoding="utf-16") == TEXT
    assert "é" in read('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>'.encode("latin-1"))


def test_windows_text_is_read_with_a_note_where_only_spelling_is_at_stake(read):
    notes = []
    assert read("a;b\r\nJosé;Müller\r\n".encode("cp1252"), notes=notes) == "a;b\nJosé;Müller\n"
    assert len(notes) == 1
    assert "Windows-1252" in notes[0] and "'José;Müller'" in notes[0] and "--encoding" in notes[0]
    for page, text in {"cp1250": "Łukasz,Paweł\n", "cp1251": "Иван,Олег\n", "gbk": "张三,李四\n"}.items():
        assert len(set(read(text.encode(page), notes=[]).strip().split(","))) == 2
    assert read(TEXT.encode(), notes=notes) == TEXT
    assert read("José\n".encode("mac_roman"), encoding="mac_roman", notes=notes) == "José\n"
    assert len(notes) == 1


@pytest.mark.parametrize(
    "data",
    [
        "ポチ|ケン\n".encode("cp932"),  # the second byte of ポ is a bar
        "张\u3000李\n".encode("gbk"),  # a wide space divides the names
        "Ann,Anná\n".encode("cp850"),  # á would be trimmed as a space
        "Irène,Bo\n".encode("mac_roman"),  # è is not defined in Windows-1252
        "José,a\n".encode() + "José,b\n".encode("cp1252"),
        "José,Zoë".encode()[:-1],
    ],
)
def test_a_code_page_that_could_change_the_cells_is_asked_for(read, data):
    notes = []
    with pytest.raises(InputError, match="--encoding=cp1252"):
        read(data, notes=notes)
    assert not notes


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (b"", {}, "is empty"),
        (b"\xef\xbb\xbf \r\n", {}, "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "binary"),
        (b"1 2\n" * 5000 + b"\0\0\0", {}, "binary"),
        (TEXT.encode("utf-16")[:-1], {}, "damaged or truncated"),
        (b"a,b", {"encoding": "rot13"}, "not a known encoding"),
        (b"a,b", {"max_bytes": 2}, "limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_not_text_is_refused(read, data, options, message):
    with pytest.raises(InputError, match=message):
        read(data, **options)


def test_paths_that_hold_no_text_are_refused(tmp_path):
    openpyxl.Workbook().save(tmp_path / "book.csv")
    problems = {"book.csv": "Save the sheet as CSV", "gone": "does not exist", "": "folder", "book.csv/x": "be read"}
    for name, message in problems.items():
        with pytest.raises(InputError, match=message):
            read_text(Path(tmp_path, name), encoding_option="--encoding")


@pytest.mark.parametrize(
    "text",
    [
        'a b,"c, ""d"""\n',
        'sep=;\n# x,y\n;;\n a b ; "c, ""d""" ;;\n',
        'a b\t"c, ""d"""\t\n',
        '  "a b"   "c, ""d"""\n',
    ],
)
def test_cells_are_unquoted_and_trimmed(text):
    assert list(open_table(text, source="f").rows()) == [(text.count("\n"), ["a b", 'c, "d"'])]


def test_a_cell_may_span_lines_but_a_quote_must_close():
    assert list(open_table('a,"b\nc"\nd,e\n', source="f").rows()) == [(1, ["a", "b\nc"]), (3, ["d", "e"])]
    with pytest.raises(InputError, match="f, line 2: a quote"):
        list(open_table('a,b\nc,"d\ne,f\n', source="f").rows())


def test_titles_and_decimal_commas_do_not_change_the_delimiter():
    table = open_table("Study one, May\n\nround;payoff;action\n1;0,5;C\n2;1,5;D\n", source="f")
    assert (table.delimiter, count_title_rows(list(table.rows()))) == (";", 1)


@given(st.lists(st.sampled_from(["", "a", "b" * 40_000]), min_size=1, max_size=8))
def test_lines_are_the_same_across_chunks(parts):
    assert list(lines("\n".join(parts) + "\n")) == parts

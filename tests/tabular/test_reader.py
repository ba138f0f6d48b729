import contextlib
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from presymp.core import limits
from presymp.core.errors import InputError
from presymp.registry.schema import SCHEMA
from presymp.tabular.reader import parse_table, read_table
from presymp.tabular.sources import table_files

CLEAN = "id,interval,location,mean\na,SI,São Paulo,5.25\nb,GT,Zürich,-1.5\n"
EXPECTED = [("a", "São Paulo", 5.25), ("b", "Zürich", -1.5)]


def content(table):
    return [(row.text("id"), row.text("location"), row.value("mean")) for row in table.rows]


def parse(data):
    return parse_table(data if isinstance(data, bytes) else data.encode(), "t.csv", SCHEMA)


def workbook(rows, change=lambda book: None):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(out)
    return out.getvalue()


@given(
    st.sampled_from(
        ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac_roman"]
    ),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), (" , ", ".")]),
    st.sampled_from(["", "Estimates, by study; draft\n\n", "sep=;\n", "# a note\n"]),
)
def test_however_it_was_saved(encoding, line_end, marks, title):
    text = title + CLEAN.replace(",", marks[0]).replace(".", marks[1]) + "\n"
    assert content(parse(text.replace("\n", line_end).encode(encoding))) == EXPECTED


@given(st.binary(max_size=60) | st.text(',;"\n\ridnterval1', max_size=40).map(str.encode))
def test_rubbish_is_read_or_refused_but_never_crashes(data):
    with contextlib.suppress(InputError):
        assert parse(b"id,interval\n" + data).columns[:2] == ("id", "interval")


def test_headings_in_any_case_and_missing_values():
    table = parse(" ID ,Interval,Mean (days),Mean Lower,P2.5,My Notes\na,SI,NA,–,1,hello\n,,,,,\n")
    assert table.columns == ("id", "interval", "mean", "mean_lower", "q2.5", "my_notes")
    assert [row.cells for row in table.rows] == [
        {"id": "a", "interval": "SI", "q2.5": "1", "my_notes": "hello"}
    ]


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman"])
def test_a_guessed_encoding_is_announced(encoding):
    table = parse("id,interval,mean\na,SI,5.2 (3.78–6.78)\n".encode(encoding))
    assert table.rows[0].text("mean") == "5.2 (3.78–6.78)"
    assert "not UTF-8" in table.warnings[0].message


def test_near_miss_of_a_heading():
    (warning,) = parse("id,interval,shfit,notes\na,SI,1,x\n").warnings
    assert "`columns={'shift': 'shfit'}`" in warning.message


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "empty"),
        ("id,kind\na,SI\n", "no column named interval"),
        ("id,interval,mean,Mean\na,SI,1,2\n", "two columns"),
        ("id,interval,mean\na,SI,5,2\n", "row 2: has 4 cells"),
        ('id,interval,study\na,SI,"open\nb,SI,x\n', "row 2: a quote"),
        (b"\xd0\xcf\x11\xe0rest", "may have a password"),
        (b"PK\x03\x04broken", "cannot open this as a workbook"),
        ("id,interval\nSão,SI\n".encode() + "é,SI\n".encode("cp1252"), "row 3: .* mix encodings"),
        ("id,interval\n" + "a,SI\n" * (limits.ROWS + 1), "100,000 rows"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(write, data, message):
    with pytest.raises(InputError, match=message):
        read_table(write(data), SCHEMA)


@pytest.mark.parametrize(
    ("heading", "column"),
    [
        ("q2_5", "q2.5"),
        ("Q 2,5%", "q2.5"),
        ("97.5%", "q97.5"),
        ("(q2.5)", "q2.5"),
        ("Mean (95% CI)", "mean"),
        ("Median (IQR)", None),
    ],
)
def test_headings_that_must_not_be_confused(heading, column):
    assert SCHEMA.recognise(heading) == column


def test_size_limits(write):
    with pytest.raises(InputError, match="20 MB"):
        read_table(write(b"x" * (limits.FILE_BYTES + 1)), SCHEMA)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (limits.UNZIPPED_BYTES + 1))
    with pytest.raises(InputError, match="unpacks past"):
        parse(out.getvalue())


def test_workbook_with_a_title_and_a_cover_sheet():
    rows = [["My estimates"], [], ["id", "interval", "location", "mean"]]
    rows += [["a", "SI", "São Paulo", 5.25], ["b", "GT", "Zürich", "−1,5"]]
    table = parse(workbook(rows, lambda book: book.create_sheet("About", 0).append(["Read me"])))
    assert content(table) == EXPECTED
    assert table.rows[0].number == 4


def test_merged_cells_are_filled_and_uncalculated_formulas_are_not_empty():
    rows = [
        ["id", "interval", "location", "mean"],
        ["a", "SI", "Oslo", "=2+3"],
        ["b", "SI", None, 4],
    ]
    first, second = parse(workbook(rows, lambda book: book.active.merge_cells("C2:C3"))).rows
    assert second.text("location") == "Oslo"
    with pytest.raises(InputError, match="formula"):
        first.value("mean")


def test_an_uncalculated_formula_alone_in_its_row_is_not_a_comment():
    _, second = parse(workbook([["id", "interval"], ["a", "SI"], ["=2+3"]])).rows
    with pytest.raises(InputError, match="formula"):
        second.value("id")


def test_a_folder_skips_lock_and_hidden_files(write, tmp_path):
    for name in ("b.CSV", "a.xlsx", "~$a.xlsx", ".~lock.b.csv#", "._b.csv", "b.csv~", "notes.md"):
        write("x", name)
    assert [file.name for file in table_files(tmp_path)] == ["a.xlsx", "b.CSV"]

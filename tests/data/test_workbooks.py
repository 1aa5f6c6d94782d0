"""What a spreadsheet's cells hide: formulas, merging, dates and hidden rows, in each format."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from reading import read, units

from compoundlife.documents.sheets import read_sheet
from compoundlife.errors import InputError

ERROR = "#DIV/0!"


def xlsx(path, rows, merged, hidden):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for top, bottom, column in merged:
        book.active.merge_cells(None, top + 1, column + 1, bottom + 1, column + 1)
    for row in hidden:
        book.active.row_dimensions[row + 1].hidden = True
    book.save(path)


def xls(path, rows, merged, hidden):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for at, row in enumerate(rows):
        for column, value in enumerate(row):
            if value == ERROR:
                sheet.row(at).set_cell_error(column, ERROR)
            elif isinstance(value, datetime.date):
                sheet.write(at, column, value, xlwt.easyxf(num_format_str="YYYY-MM-DD"))
            elif value is not None:
                sheet.write(at, column, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value)
    sheet.merged_ranges.extend((top, bottom, column, column) for top, bottom, column in merged)
    for row in hidden:
        sheet.row(row).hidden = True
    book.save(path)


def ods(path, rows, merged, hidden, repeats=1):
    def cell(value, at, column):
        spans = [bottom - top + 1 for top, bottom, left in merged if (top, left) == (at, column)]
        start = f'<t:table-cell t:number-rows-spanned="{max(spans, default=1)}"'
        if value is None or str(value)[0] == "=":
            return f'{start} t:formula="of:{value}"/>' if value else f"{start}/>"
        if isinstance(value, datetime.date):
            return f'{start} o:value-type="date" o:date-value="{value}"/>'
        kind = '"string"' if isinstance(value, str) else f'"float" o:value="{value}"'
        return f"{start} o:value-type={kind}><x:p>{value}</x:p></t:table-cell>"

    body = "".join(
        f'<t:table-row t:visibility="{"collapse" if at in hidden else "visible"}"'
        f' t:number-rows-repeated="{repeats if at else 1}">'
        + "".join(cell(value, at, column) for column, value in enumerate(row))
        + "</t:table-row>"
        for at, row in enumerate(rows)
    )
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    table = f'<o:spreadsheet><t:table t:name="Sheet">{body}</t:table></o:spreadsheet>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f"<o:document-content {spaces}><o:body>{table}</o:body></o:document-content>",
        )


@pytest.fixture(params=[xlsx, xls, ods])
def book(request, tmp_path):
    def write(rows, merged=(), hidden=()):
        request.param(tmp_path / "book", rows, merged, hidden)
        return tmp_path / "book"

    return write


def test_numbers_words_and_empty_cells(book):
    reading = read(book([["lower", "upper", "qty"], [None, 2.5, 3], [2.5, 4, 1], [4, None, 2]]))
    assert (units(reading), reading.notes) == ("0-2.5x3 2.5-4 4+x2", [])


def test_dates_are_named_and_no_other_column_is_taken_for_the_time(book):
    day = datetime.date(2020, 1, 3)
    rows = [["Unit", "Installed", "Removed", "Capacity", "Status"]]
    rows += [[f"P{i}", day, day.replace(year=2021 + i), 50 + 7 * i, "FS"[i % 2]] for i in range(4)]
    with pytest.raises(InputError, match="dates in 'Installed' and 'Removed'"):
        read(book(rows))
    with pytest.raises(InputError, match=r"row 2: the date .* is not a duration"):
        read(book(rows), "--time Removed")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["lower", "upper"], [1, 2], [3, "=A3+1"]], "the formula in B3 in 'upper' has no stored"),
        (
            [["time", "check"], [1, "=A2>1"], [3, "=A3>1"]],
            "the formula in B2, under 'check', has no",
        ),
        ([["time"], ["=1+1"]], "the formula in A2 has no stored value"),
        ([["lower", "upper"], [1, 2], [3, ERROR]], "row 3: '#DIV/0!' in 'upper' is not a number"),
    ],
)
def test_a_cell_with_no_value_is_never_taken_for_an_empty_one(book, rows, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(book(rows))


def test_a_merged_cell_gives_its_value_to_each_row_but_not_in_an_audited_table(book):
    path = book([["lower", "upper"], [1, 9], [2, None], [3, None], [4, None]], merged=[(1, 3, 1)])
    assert units(read(path)) == "1-9 2-9 3-9 4+"
    assert read(path).notes == ["A merged cell's value was given to each of its rows: B2:B4."]
    assert ["".join(cells) for _, cells in read_sheet(path).rows()][1:3] == ["19", "2"]


def test_a_merged_count_is_refused(book):
    with pytest.raises(InputError, match="'count' has merged cells"):
        read(book([["time", "count"], [1, 6], [2, None]], merged=[(1, 2, 1)]))


def test_hidden_rows_are_read_and_named(book):
    reading = read(book([["time"], [1], [2], [3], [4]], hidden=[2, 3]))
    assert units(reading) == "1 2 3 4"
    assert reading.notes == ["Hidden rows were read like the rest: 3 and 4."]


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        ("><f>A3+1</f><v>4</v>", "1-2 3-4"),
        (' t="str"><f>""</f><v></v>', "1-2 3+"),
        ("><f>A3+1</f><v>0</v>", None),
    ],
)
def test_a_stored_value_is_used_unless_it_only_stands_in_for_one(tmp_path, stored, expected):
    xlsx(source := io.BytesIO(), [["lower", "upper"], [1, 2], [3, "=A3+1"]], (), ())
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "book", "w") as new:
        for name in old.namelist():
            new.writestr(
                name, re.sub(r'(<c r="B3").*?(</c>)', rf"\1{stored}\2", old.read(name).decode())
            )
    if expected:
        assert units(read(tmp_path / "book")) == expected
    else:
        with pytest.raises(InputError, match="the formula in B3"):
            read(tmp_path / "book")


def test_an_ods_files_repeated_rows_all_count_up_to_a_sheets_size(tmp_path):
    ods(tmp_path / "book", [["time"], [5], [7]], (), (), repeats=3)
    assert units(read(tmp_path / "book")) == "5x3 7x3"
    ods(tmp_path / "book", [["time"], [5]], (), (), repeats=10**9)
    with pytest.raises(InputError, match="more rows than a sheet can"):
        read(tmp_path / "book")


def test_a_plus_that_only_the_format_shows_marks_a_survivor(tmp_path):
    book = openpyxl.Workbook()
    for row in (["time"], [5], [9]):
        book.active.append(row)
    book.active["A3"].number_format = '0"+"'
    book.save(tmp_path / "book")
    assert units(read(tmp_path / "book")) == "5 9+"


def test_each_sheet_is_scanned_for_its_own_hidden_rows(tmp_path):
    book = openpyxl.Workbook()
    for at, sheet in enumerate((book.active, book.create_sheet("Second", 0)), 2):
        for row in (["time"], [5], [9]):
            sheet.append(row)
        sheet.row_dimensions[at].hidden = True
    book.save(tmp_path / "book")
    for title, row in (("Sheet", 2), ("Second", 3)):
        notes = read(tmp_path / "book", f"--sheet {title}").notes
        assert notes == [f"Hidden rows were read like the rest: {row}."]


def test_a_truncated_workbook_is_refused(book):
    path = book([["time"], [5], [9]])
    content = path.read_bytes()
    for size in (4, 100, len(content) // 3):
        path.write_bytes(content[:size])
        with pytest.raises(InputError, match="is not a readable"):
            read(path)

import math
import re
import zipfile

import openpyxl
import pytest

from compoundlife.data.read_options import ReadOptions
from compoundlife.data.survival_files import read_survival_file
from compoundlife.documents import sheets
from compoundlife.errors import InputError

INF = math.inf
CLEAN = [(87.25, 87.25, 1, 0), (912, 912, 1, 0), (1250.5, INF, 1, 0)]


@pytest.fixture
def read(tmp_path):
    def run(content, columns=None, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_survival_file(path, ReadOptions(**(columns or {}), **options))

    return run


def rows(reading):
    return sorted(
        zip(*(column.tolist() for column in [*vars(reading.data).values()][:4]), strict=True)
    )


@pytest.mark.parametrize(
    "content",
    [
        "time,event\n87.25,1\n912,1\n1250.5,0\n",
        "time,event\r87.25,1\r912,1\r1250.5,0".encode("utf-16"),
        "time,event\r\n87.25,1\r\n912,1\r\n1250.5,0".encode("utf-16-le"),
        "\ufeffPump trial, 2024\n\n ID ; Hours ; STATUS ; Note\n1; 87,25 ;F;\n;;;\n"
        "2;912;f;worn\n3;1.250,5;S;ok\n",
        "Pièce\tDuration (h)\tCensored\né\t87.25\tno\nb\t912\tNo\nc\t1 250.5\tyes\n".encode(
            "cp1252"
        ),
        'unit,operating hours,failed\n1,"87.25",TRUE\n2,9.12e2,true\n3,"1,250.5",false\n',
        "sep=;\nt;result\n87.25;failed\n912;failed\n1250.5;suspended\n",
        "time   event\n87.25  1.0\n912    1.0\n1250.5 0.0\n",
        "| time | event |\n|---|---|\n| 87.25 | T |\n| 912 | T |\n| 1250.5 | F |\n",
        "# pumps\nhours\n87,25\n912\n# rechecked\n1250,5+\n",
        "The data are:\n87.25, 912,\n1250.5+.\n",
        "87.25,912,1250.5+",
        "87.25 912 1250.5+",
        "```\n87.25\n912\n1250.5 +\n```",
        "lower,upper\n87.25,87.25\n912,912\n1250.5,\n",
        "Left,Right\n87.25,87.25\n912,912\n1250.5,Inf\n",
    ],
)
def test_any_usual_form_reads_as_the_clean_file(read, content):
    assert rows(read(content)) == CLEAN


def test_intervals_counts_and_entries(read):
    reading = read("lower,upper,qty,entry,site\n,5,2,,a\n0,7,1,1,a\n4,9,3,4,b\n6,NA,10,6,b\n")
    assert rows(reading) == [(0, 5, 2, 0), (1, 7, 1, 1), (4, 9, 3, 4), (6, INF, 10, 6)]
    assert "count from 'qty'" in reading.describe()
    assert "failures: 6; still running: 10" in reading.describe()
    assert reading.notes == ["Ignored 'site'."]


@pytest.mark.parametrize(
    ("content", "cause", "settle", "expected"),
    [
        ('time\n"1,234"\n', "--decimal", {"decimal": "point"}, [(1234, 1234, 1, 0)]),
        ("time\n1,234\n", "--decimal", {"decimal": "comma"}, [(1.234, 1.234, 1, 0)]),
        ("1,234\n", "--decimal", {"decimal": "point"}, [(1234, 1234, 1, 0)]),
        ("time,status\n5,1\n7,2\n", "--failed 2", {"failed": "2"}, [(5, INF, 1, 0), (7, 7, 1, 0)]),
        ("hours,cycles\n5,70\n", "--time", {"columns": {"time": "CYCLES"}}, [(70, 70, 1, 0)]),
        (
            "time,cens\n5,1\n",
            "--event if 1 means failed",
            {"columns": {"event": "cens"}},
            [(5, 5, 1, 0)],
        ),
        (
            "5,1\n7,0\n",
            "--time 1 --event 2",
            {"columns": {"time": "1", "event": "2"}},
            [(5, 5, 1, 0), (7, INF, 1, 0)],
        ),
        ("5,1\n7,0\n", "--decimal comma", {"decimal": "comma"}, [(5.1, 5.1, 1, 0), (7, 7, 1, 0)]),
        (
            "5 1\n7 0\n",
            "--time 1 --event 2",
            {"columns": {"time": "1", "event": "2"}},
            [(5, 5, 1, 0), (7, INF, 1, 0)],
        ),
        (
            "5 6\n7 8\n",
            "--time all",
            {"columns": {"time": "all"}},
            [(t, t, 1, 0) for t in (5, 6, 7, 8)],
        ),
        (
            "n,time\n1,5\n2,6\n3,7\n4,8\n",
            "--count none",
            {"columns": {"count": "none"}},
            [(t, t, 1, 0) for t in (5, 6, 7, 8)],
        ),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(read, content, cause, settle, expected):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(content)
    assert rows(read(content, **settle)) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("time\n5\n\n-3\n", "line 4: '-3' in 'time' is negative"),
        ("5\n7\nabc\n9\n", "line 3: 'abc' is not a number"),
        ("1O5\n7\n9\n", "line 1: '1O5' is not a number"),
        ("time\n5\n1_0\n", "line 3: '1_0'"),
        ("time\n5\nnan\n", "line 3: 'nan'"),
        ("time,event\n5,1\n,1\n", "line 3: an empty cell in 'time'"),
        ("time,event\n5,1\n7\n", "line 3: an empty cell in 'event'"),
        ("time,event\n5,1\n7,maybe\n", "line 3: 'maybe' in 'event' is not a known event code"),
        ("time,event\n5+,1\n", "marked with +"),
        ("time,event\n5,1\n7,5,1\n", "line 3: 3 cells where 2 are expected"),
        ('time,note\n5,"two\nlines"\n7,"open\n9,x\n', "line 4: unbalanced quotes"),
        ("time,count\n5,1.5\n", "line 2: '1.5' in 'count' is not a count"),
        ("lower,upper\n5,4\n", "line 2: '4' in 'upper' is before the lower end"),
        ("time,entry\n5,6\n", "line 2: '6' in 'entry' is after the time"),
        ("", "is empty"),
        (b"\xd0\xcf\x11\xe0", "save the table as CSV or xlsx"),
        (b"PK\x03\x04junk", "not a readable xlsx"),
    ],
)
def test_a_bad_value_is_refused_with_its_line(read, content, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(content)


def test_a_flag_that_was_not_read_stops_the_fit(read):
    with pytest.raises(InputError, match="'broke' looks like a flag"):
        read("time,broke\n5,1\n7,0\n")


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "pumps.xlsx"
    for row in (
        ["Pump trial"],
        [],
        [None, "Hours", "Failed"],
        [None, 87.25, True],
        [None, "912", True],
        [None, 1250.5, False],
    ):
        book.active.append(row)
    book.create_sheet("Blank")
    book.save(path)
    assert rows(read_survival_file(path)) == CLEAN
    book.create_sheet("Notes").append(["see above", 1])
    book.save(path)
    with pytest.raises(InputError, match="--sheet"):
        read_survival_file(path)
    assert rows(read_survival_file(path, ReadOptions(sheet="sheet"))) == CLEAN


def test_the_size_limits(read, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 30_000_000)
    with pytest.raises(InputError, match="unpacks to 30 MB"):
        read_survival_file(tmp_path / "bomb.xlsx")
    assert sheets.MOST_ROWS >= 10_000_000
    monkeypatch.setattr(sheets, "MOST_ROWS", 3)
    with pytest.raises(InputError, match="more than 3 lines"):
        read("time\n1\n2\n3\n4\n")

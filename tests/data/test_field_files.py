"""Files with dates, weights, cutoffs, covariates, groups and modes of failure."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from reading import lines, read, units

import compoundlife as cl
from compoundlife.errors import InputError

DATES = "--start-date in --end-date out"


@pytest.fixture
def file(tmp_path):
    def written(text, arguments):
        (tmp_path / "data.csv").write_text(lines(text))
        return read(tmp_path / "data.csv", arguments)

    return written


@pytest.mark.parametrize(
    ("text", "arguments", "expected"),
    [
        ("in,out / 2024-01-01,2024-01-11 / 2024-02-01,", f"{DATES} --as-of 2024-03-01", "10 29+"),
        ("in,out / 01/02/2024,15/02/2024 / 03/02/2024,03/02/2024", DATES, "0-1 14"),
        ("in,out / 01/02/2024,02/03/2024", f"{DATES} --date-order mdy", "32"),
        ("in,out / 1 Feb 2024,15-Feb-24 / 01FEB2024,20240229", f"{DATES} --unit weeks", "2 4"),
        ("in,out / 2024-01-01 23:00,1/31/2024 1:30 PM", f"{DATES} --unit hours", "710.5"),
        ("in,out / 2024-01-01T00:00+01:00,2024-01-01T00:00Z", f"{DATES} --unit minutes", "60"),
        (
            "in,out,status,qty / 2024-01-01,2024-01-03,F,2 / 2024-01-01,2024-01-05,S,3",
            DATES,
            "2x2 4+x3",
        ),
        (
            "in,out,cause / 2024-01-01,2024-01-03,seal / 2024-01-01,2024-01-05,Removed",
            DATES,
            "2 4+",
        ),
        ("time,share / 3,0.5 / 4,1.25", "--weights share", "3x0.5 4x1.25"),
        ("time,weights / 3,0.5 / 4,1.25", "", "3x0.5 4x1.25"),
        ("time,why / 3,seal / 4, / 5,none / 6,shaft", "--modes why", "3 4+ 5+ 6"),
        ("time,code / 3,1 / 4,2 / 5,3", "--modes code --running 2", "3 4+ 5"),
    ],
)
def test_it_is_read(text, arguments, expected, file):
    assert units(file(text, arguments)) == expected


@pytest.mark.parametrize(
    ("text", "arguments", "words"),
    [
        (
            "in,out / 01/02/2024,03/04/2024",
            DATES,
            "line 2: '01/02/2024' in 'in' has an ambiguous day",
        ),
        (
            "in,out / 13/02/2024,04/23/2024",
            DATES,
            "not a date in the order dmy, as '13/02/2024' is",
        ),
        ("in,out / 2024-01-01,", DATES, "with --as-of"),
        ("in,out / 2024-01-01,2024-02-30", DATES, "'2024-02-30' in 'out' is not a date"),
        ("in,out / 2024-01-05,2024-01-01", DATES, "is before its start"),
        ("in,out / 2024-01-01,2024-05-01", f"{DATES} --as-of 2024-03-01", "after the as-of date"),
        ("in,out / 45292,45300", DATES, "serial number"),
        ("in,out,status / 2024-01-01,,F", f"{DATES} --as-of 2024-03-01", "but the unit failed"),
        ("in,out,cause / 2024-01-01,2024-01-03,", DATES, "leaves it open whether"),
        ("in,out / 2024-01-01,2024-01-03", "--start-date in", "both --start-date and --end-date"),
        ("time,by / 3,2", "--cutoff by", "line 2: '2' in 'by' is before the failure"),
        ("time,age / 3,50 / 4,NA", "--covariates age", "line 3: 'NA' in 'age' is a missing value"),
        ("time,age / 3,50 / 4,6O / 5,70", "--covariates age", "'6O' in 'age' is not a number"),
        ("time,load / 3,50 / 4,60", "--covariates time", "seems to hold the lifetimes"),
        ("time,mode / 3,seal / 4,none / 5,Suspended", "", "--running suspended,none"),
        ("time,site / 3,A / 4,", "--by site", "line 3: an empty cell in 'site' is a missing"),
    ],
)
def test_it_is_refused_by_name(text, arguments, words, file):
    with pytest.raises(InputError, match=words):
        file(text, arguments)


def test_a_covariate_takes_no_other_role_and_follows_a_life_tables_rows(file):
    reading = file("time,n,treated / 3,2,1 / 4,1,0", "--covariates 'n + treated'")
    assert (units(reading), reading.covariates["n"].tolist()) == ("3 4", [2, 1])
    reading = file("time,failures,suspensions,site / 3,2,0,A / 4,1,5,B", "--by site")
    assert reading.labels.values.tolist() == ["A", "B", "B"]


@pytest.mark.parametrize("arguments", ["", "--by 'Failure mode'", "--modes 'Failure mode'"])
def test_a_column_of_modes_is_never_taken_for_groups(arguments, file):
    reading = file("hours,Failure mode / 3,seal / 4,Suspended / 5,shaft / 6,Seal", arguments)
    assert (units(reading), reading.labels.are_modes) == ("3 4+ 5 6", True)
    assert reading.labels.values.tolist() == ["seal", "", "shaft", "seal"]


def test_a_workbooks_dates(tmp_path):
    rows = [["in", "out"], [datetime.date(2024, 1, 2), datetime.date(2024, 2, 3)]]
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    sheet = old.add_sheet("Sheet")
    for at, row in enumerate(rows):
        new.active.append(row)
        for column, value in enumerate(row):
            sheet.write(at, column, value, xlwt.easyxf(num_format_str="DD/MM/YY"))
    for book, name in ((new, "a.xlsx"), (old, "a.xls")):
        book.save(tmp_path / name)
        assert units(read(tmp_path / name, DATES)) == "32"


@given(
    st.dates(datetime.date(1970, 1, 1), datetime.date(2050, 1, 1)),
    st.integers(1, 5000),
    st.sampled_from(
        ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%y/%m/%d", "%b %d, %Y", "%d-%b-%y"]
    ),
)
def test_a_duration_is_right_or_refused(start, days, form):
    texts = [[day.strftime(form)] for day in (start, start + datetime.timedelta(days))]
    try:
        lives = cl.durations(*texts)["times"].tolist()
    except InputError as error:
        lives = [days] if "ambiguous" in str(error) else error
    assert lives == [days]


def test_pandas_dates():
    start, end = pd.to_datetime(["2024-01-01"] * 2), pd.Series(pd.to_datetime(["2024-01-03", None]))
    lives = cl.durations(start, end, datetime.date(2024, 1, 8))
    np.testing.assert_equal(lives, {"times": [2, 7], "upper": [2, np.inf]})

import csv
import io
import math
import re
import subprocess
import sys
from pathlib import Path

import pytest

import compoundlife
from compoundlife.formulas.typesetting import TypesetExpression
from compoundlife.report.number_formats import number
from compoundlife.report.tables import Column, Table

HOSTILE = r"=1+1 | <b>50%</b> & $x_1$ \input{x}"
TABLE = Table(
    HOSTILE,
    [Column("name", "Name"), Column("value", "λ̂", ".2f", error="mcse")],
    [
        {"name": HOSTILE, "value": -1 / 3, "mcse": 0.011},
        {"name": "b", "value": math.nan, "mcse": math.nan},
    ],
)


@pytest.mark.parametrize(
    ("value", "form", "text"),
    [
        (-1e-9, ".3f", "0.000"),
        (-2.5, ".1f", "−2.5"),
        (7.256e-4, ".2e", "7.26×10⁻⁴"),
        (2.05e-6, ".2E", "2.05E−6"),
        (math.nan, ".1f", "—"),
    ],
)
def test_rounding(value, form, text):
    assert number(value, form) == text


def test_csv_keeps_full_precision_and_defuses_formulas():
    first, second = csv.DictReader(io.StringIO(TABLE.to_csv()))
    assert (float(first["value"]), first["name"], second["value"]) == (-1 / 3, "'" + HOSTILE, "")


def test_text_stays_text_in_markdown_and_latex():
    assert r"| =1+1 \| \<b\>50%\</b\> \& \$x\_1\$ \\input{x} | −0.33 |" in TABLE.to_markdown()
    assert "|  | (0.01) |" in TABLE.to_markdown()
    assert r"50\%$<$/b$>$ \& \$x\_1\$ \textbackslash{}input\{x\} & $-$0.33" in TABLE.to_latex()
    assert r"$\hat{\lambda}$" in TABLE.to_latex()


def test_a_formula_is_typeset_with_the_brackets_that_it_needs():
    formula = TypesetExpression("a - (b + c)*(1 - p)**2/exp(-theta*x)")
    typeset = r"a - \frac{\left(b + c\right) \, \left(1 - p\right)^{2}}{e^{-\theta \, x}}"
    files = Table("", [Column("f", "f")], [{"f": formula}]).files()
    assert typeset in files["tex"]
    assert f"$`{typeset}`$" in files["md"]


def test_a_table_of_text_is_aligned_for_a_terminal_by_the_width_of_its_characters():
    table = Table.of_text("", ["Unit", "Life"], [["軸受", "1"], ["a\x1b", "1,200"]], left=1)
    assert table.to_terminal().splitlines() == [
        "Unit    Life",
        "-----  -----",
        "軸受       1",
        "a\\x1b  1,200",
    ]
    assert (table.header, table.sides, table.body[1]) == (
        ["Unit", "Life"],
        "lr",
        ["a\x1b", "1,200"],
    )


def test_text_goes_to_the_left_unless_told_otherwise():
    assert Table.of_text("", ["", "AIC"], [["weibull", "12.5"]]).sides == "ll"


def test_a_long_table_continues_in_another_float_with_its_notes_at_the_end():
    rows = [{"block": block, "n": n} for block in "ab" for n in range(30)]
    tex = Table("Long.", [Column("n", "n", "d")], rows, ["The note."], "block").to_latex()
    first, second, _ = tex.split(r"\end{table}")
    assert (r"\emph{a}" in first, r"\emph{b}" in first, "The note." in first) == (
        True,
        False,
        False,
    )
    assert all(text in second for text in ("Continued.", r"\emph{b}", "The note."))


def test_writing_tables_imports_no_heavy_library():
    code = (
        "import sys, compoundlife.report.tables;"
        "print({'jinja2', 'matplotlib', 'pandas', 'rich'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_no_table_or_study_depends_on_the_plotting_code():
    stems = "tables|formulas|outcomes|model_tables|study_tables|fit_tables|study|information"
    papers = Path(compoundlife.__file__).parent / "papers"
    modules = [
        f"compoundlife.papers.{path.parent.name}.{path.stem}"
        for path in papers.glob("*/*.py")
        if re.fullmatch(stems, path.stem)
    ]
    modules += [
        f"compoundlife.papers.{name}.simulated" for name in ("mahmoudi2014", "rahmouni2018")
    ]
    code = f"import sys, {', '.join(modules)}; print('matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"

import csv
import io
import math

import pytest

from compoundlife.formulas.typesetting import TypesetExpression
from compoundlife.report.tables import Column, Table, number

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

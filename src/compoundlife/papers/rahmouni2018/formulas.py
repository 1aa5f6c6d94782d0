"""Tables 1 and 2: EGTL's survival function and failure rate in closed form, for k = 1, 2, 3."""

from compoundlife.formulas.typesetting import TypesetExpression
from compoundlife.report.tables import Column, Table

# The formulas are Python source in the paper's p and θ. The audit evaluates what the tables print.
_S = "exp(-theta*x)"  # one component's survival
_GAP = f"(1 - p*{_S})"
_Y = f"((1 - {_S})/{_GAP})"
# By equation (13), the survival function at each k is its tail over its norm.
_TAILS = (
    f"ln{_GAP}",
    f"(ln{_GAP} - p*({_Y} - 1))",
    f"(ln{_GAP} + p + p**2/2 - p*{_Y} - (p**2/2)*{_Y}**2)",
)
_NORMS = ("ln(1 - p)", "(ln(1 - p) + p)", "(ln(1 - p) + p + p**2/2)")

RELIABILITY = [f"{tail}/{norm}" for tail, norm in zip(_TAILS, _NORMS, strict=True)]
FAILURE_RATE = [
    f"(-p*theta*{_S})/({_GAP}*{_TAILS[0]})",
    f"(-p**2*theta*{_S}*(1 - {_S}))/({_GAP}**2*{_TAILS[1]})",
    f"(-p**3*theta*{_S}*(1 - {_S})**2)/({_GAP}**3*{_TAILS[2]})",
]


def reliability() -> Table:
    """Return Table 1: the survival function."""
    return _table("EGTL's survival function for the first three failures.", "S(x)", RELIABILITY, [])


def failure_rate() -> Table:
    """Return Table 2: the failure rate."""
    note = "For k = 2 the denominator's first factor is squared. The extracted table has it once."
    return _table("EGTL's failure rate for the first three failures.", "h(x)", FAILURE_RATE, [note])


def _table(caption: str, heading: str, formulas: list[str], notes: list[str]) -> Table:
    """Return a table with a row for each k, and its formula under `heading`."""
    rows = [
        {"order_statistic": order, "k": k, "formula": TypesetExpression(formulas[k - 1])}
        for k, order in enumerate(("first", "second", "third"), 1)
    ]
    columns = [
        Column("order_statistic", "Order statistic"),
        Column("k", "k", "d"),
        Column("formula", heading),
    ]
    return Table(caption, columns, rows, notes)

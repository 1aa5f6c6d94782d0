"""The printed tables, and what each should hold."""

import sys

from compoundlife.audit.causes import Cause, RootError
from compoundlife.audit.values import Expectations, Expected, Rival
from compoundlife.papers.audited import Compared, PrintedFits, Sources
from compoundlife.papers.barretosouza2013 import tables
from compoundlife.papers.barretosouza2013.contents import DATA

_CANCELLATION = RootError(
    (Cause.CANCELLATION,), "The series for the middle order statistic loses digits to cancellation."
)


def moments(_: Sources) -> Expectations:
    """Return what Table 1 should hold: the mean, variance and coefficient of variation."""
    return {
        (f"{row['theta']:g}",): {
            key: Expected(value=row[key]) for key in ("mean", "variance", "cv")
        }
        for row in tables.moments().rows
    }


def order_statistics(_: Sources) -> Expectations:
    """Return what Table 2 should hold: order statistics' moments, by series and by quadrature."""

    def expected(value: float, i: int, r: int, is_series: bool) -> Expected:
        if not is_series:
            return Expected(value=value)
        noise = sys.float_info.epsilon * tables.truncated_series(i, r, signs=False)
        detail = (
            "The terms cancel so heavily that double precision leaves an error "
            f"of up to {noise:.1g}."
        )
        rival = Rival(value, (Cause.CANCELLATION,), _CANCELLATION, detail, margin=noise)
        return Expected(value=value, rivals=[rival])

    return {
        (str(row["i"]), row["method"]): {
            f"r = {r}": expected(row[f"r{r}"], row["i"], r, row["method"] != "Numerical")
            for r in (1, 2, 3, 4)
        }
        for row in tables.order_statistics().rows
    }


TABLES = [
    Compared("1", "table1", 1, moments),
    Compared("2", "table2", 2, order_statistics),
    *(PrintedFits(str(i), f"table{i}", name) for i, name in enumerate(DATA, 3)),
]

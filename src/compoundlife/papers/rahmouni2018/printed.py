"""The printed tables, and what each should hold."""

import math

from compoundlife.audit.comparison import Expected
from compoundlife.papers.audited import Compared, Fits
from compoundlife.papers.rahmouni2018.tables import MODELS

_GARBLED = Expected(
    math.nan,
    remark="The extraction lost this table's columns, so it is not known what this number is. "
    "The claims say what holds under any assignment of columns.",
    simulated=True,
    unreadable=True,
)

TABLES = [
    Compared("3", "table3", 4, lambda _: {}, _GARBLED),
    *(Fits("6", f"table6_{name}", name, MODELS) for name in ("brakes", "yarn")),
]

"""Which accepted form of a statistic a table uses, so that corrections come in that form."""

from collections.abc import Sequence
from statistics import NormalDist

from compoundlife.audit.explain import arithmetic, statistics
from compoundlife.audit.explain.explanations import Case
from compoundlife.audit.fit_tables import PrintedCell
from compoundlife.audit.identify.points import Conventions, Point, Z
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import INTERVAL, LOWER, bozdogan

EXACT = "exact"


def settle(cases: Sequence[Case], conventions: Conventions) -> None:
    """By the form that gives the most rows. With none, a star means Chen and Balakrishnan's."""
    conventions.forms, conventions.z = {}, Z
    for quantity in ("ad", "cm", "ks_p"):
        cells = [(cell, case) for case in cases if (cell := case.row.find(quantity))]
        if not cells:
            continue
        heading = cells[0][0].column
        if quantity == "ks_p":
            stated = [EXACT] * ("exact" in heading.casefold()) + [""] * (
                "asymp" in heading.casefold()
            )
            forms = stated or ["", EXACT]
        else:
            forms = [
                "",
                *(f for f in statistics.FORMS[quantity] if statistics.heading_allows(heading, f)),
            ]
            forms.sort(key=lambda form: not ("*" in heading and form == statistics.CORRECTED))
        if form := max(forms, key=lambda form: sum(_is_in(form, *pair) for pair in cells)):
            conventions.forms[quantity] = form
    rows = [case.row for case in cases]
    if any(arithmetic.is_of_the_logarithm(row, c.slot) for row in rows for c in row.estimates):
        conventions.forms[INTERVAL] = "of the logarithm"
    if any(map(_has_bozdogans, cases)):
        conventions.forms["caic"] = "Bozdogan's"
    for cell in (cell for case in cases for cell in case.row.cells if cell.quantity == LOWER):
        conventions.z = NormalDist().inv_cdf(arithmetic.level(cell))


def _has_bozdogans(case: Case) -> bool:
    cell, at = case.row.find("caic"), case.stated.computation
    return cell is not None and at.likelihood(*bozdogan(at.size, at.n)).meets(cell.number.span)


def _is_in(form: str, cell: PrintedCell, case: Case) -> bool:
    def value(point: Point) -> float:
        if cell.quantity == "ks_p":
            return statistics.p_value(
                "ks", point.distance("ks"), point.sample.data.n, form == EXACT
            )
        return point.distance(f"{cell.quantity} {form}".strip())

    values = (value(one.computation.point) for one in (case.stated, *case.rivals))
    return any(Span(0.999 * one, 1.001 * one).meets(cell.number.span) for one in values)

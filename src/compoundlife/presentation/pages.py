"""HTML pages. Every value is escaped, and a page needs nothing but itself and its images."""

import base64
import io
import math
from typing import Any

import jinja2

from compoundlife import __version__

MARKS = {"reproduced": "✓", "explained": "◆", "differs": "✗", "unreadable": "?"}


def brief(value: float | None, digits: int = 5) -> str:
    if value is None or math.isnan(value):
        return "—"
    if 10**digits <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}".replace("inf", "∞")


def embedded(figure: Any) -> str:
    out = io.BytesIO()
    figure.savefig(out, format="png", dpi=150)
    return "data:image/png;base64," + base64.b64encode(out.getvalue()).decode()


def laid_out(table: dict[str, Any]) -> list[list[tuple[str, list[dict[str, Any]]]]]:
    """An audited table's rows: each cell's text, and the findings on the numbers in it."""
    rows: list[list[tuple[str, list]]] = [[(text, []) for text in row] for row in table["grid"]]
    for (row, column), finding in zip(table["places"], table["cells"], strict=True):
        rows[row][column][1].append(finding)
    return rows[1:]


def render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("compoundlife.presentation"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"brief": brief, "laid_out": laid_out}
    return (
        environment.get_template(template).render(version=__version__, marks=MARKS, **values) + "\n"
    )

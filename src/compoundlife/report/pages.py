"""HTML pages. Every value is escaped, and a page needs nothing but itself and its images."""

import base64
import io
from typing import Any

import jinja2
from markupsafe import Markup

from compoundlife import __version__
from compoundlife.prose import counted as counted
from compoundlife.report import scorecards
from compoundlife.report.number_formats import brief as brief


def embedded(figure: Any) -> str:
    out = io.BytesIO()
    figure.savefig(out, format="png", dpi=150)
    return "data:image/png;base64," + base64.b64encode(out.getvalue()).decode()


def mathml(latex: str, display: str = "block") -> Markup:
    """Only for the package's own formulas: the result is not escaped."""
    from latex2mathml.converter import convert

    return Markup(convert(latex, display=display))


def render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("compoundlife.report", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters: tuple[Any, ...] = (brief, counted, mathml)
    environment.filters |= {function.__name__: function for function in filters}
    environment.filters |= scorecards.FILTERS
    page = environment.get_template(template)
    return page.render(version=__version__, key=scorecards.GRADES, **values) + "\n"

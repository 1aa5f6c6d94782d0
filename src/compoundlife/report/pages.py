"""HTML pages. Every value is escaped, and a page needs nothing but itself and its images."""

import base64
import io
from typing import Any

import jinja2
from markupsafe import Markup

from compoundlife import __version__
from compoundlife.prose import counted
from compoundlife.report import scorecards
from compoundlife.report.number_formats import brief


def render(template: str, **values: Any) -> str:
    """Return the page that a file in `templates` gives for these values.

    A value that the template uses and is not given is an error, and never a blank.
    """
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("compoundlife.report", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"brief": brief, "counted": counted, "mathml": mathml}
    environment.filters |= scorecards.FILTERS
    page = environment.get_template(template)
    return page.render(version=__version__, key=scorecards.GRADES, **values) + "\n"


def png_data_uri(figure: Any) -> str:
    """Return a matplotlib figure as the data URI of a PNG, which a page can hold in itself."""
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=150)
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()


def mathml(latex: str) -> Markup:
    """Return a displayed formula as MathML, unescaped: pass only LaTeX that we typeset."""
    from latex2mathml.converter import convert

    return Markup(convert(latex, display="block"))

"""A figure with its caption, and the house style in which every figure is drawn."""

import contextlib
import io
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure

_LONGEST_LABEL = 50
_END_OF_FONT = "\u0530"  # the house font covers Latin, Greek and Cyrillic, which come before this


@dataclass(frozen=True)
class CaptionedFigure:
    """One of a paper's figures, with the text and numbers that go with it.

    Attributes
    ----------
    figure
        The drawing.
    caption
        What it shows.
    csv
        The numbers that are plotted, as CSV, if they are worth a file.
    finding
        A sentence for a manuscript's list of findings, if the figure establishes one.
    """

    figure: Figure
    caption: str
    csv: str = ""
    finding: str = ""

    def files(self) -> dict[str, str | bytes]:
        """Return the contents of the figure's files, by extension. Call it in `house_style`."""
        files: dict[str, str | bytes] = {
            "txt": self.caption + "\n",
            "json": json.dumps({"caption": self.caption, "finding": self.finding}),
        }
        # Without a date, the same figure is always the same bytes.
        for extension, metadata in (("pdf", {"CreationDate": None}), ("png", {})):
            stream = io.BytesIO()
            self.figure.savefig(stream, format=extension, metadata=metadata)
            self.figure.set_layout_engine("none")  # laying out is slow, and once is enough
            files[extension] = stream.getvalue()
        if self.csv:
            files["csv"] = self.csv
        return files


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Yield with the project's matplotlib style in force, and the user's own settings set aside.

    Both drawing and saving read the style, so do both inside this context.
    """
    with matplotlib.style.context(Path(__file__).with_name("style.mplstyle"), after_reset=True):
        yield


def drawable(text: str, otherwise: str) -> str:
    """Return a user's text, shortened, as a label; or `otherwise` if the font cannot draw it.

    >>> drawable("Часы", "Time"), drawable("時間", "Time")
    ('Часы', 'Time')
    """
    if not text.isprintable() or max(text, default="") >= _END_OF_FONT:
        return otherwise
    return text[:_LONGEST_LABEL].lstrip("_") or otherwise  # a legend hides labels that start with _

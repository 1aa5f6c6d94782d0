"""A figure with its caption, in the project's one style."""

import contextlib
import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from compoundlife.report.tables import number

# Okabe and Ito's colours, without the yellow. Seven colours and five dashes repeat every 35.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9")
_DASHES = ((), (5, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (2.5, 2.5))
GREY, LIGHT_GREY = "#707070", "#E2E2E2"
WIDTH = 7.2  # inches: a journal's full text width


@dataclass(frozen=True)
class Plate:
    figure: Figure
    caption: str
    numbers: str = ""  # CSV of what is plotted

    def files(self) -> dict[str, str | bytes]:
        files: dict[str, str | bytes] = {"txt": self.caption + "\n"}
        # Without a date, the same figure is the same bytes.
        for form, metadata in (("pdf", {"CreationDate": None}), ("png", {})):
            out = io.BytesIO()
            self.figure.savefig(out, format=form, metadata=metadata)
            self.figure.set_layout_engine("none")  # laying out takes longer than drawing
            files[form] = out.getvalue()
        return files | ({"csv": self.numbers} if self.numbers else {})


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Draw and save inside this. It also sets aside the user's own matplotlibrc."""
    with matplotlib.style.context(Path(__file__).with_name("style.mplstyle"), after_reset=True):
        yield


def panels(rows: int, columns: int, height: float, width: float = WIDTH) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width, height))
    return figure, np.ravel(figure.subplots(rows, columns, squeeze=False))


def drawable(text: str, otherwise: str) -> str:
    """A user's text as a label, if the font has its letters: Latin, Greek and Cyrillic."""
    is_plain = text.isprintable() and max(text, default="") < "\u0530"
    return (text[:50].lstrip("_") if is_plain else "") or otherwise


def plain_powers(axis: Axis) -> None:
    """Label a logarithmic axis. The usual labels are mathtext, which the style turns off."""
    low, high = axis.get_view_interval()
    axis.set_major_formatter(lambda x, _: number(x, ".4g").replace("1×", ""))
    is_short = bool(low > 0 and high < 20 * low)
    axis.set_minor_formatter(lambda x, _: f"{x:g}" * (is_short and f"{x:e}"[0] in "25"))


def stroke(index: int) -> dict[str, Any]:
    """The colour and dashes of a panel's index-th curve."""
    return {"color": COLOURS[index % len(COLOURS)], "dashes": _DASHES[index % len(_DASHES)]}


def legend_below(axes: Axes, columns: int) -> None:
    """The figure's legend, from one panel's curves, where it cannot cover any."""
    handles, labels = axes.get_legend_handles_labels()
    axes.figure.legend(handles, labels, loc="outside lower center", ncols=columns)


def legend_above(axes: Axes, columns: int, title: str) -> None:
    """A panel's own legend and title, where they cannot cover its curves."""
    legend = axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        alignment="left",
        columnspacing=1.2,
        borderaxespad=0.2,
        borderpad=0,
    )
    legend.set_title(title)

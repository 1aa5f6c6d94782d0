"""Plots of distributions, alone and against data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.report.figures import COLOURS, GREY, LIGHT_GREY, plain_powers, stroke
from compoundlife.report.observed import Observed

Curves = Mapping[str, LifetimeDistribution]

NAMES = {
    "pdf": "Density",
    "hazard": "Failure rate",
    "cdf": "Distribution function",
    "sf": "Survival function",
}


@dataclass(frozen=True)
class Panel:
    """`kind` is one of NAMES. With data it may also be qq, pp or ttt."""

    kind: str
    curves: Curves = field(default_factory=dict)
    title: str = ""
    until: float = 0.0  # the end of the time axis, if there are no data
    data: SurvivalData | None = None
    unit: str = ""  # without one, time is the papers' abstract x
    axis: str = ""  # a label for time, in place of the one that the unit gives
    top: float = np.inf  # the most that the vertical axis may reach
    since: float = 0.0  # the start of the time axis; above 0, that axis is logarithmic

    def draw(self, axes: Axes) -> None:
        axes.set_title(self.title)
        if self.since:
            self._draw_curves(axes, np.geomspace(self.since, self.until, 601), None)
            axes.autoscale(axis="y")
            axes.set_xscale("log")
            plain_powers(axes.xaxis)
        elif self.data is None:
            self._draw_curves(axes, np.linspace(0, self.until, 601), None)
        elif self.kind in NAMES:
            seen = Observed(self.data)
            until = self._draw_data(axes, seen)
            self._draw_curves(axes, np.linspace(seen.first, min(until, seen.cutoff), 601), seen)
        elif self.kind == "ttt":
            _time_on_test(axes, Observed(self.data))
        else:
            self._draw_points(axes, Observed(self.data))

    def _draw_data(self, axes: Axes, seen: Observed) -> float:
        """Say where the time axis ends."""
        if self.kind == "pdf":
            bins = MaxNLocator(min(int(np.sqrt(seen.failures)) + 2, 40), steps=[1, 2, 2.5, 5, 10])
            edges = np.unique(np.maximum(bins.tick_values(seen.first, seen.last), seen.first))
            colours: dict[str, Any] = {"color": LIGHT_GREY, "edgecolor": "white"}
            axes.bar(
                edges[:-1],
                seen.densities(edges),
                np.diff(edges),
                align="edge",
                label="Data",
                **colours,
            )
            return 1.1 * edges[-1]
        if self.kind == "hazard":
            edges = seen.edges()
            axes.stairs(seen.rates(edges), edges, baseline=None, color=GREY, label="Data")
            return seen.last
        times, cdf = seen.cdf_line()
        times[-1] *= 1.1 if cdf[-1] == 1 else 1.0
        axes.plot(times, cdf if self.kind == "cdf" else 1 - cdf, color=GREY, lw=1, label="Data")
        return 1.1 * seen.last

    @np.errstate(all="ignore")
    def _draw_curves(self, axes: Axes, x: np.ndarray, seen: Observed | None) -> None:
        tops = [axes.dataLim.y1] * bool(seen)
        for labels in (
            _identical(self.curves, seen.times) if seen else ([one] for one in self.curves)
        ):
            y = _as_seen(self.curves[labels[0]], self.kind, x, seen)
            # By its place among all the curves, so that a model keeps its stroke in every figure.
            style = stroke(list(self.curves).index(labels[0]))
            axes.plot(x, y, label=" = ".join(labels), **style)
            if (finite := y[np.isfinite(y)]).size:  # a pole must not flatten everything else
                tops.append(np.quantile(finite, 0.99 if finite.size < y.size else 1))
        is_rate = self.unit and self.kind in ("pdf", "hazard")
        axes.set(xlabel=self.axis or time_label(self.unit), xlim=x[[0, -1]])
        label = NAMES[self.kind] + (f" (per {_singular(self.unit)})" if is_rate else "")
        axes.set(
            ylabel=label + (seen.given if seen else ""),
            ylim=(0, min(1.05 * max(tops), self.top) or 1),
        )
        if seen and self.kind == "sf" and (least := axes.dataLim.y0) > 0.6:  # few have failed
            axes.set_ylim(least - 0.1 * (1 - least), 1 + 0.05 * (1 - least))

    def _draw_points(self, axes: Axes, seen: Observed) -> None:
        (fitted,) = self.curves.values()
        dots: dict[str, Any] = {"markersize": 2.5, "color": COLOURS[0]}
        axes.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
        if self.kind == "pp":
            axes.plot(_as_seen(fitted, "cdf", seen.times, seen), seen.middles, "o", **dots)
            axes.set(xlabel="Fitted probability", ylabel="Observed probability")
        else:
            before, by_then = _window(fitted, seen)
            axes.plot(
                fitted.ppf(before + (by_then - before) * seen.middles), seen.times, "o", **dots
            )
            axes.set(xlabel=f"Fitted quantile ({self.unit})", ylabel=f"Observed ({self.unit})")


def time_label(unit: str) -> str:
    if not unit:
        return "Time x"
    return f"{'Concentration' if '/' in unit else 'Time'} ({'units of ' * unit[0].isdigit()}{unit})"


def _singular(unit: str) -> str:
    return unit if unit[0].isdigit() else unit.removesuffix("s")


def _window(curve: LifetimeDistribution, seen: Observed | None) -> tuple[float, float]:
    """The chances of failing before any unit was seen, and by the last moment that one could be."""
    return (
        curve.cdf(seen.first) if seen and seen.first else 0.0,
        curve.cdf(seen.cutoff) if seen and seen.cutoff < np.inf else 1.0,
    )


def _as_seen(
    curve: LifetimeDistribution, kind: str, x: np.ndarray, seen: Observed | None
) -> np.ndarray:
    """Among the units that truncation leaves."""
    before, by_then = _window(curve, seen)
    if (before, by_then) == (0, 1):
        return getattr(curve, kind)(x)
    pdf, sf = curve.pdf(x) / (by_then - before), (by_then - curve.cdf(x)) / (by_then - before)
    return {"pdf": pdf, "sf": sf, "cdf": 1 - sf, "hazard": pdf / sf}[kind]


def _identical(curves: Curves, times: np.ndarray) -> list[list[str]]:
    """The labels of fits that coincide, in groups, since one curve would hide the others."""
    groups: list[list[str]] = []
    for label, curve in curves.items():
        for labels in groups:
            if np.allclose(curve.cdf(times), curves[labels[0]].cdf(times), rtol=0, atol=1e-7):
                labels.append(label)
                break
        else:
            groups.append([label])
    return groups


def _time_on_test(axes: Axes, seen: Observed) -> None:
    axes.plot(*seen.time_on_test(), "o-", markersize=2.5, label="Data", color=COLOURS[0])
    diagonal: dict[str, Any] = {"color": GREY, "dashes": (4, 2), "linewidth": 0.8}
    axes.plot([0, 1], [0, 1], label="Constant failure rate", **diagonal)
    axes.set(xlabel="Share of the failures", ylabel="Scaled total time on test")

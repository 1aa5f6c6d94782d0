"""The whole analysis of one file of failure times, as JSON, as sections of text, or as a page."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from compoundlife.distributions.models import STRENGTH
from compoundlife.estimation import storage
from compoundlife.estimation.fitting.climbs import FAILED
from compoundlife.estimation.fitting.messages import ORDINARY
from compoundlife.estimation.fitting.results import Fit, solution
from compoundlife.estimation.ranking import DEFAULT_MODELS, has_collapsed, rank
from compoundlife.estimation.uncertainty.intervals import Interval, Uncertainty
from compoundlife.estimation.uncertainty.resampling import BootstrapTest, bootstrap_goodness_of_fit
from compoundlife.lifetimes.files import Reading
from compoundlife.presentation import estimates
from compoundlife.presentation.pages import brief, embedded, render

_METHODS = {"profile": "profile-likelihood", "wald": "Wald", "bootstrap": "bootstrap percentile"}
_TESTS = {
    "ks": "Kolmogorov-Smirnov",
    "anderson_darling": "Anderson-Darling",
    "cramer_von_mises": "Cramér-von Mises",
}
MOST_UNITS_TO_TEST = 5000  # unasked


@dataclass(frozen=True)
class Request:
    models: Sequence[str] = ()
    fixed: Mapping[str, float] = field(default_factory=dict)
    interval: str = "profile"
    level: float = 0.95
    at: Sequence[float] = ()
    quantiles: Sequence[float] = (0.1, 0.5)
    test: bool = False
    replicates: int = 999
    seed: int = 0
    besides: Sequence[str] = ()  # to add to the default models


class Section(NamedTuple):
    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    remarks: Sequence[str] = ()


class Analysis:
    """Predictions, the test and the plots are for the best model, and computed on first use."""

    def __init__(self, reading: Reading, request: Request) -> None:
        self.reading, self.request = reading, request
        self.ranking = rank(
            reading.data, request.models or [*DEFAULT_MODELS, *request.besides], request.fixed
        )
        self.best = self.ranking.fits[0]
        if self.best.status == FAILED:
            raise ValueError("; ".join(dict.fromkeys(fit.message for fit in self.ranking.fits)))
        self.uncertainty = functools.cache(self._uncertainty)

    def _uncertainty(self, fit: Fit) -> Uncertainty:
        asked = self.request
        return Uncertainty(fit, asked.interval, asked.level, asked.replicates, asked.seed)

    @functools.cached_property
    def predictions(self) -> list[tuple[str, float | None, Interval]]:
        wanted: list[tuple[str, float | None]] = [("quantile", q) for q in self.request.quantiles]
        wanted += [("mean", None), *[("mean_components", None)] * ("theta" in self.best.parameters)]
        wanted += [
            (name, t)
            for t in self.request.at
            for name in ("survival", "hazard", "mean_residual_life")
        ]
        known = self.uncertainty(self.best)
        return [(name, at, known.predict(name, at)) for name, at in wanted] if known.exists else []

    @functools.cached_property
    def test(self) -> BootstrapTest | str:
        """The test, or why there is none."""
        try:
            return bootstrap_goodness_of_fit(
                self.best, replicates=self.request.replicates, seed=self.request.seed
            )
        except ValueError as error:
            return f"Not tested: {error}."

    def record(self) -> dict[str, Any]:
        fits = [
            storage.summary(fit)
            | {
                "aic_gap": self.ranking.aic_gaps[fit.model],
                "weight": self.ranking.weights[fit.model],
            }
            | {"intervals": self.uncertainty(fit).parameters()}
            for fit in self.ranking.fits
        ]
        fits[0]["predictions"] = [
            {"quantity": name, "at": at, **vars(found)} for name, at, found in self.predictions
        ]
        if self.request.test:
            fits[0]["goodness_of_fit"] = (
                {"message": self.test} if isinstance(self.test, str) else self.test
            )
        n, failures = self.best.n, self.best.failures
        data = {
            "n": n,
            "failures": failures,
            "survivors": n - failures,
            "columns": self.reading.columns,
        }
        return storage.plain(
            {
                "data": data | {"notes": self.reading.notes},
                "fits": fits,
                "remarks": self.ranking.remarks,
            }
        )

    def sections(self, with_test: bool) -> list[Section]:
        ranking, best, asked = self.ranking, self.best, self.request
        rows = [
            [fit.model, "collapsed" if has_collapsed(fit) else fit.status]
            + [_fixed(value, 2) for value in (fit.loglik, fit.aic, ranking.aic_gaps[fit.model])]
            + [_fixed(ranking.weights[fit.model], 3)]
            for fit in ranking.fits
        ]
        found = [
            Section("", remarks=[self.reading.describe(), *self.reading.notes]),
            Section(
                "Models, best first",
                ["Model", "Status", "log L", "AIC", "ΔAIC", "Weight"],
                rows,
                ranking.remarks,
            ),
        ]
        label = f"{100 * asked.level:g}% {_METHODS[asked.interval]} interval"
        found += [
            self._parameters(fit, label)
            for fit in ranking.fits
            if asked.models or fit is best or fit.model in asked.besides
            if fit.status != FAILED
        ]
        if self.predictions:
            rows = [
                [_name(name, at), *estimates.with_span(i, name == "survival")]
                for name, at, i in self.predictions
            ]
            remarks = _remarks([interval for _, _, interval in self.predictions])
            last = self.reading.data.lower.max()
            if self.reading.data.failures < best.n and best.distribution.cdf(last) < 0.8:
                remarks.append(
                    f"Nothing was observed beyond {brief(last, 4)}: later times and the mean "
                    "rest on the model alone."
                )
            found.append(
                Section(
                    f"Predictions from {best.model}", ["Quantity", "Estimate", label], rows, remarks
                )
            )
        return [*found, self._test()] if with_test else found

    def _parameters(self, fit: Fit, label: str) -> Section:
        known = self.uncertainty(fit)
        if not known.exists:
            return Section(
                f"Parameters of {fit.model}", remarks=[f"There are no estimates: {fit.message}."]
            )
        intervals = known.parameters()
        rows = [
            [
                name,
                text,
                brief(fit.standard_errors[name], 3),
                estimates.span(intervals[name], estimates.is_fraction(fit, name))
                if name in intervals
                else "fixed",
            ]
            for name, text in estimates.printed(fit).items()
        ]
        remarks = [f"Note: {fit.message}."] * (fit.message != ORDINARY) + _remarks(
            list(intervals.values())
        )
        return Section(
            f"Parameters of {fit.model}", ["Parameter", "Estimate", "SE", label], rows, remarks
        )

    def _test(self) -> Section:
        title = f"Goodness of fit of {self.best.model}"
        if isinstance(self.test, str):
            return Section(title, remarks=[self.test])
        rows = [
            [label, brief(self.test.statistics[key], 3), brief(self.test.p_values[key], 3)]
            for key, label in _TESTS.items()
        ]
        remark = (
            f"From {self.test.replicates:,} samples simulated from the fit and refitted"
            + f" ({self.test.left_out} more could not be fitted)" * bool(self.test.left_out)
            + ". A small p-value means that the model does not describe the data."
        )
        return Section(
            title,
            ["Statistic", "Value", "p-value"],
            rows,
            [remark, *[f"Note: {self.test.message}."] * bool(self.test.message)],
        )

    def page(self) -> str:
        from compoundlife.estimation import nonparametric
        from compoundlife.presentation import diagnostics

        steps, plots = nonparametric.estimate(self.reading.data), []
        label = self.reading.columns.get("time", "Time")
        is_drawable = label.isprintable() and max(label) < "\u0530"  # Latin, Greek and Cyrillic
        label = (
            label[:50]
            if is_drawable and not label.startswith(("every number", "column "))
            else "Time"
        )
        compound = next(
            (
                f
                for f in self.ranking.fits
                if solution(f).space.free[STRENGTH] and f.status != FAILED
            ),
            None,
        )
        for kind, caption in diagnostics.CAPTIONS.items():
            if fit := (compound if kind == "profile" else self.best):
                plots.append((embedded(diagnostics.draw(fit, kind, label, steps)), caption))
        sections = self.sections(with_test=self.request.test or self.best.n <= MOST_UNITS_TO_TEST)
        return render("fit.html", name=Path(self.reading.name).name, sections=sections, plots=plots)


def _fixed(value: float, decimals: int) -> str:
    return f"{value:.{decimals}f}" if math.isfinite(value) else "—"


def _remarks(intervals: Sequence[Interval]) -> list[str]:
    parts = dict.fromkeys(part for i in intervals for part in i.message.split("; ") if part)
    remarks = [f"Note: {part}." for part in parts]
    is_open = any(i.lower_open or i.upper_open for i in intervals)
    return remarks + ["An open end means that the data set no limit on that side."] * is_open


def _name(quantity: str, at: float | None) -> str:
    if quantity == "quantile" and at is not None:
        return "Median life" if at == 0.5 else f"B{100 * at:g} life"
    name = {"mean": "Mean life", "mean_components": "Mean number of components"}.get(quantity)
    return name or f"{quantity.replace('_', ' ').capitalize()} at {at:g}"

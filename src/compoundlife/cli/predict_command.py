"""The command `compoundlife predict`, and the flags that it shares with `fit`."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import typer
from typer import Option

from compoundlife.cli import options, terminal
from compoundlife.errors import FitError, InputError

At = Annotated[
    list[float] | None,
    Option(metavar="TIME", help="Predict survival, hazard and remaining life here."),
]
Quantile = Annotated[
    list[float] | None,
    Option(
        metavar="P", help="Predict the time by which this fraction fails [default: 0.1 and 0.5]."
    ),
]
For = Annotated[
    list[str] | None,
    Option("--for", metavar="NAME=VALUE", help="Predict for one unit; repeat for each covariate."),
]
IntervalMethod = Annotated[
    Literal["profile", "wald", "bootstrap"], Option(help="The kind of interval.")
]
Level = Annotated[float, Option(help="The confidence level.")]
Replicates = Annotated[int, Option(min=20, help="For a bootstrap.")]
Seed = Annotated[int, Option(min=0, help="For a bootstrap.")]


def predict(
    saved: Annotated[str, typer.Argument(metavar="FIT.json", help="What `fit --save` wrote.")],
    units: Annotated[
        str | None,
        typer.Argument(metavar="[UNITS]", help="A file with a row of covariates for each unit."),
    ] = None,
    unit_values: For = None,
    group: Annotated[
        str | None, Option(metavar="NAME", help="A group or mode, in place of the whole.")
    ] = None,
    at: At = None,
    quantile: Quantile = None,
    interval: IntervalMethod = "profile",
    level: Level = 0.95,
    replicates: Replicates = 999,
    seed: Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Predict from a saved fit."""
    check_ranges(level, quantile, at)

    from compoundlife.estimation import storage
    from compoundlife.estimation.results import solution
    from compoundlife.inference.predictor import AnalysisRequest, Predictor
    from compoundlife.inference.ranking import ranked
    from compoundlife.report import reports, sections
    from compoundlife.report.tables import Table

    fit = storage.load_fit(saved, group)
    design = solution(fit).design
    if not design and (units or unit_values):
        raise InputError(f"{saved} has no covariates")
    covariates = design.covariates if design else {}
    is_text = {name: column.dtype == "category" for name, column in covariates.items()}
    request = AnalysisRequest(
        units=units_to_predict(units, unit_values, is_text),
        at=at or (),
        quantiles=quantile or AnalysisRequest.quantiles,
        interval=interval,
        level=level,
        replicates=replicates,
        seed=seed,
    )
    predictor = Predictor(ranked([fit]), request)
    if not predictor.from_best:
        raise FitError(f"there are no estimates to predict from: {fit.message}")
    if as_json:
        predictions = reports.prediction_records(predictor.from_best)
        terminal.print_json(storage.as_json_value({"model": fit.model, "predictions": predictions}))
    else:
        source = f"the fit of {group!r}" if group else "the fit to all the data"
        note = f"This is {source} in {saved}. It takes the model as known, with no averaging."
        terminal.print_tables([sections.best_model_table(predictor), Table("", notes=[note])])


def check_ranges(level: float, quantiles: list[float] | None, times: list[float] | None) -> None:
    """Refuse a --level, --quantile or --at that is out of range, before any work is done."""
    for option, probabilities in (("--level", [level]), ("--quantile", quantiles or [])):
        for probability in probabilities:
            if not 0 < probability < 1:
                raise InputError(f"{option} must be between 0 and 1; got {probability:g}")
    for time in times or []:
        if not 0 <= time < math.inf:
            raise InputError(f"--at must be between 0 and inf; got {time:g}")


def units_to_predict(
    path: str | None, unit_values: list[str] | None, is_text: Mapping[str, bool]
) -> dict[str, Any] | None:
    """Return the covariates of the units in a file or of the one in --for; None if neither.

    `is_text` has each covariate of the fit, with whether its values are text.
    """
    if path and unit_values:
        raise InputError("give a file of units or --for, not both")
    if path:
        from compoundlife.data.descriptions import read_new_covariates

        return read_new_covariates(path, is_text, [name for name in is_text if is_text[name]])
    if not unit_values:
        return None
    texts = terminal.pairs("--for", unit_values)
    if len(texts) < len(unit_values):
        raise InputError("--for gives a covariate twice. For several units, give a file of them")
    if texts.keys() != is_text.keys():
        raise InputError(
            f"--for needs a value for each of {', '.join(is_text)}; got {', '.join(texts)}"
        )
    return {name: text if is_text[name] else _number(name, text) for name, text in texts.items()}


def _number(covariate: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"--for {covariate}: {text!r} is not a number") from None

"""`compoundlife predict`, and the options for predictions that it shares with `fit`."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Option

from compoundlife.cli import options, terminal
from compoundlife.errors import InputError

if TYPE_CHECKING:
    from compoundlife.report.sections import Section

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
Method = Annotated[Literal["profile", "wald", "bootstrap"], Option(help="The kind of interval.")]
Level = Annotated[float, Option(help="The confidence level.")]
Replicates = Annotated[int, Option(min=20, help="For a bootstrap.")]
Seed = Annotated[int, Option(min=0, help="For a bootstrap.")]


def predict(
    saved: Annotated[str, typer.Argument(metavar="FIT.json", help="What `fit --save` wrote.")],
    units: Annotated[
        str | None,
        typer.Argument(metavar="[UNITS]", help="A file with a row of covariates for each unit."),
    ] = None,
    one: For = None,
    group: Annotated[
        str | None, Option(metavar="NAME", help="A group or mode, in place of the whole.")
    ] = None,
    at: At = None,
    quantile: Quantile = None,
    interval: Method = "profile",
    level: Level = 0.95,
    replicates: Replicates = 999,
    seed: Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Predict from a saved fit."""
    check(level, quantile, at)

    from compoundlife.estimation import storage
    from compoundlife.estimation.fitting import fitted_design
    from compoundlife.inference.forecasts import Forecast, Request
    from compoundlife.inference.ranking import ranked
    from compoundlife.report import reports, sections

    fit = storage.load_fit(saved, group)
    if not (design := fitted_design(fit)) and (units or one):
        raise InputError(f"{saved} has no covariates")
    levels = (
        {name: own.dtype == "category" for name, own in design.covariates.items()} if design else {}
    )
    asked: dict[str, Any] = {
        "interval": interval,
        "level": level,
        "replicates": replicates,
        "seed": seed,
    }
    asked |= {"at": at or (), "quantiles": quantile or Request.quantiles}
    forecast = Forecast(ranked([fit]), Request(**asked, units=new_units(units, one, levels)))
    if not forecast.predictions:
        raise InputError(f"there are no estimates to predict from: {fit.message}")
    if as_json:
        terminal.print_json(
            storage.plain({"model": fit.model, "predictions": reports.listed(forecast.predictions)})
        )
    else:
        whose = f"the fit of {group!r}" if group else "the fit to all the data"
        remark = f"This is {whose} in {saved}. It takes the model as known, with no averaging."
        show([*sections.predictions(forecast), sections.Section("", remarks=[remark])])


def check(level: float, quantiles: list[float] | None, times: list[float] | None) -> None:
    for name, values, top in (
        ("--level", [level], 1.0),
        ("--quantile", quantiles, 1.0),
        ("--at", times, float("inf")),
    ):
        for value in values or ():
            if not (0 < value < top or (name == "--at" and value == 0)):
                raise InputError(f"{name} must be between 0 and {top:g}; got {value:g}")


def new_units(path: str | None, pairs: list[str] | None, levels: Mapping[str, bool]) -> Any:
    """`levels` has each covariate, with whether it is text."""
    if path and pairs:
        raise InputError("give a file of units or --for, not both")
    if path:
        from compoundlife.data.descriptions import read_units

        return read_units(path, levels, [name for name, is_text in levels.items() if is_text])
    given: dict[str, Any] = terminal.pairs("--for", pairs)
    if len(given) < len(pairs or ()):
        raise InputError("--for gives a covariate twice. For several units, give a file of them")
    if given and given.keys() != levels.keys():
        raise InputError(
            f"--for needs a value for each of {', '.join(levels)}; got {', '.join(given)}"
        )
    for name in (name for name in given if not levels[name]):
        try:
            given[name] = float(given[name])
        except ValueError:
            raise InputError(f"--for {name}: {given[name]!r} is not a number") from None
    return given or None


def show(sections: Iterable["Section"]) -> None:
    for at, section in enumerate(sections):
        if section.title:
            print(end="\n" * bool(at))
            terminal.say(section.title)
        if section.rows:
            terminal.table(section.header, section.rows, left=range(section.words))
        for remark in section.remarks:
            terminal.say(remark)

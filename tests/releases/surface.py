"""What the installed version offers, as plain data: run on a release, then on each later one."""

import contextlib
import inspect
import io
import json
import math
import shlex
import shutil
import sys
import typing
from unittest import mock

import typer
import yaml

import compoundlife as cl
from compoundlife import cli
from compoundlife.papers.registry import all_papers
from compoundlife.pipeline import paths, settings

QUANTILE = 0.1


def signatures():
    """Each public function's parameters, and those of the methods of what they return."""
    result = cl.fit([1, 2, 4], "weibull")
    found = {name: getattr(cl, name) for name in cl.__all__}
    found = {name: value for name, value in found.items() if not inspect.isclass(value)}
    for owner, value in (("Fit", result), ("Distribution", result.distribution)):
        for name, method in inspect.getmembers(value, inspect.ismethod):
            if not name.startswith("_"):
                found[f"{owner}.{name}"] = method
    return {
        name: [
            [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
            for p in inspect.signature(function).parameters.values()
        ]
        for name, function in found.items()
    }


def flags():
    """Each command's arguments and options, with their defaults and choices."""
    return {
        name: {
            flag: {
                "default": str(option.default),
                "repeats": option.multiple,
                "choices": dict.fromkeys(map(str, _choices(option)), True),
            }
            for option in command.params
            for flag in option.opts
        }
        for name, command in typer.main.get_command(cli.app).commands.items()
    }


def _choices(option):
    annotation = option.type_descriptor.annotation
    return typing.get_args(annotation) if typing.get_origin(annotation) is typing.Literal else ()


def command(line, release, scratch):
    """The exit code, the JSON printed, and the files written."""
    for name in ("results", "fits"):
        shutil.copytree(release / name, scratch / name)
    work, printed = shutil.copytree(release / "files", scratch / "work"), io.BytesIO()
    streams = [io.TextIOWrapper(buffer, write_through=True) for buffer in (printed, io.BytesIO())]
    with (
        contextlib.chdir(work),
        mock.patch.multiple(
            sys, argv=["compoundlife", *shlex.split(line)], stdout=streams[0], stderr=streams[1]
        ),
    ):
        try:
            cli.main()
        except SystemExit as stop:
            code = int(stop.code or 0)
    return {
        "code": code,
        "json": json.loads(printed.getvalue()) if "--json" in line else None,
        "wrote": sorted(
            p.name for p in work.iterdir() if not (release / "files" / p.name).exists()
        ),
    }


def meaning(name):
    """The model that a name stands for, and its parameters."""
    result = cl.fit_many([[1, 2, 4, 5]], name)
    return [result.model, *result.parameters]


def opened(path):
    """All that a saved fit gives back."""
    result = cl.load_fit(path)
    names = ("model", "status", "parameters", "standard_errors", "fixed", "loglik", "aic", "n")
    names += ("failures", "message", "method", "coefficients", "coefficient_errors", "time_ratios")
    found = {name: getattr(result, name) for name in names}
    found["quantile"] = float(result.distribution.ppf(QUANTILE))
    return json.loads(json.dumps(found), parse_constant=str)


def configured(release):
    """The settings that the release's two files give, and the results that they ask for."""
    defaults, own = (
        yaml.safe_load((release / n).read_text()) for n in ("config.yaml", "mine.yaml")
    )
    checked = settings.check(defaults | own)
    results = paths.results(checked, all_papers(checked))
    return {"settings": json.loads(json.dumps(checked)), "paths": dict.fromkeys(results, True)}


def departures(released, now, place=""):
    """Where `now` lacks or changes something released. It may have more keys, and other prose."""
    key = place.rpartition("/")[2]
    if key in ("message", "detail", "notes", "remarks", "conclusions", "answer"):
        yield from [] if type(released) is type(now) else [f"{place}: its type has changed"]
    elif isinstance(released, dict) and isinstance(now, dict):
        for name, value in released.items():
            if name in now:
                yield from departures(value, now[name], f"{place}/{name}")
            else:
                yield f"{place}/{name} is gone"
    elif isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        for at, pair in enumerate(zip(released, now, strict=True)):
            yield from departures(*pair, f"{place}/{at}")
    elif isinstance(released, float) and isinstance(now, float):
        if not math.isclose(released, now, rel_tol=1e-4, abs_tol=1e-9):
            yield f"{place} was {released}, and is {now}"
    elif released != now or type(released) is not type(now):
        yield f"{place} was {released!r}, and is {now!r}"

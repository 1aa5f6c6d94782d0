"""The words and symbols in which a manuscript names parameters, estimators and its study."""

from collections.abc import Iterable, Mapping
from typing import Any

from compoundlife.estimation.methods import TITLES
from compoundlife.formulas.typesetting import GREEK
from compoundlife.report.number_formats import number

_GREEK_LETTERS = {name: letter for letter, name in GREEK.items()}


def symbol(parameter: object) -> str:
    """Return a parameter's Greek letter if it is named for one, and otherwise its name."""
    return _GREEK_LETTERS.get(str(parameter), str(parameter))


def assignments(values: Mapping[str, float]) -> list[str]:
    """Return an equation for each parameter's value.

    >>> assignments({"rate": 2.0, "theta": 0.5})
    ['rate = 2', 'θ = 0.5']
    """
    return [f"{symbol(name)} = {number(value, '.10g')}" for name, value in values.items()]


def describe_setting(values: Mapping[str, float]) -> str:
    """Return the parameters' values on one line, as in "rate = 2, θ = 0.5"."""
    return ", ".join(assignments(values))


def abbreviation(method: str) -> str:
    """Return an estimator's usual abbreviation, such as ML or CvM."""
    return {"percentile": "PC", "cvm": "CvM"}.get(method, method.upper())


def abbreviations_key(methods: Iterable[str]) -> str:
    """Return a sentence that spells out each estimator's abbreviation."""
    return "; ".join(f"{abbreviation(method)}: {TITLES[method]}" for method in methods) + "."


def describe_study(design: Mapping[str, Any]) -> str:
    """Return the text that follows "from" in a caption: the study's samples and its search."""
    samples = f"{design['replicates']:,} samples of each size"
    if design["censored"]:
        share = f"{100 * design['censored']:g}%"
        censoring = {
            "type1": f"censored at the time that {share} of units outlive",
            "type2": f"censored once all but {share} of units have failed",
            "random": (
                f"censored at random times with a proportional hazard, {share} of units on average"
            ),
        }
        samples += f", {censoring[design['censoring']]}"
    search = {
        "nearest": "Each fit climbs from the true values to the nearest peak.",
        "highest": "Each fit searches for the highest peak.",
    }
    return f"{samples}. {search[design['peak']]}"

"""Parameters, estimators and studies, as a manuscript names them."""

from collections.abc import Iterable, Mapping
from typing import Any

from compoundlife.estimation.methods import TITLES
from compoundlife.formulas.typesetting import GREEK
from compoundlife.report.tables import number

_LETTERS = {name: letter for letter, name in GREEK.items()}
_CENSORING = {
    "type1": "censored at the time that {share} of units outlive",
    "type2": "censored once all but {share} of units have failed",
    "random": "censored at random times with a proportional hazard, {share} of units on average",
}


def symbol(parameter: object) -> str:
    return _LETTERS.get(str(parameter), str(parameter))


def setting(values: Mapping[str, float]) -> str:
    return ", ".join(f"{symbol(name)} = {number(at, '.10g')}" for name, at in values.items())


def short(method: str) -> str:
    return {"percentile": "PC", "cvm": "CvM"}.get(method, method.upper())


def key_to(methods: Iterable[str]) -> str:
    return "; ".join(f"{short(method)}: {TITLES[method]}" for method in methods) + "."


def study(design: Mapping[str, Any]) -> str:
    share = f"{100 * design['censored']:g}%"
    how = f", {_CENSORING[design['censoring']].format(share=share)}" * bool(design["censored"])
    search = {
        "nearest": "Each fit climbs from the true values to the nearest peak.",
        "highest": "Each fit searches for the highest peak.",
    }
    return f"{design['replicates']:,} samples of each size{how}. {search[design['peak']]}"


def listed(words: Iterable[str], joint: str = "and") -> str:
    *others, last = words
    return f"{', '.join(others)} {joint} {last}" if others else last

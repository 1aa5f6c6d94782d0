"""The columns that a regression's coefficients multiply, for its own rows or for new ones."""

import functools
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from compoundlife.data.survival_data import SurvivalData
from compoundlife.documents.quoting import clipped, listing
from compoundlife.errors import InputError
from compoundlife.estimation.regression import covariates, terms
from compoundlife.estimation.regression.covariates import Columns, is_categorical, rows_named
from compoundlife.estimation.regression.expressions import Expression
from compoundlife.estimation.regression.terms import TIME

MOST_COEFFICIENTS = 200
_MOST_PATTERNS = 8  # of covariates, for each to be shown as an example


class DesignColumn(NamedTuple):
    """One column of the design matrix, which is a product of factors."""

    target: str  # what it acts on: time, or a parameter
    name: str  # as formulaic names it, after any parameter that it acts on
    term: str  # a categorical term or a basis has several columns
    factors: tuple[tuple[str, str], ...]  # each one's text, with its level or its place in a basis


@dataclass(frozen=True, eq=False)
class Design:
    """A formula applied to covariates: the design matrix, and how to extend it to new units."""

    formulas: dict[str, str] | None  # by target; None if every covariate multiplies time
    covariates: dict[str, pd.Series]
    expressions: dict[str, Expression]  # of each factor, by its text
    levels: dict[str, list[str]]  # of each categorical factor, the reference first
    columns: list[DesignColumn]

    @property
    def targets(self) -> list[str]:
        """Return what the columns act on, with time first if it is among them."""
        return list(dict.fromkeys(column.target for column in self.columns))

    @property
    def names_on_time(self) -> list[str]:
        """Return the names of the columns that act on time."""
        return [column.name for column in self.columns if column.target == TIME]

    @property
    def factors_on_time(self) -> set[str]:
        """Return the factors that act on time by themselves, and not only in an interaction."""
        return {
            column.factors[0][0]
            for column in self.columns
            if column.target == TIME and len(column.factors) == 1
        }

    def levels_without_failures(self, data: SurvivalData) -> dict[str, tuple[str, ...]]:
        """Return, for each categorical factor that has any, the levels at which no unit failed."""
        texts = dict.fromkeys(text for column in self.columns for text, _ in column.factors)
        categorical = [text for text in texts if text in self.levels]
        if not categorical:
            return {}
        factors = self.factors(self.covariates)
        failed = np.where(data.upper < np.inf, data.count, 0.0)
        without = {}
        for text in categorical:
            levels = factors[text].categories
            failures = np.bincount(factors[text].codes, failed, len(levels))
            if not failures.all():
                without[text] = tuple(map(str, levels[failures == 0]))
        return without

    def without(self, term: str) -> "Design":
        """Return the design less the columns of one term."""
        return replace(self, columns=[column for column in self.columns if column.term != term])

    def of_rows(self, chosen: np.ndarray) -> "Design | None":
        """Return the same formula's design for some of the units, with the levels they have."""
        subset = {name: column[chosen] for name, column in self.covariates.items()}
        return design_of(subset, self.formulas, int(chosen.sum()))

    def outermost_terms(self) -> list[str]:
        """Return the terms that no interaction contains. Dropping another depends on the coding."""
        factors = {
            column.term: {(column.target, text) for text, _ in column.factors}
            for column in self.columns
        }
        return [
            term
            for term, inner in factors.items()
            if not any(inner < outer for outer in factors.values())
        ]

    def values(self, given: Columns | None = None) -> Iterator[np.ndarray]:
        """Yield each column's values, for the design's own units or for those of `new_rows`."""
        factors = self.factors(self.covariates if given is None else given)
        for column in self.columns:
            parts = [_factor_column(factors[text], key) for text, key in column.factors]
            product = np.asarray(functools.reduce(np.multiply, parts), float)
            if not np.isfinite(product).all():
                where = rows_named(~np.isfinite(product))
                raise InputError(f"{clipped(column.name)!r} is not a finite number in {where}")
            yield product

    def factors(self, given: Columns) -> dict[str, Any]:
        """Return each factor's values for some units. A level that the fit lacks is refused."""
        factors = {text: expression.values(given) for text, expression in self.expressions.items()}
        for text, levels in self.levels.items():
            factors[text] = _as_levels(factors[text])
            if unseen := [level for level in factors[text].categories if level not in levels]:
                raise InputError(
                    f"{clipped(text)!r} has the level {listing(unseen)}, which the fit has not "
                    f"seen; its levels are {listing(levels)}"
                )
        return factors

    def new_rows(self, given: Any) -> dict[str, pd.Series]:
        """Return a caller's table of new units as checked columns, typed as in the fit."""
        columns = covariates.columns_of(covariates.as_frame(given), self.covariates)
        for name, column in columns.items():
            if is_categorical(self.covariates[name]):
                columns[name] = pd.Series(_as_levels(column))
            elif is_categorical(column):
                raise InputError(f"the covariate {clipped(name)!r} must be a number, as in the fit")
        return columns

    def outside(self, row: Mapping[str, Any]) -> list[str]:
        """Return the covariates in which a unit is beyond the range that was fitted."""
        ranges = self._ranges.items()
        return [name for name, (low, high) in ranges if not low <= row[name] <= high]

    @functools.cached_property
    def _ranges(self) -> dict[str, tuple[float, float]]:
        return {
            name: (column.min(), column.max())
            for name, column in self.covariates.items()
            if not is_categorical(column)
        }

    def examples(self) -> pd.DataFrame:
        """Return every combination of covariates if there are few, or else one middling unit."""
        frame = pd.DataFrame(self.covariates, copy=False)
        if len(frame.head(1000).drop_duplicates()) <= _MOST_PATTERNS:
            distinct = frame.drop_duplicates().sort_values(list(frame))
            if len(distinct) <= _MOST_PATTERNS:
                return distinct
        middle = {
            name: column.mode()[0] if is_categorical(column) else column.quantile(0.5, "lower")
            for name, column in self.covariates.items()
        }
        return covariates.as_frame(middle)


def design_of(given: Any, formula: Any, size: int) -> Design | None:
    """Return the design of a caller's covariates and formula, or None if it has no terms.

    `size` is the number of rows of lifetimes.
    """
    if given is None:
        if formula is not None:
            raise InputError("a formula needs covariates: the table with its columns")
        return None
    frame = covariates.as_frame(given)
    if len(frame) != size:
        raise InputError(f"covariates has {len(frame)} rows, but times has {size}")
    formulas = None if formula is None else terms.by_target(formula)
    if formulas is None:
        parsed = {TIME: terms.of_columns(list(frame.columns))}
    else:
        time_first = sorted(formulas, key=lambda target: target != TIME)
        parsed = {target: terms.parse(formulas[target]) for target in time_first}

    all_terms = itertools.chain.from_iterable(parsed.values())
    expressions = {factor.text: factor for term in all_terms for factor in term}
    names = dict.fromkeys(name for factor in expressions.values() for name in factor.columns)
    used = covariates.columns_of(frame, names)
    factors = {text: expression.values(used) for text, expression in expressions.items()}
    levels, keys = {}, {}
    for text, values in factors.items():
        if expressions[text].is_categorical or is_categorical(values):
            keys[text] = levels[text] = _levels(expressions[text], values)
        else:
            keys[text] = list(values) if isinstance(values, dict) else [""]

    every_column = itertools.chain.from_iterable(
        _columns(target, target_terms, keys, set(levels)) for target, target_terms in parsed.items()
    )
    columns = list(itertools.islice(every_column, MOST_COEFFICIENTS + 1))
    if len(columns) > MOST_COEFFICIENTS:
        raise InputError(
            f"the term {clipped(columns[-1].term)!r} takes the formula over {MOST_COEFFICIENTS} "
            "coefficients. A column that names each unit is no covariate"
        )
    return Design(formulas, used, expressions, levels, columns) if columns else None


def _columns(
    target: str,
    target_terms: terms.FormulaTerms,
    keys: Mapping[str, list[str]],
    categorical: set[str],
) -> Iterator[DesignColumn]:
    """Yield the columns that act on one target, in formulaic's order and with its names.

    `keys` has each factor's levels, or the places in its basis, or "" for a single number.
    """
    prefix = "" if target == TIME else f"{target}: "

    def choices(text: str, drops_reference: bool) -> list[tuple[str, str, str]]:
        """Return the factor's text, key and name in each of its columns."""
        if keys[text] == [""]:
            return [(text, "", text)]
        if drops_reference:
            return [(text, key, f"{text}[T.{key}]") for key in keys[text][1:]]
        return [(text, key, f"{text}[{key}]") for key in keys[text]]

    for term, products in zip(target_terms, terms.codings(target_terms, categorical), strict=True):
        term_name = prefix + ":".join(factor.text for factor in term)
        for product in products:
            # The first factor varies fastest.
            for backwards in itertools.product(*(choices(*factor) for factor in product[::-1])):
                texts, chosen_keys, names = zip(*backwards[::-1], strict=True)
                factors = tuple(zip(texts, chosen_keys, strict=True))
                yield DesignColumn(target, prefix + ":".join(names), term_name, factors)


def _label(value: Any) -> str:
    """Return a level's name, in which 1.0 and 1 are the same."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _as_levels(values: Any) -> pd.Categorical:
    if isinstance(values, dict):
        raise InputError("C() takes one column, not a basis")
    return pd.Categorical(values).remove_unused_categories().rename_categories(_label)


def _levels(expression: Expression, values: Any) -> list[str]:
    """Return a categorical factor's levels: any that the formula names, and then the others."""
    text = clipped(expression.text)
    present = list(_as_levels(values).categories)
    named = [_label(level) for level in expression.levels]
    if expression.reference is not None:
        named.insert(0, _label(expression.reference))
    if absent := [level for level in named if level not in present]:
        raise InputError(f"{text!r} has no level {listing(absent)}, only {listing(present)}")
    if len(present) < 2:
        raise InputError(f"{text!r} is {listing(present)} for every unit, so it can have no effect")
    return list(dict.fromkeys([*named, *present]))


def _factor_column(factor: Any, key: str) -> np.ndarray:
    """Return a level's indicator, a column of a basis, or a numeric factor's own values."""
    if isinstance(factor, pd.Categorical):
        return factor == key
    return factor[key] if isinstance(factor, dict) else factor.to_numpy()

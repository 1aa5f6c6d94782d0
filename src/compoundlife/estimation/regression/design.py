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
_MOST_PATTERNS = 8


class DesignColumn(NamedTuple):
    target: str
    name: str  # as formulaic names it, after any parameter that it acts on
    term: str
    factors: tuple[tuple[str, str], ...]  # each one's text, with its level or its place in a basis


@dataclass(frozen=True, eq=False)
class Design:
    formulas: dict[str, str] | None  # by target; None if every covariate multiplies time
    covariates: dict[str, pd.Series]
    expressions: dict[str, Expression]
    levels: dict[str, list[str]]  # of each categorical factor, the reference first
    columns: list[DesignColumn]

    @property
    def targets(self) -> list[str]:
        return list(dict.fromkeys(column.target for column in self.columns))

    @property
    def names_on_time(self) -> list[str]:
        """The names of the columns that act on time."""
        return [column.name for column in self.columns if column.target == TIME]

    @property
    def factors_on_time(self) -> set[str]:
        """The factors that act on time by themselves, and not only in an interaction."""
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
        return replace(self, columns=[column for column in self.columns if column.term != term])

    def of_rows(self, chosen: np.ndarray) -> "Design | None":
        """The same formula for some of the units, with the levels that they have."""
        own = {name: column[chosen] for name, column in self.covariates.items()}
        return design_of(own, self.formulas, int(chosen.sum()))

    def outermost_terms(self) -> list[str]:
        """Those that no interaction contains. Dropping another would depend on the coding."""
        parts = {c.term: {(c.target, text) for text, _ in c.factors} for c in self.columns}
        return [term for term, own in parts.items() if not any(own < one for one in parts.values())]

    def values(self, given: Columns | None = None) -> Iterator[np.ndarray]:
        """Each column in turn."""
        factors = self.factors(self.covariates if given is None else given)
        for column in self.columns:
            parts = [_part(factors[text], key) for text, key in column.factors]
            found = np.asarray(functools.reduce(np.multiply, parts), float)
            if not np.isfinite(found).all():
                where = rows_named(~np.isfinite(found))
                raise InputError(f"{clipped(column.name)!r} is not a finite number in {where}")
            yield found

    def factors(self, given: Columns) -> dict[str, Any]:
        found = {text: expression.values(given) for text, expression in self.expressions.items()}
        for text, levels in self.levels.items():
            own = _labelled(found[text])
            if unseen := [level for level in own.categories if level not in levels]:
                raise InputError(
                    f"{clipped(text)!r} has the level {listing(unseen)}, which the fit has not "
                    f"seen; its levels are {listing(levels)}"
                )
            found[text] = own
        return found

    def new_rows(self, given: Any) -> dict[str, pd.Series]:
        found = covariates.columns_of(covariates.as_frame(given), self.covariates)
        for name, column in found.items():
            if is_categorical(self.covariates[name]):
                found[name] = pd.Series(_labelled(column))
            elif is_categorical(column):
                raise InputError(f"the covariate {clipped(name)!r} must be a number, as in the fit")
        return found

    def outside(self, row: Mapping[str, Any]) -> list[str]:
        """The covariates in which a row is beyond those that were fitted."""
        ranges = self._ranges.items()
        return [name for name, (low, high) in ranges if not low <= row[name] <= high]

    @functools.cached_property
    def _ranges(self) -> dict[str, tuple[float, float]]:
        columns = self.covariates.items()
        return {name: (own.min(), own.max()) for name, own in columns if not is_categorical(own)}

    def examples(self) -> pd.DataFrame:
        """Every combination of covariates if there are few, or else one unit in the middle."""
        frame = pd.DataFrame(self.covariates, copy=False)
        if len(frame.head(1000).drop_duplicates()) <= _MOST_PATTERNS:
            distinct = frame.drop_duplicates().sort_values(list(frame))
            if len(distinct) <= _MOST_PATTERNS:
                return distinct
        middle = {
            name: own.mode()[0] if is_categorical(own) else own.quantile(0.5, "lower")
            for name, own in self.covariates.items()
        }
        return covariates.as_frame(middle)


def design_of(given: Any, formula: Any, size: int) -> Design | None:
    """None if there are no terms. `size` is the number of rows of lifetimes."""
    if given is None:
        if formula is not None:
            raise InputError("a formula needs covariates: the table with its columns")
        return None
    frame = covariates.as_frame(given)
    if len(frame) != size:
        raise InputError(f"covariates has {len(frame)} rows, but times has {size}")
    formulas = None if formula is None else terms.by_target(formula)
    parsed = {TIME: terms.of_columns(list(frame.columns))}
    if formulas is not None:
        order = sorted(formulas, key=lambda target: target != TIME)
        parsed = {target: terms.parse(formulas[target]) for target in order}
    expressions = {one.text: one for own in parsed.values() for term in own for one in term}
    names = dict.fromkeys(name for one in expressions.values() for name in one.columns)
    columns = covariates.columns_of(frame, names)
    values = {text: expression.values(columns) for text, expression in expressions.items()}
    levels = {
        text: _levels(expressions[text], own)
        for text, own in values.items()
        if expressions[text].is_categorical or is_categorical(own)
    }
    keys = {
        text: levels.get(text, [*own] if isinstance(own, dict) else [""])
        for text, own in values.items()
    }
    every = (c for target, own in parsed.items() for c in _columns(target, own, keys, {*levels}))
    found = list(itertools.islice(every, MOST_COEFFICIENTS + 1))
    if len(found) > MOST_COEFFICIENTS:
        raise InputError(
            f"the term {clipped(found[-1].term)!r} takes the formula over {MOST_COEFFICIENTS} "
            "coefficients. A column that names each unit is no covariate"
        )
    return Design(formulas, columns, expressions, levels, found) if found else None


def _columns(
    target: str, own: terms.Terms, keys: Mapping[str, list[str]], categorical: set[str]
) -> Iterator[DesignColumn]:
    prefix = f"{target}: " * (target != TIME)
    for term, products in zip(own, terms.codings(own, categorical), strict=True):
        for product in products:
            options = [
                [
                    (text, key, f"[{'T.' * drops}{key}]" * (keys[text] != [""]))
                    for key in keys[text][drops:]
                ]
                for text, drops in product
            ]
            for chosen in (one[::-1] for one in itertools.product(*options[::-1])):
                name = ":".join(text + suffix for text, _, suffix in chosen)
                whole = ":".join(factor.text for factor in term)
                yield DesignColumn(
                    target, prefix + name, prefix + whole, tuple(one[:2] for one in chosen)
                )


def _label(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _labelled(values: Any) -> pd.Categorical:
    if isinstance(values, dict):
        raise InputError("C() takes one column, not a basis")
    return pd.Categorical(values).remove_unused_categories().rename_categories(_label)


def _levels(expression: Expression, values: Any) -> list[str]:
    present, text = list(_labelled(values).categories), clipped(expression.text)
    asked = [expression.reference] * (expression.reference is not None) + expression.levels
    if absent := [level for level in map(_label, asked) if level not in present]:
        raise InputError(f"{text!r} has no level {listing(absent)}, only {listing(present)}")
    if len(present) < 2:
        raise InputError(f"{text!r} is {listing(present)} for every unit, so it can have no effect")
    return list(dict.fromkeys([*map(_label, asked), *present]))


def _part(factor: Any, key: str) -> np.ndarray:
    if isinstance(factor, pd.Categorical):
        return factor == key
    return factor[key] if isinstance(factor, dict) else factor.to_numpy()

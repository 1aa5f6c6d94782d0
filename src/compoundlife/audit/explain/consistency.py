"""The checks that need no model and no data: a row's numbers against one another."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy import special

from compoundlife.audit.explain import arithmetic, statistics
from compoundlife.audit.explain.variants import WRONG_CONSTANT
from compoundlife.audit.fit_tables import FitRow, PrintedCell
from compoundlife.audit.identify.points import HARMLESS_GAP
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import (
    BARE,
    ESTIMATE,
    LOWER,
    NAMES,
    SIZE,
    UNITS,
    UPPER,
    criterion,
)
from compoundlife.audit.reading import criteria
from compoundlife.audit.reading.criteria import Accord, Entry
from compoundlife.audit.verdicts import DIFFERS, EXPLAINED, Error, Finding
from compoundlife.distributions.models import Model
from compoundlife.inference.likelihood_ratio import is_special_case

Found = Iterator[tuple[PrintedCell, Finding]]


def _entries(row: FitRow) -> list[Entry]:
    """With a bare likelihood taken for what AIC shows it to be."""
    aic = row.find("aic")
    return [
        (
            (cell.quantity in BARE and aic and criteria.bare_form(cell.number, aic.number))
            or cell.quantity,
            cell.number,
        )
        for cell in row.likelihoods
    ]


def sample_size(rows: Sequence[FitRow], expected: float = math.nan) -> float:
    """The n that the table states, or that most of its rows imply; or else the one expected."""
    stated = {cell.number.value for row in rows for cell in row.cells if cell.quantity == UNITS}
    if len(stated) == 1 and min(stated) >= 1:
        return int(min(stated))
    spans = list(filter(None, map(_sizes_by_bic, rows)))
    if not spans:
        return _size_by_p_values(rows) if math.isnan(expected) else expected

    def count(n: float) -> int:
        return sum(span.meets(Span(n, n)) for span in spans)

    options = sorted({int(n) for span in spans for n in np.linspace(*span, 12)})
    best = max(
        options, key=lambda n: (count(n), sum(len(_accord(row, n, None).members) for row in rows))
    )
    if math.isnan(expected):
        return best if count(best) > len(spans) / 2 else math.nan
    return best if count(best) == len(rows) > 1 and not count(expected) else expected


def _sizes_by_bic(row: FitRow) -> Span | None:
    k = criteria.implied_size(_entries(row), math.nan) or len(row.estimates) or _stated_size(row)
    return criteria.sample_sizes(_entries(row), k) if k else None


def _tests(rows: Sequence[FitRow]) -> list[tuple[PrintedCell, PrintedCell]]:
    return [(ks, p) for row in rows if (ks := row.find("ks")) and (p := row.find("ks_p"))]


def _size_by_p_values(rows: Sequence[FitRow]) -> float:
    """Unless two sizes each suit as many rows, and different ones."""
    tests = _tests(rows)
    sizes = [
        (special.kolmogi(p.number.value) / ks.number.value) ** 2
        for ks, p in tests
        if ks.number.value > 0
    ]
    if not (sizes := [size for size in sizes if 2 < size < 1e7]):
        return math.nan
    suited = {
        frozenset(p for ks, p in tests if _p_values(ks, n).meets(p.number.span)): n
        for n in map(int, np.median(sizes) * np.linspace(1.1, 0.75, 36))
    }
    most = max(map(len, suited))
    best = [n for cells, n in suited.items() if len(cells) == most]
    return best[0] if len(best) == 1 and most > max(len(tests) / 2, 1) else math.nan


def _stated_size(row: FitRow) -> int:
    cell = row.find(SIZE)
    return int(cell.number.value) if cell and cell.number.value in criteria.SIZES else 0


def _accord(row: FitRow, n: float, k: int | None) -> Accord:
    """With k parameters, or else with the number that makes the most criteria agree."""
    entries = _entries(row)

    def rank(one: Accord) -> tuple[int, bool, float]:
        misses = [abs(_from(one, quantity) - number.value) for quantity, number in entries]
        return len(one.members), one.k == len(row.estimates), -float(np.nansum(misses))

    return max(
        (criteria.accord(entries, size, n) for size in ([k] if k else criteria.SIZES)), key=rank
    )


def _from(accord: Accord, quantity: str) -> float:
    factor, shift = criterion(quantity, accord.k, accord.n)
    return factor * accord.loglik.middle + shift


def contradictions(
    rows: Sequence[FitRow], everyone: Sequence[FitRow], models: Mapping[FitRow, Model], n: float
) -> dict[PrintedCell, Finding]:
    """The cells of `rows` that cannot be right. `models` has those that labels give for sure."""
    found: dict[PrintedCell, Finding] = {}
    is_plain = n >= 1 and any(
        _p_values(ks, int(n)).meets(p.number.span) for ks, p in _tests(everyone)
    )
    for row in rows:
        found |= _criteria(row, models.get(row), n)
        found |= _limits(row, n)
        found |= _p_value(row, int(n)) if is_plain else ()
        for cell in row.cells:
            if reason := arithmetic.impossibility(cell, n):
                cause = {"cause": "impossible-value", "errors": (cell.lone_error("is impossible"),)}
                found[cell] = cell.finding(EXPLAINED, detail=reason, **cause)
    return dict(_nested(rows, models, n)) | found


def _criteria(row: FitRow, model: Model | None, n: float) -> Found:
    if len(row.likelihoods) < 2:
        return
    free, printed = _accord(row, n, None), len(row.estimates) - len(row.held)
    k = _stated_size(row) or (len(model.domains) if model else printed * (printed > free.k))
    own = _accord(row, n, k) if k else free
    is_miscounted = len(free.members) > len(own.members)
    if not is_miscounted and not k and len(free.members) < 2 and row.estimates:
        own = _accord(row, n, len(row.estimates))
    sources = " and ".join(row.likelihoods[at].column for at in own.members)
    for at, (cell, (quantity, _)) in enumerate(zip(row.likelihoods, _entries(row), strict=True)):
        value = _from(own, cell.quantity)
        if quantity != cell.quantity and at in free.members:
            words = f"{NAMES[quantity]} stands in place of {NAMES[cell.quantity]}."
            error = Error(words, BARE[quantity] == -BARE[cell.quantity])
        elif at in own.members or math.isnan(value):
            continue
        elif is_miscounted and at in free.members:
            error = Error(f"{row.label}: the penalty counts {free.k} parameters, not {own.k}.")
        else:
            given = f"k = {own.k}" + f" and n = {n}" * (cell.quantity not in (*BARE, "aic"))
            detail = f"With {given}, the row's {sources} would give {value:.6g}."
            error = cell.lone_error(f"does not follow from its {sources}")
            yield cell, cell.finding(DIFFERS, computed=value, detail=detail, errors=(error,))
            continue
        known = {"computed": value, "alternative": cell.number.value, "errors": (error,)}
        yield cell, cell.finding(EXPLAINED, cause=WRONG_CONSTANT, detail=error.text, **known)


def _p_values(ks: PrintedCell, n: int) -> Span:
    """All that the usual formulas make of a printed statistic."""
    ways = (statistics.asymptotic_p, statistics.exact_p, statistics.stephens_p)
    return Span.of(way(end, n) for way in ways for end in ks.number.span)


def _p_value(row: FitRow, n: int) -> Found:
    ks, p = row.find("ks"), row.find("ks_p")
    if (
        ks
        and p
        and not arithmetic.impossibility(ks, n)
        and not _p_values(ks, n).meets(p.number.span)
    ):
        value = statistics.asymptotic_p(ks.number.value, n)
        detail = f"With n = {n}, the row's {ks.column} would give {value:.4g}."
        error = p.lone_error(f"does not follow from its {ks.column}")
        yield p, p.finding(DIFFERS, computed=value, detail=detail, errors=(error,))


def _limits(row: FitRow, n: float) -> Found:
    for cell in (cell for cell in row.cells if cell.quantity in (LOWER, UPPER)):
        estimate, derived = row.find(ESTIMATE, cell.slot), list(arithmetic.limits(cell, row, n))
        if estimate is None or cell.number.value in (0, 1):  # it may be cut at the domain's end
            continue
        below, above = (cell, estimate) if cell.quantity == LOWER else (estimate, cell)
        value = derived[0].value if derived else math.nan
        # Student's multiple is below 2.3 for any likely n.
        wide = [
            Span.of([value, estimate.number.value + (value - estimate.number.value) * 1.17])
        ] * math.isnan(n)
        follows = any(span.meets(cell.number.span) for span in (*wide, *(d.span for d in derived)))
        if below.number.span.low > above.number.span.high:
            detail, words = (
                "The interval does not hold its own estimate.",
                "leaves out its estimate",
            )
        elif derived and not follows and not arithmetic.is_of_another_kind(cell, row, n):
            detail = f"The estimate and its standard error would give {value:.4g}."
            words = "does not follow from its standard error"
        else:
            continue
        yield (
            cell,
            cell.finding(DIFFERS, computed=value, detail=detail, errors=(cell.lone_error(words),)),
        )


def _nested(rows: Sequence[FitRow], models: Mapping[FitRow, Model], n: float) -> Found:
    """A model fits at least as well as any special case of it."""
    accords = {
        row: _accord(row, n, len(model.domains))
        for row, model in models.items()
        if not row.method and any(quantity not in BARE for quantity, _ in _entries(row))
    }
    bare = {
        row: row.likelihoods[0]
        for row in models
        if row not in accords and row.likelihoods and not row.method
    }
    logliks = {
        row: one.loglik
        for row, one in accords.items()
        if 2 * len(one.members) > len(row.likelihoods)
    }
    # Alone, a likelihood may have lost its sign, so only a negative one is trusted.
    logliks |= {
        row: span
        for row, cell in bare.items()
        if (span := cell.number.span.affine(1 / BARE[cell.quantity])).high < 0
    }
    for large, small in itertools.product(rows, logliks):
        gap = logliks[small].low - logliks[large].high if large in logliks else 0.0
        if gap > HARMLESS_GAP and is_special_case(models[small], models[large]):
            error = Error(
                f"{large.label} fits worse than {small.label}, which is a special case of it."
            )
            detail = (
                f"{error.text} Its log-likelihood is {gap:.3g} lower, so one of the two is wrong."
            )
            for cell in large.likelihoods:
                yield cell, cell.finding(DIFFERS, detail=detail, errors=(error,))

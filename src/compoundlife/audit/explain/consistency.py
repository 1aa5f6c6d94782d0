"""The checks that need no data: a row's numbers against one another, and against other rows."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from compoundlife.audit.causes import Cause, Mistake, RootError, Symptom, lone_error
from compoundlife.audit.explain import row_arithmetic
from compoundlife.audit.explain.variants import wrong_multiple
from compoundlife.audit.fit_tables import Findings, FitRow, PrintedCell
from compoundlife.audit.identify.edf_statistics import exact_p, stephens_p
from compoundlife.audit.identify.points import HARMLESS_GAP
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import BARE, LIMITS, Quantity, criterion
from compoundlife.audit.reading import criteria
from compoundlife.audit.reading.criteria import Agreement, PrintedStatistic
from compoundlife.audit.verdicts import Finding, Verdict
from compoundlife.distributions.models import Model
from compoundlife.inference.goodness import ks_asymptotic_p_value
from compoundlife.inference.nesting import is_special_case

_STUDENT_OVER_NORMAL = 1.17  # Student's multiple is below 2.3 for any likely n


def contradictions(
    rows: Sequence[FitRow], all_rows: Sequence[FitRow], models: Mapping[FitRow, Model], n: float
) -> Findings:
    """Return a finding on each cell of `rows` that cannot be right, whatever the data.

    `models` has the rows whose model is sure, and n is nan if it is not known.
    """
    # A table's p-values are judged only if some row shows that they are the plain ones.
    has_plain_p_values = n >= 1 and any(
        _p_value_span(ks, int(n)).meets(p.number.span) for ks, p in _ks_tests(all_rows)
    )
    findings = _worse_than_special_cases(rows, models, n)
    for row in rows:
        findings |= _discordant_criteria(row, models.get(row), n)
        for cell in row.cells:
            if cell.quantity in LIMITS and (finding := _discordant_limit(cell, row, n)):
                findings[cell] = finding
        if has_plain_p_values:
            findings |= _discordant_p_value(row, int(n))
        for cell in row.cells:
            if mistake := row_arithmetic.impossibility(cell, n):
                findings[cell] = cell.explained_by(mistake)
    return findings


def sample_size(rows: Sequence[FitRow], expected: float = math.nan) -> float:
    """Return the n that the table states, or that its BICs or p-values imply; or else `expected`.

    An `expected` that is not nan gives way only to a stated n, or to the BIC of every row.
    """
    stated = {
        cell.number.value
        for row in rows
        for cell in row.cells
        if cell.quantity == Quantity.SAMPLE_SIZE
    }
    if len(stated) == 1 and min(stated) >= 1:
        return int(min(stated))
    spans = list(filter(None, map(_sizes_by_bic, rows)))
    if not spans:
        return _size_by_p_values(rows) if math.isnan(expected) else expected

    def rows_suited(n: float) -> int:
        return sum(span.holds(n) for span in spans)

    def criteria_agreeing(n: float) -> int:
        return sum(len(_accord(row, n).members) for row in rows)

    options = sorted({int(n) for span in spans for n in np.linspace(*span, 12)})
    best = max(options, key=lambda n: (rows_suited(n), criteria_agreeing(n)))
    if math.isnan(expected):
        return best if rows_suited(best) > len(spans) / 2 else math.nan
    return best if rows_suited(best) == len(rows) > 1 and not rows_suited(expected) else expected


def _sizes_by_bic(row: FitRow) -> Span | None:
    """Return the sample sizes for which the row's BIC agrees with its likelihood, if it tells."""
    entries = _entries(row)
    k = (
        criteria.implied_parameter_count(entries, math.nan)
        or len(row.estimates)
        or _stated_count(row)
    )
    return criteria.implied_sample_sizes(entries, k) if k else None


def _size_by_p_values(rows: Sequence[FitRow]) -> float:
    """Return the n that most K-S p-values imply, or nan if there is none, or a tie."""
    tests = _ks_tests(rows)
    implied = [
        (special.kolmogi(p.number.value) / ks.number.value) ** 2
        for ks, p in tests
        if ks.number.value > 0
    ]
    if not (implied := [size for size in implied if 2 < size < 1e7]):
        return math.nan
    size_by_cells_suited = {
        frozenset(p for ks, p in tests if _p_value_span(ks, n).meets(p.number.span)): n
        for n in map(int, np.median(implied) * np.linspace(1.1, 0.75, 36))
    }
    most = max(map(len, size_by_cells_suited))
    best = [n for cells, n in size_by_cells_suited.items() if len(cells) == most]
    return best[0] if len(best) == 1 and most > max(len(tests) / 2, 1) else math.nan


def _entries(row: FitRow) -> list[PrintedStatistic]:
    """Return the row's likelihoods, taking a bare one for what its AIC shows it to be."""
    aic = row.find(Quantity.AIC)
    entries: list[PrintedStatistic] = []
    for cell in row.likelihoods:
        shown = None
        if aic and cell.quantity in BARE:
            shown = criteria.likelihood_form(cell.number, aic.number)
        entries.append((shown or cell.quantity, cell.number))
    return entries


def _stated_count(row: FitRow) -> int:
    """Return the number of parameters that the row prints, or 0 if it prints no likely one."""
    cell = row.find(Quantity.PARAMETER_COUNT)
    return int(cell.number.value) if cell and cell.number.value in criteria.PARAMETER_COUNTS else 0


def _accord(row: FitRow, n: float, k: int = 0) -> Agreement:
    """Return the most criteria that agree, with k parameters or else with the best number."""
    entries = _entries(row)

    def merit(accord: Agreement) -> tuple[int, bool, float]:
        misses = [abs(_implied(accord, quantity) - number.value) for quantity, number in entries]
        return len(accord.members), accord.k == len(row.estimates), -float(np.nansum(misses))

    counts = [k] if k else criteria.PARAMETER_COUNTS
    return max((criteria.largest_agreement(entries, count, n) for count in counts), key=merit)


def _implied(accord: Agreement, quantity: str) -> float:
    """Return the value of a likelihood or a criterion that would agree with the accord."""
    factor, shift = criterion(quantity, accord.k, accord.n)
    return factor * accord.loglik.middle + shift


def _discordant_criteria(row: FitRow, model: Model | None, n: float) -> Findings:
    """Return findings on the likelihoods and criteria that disagree with the rest of their row."""
    if len(row.likelihoods) < 2:
        return {}
    unconstrained = _accord(row, n)
    k = _known_count(row, model, unconstrained.k)
    accord = _accord(row, n, k) if k else unconstrained
    is_miscounted = len(unconstrained.members) > len(accord.members)
    if not k and len(unconstrained.members) < 2 and row.estimates:
        accord = _accord(row, n, len(row.estimates))
    sources = " and ".join(row.likelihoods[index].column for index in accord.members)
    findings = {}
    for index, (cell, (shown, _)) in enumerate(zip(row.likelihoods, _entries(row), strict=True)):
        value = _implied(accord, cell.quantity)
        if shown != cell.quantity and index in unconstrained.members:
            mistake = wrong_multiple(cell.quantity, BARE[shown])
        elif index in accord.members or math.isnan(value):
            continue
        elif is_miscounted and index in unconstrained.members:
            mistake = Mistake.of(
                Cause.WRONG_CONSTANT,
                f"{row.label}: the penalty counts {unconstrained.k} parameters, not {accord.k}.",
                *("row-penalty", row.label, str(unconstrained.k), str(accord.k)),
            )
        else:
            given = f"k = {accord.k}"
            if cell.quantity not in (*BARE, Quantity.AIC):
                given += f" and n = {n}"
            detail = f"With {given}, the row's {sources} would give {value:.6g}."
            findings[cell] = _does_not_follow(cell, sources, value, detail)
            continue
        findings[cell] = cell.explained_by(mistake, computed=value, alternative=cell.number.value)
    return findings


def _known_count(row: FitRow, model: Model | None, implied: int) -> int:
    """Return the number of parameters that the row's penalties must count, or 0 if it is open.

    A row may leave some estimates out, so they settle it only if they outnumber those `implied`.
    """
    if stated := _stated_count(row):
        return stated
    if model:
        return len(model.domains)
    estimated = len(row.estimates) - len(row.held)
    return estimated if estimated > implied else 0


def _does_not_follow(cell: PrintedCell, sources: str, value: float, detail: str) -> Finding:
    predicate = f"does not follow from its {sources}"
    error = lone_error(cell.label, Symptom.INCONSISTENT, predicate)
    return cell.finding(Verdict.DIFFERS, computed=value, detail=detail, errors=(error,))


def _ks_tests(rows: Sequence[FitRow]) -> list[tuple[PrintedCell, PrintedCell]]:
    """Return the K-S statistic and its p-value, from each row that has both."""
    return [
        (ks, p) for row in rows if (ks := row.find(Quantity.KS)) and (p := row.find(Quantity.KS_P))
    ]


def _p_value_span(ks: PrintedCell, n: int) -> Span:
    """Return the p-values that the usual formulas make of a printed K-S statistic."""
    formulas = (ks_asymptotic_p_value, exact_p, stephens_p)
    return Span.of(formula(end, n) for formula in formulas for end in ks.number.span)


def _discordant_p_value(row: FitRow, n: int) -> Findings:
    """Return a finding on the row's K-S p-value, if no usual formula gives it."""
    findings = {}
    for ks, p in _ks_tests([row]):
        if not row_arithmetic.impossibility(ks, n) and not _p_value_span(ks, n).meets(
            p.number.span
        ):
            value = ks_asymptotic_p_value(ks.number.value, n)
            detail = f"With n = {n}, the row's {ks.column} would give {value:.4g}."
            findings[p] = _does_not_follow(p, ks.column, value, detail)
    return findings


def _discordant_limit(cell: PrintedCell, row: FitRow, n: float) -> Finding | None:
    """Return a finding on a confidence limit that its estimate or standard error contradicts."""
    estimate = row.find(Quantity.ESTIMATE, cell.slot)
    if estimate is None or cell.number.value in (0, 1):  # it may be cut at the domain's end
        return None
    derived = list(row_arithmetic.wald_limits(cell, row, n))
    value = derived[0].value if derived else math.nan
    below, above = (cell, estimate) if cell.quantity == Quantity.LOWER else (estimate, cell)
    if below.number.span.low > above.number.span.high:
        detail = "The interval does not hold its own estimate."
        error = lone_error(cell.label, Symptom.EXCLUDES_ESTIMATE, "leaves out its estimate")
        return cell.finding(Verdict.DIFFERS, computed=value, detail=detail, errors=(error,))
    allowed = [derivation.span for derivation in derived]
    if math.isnan(n):
        centre = estimate.number.value
        allowed.append(Span.of([value, centre + (value - centre) * _STUDENT_OVER_NORMAL]))
    follows = any(span.meets(cell.number.span) for span in allowed)
    if not derived or follows or row_arithmetic.is_not_wald(cell, row, n):
        return None
    detail = f"The estimate and its standard error would give {value:.4g}."
    return _does_not_follow(cell, "standard error", value, detail)


def _worse_than_special_cases(
    rows: Sequence[FitRow], models: Mapping[FitRow, Model], n: float
) -> Findings:
    """Return findings on the likelihoods of rows that fit worse than a special case of theirs."""
    logliks = _trusted_logliks(models, n)
    findings = {}
    for general, special_case in itertools.product(rows, logliks):
        gap = logliks[special_case].low - logliks[general].high if general in logliks else 0.0
        if gap > HARMLESS_GAP and is_special_case(models[special_case], models[general]):
            error = RootError(
                (Symptom.WORSE_THAN_SPECIAL_CASE, general.label, special_case.label),
                f"{general.label} fits worse than {special_case.label}, which is a special case "
                "of it.",
            )
            detail = (
                f"{error.text} Its log-likelihood is {gap:.3g} lower, so one of the two is wrong."
            )
            for cell in general.likelihoods:
                findings[cell] = cell.finding(Verdict.DIFFERS, detail=detail, errors=(error,))
    return findings


def _trusted_logliks(models: Mapping[FitRow, Model], n: float) -> dict[FitRow, Span]:
    """Return the log-likelihood of each row that is by maximum likelihood and clearly shows it."""
    from_criteria, from_bare = {}, {}
    for row, model in models.items():
        if row.method or not row.likelihoods:
            continue
        if any(cell.quantity not in BARE for cell in row.likelihoods):
            accord = _accord(row, n, len(model.domains))
            if 2 * len(accord.members) > len(row.likelihoods):
                from_criteria[row] = accord.loglik
        else:
            cell = row.likelihoods[0]
            span = cell.number.span.affine(1 / BARE[cell.quantity])
            if span.high < 0:  # alone, a likelihood may have lost its sign
                from_bare[row] = span
    return from_criteria | from_bare

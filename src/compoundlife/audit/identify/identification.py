"""Which model a row is. Where its label could mean several, its numbers choose."""

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

from compoundlife.audit.fit_tables import FitRow, Meaning
from compoundlife.audit.identify import matching
from compoundlife.audit.identify.matching import Interpretation, excess
from compoundlife.audit.identify.points import (
    HARMLESS_GAP,
    AuditSample,
    ParameterPoint,
    RecomputedRow,
    maximum,
)
from compoundlife.audit.quantities import Quantity
from compoundlife.audit.reading import criteria, labels
from compoundlife.distributions.models import Model
from compoundlife.errors import FitError, InputError
from compoundlife.estimation.diagnosis import INTERIOR
from compoundlife.prose import listed

_MOST_TRIED = 6  # models for one row


class ModelSupport(NamedTuple):
    """Which of a row's numbers show that it is a certain model."""

    statistics: bool  # they are those at the model's maximum
    estimates: bool  # they are at the maximum, or they give the row's statistics


class IdentifiedModel(NamedTuple):
    """The model that a row is taken to be, and how the row's numbers match it.

    Attributes
    ----------
    maxima
        The peak at which the row is judged, then the maximum of the other system if there is one.
    interpretation
        The system, unit of time and parameterisation that come closest to the row.
    highest
        The model's highest peak. It is `maxima[0]` unless the row is rightly on a lower one.
    support
        What in the row bears the model out.
    remark
        A note for the reader on how the model or the peak was chosen.
    """

    maxima: list[ParameterPoint]
    interpretation: Interpretation
    highest: ParameterPoint
    support: ModelSupport
    remark: str = ""

    @property
    def model(self) -> Model:
        """Return the model as the row's label states it."""
        return self.highest.model


class UnknownModelError(InputError):
    """Neither a row's label nor its numbers show which model it is."""


def candidates(row: FitRow, n: float, spare: Sequence[Model] = ()) -> list[Meaning]:
    """Return the models that a row may be, in the order in which to try them.

    `spare` are models that the user defined and no label names. A model that the label surely
    means comes last, and is no longer sure, if the row shows another number of parameters.
    """
    if row.is_told:
        return row.meanings
    meanings = row.meanings
    if not any(meaning.is_sure for meaning in meanings):
        meanings = [*(Meaning(model, is_sure=False) for model in spare), *meanings]
    counts = _parameter_counts(row, n)
    suited = [meaning for meaning in meanings if not counts or len(meaning.model.domains) in counts]
    suited.sort(key=lambda meaning: (not meaning.is_sure, meaning.is_variant))
    if _implied_count(row, n) == len(row.estimates):  # its penalty confirms the count
        return suited[:_MOST_TRIED]
    doubted = [
        meaning._replace(is_sure=False)
        for meaning in meanings
        if meaning.is_sure and meaning not in suited
    ]
    return [*suited[:_MOST_TRIED], *doubted]


def _parameter_counts(row: FitRow, n: float) -> set[int]:
    """Return the numbers of parameters that the row allows, or none if it does not tell."""
    if printed := len(row.estimates):
        return set(range(printed - len(row.held), printed + 1))
    counts = set()
    if implied := _implied_count(row, n):
        counts.add(implied)
    if (stated := row.find(Quantity.PARAMETER_COUNT)) and stated.number.value:
        counts.add(int(stated.number.value))
    return counts


def _implied_count(row: FitRow, n: float) -> int | None:
    return criteria.implied_parameter_count(
        [(cell.quantity, cell.number) for cell in row.likelihoods], n
    )


def identify(row: FitRow, sample: AuditSample, spare: Sequence[Model] = ()) -> IdentifiedModel:
    """Return the candidate that the row's numbers bear out best, or else the one its label names.

    Raise UnknownModelError if there is neither. If the label's sure meaning cannot be fitted, the
    InputError or FitError that says why is passed on.
    """
    options = candidates(row, sample.n, spare)
    is_named = bool(options) and options[0].is_sure
    fitted_row = row.as_fitted()
    tried: list[IdentifiedModel] = []
    borne_out: list[IdentifiedModel] = []
    for model, is_sure, is_variant in options:
        try:
            attempt = _match(fitted_row, model, sample)
        except (InputError, FitError):
            if is_sure:
                raise
            continue
        tried.append(attempt)
        is_nested = len(tried) > 1 and abs(attempt.highest.loglik - tried[0].highest.loglik) < 1e-6
        if is_variant and is_nested and is_named:
            continue  # only its penalty could tell it from the named model
        support = attempt.support
        has_more_estimates = len(row.estimates) - len(row.held) > len(model.domains)
        if support.estimates or (support.statistics and not has_more_estimates):
            borne_out.append(attempt)
            if is_sure or all(support) or (support.statistics and not row.estimates):
                break
    if borne_out:
        best = max(borne_out, key=lambda attempt: attempt.interpretation.score)
        others = [meaning.model.name for meaning in options if meaning.model is not best.model]
        if not others or (is_named and best is tried[0]):
            return best
        choice = (
            f"{row.label} could also be {listed(others[:3], 'or')}, but its numbers fit "
            f"{best.model.name}."
        )
        return best._replace(remark=best.remark or choice)
    if is_named and (row.is_told or not _is_too_good(row, tried[0])):
        return tried[0]
    if not tried:
        raise UnknownModelError("the model is not known")
    names = listed((attempt.model.name for attempt in tried), "or")
    raise UnknownModelError(f"its numbers do not fit {names}")


def _is_too_good(row: FitRow, named: IdentifiedModel) -> bool:
    """Return whether an acronym's row fits better than its model can, and so is another model."""
    is_acronym = len(labels.bare(row.label)) < 5 and len(named.model.domains) > 2
    return is_acronym and not row.estimates and excess(row, named.highest) > 1


def _match(row: FitRow, model: Model, sample: AuditSample) -> IdentifiedModel:
    """Return how the row matches one model, fitting it and the other system of its components."""
    highest = maximum(model, sample)
    maxima = [highest]
    if other := matching.other_arrangement(model):
        with contextlib.suppress(InputError, FitError):
            maxima.append(maximum(other, sample))
    closest = matching.closest(row, maxima)
    if closest.top.has_one_component and closest.top.is_near(highest) and len(maxima) > 1:
        closest = matching.closest(row, [highest])  # both systems have this point
    remark = ""
    if closest.top is highest and closest.factor == 1 and (peak := _better_peak(row, closest)):
        maxima[0] = peak
        closest = matching.closest(row, [peak])
        if (gap := highest.loglik - peak.loglik) > HARMLESS_GAP:
            remark = (
                f"{row.label} is on a peak, and is judged there. The likelihood has no "
                f"maximum: elsewhere it is {gap:.3g} higher."
            )
        highest = max(highest, peak, key=lambda point: point.loglik)
    return IdentifiedModel(maxima, closest, highest, _support(row, closest), remark)


def _better_peak(row: FitRow, closest: Interpretation) -> ParameterPoint | None:
    """Return a peak by the printed estimates at which the row should be judged, or None.

    It is one that our own search missed, or a regular one where the likelihood has no maximum.
    """
    top = closest.top
    printed = matching.at_printed(row, closest.recomputed)
    if printed is None or not (top.is_limit or top.is_unbounded or printed.loglik > top.loglik):
        return None
    try:
        peak = maximum(top.model, top.sample, printed.parameters)
    except (InputError, FitError):
        return None
    is_there = min(peak.loglik - printed.loglik, abs(excess(row, peak))) < HARMLESS_GAP
    if top.is_unbounded:  # its higher peaks are as likely to be singularities in the making
        return peak if is_there and peak.loglik < top.loglik - 1e-4 else None
    was_missed = peak.loglik > top.loglik + 1e-4
    stands_for_maximum = top.is_limit and peak.status == INTERIOR and is_there
    return peak if was_missed or stands_for_maximum else None


def _support(row: FitRow, closest: Interpretation) -> ModelSupport:
    """Return whether the row's statistics, and its estimates, bear out this interpretation."""
    top = closest.top
    if closest.factor != 1:
        top = maximum(top.model, top.sample.in_unit(closest.factor))
    at = RecomputedRow(top, closest.slots)
    # Some unit suits almost any likelihood, so a change of unit needs estimates to confirm it.
    by_statistics = _gives_statistics(row, top, top) and (
        closest.factor == 1 or bool(row.estimates)
    )
    agreeing = sum(
        row.estimates[slot].number.digits_shared(at.value(Quantity.ESTIMATE, slot)) > 2.5
        for slot in at.slots
    )
    if agreeing > len(top.parameters) / 2:
        return ModelSupport(by_statistics, estimates=True)
    if (printed := matching.at_printed(row, at)) is None:
        return ModelSupport(by_statistics, estimates=False)
    is_at_top = top.loglik - printed.loglik < 0.05 and not excess(row, top) > 0.5
    return ModelSupport(by_statistics, bool(is_at_top or _gives_statistics(row, printed, top)))


def _gives_statistics(row: FitRow, point: ParameterPoint, top: ParameterPoint) -> bool:
    """Return whether a point gives the row's likelihood or distances too closely for chance."""
    slack = HARMLESS_GAP + min((cell.number.unit for cell in row.likelihoods), default=0.0)
    digits = matching.distance_digits(row, point)
    # A likelihood with few digits is shared by many models, so it needs a distance's support.
    is_telling = slack < 0.03 or (point.is_near(top) and max(digits, default=2.0) > 1)
    is_close = abs(excess(row, point)) <= slack and is_telling
    is_sharp = matching.likelihood_digits(row, point.loglik, top) > 2.5
    return is_close or is_sharp or (sum(digits) > 2.5 and min(digits) > 1.5)

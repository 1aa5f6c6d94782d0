"""Which model a row is. Where its label could mean several, its numbers choose."""

import contextlib
import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple, cast

from compoundlife.audit.explain.explanations import is_baseline, is_near
from compoundlife.audit.fit_tables import FitRow, Meaning
from compoundlife.audit.identify import matching
from compoundlife.audit.identify.matching import Interpretation, excess
from compoundlife.audit.identify.points import HARMLESS_GAP, Point, RecomputedRow, Sample, maximum
from compoundlife.audit.quantities import ESTIMATE, SIZE
from compoundlife.audit.reading import criteria, labels
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import BUILT_IN
from compoundlife.errors import InputError
from compoundlife.estimation.newton import INTERIOR
from compoundlife.estimation.results import Fit

_MOST_TRIED = 6


class Support(NamedTuple):
    """What in a row is this model's."""

    statistics: bool  # at its maximum
    estimates: bool  # they are at its maximum, or they give the statistics


class Identity(NamedTuple):
    maxima: list[Point]  # the model's, then any other system's
    reading: Interpretation
    highest: Point  # which is not the first of those if the row is rightly on a lower peak
    support: Support
    remark: str = ""

    @property
    def model(self) -> Model:
        return self.highest.model


class Unknown(InputError):
    """The row's model was not identified."""


def sizes(row: FitRow, n: float) -> set[int]:
    """The numbers of parameters that the row allows. Empty if it does not tell."""
    if printed := len(row.estimates):
        return set(range(printed - len(row.held), printed + 1))
    stated = row.find(SIZE)
    return {int(size) for size in (_implied_size(row, n), stated and stated.number.value) if size}


def _implied_size(row: FitRow, n: float) -> int | None:
    return criteria.implied_size([(cell.quantity, cell.number) for cell in row.likelihoods], n)


def candidates(row: FitRow, n: float, spare: Sequence[Model] = ()) -> list[Meaning]:
    """`spare` are defined models that no row has. A sure meaning of another size comes last."""
    if row.is_told:
        return row.meanings
    allowed, own = sizes(row, n), row.meanings
    if not any(one.is_sure for one in own):
        own = [*(Meaning(model, False) for model in spare), *own]
    fitting = [one for one in own if not allowed or len(one.model.domains) in allowed]
    fitting.sort(key=lambda one: (not one.is_sure, one.is_variant))
    others = [one._replace(is_sure=False) for one in own if one.is_sure and one not in fitting]
    is_other_model = _implied_size(row, n) == len(row.estimates)
    return [*fitting[:_MOST_TRIED], *others * (not is_other_model)]


def identify(row: FitRow, sample: Sample, spare: Sequence[Model] = ()) -> Identity:
    """Raises InputError, or Unknown, with the reason."""
    options, fitted = candidates(row, sample.data.n, spare), row.as_fitted()
    tried, borne_out = list[Identity](), list[Identity]()
    for model, is_sure, is_variant in options:
        try:
            tried.append(one := _fitted(fitted, model, sample))
        except ValueError:
            if is_sure:
                raise
            continue
        has_more = len(row.estimates) - len(row.held) > len(model.domains)
        is_nested = bool(tried[1:]) and abs(one.highest.loglik - tried[0].highest.loglik) < 1e-6
        if is_variant and is_nested and options[0].is_sure:
            continue  # it has only its penalty to tell it by
        if one.support.estimates or (one.support.statistics and not has_more):
            borne_out.append(one)
            if is_sure or all(one.support) or (one.support.statistics and not row.estimates):
                break
    if borne_out:
        best = max(borne_out, key=lambda one: one.reading.score)
        others = [one.model.name for one in options if one.model is not best.model]
        if best.remark or not others or (options[0].is_sure and best is tried[0]):
            return best
        return best._replace(
            remark=f"{row.label} could also be {_either(others[:3])}, but its numbers fit "
            f"{best.model.name}."
        )
    if options and options[0].is_sure and (row.is_told or not _is_too_good(row, tried[0])):
        return tried[0]
    names = [one.model.name for one in tried]
    raise Unknown(f"its numbers do not fit {_either(names)}" if names else "the model is not known")


def _either(names: list[str]) -> str:
    return " or ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def _is_too_good(row: FitRow, one: Identity) -> bool:
    """An acronym whose fit no values of the parameters can match is some other model's."""
    is_acronym = len(labels.bare(row.label)) < 5 and len(one.model.domains) > 2
    return is_acronym and not row.estimates and excess(row, one.highest) > 1


def _fitted(row: FitRow, model: Model, sample: Sample) -> Identity:
    maxima = [highest := maximum(model, sample)]
    for other in matching.systems(model)[1:]:
        with contextlib.suppress(ValueError):
            maxima.append(maximum(other, sample))
    reading, remark = matching.closest(row, maxima), ""
    if is_baseline(reading.top) and is_near(highest, reading.top) and len(maxima) > 1:
        reading = matching.closest(row, maxima[:1])  # both systems have this point
    if reading.top is highest and reading.factor == 1 and (peak := _better_peak(row, reading)):
        maxima[0], reading = peak, matching.closest(row, [peak])
        if (gap := highest.loglik - peak.loglik) > HARMLESS_GAP:
            remark = (
                f"{row.label} is on a peak, and is judged there. The likelihood has no "
                f"maximum: elsewhere it is {gap:.3g} higher."
            )
        highest = max(highest, peak, key=lambda point: point.loglik)
    return Identity(maxima, reading, highest, support(row, reading), remark)


def _better_peak(row: FitRow, reading: Interpretation) -> Point | None:
    """One by the printed estimates that our search missed, or that stands in for a maximum."""
    top = reading.top
    printed = matching.at_printed(row, RecomputedRow(top, reading.slots))
    has_none = top.is_limit or top.is_unbounded
    if printed is None or not (has_none or printed.loglik > top.loglik):
        return None
    try:
        peak = maximum(top.model, top.sample, printed.parameters)
    except ValueError:
        return None
    is_there = min(peak.loglik - printed.loglik, abs(excess(row, peak))) < HARMLESS_GAP
    if top.is_unbounded:  # its higher peaks are as likely to be spikes in the making
        return peak if is_there and peak.loglik < top.loglik - 1e-4 else None
    is_regular = cast(Fit, peak.fit).status == INTERIOR
    return (
        peak
        if peak.loglik > top.loglik + 1e-4 or (top.is_limit and is_regular and is_there)
        else None
    )


def support(row: FitRow, reading: Interpretation) -> Support:
    top = reading.top
    if reading.factor != 1:
        top = maximum(top.model, top.sample.in_unit(reading.factor))
    at = RecomputedRow(top, reading.slots)
    printed = matching.at_printed(row, at)

    def gives_statistics(point: Point) -> bool:
        slack = HARMLESS_GAP + min((cell.number.unit for cell in row.likelihoods), default=0.0)
        digits = matching.distance_digits(row, point)
        # A likelihood with few digits is shared by many models, so it needs a distance's support.
        is_telling = slack < 0.03 or (is_near(top, point) and max(digits, default=2.0) > 1)
        is_close = abs(excess(row, point)) <= slack and is_telling
        is_sharp = matching.likelihood_digits(row, point.loglik, top) > 2.5
        return is_close or is_sharp or (sum(digits) > 2.5 and min(digits) > 1.5)

    shared = [row.estimates[i].number.digits_shared(at.value(ESTIMATE, i)) for i in at.slots]
    is_at_top = printed and top.loglik - printed.loglik < 0.05 and not excess(row, top) > 0.5
    return Support(
        gives_statistics(top) and (reading.factor == 1 or bool(row.estimates)),
        sum(digits > 2.5 for digits in shared) > len(top.parameters) / 2
        or bool(is_at_top or (printed and gives_statistics(printed))),
    )


def advice(row: FitRow) -> str:
    """The options that would say what a row is."""
    name = "".join(re.findall("[a-z0-9]", labels.bare(row.label)))[:12]
    name = name if name[:1].isalpha() and name not in BUILT_IN else f"own{name}"
    naming = shlex.quote(f"{row.label}={name}")
    return f"--define '{name}: cdf = FORMULA' --model {naming}"

"""What a column's heading says that it holds."""

import enum
import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from compoundlife.audit.quantities import (
    COUNTS,
    DISTANCES,
    OF_PARAMETERS,
    P_VALUE_OF,
    STATISTICS,
    Quantity,
)
from compoundlife.documents.markup import TILDE, comparison_key, without_markup
from compoundlife.errors import InputError


class NonQuantity(enum.StrEnum):
    """What a column holds, if it has no number to judge."""

    MODEL = "model"  # the rows' labels
    SYMBOL = "symbol"  # the name of the parameter on each line
    METHOD = "method"  # of estimation
    DATASET = "dataset"
    IGNORED = "ignore"  # known, and not checked
    UNKNOWN = "unknown"
    GROUP = "group"  # stands over other headings, and says nothing of them


class _Unsettled(enum.Enum):
    P_VALUE = enum.auto()  # of a test that only the neighbouring columns can tell


ColumnKind = Quantity | NonQuantity
OF_FITS = (*STATISTICS, *OF_PARAMETERS)
_NAMEABLE: dict[str, ColumnKind] = {  # by --column
    str(kind): kind
    for kind in (NonQuantity.MODEL, *OF_PARAMETERS, *STATISTICS, *COUNTS, NonQuantity.IGNORED)
}

# These patterns match headings in lower case, with no spaces, hats or punctuation.
_LOG_L = (
    r"(?:max(?:imi[sz]ed|imum)?)?(?:(?:log|ln)(?:l|lik|like|likelihoods?|lik?lihood|lh)|llf?|llik|l)"
    r"(?:max|[θφψξ]x?|values?|function|model|b)?"
)
_SE = r"(?:se|ses|sd|(?:std?|stand|standard)(?:err|errors?|er|dev|deviations?)|std|erro|errors?)"
_P = r"(?:exact|asymptotic)?(?:p(?:values?|val|v)?|prob|sig)(?:exact|asymptotic)?"
_BY_CHANCE = r"(?:(?:parametric)?boot(?:strap(?:ped)?)?|montecarlo|simulated)"
_TEST = r"(?:test)?(?:statistics?|stat|value|distance|test)?"
_KS = r"(?:ks|kolmogorov(?:smirnov)?|dn|ksd|dks|dmax)"
_AD = r"(?:ad2?|a2|an2?|a2n|andersondarling)\*?|a\*2?|astar|adinf"
_CM = r"(?:cm|cvm|cv?mw?2|w2|wn2?|w2n|cramerv(?:on)?misess?|cvon)\*?|w\*2?|wstar"
_WHOSE = rf"(?:{_KS}|{_AD}|{_CM})?"
_LEVEL = r"(?:0?9\d%?)?"
_CRITERION = "(?:aicc?|caic|bic|hqi?c)"
_COUNT_OF = "(?:n|no|num|number|nb|nr)(?:of)?"
_SYMBOL = (
    r"(?:log|ln)?(?:(?:shape|scale|rate|location|loc|threshold|shift|size|prob|proportion|ds|"
    r"meanlog|sdlog|mean|shapelog|ratelog|intercept)[a-zα-ω]?\d?|(?:[a-zα-ω]|par(?:am(?:eter)?)?(?=\d))\d?)"
)
_ESTIMATES = (
    r"(?:the)?(?:ml|mles?|maximumlikelihood|estimated|fitted|parameters?|point|model)*"
    r"(?:estimates?|estimators?|estimations?|est|mles?|emv|parameters|params|pars|coef|"
    rf"coefficients?|(?<=.)parameter|(?<=parameter)values?)(?:of(?:the)?(?:parameters?)?)?"
    rf"(?:(?:and|with)?(?:their)?{_SE}(?:in(?:parenthes[ei]s|brackets))?)?"
)
_SIMULATED_P = rf"{_WHOSE}(?:{_BY_CHANCE}{_P}|{_P}{_BY_CHANCE}){_WHOSE}"
# The first that matches wins.
_PATTERNS: dict[ColumnKind | _Unsettled, str] = {
    NonQuantity.MODEL: (
        r"(?:the|fitted|probability|candidate|competing|lifetime)?(?:models?|modelos?|"
        r"modeles?|distributions?|distribui?c(?:ao|ion)|distr?|dists|family|densit(?:y|ies)|pdfs?|law|"
        r"loi|verteilung|modnames)(?:names?)?|name"
    ),
    NonQuantity.SYMBOL: r"parameter|par|param|term",
    NonQuantity.METHOD: r"(?:estimation)?methods?(?:ofestimation)?|approach",
    NonQuantity.DATASET: r"data(?:sets?)?|sample|application|example",
    Quantity.SAMPLE_SIZE: rf"nobs|samplesize|{_COUNT_OF}obs(?:ervations)?|obs|observations",
    Quantity.PARAMETER_COUNT: (
        rf"df|dof|np|{_COUNT_OF}?(?:pars?|params?|parameters)(?<!^parameters)(?<!^pars)"
        r"(?<!^params)|degreesoffreedom"
    ),
    Quantity.DIFFERENCE: rf"(?:δ|d|diff)(?:in)?{_CRITERION}|{_CRITERION}(?:δ|diff(?:erence)?)|δi",
    Quantity.WEIGHT: rf"(?:akaike|model|{_CRITERION})?(?:weights?|wt|wi)|w{_CRITERION}(?<!^waic)",
    Quantity.RANK: rf"(?:overall|{_CRITERION})?rank(?:s|ing)?{_CRITERION}?",
    Quantity.SE: rf"(?!se[etx]$){_SE}(?:of)?(?:{_SYMBOL}|coef|mles?|estimates?)?"
    rf"|{_SYMBOL}{_SE}(?<!^mse)(?<!^sse)",
    Quantity.INTERVAL: rf"{_LEVEL}(?:a?cis?|confidenceintervals?|confint){_LEVEL}(?:{_SYMBOL})?",
    Quantity.LOWER: (
        rf"(?:coef)?{_LEVEL}(?:ci)?(?:lower|lcl|lb|lwr|conflow)(?:ci|bound|limit)?{_LEVEL}"
        r"|25%|l9\d%"
    ),
    Quantity.UPPER: rf"(?:coef)?{_LEVEL}(?:ci)?(?:upper|ucl|ub|upr|confhigh)(?:ci|bound|limit)?"
    rf"{_LEVEL}|975%|u9\d%",
    Quantity.DEVIANCE: rf"(?:-|neg|minus|m|n)?2x?{_LOG_L}|(?:global)?deviance|gd",
    Quantity.MINUS_LOGLIK: rf"(?:-|neg|negative|minus|n){_LOG_L}|-likelihood",
    Quantity.LOGLIK: rf"{_LOG_L}|likelihood",
    Quantity.AICC: r"aicc|correctedaic|aiccorrected",
    Quantity.CAIC: r"caic|consistentaic",
    Quantity.AIC: r"aic(?:values?)?|akaikes?(?:informationcriterion)?",
    Quantity.BIC: r"bic(?:values?)?|sbc|sic|sbic|(?:bayesian|schwarz)informationcriterion",
    Quantity.HQIC: r"hq(?:i?c)?|hannanquinn(?:informationcriterion)?",
    Quantity.KS_P: rf"{_KS}(?:test)?{_P}|{_P}(?:of|for)?{_KS}(?:test)?",
    Quantity.AD_P: rf"(?:{_AD}){_P}|{_P}(?:of|for)?(?:{_AD})",
    Quantity.CM_P: rf"(?:{_CM}){_P}|{_P}(?:of|for)?(?:{_CM})",
    _Unsettled.P_VALUE: _P,
    Quantity.KS: rf"{_KS}\*?{_TEST}",
    Quantity.AD: rf"(?:{_AD}){_TEST}",
    Quantity.CM: rf"(?:{_CM}){_TEST}",
    NonQuantity.IGNORED: (
        r"r?mse|mae|sse|ss|rss|r2|bias|χ2|χ?(?:chi)?sq(?:uared?)?(?:pvalue)?|χ2pvalue|lrt?|"
        r"lr(?:statistic|test)|[zt](?:value|stat|statistic|ratio)|pr[zt]|(?:cmp)?to|-?log2p|waic|dic|"
        r"(?:\w*converge\w*|optimi[sz]er|status|decision|\w+atbound|iter(?:ation)?s?|notes?|remarks?|"
        r"references?|source|time|cumwt|sumsquareerror|kldiv|events|expest|conclusion|no|sno|slno)"
    ),
    Quantity.ESTIMATE: rf"{_ESTIMATES}|{_SYMBOL}",
    NonQuantity.GROUP: (
        r"(?:the|model|goodnessoffit|gof|information|selection|fit|test|and|of)*(?:statistics?|"
        r"measures?|criteri(?:a|on)|goodnessoffit|gof|tests|values?|metrics?)"
    ),
}
_CAPITALS = {"D": Quantity.KS, "A": Quantity.AD, "W": Quantity.CM}
_OTHER_ESTIMATORS = (
    r"(?i)\b(?:bayes\w*|posterior|bias[- ]?(?:corrected|adjusted)|(?:weighted )?least[- ]squares?|"
    r"(?:L-|matching )?moments?|(?:product of )?spacings?|percentiles?|bootstrap\w*|"
    r"(?:matching )?quantiles|maximum goodness-of-fit|"
    r"(?-i:[OW]?LSE?s?|MPSE?s?|MSPE?|[MQ]MEs?|MGE|MOM|PCEs?|CVMEs?|R?T?ADEs?|BCEs?|MCMC|RR[XY]))\b"
)


@functools.lru_cache(10_000)
def _kind(heading: str) -> ColumnKind | _Unsettled:
    """Return what a heading means by itself."""
    text = comparison_key(heading)
    if kind := _CAPITALS.get(heading.strip()):
        return kind
    bare = re.sub(r"\s*[(\[][^()]*[)\]]$", "", heading)  # without a unit or a remark
    if bare not in ("", heading) and _kind(bare) in (*DISTANCES, Quantity.ESTIMATE):
        return _kind(bare)  # with a p-value or an error in brackets
    if "/" in heading and all(map(is_symbol, heading.split("/"))):
        return Quantity.ESTIMATE
    if text == "p" or re.fullmatch(r"(?i)log\W*[a-km-zα-ω]\W*", heading):
        return Quantity.ESTIMATE
    if re.fullmatch(_SIMULATED_P, text[:80]):  # it depends on a random stream
        return NonQuantity.IGNORED
    for candidate, pattern in _PATTERNS.items():
        if re.fullmatch(pattern, text[:80]):
            return candidate
    bare = re.sub(r"(?<=\w\w)[*†‡ᵃᵇᶜ]+$|\^[a-d]$", "", bare)  # without a footnote's mark
    return NonQuantity.UNKNOWN if bare in ("", heading) else _kind(bare)


class Headings:
    """The meanings of headings, with those that the user gives by `--column` ahead of the rest."""

    def __init__(self, given: Mapping[str, str]) -> None:
        for name in given.values():
            if name not in _NAMEABLE:
                choices = ", ".join(_NAMEABLE)
                raise InputError(f"{name!r} is not a kind of column; choose from {choices}")
        self._given = {self.key(heading): _NAMEABLE[name] for heading, name in given.items()}

    @staticmethod
    def key(heading: str) -> str:
        """Return a heading without its markup, case and spaces, to compare it with the user's."""
        return "".join(without_markup(heading).casefold().split())

    def is_given(self, heading: str) -> bool:
        """Return whether the user has said what this heading means."""
        return self.key(heading) in self._given

    def kind(self, heading: str) -> ColumnKind:
        """Return what a heading means by itself. A bare p-value is taken for that of K-S."""
        if self._given and (given := self._given.get(self.key(heading))):
            return given
        kind = _kind(heading)
        return Quantity.KS_P if kind is _Unsettled.P_VALUE else kind

    def is_known(self, heading: str) -> bool:
        """Return whether the heading means anything by itself."""
        return self.kind(heading) != NonQuantity.UNKNOWN

    def of_row(self, header: Sequence[str]) -> list[ColumnKind]:
        """Return what each heading in a header means, given its neighbours."""
        kinds: list[ColumnKind] = []
        for heading in header:
            kind = self.kind(heading)
            if not self.is_given(heading):
                kind = _kind_by_neighbours(header, kinds) or kind
            kinds.append(NonQuantity.UNKNOWN if kind == NonQuantity.GROUP else kind)
        return kinds


def _kind_by_neighbours(header: Sequence[str], before: list[ColumnKind]) -> ColumnKind | None:
    """Return the kind of the column that follows those `before`, if its neighbours settle it.

    They tell whose p-value a p is, and whether A is a statistic or a parameter.
    """
    at = len(before)
    heading = header[at]
    text = comparison_key(heading)
    previous = before[-1] if before else NonQuantity.UNKNOWN
    is_p_value = _kind(heading) is _Unsettled.P_VALUE
    if (is_p_value or text in ("z", "t", "p")) and _is_of_a_coefficient(header, before):
        return NonQuantity.IGNORED
    if is_p_value or (text == "p" and previous in (*DISTANCES, NonQuantity.IGNORED)):
        if previous in DISTANCES:
            return P_VALUE_OF[Quantity(previous)]
        is_repeated = Quantity.KS_P in before and previous != Quantity.KS_P
        return (
            NonQuantity.IGNORED if previous == NonQuantity.IGNORED or is_repeated else Quantity.KS_P
        )
    if heading in ("A", "D") and "B" in header:
        return Quantity.ESTIMATE
    if text == "sd" and comparison_key(header[at - 1]) == "mean":
        return Quantity.ESTIMATE
    if not heading and previous in OF_PARAMETERS:  # under a heading that spans
        return Quantity.UPPER if previous == Quantity.INTERVAL else previous
    return None


def _is_of_a_coefficient(header: Sequence[str], before: list[ColumnKind]) -> bool:
    """Return whether the next column follows "Estimate" and its error, as a Wald test does."""
    estimates = [
        text for text, kind in zip(header, before, strict=False) if kind == Quantity.ESTIMATE
    ]
    is_after = (
        before[-1:] != [Quantity.ESTIMATE]
        and Quantity.SE in before
        and not {*before} & {*STATISTICS}
    )
    return is_after and len(estimates) == 1 and not is_symbol(estimates[0])


def is_symbol(text: str) -> bool:
    """Return whether the text names one parameter, as α and shape do and "Estimates" does not."""
    bare = comparison_key(
        re.sub(r"(?<=.)\s*[(\[](?:se|s\.e\.|std\.? err\w*)[)\]]$", "", text, flags=re.I)
    )
    return bool(re.fullmatch(_SYMBOL, bare))


def symbol_in(heading: str) -> str:
    """Return the parameter's symbol in a heading such as SE(α)."""
    return re.sub(
        rf"^(?:{_SE}(?:of)?|{_LEVEL}ci)(?={_SYMBOL}$)|{_SE}$", "", comparison_key(heading)
    )


@dataclass(frozen=True)
class OtherEstimator:
    """A table's sign that some numbers are not by maximum likelihood."""

    name: str | None  # as the table writes it, or None if a tilde is the only sign

    def __str__(self) -> str:
        return self.name or "the estimator marked with a tilde"


def other_estimator(text: str) -> OtherEstimator | None:
    """Return the estimator that a heading or a label names, if it is not maximum likelihood."""
    if TILDE in text or "\N{SMALL TILDE}" in text:
        return OtherEstimator(None)
    match = re.search(_OTHER_ESTIMATORS, text.replace("_", " "))
    return OtherEstimator(match[0]) if match and "information" not in text.casefold() else None


def is_maximum_likelihood(method: str) -> bool:
    """Return whether a method's name means maximum likelihood. No name at all does."""
    return bool(re.fullmatch(r"|ml|mles?|emv|em|maximumlikelihood\w*", comparison_key(method)))


def has_no_sign(heading: str) -> bool:
    """Return whether a likelihood's heading leaves its sign open."""
    return bool(re.fullmatch(rf"ll?|likelihood|value|l[θφψξ]|2{_LOG_L}", comparison_key(heading)))


def names_dataset(text: str) -> bool:
    """Return whether the text reads like a data set's title, such as "Data II" or "n = 30"."""
    return bool(
        re.search(r"(?i)\b(?:data(?:set)?s?\d*|sample|application|example)\b|\bn ?= ?\d", text)
    )

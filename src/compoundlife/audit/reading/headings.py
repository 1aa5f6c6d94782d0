"""What a column's heading says that it holds."""

import functools
import re
from collections.abc import Mapping, Sequence

from compoundlife.audit import quantities as kinds
from compoundlife.audit.quantities import DISTANCES, ESTIMATE, IGNORED, SE, UNKNOWN
from compoundlife.documents.markup import TILDE, plain, squeeze
from compoundlife.errors import InputError

GROUP = "group"  # stands over other headings, and says nothing of them
_SIMULATED_P = "simulated p"  # it depends on a random stream, so it is not checked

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
_PATTERNS = {
    kinds.MODEL: r"(?:the|fitted|probability|candidate|competing|lifetime)?(?:models?|modelos?|"
    r"modeles?|distributions?|distribui?c(?:ao|ion)|distr?|dists|family|densit(?:y|ies)|pdfs?|law|"
    r"loi|verteilung|modnames)(?:names?)?|name",
    kinds.SYMBOL: r"parameter|par|param|term",
    kinds.METHOD: r"(?:estimation)?methods?(?:ofestimation)?|approach",
    kinds.DATASET: r"data(?:sets?)?|sample|application|example",
    kinds.UNITS: rf"nobs|samplesize|{_COUNT_OF}obs(?:ervations)?|obs|observations",
    kinds.SIZE: rf"df|dof|np|{_COUNT_OF}?(?:pars?|params?|parameters)(?<!^parameters)(?<!^pars)"
    r"(?<!^params)|degreesoffreedom",
    kinds.DIFFERENCE: rf"(?:δ|d|diff)(?:in)?{_CRITERION}|{_CRITERION}(?:δ|diff(?:erence)?)|δi",
    kinds.WEIGHT: rf"(?:akaike|model|{_CRITERION})?(?:weights?|wt|wi)|w{_CRITERION}(?<!^waic)",
    kinds.RANK: rf"(?:overall|{_CRITERION})?rank(?:s|ing)?{_CRITERION}?",
    SE: rf"(?!se[etx]$){_SE}(?:of)?(?:{_SYMBOL}|coef|mles?|estimates?)?"
    rf"|{_SYMBOL}{_SE}(?<!^mse)(?<!^sse)",
    kinds.INTERVAL: rf"{_LEVEL}(?:a?cis?|confidenceintervals?|confint){_LEVEL}(?:{_SYMBOL})?",
    kinds.LOWER: rf"(?:coef)?{_LEVEL}(?:ci)?(?:lower|lcl|lb|lwr|conflow)(?:ci|bound|limit)?{_LEVEL}"
    r"|25%|l9\d%",
    kinds.UPPER: rf"(?:coef)?{_LEVEL}(?:ci)?(?:upper|ucl|ub|upr|confhigh)(?:ci|bound|limit)?"
    rf"{_LEVEL}|975%|u9\d%",
    "deviance": rf"(?:-|neg|minus|m|n)?2x?{_LOG_L}|(?:global)?deviance|gd",
    "minus_loglik": rf"(?:-|neg|negative|minus|n){_LOG_L}|-likelihood",
    "loglik": rf"{_LOG_L}|likelihood",
    "aicc": r"aicc|correctedaic|aiccorrected",
    "caic": r"caic|consistentaic",
    "aic": r"aic(?:values?)?|akaikes?(?:informationcriterion)?",
    "bic": r"bic(?:values?)?|sbc|sic|sbic|(?:bayesian|schwarz)informationcriterion",
    "hqic": r"hq(?:i?c)?|hannanquinn(?:informationcriterion)?",
    _SIMULATED_P: rf"{_WHOSE}(?:{_BY_CHANCE}{_P}|{_P}{_BY_CHANCE}){_WHOSE}",
    "ks_p": rf"{_KS}(?:test)?{_P}|{_P}(?:of|for)?{_KS}(?:test)?",
    "ad_p": rf"(?:{_AD}){_P}|{_P}(?:of|for)?(?:{_AD})",
    "cm_p": rf"(?:{_CM}){_P}|{_P}(?:of|for)?(?:{_CM})",
    "p": _P,
    "ks": rf"{_KS}\*?{_TEST}",
    "ad": rf"(?:{_AD}){_TEST}",
    "cm": rf"(?:{_CM}){_TEST}",
    IGNORED: r"r?mse|mae|sse|ss|rss|r2|bias|χ2|χ?(?:chi)?sq(?:uared?)?(?:pvalue)?|χ2pvalue|lrt?|"
    r"lr(?:statistic|test)|[zt](?:value|stat|statistic|ratio)|pr[zt]|(?:cmp)?to|-?log2p|waic|dic|"
    r"(?:\w*converge\w*|optimi[sz]er|status|decision|\w+atbound|iter(?:ation)?s?|notes?|remarks?|"
    r"references?|source|time|cumwt|sumsquareerror|kldiv|events|expest|conclusion|no|sno|slno)",
    ESTIMATE: rf"{_ESTIMATES}|{_SYMBOL}",
    GROUP: r"(?:the|model|goodnessoffit|gof|information|selection|fit|test|and|of)*(?:statistics?|"
    r"measures?|criteri(?:a|on)|goodnessoffit|gof|tests|values?|metrics?)",
}
_METHODS = (
    r"(?i)\b(?:bayes\w*|posterior|bias[- ]?(?:corrected|adjusted)|(?:weighted )?least[- ]squares?|"
    r"(?:L-|matching )?moments?|(?:product of )?spacings?|percentiles?|bootstrap\w*|"
    r"(?:matching )?quantiles|maximum goodness-of-fit|"
    r"(?-i:[OW]?LSE?s?|MPSE?s?|MSPE?|[MQ]MEs?|MGE|MOM|PCEs?|CVMEs?|R?T?ADEs?|BCEs?|MCMC|RR[XY]))\b"
)


@functools.lru_cache(10_000)
def _kind(heading: str) -> str:
    text = squeeze(heading)
    if (letter := heading.strip()) in ("D", "A", "W"):
        return {"D": "ks", "A": "ad", "W": "cm"}[letter]
    bare = re.sub(r"\s*[(\[][^()]*[)\]]$", "", heading)  # without a unit or a remark
    if bare not in ("", heading) and _kind(bare) in (*DISTANCES, ESTIMATE):
        return _kind(bare)  # with a p-value or an error in brackets
    if "/" in heading and all(map(is_symbol, heading.split("/"))):
        return ESTIMATE
    if text == "p" or re.fullmatch(r"(?i)log\W*[a-km-zα-ω]\W*", heading):
        return ESTIMATE
    found = [kind for kind, pattern in _PATTERNS.items() if re.fullmatch(pattern, text[:80])]
    if found:
        return IGNORED if found[0] == _SIMULATED_P else found[0]
    bare = re.sub(r"(?<=\w\w)[*†‡ᵃᵇᶜ]+$|\^[a-d]$", "", bare)
    return _kind(bare) if "" != bare != heading else UNKNOWN


class Headings:
    """`given` is what the user says that some of them mean."""

    def __init__(self, given: Mapping[str, str]) -> None:
        for kind in given.values():
            if kind not in kinds.NAMEABLE:
                choices = ", ".join(kinds.NAMEABLE)
                raise InputError(f"{kind!r} is not a kind of column; choose from {choices}")
        self.given = {self.key(heading): kind for heading, kind in given.items()}

    @staticmethod
    def key(heading: str) -> str:
        return "".join(plain(heading).casefold().split())

    def kind(self, heading: str) -> str:
        """Of a heading on its own."""
        if self.given and (kind := self.given.get(self.key(heading))):
            return kind
        return "ks_p" if (kind := _kind(heading)) == "p" else kind

    def is_known(self, heading: str) -> bool:
        return self.kind(heading) != UNKNOWN

    def of_row(self, header: Sequence[str]) -> list[str]:
        """Its neighbours tell whose p-value a p is, and whether A is a statistic."""
        found: list[str] = []
        for heading in header:
            kind, previous, text = self.kind(heading), "".join(found[-1:]), squeeze(heading)
            if self.key(heading) in self.given:
                pass
            elif (text in ("z", "t", "p") or _kind(heading) == "p") and _is_of_a_coefficient(
                header, found
            ):
                kind = IGNORED
            elif _kind(heading) == "p" or (text == "p" and previous in (*DISTANCES, IGNORED)):
                is_repeated = "ks_p" in found and previous != "ks_p"
                kind = IGNORED if previous == IGNORED or is_repeated else "ks_p"
                kind = f"{previous}_p" if previous in DISTANCES else kind
            elif (heading in ("A", "D") and "B" in header) or (
                text == "sd" and squeeze(header[len(found) - 1]) == "mean"
            ):
                kind = ESTIMATE
            elif not heading and previous in kinds.OF_PARAMETERS:  # under a heading that spans
                kind = {kinds.INTERVAL: kinds.UPPER}.get(previous, previous)
            found.append(UNKNOWN if kind == GROUP else kind)
        return found


def _is_of_a_coefficient(header: Sequence[str], before: list[str]) -> bool:
    """Whether the next column comes after Estimate and its error, as a Wald test does."""
    estimates = [text for text, kind in zip(header, before, strict=False) if kind == ESTIMATE]
    is_after = before[-1:] != [ESTIMATE] and SE in before and not {*before} & {*kinds.STATISTICS}
    return is_after and len(estimates) == 1 and not is_symbol(estimates[0])


def is_symbol(text: str) -> bool:
    """Whether it names one parameter, as α and shape do and "Estimates" does not."""
    bare = squeeze(re.sub(r"(?<=.)\s*[(\[](?:se|s\.e\.|std\.? err\w*)[)\]]$", "", text, flags=re.I))
    return bool(re.fullmatch(_SYMBOL, bare))


def owner(heading: str) -> str:
    """The symbol in a heading such as SE(α)."""
    return re.sub(rf"^(?:{_SE}(?:of)?|{_LEVEL}ci)(?={_SYMBOL}$)|{_SE}$", "", squeeze(heading))


def other_method(text: str) -> str:
    """The estimator that a heading or a label names, if that is not maximum likelihood."""
    if TILDE in text or "\N{SMALL TILDE}" in text:
        return "the estimator marked with a tilde"
    found = re.search(_METHODS, text.replace("_", " "))
    return found[0] if found and "information" not in text.casefold() else ""


def is_maximum_likelihood(method: str) -> bool:
    return bool(re.fullmatch(r"|ml|mles?|emv|em|maximumlikelihood\w*", squeeze(method)))


def has_no_sign(heading: str) -> bool:
    """Whether a likelihood's heading leaves its sign open."""
    return bool(re.fullmatch(rf"ll?|likelihood|value|l[θφψξ]|2{_LOG_L}", squeeze(heading)))


def names_dataset(text: str) -> bool:
    return bool(
        re.search(r"(?i)\b(?:data(?:set)?s?\d*|sample|application|example)\b|\bn ?= ?\d", text)
    )

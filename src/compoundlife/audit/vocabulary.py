"""What the headings and row labels of a table of fits mean."""

import contextlib
import re
import unicodedata

from compoundlife.distributions.models import Model
from compoundlife.distributions.names import DEFINED, parse
from compoundlife.distributions.tuning import TUNINGS

ESTIMATE, SE, INTERVAL, LOWER, UPPER = "estimate", "se", "interval", "lower", "upper"
MODEL, SYMBOL, UNKNOWN = "model", "symbol", "unknown"
LIKELIHOODS = ("loglik", "minus_loglik", "deviance", "aic", "aicc", "caic", "bic", "hqic")

_GREEK = (
    "alpha beta gamma delta epsilon eta theta kappa lambda mu nu xi pi rho sigma tau phi psi omega"
)
_LETTERS = {
    name: unicodedata.lookup(f"GREEK SMALL LETTER {name.replace('mbda', 'mda')}")
    for name in _GREEK.split()
}
_LOG_L = r"(?:(?:log|ln)(?:l|lik|like|likelihood|ℓ)|ll|ℓ|l|llf)(?:max|θ)?"
_HEADINGS = {
    MODEL: r"(?:models?|distributions?|dist|family|name)",
    SYMBOL: r"(?:parameter|par|param)",
    SE: r"(?:se|ses|sd|stderr|stderror|standarderrors?|stddev)(?:of)?.{0,8}",
    INTERVAL: r"(?:95%?)?(?:ci|confidenceintervals?)(?:95%?)?",
    LOWER: r"(?:95%?)?(?:lower|lcl)(?:95%?)?|25%",
    UPPER: r"(?:95%?)?(?:upper|ucl)(?:95%?)?|975%",
    "deviance": rf"-2{_LOG_L}|deviance",
    "minus_loglik": rf"(?:-|neg|negative|minus|n){_LOG_L}",
    "loglik": _LOG_L,
    "aicc": r"aicc",
    "caic": r"caic",
    "aic": r"aic",
    "bic": r"bic|sbc|sic",
    "hqic": r"hqi?c",
    "ks_p": r"(?:ks)?(?:exact|asymptotic)?p(?:value|val|v)(?:ks)?(?:exact|asymptotic)?|ksp|pks",
    "ks": r"(?:ks|kolmogorovsmirnov|dn|ksd)(?:statistics?|stat|value|distance|test)?(?:pvalue|p)?",
    "ad": r"(?:ad|a2|a\*|ad\*|a2\*|andersondarling)(?:statistic|stat)?",
    "cm": r"(?:cm|cvm|w2|w\*|cm\*|w2\*|cramervonmises)(?:statistic|stat)?",
    ESTIMATE: r"(?:ml|mle|mles|parameter)?(?:estimates?|est|mles?|parameters)(?:se|"
    r"ses|standarderrors?)?"
    r"|(?:shape|scale|rate|meanlog|sdlog).?|[a-zα-ω]\d?(?:se)?",
}
_PHRASES = (
    (r"generali[sz]ed linear failure rate", "glfr"),
    (r"linear (failure rate|exponential)", "lfr"),
    (r"(generali[sz]ed|exponentiated) exponential|^ee$", "genexp"),
    (r"poisson lindley", "lindley"),
    (r"log normal|^(ln|lnorm)$", "lognormal"),
    (r"^(exp|expo|e)\b", "exponential"),
    (r"^(w|wei)$", "weibull"),
    (r"^(g|ga)$", "gamma"),
    (r"^r$", "rayleigh"),
    (r"^complementary (.*)", r"\1 parallel"),
    (r" (distribution|model|series)\b", ""),
    (r"\bk (\d+)", r"k\1"),
)


def plain(text: str) -> str:
    """Text without its LaTeX or Markdown markup."""
    text = re.sub(r"\\([a-zA-Z]+)", lambda m: _LETTERS.get(m[1].removeprefix("var"), m[0]), text)
    text = re.sub(r"\\(?:wide)?hat\s*\{?\s*(\w)\s*\}?", "\\1\u0302", text)
    for command, meaning in (
        ("ell", "ℓ"),
        ("times", "×"),
        ("cdot", "·"),
        ("log", "log"),
        ("ln", "ln"),
        ("ast", "*"),
        ("pm", "±"),
    ):
        text = text.replace(f"\\{command}", meaning)
    text = re.sub(r"\\[a-zA-Z]+|\\[,;! ]|[$`]|\*\*|</?(?:b|i|em|strong|su[bp])>", "", text)
    return " ".join(
        re.sub(r"\\(.)", r"\1", text).replace("{", "").replace("}", "").replace("~", " ").split()
    )


def squeeze(heading: str) -> str:
    """Lower case, Greek as letters, and nothing but letters, digits, * and a leading minus."""
    text = unicodedata.normalize("NFKD", heading.replace("ℓ", "l")).casefold().strip()
    text = re.sub(
        r"[a-z]+", lambda m: _LETTERS.get(m[0].removesuffix("hat"), m[0].removesuffix("hat")), text
    )
    return "-" * (text[:1] in tuple("-−–")) + "".join(c for c in text if c.isalnum() or c in "*%")


def quantity(heading: str, previous: str) -> str:
    """`previous` is the quantity in the column before, which tells whose p-value a p is."""
    text = squeeze(heading)
    if text in ("p", "pvalue", "pval") and previous in ("ks", "ad", "cm"):
        return "ks_p" if previous == "ks" else UNKNOWN
    if text in ("kspvalue", "ksp") and "(" in heading:
        return "ks"  # with its p-value in brackets
    if heading.strip() in ("D", "A", "W"):
        return {"D": "ks", "A": "ad", "W": "cm"}[heading.strip()]
    if (
        re.fullmatch(r"(.\d?|shape|scale|rate)(se|stderr)", text)
        and "(" not in heading
        and text != "mse"
    ):
        return SE
    kinds = [kind for kind, pattern in _HEADINGS.items() if re.fullmatch(pattern, text)]
    bare = re.sub(r"\s*[(\[][^()]*[)\]]$", "", heading)  # without a unit or a remark
    return kinds[0] if kinds else quantity(bare, previous) if "" != bare != heading else UNKNOWN


def _is_unambiguous(model: Model, label: str) -> bool:
    """Authors write most models in several ways, so for those a label alone is no guide."""
    is_usual = model.baseline.name in TUNINGS and not model.generators
    return (is_usual and label not in ("ln", "ee", "exp")) or any(
        part.name in DEFINED for part in model.parts
    )


def model_named(label: str) -> Model | None:
    """A label may add its parameters or an acronym in brackets, as in EPL(β, θ)."""
    text = re.sub(r"[ᵃᵇᶜᵈ*†‡]", "", label).casefold()
    outside, inside = re.sub(r"\(.*?\)", " ", text), " ".join(re.findall(r"\((.*?)\)", text))
    for candidate in (text, outside, inside if len(inside) > 1 else ""):
        name = " ".join(re.findall(r"[^\W_]+", candidate))
        for phrase, short in _PHRASES:
            name = re.sub(phrase, short, name)
        with contextlib.suppress(ValueError):
            if _is_unambiguous(model := parse(name.replace(" ", "-")), name):
                return model
    return None

"""Which models a row's label may stand for.

A label is spelled out in pieces: generators, a baseline, a count law. Every letter must be used.
A piece that authors use in one sense gives a sure meaning; an initial gives only a guess, which
the row's numbers must then bear out.
"""

import functools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from compoundlife.audit.fit_tables import Meaning
from compoundlife.audit.reading.rivals import RIVALS
from compoundlife.distributions.catalogue import BUILT_IN
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import ACRONYMS, DEFINED, parse
from compoundlife.distributions.parts import Part
from compoundlife.documents.markup import DASHES, without_markup
from compoundlife.errors import InputError

_MOST_PIECES = 4
# Each name, its sure spellings besides itself, and after a bar its guesses.
_BASELINES = {
    "exponential": "exp expo expon e negativeexponential exponencial exponentielle | ex",
    "rayleigh": "r ray |",
    "lfr": "linearfailurerate linearexponential linearhazardrate | le lf",
    "weibull": "w wei weib weibullmin weibullph | we wb",
    "gamma": "ga gam | g gm",
    "lognormal": "ln ln2 lnorm lognorm logn logno | lg",
    "genexp": "generalizedexponential exponentiatedexponential ge ee gexp | eexp",
    "glfr": "generalizedlinearfailurerate | gle",
    "loglogistic": "llogis fisk llog llogistic loglog | ll lg",
    "lomax": "lx lom paretoii pareto2 paretotypeii | l lo lm pareto p genpareto gp gpd"
    " generalizedpareto",
    "burr": "burrxii burr12 bxii burrtypexii singhmaddala | b br bu sm",
    "frechet": "fr inverseweibull invweibull invertedweibull iw lgumbel loggumbel | f",
    "gompertz": "go gomp gz | g gom",
    "gengamma": "generalizedgamma stacy ggamma | gg gga",
    "lindley": "lind | l li lin",
    "inversegaussian": "invgauss invgaussian wald | ig",
    "birnbaumsaunders": "bs fatiguelife bisa |",
    "chen": "| c ch",
    "nadarajahhaghighi": "nh | extendedexponential nhe",
    "modifiedweibull": "| mw",
    "halfnormal": "hn halfnorm |",
    "normal": "norm gaussian gauss | n no nor gau",
    "logistic": "logis | l lo",
    "gumbel": "gumbelr largestextremevalue lev | gumbel gu g gum ev extremevalue",
    "gumbelmin": "gumbell smallestextremevalue sev | gumbel gu gum ev extremevalue extreme",
    "exponentiated-weibull": "exponweib | generalizedweibull gw",
    "exponentiated-rayleigh": "burrx burrtypex | bx gr generalizedrayleigh",
    "exponentiated-lindley": "| generalizedlindley gl",
    "exponentiated-gompertz": "generalizedgompertz | gg ggo",
    "inverse-burr": "dagum | burr burriii biii d da",
    "inverse-gengamma": "| generalizedgamma gengamma gg",
    "oddloglogistic-weibull": "| oddweibull ow",
    "marshallolkin-weibull": "| extendedweibull",
    "linearweibull": "| modifiedweibull mw exponentialweibull",
    "pareto": "paretoi pareto1 | pareto p",
    "betaprime": "betapr |",
    "loggamma": "| loggamma lgamma",
    "unitbeta": "| beta b",
    "unitkumaraswamy": "| kumaraswamy kumar kum kw k",
    "nakagami": "naka |",
    "halflogistic": "| hl",
    "exponentialpower": "| ep exponentialpower",
    "flexibleweibull": "flexibleweibullextension | fw fwe",
    "powergeneralizedweibull": "generalizedpowerweibull | pgw gpw",
    "weibullrisks": "weibullcr weibullcompetingrisks | additiveweibull addw",
    "weibullmixture": "mixedweibull |",
    "weibull-cure": "weibullds weibulllfp |",
    "student": "studentt studentst tlocationscale | t",
    "located-gamma": "| pearsoniii pearson3 pearsontypeiii",
    "xgamma": "| xg",
    "akash": "| a ak",
    "shanker": "| s sh",
    **dict.fromkeys(("ishita", "sujatha", "maxwell", "cauchy"), "|"),
}
_GENERATORS = {
    "exponentiated": "exp | e ex expo generalized g",
    "kumaraswamy": "kw kum kumar | k ku",
    "beta": "β | b be",
    "mcdonald": "mc | mcd",
    "zografos": "zografosbalakrishnan zb | gamma ga g",
    "ristic": "risticbalakrishnan rb | gamma ga",
    "marshallolkin": "mo moe marshallolkinextended |",
    "transmuted": "| t tr",
    "toppleone": "tl |",
    "oddloglogistic": "oll |",
    "oddweibull": "| weibull w ow",
    "alphapower": "ap apt alphapowertransformed |",
    "exponentiatedgeneralized": "| eg",
    "inverse": "inv inverted | i",
    "power": "| p",
    "shifted": "|",
}
_COUNT_LAWS = {"geometric": "| g geo", "poisson": "| p", "logarithmic": "| l log"}
_COUNT_LAWS |= {"lindley": "poissonlindley | lindley"}
# The catalogue's names that the literature also uses for another model of the same size.
_AMBIGUOUS = {"el", "ep", "wl", "ll", "ig", "gg", "mw", "pl", "shiftedlindley"}
_WITH_RIVALS = BUILT_IN | RIVALS
_IN_WORDS = {"one": "1", "two": "2", "three": "3", "four": "4", "five": "5"}


class _Piece(NamedTuple):
    name: str
    is_sure: bool


class _Chain(NamedTuple):
    """One way to spell out a whole label."""

    name: str  # of the model, as `parse` takes it
    pieces: int
    is_sure: bool  # whether every piece is


def _lexicon(spellings: dict[str, str]) -> dict[str, list[_Piece]]:
    """Return the pieces that each spelling may stand for."""
    lexicon: dict[str, list[_Piece]] = {}
    for name, text in spellings.items():
        sure, guesses = (side.split() for side in text.split("|"))
        for spelling in dict.fromkeys([name.replace("-", ""), *sure, *guesses]):
            lexicon.setdefault(spelling, []).append(_Piece(name, spelling not in guesses))
    return lexicon


_LEXICONS = [_lexicon(spellings) for spellings in (_GENERATORS, _BASELINES, _COUNT_LAWS)]


def letters(label: str) -> str:
    """Return a label's letters and digits, in lower case and without markup or accents."""
    text = unicodedata.normalize("NFKD", without_markup(label).replace("ᵃ", "").replace("ᵇ", ""))
    return "".join(filter(str.isalnum, text.casefold()))


def _outside_brackets(label: str) -> str:
    return re.sub(r"(?<=.)\(.*\)|\[[^\[\]]*\]|\^[a-d\d]$", " ", without_markup(label))


def bare(label: str) -> str:
    """Return a label's `letters`, without a list of parameters in brackets."""
    return letters(label if re.search(r"\(.*\d", label) else _outside_brackets(label))


def is_same_label(given: str, label: str) -> bool:
    """Return whether the user's label is a row's, whatever its case, spaces and markup.

    The user may leave out what the row has in brackets.
    """
    return letters(given) in (letters(label), letters(_outside_brackets(label)))


def meanings(label: str) -> list[Meaning]:
    """Return the models that a label may stand for, the likeliest first."""
    return list(_meanings(without_markup(label), tuple(DEFINED.values())))


def is_model(text: str) -> bool:
    """Return whether the text names a model, by more than initials that could be a heading."""
    is_spelled = len(letters(_outside_brackets(text))) > 4 and bool(
        meanings(_outside_brackets(text))
    )
    return is_spelled or any(meaning.is_sure for meaning in meanings(text))


@functools.lru_cache(1000)
def _meanings(label: str, _defined: tuple[Part, ...]) -> tuple[Meaning, ...]:
    """Return the meanings of a label with its brackets. `_defined` only keys the cache."""
    if len(label) > 100:
        return ()
    label = re.sub(r"(?i)^\d+-m[lm]e-|^\d+-(?:qme|mge)-|^\(?\d{1,2}[.):]\s*(?=[^\W\d])", "", label)
    inside = " ".join(re.findall(r"(?<=.)\((.*)\)", label))
    of_outside = _read(_outside_brackets(label))
    if not inside:
        return tuple(of_outside)
    if of_whole := _read(re.sub(r"(?i)\bk\s*=\s*", "k", label)):
        return tuple(of_whole)
    if re.fullmatch(r"\D*,\D*|[^\W\d][^\w\s]?", inside):  # its parameters
        return tuple(of_outside)
    has_value = re.search(r"[=\d]", inside) and not re.search(r"\d{4}|^[^\W\d]\d\b|\$", inside)
    if of_outside and has_value:  # a parameter may be held or changed
        return tuple(_as_guesses(of_outside))
    of_inside = _read(inside)
    # An acronym in brackets does not settle a name that is spelled out and is not known.
    is_acronym_outside = len(letters(_outside_brackets(label))) <= len(letters(inside))
    if is_acronym_outside and of_inside:
        return tuple(of_inside)
    return tuple(of_outside or _as_guesses(of_inside))


def _as_guesses(options: Iterable[Meaning]) -> list[Meaning]:
    return [meaning._replace(is_sure=False) for meaning in options]


def _read(label: str) -> list[Meaning]:
    """Return the meanings of a run of words, which may state the number of parameters."""
    name = "-".join(re.findall(r"[^\W]+", label.casefold()))
    if (model := _model(name, also=None)) and any(part.name in DEFINED for part in model.parts):
        return [Meaning(model, is_sure=True)]
    text = re.sub(rf"[{DASHES}_.]", " ", label.casefold()).replace("lised", "lized")
    text = re.sub(r"\bgen\b", "generalized", text)
    text = re.sub(
        r"\b(?:distributions?|dist|model|the|fit|mle?|series|fitter)\b|fitter\b", "", text
    )
    size = None
    if stated := re.search(r"\b(\d|one|two|three|four|five) ?(?:p|par|param|parameters?)\b", text):
        size = int(_IN_WORDS.get(stated[1], stated[1]))
        text = text.replace(stated[0], "")
    word = letters(text)
    spelled = _spelled(word, name)
    if not spelled and (stated := re.fullmatch(r"(\D{3,})([1-4])p?", word)):
        size = int(stated[2])
        spelled = _spelled(stated[1], "")
    if not spelled:  # as R names its fitters, and with D for distribution
        spelled = _spelled(re.sub(r"^(?:ml|fit)(?=...)|^d(?=..)|(?<=.)d$", "", word), "")
    options = spelled + _variants(spelled)
    if size is None:
        return options
    # With one parameter more than a sure name has, it is surely that model with a threshold.
    return [
        Meaning(model, is_sure or (model.parts[-1].name == "shifted" and spelled[0].is_sure))
        for model, is_sure, _ in options
        if len(model.domains) == size
    ]


def _variants(spelled: list[Meaning]) -> list[Meaning]:
    """Return the models that authors also mean by these: with scale 1, a threshold or a cure."""
    names = []
    for model in (meaning.model for meaning in spelled if meaning.model.count is None):
        unscaled = f"{model.baseline.name}_unscaled"
        if unscaled in RIVALS:
            names.append(model.name.removesuffix(model.baseline.name) + unscaled)
        if model.baseline.support[0] == 0 and spelled[0].is_sure and model is spelled[0].model:
            names += [f"shifted-{model.name}", f"located-{model.name}", f"{model.name}-cure"]
    models = filter(None, map(_model, names))
    return [Meaning(model, is_sure=False, is_variant=True) for model in models]


def _model(name: str, also: Mapping[str, Part] | None = _WITH_RIVALS) -> Model | None:
    """Return the model of this name, or None if there is none. `also` is as for `parse`."""
    try:
        return parse(name, also)
    except InputError:
        return None


def _spelled(word: str, name: str) -> list[Meaning]:
    """Return the models that a label's letters spell, the likeliest first.

    `name` is the label with hyphens between its words. At most one meaning is sure.
    """
    chains = sorted(_chains(word, _MOST_PIECES), key=_rank)
    sure_name = ""
    if chains:
        best = chains[0]
        if (len(word) > 3 or word == "exp") and (best.is_sure or best.pieces == 1):
            chains = [chain for chain in chains if chain.pieces <= best.pieces]  # not an acronym
        if best.is_sure and all(c.name == best.name for c in chains if _rank(c) == _rank(best)):
            sure_name = best.name
    names = [chain.name for chain in chains if not re.search(r"\b(\w+)-\1-", chain.name)]
    if not chains and word not in ACRONYMS:
        word = name
    if word in ACRONYMS or (word and not chains):  # as `fit` would take it
        sure_name = model.name if (model := _model(word)) else ""
        if sure_name:
            names.insert(0, sure_name)
    elif name in names and "lindley" in name:  # the catalogue's name, to the letter
        sure_name = sure_name or name
    if word in _AMBIGUOUS:
        sure_name = ""
    options = [
        Meaning(model, candidate == sure_name)
        for candidate in dict.fromkeys(names)
        if (model := _model(candidate))
    ]
    # Two names may give one model. It keeps the first one's meaning, and the last one's place.
    return list({meaning.model.name: meaning for meaning in reversed(options)}.values())[::-1]


def _rank(chain: _Chain) -> tuple[bool, int]:
    return not chain.is_sure, chain.pieces


def _chains(word: str, most: int) -> Iterator[_Chain]:
    """Yield each way to spell the whole word in at most `most` generators and baselines."""
    if not most:
        return
    generators, baselines, count_laws = _LEXICONS
    for cut in range(len(word), 0, -1):
        head, rest = word[:cut], word[cut:]
        for baseline in baselines.get(head, ()):
            if not rest:
                yield _Chain(baseline.name, 1, baseline.is_sure)
            elif rest == "cure":
                yield _Chain(f"{baseline.name}-cure", 1, baseline.is_sure)
            spelling, system = re.fullmatch(r"(.*?)(parallel|k\d+|)", rest).groups()  # type: ignore[union-attr]
            for law in count_laws.get(spelling, ()):
                name = f"{baseline.name}-{law.name}-{system}".rstrip("-")
                yield _Chain(name, 2, baseline.is_sure and law.is_sure)
        for generator in generators.get(head, ()):
            for name, pieces, is_sure in _chains(rest, most - 1):
                yield _Chain(f"{generator.name}-{name}", pieces + 1, is_sure and generator.is_sure)
        if head in ("complementary", "c"):
            for name, pieces, is_sure in _chains(rest, most):
                if "-" in name and name.rpartition("-")[2] in _COUNT_LAWS:
                    yield _Chain(f"{name}-parallel", pieces + 1, is_sure and head != "c")
        if most == _MOST_PIECES:  # the count law may come first, as in Poisson-Weibull
            for law in count_laws.get(head, ()):
                for name, pieces, _ in _chains(rest, 1):
                    yield _Chain(f"{name}-{law.name}-parallel", pieces + 1, False)
                    yield _Chain(f"{name}-{law.name}", pieces + 1, False)


def meanings_in_key(label: str, text: str) -> list[Meaning]:
    """Return what the text around a table says of a label: "2: gamma", or "beta Weibull (BW)"."""
    mark = re.escape(re.sub(r"(?i)^model\s*|[().]", "", _outside_brackets(label) or label).strip())
    if not mark or len(mark) > 20:
        return []
    name = r"[^\W\d][^,;:=()\n.]{0,60}?(?=\s*(?:[,;(\n]|\.(?!\d)|$| and | \S+ ?[:=]| \d+[.)]))"
    before = rf"(?<![\w.-])(?:\({mark}\)|{mark}\s*[:=)]|{mark}\.\s|{mark}\s+(?:[{DASHES}]|is)\s)"
    for match in re.finditer(rf"{before}\s*({name})", text):
        if known := meanings(match[1]):
            return known
    guesses: list[Meaning] = []
    for match in re.finditer(rf"\({mark}\)", text):
        words = text[max(match.start() - 100, 0) : match.start()].split()[-6:]
        for start in range(len(words)):  # where the name starts is not known
            guesses += _as_guesses(meanings(" ".join(words[start:])))
    return guesses

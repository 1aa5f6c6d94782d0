"""Which models a row's label may stand for.

A label is spelled out in pieces: generators, a baseline, a count law. Every letter must be used.
A piece that authors use in one sense gives a sure meaning; an initial gives only a guess, which
the row's numbers must then bear out.
"""

import contextlib
import functools
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from compoundlife.audit.fit_tables import Meaning
from compoundlife.audit.reading.rivals import RIVALS
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import ACRONYMS, BUILT_IN, DEFINED, parse
from compoundlife.documents.markup import DASHES, plain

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
_COUNTS = {"geometric": "| g geo", "poisson": "| p", "logarithmic": "| l log"}
_COUNTS |= {"lindley": "poissonlindley | lindley"}
# The catalogue's names that the literature also uses for another model of the same size.
_SHARED = {"el", "ep", "wl", "ll", "ig", "gg", "mw", "pl", "shiftedlindley"}
_IN_WORDS = {"one": "1", "two": "2", "three": "3", "four": "4", "five": "5"}


class _Piece(NamedTuple):
    name: str
    is_sure: bool


def _lexicon(spellings: dict[str, str]) -> dict[str, list[_Piece]]:
    found: dict[str, list[_Piece]] = {}
    for name, text in spellings.items():
        sure, guesses = (side.split() for side in text.split("|"))
        for spelling in dict.fromkeys([name.replace("-", ""), *sure, *guesses]):
            found.setdefault(spelling, []).append(_Piece(name, spelling not in guesses))
    return found


_LEXICONS = [_lexicon(spellings) for spellings in (_GENERATORS, _BASELINES, _COUNTS)]


def letters(label: str) -> str:
    text = unicodedata.normalize("NFKD", plain(label).replace("ᵃ", "").replace("ᵇ", ""))
    return "".join(filter(str.isalnum, text.casefold()))


def _outside(label: str) -> str:
    return re.sub(r"(?<=.)\(.*\)|\[[^\[\]]*\]|\^[a-d\d]$", " ", plain(label))


def bare(label: str) -> str:
    """Its letters, less a list of parameters."""
    return letters(label if re.search(r"\(.*\d", label) else _outside(label))


def is_same_label(given: str, label: str) -> bool:
    """Whatever the case, spaces and markup. What the row has in brackets may be left out."""
    return letters(given) in (letters(label), letters(_outside(label)))


def meanings(label: str) -> list[Meaning]:
    """The likeliest first."""
    return list(_meanings(plain(label), tuple(DEFINED.values())))


def is_model(text: str) -> bool:
    """Whether it names one in so many words, and not only by initials that could be a heading."""
    is_spelled = len(letters(_outside(text))) > 4 and bool(meanings(_outside(text)))
    return is_spelled or any(one.is_sure for one in meanings(text))


@functools.lru_cache(1000)
def _meanings(label: str, _: tuple[object, ...]) -> tuple[Meaning, ...]:
    if len(label) > 100:
        return ()
    label = re.sub(r"(?i)^\d+-m[lm]e-|^\d+-(?:qme|mge)-|^\(?\d{1,2}[.):]\s*(?=[^\W\d])", "", label)
    inside = " ".join(re.findall(r"(?<=.)\((.*)\)", label))
    outside = list(_read(_outside(label)))
    if found := list(_read(re.sub(r"(?i)\bk\s*=\s*", "k", label))) if inside else []:
        return tuple(found)
    if re.fullmatch(r"\D*,\D*|[^\W\d][^\w\s]?", inside) or not inside:  # its parameters
        return tuple(outside)
    within = list(_read(inside))
    if outside and re.search(r"[=\d]", inside) and not re.search(r"\d{4}|^[^\W\d]\d\b|\$", inside):
        return tuple(one._replace(is_sure=False) for one in outside)  # it may be held or changed
    # An acronym in brackets does not settle a name that is spelled out and is not known.
    is_acronym = len(letters(_outside(label))) <= len(letters(inside))
    if is_acronym and within:
        return tuple(within)
    return tuple(outside or (one._replace(is_sure=False) for one in within))


def _read(label: str) -> Iterator[Meaning]:
    name = "-".join(re.findall(r"[^\W]+", label.casefold()))
    with contextlib.suppress(ValueError):
        if any(part.name in DEFINED for part in parse(name).parts):
            yield Meaning(parse(name), is_sure=True)
            return
    text = re.sub(rf"[{DASHES}_.]", " ", label.casefold()).replace("lised", "lized")
    text = re.sub(r"\bgen\b", "generalized", text)
    text = re.sub(
        r"\b(?:distributions?|dist|model|the|fit|mle?|series|fitter)\b|fitter\b", "", text
    )
    size = None
    if stated := re.search(r"\b(\d|one|two|three|four|five) ?(?:p|par|param|parameters?)\b", text):
        size, text = int(_IN_WORDS.get(stated[1], stated[1])), text.replace(stated[0], "")
    word = letters(text)
    found = _spelled(word, name)
    if not found and (stated := re.fullmatch(r"(\D{3,})([1-4])p?", word)):
        size, found = int(stated[2]), _spelled(stated[1], "")
    if not found:  # as R names its fitters, and with D for distribution
        found = _spelled(re.sub(r"^(?:ml|fit)(?=...)|^d(?=..)|(?<=.)d$", "", word), "")
    for one in _with_variants(found):
        if size is None:
            yield one
        elif len(one.model.domains) == size:
            is_shifted = one.model.parts[-1].name == "shifted" and found[0].is_sure
            yield Meaning(one.model, one.is_sure or is_shifted)


def _with_variants(found: list[Meaning]) -> list[Meaning]:
    """Authors also hold a scale at 1, or add a threshold or a cure, and keep the name."""
    more = []
    for model in (one.model for one in found if one.model.count is None):
        unscaled = f"{model.baseline.name}_unscaled"
        names = [model.name.removesuffix(model.baseline.name) + unscaled] * (unscaled in RIVALS)
        if model.baseline.support[0] == 0 and (found[0].is_sure and model is found[0].model):
            names += [f"shifted-{model.name}", f"located-{model.name}", f"{model.name}-cure"]
        more += [Meaning(other, False, True) for name in names if (other := _model(name))]
    return found + more


def _model(name: str) -> Model | None:
    try:
        return parse(name, BUILT_IN | RIVALS)
    except ValueError:
        return None


def _spelled(word: str, name: str) -> list[Meaning]:
    ranked = sorted(
        (not is_sure, size, at, chain)
        for at, (chain, size, is_sure) in enumerate(_chains(word, _MOST_PIECES))
    )
    if (len(word) > 3 or word == "exp") and ranked and (not ranked[0][0] or ranked[0][1] == 1):
        ranked = [entry for entry in ranked if entry[1] <= ranked[0][1]]  # it is not an acronym
    names = {chain: None for *_, chain in ranked if not re.search(r"\b(\w+)-\1-", chain)}
    rivals = {chain for is_guess, size, _, chain in ranked if (is_guess, size) == ranked[0][:2]}
    sure = ranked[0][-1] if len(rivals) == 1 and not ranked[0][0] else ""
    if word in ACRONYMS or (not ranked and (word := name)):  # as `fit` would take it
        own = _model(word)
        names = ({own.name: None} if own else {}) | names
        sure = own.name if own else ""
    elif name in names and "lindley" in name:  # the catalogue's name, to the letter
        sure = sure or name
    sure *= word not in _SHARED
    found = [Meaning(model, chain == sure) for chain in names if (model := _model(chain))]
    return list({one.model.name: one for one in reversed(found)}.values())[::-1]


def _chains(word: str, most: int) -> Iterator[tuple[str, int, bool]]:
    """Each model's name, its number of pieces, and whether all of those are sure."""
    generators, baselines, counts = _LEXICONS
    for cut in range(len(word), 0, -1) if most else ():
        head, rest = word[:cut], word[cut:]
        for piece in baselines.get(head, ()):
            if rest in ("", "cure"):
                yield piece.name + "-cure" * bool(rest), 1, piece.is_sure
            law, system = re.fullmatch(r"(.*?)(parallel|k\d+|)", rest).groups()  # type: ignore[union-attr]
            for count in counts.get(law, ()):
                chain = f"{piece.name}-{count.name}-{system}".rstrip("-")
                yield chain, 2, piece.is_sure and count.is_sure
        for piece in generators.get(head, ()):
            for chain, size, is_sure in _chains(rest, most - 1):
                yield f"{piece.name}-{chain}", size + 1, is_sure and piece.is_sure
        for chain, size, is_sure in _chains(rest, most) if head in ("complementary", "c") else ():
            if chain.rpartition("-")[2] in _COUNTS.keys() - {chain}:
                yield f"{chain}-parallel", size + 1, is_sure and head != "c"
        for count in counts.get(head, ()) if most == _MOST_PIECES else ():  # as in Poisson-Weibull
            for chain, size, _ in _chains(rest, 1):
                yield f"{chain}-{count.name}-parallel", size + 1, False
                yield f"{chain}-{count.name}", size + 1, False


def in_key(label: str, text: str) -> list[Meaning]:
    """What the text around a table says of a label: "2: gamma", or "beta Weibull (BW)"."""
    mark = re.escape(re.sub(r"(?i)^model\s*|[().]", "", _outside(label) or label).strip())
    if not mark or len(mark) > 20:
        return []
    name = r"[^\W\d][^,;:=()\n.]{0,60}?(?=\s*(?:[,;(\n]|\.(?!\d)|$| and | \S+ ?[:=]| \d+[.)]))"
    before = rf"(?<![\w.-])(?:\({mark}\)|{mark}\s*[:=)]|{mark}\.\s|{mark}\s+(?:[{DASHES}]|is)\s)"
    for found in re.finditer(rf"{before}\s*({name})", text):
        if known := meanings(found[1]):
            return known
    guesses: list[Meaning] = []
    for found in re.finditer(rf"\({mark}\)", text):
        words = text[max(found.start() - 100, 0) : found.start()].split()[-6:]
        for start in range(len(words)):  # where the name starts is not known
            guesses += [one._replace(is_sure=False) for one in meanings(" ".join(words[start:]))]
    return guesses

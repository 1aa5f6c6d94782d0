"""Model names: `[generator-]...baseline[-count][-parallel | -kK][-cure]`."""

import difflib
import functools
import re
from collections.abc import Mapping

from compoundlife.distributions import catalogue
from compoundlife.distributions.catalogue import BUILT_IN
from compoundlife.distributions.counts import count_law, count_names
from compoundlife.distributions.domains import whole_number
from compoundlife.distributions.models import MOST_PARAMETERS, Model
from compoundlife.distributions.parts import Part
from compoundlife.errors import InputError

LARGEST_K, MOST_GENERATORS = 100, 6
ACRONYMS = {
    **{short.lower(): part.name for part in BUILT_IN.values() for short in part.acronyms},
    **{short.lower(): name for short, name in catalogue.ACRONYMS.items()},
}
DEFINED: dict[str, Part] = {}
_model = functools.lru_cache(1000)(Model)  # each works out its names and its transform once


def parse(name: str, also: Mapping[str, Part] | None = None) -> Model:
    """An acronym may stand for any parts up to the baseline. `also` has parts for this call."""
    if not isinstance(name, str):
        raise TypeError(f"a model is given by its name, such as 'lfr-poisson'; got {name!r}")
    known, words = (
        BUILT_IN | DEFINED | {**also} if also else BUILT_IN | DEFINED,
        name.strip().lower().split("-"),
    )
    cure = [known[words.pop()]] if words[1:] and words[-1] == "cure" else []
    if "cure" in words:
        raise InputError(f"model {name!r}: cure comes once, at the end, as in weibull-cure")
    parts: list[Part] = []
    while not parts or parts[0].is_generator:
        if not words:
            raise InputError(f"model {name!r}: a generator needs a baseline, as in {name}-weibull")
        word = words.pop(0)
        if word not in known:
            word, *rest = re.sub(r"^lfrb(\d+)$", r"lfr-binomial\1", ACRONYMS.get(word, word)).split(
                "-"
            )
            words = rest + words
        if word not in known:
            raise InputError(_unknown(name, "baseline or generator", word, [*known], [*ACRONYMS]))
        parts.insert(0, known[word])
    _check_chain(name, parts := parts + cure)
    if cure and not parts[0].domains and not any(part.domains for part in parts[1:-1]):
        raise InputError(f"model {name!r}: -cure needs a model with a parameter of its own")
    baseline, generators = parts[0], tuple(parts[1:])
    if not words:
        return _model(baseline, generators=generators)
    count = count_law(words[0])
    if count is None:
        is_late = words[0] in known and known[words[0]].is_generator
        raise InputError(
            _unknown(name, "count law", words[0], count_names(), [])
            + ". A generator comes before the baseline" * is_late
        )
    system = "-".join(words[1:])
    if len(words) == 1 or system == "parallel":
        return _model(baseline, count, system == "parallel", generators=generators)
    if not re.fullmatch(r"k\d+", system):
        raise InputError(
            f"model {name!r}: the count law may be followed by -parallel or by -kK, "
            f"as in -k3; got -{system}"
        )
    k = whole_number(f"model {name!r}: k", int(system[1:]), 1, LARGEST_K)
    count.least(k)
    return _model(baseline, count, k=k, generators=generators)


def _check_chain(name: str, parts: list[Part]) -> None:
    if len(parts) > 1 + MOST_GENERATORS or sum(len(p.domains) for p in parts) > MOST_PARAMETERS:
        raise InputError(
            f"model {name!r}: a chain has at most {MOST_GENERATORS} generators, and "
            f"{MOST_PARAMETERS} parameters besides theta"
        )
    for part in parts if parts[0].takes_negatives else ():
        if part.changes_time and not part.support[0]:
            raise InputError(
                f"model {name!r}: {part.name} needs positive times, and {parts[0].name} also "
                "takes negative ones"
            )


def _unknown(name: str, kind: str, word: str, known: list[str], also: list[str]) -> str:
    close = difflib.get_close_matches(word, known + also, n=1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    choices = f"Choose from {', '.join(known)}" if not also else "`compoundlife models` lists them"
    return f"model {name!r}: {word!r} is not a {kind}.{guess} {choices}"

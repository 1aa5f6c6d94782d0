"""The reading of model names: `[generator-]...baseline[-count][-parallel | -kK][-cure]`."""

import difflib
import functools
import re
from collections.abc import Mapping, Sequence

from compoundlife.distributions import catalogue
from compoundlife.distributions.catalogue import BUILT_IN
from compoundlife.distributions.counts import CountLaw, count_law, count_names
from compoundlife.distributions.domains import whole_number
from compoundlife.distributions.models import MOST_PARAMETERS, Model
from compoundlife.distributions.parts import Part
from compoundlife.errors import InputError

LARGEST_K = 100
MOST_GENERATORS = 6
# What each acronym, in lower case, stands for: one part, or a whole chain.
ACRONYMS = {
    **{short.lower(): part.name for part in BUILT_IN.values() for short in part.acronyms},
    **{short.lower(): name for short, name in catalogue.ACRONYMS.items()},
}
DEFINED: dict[str, Part] = {}  # the parts that a user has defined in this process

_shared_model = functools.lru_cache(1000)(Model)  # so that each derives its transform only once


def parse(name: str, also: Mapping[str, Part] | None = None) -> Model:
    """Return the model that a name stands for, in any letter case.

    An acronym may stand for any parts up to the baseline. `also` has further parts that the name
    may use, in this call alone.
    """
    if not isinstance(name, str):
        raise TypeError(f"a model is given by its name, such as 'lfr-poisson'; got {name!r}")
    known = {**BUILT_IN, **DEFINED, **(also or {})}
    words = name.strip().lower().split("-")
    has_cure = len(words) > 1 and words[-1] == "cure"
    if has_cure:
        words.pop()
    if "cure" in words:
        raise InputError(f"model {name!r}: cure comes once, at the end, as in weibull-cure")

    chain, words = _read_chain(name, words, known)
    parts = [*chain, known["cure"]] if has_cure else chain
    _check_chain(name, parts)
    if has_cure and not any(part.domains for part in chain):
        raise InputError(f"model {name!r}: -cure needs a model with a parameter of its own")
    baseline = parts[0]
    generators = tuple(parts[1:])
    if not words:
        return _shared_model(baseline, generators=generators)

    count = _read_count(name, words[0], known)
    system = "-".join(words[1:])
    if len(words) == 1 or system == "parallel":
        return _shared_model(baseline, count, system == "parallel", generators=generators)
    if not re.fullmatch(r"k\d+", system):
        raise InputError(
            f"model {name!r}: the count law may be followed by -parallel or by -kK, "
            f"as in -k3; got -{system}"
        )
    k = whole_number(f"model {name!r}: k", int(system[1:]), 1, LARGEST_K)
    count.least(k)  # refuses a count that never reaches k
    return _shared_model(baseline, count, k=k, generators=generators)


def _read_chain(
    name: str, words: list[str], known: Mapping[str, Part]
) -> tuple[list[Part], list[str]]:
    """Return the parts that the first words name, baseline first, and the words that are left."""
    parts: list[Part] = []
    while not parts or parts[0].is_generator:
        if not words:
            raise InputError(f"model {name!r}: a generator needs a baseline, as in {name}-weibull")
        if words[0] not in known:
            words = _expand_acronym(words[0]) + words[1:]
        word, *words = words
        if word not in known:
            raise InputError(
                f"model {name!r}: {word!r} is not a baseline or generator."
                f"{_suggestion(word, [*known, *ACRONYMS])} `compoundlife models` lists them"
            )
        parts.insert(0, known[word])
    return parts, words


def _expand_acronym(word: str) -> list[str]:
    """Return the words that an acronym stands for. Any other word stands for itself."""
    if binomial := re.fullmatch(r"lfrb(\d+)", word):
        return ["lfr", f"binomial{binomial[1]}"]
    return ACRONYMS.get(word, word).split("-")


def _read_count(name: str, word: str, known: Mapping[str, Part]) -> CountLaw:
    """Return the count law that the word after the baseline names."""
    if count := count_law(word):
        return count
    choices = count_names()
    message = (
        f"model {name!r}: {word!r} is not a count law."
        f"{_suggestion(word, choices)} Choose from {', '.join(choices)}"
    )
    if word in known and known[word].is_generator:
        message += ". A generator comes before the baseline"
    raise InputError(message)


def _check_chain(name: str, parts: Sequence[Part]) -> None:
    """Raise an InputError if a chain is too long, or changes a time that may be negative."""
    parameters = sum(len(part.domains) for part in parts)
    if len(parts) > 1 + MOST_GENERATORS or parameters > MOST_PARAMETERS:
        raise InputError(
            f"model {name!r}: a chain has at most {MOST_GENERATORS} generators, and "
            f"{MOST_PARAMETERS} parameters besides theta"
        )
    if not parts[0].takes_negatives:
        return
    for part in parts:
        if part.changes_time and not part.support[0]:
            raise InputError(
                f"model {name!r}: {part.name} needs positive times, and {parts[0].name} also "
                "takes negative ones"
            )


def _suggestion(word: str, choices: Sequence[str]) -> str:
    """Return a question that offers the nearest choice, after a space, or "" if none is near."""
    close = difflib.get_close_matches(word, choices, n=1)
    return f" Did you mean {close[0]!r}?" if close else ""

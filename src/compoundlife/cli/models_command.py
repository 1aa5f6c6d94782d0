"""The command `compoundlife models`, which lists what a model's name can be made from."""

import itertools
from typing import TYPE_CHECKING

from compoundlife.cli import terminal

if TYPE_CHECKING:
    from compoundlife.distributions.parts import Part

# What must be added to the chain of an acronym that needs a number.
_ACRONYM_HINTS = {"LFRB": "M (write LFRB5 for M = 5)", "EGTL": "-kK (write EGTL-k3 for K = 3)"}


def models() -> None:
    """List the baselines, generators and count laws, with their formulas and acronyms."""
    from compoundlife.distributions import catalogue
    from compoundlife.distributions.counts import count_law, count_names
    from compoundlife.inference.ranking import DEFAULT_MODELS

    terminal.say(
        "A model's name is [generator-]...baseline[-count][-parallel | -kK][-cure], as in "
        "kumaraswamy-weibull-poisson. A system fails at the first failure of a component, the last "
        "(-parallel) or the K-th. With -cure, a fraction never fails. Parameters are positive "
        "unless a domain is shown. To add your own, give --define a formula in this form."
    )
    print("\nBaselines")
    for baseline in catalogue.BASELINES:
        _print_part(baseline)
    print("\nGenerators, of the probability G or of the time x")
    for generator in catalogue.GENERATORS:
        _print_part(generator)
    print("\nCount laws")
    for name in count_names():
        law = count_law(name.replace("M", "2"))  # binomialM has one domain for any M
        assert law
        _print_entry(name, f"theta in {law.domain}")
    print("\nAcronyms for chains")
    chains = {
        acronym: chain + _ACRONYM_HINTS.get(acronym, "")
        for acronym, chain in catalogue.ACRONYMS.items()
    }
    for chain, acronyms in itertools.groupby(chains, chains.__getitem__):
        _print_entry(", ".join(acronyms), chain)
    print()
    terminal.say(f"Without --model, fit tries: {', '.join(DEFAULT_MODELS)}.")


def _print_part(part: "Part") -> None:
    """Print a baseline or a generator, with its definition in the form that --define takes."""
    from compoundlife.distributions.domains import POSITIVE

    kind = next(kind for kind in part.formulas if kind != "pdf")
    formula = part.formulas[kind]
    if not part.changes_time:
        clauses = [f"{kind} = {formula}"]
    elif part.reverses:
        clauses = [f"cdf = 1 - G({formula})"]
    else:
        clauses = [f"cdf = G({formula})"]
    clauses += [
        f"{name} in {domain}" for name, domain in part.domains.items() if domain != POSITIVE
    ]
    if part.takes_negatives:
        clauses.append("x in (-inf, inf)")
    name = f"{part.name} ({', '.join(part.acronyms)})" if part.acronyms else part.name
    _print_entry(name, "; ".join(clauses))


def _print_entry(name: str, description: str) -> None:
    print(f"  {name:<25}{description}")

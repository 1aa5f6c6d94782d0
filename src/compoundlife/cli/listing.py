"""`compoundlife models`."""

import itertools

from compoundlife.cli import terminal


def models() -> None:
    """List the baselines, generators and count laws, with their formulas and acronyms."""
    from compoundlife.distributions import catalogue
    from compoundlife.distributions.counts import count_law, count_names
    from compoundlife.distributions.domains import POSITIVE
    from compoundlife.inference.ranking import DEFAULT_MODELS

    terminal.say(
        "A model's name is [generator-]...baseline[-count][-parallel | -kK][-cure], as in "
        "kumaraswamy-weibull-poisson. A system fails at the first failure of a component, the last "
        "(-parallel) or the K-th. With -cure, a fraction never fails. Parameters are positive "
        "unless a domain is shown. To add your "
        "own, give --define a formula in this form."
    )
    titles = "Baselines", "Generators, of the probability G or of the time x"
    for title, parts in zip(titles, (catalogue.BASELINES, catalogue.GENERATORS), strict=True):
        print(f"\n{title}")
        for part in parts:
            kind = next(kind for kind in part.formulas if kind != "pdf")
            formula = f"{kind} = {part.formulas[kind]}"
            if part.changes_time:
                formula = f"cdf = {'1 - ' * part.reverses}G({part.formulas[kind]})"
            domains = [f"{name} in {own}" for name, own in part.domains.items() if own != POSITIVE]
            domains += ["x in (-inf, inf)"] * part.takes_negatives
            also = f" ({', '.join(part.acronyms)})" * bool(part.acronyms)
            print(f"  {part.name + also:<25}{'; '.join([formula, *domains])}")
    print("\nCount laws")
    for name in count_names():
        law = count_law(name.replace("M", "2"))
        print(f"  {name:<25}theta in {law and law.domain}")
    print("\nAcronyms for chains")
    hints = {"LFRB": "M (write LFRB5 for M = 5)", "EGTL": "-kK (write EGTL-k3 for K = 3)"}
    for name, pairs in itertools.groupby(
        catalogue.ACRONYMS.items(), lambda pair: pair[1] + hints.get(pair[0], "")
    ):
        print(f"  {', '.join(short for short, _ in pairs):<25}{name}")
    print()
    terminal.say(f"Without --model, fit tries: {', '.join(DEFAULT_MODELS)}.")

"""The tables that need only the model."""

from collections.abc import Iterator, Sequence

from compoundlife.distributions import validity
from compoundlife.distributions.distribution import Distribution, at_parameters
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import parse
from compoundlife.distributions.parts import HALF_LINE
from compoundlife.formulas.typesetting import TypesetFormula
from compoundlife.papers.builders.tables import properties
from compoundlife.papers.manuscript import wording
from compoundlife.report.tables import Column, Row, Table, number

_GIVES = {
    "cdf": "distribution function",
    "sf": "survival function",
    "cumhazard": "cumulative hazard",
    "pdf": "density",
    "time": "time that the part above sees",
}
_HEADINGS = {
    **{name: name.capitalize() for name in ("mean", "variance", "skewness", "kurtosis")},
    **{"q1": "Q₁", "median": "Median", "q3": "Q₃", "entropy": "Entropy"},
}


def member(model: str, setting: dict[str, float]) -> Distribution:
    validity.check_estimate(parse(model), setting)
    return at_parameters(parse(model), setting)


def definition(model: str) -> Table:
    parsed = parse(model)
    domains = (f"{wording.symbol(name)} in {own}" for name, own in parsed.domains.items())
    notes = [f"The parameters: {'; '.join(domains).replace('inf', '∞')}."]
    if parsed.baseline.support != HALF_LINE:
        low, high = (
            wording.symbol(parsed.names[0][end]) if isinstance(end, str) else number(end, ".10g")
            for end in parsed.baseline.support
        )
        notes.insert(0, f"The first formula holds for {low} < x < {high}.")
    if any(part.variable == "G" for part in parsed.parts if not part.changes_time):
        notes.append("G is the distribution function that the parts above give.")
    if parsed.count:
        law = parsed.count.name.replace("poisson", "Poisson").replace("lindley", "Poisson-Lindley")
        when = f"failure number {parsed.k}" if parsed.k > 1 else "the first failure"
        notes.append(
            f"That is one component's lifetime. A system has N ≥ {parsed.count.least(parsed.k)} "
            f"of them, from the {law} law with parameter θ, and stops at "
            f"{'the last failure' if parsed.parallel else when}."
        )
    notes += ["A fraction, cured, never fails."] * parsed.has_cure
    columns = [Column("part", "Part"), Column("gives", "Gives the"), Column("formula", "Formula")]
    return Table(f"The definition of {parsed.name}.", columns, list(_parts(parsed)), notes)


def _parts(model: Model) -> Iterator[Row]:
    for part, names in list(zip(model.parts, model.names, strict=True))[: -model.has_cure or None]:
        kind = next(kind for kind in _GIVES if kind in part.formulas)
        formula = TypesetFormula(part.formulas[kind]).renamed(names)
        yield {"part": part.name, "gives": _GIVES[kind], "formula": formula}


def moments(model: str, settings: Sequence[dict[str, float]]) -> Table:
    keys = {name: f"parameter_{name}" for name in parse(model).domains}
    rows = [
        {keys[name]: value for name, value in one.items()} | properties(member(model, one))
        for one in settings
    ]
    columns = [Column(key, wording.symbol(name), ".10g") for name, key in keys.items()]
    columns += [Column(key, label, "#.5g") for key, label in _HEADINGS.items()]
    note = (
        "The kurtosis is in excess of the normal's 3. The entropy is Shannon's, in nats. A moment "
        "that diverges is ∞, and a dash marks what does not exist."
    )
    return Table(f"Moments, quartiles and entropy of {parse(model).name}.", columns, rows, [note])

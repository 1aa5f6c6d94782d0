"""The tables of a manuscript that need only its model: the definition and the moments."""

from collections.abc import Sequence

from compoundlife.distributions import validity
from compoundlife.distributions.distribution import Distribution, at_parameters
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import parse
from compoundlife.distributions.parts import HALF_LINE
from compoundlife.formulas.typesetting import TypesetFormula
from compoundlife.papers.builders.descriptive_tables import properties
from compoundlife.papers.manuscript import wording
from compoundlife.report.csv_files import Row
from compoundlife.report.number_formats import number
from compoundlife.report.tables import Column, Table

# What each kind of formula gives. A part is shown by the first kind that it has.
_FORMULA_KINDS = {
    "cdf": "distribution function",
    "sf": "survival function",
    "cumhazard": "cumulative hazard",
    "pdf": "density",
    "time": "time that the part above sees",
}
_PROPERTY_HEADINGS = {
    "mean": "Mean",
    "variance": "Variance",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
    "q1": "Q₁",
    "median": "Median",
    "q3": "Q₃",
    "entropy": "Entropy",
}


def checked_distribution(model: str, setting: dict[str, float]) -> Distribution:
    """Return the model's distribution at these parameters, once it is shown to be a proper one."""
    parsed = parse(model)
    validity.check_estimate(parsed, setting)
    return at_parameters(parsed, setting)


def definition(model: str) -> Table:
    """Return the table of the formula of each of the model's parts, with notes on the rest."""
    parsed = parse(model)
    columns = [Column("part", "Part"), Column("gives", "Gives the"), Column("formula", "Formula")]
    caption = f"The definition of {parsed.name}."
    return Table(caption, columns, _formula_rows(parsed), _definition_notes(parsed))


def moments(model: str, settings: Sequence[dict[str, float]]) -> Table:
    """Return the table of the model's moments, quartiles and entropy, with a row per setting."""
    parsed = parse(model)
    rows = [
        {f"parameter_{name}": value for name, value in setting.items()}
        | properties(checked_distribution(model, setting))
        for setting in settings
    ]
    columns = [Column(f"parameter_{name}", wording.symbol(name), ".10g") for name in parsed.domains]
    columns += [Column(key, label, "#.5g") for key, label in _PROPERTY_HEADINGS.items()]
    note = (
        "The kurtosis is in excess of the normal's 3. The entropy is Shannon's, in nats. A moment "
        "that diverges is ∞, and a dash marks what does not exist."
    )
    return Table(f"Moments, quartiles and entropy of {parsed.name}.", columns, rows, [note])


def _formula_rows(model: Model) -> list[Row]:
    """Return a row for the baseline and for each generator, in the model's names of parameters."""
    parts = model.parts[:-1] if model.has_cure else model.parts  # the cured fraction has a note
    rows: list[Row] = []
    for part, names in zip(parts, model.names, strict=False):
        kind = next(kind for kind in _FORMULA_KINDS if kind in part.formulas)
        formula = TypesetFormula(part.formulas[kind]).renamed(names)
        rows.append({"part": part.name, "gives": _FORMULA_KINDS[kind], "formula": formula})
    return rows


def _definition_notes(model: Model) -> list[str]:
    """Return the notes on the support, the domains, the system and the cured fraction."""
    notes = []
    if model.baseline.support != HALF_LINE:
        low, high = (
            wording.symbol(model.names[0][end]) if isinstance(end, str) else number(end, ".10g")
            for end in model.baseline.support
        )
        notes.append(f"The first formula holds for {low} < x < {high}.")
    domains = (
        f"{wording.symbol(name)} in {str(domain).replace('inf', '∞')}"
        for name, domain in model.domains.items()
    )
    notes.append(f"The parameters: {'; '.join(domains)}.")
    if any(part.variable == "G" and not part.changes_time for part in model.parts):
        notes.append("G is the distribution function that the parts above give.")
    if model.count:
        law = model.count.name.replace("poisson", "Poisson").replace("lindley", "Poisson-Lindley")
        notes.append(
            f"That is one component's lifetime. A system has N ≥ {model.count.least(model.k)} "
            f"of them, from the {law} law with parameter θ, and stops at {_fatal_failure(model)}."
        )
    if model.has_cure:
        notes.append("A fraction, cured, never fails.")
    return notes


def _fatal_failure(model: Model) -> str:
    if model.parallel:
        return "the last failure"
    return f"failure number {model.k}" if model.k > 1 else "the first failure"

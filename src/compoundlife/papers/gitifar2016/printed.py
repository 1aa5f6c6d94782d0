"""The printed tables, and what each should hold."""

import dataclasses

from compoundlife.audit.causes import Cause, RootError, other_system
from compoundlife.audit.conventions import Z_95, Convention
from compoundlife.audit.values import Expectations, Expected, Rival
from compoundlife.audit.verdicts import Finding, Severity, Verdict, worst
from compoundlife.data.datasets import Dataset
from compoundlife.papers.audited import Compared, PrintedFits, Sources
from compoundlife.papers.builders.descriptive_tables import summary_statistics
from compoundlife.papers.gitifar2016 import tables
from compoundlife.papers.gitifar2016.contents import DATA
from compoundlife.papers.gitifar2016.models import DEFINED
from compoundlife.papers.stored_fits import fit_of

_IN_PARALLEL = other_system("LFRP", is_parallel=True)
_WRONG_ERROR = RootError(
    (Cause.SWAPPED_COLUMNS, "components"),
    "The intervals for the number of components use γ's standard error for λ's.",
)


def summaries(sources: Sources) -> Expectations:
    """Return what Table 1 should hold: the summary statistics of the three data sets."""
    return {
        (row["statistic"],): {
            f"Data set {i}": Expected(value=row[f"data_set_{i}"]) for i in (1, 2, 3)
        }
        for row in summary_statistics(*map(sources.dataset, DATA)).rows
    }


def components(sources: Sources) -> Expectations:
    """Return what the text's figures on the number of components should be, for each data set."""
    labels = ("Patients", "Hard drives", "Product D2")
    return {
        (label,): _components_row(sources.dataset(name))
        for label, name in zip(labels, DATA, strict=True)
    }


def _components_row(data: Dataset) -> dict[str, Expected]:
    """Return the series system's figures, each with the parallel system's as a rival."""
    series, parallel = (tables.components(data, parallel=side).rows[0] for side in (False, True))
    detail = "It is the parallel system's value."
    rivals = {
        key: Rival(parallel[key], (_IN_PARALLEL.cause,), _IN_PARALLEL.error, detail)
        for key in ("components", "intercept", "slope")
    }
    errors = fit_of(data, "lfr-poisson-parallel").standard_errors
    half_width = Z_95 * parallel["se"] * errors["b"] / errors["theta"]
    for key, side in (("lower", -1), ("upper", 1)):
        rivals[key] = Rival(
            parallel["components"] + side * half_width,
            (Cause.PARALLEL_FOR_SERIES, Cause.SWAPPED_COLUMNS),
            _WRONG_ERROR,
            "It is the parallel system's interval with the standard error of γ in place of that of "
            f"λ, within the rounding of the table's errors. With λ's it is {parallel[key]:.2f}.",
            margin=0.002,  # the authors will have worked from errors with three decimals
        )
    return {
        key.capitalize(): Expected(value=series[key], rivals=[rival])
        for key, rival in rivals.items()
    }


def by_its_density(finding: Finding) -> Finding:
    """Return the finding, made material if its λ is 1 minus the λ of the paper's own density.

    To a table alone, writing 1 − theta is a convention. But this paper's densities say which λ is.
    """
    parameter = finding.parameter
    is_complement = parameter is not None and parameter.convention is Convention.COMPLEMENT
    if finding.column != "λ" or is_complement == DEFINED[finding.row].complement:
        return finding
    cause = Cause.COMPLEMENT_FOR_PARAMETER
    error = RootError((cause, finding.row), f"{finding.row}'s λ is 1 minus the λ of its density.")
    is_explained = finding.verdict != Verdict.DIFFERS
    return dataclasses.replace(
        finding,
        computed=1 - finding.computed,
        verdict=Verdict.EXPLAINED if is_explained else Verdict.DIFFERS,
        severity=worst([finding.severity, Severity.MATERIAL]),
        causes=(cause, *finding.causes) if is_explained else (),
        errors=(error, *finding.errors),
        alternative=finding.alternative if finding.is_wrong else finding.computed,
        detail=" ".join(filter(None, [error.text, finding.detail])),
    )


TABLES = [
    Compared("1", "table1", 1, summaries),
    *(
        PrintedFits(str(i), f"table{i}", name, revise=by_its_density)
        for i, name in enumerate(DATA, 2)
    ),
    Compared("components", "components", 1, components),
]

"""The printed tables, and what each should hold."""

import dataclasses

from compoundlife.audit.explain.evidence import SWAPPED
from compoundlife.audit.explain.explanations import PARALLEL
from compoundlife.audit.identify.points import Z
from compoundlife.audit.values import Expectations, Expected, Rival
from compoundlife.audit.verdicts import DIFFERS, EXPLAINED, MATERIAL, Error, Finding, worst
from compoundlife.papers.audited import Compared, PrintedFits, Sources
from compoundlife.papers.builders.fitted import fit_of
from compoundlife.papers.builders.tables import summary_statistics
from compoundlife.papers.gitifar2016 import tables
from compoundlife.papers.gitifar2016.contents import DATA
from compoundlife.papers.gitifar2016.models import DEFINED

_FLIPPED = "complement-for-parameter"
_IN_PARALLEL = Error("LFRP is fitted as a parallel system, not a series one.")
_WRONG_ERROR = Error("The intervals for the number of components use γ's standard error for λ's.")


def summaries(sources: Sources) -> Expectations:
    return {
        (row["statistic"],): {
            f"Data set {i}": Expected(value=row[f"data_set_{i}"]) for i in (1, 2, 3)
        }
        for row in summary_statistics(*map(sources.dataset, DATA)).rows
    }


def components(sources: Sources) -> Expectations:
    found: dict[tuple[str, ...], dict[str, Expected]] = {}
    because = "It is the parallel system's value."
    for label, name in zip(("Patients", "Hard drives", "Product D2"), DATA, strict=True):
        data = sources.dataset(name)
        series, parallel = (
            tables.components(data, parallel=side).rows[0] for side in (False, True)
        )
        rivals = {
            key: Rival(parallel[key], PARALLEL, _IN_PARALLEL, because)
            for key in ("components", "intercept", "slope")
        }
        errors = fit_of(data, "lfr-poisson-parallel").standard_errors
        half = Z * parallel["se"] * errors["b"] / errors["theta"]
        for key, side in (("lower", -1), ("upper", 1)):
            detail = (
                "It is the parallel system's interval with the standard error of γ in place of "
                f"that of λ, within the rounding of the table's errors. With λ's it is "
                f"{parallel[key]:.2f}."
            )
            # The authors will have worked from their table, whose errors have three decimals.
            end, cause = parallel["components"] + side * half, f"{PARALLEL}; {SWAPPED}"
            rivals[key] = Rival(end, cause, _WRONG_ERROR, detail, margin=0.002)
        found[(label,)] = {
            key.capitalize(): Expected(value=series[key], rivals=[rival])
            for key, rival in rivals.items()
        }
    return found


def by_its_density(finding: Finding) -> Finding:
    """To a table alone, 1 − theta is a convention. This paper's densities say which λ is."""
    is_complement = "1 − theta" in finding.detail
    if finding.column != "λ" or is_complement == DEFINED[finding.row].complement:
        return finding
    error = Error(f"{finding.row}'s λ is 1 minus the λ of its density.")
    cause = "; ".join(filter(None, [_FLIPPED, finding.cause]))
    return dataclasses.replace(
        finding,
        computed=1 - finding.computed,
        verdict=DIFFERS if finding.verdict == DIFFERS else EXPLAINED,
        severity=worst([finding.severity, MATERIAL]),
        cause=cause * (finding.verdict != DIFFERS),
        alternative=finding.alternative if finding.is_wrong else finding.computed,
        detail=f"{error.text} {finding.detail}",
        errors=(error, *finding.errors),
    )


TABLES = [
    Compared("1", "table1", 1, summaries),
    *(
        PrintedFits(str(i), f"table{i}", name, revise=by_its_density)
        for i, name in enumerate(DATA, 2)
    ),
    Compared("components", "components", 1, components),
]

"""Which misprints of the information matrix show in the paper's own numbers."""

import numpy as np

from compoundlife.audit.printed import printed
from compoundlife.estimation.em import fit_em
from compoundlife.papers.audited import Sources
from compoundlife.papers.mahmoudi2014.information import (
    MISPRINTS,
    PARAMETERS,
    average_covariances,
    covariances,
)
from compoundlife.papers.mahmoudi2014.printed import heading
from compoundlife.simulation.sampling import draw
from compoundlife.simulation.sampling_plan import Cell, SamplingPlan

# This is a study of its own, so that no setting changes these verdicts.
_SIZE = 70
_REPLICATES = 250


def in_numbers(sources: Sources) -> dict[str, str]:
    """Return the evidence for each misprint that shows in Table 1, by the name of its formula.

    A misprint shows if the table agrees with all five, and far less with that one put right.
    """
    misfits = _misfits(sources)
    with_all = misfits[None]
    return {
        misprint: f"Table 1's EM columns at n = {_SIZE} are within {with_all:.0%} of the printed "
        f"equations on average, and {misfits[misprint]:.0%} away with this one put right."
        for misprint in MISPRINTS
        if with_all < 0.1 and misfits[misprint] > 2 * with_all
    }


def _misfits(sources: Sources) -> dict[str | None, float]:
    """Return the mean relative miss of Table 1's EM columns, by the misprint that is put right."""
    header, *lines = sources.grid("table1")
    lines = [line for line in lines if line[0] == str(_SIZE)]
    misfits: dict[str | None, float] = dict.fromkeys((None, *MISPRINTS), 0.0)
    for line in lines:
        truth = dict(zip(PARAMETERS, map(float, line[1:4]), strict=True))
        cell = Cell("lfr-geometric", truth, _SIZE)
        x = draw(SamplingPlan("mahmoudi2014", [cell], _REPLICATES, 1), cell, range(_REPLICATES))
        estimates = fit_em(x, cell.model, truth).parameters
        for mended in misfits:
            remaining = [misprint for misprint in MISPRINTS if misprint != mended]
            averages = average_covariances(covariances(cell, x, estimates, remaining))
            for key, (value, _) in averages.items():
                kind, *names = key.split("_")
                group = "EM.std" if kind == "std" else "EM.Cov"
                number = printed(line[header.index(heading(group, *names))])
                miss = max(abs(value - number.value) - number.unit, 0) / abs(number.value)
                misfits[mended] += np.fmin(miss, 1) / len(lines) / len(averages)
    return misfits

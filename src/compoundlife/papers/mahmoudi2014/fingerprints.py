"""Which misprints of the information matrix show in the paper's own numbers."""

import numpy as np

from compoundlife.audit.printed import printed
from compoundlife.estimation.em import fit_em
from compoundlife.papers.audited import Sources
from compoundlife.papers.mahmoudi2014.information import MISPRINTS, NAMES, averaged, covariances
from compoundlife.papers.mahmoudi2014.printed import heading
from compoundlife.simulation.design import Cell, Study
from compoundlife.simulation.sampling import draw

_SIZE, _REPLICATES = "70", 250  # a study of its own, so that no setting changes these verdicts


def in_numbers(sources: Sources) -> dict[str, str]:
    """A misprint shows if Table 1 agrees with all five, and far less with that one put right."""
    header, *rows = sources.grid("table1")
    misfits = dict.fromkeys(("", *MISPRINTS), 0.0)
    rows = [row for row in rows if row[0] == _SIZE]
    for row in rows:
        truth = dict(zip(NAMES, map(float, row[1:4]), strict=True))
        cell = Cell("lfr-geometric", truth, int(_SIZE))
        x = draw(Study("mahmoudi2014", [cell], _REPLICATES, 1), cell, range(_REPLICATES))
        estimates = fit_em(x, cell.model, truth).parameters
        for mended in misfits:
            found = averaged(covariances(cell, x, estimates, set(MISPRINTS) - {mended}))
            for key, (value, _) in found.items():
                kind, *names = key.split("_")
                group = "EM.std" if kind == "std" else "EM.Cov"
                number = printed(row[header.index(heading(group, *names))])
                miss = max(abs(value - number.value) - number.unit, 0) / abs(number.value)
                misfits[mended] += np.fmin(miss, 1) / len(rows) / len(found)
    return {
        name: f"Table 1's EM columns at n = {_SIZE} are within {misfits['']:.0%} of the printed "
        f"equations on average, and {misfit:.0%} away with this one put right."
        for name, misfit in misfits.items()
        if name and misfits[""] < 0.1 and misfit > 2 * misfits[""]
    }

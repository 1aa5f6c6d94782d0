"""Every number is found under its own model and quantity, however the table is laid out."""

import numpy as np
import pytest
from audit.fit_rows import read
from layouts import LAYOUTS, Row

from compoundlife.audit.reading.labels import meanings

LABELS = {
    **{"Exponential": 1, "Lindley": 1, "IED": 1, "Weibull": 2, "Gamma": 2, "gamma": 2, "W": 2},
    **{"Log-normal": 2, "lnorm": 2, "Inverse Gaussian": 2, "APE": 2, "EW": 3, "Weibull_3P": 3},
    **{"MOE-W": 3, "Burr XII": 3, "KwW": 4, "Beta Weibull": 4, "McW": 5},
}


def made_up(rng):
    """Numbers that agree with one another, of no data."""
    rows, names = [], set()
    for label in map(str, rng.permutation(list(LABELS))):
        if (name := meanings(label)[0].model.name) in names:
            continue
        names.add(name)
        k, nll = LABELS[label], rng.uniform(-50, 300)
        estimates = 10 ** rng.uniform(-2, 2.5, k)
        criteria = [f"{value:.2f}" for value in (nll, 2 * nll + 2 * k, 2 * nll + k * np.log(50))]
        texts = ([f"{value:.4f}" for value in values] for values in (estimates, estimates / 7))
        rows.append(
            Row(label, *texts, [*criteria, *(f"{v:.4f}" for v in rng.uniform(0.05, 0.9, 4))])
        )
    return rows[: rng.integers(2, 7)]


def as_read(row):
    return {(cell.quantity, max(cell.slot, 0)): cell.number.value for cell in row.cells}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_number_is_read_as_what_it_is(layout):
    rng = np.random.default_rng(0)
    for _ in range(4 if "pdf" in layout else 25):
        rows = made_up(rng)
        (table,) = read(text := LAYOUTS[layout](rows))
        assert table.set_aside == [], text
        assert [row.meanings[:1] for row in table.rows] == [meanings(r.label)[:1] for r in rows], (
            text
        )
        for row, written in zip(table.rows, rows, strict=True):
            assert as_read(row) == {key: float(n) for key, n in written.numbers().items()}, text

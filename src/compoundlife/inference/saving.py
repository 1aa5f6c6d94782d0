"""Saving a fit, or the best fits of groups or modes. `estimation.storage` has the format."""

import json
from pathlib import Path

from compoundlife.estimation.results import Fit
from compoundlife.estimation.storage import to_record
from compoundlife.inference.groups import Groups, Modes


def save_fit(fit: Fit | Groups | Modes, path: str | Path) -> None:
    """Write a fit with its data as JSON, so that `load_fit` gives it back whole.

    Parameters
    ----------
    fit : Fit, or what `compare_groups` or `compare_modes` returns
        Of groups or modes, the best fit of the whole is saved, and that of each group or mode.
    path : str or Path
        The file, which is replaced if it exists.

    Examples
    --------
    >>> import compoundlife, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_fit(compoundlife.fit([1, 2, 3], "exponential"), f"{folder}/fit.json")
    ...     print(compoundlife.load_fit(f"{folder}/fit.json").status)
    interior
    """
    if isinstance(fit, Groups | Modes):
        groups = {name: to_record(ranking.fits[0]) for name, ranking in fit.rankings.items()}
        record = to_record(fit.whole.fits[0]) | {"groups": groups}
    else:
        record = to_record(fit)
    Path(path).write_text(json.dumps(record, allow_nan=False) + "\n", encoding="utf-8")

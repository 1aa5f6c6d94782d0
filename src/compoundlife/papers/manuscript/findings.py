"""What a manuscript's tables say, in a sentence or two each."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from compoundlife.papers.manuscript import wording
from compoundlife.report.tables import Row, number

_CLOSE, _LEVEL = 2.0, 0.05  # in AIC; of a test


def of_study(summary: Sequence[Row]) -> Iterator[str]:
    """Estimators are compared by the median absolute error, which a few wild fits do not move."""
    logs = defaultdict(list)
    settings = defaultdict(list)
    for row in summary:
        settings[row["truth"], row["n"], row["parameter"]].append(row)
    for rows in settings.values():
        if all(0 < row["median_absolute_error"] < math.inf for row in rows):
            for row in rows:
                ratio = row["median_absolute_error"] / rows[0]["median_absolute_error"]
                logs[wording.short(row["estimator"])].append(math.log(ratio))
    if len(logs) > 1:
        first, *others = logs
        ratios = sorted((math.exp(np.mean(logs[name])), name) for name in others)
        yield (
            f"As a multiple of {first}'s, the median absolute error is on geometric average "
            f"{wording.listed(f'{ratio:.2f} for {name}' for ratio, name in ratios)}."
        )
    largest = max(row["n"] for row in summary)
    last = [row for row in summary if row["n"] == largest and row["coverage"] >= 0]
    covered = [
        row["coverage"]
        for row in last
        if row["no_standard_error"] < row["interior"] + row["boundary"]
    ]
    if covered:
        span = " to ".join(dict.fromkeys(f"{pick(covered):.0%}" for pick in (min, max)))
        yield f"At n = {largest:,}, nominal 95% intervals hold the truth in {span} of samples" + (
            ", leaving aside estimates that never have one." if len(covered) < len(last) else "."
        )
    total = sum(row["replicates"] for row in summary)
    shares = {key: sum(row[key] for row in summary) / total for key in _ENDINGS}
    if endings := [f"{_percent(share)} {_ENDINGS[key]}" for key, share in shares.items() if share]:
        yield f"Of all the simulated fits, {wording.listed(endings)}."


_ENDINGS = {"boundary": "end on an edge", "no_maximum": "have no maximum", "failed": "fail"}


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"


def of_application(title: str, table: Sequence[Row]) -> str:
    own, *rivals = [row for row in table if isinstance(row["model"], str)]
    peaks = [row for row in rivals if row["status"] in ("interior", "boundary")]
    name, rival = own["model"], min(peaks, key=lambda row: row["aic"], default=None)
    if own["status"] == "no-maximum":
        found = f"{title}: the likelihood of {name} has no maximum, so it has no estimates."
        found += f" Near its limit the AIC is {number(own['aic'], '.1f')}"
        return found + (
            f", against {number(rival['aic'], '.1f')} for {rival['model']}." if rival else "."
        )
    found = f"{title}: {name} has an AIC of {number(own['aic'], '.1f')}."
    if rival:
        gap = rival["aic"] - own["aic"]
        pair = (name, rival["model"]) if gap > 0 else (rival["model"], name)
        found = f"{title}: {pair[0]} has the least AIC, {abs(gap):.1f} below that of {pair[1]}"
        found += ", which is too little to tell them apart." if abs(gap) < _CLOSE else "."
    if p_values := [p for key, p in own.items() if key.endswith("_bootstrap_p") and p >= 0]:
        count = sum(p <= _LEVEL for p in p_values)
        tests = f"{count} of {len(p_values)} test{'s' * (len(p_values) > 1)} of fit"
        found += f" At the {_LEVEL:.0%} level, {name} is rejected by {tests}."
    return found

"""Generated tables of fits: correct ones, ones with a known error, and ones with a random slip.

`python tests/planted.py FIRST STOP` audits those tables of the study that docs/audit.md reports.
"""

import itertools
import math
import sys
from collections import Counter

import numpy as np
from audit.fit_rows import read
from layouts import KINDS, LAYOUTS, Row
from scipy import stats

from compoundlife import distribution, fit
from compoundlife.audit.fits import audit_fits
from compoundlife.data.survival_data import as_survival_data
from compoundlife.distributions.catalogue import BASELINES, GENERATORS
from compoundlife.errors import InputError

SOURCES = [
    ("weibull-poisson-parallel", {"shape": 1.3, "scale": 2.0, "theta": 3.0}),
    ("exponential-geometric", {"rate": 0.05, "theta": 0.7}),
    ("gamma", {"shape": 2.5, "scale": 1.5}),
    ("lognormal", {"mu": 1.0, "sigma": 0.8}),
]
COMPOUND = ["eg", "ep", "wp", "wg", "gep", "lfrp"]
CATALOGUE = [
    *(part.name for part in BASELINES),
    *(f"{part.name}-{baseline}" for part in GENERATORS for baseline in ("exponential", "weibull")),
    *COMPOUND,
]
WIDTH = 10  # for five estimates and their errors, before the statistics


def numbers(x, d, errors):
    """A row's values from the textbook formulas and SciPy."""
    n, p, loglik, u = x.size, len(errors), d.logpdf(x).sum(), d.cdf(np.sort(x))
    ks = stats.kstest(x, d.cdf, method="exact")
    ad = -n - np.mean((2 * np.arange(n) + 1) * (np.log(u) + np.log(d.sf(np.sort(x))[::-1])))
    pairs = [v for name, value in d.parameters.items() for v in (value, errors[name])]
    criteria = [-loglik, 2 * p - 2 * loglik, p * math.log(n) - 2 * loglik]
    cm = stats.cramervonmises(x, d.cdf).statistic
    return [*pairs, *[math.nan] * (WIDTH - len(pairs)), *criteria, ks.statistic, ks.pvalue, ad, cm]


def row_of(x, model):
    """None unless the fit is regular, and four decimals show each estimate and its error."""
    result = fit(x, model)
    shown = np.abs([*result.parameters.values(), *result.standard_errors.values()])
    if result.status == "interior" and ((shown > 2e-4) & (shown < 1e6)).all():
        return numbers(x, result.distribution, result.standard_errors)


def printed(values, truncate):
    def text(value, decimals):
        scaled = math.trunc(value * 10**decimals) / 10**decimals if truncate else value
        return f"{scaled:.{decimals}f}"

    return [
        "" if math.isnan(v) else text(v, 3 if 0 <= i - WIDTH < 3 else 4)
        for i, v in enumerate(values)
    ]


def other_system(x, model, values, rng):
    name = fit(x, model).model
    if model in COMPOUND:
        return row_of(
            x, name.removesuffix("-parallel") if "parallel" in name else name + "-parallel"
        )


def short_of_maximum(x, model, values, rng):
    result = fit(x, model)
    moved = rng.multivariate_normal(list(result.parameters.values()), result.covariance / 9)
    try:
        d = distribution(model, **dict(zip(result.parameters, moved, strict=True)))
    except InputError:
        return None
    return numbers(x, d, result.standard_errors)


def changed(**changes):
    def plant(x, model, values, rng):
        named = dict(
            zip(["ll", "aic", "bic", "ks", "p", "ad", "cm"], values[WIDTH:], strict=True), n=x.size
        )
        return [
            *values[:WIDTH],
            *(changes[k](named) if k in changes else v for k, v in list(named.items())[:7]),
        ]

    return plant


ERRORS = {
    "-for-": other_system,
    "rescaled-time": lambda x, model, values, rng: row_of(x / 10, model),
    "short-of-maximum": short_of_maximum,
    "swapped-columns": changed(ad=lambda v: v["cm"], cm=lambda v: v["ad"]),
    "wrong-constant": changed(cm=lambda v: v["cm"] + 1 / 12 - 1 / (12 * v["n"])),
    "wrong-constant ": changed(
        aic=lambda v: v["aic"] + 2, bic=lambda v: v["bic"] + math.log(v["n"])
    ),
    "impossible-value": changed(p=lambda v: 1 + v["p"]),
}


def audit(rows, layout, x):
    """The finding on each text of each row."""
    written = [
        Row(label, *(list(filter(None, t[at:WIDTH:2])) for at in (0, 1)), t[WIDTH:])
        for label, t in rows
    ]
    (table,) = read(LAYOUTS[layout](written))
    findings = audit_fits(table, as_survival_data(x)).findings
    found = {}
    for at, (row, (_, texts)) in enumerate(zip(table.rows, rows, strict=True)):
        kinds = [*("estimate", "se") * (WIDTH // 2), *KINDS.values()]
        own = {
            kind: iter([f for f in findings if (f.row, f.quantity) == (row.label, kind)])
            for kind in kinds
        }
        found |= {(at, i): next(own[kinds[i]]) for i, text in enumerate(texts) if text}
    return found


def replaced(rows, at, texts):
    return [*rows[:at], (rows[at][0], texts), *rows[at + 1 :]]


def rates(indices, models=CATALOGUE):
    """Counts of what the audit made of these tables. Each is in the next layout."""
    tally = Counter()
    for index in indices:
        rng, layout = np.random.default_rng([1, index]), list(LAYOUTS)[index % len(LAYOUTS)]
        name, truth = SOURCES[index % len(SOURCES)]
        x = distribution(name, **truth).rvs(int(rng.integers(30, 150)), rng)
        fits = ((str(model), row_of(x, str(model))) for model in rng.permutation(models))
        right = list(itertools.islice((pair for pair in fits if pair[1]), 3))
        truncate = index % 5 == 0
        rows = [(model, printed(values, truncate)) for model, values in right]
        tally["correct cells"] += len(found := audit(rows, layout, x))
        tally["false alarms"] += sum(f.is_wrong for f in found.values())
        tally["not confirmed"] += sum(
            f.verdict in ("inconclusive", "unreadable") for f in found.values()
        )

        cause, plant = list(ERRORS.items())[index % len(ERRORS)]
        for at, (model, values) in enumerate(right):
            if wrong := plant(x, model, values, rng):
                bad = printed(wrong, truncate)
                # A cell is in error if it is more than a last digit from the truth.
                places = {
                    (at, i)
                    for i, text in enumerate(bad)
                    if text and abs(float(text) - values[i]) > 10.0 ** -len(text.split(".")[1])
                }
                found = audit(replaced(rows, at, bad), layout, x)
                tally["planted"] += len(places)
                tally["flagged"] += sum(found[place].verdict != "reproduced" for place in places)
                tally["called wrong"] += sum(found[place].is_wrong for place in places)
                tally["named"] += sum(cause.strip() in found[place].cause for place in places)
                tally["neighbours condemned"] += sum(
                    f.is_wrong for p, f in found.items() if p[0] != at
                )
                break

        for _ in range(4):
            at = int(rng.integers(len(rows)))
            texts = list(rows[at][1])
            i = int(rng.choice([i for i, text in enumerate(texts) if text]))
            digit = int(rng.choice([j for j, c in enumerate(texts[i]) if c.isdigit()]))
            other = (int(texts[i][digit]) + int(rng.integers(1, 10))) % 10
            texts[i] = f"{texts[i][:digit]}{other}{texts[i][digit + 1 :]}"
            found = audit(replaced(rows, at, texts), layout, x)
            mine = found.pop((at, i))
            tally["slips"] += 1
            tally["slips flagged"] += mine.verdict != "reproduced"
            tally["slips called wrong"] += mine.is_wrong
            # A slip can make a p-value exceed 1. That is impossible, and saying so is not false.
            tally["false causes"] += (
                mine.verdict == "explained" and mine.cause != "impossible-value"
            )
            tally["neighbours condemned"] += sum(f.is_wrong for f in found.values())
    return tally


if __name__ == "__main__":
    print(dict(rates(range(*map(int, sys.argv[1:])))))

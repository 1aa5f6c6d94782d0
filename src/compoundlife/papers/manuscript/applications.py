"""A manuscript's fits to one data set: made once, stored, and read by its tables and figures."""

import dataclasses
import functools
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from compoundlife.data.files import read_described
from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import BUILT_IN, parse
from compoundlife.errors import InputError
from compoundlife.estimation import storage
from compoundlife.estimation.fitting import Fitter
from compoundlife.estimation.methods import ML
from compoundlife.estimation.newton import FAILED
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import bootstrap_tests
from compoundlife.inference.likelihood_ratio import is_special_case
from compoundlife.inference.ranking import attempt
from compoundlife.papers.builders.fitted import fits_as_json, saved_fits

COMPARED, NESTED, OTHERWISE = "compared", "nested", "by other methods"


@dataclass(frozen=True)
class Application:
    title: str
    axis: str
    read: list[str]  # what the reader said of the file
    refused: list[str]  # why the other estimators are absent, if they are
    fits: dict[str, list[Fit]]  # by role; the manuscript's own model is the first of those compared
    tests: list[dict[str, Any]]  # of each one compared

    @property
    def own(self) -> Fit:
        return self.fits[COMPARED][0]

    @functools.cached_property
    def data(self) -> SurvivalData:
        return solution(self.own).data.grouped()


def sub_models(model: Model) -> Iterator[Model]:
    """Those that are one step simpler: without the count or a generator, or with a plainer part."""
    found = [dataclasses.replace(model, count=None, parallel=False, k=1)]
    for at, part in enumerate(model.parts):
        plainer = [[BUILT_IN[name]] for name in part.contains] + [[]] * bool(at)
        for baseline, *rest in (
            [*model.parts[:at], *one, *model.parts[at + 1 :]] for one in plainer
        ):
            found.append(dataclasses.replace(model, baseline=baseline, generators=tuple(rest)))
    return (one for one in found if is_special_case(one, model))


def fit_all(name: str, entry: dict[str, Any], model: str, nulls: list[dict[str, float]]) -> str:
    """As JSON. A rival that cannot take the data is kept, as a failed fit that says why."""
    reading, own = read_described(entry), parse(model)
    if not reading.data.failures:
        raise InputError(f"{entry['file']} has no failures, so no models can be compared on it")
    fitter, rivals, refused = Fitter(reading.data), list(map(parse, entry["rivals"])), []
    if (first := fitter.fit(own, None, None)).status == FAILED:
        raise InputError(f"{own.name} could not be fitted to {entry['file']}: {first.message}")
    simpler = {one.name: one for one in sub_models(own) if one not in rivals}
    fits = {
        COMPARED: [first, *(attempt(fitter, rival, {}) for rival in rivals)],
        NESTED: [attempt(fitter, one, {}) for one in simpler.values()],
        OTHERWISE: [],
    }
    fits[NESTED] += [fitter.fit(own, None, fixed) for fixed in nulls]
    for method in (method for method in entry["estimators"] if method != ML):
        try:
            fits[OTHERWISE].append(Fitter(reading.data, None, method).fit(own, None, None))
        except ValueError as error:
            refused.append(str(error))
    about = {
        "title": entry["title"] or name,
        "axis": entry["time_label"] or reading.time_label,
        "read": [reading.describe(), *reading.notes, *[_TOGETHER] * bool(reading.labels)],
        "refused": refused[:1],
    }
    roles = [role for role, each in fits.items() for _ in each]
    return fits_as_json((one for each in fits.values() for one in each), about=about, roles=roles)


_TOGETHER = "Failures of every mode are taken together."


def load(path: str, tests: Sequence[str] = ()) -> Application:
    stored = json.loads(Path(path).read_bytes())
    fits: dict[str, list[Fit]] = {role: [] for role in (COMPARED, NESTED, OTHERWISE)}
    for role, record in zip(stored["roles"], saved_fits(stored), strict=True):
        fits[role].append(storage.from_record(record))
    tested = [json.loads(Path(one).read_bytes()) for one in tests]
    return Application(**stored["about"], fits=fits, tests=tested)


def bootstrap(fit: Fit, replicates: int, seed: int) -> dict[str, Any]:
    """The p-values of the table's three statistics; or why there are none."""
    try:
        procedure = bootstrap_tests.Procedure(fit, is_as_printed=True)
        return storage.plain(bootstrap_tests.simulated_test(procedure, replicates, seed))
    except ValueError as error:
        return {"refused": str(error)}

"""A manuscript's fits to one data set: made once, stored, and read by its tables and figures."""

import dataclasses
import functools
import itertools
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from compoundlife.data.survival_data import SurvivalData
from compoundlife.data.survival_files import read_configured_file
from compoundlife.distributions.catalogue import BUILT_IN
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import parse
from compoundlife.errors import FitError, InputError
from compoundlife.estimation import storage
from compoundlife.estimation.diagnosis import FAILED
from compoundlife.estimation.fitting import Fitter
from compoundlife.estimation.methods import ML
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import bootstrap_tests
from compoundlife.inference.nesting import is_special_case
from compoundlife.inference.ranking import attempt_fit
from compoundlife.papers.stored_fits import StoredFits

# The roles of an application's fits, as its file names them.
COMPARED = "compared"  # the manuscript's own model, and then its rivals
NESTED = "nested"  # simpler models, for likelihood-ratio tests
BY_OTHER_METHODS = "by other methods"  # the manuscript's model, by each other estimator


@dataclass(frozen=True)
class Application:
    """A user's data set with a manuscript's fits to it, as its tables and figures take them."""

    title: str
    axis: str  # the label of the time axis
    read: list[str]  # what the reader said of the file
    refused: list[str]  # why the other estimators are absent, if they are
    fits: dict[str, list[Fit]]  # by role
    tests: list[dict[str, Any]]  # the bootstrap test of each model that is compared

    @functools.cached_property
    def data(self) -> SurvivalData:
        """Return the observations, with equal rows merged."""
        return solution(self.fits[COMPARED][0]).data.grouped()


def sub_models(model: Model) -> list[Model]:
    """Return the models one step simpler: without the count or a generator, or a plainer part."""
    candidates = [dataclasses.replace(model, count=None, parallel=False, k=1)]
    for place, part in enumerate(model.parts):
        replacements = [[BUILT_IN[name]] for name in part.contains]
        if part.is_generator:
            replacements.append([])
        for replacement in replacements:
            baseline, *generators = *model.parts[:place], *replacement, *model.parts[place + 1 :]
            simpler = dataclasses.replace(model, baseline=baseline, generators=tuple(generators))
            candidates.append(simpler)
    return [candidate for candidate in candidates if is_special_case(candidate, model)]


def fit_all(
    name: str, entry: dict[str, Any], model: str, nulls: list[dict[str, float]]
) -> StoredFits:
    """Return every fit that an application needs, with the role of each.

    A rival that cannot take the data is kept, as a failed fit that says why.
    """
    file = read_configured_file(entry)
    if not file.data.failures:
        raise InputError(f"{entry['file']} has no failures, so no models can be compared on it")
    fitter = Fitter(file.data)
    proposed = parse(model)
    rivals = [parse(rival) for rival in entry["rivals"]]
    first = fitter.fit(proposed, None, None)
    if first.status == FAILED:
        raise FitError(f"{proposed.name} could not be fitted to {entry['file']}: {first.message}")
    simpler = {null.name: null for null in sub_models(proposed) if null not in rivals}
    fits = {
        COMPARED: [first, *(attempt_fit(fitter, rival, {}) for rival in rivals)],
        NESTED: [attempt_fit(fitter, null, {}) for null in simpler.values()],
        BY_OTHER_METHODS: [],
    }
    fits[NESTED] += [fitter.fit(proposed, None, fixed) for fixed in nulls]
    refused = []
    for method in entry["estimators"]:
        if method == ML:
            continue
        try:
            fits[BY_OTHER_METHODS].append(Fitter(file.data, None, method).fit(proposed, None, None))
        except (InputError, FitError) as error:
            refused.append(str(error))
    read = [file.describe(), *file.notes]
    if file.labels:
        read.append("Failures of every mode are taken together.")
    about = {
        "title": entry["title"] or name,
        "axis": entry["time_label"] or file.time_label,
        "read": read,
        "refused": refused[:1],
    }
    roles = [role for role, in_role in fits.items() for _ in in_role]
    return StoredFits.of(itertools.chain(*fits.values()), about=about, roles=roles)


def load(path: str, tests: Sequence[str] = ()) -> Application:
    """Return an application from the file of its fits, and the files of any bootstrap tests."""
    stored = StoredFits.load(path)
    fits: dict[str, list[Fit]] = {role: [] for role in (COMPARED, NESTED, BY_OTHER_METHODS)}
    for role, record in zip(stored.extras["roles"], stored.records, strict=True):
        fits[role].append(storage.from_record(record))
    tested = [json.loads(Path(test).read_bytes()) for test in tests]
    return Application(**stored.extras["about"], fits=fits, tests=tested)


def bootstrap(fit: Fit, replicates: int, seed: int) -> dict[str, Any]:
    """Return the bootstrap test of a fit as plain data, or under `refused` why there is none."""
    try:
        procedure = bootstrap_tests.BootstrapProcedure(fit, is_as_printed=True)
        return storage.as_json_value(
            bootstrap_tests.parametric_bootstrap(procedure, replicates, seed)
        )
    except (InputError, FitError) as error:
        return {"refused": str(error)}

import re

import pytest
from project import config

from compoundlife.pipeline import settings


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("sed", 1, "unknown key 'sed'; did you mean seed?"),
        ("seed", True, "seed: should be a number"),
        ("studies.gitifar2016.replicate", 5, "studies.gitifar2016: unknown key 'replicate'"),
        (
            "studies.gitifar2016.replicates",
            -5,
            "studies.gitifar2016.replicates: Input should be greater",
        ),
        ("studies.gitifar2016.sizes", ["100..10"], "studies.gitifar2016.sizes[0]"),
        ("studies.gitifar2016.sizes", [10, "9..11"], "should not repeat"),
        (
            "studies.gitifar2016.truth",
            {"a": 0, "b": 0, "theta": 1},
            "truth: a and b cannot both be 0",
        ),
        (
            "studies.mahmoudi2014.geometric",
            [[1, 1, 2]],
            "geometric[0][2]: Input should be less than 1",
        ),
        (
            "curves.barretosouza2013.figure1.until",
            "far",
            "figure1.until: Input should be a valid number",
        ),
    ],
)
def test_a_bad_key_or_value_is_named(path, value, message):
    given = place = config()
    *parents, key = path.split(".")
    for parent in parents:
        place = place[parent]
    place[key] = value
    with pytest.raises(ValueError, match=re.escape(message)):
        settings.check(given)


@pytest.mark.parametrize("given", [None, {70: None}])
def test_null_clears_the_rows_by_size(given):
    changed = config()
    changed["studies"]["mahmoudi2014"]["poisson_by_size"] = given
    assert settings.check(changed)["studies"]["mahmoudi2014"]["poisson_by_size"] == {}


def test_quick_keeps_the_range_of_sizes_with_few_replicates():
    design = settings.check(config() | {"quick": True})["studies"]["gitifar2016"]
    assert (design["sizes"], design["replicates"]) == ([10, 40, 70, 100], 20)

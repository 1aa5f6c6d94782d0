import hashlib

import pytest
import yaml
from project import ROOT, dataset

from compoundlife.data.datasets import read_dataset
from compoundlife.errors import InputError


def test_all_eight_sets_have_their_sizes():
    sizes = {
        path.stem: len(dataset(path.stem).values) for path in (ROOT / "data/datasets").glob("*.csv")
    }
    assert sorted(sizes.values()) == [30, 34, 40, 100, 100, 100, 100, 107]


@pytest.mark.parametrize(
    ("content", "changes", "cause"),
    [
        (b"value\n1\n2\n", {"sha256": "0" * 64}, r"set\.csv is damaged or was edited"),
        (b"value\n1\n2\n", {"count": 3}, r"has 2 values, but count in set\.yaml is 3"),
        (b"value\n1\n-2\n", {}, "line 3: '-2' is not a positive number"),
        (b"value\n1,5\n2,5\n", {}, "line 2: '1,5' is not a positive number"),
        (b"value\n1\n\xff\n", {}, "is not valid utf-8"),
        (b"1\n2\n", {}, "line 1: expected the heading"),
        (b"value\n1\n2\n", {"units": "days"}, "'units' is not a known key"),
        (b"value\n1\n2\n", {"divided_by": "ten"}, "divided_by must be a number"),
    ],
)
def test_a_bad_data_set_is_refused_by_name(tmp_path, content, changes, cause):
    facts = yaml.safe_load((ROOT / "data/datasets/yarn.yaml").read_text())
    facts |= {"count": 2, "sha256": hashlib.sha256(content).hexdigest(), **changes}
    (tmp_path / "set.csv").write_bytes(content)
    (tmp_path / "set.yaml").write_text(yaml.safe_dump(facts))
    with pytest.raises(InputError, match=cause):
        read_dataset(tmp_path / "set.csv", tmp_path / "set.yaml")

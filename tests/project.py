"""The repository's own data and configuration."""

from pathlib import Path

import yaml

from compoundlife.data.datasets import read_dataset

ROOT = Path(__file__).parents[1]


def dataset(name):
    folder = ROOT / "data" / "datasets"
    return read_dataset(folder / f"{name}.csv", folder / f"{name}.yaml")


def config():
    return yaml.safe_load((ROOT / "config.yaml").read_text())

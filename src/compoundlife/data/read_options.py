"""The options that say how to read a file of failure times, declared once.

The flags of `fit` and `audit`, and the keys of a data file in the configuration, are all made from
the fields of `ReadOptions`. To add an option, add a field. This module must not import NumPy,
since `--help` and the Snakefile import it.
"""

# ruff: noqa: RUF009  (the calls below return dataclass fields)
import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

TimeUnit = Literal["seconds", "minutes", "hours", "days", "weeks", "months", "years"]
DateOrder = Literal["dmy", "mdy", "ymd"]


def _option(help_text: str, metavar: str | None = None, under_columns: bool = False) -> Any:
    """Return a field that is None by default, with the metadata that `ReadOptions` describes."""
    metadata = {"help": help_text, "metavar": metavar, "under_columns": under_columns}
    return field(default=None, metadata=metadata)


def _column(meaning: str, under_columns: bool = True) -> Any:
    """Return a field for an option that names a column."""
    help_text = f"The column {meaning}: a heading, a number from 1, or none."
    return _option(help_text, "COLUMN", under_columns)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What a user can settle about a file of failure times. docs/input.md describes each option.

    None leaves the question to the reader. A field's metadata holds the `help` and `metavar` of
    its flag, and `under_columns`: whether the configuration nests its key under `columns`.
    """

    time: str | None = _option(
        "The column of times: a heading, a number from 1, or all.", "COLUMN", under_columns=True
    )
    event: str | None = _column("in which 1 means failed")
    censored: str | None = _column("in which 1 means still running")
    count: str | None = _column("of units in each row")
    lower: str | None = _column("of intervals' starts")
    upper: str | None = _column("of intervals' ends")
    entry: str | None = _column("of ages at which units came under observation")
    weights: str | None = _column("of weights, which may be fractions")
    cutoff: str | None = _column("of ages by which a unit had to fail to be seen")
    start_date: str | None = _column("of dates on which lives began", under_columns=False)
    end_date: str | None = _column(
        "of dates on which they ended, empty if they have not", under_columns=False
    )
    as_of: str | None = _option("The date on which units with no end were still running.", "DATE")
    unit: TimeUnit | None = _option("The unit of the time between dates [default: days].")
    date_order: DateOrder | None = _option(
        "The order of day, month and year, if the dates do not show it."
    )
    failed: str | None = _option(
        "The event codes that mean a failure, with commas between.", "CODES"
    )
    running: str | None = _option(
        "The event codes that mean still running, in place of --failed.", "CODES"
    )
    ignore: list[str] | None = _option(
        "A column that has no bearing on the fit; repeat for more.", "COLUMN"
    )
    decimal: Literal["point", "comma"] | None = _option("The decimal mark, if it is not clear.")
    sheet: str | None = _option("The workbook's sheet with the times.", "NAME")
    encoding: str | None = _option("The text encoding, such as cp1251.", "NAME")

    @property
    def lists_codes(self) -> bool:
        """Return whether the user lists the status codes of failures or of survivors."""
        return self.failed is not None or self.running is not None

    @classmethod
    def from_config(cls, entry: Mapping[str, Any]) -> "ReadOptions":
        """Return the options in a data file's entry of the configuration, which may hold more."""
        given = {}
        for option in dataclasses.fields(cls):
            section = entry.get("columns", {}) if option.metadata["under_columns"] else entry
            given[option.name] = section.get(option.name)
        return cls(**given)


def config_keys(under_columns: bool) -> dict[str, tuple[Any, None]]:
    """Return each key's type and default, in the form that `pydantic.create_model` takes.

    The keys are those nested under a data file's `columns`, or else those beside `columns`.
    """
    return {
        option.name: (option.type, None)
        for option in dataclasses.fields(ReadOptions)
        if option.metadata["under_columns"] == under_columns
    }

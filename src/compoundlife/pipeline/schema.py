"""The types of which the configuration's schema is made."""

import datetime
import difflib
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

from compoundlife.errors import InputError

T = TypeVar("T")


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError("should be a number")
    return value


def _distinct(values: list) -> list:
    if any(value in values[:at] for at, value in enumerate(values)):
        raise InputError("should not repeat an entry")
    return values


def _expand(sizes: Any) -> Any:
    """A size may be a span, such as 10..100."""
    expanded = []
    for size in sizes if isinstance(sizes, list) else [sizes]:
        first, span, last = str(size).partition("..")
        is_span = span and first.isdigit() and last.isdigit() and int(first) <= int(last) <= 10**6
        expanded += list(range(int(first), int(last) + 1)) if is_span else [size]
    return expanded


def without_nulls(given: Any) -> Any:
    """null stands for no entries, or takes one away."""
    if isinstance(given, Mapping):
        return {key: value for key, value in given.items() if value is not None}
    return {} if given is None else given


Whole = Annotated[int, BeforeValidator(_not_boolean)]
Number = Annotated[float, BeforeValidator(_not_boolean), Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Fraction = Annotated[Number, Field(ge=0, lt=1)]
Some = Annotated[list[T], Field(min_length=1), AfterValidator(_distinct)]
Size = Annotated[Whole, Field(ge=3)]
Sizes = Annotated[Some[Size], BeforeValidator(_expand)]


class Closed(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _suggest(cls, given: Any) -> Any:
        for key in given if isinstance(given, Mapping) else ():
            if key not in cls.model_fields:
                close = difflib.get_close_matches(str(key), cls.model_fields, n=1)
                hint = (
                    f"did you mean {close[0]}?" if close else f"use {', '.join(cls.model_fields)}"
                )
                raise InputError(f"unknown key {key!r}; {hint}")
        return given


class Columns(Closed):
    time: str | None = None
    event: str | None = None
    censored: str | None = None
    count: str | None = None
    lower: str | None = None
    upper: str | None = None
    entry: str | None = None


class DataFile(Closed):
    """A path alone stands for {file: path}."""

    file: str
    columns: Columns = Columns()
    failed: str | None = None
    running: str | None = None
    ignore: list[str] = []
    decimal: Literal["point", "comma"] | None = None
    sheet: str | None = None
    encoding: str | None = None


def as_file(given: Any) -> Any:
    return {"file": given} if isinstance(given, str) else given


def _is_model(name: str) -> str:
    from compoundlife.distributions.names import parse

    parse(name)
    return name


ModelName = Annotated[str, AfterValidator(_is_model)]
Probability = Annotated[Number, Field(gt=0, lt=1)]
NearOneText = Annotated[str, Field(pattern=r"^1-[\d.]+e-\d+$")]
Name = Annotated[str, Field(pattern=r"^\w[\w-]*$")]


class OwnColumns(Columns):
    weights: str | None = None
    cutoff: str | None = None


def _as_date(given: Any) -> Any:
    """YAML makes a date of one without quotes."""
    return str(given) if isinstance(given, datetime.date) else given


class OwnFile(DataFile):
    columns: OwnColumns = OwnColumns()
    start_date: str | None = None
    end_date: str | None = None
    as_of: Annotated[str | None, BeforeValidator(_as_date)] = None
    unit: Literal["seconds", "minutes", "hours", "days", "weeks", "months", "years"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None

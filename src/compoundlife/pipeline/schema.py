"""The types of which the configuration's schema is made."""

import datetime
import difflib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    create_model,
    model_validator,
)

from compoundlife.data.read_options import config_keys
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
    """Return the sample sizes as a list, with each span such as 10..100 written out."""
    expanded = []
    for size in sizes if isinstance(sizes, list) else [sizes]:
        first, span, last = str(size).partition("..")
        is_span = span and first.isdigit() and last.isdigit() and int(first) <= int(last) <= 10**6
        expanded += list(range(int(first), int(last) + 1)) if is_span else [size]
    return expanded


def without_nulls(given: Any) -> Any:
    """Return a mapping less its null entries. A null in place of the mapping is an empty one."""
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
    """A section of the configuration in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _suggest(cls, given: Any) -> Any:
        """Return the section as given, or refuse an unknown key and name the nearest known one."""
        if not isinstance(given, Mapping):
            return given
        for key in given:
            if key not in cls.model_fields:
                close = difflib.get_close_matches(str(key), cls.model_fields, n=1)
                hint = (
                    f"did you mean {close[0]}?" if close else f"use {', '.join(cls.model_fields)}"
                )
                raise InputError(f"unknown key {key!r}; {hint}")
        return given


def _date_as_text(given: Any) -> Any:
    """Return a date as it was written, since YAML converts one that has no quotes."""
    return str(given) if isinstance(given, datetime.date) else given


if TYPE_CHECKING:
    _ColumnKeys = Closed
    _ReadingKeys = Closed
else:
    _ColumnKeys = create_model("Columns", __base__=Closed, **config_keys(under_columns=True))
    _ReadingKeys = create_model("Reading", __base__=Closed, **config_keys(under_columns=False))


class DataFile(_ReadingKeys):
    """A file of failure times, with every key of `ReadOptions`."""

    file: str
    columns: _ColumnKeys = _ColumnKeys()
    ignore: list[str] = []
    as_of: Annotated[str | None, BeforeValidator(_date_as_text)] = None


def as_file(given: Any) -> Any:
    """Return a data file's entry, for which a path alone may stand."""
    return {"file": given} if isinstance(given, str) else given


def _is_model(name: str) -> str:
    from compoundlife.distributions.names import parse

    parse(name)
    return name


ModelName = Annotated[str, AfterValidator(_is_model)]
Probability = Annotated[Number, Field(gt=0, lt=1)]
NearOneText = Annotated[str, Field(pattern=r"^1-[\d.]+e-\d+$")]
Name = Annotated[str, Field(pattern=r"^\w[\w-]*$")]

"""The schema of the four papers' studies and curves."""

from typing import Annotated, Generic, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    model_validator,
)

from compoundlife.errors import InputError
from compoundlife.pipeline.schema import (
    Closed,
    Fraction,
    NonNegative,
    Positive,
    Size,
    Sizes,
    Some,
    T,
    Whole,
    without_nulls,
)


def _has_hazard(row: tuple) -> tuple:
    if row[0] == row[1] == 0:
        raise InputError("a and b cannot both be 0")
    return row


class Linear(Closed, Generic[T]):
    a: NonNegative
    b: NonNegative
    theta: T

    @model_validator(mode="after")
    def _check(self) -> Self:
        _has_hazard((self.a, self.b))
        return self


class Exponential(Closed):
    theta: Fraction
    rate: Positive


class Values(Closed, Generic[T]):
    until: Positive
    values: Some[T]


class Curves(Closed, Generic[T]):
    until: Positive
    curves: Some[T]


class BinomialCurves(Curves[Linear[NonNegative]]):
    trials: Annotated[Whole, Field(ge=1, le=1000)]


class Panels(Closed):
    a: Values[NonNegative]
    b: Values[NonNegative]
    c: Values[NonNegative]
    d: Values[NonNegative]


class GitifarCurves(Closed):
    figure4: Panels
    figure5: Panels


class MahmoudiCurves(Closed):
    figure1: Curves[Linear[NonNegative]]
    figure2: Curves[Linear[Fraction]]
    figure3: Curves[Linear[NonNegative]]
    figure4: BinomialCurves
    figure5: Curves[Linear[Fraction]]


class RahmouniCurves(Closed):
    figure1: Curves[Exponential]
    figure2: Curves[Exponential]


class BarretoSouzaCurves(Closed):
    figure1: Values[Positive]


class AllCurves(Closed):
    gitifar2016: GitifarCurves
    mahmoudi2014: MahmoudiCurves
    rahmouni2018: RahmouniCurves
    barretosouza2013: BarretoSouzaCurves


class Design(Closed):
    replicates: Annotated[Whole, Field(ge=2)]
    sizes: Sizes
    samples_per_job: Annotated[Whole, Field(ge=1, le=2_000_000)]  # the limit bounds a job's memory


class GitifarStudy(Design):
    truth: Linear[NonNegative]
    start: Linear[NonNegative]


Triples = Some[Annotated[tuple[NonNegative, NonNegative, T], AfterValidator(_has_hazard)]]


class MahmoudiStudy(Design):
    tolerance: Positive
    geometric: Triples[Fraction]
    poisson: Triples[NonNegative]
    poisson_by_size: Annotated[dict[Size, Triples[NonNegative]], BeforeValidator(without_nulls)]


class Prior(Closed):
    shape: Positive
    rate: Positive


class RahmouniStudy(Design):
    orders: Some[Annotated[Whole, Field(ge=1, le=100)]]
    settings: Some[Exponential]
    prior: Prior


class Studies(Closed):
    gitifar2016: GitifarStudy
    mahmoudi2014: MahmoudiStudy
    rahmouni2018: RahmouniStudy

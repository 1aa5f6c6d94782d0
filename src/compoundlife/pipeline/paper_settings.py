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


class LinearRate(Closed, Generic[T]):
    """The parameters of a compound model whose components have the failure rate a + b x."""

    a: NonNegative
    b: NonNegative
    theta: T

    @model_validator(mode="after")
    def _check(self) -> Self:
        _has_hazard((self.a, self.b))
        return self


class ExponentialRate(Closed):
    """The parameters of rahmouni2018's exponential-logarithmic model."""

    theta: Fraction
    rate: Positive


class VariedParameter(Closed, Generic[T]):
    """A panel with a curve for each value of one parameter, drawn up to the time `until`."""

    until: Positive
    values: Some[T]


class Curves(Closed, Generic[T]):
    """A figure with a curve for each setting of all the parameters."""

    until: Positive
    curves: Some[T]


class BinomialCurves(Curves[LinearRate[NonNegative]]):
    """Curves for a binomial count, which also needs its number of trials."""

    trials: Annotated[Whole, Field(ge=1, le=1000)]


class FourPanels(Closed):
    """A figure of gitifar2016, by the letters of its panels."""

    a: VariedParameter[NonNegative]
    b: VariedParameter[NonNegative]
    c: VariedParameter[NonNegative]
    d: VariedParameter[NonNegative]


class GitifarCurves(Closed):
    """The curves of gitifar2016's densities and failure rates."""

    figure4: FourPanels
    figure5: FourPanels


class MahmoudiCurves(Closed):
    """The curves of mahmoudi2014, with a figure for each count law."""

    figure1: Curves[LinearRate[NonNegative]]
    figure2: Curves[LinearRate[Fraction]]
    figure3: Curves[LinearRate[NonNegative]]
    figure4: BinomialCurves
    figure5: Curves[LinearRate[Fraction]]


class RahmouniCurves(Closed):
    """The curves of rahmouni2018's densities and failure rates."""

    figure1: Curves[ExponentialRate]
    figure2: Curves[ExponentialRate]


class BarretoSouzaCurves(Closed):
    """The values of theta in barretosouza2013's figure of shapes."""

    figure1: VariedParameter[Positive]


class AllCurves(Closed):
    """The section `curves`: parameters for the figures whose legends are lost."""

    gitifar2016: GitifarCurves
    mahmoudi2014: MahmoudiCurves
    rahmouni2018: RahmouniCurves
    barretosouza2013: BarretoSouzaCurves


class StudyDesign(Closed):
    """The keys that each of the papers' studies has."""

    replicates: Annotated[Whole, Field(ge=2)]
    sizes: Sizes
    samples_per_job: Annotated[Whole, Field(ge=1, le=2_000_000)]  # the limit bounds a job's memory


class GitifarDesign(StudyDesign):
    """The true parameters of gitifar2016's study, and the start of its searches."""

    truth: LinearRate[NonNegative]
    start: LinearRate[NonNegative]


Triples = Some[Annotated[tuple[NonNegative, NonNegative, T], AfterValidator(_has_hazard)]]


class MahmoudiDesign(StudyDesign):
    """The rows (a, b, theta) of mahmoudi2014's study, and EM's stopping rule."""

    tolerance: Positive
    geometric: Triples[Fraction]
    poisson: Triples[NonNegative]
    poisson_by_size: Annotated[dict[Size, Triples[NonNegative]], BeforeValidator(without_nulls)]


class GammaPrior(Closed):
    """A gamma prior on the rate."""

    shape: Positive
    rate: Positive


class RahmouniDesign(StudyDesign):
    """The orders of failure, true parameters and prior of rahmouni2018's study."""

    orders: Some[Annotated[Whole, Field(ge=1, le=100)]]
    settings: Some[ExponentialRate]
    prior: GammaPrior


class Studies(Closed):
    """The section `studies`."""

    gitifar2016: GitifarDesign
    mahmoudi2014: MahmoudiDesign
    rahmouni2018: RahmouniDesign

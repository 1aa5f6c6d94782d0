"""Whether one model is a special case of another, and which restrictions make it so."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from compoundlife.distributions.catalogue import BUILT_IN
from compoundlife.distributions.models import Model
from compoundlife.distributions.parts import Part
from compoundlife.distributions.validity import identity_parameters

if TYPE_CHECKING:
    from compoundlife.estimation.regression.design import Design

_EXPONENTIATED = {"genexp": "exponential", "glfr": "lfr"}  # each is the other, exponentiated


class Restrictions(NamedTuple):
    """How many parameters a null hypothesis holds inside their domains, and how many on an edge."""

    interior: int
    on_edge: int


def is_special_case(small: Model, large: Model) -> bool:
    """Return whether holding some of the larger model's parameters gives the smaller one."""
    return restrictions(small, large) is not None


def restrictions(small: Model, large: Model) -> Restrictions | None:
    """Return the restrictions that make the larger model the smaller, or None if none do."""
    on_edge = _held_on_edge(_chain(small), _chain(large))
    if on_edge is None or small.name == large.name:
        return None
    if small.count is None and large.count and large.count.least(large.k) == 1:
        on_edge = [*on_edge, True]  # theta, at the edge where the system has one component
    elif (small.count, small.parallel, small.k) != (large.count, large.parallel, large.k):
        return None
    return Restrictions(on_edge.count(False), on_edge.count(True)) if on_edge else None


def _chain(model: Model) -> list[Part]:
    """Return the model's baseline and generators, with an exponentiated baseline taken apart."""
    if plain := _EXPONENTIATED.get(model.baseline.name):
        return [BUILT_IN[plain], BUILT_IN["exponentiated"], *model.generators]
    return list(model.parts)


def _held_on_edge(small: list[Part], large: list[Part]) -> list[bool] | None:
    """Return, for each parameter held to make one chain the other, whether it is on an edge.

    The result is None if the small chain is no special case of the large one.
    """
    if not large:
        return None if small else []
    part, *rest = large

    def on_edge(values: Mapping[str, float]) -> list[bool]:
        return [part.domains[name].has_edge(value) for name, value in values.items()]

    # The large chain's first part may stay, become a simpler part, or vanish.
    ways: list[tuple[list[bool], list[Part], list[Part]]] = []
    if small and part.key == small[0].key:
        ways.append(([], small[1:], rest))
    for simpler, values in part.contains.items():
        ways.append((on_edge(values), small, [BUILT_IN[simpler], *rest]))
    if values := identity_parameters(part):
        ways.append((on_edge(values), small, rest))
    for held, small_left, large_left in ways:
        held_later = _held_on_edge(small_left, large_left)
        if held_later is not None:
            return held + held_later
    return None


def target_not_spanned(small: "Design", large: "Design | None") -> str | None:
    """Return what the small design acts on with terms that the large one lacks, or None.

    The large design has a term if that is a linear combination of its columns and a constant.
    The two must be for the same rows.
    """
    for target in small.targets:
        columns = _scaled_columns(small, target)
        constant = np.ones(columns[0].size)
        matrix = np.column_stack([constant, *columns])
        basis = np.column_stack([constant, *(_scaled_columns(large, target) if large else [])])
        residuals = matrix - basis @ np.linalg.lstsq(basis, matrix)[0]
        if (residuals.std(axis=0) > 1e-7 * np.abs(matrix).max(axis=0)).any():
            return target
    return None


def _scaled_columns(design: "Design", target: str) -> list[np.ndarray]:
    """Return the columns that act on time or on one parameter, each scaled to at most 1."""
    pairs = zip(design.columns, design.values(), strict=True)
    return [values / np.abs(values).max() for column, values in pairs if column.target == target]

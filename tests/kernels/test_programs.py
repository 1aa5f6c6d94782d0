"""The code generator, and the key under which its code is kept."""

import pytest

from compoundlife import imports
from compoundlife.distributions import components, logit_maps
from compoundlife.distributions.names import parse
from compoundlife.distributions.parts import make_part
from compoundlife.formulas import tails
from compoundlife.formulas.graph import symbol
from compoundlife.kernels import caching, programs


@pytest.mark.parametrize("package", caching.COMPILER_PACKAGES)
def test_each_package_of_the_compiler_exists(package):
    assert imports.PACKAGE / package / "__init__.py" in caching.compiler_sources()


def test_the_key_of_a_compiled_formula_covers_all_the_code_that_shapes_it():
    used = imports.dependencies(components.__name__, logit_maps.__name__, programs.__name__)
    uncovered = used - set(caching.compiler_sources())
    assert {path.name for path in uncovered} <= {"__init__.py", "errors.py", "imports.py"}


def test_a_formula_or_a_held_parameter_changes_the_key():
    models = [parse("mine", {"mine": make_part("mine", "a", sf=f"exp(-a*x^{n})")}) for n in (1, 2)]
    models.append(models[0].holding(["a"]))
    assert len({model.transform.key for model in models}) == 3


def test_generated_code_has_only_opaque_pointers():
    v = symbol("v", varies=True)
    integral = tails.DensityFamily("density", (v,), tails.NORMAL.log_density).at((v,))
    writer = programs.ProgramWriter()
    writer.add("row_pass", {v: ("time", 0)}, {("u", 0): integral})
    writer.add_outer(2)
    text = "\n".join(writer.functions.values())
    assert "call void" in text
    assert "*" not in text
    assert writer.compiled()

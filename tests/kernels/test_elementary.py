import math

import mpmath as mp
import numba
import numpy as np
import pytest

from compoundlife.kernels import elementary

RNG = np.random.default_rng(1)
SMALL = RNG.choice([-1, 1], 1000) * 10 ** RNG.uniform(-300, 0, 1000)
NEAR = RNG.uniform(-1, 1, 3000)
ARGUMENTS = {
    "exp": np.concatenate([RNG.uniform(-745, 709.7, 2000), NEAR, SMALL]),
    "expm1": np.concatenate([RNG.uniform(-50, 709.7, 2000), NEAR, SMALL]),
    "log": np.concatenate([10 ** RNG.uniform(-323, 308, 2000), 1 + NEAR, 1 + SMALL / 2]),
    "log1p": np.concatenate([10 ** RNG.uniform(-3, 308, 2000), NEAR, SMALL]),
}
SPECIAL = np.array([0.0, -1.0, -2.0, 800.0, -800.0, math.inf, -math.inf, math.nan])


@pytest.mark.parametrize("name", ARGUMENTS)
def test_is_within_two_ulps_and_treats_special_values_as_numpy_does(name):
    function = getattr(elementary, name)

    @numba.njit
    def apply(values):
        return np.array([function(value) for value in values])

    with mp.workdps(40):
        errors = [
            abs(mp.mpf(got) - getattr(mp, name)(mp.mpf(x))) / math.ulp(got)
            for x, got in zip(ARGUMENTS[name], apply(ARGUMENTS[name]), strict=True)
        ]
    assert max(errors) <= 2
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(apply(SPECIAL), getattr(np, name)(SPECIAL), rtol=1e-15)

import numpy as np

from compoundlife.formulas.complex_step import complex_step


def test_a_jacobian_is_exact_to_rounding_with_a_step_for_each_direction():
    point = np.array([1e-150, 3.0])
    jacobian = complex_step(
        lambda z: [z[1] / z[0], np.exp(z[1])], point[:, None], np.eye(2), step=1e-20 * point
    )
    np.testing.assert_allclose(jacobian, [[-3e300, 1e150], [0, np.exp(3)]], rtol=1e-15)

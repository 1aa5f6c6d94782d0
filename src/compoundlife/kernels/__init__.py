"""Everything that numba compiles: the formulas, the likelihood and the maximiser."""

"""Everything that is compiled: the formulas, the likelihood and the maximiser."""

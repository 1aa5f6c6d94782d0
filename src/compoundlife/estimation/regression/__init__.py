"""Regression: covariates that act on time (accelerated failure time) or on a parameter.

A formula's `terms` and `expressions` become the columns of a `design`. A `layout` turns their
coefficients into coordinates, over which the `likelihood` is a function for the `maximiser`.
"""

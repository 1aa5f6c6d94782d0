"""Estimation: from data and a model to a `Fit`.

A fit is a `Likelihood`, an `Optimum` of it and a `Diagnosis` of that, with or without covariates.
`fitting` is the way in, and `results.solution` is the way to a fit's inside.
"""

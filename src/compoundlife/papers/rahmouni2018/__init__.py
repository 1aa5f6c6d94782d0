"""Rahmouni and Orabi (2018), A generalization of the exponential-logarithmic distribution.

The paper's p and θ are theta and rate in `exponential-logarithmic-kK`.
"""

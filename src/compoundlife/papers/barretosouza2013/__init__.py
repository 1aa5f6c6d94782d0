"""Barreto-Souza and Bakouch (2013), A new lifetime model with decreasing failure rate.

The paper's β is the rate of `exponential-lindley`.
"""

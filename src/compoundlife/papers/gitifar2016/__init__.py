"""Gitifar, Rezaei and Nadarajah (2016), Compound distributions motivated by linear failure rate.

The paper's λ, β and γ are theta, a and b for the linear failure rate.
"""

"""Baselines, count laws, their composition into systems, and the properties of those."""

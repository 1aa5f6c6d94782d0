"""Baselines, generators and count laws; the models made of them; and their distributions."""

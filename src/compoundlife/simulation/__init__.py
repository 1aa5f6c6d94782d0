"""A study's design, its random streams, and summaries with Monte Carlo errors."""

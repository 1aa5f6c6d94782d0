"""The likelihood's maximiser, and the estimators."""

"""Rows of printed numbers become verdicts."""

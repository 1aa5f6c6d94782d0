"""Estimators, their uncertainty, and measures of fit."""

"""Predictors with no information, and p-values that allow for how many were tried."""

"""Simulations that show how the estimators behave when the truth is known."""

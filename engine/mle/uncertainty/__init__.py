"""Intervals for the long-run premium, and the posterior that narrows them."""

"""Checks that are too long for the test suite: coverage, sweeps and generated files."""

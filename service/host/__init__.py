"""This installation's settings, limits and log, and helpers for its processes."""

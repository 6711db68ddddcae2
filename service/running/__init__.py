"""Finds an analysis, pins its request, runs it once and caches the Report."""

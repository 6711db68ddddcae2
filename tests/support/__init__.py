"""Helpers that several tests share. The benchmarks and validation runs use some too."""

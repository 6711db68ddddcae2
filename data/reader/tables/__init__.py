"""Stage 2: grids to tables."""

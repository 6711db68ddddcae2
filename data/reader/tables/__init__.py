"""Stage 2 finds the tables in the grids."""

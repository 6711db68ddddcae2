"""Stage 1 turns bytes into grids of cells."""

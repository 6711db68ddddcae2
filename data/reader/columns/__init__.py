"""Stage 3 turns tables into the dated columns of one series."""

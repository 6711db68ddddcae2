"""Stage 3: tables to the dated columns of one series."""

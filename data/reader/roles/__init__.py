"""Stage 4: dated columns to roles."""

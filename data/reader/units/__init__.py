"""Stage 5: roles to units."""

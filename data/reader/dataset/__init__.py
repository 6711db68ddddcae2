"""Stage 6 builds a Dataset from the columns, their roles and their units."""

"""Stage 5 works out the unit of each column that has a role."""

"""Stage 4 assigns roles, such as price or bills, to the dated columns."""

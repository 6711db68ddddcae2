"""Stage 6: roles and units to a Dataset."""

"""The current premium by several models, and their consensus. Rates are logs a year."""

"""Sets a paper's printed figures against computed ones."""

"""Several markets side by side: their window, their troubles, and what they say together."""

"""This package declares what is known of data vendors and their column names."""

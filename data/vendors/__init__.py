"""What is known of vendors and of column names, as declared data."""

"""The reader finds a file's table, then its dates, then each column's role and unit."""

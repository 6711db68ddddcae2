"""These modules turn Stata, Parquet and JSON files into rows, in a process of their own."""

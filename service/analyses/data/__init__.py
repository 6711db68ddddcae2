"""What was understood of the data."""

PAGE = "/data"
ANALYSES = {
    "data": ("summary", "what was understood of the data, with summary statistics"),
}

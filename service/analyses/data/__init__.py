"""This subject reports how the data was read."""

PAGE = "/data"
ANALYSES = {
    "data": ("summary", "what was understood of the data, with summary statistics"),
}

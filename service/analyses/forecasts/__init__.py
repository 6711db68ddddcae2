"""The race of real-time forecasts."""

PAGE = "/forecasts"
ANALYSES = {
    "forecasts": ("race", "every method's real-time forecasts against the historical mean"),
}

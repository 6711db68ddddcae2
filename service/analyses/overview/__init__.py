"""The three questions, each answered by every method that fits the data."""

PAGE = "/"
ANALYSES = {
    "overview": (
        "whole",
        "the long-run premium, today's, and whether returns are predictable, by every method",
    ),
    "overview-predictability": ("predictability", "the verdict on predictability"),
    "overview-premium": ("premium", "the long-run premium by every method"),
    "overview-today": ("today", "the three papers' forecasts for the year ahead"),
}

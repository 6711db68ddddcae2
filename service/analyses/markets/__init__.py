"""Countries, portfolios or data sets side by side."""

PAGE = "/markets"
ANALYSES = {"markets": ("estimate", "several markets' premiums side by side, and pooled")}

"""Countries, portfolios or data sets side by side."""

PAGE = "/markets"
ANALYSES = {
    "markets": ("estimate", "several markets' premiums side by side, past and ahead"),
    "world": ("world", "any market's premium from its dividend and bond yields; needs no data"),
}

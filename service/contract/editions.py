"""Editions: named sets of defaults, so that a cited figure stays as it was while defaults improve.

An edition only fills in options that a request leaves out. No code asks which edition it is in.
"""

EDITIONS: dict[int, dict[str, str]] = {
    1: {
        "payout": "dividends",
        "lead": "consensus",
        "anchors": "window",
        "beside": "bundled",
        "adjustment": "bonferroni",
    },
    2: {
        "payout": "total",
        "lead": "auto",
        "anchors": "all",
        "beside": "nothing",
        "adjustment": "romano-wolf",
    },
}
FIRST, NEWEST = min(EDITIONS), max(EDITIONS)
# What the newest does, as a page offers it.
NEWS = "counts buybacks, draws on other countries and compares methods more sharply"

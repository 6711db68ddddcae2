"""One cost of equity at a date."""

PAGE = "/valuation"
ANALYSES = {
    "valuation": ("estimate", "one cost of equity at a date, with a bridge to a published premium"),
    "valuation-change": ("change", "why the cost of equity has changed since an earlier date"),
}

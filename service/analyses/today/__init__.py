"""The current premium, and a cost of equity."""

PAGE = "/today"
ANALYSES = {
    "today": ("estimate", "the current premium by every model, on one basis, and their consensus"),
    "outlook": ("outlook", "the returns and wealth that may follow, over 1 to 30 years"),
    "implied": ("calculator", "the premium that a price and its cash flows imply; needs no data"),
}

"""The historical premium."""

PAGE = "/history"
ANALYSES = {
    "history": ("estimate", "the historical premium, and how much the window matters"),
}

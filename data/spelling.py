"""These functions normalise names, so that different spellings of one name compare equal."""

import re
import unicodedata


def fold(text: str) -> str:
    """Return the text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in letters if not unicodedata.combining(c))


def spaced(name: str) -> str:
    """Return a name as lower-case words: "adjClose (%)" becomes "adj close pct"."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).replace("%", " pct ").replace("&", "")
    return " ".join(re.findall(r"[^\W_]+", fold(parted)))


def squash(name: str) -> str:
    """Return a name as lower-case letters and digits alone: "Adj Close" becomes "adjclose"."""
    return spaced(name).replace(" ", "")

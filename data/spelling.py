"""Text reduced to what tells one name from another."""

import re
import unicodedata


def fold(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in letters if not unicodedata.combining(c))


def spaced(name: str) -> str:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).replace("%", " pct ").replace("&", "")
    return " ".join(re.findall(r"[^\W_]+", fold(parted)))


def squash(name: str) -> str:
    return spaced(name).replace(" ", "")

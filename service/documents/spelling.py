"""Characters that a legacy console or pdflatex cannot show, spelled with those that it can."""

import codecs
import unicodedata

from anyascii import anyascii

_SIGNS = {"±": "+/-", "√": "sqrt ", "²": "^2", "→": "->", "≠": "!=", "∞": "infinity"}


def greek_name(character: str) -> str:
    """Name a plain Greek letter, as "beta" or "Sigma". Anything else gives ""."""
    if not ("α" <= character <= "ω" or "Α" <= character <= "Ω"):
        return ""
    match unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split():
        case ["GREEK", "SMALL", "LETTER", name]:
            return name.lower()
        case ["GREEK", "CAPITAL", "LETTER", name]:
            return name.capitalize()
    return ""


def in_ascii(character: str) -> str:
    """Spell a character in ASCII."""
    return (
        _SIGNS.get(character)
        or greek_name(character)
        or anyascii(character)
        or f"U+{ord(character):04X}"
    )


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(in_ascii, error.object[error.start : error.end])), error.end


SPELL_OUT = "premia-spell-out"  # a stream's `errors`: a minus sign must never become "?"
codecs.register_error(SPELL_OUT, _spell_out)

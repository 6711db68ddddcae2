"""This module recognises the formats that researchers keep data in by their first bytes."""

import re

from data.errors import InputError, quoted
from data.files import File

# Before Stata 13, a file starts with its version, its byte order and the number 1.
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_PARQUET = re.compile(rb"PAR1[\x00-\x08\x15-\x1f]")
_PICKLE = re.compile(rb"\x80[\x02-\x05]")
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{"\]])')
_LINE_ABOVE_TABLE = re.compile(r'\s*[\[{].*[\]}] *\n+("?\w|[,;\t])')


def binary_format(content: bytes) -> str | None:
    """Return "Stata" or "Parquet" if the bytes start as such a file does."""
    if _STATA.match(content):
        return "Stata"
    is_framed = content.startswith(b"PAR1") and content.endswith(b"PAR1")
    return "Parquet" if is_framed or _PARQUET.match(content) else None


def is_json(text: str) -> bool:
    """Return whether text starts as JSON does, and is not a table under one line of JSON."""
    head = text[:20_000]
    return bool(_JSON.match(head)) and not _LINE_ABOVE_TABLE.match(head.lstrip())


def refuse_pickle(file: File) -> None:
    """Refuse a pickle. The oldest protocols have no signature, so the name counts too."""
    if _PICKLE.match(file.content) or file.name.lower().endswith((".pkl", ".pickle")):
        raise InputError(
            f"{quoted(file.name)} is a Python pickle, which Premia never opens because a pickle "
            "can run code. Save the table with to_csv or to_parquet instead."
        )

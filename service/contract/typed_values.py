"""Reads numbers and periods as people type them, and refuses those with two meanings."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args

from pydantic import TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from data.errors import InputError, quoted
from data.periods import usual_day, usual_label

# With "thousands", a comma before three digits is never a decimal mark.
Notation = Literal["percent", "thousands", "period", "day"]

_SAME_MARKS = str.maketrans("\u2212\u2013\u2019", "--'")  # two minus signs, and an apostrophe
# Each pair is a mark between thousands and a decimal mark. The first reads 6,500 as thousands.
_MARKS = ((",", "."), (".", ","), (" ", "."), (" ", ","), ("'", "."), ("'", ","))


def typed_as(notation: Notation, field: Any) -> Any:
    """Declare how an option's value is typed, and return the option."""
    field.json_schema_extra["notation"] = notation
    return field


def notation_of(field: FieldInfo) -> Notation | None:
    """Return the notation that an option declares, if any."""
    extra: Any = field.json_schema_extra
    return extra.get("notation")


def plain_value(name: str, field: FieldInfo, value: Any) -> Any:
    """Rewrite a typed number or period in its usual form. Other values are left for validation."""
    types = field.annotation, *get_args(field.annotation)
    if not isinstance(value, str):
        return value
    if int in types or float in types:
        return _plain_number(name, field, value, int in types)
    if notation_of(field) not in ("period", "day"):
        return value
    try:
        return usual_day(value) if notation_of(field) == "day" else usual_label(value)
    except InputError as error:
        raise InputError(error.message, name, error.choices) from None


def _plain_number(name: str, field: FieldInfo, typed: str, is_whole: bool) -> str:
    """Return the one number that the text can mean in this field."""
    text = " ".join(typed.translate(_SAME_MARKS).split())
    opening = f"{field.title} is {quoted(typed)}"
    if text.endswith("%") and notation_of(field) != "percent":
        raise InputError(
            f"{opening}, but it is not typed in percent. Type a plain number: {field.description}.",
            name,
        )
    text = text.removesuffix("%").rstrip()
    readings = list(dict.fromkeys(_readings(text)))
    if "," not in text and text.count(".") == 1:  # a lone point is always a decimal mark
        readings = [reading for reading in readings if "." in reading]
    if len(readings) < 2 or is_whole or notation_of(field) == "thousands":
        return readings[0] if readings else text
    allowed = [reading for reading in readings if _is_allowed(field, reading)]
    if not allowed or (text.endswith(",000") and readings[0] in allowed):
        return readings[0]
    if len(allowed) == 1 and not text.endswith(",000"):
        return allowed[0]
    fix = "Write it with no comma, and a point before any decimals."
    problem = "has two meanings" if len(allowed) == 2 else "is out of range as thousands"
    choices = {number: f"Use {number}" for number in allowed}
    raise InputError(f"{opening}, which {problem}. {fix}", name, choices)


def _readings(text: str) -> Iterator[str]:
    """Yield the number that the text is under each pair of marks that fits it."""
    for thousands, decimal in _MARKS:
        whole = rf"\d*|[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+"
        if re.fullmatch(rf"[-+]?(?:{whole})(?:[{decimal}]\d+)?", text, re.ASCII):
            yield text.replace(thousands, "").replace(decimal, ".")


def _is_allowed(field: FieldInfo, number: str) -> bool:
    """Say whether a number is within a field's limits."""
    try:
        TypeAdapter(Annotated[float, field]).validate_python(number)
    except ValidationError:
        return False
    return True

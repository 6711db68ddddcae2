"""Lists of predictors, in words and in costs."""

from data.errors import listed, quoted


def left_out(names: list[str]) -> list[str]:
    subject = listed(map(quoted, names), 12)
    return [f"Left out, as constant or too short in this window: {subject}."] * bool(names)


def count_listed(text: str | None) -> int:
    """The names between commas. Unknown names count too."""
    return len({part.strip() for part in (text or "").split(",")} - {""})

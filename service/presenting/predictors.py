"""Lists of predictors, in words and in costs."""

from data.errors import listed, quoted


def left_out(names: list[str]) -> list[str]:
    """A note that names the predictors that could not be used, if there are any."""
    subject = listed(map(quoted, names), 12)
    return [f"Left out, as constant or too short in this window: {subject}."] if names else []


def count_listed(text: str | None) -> int:
    """How many different names stand between the commas, known or not."""
    return len({part.strip() for part in (text or "").split(",")} - {""})

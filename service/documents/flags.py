"""Remedies as the command line shows them."""

import shlex
from collections.abc import Iterable

from data.alerts import Alert, Remedy
from data.errors import listed


def flag(field: str) -> str:
    """Return the command-line flag for a request's field."""
    return "--" + field.replace("_", "-")


def _instruction(remedy: Remedy) -> str:
    flags = " ".join(f"{flag(name)} {shlex.quote(v)}" for name, v in remedy.options.items())
    return f"run `{remedy.command}`" if remedy.command else flags and f"pass {flags}"


def with_remedies(text: str, remedies: Iterable[Remedy]) -> str:
    """Follow a message with a sentence that gives its remedies as flags or commands."""
    advice = listed(filter(None, map(_instruction, remedies)), word="or")
    return f"{text} {advice[0].upper()}{advice[1:]}." if advice else text


def warning_line(warning: Alert) -> str:
    """Word a warning for the terminal, with its remedies."""
    return with_remedies(f"Warning: {warning}", warning.remedies)

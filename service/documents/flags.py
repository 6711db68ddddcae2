"""Remedies as the command line shows them."""

import shlex
from collections.abc import Iterable

from data.alerts import Alert, Remedy
from data.errors import listed


def flag(field: str) -> str:
    return "--" + field.replace("_", "-")


def _way(remedy: Remedy) -> str:
    flags = " ".join(f"{flag(name)} {shlex.quote(v)}" for name, v in remedy.options.items())
    return f"run `{remedy.command}`" if remedy.command else flags and f"pass {flags}"


def with_ways(text: str, remedies: Iterable[Remedy]) -> str:
    ways = listed(filter(None, map(_way, remedies)), word="or")
    return text + f" {ways[:1].upper()}{ways[1:]}." * bool(ways)


def warning_line(text: str) -> str:
    return with_ways(f"Warning: {text}", Alert.of(text).remedies)

"""A file as it came: a name and bytes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class File:
    name: str
    content: bytes

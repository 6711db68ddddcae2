"""This module holds the type that carries an input file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class File:
    """A File is a name and the unchanged bytes that came with it."""

    name: str
    content: bytes

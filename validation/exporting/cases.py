"""This module generates one vendor's export, with its quirks, from a seed and a number."""

from dataclasses import dataclass
from random import Random

from data.files import File
from validation.exporting.quirks import draw
from validation.exporting.saving import save
from validation.exporting.tables import Export
from validation.exporting.vendors import WRITERS


@dataclass(frozen=True)
class Case:
    """A Case is a generated export, as files and as the true series that they hold."""

    vendor: str
    quirks: tuple[str, ...]
    export: Export
    files: tuple[File, ...]


def make(seed: int, number: int, with_quirks: bool = True) -> Case:
    """Generate a case. The same seed and number always give the same bytes."""
    rng = Random(f"exports {seed} {number}")
    vendor = list(WRITERS)[number % len(WRITERS)]
    export = WRITERS[vendor](rng)
    export.allow_rounding(export.market["price"].min())
    quirks = draw(export, rng) if with_quirks else []
    for quirk in quirks:
        quirk.change(export, rng)
    files = tuple(file for table in export.tables for file in save(table))
    return Case(vendor, tuple(quirk.name for quirk in quirks), export, files)

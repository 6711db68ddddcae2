"""The stored vintages of the published sets: uploads that nobody owns and everybody sees.

    uploads/vintages/ID.json    which set the upload ID is, its title, and how far it reaches

A record is written after its upload, and lies among the uploads so that one backup has both.
"""

import copy
import datetime as dt
import hashlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from data.errors import InputError, quoted
from data.files import File
from data.origins import catalogue, memory_cache, published, revisions
from data.origins.published import PUBLISHED, US
from data.origins.sources import Source
from data.periods import months_of
from service.host import settings
from service.storage import cache
from service.storage.records import write_record


class Vintage(BaseModel):
    """The record of one stored vintage. Records of format 1 lack the last three fields."""

    model_config = ConfigDict(frozen=True)

    id: str
    name: str  # a key of PUBLISHED, or "us"
    title: str
    rows: int
    end: str = Field(pattern=r"^\d{4}(-(0[1-9]|1[0-2])(-\d\d)?|Q[1-4]|H[12])?$")
    reach: str = ""  # the date of its last figure of any kind, which can be later than `end`
    tag: str = ""  # a hash of its content, and so the same on every server
    stored: dt.datetime | None = None

    @property
    def reference(self) -> str:
        """What a link or a command calls it, such as `us@2026-10.3f9a1c`."""
        return f"{self.name}@{self.end}.{self.tag or self.id[:6]}"

    @property
    def last_month(self) -> int:
        """The last month covered, counted from year 0."""
        return months_of(self.end[:7])[1]

    @property
    def order(self) -> tuple[int, str, str, float, str]:
        """A key that sorts a set's vintages from the oldest."""
        return (
            self.last_month,
            self.end,
            self.reach,
            self.stored.timestamp() if self.stored else 0,
            self.id,
        )


def _folder() -> Path:
    return settings.home() / "uploads" / "vintages"


@lru_cache(maxsize=4)
def _records(folder: Path, listing: tuple[tuple[str, int, int], ...]) -> list[Vintage]:
    """Read the records, newest first. `listing` changes whenever one of them does."""
    found = []
    for name, *_ in listing:
        with suppress(OSError, ValueError):
            found.append(Vintage.model_validate_json((folder / name).read_bytes()))
    return sorted(found, key=lambda vintage: vintage.order, reverse=True)


def _every() -> list[Vintage]:
    try:
        folder = _folder()
        states = ((path.name, path.stat()) for path in folder.glob("*.json"))
        return _records(folder, tuple((name, s.st_mtime_ns, s.st_size) for name, s in states))
    except (InputError, OSError):  # pages must open even if nothing can be stored
        return []


def kept(name: str) -> list[Vintage]:
    """Return a set's vintages, newest first, skipping any that is damaged or removed."""
    own = [vintage for vintage in _every() if vintage.name == name]
    store = settings.upload_store() if own else None
    return [vintage for vintage in own if store and store.exists(vintage.id)]


def latest(name: str) -> Vintage | None:
    """Return a set's newest vintage, if it has one."""
    return next(iter(kept(name)), None)


def newest() -> list[Vintage]:
    """Return the newest vintage of each set that opens as data, with the US set first."""
    names = [US, *(name for name, entry in PUBLISHED.items() if entry.is_data)]
    return [*filter(None, map(latest, names))]


def fresh_visit_data(name: str = US) -> str | None:
    """Return the vintage that a visit with no query opens, or None for the bundled default."""
    vintage = latest(name) or latest(US) or latest("goyal-welch")
    return vintage.reference if vintage else None


def named(reference: str) -> Vintage | None:
    """Return the vintage with this name or id. A set's bare name means its newest."""
    if name := published.set_of(reference):
        wanted = (v for v in kept(name) if reference in (name, v.reference, f"{name}@{v.end}"))
        return next(wanted, None)
    return next((vintage for vintage in _every() if vintage.id == reference), None)


def find(reference: str) -> Source:
    """Open a published set's vintage, or say that this server lacks it and offer the nearest."""
    if vintage := named(reference):
        source = copy.copy(settings.upload_store().get(vintage.id))
        vars(source).update(reference=vintage.reference)
        return source
    name, _, label = reference.partition("@")
    title, others = published.title_of(name), kept(name)
    if not others:
        bundled = {catalogue.DEFAULT: f"Use {catalogue.BUNDLED[catalogue.DEFAULT].title}"}
        raise InputError(
            f"{title} has not been fetched on this server. Get it on the Data page, or with "
            f"“premia update {name}”.",
            "data",
            bundled if name in (US, "goyal-welch", "shiller") else {},
        )
    month = others[0].last_month
    with suppress(InputError):
        month = months_of(label.partition(".")[0][:7])[1]
    nearest = min(others, key=lambda vintage: abs(vintage.last_month - month))
    raise InputError(
        f"This server does not have the vintage {quoted(reference)}. The nearest here is "
        f"{nearest.reference}, whose figures may differ.",
        "data",
        {nearest.reference: f"Use {nearest.title}"},
    )


def _read(source: Source, name: str | None) -> tuple[str, pd.DataFrame]:
    """Return which set a source is, and its figures. They are shared: do not change them."""
    asked = f"figures {name} {source.digest} {cache.code_fingerprint()}"
    key = hashlib.sha256(asked.encode()).hexdigest()

    def load() -> tuple[str, pd.DataFrame]:
        if (kept := cache.read(key)) is None:
            if not (own := name or revisions.recognise(revisions.grids_of(source.files))):
                text = f"{quoted(source.title)} is not one of the publishers' files. Remove it."
                raise InputError(text, "compare")
            kept = own, revisions.figures_of(own, source.files).to_dict("split")
            cache.write(key, kept, [source])
        return kept[0], pd.DataFrame(**kept[1])

    return memory_cache.cached((source.reference,), key, load, lambda found: 100 * found[1].size)


def figures(vintage: Vintage) -> pd.DataFrame:
    """Return a vintage's figures by date."""
    return _read(settings.upload_store().get(vintage.id), vintage.name)[1]


def contents(source: Source) -> tuple[str, pd.DataFrame]:
    """Return the name of the published set that a vintage or a file is, and its figures by date."""
    return _read(source, published.set_of(source.reference) if "@" in source.reference else None)


def add(name: str, files: tuple[File, ...], table: pd.DataFrame, tag: str, credit: str) -> Vintage:
    """Store files as a vintage. The upload's key is discarded, so nobody can rename or delete it.

    A vintage that is stored already only becomes the newest of those that reach as far.
    """
    rows, end, reach = revisions.extent(name, table)
    now, store, others = dt.datetime.now(dt.UTC), settings.upload_store(), kept(name)
    known, receipt = next((vintage for vintage in others if vintage.tag == tag), None), None
    if known:
        vintage = known.model_copy(update={"stored": now})
    else:
        revised = f", as revised by {now:%Y-%m-%d}" if any(v.end == end for v in others) else ""
        receipt = store.add(files, f"{published.title_of(name)}, to {end}{revised}", credit)
        facts = {"rows": rows, "end": end, "reach": reach, "tag": tag, "stored": now}
        vintage = Vintage.model_validate(facts | vars(receipt) | {"name": name})
    try:
        write_record(_folder() / f"{vintage.id}.json", vintage)
    except InputError:
        if receipt:
            store.delete(receipt.id, receipt.key)
        raise
    return vintage

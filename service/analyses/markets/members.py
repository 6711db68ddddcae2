"""The markets that the data holds: each series of a panel, and each compared data set."""

from dataclasses import dataclass

from data.dataset import Dataset
from data.errors import InputError, TransientError, quoted
from data.origins import catalogue, published
from data.origins.sources import Source
from data.read_options import ReadOptions
from service.analyses.markets.selection import selected
from service.running import corrections
from service.running.runner import title_of
from service.storage import loading

MOST_MARKETS = 200
_ALIKE = ("sp500", "damodaran", "shiller")  # the real bundled sets that have bonds
_US_NAMES = {"sp500": "S&P 500", "damodaran": "Damodaran", "shiller": "Shiller", "crsp": "CRSP"}


@dataclass(frozen=True, eq=False)
class Member:
    """One market as it was read: its data, or the reason that it has none."""

    name: str
    outcome: Dataset | InputError
    options: dict[str, str]  # those of a link that opens it alone
    origin: tuple[tuple[Source, ...], ReadOptions]  # what it was read from, and how

    @property
    def is_bundled_us(self) -> bool:
        """Whether this is one of the bundled records of US stocks."""
        return self.options["data"].partition("@")[0] in _US_NAMES

    @property
    def is_us(self) -> bool:
        """Whether this is known to be a record of US stocks: a public one, or a panel's."""
        is_spliced = isinstance(self.outcome, Dataset) and self.outcome.provenance is not None
        is_named = self.options.get("series") in ("USA", "United States")
        return self.is_bundled_us or is_spliced or is_named


def members_of(
    found: tuple[Source, ...], read_options: ReadOptions, only: str | None = None
) -> tuple[Member, ...]:
    """Read a panel's series, or those that `only` lists, or the sources' one market."""
    whole = loading.read(found, read_options)
    options = {"data": ",".join(source.reference for source in found)}
    options |= {name: str(v) for name, v in read_options.model_dump(exclude_defaults=True).items()}
    names, origin = whole.series_names, (found, read_options)
    if len(names) < 2:
        short = {f"{name}@{catalogue.BUNDLED[name].latest}": _US_NAMES[name] for name in _US_NAMES}
        return (
            Member(short.get(options["data"], title_of(found)), whole.outcome, options, origin),
        )
    if read_options.series:
        return (Member(read_options.series, whole.outcome, options, origin),)
    names = selected(names, only)
    if len(names) > MOST_MARKETS:
        raise TransientError(
            f"{quoted(title_of(found))} holds {len(whole.series_names)} series, which is too "
            f"many to compare here. Pick those that you need, and at most {MOST_MARKETS}.",
            "only",
        )
    read = loading.read_series(found, read_options, names)
    return tuple(Member(name, read[name], options | {"series": name}, origin) for name in names)


def compared_members(source: Source) -> tuple[Member, ...]:
    """Read a compared data set with its own options, and refuse one that fits none of it."""
    members = members_of((source.uncorrected,), ReadOptions(**source.corrections))
    errors = [member.outcome for member in members if isinstance(member.outcome, InputError)]
    if len(errors) == len(members) and errors[0].field in source.corrections:
        raise corrections.refusal(source, errors[0].message)
    return members


def default_comparisons(alone: Member) -> tuple[Source, ...]:
    """The bundled sets that a single market is compared with until the user picks others."""
    own = alone.options["data"].partition("@")[0]
    names = _ALIKE if own in (*_ALIKE, published.US) else (catalogue.DEFAULT,)
    return tuple(catalogue.bundled(name) for name in names if name != own)

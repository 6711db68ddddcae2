"""The common names and ISO codes of countries, by which a typed name finds its market."""

from collections.abc import Iterable

from data.spelling import squash

_COUNTRIES = (
    ("Australia", "AU", "AUS"),
    ("Belgium", "BE", "BEL"),
    ("Canada", "CA", "CAN"),
    ("Denmark", "DK", "DNK"),
    ("Finland", "FI", "FIN"),
    ("France", "FR", "FRA"),
    ("Germany", "DE", "DEU"),
    ("Ireland", "IE", "IRL"),
    ("Italy", "IT", "ITA"),
    ("Japan", "JP", "JPN"),
    ("Netherlands", "NL", "NLD", "Holland"),
    ("Norway", "NO", "NOR"),
    ("Portugal", "PT", "PRT"),
    ("Spain", "ES", "ESP"),
    ("Sweden", "SE", "SWE"),
    ("Switzerland", "CH", "CHE"),
    ("United Kingdom", "GB", "GBR", "UK", "Britain", "Great Britain"),
    ("United States", "US", "USA", "America", "United States of America"),
)
_COUNTRY = {squash(name): names[0] for names in _COUNTRIES for name in names}


def _country(name: str) -> str | None:
    return _COUNTRY.get(squash(name).removeprefix("the"))


def places(typed: Iterable[str], markets: list[str]) -> dict[str, int]:
    """Find each typed name among the markets: as it is spelt, or else as the same country.

    No market is given to two names, and a country that two markets share finds neither.
    """
    names, spelt = list(typed), {squash(market): at for at, market in enumerate(markets)}
    found = {name: spelt[squash(name)] for name in names if squash(name) in spelt}
    for name in names:
        if name not in found and (country := _country(name)):
            same = [at for at, market in enumerate(markets) if _country(market) == country]
            if len(same) == 1 and same[0] not in found.values():
                found[name] = same[0]
    return found

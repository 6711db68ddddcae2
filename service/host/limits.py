"""What a server allows. The setting PREMIA_NAME overrides each; the command line has no limits."""

from dataclasses import dataclass

from engine.chunks import usable_cores
from service.host import settings


class BusyError(Exception):
    """The server cannot take a valid request now, but may later."""


@dataclass(frozen=True)
class Limits:
    """The server's limits, with their defaults."""

    jobs: float = max(2, usable_cores() // 2)  # at once; each spreads over every core
    queue: float = 100
    job_seconds: float = 900
    job_cost: float = 600  # estimated seconds on one core
    job_megabytes: float = 2000
    job_niceness: float = 10  # pages come first
    read_seconds: float = 600  # of a new upload; a small one gets less
    read_megabytes: float = 3000
    abandoned_seconds: float = 20
    page_seconds: float = 90
    page_cost: float = 60
    jobs_a_minute: float = 120  # from one address, which a whole class may share
    uploads_a_minute: float = 60
    wrong_passwords_a_minute: float = 30


def limits() -> Limits:
    """Return the limits as the environment now sets them."""
    defaults = vars(Limits())
    return Limits(**{name: settings.number(name.upper(), defaults[name]) for name in defaults})

"""What a server does before it takes a request."""

from threadpoolctl import threadpool_limits

from data.errors import InputError
from service.host import settings
from service.host.limits import limits
from service.jobs.manager import QueueingManager
from service.jobs.on_disk import LocalManager
from service.running import registry


def make_forks_safe() -> None:
    """OpenBLAS can hang a fork that comes while another thread uses its pool."""
    threadpool_limits(1)


def check_settings() -> None:
    """A wrong setting stops the start, and not a later request."""
    limits()
    settings.proxies()
    settings.upload_store()
    prefix = settings.prefix()
    if prefix and registry.names_on("/" + prefix.rpartition("/")[2]):
        raise InputError(
            f"PREMIA_PREFIX is {prefix}, which ends in the name of a page, so its links would be "
            "ambiguous. Choose another, such as /premia."
        )


def job_manager() -> QueueingManager:
    if url := settings.redis_url():
        from service.jobs.on_celery import RedisManager  # Celery is slow to import

        return RedisManager(url)
    return LocalManager()

"""What a server does before it takes a request."""

import sys

from threadpoolctl import threadpool_limits

from data.errors import InputError
from engine import chunks
from service.host import settings
from service.host.limits import limits
from service.jobs.manager import QueueingManager
from service.jobs.on_disk import LocalManager
from service.running import registry
from service.storage import update_state

_POOLS = 2  # so that one long computation does not hold up all the others


def make_forks_safe() -> None:
    """Limit BLAS to one thread: OpenBLAS can hang a fork made while its pool is in use."""
    threadpool_limits(1)


def put_quick_work_first() -> None:
    """Make slow work give way to quick work, in this process and its forks."""
    chunks.give_way(_POOLS, round(limits().job_niceness))
    sys.setswitchinterval(0.001)  # a quick request asks for the interpreter's lock many times


def check_settings() -> None:
    """Read every setting, so that a wrong one stops the start and not a later request."""
    limits()
    settings.proxies()
    settings.public_origin()
    settings.upload_store()
    update_state.is_fixed()
    prefix = settings.prefix()
    if prefix and registry.names_on("/" + prefix.rpartition("/")[2]):
        raise InputError(
            f"PREMIA_PREFIX is {prefix}, which ends in the name of a page, so its links would be "
            "ambiguous. Choose another, such as /premia."
        )


def job_manager() -> QueueingManager:
    """Return the manager of jobs: Celery's where Redis is set, and otherwise the local one."""
    if url := settings.redis_url():
        from service.jobs.on_celery import RedisManager  # Celery is slow to import

        return RedisManager(url)
    return LocalManager()

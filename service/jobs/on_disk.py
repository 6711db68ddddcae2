"""Jobs that run on the web server's own machine."""

from dash import DiskcacheManager

from service.jobs.job_queue import JobQueue
from service.jobs.manager import QueueingManager
from service.storage.stores import open_store


class LocalManager(QueueingManager, DiskcacheManager):
    """Jobs run beside the web workers, which share one cap through diskcache."""

    unreachable = "The job could not be recorded; the server's disk may be full. Try again."

    def __init__(self) -> None:
        store = open_store("jobs")
        super().__init__(JobQueue(store), "web", store)

    def call_runner(self) -> None:
        self.supervisor.drain_in_thread()

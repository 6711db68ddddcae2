"""Jobs beside the web workers."""

from dash import DiskcacheManager

from service.jobs.board import Board
from service.jobs.manager import QueueingManager
from service.storage.stores import open_store


class LocalManager(QueueingManager, DiskcacheManager):
    """Jobs run beside the web workers, which share one cap through diskcache."""

    unreachable = "The job could not be recorded; the server's disk may be full. Try again."

    def __init__(self) -> None:
        store = open_store("jobs")
        super().__init__(Board(store), "web", store)

    def call_runner(self) -> None:
        self.supervisor.drain_in_thread()

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from data.errors import InputError
from service.host.limits import BusyError
from service.running import once, registry, runner
from service.storage.stores import open_store


def task_with(compute, cost=0, start="1990"):
    analysis = replace(registry.find("data"), compute=compute, cost=lambda inputs: cost)
    return runner.prepare(analysis, {"start": start})


@pytest.mark.parametrize("cost", [0, 10], ids=["light", "heavy"])
@pytest.mark.slow
def test_many_who_ask_at_once_cost_one_computation(cost):
    runs = []

    def compute(inputs, progress):
        runs.append(time.sleep(0.2))
        return registry.find("data").compute(inputs, progress)

    task = task_with(compute, cost)
    with ThreadPoolExecutor(30) as users:
        reports = list(users.map(lambda _: task.run(), range(30)))
    assert len(runs) == 1
    assert all(report == reports[0] for report in reports)


def test_another_process_is_waited_for_and_its_result_taken():
    leases, kept = open_store("leases"), []
    leases.write("key", leases.now() + 60, 60)
    with ThreadPoolExecutor(1) as waiting:
        asked = waiting.submit(
            once.compute_once, "key", lambda: kept, lambda progress: "ours", False
        )
        time.sleep(0.2)
        kept.append("theirs")
        leases.write("key", 0, 1)
        assert asked.result() == ["theirs"]


def test_a_process_that_died_is_taken_over_from():
    leases = open_store("leases")
    leases.write("key", leases.now() + 0.2, 60)
    assert once.compute_once("key", lambda: None, lambda progress: "ours", False) == "ours"


def test_a_page_is_stopped_at_its_deadline_and_nothing_is_kept(monkeypatch):
    monkeypatch.setenv("PREMIA_PAGE_SECONDS", "0.05")
    task = task_with(lambda inputs, progress: (time.sleep(0.1), progress(0.5)))
    with pytest.raises(BusyError, match=r"0\.05 seconds"):
        task.run()
    assert task.cached() is None


@pytest.mark.slow
def test_a_link_cannot_ask_for_more_than_the_limit_but_the_command_can(monkeypatch, premia):
    monkeypatch.setenv("PREMIA_PAGE_COST", "0.01")
    with pytest.raises(InputError, match=r"this server allows 0\.01"):
        runner.prepare(registry.find("cochrane"), {}).run()
    assert premia("run", "/cochrane?draws=1000")[0] == 0


def test_a_light_page_does_not_wait_for_a_heavy_one():
    begun, light_done = threading.Event(), threading.Event()

    def slow(inputs, progress):
        begun.set()
        assert light_done.wait(60)
        return registry.find("data").compute(inputs, progress)

    with ThreadPoolExecutor(1) as other:
        heavy = other.submit(task_with(slow, cost=10).run)
        begun.wait(60)
        runner.prepare(registry.find("data"), {"start": "1991"}).run()
        light_done.set()
        assert heavy.result().sample.start == "1990-01"

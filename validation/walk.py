"""A long random walk in Chromium. Run as `python -m validation.walk [WALKS] [SEED]`."""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from tests.support.servers import Server, chromium, settle

STEPS = 40


def main(walks: int = 10, first_seed: int = 1) -> int:
    """Take the walks. The first step that loses something raises, with the steps before it."""
    faults: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PREMIA_HOME"] = str(Path(folder, "own"))
        with Server(Path(folder, "home")) as server, chromium() as browser:
            pages: dict[bool, Any] = {}

            def visit(address: str, second: bool = False) -> Any:
                if second in pages:
                    pages[second].context.close()
                context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
                pages[second] = page = context.new_page()
                page.on(
                    "console",
                    lambda said: faults.append(said.text) if said.type == "error" else None,
                )
                page.on("pageerror", lambda error: faults.append(str(error)))
                page.goto(address if "://" in address else server.url + address)
                settle(page)
                return page

            machine = seed(first_seed)(import_module("tests.support.walk").walk(visit))
            long = settings(
                max_examples=walks,
                stateful_step_count=STEPS,
                phases=[Phase.generate],
                deadline=None,
                database=None,
                suppress_health_check=list(HealthCheck),
            )
            run_state_machine_as_test(machine, settings=long)
    print(f"{walks} walks of up to {STEPS} steps lost nothing. Console errors: {faults or 'none'}")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3])))

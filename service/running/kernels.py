"""Loads the kernels, and says so if they have to be compiled first."""

import sys
from typing import Any

from service.contract.analysis import Analysis
from service.running import registry

_NOTICE = "Compiling the numerical kernels. This happens once, and can take a minute."


def load_kernels(analyses: list[Analysis[Any]] | None = None) -> None:
    from numba.core import event  # slow to import, and a cached result needs no kernel

    class Notice(event.Listener):
        """Numba sends this event only when a kernel is not in its cache."""

        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                self.said = True
                print(_NOTICE, file=sys.stderr, flush=True)

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        for analysis in analyses or registry.every():
            analysis.warm_up()

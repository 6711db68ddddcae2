"""Where Premia's own modules are: at the top in a clone, and under `premia._app` in the wheel."""

import importlib
import os
from pathlib import Path
from types import ModuleType

PREFIX = __name__.removesuffix("service.host.modules")


def load(name: str) -> ModuleType:
    """Import one of our modules by the name that it has in a clone."""
    return importlib.import_module(PREFIX + name)


def environment() -> dict[str, str]:
    """Return the environment in which `python -P -m` finds this copy of our modules."""
    root = Path(__file__).resolve().parents[__name__.count(".")]
    path = os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")]))
    return os.environ | {"PYTHONPATH": path}

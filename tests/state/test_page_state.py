"""The state model, tested in Node with no browser."""

import importlib
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from components import state
from service.running import registry
from tests.conftest import unavailable


@pytest.mark.slow
def test_the_state_model():
    if not shutil.which("node"):
        unavailable("Node.js is not installed")
    importlib.import_module("app")
    declared = state.declared(importlib.import_module("pages.frame").views())
    command = ["node", "--test", Path(__file__).with_name("page_state.test.mjs")]
    settings = os.environ | {"PREMIA_STATE": json.dumps(declared)}
    done = subprocess.run(command, env=settings, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_every_owner_and_every_owned_option_exists():
    fields = {name for each in registry.every() for name in each.request.model_fields}
    named = {*state.OWNERS, *(owner for owners in state.OWNERS.values() for owner in owners)}
    named |= {name for names in (*state.OWN.values(), *state.BORROWED.values()) for name in names}
    assert named - fields == {"path", "units"}

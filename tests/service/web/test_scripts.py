"""The scripts that a browser loads, and how long it may keep them."""

import importlib
import re

import pytest

from service.web import plotly_script as trimming
from service.web.scripts import PLOTLY_PATH


@pytest.fixture
def client():
    return importlib.import_module("app").server.test_client()


def _kinds(script):
    return set(re.findall(r'moduleType:"trace",name:"(\w+)"', script))


def test_plotly_keeps_the_kinds_that_are_drawn_and_its_licence():
    script = trimming.plotly_script()
    assert _kinds(script) == {"scatter", "bar", "heatmap"}
    assert "Licensed under the MIT license" in script[:200]


def test_a_build_of_plotly_that_was_never_tried_is_served_whole(monkeypatch):
    monkeypatch.setattr(trimming, "_TRIED", "plotly.js v0.0.0")
    assert {"scatter", "sankey", "scatter3d"} <= _kinds(trimming.plotly_script())


def test_every_script_and_style_is_kept_for_good_but_the_page_is_not(client):
    page = client.get("/")
    files = re.findall(r'(?:src|href)="(/[^"]+)"', page.text)
    assert len(files) > 15
    for address in [*files, PLOTLY_PATH]:
        with client.get(address) as reply:
            assert reply.cache_control.immutable, address
            assert not reply.cache_control.no_cache, address
    assert not page.cache_control.max_age
    with client.get("/assets/premia.js") as unversioned:
        assert not unversioned.cache_control.immutable


def test_behind_a_password_no_shared_cache_keeps_a_script(client, monkeypatch):
    monkeypatch.setenv("PREMIA_PASSWORD", "secret")
    assert client.get(PLOTLY_PATH).status_code == 401
    assert client.get(PLOTLY_PATH, auth=("", "secret")).cache_control.private

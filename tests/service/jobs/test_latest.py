import datetime as dt
import socket

import pytest

from data.errors import InputError
from service.jobs.latest import get_latest
from service.running import registry, runner
from tests.support.publisher import addresses, publisher


@pytest.fixture(scope="module")
def base(shared):
    with publisher(shared / "files") as address:
        yield address


@pytest.fixture(autouse=True)
def _on_loopback(base, monkeypatch, tmp_path):
    for name, value in (addresses(base) | {"PREMIA_HOME": str(tmp_path)}).items():
        monkeypatch.setenv(name, value)


@pytest.mark.parametrize(
    ("name", "options", "mu_r"),
    [
        ("goyal-welch", {"start": "1953-01", "end": "2025-12"}, 0.003855905),
        ("shiller", {"start": "1871-02", "end": "2023-06", "benchmark": "none"}, 0.006785951),
        ("jst", {"start": "1950", "end": "2015", "series": "GBR"}, 0.05000237),
        (
            "french",
            {"start": "1953", "end": "2011", "benchmark": "none", "series": "BIG HiBM"},
            0.008770998,
        ),
    ],
)
@pytest.mark.slow
def test_each_set_is_stored_as_a_dated_vintage(name, options, mu_r):
    steps = []
    receipt = get_latest(name, steps.append)
    report = runner.prepare(registry.find("mle"), options | {"data": receipt.id}).compute()
    assert report.headline["mu_r"] == pytest.approx(mu_r, abs=1e-6)
    assert str(dt.date.today()) in report.sample.data
    assert 0 < max(steps) <= 1


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("/sign-in", "a web page"),
        ("/gone", "answered 404"),
        ("/drip", "too long"),
        ("/endless", "the limit is 25 MB"),
        ("/notes", "No table"),
    ],
)
def test_a_bad_answer_says_where_to_get_the_file(base, monkeypatch, tmp_path, path, cause):
    monkeypatch.setenv("PREMIA_JST_URL", base + path)
    monkeypatch.setenv("PREMIA_DOWNLOAD_SECONDS", "0.5" if path == "/drip" else "60")
    with pytest.raises(InputError, match=f"{cause}.*by hand from https://www.macrohistory"):
        get_latest("jst", lambda _: None)
    assert not list(tmp_path.glob("uploads/*"))


def test_an_unreachable_publisher(monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        monkeypatch.setenv("PREMIA_JST_URL", f"http://127.0.0.1:{closed.getsockname()[1]}/")
        with pytest.raises(InputError, match=r"could not be reached.*by hand"):
            get_latest("jst", lambda _: None)


def test_a_visitor_cannot_supply_an_address(base):
    with pytest.raises(InputError, match="no such public set"):
        get_latest(f"{base}/gw", lambda _: None)


@pytest.mark.slow
def test_a_relative_link_is_taken_from_where_a_redirect_led(base, monkeypatch):
    monkeypatch.setenv("PREMIA_SHILLER_URL", f"{base}/moved")
    assert "Shiller" in get_latest("shiller", lambda _: None).title

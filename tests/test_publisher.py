"""The stand-in for the publishers, and the settings that keep every test from the real ones."""

import os
import re

import pandas as pd
import pytest
import requests

from data import limits
from data.files import File
from data.origins import layouts
from data.reader.grids.unpack import read_grids
from tests.conftest import ROOT
from tests.support import published_files
from tests.support import publisher as stand_in

BAA = f"{stand_in.FRED}?id=BAA"


@pytest.fixture(scope="module")
def running(shared):
    with stand_in.publisher(shared / "files") as base:
        yield base


@pytest.fixture
def base(running):
    yield running
    running.restore()


def opened(content):
    return read_grids(File("download", content), None, limits.Budget())


def fetched(base, path):
    return opened(requests.get(base + path).content)


def test_every_publishers_setting_points_at_a_closed_port():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "data").rglob("*.py"))
    names = set(re.findall(r"PREMIA_\w+_URL", source))
    assert {"PREMIA_JST_URL"} <= names <= set(stand_in.addresses(""))
    for name in names:
        assert os.environ[name].startswith("http://127.0.0.1:")
        with pytest.raises(requests.ConnectionError):
            requests.get(os.environ[name], timeout=5)


def test_the_made_up_files_agree_with_the_specimens_and_one_another(base, shared):
    monthly = layouts.damodaran_monthly(fetched(base, stand_in.DAMODARAN_MONTHLY))
    history = layouts.goyal_welch(fetched(base, stand_in.GOYAL_WELCH))
    shiller = layouts.shiller(fetched(base, stand_in.SHILLER))
    fred = {
        name: layouts.fred(name, fetched(base, f"{stand_in.FRED}?id={name}"))["value"]
        for name in published_files.FRED_STARTS
    }
    pd.testing.assert_frame_equal(monthly, published_files.monthly_premiums(shared / "files"))
    assert (monthly.index[0], monthly.index[-1]) == ("2008-08", "2026-10")
    assert monthly.iloc[-1].tolist() == [7580, 0.0494, 198.17, 0.1552, 0.0441, 0.0379]
    assert [own.index[-1] for own in fred.values()] == 3 * ["2026-12-23"] + 3 * ["2026-11"]
    assert "2025-10" not in fred["CPIAUCNS"]
    assert "2025-12-25" not in fred["DGS10"]
    by_month = fred["DGS10"].groupby(lambda day: day[:7])
    for ours, theirs, within in [
        (monthly["price"], history["Index"], 0.006),
        (monthly["bond_yield"], by_month.last(), 1e-9),
        (by_month.mean(), shiller["bond_yield"], 1e-4),
        (fred["TB3MS"], history["tbl"], 1e-4),
        (fred["BAA"], history["BAA"], 1e-4),
        (fred["CPIAUCNS"], shiller["cpi"].iloc[:-2], 1e-3),
    ]:
        assert (ours - theirs).abs().max() < within


def test_a_later_file_only_adds_rows(base, shared):
    files = shared / "files"
    later = layouts.damodaran_monthly(opened(published_files.erp_by_month(files, "2026-11")))
    pd.testing.assert_frame_equal(later.iloc[:-1], published_files.monthly_premiums(files))
    earlier = published_files.fred_csv(files, "DGS10", "2026-11")
    assert earlier.splitlines()[-1].startswith(b"2026-11-30")
    assert published_files.fred_csv(files, "DGS10").startswith(earlier)


@pytest.mark.parametrize(
    ("given", "asked"), [("ETag", "If-None-Match"), ("Last-Modified", "If-Modified-Since")]
)
def test_a_file_is_sent_again_only_once_it_changes(base, given, asked):
    headers = {asked: requests.get(base + BAA).headers[given]}
    assert requests.get(base + BAA, headers=headers).status_code == 304
    path, sent, status = base.requests[-1]
    assert (path, sent[asked.lower()], status) == (BAA, headers[asked], 304)
    base.serve(BAA, b"revised")
    assert requests.get(base + BAA, headers=headers).content == b"revised"


def test_refusals(base):
    base.serve(stand_in.FRED, stand_in.Status(429, retry_after=7))
    refusal = requests.get(base + BAA)
    assert (refusal.status_code, refusal.headers["Retry-After"]) == (429, "7")
    base.serve(BAA, stand_in.Redirect())
    assert "Sign in" in requests.get(base + BAA).text
    base.restore()
    assert requests.get(base + BAA).text.startswith("observation_date,BAA")


@pytest.mark.parametrize(
    ("what", "error", "seconds"),
    [
        (stand_in.Truncated(), requests.exceptions.ChunkedEncodingError, 5),
        (stand_in.Hanging(), requests.Timeout, 0.1),
    ],
)
def test_answers_that_never_finish(base, what, error, seconds):
    base.serve(BAA, what)
    with pytest.raises(error):
        requests.get(base + BAA, timeout=seconds)


@pytest.mark.parametrize("what", [stand_in.Dripping(0.01), stand_in.Endless()])
def test_streams(base, what):
    base.serve(BAA, what)
    with requests.get(base + BAA, stream=True) as response:
        assert "Content-Length" not in response.headers
        assert response.raw.read(3) == b"111"


def test_as_a_proxy_it_answers_for_an_address_that_is_closed(base):
    address = os.environ["PREMIA_FRED_URL"].replace("=ID", "=BAA")
    with requests.Session() as session:
        session.trust_env = False
        assert session.get(address, proxies={"http": str(base)}).content == base.usual[BAA]
    assert base.requests[-1].path == address

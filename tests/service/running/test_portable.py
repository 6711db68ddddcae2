"""The portable file gives another home the first one's figures, or one message and nothing."""

import io
import json
import zipfile

import pytest

from data import limits
from data.errors import InputError
from data.files import File
from data.origins import catalogue
from service.host import settings
from service.running import links, portable, runner
from service.storage import refreshing, vintages
from tests.support import published_files

pytestmark = pytest.mark.slow
KEY = "0" * 32


def stored(name="mine.csv", rows=slice(0, 400)):
    head, *lines = catalogue.bundled("sp500").files[0].content.splitlines()
    return settings.upload_store().add((File(name, b"\n".join([head, *lines[rows]])),), name).id


def headline(address):
    return runner.prepare(*links.parse_link(address)).compute().headline


@pytest.fixture
def elsewhere(monkeypatch, tmp_path):
    return lambda: monkeypatch.setenv("PREMIA_HOME", str(tmp_path / "colleague"))


def test_joins_corrections_and_comparisons_arrive_and_the_ids_do_not(elsewhere, run_json, tmp_path):
    first, second, other = (
        stored(),
        stored("later.csv", slice(400, 700)),
        stored("b.csv", slice(99, 600)),
    )
    options = {"data": f"{first},{second}", "bills_column": "none", "start": "1960", "edition": "2"}
    options["compare"] = f"{other};inflation_column=none,damodaran"
    expected, content = (
        headline("/markets" + links.to_query(options)),
        portable.write("/markets", options),
    )
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert first.encode() not in archive.read("premia-view.json")
    elsewhere()
    (path := tmp_path / "view.zip").write_bytes(content)
    assert run_json(path)["headline"] == expected
    assert not (settings.home() / "uploads").exists()
    address, receipts = portable.store(File("view.zip", content), KEY)
    assert headline(address) == expected
    assert [receipt.title for receipt in receipts] == ["mine.csv", "later.csv", "b.csv"]
    assert portable.store(File("view.zip", content), KEY) == (address, receipts)


def test_vintages_arrive_without_becoming_the_other_servers(
    elsewhere, shared, premia, run_json, tmp_path
):
    files = shared / "files"
    parts = [published_files.erp_by_month(files), published_files.fred_csv(files, "DGS10")]
    parts += [
        (files / name).read_bytes()
        for name in (published_files.SHILLER, "current/ctryprem_2022.xlsx")
    ]
    refreshing.adopt([File(f"part {at}", part) for at, part in enumerate(parts)])
    link, path = "/valuation?data=us&date=2026-09-15&country=Chile&edition=2", tmp_path / "v.premia"
    status, _, err = premia("run", link, "--save", path)
    assert (status, "contains the data" in err) == (0, True)
    expected = headline(link)
    assert {"their_premium", "rate_adjustment"} <= expected.keys()
    elsewhere()
    assert run_json(path)["headline"] == expected
    assert run_json("valuation", path, "--beta", "2")["headline"]["premium"] == expected["premium"]
    assert headline(portable.store(File(path.name, path.read_bytes()), KEY)[0]) == expected
    assert vintages.newest() == []


def rewritten(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["premia-view.json"])
    change(manifest, members)
    members["premia-view.json"] = json.dumps(manifest).encode()
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return packed.getvalue()


def unreadable_second(manifest, members):
    members["file-2/0.bin"] = b"words"
    manifest["data"]["file-2"]["files"][0]["sha256"] = portable._sha256(b"words")


FAULTS = {
    "newer": (lambda manifest, _: manifest.update(format=2, data=None), "newer release"),
    "edited": (lambda _, members: members.update({"file-1/0.bin": b"1"}), "damaged"),
    "huge": (lambda _, members: members.update(x=bytes(limits.FILE_BYTES + 1)), "limit"),
    "another's id": (lambda manifest, _: manifest["options"].update(data="a" * 32), "damaged"),
    "a path": (lambda manifest, _: manifest["options"].update(compare="/etc/hosts"), "damaged"),
    "another site": (lambda manifest, _: manifest.update(path="//example.org/mle"), "damaged"),
    "a bad option": (lambda manifest, _: manifest["options"].update(edition="9"), "Edition"),
    "unreadable": (unreadable_second, "No table"),
    "cut short": (None, "damaged"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_file_gets_one_message_and_stores_nothing(elsewhere, fault):
    content = portable.write("/mle", {"data": f"{stored()},{stored('b.csv', slice(400, 700))}"})
    change, said = FAULTS[fault]
    file = File("view", rewritten(content, change) if change else content[:-30])
    elsewhere()
    assert portable.is_portable(file)
    with pytest.raises(InputError, match=said):
        portable.store(file, KEY)
    assert not list((settings.home() / "uploads").glob("*/*"))

from dataclasses import replace

import pytest

from data.read_options import ReadOptions
from data.reader.pipeline import understand
from data.samples.sample import make_sample
from data.vendors.known import VENDORS
from validation.exporting import verdict
from validation.exporting.cases import make
from validation.exporting.publishers import KINDS
from validation.exporting.quirks import QUIRKS
from validation.exporting.saving import save
from validation.exporting.vendors import WRITERS
from validation.exporting.verdict import CUT, LEAST_RIGHT, REFUSED, RIGHT, WRONG, compare, judge
from validation.exports import run


@pytest.fixture(scope="module")
def outcomes():
    return run(seed=1, files=120)


@pytest.fixture(scope="module")
def plain():
    return make(1, list(WRITERS).index("Goyal and Welch"), with_quirks=False)


@pytest.fixture(scope="module")
def sample(plain):
    return make_sample(understand(plain.files, ReadOptions()).dataset)


@pytest.mark.slow
def test_no_export_gives_another_series(outcomes):
    assert [str(outcome) for outcome in outcomes if outcome.verdict == WRONG] == []


@pytest.mark.slow
def test_nearly_all_exports_read_with_no_option(outcomes):
    others = [str(outcome) for outcome in outcomes if outcome.verdict not in (RIGHT, CUT)]
    assert len(others) <= (1 - LEAST_RIGHT) * len(outcomes), "\n".join(others)


@pytest.mark.slow
def test_the_slice_has_every_quirk_and_two_in_each_export(outcomes):
    assert {name for o in outcomes for name in o.quirks} == {quirk.name for quirk in QUIRKS}
    assert min(len(outcome.quirks) for outcome in outcomes) >= 2


def test_every_vendor_has_a_writer():
    assert {vendor.name for vendor in VENDORS} <= {*WRITERS, *KINDS}


def test_a_seed_and_a_number_fix_the_bytes():
    assert make(1, 3).files == make(1, 3).files != make(2, 3).files


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda s: {"first": s.first - 48}, "outside"),
        (lambda s: {"r": s.r[1:], "x": s.x[1:], "benchmark": s.benchmark[1:]}, "total return"),
        (lambda s: {"r": s.r + 2e-4}, "total return"),
        (lambda s: {"x": s.x + 0.02}, "ratio"),
        (lambda s: {"benchmark": s.benchmark + 2e-6}, "benchmark"),
        (lambda s: {"r": s.r[:-2], "x": s.x[:-2], "benchmark": s.benchmark[:-2]}, "no warning"),
    ],
)
def test_the_verdict_catches_a_wrong_reading(plain, sample, spoil, reason):
    assert compare(sample, plain.export) == (RIGHT, "")
    found, message = compare(replace(sample, **spoil(sample)), plain.export)
    assert found == WRONG
    assert reason in message


def test_a_shorter_sample_with_a_warning_counts_as_refused(plain):
    table = plain.export.tables[0]
    gapped = replace(table, rows=table.rows.drop(table.rows.index[60]))
    found, message = judge(replace(plain, files=tuple(save(gapped))))
    assert found == REFUSED
    assert message.startswith("Shortened")


def test_a_crash_counts_as_wrong(plain, monkeypatch):
    monkeypatch.setattr(verdict, "understand", lambda *_: 1 / 0)
    assert judge(plain)[0] == WRONG

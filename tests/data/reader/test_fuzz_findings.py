"""One test for each kind of fault that `validation.fuzz` looks for in files."""

import multiprocessing
import os
import struct
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest

from data import limits
from data.errors import InputError, TransientError
from data.files import File
from data.origins import sources
from data.read_options import ReadOptions
from data.reader.grids import text, workbooks
from data.reader.grids.unpack import read_grids
from data.reader.read_result import ReadResult
from data.samples.sample import make_sample
from engine.errors import EstimationError
from engine.kalman.model import Linearisation
from engine.robust.ivx import ivx
from tests.support.market import as_file, assert_matches, market, read, refusal, sample, simple
from tests.support.memory import refused_within
from validation.fuzzing import containers

ROWS = [["Year", "Return"], ["1990", "0.5"]]
CELLS = [["Year", "Return"], [1990, 0.5]]
CSV = simple(market()).to_csv()


def rows_of(content):
    return read_grids(File("book", content), None, limits.Budget())[0].rows


def xlsx(old=b"", new=b"", sheets=(ROWS,)):
    parts = containers.xlsx_parts(*sheets)
    return containers.zipped({name: part.replace(old, new) for name, part in parts.items()})


def stray(place, sheets=(ROWS,)):
    return xlsx(b"</sheetData>", b"<row><c r='%s'><v>1</v></c></row></sheetData>" % place, sheets)


def xls(*more):
    return containers.xls([*containers.xls_records(ROWS), *more])


@pytest.mark.parametrize(
    "content",
    [stray(b"HZ400000"), xls(containers.xls_number(65_535, 1400, 1))],
    ids=["xlsx", "xls"],
)
def test_a_sheet_of_gigabytes_ends_only_its_own_process(content):
    assert "stray cells" in refusal(content).message


def test_a_record_that_is_cut_short():
    assert "damaged" in refusal(xls((0xE5, b"\xff\xff"))).message


def test_sheets_and_files_count_together(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 2000)
    assert len(rows_of(stray(b"Z50"))) == 50
    assert "cells together" in refusal(stray(b"Z50", (ROWS, ROWS))).message
    assert "cells together" in refusal(CSV, CSV).message


def test_a_text_that_is_stored_once_counts_in_every_cell(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100_000)
    parts = containers.xlsx_parts([["1"]] * 100)
    for name, part in parts.items():
        parts[name] = part.replace(b">shared", b">" + b"x" * 2000).replace(
            b's="0"><v>1', b't="s"><v>0'
        )
    assert "unpacks to more than" in refusal(containers.zipped(parts)).message


def test_workbooks_open_in_threads():
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(rows_of, [xlsx(), xls(), xlsx()])) == [CELLS] * 3


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_workbook_opens_in_a_job_that_was_forked_while_others_were_open():
    method = "fork" if sys.platform == "linux" else "spawn"
    with ExitStack() as stack:
        for _ in range(workbooks._MOST_PROCESSES):
            stack.enter_context(workbooks._slots)
        with multiprocessing.get_context(method).Pool(1) as daemons:
            assert daemons.apply_async(rows_of, (xlsx(),)).get(60) == CELLS


def use_script(monkeypatch, folder, source):
    (folder / "script.py").write_text(source)
    monkeypatch.setattr(workbooks, "_SCRIPT", folder / "script.py")


def test_a_workbook_opens_without_the_resource_module(monkeypatch, tmp_path):
    source = workbooks._SCRIPT.read_text()
    use_script(monkeypatch, tmp_path, f"import sys; sys.modules['resource'] = None\n{source}")
    assert rows_of(xlsx()) == CELLS


def test_the_caller_ends_a_process_that_outgrows_its_memory(monkeypatch, tmp_path):
    use_script(monkeypatch, tmp_path, "import time; held = b'x' * 60_000_000; time.sleep(60)")
    monkeypatch.setattr(limits, "workbook_allowance", lambda size: (50 * limits.MEGABYTE, 30))
    with pytest.raises(InputError, match="too much memory"):
        rows_of(xlsx())


def test_a_lack_of_time_is_not_remembered(monkeypatch, tmp_path):
    found = (sources.Source("", "", (File("slow.xlsx", xlsx()),)),)
    with monkeypatch.context() as patch:
        use_script(patch, tmp_path, "import time; time.sleep(60)")
        patch.setattr(limits, "workbook_allowance", lambda size: (10**9, 0))
        with pytest.raises(TransientError, match="did not open within"):
            sources.read(found, ReadOptions())
    assert "No table was found" in sources.read(found, ReadOptions()).outcome.message


METHODS = [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]


@pytest.mark.parametrize("method", METHODS)
def test_a_zip_reads_whole_and_is_refused_damaged(method):
    content = containers.zipped({"a.csv": CSV.encode()}, method)
    assert_matches(sample(content), market())
    for damaged in (content[:50] + content[900:], content[:39] + b"\xff" * 9 + content[48:]):
        assert "damaged" in refusal(damaged).message


@pytest.mark.parametrize("method", METHODS[:2])
def test_a_member_that_understates_its_size_is_not_unpacked(method):
    content = bytearray(containers.zipped({"a.csv": b"0" * 10 * limits.MEGABYTE}, method))
    struct.pack_into("<I", content, content.rfind(b"PK\x01\x02") + 24, 100)
    assert "damaged" in refused_within(2, bytes(content))


def test_equal_cells_of_a_large_file_take_memory_once(monkeypatch):
    monkeypatch.setattr(text, "_MANY_CELLS", 10)
    rows = rows_of(b"11,11\n" * 20)
    assert rows == [["11", "11"]] * 20
    assert len({id(cell) for row in rows for cell in row}) == 1


CALENDAR = "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n" + "1990\n" * 50
STACKED = "Year,Return\n1990,1\n1991,2\n1992,3\n\n" * 5


@pytest.mark.parametrize(
    ("limit", "value", "content", "words"),
    [
        ("LINE", 50, CSV + "\n", "a line of more than 50"),
        ("COLUMNS", 3, CSV + "\n\n", "4 columns"),
        ("ROWS", 100, CALENDAR, "more than 100 rows"),
        ("TABLES", 4, STACKED, "more than 4 tables"),
        ("CELLS", 10_000, CSV + "2999-12-31,1,1,1\n", "1980-01 to 2999-12"),
        ("UNPACKED_BYTES", 1000, "sep= \n" + "\t" * 200, "unpacks to"),
        ("UNPACKED_BYTES", 1000, "😀" + "x" * 900, "unpacks to"),
    ],
    ids=["line", "columns", "calendar", "tables", "stray date", "tabs", "wide letters"],
)
def test_what_grows_while_it_is_read_has_a_limit(monkeypatch, limit, value, content, words):
    monkeypatch.setattr(limits, limit, value)
    assert words in refusal(content).message


def test_an_overlong_cell_is_not_blamed_on_a_quotation_mark():
    assert "overlong cell" in refusal(CSV + "x" * 140_000).message


@pytest.mark.parametrize(("encoding", "ending"), [("utf-7", "+2AA-"), ("punycode", "-")])
def test_an_encoding_that_gives_no_text(encoding, ending):
    assert refusal(CSV + ending, encoding=encoding).field == "encoding"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_that_is_no_text(tmp_path):
    path = tmp_path / os.fsdecode(b"r\xe9sum\xe9.csv")
    path.write_text(CSV)
    assert sources.from_path(path).title == "r?sum?.csv"
    twins = [as_file(market()[["total", "ratio"]] * n, f"{n}{path.name}") for n in (1, 2)]
    assert all(
        name.isprintable() for name in read(*twins, return_column="total (1r?sum?)").predictors
    )


def test_a_ratio_that_moves_only_in_its_last_row_is_constant():
    frame = simple(market()).assign(dp=[0.03] * 359 + [0.04])
    assert "ratio is constant" in refusal(frame).message


def test_a_benchmark_that_equals_the_return():
    returns = market()["total"].round(6) / 10
    frame = returns.to_frame("total_return_decimal").assign(bill_return_decimal=returns)
    with pytest.raises(InputError, match="over the benchmark is constant"):
        make_sample(read(frame), predictor=None)


def test_many_who_open_one_upload_read_it_once():
    reads = []

    def slow(found, options):
        reads.append(time.sleep(0.05))
        return ReadResult(InputError("Read."))

    upload = (sources.Source("id", "title", (as_file(CSV),)),)
    with ThreadPoolExecutor(8) as users:
        list(users.map(lambda _: sources.read(upload, ReadOptions(), slow), range(8)))
    assert len(reads) == 1


@pytest.mark.parametrize("level", [40.0, -800.0])
def test_a_ratio_too_extreme_to_linearise(level):
    with pytest.raises(EstimationError, match="Check the units"):
        Linearisation.of(np.full(30, level))


def test_a_predictor_whose_sums_over_the_horizon_are_constant():
    returns = np.random.default_rng(0).normal(size=60)
    with pytest.raises(EstimationError, match="do not vary"):
        ivx(returns, 1.0 + np.arange(61)[None] % 2, horizon=2)

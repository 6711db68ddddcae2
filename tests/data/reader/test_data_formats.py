"""Stata, Parquet and JSON files give the figures that the same table gives as CSV."""

import gzip
import io
import json
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
from arro3.core import Array, DataType, Field, Schema, Table
from arro3.io import write_parquet

from data import limits
from data.errors import InputError
from data.files import File
from data.reader.grids.formats import json_replies, parquet, stata
from data.reader.grids.labels import with_labels
from data.reader.grids.signatures import binary_format, is_json
from data.reader.grids.unpack import read_grids
from tests.support.market import assert_matches, market, read, refusal, sample, simple, table

M = market(120)
FRAME = simple(M).reset_index()
DAYS = M.index.strftime("%Y-%m-%d")
STOCKS = table(M, ret="total", dp="ratio")
YIELDS = (100 * M.bill_yield).round(3)


def dta(frame, **options):
    content = io.BytesIO()
    frame.to_stata(content, write_index=False, **options)
    return content.getvalue()


def parquet_of(columns, metadata=None, of_fields=None):
    fields = [Field(k, v.type, metadata=(of_fields or {}).get(k)) for k, v in columns.items()]
    schema, content = Schema(fields, metadata=metadata), io.BytesIO()
    write_parquet(Table.from_arrays(list(columns.values()), schema=schema), content)
    return content.getvalue()


def market_parquet():
    days = Array(M.index.to_numpy("datetime64[D]").astype("int32")).cast(DataType.date32())
    columns = {name: Array(values.to_numpy().copy()) for name, values in simple(M).items()}
    index = {"pandas": json.dumps({"index_columns": ["__index_level_0__"]})}
    return parquet_of(columns | {"__index_level_0__": days}, index)


def reply(document, name="reply.json"):
    return File(name, json.dumps(document).encode())


def sheets_of(document):
    return json_replies.load("reply.json", json.dumps(document).encode())


def archive(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as zipped:
        for name, member in members.items():
            zipped.writestr(name, member)
    return File("data.zip", content.getvalue())


def fred(**fields):
    vintage = {"realtime_start": "2024-01-05", "realtime_end": "2024-01-05"}
    rows = [
        vintage | {"date": f"{day:%Y-%m}-01", "value": f"{value:.3f}"}
        for day, value in YIELDS.items()
    ]
    return vintage | {"units": "lin", "count": len(rows), "observations": rows} | fields


def sdmx(version):
    measure = {"id": "IR3TIB", "name": "Short-term interest rates"}
    months = [{"id" if version == 1 else "value": day[:7]} for day in DAYS[::-1]]
    structure = {
        "dimensions": {
            "dataSet": [{"id": "FREQ", "values": [{"id": "M"}]}],
            "series": [{"id": "MEASURE", "name": "Measure", "values": [{"id": "X"}, measure]}],
            "observation": [{"id": "TIME_PERIOD", "name": "Time period", "values": months}],
        },
        "attributes": {
            "series": [{"id": "UNIT_MULT", "values": [{"id": "3"}, {"id": "0"}]}],
            "observation": [{"id": "OBS_STATUS", "default": "A", "values": [{"id": "E"}]}],
        },
    }
    observations = {str(place): [value] for place, value in enumerate(YIELDS[::-1])}
    data_sets = [{"series": {"1": {"attributes": [1], "observations": observations}}}]
    if version == 1:
        return {"dataSets": data_sets, "structure": structure}
    return {"data": {"dataSets": data_sets, "structures": [structure]}}


@pytest.mark.slow
def test_a_stata_file_is_read_by_its_labels():
    frame = FRAME.set_axis(["mdate", "v1", "v2", "rf"], axis=1)
    labels = {"v1": "Total return", "v2": "Dividend-price ratio", "rf": "Inflation"}
    content = dta(frame, convert_dates={"mdate": "tm"}, variable_labels=labels)
    assert_matches(sample(File("unnamed", content)), M)


@pytest.mark.parametrize(
    ("unit", "version", "written"),
    [
        ("td", 114, "1959-08-15"),
        ("tc", 117, "1959-08-15 00:00:00"),
        ("tw", 118, "1959-08-13"),
        ("tm", 118, "1959-08"),
        ("tq", 119, "1959Q3"),
        ("th", 114, "1959H2"),
        ("ty", 114, 1959),
    ],
)
def test_stata_dates_codes_and_short_floats(unit, version, written):
    columns = {"t": pd.to_datetime(["1959-08-15", None]), "x": np.float32([1990.01, np.nan])}
    frame = pd.DataFrame(columns | {"land": pd.Categorical(["UK", "US"])})
    content = dta(frame, convert_dates={"t": unit}, version=version)
    assert binary_format(content) == "Stata"
    assert stata.load("a", content)[0].rows[1:] == [[written, 1990.01, "UK"], ["", "", "US"]]


def test_a_label_never_displaces_a_name_that_means_something():
    names = ["year", "eq_tr", "hpnom", "v3", "v4"]
    labels = ["Year", "Price", "House prices", "Total return", "Consumer price index"]
    headings, notes = with_labels(names, labels)
    assert headings == [*names[:4], "Consumer price index"]
    assert "“v4” as “Consumer price index”" in notes[0]


def test_parquet_inside_gzip():
    assert_matches(sample(File("data.gz", gzip.compress(market_parquet()))), M)


def test_parquet_periods_zones_and_decimals():
    instant = Array([946_681_200], DataType.int64())
    figure = Array([0.1], DataType.float32())
    columns = {
        "month": Array([-1], DataType.int64()),
        "time": instant.cast(DataType.timestamp("s", tz="Europe/Berlin")),
        "short": figure,
        "decimal": figure.cast(DataType.decimal128(10, 3)),
    }
    period = {"ARROW:extension:name": "pandas.period", "ARROW:extension:metadata": '{"freq":"M"}'}
    rows = parquet.load("a", parquet_of(columns, of_fields={"month": period}))[0].rows
    assert rows[1] == ["1969-12", "2000-01-01T00:00:00+01:00", 0.1, 0.1]


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split"])
def test_json_from_pandas(orient):
    frame = FRAME if orient == "records" else simple(M)
    text = frame.to_json(orient=orient, date_format="iso", double_precision=15)
    assert_matches(sample(text), M)


def test_json_lines_columns_and_nasdaq_replies_give_the_same_rows():
    header, rows = ["date", "close"], [[day, 1.5] for day in DAYS[:4]]
    lines = "\n".join(json.dumps(dict(zip(header, row, strict=True))) for row in rows)
    assert is_json(lines)
    assert json_replies.load("a", lines.encode())[0].rows == [header, *rows]
    for document in (
        {"status": "ok", "date": list(DAYS[:4]), "close": [1.5] * 4},
        {"dataset": {"column_names": header, "data": rows, "transform": None}},
        {"datatable": {"columns": [{"name": name} for name in header], "data": rows}},
    ):
        assert sheets_of(document)[0].rows == [header, *rows]


def test_like_tables_become_series():
    rows = [{"date": day, "close": 1} for day in DAYS[:3]]
    (sheet,) = sheets_of({"SPY": rows, "EWU": rows})
    assert [row[0] for row in sheet.rows] == ["series", *["SPY"] * 3, *["EWU"] * 3]


@pytest.mark.parametrize("file", [reply(fred(), "GS3M.json"), reply(sdmx(1)), reply(sdmx(2))])
def test_a_service_supplies_the_bill_rate(file):
    expected = sample(STOCKS, YIELDS.rename("GS3M").to_frame())
    np.testing.assert_allclose(sample(STOCKS, file).r, expected.r)


def test_sdmx_has_the_columns_of_its_csv():
    header, first = sheets_of(sdmx(2))[0].rows[:2]
    assert dict(zip(header, first, strict=True)) == {
        "FREQ": "M",
        "MEASURE": "IR3TIB",
        "Measure": "Short-term interest rates",
        "TIME_PERIOD": "1989-12",
        "OBS_VALUE": YIELDS.iloc[-1],
        "OBS_STATUS": "A",
        "UNIT_MULT": "0",
    }


def test_bls_and_world_bank_replies():
    data = [{"year": "2001", "period": f"M0{n}", "value": f"17{n}.125"} for n in (2, 1)]
    (sheet,) = sheets_of({"Results": {"series": [{"seriesID": "CUUR0000SA0", "data": data}]}})
    assert sheet.rows[:2] == [["year", "period", "CUUR0000SA0"], ["2001", "M01", 171.125]]
    named = {"indicator": {"value": "CPI"}, "country": {"value": "Korea, Rep."}}
    (sheet,) = sheets_of([{"pages": 2}, [named | {"date": "2001", "value": None}]])
    assert sheet.rows == [["country", "date", "CPI"], ["Korea, Rep.", "2001", ""]]
    assert "one page" in sheet.notes[0]


def test_a_zip_may_hold_descriptions_and_copies():
    members = {
        "stocks.csv": STOCKS.to_csv(),
        "stocks.dta": dta(FRAME),
        "about.json": '{"title": "Stocks"}',
        "GS3M.json": json.dumps(fred()),
    }
    grids = read_grids(archive(members), None, limits.Budget())
    assert [grid.source for grid in grids] == ["stocks.csv", "GS3M.json"]


@pytest.mark.parametrize("line", ["[Prices]", '{"source": "mine"}'])
def test_text_under_a_bracketed_line_is_still_text(line):
    assert len(read(f"{line}\n{simple(M).to_csv()}").frame) >= 119


REFUSED = {
    "pickle": pickle.dumps([1]),
    "JSON that is cut short": json.dumps(fred())[:-40],
    "gzip file that is cut short": gzip.compress(b"date,ret\n" * 50)[:-9],
    "cannot be opened as Parquet": market_parquet()[:-30],
    "cannot be opened as JSON": "[" * 100_000,
    "units set to “pc1”": json.dumps(fred(units="pc1")),
    "message “Bad Request”": '{"error_code": 400, "error_message": "Bad Request"}',
    "JSON with no table": '{"title": "Stocks"}',
    "“2001” twice": '{"2001": 1, "2001": 2}',
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    assert cause in refusal(REFUSED[cause]).message


@pytest.mark.parametrize("version", [114, 118])
def test_a_stata_file_that_is_cut_short_gives_no_rows(version):
    with pytest.raises((ValueError, EOFError, OSError)):
        stata.load("a", dta(FRAME, version=version)[:-320])


def test_limits_hold(monkeypatch):
    budget = limits.Budget()
    budget.bytes_left = 1000
    with pytest.raises(InputError, match="unpacks to more than"):
        read_grids(File("a.gz", gzip.compress(b"0" * 2000)), None, budget)
    monkeypatch.setattr(limits, "CELLS", 100)
    for loader, content in ((stata, dta(FRAME)), (parquet, market_parquet())):
        with pytest.raises(InputError, match="100 cells"):
            loader.load("a", content)

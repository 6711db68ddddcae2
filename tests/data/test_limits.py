"""Past a limit, a file is refused before its cells are built."""

import io
import zipfile

import openpyxl
import pytest

from data import limits
from data.errors import InputError
from data.files import File
from data.origins import sources
from tests.support.market import refusal, zipped
from tests.support.memory import refused_within


def test_a_large_file_is_refused_unread(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit is 25 MB"):
        sources.from_path(path)
    assert "25 MB" in refused_within(1, File("large.csv", path.read_bytes()))


@pytest.mark.slow
def test_a_zip_is_refused_unpacked():
    content = io.BytesIO()
    with (
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("large.csv", "w") as member,
    ):
        for _ in range(251):
            member.write(b"0" * limits.MEGABYTE)
    assert "more than 250 MB" in refused_within(1, File("large.zip", content.getvalue()))


@pytest.mark.parametrize("ending", ["\n", "\r", "\r\n"])
def test_too_many_rows(ending):
    content = (f"1990-01,1,2{ending}" * (limits.ROWS + 1000)).encode()
    assert "500,000 rows" in refused_within(20, File("long.csv", content))


@pytest.mark.parametrize("separator", [",", " "])
def test_one_wide_row_cannot_stretch_a_long_table(separator):
    text = "1990-01,1,2\n" * 3000 + "1990-01" + ",1" * 10_000
    content = text.replace(",", separator).encode()
    assert "20,000,000 cells" in refused_within(10, File("wide.csv", content))


def test_a_stray_cell_cannot_stretch_a_sheet():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD400000"] = 1
    book.save(content)
    assert "stray cells" in refused_within(5, File("stray.xlsx", content.getvalue()))


def test_too_many_files_in_a_zip():
    members = {f"part{number}": "1" for number in range(limits.FILES + 1)}
    assert "between 1 and 20" in refusal(zipped(**members)).message


@pytest.mark.slow
def test_a_refusal_for_size_gives_the_true_shape():
    text = ("1," * 19_002 + "1\n") * 1101
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("wide.csv", text)
    assert "1,101 rows by 19,003 columns" in refusal(File("wide.zip", packed.getvalue())).message

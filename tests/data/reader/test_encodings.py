"""East Asian encodings are recognised or asked about, and Western ones are left alone."""

import pytest

from data.errors import InputError
from data.reader.grids.text import decode


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp932", "日付,終値"),
        ("cp932", "Date,Close\n1999年12月31日,1"),
        ("euc_jp", "基準日,金利"),
        ("cp949", "날짜,종가"),
        ("gb18030", "日期,收盘价"),
        ("big5", "日期,收盤指數"),
        ("cp1252", "Année;Clôture;Größe"),
        ("cp1251", "Дата;Цена закрытия;Доходность индекса"),
    ],
)
def test_the_letters_are_read_rightly(encoding, text):
    found, notes = decode("a.csv", text.encode(encoding), None)
    assert found == text
    assert "is not Unicode" in notes[0]


def test_an_unclear_encoding_is_asked_for():
    text = "Date,삼성전자,현대자동차"
    with pytest.raises(InputError) as caught:
        decode("a.csv", text.encode("cp949"), None)
    assert caught.value.field == "encoding"
    assert {"cp949", "gb18030"} <= set(caught.value.choices)
    assert decode("a.csv", text.encode("cp949"), "cp949") == (text, ())

"""This module recognises Japanese, Korean and Chinese text by words that tables often hold.

The same bytes are often valid in several of these encodings, and a header is too short for letter
frequencies to tell them apart. A whole word is at least four particular bytes, which text in
another encoding is very unlikely to hold.
"""

import re

from data.errors import InputError, quoted

_JAPANESE = (
    r"\d年 ?\d+月|\d{4}年|日付|年月|年度|時点|基準|終値|始値|高値|安値|株価|指数|配当|金利|利回"
    "|国債|物価|収益|総合|平均|銘柄|価格|系列|単位|平成|昭和|令和|データ|コード|リターン"
)
_KOREAN = (
    r"\d년 ?\d+월|\d{4}년|날짜|일자|연도|년도|시점|기준|종가|시가|고가|저가|주가|지수|배당|금리"
    "|수익|국고|물가|거래|종목|가격|단위|평균|통계|코스피"
)
_SIMPLIFIED = (
    r"\d年 ?\d+月|\d{4}年|日期|时间|年份|月份|收盘|开盘|最高|最低|指数|股息|利率|收益|国债|价格"
    "|成交|代码|名称|指标|单位|涨跌|数据|消费"
)
_TRADITIONAL = (
    r"\d年 ?\d+月|\d{4}年|日期|時間|年月|年度|月份|收盤|開盤|最高|最低|指數|股利|股價|利率|報酬"
    "|公債|價格|物價|成交|代號|名稱|單位|漲跌|資料|民國"
)
_ENCODINGS = {
    "cp932": ("Japanese (Shift-JIS)", _JAPANESE),
    "euc_jp": ("Japanese (EUC-JP)", _JAPANESE),
    "cp949": ("Korean (EUC-KR)", _KOREAN),
    "gb18030": ("Simplified Chinese (GB18030)", _SIMPLIFIED),
    "cp950": ("Traditional Chinese (Big5)", _TRADITIONAL),
}
_OTHERS = {"cp1252": "Western European", "cp1250": "Central European", "cp1251": "Cyrillic"}


def _readings(sample: bytes) -> dict[str, str]:
    """Return the text in each of the encodings in which the bytes are valid."""
    texts = {encoding: sample.decode(encoding, "replace") for encoding in _ENCODINGS}
    return {encoding: text for encoding, text in texts.items() if "\ufffd" not in text}


def evident_encoding(sample: bytes) -> str | None:
    """Return the only encoding in which the bytes spell known words, if there is just one."""
    spelled = [
        encoding
        for encoding, text in _readings(sample).items()
        if re.search(_ENCODINGS[encoding][1], text)
    ]
    return spelled[0] if len(spelled) == 1 else None


def ask_if_ambiguous(name: str, sample: bytes) -> None:
    """Ask for the encoding of text that seems East Asian and is valid in several encodings."""
    possible = {encoding: _ENCODINGS[encoding][0] for encoding in _readings(sample)}
    if len(possible) > 1 and re.search(rb"[\x80-\xff]{4}", sample):
        raise InputError(
            f"{quoted(name)} is not Unicode, and its letters fit more than one encoding. "
            "Which language is it written in?",
            "encoding",
            possible | _OTHERS,
        )

"""This module reads the dates of Japan, China, Taiwan and Korea, whose years may count an era."""

import re
import unicodedata

TAIWAN = 1911  # the year before the first of the Republic of China
_ERAS = {
    name: year_before
    for names, year_before in (
        ("明治 明 m", 1867),
        ("大正 大 t", 1911),
        ("昭和 昭 s", 1925),
        ("平成 平 h", 1988),
        ("令和 令 r", 2018),
        ("中華民國 中华民国 民國 民国", TAIWAN),
    )
    for name in names.split()
}
_YEAR = rf"(?:(?P<era>{'|'.join(_ERAS)})\.?(?P<count>[0-9]{{1,3}}|元)|(?P<year>[0-9]{{4}}))"
_IN_WORDS = re.compile(
    rf"{_YEAR}[年년](?:(?P<month>[0-9][0-9]?)[月월]份?(?:(?P<day>[0-9][0-9]?)[日일号號])?"
    r"|第?(?P<quarter>[1-4一二三四])(?:季度?|四半期|분기))?[末底말]?(?:\(\w{1,3}\))?"
)
_IN_FIGURES = re.compile(rf"{_YEAR}[-/.](?P<month>[0-9][0-9]?)(?:[-/.](?P<day>[0-9][0-9]?))?")
_HALF_YEAR_OR_CODE = re.compile(r"[hs][12](\.0[0-9]|[-/][0-9]+)|[mt][0-9]+[-/.][0-9]+")


def east_asian_date(cell: str) -> tuple[int, int | None, int] | None:
    """Return the western year, the month if there is one, and the day or 0."""
    text = "".join(unicodedata.normalize("NFKC", cell).lower().split())
    match = _IN_WORDS.fullmatch(text) or _IN_FIGURES.fullmatch(text)
    if not match or _HALF_YEAR_OR_CODE.fullmatch(text):
        return None
    if match["era"]:
        year = _ERAS[match["era"]] + int(match["count"].replace("元", "1"))
    elif match.re is _IN_WORDS:
        year = int(match["year"])
    else:
        return None
    month = int(match["month"]) if match["month"] else None
    if quarter := match.groupdict().get("quarter"):
        month = 3 * int(unicodedata.numeric(quarter))
    return year, month, int(match["day"] or 0)

"""This module parses one cell as a date."""

import datetime as dt
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from data.reader.inference.eras import east_asian_date
from data.spelling import fold

_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari styczen январь января",
    "february februar fevrier febrero febbraio fevereiro februari luty февраль февраля",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec марта",
    "april avril abril aprile kwiecien апрель апреля",
    "may mai mayo maggio maio mei maj маи мая",
    "june juni juin junio giugno junho czerwiec июнь июня",
    "july juli juillet julio luglio julho lipiec июль июля",
    "august aout agosto augustus augusti sierpien августа",
    "september septembre septiembre settembre setembro wrzesien сентябрь сентября",
    "october oktober octobre octubre ottobre outubro pazdziernik октябрь октября",
    "november novembre noviembre novembro listopad ноябрь ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudzien декабрь декабря",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_FILLERS = re.compile(r"de|of|st|nd|rd|th|er|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?")
_ISO_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
# Most cells are figures that no form below matches: 1.234 and 1.1953 may be dates, but not 1.23.
_PLAIN_FIGURE = re.compile(r"-\d+\.\d+|\d{1,3}\.(?:\d\d?|\d{5,})", re.ASCII)
_TIME = re.compile(r"(?:,? |t)(\d{1,2}):(\d{2})(?::\d\d(?:\.\d+)?)? ?([ap]m)? ?(.*)$")
_MAY_BE_EAST_ASIAN = re.compile(r"^[mtshr][. ]?[0-9]|[^\x00-\u10ff]")
_UTC = re.compile(r"z|(utc|gmt)?([-+]00:?(00)?)?")
_NUMBER = re.compile(r"(\d{4,8}|\d{1,3}(?:[,. ']\d{3}){1,2}(?!\d))(?:[.,](\d+))?", re.ASCII)


class CellDate(NamedTuple):
    """This is one cell's date. The forms `swappable` and `number` need the column to resolve."""

    form: str
    year: float
    month: int = 1
    day: int = 0
    hour: float = 0.0
    zone: str = ""  # "utc", "local", or "" where none is given


_FORMS: tuple[tuple[str, Callable[..., CellDate]], ...] = (
    (r"(\d{4})[-/.年 ]+(\d\d?)[-/.月 ]+(\d\d?)[日.]?", lambda y, m, d: CellDate("day", y, m, d)),
    (r"(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{4}|\d\d)", lambda a, b, y: CellDate("swappable", y, a, b)),
    (r"(\d{4})(?:[-/:_年 ]|\W?m)(\d\d?)月?", lambda y, m: CellDate("month", y, m)),
    (r"(\d\d?)[-/. ]((?:1[6-9]|2[01])\d\d)", lambda m, y: CellDate("month", y, m)),
    (r"(\d{4})\W*[qt]0?([1-4])", lambda y, q: CellDate("month", y, 3 * q)),
    (r"[qt]([1-4])\W*(\d{4}|\d\d)", lambda q, y: CellDate("month", y, 3 * q)),
    (r"([1-4])\W?q\W*(\d{4}|\d\d)", lambda q, y: CellDate("month", y, 3 * q)),
    (r"(\d{4})\W*[hs]([12])", lambda y, h: CellDate("month", y, 6 * h)),
    (r"[hs]([12])\W*(\d{4})", lambda h, y: CellDate("month", y, 6 * h)),
)
_PATTERNS = tuple((re.compile(pattern, re.ASCII), build) for pattern, build in _FORMS)


def month_number(cell: Any) -> int | None:
    """Return the number of the month that a cell names in any known language, or None."""
    return _MONTHS.get(fold(str(cell)).strip(" ."))


def parse_date(cell: Any) -> CellDate | None:
    """Parse a cell as a date, or return None if it cannot be one."""
    if isinstance(cell, dt.datetime):
        rounded = min(cell, dt.datetime(9999, 1, 1)) + dt.timedelta(seconds=0.5)  # a serial's error
        return CellDate("day", *rounded.timetuple()[:3], rounded.hour + rounded.minute / 60)
    if isinstance(cell, dt.date):
        return CellDate("day", cell.year, cell.month, cell.day)
    if not isinstance(cell, str):
        return (
            CellDate("number", cell) if isinstance(cell, int | float) and _datelike(cell) else None
        )
    if not 4 <= len(cell) <= 60 or _PLAIN_FIGURE.fullmatch(cell):
        return None
    if match := _ISO_DAY.fullmatch(cell):
        return CellDate("day", int(match[1]), int(match[2]), int(match[3]))
    text = fold(cell).replace("–", "-").strip(" \t'\"=*")
    time = _TIME.search(text)
    found = _date(text[: time.start()] if time else text)
    if not found and _MAY_BE_EAST_ASIAN.search(text) and (parts := east_asian_date(cell)):
        year, month, day = parts
        if month is None:
            return CellDate("number", year)
        return CellDate("day" if day else "month", year, month, day)
    if not (found and time):
        return found
    hour = int(time[1]) % 12 + (12 if time[3] == "pm" else 0) if time[3] else int(time[1])
    zone = time[4] and ("utc" if _UTC.fullmatch(time[4]) else "local")
    return found._replace(hour=hour + int(time[2]) / 60, zone=zone)


def _date(text: str) -> CellDate | None:
    for pattern, build in _PATTERNS:
        if match := pattern.fullmatch(text):
            return build(*map(int, match.groups()))
    if match := _NUMBER.fullmatch(text):
        value = float(re.sub(r"\D", "", match[1]) + "." + (match[2] or "0"))
        return CellDate("number", value) if _datelike(value) else None
    return _with_month_name(text)


def _datelike(value: float) -> bool:
    return 1600 <= value < 2200 or (1000 < value < 30_000_000 and value == int(value))


def _with_month_name(text: str) -> CellDate | None:
    words = [word for word in re.findall(r"[^\W\d]+", text) if not _FILLERS.fullmatch(word)]
    numbers = re.findall(r"[0-9]+", text)
    if len(words) != 1 or words[0] not in _MONTHS or not 1 <= len(numbers) <= 2:
        return None
    year = numbers.pop(0 if len(numbers[0]) == 4 else -1)
    is_mangled = re.fullmatch(r"[1-9]-[a-z]{3}", text)  # Excel's spelling of Jan-01 to Dec-09
    if not (len(year) in (2, 4) or is_mangled) or any(len(day) > 2 for day in numbers):
        return None
    day = int(numbers[0]) if numbers else 0
    return CellDate("day" if numbers else "month", int(year), _MONTHS[words[0]], day)

"""Every choice that the reader makes is an option, and None leaves the choice to the reader."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field

_RETURN_UNITS = {
    "decimal": "decimal (0.01 is 1%)",
    "percent": "percent (1 is 1%)",
    "log": "log, decimal",
    "log-percent": "log, percent",
    "gross": "gross (1.01 is 1%)",
}
_RATE_UNITS = {
    "decimal": "return a period, decimal",
    "percent": "return a period, percent",
    "yield-decimal": "yield a year, decimal",
    "yield-percent": "yield a year, percent",
    "log": "log return a period",
    "gross": "gross return a period",
    "gross-ahead": "gross return over the next period",
    "index": "total-return index",
}
_BILL_UNITS = _RATE_UNITS | {
    "yield-discount-decimal": "discount rate a year, decimal",
    "yield-discount-percent": "discount rate a year, percent",
    "yield-day-percent": "rate a business day, percent",
}
_BUYBACK_UNITS = {
    "annual": "index points, twelve-month sum",
    "period": "index points, paid in the period",
    "decimal": "yield a year, decimal",
    "percent": "yield a year, percent",
}

ROLES = {
    "return": "Return with dividends",
    "capital_gain": "Return without dividends",
    "excess": "Return over bills",
    "price": "Price",
    "total_index": "Total-return index",
    "dividends": "Dividends",
    "ratio": "Dividend-price ratio",
    "bills": "Bills",
    "bonds": "Bonds",
    "inflation": "Inflation",
    "buybacks": "Buybacks",
}
EQUITY_ROLES = tuple(ROLES)[:7]
UNITS = {
    "return": _RETURN_UNITS,
    "capital_gain": _RETURN_UNITS,
    "excess": _RETURN_UNITS,
    "price": {"level": "not adjusted for dividends", "adjusted": "adjusted for dividends"},
    "total_index": {"level": "level"},
    "dividends": {"annual": "twelve-month sum or annual rate", "period": "paid in the period"},
    "ratio": {
        "decimal": "D/P, decimal",
        "percent": "D/P, percent",
        "log": "log of D/P",
        "log-percent": "100 × log of D/P",
        "inverse": "P/D",
        "log-inverse": "log of P/D",
    },
    "bills": _BILL_UNITS,
    "bonds": _RATE_UNITS,
    "inflation": {
        "index": "price index",
        "decimal": "rate a period, decimal",
        "percent": "rate a period, percent",
        "annual-decimal": "rate a year, decimal",
        "annual-percent": "rate a year, percent",
        "chained": "index with the period before = 100",
        "annual-chained": "index with a year before = 100",
    },
    "buybacks": _BUYBACK_UNITS
    | {f"total-{unit}": f"{text}, with dividends" for unit, text in _BUYBACK_UNITS.items()},
}
NO_COLUMN = "none"


def option(
    default: Any, title: str, about: str, choices: dict[str, str] | None = None, **limits: Any
) -> Any:
    """Declare a field once, for the link, the flag, the control and the validation."""
    extra: dict[str, Any] = {"choices": choices}
    return Field(default, title=title, description=about, json_schema_extra=extra, **limits)


def _column(role: str) -> Any:
    about = f"the column that holds: {ROLES[role].lower()}; '{NO_COLUMN}' to use none"
    return option(None, ROLES[role], about)


def _unit(role: str) -> Any:
    return option(None, f"{ROLES[role]}: unit", "the unit of that column", UNITS[role])


class ReadOptions(BaseModel):
    """These options override what the reader would work out from the files."""

    model_config = ConfigDict(frozen=True, extra="forbid", str_max_length=1000, allow_inf_nan=False)

    sheet: str | None = option(None, "Table", "the sheet or stacked table to read")
    series: str | None = option(None, "Series", "the country or portfolio, in a panel")
    frequency: str | None = option(
        None,
        "Frequency",
        "use the table of this frequency, or else aggregate finer rows to it",
        {name: name for name in ("monthly", "quarterly", "semiannual", "annual")},
    )
    encoding: str | None = option(None, "Encoding", "the text encoding, such as cp1252")
    decimal: str | None = option(
        None, "Decimal mark", "the decimal mark", {"point": "1,234.5", "comma": "1.234,5"}
    )
    date_column: str | None = option(None, "Date column", "the column that holds the dates")
    date_order: str | None = option(
        None,
        "Date order",
        "how to read 01/02/1953",
        {"day-first": "day first", "month-first": "month first"},
    )
    date_system: str | None = option(
        None,
        "Date system",
        "how to read dates that are plain numbers, or that start with a short year",
        {
            "excel": "Excel's days, from 1900",
            "excel-1904": "Excel's days, from 1904",
            "sas": "SAS's or Stata's days, from 1960",
            "r": "R's days, from 1970",
            "stata-months": "Stata's months, from 1960",
            "stata-quarters": "Stata's quarters, from 1960",
            "taiwan": "Taiwan's years (78/12/31 is in 1989)",
            "year-first": "western years (78/12/31 is in 1978)",
        },
    )
    stray_years: str | None = option(
        None,
        "A mistyped year",
        "what to do with a row whose year is out of line with the rows around it",
        {"omit": "leave the row out", "correct": "give it its neighbours' year"},
    )
    price_timing: str | None = option(
        None,
        "Prices are dated",
        "whether a row's prices and yields are those of its period's end or start",
        {"end": "at the period's end", "start": "at the period's start"},
    )
    ratio_timing: str | None = option(
        None,
        "The ratio is",
        "whether the file has lagged the dividend-price ratio already",
        {"current": "of the same period", "lagged": "already lagged"},
    )
    early_returns: str | None = option(
        None,
        "Returns before their column starts",
        "what to do where the return column starts later than the price and dividends beside it",
        {"missing": "leave missing", "prices": "build from price and dividends"},
    )
    jumps: str | None = option(
        None,
        "A jump in the price",
        "what to make of a leap in a price or an index that no other column explains",
        {"rescale": "a split or a new unit", "keep": "a real move"},
    )
    return_column: str | None = _column("return")
    return_unit: str | None = _unit("return")
    capital_gain_column: str | None = _column("capital_gain")
    capital_gain_unit: str | None = _unit("capital_gain")
    excess_column: str | None = _column("excess")
    excess_unit: str | None = _unit("excess")
    price_column: str | None = _column("price")
    price_unit: str | None = _unit("price")
    total_index_column: str | None = _column("total_index")
    dividends_column: str | None = _column("dividends")
    dividends_unit: str | None = _unit("dividends")
    ratio_column: str | None = _column("ratio")
    ratio_unit: str | None = _unit("ratio")
    bills_column: str | None = _column("bills")
    bills_unit: str | None = _unit("bills")
    bonds_column: str | None = _column("bonds")
    bonds_unit: str | None = _unit("bonds")
    inflation_column: str | None = _column("inflation")
    inflation_unit: str | None = _unit("inflation")
    buybacks_column: str | None = _column("buybacks")
    buybacks_unit: str | None = _unit("buybacks")

    @classmethod
    def choices(cls, field: str) -> dict[str, str]:
        """Return the labels of a field's allowed values, or nothing if it takes any value."""
        extra: Any = cls.model_fields[field].json_schema_extra
        return dict(extra["choices"] or {})

    def column(self, role: str) -> str | None:
        """Return the column that the user chose for a role, if any."""
        return getattr(self, f"{role}_column")

    def unit(self, role: str) -> str | None:
        """Return the unit that the user chose for a role, if any."""
        return getattr(self, f"{role}_unit", None)

    def read_options(self) -> "ReadOptions":
        """Return these options without those that a subclass adds."""
        return ReadOptions(**{name: getattr(self, name) for name in ReadOptions.model_fields})

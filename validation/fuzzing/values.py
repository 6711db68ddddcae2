"""These values tend to break parsers."""

# fmt: off
NUMBERS = (
    "0", "-0", "1", "-1", "2", "-2", "100", "-100", "0.5", "1e-9", "1e-300", "5e-324", "1e30",
    "-1e30", "9e99", "1e308", "1e999", "nan", "inf", "-inf", "Infinity", "-0.999999999999", "750",
    "-750", "-99.99", "1,234", "1.234,5", "1,2,3", "(5)", "5-", "5%", "1_000", "0x10", "1e", ".",
    "٣", "１２", "²", "½", "4294967296", "9223372036854775808", "9" * 400, "9" * 5000, "True",
)
DATES = (
    "0000-00-00", "0001-01-01", "1000-01-01", "2999-12-31", "9999-12-31", "1990-02-30", "1990-13",
    "1990-00", "1990-01-00", "31/12/99", "01/02/03", "1990Q5", "1990Q1", "1990H2", "Feb 1990",
    "1-Jan", "199013", "19901", "1990.5", "1990.99", "29999999", "1001", "1600", "2199", "60",
    "2958466", "١٩٩٠", "１９９０-０１", "1990-01-31T25:61", "0000", "9999", "1953", "1990", "2002",
    "1990-06", "2018-11", "1871", "2017", "1960",
)
TEXTS = (
    "", " ", "\0", "a\0b", "\ud800", "\udcff", "\n", "\r", "\t", '"', '""', ",", ";", "|", "\\",
    "%", "%00", "%ff", "{0}", "%s", "(", "[", "*", "=1+1", "<b>", "&", "#", "?", "@", "-", "NA",
    "none", "None", "../../x", "/x", "C:\\x", "é", "ß", "İ", "\u202e", "\u2028", "😀", "sep=;",
    "sep=\"", "x" * 999, "x" * 200_000, "1 " * 20_000, "1," * 20_000, " " * 50_000, "(" * 5000,
)
HEADINGS = (
    "Date", "Year", "Month", "Day", "Quarter", "Country", "Return", "ret", "retx", "Log return",
    "Excess return", "Mkt-RF", "RF", "Price", "Close", "Adj Close", "Real price", "Real return",
    "Total return index", "Dividends", "D12", "E12", "Earnings", "dp", "dy", "P/D", "log dp",
    "Dividend yield (%)", "Income return", "Bills", "Real bills", "tbl", "lty", "ltr", "Bonds",
    "Bond yield", "AAA", "BAA", "corpr", "CPI", "Inflation", "infl", "svar", "b/m", "Value",
    "UK return", "US return", "UK dividend yield", "US dividend yield", "total", "date", "ep",
    "Dividends accruing", "Column 2", "predictor dp", "Interest rate", "Yield",
)
ENCODINGS = (
    "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-7", "cp1252", "cp1251", "cp932",
    "cp037", "idna", "punycode", "unicode_escape", "raw_unicode_escape", "rot13", "hex", "zlib",
    "undefined", "mbcs", "charmap",
)
SIZES = (0, 1, 2, 255, 1000, 16_384, 65_535, 400_000, 1_048_576, 2**31 - 1, 2**32 - 1)
# fmt: on
ANY = NUMBERS + DATES + TEXTS

"""This module declares the column names and phrases that belong to no one vendor."""

from data.vendors.entry import Vendor

GENERIC = Vendor(
    "Generic",
    example={"Total return": "return", "Dividend yield": "ratio", "T-bill rate": "bills"},
    names=[
        ("excess return", 2, "Rm-Rf, exret, xret, excess, excess vw, ex return, ERP, EQP, eq prem"),
        ("excess return", 3, "rp div, risk premium, premium, rp"),
        ("price return", 4, "rx, cap gain, ex div"),
        ("price return", 6, "PR"),
        ("bill return", 5, "bill return, risk free, rf ret"),
        ("risk-free rate", 1, "risk-free rate, rf rate"),
        ("bills", 1, "cash, rfr, Zins, Zinssatz"),
        ("interest rate", 1, "interest rate, interest rates, int rate, interest, rate"),
        ("bond return", 1, "bond return"),
        ("bond yield", 6, "lir"),
        ("bond yield", 8, "10Y, US10Y"),
        ("bonds", 1, "bond, bonds, T-bond, T-bonds"),
        ("inflation", 1, "inflation rate, infl, inf"),
        ("inflation", 3, "CPI"),
        ("inflation", 6, "VPI, HICP, IPC"),
        ("dividend-price ratio", 1, "dividend price, D/P"),
        ("dividend-price ratio", 3, "dp ratio, ldp, div yield, div yld, dpr"),
        ("price-dividend ratio", 1, "P/D, pd ratio"),
        ("yield", 1, "dy, yield"),
        ("total-return index", 2, "TRI"),
        ("total return", 5, "total return, tot ret, TR"),
        ("return", 1, "ret, return, returns"),
        ("return", 3, "Mkt, market, Rm, r"),
        ("return", 5, "lret, stocks, stock, equity, equities"),
        ("twelve-month dividends", 2, "dividends 12m, div12, dividends TTM"),
        ("dividends", 1, "D, div, divs, DPS"),
        ("price", 1, "close, P, price, index, S&P 500"),
        ("price", 4, "last"),
        ("price", 7, "SPX, level, Close/Last"),
        ("price", 10, "zamknięcie, último, dernier, zuletzt, NAV, net asset value"),
        ("price", 11, "終値, 收盘价, 收盘, 收盤價, 收盤指數, 종가, 基準価額, 基準価額(円)"),
        ("total-return index", 10, "配当込み指数, 全收益指数, 報酬指數, 發行量加權股價報酬指數"),
        ("total-return index", 11, "分配金再投資基準価額, 基準価額(分配金再投資)(円)"),
        ("dividend-price ratio", 4, "配当利回り, 股息率, 殖利率, 배당수익률"),
        ("bill yield", 10, "無担保コールレート, CD(91일)"),
    ],
    phrases={
        "excess return": "excess [WORD] RETURN, RETURN [in] excess, RETURN over bills, "
        "mkt/market/rm [minus/less] rf, equity/market [risk] premium, uberrendite",
        "price return": "[RETURN] without/wout/ex/excl/excluding/excludes/no PAYOUT [RETURN], "
        "[RETURN] w o PAYOUT [RETURN], price RETURN/change/appreciation, "
        "capital gains?/appreciation, cap app, pr$, kursrendite",
        "bill return": "[t/treasury] bills? RETURN, risk_free/cash/tbill/rf RETURN",
        "bill yield": "[t/treasury] BILL rate/yield, one/1 year interest rate, "
        "short [term] [interest] rate, euribor, libor, sofr, money market, risk_free yield, "
        "cash/policy/safe/call/overnight/deposit/interbank/cd/funds rates?, "
        "(1/3/6)_MONTHS [bond/treasury] rate/yield, geldmarkt*, "
        "sonia, saron, eonia, estr, ester, str$, tonar?, corra, aonia, bbsw, "
        "(st/n/c/t/h/w/pr/sh/mos)ibor, jibar, overnight index average, official bank rate, "
        "(4/8/13) weeks?/wk coupon/bank equiv*/discount",
        "bills": "[t/treasury] BILL/BILL(DIGIT*), risk_free [rate], rf, risikolos*, "
        "[taux] sans risque, libre de riesgo, selic, cdi",
        "bond return": "[t] bonds? [total] RETURN, RETURN on/of [SEVERAL] bonds?, govt tr",
        "bond yield": "long [term] [ISSUER] rate/yield, [t] bonds? rate/yield, "
        "10_YEAR [treasury/bond] rate/yield, treasury/gilt/bund rate/yield, "
        "govt?/government bonds? 10_y*, umlaufs?rendite",
        "bonds": "t/treasury/government bonds?",
        "inflation": "inflation [rate], consumer price [index], cpi [all] [items], hicp, "
        "verbraucherpreis*, 消費者物価指数, 居民消费价格指数, 消費者物價指數, 소비자물가지수",
        "dividend-price ratio": "DIVIDEND [to] price [ratio], div/dividend yield/yld, d_p, "
        "dividendenrendite, rendement du dividende",
        "price-dividend ratio": "price [to] dividends? [ratio], p_d",
        "yield": "dy",
        "total-return index": "adj/adjusted close/price, total/gross/net return index/price/level, "
        "tr index, tri, performance_index, accumulation [index], ADJUSTED$",
        "total return": "[RETURN] with/incl/including/includes/cum PAYOUT, tot/total/gross RETURN, "
        "tr, gesamtrendite",
        "return": "RETURN, rendite, rendement, rendimiento, rentabilidad",
        "twelve-month dividends": "trailing/ttm DIVIDEND",
        "dividends": "DIVIDENDO per share, DIVIDENDO [paid]",
        "price": "[closing/close/stock] prices? [index], close, index level, sp 500, "
        "kurs, kursindex, schluss, schlusskurs, preis, prix, cours, cloture, precio",
    },
    titles={
        "total-return index": "total/gross/net RETURN, performance_index, accumulation index",
        "price": "price index/RETURN/only, kursindex",
    },
    last_resorts="dy, yield, r, market, Mkt, level, cash, rx, rp, premium, stocks, stock, equity, "
    "equities, interest rate, interest rates, int rate, interest, rate, NAV, net asset value",
    logs="ldp, lret",
    unrelated="growth, change in, earnings, forward, future, next, lead, expected, cumulative, "
    "volume, volatility, open, high, low, present, spread, date, cf, cash flows?, predictor, "
    "gold, oil, crude, brent, wti, commodit(WORD), house, home, estate, corp, corporate, payout, "
    "eroffnung*, erster, *hoch, *tief, hochst*, tiefst*, volumen, umsatz, stucke, "
    "otwarcie, najwyzszy, najnizszy, wolumen, return of capital, 대비, 純資産総額",
    predictors={
        "earnings": "e, eps, e?earnings(12m/pershare)?",
        "infl": "inf, inflation",
        "bm": "booktomarket, btm",
    },
    dates="date, datum, fecha, data, year, jahr, month, period, time, 日期, 日付, 年月",
    values="value, Wert, valeur, valor",
    summary_rows="total, sum, mean, average, avg, median, std, min, max, count, mittel, moyenne",
    missing_numbers=(-999.99, -9999, -99999),
    advice="a total-return index or the dividends as well, in this file or a second one",
)

# Phrases that qualify a heading, and are taken out before its meaning is sought.
QUALIFIERS = {
    "log": "log, ln, continuously compounded",
    "percent": "[in] pct/percent/prozent",
    "decimal": "[in] decimals?",
    "annual": "p_a, per/a year/annum, annualized, annualised, annual, yoy, ttm, 12_m/12_months?",
    "period": "per/a month/quarter/period, monthly, quarterly, paid, ao mes, pct a m",
    "real": "real, inflation adjusted",
    "": "nominal, simple, usd, eur, gbp",
}
# Phrases that bear on a rate's unit. They stay in the heading, so "Price, last month" is no price.
UNIT_WORDS = {
    "a day": "p/a d, per/a [business/trading] day, ao dia, por dia, pro tag, par jour",
    "discount": "discount basis, bank discount, BILL [SEVERAL] discount, discount [SEVERAL] BILL",
    "over a year": "same/corresponding month/quarter/period, year/yr on/over year/yr, y y, "
    "previous/preceding/prior/last/prev year, year earlier/ago/ended/before, vorjahr*, "
    "上年同月, 前年同月比, 同比, pc1, m?anr",
    "within a year": "december [of] [the] previous/preceding/prior/last year, ytd, year to date",
    "over a period": "previous/preceding/prior/last/prev month/quarter/period, mom, qoq, "
    "month/quarter on/over month/quarter, m m, vormonat*, 上月, 前月比, 环比, pch",
    "basis points": "basis points?, bps?",
    "observation": "obs value",  # SDMX's name, under which interest rates are always in percent
    "base year": "(19/20)DIGIT(DIGIT) [WORD] 100",
}
GAIN_PAYOUTS = (  # if the column is mostly zero
    "capital/cap/realized/realised gains?, cap_gains?, ltcg, stcg, short/long term$, "
    "return of capital"
)
FACTORS = "SMB, HML, UMD, MOM, WML, RMW, CMA, BAB, QMJ, R_ME, R_IA, R_ROE"
MARKET_FACTORS = "Mkt, market, R_MKT, MF"
CURRENCIES = {
    "USD": "usd, us/u_s dollars?",
    "EUR": "eur, euros?",
    "GBP": "gbp, gbx, sterling",
    "JPY": "jpy, yen",
    "CHF": "chf, swiss francs?",
    "AUD": "aud, australian dollars?",
    "CAD": "cad, canadian dollars?",
}
OTHER_CURRENCIES = "NZD, SEK, NOK, DKK, PLN, CNY, HKD, TWD, KRW, INR, BRL, MXN, ZAR"
# The currency of a rate whose heading states none.
RATE_CURRENCIES = {
    "USD": "us/u_s BILL/t/treasury, sofr, fed_funds, d?tb(3/6)(ms)?, d?gs(1/3)mo?, d?gs10, irx, "
    "usa, united states, ir*01us*",
    "EUR": "euribor, eonia, estr, ester, ir*01ez*",
    "GBP": "sonia, gilts?, gbr, united kingdom, iu(d/m/q)a?(soia/bedr/jnb/mnpy), ir*01gb*",
    "JPY": "tonar?, tibor, jgb*, jpn, japan, ir*01jp*",
    "CHF": "saron, che, switzerland, ir*01ch*",
    "AUD": "aonia, bbsw, babs, firmm*, aus, australia, ir*01au*",
    "CAD": "corra, canada, ir*01ca*",
    "BRL": "selic",
}
# The currency of a stock index whose file states none.
INDEX_CURRENCIES = {
    "USD": "sp_500, nasdaq, dow jones industrial",
    "EUR": "dax, cac_40, euro_stoxx",
    "GBP": "ftse 100/250/350, ftse all share",
    "JPY": "nikkei, topix",
    "AUD": "asx",
    "CAD": "tsx",
}
CURRENCY_SIGNS = {"£": " GBP ", "€": " EUR ", "US$": " USD "}
INCOME = "income/inc/div/dividend RETURN/rtn"
BUYBACKS = "buy_backs?, repurchases?, aktienruckkauf*, rachats?"
BUYBACKS_WITH_DIVIDENDS = (
    "DIVIDEND [SEVERAL] buy_backs?/repurchases?, buy_backs?/repurchases? [SEVERAL] DIVIDEND, "
    "total cash/payout/shareholder yield, shareholder yield, total payouts?$, cash returned"
)
NOT_BUYBACKS = (
    "growth, change, ratio, earnings, net, forward, expected, implied, RETURN, index, agreements?, "
    "rate, ex, excl*, without, log, ln"
)
SPLITS = "splits?$, split factor/ratio/coefficient, adj/adjustment factor, cfacpr, facpr"
CURRENCY = "currency*, ccy, crncy, curr, units?, wahrung, devise"
QUOTE_WORDS = "adj, close, last, price, px, index"  # what may stand beside a ticker
STOCK_WORDS = "stock, stocks, equity, equities, market, share, aktien"
DATE_PARTS = {
    "month": "months?, mo?n?th, mon?, mm?, monat, mois, mes, mese, maand",
    "quarter": "quarter, qtr, q, quartal, trimestre",
    "day": "day, dd, tag, jour",
}
EAST_ASIAN_DATE_PARTS = {
    "month": ("月", "月份", "월"),
    "quarter": ("四半期", "季度", "분기"),
    "day": ("日", "일"),
}

# Regular expressions, since these look inside words.
MAY_BE_A_RATE = r"(?i)rate|yield|yld|interest|zins|taux|^i$"
IS_ANOTHER_RATE = r"(?i)unemp|exchange|tax"
TOTAL_RETURN_FILE = r"(?i)(?:[\W_\d]|spx?)tr(?![a-z])"

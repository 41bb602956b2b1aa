"""Recognises the column headings of common vendors' downloads, in several languages."""

import functools
import re
import unicodedata
from enum import IntEnum

from fsdcore.data.reading.cells.fund_headings import FundField, fund_field_of


class Field(IntEnum):
    """The meaning of one of an asset's columns. A lower value is a better column to read."""

    ADJUSTED = 0
    RETURN = 1
    """A vendor's return is preferred to an unadjusted price, because it usually allows for dividends and splits."""
    CLOSE = 2
    PRICE = 3
    VALUE = 4
    OTHER = 5


_VOLUME = {"volume", "volumen", "wolumen", "거래량", "成交量", "出来高"}
_LAST = {"last", "lastprice", "pxlast", "zuletzt", "dernier", "último", "ultimo", "현재가", "체결가", "현재지수"}
_CUMULATIVE = re.compile(
    "(cum|cumulative|ytd|누적|累计|累計|累積)(total|price)?(returns?|ret|change|chg|수익률|收益率|報酬率)"
)
_FIELD_WORDS = {
    Field.ADJUSTED: "adjclose adjustedclose adjusted closeadj adjprice adjustedprice adjclosingprice 수정종가 수정주가"
    " totreturnindexgrossdvds totreturnindexnetdvds totalreturnindex 調整後終値",
    Field.CLOSE: "close closelast closeprice closingprice closing 종가 zamkniecie zamknięcie schluss schlusskurs"
    f" clôture cierre chiusura fechamento slot slotkoers 終値 收盘 收盘价 收盤價 종가지수 закрытие {' '.join(_LAST)}",
    Field.PRICE: "price prices prc indexvalue kurs 가격 주가",
    Field.RETURN: "return returns ret totalreturn dailyreturn monthlyreturn 수익률 收益率 回报率 報酬率 rendite",
    Field.VALUE: "value obsvalue",
    Field.OTHER: "open high low vol change chg pctchange changepercent dividends dividend stocksplits splits"
    " capitalgains openint openinterest turnover marketcap vwap bid ask per time adjopen adjhigh adjlow adjvolume"
    " prevclose ltp openprice highprice lowprice pxopen pxhigh pxlow pxvolume pxbid pxask chgpct1d"
    " 시가 고가 저가 대비 전일비"
    " 전일대비 등락률 등락율 변동 거래대금 시가총액 상장시가총액 상장주식수 오픈 외국인소진율 otwarcie najwyzszy"
    f" najnizszy eröffn eröffnung hoch tief ouv apertura máximo mínimo var {' '.join(_VOLUME)}",
}
_FIELDS = {heading_key: field for field, words in _FIELD_WORDS.items() for heading_key in words.split()}
_FUND_FIELDS = {FundField.REINVESTED: Field.ADJUSTED, FundField.NAV: Field.PRICE, FundField.BID: Field.PRICE}
_DATE = r"(trade|trading|observation|asof|nav|valuation|price|cal|data|exchange)?dates?|date(time|utc)"
_DATE += "|caldt|dt|일자|날짜|일시|기준일자?|거래일자?|년월일|연월일|연월|년월|日付|日期|yyyymm(dd)?|yearmonth|дата"
_DATE += "|timestamp|datum|data|fecha|净值日期|淨值日期|基準日|年月日"
_PERIODS = {
    "day": "day|일",
    "week": "week|주|주차",
    "month": "month|월",
    "quarter": "quarter|분기",
    "year": "year|년|연도|년도",
}
_OTHER_TIME = "period|time|t|기간|시점"
_CODE = (
    r"(stock|security|asset)?(tickers?|symbols?|code)|tic|ric|isin|cusip|sedol|permno|gvkey|종목코드|단축코드|코드|티커"
)
_NAME = r"(symbol|company|stock|security|asset|fund)?name|security|asset|stock|company|fund|instrument|variable"
_NAME += (
    "|id|종목명?|회사명|지수명|(한글)?종목약?명|기업명|이름|(short|long|full)name|nom|nombre|nome|naam|navn|namn|nazwa"
)
_NAME += "|comnam|conm|unternehmen|société|empresa|название|(股票|证券|公司)?(名称|简称)|名稱|銘柄名?|会社名"
_CODE += (
    "|(股票|证券|證券)?(代码|代碼|代號)|(銘柄|証券)?コード|código|codice|kod|kode|kürzel|wkn|тикер|код|stkcd|tscode"
)
_INDEX = r"^\^|index|benchmark|s&?p ?500|kospi|kosdaq|nikkei|코스피|코스닥|지수$|指数$|벤치마크|ベンチマーク|比较基准"
_INDEX += r"|\b(msci|ftse|stoxx|topix|russell|[ií]ndice)\b"
# The broadest classification comes first.
_SECTORS = (
    "sector|sektor|secteur|settore|setor|сектор|섹터|セクター|板块",
    "industr|branche|bransch|branża|отрасль|업종|산업|業種|行业|產業|group|categor|분류",
)
_OTHER_TRAITS = (
    "market|exchange|country|region|currency|type|headquarters.*|시장(구분)?|지역|국가|市场|市場.*|land|pays|país"
)


def clean_name(name: str) -> str:
    """Prepare a name for display, on one line, in Unicode NFC and without a spreadsheet's ="005930" wrapper."""
    return re.sub(r'^="(.*)"$|^\'(?=[-=+@\d])', r"\1", " ".join(unicodedata.normalize("NFC", name).split()))


@functools.lru_cache(maxsize=2_000)  # Each heading is asked about many times.
def heading_key(name: str) -> str:
    """Remove a heading's case, punctuation, numbering and unit, so that "4. Close (USD)" becomes "close"."""
    tooltip = " (adjusted )?close price adjusted for.*"  # Copying Yahoo's table brings it along.
    return re.sub(
        rf"{tooltip}|^\d\. |\(.*\)|\[.*\]|[\W_]", "", unicodedata.normalize("NFKC", clean_name(name)).casefold()
    )


def field_of(name: str) -> Field | None:
    if (of_fund := fund_field_of(name)) is not None:
        return _FUND_FIELDS.get(of_fund, Field.OTHER)
    return Field.OTHER if _CUMULATIVE.fullmatch(heading_key(name)) else _FIELDS.get(heading_key(name))


def is_fallback_field(name: str) -> bool:
    """Return whether a heading loses a tie, as a last trade does to a close and a return to a total return."""
    is_plain_return = field_of(name) is Field.RETURN and heading_key(name) != "totalreturn"
    return heading_key(name) in _LAST or is_plain_return or fund_field_of(name) is FundField.BID


def split_field(name: str) -> tuple[str, str] | None:
    """Split a heading such as "AAPL.Close", "Adj Close_AAPL" or "('Close', 'AAPL')" into asset and field."""
    text = re.sub(r"[()']", "", name)
    cuts = [(text[: cut.start()], text[cut.end() :]) for cut in re.finditer(r"[\s_.,:|/-]+", text)]
    pairs = [pair for cut in cuts for pair in (cut, cut[::-1]) if pair[0] and field_of(pair[1]) is not None]
    return max(pairs, key=lambda pair: len(pair[1]), default=None)


def is_known_heading(name: str) -> bool:
    return field_of(name) is not None or is_date_heading(name) or is_ticker_heading(name) or is_company_heading(name)


def looks_like_ticker(name: str) -> bool:
    """Return whether a name is written like AAPL, 005930, ^GSPC or BRK-B."""
    return bool(re.fullmatch(r"\^?[A-Z\d][A-Z\d.&=-]{0,11}", name))


def is_index_heading(name: str) -> bool:
    return bool(re.search(_INDEX, name, re.I))


def is_indicator_heading(name: str) -> bool:
    """Return whether a heading names a technical indicator or a ratio, which can move like a price."""
    return bool(
        re.fullmatch(r"([sew]?ma|rsi|atr|adx|macd|obv|bb\w*|pe|pb|pbr|ps|eps|bps|oi|[kdj])\d*", heading_key(name))
    )


def is_date_heading(name: str) -> bool:
    return bool(re.fullmatch(_DATE, heading_key(name)))


def period_in_heading(name: str) -> str | None:
    return next((period for period, pattern in _PERIODS.items() if re.fullmatch(pattern, heading_key(name))), None)


def is_time_heading(name: str) -> bool:
    return (
        is_date_heading(name)
        or period_in_heading(name) is not None
        or bool(re.fullmatch(_OTHER_TIME, heading_key(name)))
    )


def is_ticker_heading(name: str) -> bool:
    return bool(re.fullmatch(_CODE, heading_key(name)))


def is_company_heading(name: str) -> bool:
    return bool(re.fullmatch(_NAME, heading_key(name)))


def sector_rank(name: str) -> int | None:
    """Return the level of a sector heading, with 0 for the broadest, or None for any other heading."""
    if re.search("code|코드|コード|代码", heading_key(name)):
        return None
    return next((rank for rank, pattern in enumerate(_SECTORS) if re.search(pattern, heading_key(name))), None)


def is_other_attribute_heading(name: str) -> bool:
    """Return whether a heading in a list of assets is a known attribute other than the name or sector."""
    return is_ticker_heading(name) or bool(re.fullmatch(_OTHER_TRAITS, heading_key(name)))


def is_currency_heading(name: str) -> bool:
    return heading_key(name) in ("currency", "ccy", "crncy", "통화")


def is_row_number_heading(name: str) -> bool:
    return bool(re.fullmatch(r"|unnamed\d+|no|nr|row|level0|번호|순번|序号|序號", heading_key(name)))


def is_volume_heading(name: str) -> bool:
    return heading_key((split_field(name) or ("", name))[1]) in _VOLUME or heading_key(name) in _VOLUME


def is_calendar_heading(name: str) -> bool:
    """Return whether a heading names a part of the date, such as Month or Weekday."""
    return period_in_heading(name) is not None or heading_key(name) in ("weekday", "dayofweek", "weeknum", "요일")


def is_cumulative_heading(name: str) -> bool:
    return bool(_CUMULATIVE.search(heading_key(name)))


def is_percent_heading(name: str) -> bool:
    return bool(re.search("%|pct|percent|[률율率]", name, re.I))


def is_log_return_heading(name: str) -> bool:
    return bool(re.search(r"(?<![a-z])(log|ln)[ _.(-]*r(et|tn|\b)|로그", name, re.I))


def name_from_file(file_name: str) -> str:
    """Derive an asset's name from a file name, without the extension or a suffix such as "Historical Data"."""
    stem = re.sub(r"\.(csv|tsv|txt|xls[xm]?|html?|xml|parquet|pq|dat|prn)$", "", clean_name(file_name), flags=re.I)
    return re.sub(r"[ _]((stock price )?history|historical[ _]data|과거 데이터|내역)$", "", stem, flags=re.I) or "Asset"

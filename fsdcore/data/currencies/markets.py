"""What a ticker suggests about the market and the currency of a security. It is a suggestion, and never a statement."""

import re

_EXCHANGES = {
    "EUR": "DE F BE DU HA HM MU SG PA AS MI MC BR LS HE VI IR AT TL RG VS",
    "CAD": "TO V CN NE",
    "CNY": "SS SZ",
    "TWD": "TW TWO",
    "INR": "NS BO",
    "KRW": "KS KQ",
    "JPY": "T",
    "HKD": "HK",
    "AUD": "AX",
    "NZD": "NZ",
    "SGD": "SI",
    "MYR": "KL",
    "THB": "BK",
    "IDR": "JK",
    "CHF": "SW",
    "SEK": "ST",
    "NOK": "OL",
    "DKK": "CO",
    "ISK": "IC",
    "CZK": "PR",
    "HUF": "BD",
    "PLN": "WA",
    "RON": "RO",
    "TRY": "IS",
    "RUB": "ME",
    "SAR": "SR",
    "BRL": "SA",
    "MXN": "MX",
    "ARS": "BA",
    "CLP": "SN",
    "USD": "US",
}
BY_SUFFIX = {suffix: code for code, suffixes in _EXCHANGES.items() for suffix in suffixes.split()}
# These exchanges usually quote in a minor unit, though not for every stock or vendor.
MINOR_UNIT_EXCHANGES = {"L": "GBX", "JO": "ZAC", "TA": "ILA"}
# The names by which brokers' exports refer to the larger exchanges.
_EXCHANGE_NAMES = {
    "USD": "NASDAQ NYSE AMEX ARCA XNAS XNYS",
    "CAD": "TSX TSXV XTSE",
    "GBP": "LSE LON XLON",
    "EUR": "XETRA XETR ETR IBIS EPA XPAR EAM XAMS XMIL",
    "CHF": "SIX SWX XSWX",
    "AUD": "ASX XASX",
    "HKD": "HKEX SEHK HKG XHKG",
    "JPY": "TYO XTKS",
    "KRW": "KRX KOSPI KOSDAQ",
    "SEK": "XSTO",
    "INR": "NSE",
}
BY_EXCHANGE_NAME = {name: code for code, names in _EXCHANGE_NAMES.items() for name in names.split()}
# How the stocks of a country are written at home, without a suffix.
_HOME_CODES = {
    "USD": r"[A-Z]{1,5}([./-][A-Z])?",
    "KRW": r"A?\d{4}[\dA-Z]{2}|.*[가-힣].*",
    "JPY": r"\d{3}[\dA-Z]|.*[ぁ-ヿ].*",
}


def exchange_suffix(name: str) -> str:
    """The exchange suffix of a ticker, or an empty string. A share class, as in BRK.B, is not a suffix."""
    return found[1] if (found := re.search(r"\.([A-Z]{2,3}|[FLTV])$", name)) else ""


def suggested_currency(name: str) -> str | None:
    """The currency that a ticker suggests by its suffix or, lacking one, by its form."""
    if suffix := exchange_suffix(name):
        return BY_SUFFIX.get(suffix) or MINOR_UNIT_EXCHANGES.get(suffix)
    return next((code for code, form in _HOME_CODES.items() if re.fullmatch(form, name)), None)


def is_numbered(name: str) -> bool:
    """Whether a ticker is a number, as on the exchanges of East Asia."""
    return re.fullmatch(r"A?\d{3}[\dA-Z]{1,3}(\.[A-Z]{1,3})?", name) is not None

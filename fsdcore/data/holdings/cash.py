"""Recognises cash by the name of its currency, and a column of cash in the price data."""

import functools
import re

from fsdcore.data.currencies import codes
from fsdcore.data.currencies.markets import BY_SUFFIX
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.parsing import DOLLAR
from fsdcore.data.holdings.vocabulary import CASH, ONLY_CASH

# Rarer codes are left out, because some are also words, as in "ALL CASH" and "TOP-UP".
_TRADED = sorted({*BY_SUFFIX.values(), "GBP", "ZAR", "ILS", "CNH"})
_LANGUAGES = ("en", "de", "fr", "es", "it", "pt", "nl", "sv", "pl", "cs", "ko", "ja", "zh", "zh_Hant")
# The everyday names, which Babel lacks.
_EVERYDAY = {
    "USD": "unitedstatesdollar dollarus 달러 미달러 미화 ドル 美金",
    "GBP": "sterling poundsterling britishpoundsterling 파운드 ポンド",
    "JPY": "yen 엔 엔화 円 円貨",
    "KRW": "won koreanwon 원 원화",
    "CNY": "yuan renminbi 위안 위안화",
    "EUR": "유로화",
    "HKD": "港币 港幣",
    DOLLAR: "dollar",
}
_FILLER = re.compile(r"\b(in|en|balances?|currency|account|konto|saldo|foreign|total)\b|외화|外貨|잔고|残高", re.I)
# A column of cash may lose this much in a period, to rounding or to negative interest.
_MAX_CASH_LOSS = 1e-3


def _key(name: str) -> str:
    return re.sub(r"\W", "", name.casefold()).removesuffix("s")


@functools.cache
def _codes_by_name() -> dict[str, str]:
    from babel import Locale

    names = {_key(name): code for code, everyday in _EVERYDAY.items() for name in everyday.split()}
    for language in _LANGUAGES:
        own = Locale.parse(language).currencies
        names |= {_key(own[code]): code for code in _TRADED if code in own and own[code] != code}
    return names


def currency_named(label: str) -> str | None:
    """The currency of a label that names nothing else, as "US DOLLAR", "Euro cash" and "미국달러" do."""
    if not (key := _key(_FILLER.sub(" ", CASH.sub(" ", re.sub(r"\([A-Z]{3}\)", " ", label))))) or len(key) > 30:
        return None
    is_ticker = label.isascii() and label.isupper() and len(label) <= 5 and label not in ("EURO", "EUROS", "YEN")
    return None if is_ticker or any(map(str.isdigit, key)) else _codes_by_name().get(key)


def currency_in_label(label: str) -> str | None:
    """The currency that the label of a cash balance gives, by its code or by its name."""
    coded = (code for code in re.findall(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])", label) if code in _TRADED)
    return next(coded, None) or (label if label in codes.in_use() else currency_named(label))


def cash_column(data: Dataset) -> str | None:
    """The column of the price data that is called cash and behaves like it. A stock whose ticker is CASH does not."""
    named = (name for name in data.columns if ONLY_CASH.fullmatch(name) and name != data.benchmark)
    return next((name for name in named if data.returns[name].min() > -_MAX_CASH_LOSS), None)

"""Currency codes, and the currency of each column of a dataset."""

import functools
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from fsdcore.data.dataset import Dataset
from fsdcore.errors import InputError, list_names

_HUNDREDTHS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}
_SIGNS = {"HK$": "HKD", "NT$": "TWD", "A$": "AUD", "C$": "CAD", "R$": "BRL", "S$": "SGD", "₹": "INR", "GBp": "GBX"}
_BY_NAME = {
    "KRW": r"\w{6}\.K[SQ]|\^K[SQ]11|(kospi|kosdaq|코스피|코스닥) ?\d*",
    "JPY": r"\w{4}\.T|\^N225",
    "USD": r"\^(GSPC|DJI|IXIC)",
}


def code_of(unit: str) -> str:
    """Convert a currency sign or code to a code. A sign that several currencies share is returned unchanged."""
    return _SIGNS.get(unit, unit.upper())


def major_unit(unit: str) -> tuple[str, float]:
    """The major currency of a unit, and the unit's value in it. For pence this is ("GBP", 0.01)."""
    code = code_of(unit)
    return (_HUNDREDTHS[code], 0.01) if code in _HUNDREDTHS else (code, 1.0)


def by_currency(currencies: Mapping[str, str]) -> dict[str, list[str]]:
    """Group columns by their major currency, so that pence and pounds fall together."""
    columns: dict[str, list[str]] = {}
    for column, unit in currencies.items():
        columns.setdefault(major_unit(unit)[0], []).append(column)
    return columns


def describe_currencies(columns: Mapping[str, Iterable[str]]) -> str:
    return "; ".join(f"{list_names(names, 3)} in {currency}" for currency, names in columns.items())


@functools.cache
def names() -> dict[str, str]:
    """The English name of every past and present currency, keyed by its code."""
    from babel import Locale

    return dict(Locale("en").currencies) | {"GBX": "British Pence", "ZAC": "South African Cents", "ILA": "Agorot"}


@functools.cache
def in_use() -> list[str]:
    """The codes of the currencies in use today, and GBX for pence."""
    from babel.core import get_global
    from babel.numbers import get_territory_currencies

    lands = get_global("territory_currencies")
    return sorted({"GBX", *(code for land in lands for code in get_territory_currencies(land) if code in names())})


def require_code(text: str) -> str:
    if (code := code_of(text.strip())) not in names():
        raise InputError(f"'{text[:24]}' is not a currency. Give a code of three letters, such as KRW, USD or EUR.")
    return code


def known(dataset: Dataset) -> dict[str, str]:
    """The currency of each column, as the data states it or else as the column's name implies it."""
    found = {}
    for column in dataset.columns:
        implied = (code for code, pattern in _BY_NAME.items() if re.fullmatch(pattern, column, re.I))
        given = code_of(dataset.currencies.get(column, ""))
        if code := given if given in names() else next(implied, None):
            found[column] = code
    return found


def guessed(dataset: Dataset) -> dict[str, str]:
    """The currencies that were inferred from a column's name alone."""
    return {name: code for name, code in known(dataset).items() if code_of(dataset.currencies.get(name, "")) != code}


def unknown(dataset: Dataset) -> list[str]:
    codes = known(dataset)
    return [column for column in dataset.columns if column not in codes]


def with_currency(dataset: Dataset, columns: Iterable[str], currency: str) -> Dataset:
    """Return the dataset with these columns labelled as being in this currency. No number is converted."""
    codes = dict.fromkeys(columns, require_code(currency))
    if not codes:
        return dataset
    note = f"You gave {code_of(currency.strip())} as the currency of {list_names(codes)}."
    return replace(dataset, currencies={**dataset.currencies, **codes}, notes=(*dataset.notes, note))

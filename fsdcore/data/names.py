"""Gives the assets of a Dataset their names and sectors, from a table of codes."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fsdcore.data.dataset import Dataset
from fsdcore.data.reading.cells import vocabulary
from fsdcore.errors import InputError, list_names

Column = tuple[str, ...]


@dataclass(frozen=True)
class Listing:
    """A reference table with one row for each asset and no history.

    Which column holds the tickers is decided only when the table is matched with a dataset.
    """

    origin: str
    keys: tuple[Column, ...]
    """The columns that could identify the rows. Each includes its first cell, which may be a heading."""
    words: tuple[Column, ...]
    """The columns of text, which also include their first cells."""


class ListingMismatchError(InputError):
    """The table has no names, sectors or ISINs for any asset in the data."""


def attach_listing(dataset: Dataset, listing: Listing) -> Dataset:
    """Add the names, sectors and ISINs of a listing to the dataset, with a note on what matched."""
    key, rows = max(((key, match_tickers(dataset.columns, key)) for key in listing.keys), key=lambda pair: len(pair[1]))
    if not rows:
        raise ListingMismatchError(
            f"{listing.origin} lists assets, with no history by date, and none of them"
            f" ({list_names(listing.keys[0][1:], 4)}) is in the data ({list_names(dataset.columns, 4)}). Load their"
            " prices first, or write the codes as the data does."
        )
    headed = 0 not in rows.values()
    names, sectors = _name_and_sector_columns([column for column in listing.words if column is not key], headed)
    isins = next((column for column in listing.words if any(map(is_isin, column)) and column is not key), ())
    found = {"names": names, "sectors": sectors, "ISINs": isins}
    taken = [_describe_field(what, column[0] if headed else "") for what, column in found.items() if column]
    if not taken:
        raise ListingMismatchError(
            f"{listing.origin} lists assets, but no names or sectors. Head a column Name or Sector."
        )
    note = f"{listing.origin} gave {list_names(taken)} for {len(rows):,} of {len(dataset.columns):,} columns."
    if loose := [(key[row], asset) for asset, row in rows.items() if key[row] != asset]:
        note += f" Codes such as {loose[0][0]} were taken to mean {loose[0][1]}."
    if absent := [asset for asset in dataset.columns if asset not in rows]:
        note += f" It does not list {list_names(absent)}."
    if spare := [code for code in dict.fromkeys(key[headed:]) if code and code not in {key[r] for r in rows.values()}]:
        note += f" Not in the data: {list_names(spare, 4)}."

    def by_asset(column: Column) -> dict[str, str]:
        return {asset: column[row] for asset, row in rows.items() if column and column[row] not in ("", asset)}

    return replace(
        dataset,
        full_names={**dataset.full_names, **by_asset(names)},
        sectors={**dataset.sectors, **by_asset(sectors)},
        isins={**dataset.isins, **{isin: asset for asset, isin in by_asset(isins).items()}},
        notes=tuple(dict.fromkeys((*dataset.notes, note))),
    )


def is_isin(text: str) -> bool:
    return re.fullmatch(r"[A-Z]{2}[A-Z\d]{9}\d", text) is not None and sum(map(str.isdigit, text)) > 3


def attach_listings(dataset: Dataset, listings: Sequence[Listing]) -> Dataset:
    """Attach each listing. One that matches nothing becomes a note, so that the prices still load."""
    for listing in listings:
        try:
            dataset = attach_listing(dataset, listing)
        except ListingMismatchError as error:
            dataset = replace(dataset, notes=(*dataset.notes, str(error)))
    return dataset


def match_tickers(assets: Sequence[str], codes: Column) -> dict[str, int]:
    """Map each asset to its position in `codes`.

    A ticker matches with or without its exchange suffix, but never with a different one. Ambiguous matches are omitted.
    """
    exact = {code: row for row, code in reversed(list(enumerate(codes)))}
    by_stem = defaultdict(list)
    for code, row in exact.items():
        stem, exchange = _split_ticker(code)
        by_stem[stem].append((exchange, row))
    rows = {}
    for asset in assets:
        stem, own = _split_ticker(asset)
        same = [row for exchange, row in by_stem[stem] if exchange == own]
        fitting = same or [row for exchange, row in by_stem[stem] if not (exchange and own)]
        if asset in exact or len(fitting) == 1:
            rows[asset] = exact[asset] if asset in exact else fitting[0]
    return rows


def _split_ticker(code: str) -> tuple[str, str]:
    """Split a ticker into its stem and exchange. 005930.KS, A005930, KRX:005930 and 5930 all have one stem."""
    text = re.sub(r"^[A-Z]+: ?|^(A|S[HZ]\.?)(?=\d{4}\w\w$)| (EQUITY|INDEX)$|\.0$", "", code.upper())
    split = re.fullmatch(r"(\S+)(?:[./-]([A-Z]{1,4})| ([A-Z]{2}))", text)
    stem, exchange = (split[1], split[2] or split[3]) if split else (text, "")
    return stem.lstrip("0") or stem, exchange


def _name_and_sector_columns(columns: list[Column], headed: bool) -> tuple[Column, Column]:
    """Find the name and sector columns by their headings, or else because names are distinct and sectors repeat."""

    def heading(column: Column) -> str:
        return column[0] if headed else ""

    def variety(column: Column) -> float:
        cells = list(filter(None, column[headed:]))
        return len(set(cells)) / max(len(cells), 1)

    ranked = [(rank, at) for at, c in enumerate(columns) if (rank := vocabulary.sector_rank(heading(c))) is not None]
    sectors = columns[min(ranked)[1]] if ranked else ()
    rest = [
        column
        for at, column in enumerate(columns)
        if at not in [place for _, place in ranked] and not vocabulary.is_other_attribute_heading(heading(column))
    ]
    names = next((column for column in rest if vocabulary.is_company_heading(heading(column))), ())
    unknown = [column for column in rest if not vocabulary.is_company_heading(heading(column))]
    # A second kind of code, such as an ISIN, is not a name.
    unknown = [c for c in unknown if not all(re.fullmatch(r"[A-Z.]*\d[A-Z\d.]*|", cell) for cell in c[headed:])]
    names = names or next((column for column in unknown if variety(column) > 0.9), ())
    repeating = (c for c in unknown if c is not names and variety(c) <= 0.9 and len(set(c[headed:])) > 1)
    return names, sectors or next(repeating, ())


def _describe_field(what: str, heading: str) -> str:
    """Describe a field for the note, quoting its heading unless that is simply the field's name."""
    return what if heading.casefold() in ("", what.casefold(), what.casefold()[:-1]) else f"{what} (under {heading})"

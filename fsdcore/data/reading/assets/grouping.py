"""Sorts a table's columns by the asset that they describe."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

from fsdcore.data.reading.assets.relations import Relations
from fsdcore.data.reading.cells import vocabulary
from fsdcore.data.reading.cells.numbers import CURRENCY_CODES
from fsdcore.data.reading.cells.vocabulary import Field, field_of, looks_like_code
from fsdcore.data.reading.layout.header import Header, Row, lists_fields

_CUT = r"[\s_.,:|/()'\[\]-]+"


@dataclass
class Stock:
    name: str | None
    """None where the table does not say."""
    labels: Row
    """Its columns, each under the name of its field."""
    is_download: bool = True
    """Otherwise it is one column under the asset's name, with perhaps a change beside it."""


def find_stocks(columns: list[int], header: Header, relations: Relations) -> list[Stock]:
    """By a second row of headings, else by what the headings share, else by the numbers. Some columns fit none."""
    labels = {column: header.labels[column] for column in columns}
    if header.owners:
        return _by_second_row(labels, header.owners, relations)
    stocks = _by_affix(labels, relations)
    taken = {column for stock in stocks for column in stock.labels}
    rest = {column: label for column, label in labels.items() if column not in taken}
    has_bar = any(bar[0] in rest for bar in relations.bars)
    known = [label for label in rest.values() if field_of(label) is not None]
    if has_bar or lists_fields(rest.values()) or (stocks and len(known) > 1 and lists_fields(known)):
        apart = {c: label for c, label in rest.items() if _stands_apart(c, rest, relations, bool(stocks))}
        stocks += _by_position({c: label for c, label in rest.items() if c not in apart}, relations)
        rest = apart
    return sorted(stocks + _one_each(rest, relations), key=lambda stock: min(stock.labels))


def fields_by_label(downloads: list[Row], relations: Relations) -> dict[str, Field]:
    """What the numbers say of a heading in most downloads holds in all, even in one whose own numbers say little."""
    votes: dict[str, Counter[Field]] = defaultdict(Counter)
    for labels in downloads:
        for column, label in labels.items():
            if label and column in relations.fields:
                votes[label][relations.fields[column]] += 1
    # An adjusted close differs from the close only in stocks that paid or split.
    return {
        label: Field.ADJUSTED if Field.ADJUSTED in own else max(own, key=lambda kind: (own[kind], kind))
        for label, own in votes.items()
    }


def _by_second_row(labels: Row, owners: Row, relations: Relations) -> list[Stock]:
    owners = {column: owners[column] for column in labels}
    if not lists_fields(labels.values()):
        # One stock's columns share the row that names stocks, and volumes share the row that names fields.
        tied = [pair for pair in relations.closes.items() if pair[0] != pair[1] and set(pair) <= set(labels)]
        volumes = sorted(relations.volumes & set(labels))
        if not tied and not volumes:
            joined = {c: owners[c] if len(set(labels.values())) == 1 else f"{owners[c]} {labels[c]}" for c in labels}
            return _one_each({column: name.strip() for column, name in joined.items()}, relations)
        if labels[tied[0][0]] == labels[tied[0][1]] if tied else len({labels[c] for c in volumes}) == len(volumes) > 1:
            labels, owners = owners, labels
    grouped: dict[str, Row] = defaultdict(dict)
    for column, label in labels.items():
        grouped[owners[column]][column] = label
    return [Stock(owner or None, own) for owner, own in grouped.items()]


def _by_affix(labels: Row, relations: Relations) -> list[Stock]:
    """Headings such as AAPL.Close and Volume_AAPL hold a stock and a field."""
    pairs = {c: vocabulary.split_field(label) for c, label in labels.items() if field_of(label) is None}
    owners = {pair[0] for pair in pairs.values() if pair is not None}
    fields: set[str] = set()
    for bar in relations.bars:
        shared = _shared_affix([labels.get(column, "") for column in bar])
        if shared and (looks_like_code(shared) or _recurs(shared, labels[bar[0]], labels)):
            fields |= {rest for column in bar for affix, rest in _cuts(labels[column]) if affix == shared}
    # What is a field beside one stock's name is a field beside another's.
    owners |= (
        {affix for label in labels.values() for affix, rest in _cuts(label) if rest in fields} if fields else set()
    )
    if not owners:
        return []
    grouped: dict[str, Row] = defaultdict(dict)
    for column, label in labels.items():
        if (pair := pairs.get(column)) is not None:
            grouped[pair[0]][column] = pair[1]
        elif label in owners and field_of(label) is None:
            grouped[label][column] = label
        elif fitting := [(owner, rest) for owner, rest in _cuts(label) if owner in owners and column in pairs]:
            owner, rest = max(fitting, key=lambda pair: len(pair[0]))
            grouped[owner][column] = rest

    learned = fields_by_label(list(grouped.values()), relations)

    def kinds(own: Row) -> list[Field]:
        found = (learned.get(label) if field_of(label) is None else field_of(label) for label in own.values())
        return [kind for kind in found if kind is not None]

    priced = {
        owner: len(kinds(own)) + (owner in own.values())
        for owner, own in grouped.items()
        if (owner in own.values() or min(kinds(own), default=Field.OTHER) < Field.VALUE)
        and not re.fullmatch(f"time|date|{CURRENCY_CODES}", owner, re.I)
    }
    # It takes two fields to make a download: "Value Return" and "Value Small" are two assets.
    downloads = {owner for owner, described in priced.items() if described > 1}
    if downloads or any(field_of(label) is not None and label != label.upper() for label in labels.values()):
        # Beside them a lone "Close_KOSPI" is one too, but not "Previous Close".
        downloads |= {
            owner
            for owner in priced
            if len(grouped[owner]) == 1 and (downloads or looks_like_code(owner) or vocabulary.names_index(owner))
        }
    # pandas tells repeated headings apart as Close.1, or Close_x and Close_y.
    return [Stock(None if re.fullmatch(r"\d\d?|[xy]", name) else name, grouped[name]) for name in downloads]


def _cuts(label: str) -> list[tuple[str, str]]:
    """Every way to take a start or an end off a heading, with what is left."""
    text = label.strip("()'[] ")
    halves = [(text[: cut.start()], text[cut.end() :]) for cut in re.finditer(_CUT, text)]
    return [pair for half in halves for pair in (half, half[::-1]) if all(pair)]


def _recurs(affix: str, label: str, labels: Row) -> bool:
    """Whether the rest of a heading stands in another too. "Price" in "High Price" and "Low Price" is no stock."""
    own = next(rest for start, rest in _cuts(label) if start == affix)
    return any(other == own or (other != label and own in dict(_cuts(other))) for other in labels.values())


def _shared_affix(labels: list[str]) -> str:
    shared = set.intersection(*({affix for affix, _ in _cuts(label)} for label in labels))
    return max(sorted(shared), key=len, default="")


def _stands_apart(column: int, labels: Row, relations: Relations, beside_others: bool) -> bool:
    """Whether a column beside a download is another asset, such as the index."""
    label = labels[column]
    if column not in relations.steady or column in relations.closes or field_of(label) is not None:
        return False
    if vocabulary.names_indicator(label) or list(labels.values()).count(label) > 1:
        return False
    own = [labels[at] for at in labels if at in relations.closes or field_of(labels[at]) is not None]
    is_ticker = looks_like_code(label) and not all(map(looks_like_code, own))
    return is_ticker or vocabulary.names_index(label) or (beside_others and not own)


def _by_position(labels: Row, relations: Relations) -> list[Stock]:
    """Downloads under the same headings, or under none: the next starts where a heading or a high and low recur."""
    columns = list(labels)
    firsts = sorted({relations.closes[bar[0]]: min(bar) for bar in relations.bars[::-1] if bar[0] in labels}.values())
    repeats = max(Counter(filter(None, labels.values())).values(), default=1) > 1
    starts = [] if repeats else [first - (firsts[0] - columns[0]) for first in firsts[1:]]
    blocks: list[Row] = [{}]
    for column, label in labels.items():
        if (label and label in blocks[-1].values()) or (starts and column >= starts[0]):
            blocks.append({})
            starts = starts[1:]
        blocks[-1][column] = label
    return [Stock(None, block) for block in blocks if block]


def _one_each(labels: Row, relations: Relations) -> list[Stock]:
    """One column an asset, but for what only describes another."""
    grouped: dict[int, Row] = defaultdict(dict)
    for column, label in labels.items():
        close = relations.closes.get(column, column)
        if column not in relations.volumes and not vocabulary.names_volume(label):
            grouped[close if close in labels else column][column] = label
    stocks = [Stock(labels[close], own, is_download=False) for close, own in grouped.items()]
    if len(stocks) == 1 and (name := stocks[0].name) and len(labels) > 1 and not looks_like_code(name):
        others = [label for label in labels.values() if label != name]
        if not any(name in label or vocabulary.names_volume(label) for label in others):
            return [Stock(None, labels)]  # A close and its volume, in words that are not known.
    return stocks

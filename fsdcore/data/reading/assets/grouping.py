"""Groups a table's columns by the asset that they describe."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

from fsdcore.data.reading.assets.funds import Fund, record_fund
from fsdcore.data.reading.assets.relations import Relations
from fsdcore.data.reading.cells import vocabulary
from fsdcore.data.reading.cells.fund_headings import FundField, fund_field_of
from fsdcore.data.reading.cells.numbers import CURRENCY_CODES
from fsdcore.data.reading.cells.vocabulary import Field, field_of, looks_like_ticker
from fsdcore.data.reading.layout.header import Header, Labels, lists_fields

_SEPARATOR = r"[\s_.,:|/()'\[\]-]+"


@dataclass
class ColumnGroup:
    """The columns that describe one asset."""

    name: str | None
    """The asset's name, or None if the table does not give one."""
    labels: Labels
    """The heading of each column, without the asset's name where that was a prefix or suffix."""
    has_fields: bool = True
    """Whether the headings name fields, such as Open and Close. If not, the price is headed by the asset's name."""


def group_columns(columns: list[int], header: Header, relations: Relations, fund: Fund | None) -> list[ColumnGroup]:
    """Group the columns by a second header row, or else by shared parts of headings, or else by their numbers.

    A column that fits no group, such as a stray volume, is left out.
    """
    labels = {column: header.labels[column] for column in columns}
    if header.asset_names:
        return _by_second_row(labels, header.asset_names, relations)
    groups = _by_affix(labels, relations)
    taken = {column for group in groups for column in group.labels}
    rest = {column: label for column, label in labels.items() if column not in taken}
    if fund is not None and not groups:
        return _around_fund(fund, labels, relations)
    has_bar = any(bar[0] in rest for bar in relations.bars)
    known = [label for label in rest.values() if field_of(label) is not None]
    if has_bar or lists_fields(rest.values()) or (groups and len(known) > 1 and lists_fields(known)):
        apart = {c: label for c, label in rest.items() if _is_separate_asset(c, rest, relations, bool(groups))}
        groups += _by_position({c: label for c, label in rest.items() if c not in apart}, relations)
        rest = apart
    return sorted(groups + _one_column_per_asset(rest, relations), key=lambda group: min(group.labels))


def fields_by_label(downloads: list[Labels], relations: Relations) -> dict[str, Field]:
    """Infer the field that each heading stands for, by a vote among the groups that have the heading.

    This identifies a column even in a group whose own numbers are inconclusive.
    """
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


def _around_fund(fund: Fund, labels: Labels, relations: Relations) -> list[ColumnGroup]:
    """Group a fund's columns, and make each other price an asset, as the fund's benchmark is."""
    record_fund(fund, relations)
    own = {c: label for c, label in labels.items() if relations.closes.get(c) == fund.price}
    if field_of(labels[fund.price]) is not None:
        own = {c: label for c, label in labels.items() if c in own or field_of(label) is not None}
    if fund.is_alone:
        own = {c: label for c, label in labels.items() if not _is_separate_asset(c, labels, relations, False)}
    others = _one_column_per_asset({c: label for c, label in labels.items() if c not in own}, relations)
    heading = labels[fund.price]
    is_name = field_of(heading) is None and (others or looks_like_ticker(heading) or vocabulary.split_field(heading))
    return sorted([ColumnGroup(heading if is_name else None, own), *others], key=lambda group: min(group.labels))


def _by_second_row(labels: Labels, owners: Labels, relations: Relations) -> list[ColumnGroup]:
    """Group the columns of a two-row header, after deciding which row names assets and which names fields."""
    owners = {column: owners[column] for column in labels}
    if not lists_fields(labels.values()):
        # One stock's columns share the row that names stocks, and volumes share the row that names fields.
        tied = [pair for pair in relations.closes.items() if pair[0] != pair[1] and set(pair) <= set(labels)]
        volumes = sorted(relations.volumes & set(labels))
        if not tied and not volumes:
            joined = {c: owners[c] if len(set(labels.values())) == 1 else f"{owners[c]} {labels[c]}" for c in labels}
            return _one_column_per_asset({column: name.strip() for column, name in joined.items()}, relations)
        if labels[tied[0][0]] == labels[tied[0][1]] if tied else len({labels[c] for c in volumes}) == len(volumes) > 1:
            labels, owners = owners, labels
    grouped: dict[str, Labels] = defaultdict(dict)
    for column, label in labels.items():
        grouped[owners[column]][column] = label
    return [ColumnGroup(owner or None, own) for owner, own in grouped.items()]


def _by_affix(labels: Labels, relations: Relations) -> list[ColumnGroup]:
    """Group the columns whose headings join an asset and a field, such as AAPL.Close and Volume_AAPL."""
    pairs = {c: vocabulary.split_field(label) for c, label in labels.items() if field_of(label) is None}
    owners = {pair[0] for pair in pairs.values() if pair is not None}
    fields: set[str] = set()
    for bar in relations.bars:
        shared = _shared_affix([labels.get(column, "") for column in bar])
        if shared and (looks_like_ticker(shared) or _recurs(shared, labels[bar[0]], labels)):
            fields |= {rest for column in bar for affix, rest in _affix_splits(labels[column]) if affix == shared}
    # What is a field beside one stock's name is a field beside another's.
    owners |= (
        {affix for label in labels.values() for affix, rest in _affix_splits(label) if rest in fields}
        if fields
        else set()
    )
    if not owners:
        return []
    grouped: dict[str, Labels] = defaultdict(dict)
    for column, label in labels.items():
        if (pair := pairs.get(column)) is not None:
            grouped[pair[0]][column] = pair[1]
        elif label in owners and field_of(label) is None:
            grouped[label][column] = label
        elif fitting := [(owner, rest) for owner, rest in _affix_splits(label) if owner in owners and column in pairs]:
            owner, rest = max(fitting, key=lambda pair: len(pair[0]))
            grouped[owner][column] = rest

    learned = fields_by_label(list(grouped.values()), relations)

    def kinds(own: Labels) -> list[Field]:
        found = (learned.get(label) if field_of(label) is None else field_of(label) for label in own.values())
        return [kind for kind in found if kind is not None]

    priced = {
        owner: len(kinds(own)) + (owner in own.values())
        for owner, own in grouped.items()
        if (owner in own.values() or min(kinds(own), default=Field.OTHER) < Field.VALUE)
        and not re.fullmatch(f"time|date|{CURRENCY_CODES}", owner, re.I)
    }
    # A group needs at least two fields, because "Value Return" and "Value Small" are two assets.
    downloads = {owner for owner, described in priced.items() if described > 1}
    if downloads or any(field_of(label) is not None and label != label.upper() for label in labels.values()):
        # Beside such groups, a single "Close_KOSPI" is a group too, whereas "Previous Close" is not.
        downloads |= {
            owner
            for owner in priced
            if len(grouped[owner]) == 1
            and (downloads or looks_like_ticker(owner) or vocabulary.is_index_heading(owner))
        }
    # pandas tells repeated headings apart as Close.1, or Close_x and Close_y.
    return [ColumnGroup(None if re.fullmatch(r"\d\d?|[xy]", name) else name, grouped[name]) for name in downloads]


def _affix_splits(label: str) -> list[tuple[str, str]]:
    """List every split of a heading at a separator, as (prefix, rest) and as (suffix, rest)."""
    text = label.strip("()'[] ")
    halves = [(text[: cut.start()], text[cut.end() :]) for cut in re.finditer(_SEPARATOR, text)]
    return [pair for half in halves for pair in (half, half[::-1]) if all(pair)]


def _recurs(affix: str, label: str, labels: Labels) -> bool:
    """Return whether the heading, without the affix, is also the whole or a part of another heading.

    A field recurs for each asset. This test keeps "Price" in "High Price" and "Low Price" from being taken for an
    asset.
    """
    own = next(rest for start, rest in _affix_splits(label) if start == affix)
    return any(other == own or (other != label and own in dict(_affix_splits(other))) for other in labels.values())


def _shared_affix(labels: list[str]) -> str:
    shared = set.intersection(*({affix for affix, _ in _affix_splits(label)} for label in labels))
    return max(sorted(shared), key=len, default="")


def _is_separate_asset(column: int, labels: Labels, relations: Relations, beside_others: bool) -> bool:
    """Return whether a column beside one asset's fields is another asset, such as the index."""
    label = labels[column]
    if column not in relations.price_like or column in relations.closes or field_of(label) is not None:
        return False
    if vocabulary.is_indicator_heading(label) or list(labels.values()).count(label) > 1:
        return False
    own = [labels[at] for at in labels if at in relations.closes or field_of(labels[at]) is not None]
    is_ticker = looks_like_ticker(label) and not all(map(looks_like_ticker, own))
    return is_ticker or vocabulary.is_index_heading(label) or (beside_others and not own)


def _by_position(labels: Labels, relations: Relations) -> list[ColumnGroup]:
    """Group adjacent columns, starting a new group where a heading repeats or another OHLC bar begins."""
    columns = list(labels)
    firsts = sorted({relations.closes[bar[0]]: min(bar) for bar in relations.bars[::-1] if bar[0] in labels}.values())
    repeats = max(Counter(filter(None, labels.values())).values(), default=1) > 1
    starts = [] if repeats else [first - (firsts[0] - columns[0]) for first in firsts[1:]]
    blocks: list[Labels] = [{}]
    for column, label in labels.items():
        if (label and label in blocks[-1].values()) or (starts and column >= starts[0]):
            blocks.append({})
            starts = starts[1:]
        blocks[-1][column] = label
    return [ColumnGroup(None, block) for block in blocks if block]


def _one_column_per_asset(labels: Labels, relations: Relations) -> list[ColumnGroup]:
    """Make each column an asset, except for volumes and columns that are derived from another."""
    grouped: dict[int, Labels] = defaultdict(dict)
    for column, label in labels.items():
        close = relations.closes.get(column, column)
        is_size = fund_field_of(label) is FundField.OTHER and not looks_like_ticker(label)
        if column not in relations.volumes and not vocabulary.is_volume_heading(label) and not is_size:
            grouped[close if close in labels else column][column] = label
    groups = [ColumnGroup(labels[close], own, has_fields=False) for close, own in grouped.items()]
    if len(groups) == 1 and (name := groups[0].name) and len(labels) > 1 and not looks_like_ticker(name):
        others = [label for label in labels.values() if label != name]
        if not any(name in label or vocabulary.is_volume_heading(label) for label in others):
            return [ColumnGroup(None, labels)]  # These are a close and its volume, in an unknown language.
    return groups

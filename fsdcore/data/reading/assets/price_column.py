"""Chooses which of an asset's columns to read, preferring an adjusted close, then a return, then a close."""

from collections.abc import Sequence

from fsdcore.data.reading.assets.grouping import ColumnGroup
from fsdcore.data.reading.assets.relations import Relations
from fsdcore.data.reading.cells.vocabulary import (
    Field,
    field_of,
    is_cumulative_heading,
    is_fallback_field,
    is_percent_heading,
    is_volume_heading,
)
from fsdcore.data.reading.layout.header import Labels
from fsdcore.errors import Ambiguity, InputError, list_names


def priority_of(label: str) -> Field:
    kind = field_of(label)
    return Field.VALUE if kind is None else kind


def column_priorities(group: ColumnGroup, relations: Relations, learned: dict[str, Field]) -> dict[int, Field]:
    """Return the field of each column in the group. The lowest field is the best to read.

    A known heading overrides what the numbers suggest. The exception is "Return", which vendors put over one-period
    returns, cumulative returns and total return indices alike.
    """
    if not group.has_fields and len(group.labels) == 1:
        return dict.fromkeys(group.labels, Field.VALUE)
    if not group.has_fields:  # The heading names the price. What stands beside it was worked out from it.
        return {c: Field.CLOSE if label == group.name else Field.OTHER for c, label in group.labels.items()}
    by_word = {c: kind for c, label in group.labels.items() if (kind := field_of(label)) is not None}
    by_number = {c: learned.get(label, relations.fields.get(c, Field.VALUE)) for c, label in group.labels.items()}
    if any(kind in (Field.CLOSE, Field.PRICE) for kind in by_word.values()):
        by_number = {column: Field.VALUE if kind is Field.CLOSE else kind for column, kind in by_number.items()}
    for column in [column for column, kind in by_word.items() if kind is Field.RETURN]:
        if column in relations.cumulative:
            by_word[column] = Field.OTHER
        elif column in relations.levels or relations.fields.get(column) is Field.ADJUSTED:
            by_word[column] = Field.ADJUSTED
    return by_number | by_word


def require_requested_column(groups: Sequence[Labels], wanted: tuple[str, ...]) -> None:
    """Refuse the user's choice of column if there are columns to choose from and none has that heading."""
    names = list(dict.fromkeys(label for labels in groups for label in labels.values() if label))
    if any(len(labels) > 1 for labels in groups) and wanted and not _columns_named(dict(enumerate(names)), wanted):
        raise InputError(f"There is no column called {wanted[0]}. Choose from {list_names(names, 12)}.")


def best_column(labels: Labels, priorities: dict[int, Field], wanted: tuple[str, ...], relations: Relations) -> int:
    """Choose the column that the user asked for, or else the best of those in `priorities`.

    Raises Ambiguity if different columns are equally good.
    """
    if not (columns := _columns_named({column: labels[column] for column in priorities}, wanted)):
        best = min(priorities.values())
        columns = [column for column in priorities if priorities[column] == best]
        columns = [column for column in columns if not is_fallback_field(labels[column])] or columns
        if len({relations.hashes.get(column, column) for column in columns}) == 1:
            columns = columns[:1]
        if best is Field.OTHER or len({labels[column] for column in columns}) > 1:
            raise _column_ambiguity(labels, columns, relations)
    if len(columns) > 1:
        raise _duplicate_heading_error(labels[columns[0]])
    return columns[0]


def _columns_named(labels: Labels, wanted: tuple[str, ...]) -> list[int]:
    """Return the columns under the first of the wanted headings that exists. An exact match of case wins."""
    for name in wanted:
        alike = [column for column, label in labels.items() if label.casefold() == name.casefold()]
        if alike:
            return [column for column in alike if labels[column] == name] or alike
    return []


def _column_ambiguity(labels: Labels, columns: list[int], relations: Relations) -> InputError:
    """Build the error that asks the user to choose among the columns that can be prices or returns."""
    names = [labels[column] for column in columns]
    fit = [labels[column] for column in columns if _can_be_read(column, labels[column], relations)]
    if answers := {name: name for name in fit if name and list(labels.values()).count(name) == 1}:
        message = (
            f"Of {list_names(filter(None, names))}, it is not clear which holds the closing prices or the returns."
        )
        return Ambiguity(message, "column", dict(list(answers.items())[:12]))
    if any(fit):
        return _duplicate_heading_error(next(filter(None, fit)))
    return InputError(f"There are no prices or returns in {list_names(names)}. Add a column of closing prices.")


def _can_be_read(column: int, label: str, relations: Relations) -> bool:
    """Return whether a column can be offered as prices or returns.

    Volumes and cumulative returns cannot. Nor can a price change in money, which would be mistaken for a percentage.
    """
    if column in relations.cumulative or is_cumulative_heading(label) or is_volume_heading(label):
        return False
    is_return = column in relations.units or is_percent_heading(label) or field_of(label) is Field.RETURN
    return is_return or column in relations.price_like or column not in relations.hashes


def _duplicate_heading_error(label: str) -> InputError:
    return InputError(f"More than one column is called {label}. Name each after its asset.")

"""Chooses which of one stock's columns to read."""

from collections.abc import Sequence

from fsdcore.data.reading.assets.grouping import Stock
from fsdcore.data.reading.assets.relations import Relations
from fsdcore.data.reading.cells.vocabulary import (
    Field,
    field_of,
    is_second_best,
    names_cumulative,
    names_percent,
    names_volume,
)
from fsdcore.data.reading.layout.header import Row
from fsdcore.errors import Ambiguity, InputError, list_names


def rank_of(label: str) -> Field:
    kind = field_of(label)
    return Field.VALUE if kind is None else kind


def ranks_of(stock: Stock, relations: Relations, learned: dict[str, Field]) -> dict[int, Field]:
    """A heading that is known outranks what the numbers suggest, except that "return" has three meanings."""
    if not stock.is_download and len(stock.labels) == 1:
        return dict.fromkeys(stock.labels, Field.VALUE)
    if not stock.is_download:  # The heading names the price. What stands beside it was worked out from it.
        return {c: Field.CLOSE if label == stock.name else Field.OTHER for c, label in stock.labels.items()}
    by_word = {c: kind for c, label in stock.labels.items() if (kind := field_of(label)) is not None}
    by_number = {c: learned.get(label, relations.fields.get(c, Field.VALUE)) for c, label in stock.labels.items()}
    if any(kind in (Field.CLOSE, Field.PRICE) for kind in by_word.values()):
        by_number = {column: Field.VALUE if kind is Field.CLOSE else kind for column, kind in by_number.items()}
    for column in [column for column, kind in by_word.items() if kind is Field.RETURN]:
        if column in relations.cumulative:
            by_word[column] = Field.OTHER
        elif column in relations.levels or relations.fields.get(column) is Field.ADJUSTED:
            by_word[column] = Field.ADJUSTED
    return by_number | by_word


def require_wanted(stocks: Sequence[Row], wanted: tuple[str, ...]) -> None:
    """Where there is a choice, some stock must have the column that was asked for."""
    names = list(dict.fromkeys(label for labels in stocks for label in labels.values() if label))
    if any(len(labels) > 1 for labels in stocks) and wanted and not _called(dict(enumerate(names)), wanted):
        raise InputError(f"There is no column called {wanted[0]}. Choose from {list_names(names, 12)}.")


def best_column(labels: Row, ranks: dict[int, Field], wanted: tuple[str, ...], relations: Relations) -> int:
    """`ranks` has the columns that may be chosen."""
    if not (columns := _called({column: labels[column] for column in ranks}, wanted)):
        best = min(ranks.values())
        columns = [column for column in ranks if ranks[column] == best]
        columns = [column for column in columns if not is_second_best(labels[column])] or columns
        if len({relations.prints.get(column, column) for column in columns}) == 1:
            columns = columns[:1]
        if best is Field.OTHER or len({labels[column] for column in columns}) > 1:
            raise _question(labels, columns, relations)
    if len(columns) > 1:
        raise _repeated(labels[columns[0]])
    return columns[0]


def _called(labels: Row, wanted: tuple[str, ...]) -> list[int]:
    """The columns under the first of these headings that any has. Case counts only where it tells two apart."""
    for name in wanted:
        alike = [column for column, label in labels.items() if label.casefold() == name.casefold()]
        if alike:
            return [column for column in alike if labels[column] == name] or alike
    return []


def _question(labels: Row, columns: list[int], relations: Relations) -> InputError:
    """Only what can be read as prices or returns is offered."""
    names = [labels[column] for column in columns]
    fit = [labels[column] for column in columns if _can_be_read(column, labels[column], relations)]
    if answers := {name: name for name in fit if name and list(labels.values()).count(name) == 1}:
        message = (
            f"Of {list_names(filter(None, names))}, it is not clear which holds the closing prices or the returns."
        )
        return Ambiguity(message, "column", dict(list(answers.items())[:12]))
    if any(fit):
        return _repeated(next(filter(None, fit)))
    return InputError(f"There are no prices or returns in {list_names(names)}. Add a column of closing prices.")


def _can_be_read(column: int, label: str, relations: Relations) -> bool:
    """A change in money would pass for a return in percent."""
    if column in relations.cumulative or names_cumulative(label) or names_volume(label):
        return False
    is_return = column in relations.units or names_percent(label) or field_of(label) is Field.RETURN
    return is_return or column in relations.steady or column not in relations.prints


def _repeated(label: str) -> InputError:
    return InputError(f"More than one column is called {label}. Name each after its asset.")

"""Tells prices from returns as fractions, and those from returns in percent."""

import re
from dataclasses import dataclass
from unicodedata import normalize

import numpy as np
import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.data.reading.assets.roles import Source
from fsdcore.data.reading.cells.vocabulary import Field, names_cumulative, names_logarithm
from fsdcore.data.reading.grid import spread
from fsdcore.data.reading.hints import Hints
from fsdcore.data.table import Values
from fsdcore.errors import Ambiguity, InputError, list_names

# A typical move below the first is a fraction, and one above the second is in percent.
_MOVES = {"day": (0.04, 0.25), "week": (0.08, 0.4)}
_OTHER_MOVES = (0.1, np.inf)


@dataclass(frozen=True)
class Signs:
    """What a column shows of its kind. Columns that show the same are judged together."""

    percent: bool
    price: bool
    returns: bool
    logarithm: bool
    unit: Values | None
    told: bool
    cumulative: bool


def signs_of(source: Source, has_percent: bool, in_money: bool, hints: Hints) -> Signs:
    told = source.column in hints.columns
    # Unlike a sign in the cells, a heading can be overridden.
    headed = hints.values is None and not told and bool(re.search(r"[(\[]%[)\]]|\D%$", normalize("NFKC", source.label)))
    is_return = source.field is Field.RETURN
    is_price = not is_return and (in_money or source.field < Field.VALUE)
    return Signs(
        has_percent or headed,
        is_price,
        is_return,
        names_logarithm(source.label),
        source.unit,
        told,
        names_cumulative(source.label),
    )


def kind_of(table: pd.DataFrame, signs: Signs, hints: Hints) -> Values:
    # Above zero throughout, such a column may be the growth of 1 or of 100, which is as good as a price.
    if signs.cumulative and not (signs.told or hints.values) and (signs.percent or (table <= 0).any(axis=None)):
        raise InputError(
            f"By its heading, {list_names(table.columns, 3)} is cumulative, which cannot be used. Give prices, or each"
            " period's own return."
        )
    if signs.percent:
        return Values.PERCENT
    if signs.told and signs.price:
        return Values.PRICES
    if hints.values is not None and not (signs.told and hints.values == Values.PRICES):
        return Values(hints.values)
    if signs.unit is not None:
        return signs.unit
    if signs.price and (table.to_numpy() < 0).mean() < 0.2:
        return Values.PRICES
    try:
        kind = _infer(table, are_returns=signs.returns)
    except Ambiguity as question:
        raise _with_usable_answers(question, table, signs) from None
    if kind is Values.PERCENT and signs.logarithm:
        raise InputError("Log returns can be read only as fractions. Use prices or simple returns.")
    return Values.LOG if kind is Values.RETURNS and signs.logarithm else kind


def _with_usable_answers(question: Ambiguity, table: pd.DataFrame, signs: Signs) -> InputError:
    """No simple return is below -100%, and under a heading that says so a fraction is a logarithm."""
    lowest, floors = np.nanmin(table.to_numpy()), {Values.RETURNS: -1, Values.PERCENT: -100}
    kinds = [Values.LOG] if signs.logarithm else [Values(kind) for kind in question.answers]
    if answers := {kind.value: kind.description for kind in kinds if lowest >= floors.get(kind, -np.inf)}:
        return Ambiguity(str(question), question.topic, answers)
    return InputError(f"Numbers such as {lowest:g} are neither prices nor returns. Give one or the other.")


def _infer(table: pd.DataFrame, *, are_returns: bool) -> Values:
    """`are_returns` is for a table whose own heading says so."""
    period, lowest = period_name(table.index), np.nanmin(table.to_numpy())
    if table.size > 200_000:  # Stretches from all over it tell as much.
        table = table.iloc[
            np.unique(spread(np.arange(max(len(table) - 19, 1)), 15)[:, None] + np.arange(20)[: len(table)])
        ]
    sizes = table.abs().where(table != 0)
    typical, step = sizes.median(), sizes.diff().abs().median()
    signed = (table < 0).sum() > np.maximum(0.1 * table.count(), typical > 50 * step)
    steady = ~(step >= 0.3 * typical) & ~signed & typical.notna()
    # Vendors also write "Total Return" over the level of an index. A cumulative return would start near zero.
    if are_returns and steady.all() and lowest > 10 and (step < 0.15 * typical).all():
        return Values.PRICES
    if signed.any() or are_returns:
        size = typical[signed].median() if signed.any() else typical.median()
        if not are_returns and len(levels := typical.index[steady & (typical > max(20 * size, 1.5))]):
            raise InputError(
                f"Some columns look like prices ({list_names(levels, 3)}) and others like returns"
                f" ({list_names(typical.index[signed], 3)}). Make them all one or the other, or use two files."
            )
        if len(table) >= 20 and _accumulate(table.loc[:, signed] if signed.any() else table, signed=bool(signed.any())):
            raise Ambiguity(
                "Each number is close to the one before, as with cumulative returns, which cannot be used: give prices,"
                " or each period's own return. If that is what these are, say in which unit.",
                "values",
                {kind: kind.description for kind in (Values.RETURNS, Values.PERCENT)},
            )
        fraction, percent = _MOVES.get(period, _OTHER_MOVES)
        if size <= fraction and lowest >= -1:
            return Values.RETURNS
        if size > percent or (size > fraction and lowest < -1):
            return Values.PERCENT
    elif steady.mean() > 0.5:
        # Small positive numbers could as well be gains, or growth factors such as 1.01, unless they wander.
        wanders = len(table) >= 20 and (sizes.diff().var() / sizes.var()).median() < 0.8
        if typical.max() > 1.5 or (wanders and typical.max() > 0.1):
            return Values.PRICES
    answers = [*[Values.PRICES] * (not (are_returns or signed.any())), Values.RETURNS, Values.PERCENT]
    doubt = "prices, returns as fractions or returns in percent" if len(answers) > 2 else "fractions or in percent"
    raise Ambiguity(f"The numbers could be {doubt}.", "values", {kind: kind.description for kind in answers})


def _accumulate(table: pd.DataFrame, *, signed: bool) -> bool:
    """A rate of interest moves slowly too, but it is never negative and does not start from nothing."""
    from_nothing = (table.bfill().iloc[0] <= 0.1 * table.median()).all() and table.max(axis=None) > 3  # type: ignore[operator]
    return bool((signed or from_nothing) and (table.diff().var() / table.var()).median() < 0.4)

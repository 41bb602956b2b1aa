"""Infers whether numbers are prices, simple returns as fractions, returns in percent or log returns."""

import re
from dataclasses import dataclass
from unicodedata import normalize

import numpy as np
import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.data.reading.assets.roles import SourceColumn
from fsdcore.data.reading.cells.vocabulary import Field, is_cumulative_heading, is_log_return_heading
from fsdcore.data.reading.grid import sample_evenly
from fsdcore.data.reading.hints import Hints
from fsdcore.data.table import ValueKind
from fsdcore.errors import Ambiguity, InputError, list_names

# By frequency, returns are fractions if their median absolute value is at most the first number, and percentages if
# it is above the second. Between the two, either is plausible, so the user is asked.
_UNIT_THRESHOLDS = {"day": (0.04, 0.25), "week": (0.08, 0.4)}
_DEFAULT_UNIT_THRESHOLDS = (0.1, np.inf)


@dataclass(frozen=True)
class KindEvidence:
    """What a column's heading, symbols and hints say about its kind. Columns that agree are judged together."""

    percent: bool
    price: bool
    returns: bool
    logarithm: bool
    unit: ValueKind | None
    hinted: bool
    cumulative: bool


def evidence_of(source: SourceColumn, has_percent: bool, in_money: bool, hints: Hints) -> KindEvidence:
    hinted = source.column in hints.columns
    # Unlike a sign in the cells, a heading can be overridden.
    headed = (
        hints.values is None and not hinted and bool(re.search(r"[(\[]%[)\]]|\D%$", normalize("NFKC", source.label)))
    )
    is_return = source.field is Field.RETURN
    is_price = not is_return and (in_money or source.field < Field.VALUE)
    return KindEvidence(
        has_percent or headed,
        is_price,
        is_return,
        is_log_return_heading(source.label),
        source.unit,
        hinted,
        is_cumulative_heading(source.label),
    )


def infer_kind(table: pd.DataFrame, evidence: KindEvidence, hints: Hints) -> ValueKind:
    """Decide the kind from percent signs, the user's hints and the headings, and only then from the numbers.

    Raises Ambiguity if more than one kind is plausible.
    """
    # Above zero throughout, such a column may be the growth of 1 or of 100, which is as good as a price.
    if (
        evidence.cumulative
        and not (evidence.hinted or hints.values)
        and (evidence.percent or (table <= 0).any(axis=None))
    ):
        raise InputError(
            f"By its heading, {list_names(table.columns, 3)} is cumulative, which cannot be used. Give prices, or each"
            " period's own return."
        )
    if evidence.percent:
        return ValueKind.PERCENT
    if evidence.hinted and evidence.price:
        return ValueKind.PRICES
    if hints.values is not None and not (evidence.hinted and hints.values == ValueKind.PRICES):
        return ValueKind(hints.values)
    if evidence.unit is not None:
        return evidence.unit
    if evidence.price and (table.to_numpy() < 0).mean() < 0.2:
        return ValueKind.PRICES
    try:
        kind = _infer_from_numbers(table, are_returns=evidence.returns)
    except Ambiguity as question:
        raise _with_usable_answers(question, table, evidence) from None
    if kind is ValueKind.PERCENT and evidence.logarithm:
        raise InputError("Log returns can be read only as fractions. Use prices or simple returns.")
    return ValueKind.LOG if kind is ValueKind.RETURNS and evidence.logarithm else kind


def _with_usable_answers(question: Ambiguity, table: pd.DataFrame, evidence: KindEvidence) -> InputError:
    """Keep only the answers that the numbers allow.

    A simple return cannot be below -100%, and a column headed as log returns can be read only as those.
    """
    lowest, floors = np.nanmin(table.to_numpy()), {ValueKind.RETURNS: -1, ValueKind.PERCENT: -100}
    kinds = [ValueKind.LOG] if evidence.logarithm else [ValueKind(kind) for kind in question.answers]
    if answers := {kind.value: kind.description for kind in kinds if lowest >= floors.get(kind, -np.inf)}:
        return Ambiguity(str(question), question.topic, answers)
    return InputError(f"Numbers such as {lowest:g} are neither prices nor returns. Give one or the other.")


def _infer_from_numbers(table: pd.DataFrame, *, are_returns: bool) -> ValueKind:
    """Decide the kind from the signs, sizes and persistence of the numbers.

    Prices are positive and change by a small part of their level, whereas returns often change sign. `are_returns` is
    true if the headings say that the columns are returns.
    """
    period, lowest = period_name(table.index), np.nanmin(table.to_numpy())
    if table.size > 200_000:  # Fifteen evenly spaced runs of 20 rows stand in for a large table.
        table = table.iloc[
            np.unique(sample_evenly(np.arange(max(len(table) - 19, 1)), 15)[:, None] + np.arange(20)[: len(table)])
        ]
    sizes = table.abs().where(table != 0)
    typical, step = sizes.median(), sizes.diff().abs().median()
    signed = (table < 0).sum() > np.maximum(0.1 * table.count(), typical > 50 * step)
    steady = ~(step >= 0.3 * typical) & ~signed & typical.notna()
    # Vendors also write "Total Return" over the level of an index. A cumulative return would start near zero.
    if are_returns and steady.all() and lowest > 10 and (step < 0.15 * typical).all():
        return ValueKind.PRICES
    if signed.any() or are_returns:
        size = typical[signed].median() if signed.any() else typical.median()
        if not are_returns and len(levels := typical.index[steady & (typical > max(20 * size, 1.5))]):
            raise InputError(
                f"Some columns look like prices ({list_names(levels, 3)}) and others like returns"
                f" ({list_names(typical.index[signed], 3)}). Make them all one or the other, or use two files."
            )
        if len(table) >= 20 and _look_cumulative(
            table.loc[:, signed] if signed.any() else table, signed=bool(signed.any())
        ):
            raise Ambiguity(
                "Each number is close to the one before, as with cumulative returns, which cannot be used: give prices,"
                " or each period's own return. If that is what these are, say in which unit.",
                "values",
                {kind: kind.description for kind in (ValueKind.RETURNS, ValueKind.PERCENT)},
            )
        fraction, percent = _UNIT_THRESHOLDS.get(period, _DEFAULT_UNIT_THRESHOLDS)
        if size <= fraction and lowest >= -1:
            return ValueKind.RETURNS
        if size > percent or (size > fraction and lowest < -1):
            return ValueKind.PERCENT
    elif steady.mean() > 0.5:
        # Small positive numbers could as well be gains, or growth factors such as 1.01, unless they wander.
        wanders = len(table) >= 20 and (sizes.diff().var() / sizes.var()).median() < 0.8
        if typical.max() > 1.5 or (wanders and typical.max() > 0.1):
            return ValueKind.PRICES
    answers = [ValueKind.RETURNS, ValueKind.PERCENT]
    if not (are_returns or signed.any()):
        answers.insert(0, ValueKind.PRICES)
    doubt = "prices, returns as fractions or returns in percent" if len(answers) > 2 else "fractions or in percent"
    raise Ambiguity(f"The numbers could be {doubt}.", "values", {kind: kind.description for kind in answers})


def _look_cumulative(table: pd.DataFrame, *, signed: bool) -> bool:
    """Return whether the columns look like cumulative returns.

    The ratio var(diff(x)) / var(x) is about 2 for independent returns and near 0 for their running sum. It is small for
    an interest rate too, so the columns must also change sign or start near zero.
    """
    from_nothing = (table.bfill().iloc[0] <= 0.1 * table.median()).all() and table.max(axis=None) > 3  # type: ignore[operator]
    return bool((signed or from_nothing) and (table.diff().var() / table.var()).median() < 0.4)

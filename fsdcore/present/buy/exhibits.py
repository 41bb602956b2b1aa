"""What the Buy page shows, for the report, the workbook and the command."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.latest_portfolio import awaits_confirmation
from fsdcore.analysis.question import Question
from fsdcore.analysis.rebalancing import account_value, advised_trades
from fsdcore.analysis.sweep_answers import same_except_swept
from fsdcore.errors import InputError
from fsdcore.present.buy import sweeps
from fsdcore.present.buy import trades as words
from fsdcore.present.buy.verdict import improvement_sentence, older_than_prices, trade_verdict
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.style import Card
from fsdcore.present.text import sentences
from fsdcore.present.verdict import KeyFigure, Verdict
from fsdcore.studies.buy.trades import Trades


@dataclass(frozen=True, eq=False)
class Exhibit:
    title: str
    sheet: str
    """Its name in the workbook."""
    tables: Sequence[pd.DataFrame] = ()
    verdict: Verdict | None = None
    figures: Sequence[KeyFigure] = ()
    card: Card | None = None
    notes: Sequence[str] = ()
    trades: Trades | None = None

    @property
    def lines(self) -> list[str]:
        figures = [f"{one.label}: {one.value} ({one.beside})." for one in self.figures]
        return [*(self.verdict.lines if self.verdict else ()), *figures, *self.notes]


def exhibits(answer: Answer, analysis: Analysis | None) -> list[Exhibit]:
    """Collect the trade list and the trade-off curves that belong to this answer's question."""
    analysis = analysis or Analysis(answer.question, [answer])
    question = analysis.question_of(answer)
    if (orders := trade_list(answer, question, analysis)) is None:
        return []
    found = [orders]
    for keyword, points in analysis.sweeps.items():
        if keyword != "max_volatility" and same_except_swept(keyword, points[0].question, question):
            results = [point.result for point in points]
            card = sweeps.sweep_card(results, keyword, sweeps.own_place(answer.result, results[0].problem, keyword))
            table, name = sweeps.sweep_table(results, keyword), keyword.removeprefix("max_").capitalize()
            found.append(Exhibit(card.title, name, [table], card=card, notes=[sweeps.finding(results, keyword)]))
    return found


def budget_is_example(question: Question, analysis: Analysis) -> bool:
    """Whether the orders rest on a default budget, because the user gave neither one nor an account."""
    with suppress(InputError):
        return account_value(question) is None and "budget" not in analysis.settings("buy", question)
    return False


def trade_list(answer: Answer, question: Question, analysis: Analysis) -> Exhibit | None:
    """Return None if the answer advises nothing."""
    if awaits_confirmation(question):
        note = "There are no orders until the holdings and their currency have been confirmed."
        return None if Comparison.of(answer.result) is None else Exhibit("The orders", "Trades", notes=[note])
    try:
        trades = advised_trades(answer, question, analysis.settings("buy", question))
    except InputError as error:
        return Exhibit("The orders", "Trades", notes=[f"There are no orders. {error}"])
    if trades is None:
        return None
    example = (
        f"No budget was given, so {trades.request.budget} is an example."
        if budget_is_example(question, analysis)
        else ""
    )
    exhibit = trade_exhibit(trades, question, sentences(example, older_than_prices(answer, question)))
    return replace(exhibit, verdict=trade_verdict(trades, is_repriced=question.is_repriced_from(answer.question)))


def trade_exhibit(trades: Trades, question: Question, remark: str | None = None) -> Exhibit:
    sectors = words.trade_sectors(trades, question.data)
    return Exhibit(
        "The orders",
        "Trades",
        [words.trade_table(trades).rename(index=question.dataset.label), *([] if sectors.empty else [sectors])],
        trade_verdict(trades),
        words.trade_figures(trades),
        notes=list(filter(None, [improvement_sentence(trades), remark, *words.trade_notes(trades, question)])),
        trades=trades,
    )

"""What the Buy page shows, for the report, the workbook and the command."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.question import Question
from fsdcore.analysis.rebalancing import account_value, trades_of_answer
from fsdcore.analysis.sweep_answers import same_except_swept
from fsdcore.errors import InputError
from fsdcore.present.buy import sweeps
from fsdcore.present.buy import trades as words
from fsdcore.present.buy.cost import cost_sentence
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.style import Card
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

    @property
    def lines(self) -> list[str]:
        figures = [f"{one.label}: {one.value} ({one.beside[0].lower()}{one.beside[1:]})." for one in self.figures]
        return [*(self.verdict.lines if self.verdict else ()), *figures, *self.notes]


def exhibits(answer: Answer, analysis: Analysis | None) -> list[Exhibit]:
    """Collect the trade list and the trade-off curves that belong to this answer's question."""
    analysis = analysis or Analysis(answer.question, [answer])
    if Comparison.of(answer.result) is None:
        return []
    question = analysis.question_of(answer)
    found = [trade_list(answer, question, analysis)]
    for keyword, points in analysis.sweeps.items():
        if keyword != "max_volatility" and same_except_swept(keyword, points[0].question, question):
            results = [point.result for point in points]
            card = sweeps.sweep_card(results, keyword, sweeps.own_place(answer.result, results[0].problem, keyword))
            table, name = sweeps.sweep_table(results, keyword), keyword.removeprefix("max_").capitalize()
            found.append(Exhibit(card.title, name, [table], card=card, notes=[sweeps.finding(results, keyword)]))
    return found


def trades_for_answer(answer: Answer, question: Question, analysis: Analysis) -> Trades:
    """Work out the trades for an answer that has a portfolio. An unusable budget or price raises InputError."""
    shown = Comparison.of(answer.result)
    assert shown is not None
    weights = pd.Series(shown.weights, shown.problem.returns.columns)
    return trades_of_answer(answer, question, weights, analysis.settings("buy", question))


def trade_list(answer: Answer, question: Question, analysis: Analysis) -> Exhibit:
    try:
        trades = trades_for_answer(answer, question, analysis)
    except InputError as error:
        return Exhibit("The orders", "Trades", notes=[f"There are no orders. {error}"])
    is_example = account_value(question) is None and "budget" not in analysis.settings("buy", question)
    remarks = (
        f"No budget was given, so {trades.request.budget} is an example." if is_example else "",
        words.older_than_prices(answer, question),
        cost_sentence(answer, analysis.answers),
    )
    return trade_exhibit(trades, question, " ".join(filter(None, remarks)))


def trade_exhibit(trades: Trades, question: Question, remark: str | None = None) -> Exhibit:
    sectors = words.trade_sectors(trades, question.data)
    return Exhibit(
        "The orders",
        "Trades",
        [words.trade_table(trades).rename(index=question.dataset.label), *([] if sectors.empty else [sectors])],
        words.trade_verdict(trades),
        words.trade_figures(trades),
        notes=list(filter(None, [remark, *words.trade_notes(trades, question)])),
    )

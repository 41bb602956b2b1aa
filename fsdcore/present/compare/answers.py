"""The answers so far, side by side, each with its own question."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.comparison import answer_name
from fsdcore.analysis.outcome import outcome_of
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.key_figures import annualisation, return_label, volatility_label
from fsdcore.present.labels import OUTCOMES, TRUST_VERDICTS
from fsdcore.present.question.phrases import labels
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.trust.walk_forward import decisive_verdict
from fsdcore.studies.statistics import Statistics


def answers_table(answers: Sequence[Answer]) -> pd.DataFrame:
    """Give a row to each answer, the latest first. Returns, volatilities and weights are in percent."""

    def row(answer: Answer) -> dict[str, Any]:
        shown, verdict, asked = Comparison.of(answer.result), decisive_verdict(answer), labels(answer.question)
        cells: dict[str, Any] = {part.value.capitalize(): text for part, text in asked.items()}
        cells |= {
            "Does it dominate?": OUTCOMES[outcome_of(answer.result)],
            "Did it work afterwards?": "" if verdict is None else TRUST_VERDICTS[verdict],
        }
        if shown is None:
            return cells
        periods, unit = annualisation(shown.problem.returns.index)
        figures = Statistics.of(ReturnPair.of(shown).portfolio_series).over(periods)
        cells |= {
            f"{return_label(unit)}, %": 100 * figures.mean,
            f"{volatility_label(unit)}, %": 100 * figures.volatility,
        }
        return cells | {"Maximum drawdown, %": 100 * figures.drawdown, "Seed": answer.question.search.seed}

    def weights(answer: Answer) -> dict[str, float]:
        shown = Comparison.of(answer.result)
        return (
            {} if shown is None else {f"Weight of {asset}, %": 100 * weight for asset, weight in shown.holdings.items()}
        )

    names = pd.Index([answer_name(at, answers) for at in range(len(answers))], name="Answer")
    parts = [pd.DataFrame([part(answer) for answer in answers], names) for part in (row, weights)]
    return pd.concat(parts, axis="columns").iloc[::-1]

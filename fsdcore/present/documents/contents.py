"""What a saved analysis will hold, for the user to read before saving it."""

from fsdcore.analysis.analysis import Analysis
from fsdcore.data.dataset import Dataset
from fsdcore.present.find.sentences import span
from fsdcore.present.text import count


def saved_contents(analysis: Analysis) -> list[str]:
    parts = [_data(data) for data in (analysis.question.data, *analysis.other_data)]
    parts += ["your question and settings", count(len(analysis.answers), "answer") if analysis.answers else ""]
    if sizes := analysis.question.my_portfolio.sizes:
        parts.append(
            f"your {count(len(sizes), 'holding')} with their sizes, prices and average costs, but not the file that"
            " they came from"
        )
    parts += ["the backtest" if analysis.backtest else "", "the paper's experiments" if analysis.experiment else ""]
    return list(filter(None, parts))


def _data(data: Dataset) -> str:
    values = "returns" if data.prices is None else "prices"
    return f"all of {data.name} ({count(len(data.columns), 'column')} of {values}, over {span(data.returns.index)})"

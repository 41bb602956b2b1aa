"""What a saved analysis will hold, for the user to read before saving it."""

from fsdcore.analysis.analysis import Analysis
from fsdcore.data.dataset import Dataset
from fsdcore.present.find.sentences import span
from fsdcore.present.text import count


def saved_contents(analysis: Analysis) -> list[str]:
    lines = [_data(data) for data in (analysis.question.data, *analysis.other_data)]
    lines.append("Your question and each page's settings.")
    lines += [f"{count(len(analysis.answers), 'answer').capitalize()}."] if analysis.answers else []
    if sizes := analysis.question.my_portfolio.sizes:
        lines.append(
            f"Your portfolio: {count(len(sizes), 'holding')} and their sizes, but not the file that they came from."
        )
    lines += ["The backtest."] if analysis.backtest else []
    return [*lines, "The paper's experiments."] if analysis.experiment else lines


def _data(data: Dataset) -> str:
    values = "returns" if data.prices is None else "prices"
    return f"All of {data.name}: {count(len(data.columns), 'column')} of {values}, over {span(data.returns.index)}."

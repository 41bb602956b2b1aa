"""Tables of an answer, for reading and for download."""

import pandas as pd

from fsdcore.analysis.outcome import proposed_weights
from fsdcore.data.dataset import Dataset, period_name
from fsdcore.errors import list_names
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.sentences import OUTCOMES
from fsdcore.present.labels import GOALS, benchmark_value
from fsdcore.present.text import percent, spreadsheet_text
from fsdcore.result import Result


def run_details(result: Result) -> dict[str, str]:
    """List the figures behind the verdict. A portfolio that failed the check is recorded only here."""
    goal, baseline = GOALS[result.problem.objective], benchmark_value(result.problem)
    first = result.first_feasible
    values = {
        f"The portfolio's {goal.quantity}": result.value,
        "Upper bound" if goal.maximised else "Lower bound": result.bound,
        f"The benchmark's {goal.quantity}": baseline,
        "Mean return of the first dominating portfolio found": first.expected_return if first else None,
        "Margin of dominance": result.margin,
        "Largest margin found, by any portfolio": result.closest.margin if result.closest else None,
    }
    details = {"The search": OUTCOMES[result.status]}
    each = f" a {period_name(result.problem.returns.index)}"
    details |= {name: percent(value, digits=5) + each for name, value in values.items() if value is not None}
    if goal.maximised and result.value is not None and result.bound is not None and result.bound > baseline + 1e-9:
        share = (result.value - baseline) / (result.bound - baseline)
        details["Share of the possible gain over the benchmark"] = percent(share, digits=1)
    if result.almost is not None:
        details["Smallest ε found (the share of the area between the CDFs where it is worse)"] = percent(
            result.almost.wrong_share
        )
    for name, miss in (("smallest ε", result.almost), ("largest margin", result.closest)):
        if miss is not None and proposed_weights(result) is None:
            held = miss.weights[miss.weights != 0].sort_values(ascending=False)
            named = list_names((f"{asset} {percent(weight)}" for asset, weight in held.items()), 1_000)
            details[f"The non-dominating portfolio with the {name}"] = named
    return details | {"Time": f"{result.seconds:.1f} s"}


def holdings_table(comparison: Comparison, dataset: Dataset) -> pd.DataFrame:
    held = comparison.holdings
    columns = {
        "Weight": [percent(weight) for weight in held],
        "Sector": [dataset.sectors.get(asset, "") for asset in held.index],
    }
    names = pd.Index([dataset.label(str(asset)) for asset in held.index], name="Asset")
    return pd.DataFrame({name: cells for name, cells in columns.items() if any(cells)}, names)


def holdings_sentence(comparison: Comparison, dataset: Dataset) -> str:
    parts = (
        f"{dataset.title(str(asset))} {percent(weight, digits=1)}" for asset, weight in comparison.holdings.items()
    )
    return f"It holds {list_names(parts, 12)}."


def weights_csv(comparison: Comparison) -> bytes:
    """Write every weight at full precision, since rounded weights may not dominate.

    The byte order mark lets Excel recognise UTF-8.
    """
    assets = [spreadsheet_text(asset) for asset in comparison.problem.returns.columns]
    return pd.DataFrame({"asset": assets, "weight": comparison.weights}).to_csv(index=False).encode("utf-8-sig")

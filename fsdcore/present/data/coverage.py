"""A picture of which asset has returns when."""

import numpy as np

from fsdcore.data.dataset import Dataset
from fsdcore.data.series import true_runs
from fsdcore.present import style
from fsdcore.present.find.holdings import time_axis, times, with_start
from fsdcore.present.text import chart_text, count

MOST_ROWS = 40
_MOST_STRETCHES = 300


def coverage_figure(dataset: Dataset) -> style.Figure:
    present, index = dataset.returns.notna(), dataset.returns.index
    names = _rows(dataset)
    # A return spans the time since the row before, so even a single one has a length.
    when = times(with_start(index)).tolist()

    def stretches(wanted: bool) -> tuple[list[object], list[int | None]]:
        xs: list[object] = []
        ys: list[int | None] = []
        for row, name in enumerate(names):
            runs = true_runs(present[name] == wanted)
            for start, stop in runs[np.argsort(runs[:, 0] - runs[:, 1], kind="stable")[:_MOST_STRETCHES]]:
                xs += [when[start], when[stop], None]
                ys += [row, row, None]
        return xs, ys

    hover = "%{y}: %{x|%Y-%m-%d}<extra></extra>" if dataset.dated else "%{y}: %{x}<extra></extra>"
    flagged = [alert for alert in dataset.alerts if alert.asset in names]
    marks = [str(alert.first.date()) if dataset.dated else alert.first for alert in flagged]
    traces = [
        style.line(*stretches(True), "Has returns", style.faded(style.PORTFOLIO, 0.55), line_width=10),
        # The end marks keep a gap of one day visible among years.
        style.line(*stretches(False), "Missing", style.VIOLATION, line_width=3, mode="lines+markers")
        | {"marker_symbol": "line-ns-open", "marker_size": 11, "marker_color": style.VIOLATION},
        style.dots(marks, [names.index(alert.asset) for alert in flagged], "Warning", style.BENCHMARK)
        | {"marker_symbol": "triangle-up", "marker_size": 11},
    ]
    labels = [chart_text(dataset.label(name), most=22) for name in names]
    rows = {"tickvals": list(range(len(names))), "ticktext": labels, "range": [len(names) - 0.4, -0.6]}
    return style.figure(
        [trace | {"hovertemplate": hover} for trace in traces if len(trace["x"])],
        height=110 + 20 * max(len(names), 3),
        xaxis=time_axis(index),
        yaxis=style.axis("", showgrid=False, zeroline=False, **rows),
    )


def coverage_caption(dataset: Dataset) -> str:
    gappy, total = int(dataset.returns.isna().any().sum()), len(dataset.columns)
    state = f"Returns are missing in {gappy:,} of {count(total, 'column')}." if gappy else "No return is missing."
    cut = f" {MOST_ROWS} are shown, those that lack most first." if total > MOST_ROWS else ""
    return f"Each bar shows when an asset has returns. {state}{cut}"


def _rows(dataset: Dataset) -> list[str]:
    flagged = {alert.asset for alert in dataset.alerts}
    missing = dataset.returns.isna().sum()
    return sorted(dataset.columns, key=lambda name: (-missing[name], name not in flagged))[:MOST_ROWS]
